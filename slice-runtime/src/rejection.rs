//! The error of an action that a reducer or middleware has refused.

use crate::ActionType;
use alloc::boxed::Box;
use core::{any::Any, error::Error, fmt};

/// Why an action was refused, by its reducer or by middleware.
///
/// ```
/// # use slice_runtime::{Slice, slice};
/// #[derive(Clone)]
/// struct Account(u32);
///
/// #[slice]
/// impl Account {
///     fn withdraw(&mut self, amount: u32) -> Result<(), &'static str> {
///         self.0 = self.0.checked_sub(amount).ok_or("not enough money")?;
///         Ok(())
///     }
/// }
///
/// let rejection = Account(3).reduce(AccountAction::withdraw(5)).unwrap_err();
/// assert_eq!(rejection.to_string(), "account/withdraw was rejected: not enough money");
/// assert_eq!(rejection.downcast_ref(), Some(&"not enough money"));
/// ```
// It is a single boxed trait object, so that `Result<(), Rejection>` fits in registers, and the
// code that drops it is small enough to be inlined and then removed.
pub struct Rejection(Box<dyn RejectionParts>);

/// The part of a rejection that does not depend on the type of its cause.
struct Head {
    action_type: ActionType,
    /// The action counts as accepted once the rejection reaches the root. See `Rejection::waive`.
    is_waived: bool,
    /// The action's sender is told `Ok`. See `Rejection::needless`.
    is_needless: bool,
}

/// Gives the source of a cause whose type is known to have one.
pub(crate) type FindSource<E> = for<'a> fn(&'a E) -> Option<&'a (dyn Error + 'static)>;

/// The contents of a rejection, with the type of the cause erased.
trait RejectionParts: Send + Sync {
    fn head(&self) -> &Head;
    fn head_mut(&mut self) -> &mut Head;
    fn cause(&self) -> &dyn AnyCause;
    fn source(&self) -> Option<&(dyn Error + 'static)>;
}

impl<E: AnyCause> RejectionParts for (Head, E, FindSource<E>) {
    fn head(&self) -> &Head {
        &self.0
    }

    fn head_mut(&mut self) -> &mut Head {
        &mut self.0
    }

    fn cause(&self) -> &dyn AnyCause {
        &self.1
    }

    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.2(&self.1)
    }
}

trait AnyCause: Any + fmt::Display + fmt::Debug + Send + Sync {}

impl<E: Any + fmt::Display + fmt::Debug + Send + Sync> AnyCause for E {}

impl Rejection {
    /// Creates the rejection of an action of the given type. Middleware returns one to refuse an
    /// action. A reducer just returns its own error.
    ///
    /// To keep the [sources](Error::source) of an error, pass it as a
    /// `Box<dyn Error + Send + Sync>`. A reducer's error keeps them in any case.
    ///
    /// ```
    #[doc = include_str!("examples/shop.txt")]
    /// use slice_runtime::{Action, Rejection};
    ///
    /// let _closed = store.add_middleware(|_, action, _| {
    ///     Err(Rejection::new(action.action_type(), "we are closed"))
    /// });
    /// let rejection = store.try_dispatch(CartAction::add("tea")).unwrap_err();
    /// assert_eq!(rejection.to_string(), "cart/add was rejected: we are closed");
    /// ```
    #[cold]
    pub fn new<E>(action_type: impl Into<ActionType>, cause: E) -> Self
    where
        E: fmt::Display + fmt::Debug + Send + Sync + 'static,
    {
        Self::with_source(action_type.into(), cause, |cause| source_of_known(cause))
    }

    #[cold]
    pub(crate) fn with_source<E>(action_type: ActionType, cause: E, source: FindSource<E>) -> Self
    where
        E: fmt::Display + fmt::Debug + Send + Sync + 'static,
    {
        Self(Box::new((Head { action_type, is_waived: false, is_needless: false }, cause, source)))
    }

    /// Refuses an action that has come too late to do anything. No observer hears of it, so a replay
    /// agrees with the store, and its sender gets no error.
    #[cfg(feature = "undo")]
    pub(crate) fn needless(action_type: ActionType) -> Self {
        let mut rejection = Self::new(action_type, "it is no longer needed");
        rejection.0.head_mut().is_needless = true;
        rejection
    }

    /// What the sender of the action is told: this rejection, or `Ok` if the action was only
    /// needless.
    pub(crate) fn for_sender(self) -> Result<(), Self> {
        if self.0.head().is_needless { Ok(()) } else { Err(self) }
    }

    /// Makes the action count as accepted once this rejection reaches the root, so that its
    /// reactions run. The wrappers on the way still see a rejection, so they record nothing.
    pub(crate) fn waive(&mut self) {
        self.0.head_mut().is_waived = true;
    }

    pub(crate) fn is_waived(&self) -> bool {
        self.0.head().is_waived
    }

    /// Returns the type string of the action that was refused.
    ///
    /// ```
    #[doc = include_str!("examples/shop.txt")]
    /// let rejection = store.try_dispatch(WalletAction::pay(250)).unwrap_err();
    /// assert_eq!(rejection.action_type().as_str(), "wallet/pay");
    /// ```
    pub fn action_type(&self) -> &ActionType {
        &self.0.head().action_type
    }

    /// Returns the cause without the action's type, to show to a person.
    ///
    /// ```
    #[doc = include_str!("examples/shop.txt")]
    /// let rejection = store.try_dispatch(WalletAction::pay(250)).unwrap_err();
    /// assert_eq!(format!("Sorry, {}.", rejection.reason()), "Sorry, not enough money.");
    /// ```
    pub fn reason(&self) -> &dyn fmt::Display {
        self.0.cause()
    }

    /// Returns the error that the reducer or middleware gave, or `None` if that is not an `E`. Use
    /// it to handle each kind of failure in its own way.
    ///
    /// ```
    /// # use slice_runtime::{Store, slice};
    /// use std::num::{IntErrorKind, ParseIntError};
    ///
    /// #[derive(Clone)]
    /// struct Quantity(u8);
    ///
    /// #[slice]
    /// impl Quantity {
    ///     fn entered(&mut self, text: &str) -> Result<(), ParseIntError> {
    ///         self.0 = text.parse()?;
    ///         Ok(())
    ///     }
    /// }
    ///
    /// let rejection =
    ///     Store::new(Quantity(1)).try_dispatch(QuantityAction::entered("999")).unwrap_err();
    /// let error = rejection.downcast_ref::<ParseIntError>().unwrap();
    /// assert_eq!(*error.kind(), IntErrorKind::PosOverflow);
    /// ```
    pub fn downcast_ref<E: 'static>(&self) -> Option<&E> {
        (self.0.cause() as &dyn Any).downcast_ref()
    }
}

/// Puts `prefix` before the type string in `rejection`, for an action of a field that has
/// `#[combine(prefix = "...")]`.
#[cold]
pub fn prefix_rejection(mut rejection: Rejection, prefix: &str) -> Rejection {
    rejection.0.head_mut().action_type = rejection.action_type().clone().prefixed(prefix);
    rejection
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} was rejected: {}", self.action_type(), self.reason())
    }
}

impl fmt::Debug for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rejection")
            .field("action_type", self.action_type())
            .field("cause", &self.0.cause())
            .finish()
    }
}

/// The message already includes the cause, so `source` skips it and returns the cause's own source.
impl Error for Rejection {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.source()
    }
}

/// The source of a cause that has no `Error` bound. Only a boxed error and another rejection can be
/// recognised without one.
pub(crate) fn source_of_known(cause: &dyn Any) -> Option<&(dyn Error + 'static)> {
    match cause.downcast_ref::<Box<dyn Error + Send + Sync>>() {
        Some(error) => error.source(),
        None => cause.downcast_ref::<Rejection>()?.source(),
    }
}
