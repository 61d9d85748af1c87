//! A parameter with `#[api(client)]`, through which a method is lent the client.

use super::options::ParamOptions;
use crate::model::{Errors, options};
use proc_macro2::Span;
use syn::{FnArg, Ident, ImplItemFn, spanned::Spanned};

#[derive(Clone)]
pub struct ClientParam {
    pub method: Ident,
    /// Among the parameters after `self`.
    pub position: usize,
    /// That of its type.
    pub span: Span,
}

impl ClientParam {
    /// Takes the attribute off the parameters of `method`.
    pub(super) fn take(method: &mut ImplItemFn, errors: &mut Errors) -> Option<Self> {
        let mut found = None;
        let inputs = method.sig.inputs.iter_mut().filter_map(|input| match input {
            FnArg::Typed(input) => Some(input),
            FnArg::Receiver(_) => None,
        });
        for (position, input) in inputs.enumerate() {
            let given: ParamOptions = options::take(&mut input.attrs, &["api"], errors);
            if given.client.is_present() && found.is_some() {
                errors.push(syn::Error::new(
                    given.client.span(),
                    "a method is lent the client once; remove this parameter",
                ));
            } else if given.client.is_present() {
                let method = method.sig.ident.clone();
                found = Some(Self { method, position, span: input.ty.span() });
            }
        }
        found
    }
}
