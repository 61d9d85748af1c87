//! Gives each method's model the facts of its impl block, and derives type strings and docs from
//! them.

use super::method::Method;
use super::names::Case;
use super::{Aliases, Errors, Params, attrs, options};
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
    /// The slice's name, and then its aliases.
    pub names: &'a [String],
    pub has_serde: bool,
    pub methods: &'a [Method],
}

impl<'a> Context<'a> {
    pub fn method(&self, name: &Ident) -> Option<&'a Method> {
        self.methods.iter().find(|method| method.sig.ident == *name)
    }

    /// Returns the type strings that the method's action is read under: each name of the slice with
    /// each name of the method. The first is the one that is written.
    pub fn type_strings(&self, method: &Method, errors: &mut Errors) -> Vec<String> {
        let rename = method.options.rename.as_ref();
        let case = rename.map_or_else(|| self.case.apply(&method.sig.ident), |name| name.0.clone());
        let mut cases = options::with_aliases(case, &method.options.alias, errors);
        if rename.is_none() {
            cases.extend(self.case.unmarked(&method.sig.ident).filter(|old| !cases.contains(old)));
        }
        self.names
            .iter()
            .flat_map(|name| cases.iter().map(move |case| format!("{name}/{case}")))
            .collect()
    }

    pub fn type_string(&self, method: &Method) -> String {
        self.type_strings(method, &mut Errors::default()).swap_remove(0)
    }

    /// Returns the docs and the `attr` attributes for the method's variant that has this
    /// `type_string`.
    pub fn variant_attrs(&self, method: &Method, type_string: &str) -> TokenStream {
        let (docs, passed) = (self.docs(method, type_string), &method.options.attr);
        quote::quote!(#docs #(#passed)*)
    }

    /// Returns the method's docs, followed by a line that names the `type_string`.
    pub fn docs(&self, method: &Method, type_string: &str) -> TokenStream {
        let line = format!(" Action type: `{type_string}`.");
        let carried = attrs::carried(&method.attrs, self.owner, String::new);
        let gap = (!carried.is_empty()).then(|| quote::quote!(#[doc = ""]));
        quote::quote!(#carried #gap #[doc = #line])
    }
}
