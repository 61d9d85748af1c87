//! Parses an item that may be half typed, as it is when an editor expands the macro.
//!
//! Method bodies stay plain tokens, so they cannot break the expansion, and no time goes into code
//! that the macros never look at. A member that does not parse is the only one that is lost.

use super::Errors;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream, Parser};
use syn::token::{Brace, Paren};
use syn::{Attribute, Expr, ImplItem, ImplItemFn, Item, Signature, Stmt, Token, Visibility};

pub fn parse_item(input: TokenStream, errors: &mut Errors) -> syn::Result<Item> {
    let mut tokens = Vec::from_iter(input.clone());
    if let Some(TokenTree::Group(body)) = tokens.pop()
        && body.delimiter() == Delimiter::Brace
    {
        let mut empty = Group::new(Delimiter::Brace, TokenStream::new());
        empty.set_span(body.span());
        tokens.push(empty.into());
        let without_body = syn::parse2(TokenStream::from_iter(tokens));
        if let Ok(Item::Enum(mut item)) = without_body {
            item.variants = parse_variants
                .parse2(body.stream())?
                .into_iter()
                .filter_map(|variant| variant.map_err(|error| errors.push(error)).ok())
                .collect();
            return Ok(Item::Enum(item));
        }
        if let Ok(Item::Impl(mut block)) = without_body {
            let parse_body = |input: ParseStream| {
                block.attrs.extend(Attribute::parse_inner(input)?);
                while !input.is_empty() {
                    block.items.extend(parse_member(input, errors));
                }
                Ok(())
            };
            parse_body.parse2(body.stream())?;
            return Ok(Item::Impl(block));
        }
    }
    syn::parse2(input)
}

/// Parses each variant of an enum, or gives its error. A broken variant is taken to end at the next
/// comma.
fn parse_variants(input: ParseStream) -> syn::Result<Vec<syn::Result<syn::Variant>>> {
    use syn::parse::discouraged::Speculative;
    let mut variants = Vec::new();
    while !input.is_empty() {
        let fork = input.fork();
        match fork.parse() {
            Ok(variant) if fork.is_empty() || fork.peek(Token![,]) => {
                input.advance_to(&fork);
                variants.push(Ok(variant));
            }
            _ => {
                let mut broken = TokenStream::new();
                while !input.is_empty() && !input.peek(Token![,]) {
                    broken.extend([input.parse::<TokenTree>()?]);
                }
                variants.push(syn::parse2(broken));
            }
        }
        input.parse::<Option<Token![,]>>()?;
    }
    Ok(variants)
}

/// Parses one member of an impl block. A broken member is reported and skipped.
fn parse_member(input: ParseStream, errors: &mut Errors) -> Option<ImplItem> {
    use syn::parse::discouraged::Speculative;
    let attempt = |parse: fn(ParseStream) -> syn::Result<ImplItem>| {
        let fork = input.fork();
        parse(&fork).inspect(|_| input.advance_to(&fork))
    };
    let member = attempt(|input| parse_method(input).map(ImplItem::Fn))
        .or_else(|_| attempt(ImplItem::parse));
    if member.is_err() {
        // The broken member is parsed again by itself, so that its error cannot point into the next
        // one.
        let broken = take_broken_member(input);
        let last = broken.clone().into_iter().last();
        let error = parse_method.parse2(broken.clone()).err()?;
        match error.to_string().starts_with("unexpected end") {
            true => errors.at(last, "this member is not finished"),
            false => errors.push(error),
        }
        return keep_patterns(broken, errors.count());
    }
    member.ok()
}

/// Makes an empty reaction that has the `#[on]` attributes of a broken member, so that an editor
/// can still complete inside the pattern. `number` makes its name unique.
fn keep_patterns(broken: TokenStream, number: usize) -> Option<ImplItem> {
    let attrs =
        |input: ParseStream| Ok((Attribute::parse_outer(input)?, input.parse::<TokenStream>()?));
    let (mut attrs, _) = attrs.parse2(broken).ok()?;
    attrs.retain(|attr| attr.path().is_ident("on"));
    let name = quote::format_ident!("__unfinished{number}");
    if attrs.is_empty() {
        return None;
    }
    syn::parse2(quote!(#(#attrs)* fn #name(&mut self) {})).ok()
}

/// Takes tokens up to the end of a body, or to the start of the next member.
fn take_broken_member(input: ParseStream) -> TokenStream {
    const STARTS: [&str; 7] = ["#", "pub", "async", "const", "unsafe", "type", "fn"];
    let (mut tokens, mut is_named) = (Vec::<TokenTree>::new(), false);
    while let Some((next, _)) = input.cursor().token_tree() {
        let text = match &next {
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => "{}".to_owned(),
            TokenTree::Group(_) => "()".to_owned(),
            other => other.to_string(),
        };
        let is_start = STARTS.contains(&&*text);
        // These keywords do not always start a member: `fn(u8)` and `*const u8` are types, and
        // `<const N>` is a parameter.
        let is_inner = text == "fn" && input.peek2(Paren)
            || text == "const"
                && tokens.last().is_some_and(|last| ["<", ",", "*"].contains(&&*last.to_string()));
        if is_named && is_start && !is_inner {
            break;
        }
        is_named |= text == "fn" || !is_start && text != "()";
        tokens.extend(input.parse::<TokenTree>());
        if text == "{}" || text == ";" {
            break;
        }
    }
    tokens.into_iter().collect()
}

/// Parses a method's attributes and signature, and keeps its body as unparsed tokens.
fn parse_method(input: ParseStream) -> syn::Result<ImplItemFn> {
    let mut attrs = Attribute::parse_outer(input)?;
    let vis: Visibility = input.parse()?;
    let sig: Signature = input.parse()?;
    if !input.peek(Brace) {
        return Err(input.error("expected a body"));
    }
    let body = without_inner_cfg(input.parse()?, &mut attrs);
    let stmts = vec![Stmt::Expr(Expr::Verbatim(TokenTree::Group(body).into()), None)];
    let brace_token = Brace::default();
    Ok(ImplItemFn {
        attrs,
        vis,
        sig,
        block: syn::Block { brace_token, stmts },
        modifiers: Default::default(),
    })
}

/// Moves each `#![cfg(..)]` of a method's body to its `attrs`, where it means the same.
fn without_inner_cfg(body: Group, attrs: &mut Vec<Attribute>) -> Group {
    let split = |input: ParseStream| Ok((Attribute::parse_inner(input)?, input.parse()?));
    let starts_with_attribute =
        |token| matches!(token, TokenTree::Punct(it) if it.as_char() == '#');
    if !body.stream().into_iter().next().is_some_and(starts_with_attribute) {
        return body;
    }
    let Ok((inner, rest)): syn::Result<(_, TokenStream)> = split.parse2(body.stream()) else {
        return body;
    };
    let (moved, kept): (Vec<_>, Vec<_>) =
        inner.into_iter().partition(|attr| attr.path().is_ident("cfg"));
    if moved.is_empty() {
        return body;
    }
    attrs.extend(moved.into_iter().map(|attr| Attribute { style: syn::AttrStyle::Outer, ..attr }));
    let mut rebuilt = Group::new(Delimiter::Brace, quote!(#(#kept)* #rest));
    rebuilt.set_span(body.span());
    rebuilt
}

/// Turns an item from [`parse_item`] back into tokens. Each body is the same token group that came
/// in, so the compiler recognises a syntax error in it as one that it has already reported.
pub fn print_item(mut item: Item) -> TokenStream {
    if let Item::Impl(block) = &mut item {
        for member in &mut block.items {
            if let ImplItem::Fn(ImplItemFn { attrs, vis, sig, block, .. }) = member
                && let [Stmt::Expr(Expr::Verbatim(body), None)] = &block.stmts[..]
            {
                *member = ImplItem::Verbatim(quote!(#(#attrs)* #vis #sig #body));
            }
        }
    }
    item.into_token_stream()
}

/// The token to underline for an item of the wrong kind.
pub fn keyword(item: &Item) -> TokenStream {
    match item {
        Item::Enum(item) => item.enum_token.to_token_stream(),
        Item::Fn(item) => item.sig.fn_token.to_token_stream(),
        Item::Mod(item) => item.mod_token.to_token_stream(),
        Item::Struct(item) => item.struct_token.to_token_stream(),
        Item::Trait(item) => item.trait_token.to_token_stream(),
        Item::Union(item) => item.union_token.to_token_stream(),
        other => other.to_token_stream(),
    }
}
