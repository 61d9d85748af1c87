//! Pages that suspend. `tests/browser` has them on Dioxus's own server and through hydration.

use crate::support::{mount, run_until_idle};
use dioxus::prelude::*;
use slice_dioxus::query::{use_client, use_client_provider, use_query_with, use_suspense_query};
use slice_dioxus::{provide_store, use_scope, use_store};
use slice_query::Options;
use slice_runtime::Store;
use slice_tests_ui_state::suspended::*;
use slice_tests_ui_state::{Counter, CounterAction, World, oneshot};
use std::task::{Context, Waker};
use std::{cell::Cell, pin::pin, rc::Rc, time::Duration};

static ITEM: GlobalSignal<usize> = Signal::global(|| 1);

#[component]
fn Price() -> Element {
    let price = use_suspense_query(StallQuery::price(ITEM()))?.get();
    rsx! { {label(price)} }
}

fn price_page(page: Page) -> Element {
    use_client_provider(|| page.client);
    rsx! { SuspenseBoundary { fallback: |_| rsx! { "waiting" }, Price {} } }
}

#[test]
fn a_boundary_waits_only_while_the_query_has_nothing_to_show() {
    let page = Page::open();
    let mut dom = mount(price_page, page.clone());
    for (number, (scene, expected)) in STORY.into_iter().enumerate() {
        page.play(scene, |item| dom.in_scope(ScopeId::ROOT, || *ITEM.write() = item));
        assert_eq!(run_until_idle(&mut dom), expected, "scene {number}");
    }
}

#[test]
fn the_old_children_of_a_component_that_waits_run_no_selector() {
    #[component]
    fn List() -> Element {
        let price = use_suspense_query(StallQuery::price(1))?.get()?;
        rsx! { Row { price: *price } }
    }

    #[component]
    fn Row(price: u32) -> Element {
        let cache = use_scope(use_client::<Stall>().scope().unwrap());
        let cached = cache.select(move |cache: &StallCache| price + cached_price(cache, 1));
        rsx! { "{cached}" }
    }

    let root = |page: Page| {
        use_client_provider(|| page.client);
        rsx! { SuspenseBoundary { fallback: |_| rsx! { "waiting" }, List {} } }
    };
    let page = Page::open();
    let mut dom = mount(root, page.clone());
    for _ in 0..2 {
        assert_eq!(run_until_idle(&mut dom), "waiting");
        page.wait();
        assert_eq!(run_until_idle(&mut dom), "20");
        page.client.reset();
    }
    assert_eq!(MISSES.get(), 0);
}

#[test]
fn a_server_waits_for_a_query_without_polling_it() {
    let root = |page: Page| {
        let content = price_page(page);
        use_query_with(StallQuery::price(1), Options::default().poll(Duration::from_millis(1)));
        content
    };
    let page = Page::open();
    let mut dom = mount(root, page.clone());
    let context = &mut Context::from_waker(Waker::noop());
    assert!(pin!(dom.wait_for_suspense()).poll(context).is_pending());
    page.wait();
    assert!(pin!(dom.wait_for_suspense()).poll(context).is_ready());
    assert_eq!(dioxus_ssr::render(&dom), "10");
    page.wait();
    assert!(!page.client.scope().unwrap().select(StallQuery::price(1).state()).is_fetching);
}

/// Dioxus mixes two pages up if each has more than 32 tasks, or renders more than 32 components again.
#[test]
fn two_long_pages_on_one_thread_come_out_whole() {
    type Go = Rc<Cell<Option<oneshot::Receiver<i64>>>>;

    #[component]
    fn Row() -> Element {
        let value = use_store::<World>().select(Counter::value);
        rsx! { "{value};" }
    }

    #[component]
    fn Slow() -> Element {
        let (store, go) = (use_store::<World>(), use_context::<Go>());
        use_resource(move || {
            let go = go.take().unwrap();
            async move { store.dispatch(CounterAction::add(go.await.unwrap())) }
        })
        .suspend()?;
        rsx! { "slow" }
    }

    let root = |go: Go| {
        provide_store(Store::<World>::default());
        use_context_provider(|| go);
        rsx! { for _ in 0..70 { Row {} } SuspenseBoundary { fallback: |_| rsx! {}, Slow {} } }
    };
    let (senders, mut pages): (Vec<_>, Vec<_>) = (0..2)
        .map(|_| {
            let (sender, receiver) = oneshot::channel();
            let page = async move {
                let mut dom = mount(root, Rc::new(Some(receiver).into()));
                dom.wait_for_suspense().await;
                dioxus_ssr::render(&dom)
            };
            (sender, Box::pin(page))
        })
        .unzip();
    let context = &mut Context::from_waker(Waker::noop());
    for _ in 0..10 {
        assert!(pages.iter_mut().all(|page| page.as_mut().poll(context).is_pending()));
    }
    senders.into_iter().zip(1..).for_each(|(sender, id)| sender.send(id).unwrap());
    let mut done = [None, None];
    while done.contains(&None) {
        for (page, done) in pages.iter_mut().zip(&mut done).filter(|(_, done)| done.is_none()) {
            if let std::task::Poll::Ready(html) = page.as_mut().poll(context) {
                *done = Some(html);
            }
        }
    }
    assert_eq!(done, [1, 2].map(|id| Some(format!("{id};").repeat(70) + "slow")));
}
