//! Tabs that load pages, while the app aborts, cancels, removes and resets at random.

use super::*;
use slice_runtime::effects::{AbortHandle, Status, ThunkMeta};
use slice_runtime::keyed::{Keyed, KeyedAction};
use slice_runtime::store::Cause;
use slice_runtime::{Action, AnyThunk, RequestId, combine, slice};
use std::collections::{HashMap, HashSet};

const TABS: u32 = 3;

/// A job is one load, with its child and perhaps the listener's run that awaits it.
#[derive(Debug)]
enum Event {
    Began {
        tab: u32,
        job: u32,
        run: RequestId,
    },
    /// Something that a job has dispatched itself, or its result.
    Effect {
        tab: u32,
        job: u32,
    },
    Ended {
        run: RequestId,
        is_aborted: bool,
    },
    /// The app has stopped these jobs, and the call has returned.
    Stopped(Vec<u32>),
}

/// Checks the order of the events, and gives the runs that are still open, with their tabs and jobs.
#[derive(Default)]
struct Checker {
    open: HashMap<RequestId, (u32, u32)>,
    stopped: HashSet<u32>,
}

impl Checker {
    /// Gives the tabs in which a run was aborted.
    fn check(&mut self, events: Vec<Event>) -> HashSet<u32> {
        let mut aborted_in = HashSet::new();
        for event in events {
            if let Event::Began { job, .. } | Event::Effect { job, .. } = event {
                assert!(!self.stopped.contains(&job), "{event:?} came after its job was stopped");
                let left = self.open.values().find(|(_, job)| self.stopped.contains(job));
                assert_eq!(left, None, "{event:?} came before the end of a stopped run");
            }
            match event {
                Event::Began { tab, job, run } => {
                    assert_eq!(self.open.insert(run, (tab, job)), None)
                }
                Event::Effect { tab, .. } => assert!(tab < TABS),
                Event::Ended { run, is_aborted } => {
                    let (tab, _) = self.open.remove(&run).expect("a run has ended twice");
                    aborted_in.extend(is_aborted.then_some(tab));
                }
                Event::Stopped(jobs) => self.stopped.extend(jobs),
            }
        }
        aborted_in
    }
}

on_both_stores! {
    #[derive(Clone, Default)]
    pub struct Toolbar;

    #[slice]
    impl Toolbar {
        fn stop(&mut self) {}
        fn open(&mut self, _job: u32) {}
    }

    #[derive(Clone, Default)]
    pub struct Page(Status<u32, String>);

    #[slice]
    impl Page {
        fn progressed(&mut self, _job: u32) {}

        #[slice(thunk, abort_on = ToolbarAction::Stop)]
        async fn load(this: ThunkContext<Self>, job: u32) -> Result<u32, String> {
            sleep_between(ms(0), ms(20)).await;
            this.dispatch(PageAction::progressed(job));
            this.call(PageAction::part(job)).await
        }

        #[slice(thunk)]
        async fn part(this: ThunkContext<Self>, job: u32) -> Result<u32, String> {
            sleep_between(ms(5), ms(20)).await;
            this.dispatch(PageAction::progressed(job));
            Ok(job)
        }

        #[on(thunk = PageAction::load)]
        fn track(&mut self, status: Status<u32, String>) {
            self.0 = status;
        }
    }

    #[combine]
    #[derive(Clone, Default)]
    pub struct Tab {
        toolbar: Toolbar,
        page: Page,
    }

    type Tabs = Keyed<u32, Tab>;

    fn tabs() -> Tabs {
        (0..TABS).map(|tab| (tab, Tab::default())).collect()
    }

    fn note(events: &Log<Event>, tab: u32, action: &PageAction) {
        let began = |meta: &ThunkMeta<u32>| Event::Began { tab, job: *meta.args(), run: meta.request_id().clone() };
        match action {
            PageAction::LoadPending { meta } | PageAction::PartPending { meta } => events.push(began(meta)),
            PageAction::Progressed { _job: job }
            | PageAction::LoadFulfilled { value: job, .. }
            | PageAction::PartFulfilled { value: job, .. } => events.push(Event::Effect { tab, job: *job }),
            _ => {}
        }
        if let Some(stage) = action.thunk_stage().filter(AnyThunk::is_end) {
            let is_aborted = matches!(stage, AnyThunk::Aborted { .. });
            events.push(Event::Ended { run: stage.request_id().clone(), is_aborted });
        }
    }

    fn scenario(random: &mut Rng) {
        let (mut test, events) = (TestStore::from(Store::builder(tabs())).lenient(), Log::new());
        let (store, sink) = (test.store().clone(), events.clone());
        let _observer = store.observe_actions(move |cause, _| {
            if let Cause::Action(KeyedAction::To(tab, TabAction::Page(action))) = cause {
                note(&sink, *tab, action);
            }
        });
        let opened = |action: &KeyedAction<u32, TabAction>| match action {
            KeyedAction::To(tab, TabAction::Toolbar(ToolbarAction::Open { _job: job })) => Some((*tab, *job)),
            _ => None,
        };
        let listener = test.listeners().on_action(opened).per_key(|(tab, _)| *tab).latest().spawn(|cx, (tab, job)| async move {
            let progress = Tabs::at(tab).action(TabAction::Page(PageAction::progressed(job)));
            cx.dispatch(progress.clone());
            let load = cx.store().run(PageAction::load(job).at(Tabs::at(tab)));
            if job % 2 == 0 { _ = load.await } else { _ = cx.fork(load).await }
        });

        let mut checker = Checker::default();
        let mut spawned: Vec<(u32, u32, AbortHandle)> = Vec::new();
        let mut listened: Vec<(u32, u32)> = Vec::new();
        for job in 0..40 {
            let tab = random.u32(..TABS);
            let open_in_tab = || checker.open.values().filter(|open| open.0 == tab).map(|open| open.1).collect();
            let stop = |jobs: Vec<u32>| events.push(Event::Stopped(jobs));
            let open = Tabs::at(tab).action(TabAction::Toolbar(ToolbarAction::open(job)));
            let halt = Tabs::at(tab).action(TabAction::Toolbar(ToolbarAction::stop()));
            let mut may_abort_in = HashSet::from([tab]);
            match random.u8(..12) {
                0..3 => spawned.push((tab, job, store.spawn(PageAction::load(job).at(Tabs::at(tab))))),
                3..6 => {
                    store.dispatch(open);
                    stop(listened.iter().filter(|other| other.0 == tab).map(|other| other.1).collect());
                    listened.push((tab, job));
                }
                6 => {
                    store.dispatch(halt);
                    stop(open_in_tab());
                }
                7 => {
                    store.dispatch_all([Tabs::at(tab).remove(), Tabs::at(tab).insert()]);
                    stop(open_in_tab());
                }
                8 => {
                    let undone = store.transaction(|tx| tx.dispatch(halt).and(Err::<(), _>(tx.abort("no"))));
                    assert!(undone.is_err());
                    may_abort_in.clear();
                }
                9 => {
                    if let Some((_, job, handle)) = spawned.iter().rfind(|other| other.0 == tab) {
                        handle.abort();
                        stop(vec![*job]);
                    }
                }
                10 => {
                    listener.cancel_runs();
                    stop(listened.iter().map(|other| other.1).collect());
                    may_abort_in.extend(0..TABS);
                }
                _ => {
                    store.exclusive(|| {
                        store.abort_runs();
                        listener.cancel_runs();
                        store.replace(tabs());
                    });
                    stop((0..job).collect());
                    may_abort_in.extend(0..TABS);
                }
            }
            // The executor may fall behind the app.
            let lags = random.u8(..3) == 0;
            if !lags {
                test.advance(ms(random.u64(..12)));
            }
            let was_behind = checker.open.values().any(|open| checker.stopped.contains(&open.1));
            let aborted_in = checker.check(events.take());
            assert!(was_behind || aborted_in.is_subset(&may_abort_in), "{aborted_in:?} at step {job}");
        }
        test.advance(ms(100));
        checker.check(events.take());
        assert_eq!(checker.open, HashMap::new());
        assert!(store.read(|tabs| tabs.iter().all(|(_, tab)| !tab.page.0.is_loading())));
        assert_eq!(test.take_errors(), [""; 0]);
    }

    #[test]
    fn stopping_a_run_ends_exactly_that_run_before_any_other_action() {
        generated(100, scenario);
    }

    #[test]
    fn a_run_that_a_listener_has_handed_on_outlives_that_listeners_run() {
        let (mut test, handed) = (TestStore::from(Store::builder(Tab::default())).lenient(), Log::new());
        let sink = handed.clone();
        let _listener = test.listeners().on_action(|_: &ToolbarAction| true).spawn(move |cx, ()| {
            let (sink, mut load) = (sink.clone(), cx.store().run(PageAction::load(7)));
            async move {
                assert!(futures::poll!(&mut load).is_pending());
                sink.push(load);
            }
        });
        test.send(ToolbarAction::open(7));
        assert_eq!(test.block_on(handed.take().remove(0)), Ok(7));
    }
}
