//! The tree of slices: finding one, tracking what was touched, reactions and places.

pub(crate) mod direct;
pub(crate) mod parts;
pub(crate) mod place;
pub(crate) mod reaction;
pub(crate) mod route;
pub(crate) mod touch;
