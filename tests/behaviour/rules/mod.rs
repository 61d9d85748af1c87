//! What keeps a slice's rules: private fields, strict reading, and transactions of a scope or a thunk.

mod errors;
mod private;
mod strict;
mod transactions;
