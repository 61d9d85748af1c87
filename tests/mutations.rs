//! Damages good input at random, for each reader: no panic, no hang, and memory in proportion. A
//! binary of its own, since counting memory replaces the global allocator.

#[macro_use]
#[expect(dead_code, unused_macros)]
#[path = "behaviour/support.rs"]
mod support;

#[expect(dead_code)]
#[path = "behaviour/devtools/mock.rs"]
mod mock;

use allocation_counter::measure;
use fastrand::Rng;
use serde_json::json;
use slice_runtime::devtools::DevTools;
use slice_runtime::persist::{CompactJournal, MemoryStorage, Persist, Schema};
use slice_runtime::{Store, wire::ActionLog};
use support::*;

const PIECES: [&[u8]; 14] = [
    b"[",
    b"{\"a\":",
    b"\"",
    b"\\",
    b"\\ud800",
    b"\n",
    b"\0",
    b"\xff\xfe",
    b"1e999",
    b"-1",
    b"null",
    b"18446744073709551616",
    b",",
    b"}",
];

fn mutate(rng: &mut Rng, good: &[u8]) -> Vec<u8> {
    let mut bytes = good.to_vec();
    for _ in 0..rng.u8(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + rng.usize(..8));
        let piece = match rng.u8(..6) {
            0 => vec![rng.u8(..)],
            1 => good[rng.usize(..good.len())..].to_vec(),
            2 => rng.choice(PIECES).unwrap().repeat(rng.usize(..300)),
            3 => Vec::new(),
            _ => rng.choice(PIECES).unwrap().to_vec(),
        };
        bytes.splice(start..end, piece);
    }
    bytes
}

/// `read` says whether it accepted the input. Some must pass, or the damage is too coarse.
fn survives(good: &[&str], mut read: impl FnMut(&[u8]) -> bool) {
    let mut accepted = 0;
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let good = rng.choice(good).unwrap();
        let bytes = mutate(rng, good.as_bytes());
        let peak = measure(|| accepted += usize::from(read(&bytes))).bytes_max as usize;
        assert!(peak < (64 << 10) + 200 * bytes.len(), "seed {seed}: {peak} bytes");
    }
    assert!((10..2900).contains(&accepted), "{accepted}");
}

#[test]
fn a_damaged_state_file_is_read_or_refused_in_bounded_memory() {
    survives(&[include_str!("fixtures/state-format-1.json")], |bytes| {
        let schema = Schema::version(3).migrate_raw_from(2, |_| Ok(())).migrate_from(1, |slices| {
            slices.insert("all".into(), slices.clone().into());
            Ok(())
        });
        [Schema::default(), schema].map(|schema| {
            Persist::<App>::open(MemoryStorage::with(bytes), schema)
                .is_ok_and(|mut file| file.keep::<Counter, _>("counter").is_ok())
        })[0]
    });
}

#[test]
fn a_damaged_journal_is_replayed_or_refused_in_bounded_memory() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let good = [
        include_str!("fixtures/journal-format-1.jsonl"),
        include_str!("fixtures/journal-format-2.jsonl"),
        include_str!("fixtures/journal-format-2-compact.jsonl"),
    ];
    survives(&good, |bytes| {
        assert!(ActionLog::<AppAction, _>::new(bytes).count() <= bytes.len());
        std::fs::write(&file, bytes).unwrap();
        CompactJournal::replay(&file, &mut App::default()).is_ok()
    });
}

/// The app reads on a thread of its own, so its memory is the process's.
#[test]
fn damaged_devtools_messages_are_handled_in_bounded_memory_without_a_panic() {
    let server = mock::Server::new();
    let store = Store::builder(App::default())
        .devtools(DevTools::new("test").server(server.address()))
        .build();
    let mut ui = server.accept();
    store.dispatch_all([1, 2].map(CounterAction::add));
    let export = ui.history().to_string();
    let resident_pages = || {
        std::fs::read_to_string("/proc/self/statm").ok()?.split(' ').nth(1)?.parse::<usize>().ok()
    };
    let before = resident_pages();

    let mut complaints = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let mut damaged =
            |text: &str| String::from_utf8_lossy(&mutate(rng, text.as_bytes())).into_owned();
        match seed % 3 {
            0 => ui.send(json!({"type": "IMPORT", "state": damaged(&export)})),
            1 => ui.send(json!({"type": "ACTION", "action": damaged("{type: 'counter/add', payload: 0x1}")})),
            _ => ui.raw(damaged(r##"{"event":"#publish","data":{"data":{"type":"DISPATCH","action":{"type":"TOGGLE_ACTION","id":1}}}}"##) + " "),
        }
        ui.raw(String::new());
        for message in
            std::iter::repeat_with(|| ui.text()).take_while(|message| !message.is_empty())
        {
            assert!(!message.contains("The app panicked"), "seed {seed}");
            complaints += usize::from(message.contains("ERROR"));
        }
    }
    assert!(complaints > 500 && ui.history()["stagedActionIds"][0] == 0);
    assert!(resident_pages() <= before.map(|pages| pages + 16_000));
}
