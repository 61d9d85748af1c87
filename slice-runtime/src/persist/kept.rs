//! One slice that is saved in a state file.

use super::MAX_DEPTH;
use super::encode::{Encoded, Layout, Reader, catching};
use super::fingerprint::Fingerprint;
use super::sharing::TakeIn;
use crate::selector::Inputs;
use serde::{Serialize, de::DeserializeOwned};
use std::{boxed::Box, format, string::String};

type Of<S, T> = Box<dyn Fn(&S) -> T + Send + Sync>;

/// What is taken of a slice under the store's lock.
pub(super) enum Taken {
    Text(Result<Encoded, String>),
    /// A function that encodes a clone of the slice, once the lock is released.
    Later(Box<dyn FnOnce() -> Result<Encoded, String> + Send>),
}

impl Taken {
    pub(super) fn text<T: Serialize>(slice: &T, layout: Layout) -> Self {
        Self::Text(Encoded::new(slice, layout, MAX_DEPTH))
    }

    pub(super) fn clone_of<T: Serialize + Clone + Send + 'static>(
        slice: &T,
        layout: Layout,
    ) -> Self {
        let slice = slice.clone();
        Self::Later(Box::new(move || catching(|| Encoded::new(&slice, layout, MAX_DEPTH))))
    }
}

/// How to read, compare and encode one saved slice of the state `S`, without the slice's type.
pub(super) struct Kept<S> {
    pub(super) name: String,
    pub(super) inputs: Inputs,
    pub(super) reader: Reader,
    /// The fingerprint of the slice as it was loaded, or `None` if the file lacked it.
    pub(super) loaded: Option<Fingerprint>,
    pub(super) take: Of<S, Taken>,
    pub(super) fingerprint: Of<S, Option<Fingerprint>>,
    pub(super) take_in: Option<TakeIn<S>>,
}

impl<S> Kept<S> {
    pub(super) fn new<T: Serialize + DeserializeOwned + 'static>(
        name: &str,
        inputs: Inputs,
        slice: impl Fn(&S) -> &T + Copy + Send + Sync + 'static,
        take: impl Fn(&T) -> Taken + Send + Sync + 'static,
        loaded: Option<&T>,
    ) -> Self {
        Self {
            name: name.into(),
            inputs,
            reader: Reader::of::<T>(),
            loaded: loaded.map(|slice| Fingerprint::of(slice).unwrap_or_default()),
            take: Box::new(move |state| take(slice(state))),
            fingerprint: Box::new(move |state| Fingerprint::of(slice(state)).ok()),
            take_in: None,
        }
    }

    /// The text of what was taken, or why there is none.
    pub(super) fn finish(&self, taken: Taken) -> Result<Encoded, String> {
        let text = match taken {
            Taken::Text(text) => text,
            Taken::Later(encode) => encode(),
        };
        text.map_err(|cause| self.blame(&cause))
    }

    pub(super) fn blame(&self, cause: &str) -> String {
        format!("the slice {:?}: {cause}", self.name)
    }
}
