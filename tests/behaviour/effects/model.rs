//! Interleaves runs, aborts, polls and answers with wrappers, undo and transactions. The model is
//! the log of committed actions: a run is open from its `pending` to its end.

use super::*;
use fastrand::Rng;
use slice_runtime::effects::{AbortHandle, ThunkError};
use slice_runtime::keyed::{Keyed, KeyedAction};
use slice_runtime::lazy::{Lazy, LazyAction};
use slice_runtime::undo::{Replay, UndoAction, UndoPolicy, Undoable};
use slice_runtime::{Action, AnyThunk, Rejection, RequestId};
use std::collections::{BTreeMap, BTreeSet};

type Reply = oneshot::Receiver<Answer>;
type Outcome = Result<String, ThunkError<ApiError>>;

const PLACES: usize = 10;

#[derive(Clone, Default)]
struct Spinner(i32);

#[slice]
impl Spinner {
    #[on(AnyThunk::Pending { .. })]
    fn start(&mut self) {
        self.0 += 1;
    }

    #[on(AnyThunk::Fulfilled { .. } | AnyThunk::Failed { .. } | AnyThunk::Aborted { .. })]
    fn end(&mut self) {
        self.0 -= 1;
    }
}

struct Started {
    future: Option<Pin<Box<dyn Future<Output = Outcome>>>>,
    abort: AbortHandle,
    answer: Option<oneshot::Sender<Answer>>,
    place: usize,
    ends_on_logout: bool,
    outcome: Option<Outcome>,
    /// Its final action may have been taken back.
    ended_in_transaction: bool,
}

/// What an observer saw of the run with this number.
enum Event {
    Stage(usize, AnyThunk),
    Progress(usize),
    LoggedOut,
}

with_both_contexts! {
    #[derive(Clone, Default)]
    struct Worker {
        status: Status<String, ApiError>,
        open: BTreeSet<usize>,
        /// Actions of runs that did not start here.
        strays: u32,
    }

    #[slice]
    impl Worker {
        #[slice(thunk)]
        async fn any(this: ThunkContext<Self>, run: usize, #[slice(dependency)] reply: Reply) -> Answer {
            let answer = reply.await.expect("the test keeps the sender");
            this.dispatch(WorkerAction::progressed(run));
            answer
        }

        #[slice(thunk, concurrency = "latest")]
        async fn latest(this: ThunkContext<Self>, run: usize, #[slice(dependency)] reply: Reply) -> Answer {
            Self::any(this, run, reply).await
        }

        #[slice(thunk, concurrency = "first")]
        async fn first(this: ThunkContext<Self>, run: usize, #[slice(dependency)] reply: Reply) -> Answer {
            Self::any(this, run, reply).await
        }

        /// Its child has the next number.
        #[slice(thunk, abort_on = SessionAction::LoggedOut)]
        async fn parent(this: ThunkContext<Self>, run: usize, #[slice(dependency)] reply: Reply) -> Answer {
            let child = this.run(WorkerAction::latest(run + 1, reply)).await;
            child.map_err(|error| ApiError(format!("{error:?}")))
        }

        fn progressed(&mut self, run: usize) {
            self.strays += u32::from(!self.open.contains(&run));
        }

        #[on(thunk = WorkerAction::any | WorkerAction::latest | WorkerAction::first | WorkerAction::parent)]
        fn show(&mut self, status: Status<String, ApiError>) {
            self.status = status;
        }

        fn edited(&mut self) {}

        fn refused(&mut self) -> Result<(), String> {
            Err("no".into())
        }
    }

    /// A reaction in the struct's own block sees only its own instance's actions.
    #[combine(reducers)]
    #[derive(Clone, Default)]
    struct Desk {
        worker: Worker,
    }

    #[combine]
    impl Desk {
        #[on(DeskAction::Worker(action))]
        fn track(&mut self, action: &WorkerAction) {
            let (Some(run), Some(stage)) = (number(action), action.thunk_stage()) else { return };
            let worker = &mut self.worker;
            if stage.is_end() {
                worker.strays += u32::from(!worker.open.remove(&run));
            } else {
                worker.open.insert(run);
            }
        }
    }

    fn number(action: &WorkerAction) -> Option<usize> {
        use WorkerAction::*;
        match action {
            AnyPending { meta } | AnyFulfilled { meta, .. } | AnyRejected { meta, .. }
            | LatestPending { meta } | LatestFulfilled { meta, .. } | LatestRejected { meta, .. }
            | FirstPending { meta } | FirstFulfilled { meta, .. } | FirstRejected { meta, .. }
            | ParentPending { meta } | ParentFulfilled { meta, .. } | ParentRejected { meta, .. } => Some(*meta.args()),
            Progressed { run } => Some(*run),
            Edited | Refused => None,
        }
    }

    /// Follows every instance's runs from outside, under undo.
    #[derive(Clone, Default)]
    struct Onlooker(BTreeSet<usize>);

    #[slice]
    impl Onlooker {
        #[on(thunk = WorkerAction::any | WorkerAction::latest | WorkerAction::first | WorkerAction::parent)]
        fn track(&mut self, status: Status<String, ApiError>, meta: &ThunkMeta<usize>) {
            _ = if status.is_loading() { self.0.insert(*meta.args()) } else { self.0.remove(meta.args()) };
        }
    }

    enum Quiet {}

    impl UndoPolicy<Desk> for Quiet {
        const LIMIT: usize = 3;
        const REPLAY_LIMIT: usize = 2;

        fn records(action: &DeskAction) -> bool {
            action.thunk_stage().is_none()
        }

        fn groups(_: &DeskAction, next: &DeskAction) -> bool {
            matches!(next, DeskAction::Worker(WorkerAction::Progressed { .. }))
        }
    }

    type Desks = Keyed<u8, Desk>;
    type Tabs = Keyed<u8, Undoable<Desk>>;

    #[combine]
    #[derive(Clone, Default)]
    struct Office {
        plain: Desk,
        lazy: Lazy<Desk>,
        keyed: Desks,
        snapshots: Undoable<Desk>,
        replay: Undoable<Desk, Replay<4>>,
        quiet: Undoable<Desk, Quiet>,
        tabs: Tabs,
        undoable_keys: Undoable<Desks>,
        undoable_lazy: Undoable<Lazy<Desk>, Replay>,
        onlooker: Undoable<Onlooker>,
        session: Session,
        spinner: Spinner,
    }

    /// The places from this one on are under undo, which can take back a `pending`.
    const FIRST_UNDOABLE: usize = 4;

    fn desk(office: &Office, place: usize) -> Option<&Desk> {
        match place {
            0 => Some(&office.plain),
            1 => office.lazy.get(),
            2 | 3 => office.keyed.get(&(place as u8)),
            4 => Some(office.snapshots.present()),
            5 => Some(office.replay.present()),
            6 => Some(office.quiet.present()),
            7 => office.tabs.get(&7).map(Undoable::present),
            8 => office.undoable_keys.present().get(&8),
            _ => office.undoable_lazy.present().get(),
        }
    }

    fn event(action: &OfficeAction) -> Option<Event> {
        use {KeyedAction::To, OfficeAction::*, UndoAction::Inner};
        let desk = match action {
            Session(SessionAction::LoggedOut) => return Some(Event::LoggedOut),
            Plain(desk) | Lazy(LazyAction::Inner(desk)) | Keyed(To(_, desk))
            | Snapshots(Inner(desk)) | Replay(Inner(desk)) | Quiet(Inner(desk))
            | Tabs(To(_, Inner(desk))) | UndoableKeys(Inner(To(_, desk)))
            | UndoableLazy(Inner(LazyAction::Inner(desk))) => desk,
            _ => return None,
        };
        let DeskAction::Worker(worker) = desk else { return None };
        let run = number(worker)?;
        Some(action.thunk_stage().map_or(Event::Progress(run), |stage| Event::Stage(run, stage)))
    }

    fn wrapper_action(rng: &mut Rng) -> OfficeAction {
        fn undo<A>(rng: &mut Rng) -> UndoAction<A> {
            match rng.u8(..12) {
                0 => UndoAction::Clear,
                1 => UndoAction::Jump(rng.isize(-3..3)),
                2..6 => UndoAction::Redo,
                _ => UndoAction::Undo,
            }
        }
        fn key<A>(rng: &mut Rng, key: u8) -> KeyedAction<u8, A> {
            if rng.u8(..3) == 0 { KeyedAction::Remove(key) } else { KeyedAction::Insert(key) }
        }
        fn lazy<A>(rng: &mut Rng) -> LazyAction<A> {
            if rng.u8(..3) == 0 { LazyAction::Eject } else { LazyAction::Inject }
        }
        match rng.u8(..14) {
            0 => OfficeAction::Lazy(lazy(rng)),
            at @ (2 | 3) => OfficeAction::Keyed(key(rng, at)),
            4 => OfficeAction::Snapshots(undo(rng)),
            5 => OfficeAction::Replay(undo(rng)),
            6 => OfficeAction::Quiet(undo(rng)),
            7 => OfficeAction::Tabs(key(rng, 7)),
            8 => OfficeAction::Tabs(KeyedAction::To(7, undo(rng))),
            9 => OfficeAction::UndoableKeys(UndoAction::Inner(key(rng, 8))),
            10 => OfficeAction::UndoableKeys(undo(rng)),
            11 => OfficeAction::UndoableLazy(UndoAction::Inner(lazy(rng))),
            12 => OfficeAction::UndoableLazy(undo(rng)),
            13 => OfficeAction::Onlooker(undo(rng)),
            _ => OfficeAction::Session(SessionAction::logged_out()),
        }
    }

    struct World {
        store: Store<Office>,
        rng: Rng,
        /// A run's number is twice its index.
        runs: Vec<Started>,
        events: Log<Event>,
        open: BTreeMap<usize, RequestId>,
        ends: BTreeMap<usize, AnyThunk>,
    }

    impl World {
        fn step(&mut self, depth: u8) {
            let Self { store, rng, runs, .. } = self;
            let place = rng.usize(..PLACES);
            let desk = match place {
                0 => store.scope_at(OfficeFields::plain()),
                1 => store.scope_at(OfficeFields::lazy()).scope_at(Lazy::<Desk>::place()),
                2 | 3 => store.scope_at(OfficeFields::keyed()).scope_at(Desks::at(place as u8)),
                4 => store.scope_at(OfficeFields::snapshots()).scope(),
                5 => store.scope_at(OfficeFields::replay()).scope(),
                6 => store.scope_at(OfficeFields::quiet()).scope(),
                7 => store.scope_at(Tabs::at(7)).scope(),
                8 => store.scope_at(OfficeFields::undoable_keys()).scope_at(Desks::at(8)),
                _ => store.scope_at(OfficeFields::undoable_lazy()).scope_at(Lazy::<Desk>::place()),
            };
            let (number, count) = (runs.len() * 2, runs.len());
            let recent = runs.get_mut(count.saturating_sub(rng.usize(1..6)));
            match (rng.u8(..40), recent) {
                (0..8, _) => {
                    let ((answer, reply), kind) = (request(), rng.u8(..4));
                    macro_rules! boxed {
                        ($thunk:ident) => {{
                            let run = desk.run(WorkerAction::$thunk(number, reply));
                            (run.abort_handle(), Box::pin(run) as Pin<Box<dyn Future<Output = Outcome>>>)
                        }};
                    }
                    let (abort, future) = match kind {
                        0 => boxed!(any),
                        1 => boxed!(latest),
                        2 => boxed!(first),
                        _ => boxed!(parent),
                    };
                    let (future, answer) = (Some(future), Some(answer));
                    runs.push(Started { future, abort, answer, place, ends_on_logout: kind == 3, outcome: None, ended_in_transaction: false });
                    if rng.bool() {
                        Self::poll(&mut runs[count], depth);
                    }
                }
                (8..17, Some(run)) => Self::poll(run, depth),
                (17..21, Some(run)) => Self::answer(run, rng),
                (21, Some(run)) => run.abort.abort(),
                (22, Some(run)) => run.future = None,
                (23, _) if rng.u8(..4) == 0 => store.abort_runs(),
                (23, _) => desk.abort_runs(),
                (24, _) => _ = desk.try_dispatch(DeskAction::Worker(WorkerAction::edited())),
                (25..28, _) if depth < 2 => {
                    _ = store.clone().transaction(|_| -> Result<(), Rejection> {
                        (0..self.rng.u8(1..6)).for_each(|_| self.step(depth + 1));
                        let refused = OfficeAction::Plain(DeskAction::Worker(WorkerAction::refused()));
                        if self.rng.bool() { self.store.try_dispatch(refused) } else { Ok(()) }
                    });
                }
                _ => _ = store.try_dispatch(wrapper_action(rng)),
            }
        }

        fn poll(run: &mut Started, depth: u8) {
            if let Some(Poll::Ready(outcome)) = run.future.as_mut().map(poll) {
                (run.future, run.outcome, run.ended_in_transaction) = (None, Some(outcome), depth > 0);
            }
        }

        fn answer(run: &mut Started, rng: &mut Rng) {
            let answer = if rng.bool() { Ok("done".into()) } else { Err(ApiError("down".into())) };
            _ = run.answer.take().map(|sender| sender.send(answer));
        }

        fn check(&mut self) {
            let mut doomed = Vec::new();
            for event in self.events.take() {
                match event {
                    Event::Stage(run, stage) if stage.is_end() => {
                        assert_eq!(self.open.remove(&run).as_ref(), Some(stage.request_id()), "run {run} ended unopened");
                        self.ends.insert(run, stage);
                    }
                    Event::Stage(run, stage) => {
                        assert!(!self.ends.contains_key(&run), "run {run} started again");
                        assert_eq!(self.open.insert(run, stage.request_id().clone()), None);
                    }
                    Event::Progress(run) => assert!(self.open.contains_key(&run), "run {run} dispatched after its end"),
                    Event::LoggedOut => doomed.extend(self.open.keys().filter(|run| self.runs[*run / 2].ends_on_logout).copied()),
                }
            }
            assert!(doomed.iter().all(|run| matches!(self.ends.get(run), Some(AnyThunk::Aborted { .. }))), "{doomed:?} outlived a logout");

            self.store.read(|office| {
                assert_eq!(office.spinner.0 as usize, self.open.len());
                assert!(office.onlooker.present().0.iter().all(|run| self.open.contains_key(run)));
                for place in 0..PLACES {
                    let open = BTreeSet::from_iter(self.open.keys().copied().filter(|run| self.runs[run / 2].place == place));
                    let Some(Desk { worker }) = desk(office, place) else {
                        assert_eq!(open, [].into(), "runs outlived place {place}");
                        continue;
                    };
                    assert!(worker.open.is_subset(&open), "place {place} shows {:?} of {open:?}", worker.open);
                    assert!(!worker.status.is_loading() || !open.is_empty(), "place {place} is loading");
                    if place < FIRST_UNDOABLE {
                        assert_eq!((&worker.open, worker.strays), (&open, 0), "place {place}");
                    }
                }
            });
        }
    }

    #[test]
    fn every_run_ends_exactly_once_on_its_own_instance() {
        let mut outcomes = BTreeSet::new();
        for seed in 0..100 {
            println!("seed {seed}");
            let (events, errors) = (Log::default(), Log::default());
            let store = Store::builder(Office::default())
                .observe(with!([events] move |commit| commit.action().and_then(event).into_iter().for_each(|event| events.push(event))))
                .on_error(with!([errors] move |_, error| errors.push(error.to_string())))
                .build();
            let rng = Rng::with_seed(seed);
            let mut world = World { store, rng, runs: Vec::new(), events, open: BTreeMap::new(), ends: BTreeMap::new() };
            for _ in 0..150 {
                world.step(0);
                world.check();
            }
            for index in 0..world.runs.len() {
                World::answer(&mut world.runs[index], &mut world.rng);
                World::poll(&mut world.runs[index], 0);
                assert!(world.runs[index].future.is_none());
                world.check();
            }
            assert_eq!((world.open.len(), errors.take()), (0, vec![]));

            for (index, run) in world.runs.iter().enumerate().filter(|(_, run)| !run.ended_in_transaction) {
                outcomes.insert(match (&run.outcome, world.ends.get(&(index * 2))) {
                    (Some(Ok(_)), Some(AnyThunk::Fulfilled { .. })) => "fulfilled",
                    (Some(Err(ThunkError::Failed(_))), Some(AnyThunk::Failed { .. })) => "failed",
                    (None | Some(Err(ThunkError::Aborted)), None | Some(AnyThunk::Aborted { .. })) => "aborted",
                    (Some(Err(ThunkError::Skipped)), None) => "skipped",
                    mismatch => panic!("the caller and the log differ: {mismatch:?}"),
                });
            }

            for _ in 0..60 {
                _ = world.store.try_dispatch(wrapper_action(&mut world.rng));
                world.check();
            }
        }
        assert_eq!(outcomes.len(), 4);
    }
}
