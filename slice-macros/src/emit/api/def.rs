//! Writes an endpoint's definition: the constant that tells the client how to call and cache it.
//!
//! The constant is in an impl block of the API's own type. The user's options are evaluated there,
//! so they may name `Self`.

use super::{Emitter, Event, Typed, pack};
use crate::model::api::{Api, Borrowed, ClientParam, Endpoint, Kind, Paging, Param, Tags};
use crate::model::{affixed, generated, located_at, reuse};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{Ident, Path, spanned::Spanned};

/// Makes a variable name for each argument. The user's own names are not used, since one of them
/// could hide a function that an option names.
fn bindings(endpoint: &Endpoint) -> Vec<Ident> {
    (0..endpoint.params.len()).map(|index| format_ident!("__argument{index}")).collect()
}

fn pattern(names: &[Ident]) -> TokenStream {
    pack(names.iter().map(|name| quote!(#name)))
}

/// Writes a call to a function that an option names. If the function has the wrong signature, the
/// error underlines that option.
fn call(function: &Path, arguments: TokenStream) -> TokenStream {
    let span = generated(function.span());
    let arguments = located_at(arguments, span);
    quote_spanned!(span=> #function(#arguments))
}

/// Writes the arguments of a method after `self`. The request's arguments come first, then `last`
/// if there is one, and the client goes in at the position where the method declares it.
fn with_client(
    passed: &[TokenStream],
    last: Option<TokenStream>,
    client: &Option<ClientParam>,
) -> TokenStream {
    let mut arguments = Vec::from_iter(passed.iter().cloned().chain(last));
    if let Some(client) = client {
        let lent = located_at(quote!(&__lender.client::<Self>().await), generated(client.span));
        arguments.insert(client.position.min(arguments.len()), lent);
    }
    quote!(#(#arguments),*)
}

impl Emitter<'_> {
    /// Writes the `QueryDef` or `MutationDef` constant of one endpoint.
    pub(super) fn def(&self, api: &Api, typed: &Typed) -> TokenStream {
        let (private, Typed { endpoint, signature, def, .. }) = (&self.private, typed);
        let Endpoint { name, .. } = endpoint;
        let names = bindings(endpoint);
        let args = pattern(&names);
        let passed = Vec::from_iter(
            endpoint.params.iter().zip(&names).map(|(param, name)| self.passed(param, name)),
        );
        let task = |future: TokenStream| {
            let boxed = format_ident!("{}", if api.is_local { "local_task" } else { "task" });
            let span = generated(name.span());
            let function = located_at(quote!(#private::#boxed), span);
            quote_spanned!(span=> #function(async move { #future }))
        };
        // An endpoint with a reported mistake is never called, since the call would add more
        // errors.
        let request = |page: Option<TokenStream>| {
            if !endpoint.is_sound {
                return quote!(::core::unreachable!());
            }
            let arguments = with_client(&passed, page, &endpoint.client);
            quote_spanned!(generated(name.span())=> Self::#name(&__api, #arguments).await)
        };
        let optional =
            |function: &Option<Path>, closure: &dyn Fn(&Path) -> TokenStream| match function {
                Some(function) if endpoint.is_sound => {
                    let closure = closure(function);
                    quote!(#private::Some(#closure))
                }
                _ => quote!(#private::None),
            };

        let tags = self.tags(endpoint, &names);
        let (ty, fields) = match &endpoint.kind {
            Kind::Query { updates, updates_client, paging, .. } => {
                let fetch = task(paging.as_ref().map_or_else(
                    || request(None),
                    |paging| self.paged(paging, &endpoint.value, &args, request),
                ));
                let updates = optional(updates, &|method| {
                    let arguments =
                        with_client(&passed, Some(quote!(__updates.open())), updates_client);
                    let stream = call(method, quote!(&__api, #arguments));
                    let stream = task(
                        quote!(#private::EffectResult::into_result(#stream.await).map_err(#private::Broken)),
                    );
                    quote!(|__api, __lender, #args, __updates| #stream)
                });
                let extras = self.extras(api, typed, &names);
                let fields = quote! {
                    extras: #extras,
                    by_args: |cache| #private::by_args(&cache.#name),
                    entries: |cache| &cache.#name,
                    entries_mut: |cache| &mut cache.#name,
                    fetch: |__api, __lender, #args, __load| #fetch,
                    provides: #tags,
                    updates: #updates,
                };
                (quote!(QueryDef), fields)
            }
            Kind::Mutation { optimistic, writes, .. } => {
                let send = task(request(None));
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
                    send: |__api, __lender, #args| #send,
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
        // A mutation that timed out may have reached the server. Its `retry_if` only judges the
        // endpoint's own errors, so timeouts are left out of its retries.
        let is_guarded = endpoint.retry_if.is_some() && !typed.is_query();
        let timeouts = is_guarded.then(|| quote!(retries_timeouts: false,));
        let in_line = typed.is_offline().then(|| quote!(waits_in_line: true,));
        let answer = self.answer(endpoint);
        quote! {
            const #def: &'static #private::#ty<#signature> = &#private::#ty {
                name: #text,
                action: #action,
                policy: || #private::Policy { #(#policy)* #timeouts #in_line ..#private::Policy::NONE },
                answer: #answer,
                #fields
            };
        }
    }

    /// Writes the expression that gives a stored argument to the method, borrowed if the method
    /// takes a reference.
    fn passed(&self, param: &Param, name: &Ident) -> TokenStream {
        let private = &self.private;
        match &param.borrowed {
            Some(Borrowed::Always(_)) => quote!(&#name),
            Some(Borrowed::Optional(ty)) => quote!(#private::lend::<#ty>(&#name)),
            None => quote!(#name),
        }
    }

    /// Writes the closure that the client asks about a failed request: whether to retry it, to
    /// invalidate its tags, or to treat it as offline. Without an option, only a retry is allowed.
    fn answer(&self, endpoint: &Endpoint) -> TokenStream {
        let private = &self.private;
        let (invalidate_if, offline_if) = match &endpoint.kind {
            Kind::Mutation { invalidate_if, offline_if, .. } => (invalidate_if, offline_if),
            Kind::Query { .. } => (&None, &None),
        };
        let [retry, invalidate, offline] =
            [(&endpoint.retry_if, true), (invalidate_if, false), (offline_if, false)].map(
                |(function, default)| {
                    function
                        .as_ref()
                        .map_or(quote!(#default), |function| call(function, quote!(__error)))
                },
            );
        quote! {
            |__error, __question| match __question {
                #private::Question::Retry => #retry,
                #private::Question::Invalidate => #invalidate,
                #private::Question::Offline => #offline,
            }
        }
    }

    /// Writes the `Extras` of a query, which hold the options `writes`, `placeholder` and
    /// `keep_equal`, and say whether its tags depend on its data.
    fn extras(&self, api: &Api, typed: &Typed, names: &[Ident]) -> TokenStream {
        let (private, Typed { endpoint, args, data, .. }) = (&self.private, typed);
        let (Api { checked, cache, .. }, mut fields) = (api, Vec::new());
        if let Kind::Query { writes, placeholder, keeps_equal, .. } = &endpoint.kind
            && endpoint.is_sound
        {
            let pattern = pattern(names);
            let bind = quote!(let #pattern = #private::borrowed::<#args>(__args););
            if let Some(function) = writes {
                let write = call(function, quote!(__writer, #(#names,)* __data));
                fields.push(quote!(writes: #private::Some(|__step, __args, __data| {
                    #bind
                    let __writer = &mut #private::writer::<#checked>(__step);
                    let __data = #private::borrowed::<#data>(&**__data);
                    #write
                })));
            }
            if let Some(function) = placeholder {
                let make = call(function, quote!(__cache, #(#names),*));
                fields.push(quote!(placeholder: #private::Some(|__cache, __args| {
                    #bind
                    let __cache = #private::borrowed::<#cache>(__cache);
                    #private::erased_data::<#data>(#make)
                })));
            }
            if matches!(endpoint.tags, Some(Tags::Function(_))) {
                fields.push(quote!(has_tags_from_data: true));
            }
            if *keeps_equal {
                fields.push(quote!(is_equal: #private::Some(#private::equals::<#data>)));
            }
        }
        quote!(#private::Extras { #(#fields,)* ..#private::Extras::NONE })
    }

    /// Writes the body of an infinite query's fetch, which has `Paging::load` call the method once
    /// for each page that is needed.
    fn paged(
        &self,
        paging: &Paging,
        value: &TokenStream,
        args: &TokenStream,
        request: impl Fn(Option<TokenStream>) -> TokenStream,
    ) -> TokenStream {
        let (private, Paging { first, max, param, .. }) = (&self.private, paging);
        let [next, previous] = [&paging.next, &paging.previous].map(|function| {
            function
                .as_ref()
                .map_or(quote!(#private::None), |function| call(function, quote!(__param, __page)))
        });
        let page = &param.stored;
        let max = max.as_ref().map_or(quote!(#private::usize::MAX), |max| quote!(#max));
        let request = request(Some(self.passed(param, &format_ident!("__param"))));
        quote! {
            let (__api, __lender, __args) = (&__api, &__lender, #args);
            #private::Paging::<#page, #value> { first: #first, next: |__param, __page| #next, previous: |__param, __page| #previous, max: #max }
                .load(__load, |__param| {
                    let #args = #private::Clone::clone(&__args);
                    async move { #request }
                })
                .await
        }
    }

    /// Writes the closure that gives a request's tags, from `provides` or `invalidates`.
    fn tags(&self, endpoint: &Endpoint, names: &[Ident]) -> TokenStream {
        let (private, args) = (&self.private, pattern(names));
        let tags = match &endpoint.tags {
            Some(Tags::Function(function)) if endpoint.is_sound => {
                call(function, quote!(#(#names,)* __data))
            }
            Some(Tags::Listed(list)) if endpoint.is_sound => {
                // The list may name any argument, so each is bound under the user's own name.
                let copies = endpoint.params.iter().zip(names).map(|(param, name)| {
                    let own = reuse(&param.name);
                    quote!(let #own = #private::Clone::clone(#name);)
                });
                let used = endpoint.params.iter().map(|param| &param.name);
                quote!({ #(#copies)* #(let _ = &#used;)* #list })
            }
            _ => return quote!(|_, _| #private::Vec::new()),
        };
        let span =
            generated(endpoint.tags.as_ref().map_or_else(proc_macro2::Span::call_site, Tags::span));
        let private = self.private_at(span);
        let collect = quote_spanned!(span=> #private::tags(#tags));
        quote!(|#args, __data| #collect)
    }

    /// Writes the closure that turns an event of the client's engine, whose values have their types
    /// erased, into the cache's typed action.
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
        let never_waits = (!typed.is_query() && !typed.is_offline())
            .then(|| quote!(_ => #private::never_waits(),));
        quote!(|which, event| match event { #(#arms,)* #never_waits })
    }
}
