//! What only generated code names.

#![allow(missing_docs)]

mod checked;
mod conversions;
mod defs;

pub use crate::cache::Revision;
#[cfg(feature = "serde")]
pub use crate::cache::json::{
    CacheField, ErrorForm, ErrorInAction, FormOf, LacksSerde, WithSerde, WithoutSerde,
    doubt_if_cut_off,
};
pub use crate::cache::reduce::{CallEvent, QueryEvent, reduce_call, reduce_query};
pub use crate::client::Lender;
pub use crate::erased::{Endpoints, borrowed, cloned, equals, erased_error, typed, typed_error};
pub use crate::hooks::CacheJson;
pub use crate::pages::Paging;
pub use checked::*;
pub use defs::*;
#[cfg(feature = "serde")]
pub use serde;
pub use slice_runtime::{self as runtime, effects::EffectResult};
pub use std::option::Option::{self, None, Some};
pub use std::result::Result::Ok;
pub use std::{borrow::ToOwned, clone::Clone, primitive::*, result::Result, sync::Arc, vec::Vec};

use crate::erased::BoxFuture;
use send_wrapper::SendWrapper;

#[cfg(not(all(target_family = "wasm", target_os = "unknown", not(target_feature = "atomics"))))]
pub fn task<T>(future: impl Future<Output = T> + Send + 'static) -> BoxFuture<T> {
    Box::pin(future)
}

#[cfg(all(target_family = "wasm", target_os = "unknown", not(target_feature = "atomics")))]
pub use local_task as task;

pub fn local_task<T>(future: impl Future<Output = T> + 'static) -> BoxFuture<T> {
    Box::pin(SendWrapper::new(future))
}
