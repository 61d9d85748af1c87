//! Kills a process while it saves. A binary of its own, since a child inherits file locks for a
//! moment as it starts, which would disturb other tests.

use serde::{Deserialize, Serialize};
use slice_runtime::persist::{CompactJournal, FileStorage, Journal, Persist, PersistError, Schema};
use slice_runtime::{Store, slice};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

/// Every entry holds the same number, so a mix of two saves would show.
#[derive(Default, Serialize, Deserialize)]
struct Ledger(Vec<u32>);

#[slice(serde)]
impl Ledger {
    fn fill(&mut self, number: u32) {
        self.0 = vec![number; 20_000];
    }
}

fn load(folder: &Path) -> Result<(Persist<Ledger>, Ledger), PersistError> {
    let mut file = Persist::open(FileStorage::open(folder.join("state.json"))?, Schema::default())?;
    let ledger = file.keep("ledger")?.unwrap_or_default();
    Ok((file, ledger))
}

/// Saves larger numbers until it is killed, and prints each one that is durable.
fn write_for_ever(folder: &Path) {
    let (file, ledger) = load(folder).unwrap();
    let first = ledger.0.first().map_or(0, |last| last + 1);
    let (journal, _) = Journal::resume(folder.join("log.jsonl"), &mut Ledger::default()).unwrap();
    let (compact, _) =
        CompactJournal::resume(folder.join("compact.jsonl"), &mut Ledger::default()).unwrap();
    let store = Store::new(ledger);
    let savers =
        [file.start(&store), journal.start(&store), compact.start(&store)].map(Result::unwrap);
    for number in first.. {
        store.dispatch(LedgerAction::fill(number));
        savers.iter().for_each(|saver| saver.flush().unwrap());
        println!("\ndurable {number}");
        // This compacts.
        savers[2].remove_backups().unwrap();
    }
}

#[test]
fn a_killed_writers_files_reopen_with_all_that_it_had_flushed() {
    if let Some(folder) = std::env::var_os("KILLED_WRITER_FOLDER") {
        return write_for_ever(folder.as_ref());
    }
    let folder = tempfile::tempdir().unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..12 {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command
            .arg("--nocapture")
            .env("KILLED_WRITER_FOLDER", folder.path())
            .stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
        let mut durable =
            lines.filter_map(|line| line.strip_prefix("durable ")?.parse::<u32>().ok());
        let first = durable.next().unwrap();
        let refused = load(folder.path()).err();
        // This only varies the moment of the kill. What follows has to hold after a pause of any length.
        std::thread::sleep(std::time::Duration::from_micros(rng.u64(..30_000)));
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(matches!(refused, Some(PersistError::InUse { .. })));

        let promised = durable.last().unwrap_or(first);
        let (_, Ledger(saved)) = load(folder.path()).unwrap();
        assert!(saved[0] >= promised && saved == vec![saved[0]; 20_000]);
        let mut replayed = Ledger::default();
        Journal::replay(folder.path().join("log.jsonl"), &mut replayed).unwrap();
        assert!(replayed.0[0] >= promised);
        let mut compacted = Ledger::default();
        CompactJournal::replay(folder.path().join("compact.jsonl"), &mut compacted).unwrap();
        assert!(compacted.0[0] >= promised && compacted.0 == vec![compacted.0[0]; 20_000]);
    }
}
