//! The hook through which a component sends a mutation and shows its status.

use super::{scope_of, use_client};
use crate::reader::use_reader;
use slice_query::{Call, Endpoint, Mutation, MutationState};
use std::rc::Rc;
use yew::prelude::*;

/// A hook that gives a component a mutation to send from a handler, and the status of its last
/// call. `mutation` makes the request from what [`run`](UseMutation::run) is given.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Buy() -> Html {
///     let buy = use_mutation(ShopMutation::buy);
///     let label = if buy.state().is_pending { "Buying" } else { "Buy" };
///     html! { <Button onclick={move |_| buy.run(7)}>{label}</Button> }
/// }
///
/// let page = TestPage::new(html! { <Buy /> });
/// page.click();
/// assert_eq!(page.client.activity().sending, 1);
/// ```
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
    // A callback may outlive the component. It holds the last call weakly, so that it does not keep
    // that call in the cache.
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

/// A component's mutation as it was at this render, from [`use_mutation`]. A handler sends it with
/// [`run`](Self::run), and the view follows it with [`state`](Self::state).
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Buy() -> Html {
///     let buy = use_mutation(ShopMutation::buy);
///     let disabled = buy.state().is_pending;
///     html! { <button {disabled} onclick={move |_| buy.run(7)}>{"Buy"}</button> }
/// }
///
/// assert_eq!(TestPage::new(html! { <Buy /> }).text(), "<button>Buy</button>");
/// ```
pub struct UseMutation<I, E: Endpoint> {
    state: MutationState<E::Data, E::Error>,
    run: Callback<I>,
}

impl<I, E: Endpoint> UseMutation<I, E> {
    /// Sends the mutation that the hook makes from `input`. The request goes on when the component
    /// unmounts. To await the outcome, use the client's `mutate` instead.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn BuyBoth() -> Html {
    ///     let buy = use_mutation(ShopMutation::buy);
    ///     let onclick = move |_| {
    ///         buy.run(7);
    ///         buy.run(8);
    ///     };
    ///     html! { <Button {onclick}>{"Buy both"}</Button> }
    /// }
    ///
    /// let page = TestPage::new(html! { <BuyBoth /> });
    /// page.click();
    /// assert_eq!(page.client.activity().sending, 2);
    /// ```
    pub fn run(&self, input: I) {
        self.run.emit(input);
    }

    /// Returns a Yew callback that sends the mutation, with the callback's event as its input. Give
    /// it to an element or to a child component.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Buy() -> Html {
    ///     let buy = use_mutation(|_event| ShopMutation::buy(7));
    ///     html! { <Button onclick={buy.callback()}>{"Buy"}</Button> }
    /// }
    ///
    /// let page = TestPage::new(html! { <Buy /> });
    /// page.click();
    /// assert_eq!(page.client.activity().sending, 1);
    /// ```
    pub fn callback(&self) -> Callback<I> {
        self.run.clone()
    }

    /// Returns the status of the last call that this hook sent, with its data or its error. The
    /// component renders again when that changes.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Buy() -> Html {
    ///     let buy = use_mutation(|_event| ShopMutation::buy(7));
    ///     let label = match buy.state() {
    ///         state if state.is_pending => "Buying",
    ///         state if state.error.is_some() => "Try again",
    ///         _ => "Buy",
    ///     };
    ///     html! { <Button onclick={buy.callback()}>{label}</Button> }
    /// }
    ///
    /// assert_eq!(TestPage::new(html! { <Buy /> }).text(), "Buy");
    /// ```
    pub fn state(&self) -> MutationState<E::Data, E::Error> {
        self.state.clone()
    }
}

impl<I, E: Endpoint> Clone for UseMutation<I, E> {
    fn clone(&self) -> Self {
        Self { state: self.state(), run: self.callback() }
    }
}
