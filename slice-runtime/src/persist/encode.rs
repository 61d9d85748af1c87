//! Writes only JSON that can be read back, and finds out whether it reads back the same.

use super::document::too_deep;
use super::{MAX_DEPTH, fingerprint};
use crate::wire::text::json_cause;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::ser::{CompactFormatter, Formatter, PrettyFormatter, Serializer};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::string::{String, ToString};
use std::{format, io, vec::Vec};

pub(super) const INEXACT: &str =
    "it reads back as another value; JSON cannot tell `Some(None)` from `None`, for example";

#[derive(PartialEq)]
pub(super) struct Encoded {
    pub(super) json: String,
    fingerprint: u64,
}

impl Encoded {
    /// `value` without any layout.
    pub(super) fn compact(value: &impl Serialize) -> Result<Self, String> {
        Self::new(value, CompactFormatter)
    }

    /// `value` over several lines, as it stands among the slices of a file.
    pub(super) fn indented(value: &impl Serialize) -> Result<Self, String> {
        let mut formatter = PrettyFormatter::new();
        (0..2).for_each(|_| _ = formatter.begin_object(&mut io::sink()));
        Self::new(value, formatter)
    }

    fn new(value: &impl Serialize, formatter: impl Formatter) -> Result<Self, String> {
        let fingerprint = fingerprint::unordered(value).map_err(|error| error.to_string())?;
        let mut writer = Serializer::with_formatter(Vec::new(), formatter);
        value.serialize(&mut writer).map_err(|error| error.to_string())?;
        let json = String::from_utf8(writer.into_inner()).map_err(|error| error.to_string())?;
        Ok(Self { json, fingerprint })
    }

    /// Reads it back, and says whether that gives the same value. It needs no lock on the state.
    pub(super) fn is_exact<T: Serialize + DeserializeOwned>(&self) -> Result<bool, String> {
        if too_deep(&self.json, MAX_DEPTH).is_some() {
            return Err(fingerprint::too_deep().to_string());
        }
        match serde_json::from_str::<T>(&self.json) {
            Ok(copy) => Ok(fingerprint::unordered(&copy).ok() == Some(self.fingerprint)),
            Err(error) => Err(format!("it would not read back: {}", json_cause(&error))),
        }
    }
}

pub(super) fn catching<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("its serde code panicked".into()))
}
