use serde::{Serialize, de::DeserializeOwned};
use slice_runtime::wire::{restoring, to_json};

const ID: &str = "slice-state";

/// A `<script>` element that holds `state` as JSON, for a server to put in its page. Whatever the
/// state contains stays text.
///
/// ```
/// let script = slice_web::state_script(&["</script>"])?;
/// assert!(script.ends_with(r#">["\u003c/script\u003e"]</script>"#));
/// # Ok::<(), serde_json::Error>(())
/// ```
///
/// # Errors
///
/// If `state` has no JSON that could be read back, as when it holds a NaN or an infinity.
pub fn state_script(state: &impl Serialize) -> serde_json::Result<String> {
    let json = escaped(to_json(state)?);
    Ok(format!(r#"<script type="application/json" id="{ID}">{json}</script>"#))
}

/// The state in this page's [`state_script`], if it has one. The server's runs are not open here, so
/// a `Status` that was `Loading` comes as `Idle`.
///
/// # Errors
///
/// If it is not an `S`.
pub fn page_state<S: DeserializeOwned>() -> serde_json::Result<Option<S>> {
    // Any element may have the id, in text that a visitor wrote. None of those is a script.
    let script = || crate::window()?.document()?.query_selector(&format!("script#{ID}")).ok()?;
    let json = script().and_then(|script| script.text_content());
    json.map(|json| restoring(|| serde_json::from_str(&json))).transpose()
}

/// JSON that can stand inside a `<script>`. The characters that could end one occur only inside
/// JSON's strings, where an escape means the same.
#[doc(hidden)]
pub fn escaped(json: String) -> String {
    // With no early exit, the compiler checks many bytes at a time.
    if !json.bytes().fold(false, |found, byte| found | matches!(byte, b'<' | b'>' | b'&')) {
        return json;
    }
    json.replace('<', r"\u003c").replace('>', r"\u003e").replace('&', r"\u0026")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_stays_text_and_reads_back() {
        let pieces = [
            "</script>",
            "</ScRiPt ",
            "<!--",
            "<script>",
            "]]>",
            "&lt;",
            "\\",
            "\"",
            "u003c",
            "\0",
            "\r",
            "\u{2028}",
        ];
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let text = String::from_iter((0..rng.u8(..6)).map(|_| rng.choice(pieces).unwrap()));
            let state = std::collections::BTreeMap::from([(text.clone(), text)]);
            let json = escaped(serde_json::to_string(&state).unwrap());
            assert!(!json.contains(['<', '>', '&', '\0', '\r']), "{json}");
            assert_eq!(serde_json::from_str(&json).ok(), Some(state));
        }
    }

    #[test]
    fn outside_a_page_there_is_no_state() {
        assert_eq!(page_state::<u8>().unwrap(), None);
    }
}
