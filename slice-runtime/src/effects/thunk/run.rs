//! Starts a thunk on a store or a scope, and stops the runs of one.

use super::driver::{Driver, Site, begin};
use super::host::Host;
use super::job::Job;
use super::lifecycle::ThunkResult;
use super::place::Aim;
use super::supply::{OwnContext, Supply};
use super::{Thunk, ThunkMeta};
use crate::effects::{AbortHandle, abort::RunTree};
use crate::store::{MaybeSend, Mode, ScopeHandle, StoreHandle};
use crate::{Accepts, Contains, Slice};
use core::pin::Pin;
use core::task::{Context, Poll};

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Returns a future that runs a [`Thunk`] and gives its result. It works on any executor, and
    /// is `Send` when the thunk's future, arguments and result are.
    ///
    /// Its first poll dispatches `pending`, and exactly one `fulfilled` or `rejected` follows.
    /// Dropping it aborts the run. It keeps the store alive.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = Store::new(User::default());
    /// assert_eq!(block_on(store.run(UserAction::fetch(7))).unwrap(), "Ada");
    /// ```
    pub fn run<T: Runnable<S, M, Route>, Route>(&self, thunk: T) -> Run<T::Future> {
        let abort = RunTree::root(&self.engine());
        Run { future: thunk.__prepare(self, &abort), abort }
    }

    /// Aborts every thunk that has started and not finished. Their `rejected` actions are in the
    /// state when this returns, and they dispatch nothing more. A future from [`run`](Self::run)
    /// that has not been polled yet has not started, and is left alone.
    ///
    /// To log out and reset in one step, call this and then [`replace`](Self::replace) inside
    /// [`exclusive`](Self::exclusive).
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = Store::new(User::default());
    /// let request = store.start(UserAction::fetch(7));
    /// store.exclusive(|| {
    ///     store.abort_runs();
    ///     store.replace(User::default());
    /// });
    /// assert_eq!(block_on(request), Err(ThunkError::Aborted));
    /// ```
    pub fn abort_runs(&self)
    where
        Self: Host,
    {
        self.open_runs().abort_within(&Host::engine(self), S::__SLOTS);
    }
}

impl<S: Slice, M: Mode> ScopeHandle<S, M> {
    /// Returns a future that runs a [`Thunk`] of this scope's slice, or of a slice inside it. It
    /// behaves like the future from [`StoreHandle::run`].
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let store = Store::new(User::default());
    /// let user: slice_runtime::Scope<User> = store.scope();
    /// assert_eq!(block_on(user.run(UserAction::fetch(7))).unwrap(), "Ada");
    /// ```
    pub fn run<T: RunsOn<Self, Route>, Route>(&self, thunk: T) -> Run<T::Future> {
        Run::new(self, thunk, RunTree::root(&self.engine()))
    }

    /// Aborts the unfinished thunks of this scope's slice and of the slices inside it, and the
    /// thunks that they started. Use it when a page closes. Their `rejected` actions are in the
    /// state when this returns.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let store = Store::new(User::default());
    /// let user: slice_runtime::Scope<User> = store.scope();
    /// let _request = user.start(UserAction::fetch(7));
    /// user.abort_runs();
    /// assert_eq!(user.select(User::name), Status::Idle);
    /// ```
    pub fn abort_runs(&self)
    where
        Self: Host,
    {
        self.open_runs().abort_within(&Host::engine(self), S::__SLOTS);
    }
}

/// One execution of a thunk, as a future of `Result<T, ThunkError<E>>`. [`StoreHandle::run`] makes
/// one, and dropping it aborts the thunk.
///
/// ```
#[doc = include_str!("example.txt")]
/// # let store = Store::new(User::default());
/// let run = store.run(UserAction::fetch(7));
/// assert_eq!(store.select(User::name), Status::Idle); // Nothing happens before the first poll.
/// assert_eq!(block_on(run).unwrap(), "Ada");
/// ```
#[must_use = "a run starts when it is first polled; await it, or use `spawn` in place of `run` to start it and go on"]
pub struct Run<F> {
    pub(super) future: F,
    abort: AbortHandle,
}

impl<F> Run<F> {
    pub(super) fn new<H, Route>(
        host: &H,
        thunk: impl RunsOn<H, Route, Future = F>,
        abort: AbortHandle,
    ) -> Self {
        Self { future: thunk.__prepare(host, &abort), abort }
    }

    /// Returns a handle that aborts this run from elsewhere. A run that is aborted before it has
    /// started dispatches no action at all.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let store = Store::new(User::default());
    /// let run = store.run(UserAction::fetch(7));
    /// run.abort_handle().abort();
    /// assert_eq!(block_on(run), Err(ThunkError::Aborted));
    /// ```
    pub fn abort_handle(&self) -> AbortHandle {
        self.abort.clone()
    }
}

impl<F: Future + Unpin> Future for Run<F> {
    type Output = F::Output;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        Pin::new(&mut self.future).poll(cx)
    }
}

/// A [`Thunk`] that a store of `S` can run. Use it as a bound in a function that takes any thunk,
/// and leave `Route` to inference.
///
/// ```
#[doc = include_str!("example.txt")]
/// use slice_runtime::{effects::Runnable, store::Shared};
///
/// fn run_now<T: Runnable<User, Shared, Route>, Route>(
///     store: &Store<User>,
///     thunk: T,
/// ) -> <T::Future as Future>::Output {
///     block_on(store.run(thunk))
/// }
///
/// let store = Store::new(User::default());
/// assert_eq!(run_now(&store, UserAction::fetch(7)).unwrap(), "Ada");
/// ```
#[diagnostic::on_unimplemented(
    message = "`{S}` has no slice for this thunk, or this store cannot run it",
    label = "cannot be run here",
    note = "`run` takes a thunk; a plain action goes to `dispatch`",
    note = "the thunk's slice and those of its contexts must be mounted and not private, and its arguments and value must be `Clone`",
    note = "if its slice may be absent, aim it at that one's place: `thunk.at(Tabs::at(key))`, `.at(PageFields::home())` or `.at(some::<Dialog>())`",
    note = "any other slice that it asks for must always be there, so not under a key, in an enum or in an `Option`; ask for the slice around that instead",
    note = "a `Store` needs arguments that are `Send`, and gives a `ThunkContext`; a `LocalStore` gives a `LocalThunkContext`"
)]
pub trait Runnable<S: Slice, M: Mode, Route> {
    /// Gives `Result<T, ThunkError<E>>` for a thunk that returns `Result<T, E>`.
    type Future: Future + Unpin;

    #[doc(hidden)]
    fn __prepare(self, store: &StoreHandle<S, M>, abort: &AbortHandle) -> Self::Future;
}

#[diagnostic::do_not_recommend]
impl<S: Slice, M: Mode, At, J, Route> Runnable<S, M, Route> for Thunk<At, J>
where
    Self: RunsOn<StoreHandle<S, M>, Route>,
{
    type Future = <Self as RunsOn<StoreHandle<S, M>, Route>>::Future;

    fn __prepare(self, store: &StoreHandle<S, M>, abort: &AbortHandle) -> Self::Future {
        RunsOn::__prepare(self, store, abort)
    }
}

/// A [`Thunk`] that the handle `H`, a scope or a store, can run. Leave `Route` to inference.
#[diagnostic::on_unimplemented(
    message = "this is not a thunk of the slice in `{H}`, or that handle cannot run it",
    label = "cannot be run here",
    note = "`run` takes a thunk, whose arguments and value must be `Clone`; a plain action goes to `dispatch`",
    note = "the thunk's slice must not be in a private field",
    note = "any other slice that it asks for must always be there, so not under a key, in an enum or in an `Option`; ask for the slice around that instead",
    note = "a `Store` or a `Scope` needs arguments that are `Send`, and gives a `ThunkContext`; a local one gives a `LocalThunkContext`"
)]
pub trait RunsOn<H, Route> {
    /// Gives `Result<T, ThunkError<E>>` for a thunk that returns `Result<T, E>`.
    type Future: Future + Unpin;

    #[doc(hidden)]
    fn __prepare(self, host: &H, abort: &AbortHandle) -> Self::Future;

    /// Dispatches `pending` ahead of the first poll.
    #[doc(hidden)]
    fn __start(future: &mut Self::Future);
}

#[diagnostic::do_not_recommend]
impl<H, At, T, Given, Args, Deps, Own, Others, Reads, Fut, Path, OtherPaths, ReadPaths>
    RunsOn<H, (Path, OtherPaths, ReadPaths)>
    for Thunk<At, Job<T, Given, Args, Deps, (Own, Others), Reads, Fut>>
where
    H: Host<Root: Contains<At::Outer, Path> + Accepts<<At::Outer as Slice>::Action, Path>>,
    At: Aim<H::Mode, Inner = T>,
    T: Slice,
    Path: 'static,
    Args: Clone + 'static,
    Own: OwnContext<H>,
    Others: Supply<H, OtherPaths>,
    Reads: Supply<H, ReadPaths>,
    Fut: Future<Output: ThunkResult<Value: Clone> + 'static>,
    ThunkMeta<Args>: MaybeSend<H::Mode>,
{
    type Future = Driver<H, T, Job<T, Given, Args, Deps, (Own, Others), Reads, Fut>, Args, Fut>;

    fn __prepare(self, host: &H, abort: &AbortHandle) -> Self::Future {
        let route = self.place.after(host.engine().route.to_type::<H::Root, At::Outer, Path>());
        let site = Site { host: host.clone(), route, abort: abort.clone() };
        Driver::new(site, self.job, begin::<H, _, _, _, _, _, _, _, _, OtherPaths, ReadPaths>)
    }

    fn __start(future: &mut Self::Future) {
        future.start();
    }
}
