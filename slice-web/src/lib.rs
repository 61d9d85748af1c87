//! The browser side of [`slice_runtime`].
//!
//! - [`LocalStorage`] keeps state across reloads and between tabs.
//! - [`state_script`] and [`page_state`] carry a server's state to the client that hydrates its page.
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

/// `None` in a worker, and on other targets, where `web_sys` would panic.
fn window() -> Option<web_sys::Window> {
    cfg!(all(target_family = "wasm", target_os = "unknown")).then(web_sys::window).flatten()
}
