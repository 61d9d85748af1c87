//! Settles `cfg` and `cfg_attr` before anything else looks at the item.
//!
//! An attribute macro sees them unevaluated. So the item is emitted twice, with the macro on it
//! again: once as if one predicate held, and once as if it did not. The compiler drops one of the
//! two and expands the other, until no predicate is left.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::quote;
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Attribute, Fields, FnArg, Ident, ImplItem, Item, Meta, Path, Token};

/// Emits `item` once for each outcome of its first `cfg` predicate. Returns `None` if no predicate
/// is left, and the item can be expanded.
pub fn split(
    item: &Item,
    runtime: &Path,
    name: &str,
    options: &TokenStream,
) -> Option<TokenStream> {
    let mut found = None;
    retain_members(&mut item.clone(), &mut |attrs| {
        found = found.take().or_else(|| attrs.iter().find_map(Conditional::parse));
        true
    });
    let predicate = found?.predicate;
    let [holds, fails] = [true, false].map(|holds| {
        let mut item = item.clone();
        retain_members(&mut item, &mut |attrs| assume(attrs, &predicate.to_string(), holds));
        super::syntax::print_item(item)
    });
    let name = Ident::new(name, Span::call_site());
    Some(quote! {
        #[cfg(#predicate)] #[#runtime::#name(#options)] #holds
        #[cfg(not(#predicate))] #[#runtime::#name(#options)] #fails
    })
}

struct Conditional {
    predicate: TokenStream,
    /// The attributes of a `cfg_attr`; `None` for a `cfg`.
    attrs: Option<Punctuated<Meta, Token![,]>>,
}

impl Conditional {
    fn parse(attr: &Attribute) -> Option<Self> {
        let is_cfg = attr.path().is_ident("cfg");
        if !is_cfg && !attr.path().is_ident("cfg_attr") {
            return None;
        }
        let list = attr.meta.require_list().ok()?;
        let mut tokens = list.tokens.clone().into_iter();
        let predicate = tokens
            .by_ref()
            .take_while(|token| !matches!(token, TokenTree::Punct(comma) if comma.as_char() == ','))
            .collect();
        let rest = Punctuated::parse_terminated.parse2(tokens.collect()).ok()?;
        Some(Self { predicate, attrs: (!is_cfg).then_some(rest) })
    }
}

/// Rewrites `attrs` on the assumption that `predicate` holds, or that it does not. Returns false if
/// a `cfg` then removes the member that has these attributes.
fn assume(attrs: &mut Vec<Attribute>, predicate: &str, holds: bool) -> bool {
    for attr in std::mem::take(attrs) {
        match Conditional::parse(&attr).filter(|found| found.predicate.to_string() == predicate) {
            None => attrs.push(attr),
            Some(Conditional { attrs: None, .. }) if !holds => return false,
            Some(Conditional { attrs: Some(metas), .. }) if holds => {
                attrs.extend(metas.into_iter().map(|meta| Attribute { meta, ..attr.clone() }))
            }
            Some(_) => {}
        }
    }
    true
}

/// Visits the attributes of the methods, parameters and fields, and drops those that `keep`
/// refuses.
fn retain_members(item: &mut Item, keep: &mut dyn FnMut(&mut Vec<Attribute>) -> bool) {
    match item {
        Item::Impl(block) => block.items.retain_mut(|member| match member {
            ImplItem::Fn(method) => {
                if !keep(&mut method.attrs) {
                    return false;
                }
                retain(&mut method.sig.inputs, |input| match input {
                    FnArg::Receiver(receiver) => keep(&mut receiver.attrs),
                    FnArg::Typed(param) => keep(&mut param.attrs),
                });
                true
            }
            ImplItem::Macro(call) => keep(&mut call.attrs),
            _ => true,
        }),
        Item::Struct(state) => match &mut state.fields {
            Fields::Named(fields) => retain(&mut fields.named, |field| keep(&mut field.attrs)),
            Fields::Unnamed(fields) => retain(&mut fields.unnamed, |field| keep(&mut field.attrs)),
            Fields::Unit => {}
        },
        Item::Enum(state) => retain(&mut state.variants, |variant| keep(&mut variant.attrs)),
        _ => {}
    }
}

fn retain<T>(list: &mut Punctuated<T, Token![,]>, mut keep: impl FnMut(&mut T) -> bool) {
    let pairs = std::mem::take(list).into_pairs();
    *list = pairs.filter_map(|mut pair| keep(pair.value_mut()).then_some(pair)).collect();
}
