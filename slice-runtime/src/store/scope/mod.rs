//! A handle to one slice, which hides the root's type behind two trait objects: the store, and the
//! route to the slice.

/// Calls `$lend` with `$run`, a `&mut dyn FnMut` that stands for the `FnOnce` after it, and gives
/// that one's result. A trait object's method can be generic over neither.
macro_rules! once {
    (|$run:ident| $lend:expr, |$argument:ident: $ty:ty| $body:expr) => {{
        let (mut body, mut result) = (Some(|$argument: $ty| $body), None);
        let $run = &mut |$argument: $ty| result = body.take().map(|body| body($argument));
        $lend;
        result.expect("it is called exactly once")
    }};
}

mod handle;
mod watch;

mod pull;

mod extend;

mod any_store;
mod copy;
mod route;
mod search;

pub use copy::StoreCopy;
pub use handle::{ScopeHandle, WeakScopeHandle};
