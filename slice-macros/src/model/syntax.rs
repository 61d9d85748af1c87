//! Parses an item, leaving method bodies as plain tokens. A half-typed body then cannot break the
//! expansion, and no time goes into parsing code that the macros never look at.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Expr, ImplItem, ImplItemFn, Item, Signature, Stmt, Visibility, token::Brace};

pub fn parse_item(input: TokenStream) -> syn::Result<Item> {
    let mut tokens = Vec::from_iter(input.clone());
    if let Some(TokenTree::Group(body)) = tokens.pop()
        && body.delimiter() == Delimiter::Brace
    {
        let mut empty = Group::new(Delimiter::Brace, TokenStream::new());
        empty.set_span(body.span());
        tokens.push(empty.into());
        if let Ok(Item::Impl(mut block)) = syn::parse2(TokenStream::from_iter(tokens)) {
            let parse_body = |input: ParseStream| {
                block.attrs.extend(Attribute::parse_inner(input)?);
                while !input.is_empty() {
                    block.items.push(parse_member(input)?);
                }
                Ok(())
            };
            parse_body.parse2(body.stream())?;
            return Ok(Item::Impl(block));
        }
    }
    syn::parse2(input)
}

fn parse_member(input: ParseStream) -> syn::Result<ImplItem> {
    use syn::parse::discouraged::Speculative;
    let fork = input.fork();
    match parse_method(&fork) {
        Ok(method) => {
            input.advance_to(&fork);
            Ok(ImplItem::Fn(method))
        }
        Err(_) => input.parse(),
    }
}

fn parse_method(input: ParseStream) -> syn::Result<ImplItemFn> {
    let attrs = Attribute::parse_outer(input)?;
    let vis: Visibility = input.parse()?;
    let sig: Signature = input.parse()?;
    if !input.peek(Brace) {
        return Err(input.error("expected a body"));
    }
    let stmts = vec![Stmt::Expr(Expr::Verbatim(input.parse::<TokenTree>()?.into()), None)];
    let brace_token = Brace::default();
    Ok(ImplItemFn {
        attrs,
        vis,
        sig,
        block: syn::Block { brace_token, stmts },
        modifiers: Default::default(),
    })
}

/// The tokens of an item from [`parse_item`]. Each body is the very group that came in, so the
/// compiler recognises a syntax error in it as one that it has already reported.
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
        Item::Trait(item) => item.trait_token.to_token_stream(),
        Item::Union(item) => item.union_token.to_token_stream(),
        other => other.to_token_stream(),
    }
}
