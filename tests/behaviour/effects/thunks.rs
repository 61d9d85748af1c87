use super::*;
use futures::executor::block_on;
use serde_json::{from_value, json, to_value};
use slice_runtime::effects::{LocalThunkContext, ThunkContext, ThunkError};
use slice_runtime::{Action, LocalStore, Rejection, Store};
use std::rc::Rc;

#[combine(serde)]
#[derive(Clone, Default)]
struct Split {
    #[combine(prefix = "left")]
    left: Page,
    right: Search,
}

on_both_stores! {
    fn logged() -> (Store<Page>, Log<String>) {
        let log = Log::default();
        let store = Store::builder(Page::default());
        (store.observe(with!([log] move |commit| commit.action().into_iter().for_each(|action| log.push(describe(action))))).build(), log)
    }

    #[test]
    fn a_run_lasts_from_its_first_poll_to_its_result() {
        let ((store, log), (answer, reply)) = (logged(), request());
        let run = store.run(SearchAction::any("a", reply));
        assert!(log.take().is_empty());
        let run = started(run);
        assert!(store.select(Search::status).is_loading());
        answer.send(Ok("found".into())).unwrap();
        assert_eq!(block_on(run), Ok("found".into()));
        assert_eq!(store.select(Search::status), Status::Ready("found".into()));
        assert_eq!(log.take(), ["pending a", "fulfilled a"]);
    }

    #[test]
    fn a_failure_reaches_both_the_caller_and_the_state() {
        let ((store, log), (answer, reply)) = (logged(), request());
        answer.send(Err(ApiError("down".into()))).unwrap();
        let error = block_on(store.run(SearchAction::any("a", reply))).unwrap_err();
        assert_eq!((error.failure(), error.is_aborted()), (Some(&ApiError("down".into())), false));
        assert_eq!(store.select(Search::status).error(), Some(&error));
        assert_eq!(log.take(), ["pending a", "rejected a"]);
    }

    #[test]
    fn runs_overlap_by_default() {
        let ((store, log), a, b) = (logged(), request(), request());
        let _runs = [started(store.run(SearchAction::any("a", a.1))), started(store.run(SearchAction::any("b", b.1)))];
        assert_eq!(log.take(), ["pending a", "pending b"]);
    }

    #[test]
    fn the_latest_run_takes_over_with_no_gap_in_loading() {
        let ((store, log), a, ab) = (logged(), request(), request());
        let first = started(store.run(SearchAction::latest("a", a.1)));
        let seen = Log::default();
        let _watch = store.watch(|search: &Search| search.status.is_loading(), seen.sink());
        let second = started(store.run(SearchAction::latest("ab", ab.1)));
        a.0.send(Ok("stale".into())).unwrap();
        assert!(block_on(first).unwrap_err().is_aborted());
        assert!(seen.take().is_empty());
        ab.0.send(Ok("fresh".into())).unwrap();
        block_on(second).unwrap();
        assert_eq!(store.select(Search::status), Status::Ready("fresh".into()));
        assert_eq!(log.take(), ["pending a", "rejected a", "pending ab", "fulfilled ab"]);
    }

    #[test]
    fn a_run_is_skipped_if_its_argument_is_running_or_its_condition_fails() {
        let ((store, log), a, b) = (logged(), request(), request());
        let run = started(store.run(SearchAction::first("a", a.1)));
        let other = started(store.run(SearchAction::first("b", b.1)));
        assert_eq!(block_on(store.run(SearchAction::first("a", request().1))), Err(ThunkError::Skipped));
        a.0.send(Ok("x".into())).unwrap();
        block_on(run).unwrap();
        assert_eq!(block_on(store.run(SearchAction::first("a", request().1))), Err(ThunkError::Skipped));
        other.abort_handle().abort();
        let again = request();
        let _again = started(store.run(SearchAction::first("b", again.1)));
        assert_eq!(log.take(), ["pending a", "pending b", "fulfilled a", "rejected b", "pending b"]);
    }

    #[test]
    fn an_abort_before_the_start_leaves_no_trace() {
        let (store, log) = logged();
        // The body would panic on this request.
        let run = store.run(SearchAction::any("a", request().1));
        run.abort_handle().clone().abort();
        assert_eq!(block_on(run), Err(ThunkError::Aborted));
        drop(store.run(SearchAction::any("b", request().1)));
        assert!(log.take().is_empty());
    }

    #[test]
    fn a_run_that_is_aborted_dropped_or_panics_ends_with_one_final_action() {
        let ((store, log), a, b) = (logged(), request(), request());
        let mut aborted = started(store.run(SearchAction::latest("a", a.1)));
        aborted.abort_handle().abort();
        assert_eq!(poll(&mut aborted), Poll::Ready(Err(ThunkError::Aborted)));
        assert!(a.0.is_canceled());
        drop(aborted);
        drop(started(store.run(SearchAction::latest("b", b.1))));
        assert!(b.0.is_canceled());
        assert_eq!(store.select(Search::status), Status::Idle);
        let reply = request().1;
        assert_contains(panic_message(|| block_on(store.run(SearchAction::latest("c", reply)))), "no answer");
        assert_eq!(store.select(Search::status), Status::Failed(ThunkError::Panicked));
        assert_eq!(log.take(), ["pending a", "rejected a", "pending b", "rejected b", "pending c", "rejected c"]);
    }

    #[test]
    fn a_drop_under_the_lock_is_reported_once_the_lock_is_free() {
        let ((store, log), a) = (logged(), request());
        let run = started(store.run(SearchAction::any("a", a.1)));
        store.read(|_| {
            drop(run);
            assert_eq!(log.take(), ["pending a"]);
        });
        assert_eq!(log.take(), ["rejected a"]);
    }

    #[test]
    fn a_panic_in_a_reaction_to_pending_reaches_the_caller_as_a_panic() {
        let ((store, log), a, b) = (logged(), request(), request());
        assert_contains(panic_message(|| block_on(store.run(SearchAction::latest("boom", a.1)))), "reaction failed");
        let _next = started(store.run(SearchAction::latest("b", b.1)));
        assert_eq!(log.take(), ["pending b"]);
    }

    #[test]
    fn middleware_that_rejects_pending_skips_the_run() {
        let (store, log) = logged();
        let _guard = store.add_middleware(|_, action, _| Err(Rejection::new(action.action_type(), "offline")));
        assert_eq!(block_on(store.run(SearchAction::any("a", request().1))), Err(ThunkError::Skipped));
        assert!(log.take().is_empty());
    }

    #[test]
    fn each_instance_has_its_own_runs() {
        let (store, types, a, b) = (Store::new(Split::default()), Log::default(), request(), request());
        let _observer = store.observe(with!([types] move |commit| types.push(commit.action().unwrap().action_type())));
        let left = started(store.run(SearchAction::latest("a", a.1).at(SplitFields::left())));
        let _right = started(store.run(SearchAction::latest("b", b.1).at(SplitFields::right())));
        assert_eq!(types.take(), ["left/search/latest/pending", "search/latest/pending"]);
        // A different chain of places leads to the left instance too, so this run replaces its run.
        let c = request();
        drop(started(store.run(SearchAction::latest("c", c.1).at(PageFields::search()).at(SplitFields::left()))));
        assert!(left.abort_handle().is_aborted());
        assert!(store.select(SplitFields::right().select(Search::status)).is_loading());
        assert!(!store.select(SplitFields::left().select(Search::status)).is_loading());
    }
}

#[derive(Default)]
struct Upload {
    steps: Vec<u8>,
}

#[slice(serde, rename_all = "camelCase")]
impl Upload {
    fn progressed(&mut self, percent: u8) {
        self.steps.push(percent);
    }

    #[slice(thunk)]
    async fn send_file(
        this: ThunkContext<Self>,
        file_name: &str,
        size: u8,
        session: ThunkContext<Session>,
    ) -> Result<String, String> {
        this.dispatch(UploadAction::progressed(size));
        session.dispatch(SessionAction::logged_in(file_name));
        Ok(format!(
            "{:?} {}",
            this.read(|upload| upload.steps.clone()),
            session.read(|session| session.user.clone())
        ))
    }

    #[slice(thunk, rename = "local")]
    async fn send_here(
        this: LocalThunkContext<Self>,
        #[slice(dependency)] size: Rc<u8>,
        #[slice(dependency)] keep: Log<LocalThunkContext<Self>>,
    ) -> Result<(), ()> {
        keep.push(this.clone());
        this.dispatch(UploadAction::progressed(*size));
        std::future::pending().await
    }
}

#[combine]
#[derive(Default)]
struct Uploader {
    app: App,
    upload: Upload,
}

#[test]
fn a_thunk_reaches_the_store_through_its_contexts() {
    let store = Store::new(Uploader::default());
    let run = store.run(UploadAction::send_file("a.txt", 9));
    assert_eq!(std::thread::spawn(|| block_on(run)).join().unwrap(), Ok("[9] a.txt".into()));
}

#[test]
fn the_context_of_an_aborted_run_dispatches_nothing() {
    let (store, kept) = (LocalStore::new(Uploader::default()), Log::default());
    drop(started(store.run(UploadAction::send_here(Rc::new(1), kept.clone()))));
    let context = kept.take().remove(0);
    context.dispatch(UploadAction::progressed(2));
    assert!(context.is_aborted());
    assert_eq!(context.read(|upload| upload.steps.clone()), [1]);
    drop(store);
    assert_eq!(context.try_read(|_| ()), None);
}

#[test]
fn lifecycle_actions_have_the_json_of_redux_toolkit() {
    let meta = |status| json!({"arg": {"fileName": "a", "size": 1}, "requestId": "Vx9", "requestStatus": status});
    let rejected = |aborted: bool| {
        let mut meta = meta("rejected");
        (meta["aborted"], meta["condition"], meta["rejectedWithValue"]) =
            (json!(aborted), json!(false), json!(!aborted));
        meta
    };
    let wires = [
        json!({"type": "upload/sendFile/pending", "meta": meta("pending")}),
        json!({"type": "upload/sendFile/fulfilled", "payload": "ok", "meta": meta("fulfilled")}),
        json!({"type": "upload/sendFile/rejected", "payload": "no", "meta": rejected(false), "error": {"message": "Rejected"}}),
        json!({"type": "upload/sendFile/rejected", "meta": rejected(true), "error": {"name": "AbortError", "message": "Aborted"}}),
    ];
    let actions = wires.map(|wire| {
        let action: UploadAction = from_value(wire.clone()).unwrap();
        assert_eq!(to_value(&action).unwrap(), wire);
        assert_eq!(
            serde_json::from_str::<UploadAction>(&serde_json::to_string(&action).unwrap()).unwrap(),
            action
        );
        action
    });
    let UploadAction::SendFileRejected { error, meta } = &actions[2] else { panic!() };
    assert_eq!((error.failure().unwrap().as_str(), meta.args()), ("no", &("a".into(), 1)));
    assert_eq!(meta.request_id().to_string(), "Vx9");
    assert_contains(
        from_value::<UploadAction>(json!({"type": "upload/local/pending"})).unwrap_err(),
        "meta.requestId",
    );
}

#[test]
fn a_generic_slice_may_have_thunks() {
    struct Cache<T, Tag>(Option<T>, Tag);

    #[slice]
    impl<T: Clone + Default, Tag> Cache<T, Tag> {
        #[slice(thunk)]
        async fn load() -> std::io::Result<T> {
            Ok(T::default())
        }

        #[on(thunk = CacheAction::load)]
        fn keep(&mut self, status: Status<T, std::io::Error>) {
            self.0 = status.value().cloned();
        }
    }

    let store = Store::new(Cache(None::<u8>, ()));
    assert_eq!(block_on(store.run(CacheAction::load())).unwrap(), 0);
    assert_eq!(store.read(|cache| cache.0), Some(0));
}
