//! What was saved comes back: over awkward payloads, every wrapper, thunks and transactions, and
//! wherever a journal is cut.

use super::*;
use fastrand::Rng;
use futures::{FutureExt, channel::oneshot};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use slice_runtime::effects::Status;
use slice_runtime::keyed::Keyed;
use slice_runtime::lazy::{Lazy, LazyAction};
use slice_runtime::persist::{CompactJournal, Journal};
use slice_runtime::undo::{Replay, UndoAction, Undoable};
use slice_runtime::{Rejection, combine, slice};
use std::fs;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Odd {
    Wide(u128, i128),
    Float(f64, f32),
    Raw(Box<RawValue>),
    Text(String),
    Maybe(Option<()>),
}

fn odd(rng: &mut Rng) -> Odd {
    match rng.u8(..5) {
        0 => Odd::Wide(rng.u128(..), rng.i128(..)),
        1 => Odd::Float(rng.f64() * 1e-300, -rng.f32()),
        2 => Odd::Raw(
            RawValue::from_string(
                rng.choice(["{\"z\":1,\r\n \"a\":1.50}", "[true,1E3]", "null"]).unwrap().into(),
            )
            .unwrap(),
        ),
        3 => Odd::Text(rng.choice(["お茶🚀", "\0\n\u{2028}\"", "@@journal/begin"]).unwrap().into()),
        _ => Odd::Maybe(None),
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Page {
    items: Vec<Odd>,
    status: Status<Odd, String>,
}

#[slice(serde)]
impl Page {
    fn put(&mut self, item: Odd, #[slice(meta)] note: Odd) {
        self.items = vec![item, note];
    }

    fn refuse(&mut self) -> Result<(), String> {
        Err("no".into())
    }

    #[slice(thunk)]
    async fn fetch(
        item: Odd,
        #[slice(dependency)] reply: oneshot::Receiver<bool>,
    ) -> Result<Odd, String> {
        if reply.await == Ok(true) { Ok(item) } else { Err("down".into()) }
    }

    #[on(thunk = PageAction::fetch)]
    fn track(&mut self, status: Status<Odd, String>) {
        self.status = status;
    }
}

type Tabs = Keyed<u128, Undoable<Page>>;

const KEY: u128 = u128::MAX - 1;

#[combine(serde)]
#[derive(Clone, Default, Serialize, Deserialize)]
struct Book {
    #[combine(prefix = "plain")]
    plain: Page,
    #[combine(prefix = "lazy")]
    lazy: Undoable<Lazy<Page>, Replay>,
    #[combine(prefix = "tabs")]
    tabs: Tabs,
}

fn text(book: &Book) -> String {
    format!("{:?}", (&book.plain, book.lazy.present(), book.tabs.get(&KEY).map(Undoable::present)))
}

/// What a restart should give.
fn at_rest(text: &str) -> String {
    text.replace("Loading", "Idle")
}

type Runs = Vec<(oneshot::Sender<bool>, futures::future::LocalBoxFuture<'static, ()>)>;

on_both_stores! {
    fn step(store: &Store<Book>, rng: &mut Rng, runs: &mut Runs, may_nest: bool) {
        let page = match rng.u8(..3) {
            0 => store.scope_at(BookFields::plain()),
            1 => store.scope_at(Lazy::<Page>::place()),
            _ => store.scope_at(Tabs::at(KEY)).scope(),
        };
        let undo = |rng: &mut Rng| rng.choice([-1, -1, 1, -2]).unwrap();
        _ = match rng.u8(..16) {
            0 | 1 => store.try_dispatch(BookAction::Lazy(UndoAction::Inner(if rng.u8(..4) == 0 { LazyAction::Eject } else { LazyAction::Inject }))),
            2 | 3 => store.try_dispatch(if rng.u8(..4) == 0 { Tabs::at(KEY).remove() } else { Tabs::at(KEY).insert() }),
            4 => store.try_dispatch(BookAction::Lazy(UndoAction::Jump(undo(rng)))),
            5 => store.try_dispatch(Tabs::at(KEY).action(UndoAction::Jump(undo(rng)))),
            6..9 => {
                match runs.pop() {
                    Some((answer, run)) => _ = answer.send(rng.bool()).map(|()| run.now_or_never()),
                    None => {
                        let (answer, reply) = oneshot::channel();
                        let mut run = page.run(PageAction::fetch(odd(rng), reply)).map(drop).boxed_local();
                        runs.extend((&mut run).now_or_never().is_none().then_some((answer, run)));
                    }
                }
                Ok(())
            }
            9..12 if may_nest => store.transaction(|_| -> Result<(), Rejection> {
                (0..3).for_each(|_| step(store, rng, runs, false));
                if rng.u8(..4) == 0 { page.try_dispatch(PageAction::refuse()) } else { Ok(()) }
            }),
            _ => page.try_dispatch(PageAction::put(odd(rng), odd(rng))),
        };
    }

    fn steps(store: &Store<Book>, rng: &mut Rng, runs: &mut Runs) -> Result<(), Rejection> {
        (0..rng.u8(1..4)).for_each(|_| step(store, rng, runs, true));
        Ok(())
    }

    fn quiet(book: Book) -> (Store<Book>, Log<String>) {
        let errors = Log::default();
        (Store::builder(book).on_error(with!([errors] move |_, error| errors.push(error.to_string()))).build(), errors)
    }

    #[test]
    fn a_flush_that_succeeds_comes_back_from_a_file_a_journal_and_a_checkpoint() {
        for seed in 0..20 {
            println!("seed {seed}");
            let (rng, folder, memory) = (&mut Rng::with_seed(seed), tempfile::tempdir().unwrap(), MemoryStorage::default());
            let [plain, compact] = ["plain", "compact"].map(|name| folder.path().join(name));
            let load = || {
                let mut file = Persist::<Book>::open(memory.clone(), Schema::default()).unwrap();
                (file.keep::<Book, _>("book").unwrap().unwrap_or_default(), file)
            };
            // Each journal resumes to a state with an undo history of its own, so each has its store.
            let is_compact = seed % 2 == 1;
            let (mut last, mut was_running) = (text(&Book::default()), false);
            for _launch in 0..2 {
                let (mut book, mut runs) = (Book::default(), Runs::new());
                let compact_journal = is_compact.then(|| CompactJournal::resume(&compact, &mut book).unwrap().0);
                let plain_journal = (!is_compact).then(|| Journal::resume(&plain, &mut book).unwrap().0);
                assert!(!text(&book).contains("Loading"));
                assert!(was_running || text(&book) == last);
                let (store, errors) = quiet(book);
                let journal = compact_journal.map(|journal| journal.attach(&store)).or(plain_journal.map(|journal| journal.attach(&store)));
                let savers = [load().1.attach(&store).unwrap(), journal.unwrap()];
                for _ in 0..8 {
                    (0..rng.u8(1..6)).for_each(|_| step(&store, rng, &mut runs, true));
                    if is_compact && runs.is_empty() && rng.u8(..8) == 0 {
                        store.replace(Book::default());
                    }
                    savers.iter().for_each(|saver| saver.flush().unwrap());
                    last = store.read(text);
                    let mut replayed = Book::default();
                    CompactJournal::replay(if is_compact { &compact } else { &plain }, &mut replayed).unwrap();
                    assert_eq!((text(&replayed), text(&load().0)), (last.clone(), at_rest(&last)));
                }
                assert_eq!(errors.take(), [""; 0]);
                // The app is killed with its run still open.
                drop(savers);
                was_running = !runs.is_empty();
            }
        }
    }

    #[test]
    fn a_journal_that_is_cut_at_any_byte_gives_the_state_after_a_whole_step() {
        for seed in 0..2 {
            let (rng, folder, (store, _)) = (&mut Rng::with_seed(seed), tempfile::tempdir().unwrap(), quiet(Book::default()));
            let [path, cut_path] = ["log", "cut"].map(|name| folder.path().join(name));
            let (journal, mut states) = (Journal::create(&path).unwrap().attach(&store), vec![(0, store.read(text))]);
            let runs = &mut Runs::new();
            while states.last().unwrap().0 < 2000 {
                store.transaction(|_| steps(&store, rng, runs)).unwrap();
                journal.flush().unwrap();
                states.push((path.metadata().unwrap().len() as usize, store.read(text)));
            }
            let whole = fs::read(&path).unwrap();
            for cut in 0..=whole.len() {
                // After a power cut, zeros may follow.
                let zeros = if rng.bool() { 0 } else { rng.usize(1..5) };
                fs::write(&cut_path, [&whole[..cut], &vec![0; zeros]].concat()).unwrap();
                let mut book = Book::default();
                Journal::replay(&cut_path, &mut book).unwrap();
                // A last line that lacks only its line break is whole.
                let expected = &states.iter().rfind(|state| state.0 <= cut + usize::from(zeros == 0)).unwrap().1;
                assert_eq!(text(&book), *expected, "seed {seed}, cut at {cut}");
                if cut % 16 == 0 {
                    let (mut book, runs) = (Book::default(), &mut Runs::new());
                    let (resumed, _) = Journal::resume(&cut_path, &mut book).unwrap();
                    assert!(!text(&book).contains("Loading"));
                    let (store, _) = quiet(book);
                    let resumed = resumed.attach(&store);
                    store.transaction(|_| steps(&store, rng, runs)).unwrap();
                    resumed.close().unwrap();
                    let mut book = Book::default();
                    Journal::replay(&cut_path, &mut book).unwrap();
                    assert_eq!(text(&book), store.read(text), "seed {seed}, cut at {cut}");
                }
            }
        }
    }
}

#[test]
fn a_loading_status_survives_a_plain_serde_round_trip() {
    let json = serde_json::to_string(&Status::<u8, String>::Loading).unwrap();
    assert!(serde_json::from_str::<Status<u8, String>>(&json).unwrap().is_loading());
}

#[test]
fn a_run_that_an_early_version_left_open_does_not_wipe_out_a_later_result() {
    let line = |stage, id| {
        let odd = r#"{"Text":"a"}"#;
        format!(
            r#"{{"type":"page/fetch/{stage}","payload":{odd},"meta":{{"arg":{odd},"requestId":"{id}"}}}}"#
        )
    };
    let folder = tempfile::tempdir().unwrap();
    let (path, mut page) = (folder.path().join("log"), Page::default());
    fs::write(&path, [line("pending", 2), line("pending", 1), line("fulfilled", 1)].join("\n"))
        .unwrap();
    _ = Journal::resume(&path, &mut page).unwrap();
    assert!(page.status.value().is_some());
}
