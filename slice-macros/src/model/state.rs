//! The model of a struct under `#[slice]`, which gets a selector for each field and perhaps
//! `Default`.

use super::action::generated_vis;
use super::options::{self, BlockOptions, StateFieldOptions, StateOptions};
use super::types::mentions;
use super::{Errors, Lints, attrs, names};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Expr, Ident, ItemStruct, Member, Type, Visibility};

pub struct State {
    pub ident: Ident,
    pub generics: syn::Generics,
    pub lints: Lints,
    pub fields: Vec<StateField>,
    pub implements_default: bool,
}

pub struct StateField {
    pub member: Member,
    pub ty: Type,
    pub is_generic: bool,
    pub initial: Option<Expr>,
    pub selector: Option<FieldSelector>,
}

pub struct FieldSelector {
    pub name: Ident,
    pub vis: Visibility,
    pub attrs: TokenStream,
}

impl State {
    /// Takes the macro's attributes out of `item`.
    pub fn new(options: TokenStream, item: &mut ItemStruct, errors: &mut Errors) -> Self {
        check_options(options, errors);
        let mut lints = Lints::default();
        lints.collect(&item.attrs);
        let members = Vec::from_iter(item.fields.members());
        let fields = item.fields.iter_mut().zip(members).map(|(field, member)| {
            lints.collect(&field.attrs);
            let options: StateFieldOptions = options::take(&mut field.attrs, &["slice"], errors);
            let name = if options.skip.is_present() { None } else { field.ident.as_ref() };
            if name.is_none() && options.vis.is_some() {
                errors.at(&*field, "`vis` is for a field's selector, and a skipped or unnamed field has none; remove it");
            }
            let selector = name.map(|name| FieldSelector {
                name: names::affixed("select_", name, ""),
                vis: generated_vis(options.vis.as_ref().unwrap_or(&field.vis)),
                attrs: attrs::carried(&field.attrs, &item.ident, || format!("Borrows the field `{name}`.")),
            });
            let is_generic = mentions(field.ty.to_token_stream(), &|ident| item.generics.type_params().any(|param| param.ident == *ident) || item.generics.const_params().any(|param| param.ident == *ident));
            StateField { member, ty: field.ty.clone(), is_generic, initial: options.initial.map(Into::into), selector }
        });
        let fields: Vec<_> = fields.collect();

        let initial = fields.iter().find_map(|field| field.initial.as_ref());
        let derives_default = item.attrs.iter().any(|attr| {
            attr.path().is_ident("derive")
                && mentions(attr.to_token_stream(), &|ident| ident == "Default")
        });
        if derives_default && let Some(value) = initial {
            errors.at(
                value,
                "`initial` generates `Default`; remove `Default` from the struct's `derive`",
            );
        }
        Self {
            ident: item.ident.clone(),
            generics: item.generics.clone(),
            lints,
            implements_default: initial.is_some() && !derives_default,
            fields,
        }
    }
}

/// Checks the options on a struct. If they would be valid on an impl block, the error says to move
/// them there.
fn check_options(tokens: TokenStream, errors: &mut Errors) {
    let (mut here, mut on_a_block) = (Errors::default(), Errors::default());
    let _: StateOptions = options::parse(tokens.clone(), &mut here);
    let _: BlockOptions = options::parse(tokens.clone(), &mut on_a_block);
    if here.count() > 0 && on_a_block.count() == 0 {
        errors.at(tokens, "on a struct, `#[slice]` takes only `crate`; move the other options to the `#[slice]` on its impl block");
    } else {
        let _: StateOptions = options::parse(tokens, errors);
    }
}
