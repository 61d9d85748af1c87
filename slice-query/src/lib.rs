//! A query cache for [`slice_runtime`], like RTK Query. Its data and status are an ordinary slice,
//! and a [`Client`] sends the requests.
//!
//! ```
//! use slice_query::{Client, api, testing::Simulation};
//! use slice_runtime::{Store, combine};
//! use std::sync::Mutex;
//!
//! #[derive(Clone, PartialEq, Eq, Hash)]
//! enum Tag { Title(usize) }
//!
//! struct Blog { titles: Mutex<Vec<String>> } // Or an HTTP client.
//!
//! #[api]
//! impl Blog {
//!     #[query(provides = [Tag::Title(id)])]
//!     async fn title(&self, id: usize) -> Result<String, &'static str> {
//!         self.titles.lock().unwrap().get(id).cloned().ok_or("no such post")
//!     }
//!
//!     #[mutation(invalidates = [Tag::Title(id)])]
//!     async fn retitle(&self, id: usize, title: String) -> Result<(), &'static str> {
//!         *self.titles.lock().unwrap().get_mut(id).ok_or("no such post")? = title;
//!         Ok(())
//!     }
//! }
//!
//! #[combine]
//! #[derive(Default)]
//! struct App { blog: BlogCache }
//!
//! let (store, simulation) = (Store::new(App::default()), Simulation::default());
//! let blog = Blog { titles: Mutex::new(vec!["Tea".into()]) };
//! let client = Client::new(store.scope(), blog, simulation.config()); // Or `Config::tokio()`.
//!
//! let title = client.subscribe(BlogQuery::title(0));
//! client.mutate(BlogMutation::retitle(0, "Green tea".into()));
//! simulation.run();
//! assert_eq!(*title.state().data.unwrap(), "Green tea");
//! ```
//!
//! The manual has [a page on it](slice_runtime::manual::query). The options are on [`#[api]`](macro@api).
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `serde` | `#[api(serde)]`, for DevTools, saving and server rendering |
//! | `tokio` | `Config::tokio` |
//! | `web` | `Config::browser`, which also follows focus, visibility and the network |

#![warn(missing_docs)]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod cache;
mod client;
mod config;
mod endpoint;
mod engine;
mod erased;
mod error;
#[doc(hidden)]
pub mod hooks;
mod pages;
mod private;
mod task;
pub mod testing;

#[doc(hidden)]
pub mod __private {
    pub use crate::private::*;
}

pub use cache::{Activity, Calls, Draft, Entries, MutationState, QueryState};
pub use client::{Call, Client, Options, Reply, Subscription, Updates, Writer};
pub use config::Config;
pub use endpoint::{Api, Endpoint, Mutation, Query, QueryEndpoint};
pub use error::QueryError;
pub use pages::Pages;
#[doc = include_str!("api.md")]
pub use slice_macros::api;
pub use task::Task;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks `mutex` even if it is poisoned. The client's bookkeeping stays valid whatever panicked.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
