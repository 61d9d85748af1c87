//! The bindings on a server. Yew renders again only in a page, so `tests/browser` has the rest.

mod page;
mod price;
mod suspense;

use slice_runtime::Store;
use slice_tests_ui_state::*;
use slice_yew::StoreProvider;
use yew::LocalServerRenderer;

async fn served(store: Store<World>) -> String {
    let html = LocalServerRenderer::<StoreProvider<World>>::with_props(page::page(store))
        .hydratable(false)
        .render()
        .await;
    html.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect()
}

#[tokio::test]
async fn each_server_request_has_a_store_that_lives_only_for_that_request() {
    let request = |seed| async move {
        let (store, rng, mut earlier) =
            (Store::default(), &mut Rng::with_seed(seed), World::default());
        (0..40).for_each(|_| step(&store, rng, &mut earlier));
        let (expected, weak) = (store.read(text), store.downgrade());
        assert_eq!(served(store).await, expected, "seed {seed}");
        assert!(weak.upgrade().is_none());
    };
    for seed in (0..60).step_by(3) {
        tokio::join!(request(seed), request(seed + 1), request(seed + 2));
    }
}

#[tokio::test]
#[should_panic = "there is no store of `slice_tests_ui_state::World` here; put a `StoreProvider`"]
async fn a_hook_without_a_store_panics_with_the_missing_type() {
    let (store, children) = (Store::default(), page::page(Store::default()).children);
    let props = slice_yew::StoreProviderProps { store, children };
    LocalServerRenderer::<StoreProvider<Counter>>::with_props(props).render().await;
}

#[tokio::test]
async fn a_server_renders_a_cached_query_without_keeping_its_subscription() {
    let (client, simulation) = shop::open();
    client.prefetch(shop::ShopQuery::price(1));
    shop::wait(&simulation);
    let props = price::Props { client: client.clone(), item: Some(1), play: Default::default() };
    let html =
        LocalServerRenderer::<price::Page>::with_props(props).hydratable(false).render().await;
    assert_eq!(html, "10");
    assert!(shop::is_released(&client, &simulation));
}
