//! The pointers in which a `Store` holds its callbacks and other values.

pub(super) use target::*;

/// On a target with threads, the pointers take only values that may go to another thread.
#[cfg(not(all(target_family = "wasm", target_os = "unknown", not(target_feature = "atomics"))))]
mod target {
    use crate::store::mode::{Primitives, Shared, boxed::*};
    use core::{any::Any, borrow::BorrowMut, convert::identity};
    use std::{boxed::Box, sync::Arc};

    pub const HAS_THREADS: bool = true;

    pub type FnMutBox<G> = Box<dyn CallMut<G> + Send>;
    pub type FnPtr<G> = Arc<dyn CallRef<G> + Send + Sync>;
    pub type AnyBox = Box<dyn Any + Send>;
    pub type AnyPtr = Arc<dyn Any + Send + Sync>;

    pub fn from_sendable(value: Box<dyn Any + Send>) -> AnyBox {
        value
    }

    #[inline]
    pub fn as_any(value: &mut AnyBox) -> &mut dyn Any {
        &mut **value
    }

    #[inline]
    pub fn as_shared_any(value: &AnyPtr) -> &dyn Any {
        &**value
    }

    admit!(Shared, Arc, identity, [Send + 'static], [Send + Sync + 'static], |a, b| b
        .__pair_after(a));
}

/// In a browser without threads, the pointers take any value. A browser's futures and callbacks are
/// not `Send`, though they have no other thread to go to. The store wraps them, and so stays
/// `Send + Sync` itself, which UI frameworks ask of a context.
#[cfg(all(target_family = "wasm", target_os = "unknown", not(target_feature = "atomics")))]
mod target {
    use crate::store::mode::{Primitives, Shared, boxed::*};
    use core::{any::Any, borrow::BorrowMut};
    use send_wrapper::SendWrapper;
    use std::{boxed::Box, rc::Rc};

    pub const HAS_THREADS: bool = false;

    pub type FnMutBox<G> = SendWrapper<Box<dyn CallMut<G>>>;
    pub type FnPtr<G> = SendWrapper<Rc<dyn CallRef<G>>>;
    pub type AnyBox = SendWrapper<Box<dyn Any>>;
    pub type AnyPtr = SendWrapper<Rc<dyn Any>>;

    pub fn from_sendable(value: Box<dyn Any + Send>) -> AnyBox {
        SendWrapper::new(value)
    }

    pub fn as_any(value: &mut AnyBox) -> &mut dyn Any {
        &mut ***value
    }

    pub fn as_shared_any(value: &AnyPtr) -> &dyn Any {
        &***value
    }

    impl<G: Signature> CallMut<G> for Box<dyn CallMut<G>> {
        fn call(&mut self, args: G::Args<'_>) -> G::Output {
            (**self).call(args)
        }
    }

    impl<G: Signature> CallRef<G> for Rc<dyn CallRef<G>> {
        fn call(&self, args: G::Args<'_>) -> G::Output {
            (**self).call(args)
        }
    }

    admit!(Shared, Rc, SendWrapper::new, ['static], ['static], |a, b| (a, b));
}
