//! Lets DevTools hide an argument whose name is not in its action's JSON.
//!
//! A lone argument is written bare, a renamed one under another key, and those of a query as a list.
//! Only the code that writes an argument knows its name. So DevTools puts the names to hide in a
//! thread-local, and that code looks them up there.

use serde::{Serialize, Serializer};

/// A value, with the names of the parameters in it. It serialises as the value does, unless DevTools
/// hides one of those names.
///
/// Each name may be followed by the path to its part of the JSON. `password/1` is the second item of
/// a list, and `token/next/*` is each item under the key `next`.
pub struct Named<'a, T>(pub &'a [&'static str], pub T);

impl<T: Serialize> Serialize for Named<'_, T> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        #[cfg(feature = "devtools")]
        if hiding::paths(self.0).next().is_some() {
            let json = hiding::without_hidden(self.0, serde_json::to_string(&self.1));
            return json.map_err(serde::ser::Error::custom)?.serialize(serializer);
        }
        self.1.serialize(serializer)
    }
}

#[cfg(feature = "devtools")]
pub(crate) mod hiding {
    use crate::wire::json_text::{children, members};
    use core::cell::RefCell;
    use serde_json::{Value, value::RawValue};
    use std::{boxed::Box, format, string::String, vec::Vec};

    /// What stands for a hidden value, as JSON.
    pub(crate) const HIDDEN: &str = r#""[hidden]""#;

    std::thread_local! {
        static NAMES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
    }

    /// Runs `write`, in which whatever has one of these names is hidden.
    pub(crate) fn with<R>(names: &[String], write: impl FnOnce() -> R) -> R {
        struct RestoreNames(Vec<String>);

        impl Drop for RestoreNames {
            fn drop(&mut self) {
                NAMES.set(core::mem::take(&mut self.0));
            }
        }

        let _reset = RestoreNames(NAMES.replace(names.into()));
        write()
    }

    /// Whether `name` is to be hidden. `access_token`, `accessToken` and `ACCESS-TOKEN` count as one
    /// name.
    pub(crate) fn is_hidden(name: &str) -> bool {
        fn letters(name: &str) -> impl Iterator<Item = char> {
            name.chars().filter(|letter| !matches!(letter, '_' | '-')).flat_map(char::to_lowercase)
        }

        let is_listed = |names: &RefCell<Vec<String>>| {
            names.borrow().iter().any(|hidden| letters(hidden).eq(letters(name)))
        };
        NAMES.try_with(is_listed).unwrap_or(false)
    }

    /// The paths of those of `names` that are hidden.
    pub(super) fn paths<'a>(names: &[&'a str]) -> impl Iterator<Item = &'a str> {
        let parts = names.iter().map(|name| name.split_once('/').unwrap_or((name, "")));
        parts.filter(|(name, _)| is_hidden(name)).map(|(_, path)| path)
    }

    pub(super) fn without_hidden(
        names: &[&str],
        json: serde_json::Result<String>,
    ) -> serde_json::Result<Box<RawValue>> {
        RawValue::from_string(paths(names).fold(json?, |json, path| hidden_at(&json, path)))
    }

    /// Replaces the part of `json` at `path` by [`HIDDEN`]. If `json` has another shape than `path`
    /// expects, all of it is hidden.
    fn hidden_at(json: &str, path: &str) -> String {
        let (step, rest) = path.split_once('/').unwrap_or((path, ""));
        let edit =
            |is_meant: bool, part: &str| if is_meant { hidden_at(part, rest) } else { part.into() };
        let is_index = step == "*" || step.parse::<usize>().is_ok();
        if is_index && json.starts_with('[') {
            let items = children(json).enumerate();
            let items =
                items.map(|(index, item)| edit(step == "*" || step.parse() == Ok(index), item));
            format!("[{}]", Vec::from_iter(items).join(","))
        } else if !is_index && !step.is_empty() && json.starts_with('{') {
            let members = members(json).flatten();
            let members = members
                .map(|(key, value)| format!("{}:{}", Value::from(&*key), edit(key == step, value)));
            format!("{{{}}}", Vec::from_iter(members).join(","))
        } else {
            HIDDEN.into()
        }
    }
}
