//! The way from a store's root to one slice, as a chain of places whose types are erased.

use super::mode::{Mode, boxed::MaybeSync};
use super::root::Parcel;
use crate::erased::downcast;
use crate::selector::view::AnyView;
use crate::tree::place::{ByType, InstanceKey, UniquePlace};
use crate::tree::rows::{PlaceKind, Row};
use crate::{Accepts, AnyAction, Contains, Rejection, Slice};
use alloc::vec::Vec;
use core::{any::Any, marker::PhantomData};

/// The places on the way from the root to one slice. The route to the root itself is empty, and
/// needs no allocation.
pub struct Route<M: Mode>(Option<M::Ptr<Vec<Link<M>>>>);

/// One place on a route.
pub(crate) struct Link<M: Mode> {
    place: M::SharedAny,
    methods: &'static dyn PlaceMethods,
    /// The place's first slot, counted from the first slot of its outer slice.
    pub(crate) offset: usize,
    /// How many slots the outer slice has.
    pub(super) outer_slots: usize,
    pub(crate) kind: PlaceKind,
    /// Whether the slice at this place is always there.
    pub(crate) is_fixed: bool,
}

/// Takes a parcel the rest of its way to the root, and dispatches it.
type Sending<'a> = dyn FnMut(&mut dyn Any) -> Result<(), Rejection> + 'a;

/// The methods of one type of [`UniquePlace`].
trait PlaceMethods: Sync {
    fn get<'a>(&self, place: &dyn Any, outer: &'a dyn Any) -> Option<&'a dyn Any>;
    fn row<'a>(&self, place: &dyn Any, outer: &'a dyn Any) -> Option<Row<'a>>;
    fn key(&self, place: &dyn Any) -> InstanceKey;
    fn is_addressed(&self, place: &dyn Any, action: AnyAction<'_>) -> bool;
    #[cfg(feature = "effects")]
    fn addressed_key(&self, action: AnyAction<'_>) -> Option<InstanceKey>;

    /// Wraps the action in `parcel` in that of the outer slice, and gives `send` a parcel of the
    /// result.
    fn send(
        &self,
        place: &dyn Any,
        parcel: &mut dyn Any,
        send: &mut Sending<'_>,
    ) -> Result<(), Rejection>;
}

/// Holds a place of the type `At`. A place is its own holder, unless it is not `Sync` and has to be
/// in a mutex.
pub(crate) trait HoldsPlace<At>: 'static {
    fn place(&self) -> impl core::ops::Deref<Target = At>;
}

impl<At: UniquePlace> HoldsPlace<At> for At {
    fn place(&self) -> impl core::ops::Deref<Target = At> {
        self
    }
}

/// The `PlaceMethods` of a place of the type `At` that is held in a `P`.
struct MethodsOf<At, P>(PhantomData<fn(At, P)>);

impl<At: UniquePlace, P: HoldsPlace<At>> PlaceMethods for MethodsOf<At, P> {
    fn get<'a>(&self, place: &dyn Any, outer: &'a dyn Any) -> Option<&'a dyn Any> {
        match downcast::<P>(place).place().get(downcast(outer)) {
            Some(inner) => Some(inner),
            None => None,
        }
    }

    fn row<'a>(&self, place: &dyn Any, outer: &'a dyn Any) -> Option<Row<'a>> {
        if const { !matches!(At::__KIND, PlaceKind::Row) } {
            return None;
        }
        downcast::<P>(place).place().__row(downcast(outer))
    }

    fn key(&self, place: &dyn Any) -> InstanceKey {
        if At::__IS_FIXED { InstanceKey::default() } else { downcast::<P>(place).place().key() }
    }

    fn is_addressed(&self, place: &dyn Any, action: AnyAction<'_>) -> bool {
        downcast::<P>(place).place().is_addressed(action)
    }

    #[cfg(feature = "effects")]
    fn addressed_key(&self, action: AnyAction<'_>) -> Option<InstanceKey> {
        if At::__IS_FIXED { None } else { At::__addressed_key(action) }
    }

    fn send(
        &self,
        place: &dyn Any,
        parcel: &mut dyn Any,
        send: &mut Sending<'_>,
    ) -> Result<(), Rejection> {
        let action = downcast::<P>(place).place().action(Parcel::open(parcel));
        send(&mut Parcel::new(action))
    }
}

impl<M: Mode> Link<M> {
    /// Creates a link. `place` has to be a `P`, which holds an `At` that is `offset` slots into its
    /// outer slice.
    fn new<At: UniquePlace, P: HoldsPlace<At>>(place: M::SharedAny, offset: usize) -> Self {
        Self {
            place,
            methods: const { &MethodsOf::<At, P>(PhantomData) },
            offset,
            outer_slots: At::Outer::__SLOTS,
            kind: At::__KIND,
            is_fixed: At::__IS_FIXED,
        }
    }

    /// Creates a link for a place that is `Send + Sync`, and so suits either mode.
    pub(super) fn admitted<At: UniquePlace + Send + Sync>(place: At) -> Self {
        let offset = place.__offset();
        Self::new::<At, At>(M::admit(place).__into_shared_any(), offset)
    }

    pub(crate) fn get<'a>(&self, outer: &'a dyn Any) -> Option<&'a dyn Any> {
        self.methods.get(M::as_shared_any(&self.place), outer)
    }

    /// If the place is a row of a collection that keeps a log, returns that row.
    pub(crate) fn row<'a>(&self, outer: &'a dyn Any) -> Option<Row<'a>> {
        self.methods.row(M::as_shared_any(&self.place), outer)
    }

    pub(crate) fn key(&self) -> InstanceKey {
        self.methods.key(M::as_shared_any(&self.place))
    }

    pub(crate) fn is_addressed(&self, action: AnyAction<'_>) -> bool {
        self.methods.is_addressed(M::as_shared_any(&self.place), action)
    }

    /// See [`UniquePlace::__addressed_key`].
    #[cfg(feature = "effects")]
    pub(crate) fn addressed_key(&self, action: AnyAction<'_>) -> Option<InstanceKey> {
        self.methods.addressed_key(action)
    }

    pub(super) fn send(
        &self,
        parcel: &mut dyn Any,
        send: &mut Sending<'_>,
    ) -> Result<(), Rejection> {
        self.methods.send(M::as_shared_any(&self.place), parcel, send)
    }
}

impl<M: Mode> Clone for Link<M> {
    fn clone(&self) -> Self {
        Self { place: self.place.clone(), ..*self }
    }
}

impl<M: Mode> Route<M> {
    pub(super) const ROOT: Self = Self(None);

    #[inline]
    pub(super) fn is_root(&self) -> bool {
        self.0.is_none()
    }

    /// The places on the route, the outermost first.
    #[inline]
    pub(crate) fn links(&self) -> &[Link<M>] {
        self.0.as_ref().map_or(&[], |links| links)
    }

    pub(super) fn then(&self, link: Link<M>) -> Self {
        let mut links = Vec::with_capacity(self.links().len() + 1);
        links.extend_from_slice(self.links());
        links.push(link);
        Self(Some(M::ptr(links)))
    }

    /// Extends this route, which leads to an `S`, to the slice `T` inside that.
    pub(crate) fn to_type<S, T: Slice, Path: 'static>(&self) -> Self
    where
        S: Contains<T, Path> + Accepts<T::Action, Path>,
    {
        if const { S::__OFFSET == 0 } {
            return self.clone();
        }
        self.then(Link::admitted(ByType::<S, T, Path>::NEW))
    }

    /// Extends this route to a place inside the slice that it leads to.
    pub(crate) fn to_place<At: UniquePlace, P: HoldsPlace<At> + MaybeSync<M>>(
        &self,
        holder: P,
    ) -> Self {
        let offset = holder.place().__offset();
        self.then(Link::new::<At, P>(holder.__into_shared_any(), offset))
    }

    /// Follows the route from `root` to its slice. Returns `None` if that is absent.
    #[inline]
    pub(crate) fn descend<'a>(&self, root: AnyView<'a>) -> Option<AnyView<'a>> {
        let mut view = root;
        for link in self.links() {
            (view.state, view.offset) = (link.get(view.state)?, view.offset + link.offset);
        }
        Some(view)
    }

    pub(crate) fn key(&self) -> InstanceKey {
        let step = |key: InstanceKey, link: &Link<M>| key.then(link.offset, link.key());
        self.links().iter().fold(InstanceKey::default(), step)
    }

    /// Whether `action` goes to the instance on this route at each place, and not to another.
    pub(crate) fn is_addressed(&self, action: AnyAction<'_>) -> bool {
        self.links().iter().all(|link| link.is_addressed(action))
    }

    /// Whether the slice at the end of the route is always there.
    pub(crate) fn is_fixed(&self) -> bool {
        self.links().iter().all(|link| link.is_fixed)
    }
}

impl<M: Mode> Clone for Route<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
