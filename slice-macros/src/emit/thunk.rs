//! The constructor of a thunk.

use super::{Emitter, nested, tupled};
use crate::model::{Block, Concurrency, Param, Role, Thunk, generated};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};

impl Thunk {
    fn params_in(&self, role: Role) -> Vec<&Param> {
        self.params.iter().filter(|(_, own)| *own == role).map(|(param, _)| param).collect()
    }
}

fn each<T>(params: &[&Param], map: impl Fn(&Param) -> T) -> Vec<T> {
    params.iter().copied().map(map).collect()
}

impl Emitter<'_> {
    pub(super) fn thunk(&self, block: &Block, thunk: &Thunk) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let Thunk { method, type_string, output, .. } = thunk;
        let (self_ty, captured) = (&block.self_ty, block.params.arguments());
        let [arguments, dependencies, own, others] =
            [Role::Argument, Role::Dependency, Role::OwnContext, Role::OtherContext]
                .map(|role| thunk.params_in(role));
        let name = |param: &Param| param.name.to_token_stream();
        let stored_type = |param: &Param| param.stored.clone();
        let contexts = |map: &dyn Fn(&Param) -> TokenStream| {
            let (own, others) = (tupled(&each(&own, map)), nested(each(&others, map).into_iter()));
            quote!((#own, #others))
        };

        let (argument_type, dependency_type, context_type) =
            (&thunk.arguments, tupled(&each(&dependencies, stored_type)), contexts(&stored_type));
        let future = quote!(impl #private::Future<Output = #output> + use<#captured>);
        let result = quote!(#runtime::effects::Thunk<#private::Itself<#self_ty>, #private::Job<#self_ty, #argument_type, #dependency_type, #context_type, #future>>);
        let signature = self.signature(block, &thunk.constructor, true, result);

        let [argument_values, dependency_values] = [&arguments, &dependencies]
            .map(|params| tupled(&each(params, |param| self.to_stored(param, &param.name))));
        let (argument_names, dependency_names, context_names) =
            (tupled(&each(&arguments, name)), tupled(&each(&dependencies, name)), contexts(&name));
        let passed = thunk.params.iter().map(|(param, _)| self.to_argument(param, &param.name));
        let [pending, fulfilled, rejected] = [0, 1, 2].map(|index| &thunk.variants[index]);
        let condition = thunk.condition.as_ref().map_or(quote!(|_, _| true), |condition| {
            let (method, arguments) = (&condition.method, &condition.arguments);
            quote_spanned!(generated(method.span())=> |__slice, #argument_names| <#self_ty>::#method(__slice, #(#arguments),*))
        });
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
                #private::thunk(#private::Job::<#self_ty, #argument_type, #dependency_type, #context_type, _> {
                    arguments: #argument_values,
                    dependencies: #dependency_values,
                    start: |#argument_names, #dependency_names, #context_names| async move { let __output: #output = <#self_ty>::#method(#(#passed),*).await; __output },
                    action: |__stage, __meta| match __stage {
                        #private::Stage::Pending => Self::#pending { meta: __meta },
                        #private::Stage::Fulfilled(__value) => Self::#fulfilled { value: __value, meta: __meta },
                        #private::Stage::Rejected(__error) => Self::#rejected { error: __error, meta: __meta },
                    },
                    condition: #condition,
                    name: #type_string,
                    concurrency: #private::Concurrency::#concurrency,
                    key: #key,
                })
            }
        }
    }
}
