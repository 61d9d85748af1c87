//! The list of teas, with a search box.

use super::{loading, problem};
use crate::api::ShopQuery;
use crate::model::Tea;
use crate::state::{Search, SearchAction, State, is_found};
use leptos::either::Either;
use leptos::prelude::*;
use slice_leptos::{query::use_suspense_query, use_store};

#[component]
pub fn TeaList() -> impl IntoView {
    let (search, set_search) = use_store::<State>().bind(Search::text, SearchAction::typed);
    let teas = use_suspense_query(ShopQuery::teas);
    let list = move || {
        teas.get().map(|teas| match teas {
            Ok(teas) => {
                let search = search.get();
                let found = teas.iter().filter(|tea| is_found(tea, &search));
                Either::Left(view! { <ul>{found.cloned().map(row).collect_view()}</ul> })
            }
            Err(error) => Either::Right(problem(error)),
        })
    };

    view! {
        <h1>"Our teas"</h1>
        <input type="search" aria-label="Search" placeholder="Search" bind:value=(search, set_search) />
        <Suspense fallback=loading>{list}</Suspense>
    }
}

fn row(tea: Tea) -> impl IntoView {
    let price = tea.price();
    view! {
        <li>
            <a href=format!("/teas/{}", tea.id)>{tea.name}</a>
            {tea.note.map(|note| view! { <q>{note}</q> })}
            <span class="price">{price}</span>
        </li>
    }
}
