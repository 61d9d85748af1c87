//! The header of every page: the basket, and the form to log in or out.

use super::problem;
use crate::api::{Shop, ShopMutation, ShopQuery};
use crate::state::{Basket, State};
use leptos::either::EitherOf3;
use leptos::{ev::SubmitEvent, prelude::*};
use slice_leptos::query::{use_client, use_mutation, use_suspense_query};
use slice_leptos::use_store;

#[component]
pub fn Header() -> impl IntoView {
    let tins = use_store::<State>().select(Basket::tins);
    let visitor = use_suspense_query(ShopQuery::visitor);
    let account = move || {
        visitor.get().map(|visitor| match visitor.as_deref() {
            Ok(Some(name)) => EitherOf3::A(view! { <LogOut name=name.clone() /> }),
            Ok(None) => EitherOf3::B(view! { <LogIn /> }),
            Err(error) => EitherOf3::C(problem(error.to_string())),
        })
    };

    view! {
        <header>
            <a href="/">"Tea shop"</a>
            <Show when=move || tins.get() != 0>
                <span id="basket">"Basket: " {tins}</span>
            </Show>
            <Suspense>{account}</Suspense>
        </header>
    }
}

#[component]
fn LogIn() -> impl IntoView {
    let name = RwSignal::new(String::new());
    let log_in = use_mutation(|name: String| ShopMutation::log_in(&name));
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        log_in.run(name.get());
    };

    view! {
        <form on:submit=submit>
            <input aria-label="Your name" placeholder="Your name" size="10" bind:value=name />
            <button disabled=move || log_in.state().is_pending>"Log in"</button>
        </form>
        {move || log_in.state().error.map(problem)}
    }
}

#[component]
fn LogOut(name: String) -> impl IntoView {
    let client = use_client::<Shop>();
    let log_out = Action::new(move |()| {
        let client = client.clone();
        async move {
            // The reset empties the cache, so that the next visitor finds nothing of this one.
            client.mutate(ShopMutation::log_out()).await.map(|_| client.reset())
        }
    });

    view! {
        <span id="visitor">{name}</span>
        <button on:click=move |_| _ = log_out.dispatch(())>"Log out"</button>
        {move || log_out.value().get()?.err().map(problem)}
    }
}
