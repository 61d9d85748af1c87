//! What observers are told.

use crate::Slice;
use crate::selector::{Inputs, View};
#[cfg(doc)]
use crate::store::StoreHandle;

/// What changed the state, as an [observer](StoreHandle::observe) is told.
///
/// ```
#[doc = include_str!("../../examples/shop.txt")]
/// use slice_runtime::store::Cause;
///
/// let (sender, log) = channel();
/// let _log = store.observe_actions(move |cause, _has_more| match cause {
///     Cause::Action(_) => sender.send("edited").unwrap(),
///     Cause::Replaced => sender.send("loaded").unwrap(),
///     _ => {}
/// });
/// store.replace(Shop::default());
/// store.dispatch(CartAction::add("tea"));
/// assert_eq!(Vec::from_iter(log.try_iter()), ["loaded", "edited"]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause<A> {
    /// An action took effect.
    Action(A),
    /// [`StoreHandle::replace`] put in a new state.
    Replaced,
    /// [`StoreHandle::time_travel`] put in another state, for a debugger.
    TimeTravel,
    /// A [`StoreHandle::preview`] began or ended. The real state is as it was.
    Preview,
    /// A reducer or reaction panicked, and the state keeps what it had written.
    Panicked,
}

impl<A> Cause<A> {
    pub(in crate::store) fn as_mut(&mut self) -> Cause<&mut A> {
        match self {
            Self::Action(action) => Cause::Action(action),
            Self::Replaced => Cause::Replaced,
            Self::TimeTravel => Cause::TimeTravel,
            Self::Preview => Cause::Preview,
            Self::Panicked => Cause::Panicked,
        }
    }

    pub(in crate::store) fn map<B>(self, convert: impl FnOnce(A) -> B) -> Cause<B> {
        match self {
            Self::Action(action) => Cause::Action(convert(action)),
            Self::Replaced => Cause::Replaced,
            Self::TimeTravel => Cause::TimeTravel,
            Self::Preview => Cause::Preview,
            Self::Panicked => Cause::Panicked,
        }
    }
}

/// One change that took effect in a store: its cause, and the state after it. An observer that was
/// added with [`StoreHandle::observe`] gets each one, in order.
///
/// ```
#[doc = include_str!("../../examples/shop.txt")]
/// let (sender, history) = channel();
/// let _debugger = store
///     .observe(move |commit| sender.send((commit.number(), commit.state().clone())).unwrap());
/// store.dispatch(CartAction::add("tea"));
/// let (number, shop) = history.try_recv().unwrap();
/// assert_eq!((number, shop.cart.count()), (1, 1));
/// ```
pub struct Commit<'a, S: Slice> {
    pub(in crate::store) number: u64,
    pub(in crate::store) cause: Cause<&'a S::Action>,
    pub(in crate::store) state: &'a S,
    pub(in crate::store) has_more: bool,
}

impl<'a, S: Slice> Commit<'a, S> {
    /// Returns the position of this commit in the store's history. The first one that any observer
    /// sees is 1, and no number is skipped.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let (sender, numbers) = channel();
    /// let _log = store.observe(move |commit| sender.send(commit.number()).unwrap());
    /// store.dispatch(CartAction::add("tea"));
    /// store.dispatch(WalletAction::pay(250)); // Rejected, so it is no commit.
    /// store.dispatch(CartAction::clear());
    /// assert_eq!(Vec::from_iter(numbers.try_iter()), [1, 2]);
    /// ```
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Returns what changed the state: an action, or something else, such as
    /// [`StoreHandle::replace`].
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// use slice_runtime::store::Cause;
    ///
    /// let (sender, was_loaded) = channel();
    /// let _log =
    ///     store.observe(move |commit| sender.send(commit.cause() == Cause::Replaced).unwrap());
    /// store.replace(Shop::default());
    /// assert_eq!(was_loaded.try_recv(), Ok(true));
    /// ```
    pub fn cause(&self) -> Cause<&'a S::Action> {
        self.cause
    }

    /// Returns the action that took effect, or `None` if the commit has another
    /// [cause](Self::cause).
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let (sender, log) = channel();
    /// let _log = store.observe(move |commit| sender.send(commit.action().cloned()).unwrap());
    /// store.dispatch(CartAction::clear());
    /// assert_eq!(log.try_recv(), Ok(Some(ShopAction::Cart(CartAction::Clear))));
    /// ```
    pub fn action(&self) -> Option<&'a S::Action> {
        match self.cause {
            Cause::Action(action) => Some(action),
            _ => None,
        }
    }

    /// Returns whether the next commit belongs to the same transaction. A log can use it to write a
    /// transaction all at once.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let (sender, more) = channel();
    /// let _log = store.observe(move |commit| sender.send(commit.has_more()).unwrap());
    /// store.transaction(|tx| {
    ///     tx.dispatch(WalletAction::top_up(500))?;
    ///     tx.dispatch(WalletAction::pay(250))
    /// })?;
    /// assert_eq!(Vec::from_iter(more.try_iter()), [true, false]);
    /// # Ok::<(), slice_runtime::Rejection>(())
    /// ```
    pub fn has_more(&self) -> bool {
        self.has_more
    }

    /// Returns the state as it was right after this commit, also for a commit in the middle of a
    /// transaction.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let (sender, balances) = channel();
    /// let _audit = store.observe(move |commit| sender.send(commit.state().wallet.cents).unwrap());
    /// store.dispatch_all([WalletAction::top_up(500), WalletAction::pay(200)]);
    /// assert_eq!(Vec::from_iter(balances.try_iter()), [500, 300]);
    /// ```
    pub fn state(&self) -> &'a S {
        self.state
    }
}

/// A change of state, which says what slices were affected and not by which action. An observer
/// that was added with [`StoreHandle::observe_changes`] gets each one.
///
/// ```
#[doc = include_str!("../../examples/shop.txt")]
/// let cart = store.inputs(&Cart::count);
/// let (sender, to_save) = channel();
/// let _autosave = store.observe_changes(move |change| {
///     if change.touches(&cart) && change.travelled_from().is_none() {
///         sender.send(change.view().state().cart.items.clone()).unwrap();
///     }
/// });
/// store.dispatch(CartAction::add("tea"));
/// assert_eq!(to_save.try_recv().unwrap(), ["tea"]);
/// ```
pub struct Change<'a, S> {
    pub(in crate::store) view: View<'a, S>,
    pub(in crate::store) touched: &'a [usize],
    pub(in crate::store) travelled_from: Option<&'a S>,
}

impl<'a, S> Change<'a, S> {
    /// Returns the new state, in the form that a [`Selector`](crate::Selector) takes. An observer
    /// has to read the state through this, since the store is locked.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let (sender, counts) = channel();
    /// let _observer = store.observe_changes(move |change| {
    ///     sender.send(change.view().state().cart.count()).unwrap()
    /// });
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(counts.try_recv(), Ok(1));
    /// ```
    pub fn view(&self) -> View<'a, S> {
        self.view
    }

    /// Returns whether any of the slices in `inputs` may have changed: a reducer or a reaction has
    /// run on it, or it was replaced.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let wallet = store.inputs(&Wallet::cents);
    /// let (sender, answers) = channel();
    /// let _observer =
    ///     store.observe_changes(move |change| sender.send(change.touches(&wallet)).unwrap());
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(answers.try_recv(), Ok(false));
    /// ```
    #[inline]
    pub fn touches(&self, inputs: &Inputs) -> bool {
        self.touched.iter().any(|&slot| inputs.contains(slot))
    }

    /// Returns the state that was left, if this change is [time travel](StoreHandle::time_travel)
    /// or the start or end of a [preview](StoreHandle::preview). An observer must cause no effect
    /// for such a change, such as a save or a request.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// store.dispatch(CartAction::add("tea"));
    /// let (sender, left) = channel();
    /// let _observer = store.observe_changes(move |change| {
    ///     sender.send(change.travelled_from().map(|shop| shop.cart.count())).unwrap();
    /// });
    /// store.time_travel(Shop::default());
    /// assert_eq!(left.try_recv(), Ok(Some(1)));
    /// ```
    pub fn travelled_from(&self) -> Option<&'a S> {
        self.travelled_from
    }
}
