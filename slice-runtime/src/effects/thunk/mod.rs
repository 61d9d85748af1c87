mod context;
mod host;
mod lifecycle;
mod open_runs;
mod run;
mod sequencer;
mod supply;
#[cfg(feature = "serde")]
mod wire;

pub use context::{LocalThunkContext, ThunkContext};
pub use lifecycle::{RequestId, Status, ThunkError, ThunkMeta};
pub use run::{Run, Runnable, RunsOn};

use crate::private::places::{Itself, Nested};
use crate::wrapper::{InstanceKey, Place, UniquePlace};
use crate::{Accepts, Contains, Slice};

/// What the code of a thunk's constructor refers to.
pub mod private {
    pub use super::lifecycle::{Stage, Status, ThunkResult, is_thunk_result, status_after};
    pub use super::open_runs::argument_key;
    #[cfg(feature = "serde")]
    pub use super::wire::*;
    pub use super::{Concurrency, Job, thunk};
    pub use crate::private::places::Itself;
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
    /// Aims the thunk at one instance of its slice: a [`Field`](crate::Field), or an entry of a
    /// wrapper. Its actions, its context and its `concurrency` are then that instance's.
    pub fn at<Outer, Path>(self, place: Outer) -> Thunk<Nested<Outer, At, Path>, J>
    where
        Outer: UniquePlace<
            Inner: Contains<At::Outer, Path> + Accepts<<At::Outer as Slice>::Action, Path>,
        >,
    {
        Thunk { place: Nested::new(place, self.place), job: self.job }
    }
}

/// A thunk on its own slice.
pub fn thunk<S, J>(job: J) -> Thunk<Itself<S>, J> {
    Thunk { place: Itself::new(), job }
}

/// Everything that the macro knows of one call of a thunk.
#[allow(missing_docs)]
pub struct Job<S: Slice, Args, Deps, Contexts, Fut: Future<Output: lifecycle::ThunkResult>> {
    pub arguments: Args,
    pub dependencies: Deps,
    pub start: fn(Args, Deps, Contexts) -> Fut,
    pub action: MakeAction<S, Args, Fut::Output>,
    pub condition: fn(&S, &Args) -> bool,
    pub name: &'static str,
    pub concurrency: Concurrency,
    /// With `per_argument`.
    pub key: Option<fn(&Args) -> InstanceKey>,
}

type MakeAction<S, Args, R> = fn(lifecycle::StageOf<R>, ThunkMeta<Args>) -> <S as Slice>::Action;

/// The `concurrency` option.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub enum Concurrency {
    Overlapping,
    Latest,
    First,
}
