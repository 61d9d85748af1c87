//! Puts the manual into the runtime's rustdoc, where each page is a module.

use std::{env, fs, path::Path};

/// Reads the manual's page `name.md`, without its images and with its links rewritten for rustdoc.
/// A published package has the manual in its own folder, and a clone has it one level up.
pub fn page(name: &str) -> Option<String> {
    let package = env::var_os("CARGO_MANIFEST_DIR")?;
    let read = |folder| {
        fs::read_to_string(Path::new(&package).join(folder).join(format!("{name}.md"))).ok()
    };
    read("docs")
        .or_else(|| read("../docs"))
        .map(|text| text.lines().filter(|line| !line.starts_with("![")).map(relink).collect())
}

/// Rewrites the links in one line. A link to another page leads to that page's module. A link to
/// any other file of the repository becomes plain text, since rustdoc has no such file.
fn relink(mut line: &str) -> String {
    let mut text = String::new();
    while let Some((before, after)) = line.split_once("](")
        && let Some(((before, label), (target, rest))) =
            before.rsplit_once('[').zip(after.split_once(')'))
    {
        text += before;
        text += &match target.split_once(".md") {
            _ if target.starts_with("../") => label.into(),
            Some((page, anchor)) => {
                format!("[{label}](../{}/index.html{anchor})", page.replace('-', "_"))
            }
            None => format!("[{label}]({target})"),
        };
        line = rest;
    }
    text + line + "\n"
}

#[test]
fn links_lead_to_modules_or_become_text() {
    assert_eq!(
        relink("[`#[a]`](redux-toolkit.md#b), [c](../examples/c.rs) and [d](#e) in x[0]"),
        "[`#[a]`](../redux_toolkit/index.html#b), c and [d](#e) in x[0]\n"
    );
}
