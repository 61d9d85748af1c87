//! The app's values and endpoints, without their types.
//!
//! The cache and the engine hold only these, so they are compiled once, in this crate. Each endpoint
//! adds no more than the conversions that implement [`AnyQuery`] or [`AnyMutation`].

#![allow(missing_docs, reason = "outside this crate, only generated code names them")]

mod endpoints;
mod keys;

pub use endpoints::{
    AnyMutation, AnyQuery, BoxFuture, CacheAction, Endpoints, Invocation, Key, Order, Progress,
    Sent, Sink,
};
pub use keys::{AnyArgs, Args, Tag};

use crate::QueryError;
use std::any::Any;
use std::fmt::{Debug, Display};
use std::sync::Arc;

/// An endpoint's data, a mutation's arguments, or the API itself.
pub type Value = Arc<dyn Any + Send + Sync>;

/// A change to an endpoint's data.
pub type Edit = Box<dyn FnOnce(&mut Value) + Send>;

/// An endpoint's own error.
pub trait AnyFailure: Any + Display + Debug + Send + Sync {}

impl<E: Any + Display + Debug + Send + Sync> AnyFailure for E {}

pub type AnyError = QueryError<dyn AnyFailure>;

/// How a request has ended.
pub type AnyOutcome = Result<Value, AnyError>;

#[cold]
fn wrong_type() -> ! {
    unreachable!("an erased value only goes back to its own endpoint")
}

pub fn borrowed<T: Any>(value: &dyn Any) -> &T {
    let Some(value) = value.downcast_ref() else { wrong_type() };
    value
}

pub fn borrowed_mut<T: Any>(value: &mut dyn Any) -> &mut T {
    let Some(value) = value.downcast_mut() else { wrong_type() };
    value
}

pub fn unboxed<T: Any>(value: Box<dyn Any>) -> T {
    let Ok(value) = value.downcast() else { wrong_type() };
    *value
}

pub fn typed<T: Any + Send + Sync>(value: Value) -> Arc<T> {
    let Ok(value) = value.downcast() else { wrong_type() };
    value
}

pub fn typed_option<T: Any + Send + Sync>(value: Option<Value>) -> Option<Arc<T>> {
    Some(typed(value?))
}

pub fn cloned<T: Any + Clone>(value: &Value) -> T {
    borrowed::<T>(&**value).clone()
}

/// Does what `Arc::make_mut` would, if the type were known.
pub fn make_mut<T: Any + Clone + Send + Sync>(value: &mut Value) -> &mut T {
    if Arc::get_mut(value).is_none() {
        *value = Arc::new(cloned::<T>(value));
    }
    borrowed_mut(Arc::get_mut(value).expect("it is not shared"))
}

pub fn erased_error<E: AnyFailure>(error: QueryError<E>) -> AnyError {
    error.map_failure(|failure| -> Arc<dyn AnyFailure> { failure })
}

pub fn typed_error<E: AnyFailure>(error: AnyError) -> QueryError<E> {
    error.map_failure(|failure| typed(failure))
}

/// Whether both are absent, or both are there and the `same`.
pub fn is_same_data(
    one: &Option<Value>,
    other: &Option<Value>,
    same: fn(&Value, &Value) -> bool,
) -> bool {
    match (one, other) {
        (Some(one), Some(other)) => same(one, other),
        (one, other) => one.is_none() && other.is_none(),
    }
}

pub fn equals<T: Any + PartialEq>(one: &Value, other: &Value) -> bool {
    borrowed::<T>(&**one) == borrowed::<T>(&**other)
}
