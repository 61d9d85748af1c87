//! The borrow of the state that a selector is given, and the stamps that can be taken through it.

use super::Inputs;
use crate::erased::downcast;
use core::any::Any;

/// What a store knows of when its slots were touched.
pub(crate) trait Clock {
    /// Returns the stamp of `inputs`, which are relative to the slice that starts at the slot
    /// `offset` and lies at `address` in memory. The next touch of any of them is sure to put the
    /// stamp out of date.
    fn stamp(&self, inputs: &Inputs, offset: usize, address: usize) -> Stamp;
}

/// A borrow of the state that can also tell when its slices last changed. A
/// [`Selector`](super::Selector) reads the state through it, and a store's `view` method lends one.
///
/// ```
#[doc = include_str!("../examples/shop.txt")]
/// store.dispatch(CartAction::add("tea"));
/// assert_eq!(store.view(|view| view.state().cart.count()), 1);
/// ```
pub struct View<'a, S> {
    state: &'a S,
    clock: &'a dyn Clock,
    /// The first slot of `state` in its store.
    offset: usize,
}

impl<S> Clone for View<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for View<'_, S> {}

impl<'a, S> View<'a, S> {
    #[inline]
    pub(crate) fn new(state: &'a S, clock: &'a dyn Clock) -> Self {
        Self { state, clock, offset: 0 }
    }

    /// Returns the state that this view borrows.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// assert!(store.view(|view| view.state().cart.items.is_empty()));
    /// ```
    #[inline]
    pub fn state(self) -> &'a S {
        self.state
    }

    /// Returns a token for the current version of the slices in `inputs`. Later stamps equal it
    /// until a reducer or a reaction runs on one of those slices, or the state is replaced. Keep it
    /// beside something that you have computed, to learn cheaply whether that is out of date.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let cart = store.inputs(&Cart::count);
    /// let saved = store.view(|view| view.stamp(&cart));
    /// store.dispatch(WalletAction::top_up(500));
    /// assert_eq!(store.view(|view| view.stamp(&cart)), saved);
    /// store.dispatch(CartAction::add("tea"));
    /// assert_ne!(store.view(|view| view.stamp(&cart)), saved);
    /// ```
    pub fn stamp(self, inputs: &Inputs) -> Stamp {
        self.clock.stamp(inputs, self.offset, core::ptr::from_ref(self.state).addr())
    }

    /// Returns a view of `state`, a slice that starts `offset` slots into this one.
    #[inline]
    pub(crate) fn descend<T>(self, state: &'a T, offset: usize) -> View<'a, T> {
        View { state, clock: self.clock, offset: self.offset + offset }
    }
}

/// A [`View`] of a slice whose type the store's engine does not know.
#[derive(Clone, Copy)]
pub(crate) struct AnyView<'a> {
    pub(crate) state: &'a dyn Any,
    pub(crate) clock: &'a dyn Clock,
    pub(crate) offset: usize,
}

impl<'a> AnyView<'a> {
    #[inline]
    pub(crate) fn typed<S: 'static>(&self) -> View<'a, S> {
        View { state: downcast(self.state), clock: self.clock, offset: self.offset }
    }
}

/// A token for one version of some slices in one store, from [`View::stamp`]. If two stamps of the
/// same slices are equal, those slices have not changed in between.
///
/// ```
#[doc = include_str!("../examples/shop.txt")]
/// let cart_version = || store.view(|view| view.stamp(&store.inputs(&Cart::count)));
/// let drawn = cart_version();
/// store.dispatch(CartAction::add("tea"));
/// let needs_redraw = cart_version() != drawn;
/// assert!(needs_redraw);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub(crate) store: usize,
    pub(crate) offset: usize,
    /// Tells apart the instances that share slots inside one wrapper.
    pub(crate) address: usize,
    /// When any of the stamped slices was last touched, or zero if none ever was.
    pub(crate) time: u64,
}

impl Stamp {
    /// Returns whether the stamped slices were still as the store was created with them: no action
    /// had reached them, and the state had not been replaced.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let cart = store.inputs(&Cart::count);
    /// assert!(store.view(|view| view.stamp(&cart)).is_initial());
    /// store.dispatch(CartAction::add("tea"));
    /// assert!(!store.view(|view| view.stamp(&cart)).is_initial());
    /// ```
    pub fn is_initial(&self) -> bool {
        self.time == 0
    }

    /// Returns whether both stamps were taken from a view of the same slice in the same store, at
    /// whatever time. It does not compare their inputs. A cache can use it to find the entry that a
    /// newer stamp supersedes.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let stamp = |store: &Store<Shop>| store.view(|view| view.stamp(&store.inputs(&Cart::count)));
    /// let before = stamp(&store);
    /// store.dispatch(CartAction::add("tea"));
    /// assert!(stamp(&store).same_source(&before));
    /// assert!(!stamp(&Store::new(Shop::default())).same_source(&before));
    /// ```
    pub fn same_source(&self, other: &Self) -> bool {
        (self.store, self.offset, self.address) == (other.store, other.offset, other.address)
    }
}

/// Runs `selector` on a slice outside any store. There is no clock then, so the selector must take
/// no stamp.
pub fn select_detached<S, F: super::Selector<S, Kind>, Kind>(slice: &S, selector: F) -> F::Output {
    struct NoClock;

    impl Clock for NoClock {
        fn stamp(&self, _: &Inputs, _: usize, _: usize) -> Stamp {
            unreachable!("a method takes no stamp")
        }
    }

    selector.select(View::new(slice, &NoClock))
}
