use crate::support::*;
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use slice_runtime::undo::{NoSuchStep, Replay, UndoAction, UndoPolicy, Undoable};
use slice_runtime::{Slice, Store, combine, slice};
use std::cell::Cell;

thread_local!(static CLONES: Cell<usize> = const { Cell::new(0) });

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
struct Notes(String);

impl Clone for Notes {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self(self.0.clone())
    }
}

#[slice(serde)]
impl Notes {
    fn typed(&mut self, _note: u8, key: char) {
        self.0.push(key);
        assert_ne!(key, 'p');
    }

    fn scrolled(&mut self) {
        self.0.push('~');
    }

    fn loaded(&mut self, text: &str) {
        self.0 = text.into();
    }

    #[slice(no_rollback)]
    fn refused(&mut self) -> Result<(), &'static str> {
        Err("no")
    }

    #[on(NotesAction::Typed { key: 'q', .. })]
    #[on(SessionAction::LoggedOut)]
    fn mark(&mut self) {
        self.0.push('!');
    }
}

enum Typing<const REPLAY: usize, const LIMIT: usize = 5> {}

impl<const REPLAY: usize, const LIMIT: usize> UndoPolicy<Notes> for Typing<REPLAY, LIMIT> {
    const LIMIT: usize = LIMIT;
    const REPLAY_LIMIT: usize = REPLAY;

    fn records(action: &NotesAction) -> bool {
        *action != NotesAction::Scrolled
    }

    fn groups(previous: &NotesAction, next: &NotesAction) -> bool {
        matches!((previous, next), (NotesAction::Typed { _note: a, .. }, NotesAction::Typed { _note: b, .. }) if a == b)
    }

    fn resets(action: &NotesAction) -> bool {
        matches!(action, NotesAction::Loaded { .. })
    }
}

type Document<P = Typing<0>> = Undoable<Notes, P>;

#[test]
fn keystrokes_group_by_note_across_a_filtered_action() {
    let store = Store::new(<Document>::default());
    store.dispatch_all("ab".chars().map(|key| NotesAction::typed(1, key)));
    store.dispatch(NotesAction::scrolled());
    store.dispatch_all("cde".chars().map(|key| NotesAction::typed(1, key)));
    store.dispatch_all("xy".chars().map(|key| NotesAction::typed(2, key)));
    assert_eq!(store.select(<Document>::undo_steps), 2);
    let seen = Log::default();
    let _watch = store.watch(|notes: &Notes| notes.0.clone(), seen.sink());
    (0..3).for_each(|_| store.dispatch(UndoAction::Undo));
    store.dispatch(UndoAction::Jump(2));
    assert_eq!(seen.take(), ["ab~cde", "", "ab~cdexy"]);
    assert!(
        store
            .try_dispatch(UndoAction::Jump(isize::MIN))
            .unwrap_err()
            .downcast_ref::<NoSuchStep>()
            .is_some()
    );
}

#[test]
fn load_edit_undo_gives_the_loaded_document_with_nothing_left_to_undo() {
    let by_action = Store::new(<Document>::default());
    by_action.dispatch_all([NotesAction::typed(1, 'x'), NotesAction::loaded("saved")]);
    for store in [by_action, Store::new(serde_json::from_str("\"saved\"").unwrap())] {
        store.dispatch(NotesAction::typed(1, 'a'));
        store.dispatch(UndoAction::Undo);
        assert_eq!(
            store.read(|document| (serde_json::to_string(document).unwrap(), document.can_undo())),
            ("\"saved\"".into(), false)
        );
    }
}

#[test]
fn replay_takes_one_snapshot_however_many_steps_follow() {
    let mut document = Document::<Replay>::default();
    CLONES.set(0);
    (0..1000).for_each(|_| document.reduce(UndoAction::Inner(NotesAction::typed(1, 'a'))).unwrap());
    assert_eq!((CLONES.get(), document.undo_steps()), (1, 100));
    document.reduce(UndoAction::Jump(-100)).unwrap();
    assert_eq!(document.present().0.len(), 900);
}

#[combine]
struct Editor<P> {
    session: Session,
    document: Undoable<Notes, P>,
}

/// Every state, in full.
#[derive(Default)]
struct Naive {
    past: Vec<String>,
    present: String,
    future: Vec<String>,
    group: Option<u8>,
}

impl Naive {
    fn step(&mut self, group: Option<u8>, text: &str, limit: usize) {
        if group.is_none() || group != self.group {
            self.past.push(self.present.clone());
            self.past.drain(..self.past.len().saturating_sub(limit));
            self.future.clear();
        }
        self.present += text;
        self.group = group;
    }

    fn jump(&mut self, steps: isize) -> bool {
        let (from, to) = if steps < 0 {
            (&mut self.past, &mut self.future)
        } else {
            (&mut self.future, &mut self.past)
        };
        if steps.unsigned_abs() > from.len() {
            return false;
        }
        (0..steps.abs())
            .for_each(|_| to.push(std::mem::replace(&mut self.present, from.pop().unwrap())));
        self.group = None;
        true
    }
}

fn follows_the_model<P: UndoPolicy<Notes>>() {
    for seed in 0..100 {
        let (mut rng, mut model) = (Rng::with_seed(seed), Naive::default());
        let mut editor = Editor::<P> { session: Session::default(), document: Undoable::default() };
        for _ in 0..100 {
            let mut send = |action| editor.reduce(EditorAction::Document(action)).is_ok();
            let (note, key, steps) =
                (rng.u8(..3), char::from(rng.choice(*b"abcdefq").unwrap()), rng.isize(-3..=3));
            match rng.u8(..30) {
                0..14 => {
                    assert!(send(UndoAction::Inner(NotesAction::typed(note, key))));
                    model.step(Some(note), &key.to_string().replace('q', "q!"), P::LIMIT);
                }
                14..17 => {
                    assert!(send(UndoAction::Inner(NotesAction::scrolled())));
                    model.present.push('~');
                }
                17..19 => assert!(!send(UndoAction::Inner(NotesAction::refused()))),
                19..27 => assert_eq!(send(UndoAction::Jump(steps)), model.jump(steps)),
                27 => {
                    assert!(send(UndoAction::Clear));
                    model = Naive { present: model.present, ..Naive::default() };
                }
                _ => {
                    editor.reduce(EditorAction::Session(SessionAction::logged_out())).unwrap();
                    model.step(None, "!", P::LIMIT);
                }
            }
            let document = &editor.document;
            assert_eq!(
                (&document.present().0, document.undo_steps(), document.redo_steps()),
                (&model.present, model.past.len(), model.future.len()),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn snapshots_and_replay_both_follow_a_naive_history() {
    follows_the_model::<Typing<0>>();
    follows_the_model::<Typing<3>>();
    follows_the_model::<Typing<100>>();
    follows_the_model::<Typing<100, 1>>();
    follows_the_model::<Typing<100, 0>>();
}

#[test]
fn what_a_panicking_reducer_wrote_is_a_step() {
    let store = Store::new(Document::<Replay>::default());
    store.dispatch(NotesAction::typed(1, 'a'));
    panic_message(|| store.dispatch(NotesAction::typed(1, 'p')));
    store.dispatch(NotesAction::typed(1, 'b'));
    let texts = [(); 3].map(|()| {
        store.dispatch(UndoAction::Undo);
        store.select(|notes: &Notes| notes.0.clone())
    });
    assert_eq!(texts, ["ap", "a", ""]);
}

#[test]
fn watchers_hear_of_the_step_of_a_reducer_that_panics_and_is_rolled_back() {
    let (store, seen) = (Store::new(Undoable::<Counter>::default()), Log::default());
    let _watch = store.watch(Undoable::<Counter>::can_undo, seen.sink());
    panic_message(|| store.dispatch(CounterAction::take(13)));
    assert_eq!(store.select(Counter::value), 0);
    assert_eq!(seen.take(), [true]);
}
