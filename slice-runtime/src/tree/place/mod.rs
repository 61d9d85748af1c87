//! Addresses one instance of a slice where its type alone does not.

mod field;
mod key;
mod private;
mod typed;
mod variant;

pub use field::{Field, field};
pub use key::InstanceKey;
pub use private::{OutsidePrivateField, PrivateField, private_field};
pub(crate) use typed::ByType;
pub use variant::{Variant, variant};

use super::rows::{FindLog, PlaceKind, Row};
use crate::{AnyAction, Slice};

/// The way from a slice to one instance inside it: a combined field, a variant, or an entry of a wrapper.
pub trait Place: Clone + 'static {
    /// The slice that holds the instance.
    type Outer: Slice;

    /// The instance's type.
    type Inner: Slice;

    /// The instance, if it is there.
    fn get<'a>(&self, outer: &'a Self::Outer) -> Option<&'a Self::Inner>;

    /// Addresses an action to the instance.
    fn action(&self, action: <Self::Inner as Slice>::Action) -> <Self::Outer as Slice>::Action;

    /// The instance's first slot. The default is right for every wrapper.
    #[doc(hidden)]
    fn __offset(&self) -> usize {
        1
    }

    #[doc(hidden)]
    const __KIND: PlaceKind = PlaceKind::Unknown;

    #[doc(hidden)]
    fn __find_log() -> Option<FindLog<Self::Outer>> {
        None
    }

    #[doc(hidden)]
    fn __row<'a>(&self, _outer: &'a Self::Outer) -> Option<Row<'a>> {
        None
    }
}

/// A [`Place`] that can tell its instance from the others, as a scope and a thunk need to.
pub trait UniquePlace: Place {
    /// Tells this instance from the others in the same wrapper. The default is right for a wrapper
    /// with one instance.
    fn key(&self) -> InstanceKey {
        InstanceKey::default()
    }

    /// Whether an action that reaches the outer slice goes on to this instance and not to another.
    /// The default is right for a wrapper with one instance.
    fn is_addressed(&self, _action: AnyAction<'_>) -> bool {
        true
    }

    /// The key of the instance to which `action` goes, among those of this place's wrapper. `None`
    /// if it goes to none, or if the place cannot tell.
    #[doc(hidden)]
    fn __addressed_key(_action: AnyAction<'_>) -> Option<InstanceKey> {
        None
    }

    /// Whether the instance is always there.
    #[doc(hidden)]
    const __IS_FIXED: bool = false;
}
