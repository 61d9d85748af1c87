use dioxus::core::NoOpMutations;
use dioxus::prelude::*;
use std::task::{Context, Waker};

pub fn mount<P: Clone + 'static>(root: fn(P) -> Element, props: P) -> VirtualDom {
    let mut dom = VirtualDom::new_with_props(root, props);
    dom.rebuild_in_place();
    dom
}

/// Runs a renderer's loop until it would sleep, and gives the page.
pub fn run_until_idle(dom: &mut VirtualDom) -> String {
    let mut context = Context::from_waker(Waker::noop());
    loop {
        if std::pin::pin!(dom.wait_for_work()).poll(&mut context).is_pending() {
            return dioxus_ssr::render(dom);
        }
        dom.render_immediate(&mut NoOpMutations);
    }
}
