//! A run's undo groups end with it, though the store looks for them only at some keys.

use super::*;
use slice_runtime::effects::ThunkContext;
use slice_runtime::keyed::Keyed;
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{Rejection, Store};

type Pages = Keyed<u8, Undoable<Counter>>;

const KEYS: std::ops::Range<u8> = 0..4;

#[combine(reducers)]
#[derive(Clone, Default)]
struct Book {
    pages: Pages,
}

#[combine]
impl Book {
    fn reverse(&mut self) {
        self.pages =
            self.pages.iter().map(|(key, page)| (KEYS.end - 1 - key, page.clone())).collect();
    }

    fn copy_page(&mut self, from: u8, to: u8) {
        if let (Some(from), Some(to)) = (self.pages.get(&from).cloned(), self.pages.get_mut(&to)) {
            *to = from;
        }
    }

    #[slice(thunk)]
    async fn edit(this: ThunkContext<Self>, keys: [u8; 2]) -> Result<(), String> {
        for key in keys {
            _ = this.try_dispatch(Pages::at(key).action(UndoAction::BeginGroup));
        }
        std::future::pending().await
    }
}

#[test]
fn no_group_outlasts_its_run_wherever_its_instance_has_gone() {
    for seed in 0..300 {
        let (rng, store) = (&mut Rng::with_seed(seed), Store::new(Book::default()));
        let mut runs = Vec::new();
        for _ in 0..20 {
            let keys = [rng.u8(KEYS), rng.u8(KEYS)];
            let page = Pages::at(keys[0]);
            match rng.u8(..20) {
                0 => store.dispatch(BookOwnAction::reverse()),
                1 => store.dispatch(BookOwnAction::copy_page(keys[0], keys[1])),
                2 => store.dispatch(page.remove()),
                3..6 => {
                    _ = store.transaction(|tx| -> Result<(), Rejection> {
                        tx.dispatch(page.remove())?;
                        Err(tx.abort("no"))
                    })
                }
                6..12 => {
                    let mut run = store.run(BookOwnAction::edit(keys));
                    assert!(futures::FutureExt::now_or_never(&mut run).is_none());
                    runs.push(run);
                }
                _ => store.dispatch(page.insert()),
            }
        }
        drop(runs);

        for page in KEYS.map(Pages::at) {
            store.dispatch(page.insert());
            store.dispatch_all(
                [1, 2].map(|n| page.action(UndoAction::Inner(CounterAction::add(n)))),
            );
            store.dispatch(page.action(UndoAction::Undo));
            assert_eq!(store.select(page.select(Counter::value)), Some(1), "seed {seed}");
        }
    }
}
