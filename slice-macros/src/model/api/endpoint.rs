//! The model of an endpoint: a method with `#[query]` or `#[mutation]`.

use super::options::{MutationOptions, QueryOptions};
use super::{ClientParam, Context};
use crate::model::types::{first_borrow, first_impl_trait, last_segment, mentions, peel};
use crate::model::types::{returned, rewrite, type_arguments};
use crate::model::{Errors, located_at, options};
use darling::util::PreservedStrExpr;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{
    Attribute, Expr, FnArg, Ident, ImplItemFn, Meta, Pat, Path, Signature, Type, spanned::Spanned,
};

pub struct Endpoint {
    pub name: Ident,
    pub vis: syn::Visibility,
    pub docs: Vec<Attribute>,
    /// Whether generated code may call the method. If not, the mistake has been reported, and the
    /// endpoint's other items are still generated so that the code which uses them compiles.
    pub is_sound: bool,
    pub params: Vec<Param>,
    pub client: Option<ClientParam>,
    /// The `Ok` type of the method. For an infinite query, that is one page.
    pub value: TokenStream,
    pub error: TokenStream,
    pub tags: Option<Tags>,
    /// The fields of the library's `Policy` that the endpoint's options set, each with its value.
    pub policy: Vec<(Ident, Expr)>,
    pub retry_if: Option<Path>,
    pub kind: Kind,
}

pub enum Kind {
    Query {
        updates: Option<Path>,
        /// The parameter through which the `updates` method borrows the client, if it does.
        updates_client: Option<ClientParam>,
        paging: Option<Box<Paging>>,
        writes: Option<Path>,
        placeholder: Option<Path>,
        keeps_equal: bool,
    },
    Mutation {
        optimistic: Option<Path>,
        writes: Option<Path>,
        invalidate_if: Option<Path>,
        offline_if: Option<Path>,
        is_offline: bool,
    },
}

/// The type that a parameter borrows, and that a request keeps an owned copy of.
pub enum Borrowed {
    /// `&T`
    Always(TokenStream),
    /// `Option<&T>`
    Optional(TokenStream),
}

pub struct Param {
    pub name: Ident,
    /// The names that its pattern binds, each with its path in the JSON.
    pub bound: Vec<String>,
    pub borrowed: Option<Borrowed>,
    pub stored: TokenStream,
}

pub struct Paging {
    pub param: Param,
    pub first: Expr,
    pub next: Option<Path>,
    pub previous: Option<Path>,
    pub max: Option<Expr>,
}

pub enum Tags {
    /// An expression over the arguments.
    Listed(Expr),
    Function(Path),
}

impl Tags {
    pub fn span(&self) -> Span {
        match self {
            Self::Listed(list) => list.span(),
            Self::Function(path) => path.span(),
        }
    }
}

impl Endpoint {
    /// Takes `#[query]` or `#[mutation]` off `method`, and builds its model. Returns `None` for a
    /// method that has neither.
    pub(super) fn new(
        method: &mut ImplItemFn,
        context: &Context,
        errors: &mut Errors,
    ) -> Option<Self> {
        let role = |attr: &Attribute| {
            ["query", "mutation"].into_iter().find(|role| attr.path().is_ident(role))
        };
        let mut marks = Vec::from_iter(method.attrs.extract_if(.., |attr| role(attr).is_some()));
        let is_query = role(marks.first()?) == Some("query");
        for other in marks.extract_if(.., |attr| (role(attr) == Some("query")) != is_query) {
            errors.at(
                other.path(),
                "an endpoint is a query or a mutation; keep one of the two attributes",
            );
        }
        // A bare `#[query]` has no options to parse.
        marks.retain(|attr| !matches!(attr.meta, Meta::Path(_)));

        let (sig, before) = (&method.sig, errors.count());
        check_signature(sig, errors);
        let mut inputs =
            Vec::from_iter(sig.inputs.iter().filter(|input| matches!(input, FnArg::Typed(_))));
        let client = context.client_of(&sig.ident);
        if let Some(client) = &client {
            inputs.remove(client.position);
        }
        let (mut value, error) = context.outcome(sig, errors);
        let mut is_sound = errors.count() == before;
        let mut param = |index, input, check, errors: &mut Errors| {
            let before = errors.count();
            let param = context.param(index, input, check, sig, errors);
            is_sound &= errors.count() == before;
            param
        };

        let function = |path: Option<Path>| path.map(|path| context.resolve(path));
        let expression = |option: Option<PreservedStrExpr>| option.map(Expr::from);
        let (kind, tags, retry_if, policy) = if is_query {
            let given: QueryOptions = options::take(&mut marks, &["query"], errors);
            let page = if given.first_page.is_some() { inputs.pop() } else { None };
            check_paging(&given, page.is_some(), errors);
            let paging = expression(given.first_page).zip(page).map(|(first, page)| {
                Box::new(Paging {
                    param: param(inputs.len(), page, "is_data", errors),
                    first,
                    next: function(given.next_page),
                    previous: function(given.previous_page),
                    max: expression(given.max_pages),
                })
            });
            let policy = [given.retries, given.timeout, given.stale_after, given.keep_unused];
            let keeps_equal = given.keep_equal.is_present() || context.keeps_equal;
            if keeps_equal && let Some(written) = returned(&sig.output) {
                value =
                    context.aliases.checked("is_comparable", &located_at(value, written.span()));
            }
            let updates = function(given.updates);
            let kind = Kind::Query {
                updates_client: updates.as_ref().and_then(|path| {
                    match &Vec::from_iter(&path.segments)[..] {
                        [owner, method] if owner.ident == "Self" => {
                            context.client_of(&method.ident)
                        }
                        _ => None,
                    }
                }),
                updates,
                paging,
                writes: function(given.writes),
                placeholder: function(given.placeholder),
                keeps_equal,
            };
            (kind, given.provides, given.retry_if, policy)
        } else {
            let given: MutationOptions = options::take(&mut marks, &["mutation"], errors);
            if let (Some(function), None) = (&given.invalidate_if, &given.invalidates) {
                errors.at(
                    function,
                    "this mutation has no tags to invalidate; add `invalidates = [...]`",
                );
            }
            let kind = Kind::Mutation {
                is_offline: given.offline.is_present() || given.offline_if.is_some(),
                offline_if: function(given.offline_if),
                invalidate_if: function(given.invalidate_if),
                optimistic: function(given.optimistic),
                writes: function(given.writes),
            };
            (kind, given.invalidates, given.retry_if, [given.retries, given.timeout, None, None])
        };
        let check = if is_query { "is_key" } else { "is_data" };
        let params = inputs
            .into_iter()
            .enumerate()
            .map(|(index, input)| param(index, input, check, errors))
            .collect();

        let policy = ["retries", "timeout", "stale_after", "keep_unused"].into_iter().zip(policy);
        Some(Self {
            name: sig.ident.clone(),
            vis: method.vis.clone(),
            docs: method.attrs.iter().filter(|attr| attr.path().is_ident("doc")).cloned().collect(),
            is_sound,
            params,
            client,
            value,
            error,
            tags: expression(tags).map(|tags| match tags {
                Expr::Path(function) if function.qself.is_none() => {
                    Tags::Function(context.resolve(function.path))
                }
                list => Tags::Listed(list),
            }),
            policy: policy
                .filter_map(|(name, value)| Some((format_ident!("{name}"), expression(value)?)))
                .collect(),
            retry_if: function(retry_if),
            kind,
        })
    }

    /// Returns the parameters through which the endpoint and its `updates` method borrow the
    /// client.
    pub(super) fn clients(&self) -> impl Iterator<Item = &ClientParam> {
        let of_updates = match &self.kind {
            Kind::Query { updates_client, .. } => updates_client.as_ref(),
            Kind::Mutation { .. } => None,
        };
        self.client.iter().chain(of_updates)
    }
}

fn check_signature(sig: &Signature, errors: &mut Errors) {
    let is_shared = |receiver: &syn::Receiver| {
        let text = receiver.to_token_stream().to_string();
        text.contains('&') && !text.contains("mut ") && !text.contains('<')
    };
    if sig.asyncness.is_none() {
        errors.at(sig.fn_token, "an endpoint is an `async fn`");
    }
    match sig.receiver() {
        Some(receiver) if is_shared(receiver) => {}
        Some(receiver) => errors.at(
            receiver,
            "requests overlap, so an endpoint takes `&self`; put what changes in a `Mutex`",
        ),
        None => errors.at(&sig.ident, "an endpoint takes `&self` first"),
    }
    if let Some(param) =
        sig.generics.params.iter().find(|param| !matches!(param, syn::GenericParam::Lifetime(_)))
    {
        errors.at(param, "an endpoint cannot be generic, since the cache has one field for it; write one for each type");
    }
}

fn check_paging(given: &QueryOptions, has_page: bool, errors: &mut Errors) {
    let others = [
        given.next_page.to_token_stream(),
        given.previous_page.to_token_stream(),
        given.max_pages.to_token_stream(),
    ];
    match (&given.first_page, others.into_iter().find(|option| !option.is_empty())) {
        (None, Some(option)) => errors
            .at(option, "this is for an infinite query; add `first_page = ...` to make it one"),
        (Some(first), _) if !has_page => {
            errors.at(first, "an infinite query takes the page as its last parameter; add one")
        }
        (Some(first), _) if given.next_page.is_none() => {
            errors.at(first, "an infinite query also needs `next_page = function`, which finds the page after one");
        }
        _ => {}
    }
}

impl Context<'_> {
    fn client_of(&self, method: &Ident) -> Option<ClientParam> {
        self.clients.iter().find(|client| client.method == *method).cloned()
    }

    /// Puts `Self::` before a bare name that is a function of this block, so that an option need
    /// not.
    fn resolve(&self, path: Path) -> Path {
        match path.get_ident().filter(|name| self.functions.contains(name)) {
            Some(name) => syn::parse_quote_spanned!(name.span()=> Self::#name),
            None => path,
        }
    }

    /// Returns `ty` as code outside the impl block has to write it, with `Self` replaced. Returns
    /// `None` if the cache cannot hold that type.
    fn outside(&self, ty: &Type, sig: &Signature, errors: &mut Errors) -> Option<TokenStream> {
        let is_generic =
            |name: &Ident| sig.generics.type_params().any(|param| param.ident == *name);
        let mistake = first_impl_trait(ty)
            .map(|tokens| (tokens, "the cache cannot hold `impl Trait`; write a concrete type"))
            .or(first_borrow(ty, &sig.generics).map(|tokens| (tokens, "the cache cannot hold this borrow; use an owned type here, such as `String` for `&str`")));
        if let Some((tokens, advice)) = mistake {
            errors.at(tokens, advice);
            return None;
        }
        let tokens = rewrite(ty.to_token_stream(), &|site| {
            (site.ident == "Self").then(|| self.self_ty.to_token_stream())
        });
        (!mentions(tokens.clone(), &is_generic)).then_some(tokens)
    }

    /// Returns an alias of `ty` that makes it pass `check`, and also checks it for serde if the API
    /// has that option.
    fn stored(&self, check: &str, ty: TokenStream, span: Span) -> TokenStream {
        let checked = located_at(self.aliases.checked(check, &ty), span);
        if self.has_serde { self.aliases.checked("is_serde", &checked) } else { checked }
    }

    /// Returns a stand-in for a type that had a mistake. If an error has been added since there
    /// were `before` of them, it moves into the stand-in's alias, which keeps the compiler from
    /// reporting more.
    fn unknown(&self, errors: &mut Errors, before: usize) -> TokenStream {
        let error = (errors.count() > before).then(|| errors.pop()).flatten();
        error.map_or(quote!(()), |error| self.aliases.unknown(&error))
    }

    /// Returns the `Ok` type and the `Err` type of an endpoint's result.
    fn outcome(&self, sig: &Signature, errors: &mut Errors) -> (TokenStream, TokenStream) {
        let (library, before) = (self.library, errors.count());
        let written = returned(&sig.output);
        if written.is_none() {
            errors.at(
                &sig.ident,
                "an endpoint returns a `Result`; write `-> Result<(), E>` if it has no value",
            );
        }
        let Some((ty, span)) =
            written.and_then(|ty| Some((self.outside(ty, sig, errors)?, ty.span())))
        else {
            let unknown = self.unknown(errors, before);
            return (
                unknown.clone(),
                if unknown.to_string() == "()" {
                    quote!(::std::convert::Infallible)
                } else {
                    unknown
                },
            );
        };
        let result = located_at(self.aliases.checked("is_result", &ty), span);
        let part =
            |name| located_at(quote!(<#result as #library::__private::Outcome>::#name), span);
        (
            self.stored("is_data", part(quote!(Data)), span),
            self.aliases.checked("is_error", &part(quote!(Error))),
        )
    }

    fn param(
        &self,
        index: usize,
        input: &FnArg,
        check: &str,
        sig: &Signature,
        errors: &mut Errors,
    ) -> Param {
        let FnArg::Typed(input) = input else { unreachable!("the receiver was left out") };
        let name = match &*input.pat {
            Pat::Ident(binding) => binding.ident.clone(),
            other => format_ident!("argument{index}", span = other.span()),
        };
        let (library, before, span) = (self.library, errors.count(), input.ty.span());
        let in_option = last_segment(peel(&input.ty)).filter(|last| last.ident == "Option");
        let in_option = in_option.and_then(|option| type_arguments(option).pop());
        let (borrowed, stored) = match peel(in_option.unwrap_or(&input.ty)) {
            Type::Reference(reference) if reference.mutability.is_some() => {
                errors.at(&input.ty, "a request cannot hold a `&mut` argument; take the value");
                (None, None)
            }
            Type::Reference(reference)
                if reference.lifetime.as_ref().is_none_or(|name| name.ident != "static") =>
            {
                let borrowed = self.outside(&reference.elem, sig, errors).map(|ty| {
                    let ty = self.aliases.checked("is_storable", &ty);
                    let owned = quote_spanned!(span=> <#ty as #library::__private::ToOwned>::Owned);
                    match in_option {
                        Some(_) => (
                            Borrowed::Optional(ty),
                            quote_spanned!(span=> #library::__private::Option<#owned>),
                        ),
                        None => (Borrowed::Always(ty), owned),
                    }
                });
                borrowed.unzip()
            }
            _ => (None, self.outside(&input.ty, sig, errors)),
        };
        let names = |names: &[&str]| {
            mentions(input.ty.to_token_stream(), &|name| names.iter().any(|it| name == it))
        };
        // These checks ask for the same traits as `is_key`, and give advice that fits the type.
        let check = match check {
            "is_key" if names(&["HashMap", "HashSet"]) => "is_ordered_key",
            "is_key" if names(&["Client"]) => "is_key_and_no_client",
            check => check,
        };
        let stored =
            stored.map_or_else(|| self.unknown(errors, before), |ty| self.stored(check, ty, span));
        Param { name, bound: crate::model::param::bound_paths(&input.pat, ""), borrowed, stored }
    }
}
