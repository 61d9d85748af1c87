//! Holds the runtime's modules to their layers. `docs/architecture.md` describes those.

use proc_macro2::{TokenStream, TokenTree};
use std::path::{Path, PathBuf};

/// From the bottom up. A module may use those of earlier layers.
const LAYERS: &[&[&str]] = &[
    &["erased", "sync", "text"],
    &TRAITS,
    &["selector"],
    &["store", "wrapper"],
    &["wire"],
    &["internal"],
    &FEATURES,
    &["private"],
    &["lib", "manual"],
];

/// The core's traits and the walks over them name each other, so these count as one module.
const TRAITS: [&str; 5] = ["action", "any_thunk", "rejection", "slice", "tree"];

const FEATURES: [&str; 8] =
    ["devtools", "effects", "entities", "keyed", "lazy", "memo", "persist", "undo"];

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// Adds the paths that `tokens` begin with, such as `a::b` or `a::{b, c}`, each after `prefix`.
fn add_paths(tokens: &[TokenTree], mut prefix: Vec<String>, found: &mut Vec<Vec<String>>) {
    let is = |token: &TokenTree, text: &str| token.to_string() == text;
    match tokens {
        [TokenTree::Ident(name), first, second, rest @ ..] if is(first, ":") && is(second, ":") => {
            prefix.push(name.to_string());
            add_paths(rest, prefix, found);
        }
        [TokenTree::Ident(name), ..] => found.push([prefix, vec![name.to_string()]].concat()),
        [TokenTree::Group(list), ..] => {
            let list = Vec::from_iter(list.stream());
            for item in list.split(|token| is(token, ",")).filter(|item| !item.is_empty()) {
                add_paths(item, prefix.clone(), found);
            }
        }
        _ => found.push(prefix),
    }
}

fn add_crate_paths(tokens: TokenStream, found: &mut Vec<Vec<String>>) {
    let tokens = Vec::from_iter(tokens);
    for (index, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Group(group) => add_crate_paths(group.stream(), found),
            TokenTree::Ident(name) if name == "crate" => add_paths(&tokens[index..], vec![], found),
            _ => {}
        }
    }
}

/// Each module with each path into another module that it has, without the `crate`.
fn imports() -> Vec<(String, Vec<String>)> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../slice-runtime/src");
    let mut imports = Vec::new();
    for file in files(&source) {
        let top = Path::new(file.strip_prefix(&source).unwrap().iter().next().unwrap());
        let module = top.file_stem().unwrap().to_str().unwrap().to_owned();
        let mut paths = Vec::new();
        add_crate_paths(std::fs::read_to_string(&file).unwrap().parse().unwrap(), &mut paths);
        for path in paths {
            if path.len() > 2 && path[1] != module && path[1].starts_with(char::is_lowercase) {
                imports.push((module.clone(), path[1..].to_vec()));
            }
        }
    }
    assert!(imports.len() > 100, "the imports were not found");
    imports
}

fn layer(module: &str) -> usize {
    let layer = LAYERS.iter().position(|layer| layer.contains(&module));
    layer.unwrap_or_else(|| panic!("`{module}` is in no layer"))
}

#[test]
fn a_module_uses_only_the_layers_below_it() {
    for (module, path) in imports() {
        let are_traits = TRAITS.contains(&&*module) && TRAITS.contains(&&*path[0]);
        assert!(are_traits || layer(&path[0]) < layer(&module), "`{module}` uses {path:?}");
    }
}

#[test]
fn a_feature_reaches_inside_the_core_only_through_internal() {
    for (module, path) in imports().into_iter().filter(|(module, _)| FEATURES.contains(&&**module))
    {
        let is_allowed = match &*path[0] {
            "selector" | "store" | "wrapper" => path[1].starts_with(char::is_uppercase),
            other => ["internal", "sync", "text", "wire"].contains(&other),
        };
        assert!(is_allowed, "`{module}` uses {path:?}");
    }
}
