//! The calls of one mutation, as the cache holds them.

use super::MutationState;
use crate::Endpoint;
use crate::erased::{AnyError, Value, equals, is_same_data};
use slice_runtime::entities::{CowEntities, Entity};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::{fmt, marker::PhantomData};

/// The calls of one mutation that have not ended, or whose [`Call`](crate::Call) is still kept. The
/// cache has a field of this type for each mutation.
///
/// ```
#[doc = include_str!("../client/example.txt")]
/// client.mutate(ShopMutation::buy(7));
/// simulation.run();
/// assert_eq!(store.read(|cache| cache.buy.iter().count()), 0);
/// ```
pub struct Calls<E: Endpoint>(pub(crate) CallList, pub(crate) PhantomData<fn() -> E>);

impl<E: Endpoint> Calls<E> {
    /// Whether any call of this mutation has not ended, whoever made it.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// client.mutate(ShopMutation::buy(7));
    /// assert!(store.read(|cache| cache.buy.is_pending()));
    /// ```
    pub fn is_pending(&self) -> bool {
        self.0.by_id.iter().any(CallRecord::is_pending)
    }

    /// The state of each call, oldest first.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// client.mutate(ShopMutation::buy(7));
    /// client.mutate(ShopMutation::buy(7));
    /// assert_eq!(store.read(|cache| cache.buy.iter().filter(|call| call.is_waiting).count()), 1);
    /// ```
    pub fn iter(&self) -> impl Iterator<Item = MutationState<E::Data, E::Error>> {
        self.0.by_id.iter().map(|call| MutationState::of(Some(call)))
    }
}

impl<E: Endpoint> Default for Calls<E> {
    fn default() -> Self {
        Self(CallList::default(), PhantomData)
    }
}

impl<E: Endpoint> Clone for Calls<E> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<E: Endpoint<Data: PartialEq>> PartialEq for Calls<E> {
    fn eq(&self, other: &Self) -> bool {
        self.0.equals(&other.0, equals::<E::Data>)
    }
}

impl<E: Endpoint> fmt::Debug for Calls<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

// The `dyn` values inside would opt the list out of both traits, though the app's types usually have
// them.
impl UnwindSafe for CallList {}
impl RefUnwindSafe for CallList {}

/// What [`Calls`] holds, without the endpoint's types.
#[derive(Clone, Default)]
pub struct CallList {
    pub(crate) by_id: CowEntities<CallRecord>,
    /// The ids and arguments of the calls that the server has accepted, but whose optimistic edits stay
    /// layers until an earlier call ends.
    pub(crate) accepted: Vec<(u64, Value)>,
    /// Whether the list was loaded from a save that had a call whose outcome was not yet known.
    pub(crate) was_cut_off: bool,
}

impl CallList {
    fn equals(&self, other: &Self, same: fn(&Value, &Value) -> bool) -> bool {
        self.by_id.len() == other.by_id.len()
            && self.by_id.iter().zip(other.by_id.iter()).all(|(one, other)| {
                (one.id, one.is_waiting) == (other.id, other.is_waiting)
                    && is_same_data(&one.data, &other.data, same)
                    && one.error == other.error
            })
    }
}

impl fmt::Debug for CallList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.by_id.ids()).finish()
    }
}

/// The status of one call, without the endpoint's types.
#[derive(Clone)]
pub struct CallRecord {
    /// Ids rise from call to call across all the mutations of a client, so they give the order of
    /// layers.
    pub(crate) id: u64,
    /// The arguments, for as long as an optimistic edit needs them.
    pub(crate) layer: Option<Value>,
    pub(crate) data: Option<Value>,
    pub(crate) error: Option<AnyError>,
    pub(crate) is_waiting: bool,
}

impl CallRecord {
    pub(crate) fn is_pending(&self) -> bool {
        self.data.is_none() && self.error.is_none()
    }
}

impl Entity for CallRecord {
    type Id = u64;

    fn id(&self) -> u64 {
        self.id
    }
}
