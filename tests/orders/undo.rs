//! Undo beside thunks, groups and resets.

use super::*;
use slice_runtime::effects::Status;
use slice_runtime::keyed::Keyed;
use slice_runtime::lazy::{Lazy, LazyAction};
use slice_runtime::store::Cause;
use slice_runtime::undo::{UndoAction, UndoPolicy, Undoable};
use slice_runtime::{Slice, combine, slice};

/// It marks a second only while it records, so a replay after the run's end would differ.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tape {
    take: Status<u32, String>,
    marks: Vec<u32>,
}

#[slice]
impl Tape {
    fn write(&mut self, mark: u32) {
        self.marks.push(mark + 1000 * u32::from(self.take.is_loading()));
    }

    fn mark(&mut self, second: u32) -> Result<(), &'static str> {
        if !self.take.is_loading() {
            return Err("not recording");
        }
        self.marks.push(second);
        Ok(())
    }

    fn scroll(&mut self) {
        self.marks.reverse();
    }

    fn load(&mut self) {
        self.marks.clear();
    }

    #[slice(thunk)]
    async fn record(length: u32) -> Result<u32, String> {
        sleep(ms(length.into())).await;
        Ok(length)
    }

    #[on(thunk = TapeAction::record)]
    fn track(&mut self, status: Status<u32, String>) {
        self.take = status;
    }
}

pub enum Policy<const REPLAY: usize> {}

impl<const REPLAY: usize> UndoPolicy<Tape> for Policy<REPLAY> {
    const LIMIT: usize = 12;
    const REPLAY_LIMIT: usize = REPLAY;

    fn records(action: &TapeAction) -> bool {
        *action != TapeAction::Scroll
    }

    fn resets(action: &TapeAction) -> bool {
        *action == TapeAction::Load
    }
}

type Document = Undoable<Tape>;
type Documents = Keyed<u32, Lazy<Document>>;

fn at(key: u32, action: UndoAction<TapeAction>) -> <Documents as Slice>::Action {
    Documents::at(key).action(LazyAction::Inner(action))
}

fn write(mark: u32) -> UndoAction<TapeAction> {
    UndoAction::Inner(TapeAction::write(mark))
}

#[derive(Clone, Copy, Debug)]
enum Ending {
    Returns,
    Panics,
    AbortedByHandle,
    AbortedByStore,
    ListenerReturns,
    ListenerCancelled,
}

on_both_stores! {
    /// Plays one script under `Snapshots`, and each of its actions on two other policies too.
    fn scenario(random: &mut Rng) {
        let mut test = TestStore::from(Store::builder(Undoable::<Tape, Policy<0>>::default())).lenient();
        let (store, steps, mut runs) = (test.store().clone(), Log::new(), Vec::new());
        let sink = steps.clone();
        let _observer = store.observe(move |commit| {
            sink.push((commit.action().unwrap().clone(), commit.state().present().clone(), commit.state().undo_steps()));
        });
        for step in 0..60 {
            let action = match random.u8(..20) {
                0..4 => write(step),
                4..7 => UndoAction::Inner(TapeAction::mark(step)),
                7 => UndoAction::Inner(TapeAction::scroll()),
                8 if random.u8(..3) == 0 => UndoAction::Inner(TapeAction::load()),
                8..11 => UndoAction::Undo,
                11 => UndoAction::Redo,
                12 => UndoAction::Jump(random.isize(-5..5)),
                13 => UndoAction::BeginGroup,
                14 | 15 => UndoAction::EndGroup,
                16 | 17 => {
                    runs.push(store.spawn(TapeAction::record(random.u32(..15))));
                    continue;
                }
                _ => {
                    if let Some(run) = runs.pop_if(|_| random.u8(..4) == 0) {
                        run.abort();
                    }
                    test.advance(ms(random.u64(..10)));
                    continue;
                }
            };
            _ = store.try_dispatch(action);
        }
        test.advance(ms(20));
        store.dispatch_all([vec![UndoAction::<TapeAction>::Undo; 12], vec![UndoAction::Redo; 24]].concat());

        let (mut short, mut long) = (Undoable::<Tape, Policy<3>>::default(), Undoable::<Tape, Policy<128>>::default());
        for (action, tape, undo_steps) in steps.take() {
            short.reduce(action.clone()).unwrap();
            long.reduce(action.clone()).unwrap();
            assert_eq!((short.present(), short.undo_steps()), (&tape, undo_steps), "after {action:?}");
            assert_eq!((long.present(), long.undo_steps()), (&tape, undo_steps), "after {action:?}");
        }
    }

    #[test]
    fn snapshots_and_replay_give_the_same_states() {
        generated(150, scenario);
    }

    #[test]
    fn edits_after_a_reset_in_an_open_group_can_be_undone() {
        let store = Store::new(Undoable::<Tape, Policy<0>>::default());
        let load = UndoAction::Inner(TapeAction::load());
        store.dispatch_all([UndoAction::BeginGroup, write(1), load, write(2), UndoAction::EndGroup, UndoAction::Undo]);
        assert_eq!(store.read(|tape| tape.present().marks.len()), 0);
    }

    #[derive(Clone, Default)]
    pub struct Import;

    /// The group at key 1 is left open, and the one at key 2 is not.
    fn import_actions() -> [<Documents as Slice>::Action; 5] {
        [at(1, UndoAction::BeginGroup), at(2, UndoAction::BeginGroup), at(1, write(1)), at(2, UndoAction::EndGroup), at(1, write(2))]
    }

    #[slice]
    impl Import {
        fn ask(&mut self) {}

        #[slice(thunk)]
        async fn run(documents: ThunkContext<Documents>, panics: bool) -> Result<(), String> {
            import_actions().into_iter().for_each(|action| documents.dispatch(action));
            sleep(ms(10)).await;
            assert!(!panics, "a bad row");
            Ok(())
        }

        #[slice(thunk)]
        async fn run_and_end(documents: ThunkContext<Documents>) -> Result<(), String> {
            import_actions().into_iter().for_each(|action| documents.dispatch(action));
            sleep(ms(10)).await;
            documents.try_dispatch(at(1, UndoAction::EndGroup)).map_err(|error| error.to_string())
        }
    }

    #[combine]
    #[derive(Clone, Default)]
    pub struct App {
        documents: Documents,
        import: Import,
    }

    /// With a log of the actions, as a journal would have it.
    fn two_documents() -> (TestStore<App, Mode, false>, Store<App>, Log<AppAction>) {
        let (test, journal) = (TestStore::from(Store::builder(App::default())).lenient(), Log::new());
        let (store, sink) = (test.store().clone(), journal.clone());
        let observer = store.observe_actions(move |cause, _| {
            if let Cause::Action(action) = cause {
                sink.push(action.clone());
            }
        });
        observer.detach();
        for key in [1, 2] {
            store.dispatch_all([Documents::at(key).insert(), Documents::at(key).action(Lazy::<Document>::inject())]);
        }
        (test, store, journal)
    }

    fn steps(app: &App) -> [usize; 2] {
        [1, 2].map(|key| app.documents.get(&key).unwrap().get().unwrap().undo_steps())
    }

    fn replayed(journal: &Log<AppAction>) -> App {
        let mut app = App::default();
        journal.take().into_iter().for_each(|action| app.reduce(action).unwrap());
        app
    }

    #[test]
    fn a_run_whose_group_was_ended_for_it_does_not_end_a_later_one() {
        for early_end in [UndoAction::Undo, UndoAction::Redo, UndoAction::Jump(-1), UndoAction::Clear, UndoAction::EndGroup] {
            for ends_its_group in [false, true] {
                let (mut test, store, journal) = two_documents();
                if ends_its_group {
                    store.spawn(ImportAction::run_and_end());
                } else {
                    store.spawn(ImportAction::run(false));
                }
                test.settle();
                store.dispatch_all([at(1, early_end.clone()), at(1, UndoAction::BeginGroup), at(1, write(3))]);
                let before = store.read(steps);
                test.advance(ms(10));
                store.dispatch(at(1, write(4)));

                assert_eq!(store.read(steps), before, "{early_end:?}");
                assert!(test.take_errors().is_empty(), "{early_end:?}");
                assert_eq!(steps(&replayed(&journal)), before, "{early_end:?}");
            }
        }
    }

    #[test]
    fn the_end_of_a_run_ends_only_the_undo_group_that_it_began() {
        use Ending::*;
        for ending in [Returns, Panics, AbortedByHandle, AbortedByStore, ListenerReturns, ListenerCancelled] {
            let (mut test, store, journal) = two_documents();
            let listener = test.listeners().on_action(|action: &ImportAction| matches!(action, ImportAction::Ask)).spawn(|cx, ()| async move {
                import_actions().into_iter().for_each(|action| cx.dispatch(action));
                sleep(ms(10)).await;
            });
            let run = match ending {
                ListenerReturns | ListenerCancelled => {
                    store.dispatch(ImportAction::ask());
                    None
                }
                _ => Some(store.spawn(ImportAction::run(matches!(ending, Panics)))),
            };
            test.settle();
            // The user begins a drag in the other document.
            store.dispatch_all([at(2, UndoAction::BeginGroup), at(2, write(1))]);
            match ending {
                AbortedByHandle => run.unwrap().abort(),
                AbortedByStore => store.abort_runs(),
                ListenerCancelled => listener.cancel_runs(),
                Returns | Panics | ListenerReturns => {}
            }
            test.advance(ms(10));
            test.take_errors();
            store.dispatch_all([at(1, write(3)), at(1, write(4)), at(2, write(2))]);

            assert_eq!(store.read(steps), [3, 1], "{ending:?}");
            assert_eq!(steps(&replayed(&journal)), [3, 1], "{ending:?}");
        }
    }
}
