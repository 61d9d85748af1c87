//! Carries a server's state to the browser in a `<script>` element of the page.

use serde::{Serialize, de::DeserializeOwned};
use slice_runtime::wire::{restoring, to_json};

const ID: &str = "slice-state";

/// Returns a `<script>` element that holds `state` as JSON. A server puts it in its HTML, and the
/// browser reads it with [`page_state`]. The JSON is escaped, so no text in the state can end the
/// element or run as a script.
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

/// Reads the state that a server put in this page with [`state_script`]. Call it when the app
/// starts, to make the store. It returns `None` if the page has no such element, or outside a
/// browser.
///
/// The server's thunks are not running in the browser, so a `Status` that was `Loading` is read as
/// `Idle`.
///
/// ```
/// # use slice_runtime::{Store, slice};
/// #[derive(Default, serde::Deserialize)]
/// struct Cart { items: Vec<u32> }
/// # #[slice] impl Cart {}
///
/// // With no state from a server, the app starts from its default.
/// let store = Store::new(slice_web::page_state::<Cart>()?.unwrap_or_default());
/// assert!(store.read(|cart| cart.items.is_empty()));
/// # Ok::<(), serde_json::Error>(())
/// ```
///
/// # Errors
///
/// If the element's JSON cannot be read as an `S`.
pub fn page_state<S: DeserializeOwned>() -> serde_json::Result<Option<S>> {
    // Markup that a visitor wrote could give some element this id. Such markup is not allowed
    // scripts, so only a `script` is accepted.
    let script = || crate::window()?.document()?.query_selector(&format!("script#{ID}")).ok()?;
    let json = script().and_then(|script| script.text_content());
    json.map(|json| restoring(|| serde_json::from_str(&json))).transpose()
}

/// Escapes JSON so that it can stand inside a `<script>`. The characters that could end the element
/// occur only inside JSON strings, where an escape means the same.
#[doc(hidden)]
pub fn escaped(json: String) -> String {
    // This is a `fold` and not an `any`: with no early exit, the compiler checks many bytes at a
    // time.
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
