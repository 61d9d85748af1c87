use crate::blog::*;
use slice_query::{Options, QueryError};
use slice_runtime::Store;
use std::{sync::mpsc, time::Duration};

#[test]
fn callers_and_subscribers_share_the_data_of_one_request() {
    let test = Test::new();
    test.client.prefetch(BlogQuery::post(1));
    let (_post, got) =
        (test.client.subscribe(BlogQuery::post(1)), test.client.get(BlogQuery::post(1)));
    assert_eq!(test.sent(), ["post 1"]);
    test.reply("post 1");
    assert_eq!([outcome(got), outcome(test.client.get(BlogQuery::post(1)))], [r#"Some("a")"#; 2]);
    assert_eq!(test.sent(), NONE);
}

#[test]
fn a_failed_fetch_keeps_the_earlier_data_beside_its_error() {
    let test = Test::new();
    let _post = test.post(1);
    let forced = test.client.fetch(BlogQuery::post(1));
    test.answer("post 1", Some("404"));
    let state = test.store.select(BlogQuery::post(1).state());
    assert_eq!((outcome(forced), state.data.is_some()), ("404".into(), true));
    assert_eq!(state.error.unwrap().failure().unwrap().0, "404");
}

#[test]
fn a_caller_that_comes_after_a_mutation_reads_what_it_wrote() {
    let test = Test::new();
    let mut earlier = test.client.get(BlogQuery::feed(""));
    test.process("page 1");
    test.client.mutate(BlogMutation::edit(1, "X"));
    test.reply("edit X");
    let mut later = test.client.get(BlogQuery::feed(""));
    test.reply("page 1");
    assert!(outcome(&mut earlier).contains(r#""a""#) && outcome(&mut later) == "waiting");
    test.reply("page 1");
    assert!(outcome(later).contains(r#""X""#));
}

#[test]
fn an_entry_follows_its_endpoints_own_stale_time_and_retention() {
    let test = Test::new();
    test.client.prefetch(BlogQuery::count());
    test.reply("count");
    for (wait, sent) in [(4, &[][..]), (1, &["count"])] {
        test.after(wait * SECOND);
        drop(test.client.subscribe(BlogQuery::count()));
        assert_eq!(test.sent(), sent);
    }
    test.reply("count");
    for (wait, entries) in [(98, 1), (1, 0)] {
        test.after(wait * SECOND);
        assert_eq!(test.store.read(|app| app.blog.count.len()), entries);
    }
}

#[test]
fn focus_and_reconnect_fetch_for_those_who_asked_unless_the_data_is_fresh() {
    let test = Test::new();
    let options = Options::default();
    let mut on_focus = test.post(1);
    on_focus.set_options(options.refetch_on_focus());
    let _on_reconnect = (
        test.post(2),
        test.client.subscribe_with(BlogQuery::post(2), options.refetch_on_reconnect()),
    );
    let _aging = test.client.subscribe_with(BlogQuery::count(), options.refetch_on_focus());
    test.reply("count");
    test.client.focused();
    assert_eq!(test.sent(), ["post 1"]);
    test.client.reconnected();
    assert_eq!(test.sent(), ["post 2"]);
    test.after(5 * SECOND);
    test.client.focused();
    assert_eq!(test.sent(), ["count"]);
}

#[test]
fn retries_back_off_with_jitter() {
    let mut first_pauses = std::collections::BTreeSet::new();
    for start in 0..10 {
        let test = Test::with(Store::default(), |config| config.backoff(SECOND, 3 * SECOND));
        test.after(start * SECOND);
        let got = test.client.get(BlogQuery::count());
        for longest in [1000, 2000, 3000] {
            test.answer("count", Some("503"));
            let pause = (1..).find(|_| !test.after(Duration::from_millis(1)).is_empty()).unwrap();
            assert!((longest / 2..=longest).contains(&pause), "{pause}");
            first_pauses.extend((longest == 1000).then_some(pause));
        }
        test.answer("count", Some("503"));
        assert_eq!(outcome(got), "503");
    }
    assert!(first_pauses.len() > 5);
}

#[test]
fn an_error_that_will_not_pass_is_not_retried() {
    for start in 0..10 {
        let test = Test::with(Store::default(), |config| config.backoff(SECOND, 3 * SECOND));
        test.after(start * SECOND);
        let got = test.client.get(BlogQuery::count());
        test.answer("count", Some("404"));
        assert_eq!(outcome(got), "404");
    }
}

#[test]
fn the_clients_retries_after_a_timeout_apply_only_to_queries() {
    let test = Test::with(Store::default(), |config| config.timeout(SECOND).retries(1));
    let posts = test.posts();
    let (got, edit) =
        (test.client.get(BlogQuery::post(1)), test.client.mutate(BlogMutation::edit(2, "X")));
    // The server may have carried the edit out, so the list is fetched.
    assert_eq!(test.after(SECOND), ["post 1", "edit X", "posts"]);
    assert_eq!((titles(&posts), test.reply("posts")), ("abc".into(), vec![]));
    assert_eq!(test.after(50 * SECOND), ["post 1"]);
    assert_eq!([outcome(got), outcome(edit)], ["the request timed out"; 2]);
}

#[test]
fn a_cancelled_request_is_aborted_with_nothing_left_loading() {
    let test = Test::new();
    let (post, got) = (test.post(1), test.client.get(BlogQuery::post(2)));
    let edit = test.client.mutate(BlogMutation::edit(1, "X"));
    test.sent();
    test.client.cancel(BlogQuery::post(2));
    edit.cancel();
    assert_eq!((test.sent(), title(&post)), (vec!["post 1".into()], "a".into()));
    assert!(matches!(edit.state().error, Some(QueryError::Aborted)));
    assert_eq!([outcome(got), outcome(edit)], ["the request was aborted"; 2]);
    assert!(test.blog.backend().open[..2].iter().all(|request| request.reply.is_canceled()));
    assert!(!test.store.select(BlogQuery::post(2).state()).is_fetching);
}

#[test]
fn each_call_has_its_own_status_for_as_long_as_it_is_held() {
    let test = Test::new();
    let [accepted, refused] =
        ["X", "Y"].map(|title| test.client.mutate(BlogMutation::edit(1, title)));
    test.answer("edit Y", Some("no"));
    assert!(accepted.state().is_pending && test.store.read(|app| app.blog.edit.is_pending()));
    assert_eq!(refused.state().error.unwrap().to_string(), "no");
    test.reply("edit X");
    assert!(accepted.state().data.is_some() && !test.store.read(|app| app.blog.edit.is_pending()));
    drop((accepted, refused));
    assert_eq!(
        test.store.snapshot(),
        App { toasts: Toasts(vec!["Y: no".into()]), ..App::default() }
    );
}

#[test]
fn a_write_made_with_a_mutations_success_is_not_replaced_by_an_older_reply() {
    let (test, (sender, seen)) = (Test::new(), mpsc::channel());
    let posts = test.posts();
    posts.refetch();
    test.process("posts");
    let _call = test.client.mutate(BlogMutation::shout(2));
    let both = |cache: &BlogCache| (cache.shout.is_pending(), cache.post.data(&2).cloned());
    let _watch = test.store.watch(both, move |both| sender.send(both.clone()).unwrap());
    assert_eq!(test.reply("shout 2"), NONE);
    assert_eq!(Vec::from_iter(seen.try_iter()), [(false, Some(Some("LOUD".into())))]);
    assert_eq!((test.reply("posts"), titles(&posts)), (vec!["posts".into()], "aLOUDc".into()));
}

#[test]
fn an_infinite_query_fetches_only_its_window_of_pages() {
    let test = Test::new();
    let feed = test.client.subscribe(BlogQuery::feed("#"));
    let shown = || {
        feed.state().data.map(|pages| {
            (pages.has_previous(), String::from_iter(pages.iter().cloned()), pages.has_next())
        })
    };
    test.reply("page 1");
    feed.previous_page();
    (0..2).for_each(|_| feed.next_page());
    assert_eq!((test.sent(), test.reply("page 2")), (vec!["page 2".into()], vec![]));
    assert_eq!(shown(), Some((false, "#a#b".into(), true)));

    // A page that is asked for during a refetch follows it.
    test.client.invalidate([Tag::List]);
    feed.next_page();
    assert_eq!([test.reply("page 1"), test.reply("page 2")], [["page 2"], ["page 3"]]);
    test.answer("page 3", Some("no"));
    assert_eq!(shown(), Some((false, "#a#b".into(), true)));
    feed.next_page();
    test.reply("page 3");
    feed.next_page();
    assert_eq!((shown(), test.sent()), (Some((true, "#b#c".into(), false)), vec![]));

    feed.refetch();
    assert_eq!([test.reply("page 2"), test.reply("page 3")].concat(), ["page 3"]);
    feed.previous_page();
    test.reply("page 1");
    assert_eq!(shown(), Some((false, "#a#b".into(), true)));
}

#[test]
fn an_entry_gets_every_streamed_update_for_as_long_as_it_is_subscribed() {
    let (sender, errors) = mpsc::channel();
    let store = Store::builder(App::default())
        .on_error(move |_, error| sender.send(error.to_string()).unwrap());
    let test = Test::with(store.build(), |config| config);
    let push = |event| {
        test.sent();
        let is_open = test.blog.backend().streams.last().unwrap().unbounded_send(event).is_ok();
        test.sent();
        is_open
    };
    let [live, twin] = [(); 2].map(|()| test.client.subscribe(BlogQuery::live(1)));
    push("1");
    test.reply("live 1");
    drop(twin);
    push("2");
    assert_eq!(
        (live.state().data.unwrap().as_str(), test.blog.backend().streams.len()),
        ("a12", 1)
    );
    drop(live);
    assert!(!push("3"));

    let _live = test.client.subscribe(BlogQuery::live(1));
    assert_eq!(test.sent(), ["live 1"]);
    test.client.reset();
    assert!(push("4") && test.blog.backend().streams[1].is_closed());
    test.blog.backend().streams.clear();
    test.sent();
    assert_eq!(Vec::from_iter(errors.try_iter()), ["a query's updates failed: the socket closed"]);
}

#[test]
fn the_longest_unused_entry_is_evicted_beyond_max_unused() {
    let test = Test::with(Store::default(), |config| config.max_unused(2));
    let [_kept, second, third, fourth] = [1, 2, 3, 4].map(|id| test.post(id));
    drop((third, second));
    drop(test.client.subscribe(BlogQuery::post(3)));
    drop(fourth);
    assert_eq!(test.cached_posts(), [1, 3, 4]);
}

#[test]
fn an_invalidation_removes_an_entry_that_nobody_uses() {
    let test = Test::new();
    drop((test.post(1), test.post(2)));
    test.client.invalidate([Tag::Post(1)]);
    assert_eq!((test.sent(), test.cached_posts()), (vec![], vec![2]));
}
