//! Callbacks that an extension keeps for itself.

use crate::store::mode::boxed::{BoxFnMut, CallMut, CallRef, SharedFn, Signature};
use crate::store::{MaybeSend, MaybeSync, Mode};
use core::{fmt, marker::PhantomData};

struct Takes<A, R>(PhantomData<fn(A) -> R>);

impl<A: 'static, R: 'static> Signature for Takes<A, R> {
    type Args<'a> = A;
    type Output = R;
}

/// A boxed `Fn(A) -> R`, which is `Send + Sync` in the mode of a `Store`. Clones share it.
///
/// ```
/// use slice_runtime::store::{Callback, MaybeSync, Mode};
///
/// fn boxed<M: Mode>(print: impl Fn(String) + MaybeSync<M>) -> Callback<M, u32> {
///     Callback::new(print, |print, number: u32| print(number.to_string()))
/// }
/// ```
pub struct Callback<M: Mode, A: 'static, R: 'static = ()>(SharedFn<M, Takes<A, R>>);

impl<M: Mode, A, R> Callback<M, A, R> {
    /// A callback that passes `data` to `logic`.
    pub fn new<T: MaybeSync<M>>(
        data: T,
        logic: impl Fn(&T, A) -> R + Send + Sync + 'static,
    ) -> Self {
        Self(data.__bind::<Takes<A, R>>(logic))
    }

    /// Calls it.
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

/// A boxed `FnMut(A) -> R`, which is `Send` in the mode of a `Store`. See [`Callback`].
pub struct CallbackMut<M: Mode, A: 'static, R: 'static = ()>(BoxFnMut<M, Takes<A, R>>);

impl<M: Mode, A, R> CallbackMut<M, A, R> {
    /// A callback that passes `data` to `logic`.
    pub fn new<T: MaybeSend<M>>(
        data: T,
        logic: impl FnMut(&mut T, A) -> R + Send + 'static,
    ) -> Self {
        Self(data.__bind_mut::<Takes<A, R>>(logic))
    }

    /// Calls it.
    pub fn call(&mut self, argument: A) -> R {
        self.0.call(argument)
    }
}

impl<M: Mode, A, R> fmt::Debug for CallbackMut<M, A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CallbackMut").finish_non_exhaustive()
    }
}
