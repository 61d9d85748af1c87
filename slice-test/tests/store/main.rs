//! The test store, used as an app's tests would use it.

mod effects;
mod failures;
mod races;

use slice_runtime::effects::{Listeners, Status};
use slice_runtime::{slice, store::Shared};
use slice_test::{TestStore, TestTimer};
use std::time::Duration;

const DELAY: Duration = Duration::from_millis(300);
const LATENCY: Duration = Duration::from_secs(2);

/// A fake server, which knows the length of any word but the empty one.
#[derive(Clone)]
struct Dictionary;

#[derive(Clone, Debug, Default, PartialEq)]
struct Editor {
    text: String,
    is_saved: bool,
    length: Status<usize, String>,
}

#[slice]
impl Editor {
    fn typed(&mut self, key: char) -> Result<(), &'static str> {
        if key.is_control() {
            return Err("that key types nothing");
        }
        self.text.push(key);
        self.is_saved = false;
        Ok(())
    }

    fn saved(&mut self) {
        self.is_saved = true;
    }

    #[slice(thunk)]
    async fn look_up(#[slice(provided)] _from: Dictionary, word: &str) -> Result<usize, String> {
        slice_test::sleep(LATENCY).await;
        assert!(!word.is_empty(), "no word");
        Ok(word.len())
    }

    #[on(thunk = EditorAction::look_up)]
    fn track(&mut self, status: Status<usize, String>) {
        self.length = status;
    }

    fn text(&self) -> &str {
        &self.text
    }
}

fn autosave(listeners: &Listeners<Editor, Shared>, timer: TestTimer) {
    let paced = listeners.on_change(Editor::text).debounce(timer, DELAY);
    paced.spawn(|cx, _| async move { cx.dispatch(EditorAction::saved()) }).detach();
}

#[track_caller]
fn editor() -> TestStore<Editor> {
    let test =
        TestStore::from(slice_runtime::Store::builder(Editor::default()).provide(Dictionary));
    autosave(test.listeners(), test.timer());
    test
}

fn is_saved(action: &EditorAction) -> bool {
    *action == EditorAction::Saved
}
