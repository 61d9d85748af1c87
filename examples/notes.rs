//! Notes in a file: `notes FILE add TEXT` and `notes FILE list`.
//!
//! `add` succeeds only once the note is durable. Several may run at once: each waits its turn.

use serde::{Deserialize, Serialize};
use slice_runtime::persist::{FileStorage, Persist, Schema};
use slice_runtime::{Store, slice};
use std::io::{self, Write};
use std::{error::Error, ffi::OsString, process::ExitCode, time::Duration};

const USAGE: &str = "usage: notes FILE add TEXT | notes FILE list";

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Notes {
    list: Vec<String>,
}

#[slice]
impl Notes {
    fn add(&mut self, text: &str) {
        self.list.push(text.into());
    }
}

fn run(arguments: &[OsString]) -> Result<(), Box<dyn Error>> {
    let (path, text) = match arguments {
        [path, command] if command == "list" => (path, None),
        [path, command, text] if command == "add" => {
            (path, Some(text.to_str().ok_or("the note is not valid Unicode")?))
        }
        _ => return Err(USAGE.into()),
    };
    let storage = FileStorage::open_within(path, Duration::from_secs(10))?;
    let mut file = Persist::open(storage, Schema::default())?;
    let notes: Notes = file.keep("notes")?.unwrap_or_default();

    let Some(text) = text else {
        // The file is unlocked first, so that a slow reader of the output does not hold up other
        // runs.
        drop(file);
        let mut out = io::BufWriter::new(io::stdout().lock());
        notes.list.iter().try_for_each(|note| writeln!(out, "{note}"))?;
        return Ok(out.flush()?);
    };
    let store = Store::new(notes);
    let saver = file.start(&store)?;
    store.dispatch(NotesAction::add(text));
    Ok(saver.close()?)
}

fn main() -> ExitCode {
    slice_examples::exit_code(run(&Vec::from_iter(std::env::args_os().skip(1))))
}
