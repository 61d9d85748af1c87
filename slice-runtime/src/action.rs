//! The trait of an action, its type string, and a view of an action whose type is not known.

use crate::AnyThunk;
use crate::tree::layers::Layers;
use alloc::{borrow::Cow, format, string::String};
use core::fmt;

/// A message that a [`Slice`](crate::Slice) can reduce. The macros implement it.
///
/// ```
/// # use slice_runtime::{Action, slice};
/// # struct Counter(i64);
/// #[slice]
/// impl Counter {
///     fn add(&mut self, amount: i64) { self.0 += amount }
/// }
/// assert_eq!(CounterAction::add(5).action_type(), "counter/add");
/// ```
pub trait Action: 'static {
    /// The name of the action's slice, such as `counter`.
    const SLICE: &'static str;

    /// Returns the action's type string, such as `counter/add`: the name of the slice, and then
    /// that of the reducer. Use it in logs and messages.
    ///
    /// ```
    #[doc = include_str!("examples/shop.txt")]
    /// use slice_runtime::Action;
    ///
    /// assert_eq!(WalletAction::top_up(500).action_type(), "wallet/top_up");
    /// ```
    fn action_type(&self) -> ActionType;

    /// Returns which stage of a thunk this action reports, or `None` if it is not a thunk's action.
    /// Middleware can use it to follow all requests. A wrapper's action answers for the action
    /// inside it.
    ///
    /// ```
    /// # #[cfg(feature = "effects")] {
    /// # use slice_runtime::{Store, slice};
    /// # struct User;
    /// # #[slice] impl User {
    /// #     #[slice(thunk)]
    /// #     async fn fetch() -> Result<String, String> { Err("offline".into()) }
    /// # }
    /// # let store = Store::new(User);
    /// use slice_runtime::{Action, AnyThunk};
    ///
    /// let (sender, toasts) = std::sync::mpsc::channel();
    /// let _toasts = store.add_middleware(move |_store, action, next| {
    ///     if let Some(AnyThunk::Failed { message, .. }) = action.thunk_stage() {
    ///         sender.send(message).unwrap();
    ///     }
    ///     next.run(action)
    /// });
    /// futures::executor::block_on(store.run(UserAction::fetch())).unwrap_err();
    /// assert_eq!(toasts.try_recv().unwrap(), "offline");
    /// # }
    /// ```
    fn thunk_stage(&self) -> Option<AnyThunk> {
        None
    }

    /// Turns any action of a thunk's run into the `rejected` action that the run would have had if
    /// it had been aborted. Returns `None` for an action that is not a thunk's. Undo needs this of each
    /// action type that a reaction can name.
    #[doc(hidden)]
    fn __into_aborted(self) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }

    /// A copy of this action, if it is the `pending` action of a thunk in this very enum, and the
    /// thunk's arguments are known to be `Clone`. The enum as a whole need not be.
    #[doc(hidden)]
    fn __copy_if_pending(&self) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }
}

/// An action of any slice, for code that does not know the type of the store's state.
/// [`follow_actions`](crate::store::StoreHandle::follow_actions) hands one to its filter.
///
/// ```
#[doc = include_str!("examples/shop.txt")]
/// use slice_runtime::AnyAction;
///
/// fn is_payment(action: AnyAction<'_>) -> bool {
///     matches!(action.get(), Some(WalletAction::Pay { .. }))
/// }
///
/// let (sender, payments) = channel();
/// let _receipts = store.follow_actions(
///     sender,
///     |_, action| is_payment(action),
///     |sender, _| sender.send(()).unwrap(),
/// );
/// store.dispatch_all([WalletAction::top_up(500), WalletAction::pay(250)]);
/// assert_eq!(payments.try_iter().count(), 1);
/// ```
#[derive(Clone, Copy)]
pub struct AnyAction<'a>(pub(crate) &'a Layers<'a>);

impl<'a> AnyAction<'a> {
    /// Returns the action as an `A`, or `None` if it is not for a slice whose action type is `A`.
    /// An action of a nested slice is also available as the action of each wrapper and combined
    /// struct around that slice.
    ///
    /// ```
    #[doc = include_str!("examples/shop.txt")]
    /// let (sender, seen) = channel();
    /// let _cart_edits = store.follow_actions(
    ///     sender,
    ///     |_, action| action.get::<CartAction>().is_some() && action.get::<ShopAction>().is_some(),
    ///     |sender, _store| sender.send("the cart was edited").unwrap(),
    /// );
    /// store.dispatch(CartAction::add("tea"));
    /// store.dispatch(WalletAction::top_up(500));
    /// assert_eq!(seen.try_iter().count(), 1);
    /// ```
    pub fn get<A: 'static>(self) -> Option<&'a A> {
        self.0.find()
    }
}

impl fmt::Debug for AnyAction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyAction").finish_non_exhaustive()
    }
}

/// The type string of an action, such as `counter/add`. [`Action::action_type`] returns it, and it
/// can be printed or compared with a `&str`.
///
/// ```
#[doc = include_str!("examples/shop.txt")]
/// use slice_runtime::Action;
///
/// let action_type = CartAction::add("tea").action_type();
/// assert_eq!(action_type, "cart/add");
/// assert_eq!(format!("sent {action_type}"), "sent cart/add");
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActionType(Cow<'static, str>);

impl ActionType {
    /// Returns the type as a string slice.
    ///
    /// ```
    #[doc = include_str!("examples/shop.txt")]
    /// use slice_runtime::Action;
    ///
    /// assert!(CartAction::clear().action_type().as_str().starts_with("cart/"));
    /// ```
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Returns this type with `prefix` and a slash before it, as `#[combine(prefix = "...")]`
    /// writes it.
    ///
    /// ```
    /// # use slice_runtime::ActionType;
    /// assert_eq!(ActionType::from("counter/add").prefixed("left"), "left/counter/add");
    /// ```
    #[must_use]
    pub fn prefixed(self, prefix: &str) -> Self {
        format!("{prefix}/{self}").into()
    }
}

impl From<&'static str> for ActionType {
    #[inline]
    fn from(text: &'static str) -> Self {
        Self(Cow::Borrowed(text))
    }
}

impl From<String> for ActionType {
    fn from(text: String) -> Self {
        Self(Cow::Owned(text))
    }
}

impl PartialEq<&str> for ActionType {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl fmt::Display for ActionType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl fmt::Debug for ActionType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}
