use crate::support::{mount, run_until_idle};
use dioxus::prelude::*;
use slice_dioxus::query::{use_client, use_client_provider, use_mutation, use_query};
use slice_dioxus::use_scope;
use slice_query::{Activity, Client};
use slice_tests_ui_state::outage::*;
use std::cell::RefCell;

thread_local!(static HANDLES: RefCell<Option<Handles>> = const { RefCell::new(None) });

fn app(client: Client<Kiosk>) -> Element {
    use_client_provider(|| client);
    rsx! { Status {} Price {} }
}

#[component]
fn Status() -> Element {
    let (price, reprice) = (use_query(KioskQuery::price()), use_mutation(KioskMutation::reprice));
    let activity = use_scope(use_client::<Kiosk>().scope().unwrap()).select(Activity::of::<Kiosk>);
    HANDLES.set(Some(Handles {
        fetch: Box::new(move || price.fetch()),
        restart: Box::new(move || price.restart()),
        reprice: Box::new(move |price| reprice.run(price)),
    }));
    rsx! { {status(price.state(), reprice.state(), activity())} }
}

#[component]
fn Price() -> Element {
    note_render(use_query(KioskQuery::price()).data());
    rsx! {}
}

#[test]
fn the_query_hooks_show_each_stage_of_a_network_outage() {
    let mut story = Story::open();
    let mut dom = mount(app, story.client.clone());
    run_until_idle(&mut dom);
    let handles = HANDLES.take().unwrap();
    while dom.in_scope(ScopeId::ROOT, || story.play(&handles)).is_some() {
        story.check(&run_until_idle(&mut dom));
    }
}
