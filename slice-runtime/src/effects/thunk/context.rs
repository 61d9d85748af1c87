use super::{Run, RunsOn, ThunkError};
use crate::effects::{AbortHandle, sending::unless_aborted};
use crate::internal::run_was_aborted;
use crate::store::{Local, Mode, ScopeHandle, Shared, Transaction, WeakScopeHandle};
use crate::{Accepts, Rejection, Selector, Slice};
use core::pin::Pin;
use core::task::{Context, Poll, ready};

/// Lets a thunk read the slice `T` and dispatch its actions, without naming the root.
///
/// Take it as a parameter of the thunk, and [`run`](crate::store::StoreHandle::run) supplies it.
/// `ThunkContext<Self>` is the instance that the thunk runs on. A thunk may take more, for other
/// slices. On a `LocalStore`, take a [`LocalThunkContext`].
///
/// ```
/// # use slice_runtime::{effects::ThunkContext, slice};
/// # struct Session { token: String }
/// # #[slice] impl Session {}
/// struct Upload { percent: u8 }
///
/// #[slice]
/// impl Upload {
///     fn progressed(&mut self, percent: u8) { self.percent = percent }
///
///     #[slice(thunk)]
///     async fn send(this: ThunkContext<Self>, session: ThunkContext<Session>) -> Result<(), String> {
///         let _token = session.read(|session| session.token.clone());
///         this.dispatch(UploadAction::progressed(50));
///         Ok(())
///     }
/// }
/// ```
pub struct ThunkContext<T: Slice, M: Mode = Shared> {
    scope: WeakScopeHandle<T, M>,
    abort: AbortHandle,
}

/// The [`ThunkContext`] of a `LocalStore`.
pub type LocalThunkContext<T> = ThunkContext<T, Local>;

const GONE: &str = "the thunk's slice or its store is gone; use `try_read`";

impl<T: Slice, M: Mode> ThunkContext<T, M> {
    pub(super) fn new(scope: &ScopeHandle<T, M>, abort: &AbortHandle) -> Self {
        Self { scope: scope.downgrade(), abort: abort.clone() }
    }

    /// Borrows the slice.
    ///
    /// # Panics
    ///
    /// If it is gone; see [`try_read`](Self::try_read).
    pub fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        self.try_read(reader).expect(GONE)
    }

    /// Borrows the slice, unless it was removed from its wrapper, or this context has outlived
    /// both the run and the store.
    pub fn try_read<R>(&self, reader: impl FnOnce(&T) -> R) -> Option<R> {
        self.scope.upgrade()?.try_read(reader)
    }

    /// Runs a [`Selector`] on the slice.
    ///
    /// # Panics
    ///
    /// As [`read`](Self::read) does.
    pub fn select<F: Selector<T, Kind>, Kind>(&self, selector: F) -> F::Output {
        self.scope.upgrade().and_then(|scope| scope.try_select(selector)).expect(GONE)
    }

    /// Runs a thunk of this slice as a child: aborting this run aborts that one too.
    ///
    /// # Panics
    ///
    /// If this context has outlived both the run and the store.
    pub fn run<K: RunsOn<ScopeHandle<T, M>, Route>, Route>(&self, thunk: K) -> Run<K::Future> {
        Run::new(
            &self.scope.upgrade().expect("the thunk's store is gone"),
            thunk,
            self.abort.child(),
        )
    }

    /// [`run`](Self::run), for a child that this run cannot do without. It gives the child's own
    /// error, ready for `?`. If the child is skipped or aborted, this run is aborted.
    pub fn call<K, Route, V, E>(&self, thunk: K) -> Call<K::Future>
    where
        K: RunsOn<ScopeHandle<T, M>, Route, Future: Future<Output = Result<V, ThunkError<E>>>>,
        E: Clone,
    {
        Call { child: Some(self.run(thunk)), parent: self.abort.clone() }
    }

    /// Dispatches an action of this slice or of one inside it, unless the run was aborted. A
    /// rejection goes to the error handler.
    pub fn dispatch<A, UniquePath>(&self, action: A)
    where
        T: Accepts<A, UniquePath>,
    {
        if let Err(rejection) = self.try_dispatch(action)
            && let Some(scope) = self.scope.upgrade()
        {
            scope.report(rejection.into());
        }
    }

    /// Dispatches an action, unless the run was aborted.
    ///
    /// # Errors
    ///
    /// The action's rejection.
    pub fn try_dispatch<A, UniquePath>(&self, action: A) -> Result<(), Rejection>
    where
        T: Accepts<A, UniquePath>,
    {
        self.send(T::wrap_action(action))
    }

    fn send(&self, action: T::Action) -> Result<(), Rejection> {
        let (mut action, mut result) = (Some(action), Ok(()));
        if let Some(scope) = self.scope.upgrade() {
            unless_aborted(&scope.engine(), &self.abort, &mut || {
                if let Some(action) = action.take() {
                    result = scope.try_dispatch(action);
                }
            });
        }
        result
    }

    /// Runs several actions as all or nothing, as [`ScopeHandle::transaction`] does. `body` cannot
    /// await, so fetch what it needs first.
    ///
    /// ```
    /// # use slice_runtime::{Rejection, Store, effects::ThunkContext, slice};
    /// #[derive(Clone, Default)]
    /// struct Scores(Vec<u8>);
    ///
    /// #[slice]
    /// impl Scores {
    ///     fn add(&mut self, score: u8) -> Result<(), &'static str> {
    ///         self.0.push(score);
    ///         if score <= 10 { Ok(()) } else { Err("the best score is 10") }
    ///     }
    ///
    ///     #[slice(thunk)]
    ///     async fn import(this: ThunkContext<Self>, scores: Vec<u8>) -> Result<(), Rejection> {
    ///         this.transaction(|tx| scores.iter().try_for_each(|&score| tx.dispatch(ScoresAction::add(score))))
    ///     }
    /// }
    ///
    /// let store = Store::new(Scores::default());
    /// let result = futures::executor::block_on(store.run(ScoresAction::import(vec![7, 9, 11])));
    /// assert!(result.is_err());
    /// assert!(store.read(|scores| scores.0.is_empty()));
    /// ```
    ///
    /// # Errors
    ///
    /// Those of the scope's transaction. If the run was aborted, `body` does not run, and the error
    /// says so.
    pub fn transaction<R>(
        &self,
        body: impl FnOnce(&Transaction<'_, T, M>) -> Result<R, Rejection>,
    ) -> Result<R, Rejection>
    where
        T: Clone,
    {
        let (mut body, mut result) = (Some(body), None);
        if let Some(scope) = self.scope.upgrade() {
            unless_aborted(&scope.engine(), &self.abort, &mut || {
                if let Some(body) = body.take() {
                    result = Some(scope.transaction_while(&|| self.abort.may_dispatch(), body));
                }
            });
        }
        result.unwrap_or_else(|| Err(run_was_aborted()))
    }

    /// Whether the run was aborted. Work that goes on elsewhere, such as on a thread, can poll this.
    pub fn is_aborted(&self) -> bool {
        self.abort.is_aborted()
    }
}

impl<T: Slice, M: Mode> Clone for ThunkContext<T, M> {
    fn clone(&self) -> Self {
        Self { scope: self.scope.clone(), abort: self.abort.clone() }
    }
}

/// The future of [`ThunkContext::call`].
#[must_use = "a run starts when it is first polled; await it"]
pub struct Call<F> {
    child: Option<Run<F>>,
    parent: AbortHandle,
}

impl<F: Future<Output = Result<V, ThunkError<E>>> + Unpin, V, E: Clone> Future for Call<F> {
    type Output = Result<V, E>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<V, E>> {
        let Some(child) = &mut self.child else {
            return Poll::Pending;
        };
        match ready!(Pin::new(child).poll(cx)) {
            Ok(value) => Poll::Ready(Ok(value)),
            Err(ThunkError::Failed(error)) => Poll::Ready(Err(E::clone(&error))),
            // The parent's next poll drops this future.
            Err(_) => {
                self.child = None;
                self.parent.abort();
                Poll::Pending
            }
        }
    }
}
