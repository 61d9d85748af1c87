//! The model of a parameter with `#[slice(read)]`, which borrows another slice and is not in the
//! action.

use super::Errors;
use super::context::Context;
use super::method::Method;
use super::options::ParamOptions;
use super::types::{first_impl_trait, last_segment, peel, type_arguments};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::Type;

pub struct Read {
    /// The parameter's index among those after `self`.
    pub position: usize,
    pub slice: TokenStream,
    pub is_optional: bool,
    /// The method's name as `Slice::method`, for the error that a missing slice causes at run time.
    pub method: String,
}

pub fn of(method: &Method, context: &Context, errors: &mut Errors) -> Vec<Read> {
    let mut reads = Vec::new();
    for (position, (input, options)) in method.inputs().zip(&method.param_options).enumerate() {
        if !options.read.is_present() {
            continue;
        }
        if has_wire_option(options) {
            let problem = "a `read` parameter is not in the action; remove its other options";
            errors.push(syn::Error::new(options.read.span(), problem));
        }
        let optional = last_segment(&input.ty)
            .filter(|last| last.ident == "Option")
            .and_then(|last| type_arguments(last).first().copied());
        let Some(slice) = borrowed(optional.unwrap_or(&input.ty)) else {
            errors.at(&input.ty, "a `read` parameter borrows another slice, which it cannot change or keep; write `&Slice`, or `Option<&Slice>` if it may be absent");
            continue;
        };
        let slice = match context.params.appear_in(slice) {
            true => slice.to_token_stream(),
            false => context.aliases.checked("is_readable", slice),
        };
        let method = format!("{}::{}", context.owner, method.sig.ident);
        reads.push(Read { position, slice, is_optional: optional.is_some(), method });
    }
    reads
}

fn has_wire_option(options: &ParamOptions) -> bool {
    // There is no `..`, so that a new option has to be placed here. `allow_options` has refused those
    // of a thunk.
    let ParamOptions {
        rename,
        default,
        meta,
        attr,
        read: _,
        dependency: _,
        provided: _,
        select: _,
        of_api: _,
    } = options;
    rename.is_some() || default.is_present() || meta.is_present() || !attr.is_empty()
}

/// Returns the `T` of a `&T`, unless the reference is `mut` or `'static`, or has an `impl Trait`.
fn borrowed(ty: &Type) -> Option<&Type> {
    let Type::Reference(reference) = peel(ty) else { return None };
    let is_static = reference.lifetime.as_ref().is_some_and(|lifetime| lifetime.ident == "static");
    let is_plain = reference.mutability.is_none() && !is_static && first_impl_trait(ty).is_none();
    is_plain.then_some(&reference.elem)
}
