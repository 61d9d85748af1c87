//! Actions as JSON, the way Redux Toolkit writes them (feature `serde`).
//!
//! `#[slice(serde)]` and `#[combine(serde)]` make an action `Serialize` and `Deserialize`:
//!
//! | Arguments | JSON |
//! |---|---|
//! | none | `{"type":"counter/increment"}` |
//! | one | `{"type":"counter/add","payload":5}` |
//! | several | `{"type":"posts/edit","payload":{"id":1,"title":"x"}}` |
//!
//! Reading takes the keys in any order, ignores those that it does not need, and treats a missing
//! payload as `null`. The options `alias` and `default` keep the actions of an earlier version
//! readable. [`Strict`] reads an action from a client, and refuses the keys that it does not know.
//!
//! [`ActionLog`] reads a file of actions, and [`to_json`] writes only JSON that can be read again.
//! The rest of this module is for the action of a hand-written [wrapper](crate::wrapper).

#[cfg(any(feature = "entities", feature = "keyed"))]
pub(crate) mod any_key;
mod bare;
pub(crate) mod buffered;
mod captured;
mod checked;
pub(crate) mod exact;
#[cfg(feature = "std")]
mod flag;
mod format;
mod incoming;
#[cfg(feature = "lazy")]
pub(crate) mod injected;
pub(crate) mod json_text;
pub(crate) mod keys;
#[cfg(feature = "std")]
mod lines;
#[cfg(feature = "std")]
pub(crate) mod log;
#[cfg(feature = "std")]
mod log_error;
#[cfg(any(feature = "entities", feature = "keyed"))]
mod map_key;
#[cfg(feature = "std")]
pub(crate) mod marker;
pub(crate) mod named;
pub(crate) mod names;
mod nearest;
mod option;
pub(crate) mod outgoing;
pub(crate) mod parameters;
pub(crate) mod read;
#[cfg(feature = "std")]
mod restoring;
pub(crate) mod strict;
#[cfg(feature = "std")]
pub(crate) mod text;
pub(crate) mod walk;
pub(crate) mod write;
pub(crate) mod written_as;

#[cfg(feature = "persist")]
pub(crate) use checked::READABLE_DEPTH;
pub use checked::to_json;
pub use incoming::{Incoming, deserialize};
#[cfg(feature = "std")]
pub use log::{ActionLog, MAX_LINE_BYTES};
#[cfg(feature = "std")]
pub use log_error::LogError;
pub use names::Names;
pub use outgoing::{Outgoing, serialize};
#[cfg(feature = "std")]
pub use restoring::{is_restoring, restoring};
pub use strict::Strict;

use crate::Action;
use serde::{Serializer, de::MapAccess};

/// An action that can be written and read in the [wire format](self).
///
/// The macros' `serde` option implements it, so you do that by hand only for the action of your own
/// wrapper. Then implement `Serialize` with [`serialize`] and `Deserialize` with [`deserialize`].
///
/// ```
#[doc = include_str!("example.txt")]
/// use serde::{Serializer, de::MapAccess};
/// use slice_runtime::wire::{self, Incoming, Names, Outgoing, WireAction};
/// use slice_runtime::{Action, ActionType};
///
/// /// An action of the inner slice, and the user who sent it.
/// struct Signed<A> { user: String, action: A }
///
/// impl<A: Action> Action for Signed<A> {
///     const SLICE: &'static str = A::SLICE;
///     fn action_type(&self) -> ActionType { self.action.action_type() }
/// }
///
/// impl<A: WireAction> WireAction for Signed<A> {
///     const NAMES: Names = A::NAMES;
///     const ALIASES: &'static [&'static str] = A::ALIASES;
///
///     fn write<W: Serializer>(&self, mut out: Outgoing<W>) -> Result<W::Ok, W::Error> {
///         out.push_meta("users", &self.user)?;
///         self.action.write(out)
///     }
///
///     fn read<'de, R: MapAccess<'de>>(
///         action_type: &str,
///         input: &mut Incoming<R>,
///     ) -> Option<Result<Self, R::Error>> {
///         let action = A::read(action_type, input)?;
///         Some(action.and_then(|action| Ok(Self { user: input.pop_meta("users")?, action })))
///     }
/// }
///
/// let signed = Signed { user: "ada".into(), action: CounterAction::add(5) };
/// let json = wire::serialize(&signed, serde_json::value::Serializer)?;
/// assert_eq!(json["meta"]["users"][0], "ada");
/// let read: Signed<CounterAction> = wire::deserialize(json)?;
/// assert_eq!(read.user, "ada");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no wire format",
    label = "needs the `serde` option",
    note = "write `#[slice(serde)]` or `#[combine(serde)]` on the impl block or struct that generates it",
    note = "to keep a field's actions in the process, mark that field `#[combine(no_serde)]`"
)]
pub trait WireAction: Action + Sized {
    /// The slice names that this action answers to. A wrapper gives its inner action's.
    const NAMES: Names;

    /// Earlier names of [`Action::SLICE`]. A wrapper gives its inner action's.
    const ALIASES: &'static [&'static str] = &[];

    /// Writes this action's payload, `meta` and `error` to `out`, which already has its type.
    ///
    /// # Errors
    ///
    /// Fails if the serializer does.
    fn write<W: Serializer>(&self, out: Outgoing<W>) -> Result<W::Ok, W::Error>;

    /// Reads an action whose type is `action_type` from `input`. If that type is not one of this
    /// action's, it must return `None` and leave `input` untouched, so that another slice can try.
    fn read<'de, R: MapAccess<'de>>(
        action_type: &str,
        input: &mut Incoming<R>,
    ) -> Option<Result<Self, R::Error>>;
}
