//! Generated trees of Yew components, under seeded edits.

use slice_query::Client;
use slice_tests_ui_state::Rng;
use slice_tests_ui_state::tree::*;
use slice_yew::query::{UseQuery, use_query_with};
use slice_yew::{StoreProvider, use_store};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use wasm_bindgen::prelude::*;
use yew::prelude::*;
use yew::suspense::use_future_with;

type Note = UseQuery<fn(Notes, u32) -> Result<u32, String>>;

thread_local! {
    /// What each node that was ever drawn has given out: a way to render it again, and its query.
    static HANDLES: RefCell<BTreeMap<u32, (UseForceUpdateHandle, Note)>> = RefCell::default();
    /// The next list takes so long that Yew leaves the rest of its work for a timer.
    static IS_SLOW: Cell<bool> = const { Cell::new(false) };
}

#[derive(PartialEq, Properties)]
struct AppProps {
    trial: Trial,
}

#[component]
fn App(AppProps { trial }: &AppProps) -> Html {
    html! {
        <StoreProvider<Forest> store={trial.store.clone()}>
            <ContextProvider<Client<Notes>> context={trial.client.clone()}>
                <Node id={ROOT} seed={trial.seed} />
            </ContextProvider<Client<Notes>>>
        </StoreProvider<Forest>>
    }
}

#[derive(Clone, PartialEq, Properties)]
struct NodeProps {
    id: u32,
    seed: u64,
}

fn rows(ids: &[u32], seed: u64) -> Html {
    if IS_SLOW.take() {
        let until = js_sys::Date::now() + 17.;
        while js_sys::Date::now() < until {}
    }
    html! { for &id in ids { <Node key={id} {id} {seed} /> } }
}

#[component]
fn Node(props: &NodeProps) -> Html {
    let (&NodeProps { id, seed }, store) = (props, use_store::<Forest>());
    let value = store.select(move |tree: &Tree| tree.value(id));
    let children = store.select(move |tree: &Tree| tree.children(id));
    let first = children.first().copied();
    let first = store.select(move |tree: &Tree| tree.first_value(first));
    let handles = (use_force_update(), use_query_with(NotesQuery::note(id), polled()));
    HANDLES.with_borrow_mut(|all| all.insert(id, handles));

    let memo = use_memo(children.clone(), |ids| rows(ids, seed));
    let copy = use_state_eq(|| children.clone());
    let setter = copy.setter();
    use_effect_with(children.clone(), move |ids| setter.set(ids.clone()));
    let list = match Route::of(id, seed) {
        Route::Direct => rows(&children, seed),
        Route::ThroughMemo => (*memo).clone(),
        Route::ThroughComponents => html! { <Card><Card>{rows(&children, seed)}</Card></Card> },
        Route::ThroughEffect => rows(&copy, seed),
        Route::Suspending => html! { <Suspense><SlowList ..props.clone() /></Suspense> },
    };
    html! { <div>{label(id, value, first)}{list}</div> }
}

#[derive(PartialEq, Properties)]
struct CardProps {
    children: Html,
}

#[component]
fn Card(props: &CardProps) -> Html {
    html! { <div>{props.children.clone()}</div> }
}

#[component]
fn SlowList(&NodeProps { id, seed }: &NodeProps) -> HtmlResult {
    let ids = use_store::<Forest>().select(move |tree: &Tree| tree.children(id));
    use_future_with(ids.clone(), |_| next_task())?;
    Ok(html! { <div>{rows(&ids, seed)}</div> })
}

/// Lets the page run all that is due.
pub async fn next_task() {
    gloo_timers::future::TimeoutFuture::new(0).await;
}

/// Waits until `is_done` says so, or for so long that it never will.
pub async fn until(is_done: impl Fn() -> bool) {
    for _ in 0..1000 {
        next_task().await;
        if is_done() {
            return;
        }
    }
}

/// What first goes wrong in the tree of this seed.
#[wasm_bindgen]
pub async fn yew_tree_fault(seed: u32) -> Option<String> {
    console_error_panic_hook::set_once();
    let (trial, rng) = (Trial::new(seed.into(), 12), &mut Rng::with_seed(seed.into()));
    let body = leptos::prelude::document().body().unwrap();
    let shown = || body.text_content().unwrap();
    let app = yew::Renderer::<App>::with_props(AppProps { trial: trial.clone() }).render();
    for step in 0..25 {
        until(|| shown() == trial.text()).await;
        if (shown(), trial.faults()) != (trial.text(), 0) {
            return Some(format!(
                "step {step}: {} faults; {} for {}",
                trial.faults(),
                shown(),
                trial.text()
            ));
        }
        if rng.bool() {
            HANDLES.with_borrow(|handles| handles[&trial.any_node(rng)].0.force_update());
        }
        IS_SLOW.set(rng.u8(..4) == 0);
        (0..rng.u8(1..4)).for_each(|_| trial.edit(rng));
    }

    until(|| shown() == trial.text() && trial.subscribed() == trial.ids()).await;
    let while_mounted = trial.subscribed();
    app.destroy();
    until(|| trial.subscribed().is_empty()).await;
    let left = trial.subscribed();
    HANDLES.take();
    (while_mounted != trial.ids() || !left.is_empty()).then(|| {
        format!("subscribed to {while_mounted:?} for {:?}, and then to {left:?}", trial.ids())
    })
}
