//! Names a place in the app's code in a way that a server and a browser agree on.

use serde::{Deserialize, Serialize};
use std::panic::Location;

/// A place in an app's code that reads the state. Reads are matched by site, because a site is the
/// same in the server's build and the browser's, and the order in which components are made is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Site(u32);

impl Site {
    /// The place of a call. Only the file's own name counts, since two builds may be in different
    /// folders. It is hashed, so that the page does not list an app's files.
    pub fn of(call: &Location<'_>) -> Self {
        let file = call.file().rsplit(['/', '\\']).next().unwrap_or_default();
        let position = [call.line(), call.column()].map(u32::to_le_bytes);
        Self(0x811c_9dc5).and(file.as_bytes()).and(position.as_flattened())
    }

    /// The same place when it is read under a suspense boundary, which a server renders later.
    pub fn under_suspense(self) -> Self {
        self.and(b"suspense")
    }

    /// Adds `bytes` to the hash. It uses FNV-1a, which gives the same result on every target.
    fn and(self, bytes: &[u8]) -> Self {
        Self(
            bytes
                .iter()
                .fold(self.0, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)),
        )
    }
}
