use crate::support::*;
use slice_runtime::wire::{ActionLog, LogError, MAX_LINE_BYTES};
use std::io::Read;

// U+0A0A and U+010A hold the byte of a line feed in UTF-16.
const LOG: &str = "{\"type\":\"counter/add\",\"payload\":-15}\n{\"type\":\"session/logged_in\",\"payload\":\"\u{a0a}\u{10a}🚀\"}\n";

fn read(bytes: &[u8]) -> Vec<Result<AppAction, LogError>> {
    ActionLog::new(bytes).collect()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn a_log_reads_the_same_in_any_encoding_or_line_ending() {
    let expected = [
        AppAction::Counter(CounterAction::add(-15)),
        AppAction::Session(SessionAction::logged_in("\u{a0a}\u{10a}🚀")),
    ];
    let texts = [
        LOG.into(),
        format!("\u{feff}{LOG}"),
        LOG.replace('\n', "\r\n"),
        format!("\n{}", LOG.replace('\n', "\n \n")),
        LOG.trim_end().into(),
    ];
    for text in texts {
        for bytes in [
            text.clone().into_bytes(),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
        ] {
            assert_eq!(
                Vec::from_iter(read(&bytes).into_iter().map(Result::unwrap)),
                expected,
                "{text:?}"
            );
        }
    }
    assert!(read(b"").is_empty());
}

#[test]
fn a_bad_line_is_a_numbered_error_that_does_not_stop_the_reading() {
    let results = read(&[b"\n{\"type\":\"x/y\"}\n{\"ty\n\xff\n", LOG.as_bytes()].concat());
    let errors = Vec::from_iter(results.iter().filter_map(|result| result.as_ref().err()));
    assert_eq!(errors[0].to_string(), r#"line 2, column 14: unknown action type "x/y""#);
    assert!(matches!(errors[1], LogError::Invalid { line: 3, .. }));
    assert_contains(errors[2], "line 4, column 1: the text is not valid UTF-8");
    assert_eq!((errors.len(), results.len()), (3, 5));
}

#[test]
fn a_cut_anywhere_in_the_last_line_is_torn() {
    for line in LOG.lines() {
        for cut in 1..line.len() {
            let results = read(&[LOG.as_bytes(), &line.as_bytes()[..cut]].concat());
            assert!(
                matches!(results[..], [Ok(_), Ok(_), Err(LogError::Torn { line: 3 })]),
                "{cut}: {results:?}"
            );
        }
    }
    assert!(matches!(read(b"{\"type\":\0\0\0")[..], [Err(LogError::Torn { line: 1 })]));
    assert!(matches!(read(b"{\"type\":\"x/y\"}")[..], [Err(LogError::Invalid { .. })]));
}

#[test]
fn an_endless_line_is_refused() {
    let mut log =
        ActionLog::<AppAction, _>::new(std::io::repeat(b' ').take(2 * MAX_LINE_BYTES as u64));
    assert_contains(log.next().unwrap().unwrap_err(), "line 1: the line is longer than 64 MiB");
    assert!(log.next().is_none());
}

#[test]
fn replay_stops_at_a_rejected_action() {
    let log = format!("{LOG}{{\"type\":\"counter/take\",\"payload\":1}}\n");
    let mut app = App::default();
    let error = ActionLog::new(log.as_bytes()).replay(&mut app).unwrap_err();
    assert_eq!(error.to_string(), "line 3: counter/take was rejected: short by 16");
    assert_eq!(app.counter.value, -15);
}
