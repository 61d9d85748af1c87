//! Tests that a half-typed member, as an editor sends it, costs the expansion nothing else.

use crate::expand::expand;
use crate::model::Macro;
use quote::quote;
use syn::{File, ImplItem, Item};

/// Expands a block that has `member` at `position` among three complete methods. It panics if the
/// output does not parse.
fn expand_with(member: &str, position: usize) -> File {
    let mut members = vec![
        "fn add(&mut self, amount: i64) { self.0 += amount }",
        "/// Docs.\n #[slice(rename = \"zero\")] pub fn reset(&mut self) { self.0 = 0 }",
        "const fn value(&self) -> i64 { self.0 }",
    ];
    members.insert(position, member);
    let block = format!("impl Counter {{ {} }}", members.join("\n"));
    syn::parse2(expand(Macro::Slice, quote!(), block.parse().unwrap())).unwrap()
}

#[test]
fn only_the_half_typed_member_is_lost() {
    let halves = [
        "fn",
        "fn half",
        "pub fn half",
        "fn half(&mut)",
        "fn half(&mut self, n)",
        "fn half(&mut self, n) { self. }",
        "fn half(&mut self, n:) {}",
        "fn half(&mut self, n: Vec<) {}",
        "fn half(&mut self, n: u8)",
        "fn half(&self) ->",
        "fn half(&self) -> fn(u8) ->",
        "fn half<const N:",
        "#[slice(thunk)] async fn half",
        "fn half(&mut self, #[slice(read)] other: &) {}",
        "fn half(&mut self, n: impl Into<) {}",
        "const HALF",
        "const HALF: u8 = ;",
        "half",
    ];
    for (half, position) in
        halves.into_iter().flat_map(|half| (0..4).map(move |position| (half, position)))
    {
        let (mut errors, mut variants, mut methods) = (0, Vec::new(), None);
        for item in expand_with(half, position).items {
            match item {
                Item::Macro(_) => errors += 1,
                Item::Enum(action) => {
                    variants.extend(action.variants.iter().map(|variant| variant.ident.to_string()))
                }
                Item::Impl(block) => _ = methods.get_or_insert(block.items),
                _ => {}
            }
        }
        let methods =
            Vec::from_iter(methods.unwrap().into_iter().filter_map(|member| match member {
                ImplItem::Fn(method) => Some(method.sig.ident.to_string()),
                _ => None,
            }));
        assert_eq!(
            (errors, variants.join(" "), methods.join(" ")),
            (1, "Add Reset".into(), "add reset value".into()),
            "{half:?} at {position}"
        );
    }
}

#[test]
fn an_unfinished_pattern_stays_a_pattern() {
    for reaction in [
        "#[on(Session::)] fn follow(&mut self) {}",
        "#[on(Session::Out | Session::)] fn follow(&mut self, user: &str) {}",
        "#[on(App::Inner(Session::))] fn follow",
        "#[on(Session::)]",
    ] {
        let expansion = expand_with(reaction, 3);
        assert!(
            quote!(#expansion).to_string().contains("Session :: NameAVariantHere"),
            "{reaction}"
        );
    }
}

#[test]
fn only_the_half_typed_variant_is_lost() {
    let halves = ["Half()", "Half(Box<)", "Half(Home::)", "#[combine(pre)]", "Half:"];
    for (half, position) in halves.into_iter().flat_map(|half| (0..3).map(move |at| (half, at))) {
        let mut variants = vec!["Login(Login)", "Home(Home)"];
        variants.insert(position, half);
        let item = format!("enum Page {{ {} }}", variants.join(", "));
        let expansion: File =
            syn::parse2(expand(Macro::Combine, quote!(), item.parse().unwrap())).unwrap();
        let action = expansion.items.iter().find_map(|item| match item {
            Item::Enum(action) if action.ident == "PageAction" => Some(action),
            _ => None,
        });
        let names = action.expect(&item).variants.iter().map(|variant| variant.ident.to_string());
        assert_eq!(
            Vec::from_iter(names.filter(|name| name != "Half")),
            ["Login", "Home"],
            "{item}"
        );
    }
}
