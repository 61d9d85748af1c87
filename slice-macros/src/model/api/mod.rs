//! The model of an impl block under `#[api]`.

mod client;
mod endpoint;
mod options;

pub use client::ClientParam;
pub use endpoint::{Borrowed, Endpoint, Kind, Paging, Param, Tags};

use super::names::{Case, Taken, affixed};
use super::types::{last_segment, peel};
use super::{Alias, Aliases, Errors, Lints, options::parse};
use options::ApiOptions;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Ident, ImplItem, ItemImpl, Path, Type, parse_quote, spanned::Spanned};

pub struct Api {
    /// The path of `slice-query`.
    pub library: Path,
    pub owner: Ident,
    /// The API's type, as the user wrote it.
    pub self_ty: Type,
    /// An alias of the API's type that checks its bounds.
    pub checked: TokenStream,
    pub cache: Ident,
    pub name: String,
    pub tag: TokenStream,
    /// Another spelling of `name` that stored actions may have. [`Case::unmarked`] explains it.
    pub unmarked_name: Option<String>,
    pub has_serde: bool,
    pub is_local: bool,
    pub lints: Lints,
    pub aliases: Vec<Alias>,
    pub endpoints: Vec<Endpoint>,
}

/// What an endpoint needs to know of its block.
struct Context<'a> {
    library: &'a Path,
    self_ty: &'a Type,
    aliases: &'a Aliases,
    functions: Vec<Ident>,
    clients: Vec<ClientParam>,
    keeps_equal: bool,
    has_serde: bool,
}

impl Api {
    /// Builds the model, and takes the macro's attributes out of `item`. Returns `None` if nothing
    /// can be generated.
    pub fn new(options: TokenStream, item: &mut ItemImpl, errors: &mut Errors) -> Option<Self> {
        let library = library(options.clone());
        let options: ApiOptions = parse(options, errors);
        let has_serde = options.serde.is_present() && cfg!(feature = "query-serde");
        if options.serde.is_present() && !has_serde {
            let advice = "this option needs a feature; add `features = [\"serde\"]` to the `slice-query` dependency";
            errors.push(syn::Error::new(options.serde.span(), advice));
        }
        let owner = owner(item, errors);
        let cache = affixed("", owner.as_ref().unwrap_or(&parse_quote!(Api)), "Cache");
        let aliases = Aliases::new(&library, &cache);
        let self_ty = (*item.self_ty).clone();
        let mut methods = Vec::from_iter(item.items.iter_mut().filter_map(|member| match member {
            ImplItem::Fn(method) => Some(method),
            _ => None,
        }));
        let functions = methods.iter().map(|method| method.sig.ident.clone()).collect();
        let clients =
            methods.iter_mut().filter_map(|method| ClientParam::take(method, errors)).collect();
        let context = Context {
            library: &library,
            self_ty: &self_ty,
            aliases: &aliases,
            functions,
            clients,
            keeps_equal: options.keep_equal.is_present(),
            has_serde,
        };

        let (mut lints, mut variants) = (Lints::default(), Taken::new("actions"));
        lints.collect(&item.attrs);
        for method in &methods {
            lints.collect(&method.attrs);
        }
        let mut endpoints = Vec::from_iter(
            methods.iter_mut().filter_map(|method| Endpoint::new(method, &context, errors)),
        );
        for client in &context.clients {
            let mut lent = endpoints.iter().flat_map(Endpoint::clients);
            if !lent.any(|lent| lent.method == client.method) {
                let advice = "only an endpoint or its `updates` method is lent the client; remove `#[api(client)]`, and pass the client on from there";
                errors.push(syn::Error::new(client.span, advice));
            }
        }
        endpoints.retain(|endpoint| {
            let variant = super::names::variant(&endpoint.name, "", errors);
            variant.is_some_and(|variant| {
                variants.claim(&format!("{variant}…"), &endpoint.name, errors)
            })
        });
        let owner = owner?;
        if endpoints.is_empty() && errors.count() == 0 {
            errors.at(
                &self_ty,
                "this API has no endpoint; put `#[query]` or `#[mutation]` on an `async fn`",
            );
        }

        // Without the `tag` option, tags have the type called `Tag`. That name gets the span of the
        // first option that lists tags, so that the error points there if no such type exists.
        let used_at = endpoints.iter().find_map(|endpoint| endpoint.tags.as_ref().map(Tags::span));
        let tag = options
            .tag
            .map(ToTokens::into_token_stream)
            .or(used_at.map(|span| Ident::new("Tag", span).into_token_stream()));
        let unmarked_name =
            if options.name.is_none() { Case::Snake.unmarked(&owner) } else { None };
        Some(Self {
            tag: tag.map_or(quote!(()), |tag| aliases.checked("is_tag", &tag)),
            checked: aliases.checked("is_api", &self_ty),
            unmarked_name,
            name: options.name.map_or_else(|| Case::Snake.apply(&owner), |name| name.0),
            is_local: options.local.is_present(),
            aliases: aliases.into_vec(),
            library,
            owner,
            self_ty,
            cache,
            has_serde,
            lints,
            endpoints,
        })
    }
}

/// Returns the path of `slice-query`, from the `crate` option. It ignores mistakes in the options,
/// which [`Api::new`] reports.
pub fn library(options: TokenStream) -> Path {
    let options: ApiOptions = parse(options, &mut Errors::default());
    options.library.unwrap_or_else(|| parse_quote!(::slice_query))
}

/// Returns the name of the API's type, or reports why this impl block cannot be an API.
fn owner(item: &ItemImpl, errors: &mut Errors) -> Option<Ident> {
    let segment = last_segment(peel(&item.self_ty));
    let (span, advice) = match (&item.trait_, segment) {
        (Some((path, _)), _) => {
            (path.span(), "`#[api]` goes on a type's own impl block, not on that of a trait")
        }
        _ if !item.generics.params.is_empty() => (
            item.generics.span(),
            "an API cannot be generic; hold a `Box<dyn Trait>` for a transport that varies",
        ),
        (None, Some(segment)) => return Some(segment.ident.clone()),
        (None, None) => (item.self_ty.span(), "an API needs a type with a name; write a struct"),
    };
    errors.push(syn::Error::new(span, advice));
    None
}
