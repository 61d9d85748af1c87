//! The server. A page's path is `/FRAMEWORK/MODE`, with `/plain` after it for the plain page. A
//! small case is at `/FRAMEWORK/case/NAME`.

use crate::backend::{self, BOOKS, visitor_of};
use crate::{dioxus_cases, dioxus_page, leptos_cases, leptos_page, yew_page};
use axum::extract::Path;
use axum::http::{HeaderMap, header::CONTENT_SECURITY_POLICY};
use axum::response::{Html, IntoResponse};
use axum::routing::{get, post};
use axum::{Json, Router};
use dioxus::server::{DioxusRouterExt, FullstackState, ServeConfig, StreamingMode};
use leptos::prelude::*;

pub const PAGES: [&str; 7] = [
    "/leptos/out-of-order",
    "/leptos/partially-blocked",
    "/leptos/in-order",
    "/leptos/async",
    "/dioxus/whole",
    "/dioxus/streamed",
    "/yew/whole",
];

fn policy(nonce: &str) -> String {
    format!("default-src 'self'; script-src 'self' 'nonce-{nonce}' 'wasm-unsafe-eval'")
}

pub fn router() -> Router {
    // This also gives Leptos its executor.
    leptos_axum::generate_route_list(|| ());
    let dioxus_api =
        Router::new().register_server_functions().with_state(FullstackState::headless());
    let mut router = Router::new()
        .merge(dioxus_api)
        .route("/leptos-api/{*name}", post(leptos_axum::handle_server_fns))
        .route("/yew-api/{question}", post(yew_answer))
        .route("/leptos/case/{name}", get(leptos_axum::render_app_to_stream(leptos_case)))
        .route("/favicon.ico", get(()))
        .route("/asked", get(asked))
        .route("/hold/{question}/{is_held}", post(hold));
    for (suffix, is_plain) in [("", false), ("/plain", true)] {
        let page = move || leptos_shell(is_plain);
        let blocked =
            leptos_axum::render_app_to_stream_with_context_and_replace_blocks(|| {}, page, true);
        let handlers = [
            get(leptos_axum::render_app_to_stream(page)),
            get(blocked),
            get(leptos_axum::render_app_to_stream_in_order(page)),
            get(leptos_axum::render_app_async(page)),
            get(FullstackState::render_handler)
                .with_state(dioxus_state(is_plain, StreamingMode::Disabled)),
            get(FullstackState::render_handler)
                .with_state(dioxus_state(is_plain, StreamingMode::OutOfOrder)),
            get(move |headers| yew_shell(headers, is_plain)),
        ];
        for (path, handler) in PAGES.into_iter().zip(handlers) {
            router = router.route(&format!("{path}{suffix}"), handler);
        }
    }
    for (name, app) in dioxus_cases::CASES {
        let config = ServeConfig::new().streaming_mode(StreamingMode::OutOfOrder);
        let handler =
            get(FullstackState::render_handler).with_state(FullstackState::new(config, app));
        router = router.route(&format!("/dioxus/case/{name}"), handler);
    }
    router
}

fn leptos_case() -> impl IntoView {
    let request = expect_context::<axum::http::request::Parts>();
    let page = leptos_cases::case(request.uri.path().rsplit('/').next().unwrap());
    view! { <!DOCTYPE html><html><head></head><body>{page}</body></html> }
}

async fn asked(headers: HeaderMap) -> impl IntoResponse {
    Json(BOOKS.borrow().asked.get(&visitor_of(&headers)).cloned().unwrap_or_default())
}

async fn hold(headers: HeaderMap, Path((question, is_held)): Path<(String, bool)>) {
    backend::hold(&visitor_of(&headers), &question, is_held);
}

fn leptos_shell(is_plain: bool) -> impl IntoView {
    let nonce = leptos::nonce::use_nonce().unwrap();
    let response = expect_context::<leptos_axum::ResponseOptions>();
    response.insert_header(CONTENT_SECURITY_POLICY, policy(&nonce).parse().unwrap());
    view! {
        <!DOCTYPE html>
        <html>
            <head>
                <meta charset="utf-8" />
            </head>
            <body><div id="main">{leptos_page::app(is_plain)}</div></body>
        </html>
    }
}

/// Dioxus gives its own scripts no nonce, so its pages have no policy.
fn dioxus_state(is_plain: bool, mode: StreamingMode) -> FullstackState {
    let app = if is_plain { dioxus_page::plain_app } else { dioxus_page::app };
    FullstackState::new(ServeConfig::new().streaming_mode(mode), app)
}

async fn yew_shell(headers: HeaderMap, is_plain: bool) -> impl IntoResponse {
    let props = yew_page::Props { visitor: visitor_of(&headers), is_plain };
    let body = yew::ServerRenderer::<yew_page::App>::with_props(|| props).render().await;
    // Yew's own way of sending a component's state fetches a `data:` address.
    let policy = policy("test") + if is_plain { "; connect-src 'self' data:" } else { "" };
    let page = format!(r#"<!DOCTYPE html><body><div id="main">{body}</div></body>"#);
    ([(CONTENT_SECURITY_POLICY, policy)], Html(page))
}

async fn yew_answer(headers: HeaderMap, Path(question): Path<String>) -> impl IntoResponse {
    Json(backend::answer(|| visitor_of(&headers), question).await)
}
