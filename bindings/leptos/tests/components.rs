//! What a component starts, and what wakes it.

use any_spawner::Executor;
use reactive_graph::computed::Memo;
use reactive_graph::effect::Effect;
use reactive_graph::graph::untrack;
use reactive_graph::{owner::Owner, signal::RwSignal, traits::*, wrappers::read::Signal};
use slice_leptos::query::{provide_client, use_mutation, use_query};
use slice_leptos::{provide_store, use_store};
use slice_runtime::{Store, effects::Status};
use slice_tests_ui_state::shop::{ShopMutation, ShopQuery, open, wait};
use slice_tests_ui_state::*;
use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Weak};
use std::{rc::Rc, time::Duration};

fn mount(store: &Store<World>) -> Owner {
    _ = Executor::init_futures_executor();
    let owner = Owner::new();
    owner.with(|| provide_store(store.clone()));
    owner
}

#[test]
fn a_handlers_scoped_run_ends_with_its_component_rather_than_its_button() {
    for (unmounts, end) in [(false, Status::Ready("tea".into())), (true, Status::Idle)] {
        let (store, (reply, receiver)) = (Store::default(), oneshot::channel());
        let (root, button) = (mount(&store), Rc::new(RefCell::new(None)));
        let component = root.child();
        let handle = component.with(|| {
            let (handle, button) = (use_store::<World>(), button.clone());
            let reply = handle.select(|counter: &Counter| counter.reply.clone());
            Effect::new(move || {
                reply.track();
                *button.borrow_mut() = Owner::current();
            });
            handle
        });
        Executor::poll_local();
        button.take().unwrap().with(|| handle.spawn_scoped(CounterAction::fetch(receiver)));
        Executor::poll_local();
        assert!(button.take().is_some(), "`pending` redraws the button");

        if unmounts {
            component.cleanup();
        }
        _ = reply.send("tea".into());
        Executor::poll_local();
        assert_eq!(store.snapshot().counter.reply, end);
    }
}

#[test]
fn an_effects_scoped_run_ends_when_the_effect_runs_again() {
    for is_untracked in [false, true] {
        let (store, (reply, receiver)) = (Store::default(), oneshot::channel());
        mount(&store).with(|| {
            let (handle, text) = (use_store::<World>(), RwSignal::new(1));
            let (_later_reply, later) = oneshot::channel();
            let receivers = RefCell::new(vec![later, receiver]);
            Effect::new(move || {
                text.track();
                let reply = receivers.borrow_mut().pop().unwrap();
                let start = || handle.spawn_scoped(CounterAction::fetch(reply));
                if is_untracked {
                    untrack(start)
                } else {
                    start()
                };
            });
            Executor::poll_local();
            text.set(2);
            Executor::poll_local();
            assert!(reply.is_canceled());
        });
    }
}

#[test]
fn a_query_that_nothing_reads_follows_its_signals() {
    let (client, simulation) = open();
    let cached = || {
        Executor::poll_local();
        simulation.advance(Duration::from_secs(61));
        client
            .scope()
            .unwrap()
            .read(|cache| Vec::from_iter(cache.price.iter().map(|(item, _)| *item)))
    };
    mount(&Store::default()).with(|| {
        provide_client(client.clone());
        let item = RwSignal::new(Some(1));
        use_query(move || item.get().map(ShopQuery::price));
        assert_eq!(cached(), [1]);
        item.set(Some(2));
        assert_eq!(cached(), [2]);
        item.set(None);
        assert_eq!(cached(), [0; 0]);
    });
}

#[test]
fn a_change_for_a_nested_reader_wakes_no_reader_of_the_page_around_it() {
    use reactive_graph::graph::{AnySource, AnySubscriber, ReactiveNode, Subscriber, WithObserver};

    /// Counts what an effect would be woken for, whether or not it then had to run.
    #[derive(Default)]
    struct Wakes(AtomicUsize);

    impl ReactiveNode for Wakes {
        fn mark_dirty(&self) {
            self.0.fetch_add(1, SeqCst);
        }
        fn mark_check(&self) {
            self.mark_dirty();
        }
        fn mark_subscribers_check(&self) {}
        fn update_if_necessary(&self) -> bool {
            false
        }
    }

    impl Subscriber for Wakes {
        fn add_source(&self, _: AnySource) {}
        fn clear_sources(&self, _: &AnySubscriber) {}
    }

    let (store, wakes) = (Store::default(), Arc::new(Wakes::default()));
    let page = mount(&store);
    let observer = AnySubscriber(1, Arc::downgrade(&wakes) as Weak<dyn Subscriber + Send + Sync>);
    let tabs = page.with(|| use_store::<World>().select(|tabs: &Tabs| tabs.iter().count()));
    observer.with_observer(|| tabs.get());
    let nested = page.child();
    let value = nested.with(|| use_store::<World>().select(Counter::value));

    store.dispatch(CounterAction::add(1));
    Executor::poll_local();
    assert_eq!((value.get_untracked(), wakes.0.load(SeqCst)), (1, 0));
    store.dispatch(Tabs::at(1).insert());
    assert_ne!(wakes.0.load(SeqCst), 0);
}

#[test]
fn a_handler_reads_a_nested_memo_as_it_is_after_its_dispatch() {
    let store = Store::default();
    let page = mount(&store);
    let above = page.with(|| use_store::<World>().select(Counter::value));
    page.child().with(|| {
        let (value, double) = (
            use_store::<World>().select(Counter::value),
            use_store::<World>().select(Counter::double),
        );
        let sum = Memo::new(move |_| above.get() + value.get() + double.get());
        Effect::new(move || _ = sum.get());
        for total in [4, 8] {
            Executor::poll_local();
            store.dispatch(CounterAction::add(1));
            assert_eq!(sum.get_untracked(), total);
        }
    });
}

#[test]
fn a_bound_input_is_redrawn_when_the_reducer_leaves_the_value_as_it_was() {
    mount(&Store::default()).with(|| {
        let (value, set_value) =
            use_store::<World>().bind(Counter::value, |_| CounterAction::add(0));
        Effect::new(move || _ = render("input", value.get()));
        Executor::poll_local();
        set_value.set(5);
        Executor::poll_local();
        assert_eq!(rendered(), vec![("input".into(), "0".into()); 2]);
    });
}

#[test]
fn the_query_hooks_show_each_stage_of_a_network_outage() {
    use slice_leptos::{query::use_mutation, use_scope};
    use slice_tests_ui_state::outage::*;

    let (mut story, shown) = (Story::open(), Rc::new(RefCell::new(String::new())));
    mount(&Store::default()).with(|| {
        provide_client(story.client.clone());
        let (price, reprice) = (use_query(KioskQuery::price), use_mutation(KioskMutation::reprice));
        let activity =
            use_scope(story.client.scope().unwrap()).select(slice_query::Activity::of::<Kiosk>);
        let label = shown.clone();
        Effect::new(move || {
            *label.borrow_mut() = status(price.state(), reprice.state(), activity.get())
        });
        Effect::new(move || note_render(price.data()));
        let handles = Handles {
            fetch: Box::new(move || price.fetch()),
            restart: Box::new(move || price.restart()),
            reprice: Box::new(move |price| reprice.run(price)),
        };
        Executor::poll_local();
        while story.play(&handles).is_some() {
            Executor::poll_local();
            story.check(&shown.borrow());
        }
    });
}

#[test]
fn the_query_hooks_of_a_component_that_is_gone_have_no_data() {
    let ((client, simulation), owner) = (open(), mount(&Store::default()));
    let (price, reprice) = owner.with(|| {
        provide_client(client.clone());
        (use_query(|| ShopQuery::price(1)), use_mutation(|price| ShopMutation::reprice(1, price)))
    });
    wait(&simulation);
    reprice.run(5);
    assert!(price.data().is_some() && reprice.state().is_pending);
    owner.cleanup();
    assert!(price.data().is_none() && price.state().is_loading() && !reprice.state().is_pending);
}

#[test]
fn a_component_that_is_dropped_as_its_thread_ends_may_dispatch() {
    thread_local!(static PAGE: RefCell<Option<Owner>> = const { RefCell::new(None) });
    let store = Store::<World>::default();
    let own = store.clone();
    let run = move || {
        // It is made before Leptos's thread-locals, so it is dropped after them.
        PAGE.set(None);
        let owner = mount(&own);
        owner.with(|| {
            use_store::<World>().select(Counter::value);
            Owner::on_cleanup(move || own.dispatch(CounterAction::add(1)));
        });
        PAGE.set(Some(owner));
    };
    std::thread::spawn(run).join().unwrap();
    assert_eq!(store.select(Counter::value), 1);
}

/// Returns what an effect sees of `read`, when it first reads a memo of that which never changes.
fn seen_after_a_steady_memo<V: 'static>(
    read: impl Fn() -> V + Copy + Send + Sync + 'static,
) -> Rc<RefCell<Vec<V>>> {
    let (steady, seen) = (Memo::new(move |_| drop(read())), Rc::<RefCell<Vec<V>>>::default());
    let own = seen.clone();
    Effect::new(move || {
        steady.get();
        own.borrow_mut().push(read());
    });
    Executor::poll_local();
    seen
}

#[test]
fn an_effect_runs_once_for_a_change_that_its_memo_has_pulled_first() {
    let store = Store::default();
    mount(&store).with(|| {
        let value = use_store::<World>().select(Counter::value);
        let seen = seen_after_a_steady_memo(move || value.get());
        for amount in [1, 0, 1, 1] {
            store.dispatch(CounterAction::add(amount));
            Executor::poll_local();
        }
        assert_eq!(*seen.borrow(), [0, 1, 2, 3]);
    });
}

#[test]
fn an_effect_gets_a_querys_data_that_its_memo_has_pulled_first() {
    let hooks: [fn() -> Signal<bool>; 2] = [
        || {
            let price = use_query(|| ShopQuery::price(1));
            Signal::derive(move || price.data().is_some())
        },
        || {
            let price = use_query(|| ShopQuery::price(1));
            Signal::derive(move || price.state().data.is_some())
        },
    ];
    for hook in hooks {
        let (client, simulation) = open();
        mount(&Store::default()).with(|| {
            provide_client(client.clone());
            let has_data = hook();
            let seen = seen_after_a_steady_memo(move || has_data.get());
            wait(&simulation);
            Executor::poll_local();
            assert_eq!(*seen.borrow(), [false, true]);
        });
    }
}
