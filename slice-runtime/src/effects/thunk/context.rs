use crate::effects::AbortHandle;
use crate::store::{Local, Mode, ScopeHandle, Shared, WeakScopeHandle};
use crate::{Rejection, Slice};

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
        self.try_read(reader).expect("the thunk's slice or its store is gone; use `try_read`")
    }

    /// Borrows the slice, unless it was removed from its wrapper, or this context has outlived
    /// both the run and the store.
    pub fn try_read<R>(&self, reader: impl FnOnce(&T) -> R) -> Option<R> {
        self.scope.upgrade()?.try_read(reader)
    }

    /// Dispatches an action, unless the run was aborted. A rejection goes to the error handler.
    pub fn dispatch(&self, action: T::Action) {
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
    pub fn try_dispatch(&self, action: T::Action) -> Result<(), Rejection> {
        // One step, so that nothing of a superseded run follows its `rejected`.
        self.scope.upgrade().map_or(Ok(()), |scope| {
            scope.exclusive(|| if self.is_aborted() { Ok(()) } else { scope.try_dispatch(action) })
        })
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
