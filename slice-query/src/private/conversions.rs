//! Gives erased values their types back, for the functions of one endpoint.
//!
//! All of this is compiled for each endpoint of an app, so it holds no logic, and it writes out
//! a `match` where a combinator would be one more function to compile.

use super::{Broken, CallEvent, Extras, Lender, Load, MutationDef, Policy, QueryDef};
use super::{QueryEvent, Question, Unopened};
use crate::cache::{Access, CallList, EntryList};
use crate::engine::Step;
use crate::erased::{
    AnyFailure, AnyMutation, AnyQuery, BoxFuture, CacheAction, Order, Sent, Sink, Tag, Value,
};
use crate::erased::{borrowed, borrowed_mut, cloned, typed};
use crate::{Draft, Endpoint, QueryEndpoint, Writer};
use std::task::{Context, Poll};
use std::{any::Any, marker::PhantomData, pin::Pin, sync::Arc};

/// A request whose outcome is erased.
struct Erasing<T, E>(BoxFuture<Result<T, E>>);

impl<T: Send + Sync + 'static, E: AnyFailure> Future for Erasing<T, E> {
    type Output = Result<Value, Arc<dyn AnyFailure>>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        match self.get_mut().0.as_mut().poll(cx) {
            Poll::Ready(Ok(data)) => Poll::Ready(Ok(Arc::new(data))),
            Poll::Ready(Err(error)) => Poll::Ready(Err(Arc::new(error))),
            Poll::Pending => Poll::Pending,
        }
    }
}

fn data_of<T: Any>(data: Option<&Value>) -> Option<&T> {
    Some(borrowed(&**data?))
}

impl<E: QueryEndpoint> AnyQuery for QueryDef<E> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn policy(&self) -> Policy {
        (self.policy)()
    }

    fn answer(&self, failure: &dyn Any, question: Question) -> bool {
        (self.answer)(borrowed(failure), question)
    }

    fn entries<'a>(&self, cache: &'a dyn Any) -> &'a EntryList {
        &(self.entries)(borrowed(cache)).0
    }

    fn entries_mut<'a>(&self, cache: &'a mut dyn Any) -> &'a mut EntryList {
        &mut (self.entries_mut)(borrowed_mut(cache)).0
    }

    fn action(&self, args: &dyn Any, event: QueryEvent) -> CacheAction {
        Box::new((self.action)(borrowed::<E::Args>(args).clone(), event))
    }

    fn provides(&self, args: &dyn Any, data: Option<&Value>) -> Vec<Tag> {
        Tag::list((self.provides)(borrowed(args), data_of(data)))
    }

    fn fetch(&self, api: Value, lender: Lender, args: &dyn Any, order: Order) -> Sent {
        let load = Load(order, PhantomData);
        Box::pin(Erasing((self.fetch)(typed(api), lender, borrowed::<E::Args>(args).clone(), load)))
    }

    fn extras(&self) -> &Extras {
        &self.extras
    }

    fn has_updates(&self) -> bool {
        self.updates.is_some()
    }

    fn stream(
        &self,
        api: Value,
        lender: Lender,
        args: &dyn Any,
        to: Sink,
    ) -> BoxFuture<Result<(), Broken>> {
        let Some(start) = self.updates else { unreachable!("it was asked whether it has updates") };
        start(typed(api), lender, borrowed::<E::Args>(args).clone(), Unopened(to, PhantomData))
    }
}

impl<E: Endpoint> AnyMutation for MutationDef<E> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn policy(&self) -> Policy {
        (self.policy)()
    }

    fn answer(&self, failure: &dyn Any, question: Question) -> bool {
        (self.answer)(borrowed(failure), question)
    }

    fn calls<'a>(&self, cache: &'a dyn Any) -> &'a CallList {
        &(self.calls)(borrowed(cache)).0
    }

    fn calls_mut<'a>(&self, cache: &'a mut dyn Any) -> &'a mut CallList {
        &mut (self.calls_mut)(borrowed_mut(cache)).0
    }

    fn action(&self, id: u64, event: CallEvent) -> CacheAction {
        Box::new((self.action)(id, event))
    }

    fn send(&self, api: Value, lender: Lender, args: &Value) -> Sent {
        Box::pin(Erasing((self.send)(typed(api), lender, cloned(args))))
    }

    fn invalidates(&self, args: &Value, data: Option<&Value>) -> Vec<Tag> {
        Tag::list((self.invalidates)(borrowed(&**args), data_of(data)))
    }

    fn is_optimistic(&self) -> bool {
        self.optimistic.is_some()
    }

    fn edit(&self, access: Access<'_>, args: &Value) {
        if let Some(edit) = self.optimistic {
            edit(&mut Draft(access, PhantomData), borrowed(&**args));
        }
    }

    fn has_writes(&self) -> bool {
        self.writes.is_some()
    }

    fn write(&self, step: Step<'_>, args: &Value, data: &Value) {
        if let Some(write) = self.writes {
            write(&mut Writer::new(step), borrowed(&**args), borrowed(&**data));
        }
    }
}
