//! Writes entries and calls. A key whose value is absent is left out, since data may be `null`.
//!
//! This is written by hand because a derive would compile all of it for each endpoint. Here only the few
//! lines that name an endpoint's types are generic.

use super::ErrorForm;
use crate::Endpoint;
use crate::cache::{CallList, CallRecord, Entry, EntryList};
use crate::erased::{Value, borrowed};
use serde::ser::{Serialize, SerializeSeq, SerializeStruct, Serializer};
use slice_runtime::__private::Named;
use std::{any::Any, marker::PhantomData};

pub(super) fn write_entries<E: Endpoint<Args: Serialize, Data: Serialize>, W: Serializer>(
    entries: &EntryList,
    form: &ErrorForm,
    to: W,
) -> Result<W::Ok, W::Error> {
    let mut list = to.serialize_seq(Some(entries.by_args.len()))?;
    for entry in entries.by_args.iter() {
        list.serialize_element(&Written::<_, E>(entry, form, PhantomData))?;
    }
    list.end()
}

pub(super) fn write_calls<E: Endpoint<Args: Serialize, Data: Serialize>, W: Serializer>(
    calls: &CallList,
    form: &ErrorForm,
    to: W,
) -> Result<W::Ok, W::Error> {
    let mut list = to.serialize_seq(Some(calls.by_id.len()))?;
    for call in calls.by_id.iter() {
        list.serialize_element(&Written::<_, E>(call, form, PhantomData))?;
    }
    list.end()
}

struct Written<'a, T, E>(&'a T, &'a ErrorForm, PhantomData<E>);

impl<E: Endpoint<Args: Serialize, Data: Serialize>> Serialize for Written<'_, Entry, E> {
    fn serialize<W: Serializer>(&self, to: W) -> Result<W::Ok, W::Error> {
        let Self(entry, form, _) = *self;
        let failure = form.failure(&entry.error);
        let len = 5 + count([&entry.confirmed, &entry.optimistic], &failure);
        let mut out = to.serialize_struct("Entry", len)?;
        out.serialize_field("args", &Named(form.in_args, borrowed::<E::Args>(&*entry.args)))?;
        optional::<E::Data, _>(&mut out, "data", form.in_data, &entry.confirmed)?;
        optional::<E::Data, _>(&mut out, "optimistic", form.in_data, &entry.optimistic)?;
        status(&mut out, entry)?;
        end(out, failure)
    }
}

impl<E: Endpoint<Args: Serialize, Data: Serialize>> Serialize for Written<'_, CallRecord, E> {
    fn serialize<W: Serializer>(&self, to: W) -> Result<W::Ok, W::Error> {
        let Self(call, form, _) = *self;
        let failure = form.failure(&call.error);
        let len = 2 + usize::from(call.is_waiting) + count([&call.layer, &call.data], &failure);
        let mut out = to.serialize_struct("CallRecord", len)?;
        out.serialize_field("id", &call.id)?;
        optional::<E::Args, _>(&mut out, "layer", form.in_args, &call.layer)?;
        optional::<E::Data, _>(&mut out, "data", &[], &call.data)?;
        call_status(&mut out, call)?;
        end(out, failure)
    }
}

/// How many of an object's optional keys have a value.
fn count(values: [&Option<Value>; 2], failure: &Option<serde_json::Value>) -> usize {
    values.into_iter().flatten().count() + usize::from(failure.is_some())
}

fn optional<T: Any + Serialize, S: SerializeStruct>(
    out: &mut S,
    key: &'static str,
    names: &[&'static str],
    value: &Option<Value>,
) -> Result<(), S::Error> {
    match value {
        Some(value) => out.serialize_field(key, &Named(names, borrowed::<T>(&**value))),
        None => out.skip_field(key),
    }
}

fn status<S: SerializeStruct>(out: &mut S, entry: &Entry) -> Result<(), S::Error> {
    out.serialize_field("error", &entry.error)?;
    out.serialize_field("is_fetching", &entry.is_fetching)?;
    out.serialize_field("is_stale", &entry.is_stale)?;
    out.serialize_field("updated_at", &entry.updated_at)
}

fn call_status<S: SerializeStruct>(out: &mut S, call: &CallRecord) -> Result<(), S::Error> {
    out.serialize_field("error", &call.error)?;
    // The key is left out when it is false, so only `offline` mutations ever write it.
    if call.is_waiting { out.serialize_field("is_waiting", &true) } else { Ok(()) }
}

fn end<S: SerializeStruct>(
    mut out: S,
    failure: Option<serde_json::Value>,
) -> Result<S::Ok, S::Error> {
    match failure {
        Some(failure) => out.serialize_field("failure", &failure)?,
        None => out.skip_field("failure")?,
    }
    out.end()
}
