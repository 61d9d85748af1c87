//! The page of one tea, with the visitor's note on it.

use super::{NotFound, loading, problem};
use crate::api::{ShopMutation, ShopQuery};
use crate::model::ShopError;
use crate::state::{BasketAction, State};
use leptos::either::EitherOf3;
use leptos::{ev::SubmitEvent, prelude::*};
use leptos_meta::Title;
use leptos_router::hooks::use_params_map;
use slice_leptos::query::{use_mutation, use_suspense_query};
use slice_leptos::use_store;

#[component]
pub fn TeaPage() -> impl IntoView {
    let (store, params) = (use_store::<State>(), use_params_map());
    // No tea has the id 0, so an address without a number is not found either.
    let id =
        Memo::new(move |_| params.read().get("id").and_then(|id| id.parse().ok()).unwrap_or(0));
    let tea = use_suspense_query(move || ShopQuery::tea(id.get()));

    let details = move || {
        tea.get().map(|found| match found {
            Ok(found) => EitherOf3::A(view! {
                <Title text=found.name.clone() />
                <h1>{found.name.clone()}</h1>
                <p>{found.description.clone()}</p>
                <button on:click=move |_| store.dispatch(BasketAction::add(id.get()))>
                    "Add a tin for " {found.price()}
                </button>
                <h2>"Your note"</h2>
                <blockquote class:saving=move || tea.state().is_optimistic>
                    {found.note.clone().unwrap_or_else(|| "None yet.".into())}
                </blockquote>
            }),
            Err(error) if matches!(error.failure(), Some(ShopError::NoSuchTea)) => {
                EitherOf3::B(NotFound)
            }
            Err(error) => EitherOf3::C(problem(error)),
        })
    };

    view! {
        <Suspense fallback=loading>
            {details}
            <Show when=move || matches!(tea.get(), Some(Ok(_)))>
                <NoteForm id />
            </Show>
        </Suspense>
    }
}

#[component]
fn NoteForm(id: Memo<u32>) -> impl IntoView {
    let text = RwSignal::new(String::new());
    let save = use_mutation(move |note: String| ShopMutation::save_note(id.get(), &note));
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        save.run(text.get());
    };

    view! {
        <form on:submit=submit>
            <input aria-label="Your note" placeholder="How do you brew it?" bind:value=text />
            <button>"Save"</button>
        </form>
        {move || save.state().error.map(problem)}
    }
}
