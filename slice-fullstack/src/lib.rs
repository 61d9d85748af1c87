//! One set-up of a store for the server that renders a page and the browser that hydrates it.
//!
//! An app does not depend on this crate itself. The feature `fullstack` of `slice-leptos`,
//! `slice-dioxus` or `slice-yew` exports its [`AppSetup`], and has the provider that takes one. The
//! manual has [a page on full-stack apps](slice_runtime::manual::fullstack).

#![warn(missing_docs)]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[doc(hidden)]
pub mod page;
mod setup;

pub use setup::AppSetup;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex, and ignores poisoning: a page's records stay valid even if a component has
/// panicked.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
