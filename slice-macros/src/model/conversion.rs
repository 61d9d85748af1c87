//! Finds the concrete type that an action stores for an `impl Trait` parameter.

use super::types::{first_impl_trait, last_segment, peel, type_arguments};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{GenericArgument, PathArguments, PathSegment, Type, TypeParamBound, parse_quote};

/// How a constructor turns its argument into a value of the concrete type.
#[derive(Clone)]
pub enum Conversion {
    None,
    /// `impl Into<T>`.
    Into,
    /// `impl IntoIterator<Item = T>` or a `Vec`, with the conversion of each item.
    Collect(Box<Conversion>),
    Option(Box<Conversion>),
}

/// Returns the conversion for `ty`, and the concrete type that it gives. If `ty` has an
/// `impl Trait` that cannot be converted, the error holds those tokens.
pub fn of(ty: &Type, private: &TokenStream) -> Result<(Conversion, Type), TokenStream> {
    let Some(unsupported) = first_impl_trait(ty) else { return Ok((Conversion::None, ty.clone())) };
    if let Some(target) = bound(ty, "Into").and_then(|into| type_arguments(into).first().copied()) {
        return match first_impl_trait(target) {
            None => Ok((Conversion::Into, target.clone())),
            Some(inner) => Err(inner.to_token_stream()),
        };
    }
    let inside = |name: &str| {
        type_arguments(last_segment(ty).filter(|last| last.ident == name)?).first().copied()
    };
    if let Some(item) = bound(ty, "IntoIterator").and_then(item_type).or_else(|| inside("Vec")) {
        let (each, item) = of(item, private)?;
        return Ok((Conversion::Collect(Box::new(each)), parse_quote!(#private::Vec<#item>)));
    }
    if let Some(inner) = inside("Option") {
        let (each, inner) = of(inner, private)?;
        return Ok((Conversion::Option(Box::new(each)), parse_quote!(#private::Option<#inner>)));
    }
    Err(unsupported.to_token_stream())
}

/// Returns the bound called `name`, if `ty` is an `impl Trait` that has one.
fn bound<'a>(ty: &'a Type, name: &str) -> Option<&'a PathSegment> {
    let Type::ImplTrait(opaque) = peel(ty) else { return None };
    opaque.bounds.iter().find_map(|bound| match bound {
        TypeParamBound::Trait(bound) => {
            bound.path.segments.last().filter(|last| last.ident == name)
        }
        _ => None,
    })
}

fn item_type(iterator: &PathSegment) -> Option<&Type> {
    let PathArguments::AngleBracketed(arguments) = &iterator.arguments else { return None };
    arguments.args.iter().find_map(|argument| match argument {
        GenericArgument::AssocType(assoc) if assoc.ident == "Item" => Some(&assoc.ty),
        _ => None,
    })
}
