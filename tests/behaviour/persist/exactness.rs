//! Nothing is altered on the way, or else the error handler is told.

use super::*;
use fastrand::Rng;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::json;
use slice_runtime::entities::{Entities, Entity};
use slice_runtime::persist::{Journal, Slices};
use slice_runtime::{keyed::Keyed, slice};

/// The text of the slice `to`, after a step on the slice `from`.
fn migrated(from: &str, step: impl FnOnce(&mut Slices) + 'static) -> String {
    let memory =
        MemoryStorage::with(format!(r#"{{"format":1,"schema":1,"slices":{{"from":{from}}}}}"#));
    let schema = Schema::version(2).migrate_from(1, |slices| {
        step(slices);
        Ok(())
    });
    open(memory.clone(), schema).unwrap().1.close().unwrap();
    let text = String::from_utf8(memory.document().unwrap()).unwrap();
    text.split_once("\"to\": ").unwrap().1.strip_suffix("\n  }\n}\n").unwrap().into()
}

fn renamed(slices: &mut Slices) -> &mut Value {
    let slice = slices.remove("from").unwrap();
    slices.entry("to").or_insert(slice)
}

/// JSON whose text a `Value` would lose. The wide numbers all round to one float.
fn awkward(rng: &mut Rng, depth: u8) -> String {
    let children =
        |rng: &mut Rng| Vec::from_iter((0..rng.u8(..4)).map(|_| awkward(rng, depth - 1)));
    match rng.u8(..if depth == 0 { 4 } else { 8 }) {
        0 => (u128::MAX - rng.u128(..9)).to_string(),
        1 => format!("0.12345678901234567890123{}", rng.u8(1..9)),
        2 => rng.choice(["1.50", "1E3", "-0", "null", "7"]).unwrap().into(),
        3 => r#""caf\u00e9 \"]} \\""#.into(),
        4 => format!("[{}]", children(rng).join(",")),
        _ => {
            let mut keys = ["x", "m", "c", "q"];
            rng.shuffle(&mut keys);
            let members =
                keys.iter().zip(children(rng)).map(|(key, value)| format!("\"{key}\":{value}"));
            format!("{{{}}}", Vec::from_iter(members).join(","))
        }
    }
}

#[test]
fn whatever_a_step_moves_or_leaves_alone_keeps_its_text() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let [a, b, c] = [(); 3].map(|()| awkward(rng, 3));
        let object = format!(r#"{{"z":{a},"y":{b},"x":{c}}}"#);
        let spaced = format!("{{ \"z\" : {a},\n\"a\":\t{b} }}");
        assert_eq!(migrated(&spaced, |slices| _ = renamed(slices)), spaced);
        assert_eq!(
            migrated(&object, |slices| renamed(slices)["a"] = 1.into()),
            format!(r#"{{"z":{a},"y":{b},"x":{c},"a":1}}"#)
        );
        assert_eq!(
            migrated(&object, |slices| _ = renamed(slices).as_object_mut().unwrap().remove("y")),
            format!(r#"{{"z":{a},"x":{c}}}"#)
        );
        let swap = |slices: &mut Slices| renamed(slices).as_array_mut().unwrap().reverse();
        assert_eq!(migrated(&format!("[{a},{b},{c}]"), swap), format!("[{c},{b},{a}]"));
        let nest =
            |slices: &mut Slices| _ = slices.insert("to".into(), json!({"in": [slices["from"]]}));
        assert_eq!(migrated(&object, nest), format!(r#"{{"in":[{object}]}}"#));
        let rename_in_each = |slices: &mut Slices| {
            let rows = renamed(slices).as_array_mut().unwrap();
            rows.remove(0);
            for row in rows.iter_mut().filter_map(Value::as_object_mut) {
                let value = row.remove("y").unwrap();
                row.insert("new".into(), value);
            }
        };
        assert_eq!(
            migrated(&format!(r#"[{object},{{"y":{a},"k":0}},{{"k":0,"y":{b}}}]"#), rename_in_each),
            format!(r#"[{{"new":{a},"k":0}},{{"k":0,"new":{b}}}]"#)
        );
    }
}

#[test]
fn raw_steps_and_value_steps_mix() {
    let schema = Schema::version(3)
        .migrate_raw_from(1, |slices| {
            let old = slices.remove("tally").ok_or("no tally")?;
            slices.insert("counter".into(), old);
            Ok(())
        })
        .migrate_from(2, |slices| {
            slices["counter"]["value"] = 8.into();
            Ok(())
        });
    let (_, app) = load(MemoryStorage::with(FIXTURE.replace("counter", "tally")), schema).unwrap();
    assert_eq!(app, App { counter: Counter { value: 8 }, ..fixture_state() });
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Unsigned(i64);

impl Serialize for Unsigned {
    fn serialize<W: Serializer>(&self, out: W) -> Result<W::Ok, W::Error> {
        out.serialize_u64(self.0.try_into().expect("never negative"))
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Patch(Option<Option<u8>>, std::collections::HashSet<u8>);

#[slice(serde)]
impl Patch {
    fn set(&mut self, value: Option<Option<u8>>) {
        *self = Self(value, (0..50).collect());
    }

    fn count(&mut self, _amount: Unsigned) {}
}

#[test]
fn a_value_that_json_changes_is_saved_with_a_warning() {
    let (folder, memory, errors) =
        (tempfile::tempdir().unwrap(), MemoryStorage::default(), Log::default());
    let store = Store::builder(Patch::default())
        .on_error(with!([errors] move |_, error| errors.push(error.to_string())))
        .build();
    let mut file = Persist::open(memory.clone(), Schema::default()).unwrap();
    assert!(file.keep::<Patch, _>("patch").unwrap().is_none());
    let savers = [
        file.attach(&store).unwrap(),
        Journal::create(folder.path().join("log")).unwrap().attach(&store),
    ];
    let heard_after = |value| {
        store.dispatch(PatchAction::set(value));
        savers.iter().for_each(|saver| saver.flush().unwrap());
        errors.take()
    };
    assert_eq!([heard_after(None), heard_after(Some(Some(1)))].concat(), [""; 0]);
    let heard = heard_after(Some(None));
    assert_contains(&heard[0], "saved, but not exactly: the slice \"patch\"");
    assert_contains(&heard[1], "saved, but not exactly: the action patch/set");
    assert_eq!(saved(&memory)["slices"]["patch"][0], Value::Null);
}

#[test]
fn an_action_whose_serialize_panics_is_the_only_gap_in_the_journal() {
    let (folder, store) = (tempfile::tempdir().unwrap(), Store::new(Patch::default()));
    let path = folder.path().join("log");
    let journal = Journal::create(&path).unwrap().attach(&store);
    store.dispatch_all([1, -2, 3].map(|amount| PatchAction::count(Unsigned(amount))));
    assert_contains(
        journal.close().unwrap_err(),
        "the action patch/count: its serde code panicked",
    );
    assert_eq!(std::fs::read_to_string(&path).unwrap().lines().count(), 3);
    assert_contains(Journal::replay(&path, &mut Patch::default()).unwrap_err(), "line 2");
}

#[test]
fn ids_and_keys_that_are_numbers_read_through_flatten() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    struct Isbn(i64);

    #[derive(Serialize, Deserialize)]
    struct Book(Isbn);

    impl Entity for Book {
        type Id = Isbn;

        fn id(&self) -> Isbn {
            self.0.clone()
        }
    }

    #[derive(Serialize, Deserialize)]
    struct Shelf {
        #[serde(flatten)]
        books: Entities<Book>,
        status: String,
        #[serde(flatten)]
        rest: Rest,
    }

    #[derive(Serialize, Deserialize)]
    struct Rest {
        counters: Keyed<u8, Counter>,
    }

    let text =
        r#"{"ids":[2,-1],"entities":{"2":2,"-1":-1},"status":"idle","counters":{"3":{"value":1}}}"#;
    assert_eq!(serde_json::to_string(&serde_json::from_str::<Shelf>(text).unwrap()).unwrap(), text);
    let error = serde_json::from_str::<Shelf>(&text.replace("\"3\"", "\"x\"")).err().unwrap();
    assert_contains(error, "invalid value: string \"x\", expected u8");
}
