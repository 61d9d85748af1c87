//! Lays out a page's text: a JSON array of its query caches, and then one item that refers to them
//! by index.
//!
//! The caches are most of that text, and each is already a string of JSON. To nest one in a struct
//! it would have to become a `RawValue`, which parses it again. An array can simply be
//! concatenated.

use super::Failure;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::value::RawValue;

/// A cache's place in the array.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CacheIndex(usize);

/// The caches of a page that is being written, each as JSON.
#[derive(Default)]
pub(crate) struct CachesOut(Vec<String>);

impl CachesOut {
    pub(super) fn add(&mut self, json: String) -> CacheIndex {
        self.0.push(json);
        CacheIndex(self.0.len() - 1)
    }

    /// Joins the caches and `last` into the page's text, escaped so that it is safe inside a
    /// `<script>`.
    pub(super) fn finish(self, last: &impl Serialize) -> String {
        let last = serde_json::to_string(last).expect("it holds only numbers and JSON");
        let caches = self.0.iter().flat_map(|cache| [cache, ","]);
        let pieces = Vec::from_iter(["["].into_iter().chain(caches).chain([&*last, "]"]));
        slice_web::__script_text(pieces.concat())
    }
}

/// The caches of a page that is being read.
pub(crate) struct CachesIn<'a>(Vec<&'a RawValue>);

impl<'a> CachesIn<'a> {
    /// Takes apart what [`CachesOut::finish`] gave.
    pub(super) fn split<T: DeserializeOwned>(text: &'a str) -> Result<(Self, T), Failure> {
        let mut caches: Vec<&RawValue> = serde_json::from_str(text)?;
        let last = caches.pop().ok_or("the page's data is empty")?;
        Ok((Self(caches), serde_json::from_str(last.get())?))
    }

    pub(super) fn get(&self, index: CacheIndex) -> Result<&'a str, Failure> {
        Ok(self.0.get(index.0).ok_or("the page's data lacks a cache")?.get())
    }
}
