//! createSlice for Rust: write reducers as `&mut self` methods, and get typed actions, selectors and
//! a store. A dispatch runs only the watchers of the slices that it reaches. With no watcher or
//! middleware, it costs about as much as a hand-written `match` behind a lock.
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
#![cfg_attr(docsrs, feature(doc_cfg))]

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
/// Makes a struct or an enum of slices into one slice. Use it to build an app's state from its
/// parts.
///
/// For `App`, it generates the enum `AppAction`, with a variant per field. It also generates
/// `AppFields`, which has a function that names each [`Field`], or for an enum each [`Variant`].
/// You need those where the state has two slices of one type, or a slice may be absent.
///
/// | On | Options |
/// |---|---|
/// | the struct or the enum | [`reducers`](#reducers-over-several-fields), and `action`, `vis`, `derive`, `no_derive`, `serde`, `alias`, `attr` and `crate` as for [`#[slice]`](macro@slice) |
/// | a field or a variant | [`prefix = "left"`, `skip`, `private`, `no_serde`, `attr(...)`](#options-of-a-field) |
/// | an impl block, if the struct has `reducers` | those of `#[slice]` |
///
/// # Reducers over several fields
///
/// With `reducers`, the struct has an impl block of its own, also marked `#[combine]`, whose
/// methods see all the fields. The actions of that block are `AppOwnAction`.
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
/// # Options of a field
///
/// - `prefix = "..."` goes before the type strings of the field's actions. It tells two slices of
///   one type apart in a log and in JSON.
/// - `skip` marks plain data, which is no slice and has no actions.
/// - `attr(...)` passes attributes to the field's variant of the action enum.
/// - `private` lets only the struct's own reducers change the field. [`PrivateField`] has an
///   example.
/// - `no_serde` leaves a field whose actions cannot be written out of the JSON.
///   [The manual](manual::macros#actions-that-stay-in-the-process) has an example.
///
/// ```
/// # use slice_runtime::{Action, combine, slice};
/// # struct Pane { line: u32 }
/// # #[slice] impl Pane { fn scroll_to(&mut self, line: u32) { self.line = line } }
/// #[combine]
/// struct Editor {
///     #[combine(prefix = "left")]
///     left: Pane,
///     #[combine(prefix = "right", attr(doc = "An action for the preview."))]
///     right: Pane,
///     #[combine(skip)]
///     path: String,
/// }
///
/// let action = EditorAction::Right(PaneAction::scroll_to(40));
/// assert_eq!(action.action_type(), "right/pane/scroll_to");
/// ```
pub use slice_macros::combine;
/// Makes an impl block into a [`Slice`], with an action for each `&mut self` method. The methods
/// stay as written.
///
/// ```
/// use slice_runtime::{Store, slice};
///
/// struct Counter { value: i64 }
///
/// #[slice]
/// impl Counter {
///     fn add(&mut self, amount: i64) { self.value += amount }
///     fn value(&self) -> i64 { self.value }
/// }
///
/// let store = Store::new(Counter { value: 0 });
/// store.dispatch(CounterAction::add(5));
/// assert_eq!(store.select(Counter::value), 5);
/// ```
///
/// | Method | Role | Generated |
/// |---|---|---|
/// | `&mut self` | reducer | the variant `CounterAction::Add { amount }` and the constructor `CounterAction::add(amount)` |
/// | `&mut self` with `#[on(PATTERN)]` | [reaction](manual::macros#reactions) | nothing; it runs after an action that matches |
/// | `&self` | selector | `CounterSelectors::value(&root)` |
/// | `async` with `#[slice(thunk)]` | [thunk](#thunks) | a constructor and three variants (feature `effects`) |
/// | no `self`, or `#[slice(skip)]` | none | nothing |
///
/// | On | Options |
/// |---|---|
/// | the block | [`name`, `action`, `selectors`, `vis`, `crate`](#names); [`derive`, `no_derive`, `attr`](#derives); [`serde`, `rename_all`, `alias`](#json) |
/// | a method | [`rename`](#names); [`skip`, `prepare`](#helpers-and-prepared-arguments); [`no_rollback`](#reducers-that-can-fail); [`alias`](#json); [`attr`](#derives) |
/// | a thunk | [`concurrency`, `per_argument`, `condition`, `abort_on`](#thunks), and `rename`, `alias` and `attr` as on a method |
/// | a parameter | [`rename`, `default`, `meta`](#json); [`attr`](#derives); [`read`](#reading-another-slice); in a thunk, [`dependency`, `provided`, `select`](#thunks) |
/// | a field, with `#[slice]` on the struct | [`initial`, `vis`, `skip`](#on-a-struct) |
///
/// # Names
///
/// - `name = "..."` is the start of each type string. By default it is the type's name in
///   snake_case.
/// - `rename = "..."` on a method is the end of its type string. The Rust names stay.
/// - `action = Name` and `selectors = Name` name the generated types.
/// - `vis = "..."` is the action's visibility, which is `pub` by default. It cannot be narrower
///   than the state type's.
/// - `crate = path` says where this crate is, if you have renamed or re-exported it.
///
/// ```
/// use slice_runtime::{self as state, Action};
///
/// struct TodoList(Vec<String>);
///
/// #[state::slice(name = "todos", action = Edit, selectors = Todos, vis = "pub(crate)", crate = state)]
/// impl TodoList {
///     #[slice(rename = "added")]
///     fn add(&mut self, text: &str) { self.0.push(text.into()) }
///     fn count(&self) -> usize { self.0.len() }
/// }
///
/// assert_eq!(Edit::add("buy tea").action_type(), "todos/added");
/// assert_eq!(Todos::count(&TodoList(Vec::new())), 0);
/// ```
///
/// # Derives
///
/// The action is `Clone`, `Debug` and `PartialEq` whenever all its payloads are. `derive(...)` adds
/// other derives, and `no_derive(...)` leaves one of those three for you to write. `attr(...)`
/// passes attributes to the enum, a variant or a field, as
/// [the manual](manual::macros#derives-and-attributes) shows.
///
/// ```
/// # use slice_runtime::{Action, slice};
/// use std::fmt;
///
/// struct Login { password: String }
///
/// #[slice(derive(Hash), no_derive(Debug))]
/// impl Login {
///     fn typed(&mut self, password: String) { self.password = password }
/// }
///
/// // This keeps the password out of logs.
/// impl fmt::Debug for LoginAction {
///     fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
///         write!(f, "{}", self.action_type())
///     }
/// }
///
/// assert_eq!(format!("{:?}", LoginAction::typed("secret".into())), "login/typed");
/// ```
///
/// # Helpers and prepared arguments
///
/// `skip` leaves a method as an ordinary one, with no action and no selector.
///
/// `prepare = function` names a function of the block. The action's constructor takes that
/// function's arguments, and the function returns the reducer's, as a tuple if there are several.
/// Make ids and timestamps there, so that replaying the action gives the same state.
///
/// ```
/// # use slice_runtime::{Slice, slice};
/// use std::sync::atomic::{AtomicU32, Ordering};
///
/// static NEXT_ID: AtomicU32 = AtomicU32::new(1);
///
/// struct Todos(Vec<(u32, String)>);
///
/// #[slice]
/// impl Todos {
///     #[slice(prepare = with_id)]
///     fn add(&mut self, id: u32, text: String) {
///         self.0.push((id, text));
///         self.sort();
///     }
///
///     fn with_id(text: &str) -> (u32, String) {
///         (NEXT_ID.fetch_add(1, Ordering::Relaxed), text.into())
///     }
///
///     #[slice(skip)]
///     fn sort(&mut self) { self.0.sort() }
/// }
///
/// assert_eq!(TodosAction::add("buy tea"), TodosAction::Add { id: 1, text: "buy tea".into() });
/// ```
///
/// # Reducers that can fail
///
/// A reducer may return `Result<(), E>`, and its error becomes a [`Rejection`]. The slice is then
/// cloned before each run of that reducer, to be restored on `Err`. If the reducer checks before it
/// writes, mark it `no_rollback`: nothing is cloned, and the slice need not be `Clone`.
///
/// ```
/// # use slice_runtime::{Slice, slice};
/// struct Guests(Vec<String>);
///
/// #[slice]
/// impl Guests {
///     #[slice(no_rollback)]
///     fn invite(&mut self, name: String) -> Result<(), &'static str> {
///         if self.0.contains(&name) {
///             return Err("already invited");
///         }
///         self.0.push(name);
///         Ok(())
///     }
/// }
///
/// let mut guests = Guests(vec!["Ada".into()]);
/// assert!(guests.reduce(GuestsAction::invite("Ada".into())).is_err());
/// ```
///
/// # Reading another slice
///
/// A parameter with `read` borrows another slice of the store, and is not part of the action.
/// [The manual](manual::shapes#a-reducer-that-reads-another-slice) says which one is found.
///
/// ```
/// # use slice_runtime::{Store, combine, slice};
/// # struct Prices { tea: u32 }
/// # #[slice] impl Prices {}
/// # struct Cart { total: u32 }
/// #[slice]
/// impl Cart {
///     fn add_tea(&mut self, #[slice(read)] prices: &Prices) { self.total += prices.tea }
/// }
///
/// #[combine]
/// struct Shop { cart: Cart, prices: Prices }
///
/// let store = Store::new(Shop { cart: Cart { total: 0 }, prices: Prices { tea: 250 } });
/// store.dispatch(CartAction::add_tea());
/// assert_eq!(store.read(|shop| shop.cart.total), 250);
/// ```
///
/// # JSON
///
/// With the `serde` feature, the `serde` option writes and reads actions in
/// [Redux's format](manual::macros#the-wire-format).
///
/// - `rename_all = "camelCase"` sets the style of the reducers' names and of the payload's keys.
/// - `alias = "..."` on the block or a method is an earlier name, which is still read.
/// - `rename = "..."` on a parameter is its key.
/// - `default` on a parameter gives it `Default::default()` if an action lacks it.
/// - `meta` on a parameter puts it in the action's `meta`, and not in its payload.
///
/// ```
/// # #[cfg(feature = "serde")] {
/// # use slice_runtime::slice;
/// use serde_json::{from_value, json, to_value};
///
/// struct Chat(Vec<(u64, String)>);
///
/// #[slice(serde, rename_all = "camelCase")]
/// impl Chat {
///     #[slice(alias = "send")]
///     fn message_sent(&mut self, text: String, #[slice(meta, default, rename = "at")] time: u64) {
///         self.0.push((time, text));
///     }
/// }
///
/// let sent = to_value(ChatAction::message_sent("hi".into(), 5)).unwrap();
/// assert_eq!(sent, json!({"type": "chat/messageSent", "payload": "hi", "meta": {"at": 5}}));
///
/// let old: ChatAction = from_value(json!({"type": "chat/send", "payload": "hi"})).unwrap();
/// assert_eq!(old, ChatAction::message_sent("hi".into(), 0));
/// # }
/// ```
///
/// # Thunks
///
/// With the `effects` feature, an `async` function with `#[slice(thunk)]` is work that a store
/// runs. It dispatches an action when it starts, and another when it ends.
/// [The manual](manual::effects#thunks) has the details.
///
/// - `concurrency = "latest"` aborts the run under way when a new one starts, and `"first"` skips
///   the new one. With `per_argument`, only runs with equal arguments compete.
/// - `condition = method` skips the run unless that `&self` method returns true.
/// - `abort_on = PATTERN` aborts the runs under way when an action matches.
/// - A parameter with `dependency` comes from the caller, and stays out of the actions. One with
///   `provided` comes from the store builder's `provide`, and one with `select = Slice::method`
///   from that selector.
///
/// ```
/// # #[cfg(feature = "effects")] {
/// # use slice_runtime::{Store, slice};
/// # use futures::executor::block_on;
/// # #[derive(Clone)] struct Api;
/// # impl Api { async fn search(&self, text: &str, page: u32) -> Result<String, String> { Ok(format!("{text}, page {page}")) } }
/// struct Search { text: String }
///
/// #[slice]
/// impl Search {
///     #[slice(
///         thunk,
///         concurrency = "latest",
///         per_argument,
///         condition = has_text,
///         abort_on = SearchAction::Cleared,
///     )]
///     async fn load(
///         #[slice(provided)] api: Api,
///         #[slice(select = Search::text)] text: String,
///         page: u32,
///     ) -> Result<String, String> {
///         api.search(&text, page).await
///     }
///
///     fn cleared(&mut self) { self.text.clear() }
///     fn has_text(&self) -> bool { !self.text.is_empty() }
///     fn text(&self) -> &str { &self.text }
/// }
///
/// let store = Store::builder(Search { text: "tea".into() }).provide(Api).build();
/// assert_eq!(block_on(store.run(SearchAction::load(2))).unwrap(), "tea, page 2");
/// store.dispatch(SearchAction::cleared());
/// assert!(block_on(store.run(SearchAction::load(3))).is_err());
/// # }
/// ```
///
/// # On a struct
///
/// `#[slice]` on the struct is optional, and gives each named field a selector, `select_<field>`.
/// On a field, `vis = "..."` sets that selector's visibility, and `skip` leaves it out.
/// `initial = value` generates `Default`, with that value for the field.
///
/// ```
/// use slice_runtime::{Slice, slice};
///
/// #[slice]
/// struct Counter {
///     #[slice(vis = "pub")]
///     value: i64,
///     #[slice(initial = 2, skip)]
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
