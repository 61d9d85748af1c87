//! After a restart nothing is still open.

use super::*;
use fastrand::Rng;
use futures::FutureExt;
use serde::{Deserialize, Serialize};
use slice_runtime::effects::Status;
use slice_runtime::persist::{CompactJournal, Journal};
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::wrapper::{Forward, Reaction, Wrapper};
use slice_runtime::{Action, ActionType, Rejection, Slice, combine, keyed::Keyed, slice};
use std::fs;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Page {
    text: String,
    body: Status<u32, String>,
}

#[slice(serde)]
impl Page {
    fn typed(&mut self, key: char) {
        self.text.push(key);
    }

    fn shown(&mut self, value: u32) {
        self.body = Status::Ready(value);
    }

    #[slice(thunk)]
    async fn load(value: u32) -> Result<u32, String> {
        std::future::pending().map(|()| Ok(value)).await
    }

    #[on(thunk = PageAction::load)]
    fn track(&mut self, status: Status<u32, String>) {
        self.body = status;
    }
}

type Tabs = Keyed<(u8, u8), Undoable<Page>>;

#[combine(serde)]
#[derive(Clone, Default, Serialize, Deserialize)]
struct Editor {
    #[combine(prefix = "main")]
    main: Undoable<Page>,
    #[combine(prefix = "tabs")]
    tabs: Tabs,
}

fn at(place: u8, action: UndoAction<PageAction>) -> EditorAction {
    match place {
        0 => EditorAction::Main(action),
        _ => EditorAction::Tabs(Tabs::at((place, 0)).action(action)),
    }
}

/// Whether two keys are two steps, in each page.
fn has_no_group(editor: &Editor) -> bool {
    let mut pages = (1..3).filter_map(|place| editor.tabs.get(&(place, 0))).chain([&editor.main]);
    pages.all(|page| {
        let mut page = page.clone();
        let key = UndoAction::Inner(PageAction::typed('?'));
        for action in [key.clone(), key, UndoAction::Undo] {
            page.reduce(action).unwrap();
        }
        page.present().text.ends_with('?')
    })
}

#[test]
fn no_undo_group_and_no_run_outlives_a_restart() {
    for seed in 0..60 {
        let (rng, (_folder, path), is_compact) =
            (&mut Rng::with_seed(seed), new_path(), seed % 2 == 0);
        for _launch in 0..4 {
            let mut editor = Editor::default();
            let compact = is_compact.then(|| CompactJournal::resume(&path, &mut editor).unwrap().0);
            let plain = (!is_compact).then(|| Journal::resume(&path, &mut editor).unwrap().0);
            let json = |editor: &Editor| serde_json::to_string(editor).unwrap();
            assert!(has_no_group(&editor) && !json(&editor).contains("loading"), "seed {seed}");

            let (store, mut runs) = (listening(editor).0, Vec::new());
            let mut start_run = || {
                let mut run = store
                    .scope_at(EditorFields::main())
                    .scope::<Page, _>()
                    .run(PageAction::load(1))
                    .boxed();
                assert!((&mut run).now_or_never().is_none());
                runs.push(run);
            };
            if is_compact && rng.u8(..3) == 0 {
                start_run();
            }
            let journal = compact.map(|journal| journal.attach(&store));
            let journal = journal.or(plain.map(|journal| journal.attach(&store))).unwrap();
            for _ in 0..12 {
                let place = rng.u8(..3);
                match rng.u8(..12) {
                    0 | 1 => store.dispatch(Tabs::at((place, 0)).insert()),
                    2 => store.dispatch(Tabs::at((place, 0)).remove()),
                    3..6 => store.dispatch(at(place, UndoAction::BeginGroup)),
                    6 => store.dispatch(at(place, UndoAction::EndGroup)),
                    7 => store.dispatch(at(place, UndoAction::Undo)),
                    8 => start_run(),
                    9 => journal.flush().unwrap(),
                    _ => store.dispatch(at(place, UndoAction::Inner(PageAction::typed('a')))),
                }
            }
            journal.close().unwrap();
            let mut replayed = Editor::default();
            CompactJournal::replay(&path, &mut replayed).unwrap();
            assert_eq!(json(&replayed), store.read(json), "seed {seed}");
        }
    }
}

#[test]
fn an_unended_run_in_a_format_1_journal_does_not_wipe_out_a_later_result() {
    const REOPENED: &str = include_str!("../../fixtures/journal-format-1-reopened.jsonl");
    let lines = Vec::from_iter(REOPENED.lines());
    let shown = r#"{"type":"page/shown","payload":2,"meta":{"keys":[1]}}"#;
    for (text, body) in [
        (REOPENED.to_owned(), Status::Ready(2)),
        ([&lines[..4], &[shown]].concat().join("\n"), Status::Ready(2)),
        (lines[..5].join("\n"), Status::Idle),
        (lines[..2].join("\n"), Status::Idle),
    ] {
        let (_folder, path) = new_path();
        fs::write(&path, &text).unwrap();
        for _launch in 0..2 {
            let mut tabs = Keyed::<u8, Page>::default();
            let (journal, _) = Journal::resume(&path, &mut tabs).unwrap();
            assert_eq!(tabs.get(&1).unwrap().body, body, "{text}");
            journal.attach(&Store::new(tabs)).close().unwrap();
        }
    }
}

/// A wrapper of an app's own, whose action has only what the trait demands.
#[derive(Default, Serialize, Deserialize)]
struct Framed(Editor);

#[derive(Clone, Serialize, Deserialize)]
struct FramedAction(EditorAction);

impl Action for FramedAction {
    const SLICE: &'static str = "framed";

    fn action_type(&self) -> ActionType {
        self.0.action_type()
    }
}

impl Wrapper for Framed {
    type Inner = Editor;
    type Action = FramedAction;

    fn apply(
        &mut self,
        action: FramedAction,
        forward: &mut Forward<'_, Self>,
    ) -> Result<(), Rejection> {
        forward.to(&mut self.0, action.0)
    }

    fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
        reaction.deliver(&mut self.0);
    }

    fn inner_action(action: &FramedAction) -> Option<&EditorAction> {
        Some(&action.0)
    }

    fn readdress(_: &FramedAction, inner: EditorAction) -> Option<FramedAction> {
        Some(FramedAction(inner))
    }
}

#[test]
fn no_run_outlives_a_restart_inside_a_wrapper_of_the_apps_own() {
    let (store, (sender, sent)) = (Store::new(Editor::default()), std::sync::mpsc::channel());
    store.dispatch(Tabs::at((1, 0)).insert());
    let _observer = store.observe(move |commit| _ = sender.send(commit.action().unwrap().clone()));
    let _runs = [
        store.scope_at(EditorFields::main()).scope::<Page, _>().start(PageAction::load(1)),
        store.scope_at(Tabs::at((1, 0))).scope::<Page, _>().start(PageAction::load(2)),
    ];
    let mut actions = vec![EditorAction::Tabs(Tabs::at((1, 0)).insert())];
    actions.extend(sent.try_iter());
    let loading = |state: &Framed| serde_json::to_string(state).unwrap().matches("loading").count();

    for is_compact in [false, true] {
        let ((_folder, path), store) = (new_path(), Store::new(Framed::default()));
        let resume = |state: &mut Framed| {
            if is_compact {
                CompactJournal::resume(&path, state).unwrap().0.attach(&store)
            } else {
                Journal::resume(&path, state).unwrap().0.attach(&store)
            }
        };
        let journal = resume(&mut Framed::default());
        journal.flush().unwrap();
        store.dispatch_all(actions.iter().cloned().map(FramedAction));
        journal.flush().unwrap();
        drop(journal);
        assert_eq!(store.read(loading), 2);

        let mut restarted = Framed::default();
        drop(resume(&mut restarted));
        assert_eq!(loading(&restarted), 0, "compact: {is_compact}");
    }
}

/// A wrapper of an app's own, with an action that has the name of one of undo's.
#[derive(Default)]
struct Flagged(Undoable<Page>);

#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
enum FlagAction {
    Clear { flag: (), r#type: String },
    Inner(UndoAction<PageAction>),
}

impl Action for FlagAction {
    const SLICE: &'static str = "page";

    fn action_type(&self) -> ActionType {
        match self {
            Self::Clear { .. } => "page/@clear".into(),
            Self::Inner(action) => action.action_type(),
        }
    }
}

impl Wrapper for Flagged {
    type Inner = Undoable<Page>;
    type Action = FlagAction;

    fn apply(
        &mut self,
        action: FlagAction,
        forward: &mut Forward<'_, Self>,
    ) -> Result<(), Rejection> {
        match action {
            FlagAction::Clear { .. } => Ok(()),
            FlagAction::Inner(action) => forward.to(&mut self.0, action),
        }
    }

    fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
        reaction.deliver(&mut self.0);
    }

    fn inner_action(action: &FlagAction) -> Option<&UndoAction<PageAction>> {
        if let FlagAction::Inner(action) = action { Some(action) } else { None }
    }

    fn readdress(_: &FlagAction, inner: UndoAction<PageAction>) -> Option<FlagAction> {
        Some(FlagAction::Inner(inner))
    }
}

#[test]
fn another_wrappers_clear_does_not_hide_an_open_undo_group() {
    let ((_folder, path), mut state) = (new_path(), Flagged::default());
    let lines = [
        r#"{"type":"page/@beginGroup"}"#,
        r#"{"type":"page/typed","payload":"a"}"#,
        r#"{"type":"page/@clear","flag":null}"#,
    ];
    fs::write(&path, lines.join("\n") + "\n").unwrap();
    drop(Journal::resume(&path, &mut state).unwrap());
    state.reduce(FlagAction::Inner(UndoAction::Inner(PageAction::typed('b')))).unwrap();
    assert_eq!(state.0.undo_steps(), 2);
}
