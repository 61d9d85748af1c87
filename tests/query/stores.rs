//! Where the cache meets the store's other features.

use crate::blog::*;
use slice_runtime::persist::{CompactJournal, MemoryStorage, Persist, Schema};
use slice_runtime::{Action, Rejection, Store, wire};

/// A state with data, an edit on top, a refetch, a first load and a failure.
fn in_mid_flight(test: &Test) -> impl Sized + use<> {
    let held = (
        test.posts(),
        test.post(1),
        test.post(2),
        test.post(7),
        test.client.subscribe(BlogQuery::post(3)),
    );
    let failed = test.client.subscribe(BlogQuery::post(4));
    test.answer("post 4", Some("404"));
    test.client.mutate(BlogMutation::delete(1));
    held.2.refetch();
    test.sent();
    (held, failed)
}

fn assert_resumes(app: App) {
    let test = Test::with(Store::new(app), |config| config);
    test.store.read(|app| {
        assert!(
            app.blog.post.iter().all(|(_, state)| !state.is_fetching)
                && !app.blog.delete.is_pending()
        );
        assert_eq!(app.blog.post.data(&7), Some(&None));
    });
    assert_eq!(test.store.select(BlogQuery::post(4).state()).error.unwrap().to_string(), "404");
    let (posts, _held) = (
        test.client.subscribe(BlogQuery::posts()),
        [1, 2, 3, 4].map(|id| test.client.subscribe(BlogQuery::post(id))),
    );
    assert_eq!(titles(&posts), "abc");
    // The server may have deleted post 1, so that is fetched too.
    assert_eq!(test.sent(), ["posts", "post 1", "post 2", "post 3", "post 4"]);
    test.reply("post 1");
    test.client.invalidate([Tag::Post(1)]);
    assert_eq!(test.sent(), ["post 1"]);
    test.after(60 * SECOND);
    assert!(!test.cached_posts().contains(&7));
}

#[test]
fn a_cache_from_a_server_a_file_or_a_journal_has_nothing_stuck() {
    let (test, storage, folder) =
        (Test::new(), MemoryStorage::default(), tempfile::tempdir().unwrap());
    let (mut file, path) =
        (Persist::open(storage.clone(), Schema::default()).unwrap(), folder.path().join("journal"));
    file.keep_cloned::<BlogCache, _>("blog").unwrap();
    let savers = [
        file.start(&test.store).unwrap(),
        CompactJournal::resume(&path, &mut App::default()).unwrap().0.start(&test.store).unwrap(),
    ];
    let _held = in_mid_flight(&test);
    savers.into_iter().for_each(|saver| saver.close().unwrap());

    let json = test.store.read(serde_json::to_string).unwrap();
    assert_eq!(serde_json::from_str::<App>(&json).unwrap(), test.store.snapshot());
    assert_resumes(wire::restoring(|| serde_json::from_str(&json)).unwrap());

    let blog =
        Persist::<App>::open(storage, Schema::default()).unwrap().keep("blog").unwrap().unwrap();
    assert_resumes(App { blog, ..App::default() });

    let mut replayed = App::default();
    CompactJournal::replay(&path, &mut replayed).unwrap();
    assert_eq!(replayed, test.store.snapshot());
    assert_resumes(replayed);
}

#[test]
fn the_first_format_of_a_cache_and_of_its_actions_still_reads() {
    let saved = include_str!("../fixtures/query-cache-1.json");
    assert_resumes(wire::restoring(|| serde_json::from_str(saved)).unwrap());

    let mut replayed = App::default();
    for line in include_str!("../fixtures/query-actions-1.jsonl").lines() {
        slice_runtime::Slice::reduce(&mut replayed, serde_json::from_str(line).unwrap()).unwrap();
    }
    assert_eq!(replayed, serde_json::from_str(saved).unwrap());
}

#[test]
fn a_preview_neither_sends_nor_ends_a_request() {
    let test = Test::new();
    let (first, second) = (test.post(1), test.client.subscribe(BlogQuery::post(2)));
    test.sent();
    test.store.preview(App::default());
    let _again = test.client.subscribe(BlogQuery::post(1));
    assert!(test.sent().is_empty() && first.state().data.is_none());
    test.reply("post 2");
    assert_eq!([title(&first), title(&second)], ["a", "b"]);
}

#[test]
fn a_rolled_back_transaction_aborts_no_request_from_before_or_inside_it() {
    let test = Test::new();
    let (got, mut inside) = (test.client.get(BlogQuery::post(1)), None);
    _ = test.store.transaction(|tx| -> Result<(), Rejection> {
        tx.dispatch(BlogCacheAction::reset())?;
        drop(test.client.subscribe(BlogQuery::post(3)));
        inside = Some(test.client.subscribe(BlogQuery::post(2)));
        Err(tx.abort("no"))
    });
    assert_eq!(test.sent(), ["post 1", "post 3", "post 2"]);
    test.reply("post 1");
    assert_eq!(outcome(got), r#"Some("a")"#);
}

#[test]
fn a_reply_that_middleware_refuses_leaves_nothing_stuck() {
    let test = Test::new();
    let post = test.client.subscribe(BlogQuery::post(1));
    let lock = test
        .store
        .add_middleware(|_, action, _| Err(Rejection::new(action.action_type(), "locked")));
    test.reply("post 1");
    drop(lock);
    test.client.focused();
    test.reply("post 1");
    assert_eq!((title(&post), post.state().is_fetching), ("a".into(), false));
}

#[test]
fn a_dropped_client_leaves_nothing_behind() {
    let Test { store, client, simulation, .. } = Test::new();
    client.prefetch(BlogQuery::post(1));
    assert_eq!(simulation.tasks(), 2);
    drop(client);
    assert!(simulation.tasks() == 0 && !store.select(BlogQuery::post(1).state()).is_fetching);
    let weak = store.downgrade();
    drop(store);
    assert!(weak.upgrade().is_none());
}
