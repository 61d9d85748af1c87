//! Writes `WireAction`, `Serialize` and `Deserialize` for an action enum that has the `serde`
//! option.

use super::action::match_self;
use super::{Emitter, locals, nested, tupled};
use crate::model::{ActionEnum, Argument, Combined, Stage, Tag, Variant, Wire, generated};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Ident, spanned::Spanned};

impl Emitter<'_> {
    pub(super) fn wire(&self, action: &ActionEnum) -> TokenStream {
        let (private, ActionEnum { slice, aliases, .. }) = (&self.private, action);
        let types = action.variants.iter().filter_map(|variant| variant.type_strings().first());
        let names = quote!(#private::slice_names(#slice, &[#(#aliases),*], &[#(#types),*]));
        self.wire_with_check(action, &names, quote!(), quote!())
    }

    /// Writes the impls for a combined type's action, with a compile-time check that no two
    /// children answer to the same action type.
    pub(super) fn combined_wire(&self, combined: &Combined) -> TokenStream {
        let Self { runtime, private, lints } = self;
        let action = &combined.action;
        let has_serde =
            |variant: &&Variant| !matches!(variant.tag, Tag::Child { has_serde: false, .. });
        let groups = action.variants.iter().filter(has_serde).filter_map(|variant| {
            let Tag::Child { prefix, action, .. } = &variant.tag else { return None };
            let prefix = prefix.as_ref().map(|prefix| format!("{prefix}/")).unwrap_or_default();
            Some(quote!((#prefix, <#action as #runtime::wire::WireAction>::NAMES)))
        });
        let clashes = action.variants.iter().filter(has_serde).enumerate().map(|(index, variant)| {
            let child = combined.children.iter().find(|child| child.variant.as_ref() == Some(&variant.ident));
            let noun = if combined.is_enum { "variant" } else { "field" };
            let message = match child.map(|child| &child.field) {
                Some(field) => format!("`{field}` answers to the same action types as an earlier {noun}; write `#[combine(prefix = \"{field}\")]` on it"),
                None => "the struct's own reducers answer to the same action types as a field; give their block another `name`, or the field a `prefix`".to_owned(),
            };
            let span = generated(variant.ident.span());
            let private = self.private_at(span);
            quote_spanned!(span=> #index => #private::panic!(#message),)
        });
        let ty = action.ty();
        let check = quote!(match #private::first_clash(<#ty as #runtime::wire::WireAction>::NAMES) { #(#clashes)* _ => {} });
        let names = quote!(#private::names_group(&[#(#groups),*]));
        // A `const` item cannot name generic parameters. So a generic type is checked inside its
        // methods, when the compiler instantiates them.
        if action.params.is_empty() {
            self.wire_with_check(action, &names, quote!(#lints const _: () = #check;), quote!())
        } else {
            self.wire_with_check(action, &names, quote!(), quote!(const { #check };))
        }
    }

    /// Writes the three impls. `item_check` goes beside them, and `inline_check` inside their
    /// methods.
    fn wire_with_check(
        &self,
        action: &ActionEnum,
        names: &TokenStream,
        item_check: TokenStream,
        inline_check: TokenStream,
    ) -> TokenStream {
        if !action.serde {
            return TokenStream::new();
        }
        let Self { runtime, private, .. } = self;
        let (ty, params, serde) = (action.ty(), &action.params, quote!(#private::serde));
        let bounds = TokenStream::from_iter(
            action.variants.iter().map(|variant| self.bounds(action, variant)),
        );
        let aliases = &action.aliases;
        let wire = self.implement(params, quote!(), quote!(#runtime::wire::WireAction), &ty);
        let serialize = self.implement(params, quote!(), quote!(#serde::Serialize), &ty);
        let deserialize =
            self.implement(params, quote!('__de,), quote!(#serde::Deserialize<'__de>), &ty);
        let write = match_self(action, |variant| self.write(variant));
        let reads = action.variants.iter().map(|variant| self.read(variant));
        quote! {
            #item_check

            #wire #bounds {
                const NAMES: #runtime::wire::Names = #names;
                const ALIASES: &'static [&'static #private::str] = &[#(#aliases),*];

                fn write<__W: #serde::Serializer>(&self, __out: #runtime::wire::Outgoing<__W>) -> #private::Result<__W::Ok, __W::Error> {
                    #inline_check
                    #write
                }

                fn read<'__de, __R: #serde::de::MapAccess<'__de>>(__type: &#private::str, __in: &mut #runtime::wire::Incoming<__R>) -> #private::Option<#private::Result<Self, __R::Error>> {
                    #inline_check
                    #(#reads)*
                    #private::None
                }
            }

            #serialize #bounds {
                fn serialize<__W: #serde::Serializer>(&self, __out: __W) -> #private::Result<__W::Ok, __W::Error> {
                    #runtime::wire::serialize(self, __out)
                }
            }

            #deserialize #bounds {
                fn deserialize<__R: #serde::Deserializer<'__de>>(__in: __R) -> #private::Result<Self, __R::Error> {
                    #runtime::wire::deserialize(__in)
                }
            }
        }
    }

    /// Writes the serde bounds for the variant's generic payloads. A concrete payload needs none,
    /// since its alias has checked it.
    fn bounds(&self, action: &ActionEnum, variant: &Variant) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let serde = quote!(#private::serde::Serialize + #private::serde::de::DeserializeOwned);
        match &variant.tag {
            Tag::Child { action: child, has_serde: true, .. } if action.params.appear_in(child) => {
                quote!(#child: #runtime::wire::WireAction,)
            }
            Tag::Child { .. } => quote!(),
            Tag::Case(wire) => {
                let generic =
                    wire.arguments.iter().filter(|argument| action.params.appear_in(&argument.ty));
                let arguments = generic.map(|Argument { ty, has_default, .. }| {
                    let default = has_default.then(|| quote!(+ #private::Default));
                    quote!(#ty: #serde #default,)
                });
                let outcome = match &wire.outcome {
                    Some(outcome) if wire.outcome_is_generic => quote!(#outcome: #serde,),
                    _ => quote!(),
                };
                quote!(#(#arguments)* #outcome)
            }
        }
    }

    /// Returns the type and the expression that an argument is serialised as. An argument that has
    /// extra names or a custom format goes in a wrapper.
    fn written(&self, argument: &Argument, value: &Ident) -> (TokenStream, TokenStream) {
        let (private, Argument { ty, names, .. }) = (&self.private, argument);
        if let Some(way) = &argument.written_as {
            (quote!(#private::As<#way, &#ty>), quote!(#private::As(#value, #private::PhantomData)))
        } else if names.is_empty() {
            (quote!(&#ty), quote!(#value))
        } else {
            (quote!(#private::Named<'_, &#ty>), quote!(#private::Named(&[#(#names),*], #value)))
        }
    }

    /// Writes the `match` arm that serialises one variant.
    fn write(&self, variant: &Variant) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let (pattern, fields) = variant.bind("a");
        let wire = match &variant.tag {
            Tag::Child { has_serde: false, .. } => {
                return quote!(#pattern => #private::refuse_to_write(__out));
            }
            Tag::Child { action, .. } => {
                return quote!(#pattern => <#action as #runtime::wire::WireAction>::write(__a0, __out));
            }
            Tag::Case(wire) => wire,
        };
        let values =
            if wire.stage.is_some() { locals("b", wire.arguments.len()) } else { fields.clone() };
        let [payload, meta] = [false, true].map(|in_meta| {
            let part = Part::new(wire, &values, in_meta);
            let keys = part.keys();
            let (types, values): (Vec<_>, Vec<_>) =
                part.0.iter().map(|(argument, value)| self.written(argument, value)).unzip();
            let (types, list) = (nested(types.into_iter()), nested(values.into_iter()));
            let arg = (in_meta && wire.stage.is_some()).then(|| quote!("arg",));
            quote!(#private::Fields::<#types>(&[#arg #keys], #list))
        });
        let Some(stage) = wire.stage else {
            return quote!(#pattern => #private::write_case(__out, #payload, #meta));
        };
        let (run, arguments, outcome) = (fields.last(), tupled(&values), &wire.outcome);
        let end = match stage {
            Stage::Pending => quote!(pending(__out)),
            Stage::Fulfilled => quote!(fulfilled::<_, #outcome>(__out, __a0)),
            Stage::Rejected => {
                let form = self.error_form(outcome);
                quote!(rejected(__out, __a0, #form))
            }
        };
        quote!(#pattern => { let #arguments = #run.args(); #private::WrittenRun { meta: #run, arg: #payload, entries: #meta }.#end })
    }

    /// Writes a statement that reads this variant and returns it, if `__type` is one of its type
    /// strings.
    fn read(&self, variant: &Variant) -> TokenStream {
        let private = &self.private;
        let (built, fields) = variant.bind("a");
        let wire = match &variant.tag {
            Tag::Child { has_serde: false, .. } => return TokenStream::new(),
            Tag::Child { prefix, action, .. } => {
                return self.read_child(&variant.ident, action, prefix.as_deref());
            }
            Tag::Case(wire) => wire,
        };
        let values =
            if wire.stage.is_some() { locals("b", wire.arguments.len()) } else { fields.clone() };
        let parts = [false, true].map(|in_meta| Part::new(wire, &values, in_meta));
        let (keys, lists) =
            (parts.each_ref().map(Part::keys), parts.each_ref().map(|part| part.patterns(private)));
        let types = parts.each_ref().map(|part| {
            nested(part.0.iter().map(|(Argument { ty, has_default, written_as, .. }, _)| {
                match (has_default, written_as) {
                    (true, _) => quote!(#private::Defaulted<#ty>),
                    (false, None) => quote!(#private::Required<#ty>),
                    (false, Some(way)) => quote!(#private::Required<#private::As<#way, #ty>>),
                }
            }))
        });
        let (arguments, outcome) = (tupled(&values), &wire.outcome);
        let run = quote!(#private::read_run::<_, #(#types,)* _>(__in, #(&[#keys],)* |(#(#lists),*)| #arguments));
        let result = match wire.stage {
            None if fields.is_empty() => quote!(#private::Ok(#built)),
            None => {
                quote!(#private::read_case::<_, #(#types),*>(__in, #(&[#keys]),*).map(|(#(#lists),*)| #built))
            }
            Some(Stage::Pending) => quote!(#run.map(|__a0| #built)),
            Some(Stage::Fulfilled) => {
                quote!(__in.payload::<#outcome>().and_then(|__a0| #run.map(|__a1| #built)))
            }
            Some(Stage::Rejected) => {
                let form = self.error_form(outcome);
                quote!(#run.and_then(|mut __a1| #private::read_error(__in, &mut __a1, #form).map(|__a0| #built)))
            }
        };
        let names = &wire.names;
        quote!(if #(__type == #names)||* { return #private::Some(#result); })
    }

    /// Writes a statement that lets a child's action try to read `__type`, with the child's prefix
    /// removed.
    fn read_child(
        &self,
        variant: &Ident,
        action: &TokenStream,
        prefix: Option<&str>,
    ) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let read = quote! {
            if let #private::Some(__result) = <#action as #runtime::wire::WireAction>::read(__type, __in) {
                return #private::Some(__result.map(Self::#variant));
            }
        };
        match prefix {
            Some(prefix) => {
                quote!(if let #private::Some(__type) = #private::strip_segment(__type, #prefix) { #read })
            }
            None => read,
        }
    }

    /// Writes the expression that picks how a thunk's error is serialised, by whether its type has
    /// serde.
    fn error_form(&self, error: &Option<TokenStream>) -> TokenStream {
        let (span, private) = (generated(error.span()), self.private_at(error.span()));
        quote_spanned!(span=> { use #private::{WithSerde as _, WithoutSerde as _}; (&#private::FormOf::<#error>::NEW).form() })
    }
}

/// The arguments that are in the payload, or those that are in the `meta`, with their variables.
struct Part<'a>(Vec<(&'a Argument, &'a Ident)>);

impl<'a> Part<'a> {
    fn new(wire: &'a Wire, values: &'a [Ident], in_meta: bool) -> Self {
        Self(
            wire.arguments
                .iter()
                .zip(values)
                .filter(|(argument, _)| argument.in_meta == in_meta)
                .collect(),
        )
    }

    fn keys(&self) -> TokenStream {
        let keys = self.0.iter().map(|(argument, _)| &argument.key);
        quote!(#(#keys),*)
    }

    /// Writes the pattern that binds these variables to the values that were read.
    fn patterns(&self, private: &TokenStream) -> TokenStream {
        nested(self.0.iter().map(|(argument, value)| match argument.written_as {
            Some(_) => quote!(#private::As(#value, _)),
            None => quote!(#value),
        }))
    }
}
