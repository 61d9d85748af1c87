//! Pages that a server has to wait for. `tests/browser` has them through hydration.

use slice_query::{Client, Options};
use slice_tests_ui_state::suspended::{Page, Stall, StallQuery, label};
use slice_yew::query::{use_query_with, use_suspense_query};
use std::time::Duration;
use yew::LocalServerRenderer;
use yew::prelude::*;

#[derive(PartialEq, Properties)]
struct Props {
    client: Client<Stall>,
}

#[component]
fn App(props: &Props) -> Html {
    html! {
        <ContextProvider<Client<Stall>> context={props.client.clone()}>
            <Suspense><Prices /></Suspense>
        </ContextProvider<Client<Stall>>>
    }
}

#[component]
fn Prices() -> HtmlResult {
    use_query_with(StallQuery::price(1), Options::default().poll(Duration::from_millis(1)));
    let first = use_suspense_query(StallQuery::price(1))?.get();
    let second = use_suspense_query(StallQuery::price(0))?.get();
    Ok(html! { {format!("{}, {}", label(first), label(second))} })
}

#[tokio::test]
async fn a_server_waits_for_each_query_without_polling_it() {
    let page = Page::open();
    let render = LocalServerRenderer::<App>::with_props(Props { client: page.client.clone() });
    let answer = async {
        loop {
            tokio::task::yield_now().await;
            page.wait();
            let first = page.client.scope().unwrap().select(StallQuery::price(1).state());
            assert!(first.data.is_none() || !first.is_fetching, "the server polls");
        }
    };
    let html = tokio::task::LocalSet::new()
        .run_until(async {
            tokio::select! {
                html = render.hydratable(false).render() => html,
                () = answer => unreachable!(),
            }
        })
        .await;
    assert!(html.starts_with("10, sold out<"), "{html}");
}
