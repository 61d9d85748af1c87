//! A saved value is reported exactly if nothing reads it, whatever else the data holds.

use super::*;
use std::net::Ipv6Addr;

#[derive(Default, Serialize, Deserialize)]
enum Stage {
    #[default]
    #[serde(alias = "Open")]
    Todo,
}

#[derive(Default, Serialize, Deserialize)]
enum Shape {
    Circle,
    #[default]
    #[serde(other)]
    Unknown,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind")]
enum Block {
    #[serde(alias = "Paragraph")]
    Text {
        size: u8,
    },
    Rule,
}

#[derive(Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    volume: u8,
    is_visible: bool,
    max: Option<u8>,
    #[serde(skip_serializing_if = "is_usual")]
    zoom: u8,
    stage: Stage,
    shape: Shape,
    address: Option<Ipv6Addr>,
    ratio: f32,
    #[serde(alias = "parts")]
    blocks: Vec<Block>,
    #[serde(alias = "old_names")]
    names: HashMap<u32, String>,
}

fn is_usual(zoom: &u8) -> bool {
    *zoom == 100
}

impl Default for Settings {
    fn default() -> Self {
        let (stage, shape, blocks, names) = Default::default();
        let (volume, is_visible, max, zoom) = (100, true, Some(5), 100);
        Self {
            volume,
            is_visible,
            max,
            zoom,
            stage,
            shape,
            address: None,
            ratio: 0.0,
            blocks,
            names,
        }
    }
}

#[slice(serde)]
impl Settings {}

/// The path that a state file reports, and that a checkpoint does.
fn reported(json: &str) -> [Option<String>; 2] {
    let text = format!(r#"{{"format":1,"schema":1,"slices":{{"settings":{json}}}}}"#);
    let mut file = Persist::open(MemoryStorage::with(text), Schema::default()).unwrap();
    let (store, from_file) = listening(file.keep::<Settings, _>("settings").unwrap().unwrap());
    file.attach(&store).unwrap().close().unwrap();

    let ((_folder, path), mut settings) = (new_path(), Settings::default());
    fs::write(&path, checkpoint(json)).unwrap();
    let (journal, _) = CompactJournal::resume(&path, &mut settings).unwrap();
    let (store, from_journal) = listening(settings);
    journal.attach(&store).close().unwrap();
    [from_file, from_journal].map(|heard| Some(heard.take().pop()?.rsplit('"').nth(1)?.into()))
}

#[test]
fn a_value_that_nothing_reads_is_reported() {
    for (json, path) in [
        (r#"{"balance":100}"#, "balance"),
        (r#"{"is_done":true}"#, "is_done"),
        (r#"{"limit":null}"#, "limit"),
        (r#"{"folders":[]}"#, "folders"),
        (r#"{"shape":"Square"}"#, "shape"),
        (r#"{"ratio":0.123456789012}"#, "ratio"),
        (r#"{"blocks":[{"kind":"Text","size":1},{"kind":"Rule","size":2}]}"#, "blocks[].size"),
        (r#"{"parts":[{"kind":"Text","size":1,"color":"red"}]}"#, "parts[].color"),
    ] {
        assert_eq!(reported(json), [(); 2].map(|()| Some(path.into())), "{json}");
    }
}

#[test]
fn a_value_that_is_only_written_another_way_is_not_reported() {
    let names = Vec::from_iter((0..500).map(|id| format!(r#""{id}":"name {id}""#))).join(",");
    for json in [
        r#"{"stage":"Open"}"#,
        r#"{"parts":[{"kind":"Paragraph","size":1}]}"#,
        r#"{"parts":[]}"#,
        r#"{"zoom":100}"#,
        r#"{"address":"0::1"}"#,
        r#"{"ratio":1,"max":null}"#,
        &format!(r#"{{"old_names":{{{names}}}}}"#),
    ] {
        assert_eq!(reported(json), [None, None], "{json}");
    }
}
