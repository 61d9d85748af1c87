use super::method::Method;
use super::names::Case;
use super::{Aliases, Params, attrs};
use proc_macro2::TokenStream;
use syn::{Ident, Path, Type};

/// What the model of one method needs to know of its block.
pub struct Context<'a> {
    pub runtime: &'a Path,
    pub self_ty: &'a Type,
    pub case: Case,
    pub params: &'a Params,
    pub aliases: &'a Aliases,
    pub owner: &'a Ident,
    pub name: &'a str,
    pub methods: &'a [Method],
}

impl<'a> Context<'a> {
    pub fn method(&self, name: &Ident) -> Option<&'a Method> {
        self.methods.iter().find(|method| method.sig.ident == *name)
    }

    pub fn type_string(&self, method: &Method) -> String {
        let case = method
            .options
            .rename
            .as_ref()
            .map_or_else(|| self.case.apply(&method.sig.ident), |name| name.0.clone());
        format!("{}/{case}", self.name)
    }

    pub fn docs(&self, method: &Method) -> TokenStream {
        attrs::carried(&method.attrs, self.owner, || format!("`{}`", self.type_string(method)))
    }
}
