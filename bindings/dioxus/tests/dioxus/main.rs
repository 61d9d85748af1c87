//! The bindings on a `VirtualDom`. `tests/browser` has them in a real page.

mod outage;
mod page;
mod selecting;
mod support;
mod suspense;
mod trees;
mod variants;

use dioxus::core::NoOpMutations;
use dioxus::prelude::*;
use slice_dioxus::{provide_store, use_scope, use_store};
use slice_runtime::entities::by_id;
use slice_runtime::{Scope, Store, effects::Status};
use slice_tests_ui_state::*;
use std::{cell::Cell, rc::Rc, sync::Barrier};

fn mount<P: Clone + 'static>(root: fn(P) -> Element, props: P) -> VirtualDom {
    let mut dom = VirtualDom::new_with_props(root, props);
    dom.rebuild_in_place();
    dom
}

/// The page's text, once all work is done.
fn settled(dom: &mut VirtualDom) -> String {
    (0..3).for_each(|_| dom.render_immediate(&mut NoOpMutations));
    let html = dioxus_ssr::render(dom);
    html.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text)).collect()
}

#[test]
fn each_step_renders_exactly_the_components_that_changed() {
    for seed in 0..30 {
        let (store, rng, mut earlier) =
            (Store::default(), &mut Rng::with_seed(seed), World::default());
        let (mut dom, mut before) = (mount(page::page, store.clone()), Vec::new());
        for number in 0..200 {
            assert_eq!(settled(&mut dom), store.read(text), "seed {seed}, step {number}");
            let after = store.read(World::shown);
            assert_eq!(rendered(), changed(&before, &after), "seed {seed}, step {number}");
            before = after;
            (0..rng.u8(1..3)).for_each(|_| step(&store, rng, &mut earlier));
        }
    }
}

#[test]
fn a_selector_runs_again_when_its_prop_its_signal_or_its_scope_changes() {
    static ID: GlobalSignal<u32> = Signal::global(|| 1);

    #[component]
    fn Child(id: u32, signal: ReadSignal<u32>, tab: Scope<Tab>) -> Element {
        let store = use_store::<World>();
        let by_prop = store.select(by_id(Rows::list, id))().unwrap().value;
        let by_signal = store.select(move |rows: &Rows| rows.value_of(signal()));
        let by_scope = use_scope(tab).select(Tab::value);
        rsx! { {render("child", format!("{by_prop} {by_signal} {by_scope}"))} }
    }

    let store = Store::<World>::default();
    store.dispatch_all([RowsAction::set(1, 10), RowsAction::set(2, 20)]);
    store.dispatch_all([
        Tabs::at(1).insert(),
        Tabs::at(2).insert(),
        Tabs::at(2).action(TabAction::set(5)),
    ]);
    let root = |store| {
        let tab = provide_store::<World>(store).scope_at(Tabs::at(ID()));
        rsx! { Child { id: ID(), signal: ID.signal(), tab } }
    };
    let mut dom = mount(root, store.clone());
    assert_eq!(settled(&mut dom), "child=10 10 0;");
    dom.in_scope(ScopeId::ROOT, || *ID.write() = 2);
    assert_eq!(settled(&mut dom), "child=20 20 5;");
    store.dispatch(RowsAction::set(1, 11));
    settled(&mut dom);
    assert_eq!(rendered().len(), 2);
    store.dispatch(RowsAction::set(2, 21));
    store.dispatch(Tabs::at(2).remove());
    assert_eq!(settled(&mut dom), "child=21 21 5;");
}

#[test]
fn a_dispatch_may_borrow_the_value_that_it_changes() {
    let root = |store| {
        let store = provide_store::<World>(store);
        let value = store.select(Counter::value);
        use_effect(move || {
            if *value.read() < 7 {
                store.dispatch(CounterAction::add(*value.read() + 1));
            }
        });
        rsx! { "{value}" }
    };
    let mut dom = mount(root, Store::default());
    let mut waiting = std::task::Context::from_waker(std::task::Waker::noop());
    for _ in 0..10 {
        _ = std::pin::pin!(dom.wait_for_work()).poll(&mut waiting);
        settled(&mut dom);
    }
    assert_eq!(settled(&mut dom), "7");
}

#[test]
fn no_dispatch_from_another_thread_is_lost() {
    let (store, turn) = (Store::<World>::default(), Barrier::new(2));
    let mut stale = 0;
    std::thread::scope(|threads| {
        threads.spawn(|| {
            for _ in 0..1000 {
                turn.wait();
                (0..3).for_each(|_| store.dispatch(CounterAction::add(1)));
                turn.wait();
            }
        });
        for _ in 0..1000 {
            turn.wait();
            let mut dom = mount(page::page, store.clone());
            settled(&mut dom);
            turn.wait();
            stale += usize::from(settled(&mut dom) != store.read(text));
        }
    });
    assert_eq!(stale, 0);
}

#[test]
fn the_caller_chooses_whether_a_run_outlives_its_component() {
    type Reply = Rc<Cell<Option<oneshot::Receiver<String>>>>;

    #[component]
    fn Fetcher() -> Element {
        let (store, (reply, is_scoped)) = (use_store::<World>(), use_context::<(Reply, bool)>());
        use_hook(|| {
            let thunk = CounterAction::fetch(reply.take().unwrap());
            if is_scoped { store.spawn_scoped(thunk) } else { store.spawn(thunk) }
        });
        rsx! {}
    }

    for (is_scoped, end) in [(false, Status::Ready("tea".into())), (true, Status::Idle)] {
        let (store, (reply, receiver)) = (Store::<World>::default(), oneshot::channel());
        let root = |(store, context): (Store<World>, (Reply, bool))| {
            use_context_provider(|| context);
            let value = provide_store(store).select(Counter::value);
            rsx! { if value() == 0 { Fetcher {} } }
        };
        let mut dom = mount(root, (store.clone(), (Rc::new(Some(receiver).into()), is_scoped)));
        assert_eq!(store.snapshot().counter.reply, Status::Loading);
        store.dispatch(CounterAction::add(1));
        settled(&mut dom);
        _ = reply.send("tea".into());
        settled(&mut dom);
        assert_eq!(store.snapshot().counter.reply, end);
    }
}

#[test]
fn each_server_request_has_a_store_that_lives_only_for_that_request() {
    let requests = [1, 2, 3].map(|request| {
        let store = Store::<World>::default();
        store.dispatch(RowsAction::set(request, request));
        (store.read(text), store.downgrade(), mount(page::page, store))
    });
    for (text, store, mut dom) in requests {
        assert_eq!(settled(&mut dom), text);
        drop(dom);
        assert!(store.upgrade().is_none());
    }
}

#[test]
fn the_query_hooks_follow_their_arguments_for_as_long_as_they_are_mounted() {
    use slice_dioxus::query::{use_client_provider, use_mutation, use_query};
    use slice_tests_ui_state::shop::*;

    type Play = Rc<Cell<Option<Callback<Scene>>>>;

    let ((client, simulation), play) = (open(), Play::default());
    let root = |(client, play): (slice_query::Client<Shop>, Play)| {
        use_client_provider(|| client);
        let mut item = use_signal(|| None);
        let (price, shown) = (use_query(item().map(ShopQuery::price)), item());
        let reprice = use_mutation(move |price| ShopMutation::reprice(shown.unwrap(), price));
        play.set(Some(use_callback(move |scene| match scene {
            Scene::Show(next) => item.set(next),
            Scene::Reprice(price) => reprice.run(price),
            Scene::Refetch => price.refetch(),
            Scene::Wait => {}
        })));
        rsx! { {label(price.state(), reprice.state())} }
    };
    let mut dom = mount(root, (client.clone(), play.clone()));
    for (scene, expected) in STORY {
        match scene {
            Scene::Wait => wait(&simulation),
            scene => play.get().unwrap().call(scene),
        }
        assert_eq!(settled(&mut dom), expected);
    }
    drop(dom);
    assert!(is_released(&client, &simulation));
}
