//! Prints the body of a page as a framework renders it on a server, for a state with hostile text.

#[cfg(not(target_family = "wasm"))]
fn main() {
    use leptos::prelude::{Owner, RenderHtml};
    use slice_runtime::{Store, effects::Status};
    use slice_tests_ui_state::{RowsAction, Tabs, World};

    let mut world = World::default();
    world.counter.reply =
        Status::Ready("</script><script>window.injected = true</script><!--".into());
    let store = Store::new(world);
    store.dispatch_all([RowsAction::set(1, 10), RowsAction::set(2, 20)]);
    store.dispatch(Tabs::at(1).insert());

    let html = match std::env::args().nth(1).as_deref() {
        Some("leptos") => Owner::new().with(|| pages::leptos_page::page(store.clone()).to_html()),
        Some("dioxus") => {
            let mut dom =
                dioxus::core::VirtualDom::new_with_props(pages::dioxus_page::page, store.clone());
            dom.rebuild_in_place();
            dioxus_ssr::render(&dom)
        }
        _ => {
            let props = pages::yew_page::page(store.clone());
            let renderer =
                yew::LocalServerRenderer::<slice_yew::StoreProvider<World>>::with_props(props);
            futures_executor::block_on(renderer.render())
        }
    };
    let state = store.read(slice_web::state_script).unwrap();
    print!(r#"<div id="main">{html}</div>{state}"#);
}

#[cfg(target_family = "wasm")]
fn main() {}
