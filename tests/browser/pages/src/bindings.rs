//! Starts a framework on the server's page, and changes its state step by step.

use crate::{dioxus_page, leptos_page, yew_page};
use slice_runtime::Store;
use slice_tests_ui_state::{
    Counter, CounterAction, Rng, World, changed, oneshot, rendered, step, text,
};
use slice_yew::{StoreProvider, StoreProviderProps, use_store};
use wasm_bindgen::prelude::*;
use yew::prelude::*;

#[wasm_bindgen]
pub struct Page {
    store: Store<World>,
    rng: Rng,
    earlier: World,
    before: Vec<(String, String)>,
}

#[wasm_bindgen]
impl Page {
    #[wasm_bindgen(constructor)]
    pub fn new(framework: &str) -> Self {
        console_error_panic_hook::set_once();
        let store = Store::new(slice_web::page_state().unwrap().unwrap());
        let (root, own) =
            (leptos::prelude::document().get_element_by_id("main").unwrap(), store.clone());
        match framework {
            "leptos" => {
                leptos::mount::hydrate_from(root.unchecked_into(), || leptos_page::page(own))
                    .forget()
            }
            "dioxus" => {
                // Adopting the server's nodes takes the data of Dioxus's own server.
                root.set_inner_html("");
                let dom = dioxus::core::VirtualDom::new_with_props(dioxus_page::page, own);
                dioxus::web::launch::launch_virtual_dom(dom, dioxus::web::Config::new());
            }
            _ => {
                _ = yew::Renderer::<StoreProvider<World>>::with_root_and_props(
                    root,
                    yew_page::page(own),
                )
                .hydrate()
            }
        }
        Self { store, rng: Rng::with_seed(1), earlier: World::default(), before: Vec::new() }
    }

    pub fn step(&mut self) {
        (0..self.rng.u8(1..3)).for_each(|_| step(&self.store, &mut self.rng, &mut self.earlier));
    }

    pub fn state(&self) -> String {
        self.store.read(serde_json::to_string).unwrap()
    }

    pub fn text(&self) -> String {
        self.store.read(text)
    }

    /// What has rendered since the last call, and what should have.
    pub fn renders(&mut self) -> Vec<String> {
        let before = std::mem::replace(&mut self.before, self.store.read(World::shown));
        vec![format!("{:?}", rendered()), format!("{:?}", changed(&before, &self.before))]
    }
}

thread_local! {
    static REPLY: std::cell::Cell<Option<oneshot::Sender<String>>> = Default::default();
}

#[derive(PartialEq, Properties)]
struct FetcherProps {
    is_scoped: bool,
}

#[component]
fn Fetcher(&FetcherProps { is_scoped }: &FetcherProps) -> Html {
    let store = use_store::<World>();
    let held = store.select(Counter::value);
    use_effect_with((), move |()| {
        let (reply, receiver) = oneshot::channel();
        let thunk = CounterAction::fetch(receiver);
        if is_scoped {
            store.spawn_scoped(thunk)
        } else {
            store.spawn(thunk)
        };
        REPLY.set(Some(reply));
    });
    html! { {held} }
}

/// Lets Yew finish its work, which takes a few turns of the event loop on a machine of any speed.
async fn settle() {
    for _ in 0..20 {
        gloo_timers::future::TimeoutFuture::new(0).await;
    }
}

/// How a run in Yew ends whose component unmounts, and whether the store is freed afterwards.
#[wasm_bindgen]
pub async fn yew_run_after_unmount(is_scoped: bool) -> String {
    let store = Store::<World>::default();
    let props =
        StoreProviderProps { store: store.clone(), children: html! { <Fetcher {is_scoped} /> } };
    let app = yew::Renderer::<StoreProvider<World>>::with_props(props).render();
    let reply = loop {
        match REPLY.take() {
            Some(reply) => break reply,
            None => settle().await,
        }
    };
    let started = store.snapshot().counter.reply;
    app.destroy();
    settle().await;
    _ = reply.send("tea".into());
    settle().await;
    let (ended, weak) = (store.snapshot().counter.reply, store.downgrade());
    drop(store);
    format!("{started:?} {ended:?} {}", weak.upgrade().is_none())
}

/// The first scene after which Yew's query hooks show something else than they should.
#[wasm_bindgen]
pub async fn yew_query_story() -> Option<String> {
    use crate::yew_price::{Page, Props};
    use slice_tests_ui_state::shop::{STORY, Scene, is_released, open, wait};

    let (client, simulation) = open();
    let props = Props { client: client.clone(), item: None, play: Default::default() };
    let body = leptos::prelude::document().body().unwrap();
    let app = yew::Renderer::<Page>::with_props(props.clone()).render();
    settle().await;
    for (scene, expected) in STORY {
        match scene {
            Scene::Wait => wait(&simulation),
            scene => { props.play.borrow().clone() }.emit(scene),
        }
        settle().await;
        if body.inner_text() != expected {
            return Some(format!("{:?}, and not {expected:?}", body.inner_text()));
        }
    }
    app.destroy();
    props.play.take();
    settle().await;
    (!is_released(&client, &simulation)).then(|| "still subscribed".into())
}
