//! A struct under `#[combine]`.

use super::action::VariantField;
use super::names::{self, Taken};
use super::options::{self, CombineFieldOptions, CombineOptions};
use super::types::{Scope, peel};
use super::{ActionEnum, Alias, Aliases, Errors, Lints, Params, Tag, Variant, attrs};
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Fields, Ident, ItemStruct, Type, parse_quote};

pub struct Combined {
    pub self_ty: Type,
    pub owner: Ident,
    pub params: Params,
    pub lints: Lints,
    /// A variant per child, and then `Own`.
    pub action: ActionEnum,
    pub fields_ident: Ident,
    pub children: Vec<Child>,
    /// With the `reducers` option: the struct as an `OwnReducers`.
    pub own: Option<TokenStream>,
    pub aliases: Vec<Alias>,
}

pub struct Child {
    pub field: Ident,
    pub accessor: Ident,
    pub variant: Ident,
    pub ty: TokenStream,
    /// `<Type as Slice>`.
    pub slice: TokenStream,
    pub prefix: Option<String>,
}

impl Combined {
    /// Takes the macro's attributes out of `item`. `None` if nothing can be generated.
    pub fn new(options: TokenStream, item: &mut ItemStruct, errors: &mut Errors) -> Option<Self> {
        let runtime = options::runtime_path(options.clone());
        let options: CombineOptions = options::parse(options, errors);
        let field_options: Vec<CombineFieldOptions> = item
            .fields
            .iter_mut()
            .map(|field| options::take(&mut field.attrs, &["combine"], errors))
            .collect();
        if let Fields::Unnamed(fields) = &item.fields {
            errors.at(fields, "name the fields, as in `struct App { counter: Counter }`; each name becomes a variant of the action");
            return None;
        }

        let owner = item.ident.clone();
        let (_, arguments, _) = item.generics.split_for_impl();
        let scope = Scope::new(&parse_quote!(#owner #arguments), &item.generics);
        let self_ty = &scope.self_ty;
        let mut params = Params::new(&item.generics, &scope);
        let mut lints = Lints::default();
        lints.collect(&item.attrs);

        let mut taken = Taken::new("variant");
        let reducers = options.reducers.is_present().then(|| options.reducers.span());
        if let Some(span) = reducers {
            taken.claim("Own", &Ident::new("reducers", span), errors);
        }
        let options_for_enum = options.for_enum();
        let action = options_for_enum.ident(&owner, "Action", errors);
        let aliases = Aliases::new(&runtime, &action);
        let implementing = |ty: &Type, name: TokenStream, check: &str, params: &mut Params| {
            if !params.appear_in(ty) {
                return aliases.checked(check, ty);
            }
            params.require(ty, name);
            quote!(#ty)
        };
        let (mut children, mut variants) = (Vec::new(), Vec::new());
        for (field, options) in item.fields.iter().zip(field_options) {
            lints.collect(&field.attrs);
            let Some(name) = field.ident.as_ref().filter(|_| is_mounted(field, &options, errors))
            else {
                continue;
            };
            let Some(variant) = names::variant(name, "", errors)
                .filter(|variant| taken.claim(&variant.to_string(), name, errors))
            else {
                continue;
            };
            let ty = scope.resolve(&field.ty);
            let ty = implementing(&ty, quote!(#runtime::Slice), "is_slice", &mut params);
            let slice = quote!(<#ty as #runtime::Slice>);
            let prefix = options.prefix.map(|prefix| prefix.0.clone());
            let docs = attrs::carried(&field.attrs, &owner, || {
                format!("An action for the field `{name}`.")
            });
            let passed = &options.attr;
            variants.push(holding(
                variant.clone(),
                quote!(#docs #(#passed)*),
                &slice,
                prefix.clone(),
                Some(&ty),
            ));
            children.push(Child {
                field: name.clone(),
                accessor: names::reuse(name),
                variant,
                ty,
                slice,
                prefix,
            });
        }
        let own = reducers.map(|span| {
            let ty = implementing(
                self_ty,
                quote!(#runtime::__private::OwnReducers),
                "has_reducers",
                &mut params,
            );
            let own = quote!(<#ty as #runtime::__private::OwnReducers>);
            let docs = quote!(#[doc = "An action of the reducers that see all the fields."]);
            variants.push(holding(
                Ident::new("Own", names::generated(span)),
                docs,
                &own,
                None,
                None,
            ));
            own
        });

        let mut action =
            ActionEnum::new(options_for_enum, action, &owner, None, &params, variants, errors);
        action.check_wire_types(&aliases);
        let fields_ident = names::affixed("", &owner, "Fields");
        Some(Self {
            self_ty: scope.self_ty,
            owner,
            params,
            lints,
            action,
            fields_ident,
            children,
            own,
            aliases: aliases.into_vec(),
        })
    }
}

/// A tuple variant that holds the action of `slice`.
fn holding(
    ident: Ident,
    attrs: TokenStream,
    slice: &TokenStream,
    prefix: Option<String>,
    field_type: Option<&TokenStream>,
) -> Variant {
    // Wholly at the field, which an error about the action then underlines.
    let ty = names::located_at(quote!(#slice::Action), ident.span());
    let slice = field_type.cloned();
    let field = VariantField { member: 0.into(), ty: ty.clone(), attrs: TokenStream::new() };
    Variant { ident, attrs, fields: vec![field], tag: Tag::Child { prefix, action: ty, slice } }
}

fn is_mounted(field: &syn::Field, options: &CombineFieldOptions, errors: &mut Errors) -> bool {
    if options.skip.is_present() {
        if let Some(prefix) = &options.prefix {
            errors.push(syn::Error::new(
                prefix.span(),
                "a skipped field has no actions to prefix; remove `prefix` or `skip`",
            ));
        }
        if let Some(attr) = options.attr.first() {
            errors.push(syn::Error::new(
                attr.span,
                "a skipped field has no variant; remove `attr` or `skip`",
            ));
        }
        return false;
    }
    let could_be_slice = matches!(peel(&field.ty), Type::Path(_) | Type::Macro(_));
    if !could_be_slice {
        errors.at(
            &field.ty,
            "this type is not a slice; a field of plain data takes `#[combine(skip)]`",
        );
    }
    could_be_slice
}
