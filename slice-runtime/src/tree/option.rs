//! `Option<S>` as a slice. It is what `#[combine]` would make of an enum with one slice.

use super::absent::absent;
use super::descent::{Descent, lone_slot_in};
use super::place::{Variant, variant};
use super::route::In;
use super::visit::{Combined, HasVariant, NeedsClone, Visitor};
use super::{context::Context, matcher::Matcher};
use crate::{Accepts, Action, ActionType, AnyThunk, Rejection, Slice};

/// The action of an `Option<S>`, where `S` takes `A`. It has the type string and the JSON of `A`.
///
/// A store takes the bare `A` too, so this is needed only to say which of two such options is meant.
///
/// ```
/// # use slice_runtime::{OptionAction, Store, combine, slice};
/// # #[derive(Debug, PartialEq)] struct Tab(u32);
/// # #[slice] impl Tab { fn scroll(&mut self, by: u32) { self.0 += by } }
/// #[combine]
/// struct Split { left: Option<Tab>, right: Option<Tab> }
///
/// let store = Store::new(Split { left: Some(Tab(0)), right: None });
/// store.dispatch(SplitAction::Left(OptionAction(TabAction::scroll(3))));
/// store.read(|split| assert_eq!(split.left, Some(Tab(3))));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OptionAction<A>(pub A);

/// Names the slice inside an `Option<S>`, which may be absent. Call `select` on the result, run a
/// thunk `at` it, or give it to `scope_at`.
///
/// ```
/// # use slice_runtime::{Store, combine, slice, some};
/// # struct Confirm { question: String }
/// # #[slice] impl Confirm { fn question(&self) -> &str { &self.question } }
/// #[combine(reducers)]
/// struct App { dialog: Option<Confirm> }
///
/// #[combine]
/// impl App {
///     fn ask(&mut self, question: String) { self.dialog = Some(Confirm { question }) }
/// }
///
/// let store = Store::new(App { dialog: None });
/// let question = some::<Confirm>().select(Confirm::question);
/// assert_eq!(store.select(question.clone()), None);
/// store.dispatch(AppOwnAction::ask("Delete it?".into()));
/// assert_eq!(store.select(question).unwrap(), "Delete it?");
/// ```
pub const fn some<S: Slice>() -> Variant<Option<S>, S> {
    variant::<_, 0, _, false>()
}

impl<A: Action> Action for OptionAction<A> {
    const SLICE: &'static str = A::SLICE;

    fn action_type(&self) -> ActionType {
        self.0.action_type()
    }

    fn thunk_stage(&self) -> Option<AnyThunk> {
        self.0.thunk_stage()
    }

    fn __into_aborted(self) -> Option<Self> {
        self.0.__into_aborted().map(Self)
    }
}

/// While it is `None`, the actions of `S` are rejected with [`Absent`](crate::Absent), its reactions do
/// not run, and selectors at [`some`] yield `None`. The reducers of the struct around it fill and empty it.
impl<S: Slice> Slice for Option<S> {
    type Action = OptionAction<S::Action>;

    const __SLOTS: usize = 1 + S::__SLOTS;
    const __REACTS: bool = S::__REACTS;
    const __READS: bool = S::__READS;

    #[inline]
    fn __apply(&mut self, action: Self::Action, mut cx: Context<'_>) -> Result<(), Rejection> {
        match self {
            Some(slice) => slice.__apply(action.0, cx.at(1)),
            None => absent::<S>(action.0, "Some(..)", cx.is_alone),
        }
    }

    #[inline(always)]
    fn __match(matcher: &mut Matcher<'_>) {
        S::__match(matcher);
    }

    fn __react(&mut self, own: Option<&Self::Action>, mut cx: Context<'_>) -> bool {
        self.as_mut().is_some_and(|slice| slice.__react(own.map(|own| &own.0), cx.at(1)))
    }

    fn __visit(visitor: &mut impl Visitor<Self>) {
        visitor.variant::<0, S>();
    }

    fn __if_clone<J: NeedsClone<Self>>(job: J) -> Option<J::Output> {
        /// Turns a job for `Option<S>` into one for `S`, since the option is `Clone` if `S` is.
        struct OfInstance<J>(J);

        impl<S, J: NeedsClone<Option<S>>> NeedsClone<S> for OfInstance<J> {
            type Output = J::Output;

            fn run(self) -> J::Output
            where
                S: Clone,
            {
                self.0.run()
            }
        }

        S::__if_clone(OfInstance(job))
    }

    #[inline]
    fn __descend<D: Descent<Self::Action>>(action: &Self::Action, descent: D) -> D::Output {
        descent.child::<S, _>(&action.0, Some(1), OptionAction)
    }
}

impl<S: Slice> Combined for Option<S> {
    const OFFSETS: &'static [usize] = &[1, Self::__SLOTS];
}

impl<S: Slice> HasVariant<0, S> for Option<S> {
    fn get(&self) -> Option<&S> {
        self.as_ref()
    }

    fn wrap(action: S::Action) -> Self::Action {
        OptionAction(action)
    }

    fn find(action: &Self::Action) -> Option<&S::Action> {
        Some(&action.0)
    }
}

impl<S: Accepts<A, Path>, A, Path> Accepts<A, In<0, Path>> for Option<S> {
    #[inline]
    fn wrap_action(action: A) -> Self::Action {
        OptionAction(S::wrap_action(action))
    }

    #[inline]
    fn find_action(action: &Self::Action) -> Option<&A> {
        S::find_action(&action.0)
    }

    #[inline]
    fn __lone_slot<Root: Slice>(action: &A) -> Option<usize> {
        lone_slot_in::<Root, Self>(0, S::__lone_slot::<Root>(action))
    }

    #[inline]
    fn __apply_alone(&mut self, action: A) -> Result<(), Rejection> {
        match self {
            Some(slice) => slice.__apply_alone(action),
            None => absent::<S>(S::wrap_action(action), "Some(..)", true),
        }
    }
}
