//! The shop's pages, and the small views that they share.

mod header;
mod list;
mod tea;

pub use header::Header;
pub use list::TeaList;
pub use tea::TeaPage;

use leptos::prelude::*;

#[component]
pub fn NotFound() -> impl IntoView {
    #[cfg(feature = "ssr")]
    expect_context::<leptos_axum::ResponseOptions>().set_status(axum::http::StatusCode::NOT_FOUND);

    view! {
        <h1>"Not on our shelves"</h1>
        <a href="/">"See all teas"</a>
    }
}

fn loading() -> impl IntoView {
    view! { <p class="loading">"Loading…"</p> }
}

fn problem(error: impl ToString) -> impl IntoView {
    view! { <p class="error" role="alert">{error.to_string()}</p> }
}
