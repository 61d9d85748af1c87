//! One page, written twice: a visitor's name, one item, and a list, each under its own boundary.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use slice_leptos::query::use_suspense_query;
use slice_leptos::{AppSetup, provide_app};
use slice_query::api;
use slice_runtime::Store;

#[derive(Clone, Serialize, Deserialize)]
struct Item {
    id: u32,
    name: String,
    cents: u32,
}

impl Item {
    fn new(id: u32) -> Self {
        Self { id, name: format!("The item with the number {id}"), cents: id * 35 }
    }
}

/// Each endpoint waits once, and takes no time, so that only the page's own work is timed.
struct Shop;

#[api(serde)]
impl Shop {
    #[query]
    async fn visitor(&self) -> Result<String, String> {
        tokio::task::yield_now().await;
        Ok("a visitor".into())
    }

    #[query]
    async fn item(&self, id: u32) -> Result<Item, String> {
        tokio::task::yield_now().await;
        Ok(Item::new(id))
    }

    #[query]
    async fn items(&self, count: u32) -> Result<Vec<Item>, String> {
        tokio::task::yield_now().await;
        Ok((0..count).map(Item::new).collect())
    }
}

fn row(item: &Item) -> impl IntoView + use<> {
    view! { <li><a href=format!("/items/{}", item.id)>{item.name.clone()}</a>{item.cents}</li> }
}

fn page<A: IntoView + 'static, B: IntoView + 'static, C: IntoView + 'static>(
    visitor: impl Fn() -> Option<A> + Send + 'static,
    item: impl Fn() -> Option<B> + Send + 'static,
    items: impl Fn() -> Option<C> + Send + 'static,
) -> impl IntoView {
    view! {
        <header><Suspense>{visitor}</Suspense></header>
        <main>
            <ul><Suspense>{item}</Suspense></ul>
            <ul><Suspense>{items}</Suspense></ul>
        </main>
    }
}

pub fn on_resources(rows: u32) -> impl IntoView {
    let visitor = Resource::new(|| (), |()| Shop.visitor());
    let item = Resource::new(|| 7, |id| Shop.item(id));
    let items = Resource::new(move || rows, |rows| Shop.items(rows));
    page(
        move || visitor.get()?.ok(),
        move || Some(row(item.read().as_ref()?.as_ref().ok()?)),
        move || Some(items.read().as_ref()?.as_ref().ok()?.iter().map(row).collect_view()),
    )
}

pub fn on_a_store(rows: u32) -> impl IntoView {
    provide_app(AppSetup::new(Store::new(ShopCache::default())).api(Shop));
    let visitor = use_suspense_query(ShopQuery::visitor);
    let item = use_suspense_query(|| ShopQuery::item(7));
    let items = use_suspense_query(move || ShopQuery::items(rows));
    page(
        move || Some(visitor.get()?.ok()?.to_string()),
        move || Some(row(&*item.get()?.ok()?)),
        move || Some(items.get()?.ok()?.iter().map(row).collect_view()),
    )
}
