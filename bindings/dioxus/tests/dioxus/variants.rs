use crate::support::{mount, run_until_idle};
use dioxus::prelude::*;
use slice_dioxus::{provide_store, use_scope};
use slice_runtime::{Scope, Store};
use slice_tests_ui_state::pages::*;

fn app(store: Store<Page>) -> Element {
    let store = provide_store(store);
    let (is_home, home) = (store.select(Page::is_home), store.scope_at(PageFields::home()));
    rsx! { if is_home() { HomePage { home } } else { "away" } }
}

#[component]
fn HomePage(home: Scope<Home>) -> Element {
    let count = use_scope(home).select(Home::count);
    rsx! { "{count}" }
}

#[test]
fn a_component_is_mounted_only_while_the_state_is_its_variant() {
    let store = store();
    let mut dom = mount(app, store.clone());
    for (actions, shown) in story() {
        actions.into_iter().for_each(|action| store.dispatch(action));
        assert_eq!(run_until_idle(&mut dom), shown);
    }
}
