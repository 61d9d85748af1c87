//! Boxes callbacks so that they are `Send` for `Store` and unrestricted for `LocalStore`.
//!
//! Generic code cannot prove that a closure of its own is `Send` in one mode only. So a callback
//! is built from two halves: data, which has a [`MaybeSend`] bound, and logic, which is `Send` in
//! any case. Each mode's impl knows what that bound means, and so can join them.

use super::{Local, Mode, Primitives};
use alloc::{boxed::Box, rc::Rc};
use core::borrow::BorrowMut;

/// The argument and result types of a callback.
pub trait Signature: 'static {
    type Args<'a>;
    type Output;
}

/// An `FnMut` with the signature `G`, as a trait that can be boxed.
pub trait CallMut<G: Signature> {
    fn call(&mut self, args: G::Args<'_>) -> G::Output;
}

/// An `Fn` with the signature `G`, as a trait that can be boxed.
pub trait CallRef<G: Signature> {
    fn call(&self, args: G::Args<'_>) -> G::Output;
}

pub type BoxFnMut<M, G> = <M as Primitives>::FnMut<G>;

/// A callback behind a shared pointer, so that its clones all call the same closure.
pub type SharedFn<M, G> = <M as Primitives>::Fn<G>;

/// A callback's two halves: its data, and the logic that is called with that data.
pub(super) struct Joined<T, L>(pub(super) T, pub(super) L);

impl<G: Signature, T, L: FnMut(&mut T, G::Args<'_>) -> G::Output> CallMut<G> for Joined<T, L> {
    fn call(&mut self, args: G::Args<'_>) -> G::Output {
        (self.1)(&mut self.0, args)
    }
}

impl<G: Signature, T, L: Fn(&T, G::Args<'_>) -> G::Output> CallRef<G> for Joined<T, L> {
    fn call(&self, args: G::Args<'_>) -> G::Output {
        (self.1)(&self.0, args)
    }
}

/// The tuple `(A, B)` as a trait. A function can then return `impl MaybeSend<M> + Pair<A, B>`,
/// which tells generic code that the tuple has the bound of its parts.
pub trait Pair<A, B>: BorrowMut<(A, B)> {
    #[inline]
    fn parts_mut(&mut self) -> &mut (A, B) {
        self.borrow_mut()
    }
}

impl<A, B> Pair<A, B> for (A, B) {}

/// `Send + 'static` for a `Store`, and just `'static` for a [`LocalStore`](crate::LocalStore).
///
/// Code that is generic over the mode asks this of each type that it hands to a store. In a browser,
/// which has one thread, it is just `'static` for both.
///
/// ```
#[doc = include_str!("../../examples/shop.txt")]
/// use slice_runtime::store::{MaybeSend, Mode, ScopeHandle};
///
/// fn on_cart_change<M: Mode>(cart: &ScopeHandle<Cart, M>, redraw: impl FnMut() + MaybeSend<M>) {
///     cart.subscribe_to(cart.inputs(&Cart::count), redraw).detach();
/// }
///
/// let (sender, redraws) = channel();
/// on_cart_change(&store.scope(), move || sender.send(()).unwrap());
/// store.dispatch(CartAction::add("tea"));
/// assert!(redraws.try_recv().is_ok());
/// ```
pub trait MaybeSend<M: Mode>: Sized + 'static {
    #[doc(hidden)]
    fn __bind_mut<G: Signature>(
        self,
        logic: impl FnMut(&mut Self, G::Args<'_>) -> G::Output + Send + 'static,
    ) -> BoxFnMut<M, G>;

    #[doc(hidden)]
    fn __into_any(self) -> M::Any;

    #[doc(hidden)]
    fn __option(value: Option<Self>) -> impl MaybeSend<M> + BorrowMut<Option<Self>>;

    #[doc(hidden)]
    fn __pair<B: MaybeSend<M>>(self, second: B) -> impl MaybeSend<M> + Pair<Self, B>;

    /// The second half of `__pair`. An impl knows only that its own type is `Send`, so the first
    /// value's impl passes that value here, where both are known to be.
    #[doc(hidden)]
    fn __pair_after<A: Send + 'static>(self, first: A) -> impl MaybeSend<M> + Pair<A, Self>;
}

/// `Send + Sync + 'static` for a `Store`, and just `'static` for a
/// [`LocalStore`](crate::LocalStore). See [`MaybeSend`].
///
/// It is the bound for what several threads may call at once, such as middleware.
///
/// ```
#[doc = include_str!("../../examples/shop.txt")]
/// use slice_runtime::store::{MaybeSync, Mode, StoreBuilder};
///
/// fn with_toasts<M: Mode>(
///     builder: StoreBuilder<Shop, M>,
///     show: impl Fn(&slice_runtime::StoreError) + MaybeSync<M>,
/// ) -> StoreBuilder<Shop, M> {
///     builder.inspect_errors(show)
/// }
///
/// let (sender, toasts) = channel();
/// let show = move |error: &slice_runtime::StoreError| sender.send(error.to_string()).unwrap();
/// let store = with_toasts(Store::builder(Shop::default()), show).build();
/// store.dispatch(WalletAction::pay(250));
/// assert!(toasts.try_recv().is_ok());
/// ```
pub trait MaybeSync<M: Mode>: Sized + 'static {
    #[doc(hidden)]
    fn __bind<G: Signature>(
        self,
        logic: impl Fn(&Self, G::Args<'_>) -> G::Output + Send + Sync + 'static,
    ) -> SharedFn<M, G>;

    #[doc(hidden)]
    fn __into_shared_any(self) -> M::SharedAny;
}

/// Boxes an `FnOnce` as a callback. Calls after the first do nothing.
pub(in crate::store) fn bind_once<M: Mode, G: Signature<Output = ()>, T: MaybeSend<M>>(
    data: T,
    logic: impl FnOnce(T, G::Args<'_>) + Send + 'static,
) -> BoxFnMut<M, G> {
    let mut logic = Some(logic);
    T::__option(Some(data)).__bind_mut::<G>(move |data, args| {
        if let (Some(data), Some(logic)) = (data.borrow_mut().take(), logic.take()) {
            logic(data, args);
        }
    })
}

/// Implements [`MaybeSend`] and [`MaybeSync`] for a mode. `$wrap` turns a `Box` or a `$Ptr` into
/// the mode's own pointer, and `$pair` makes a tuple that is known to have the mode's bounds.
macro_rules! admit {
    ($mode:ty, $Ptr:ident, $wrap:expr, [$($send:tt)*], [$($sync:tt)*], |$a:ident, $b:ident| $pair:expr) => {
        impl<T: $($send)*> MaybeSend<$mode> for T {
            fn __bind_mut<G: Signature>(
                self,
                logic: impl FnMut(&mut T, G::Args<'_>) -> G::Output + Send + 'static,
            ) -> BoxFnMut<$mode, G> {
                let boxed: Box<dyn CallMut<G> + $($send)*> = Box::new(Joined(self, logic));
                $wrap(boxed)
            }

            fn __into_any(self) -> <$mode as Primitives>::Any {
                let boxed: Box<dyn core::any::Any + $($send)*> = Box::new(self);
                $wrap(boxed)
            }

            fn __option(value: Option<T>) -> impl MaybeSend<$mode> + BorrowMut<Option<T>> {
                value
            }

            fn __pair<B: MaybeSend<$mode>>(self, $b: B) -> impl MaybeSend<$mode> + Pair<T, B> {
                let $a = self;
                $pair
            }

            fn __pair_after<A: Send + 'static>(self, first: A) -> impl MaybeSend<$mode> + Pair<A, T> {
                (first, self)
            }
        }

        impl<T: $($sync)*> MaybeSync<$mode> for T {
            fn __bind<G: Signature>(
                self,
                logic: impl Fn(&T, G::Args<'_>) -> G::Output + Send + Sync + 'static,
            ) -> SharedFn<$mode, G> {
                let shared: $Ptr<dyn CallRef<G> + $($sync)*> = $Ptr::new(Joined(self, logic));
                $wrap(shared)
            }

            fn __into_shared_any(self) -> <$mode as Primitives>::SharedAny {
                let shared: $Ptr<dyn core::any::Any + $($sync)*> = $Ptr::new(self);
                $wrap(shared)
            }
        }
    };
}

admit!(Local, Rc, core::convert::identity, ['static], ['static], |a, b| (a, b));

/// As a supertrait, `Implies<T, Is: Bound>` lets the users of a trait rely on `T: Bound`, which a
/// `where` clause on the trait would make each of them repeat.
pub trait Implies<T>: Aliases<T, Is = T> {}

/// Gives `T` a name as an associated type, on which [`Implies`] can put a bound.
pub trait Aliases<T> {
    type Is;
}

impl<T, U> Implies<T> for U {}

impl<T, U> Aliases<T> for U {
    type Is = T;
}
