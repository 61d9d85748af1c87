use super::{scope_of, use_client};
use crate::reader::use_reader;
use slice_query::{Call, Endpoint, Mutation, MutationState};
use std::rc::Rc;
use yew::prelude::*;

/// Prepares a mutation, which `mutation` makes from what [`run`](UseMutation::run) is given.
#[hook]
pub fn use_mutation<I, E, F>(mutation: F) -> UseMutation<I, E>
where
    I: 'static,
    E: Endpoint,
    F: Fn(I) -> Mutation<E> + 'static,
{
    let client = use_client::<E::Api>();
    let (reader, last) = (use_reader(), use_mut_ref(|| None));
    let state = reader.select_query(&scope_of(&client), Call::selector(last.borrow().as_ref()));
    // The handle may outlive the component, and must not keep the call in the cache then.
    let (last, render) = (Rc::downgrade(&last), reader.render.clone());
    let run = Callback::from(move |input| {
        let call = client.mutate(mutation(input));
        if let Some(last) = last.upgrade() {
            last.replace(Some(call));
            render.force_update();
        }
    });
    UseMutation { state, run }
}

/// A component's mutation, as it was at this render.
pub struct UseMutation<I, E: Endpoint> {
    state: MutationState<E::Data, E::Error>,
    run: Callback<I>,
}

impl<I, E: Endpoint> UseMutation<I, E> {
    /// Sends it. It goes on when the component unmounts. To await the outcome, use the client's `mutate`.
    pub fn run(&self, input: I) {
        self.run.emit(input);
    }

    /// A callback that sends the mutation, to give to an event.
    pub fn callback(&self) -> Callback<I> {
        self.run.clone()
    }

    /// The status of the last call.
    pub fn state(&self) -> MutationState<E::Data, E::Error> {
        self.state.clone()
    }
}

impl<I, E: Endpoint> Clone for UseMutation<I, E> {
    fn clone(&self) -> Self {
        Self { state: self.state(), run: self.callback() }
    }
}
