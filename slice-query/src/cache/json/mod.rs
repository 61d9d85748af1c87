//! A cache as JSON: a list of objects for each endpoint.

mod form;
mod in_action;
mod read;
mod staleness;
mod write;

pub use form::{ErrorForm, FormOf, WithSerde, WithoutSerde};
pub use in_action::{ErrorInAction, LacksSerde};
pub use staleness::doubt_if_cut_off;

use super::{Calls, Entries};
use crate::{Endpoint, QueryEndpoint};
use read::{is_saved_json, read_calls, read_entries, read_saved_calls, read_saved_entries};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use write::{write_calls, write_entries};

/// An endpoint's field of the cache, as generated code writes and reads it.
#[allow(missing_docs)]
pub trait CacheField: Sized {
    fn write<W: Serializer>(&self, form: ErrorForm, to: W) -> Result<W::Ok, W::Error>;

    fn read<'de, D: Deserializer<'de>>(form: ErrorForm, from: D) -> Result<Self, D::Error>;
}

/// Implements the traits of a field through the functions that write and read it. On its own, outside its
/// cache, a field cannot know whether its error has serde.
macro_rules! serde_for {
    ($Field:ident, $Endpoint:ident, $write:ident, $read:ident, $read_saved:ident) => {
        impl<E: $Endpoint> CacheField for $Field<E>
        where
            E::Args: Serialize + DeserializeOwned,
            E::Data: Serialize + DeserializeOwned,
        {
            fn write<W: Serializer>(&self, form: ErrorForm, to: W) -> Result<W::Ok, W::Error> {
                $write::<E, W>(&self.0, &form, to)
            }

            fn read<'de, D: Deserializer<'de>>(form: ErrorForm, from: D) -> Result<Self, D::Error> {
                if is_saved_json::<D>() { $read_saved(&form, from) } else { $read(&form, from) }
            }
        }

        impl<E: $Endpoint<Args: Serialize, Data: Serialize>> Serialize for $Field<E> {
            fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
                $write::<E, W>(&self.0, &ErrorForm::MESSAGE_ONLY, serializer)
            }
        }

        impl<'de, E: $Endpoint<Args: Deserialize<'de>, Data: Deserialize<'de>>> Deserialize<'de>
            for $Field<E>
        {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $read(&ErrorForm::MESSAGE_ONLY, deserializer)
            }
        }
    };
}

serde_for!(Entries, QueryEndpoint, write_entries, read_entries, read_saved_entries);
serde_for!(Calls, Endpoint, write_calls, read_calls, read_saved_calls);
