//! Functions, and tuples of selectors, as selectors.

use super::shared::Lendable;
use super::{Inputs, Selector, View};
use crate::{Contains, Slice};
use alloc::borrow::ToOwned;
use core::{borrow::Borrow, marker::PhantomData};

/// Lets a closure return a borrow of its argument, which Rust does not infer by itself. The
/// selector yields an owned copy, and a watcher makes that copy only when the value has changed.
///
/// ```
/// # use slice_runtime::{Store, selector::by_ref, slice};
/// # struct User { name: String }
/// # #[slice] impl User {}
/// # let store = Store::new(User { name: "root".into() });
/// let name: String = store.select(by_ref(|user: &User| user.name.as_str()));
/// assert_eq!(name, "root");
/// ```
pub fn by_ref<T, U: ?Sized, F: Fn(&T) -> &U>(selector: F) -> F {
    selector
}

/// The selector kind of a function that returns an owned value. A kind only keeps the impls of
/// `Selector` from overlapping.
pub struct Owned<Slices>(PhantomData<Slices>);
/// The selector kind of a function that returns `&U`.
pub struct Borrowed<T, U: ?Sized, Path>(PhantomData<(T, Path, U)>);
/// The selector kind of a function that returns `Option<&U>`.
pub struct MaybeBorrowed<T, U: ?Sized, Path>(PhantomData<(T, Path, U)>);
/// The selector kind of a tuple of selectors.
pub struct Tuple<Kinds>(PhantomData<Kinds>);

#[diagnostic::do_not_recommend]
impl<S, F, T, U, Path> Selector<S, Borrowed<T, U, Path>> for F
where
    F: ?Sized + Fn(&T) -> &U,
    S: Contains<T, Path>,
    T: Slice,
    U: ToOwned + ?Sized,
{
    type Output = U::Owned;
    type Value = U;

    fn inputs(&self) -> Inputs {
        Inputs::of::<S, T, Path>()
    }

    #[inline]
    fn select(&self, view: View<'_, S>) -> U::Owned {
        self(view.state().slice()).to_owned()
    }

    /// Compares in place, so that an unchanged value is never cloned.
    #[inline]
    fn refresh(
        &self,
        view: View<'_, S>,
        last: &mut U::Owned,
        same: impl Fn(&U, &U) -> bool,
    ) -> bool {
        let next = self(view.state().slice());
        let changed = !same((*last).borrow(), next);
        if changed {
            next.clone_into(last);
        }
        changed
    }
}

#[diagnostic::do_not_recommend]
impl<S, F, T, U, Path> Selector<S, MaybeBorrowed<T, U, Path>> for F
where
    F: Fn(&T) -> Option<&U> + ?Sized,
    S: Contains<T, Path>,
    T: Slice,
    U: ToOwned + ?Sized,
{
    type Output = Option<U::Owned>;
    type Value = Self::Output;

    fn inputs(&self) -> Inputs {
        Inputs::of::<S, T, Path>()
    }

    #[inline]
    fn select(&self, view: View<'_, S>) -> Self::Output {
        self(view.state().slice()).map(U::to_owned)
    }
}

macro_rules! union_of {
    ($first:expr $(, $rest:expr)*) => { $first$(.union($rest))* };
}

macro_rules! function_of {
    ($($T:ident $Path:ident),+) => {
        #[diagnostic::do_not_recommend]
        impl<S, F, R, $($T: Slice, $Path),+> Selector<S, Owned<($($T, $Path,)+)>> for F
        where
            F: Fn($(&$T),+) -> R + ?Sized,
            $(S: Contains<$T, $Path>,)+
        {
            type Output = R;
            type Value = R;

            fn inputs(&self) -> Inputs {
                union_of!($(Inputs::of::<S, $T, $Path>()),+)
            }

            #[inline]
            fn select(&self, view: View<'_, S>) -> R {
                self($(Contains::<$T, $Path>::slice(view.state())),+)
            }
        }
    };
}

function_of!(A PA);
function_of!(A PA, B PB);
function_of!(A PA, B PB, C PC);
function_of!(A PA, B PB, C PC, D PD);

macro_rules! tuple_of {
    ($($index:tt $T:ident $Kind:ident),+) => {
        impl<$($T),+> Lendable for ($($T,)+) {}

        #[diagnostic::do_not_recommend]
        impl<S, $($T: Selector<S, $Kind>, $Kind),+> Selector<S, Tuple<($($Kind,)+)>> for ($($T,)+) {
            type Output = ($($T::Output,)+);
            type Value = Self::Output;

            fn inputs(&self) -> Inputs {
                union_of!($(self.$index.inputs()),+)
            }

            fn select(&self, view: View<'_, S>) -> Self::Output {
                ($(self.$index.select(view),)+)
            }
        }
    };
}

tuple_of!(0 A KA, 1 B KB);
tuple_of!(0 A KA, 1 B KB, 2 C KC);
tuple_of!(0 A KA, 1 B KB, 2 C KC, 3 D KD);
