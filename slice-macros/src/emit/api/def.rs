//! What the client needs to know of one endpoint, as a constant in the API's own impl block. The user's
//! options are evaluated there, so they may name `Self`.

use super::{Emitter, Event, Typed, pack};
use crate::model::api::{Api, Endpoint, Kind, Paging, Tags};
use crate::model::{affixed, generated, located_at, reuse};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{Ident, Path, spanned::Spanned};

/// A name for each argument, which no name of the user's can hide.
fn bindings(endpoint: &Endpoint) -> Vec<Ident> {
    (0..endpoint.params.len()).map(|index| format_ident!("__argument{index}")).collect()
}

fn pattern(names: &[Ident]) -> TokenStream {
    pack(names.iter().map(|name| quote!(#name)))
}

/// A call that is blamed on the option which names the function.
fn call(function: &Path, arguments: TokenStream) -> TokenStream {
    let span = generated(function.span());
    let arguments = located_at(arguments, span);
    quote_spanned!(span=> #function(#arguments))
}

impl Emitter<'_> {
    pub(super) fn def(&self, api: &Api, typed: &Typed) -> TokenStream {
        let (private, Typed { endpoint, signature, def, .. }) = (&self.private, typed);
        let Endpoint { name, .. } = endpoint;
        let names = bindings(endpoint);
        let args = pattern(&names);
        // As the method takes them, from owned values.
        let passed = Vec::from_iter(endpoint.params.iter().zip(&names).map(|(param, name)| {
            if param.borrowed.is_some() { quote!(&#name) } else { quote!(#name) }
        }));
        let task = |future: TokenStream| {
            let boxed = format_ident!("{}", if api.is_local { "local_task" } else { "task" });
            let span = generated(name.span());
            let function = located_at(quote!(#private::#boxed), span);
            quote_spanned!(span=> #function(async move { #future }))
        };
        let request = |page: TokenStream| match endpoint.is_sound {
            true => {
                quote_spanned!(generated(name.span())=> Self::#name(&__api, #(#passed,)* #page).await)
            }
            false => quote!(::core::unreachable!()),
        };
        let optional = |function: &Option<Path>, closure: &dyn Fn(&Path) -> TokenStream| {
            function
                .as_ref()
                .filter(|_| endpoint.is_sound)
                .map(closure)
                .map_or(quote!(#private::None), |closure| quote!(#private::Some(#closure)))
        };

        let tags = self.tags(endpoint, &names);
        let (ty, fields) = match &endpoint.kind {
            Kind::Query { updates, paging } => {
                let fetch = task(paging.as_ref().map_or_else(
                    || request(quote!()),
                    |paging| self.paged(paging, &endpoint.value, &args, request),
                ));
                let updates = optional(updates, &|method| {
                    let stream = call(method, quote!(&__api, #(#passed,)* __updates.open()));
                    let stream = task(
                        quote!(#private::EffectResult::into_result(#stream.await).map_err(#private::Broken)),
                    );
                    quote!(|__api, #args, __updates| #stream)
                });
                let fields = quote! {
                    by_args: |cache| #private::by_args(&cache.#name),
                    entries: |cache| &cache.#name,
                    entries_mut: |cache| &mut cache.#name,
                    fetch: |__api, #args, __load| #fetch,
                    provides: #tags,
                    updates: #updates,
                };
                (quote!(QueryDef), fields)
            }
            Kind::Mutation { optimistic, writes } => {
                let send = task(request(quote!()));
                let optimistic = optional(optimistic, &|edit| {
                    let edit = call(edit, quote!(__draft, #(#names),*));
                    quote!(|__draft, #args| #edit)
                });
                let writes = optional(writes, &|write| {
                    let write = call(write, quote!(__writer, #(#names,)* __data));
                    quote!(|__writer, #args, __data| #write)
                });
                let fields = quote! {
                    by_id: |cache| #private::by_id(&cache.#name),
                    calls: |cache| &cache.#name,
                    calls_mut: |cache| &mut cache.#name,
                    send: |__api, #args| #send,
                    invalidates: #tags,
                    optimistic: #optimistic,
                    writes: #writes,
                };
                (quote!(MutationDef), fields)
            }
        };
        let (text, action) = (name.to_string(), self.event_to_action(api, typed));
        let policy =
            endpoint.policy.iter().map(|(field, value)| quote!(#field: #private::Some(#value),));
        let is_guarded = endpoint.retry_if.is_some() && !typed.is_query();
        let timeouts = is_guarded.then(|| quote!(retries_timeouts: false,));
        let retry_if = endpoint
            .retry_if
            .as_ref()
            .map_or(quote!(true), |function| call(function, quote!(__error)));
        quote! {
            const #def: &'static #private::#ty<#signature> = &#private::#ty {
                name: #text,
                action: #action,
                policy: || #private::Policy { #(#policy)* #timeouts ..#private::Policy::NONE },
                retry_if: |__error| #retry_if,
                #fields
            };
        }
    }

    fn paged(
        &self,
        paging: &Paging,
        value: &TokenStream,
        args: &TokenStream,
        request: impl Fn(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let (private, Paging { first, max, param, .. }) = (&self.private, paging);
        let [next, previous] = [&paging.next, &paging.previous].map(|function| {
            function
                .as_ref()
                .map_or(quote!(#private::None), |function| call(function, quote!(__param, __page)))
        });
        let page = &param.stored;
        let max = max.as_ref().map_or(quote!(#private::usize::MAX), |max| quote!(#max));
        let request =
            request(if param.borrowed.is_some() { quote!(&__param) } else { quote!(__param) });
        quote! {
            let (__api, __args) = (&__api, #args);
            #private::Paging::<#page, #value> { first: #first, next: |__param, __page| #next, previous: |__param, __page| #previous, max: #max }
                .load(__load, |__param| {
                    let #args = #private::Clone::clone(&__args);
                    async move { #request }
                })
                .await
        }
    }

    fn tags(&self, endpoint: &Endpoint, names: &[Ident]) -> TokenStream {
        let (private, args) = (&self.private, pattern(names));
        let tags = match endpoint.tags.as_ref().filter(|_| endpoint.is_sound) {
            None => return quote!(|_, _| #private::Vec::new()),
            Some(Tags::Function(function)) => call(function, quote!(#(#names,)* __data)),
            Some(Tags::Listed(list)) => {
                let copies = endpoint.params.iter().zip(names).map(|(param, name)| {
                    let own = reuse(&param.name);
                    quote!(let #own = #private::Clone::clone(#name);)
                });
                let used = endpoint.params.iter().map(|param| &param.name);
                quote!({ #(#copies)* #(let _ = &#used;)* #list })
            }
        };
        let span =
            generated(endpoint.tags.as_ref().map_or_else(proc_macro2::Span::call_site, Tags::span));
        let private = self.private_at(span);
        let collect = quote_spanned!(span=> #private::tags(#tags));
        quote!(|#args, __data| #collect)
    }

    fn event_to_action(&self, api: &Api, typed: &Typed) -> TokenStream {
        let (private, action) = (&self.private, affixed("", &api.cache, "Action"));
        let event = if typed.is_query() { quote!(QueryEvent) } else { quote!(CallEvent) };
        let arms = self.events(typed).into_iter().map(|Event { case, reducer, fields, .. }| {
            let rest = Vec::from_iter(fields.into_iter().skip(1).map(|(name, _)| name));
            let typed = rest.iter().map(|name| match name.to_string().as_str() {
                "args" => quote!(#private::cloned(&#name)),
                "data" => quote!(#private::typed(#name)),
                "error" => quote!(#private::typed_error(#name)),
                _ => quote!(#name),
            });
            quote!(#private::#event::#case { #(#rest),* } => #action::#reducer(which, #(#typed),*))
        });
        quote!(|which, event| match event { #(#arms),* })
    }
}
