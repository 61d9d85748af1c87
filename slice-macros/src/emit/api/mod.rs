//! Writes an API's cache, which is a `#[slice]` like any other, and the constructors of its
//! requests.

mod def;

use super::Emitter;
use crate::model::api::{Api, Borrowed, Endpoint, Kind};
use crate::model::{affixed, generated};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Ident, ext::IdentExt};

/// An endpoint, with the types and names that its generated items share.
struct Typed<'a> {
    endpoint: &'a Endpoint,
    args: TokenStream,
    data: TokenStream,
    /// The type `fn(Api, Args) -> Result<Data, Error>`, which stands for the endpoint in generic
    /// types such as `Query<_>`.
    signature: TokenStream,
    /// The name of the constant that holds the endpoint's definition.
    def: Ident,
}

/// Something that can happen to a query's entry or a mutation's call. Each event becomes a reducer
/// of the cache, and so an action.
struct Event {
    case: Ident,
    reducer: Ident,
    doc: &'static str,
    /// The reducer's parameters. The first one identifies the entry or the call.
    fields: Vec<(Ident, TokenStream)>,
}

/// Writes one value as itself, and any other number of values as a tuple.
fn pack(parts: impl IntoIterator<Item = TokenStream>) -> TokenStream {
    match &Vec::from_iter(parts)[..] {
        [only] => only.clone(),
        parts => quote!((#(#parts),*)),
    }
}

/// The names of the functions that write and read an endpoint's field of the cache.
fn serde_functions(endpoint: &Ident) -> [Ident; 2] {
    ["write", "read"].map(|verb| format_ident!("__{verb}_{}", endpoint.unraw().to_string()))
}

/// Lists each parameter's name with its path in the JSON of the endpoint's arguments, as `name/0`.
/// That JSON has no keys, so DevTools needs this list to hide a value by its name.
fn names_in_args(endpoint: &Endpoint) -> Vec<String> {
    if let [only] = &endpoint.params[..] {
        return only.bound.clone();
    }
    let names = endpoint.params.iter().enumerate().flat_map(|(index, param)| {
        param.bound.iter().map(move |bound| match bound.split_once('/') {
            Some((name, path)) => format!("{name}/{index}/{path}"),
            None => format!("{bound}/{index}"),
        })
    });
    names.collect()
}

/// Lists the paths at which an infinite query's page parameter appears in the JSON of its data, so
/// that DevTools can hide it there too.
fn names_in_data(endpoint: &Endpoint) -> Vec<String> {
    let Kind::Query { paging: Some(paging), .. } = &endpoint.kind else { return Vec::new() };
    let name = paging.param.name.unraw();
    ["pages/*/0", "previous/*", "next/*"].map(|path| format!("{name}/{path}")).into()
}

impl Typed<'_> {
    fn is_query(&self) -> bool {
        matches!(self.endpoint.kind, Kind::Query { .. })
    }

    fn is_offline(&self) -> bool {
        matches!(self.endpoint.kind, Kind::Mutation { is_offline: true, .. })
    }
}

impl Emitter<'_> {
    pub(super) fn api(&self, api: &Api) -> TokenStream {
        let Self { runtime: library, private, lints } = self;
        let Api { self_ty, cache, tag, .. } = api;
        let endpoints =
            Vec::from_iter(api.endpoints.iter().map(|endpoint| self.typed(api, endpoint)));
        let defs = endpoints.iter().map(|typed| self.def(api, typed));
        let [queries, mutations] = [true, false].map(|is_query| {
            let defs = endpoints
                .iter()
                .filter(|typed| typed.is_query() == is_query)
                .map(|typed| &typed.def);
            quote!(&[#(<#self_ty>::#defs),*])
        });
        let action = affixed("", cache, "Action");
        let state = self.cache(api, &endpoints);
        let slice = self.cache_slice(api, &endpoints);
        let constructors = [true, false].map(|is_query| self.requests(api, &endpoints, is_query));
        let json = api.has_serde.then(|| {
            quote!(const __JSON: #private::Option<#private::CacheJson<#cache>> = #private::Some(#private::CacheJson::NEW);)
        });
        quote! {
            #state #slice #(#constructors)*

            #lints
            impl #self_ty { #(#defs)* }

            #lints
            #[automatically_derived]
            impl #library::Api for #self_ty {
                type Tag = #tag;
                type Cache = #cache;
                const __ENDPOINTS: &'static #private::Endpoints = &#private::Endpoints { queries: #queries, mutations: #mutations };
                const __RESET: fn() -> #action = #action::reset;
                #json
                fn __revision(cache: &#cache) -> #private::Revision { cache.__revision }
                fn __revision_mut(cache: &mut #cache) -> &mut #private::Revision { &mut cache.__revision }
            }
        }
    }

    fn typed<'a>(&self, api: &Api, endpoint: &'a Endpoint) -> Typed<'a> {
        let (library, private, checked) = (self.runtime, &self.private, &api.checked);
        let Endpoint { value, error, name, .. } = endpoint;
        let args = pack(endpoint.params.iter().map(|param| param.stored.clone()));
        let data = match &endpoint.kind {
            Kind::Query { paging: Some(paging), .. } => {
                let page = &paging.param.stored;
                quote!(#library::Pages<#page, #value>)
            }
            _ => value.clone(),
        };
        let signature = quote!(fn(#checked, #args) -> #private::Result<#data, #error>);
        let def = format_ident!(
            "__{}",
            name.unraw().to_string().to_uppercase(),
            span = generated(name.span())
        );
        Typed { endpoint, args, data, signature, def }
    }

    /// Lists the events of one endpoint, each with the fields and the docs of its action.
    fn events(&self, typed: &Typed) -> Vec<Event> {
        let (library, private) = (self.runtime, &self.private);
        let Typed { args, data, endpoint: Endpoint { name, error, .. }, .. } = typed;
        let field = |name: &str| {
            let ty = match name {
                "args" => args.clone(),
                "data" => quote!(#private::Arc<#data>),
                "error" => quote!(#library::QueryError<#error>),
                _ => quote!(#private::u64),
            };
            (format_ident!("{name}"), ty)
        };
        let events: &[_] = match typed.is_query() {
            true => &[
                ("Pending", "args", "A request has begun."),
                (
                    "Fulfilled",
                    "args data at",
                    "Its reply came at this time, in milliseconds since 1970.",
                ),
                ("Rejected", "args error", "It failed."),
                ("Cancelled", "args", "It has ended without a reply."),
                ("Written", "args data at", "The entry got data that is no reply to its request."),
                ("Removed", "args", "The entry left the cache."),
            ],
            false => &[
                ("Pending", "id args", "A call has begun."),
                ("Fulfilled", "id args data", "It succeeded."),
                ("Rejected", "id args error", "It failed."),
                ("Removed", "id", "Its status left the cache."),
            ],
        };
        let event = |&(case, fields, doc): &(&str, &str, _)| Event {
            case: format_ident!("{case}"),
            reducer: affixed("", name, &format!("_{}", case.to_lowercase())),
            doc,
            fields: fields.split(' ').map(field).collect(),
        };
        let in_line: &[_] = match typed.is_offline() {
            true => &[
                ("Waiting", "id", "It waits for the network, or for an earlier call."),
                ("Sent", "id", "It has waited, and now goes out."),
            ],
            false => &[],
        };
        events.iter().chain(in_line).map(event).collect()
    }

    /// Writes the cache struct, which has one field for each endpoint.
    fn cache(&self, api: &Api, endpoints: &[Typed]) -> TokenStream {
        let (Self { private, lints, .. }, Api { cache, owner, .. }) = (self, api);
        let fields = endpoints.iter().map(|typed| {
            let (Endpoint { name, vis, .. }, ty) = (typed.endpoint, self.field_type(typed));
            let doc = format!("What the cache holds of `{owner}::{name}`.");
            let serde = api.has_serde.then(|| {
                let [write, _] = serde_functions(name).map(|name| format!("{cache}::{name}"));
                quote!(#[serde(serialize_with = #write)])
            });
            quote!(#[doc = #doc] #serde #vis #name: #ty)
        });
        // The cache is `PartialEq` only if all its fields are. A bound on a concrete type that does
        // not hold is a compile error, but under `for<'a>` it only makes the impl not apply.
        let bounds = endpoints.iter().map(|typed| self.field_type(typed));
        let comparisons = endpoints
            .iter()
            .map(|Typed { endpoint: Endpoint { name, .. }, .. }| quote!(self.#name == other.#name));
        let partial_eq = quote! {
            #lints
            #[automatically_derived]
            impl ::core::cmp::PartialEq for #cache where #(for<'a> #bounds: ::core::cmp::PartialEq),* {
                fn eq(&self, other: &Self) -> #private::bool { true #(&& #comparisons)* }
            }
        };
        let serde_path = quote!(#private::serde).to_string();
        let serde = api.has_serde.then(|| {
            quote! {
                #[derive(#private::serde::Serialize)]
                #[serde(crate = #serde_path)]
            }
        });
        let field_serde = api.has_serde.then(|| {
            let functions = endpoints
                .iter()
                .map(|typed| self.field_serde(typed.endpoint, self.field_type(typed)));
            let deserialize = self.cache_deserialize(api, endpoints);
            quote!(#lints impl #cache { #(#functions)* } #deserialize)
        });
        let skip = api.has_serde.then(|| quote!(#[serde(skip)]));
        let doc = format!(
            "The data and status of the requests of `{owner}`. Mount it in the store, and give it a `Client`."
        );
        quote! {
            #lints
            #[doc = #doc]
            #[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::default::Default)]
            #serde
            pub struct #cache { #(#fields,)* #skip __revision: #private::Revision }

            #field_serde
            #partial_eq
        }
    }

    /// Writes the type of the cache's field for one endpoint.
    fn field_type(&self, typed: &Typed) -> TokenStream {
        let (library, signature) = (&self.runtime, &typed.signature);
        if typed.is_query() {
            quote!(#library::Entries<#signature>)
        } else {
            quote!(#library::Calls<#signature>)
        }
    }

    /// Implements `Deserialize` for the cache. Serde's derive reads the fields, through a twin of
    /// the struct, and the library then looks at them together.
    fn cache_deserialize(&self, api: &Api, endpoints: &[Typed]) -> TokenStream {
        let (Self { runtime: library, private, lints }, Api { cache, self_ty, .. }) = (self, api);
        let fields = endpoints.iter().map(|typed| {
            let (name, ty) = (&typed.endpoint.name, self.field_type(typed));
            let [_, read] = serde_functions(name).map(|name| format!("{cache}::{name}"));
            quote!(#[serde(deserialize_with = #read)] #name: #ty)
        });
        let (serde_path, name) = (quote!(#private::serde).to_string(), cache.to_string());
        quote! {
            #lints
            const _: () = {
                #[derive(#private::serde::Deserialize)]
                #[serde(crate = #serde_path, remote = #name, rename = #name, default = "::core::default::Default::default")]
                struct __Fields { #(#fields,)* #[serde(skip)] __revision: #private::Revision }

                #[automatically_derived]
                impl<'de> #private::serde::Deserialize<'de> for #cache {
                    fn deserialize<__D: #private::serde::Deserializer<'de>>(__from: __D) -> #private::Result<Self, __D::Error> {
                        let mut __cache = __Fields::deserialize(__from)?;
                        #private::doubt_if_cut_off(&mut __cache, <#self_ty as #library::Api>::__ENDPOINTS);
                        #private::Ok(__cache)
                    }
                }
            };
        }
    }

    /// Generates the functions that serialise and deserialise one endpoint's field of the cache.
    /// They cannot be generic code in the library, since the compiler can tell whether an error
    /// type has serde only where that type is concrete.
    fn field_serde(&self, endpoint: &Endpoint, ty: TokenStream) -> TokenStream {
        let (private, error) = (&self.private, &endpoint.error);
        let [write, read] = serde_functions(&endpoint.name);
        let (in_args, in_data) = (names_in_args(endpoint), names_in_data(endpoint));
        let form = quote!({
            use #private::{WithSerde as _, WithoutSerde as _};
            (&#private::FormOf::<#error>::NEW).__form().with_names(&[#(#in_args),*], &[#(#in_data),*])
        });
        quote! {
            fn #write<__W: #private::serde::Serializer>(__field: &#ty, __to: __W) -> #private::Result<__W::Ok, __W::Error> {
                #private::CacheField::write(__field, #form, __to)
            }

            fn #read<'de, __D: #private::serde::Deserializer<'de>>(__from: __D) -> #private::Result<#ty, __D::Error> {
                #private::CacheField::read(#form, __from)
            }
        }
    }

    /// Writes the cache's impl block, with a reducer for each event. The block has `#[slice]` on
    /// it, so a second expansion generates its actions.
    fn cache_slice(&self, api: &Api, endpoints: &[Typed]) -> TokenStream {
        let (Self { private, lints, .. }, Api { cache, name, self_ty, checked, .. }) = (self, api);
        let ways = Vec::from_iter(
            (0..endpoints.len()).map(|index| affixed("__", cache, &format!("Error{index}"))),
        );
        // Each alias says how an endpoint's error is written in an action. It depends only on the
        // error's type, so endpoints that have the same error type share the compiled code.
        let mut aliases = Vec::new();
        if api.has_serde {
            for (typed, way) in endpoints.iter().zip(&ways) {
                let error = &typed.endpoint.error;
                aliases.push(quote!(#lints type #way = #private::ErrorInAction<{ use #private::LacksSerde as _; #private::FormOf::<#error>::HAS_SERDE }>;));
            }
        }
        let reducers = endpoints.iter().zip(&ways).flat_map(|(typed, way)| {
            let (Typed { def, endpoint: Endpoint { vis, .. }, .. }, is_query) = (typed, typed.is_query());
            self.events(typed).into_iter().map(move |Event { case, reducer, doc, fields }| {
                let (names, types): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
                let (first, rest) = (&names[0], &names[1..]);
                let options = names.iter().map(|name| {
                    if name == "error" && api.has_serde {
                        return Some(quote!(#[slice(__api(written_as = #way))]));
                    }
                    let held = match name.to_string().as_str() {
                        "args" => names_in_args(typed.endpoint).join(" "),
                        "data" => names_in_data(typed.endpoint).join(" "),
                        _ => String::new(),
                    };
                    (!held.is_empty()).then(|| quote!(#[slice(__api(holds = #held))]))
                });
                let erased = rest.iter().map(|name| match name.to_string().as_str() {
                    "args" => quote!(#name: #private::Arc::new(#name)),
                    "error" => quote!(#name: #private::erased_error(#name)),
                    _ => quote!(#name),
                });
                let (reduce, event) = if is_query { (quote!(reduce_query), quote!(QueryEvent)) } else { (quote!(reduce_call), quote!(CallEvent)) };
                quote! {
                    #[doc = #doc]
                    #vis fn #reducer(&mut self, #(#options #names: #types),*) {
                        #private::#reduce::<#checked>(self, <#self_ty>::#def, &#first, #private::#event::#case { #(#erased),* });
                    }
                }
            })
        });
        let (serde, unmarked) = (api.has_serde.then(|| quote!(serde)), api.unmarked_name.iter());
        quote! {
            #(#aliases)*

            #[#private::runtime::slice(crate = #private::runtime, name = #name, __upkeep, #(alias = #unmarked,)* #serde)]
            #lints
            impl #cache {
                /// Empties the cache, as `Client::reset` does.
                pub fn reset(&mut self) { *self = ::core::default::Default::default(); }

                #(#reducers)*
            }
        }
    }

    /// Writes `BlogQuery` or `BlogMutation`, the empty enum whose functions make requests. Returns
    /// `None` if the API has no endpoint of that kind.
    fn requests(&self, api: &Api, endpoints: &[Typed], is_query: bool) -> Option<TokenStream> {
        let (Self { runtime: library, private, lints }, Api { owner, self_ty, .. }) = (self, api);
        let kind = if is_query { "Query" } else { "Mutation" };
        let (ty, make) = (format_ident!("{kind}"), format_ident!("{}", kind.to_lowercase()));
        let constructors = Vec::from_iter(endpoints.iter().filter(|typed| typed.is_query() == is_query).map(|typed| {
            let Typed { signature, def, endpoint: Endpoint { name, vis, docs, params, .. }, .. } = typed;
            let inputs = params.iter().map(|param| {
                let (name, stored) = (&param.name, &param.stored);
                match &param.borrowed {
                    Some(Borrowed::Always(ty)) => quote!(#name: &#ty),
                    Some(Borrowed::Optional(ty)) => quote!(#name: #private::Option<&#ty>),
                    None => quote!(#name: #stored),
                }
            });
            let args = pack(params.iter().map(|param| {
                let name = &param.name;
                match &param.borrowed {
                    Some(Borrowed::Always(_)) => quote!(#private::ToOwned::to_owned(#name)),
                    Some(Borrowed::Optional(_)) => quote!(#name.map(#private::ToOwned::to_owned)),
                    None => quote!(#name),
                }
            }));
            let doc = docs.is_empty().then(|| format!("Names a request of `{owner}::{name}`.")).into_iter();
            quote! {
                #(#docs)* #(#[doc = #doc])*
                #vis fn #name(#(#inputs),*) -> #library::#ty<#signature> { #private::#make(<#self_ty>::#def, #args) }
            }
        }));
        let (holder, doc) =
            (affixed("", owner, kind), format!("Makes each `{kind}` of `{owner}`."));
        (!constructors.is_empty()).then(|| {
            quote! {
                #[doc = #doc]
                #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
                pub enum #holder {}

                #lints
                impl #holder { #(#constructors)* }
            }
        })
    }
}
