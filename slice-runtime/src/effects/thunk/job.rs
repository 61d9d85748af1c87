//! Describes one call of a thunk to the runtime. The macro's code fills it in.

use super::ThunkMeta;
use super::lifecycle::{StageOf, ThunkResult};
use crate::wrapper::InstanceKey;
use crate::{AnyAction, Slice};
use core::any::TypeId;
use core::hash::Hash;

/// A thunk of the slice `S`. `Given` is what the caller gave for its arguments, `Supplied` what it
/// gets from the store, and `Reads` the other slices that it looks at before it starts.
#[allow(missing_docs)]
pub struct Job<S: Slice, Given, Args, Deps, Supplied, Reads, Fut: Future<Output: ThunkResult>> {
    pub given: Given,
    pub dependencies: Deps,
    /// Adds the arguments that are selected from the state.
    pub arguments: fn(Given, &S, &Reads) -> Args,
    pub condition: fn(&S, &Args, &Reads) -> bool,
    pub start: fn(Args, Deps, Supplied) -> Fut,
    pub action: MakeAction<S, Args, Fut::Output>,
    pub name: &'static str,
    pub concurrency: Concurrency,
    /// Makes a key of the arguments, if the thunk has `per_argument`.
    pub key: Option<fn(&Args) -> InstanceKey>,
    pub abort_on: Option<fn(&Committed<'_>) -> bool>,
}

pub(super) type MakeAction<S, Args, R> = fn(StageOf<R>, ThunkMeta<Args>) -> <S as Slice>::Action;

/// The `concurrency` option.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub enum Concurrency {
    Overlapping,
    Latest,
    First,
}

/// An action, as the pattern of `abort_on` sees it.
pub struct Committed<'a> {
    pub(super) action: AnyAction<'a>,
    /// The action type of the thunk's slice, if this action is for another instance of it.
    pub(super) hidden: Option<TypeId>,
}

impl<'a> Committed<'a> {
    /// The action, if it is an `A`. `Block` is the action of the thunk's impl block, which in a
    /// combined struct is not that of its slice.
    pub fn get<A: crate::Action, Block: 'static>(&self) -> Option<&'a A> {
        let is_own = |slice| [slice, TypeId::of::<Block>()].contains(&TypeId::of::<A>());
        if self.hidden.is_some_and(is_own) { None } else { self.action.get() }
    }
}

/// The arguments of a thunk with `per_argument`.
#[diagnostic::on_unimplemented(
    message = "`per_argument` compares a thunk's arguments, so `{Self}` must be `Eq + Hash + Clone + Send + Sync`",
    note = "mark an argument that does not identify the run `#[slice(dependency)]`"
)]
pub trait ArgumentKey: Eq + Hash + Clone + Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<A: Eq + Hash + Clone + Send + Sync + 'static> ArgumentKey for A {}

/// The key of a thunk's arguments.
pub fn argument_key<A: ArgumentKey>(arguments: &A) -> InstanceKey {
    InstanceKey::new(arguments.clone())
}
