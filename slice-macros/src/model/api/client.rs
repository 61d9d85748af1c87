//! Finds the parameter with `#[api(client)]`, through which a method borrows the query client.

use super::options::ParamOptions;
use crate::model::{Errors, options};
use proc_macro2::Span;
use syn::{FnArg, Ident, ImplItemFn, spanned::Spanned};

#[derive(Clone)]
pub struct ClientParam {
    pub method: Ident,
    /// The parameter's index among those after `self`.
    pub position: usize,
    /// The span of the parameter's type, which errors about it underline.
    pub span: Span,
}

impl ClientParam {
    /// Removes `#[api(..)]` from the parameters of `method`, and returns the one that takes the
    /// client.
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
