//! Reads a crate's public API from its rustdoc JSON.
//!
//! `print-api JSON` lists it. `print-api RELEASED_JSON JSON` fails if a released item is lost.

mod item;

use item::Item;
use public_api::tokens::Token;
use public_api::{Builder, PublicApi, PublicItem};
use std::collections::{HashMap, HashSet};
use std::error::Error;

fn load(json: &str, with_auto_traits: bool) -> Result<PublicApi, public_api::Error> {
    Builder::from_rustdoc_json(json)
        .omit_blanket_impls(true)
        .omit_auto_trait_impls(!with_auto_traits)
        .build()
}

/// The name of a struct, enum or trait.
fn declared_name(item: &PublicItem) -> Option<&str> {
    let is_kind = |token: &&Token| matches!(token, Token::Kind(_));
    let mut tokens = item.tokens().skip_while(|token| !is_kind(token));
    tokens.next().filter(|kind| ["struct", "enum", "trait"].contains(&kind.text()))?;
    let is_path = |token: &&Token| {
        matches!(token, Token::Identifier(_) | Token::Type(_)) || token.text() == "::"
    };
    tokens.skip(1).take_while(is_path).last().map(Token::text)
}

/// What each public name was called in the release. They differ for an item that has been renamed
/// and is re-exported under its old name.
fn released_names(api: &PublicApi, released: &PublicApi) -> HashMap<String, String> {
    let known = HashSet::<_>::from_iter(released.items().filter_map(declared_name));
    let named =
        Vec::from_iter(api.items().filter_map(|item| Some((item.id(), declared_name(item)?))));
    let pairs = named.iter().map(|&(id, name)| {
        let mut aliases = named.iter().filter(|other| other.0 == id).map(|other| other.1);
        let old = aliases.find(|alias| known.contains(alias)).filter(|_| !known.contains(name));
        (name.to_owned(), old.unwrap_or(name).to_owned())
    });
    pairs.collect()
}

/// Released methods whose argument has become generic, so that it takes the action of any slice inside
/// the context's. The comparison cannot see that, so `tests/released` calls them as they were called.
const WIDENED: [&str; 2] = [
    "pub fn slice_runtime::effects::ThunkContext<T, M>::dispatch(&self, <T as slice_runtime::Slice>::Action)",
    "pub fn slice_runtime::effects::ThunkContext<T, M>::try_dispatch(&self, <T as slice_runtime::Slice>::Action) -> core::result::Result<(), slice_runtime::Rejection>",
];

fn lost(released: &PublicApi, current: &PublicApi) -> Vec<String> {
    let (old_names, new_names) =
        (released_names(released, released), released_names(current, released));
    let current =
        Vec::from_iter(current.items().map(|item| Item::parse(&item.to_string(), &new_names)));
    let is_lost = |line: &String| {
        let item = Item::parse(line, &old_names);
        item.is_a_promise()
            && !WIDENED.contains(&line.as_str())
            && !current.iter().any(|current| current.keeps(&item))
    };
    released.items().map(ToString::to_string).filter(is_lost).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    match &Vec::from_iter(std::env::args().skip(1))[..] {
        [json] => print!("{}", load(json, false)?),
        [released, current] => {
            let lost = lost(&load(released, true)?, &load(current, true)?);
            if !lost.is_empty() {
                eprintln!("Released, and now gone or changed:\n{}", lost.join("\n"));
                std::process::exit(1);
            }
        }
        _ => return Err("expected the paths of one or two rustdoc JSON files".into()),
    }
    Ok(())
}
