//! Selectors behind a pointer.

use super::rows::RowSet;
use super::{Inputs, Selector, View};
use crate::tree::rows::{FindLog, Row};
use alloc::rc::Rc;
use core::marker::PhantomData;

/// The selector kind of a selector behind `&`, `Rc` or `Arc`.
pub struct Pointer<Kind>(PhantomData<Kind>);

/// A selector that is not a function, and so may be used behind `&`. A reference to a function is a
/// function already, and a second impl for it would leave the compiler unable to choose.
pub trait Lendable {}

impl<F: Lendable + ?Sized> Lendable for &F {}
impl<F: ?Sized> Lendable for Rc<F> {}
#[cfg(target_has_atomic = "ptr")]
impl<F: ?Sized> Lendable for alloc::sync::Arc<F> {}

macro_rules! selector_behind {
    ($pointer:ty $(where F: $bound:path)?) => {
        #[diagnostic::do_not_recommend]
        impl<S, F: Selector<S, Kind> + ?Sized $(+ $bound)?, Kind> Selector<S, Pointer<Kind>> for $pointer {
            type Output = F::Output;
            type Value = F::Value;

            fn inputs(&self) -> Inputs {
                F::inputs(self)
            }

            #[inline]
            fn select(&self, view: View<'_, S>) -> F::Output {
                F::select(self, view)
            }

            #[inline]
            fn refresh(
                &self,
                view: View<'_, S>,
                last: &mut F::Output,
                same: impl Fn(&F::Value, &F::Value) -> bool,
            ) -> bool {
                F::refresh(self, view, last, same)
            }

            fn __row_set(&self) -> Option<RowSet> {
                F::__row_set(self)
            }

            fn __find_log(&self) -> Option<FindLog<S>>
            where
                S: 'static,
            {
                F::__find_log(self)
            }

            fn __row<'a>(&self, view: View<'a, S>) -> Option<Row<'a>> {
                F::__row(self, view)
            }
        }
    };
}

selector_behind!(&F where F: Lendable);
selector_behind!(Rc<F>);
#[cfg(target_has_atomic = "ptr")]
selector_behind!(alloc::sync::Arc<F>);
