//! The library at its limits: endless loops, ten times the usual size, and hostile text.
//!
//! It is a binary of its own, since it replaces the global allocator and the logger.

mod growth;
mod loops;
mod optimistic;
mod text;

use std::panic::{AssertUnwindSafe, catch_unwind};

/// The message of the panic that `body` causes, if it does.
fn panic_of(body: impl FnOnce()) -> Option<String> {
    let panic = catch_unwind(AssertUnwindSafe(body)).err()?;
    let text = panic.downcast_ref::<&str>().map(ToString::to_string);
    Some(text.unwrap_or_else(|| *panic.downcast().unwrap()))
}
