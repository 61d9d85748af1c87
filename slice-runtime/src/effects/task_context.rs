//! Lets a framework put a request's context around the background tasks of that request's store.

use super::lock;
use crate::Slice;
use crate::store::{Mode, ScopeHandle, StoreHandle};
use core::fmt;
use std::sync::{Arc, Mutex};

/// A function that sets a context up, calls its argument to poll a task, and cleans up.
type Surround = Arc<dyn Fn(&mut dyn FnMut()) + Send + Sync>;

/// What surrounds each poll of a store's background tasks: its listeners, its spawned thunks and
/// the requests of its query clients.
///
/// A web framework keeps the current request in a thread-local value, which an executor's threads
/// know nothing of. The UI bindings use this type to set that value while a task runs, so an app
/// needs it only for a context of its own.
///
/// ```
/// # use slice_runtime::{Store, slice};
/// # #[derive(Default)] struct Session;
/// # #[slice] impl Session {}
/// use std::cell::Cell;
///
/// thread_local!(static VISITOR: Cell<Option<u32>> = const { Cell::new(None) });
///
/// let store = Store::new(Session);
/// store.task_context().set(|poll| {
///     let outer = VISITOR.replace(Some(7));
///     poll();
///     VISITOR.set(outer);
/// });
/// assert_eq!(store.task_context().enter(|| VISITOR.get()), Some(7));
/// ```
#[derive(Clone, Default)]
pub struct TaskContext(Arc<Mutex<Option<Surround>>>);

impl TaskContext {
    /// Sets the function that surrounds each poll, in place of any earlier one. It must call its
    /// argument once. Tasks that have started already get it too.
    ///
    /// ```
    #[doc = include_str!("thunk/example.txt")]
    /// # let store = Store::new(User::default());
    /// let (sender, trace) = std::sync::mpsc::channel();
    /// store.task_context().set(move |poll| {
    ///     sender.send("request 7").unwrap();
    ///     poll();
    /// });
    /// store.task_context().enter(|| ());
    /// assert_eq!(trace.try_recv(), Ok("request 7"));
    /// ```
    pub fn set(&self, wrapper: impl Fn(&mut dyn FnMut()) + Send + Sync + 'static) {
        *lock(&self.0) = Some(Arc::new(wrapper));
    }

    /// Runs `poll` inside the context. An extension calls this for each poll of its own tasks.
    ///
    /// # Panics
    ///
    /// If the function that was [`set`](Self::set) does not call its argument.
    pub fn enter<R>(&self, poll: impl FnOnce() -> R) -> R {
        let Some(wrapper) = lock(&self.0).clone() else { return poll() };
        let (mut poll, mut result) = (Some(poll), None);
        wrapper(&mut || {
            if let Some(poll) = poll.take() {
                result = Some(poll());
            }
        });
        result.expect("the function given to `TaskContext::set` must call its argument")
    }
}

impl fmt::Debug for TaskContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TaskContext").finish_non_exhaustive()
    }
}

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Returns the [`TaskContext`] of this store, with which you can wrap each poll of its
    /// background tasks. That type has an example.
    pub fn task_context(&self) -> TaskContext {
        self.engine().shared_attachment()
    }
}

impl<T: Slice, M: Mode> ScopeHandle<T, M> {
    /// Returns the [`TaskContext`] of this scope's store, with which you can wrap each poll of its
    /// background tasks. That type has an example.
    pub fn task_context(&self) -> TaskContext {
        self.engine().shared_attachment()
    }
}
