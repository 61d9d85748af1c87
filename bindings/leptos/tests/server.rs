//! The bindings while tokio renders a request. `tests/browser` has whole pages.

use hydration_context::SsrSharedContext;
use reactive_graph::owner::{Owner, provide_context, use_context};
use slice_leptos::provide_store;
use slice_leptos::query::{provide_client, use_query_with};
use slice_query::{Client, Options, api, testing::Simulation};
use slice_runtime::effects::{Listeners, Status};
use slice_runtime::{Store, slice};
use slice_tests_ui_state::{CounterAction, World, oneshot};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Like Leptos's own, it leaves the request on the thread.
fn request(visitor: &'static str) -> Owner {
    _ = any_spawner::Executor::init_tokio();
    let owner = Owner::new_root(Some(Arc::new(SsrSharedContext::new())));
    provide_context(visitor);
    owner
}

type Log = Arc<Mutex<Vec<Option<&'static str>>>>;

#[derive(Default)]
struct Guestbook(Log);

#[api]
impl Guestbook {
    #[query]
    async fn sign(&self, page: u32) -> Result<u32, String> {
        self.0.lock().unwrap().push(use_context());
        Err(format!("page {page} is full"))
    }
}

fn guestbook(simulation: &Simulation) -> (Client<Guestbook>, Log) {
    let (log, cache) = (Log::default(), Store::new(GuestbookCache::default()));
    (Client::new(cache.scope(), Guestbook(log.clone()), simulation.config()), log)
}

#[test]
fn a_server_sends_a_polled_query_only_once() {
    let simulation = Simulation::default();
    let ((client, log), _request) = (guestbook(&simulation), request("first"));
    provide_client(client);
    for _ in 0..2 {
        use_query_with(
            || GuestbookQuery::sign(1),
            || Options::default().poll(Duration::from_secs(1)),
        );
        simulation.advance(Duration::from_secs(5));
    }
    assert_eq!(*log.lock().unwrap(), [Some("first")]);
}

#[test]
fn a_shared_client_sees_a_requests_context_only_while_no_other_request_has_it() {
    let simulation = Simulation::default();
    let (client, log) = guestbook(&simulation);
    let [first, second] = ["first", "second"].map(|visitor| {
        let request = request(visitor);
        provide_client(client.clone());
        request
    });
    for (page, ended) in [(1, None), (2, Some(second)), (3, Some(first))] {
        drop(ended);
        let _other = request("another");
        client.prefetch(GuestbookQuery::sign(page));
        simulation.run();
    }
    assert_eq!(*log.lock().unwrap(), [None, Some("first"), None]);
}

struct Door;

#[slice]
impl Door {
    fn ring(&mut self) {}
}

#[tokio::test]
async fn a_listener_on_the_apps_own_executor_sees_its_own_request() {
    let (sender, mut heard) = tokio::sync::mpsc::unbounded_channel();
    let requests = ["first", "second"].map(|visitor| {
        let (request, store, sender) = (request(visitor), Store::new(Door), sender.clone());
        let listener = Listeners::new(&store, |task| drop(tokio::spawn(task)))
            .on_action(|_: &DoorAction| true)
            .spawn(move |_, ()| {
                let sender = sender.clone();
                async move { sender.send((visitor, use_context())).unwrap() }
            });
        provide_store(store).dispatch(DoorAction::ring());
        (request, listener)
    });
    for _ in &requests {
        let (visitor, seen) = heard.recv().await.unwrap();
        assert_eq!(seen, Some(visitor));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_server_whose_tasks_move_between_threads_leaves_a_spawned_thunk_to_the_browser() {
    let (store, (reply, receiver)) = (Store::<World>::default(), oneshot::channel());
    let _request = request("first");
    provide_store(store.clone()).spawn(CounterAction::fetch(receiver));
    assert_eq!((store.snapshot().counter.reply, reply.is_canceled()), (Status::Idle, true));
}

#[tokio::test]
async fn a_server_on_one_thread_runs_a_spawned_thunk_until_its_request_ends() {
    let (store, (mut reply, receiver)) = (Store::<World>::default(), oneshot::channel());
    let request = request("first");
    provide_store(store.clone()).spawn(CounterAction::fetch(receiver));
    while store.snapshot().counter.reply != Status::Loading {
        tokio::task::yield_now().await;
    }
    drop(request);
    reply.cancellation().await;
    assert_eq!(store.snapshot().counter.reply, Status::Idle);
}
