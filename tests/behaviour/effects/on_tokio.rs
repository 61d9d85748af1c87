use super::*;
use futures::StreamExt;
use slice_runtime::Store;
use slice_runtime::effects::{Listeners, ThunkContext, TokioTimer};
use std::{error::Error, time::Duration};

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn racing_latest_runs_never_interleave_their_actions() {
    let (store, log) = (Store::new(Page::default()), Log::default());
    let _observer =
        store.observe(with!([log] move |commit| log.push(describe(commit.action().unwrap()))));
    let runs = (0..1000).map(|index| {
        let (answer, reply) = request();
        let run = tokio::spawn(store.run(SearchAction::latest(&index.to_string(), reply)));
        tokio::spawn(async { answer.send(Ok(String::new())) });
        run
    });
    let results = futures::future::join_all(runs).await;
    let log = log.take();
    assert_eq!(log.len(), 2000);
    for [pending, last] in log.as_chunks().0 {
        assert_eq!(
            pending.strip_prefix("pending "),
            last.strip_prefix("fulfilled ").or(last.strip_prefix("rejected "))
        );
    }
    let fulfilled = log.iter().filter(|line| line.starts_with("fulfilled")).count();
    assert_eq!(results.into_iter().flatten().flatten().count(), fulfilled);
}

struct Job;

#[slice]
impl Job {
    #[slice(thunk)]
    async fn work(
        counter: ThunkContext<Counter>,
        amount: i64,
    ) -> Result<(), Box<dyn Error + Send + Sync>> {
        tokio::task::yield_now().await;
        Ok(counter.try_dispatch(CounterAction::add(amount))?)
    }
}

#[combine]
struct Factory {
    app: App,
    job: Job,
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn listeners_thunks_and_streams_work_together_across_threads() {
    let store = Store::new(Factory { app: App::default(), job: Job });
    let listeners = Listeners::new(&store, |task| drop(tokio::spawn(task)));
    let _handle = listeners
        .on_action(|action: &SessionAction| *action != SessionAction::LoggedOut)
        .spawn(|cx, ()| async move {
            cx.fork(cx.store().run(JobAction::work(1))).await;
            cx.until(|counter: &Counter| counter.value >= 200).await;
            cx.store().run(JobAction::work(1)).await
        });
    let values = store.stream(Counter::value);
    for _ in 0..200 {
        tokio::spawn(with!([store] async move { store.dispatch(SessionAction::logged_in("a")) }));
    }
    let mut done = values.filter(|&value| std::future::ready(value >= 400));
    assert_eq!(tokio::spawn(async move { done.next().await }).await.unwrap(), Some(400));
}

#[tokio::test(start_paused = true)]
async fn tokios_timer_debounces() {
    let (store, start) = (Store::new(App::default()), tokio::time::Instant::now());
    let listeners = Listeners::new(&store, |task| drop(tokio::spawn(task)));
    let _handle = listeners
        .on_change(Counter::value)
        .debounce(TokioTimer, Duration::from_secs(60))
        .spawn(|cx, value| async move {
            cx.dispatch(SessionAction::logged_in(&value.to_string()));
        });
    let mut users = store.stream(Session::user);
    (0..3).for_each(|_| store.dispatch(CounterAction::increment()));
    assert_eq!(users.next().await.unwrap(), "3");
    assert_eq!(start.elapsed().as_secs(), 60);
}
