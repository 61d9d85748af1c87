//! Lets DevTools hide an argument whose name is not in its action's JSON.
//!
//! A lone argument is written bare, a renamed one under another key, and those of a query as a
//! list. Only the code that writes them knows their names, so it asks here, through its thread.

use serde::{Serialize, Serializer};

/// An argument with its name, or a tuple of arguments with theirs. It serialises as its value does.
pub struct Named<'a, T>(pub &'a [&'static str], pub T);

impl<T: Serialize> Serialize for Named<'_, T> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        #[cfg(feature = "devtools")]
        if self.0.iter().any(|name| hiding::is_hidden(name)) {
            let json = hiding::arguments(self.0, &|| serde_json::to_string(&self.1));
            return json.map_err(serde::ser::Error::custom)?.serialize(serializer);
        }
        self.1.serialize(serializer)
    }
}

#[cfg(feature = "devtools")]
pub(crate) mod hiding {
    use crate::wire::json_text::children;
    use core::cell::RefCell;
    use serde_json::value::RawValue;
    use std::{boxed::Box, format, string::String, vec::Vec};

    /// What stands for a hidden value, as JSON.
    pub(crate) const HIDDEN: &str = r#""[hidden]""#;

    std::thread_local! {
        static NAMES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
    }

    /// Runs `write`, in which whatever has one of these names is hidden.
    pub(crate) fn with<R>(names: &[String], write: impl FnOnce() -> R) -> R {
        struct Reset(Vec<String>);

        impl Drop for Reset {
            fn drop(&mut self) {
                NAMES.set(core::mem::take(&mut self.0));
            }
        }

        let _reset = Reset(NAMES.replace(names.into()));
        write()
    }

    /// It takes `access_token`, `accessToken` and `ACCESS-TOKEN` for one name.
    pub(crate) fn is_hidden(name: &str) -> bool {
        fn letters(name: &str) -> impl Iterator<Item = char> {
            name.chars().filter(|letter| !matches!(letter, '_' | '-')).flat_map(char::to_lowercase)
        }

        let is_listed = |names: &RefCell<Vec<String>>| {
            names.borrow().iter().any(|hidden| letters(hidden).eq(letters(name)))
        };
        NAMES.try_with(is_listed).unwrap_or(false)
    }

    /// The JSON of the arguments with these names, of which at least one is hidden.
    pub(super) fn arguments(
        names: &[&str],
        write: &dyn Fn() -> serde_json::Result<String>,
    ) -> serde_json::Result<Box<RawValue>> {
        if names.len() == 1 {
            return RawValue::from_string(HIDDEN.into());
        }
        let list = write()?;
        let shown = |(item, name): (_, &&str)| if is_hidden(name) { HIDDEN } else { item };
        let items = Vec::from_iter(children(&list).zip(names).map(shown));
        RawValue::from_string(format!("[{}]", items.join(",")))
    }
}
