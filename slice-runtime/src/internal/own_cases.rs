//! The type strings of the bundled wrappers' own actions: `doc/@undo`.
//!
//! When one kind of wrapper is nested in itself, the two would have the same type strings. So a
//! wrapper adds `/inner` to the type string of an action that it passes on, if it could take that
//! for its own.

use crate::{Action, ActionType};
use alloc::format;

/// The names of one kind of wrapper's own actions, such as `inject` and `eject`.
pub(crate) struct OwnCases(pub(crate) &'static [&'static str]);

impl OwnCases {
    /// The type string of the wrapper's own action `case`, such as `doc/@undo`.
    pub(crate) fn own<A: Action>(&self, case: &str) -> ActionType {
        format!("{}/@{case}", A::SLICE).into()
    }

    /// The type string of an inner action that the wrapper passes on. It gets `/inner` if it could
    /// be taken for one of the wrapper's own.
    pub(crate) fn passed<A: Action>(&self, inner: &A) -> ActionType {
        let inner = inner.action_type();
        if self.split(A::SLICE, inner.as_str()).is_some() {
            format!("{inner}/inner").into()
        } else {
            inner
        }
    }

    /// Reads a type string. Returns `Ok` with the name of one of the wrapper's own actions, or else
    /// `Err` with the type string to give to the inner slice.
    #[cfg(feature = "serde")]
    pub(crate) fn parse<'a, A: crate::wire::WireAction>(
        &self,
        action_type: &'a str,
    ) -> Result<&'a str, &'a str> {
        let mut names = core::iter::once(&A::SLICE).chain(A::ALIASES);
        match names.find_map(|name| self.split(name, action_type)) {
            Some((case, None)) => Ok(case),
            Some(_) => Err(action_type.strip_suffix("/inner").unwrap_or(action_type)),
            None => Err(action_type),
        }
    }

    /// Splits `slice/@case/rest` into the case and the rest, if any. Returns `None` unless the type
    /// string is of `slice`, and the case is one of this wrapper's.
    fn split<'a>(&self, slice: &str, action_type: &'a str) -> Option<(&'a str, Option<&'a str>)> {
        let rest = action_type.strip_prefix(slice)?.strip_prefix("/@")?;
        let (case, rest) =
            rest.split_once('/').map_or((rest, None), |(case, rest)| (case, Some(rest)));
        self.0.contains(&case).then_some((case, rest))
    }
}

/// Implements `Serialize` and `Deserialize` for a wrapper's action, from its `WireAction`.
#[cfg(feature = "serde")]
macro_rules! serde_from_wire {
    ($action:ident<$($param:ident),*>) => {
        impl<$($param),*> serde::Serialize for $action<$($param),*>
        where
            Self: crate::wire::WireAction,
        {
            fn serialize<W: serde::Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
                crate::wire::serialize(self, serializer)
            }
        }

        impl<'de, $($param),*> serde::Deserialize<'de> for $action<$($param),*>
        where
            Self: crate::wire::WireAction,
        {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                crate::wire::deserialize(deserializer)
            }
        }
    };
}

#[cfg(feature = "serde")]
pub(crate) use serde_from_wire;
