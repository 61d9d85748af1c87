//! A small app and some probes, shared by the tests.

use serde::{Deserialize, Serialize};
use slice_runtime::{combine, slice};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counter {
    pub value: i64,
}

#[slice(serde)]
impl Counter {
    fn increment(&mut self) {
        self.value += 1;
    }

    fn add(&mut self, amount: i64) {
        self.value += amount;
    }

    fn take(&mut self, amount: i64) -> Result<(), String> {
        self.value -= amount;
        assert_ne!(amount, 13, "unlucky");
        if self.value < 0 { Err(format!("short by {}", -self.value)) } else { Ok(()) }
    }

    fn add_then_panic(&mut self, amount: i64) {
        self.value += amount;
        panic!("reducer failed");
    }

    #[on(SessionAction::LoggedOut)]
    fn forget(&mut self) {
        self.value = 0;
    }

    pub fn value(&self) -> i64 {
        self.value
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Session {
    pub user: String,
}

#[slice(serde)]
impl Session {
    fn logged_in(&mut self, user: &str) {
        user.clone_into(&mut self.user);
    }

    fn logged_out(&mut self) {
        self.user.clear();
    }

    pub fn user(&self) -> &str {
        &self.user
    }
}

#[combine(serde)]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct App {
    pub counter: Counter,
    pub session: Session,
}

/// A list that callbacks push to.
pub struct Log<T>(Arc<Mutex<Vec<T>>>);

impl<T> Clone for Log<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for Log<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> Log<T> {
    pub fn push(&self, item: T) {
        self.0.lock().unwrap().push(item);
    }

    /// Empties the list.
    pub fn take(&self) -> Vec<T> {
        std::mem::take(&mut self.0.lock().unwrap())
    }

    /// A watcher's callback that pushes each value.
    pub fn sink(&self) -> impl Fn(&T) + use<T>
    where
        T: Clone,
    {
        let log = self.clone();
        move |value| log.push(value.clone())
    }
}

/// The message of the panic that `body` must cause.
pub fn panic_message<R>(body: impl FnOnce() -> R) -> String {
    let Err(panic) = catch_unwind(AssertUnwindSafe(body)) else { panic!("expected a panic") };
    let text = panic.downcast_ref::<&str>().map(ToString::to_string);
    text.unwrap_or_else(|| *panic.downcast().unwrap())
}

#[track_caller]
pub fn assert_contains(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "{text:?} does not contain {part:?}");
}

/// Makes a `move` closure that captures clones of the listed variables.
macro_rules! with {
    ([$($name:ident),*] $closure:expr) => {{
        $(let $name = $name.clone();)*
        $closure
    }};
}

/// Runs the tests once with `Store`, and once with `LocalStore` under that name.
macro_rules! on_both_stores {
    ($($tests:item)*) => {
        mod shared {
            use super::*;
            use slice_runtime::Store;
            $($tests)*
        }

        mod local {
            use super::*;
            use slice_runtime::LocalStore as Store;
            $($tests)*
        }
    };
}
