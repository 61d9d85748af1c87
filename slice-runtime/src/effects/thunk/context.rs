//! The context through which a running thunk reads its slice, dispatches and runs other thunks.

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
/// `ThunkContext<Self>` is for the slice that the thunk runs on, and a thunk may take more, for
/// other slices. On a `LocalStore`, take a [`LocalThunkContext`].
///
/// ```
#[doc = include_str!("context_example.txt")]
/// # struct Session { user: String }
/// # #[slice] impl Session {}
/// # #[slice_runtime::combine] struct App { session: Session, upload: Upload }
/// struct Upload { percent: u8 }
///
/// #[slice]
/// impl Upload {
///     fn progressed(&mut self, percent: u8) { self.percent = percent }
///
///     #[slice(thunk)]
///     async fn send(this: ThunkContext<Self>, session: ThunkContext<Session>) -> Result<String, String> {
///         let url = session.read(|session| format!("/files/{}", session.user));
///         this.dispatch(UploadAction::progressed(100));
///         Ok(url)
///     }
/// }
///
/// let store = Store::new(App { session: Session { user: "ada".into() }, upload: Upload { percent: 0 } });
/// assert_eq!(block_on(store.run(UploadAction::send())).unwrap(), "/files/ada");
/// assert_eq!(store.read(|app| app.upload.percent), 100);
/// ```
pub struct ThunkContext<T: Slice, M: Mode = Shared> {
    scope: WeakScopeHandle<T, M>,
    abort: AbortHandle,
}

/// The [`ThunkContext`] that a thunk takes when it runs on a `LocalStore`.
///
/// ```
/// # use futures::executor::block_on;
/// # use slice_runtime::{LocalStore, effects::LocalThunkContext, slice};
/// struct Draft(std::rc::Rc<str>);
///
/// #[slice]
/// impl Draft {
///     #[slice(thunk)]
///     async fn send(this: LocalThunkContext<Self>) -> Result<usize, String> {
///         Ok(this.read(|draft| draft.0.len()))
///     }
/// }
///
/// let store = LocalStore::new(Draft("Hello".into()));
/// assert_eq!(block_on(store.run(DraftAction::send())), Ok(5));
/// ```
pub type LocalThunkContext<T> = ThunkContext<T, Local>;

const GONE: &str = "the thunk's slice or its store is gone; use `try_read`";

impl<T: Slice, M: Mode> ThunkContext<T, M> {
    pub(super) fn new(scope: &ScopeHandle<T, M>, abort: &AbortHandle) -> Self {
        Self { scope: scope.downgrade(), abort: abort.clone() }
    }

    /// Calls `reader` with the slice as it is now, and returns its result.
    ///
    /// ```
    #[doc = include_str!("context_example.txt")]
    /// struct Cart { prices: Vec<u32> }
    ///
    /// #[slice]
    /// impl Cart {
    ///     #[slice(thunk)]
    ///     async fn check_out(this: ThunkContext<Self>) -> Result<u32, String> {
    ///         Ok(this.read(|cart| cart.prices.iter().sum()))
    ///     }
    /// }
    ///
    /// let store = Store::new(Cart { prices: vec![3, 4] });
    /// assert_eq!(block_on(store.run(CartAction::check_out())), Ok(7));
    /// ```
    ///
    /// # Panics
    ///
    /// If the slice or its store is gone. [`try_read`](Self::try_read) returns `None` instead.
    pub fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        self.try_read(reader).expect(GONE)
    }

    /// Calls `reader` with the slice, or returns `None` if the slice is gone. It is gone once it
    /// has been removed from its wrapper, or this context has outlived both the run and the store.
    ///
    /// ```
    #[doc = include_str!("context_example.txt")]
    /// # struct Tab { url: String }
    /// #[slice]
    /// impl Tab {
    ///     #[slice(thunk)]
    ///     async fn bookmark(this: ThunkContext<Self>) -> Result<String, &'static str> {
    ///         this.try_read(|tab| tab.url.clone()).ok_or("the tab was closed")
    ///     }
    /// }
    ///
    /// let store = Store::new(Tab { url: "example.com".into() });
    /// assert_eq!(block_on(store.run(TabAction::bookmark())).unwrap(), "example.com");
    /// ```
    pub fn try_read<R>(&self, reader: impl FnOnce(&T) -> R) -> Option<R> {
        self.scope.upgrade()?.try_read(reader)
    }

    /// Runs a [`Selector`] on the slice as it is now.
    ///
    /// ```
    #[doc = include_str!("context_example.txt")]
    /// # struct Cart { prices: Vec<u32> }
    /// #[slice]
    /// impl Cart {
    ///     fn total(&self) -> u32 { self.prices.iter().sum() }
    ///
    ///     #[slice(thunk)]
    ///     async fn check_out(this: ThunkContext<Self>) -> Result<u32, String> {
    ///         Ok(this.select(Cart::total))
    ///     }
    /// }
    ///
    /// let store = Store::new(Cart { prices: vec![3, 4] });
    /// assert_eq!(block_on(store.run(CartAction::check_out())), Ok(7));
    /// ```
    ///
    /// # Panics
    ///
    /// If the slice or its store is gone, as [`try_read`](Self::try_read) describes.
    pub fn select<F: Selector<T, Kind>, Kind>(&self, selector: F) -> F::Output {
        self.scope.upgrade().and_then(|scope| scope.try_select(selector)).expect(GONE)
    }

    /// Runs another thunk of this slice as a child, which is aborted when this run is. Use it when
    /// this thunk can go on without the child's value, and otherwise use [`call`](Self::call).
    ///
    /// ```
    #[doc = include_str!("context_example.txt")]
    /// # struct Feed;
    /// #[slice]
    /// impl Feed {
    ///     #[slice(thunk)]
    ///     async fn refresh(this: ThunkContext<Self>) -> Result<u32, String> {
    ///         Ok(this.run(FeedAction::count_unread()).await.unwrap_or(0))
    ///     }
    ///
    ///     #[slice(thunk)]
    ///     async fn count_unread() -> Result<u32, String> { Err("offline".into()) }
    /// }
    ///
    /// let store = Store::new(Feed);
    /// assert_eq!(block_on(store.run(FeedAction::refresh())), Ok(0));
    /// ```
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

    /// Runs a child thunk that this one cannot do without, and gives the child's own error, ready
    /// for `?`. If the child is skipped or aborted, this run is aborted too.
    ///
    /// ```
    #[doc = include_str!("context_example.txt")]
    /// # struct Feed;
    /// #[slice]
    /// impl Feed {
    ///     #[slice(thunk)]
    ///     async fn refresh(this: ThunkContext<Self>) -> Result<u32, String> {
    ///         let unread = this.call(FeedAction::count_unread()).await?;
    ///         Ok(unread.min(99))
    ///     }
    ///
    ///     #[slice(thunk)]
    ///     async fn count_unread() -> Result<u32, String> { Err("offline".into()) }
    /// }
    ///
    /// let store = Store::new(Feed);
    /// let error = block_on(store.run(FeedAction::refresh())).unwrap_err();
    /// assert_eq!(error.to_string(), "offline");
    /// ```
    ///
    /// # Panics
    ///
    /// If this context has outlived both the run and the store.
    pub fn call<K, Route, V, E>(&self, thunk: K) -> Call<K::Future>
    where
        K: RunsOn<ScopeHandle<T, M>, Route, Future: Future<Output = Result<V, ThunkError<E>>>>,
        E: Clone,
    {
        Call { child: Some(self.run(thunk)), parent: self.abort.clone() }
    }

    /// Dispatches an action of this slice or of one inside it, unless the run was aborted. A
    /// rejection goes to the error handler.
    ///
    /// ```
    #[doc = include_str!("context_example.txt")]
    /// # #[derive(Default)] struct Upload { percent: u8 }
    /// #[slice]
    /// impl Upload {
    ///     fn progressed(&mut self, percent: u8) { self.percent = percent }
    ///
    ///     #[slice(thunk)]
    ///     async fn send(this: ThunkContext<Self>) -> Result<(), String> {
    ///         this.dispatch(UploadAction::progressed(100));
    ///         Ok(())
    ///     }
    /// }
    ///
    /// let store = Store::new(Upload::default());
    /// block_on(store.run(UploadAction::send())).unwrap();
    /// assert_eq!(store.read(|upload| upload.percent), 100);
    /// ```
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

    /// Dispatches an action, and returns its rejection to the thunk instead of the error handler.
    /// If the run was aborted, it dispatches nothing and returns `Ok`.
    ///
    /// ```
    #[doc = include_str!("context_example.txt")]
    /// # #[derive(Clone)] struct Seats { free: u32 }
    /// #[slice]
    /// impl Seats {
    ///     fn take(&mut self) -> Result<(), &'static str> {
    ///         self.free = self.free.checked_sub(1).ok_or("sold out")?;
    ///         Ok(())
    ///     }
    ///
    ///     #[slice(thunk)]
    ///     async fn book(this: ThunkContext<Self>) -> Result<(), slice_runtime::Rejection> {
    ///         this.try_dispatch(SeatsAction::take())
    ///     }
    /// }
    ///
    /// let store = Store::new(Seats { free: 0 });
    /// assert!(block_on(store.run(SeatsAction::book())).is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// Returns the [`Rejection`] if a reducer or middleware refuses the action.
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
    /// Fails as [`ScopeHandle::transaction`] does. If the run was aborted, `body` does not run, and
    /// the error says so.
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

    /// Returns whether the run was aborted. An abort stops a thunk only at an `await`, so work that
    /// does not await, such as a loop on another thread, can check this to stop early.
    ///
    /// ```
    #[doc = include_str!("context_example.txt")]
    /// # struct Photos;
    /// #[slice]
    /// impl Photos {
    ///     #[slice(thunk)]
    ///     async fn resize(this: ThunkContext<Self>, ids: Vec<u32>) -> Result<usize, String> {
    ///         Ok(ids.iter().take_while(|_| !this.is_aborted()).count())
    ///     }
    /// }
    ///
    /// let store = Store::new(Photos);
    /// assert_eq!(block_on(store.run(PhotosAction::resize(vec![1, 2]))), Ok(2));
    /// ```
    pub fn is_aborted(&self) -> bool {
        self.abort.is_aborted()
    }
}

impl<T: Slice, M: Mode> Clone for ThunkContext<T, M> {
    fn clone(&self) -> Self {
        Self { scope: self.scope.clone(), abort: self.abort.clone() }
    }
}

/// A future that gives a child thunk's value or its own error. [`ThunkContext::call`] makes it, and
/// has an example.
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
            // The child gave no error of its own, so the parent is aborted. The parent's next poll
            // drops this future.
            Err(_) => {
                self.child = None;
                self.parent.abort();
                Poll::Pending
            }
        }
    }
}
