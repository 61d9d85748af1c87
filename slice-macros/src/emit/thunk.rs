//! Writes a thunk's constructor, which packs its arguments and its options into the runtime's
//! `Job`.

use super::{Emitter, locals, nested, tupled};
use crate::model::{Block, Concurrency, ConditionInput, Conversion, Param, Role, Thunk, generated};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

impl Thunk {
    /// Applies `map` to each parameter whose role is `wanted`, in the order of the signature.
    fn each(
        &self,
        wanted: fn(Role) -> bool,
        map: impl Fn(&Param, Role) -> TokenStream,
    ) -> Vec<TokenStream> {
        self.params
            .iter()
            .filter(|(_, role)| wanted(*role))
            .map(|(param, role)| map(param, *role))
            .collect()
    }
}

fn name(param: &Param, _: Role) -> TokenStream {
    param.name.to_token_stream()
}

fn stored(param: &Param, _: Role) -> TokenStream {
    param.stored.clone()
}

impl Emitter<'_> {
    pub(super) fn thunk(&self, block: &Block, thunk: &Thunk) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let Thunk { method, type_string, output, arguments: argument_type, .. } = thunk;
        let (self_ty, captured) = (&block.self_ty, block.params.arguments());
        // Gives the type, the pattern and the value of the parameters that have one role, each as a
        // tuple.
        let from_caller = |wanted| {
            let values = thunk.each(wanted, |param, _| self.to_stored(param, &param.name));
            [thunk.each(wanted, stored), thunk.each(wanted, name), values]
                .map(|items| tupled(&items))
        };
        let [given_type, given_names, given] = from_caller(|role| role == Role::Argument);
        let [dependency_type, dependency_names, dependencies] =
            from_caller(|role| role == Role::Dependency);
        // The parameters that the store supplies: the thunk's own context, and then a list of the
        // other contexts and the provided values.
        let supplied = |plain: fn(&Param, Role) -> TokenStream,
                        provided: &dyn Fn(TokenStream) -> TokenStream| {
            let own = tupled(&thunk.each(|role| role == Role::OwnContext, plain));
            let others = thunk.each(
                |role| matches!(role, Role::OtherContext | Role::Provided),
                |param, role| match role {
                    Role::Provided => provided(plain(param, role)),
                    _ => plain(param, role),
                },
            );
            let others = nested(others.into_iter());
            quote!((#own, #others))
        };
        let supplied_type = supplied(stored, &|ty| quote!(#private::Provided<#ty>));
        let supplied_names = supplied(name, &|name| quote!(#private::Provided(#name)));
        let read_type =
            nested(thunk.reads.iter().map(|slice| quote!(#private::SliceReader<#slice>)));
        let readers = locals("r", thunk.reads.len());
        let read_names = nested(readers.iter());

        let types = quote!(#self_ty, #given_type, #argument_type, #dependency_type, #supplied_type, #read_type);
        // `use<..>` has to list every type parameter, and an `impl Trait` parameter has no name to
        // list. A constructor that has one promises `'static` instead.
        let converts =
            thunk.params.iter().any(|(it, _)| !matches!(it.conversion, Conversion::None));
        let outlives = if converts { quote!('static) } else { quote!(use<#captured>) };
        let future = quote!(impl #private::Future<Output = #output> + #outlives);
        let result = quote!(#runtime::effects::Thunk<#private::Itself<#self_ty>, #private::Job<#types, #future>>);
        let signature = self.signature(block, &thunk.constructor, true, result);

        let argument_names = tupled(&thunk.each(Role::is_recorded, name));
        let arguments = tupled(&thunk.each(Role::is_recorded, |param, role| {
            match (role, &param.options.select) {
                (Role::Selected(reader), Some(path)) => {
                    self.selected(block, param, path, reader.map(|index| &readers[index]))
                }
                _ => name(param, role),
            }
        }));
        let passed = thunk.params.iter().map(|(param, _)| self.to_argument(param, &param.name));
        let [pending, fulfilled, rejected] = [0, 1, 2].map(|index| &thunk.variants[index]);
        let condition = thunk.condition.as_ref().map_or(quote!(|_, _, _| true), |condition| {
            let method = &condition.method;
            let inputs = condition.inputs.iter().map(|input| match input {
                ConditionInput::Argument(name) => name,
                ConditionInput::Slice(index) => &readers[*index],
            });
            let call = quote_spanned!(generated(method.span())=> <#self_ty>::#method(__slice, #(#inputs),*));
            let body = condition.inputs.iter().fold(call, |body, input| match input {
                ConditionInput::Argument(_) => body,
                ConditionInput::Slice(index) => {
                    let reader = &readers[*index];
                    quote!(#reader.read(|#reader| #body))
                }
            });
            quote_spanned!(generated(method.span())=> |__slice, #argument_names, #read_names| #body)
        });
        let abort_on = self.abort_on(thunk);
        let mut action = quote! {
            match __stage {
                #private::Stage::Pending => Self::#pending { meta: __meta },
                #private::Stage::Fulfilled(__value) => Self::#fulfilled { value: __value, meta: __meta },
                #private::Stage::Rejected(__error) => Self::#rejected { error: __error, meta: __meta },
            }
        };
        if block.is_combined {
            action = quote!(<#self_ty as #runtime::Accepts<Self, #private::AtOwn>>::wrap_action(#action));
        }
        let concurrency = match thunk.concurrency {
            Concurrency::Overlapping => quote!(Overlapping),
            Concurrency::Latest => quote!(Latest),
            Concurrency::First => quote!(First),
        };
        let key = thunk.per_argument.map_or(quote!(#private::None), |span| {
            let private = self.private_at(span);
            quote_spanned!(generated(span)=> #private::Some(#private::argument_key::<#argument_type>))
        });
        quote! {
            #signature {
                #private::thunk(#private::Job::<#types, _> {
                    given: #given,
                    dependencies: #dependencies,
                    arguments: |#given_names, __slice, #read_names| #arguments,
                    start: |#argument_names, #dependency_names, #supplied_names| async move { let __output: #output = <#self_ty>::#method(#(#passed),*).await; __output },
                    action: |__stage, __meta| #action,
                    condition: #condition,
                    name: #type_string,
                    concurrency: #private::Concurrency::#concurrency,
                    key: #key,
                    abort_on: #abort_on,
                })
            }
        }
    }

    /// Writes the value of a parameter that has `select`. It comes from another slice if there is a
    /// `reader`, and otherwise from the thunk's own.
    fn selected(
        &self,
        block: &Block,
        param: &Param,
        path: &syn::Path,
        reader: Option<&syn::Ident>,
    ) -> TokenStream {
        let (span, self_ty, method) =
            (generated(path.span()), &block.self_ty, path.segments.last());
        let (private, stored) = (self.private_at(span), &param.stored);
        let value = match reader {
            Some(reader) => {
                quote_spanned!(span=> #reader.read(|__slice| #private::select_detached(__slice, #path)))
            }
            None => quote_spanned!(span=> #private::select_detached(__slice, <#self_ty>::#method)),
        };
        quote_spanned!(span=> { let __value: #stored = #value; __value })
    }

    /// Writes the optional closure that says whether an action matches the thunk's `abort_on`
    /// patterns.
    fn abort_on(&self, thunk: &Thunk) -> TokenStream {
        let private = &self.private;
        let tests = thunk.abort_on.iter().map(|arm| {
            let (pattern, bindings, guard) = (&arm.pattern, &arm.bindings, arm.guard.iter().map(|guard| &guard.condition));
            quote!((match __action.get::<_, Self>() { #private::Some(#pattern) #(if #guard)* => { #(let _ = #bindings;)* true } _ => false }))
        });
        if thunk.abort_on.is_empty() {
            quote!(#private::None)
        } else {
            quote!(#private::Some(|__action| #(#tests)||*))
        }
    }
}
