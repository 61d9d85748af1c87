//! Thunks: the `async fn`s of a slice, whose start and end become actions.

mod arrival;
mod context;
mod driver;
mod host;
mod instances;
mod job;
mod ledger;
mod lifecycle;
mod open_runs;
mod place;
mod request_id;
mod run;
mod spawn;
mod stage;
mod supply;
#[cfg(feature = "serde")]
mod wire;

pub use context::{Call, LocalThunkContext, ThunkContext};
pub use lifecycle::{Status, ThunkError, ThunkMeta};
pub(super) use open_runs::OpenRuns;
pub use run::{Run, Runnable, RunsOn};

use crate::wrapper::{Place, UniquePlace};
use crate::{Accepts, Contains, Slice};
use core::marker::PhantomData;
use place::{Itself, Nested};

/// The items that a thunk's generated code names.
pub mod private {
    pub use super::job::{Committed, Concurrency, Job, argument_key};
    pub use super::lifecycle::{Stage, Status, ThunkResult, is_thunk_result, status_after};
    pub use super::place::Itself;
    pub use super::stage::*;
    pub use super::supply::{Provided, SliceReader};
    pub use super::thunk;
    #[cfg(feature = "serde")]
    pub use super::wire::*;
}

/// Async work that has not started. Give it to [`StoreHandle::run`](crate::store::StoreHandle::run).
///
/// ```
/// use slice_runtime::effects::Status;
/// use slice_runtime::{Store, slice};
///
/// #[derive(Default)]
/// struct Users { name: Status<String, String> }
///
/// #[slice]
/// impl Users {
///     #[slice(thunk, concurrency = "latest")]
///     async fn fetch(id: u32) -> Result<String, String> { Ok(format!("user {id}")) }
///
///     #[on(thunk = UsersAction::fetch)]
///     fn track(&mut self, status: Status<String, String>) { self.name = status }
/// }
///
/// # futures::executor::block_on(async {
/// let store = Store::new(Users::default());
/// let name = store.run(UsersAction::fetch(7)).await.unwrap();
/// assert_eq!(store.read(|users| users.name.clone()), Status::Ready(name));
/// # });
/// ```
#[must_use = "a thunk does nothing until `store.run(thunk)` is awaited"]
pub struct Thunk<At, J> {
    place: At,
    job: J,
}

impl<At: Place, J> Thunk<At, J> {
    /// Chooses which copy of its slice the thunk runs on, when the state has several or may have
    /// none. `place` is a [`Field`](crate::Field), or an entry of a wrapper, such as
    /// `Tabs::at(key)`.
    ///
    /// The thunk's actions and its context then go to that copy, and its `concurrency` counts only
    /// the runs there.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[slice_runtime::combine]
    /// #[derive(Default)]
    /// struct Chat { me: User, partner: User }
    ///
    /// let store = Store::new(Chat::default());
    /// block_on(store.run(UserAction::fetch(7).at(ChatFields::partner()))).unwrap();
    /// assert_eq!(store.read(|chat| chat.partner.name()), Status::Ready("Ada".into()));
    /// assert_eq!(store.read(|chat| chat.me.name()), Status::Idle);
    /// ```
    pub fn at<Outer, Path>(self, place: Outer) -> Thunk<Nested<Outer, At, Path>, J>
    where
        Outer: UniquePlace<
            Inner: Contains<At::Outer, Path> + Accepts<<At::Outer as Slice>::Action, Path>,
        >,
    {
        Thunk { place: Nested(place, self.place, PhantomData), job: self.job }
    }
}

/// Makes a thunk that is aimed at its own slice, as each is until [`Thunk::at`] is called.
pub fn thunk<S, J>(job: J) -> Thunk<Itself<S>, J> {
    Thunk { place: Itself(PhantomData), job }
}
