//! A store for testing thunks, listeners, streams and queries. It has its own executor and a fake
//! clock, so a test is an ordinary `#[test]` that never sleeps and runs the same way every time.
//! The manual has [a page on testing](slice_runtime::manual::testing).
//!
//! ```
//! use slice_runtime::slice;
//! use slice_test::TestStore;
//! use std::time::Duration;
//!
//! #[derive(Clone, Debug, Default, PartialEq)]
//! struct Editor { text: String, is_saved: bool }
//!
//! #[slice]
//! impl Editor {
//!     fn typed(&mut self, key: char) { self.text.push(key); self.is_saved = false }
//!     fn saved(&mut self) { self.is_saved = true }
//!     fn text(&self) -> &str { &self.text }
//! }
//!
//! const DELAY: Duration = Duration::from_secs(60);
//!
//! let mut test = TestStore::new(Editor::default());
//! test.listeners()
//!     .on_change(Editor::text)
//!     .debounce(test.timer(), DELAY)
//!     .spawn(|cx, _text| async move { cx.dispatch(EditorAction::saved()) })
//!     .detach();
//!
//! test.send(EditorAction::typed('a'), |editor| editor.text.push('a'));
//! test.advance(DELAY);
//! test.receive(
//!     |action: &EditorAction| *action == EditorAction::Saved,
//!     |editor| editor.is_saved = true,
//! );
//! ```
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `query` | `TestStore::query_config`, for a client of `slice-query` |

#![warn(missing_docs)]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod clock;
mod diff;
mod ending;
mod executor;
mod lenient;
mod order;
#[cfg(feature = "query")]
mod query;
mod record;
mod start;
mod store;
mod strict;
mod wording;

pub use clock::{Sleep, TestTimer, sleep, sleep_between};
pub use order::in_many_orders;
pub use store::TestStore;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex, and ignores poisoning: the test store's records stay valid when a test panics.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
