//! Encodes a value as JSON that can be read back, and checks whether it reads back as the same value.

use super::fingerprint::{Fingerprint, Hasher};
use super::loss::{self, Loss};
use crate::wire::walk::{Event, finite, walk};
use crate::wire::{exact::unchecked, restoring, text::json_cause};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::ser::{Formatter, PrettyFormatter, Serializer};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::string::{String, ToString};
use std::{format, io, vec::Vec};

/// A slice whose indentation would take more bytes than this is too long for a person to read, so it is
/// written compactly.
const MAX_INDENTATION: usize = 256 << 10;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    Compact,
    /// Indented to its place in a state file, unless it is too long.
    Indented,
}

#[derive(PartialEq)]
pub(super) struct Encoded {
    pub(super) json: String,
    pub(super) fingerprint: Fingerprint,
}

impl Encoded {
    pub(super) fn new(
        value: &impl Serialize,
        layout: Layout,
        max_depth: usize,
    ) -> Result<Self, String> {
        let (mut hasher, mut indentation) = (Hasher::default(), 0);
        // A value that would read back as another is still saved, and `fidelity` reports it.
        let json = unchecked(|| {
            walk(value, max_depth, &mut |event: Event<'_>| {
                indentation += 2 * hasher.depth() + 5;
                hasher.add(event);
                finite(event)
            })?;
            match layout {
                Layout::Indented if indentation <= MAX_INDENTATION => indented(value),
                _ => serde_json::to_string(value),
            }
        });
        Ok(Self { json: json.map_err(|error| error.to_string())?, fingerprint: hasher.finish() })
    }
}

fn indented(value: &impl Serialize) -> serde_json::Result<String> {
    let mut formatter = PrettyFormatter::new();
    // A slice sits inside two objects.
    for _ in 0..2 {
        _ = formatter.begin_object(&mut io::sink());
    }
    let mut writer = Serializer::with_formatter(Vec::new(), formatter);
    value.serialize(&mut writer)?;
    String::from_utf8(writer.into_inner()).map_err(serde::ser::Error::custom)
}

/// Whether `json` is the compact JSON of `value`. It takes no memory for a second text.
pub(super) fn is_written_as(value: &impl Serialize, json: &str) -> bool {
    struct Rest<'a>(&'a [u8]);

    impl io::Write for Rest<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 = self.0.strip_prefix(bytes).ok_or(io::ErrorKind::InvalidData)?;
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut rest = Rest(json.as_bytes());
    serde_json::to_writer(&mut rest, value).is_ok() && rest.0.is_empty()
}

/// How a value comes back from its own JSON.
#[derive(Default)]
pub(super) struct Fidelity {
    /// How the value that is read back differs from the original, if it does.
    pub(super) flaw: Option<String>,
    /// The keys that are written and not read. Loading must not take them for another version's.
    pub(super) unread: Vec<String>,
}

/// Functions that read the JSON of one type, for code that does not know the type.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    /// Finds how a value comes back from its JSON, and fails if it does not read back at all.
    pub(super) fidelity: fn(&Encoded) -> Result<Fidelity, String>,
    /// What a restart would load from this JSON.
    pub(super) loaded: fn(&str) -> Option<Fingerprint>,
    /// What reading this JSON and writing it again loses, other than under the given keys.
    pub(super) loss: fn(&str, &[String]) -> Option<Loss>,
}

impl Reader {
    pub(super) fn of<T: Serialize + DeserializeOwned>() -> Self {
        let loss = |json: &str, expected: &[String]| loss::find(json, expected, &rewritten::<T>);
        Self { fidelity: fidelity::<T>, loaded: loaded::<T>, loss }
    }
}

pub(super) fn fidelity<T: Serialize + DeserializeOwned>(
    written: &Encoded,
) -> Result<Fidelity, String> {
    let copy: T = serde_json::from_str(&written.json)
        .map_err(|error| format!("it would not read back: {}", json_cause(&error)))?;
    if Fingerprint::of(&copy).is_ok_and(|copy| copy.contents == written.fingerprint.contents) {
        return Ok(Fidelity::default());
    }
    Ok(flaws(&written.json, &rewritten::<T>))
}

/// Describes how `json` changes when it is read back, and lists the keys that nothing reads.
fn flaws(json: &str, rewrite: loss::Rewrite<'_>) -> Fidelity {
    const MAX_UNREAD: usize = 16;
    let mut fidelity = Fidelity::default();
    while fidelity.unread.len() < MAX_UNREAD
        && let Some(loss) = loss::find(json, &fidelity.unread, rewrite)
        && !fidelity.unread.contains(&loss.key)
    {
        fidelity.flaw.get_or_insert(loss.what);
        fidelity.unread.push(loss.key);
    }
    let other = "it reads back as another value, as `Some(None)` or a case of an untagged enum may";
    fidelity.flaw.get_or_insert_with(|| other.into());
    fidelity
}

fn loaded<T: Serialize + DeserializeOwned>(json: &str) -> Option<Fingerprint> {
    Fingerprint::of(&restoring(|| serde_json::from_str::<T>(json)).ok()?).ok()
}

/// Reads `json` as a `T` and writes it again. A panic gives `None`, since the user's code may panic
/// on the odd values that a search for losses gives it.
pub(super) fn rewritten<T: Serialize + DeserializeOwned>(json: &str) -> Option<String> {
    let rewrite = || serde_json::to_string(&serde_json::from_str::<T>(json).ok()?).ok();
    catch_unwind(rewrite).ok().flatten()
}

pub(super) fn catching<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("its serde code panicked".into()))
}
