//! Thunks that use the store's values, other slices and each other.

use super::*;
use futures::{FutureExt, executor::block_on};
use slice_runtime::effects::ThunkError;
use slice_runtime::keyed::Keyed;
use slice_runtime::{Action, AnyThunk, Rejection};

#[derive(Clone, Debug, PartialEq)]
struct ApiError(String);

fn request() -> (oneshot::Sender<Answer>, Reply) {
    oneshot::channel()
}

type Answer = Result<String, ApiError>;
type Reply = oneshot::Receiver<Answer>;

#[derive(Clone)]
struct Greeting(&'static str);

/// `pending feed/load`, and so on.
fn stage(action: &impl Action) -> Option<String> {
    let stage = action.thunk_stage()?;
    let name = match &stage {
        AnyThunk::Pending { .. } => "pending",
        AnyThunk::Fulfilled { .. } => "fulfilled",
        AnyThunk::Aborted { .. } => "aborted",
        AnyThunk::Failed { message, .. } => message,
    };
    Some(format!("{name} {}", stage.thunk()))
}

with_both_contexts! {
    #[derive(Clone, Default)]
    struct Feed {
        status: Status<String, ApiError>,
        drafts: Vec<(String, String)>,
    }

    #[slice]
    impl Feed {
        #[slice(thunk, concurrency = "first")]
        async fn load(#[slice(dependency)] reply: Reply) -> Answer {
            reply.await.unwrap()
        }

        #[slice(thunk, abort_on = SessionAction::LoggedOut, abort_on = FeedAction::Closed)]
        async fn refresh(this: ThunkContext<Self>, #[slice(dependency)] reply: Reply) -> Answer {
            Ok(this.call(FeedAction::load(reply)).await? + "!")
        }

        #[slice(thunk, condition = is_logged_in)]
        async fn greet(session: ThunkContext<Session>, #[slice(provided)] greeting: Greeting) -> Answer {
            Ok(format!("{} {}", greeting.0, session.select(Session::user)))
        }

        #[slice(thunk)]
        async fn welcome(this: ThunkContext<Self>) -> Result<String, ThunkError<ApiError>> {
            this.run(FeedAction::greet()).await
        }

        #[slice(thunk)]
        async fn comment(#[slice(select = Session::user)] _author: String, _text: &str) -> Answer {
            std::future::pending().await
        }

        fn is_logged_in(&self, session: &Session) -> bool {
            !session.user.is_empty()
        }

        fn closed(&mut self) {}

        #[on(FeedAction::CommentPending { meta })]
        fn draft(&mut self, meta: &ThunkMeta<(String, String)>) {
            self.drafts.push(meta.args().clone());
        }

        #[on(thunk = FeedAction::load | FeedAction::refresh)]
        fn track(&mut self, status: Status<String, ApiError>) {
            self.status = status;
        }
    }

    type Feeds = Keyed<u8, Feed>;

    #[combine]
    #[derive(Clone, Default)]
    struct Site {
        app: App,
        feed: Feed,
        feeds: Feeds,
    }

    fn site() -> (Store<Site>, Log<String>) {
        let log = Log::default();
        let store = Store::builder(Site::default())
            .provide(Greeting("hello"))
            .observe(with!([log] move |commit| commit.action().and_then(stage).into_iter().for_each(|line| log.push(line))))
            .build();
        (store, log)
    }

    #[test]
    fn a_child_thunk_is_set_up_like_one_that_is_run_directly() {
        let (store, _) = site();
        let skipped = block_on(store.run(FeedAction::welcome()));
        assert_eq!(skipped.unwrap_err().failure(), Some(&ThunkError::Skipped));
        store.dispatch(SessionAction::logged_in("ada"));
        assert_eq!(block_on(store.run(FeedAction::welcome())).unwrap(), "hello ada");
    }

    #[test]
    fn a_thunk_that_lacks_a_provided_value_fails_with_its_name_before_any_action() {
        let errors = Log::default();
        let store = Store::builder(Site::default())
            .observe(|_| panic!("no action is expected"))
            .on_error(with!([errors] move |_, error| errors.push(error.to_string())))
            .build();
        let Err(ThunkError::Message(message)) = block_on(store.run(FeedAction::greet())) else { panic!("it ran") };
        assert_contains(&message, "Greeting`, and none was provided");
        assert_contains(&errors.take()[0], &message);
    }

    #[test]
    fn call_passes_the_result_of_a_child_up_to_its_parent() {
        let (store, log) = site();
        let refresh = |answer| {
            let (sender, reply) = request();
            sender.send(answer).unwrap();
            block_on(store.run(FeedAction::refresh(reply)))
        };
        assert_eq!(refresh(Ok("news".into())).unwrap(), "news!");
        assert_eq!(log.take(), ["pending feed/refresh", "pending feed/load", "fulfilled feed/load", "fulfilled feed/refresh"]);
        assert_eq!(refresh(Err(ApiError("down".into()))), Err(ApiError("down".into()).into()));
        assert_eq!(log.take()[2..], [r#"ApiError("down") feed/load"#, r#"ApiError("down") feed/refresh"#]);
    }

    #[test]
    fn a_skipped_child_aborts_the_run_that_called_it() {
        let ((store, _), (_answer, reply)) = (site(), request());
        let _load = started(store.run(FeedAction::load(reply)));
        assert_eq!(block_on(store.run(FeedAction::refresh(request().1))), Err(ThunkError::Aborted));
    }

    #[test]
    fn abort_on_ends_a_run_and_its_children_before_dispatch_returns() {
        let ((store, log), (answer, reply)) = (site(), request());
        let mut run = started(store.run(FeedAction::refresh(reply)));
        log.take();
        store.dispatch(SessionAction::logged_out());
        assert_eq!(log.take(), ["aborted feed/load", "aborted feed/refresh"]);
        answer.send(Ok("late".into())).unwrap();
        assert_eq!(poll(&mut run), Poll::Ready(Err(ThunkError::Aborted)));
        assert_eq!((log.take(), store.read(|site| site.feed.status.clone())), (vec![], Status::Idle));
    }

    #[test]
    fn an_abort_that_is_rolled_back_leaves_the_run_going() {
        let ((store, _), (answer, reply)) = (site(), request());
        let mut run = started(store.run(FeedAction::refresh(reply)));
        let result: Result<(), Rejection> = store.transaction(|tx| {
            tx.dispatch(SessionAction::logged_out())?;
            assert!(!store.read(|site| site.feed.status.is_loading()));
            tx.dispatch(CounterAction::take(1))
        });
        assert!(result.is_err() && store.read(|site| site.feed.status.is_loading()));
        answer.send(Ok("news".into())).unwrap();
        assert_eq!(poll(&mut run), Poll::Ready(Ok("news!".into())));
    }

    #[test]
    fn an_action_of_its_own_slice_aborts_only_the_run_of_that_instance() {
        let (store, _) = site();
        let [(_a, mut one), (_b, mut two)] = [1, 2].map(|key| {
            let (answer, reply) = request();
            store.dispatch(Feeds::at(key).insert());
            (answer, started(store.run(FeedAction::refresh(reply).at(Feeds::at(key)))))
        });
        store.dispatch(FeedAction::closed());
        store.dispatch(Feeds::at(2).action(FeedAction::closed()));
        assert_eq!((poll(&mut one), poll(&mut two)), (Poll::Pending, Poll::Ready(Err(ThunkError::Aborted))));
    }

    #[test]
    fn replacing_the_state_ends_no_run() {
        let (store, _) = site();
        store.dispatch(Feeds::at(1).insert());
        let mut plain = started(store.run(FeedAction::comment("a")));
        let mut keyed = started(store.run(FeedAction::comment("b").at(Feeds::at(1))));
        store.replace(store.read(Site::clone));
        assert!(poll(&mut plain).is_pending() && poll(&mut keyed).is_pending());
    }

    #[test]
    fn abort_runs_ends_the_runs_of_a_slice_or_of_the_store() {
        let (store, log) = site();
        store.dispatch(Feeds::at(1).insert());
        let mut plain = started(store.run(FeedAction::comment("a")));
        let mut keyed = started(store.run(FeedAction::comment("b").at(Feeds::at(1))));
        assert!(poll(&mut plain).is_pending() && poll(&mut keyed).is_pending());

        store.scope::<Feeds, _>().abort_runs();
        assert!(poll(&mut plain).is_pending() && poll(&mut keyed).is_ready());
        log.take();
        store.abort_runs();
        assert_eq!(log.take(), ["aborted feed/comment"]);
        assert!(poll(&mut plain).is_ready());
    }

    #[test]
    fn a_selected_argument_reaches_the_reaction_to_pending() {
        let (store, _) = site();
        store.dispatch(SessionAction::logged_in("ada"));
        assert!(store.run(FeedAction::comment("nice")).now_or_never().is_none());
        assert_eq!(store.read(|site| site.feed.drafts.clone()), [("ada".into(), "nice".into())]);
    }

    #[test]
    fn spawn_starts_a_run_at_once_for_the_executor_to_finish() {
        let (tasks, (answer, reply)) = (Log::default(), request());
        let store = Store::builder(Site::default()).executor(with!([tasks] move |task| tasks.push(task))).build();
        store.spawn(FeedAction::load(reply));
        assert!(store.read(|site| site.feed.status.is_loading()));
        answer.send(Ok("news".into())).unwrap();
        tasks.take().into_iter().for_each(block_on);
        assert_eq!(store.read(|site| site.feed.status.clone()), Status::Ready("news".into()));
    }

    #[test]
    fn spawn_panics_without_an_executor() {
        let message = panic_message(|| site().0.spawn(FeedAction::greet()));
        assert_contains(message, "`spawn` needs an executor");
    }

    #[test]
    fn a_run_whose_result_is_refused_still_ends() {
        let store = Store::builder(Site::default())
            .middleware(|_, action, next| match action.thunk_stage() {
                Some(AnyThunk::Fulfilled { .. }) => Err(Rejection::new(action.action_type(), "refused")),
                _ => next.run(action),
            })
            .on_error(|_, _| {})
            .build();
        let (answer, reply) = request();
        answer.send(Ok("news".into())).unwrap();
        _ = block_on(store.run(FeedAction::load(reply)));
        assert_eq!(store.read(|site| site.feed.status.clone()), Status::Idle);
    }
}

#[test]
fn request_ids_differ_between_processes() {
    const NAME: &str = "effects::composition::request_ids_differ_between_processes";
    if std::env::var_os("PRINT_REQUEST_ID").is_some() {
        return println!("id={}", ThunkMeta::new(()).request_id());
    }
    let [first, second] = [(); 2].map(|()| {
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        let output = command
            .args(["--exact", NAME, "--nocapture"])
            .env("PRINT_REQUEST_ID", "1")
            .output()
            .unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        text.split_once("id=").unwrap().1.lines().next().unwrap().to_owned()
    });
    assert_ne!(first, second);
}
