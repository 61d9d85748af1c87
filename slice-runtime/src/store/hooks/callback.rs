//! Callbacks that an extension keeps for itself.

use crate::store::mode::boxed::{BoxFnMut, CallMut, CallRef, SharedFn, Signature};
use crate::store::{MaybeSend, MaybeSync, Mode};
use core::{fmt, marker::PhantomData};

/// The signature of a callback that takes an `A` and returns an `R`.
struct Takes<A, R>(PhantomData<fn(A) -> R>);

impl<A: 'static, R: 'static> Signature for Takes<A, R> {
    type Args<'a> = A;
    type Output = R;
}

/// A boxed `Fn(A) -> R`, which is `Send + Sync` in the mode of a `Store`. Clones share the one
/// closure. An extension that works with both kinds of store uses it to keep a caller's closure for
/// later.
///
/// ```
/// use slice_runtime::store::{Callback, Local, MaybeSync, Mode};
///
/// fn price_label<M: Mode>(
///     translate: impl Fn(&str) -> String + MaybeSync<M>,
/// ) -> Callback<M, u32, String> {
///     Callback::new(translate, |translate, cents: u32| format!("{}: {cents}", translate("price")))
/// }
///
/// assert_eq!(price_label::<Local>(str::to_uppercase).call(250), "PRICE: 250");
/// ```
pub struct Callback<M: Mode, A: 'static, R: 'static = ()>(SharedFn<M, Takes<A, R>>);

impl<M: Mode, A, R> Callback<M, A, R> {
    /// Creates a callback that calls `logic` with `data` and its argument. Put what need not be
    /// `Send` on a `LocalStore` in `data`.
    ///
    /// ```
    /// use slice_runtime::store::{Callback, Local};
    ///
    /// let currency = std::rc::Rc::new("EUR");
    /// let label = Callback::<Local, u32, String>::new(currency, |currency, price| {
    ///     format!("{price} {currency}")
    /// });
    /// assert_eq!(label.call(3), "3 EUR");
    /// ```
    pub fn new<T: MaybeSync<M>>(
        data: T,
        logic: impl Fn(&T, A) -> R + Send + Sync + 'static,
    ) -> Self {
        Self(data.__bind::<Takes<A, R>>(logic))
    }

    /// Calls the callback with `argument`, and returns its result.
    ///
    /// ```
    /// # use slice_runtime::store::{Callback, Local};
    /// let is_affordable =
    ///     Callback::<Local, u32, bool>::new(500, |budget: &u32, price| price <= *budget);
    /// assert!(is_affordable.call(250));
    /// ```
    pub fn call(&self, argument: A) -> R {
        self.0.call(argument)
    }
}

impl<M: Mode, A, R> Clone for Callback<M, A, R> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<M: Mode, A, R> fmt::Debug for Callback<M, A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Callback").finish_non_exhaustive()
    }
}

/// A boxed `FnMut(A) -> R`, which is `Send` in the mode of a `Store`. Use it in place of a
/// [`Callback`] for a closure that changes its own data.
///
/// ```
/// use slice_runtime::store::{CallbackMut, Local, MaybeSend, Mode};
///
/// fn id_source<M: Mode>(next: impl FnMut() -> u32 + MaybeSend<M>) -> CallbackMut<M, (), u32> {
///     CallbackMut::new(next, |next, ()| next())
/// }
///
/// let mut last = 0;
/// let mut ids = id_source::<Local>(move || { last += 1; last });
/// assert_eq!([ids.call(()), ids.call(())], [1, 2]);
/// ```
pub struct CallbackMut<M: Mode, A: 'static, R: 'static = ()>(BoxFnMut<M, Takes<A, R>>);

impl<M: Mode, A, R> CallbackMut<M, A, R> {
    /// Creates a callback that calls `logic` with `data`, which it may change, and its argument.
    ///
    /// ```
    /// # use slice_runtime::store::{CallbackMut, Local};
    /// let mut is_new =
    ///     CallbackMut::<Local, u32, bool>::new(std::collections::HashSet::new(), |seen, id| {
    ///         seen.insert(id)
    ///     });
    /// assert!(is_new.call(7));
    /// assert!(!is_new.call(7));
    /// ```
    pub fn new<T: MaybeSend<M>>(
        data: T,
        logic: impl FnMut(&mut T, A) -> R + Send + 'static,
    ) -> Self {
        Self(data.__bind_mut::<Takes<A, R>>(logic))
    }

    /// Calls the callback with `argument`, and returns its result.
    ///
    /// ```
    /// # use slice_runtime::store::{CallbackMut, Local};
    /// let mut add_to_total = CallbackMut::<Local, u32, u32>::new(0, |total: &mut u32, price| {
    ///     *total += price;
    ///     *total
    /// });
    /// add_to_total.call(250);
    /// assert_eq!(add_to_total.call(100), 350);
    /// ```
    pub fn call(&mut self, argument: A) -> R {
        self.0.call(argument)
    }
}

impl<M: Mode, A, R> fmt::Debug for CallbackMut<M, A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CallbackMut").finish_non_exhaustive()
    }
}
