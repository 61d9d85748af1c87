//! Debounces and throttles, for each key, against a plain reference.

use super::*;
use slice_runtime::effects::{Listeners, Timer, TokioTimer};
use slice_runtime::{Store, slice};

const DELAY: u64 = 10;

#[derive(Clone, Default)]
pub struct Notes;

#[slice]
impl Notes {
    fn edited(&mut self, _note: u8, _version: u32) {}
}

fn edit(NotesAction::Edited { _note, _version }: &NotesAction) -> Option<(u8, u32)> {
    Some((*_note, *_version))
}

/// The times and versions of the runs for one note's `edits`. A timer comes before an edit at its time.
fn expected(edits: &[(u64, u32)], is_throttled: bool) -> Vec<(u64, u32)> {
    let (mut runs, mut alarm, mut waiting) = (Vec::new(), None, None);
    for edit in edits.iter().copied().map(Some).chain([None]) {
        while let Some(time) = alarm.take_if(|time| edit.is_none_or(|(now, _)| *time <= now)) {
            if let Some(version) = waiting.take() {
                runs.push((time, version));
                alarm = is_throttled.then_some(time + DELAY);
            }
        }
        let Some((now, version)) = edit else { break };
        match (is_throttled, alarm) {
            (true, None) => {
                runs.push((now, version));
                alarm = Some(now + DELAY);
            }
            (true, Some(_)) => waiting = Some(version),
            (false, _) => (waiting, alarm) = (Some(version), Some(now + DELAY)),
        }
    }
    runs
}

on_both_stores! {
    fn scenario(random: &mut Rng) {
        let (mut test, runs) = (TestStore::from(Store::builder(Notes)).lenient(), Log::new());
        let (is_throttled, timer, sink) = (random.bool(), test.timer(), runs.clone());
        let listener = test.listeners().on_action(edit).per_key(|(note, _)| *note);
        let listener = match is_throttled {
            true => listener.throttle(test.timer(), ms(DELAY)),
            false => listener.debounce(test.timer(), ms(DELAY)),
        };
        let _listener = listener.spawn(move |_, (note, version)| {
            sink.push((note, (timer.now().unwrap().as_millis() as u64, version)));
            async {}
        });
        let mut edits = Vec::new();
        for version in 0..40 {
            let note = random.u8(..3);
            test.store().dispatch(NotesAction::edited(note, version));
            edits.push((note, (test.elapsed().as_millis() as u64, version)));
            test.advance(ms(random.u64(..8)));
        }
        test.advance(ms(3 * DELAY));
        let runs = runs.take();
        for note in 0..3 {
            let of_note = |all: &[(u8, (u64, u32))]| Vec::from_iter(all.iter().filter(|it| it.0 == note).map(|it| it.1));
            assert_eq!(of_note(&runs), expected(&of_note(&edits), is_throttled));
        }
    }

    #[test]
    fn each_key_is_paced_as_if_it_were_the_only_one() {
        generated(40, scenario);
    }
}

#[tokio::test(start_paused = true)]
async fn a_delay_on_tokios_clock_counts_from_its_trigger_rather_than_its_first_poll() {
    let (store, (sender, fired)) = (Store::new(Notes), futures::channel::oneshot::channel());
    let (tasks, mut sender, start) = (Log::new(), Some(sender), tokio::time::Instant::now());
    let queue = tasks.clone();
    let listeners = Listeners::new(&store, move |task| queue.push(task));
    let _listener = listeners.on_action(edit).debounce(TokioTimer, ms(300)).spawn(move |_, _| {
        sender.take().unwrap().send(start.elapsed()).unwrap();
        async {}
    });
    store.dispatch(NotesAction::edited(0, 0));
    tokio::time::advance(ms(200)).await;
    // The timer's task, and then the run's.
    for _ in 0..2 {
        tasks.take().remove(0).await;
    }
    assert_eq!(fired.await.unwrap().as_millis() / 10, 30);
}
