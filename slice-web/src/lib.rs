//! The browser side of [`slice_runtime`].
//!
//! - [`LocalStorage`] keeps state across reloads and between tabs.
//! - [`state_script`] and [`page_state`] carry a server's state to the client that hydrates its
//!   page.
//!
//! It compiles for every target, so code that a server and a client share needs no `cfg`. The
//! manual has [a page on the browser](slice_runtime::manual::browser).

#![warn(missing_docs)]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod page_state;
mod storage;
mod writers;

#[doc(hidden)]
pub use page_state::escaped as __script_text;
pub use page_state::{page_state, state_script};
pub use storage::LocalStorage;

/// Returns the page's window. It is `None` in a worker, and on any target but a browser's, where
/// calling `web_sys` would panic.
fn window() -> Option<web_sys::Window> {
    if cfg!(all(target_family = "wasm", target_os = "unknown")) { web_sys::window() } else { None }
}
