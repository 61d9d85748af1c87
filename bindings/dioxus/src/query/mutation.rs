//! The hook through which a component sends a mutation and shows its status.

use super::{scope_of, use_client};
use crate::select::use_live;
use dioxus_core::use_hook;
use dioxus_signals::{CopyValue, Memo, ReadableExt, Signal, WritableExt};
use slice_query::{Call, Endpoint, Mutation, MutationState};
use std::rc::Rc;

/// A hook that gives a component a mutation to send from a handler, and the status of its last
/// call. `mutation` makes the request from what [`run`](UseMutation::run) is given.
///
/// ```
#[doc = include_str!("example.txt")]
/// fn buy() -> Element {
///     let buy = use_mutation(ShopMutation::buy);
///     let label = if buy.state().data.is_some() { "Thank you" } else { "Buy" };
///     rsx! { Button { onclick: move |_| buy.run(7), "{label}" } }
/// }
///
/// let mut page = TestPage::new(buy);
/// page.click();
/// assert_eq!(page.text_after_reply(), "Thank you");
/// ```
#[track_caller]
pub fn use_mutation<I: 'static, E: Endpoint>(
    mutation: impl Fn(I) -> Mutation<E> + 'static,
) -> UseMutation<I, E> {
    let client = use_client::<E::Api>();
    let last = use_hook(|| Signal::new(None));
    let state = use_live(scope_of(&client), Call::selector(last.read().as_ref()));
    let run: Rc<dyn Fn(I)> = Rc::new(move |input| {
        // `set` needs `&mut`, which an `Fn` closure has only to a copy of the signal's handle.
        let mut last = last;
        last.set(Some(client.mutate(mutation(input))));
    });
    // `mutation` may capture props, so the handle always calls the closure of the latest render.
    let mut latest = use_hook(|| CopyValue::new(run.clone()));
    latest.set(run);
    UseMutation { state, run: latest }
}

/// A `Copy` handle to a component's mutation, from [`use_mutation`]. A handler sends it with
/// [`run`](Self::run), and the view follows it with [`state`](Self::state).
///
/// ```
#[doc = include_str!("example.txt")]
/// fn buy() -> Element {
///     let buy = use_mutation(ShopMutation::buy);
///     rsx! { button { disabled: buy.state().is_pending, onclick: move |_| buy.run(7), "Buy" } }
/// }
///
/// assert_eq!(TestPage::new(buy).text(), "<button>Buy</button>");
/// ```
pub struct UseMutation<I: 'static, E: Endpoint> {
    state: Memo<MutationState<E::Data, E::Error>>,
    run: CopyValue<Rc<dyn Fn(I)>>,
}

impl<I, E: Endpoint> UseMutation<I, E> {
    /// Sends the mutation that the hook makes from `input`. The request goes on when the component
    /// unmounts. To await the outcome, use the client's `mutate` instead.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn buy() -> Element {
    ///     let buy = use_mutation(ShopMutation::buy);
    ///     rsx! { Button { onclick: move |_| buy.run(7), "Buy" } }
    /// }
    ///
    /// let mut page = TestPage::new(buy);
    /// page.click();
    /// assert_eq!(page.client.activity().sending, 1);
    /// ```
    #[track_caller]
    pub fn run(&self, input: I) {
        self.run.cloned()(input);
    }

    /// Returns the status of the last call that this hook sent, with its data or its error. A
    /// component that reads it renders again when it changes.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn buy() -> Element {
    ///     let buy = use_mutation(ShopMutation::buy);
    ///     let label = if buy.state().is_pending { "Buying" } else { "Buy" };
    ///     rsx! { Button { onclick: move |_| buy.run(7), "{label}" } }
    /// }
    ///
    /// let mut page = TestPage::new(buy);
    /// page.click();
    /// assert_eq!(page.text(), "Buying");
    /// assert_eq!(page.text_after_reply(), "Buy");
    /// ```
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
