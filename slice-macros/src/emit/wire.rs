//! `WireAction`, `Serialize` and `Deserialize`.

use super::action::match_self;
use super::{Emitter, locals, nested};
use crate::model::{ActionEnum, Combined, Stage, Tag, Variant, generated};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

impl Variant {
    fn wire_types(&self) -> Vec<&TokenStream> {
        self.fields.iter().map(|field| &field.wire_ty).collect()
    }
}

impl Emitter<'_> {
    pub(super) fn wire(&self, action: &ActionEnum) -> TokenStream {
        let (runtime, slice) = (self.runtime, &action.slice);
        self.wire_with_check(
            action,
            &quote!(#runtime::wire::Names::one(#slice)),
            quote!(),
            quote!(),
        )
    }

    pub(super) fn combined_wire(&self, combined: &Combined) -> TokenStream {
        let Self { runtime, private, lints } = self;
        let action = &combined.action;
        let groups = action.variants.iter().map(|variant| {
            let prefix = match &variant.tag {
                Tag::Child(Some(prefix)) => format!("{prefix}/"),
                _ => String::new(),
            };
            let ty = variant.wire_types();
            quote!((#prefix, <#(#ty)* as #runtime::wire::WireAction>::NAMES))
        });
        let clashes = action.variants.iter().enumerate().map(|(index, variant)| {
            let message = match combined.children.get(index).map(|child| &child.field) {
                Some(field) => format!("`{field}` answers to the same action types as an earlier field; write `#[combine(prefix = \"{field}\")]` on it"),
                None => "the struct's own reducers answer to the same action types as a field; give their block another `name`, or the field a `prefix`".to_owned(),
            };
            let span = generated(variant.ident.span());
            let private = self.private_at(span);
            quote_spanned!(span=> #index => #private::panic!(#message),)
        });
        let ty = action.ty();
        let check = quote!(match #private::first_clash(<#ty as #runtime::wire::WireAction>::NAMES) { #(#clashes)* _ => {} });
        let names = quote!(#private::names_group(&[#(#groups),*]));
        // The names of a generic struct are known only once it is used.
        match action.params.is_empty() {
            true => {
                self.wire_with_check(action, &names, quote!(#lints const _: () = #check;), quote!())
            }
            false => self.wire_with_check(action, &names, quote!(), quote!(const { #check };)),
        }
    }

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
        let bounds = TokenStream::from_iter(action.variants.iter().flat_map(|variant| {
            let bound = match variant.tag {
                Tag::Child(_) => quote!(#runtime::wire::WireAction),
                _ => quote!(#serde::Serialize + #serde::de::DeserializeOwned),
            };
            variant
                .wire_types()
                .into_iter()
                .filter(|ty| params.appear_in(ty))
                .map(move |ty| quote!(#ty: #bound,))
        }));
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

    fn write(&self, variant: &Variant) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let ((pattern, values), types) = (variant.bind("a"), variant.wire_types());
        let body = match (&variant.tag, &variant.fields[..]) {
            (Tag::Child(_), _) => {
                quote!(<#(#types)* as #runtime::wire::WireAction>::write(__a0, __out))
            }
            (Tag::Stage(_, stage, keys), _) => {
                let (write, format) = (stage_function("write", *stage), self.argument_format(keys));
                quote!(#private::#write::<_, #(#types),*>(__out, #format, #(#values),*))
            }
            (_, []) => quote!(__out.without_payload()),
            (_, [_]) => quote!(__out.payload::<#(#types)*>(__a0)),
            (_, fields) => {
                let (keys, values) = (fields.iter().map(|field| &field.key), nested(values.iter()));
                let types = nested(types.iter().map(|ty| quote!(&#ty)));
                quote!(#private::write_fields::<_, #types>(__out, &[#(#keys),*], #values))
            }
        };
        quote!(#pattern => #body)
    }

    /// A statement that returns if `__type` is this variant's.
    fn read(&self, variant: &Variant) -> TokenStream {
        let private = &self.private;
        let ((built, values), types) = (variant.bind("a"), variant.wire_types());
        let (text, result) = match (&variant.tag, &variant.fields[..]) {
            (Tag::Child(prefix), _) => return self.read_child(variant, prefix.as_deref()),
            (Tag::Stage(text, stage, keys), _) => {
                let (read, format) = (stage_function("read", *stage), self.argument_format(keys));
                (
                    text,
                    quote!(#private::#read::<_, _, #(#types),*>(__in, #format, |#(#values),*| #built)),
                )
            }
            (Tag::Case(text), []) => (text, quote!(#private::Ok(#built))),
            (Tag::Case(text), [_]) => {
                (text, quote!(__in.payload::<#(#types)*>().map(|__a0| #built)))
            }
            (Tag::Case(text), fields) => {
                let (keys, values) = (fields.iter().map(|field| &field.key), nested(values.iter()));
                let types = nested(types.iter());
                (
                    text,
                    quote!(#private::read_fields::<_, #types>(__in, &[#(#keys),*]).map(|#values| #built)),
                )
            }
        };
        quote!(if __type == #text { return #private::Some(#result); })
    }

    fn read_child(&self, variant: &Variant, prefix: Option<&str>) -> TokenStream {
        let Self { runtime, private, .. } = self;
        let (ident, ty) = (&variant.ident, variant.wire_types());
        let read = quote! {
            if let #private::Some(__result) = <#(#ty)* as #runtime::wire::WireAction>::read(__type, __in) {
                return #private::Some(__result.map(Self::#ident));
            }
        };
        match prefix {
            Some(prefix) => {
                quote!(if let #private::Some(__type) = #private::strip_segment(__type, #prefix) { #read })
            }
            None => read,
        }
    }

    /// How a thunk's arguments go into `meta.arg`: as a payload would.
    fn argument_format(&self, keys: &[String]) -> TokenStream {
        let private = &self.private;
        if keys.len() < 2 {
            return quote!(#private::ArgumentFormat::plain());
        }
        let values = locals("b", keys.len());
        let list = nested(values.iter());
        quote! {
            #private::ArgumentFormat {
                write: |(#(#values),*)| #private::fields_to_json(&[#(#keys),*], #list),
                read: |__json| #private::fields_from_json(&[#(#keys),*], __json).map(|#list| (#(#values),*)),
            }
        }
    }
}

fn stage_function(verb: &str, stage: Stage) -> syn::Ident {
    format_ident!("{verb}_{}", stage.name().to_lowercase())
}
