//! Puts the manual into the runtime's rustdoc, where each page is a module.

use std::{env, fs, path::Path};

/// The page `name.md`. A package has the manual in its own folder, and a clone one level up.
pub fn page(name: &str) -> Option<String> {
    let package = env::var_os("CARGO_MANIFEST_DIR")?;
    let read = |folder| {
        fs::read_to_string(Path::new(&package).join(folder).join(format!("{name}.md"))).ok()
    };
    read("docs")
        .or_else(|| read("../docs"))
        .map(|text| text.lines().filter(|line| !line.starts_with("![")).map(relink).collect())
}

/// A link to a page leads to its module, and one to another file of the repository is left as text.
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
