//! What every app has round its pages: a document, a title, and a router with a few links.

use leptos::prelude::*;
use leptos_meta::{MetaTags, Title, provide_meta_context};
use leptos_router::components::{A, Route, Router, Routes};
use leptos_router::path;

pub fn around<V: IntoView + 'static>(page: fn(u32) -> V, rows: u32) -> impl IntoView {
    provide_meta_context();
    let options = LeptosOptions::builder().output_name("shop").build();
    view! {
        <!DOCTYPE html>
        <html lang="en">
            <head>
                <meta charset="utf-8" />
                <HydrationScripts options />
                <MetaTags />
            </head>
            <body>
                <Title text="Shop" />
                <Router>
                    <nav><A href="/">"Items"</A><A href="/about">"About"</A></nav>
                    <Routes fallback=|| "Not found">
                        <Route path=path!("/") view=move || page(rows) />
                        <Route path=path!("/about") view=|| "A shop" />
                    </Routes>
                </Router>
            </body>
        </html>
    }
}
