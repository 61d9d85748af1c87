//! An app's unit test may select with no executor. Leptos has one for the whole process, so these
//! tests have a process of their own.

use reactive_graph::{computed::Memo, effect::ImmediateEffect, owner::Owner, traits::*};
use slice_leptos::query::{provide_client, use_query};
use slice_leptos::{provide_store, use_store};
use slice_runtime::Store;
use slice_tests_ui_state::shop::{ShopQuery, open, wait};
use slice_tests_ui_state::{Counter, CounterAction, World};
use std::sync::{Arc, Mutex};

/// Runs `child` in a component whose parent selects too.
fn below_a_parent(child: impl FnOnce()) {
    let parent = Owner::new();
    parent.with(|| provide_store(Store::<World>::default()).select(Counter::value));
    parent.child().with(child);
}

#[test]
fn a_child_reads_a_new_value_with_no_executor() {
    below_a_parent(|| {
        let store = use_store::<World>();
        let value = store.select(Counter::value);
        store.dispatch(CounterAction::add(1));
        assert_eq!(value.get_untracked(), 1);
    });
}

#[test]
fn a_childs_memos_and_immediate_effects_follow_the_store_with_no_executor() {
    below_a_parent(|| {
        let (store, seen) = (use_store::<World>(), Arc::new(Mutex::new(Vec::new())));
        let (value, shown) = (store.select(Counter::value), seen.clone());
        let double = Memo::new(move |_| value.get() * 2);
        let _effect = ImmediateEffect::new(move || {
            let value = value.get();
            shown.lock().unwrap().push(value);
        });
        for step in 1..3 {
            store.dispatch(CounterAction::add(1));
            assert_eq!(double.get_untracked(), step * 2);
        }
        assert_eq!(*seen.lock().unwrap(), [0, 1, 2]);
    });
}

#[test]
fn a_query_loads_with_no_executor() {
    below_a_parent(|| {
        let (client, simulation) = open();
        provide_client(client);
        let price = use_query(|| ShopQuery::price(1));
        assert!(price.state().is_loading());
        wait(&simulation);
        assert!(price.data().is_some());
    });
}
