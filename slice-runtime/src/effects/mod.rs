//! Async work: thunks, listeners and streams (feature `effects`). It runs on any executor.
//!
//! - A [`Thunk`] is an `async fn` in a slice, whose start and end become actions.
//! - [`Listeners`] run effects after actions or changes of state.
//! - [`StoreHandle::stream`](crate::store::StoreHandle::stream) turns a selector into a `Stream`.

mod abort;
#[cfg(feature = "serde")]
pub mod error_as_message;
mod lineage;
mod listener;
#[cfg(test)]
mod model_checks;
mod sending;
mod stream;
mod task;
mod task_context;
pub(crate) mod thunk;

#[doc(inline)]
pub use crate::wrapper::{InstanceKey, UniquePlace as ThunkPlace};
#[doc(inline)]
pub use crate::{AnyThunk, RequestId};
pub use abort::AbortHandle;
pub use listener::{
    Child, Listener, ListenerContext, ListenerHandle, Listeners, Matched, NextAction, Seen,
    Sighting, Until,
};
pub use stream::Changes;
#[cfg(feature = "tokio")]
pub use task::TokioTimer;
pub use task::{EffectResult, Task, Timer};
pub use task_context::TaskContext;
pub use thunk::{
    Call, LocalThunkContext, Run, Runnable, RunsOn, Status, Thunk, ThunkContext, ThunkError,
    ThunkMeta,
};

use crate::sync::lock;
