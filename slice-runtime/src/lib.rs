//! createSlice for Rust: write reducers as `&mut self` methods, and get typed actions, selectors and
//! a store that runs them at about the speed of a hand-written `match`.
//!
//! ```
//! use slice_runtime::{Store, combine, slice};
//!
//! #[derive(Default)]
//! struct Counter { value: i64 }
//!
//! #[slice]
//! impl Counter {
//!     fn add(&mut self, amount: i64) { self.value += amount }
//!
//!     #[on(SessionAction::LoggedOut)]
//!     fn forget(&mut self) { self.value = 0 }
//!
//!     fn value(&self) -> i64 { self.value }
//! }
//!
//! #[derive(Default)]
//! struct Session { user: Option<String> }
//!
//! #[slice]
//! impl Session {
//!     fn logged_out(&mut self) { self.user = None }
//! }
//!
//! #[combine]
//! #[derive(Default)]
//! struct App { counter: Counter, session: Session }
//!
//! let store = Store::new(App::default());
//! let _watch = store.watch(Counter::value, |value| println!("now {value}"));
//! store.dispatch(CounterAction::add(5));
//! assert_eq!(store.select(Counter::value), 5);
//! store.dispatch(SessionAction::logged_out());
//! assert_eq!(store.read(CounterSelectors::value), 0);
//! ```
//!
//! Start with [`#[slice]`](macro@slice), [`#[combine]`](macro@combine) and the store's methods, on
//! [`StoreHandle`](store::StoreHandle). The [`manual`] has a tutorial and a page per topic.
//! `slice-leptos`, `slice-dioxus`, `slice-yew`, `slice-web` and `slice-query` build on this crate.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `std` (default) | `Store`, and recovery from panics. Without it, slices and [`LocalStore`] need only `alloc` |
//! | `serde` | the module `wire`: actions as JSON, and reading logs of them |
//! | `effects` | the module `effects`: thunks, listeners and streams |
//! | `tokio` | `effects`, with a timer for tokio |
//! | `memo` | the module `memo`: selectors that remember their result |
//! | `entities` | the module `entities`: a normalised collection |
//! | `undo`, `keyed`, `lazy` | the modules of those names: wrapper slices |
//! | `persist` | the module `persist`: saved state and the action journal |
//! | `devtools` | the module `devtools`: the Redux DevTools connection |

#![no_std]
#![warn(missing_docs)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod action;
mod any_thunk;
mod erased;
mod internal;
pub mod manual;
mod private;
mod rejection;
pub mod selector;
mod slice;
pub mod store;
mod sync;
mod text;
mod tree;
pub mod wrapper;

#[cfg(feature = "devtools")]
pub mod devtools;
#[cfg(feature = "effects")]
pub mod effects;
#[cfg(feature = "entities")]
pub mod entities;
#[cfg(feature = "keyed")]
pub mod keyed;
#[cfg(feature = "lazy")]
pub mod lazy;
#[cfg(feature = "memo")]
pub mod memo;
#[cfg(feature = "persist")]
pub mod persist;
#[cfg(feature = "undo")]
pub mod undo;
#[cfg(feature = "serde")]
pub mod wire;

#[doc(hidden)]
pub mod __private {
    pub use crate::private::*;
}

pub use action::{Action, ActionType, AnyAction};
pub use any_thunk::{AnyThunk, RequestId};
pub use rejection::Rejection;
#[doc(inline)]
pub use selector::Selector;
pub use slice::Slice;
/// Makes a struct or an enum of slices into one slice.
///
/// It generates the enum `AppAction`, with a variant per field, and `AppFields`, which addresses
/// one instance of a slice that is mounted twice. For an enum, that gives each [`Variant`].
///
/// | On | Options |
/// |---|---|
/// | the struct or the enum | `reducers`, and `action`, `vis`, `derive`, `no_derive`, `serde`, `alias`, `attr` and `crate` as for [`#[slice]`](macro@slice) |
/// | a field or a variant | `prefix = "left"` for its type strings; `skip` for plain data; [`private`](PrivateField) for a slice that only the struct's own reducers change; `no_serde` for one whose actions stay in the process; `attr(...)` |
/// | an impl block, if the struct has `reducers` | those of `#[slice]`; its actions are `AppOwnAction` |
///
/// ```
/// # use slice_runtime::{Store, combine, slice};
/// # #[derive(Default)] struct Counter(i64);
/// # #[slice] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
/// #[combine(reducers)]
/// #[derive(Default)]
/// struct App { left: Counter, right: Counter }
///
/// #[combine]
/// impl App {
///     fn swap(&mut self) { std::mem::swap(&mut self.left, &mut self.right) }
/// }
///
/// let store = Store::new(App::default());
/// store.dispatch(AppAction::Left(CounterAction::add(2)));
/// store.dispatch(AppOwnAction::swap());
/// assert_eq!(store.read(|app| app.right.0), 2);
/// ```
///
pub use slice_macros::combine;
/// Makes an impl block into a [`Slice`]. The methods stay as written.
///
/// | Method | Role | Generated |
/// |---|---|---|
/// | `&mut self` | reducer | the variant `CounterAction::Add { amount }` and the constructor `CounterAction::add(amount)` |
/// | `&mut self` with `#[on(PATTERN)]` | reaction | nothing; it runs after an action that matches |
/// | `&self` | selector | `CounterSelectors::value(&root)` |
/// | `async` with `#[slice(thunk)]` | thunk | a constructor and three variants (feature `effects`) |
/// | no `self`, or `#[slice(skip)]` | none | nothing |
///
/// A reducer may return `Result<(), E>`. The slice is then cloned before each of its runs, to be
/// restored on `Err`, unless the reducer has `no_rollback`.
///
/// | On | Options |
/// |---|---|
/// | the block | `name = "..."`, `action = Name`, `selectors = Name`, `vis = "..."`, `derive(...)`, `no_derive(...)`, `serde`, `rename_all = "camelCase"`, `alias = "..."`, `attr(...)`, `crate = path` |
/// | a method | `skip`, `rename = "..."`, `alias = "..."`, `attr(...)`, `prepare = function`, `no_rollback` |
/// | a thunk | `rename`, `alias`, `attr`, `concurrency = "latest"` or `"first"`, `per_argument`, `condition = method`, `abort_on = PATTERN` |
/// | a parameter | `rename = "..."`, `default`, `meta`, `attr(...)`; `read` to [borrow another slice](manual::shapes); in a thunk, `dependency`, `provided` or `select = Slice::method` |
/// | a field, with `#[slice]` on the struct | `initial = value`, `vis = "..."`, `skip` |
///
/// ```
/// use slice_runtime::{Slice, slice};
///
/// #[slice]
/// struct Counter {
///     value: i64,
///     #[slice(initial = 2)]
///     step: i64,
/// }
///
/// #[slice]
/// impl Counter {
///     fn advance(&mut self, times: i64) { self.value += times * self.step }
/// }
///
/// let mut counter = Counter::default();
/// counter.reduce(CounterAction::advance(3))?;
/// assert_eq!(*counter.select_value(), 6);
/// # Ok::<(), slice_runtime::Rejection>(())
/// ```
///
pub use slice_macros::slice;
#[doc(inline)]
pub use store::{
    LocalScope, LocalStore, LocalSubscription, StoreError, WeakLocalScope, WeakLocalStore,
    log_actions,
};
#[cfg(feature = "std")]
#[doc(inline)]
pub use store::{Scope, Store, Subscription, WeakScope, WeakStore};
pub use tree::absent::Absent;
pub use tree::option::{OptionAction, some};
pub use tree::place::{Field, PrivateField, Variant};
pub use tree::route::{Accepts, Contains};
