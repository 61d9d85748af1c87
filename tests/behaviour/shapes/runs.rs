//! Thunks of a slice that may go.

use crate::support::*;
use futures::channel::oneshot;
use futures::{FutureExt, executor::block_on};
use slice_runtime::effects::{Status, ThunkContext, ThunkError};
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{AnyThunk, Slice, combine, slice, some};

#[derive(Clone, Default)]
struct Inbox(Status<u8, String>);

#[slice]
impl Inbox {
    #[slice(thunk)]
    async fn load(#[slice(dependency)] reply: oneshot::Receiver<u8>) -> Result<u8, String> {
        reply.await.map_err(|error| error.to_string())
    }

    #[on(thunk = InboxAction::load)]
    fn track(&mut self, status: Status<u8, String>) {
        self.0 = status;
    }

    fn status(&self) -> Status<u8, String> {
        self.0.clone()
    }
}

#[combine(reducers)]
#[derive(Clone)]
enum Page {
    Mail(Inbox),
    Spam(Inbox),
    Dialog(Option<Inbox>),
    Away,
}

#[combine]
impl Page {
    fn go(&mut self, to: u8) {
        *self = match to {
            0 => Self::Mail(Inbox::default()),
            1 => Self::Spam(Inbox::default()),
            2 => Self::Dialog(Some(Inbox::default())),
            3 => Self::Dialog(None),
            _ => Self::Away,
        };
    }
}

/// Counts the open runs, from outside the enum.
#[derive(Clone, Default)]
struct Busy(i32);

#[slice]
impl Busy {
    #[on(stage @ (AnyThunk::Pending { .. } | AnyThunk::Fulfilled { .. } | AnyThunk::Aborted { .. }))]
    fn count(&mut self, stage: &AnyThunk) {
        self.0 += if stage.is_end() { -1 } else { 1 };
    }
}

#[combine]
#[derive(Clone)]
struct Root {
    page: Undoable<Page>,
    busy: Busy,
}

on_both_stores! {
    /// Each seed starts runs in three places, moves between them, and sends the replies late.
    #[test]
    fn a_reply_arrives_only_if_its_variant_has_never_gone() {
        for seed in 0..200 {
            let (rng, errors) = (&mut fastrand::Rng::with_seed(seed), Log::default());
            let root = Root { page: Undoable::new(Page::Away), busy: Busy::default() };
            let store = Store::builder(root).on_error(with!([errors] move |_, error| errors.push(error.to_string()))).build();
            let inboxes = [
                store.scope_at(PageFields::mail()),
                store.scope_at(PageFields::spam()),
                store.scope_at(PageFields::dialog()).scope_at(some::<Inbox>()),
            ];
            let mut runs = Vec::new();
            for _ in 0..12 {
                let place = rng.usize(..3);
                match rng.u8(..8) {
                    0..3 => store.dispatch(PageOwnAction::go(rng.u8(..5))),
                    3 => store.dispatch(UndoAction::Undo),
                    _ => {
                        let (reply, receiver) = oneshot::channel();
                        let is_there = inboxes[place].try_read(|_| ()).is_some();
                        let mut run = Box::pin(inboxes[place].run(InboxAction::load(receiver)));
                        match run.as_mut().now_or_never() {
                            None if is_there => runs.push((place, reply, run, false)),
                            early => assert_eq!((early, is_there), (Some(Err(ThunkError::Skipped)), false)),
                        }
                    }
                }
                for (place, .., has_gone) in &mut runs {
                    *has_gone |= inboxes[*place].try_read(|_| ()).is_none();
                }
                let open = runs.iter().filter(|(.., has_gone)| !has_gone).count();
                assert_eq!(store.read(|root| root.busy.0), open as i32, "seed {seed}");
            }
            for (place, reply, run, has_gone) in runs {
                let before = inboxes[place].try_select(Inbox::status);
                _ = reply.send(7);
                let expected = if has_gone { (Err(ThunkError::Aborted), before) } else { (Ok(7), Some(Status::Ready(7))) };
                assert_eq!((block_on(run), inboxes[place].try_select(Inbox::status)), expected, "seed {seed}");
            }
            assert_eq!(errors.take(), Vec::<String>::new(), "seed {seed}");
        }
    }

    #[test]
    fn leaving_and_coming_back_in_one_transaction_aborts_the_run() {
        let (store, (reply, receiver)) = (Store::new(Page::Mail(Inbox::default())), oneshot::channel());
        let run = store.start(InboxAction::load(receiver).at(PageFields::mail()));
        store.transaction(|tx| tx.dispatch(PageOwnAction::go(1)).and(tx.dispatch(PageOwnAction::go(0)))).unwrap();
        _ = reply.send(7);
        assert_eq!(block_on(run), Err(ThunkError::Aborted));
    }
}

#[derive(Default)]
struct Editor;

#[slice]
impl Editor {
    #[slice(thunk)]
    async fn drag(doc: ThunkContext<Option<Undoable<Counter>>>) -> Result<(), String> {
        doc.dispatch(UndoAction::BeginGroup);
        doc.dispatch(CounterAction::add(1));
        Ok(())
    }

    #[slice(thunk)]
    async fn wait() -> Result<(), String> {
        std::future::pending().await
    }
}

#[test]
fn the_abort_of_a_run_whose_slice_has_gone_replays_without_an_error() {
    let (store, actions) = (slice_runtime::Store::new(Some(Editor)), Log::default());
    let _log = store.observe(with!([actions] move |commit| actions.push(commit.action().cloned())));
    drop(store.start(EditorAction::wait().at(some::<Editor>())));
    let [pending, aborted] = actions.take().try_into().unwrap();
    Slice::reduce(&mut None::<Editor>, pending.unwrap()).unwrap_err();
    Slice::reduce(&mut None::<Editor>, aborted.unwrap()).unwrap();
}

#[test]
fn a_group_that_a_run_leaves_open_in_an_option_is_ended() {
    #[combine]
    struct Studio {
        doc: Option<Undoable<Counter>>,
        editor: Editor,
    }

    let store =
        slice_runtime::Store::new(Studio { doc: Some(Undoable::default()), editor: Editor });
    block_on(store.run(EditorAction::drag())).unwrap();
    store.dispatch(CounterAction::add(1));
    assert_eq!(store.read(|studio| studio.doc.as_ref().unwrap().undo_steps()), 2);
}
