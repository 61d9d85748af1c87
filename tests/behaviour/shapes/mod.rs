//! Enums, options and `read` parameters beside the other features. `tests/generated` nests them.

mod conversions;
mod reads;
mod runs;
mod variants;
