use super::{scope_of, use_client};
use crate::select::use_live;
use dioxus_core::use_hook;
use dioxus_signals::{CopyValue, Memo, ReadableExt, Signal, WritableExt};
use slice_query::{Call, Endpoint, Mutation, MutationState};
use std::rc::Rc;

/// Prepares a mutation, which `mutation` makes from what [`run`](UseMutation::run) is given.
#[track_caller]
pub fn use_mutation<I: 'static, E: Endpoint>(
    mutation: impl Fn(I) -> Mutation<E> + 'static,
) -> UseMutation<I, E> {
    let (client, last) = (use_client::<E::Api>(), use_hook(|| Signal::new(None)));
    let state = use_live(scope_of(&client), Call::selector(last.read().as_ref()));
    let run: Rc<dyn Fn(I)> =
        Rc::new(move |input| { last }.set(Some(client.mutate(mutation(input)))));
    let mut latest = use_hook(|| CopyValue::new(run.clone()));
    latest.set(run);
    UseMutation { state, run: latest }
}

/// A `Copy` handle to a component's mutation.
pub struct UseMutation<I: 'static, E: Endpoint> {
    state: Memo<MutationState<E::Data, E::Error>>,
    run: CopyValue<Rc<dyn Fn(I)>>,
}

impl<I, E: Endpoint> UseMutation<I, E> {
    /// Sends it. It goes on when the component unmounts. To await the outcome, use the client's `mutate`.
    #[track_caller]
    pub fn run(&self, input: I) {
        self.run.cloned()(input);
    }

    /// The status of the last call. Reading it is tracked.
    pub fn state(&self) -> MutationState<E::Data, E::Error> {
        self.state.cloned()
    }
}

impl<I, E: Endpoint> Clone for UseMutation<I, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I, E: Endpoint> Copy for UseMutation<I, E> {}
