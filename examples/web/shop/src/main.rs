//! Serves the shop to this machine alone: `shop-server SITE PORT`, where `SITE` has the built page.

use axum::Router;
use axum::http::header::CONTENT_SECURITY_POLICY;
use leptos::nonce::use_nonce;
use leptos::prelude::*;
use leptos_axum::{
    LeptosRoutes, ResponseOptions, file_and_error_handler_with_context, generate_route_list,
};
use leptos_meta::MetaTags;
use shop::{App, database::Database};
use tokio::net::TcpListener;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, site, port] = &Vec::from_iter(std::env::args())[..] else {
        return Err("usage: shop-server SITE PORT".into());
    };
    let options = LeptosOptions::builder().output_name("shop").site_root(site.as_str()).build();
    let database = Database::default();
    let context = move || provide_context(database.clone());

    let page = {
        let options = options.clone();
        move || shell(options.clone())
    };
    let app = Router::new()
        .leptos_routes_with_context(&options, generate_route_list(App), context.clone(), page)
        .fallback(file_and_error_handler_with_context(context, shell))
        .with_state(options);

    let listener = TcpListener::bind(("127.0.0.1", port.parse()?)).await?;
    println!("http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}

fn shell(options: LeptosOptions) -> impl IntoView {
    allow_only_our_scripts();
    view! {
        <!DOCTYPE html>
        <html lang="en">
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <link rel="icon" href="data:," />
                <link rel="stylesheet" href="/style.css" />
                <HydrationScripts options />
                <MetaTags />
            </head>
            <body>
                <App />
            </body>
        </html>
    }
}

fn allow_only_our_scripts() {
    let nonce = use_nonce().expect("leptos_axum gives each request a nonce");
    let policy = format!(
        "default-src 'self'; img-src 'self' data:; script-src 'self' 'nonce-{nonce}' 'wasm-unsafe-eval'"
    );
    let policy = policy.parse().expect("a nonce is a valid part of a header");
    expect_context::<ResponseOptions>().insert_header(CONTENT_SECURITY_POLICY, policy);
}
