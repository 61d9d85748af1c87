//! Situations in which other caches are known to go wrong.

use crate::blog::*;
use slice_query::Options;
use slice_runtime::Store;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::{sync::Arc, time::Duration};

#[test]
fn a_tag_that_is_invalidated_during_a_request_causes_one_more() {
    // The list provides the second only once it has its reply.
    for tag in [Tag::List, Tag::Post(2)] {
        let test = Test::new();
        let posts = test.client.subscribe(BlogQuery::posts());
        for _ in ["the first load", "a refetch"] {
            test.process("posts");
            (0..3).for_each(|_| test.client.invalidate([tag.clone()]));
            assert_eq!(test.sent(), NONE);
            assert_eq!(test.reply("posts"), ["posts"]);
            assert_eq!(titles(&posts), "abc");
            assert_eq!(test.reply("posts"), NONE);
            posts.refetch();
        }
    }
}

#[test]
fn an_invalidation_does_not_wait_for_a_slow_request() {
    let test = Test::new();
    let _held = (test.client.subscribe(BlogQuery::post(1)), test.post(2));
    test.client.invalidate([Tag::Post(2)]);
    assert_eq!(test.sent(), ["post 2"]);
}

#[test]
fn an_edit_stays_on_top_of_an_older_poll() {
    for is_accepted_first in [false, true] {
        let test = Test::new();
        let post = test.client.subscribe_with(BlogQuery::post(1), Options::default().poll(SECOND));
        test.reply("post 1");
        test.after(SECOND);
        test.process("post 1");
        test.client.mutate(BlogMutation::edit(1, "X"));
        if is_accepted_first {
            test.reply("edit X");
        }
        test.reply("post 1");
        assert_eq!((title(&post), post.state().is_optimistic), ("X".into(), !is_accepted_first));
    }
}

#[test]
fn two_edits_that_fail_in_either_order_leave_the_original() {
    for (first, between, second) in [("edit X", "Y", "edit Y"), ("edit Y", "X", "edit X")] {
        let test = Test::new();
        let post = test.post(1);
        ["X", "Y"]
            .into_iter()
            .for_each(|title| drop(test.client.mutate(BlogMutation::edit(1, title))));
        assert_eq!(title(&post), "Y");
        test.answer(first, Some("no"));
        assert_eq!(title(&post), between);
        assert_eq!(test.answer(second, Some("no")), NONE);
        assert_eq!((title(&post), post.state().is_optimistic), ("a".into(), false));
    }
}

#[test]
fn a_failed_delete_brings_back_its_own_post_alone() {
    for order in [[(1, Some("no")), (2, None)], [(2, None), (1, Some("no"))]] {
        let test = Test::new();
        let posts = test.posts();
        [1, 2].into_iter().for_each(|id| drop(test.client.mutate(BlogMutation::delete(id))));
        assert_eq!(titles(&posts), "c");
        order
            .into_iter()
            .for_each(|(id, refusal)| drop(test.answer(&format!("delete {id}"), refusal)));
        assert_eq!(titles(&posts), "ac");
        test.reply("posts");
        assert_eq!(titles(&posts), "ac");
    }
}

#[test]
fn a_reset_starts_afresh_with_nothing_from_earlier_requests() {
    let ways: [fn(&Test); 3] = [
        |test| test.client.reset(),
        |test| test.store.dispatch(BlogCacheAction::reset()),
        |test| drop(test.store.replace(App::default())),
    ];
    for reset in ways {
        let test = Test::new();
        let (post, got) =
            (test.client.subscribe(BlogQuery::post(1)), test.client.get(BlogQuery::post(2)));
        let mut edit = test.client.mutate(BlogMutation::edit(3, "X"));
        test.process("post 1");
        reset(&test);
        assert_eq!([outcome(got), outcome(&mut edit)], ["the request was aborted"; 2]);
        assert_eq!(test.sent(), ["post 1"]);
        test.blog.backend().posts.insert(1, "for the next user".into());
        ["post 1", "post 2", "edit X"].into_iter().for_each(|name| drop(test.reply(name)));
        assert!(post.state().is_loading() && edit.state().data.is_none());
        test.reply("post 1");
        assert_eq!((title(&post), test.cached_posts()), ("for the next user".into(), vec![1]));
    }
}

#[test]
fn no_request_follows_the_last_poller() {
    let test = Test::new();
    let every = |seconds| {
        test.client.subscribe_with(BlogQuery::post(1), Options::default().poll(seconds * SECOND))
    };
    let (_plain, slow, quick) = (test.post(1), every(5), every(2));
    assert_eq!(test.after(2 * SECOND), ["post 1"]);
    test.reply("post 1");
    drop(quick);
    assert_eq!(test.after(4 * SECOND), NONE);
    assert_eq!(test.after(SECOND), ["post 1"]);
    drop(slow);
    test.reply("post 1");
    assert_eq!((test.simulation.tasks(), test.after(999 * SECOND)), (0, vec![]));
}

#[test]
fn an_entry_that_is_abandoned_while_it_loads_is_evicted() {
    let test = Test::new();
    drop(test.client.subscribe(BlogQuery::post(1)));
    test.after(59 * SECOND);
    assert_eq!(test.cached_posts(), [1]);
    test.after(SECOND);
    assert_eq!((test.cached_posts(), test.simulation.tasks()), (vec![], 0));
    assert!(test.blog.backend().open[0].reply.is_canceled());
}

#[test]
fn with_no_retention_an_awaited_request_completes() {
    let test =
        Test::with(Store::default(), |config| config.keep_unused(Duration::ZERO).max_unused(0));
    let got = test.client.get(BlogQuery::post(1));
    test.after(999 * SECOND);
    test.reply("post 1");
    assert_eq!(outcome(got), r#"Some("a")"#);
    assert_eq!((test.simulation.tasks(), test.cached_posts()), (0, vec![]));
}

#[test]
fn an_earlier_arguments_data_shows_as_previous_until_the_new_data_comes() {
    let test = Test::new();
    let mut post = test.post(1);
    for next in [Some(BlogQuery::post(2)), None, Some(BlogQuery::post(3))] {
        post.switch(next);
        let state = test.store.select(post.selector());
        assert_eq!((&state, &state.data), (&post.state(), &None));
        assert_eq!(*state.previous.unwrap(), Some("a".into()));
    }
    assert_eq!(test.sent(), ["post 2", "post 3"]);
    test.reply("post 3");
    assert_eq!((title(&post), post.state().previous), ("c".into(), None));
}

#[test]
fn a_change_among_thousands_of_entries_affects_only_its_own() {
    let (test, compared) = (Test::new(), Arc::new(AtomicUsize::new(0)));
    let watched = Vec::from_iter((100..3100).map(|id| {
        test.client.write(BlogQuery::post(id), None);
        let count = compared.clone();
        let same = move |_: &_, _: &_| count.fetch_add(1, SeqCst) == usize::MAX;
        (
            test.client.subscribe(BlogQuery::post(id)),
            test.store.watch_by(BlogQuery::post(id).state(), same, |_| {}),
        )
    }));
    compared.store(0, SeqCst);
    test.client.write(BlogQuery::post(500), Some("new".into()));
    test.client.invalidate([Tag::Post(600)]);
    test.client.mutate(BlogMutation::edit(700, "X"));
    drop(test.client.subscribe(BlogQuery::post(800)));
    assert_eq!((test.sent(), compared.load(SeqCst)), (vec!["post 600".into(), "edit X".into()], 3));
    assert_eq!(title(&watched[600].0), "X");
}

#[test]
fn a_panic_in_an_endpoint_fails_that_request_alone() {
    let test = Test::new();
    let (unlucky, other) =
        (test.client.get(BlogQuery::post(13)), test.client.get(BlogQuery::post(1)));
    test.reply("post 1");
    assert_eq!([outcome(unlucky), outcome(other)], ["the request panicked", r#"Some("a")"#]);
    assert!(!test.store.select(BlogQuery::post(13).state()).is_fetching);
}

#[test]
fn a_panic_in_an_optimistic_edit_aborts_the_mutation_with_an_error_report() {
    let (sender, errors) = std::sync::mpsc::channel();
    let store = Store::builder(App::default())
        .on_error(move |_, error| sender.send(error.to_string()).unwrap());
    let test = Test::with(store.build(), |config| config);
    let post = test.post(1);
    let edit = test.client.mutate(BlogMutation::edit(1, "panic"));
    assert_eq!((title(&post), edit.state().is_pending), ("a".into(), false));
    assert_eq!((outcome(edit), test.sent()), ("the request was aborted".into(), vec![]));
    assert!(errors.try_recv().unwrap().contains("panicked"));
}

#[test]
fn the_data_of_an_earlier_argument_goes_with_a_reset() {
    for (next, is_evicted) in [None, Some(2)].into_iter().flat_map(|id| [(id, false), (id, true)]) {
        let test = Test::new();
        let mut post = test.post(1);
        post.switch(next.map(BlogQuery::post));
        if is_evicted {
            test.after(999 * SECOND);
        }
        let (sender, seen) = std::sync::mpsc::channel();
        let _watch = test.store.watch(post.selector(), move |state| {
            sender.send(state.previous.clone()).unwrap();
        });
        assert!(post.state().previous.is_some());

        test.client.reset();
        assert_eq!((post.state().previous, seen.try_iter().last()), (None, Some(None)), "{next:?}");
        post.switch(BlogQuery::post(3));
        assert_eq!(post.state().previous, None);
    }
}
