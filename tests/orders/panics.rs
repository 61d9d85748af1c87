//! A run gets exactly one final action, whatever a hook does at either end of it.

use super::*;
use slice_runtime::store::Cause;
use slice_runtime::{Action, AnyThunk, Rejection, slice};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

#[derive(Clone, Default)]
pub struct Profile {
    begun: u32,
    ended: u32,
}

#[slice]
impl Profile {
    fn cancel(&mut self) {}

    #[slice(thunk, concurrency = "latest", abort_on = ProfileAction::Cancel)]
    async fn load() -> Result<(), String> {
        sleep(ms(10)).await;
        Ok(())
    }

    #[on(stage @ (AnyThunk::Pending { .. } | AnyThunk::Fulfilled { .. } | AnyThunk::Aborted { .. }))]
    fn count(&mut self, stage: &AnyThunk) {
        *(if stage.is_end() { &mut self.ended } else { &mut self.begun }) += 1;
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Hook {
    BeforeReducer,
    AfterReducer,
    InTransaction,
    Observer,
    Follower,
    Watcher,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Deed {
    Panics,
    Refuses,
    AbortsAll,
    Cancels,
    StartsAnother,
}

on_both_stores! {
    /// The hook does its deed once, at the start of a run or at its end.
    fn ends_after(hook: Hook, deed: Deed, at_end: bool) -> Vec<bool> {
        let (mut test, stages) = (TestStore::from(Store::builder(Profile::default())).lenient(), Log::new());
        let (store, sink) = (test.store().clone(), stages.clone());
        let _stages = store.observe_actions(move |cause, _| {
            if let Cause::Action(action) = cause && let Some(stage) = action.thunk_stage() {
                sink.push((stage.request_id().clone(), stage.is_end()));
            }
        });
        let is_due = move |action: &ProfileAction| action.thunk_stage().is_some_and(|stage| stage.is_end() == at_end);
        let has_acted = AtomicBool::new(false);
        let act = move |store: &Store<Profile>| {
            match deed {
                _ if has_acted.swap(true, SeqCst) => {}
                Deed::Panics => panic!("a hook's mistake"),
                Deed::Refuses => return Err(Rejection::new("hook", "refused")),
                Deed::AbortsAll => store.abort_runs(),
                Deed::Cancels => store.dispatch(ProfileAction::cancel()),
                Deed::StartsAnother => _ = store.spawn(ProfileAction::load()),
            }
            Ok(())
        };
        let weak = store.downgrade();
        let _hook = match hook {
            Hook::Observer => store.observe_actions(move |cause, _| {
                if matches!(cause, Cause::Action(action) if is_due(action)) {
                    _ = act(&weak.upgrade().unwrap());
                }
            }),
            Hook::Follower => store.follow_actions((), move |(), action| action.get().is_some_and(is_due), move |(), store| _ = act(store)),
            Hook::Watcher => store.watch(
                move |profile: &Profile| if at_end { profile.ended } else { profile.begun },
                move |_| _ = act(&weak.upgrade().unwrap()),
            ),
            _ => store.add_middleware(move |store, action, next| match hook {
                _ if !is_due(&action) => next.run(action),
                Hook::BeforeReducer => act(store).and_then(|()| next.run(action)),
                Hook::AfterReducer => next.run(action).and_then(|()| act(store)),
                _ => store.transaction(|_| next.run(action).and_then(|()| act(store))),
            }),
        };
        _ = catch_unwind(AssertUnwindSafe(|| store.spawn(ProfileAction::load())));
        test.advance(ms(100));
        test.take_errors();

        let stages = stages.take();
        for (run, _) in &stages {
            let own = Vec::from_iter(stages.iter().filter(|stage| stage.0 == *run).map(|stage| stage.1));
            assert_eq!(own, [false, true], "{hook:?} {deed:?}, at the end: {at_end}");
        }
        let profile = store.snapshot();
        assert_eq!(profile.begun, profile.ended, "{hook:?} {deed:?}, at the end: {at_end}");
        stages.into_iter().map(|(_, is_end)| is_end).collect()
    }

    #[test]
    fn a_run_whose_pending_is_in_the_state_gets_one_final_action() {
        use {Deed::*, Hook::*};
        for hook in [BeforeReducer, AfterReducer, InTransaction, Observer, Follower, Watcher] {
            for deed in [Panics, Refuses, AbortsAll, Cancels, StartsAnother] {
                for at_end in [false, true] {
                    // An observer may not use the store.
                    if hook != Observer || deed == Panics {
                        let never_begins = !at_end && matches!((hook, deed), (BeforeReducer | InTransaction, Panics | Refuses));
                        assert_eq!(ends_after(hook, deed, at_end).is_empty(), never_begins, "{hook:?} {deed:?}");
                    }
                }
            }
        }
    }

    #[test]
    fn a_follower_of_pending_can_already_abort_the_run() {
        let mut test = TestStore::from(Store::builder(Profile::default())).lenient();
        let is_pending = |action: &ProfileAction| matches!(action, ProfileAction::LoadPending { .. });
        let _follower = test.store().follow_actions(
            (),
            move |(), action| action.get().is_some_and(is_pending),
            |(), store| store.dispatch(ProfileAction::cancel()),
        );
        assert!(test.block_on(test.store().run(ProfileAction::load())).unwrap_err().is_aborted());
    }
}
