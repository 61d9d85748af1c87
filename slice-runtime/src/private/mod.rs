//! What generated code refers to. Not part of the public API.

mod borrowed;
mod checked;
mod combined;
mod derives;
#[cfg(feature = "serde")]
mod json;
mod rollback;
mod source;

pub use crate::rejection::prefix_rejection;
pub use crate::selector::view::select_detached;
pub use crate::tree::absent::absent;
pub use crate::tree::descent::{Descent, lone_slot_in, thunk_stage};
pub use crate::tree::lend::{
    Lend, Lends, apply_to_field, part, react_in_field, read, read_if_there,
};
pub use crate::tree::place::{OutsidePrivateField, field, private_field, variant};
pub use crate::tree::route::{AtOwn, Here, In};
pub use crate::tree::visit::{
    Combined, Copier, CopierOf, HasCopier, HasField, HasVariant, NeedsClone, Visitor,
};
pub use crate::tree::{context::Context, matcher::Matcher};
pub use borrowed::{ByValue, Returns, by_value, collect, map_list, map_option};
pub use checked::*;
pub use combined::*;
pub use derives::*;
pub use rollback::{NoRollback, Outcome, Rollback};
pub use source::{Caused, HasSource};

pub use alloc::{borrow::Cow, borrow::ToOwned, string::String, vec::Vec};
pub use core::any::TypeId;
pub use core::cmp::{Eq, Ord, Ordering, PartialEq, PartialOrd};
pub use core::hash::{Hash, Hasher};
pub use core::option::Option::{self, None, Some};
pub use core::primitive::{bool, str, usize};
pub use core::result::Result::{self, Err, Ok};
pub use core::{borrow::Borrow, clone::Clone, convert::Into, default::Default};
pub use core::{fmt, future::Future, marker::PhantomData, panic};
pub use core::{fmt::Debug, marker::Copy, mem::discriminant};

#[cfg(feature = "serde")]
pub use {
    crate::wire::named::Named,
    crate::wire::names::{first_clash, names_group, slice_names, strip_segment},
    crate::wire::outgoing::{refuse_to_write, write_case},
    crate::wire::parameters::{Defaulted, Required},
    crate::wire::read::read_case,
    crate::wire::write::Fields,
    crate::wire::written_as::{As, WireAs},
    json::{HasJson, HasSerde, JsonOf, LacksSerde},
    serde,
};

#[cfg(feature = "effects")]
pub use crate::effects::thunk::private::*;

/// Every slice implements this. Its name is the explanation that the compiler prints when a
/// second impl block does so again.
#[allow(non_camel_case_types)]
pub trait OneSliceImplPerType_MoveTheOtherMethodsIntoItOrSplitTheStateWithCombine {}
