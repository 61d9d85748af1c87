//! The hook through which a component sends a mutation and shows its status.

use super::client::{scope_of, use_client};
use crate::select::live_signal;
use reactive_graph::owner::StoredValue;
use reactive_graph::traits::{Get, GetValue, Set, With};
use reactive_graph::{signal::RwSignal, wrappers::read::Signal};
use slice_query::{Call, Endpoint, Mutation, MutationState};
use std::sync::Arc;

/// Gives a component a mutation to send from a handler, and the status of its last call. `mutation`
/// makes the request from what [`run`](UseMutation::run) is given.
///
/// ```
#[doc = include_str!("example.txt")]
/// let buy = use_mutation(ShopMutation::buy);
/// buy.run(7);
/// assert!(buy.state().is_pending);
/// ```
#[track_caller]
pub fn use_mutation<I: 'static, E: Endpoint>(
    mutation: impl Fn(I) -> Mutation<E> + Send + Sync + 'static,
) -> UseMutation<I, E> {
    let (client, last) = (use_client::<E::Api>(), RwSignal::new(None));
    let state = live_signal(scope_of(&client), move || {
        last.with(|call: &Option<Call<E>>| Call::selector(call.as_ref()))
    });
    let run = move |input| last.set(Some(client.mutate(mutation(input))));
    UseMutation { state, run: StoredValue::new(Arc::new(run)) }
}

/// A `Copy` handle to a component's mutation, from [`use_mutation`].
///
/// ```
#[doc = include_str!("example.txt")]
/// let buy = use_mutation(ShopMutation::buy);
/// let (on_click, is_disabled) = (move || buy.run(7), move || buy.state().is_pending);
/// on_click();
/// assert!(is_disabled());
/// ```
pub struct UseMutation<I: 'static, E: Endpoint> {
    state: Signal<MutationState<E::Data, E::Error>>,
    run: StoredValue<Arc<dyn Fn(I) + Send + Sync>>,
}

impl<I, E: Endpoint> UseMutation<I, E> {
    /// Sends the mutation that the hook makes from `input`. The request goes on when the component
    /// unmounts. To await the outcome, use the client's `mutate` instead.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let buy = use_mutation(ShopMutation::buy);
    /// buy.run(7);
    /// # answer();
    /// // Once the server has answered:
    /// assert!(buy.state().data.is_some());
    /// ```
    #[track_caller]
    pub fn run(&self, input: I) {
        self.run.get_value()(input);
    }

    /// Returns the status of the last call that this hook sent, with its data or its error. Reading
    /// it is tracked, so the reader runs again when it changes. Once the component is gone, the
    /// status is that of a mutation that was never called.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let buy = use_mutation(ShopMutation::buy);
    /// assert!(!buy.state().is_pending);
    /// buy.run(7);
    /// assert!(buy.state().is_pending);
    /// ```
    pub fn state(&self) -> MutationState<E::Data, E::Error> {
        self.state.try_get().unwrap_or_default()
    }
}

impl<I, E: Endpoint> Clone for UseMutation<I, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I, E: Endpoint> Copy for UseMutation<I, E> {}
