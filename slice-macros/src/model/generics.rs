//! Keeps an item's generic parameters in a form from which generated items can take a subset.
//!
//! Every bound is moved to the `where` clause, so a parameter can be dropped apart from its bounds.

use super::types::{Scope, mentions};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{
    GenericArgument, GenericParam, PathArguments, TypeParamBound, WherePredicate, parse_quote,
};

/// The type and const parameters of an item, with their bounds. There are no lifetime parameters,
/// since [`Scope`] has replaced them with `'static`.
#[derive(Clone, Default)]
pub struct Params {
    params: Vec<GenericParam>,
    predicates: Vec<syn::PredicateType>,
    /// Each parameter that has a default, with that default.
    defaults: Vec<(Ident, TokenStream)>,
}

fn name(param: &GenericParam) -> &Ident {
    match param {
        GenericParam::Type(param) => &param.ident,
        GenericParam::Const(param) => &param.ident,
        GenericParam::Lifetime(param) => &param.lifetime.ident,
    }
}

fn default_of(param: &GenericParam) -> Option<TokenStream> {
    match param {
        GenericParam::Type(param) => Some(param.default.as_ref()?.1.to_token_stream()),
        GenericParam::Const(param) => Some(param.default.as_ref()?.1.to_token_stream()),
        GenericParam::Lifetime(_) => None,
    }
}

impl Params {
    pub fn new(generics: &syn::Generics, scope: &Scope) -> Self {
        let mut all = Self::default();
        let mut predicates: Vec<WherePredicate> = Vec::new();
        for param in &generics.params {
            all.defaults.extend(default_of(param).map(|value| (name(param).clone(), value)));
            match param {
                GenericParam::Type(syn::TypeParam { ident, bounds, .. }) => {
                    all.params.push(parse_quote!(#ident));
                    predicates.extend(syn::parse2(quote!(#ident: #bounds)));
                }
                GenericParam::Const(param) => all
                    .params
                    .push(GenericParam::Const(syn::ConstParam { default: None, ..param.clone() })),
                GenericParam::Lifetime(_) => {}
            }
        }
        predicates
            .extend(generics.where_clause.iter().flat_map(|clause| clause.predicates.clone()));
        for predicate in predicates {
            match scope.resolve(&predicate) {
                WherePredicate::Type(predicate) if !predicate.bounds.is_empty() => {
                    all.predicates.push(predicate)
                }
                _ => {}
            }
        }
        all
    }

    pub fn is_empty(&self) -> bool {
        self.params.is_empty()
    }

    pub fn names(&self) -> impl Iterator<Item = &Ident> {
        self.params.iter().map(name)
    }

    /// Whether `tokens` mention any of these parameters.
    pub fn appear_in(&self, tokens: impl ToTokens) -> bool {
        !self.is_empty()
            && mentions(tokens.into_token_stream(), &|ident| self.names().any(|name| name == ident))
    }

    /// Adds a bound from a method's `where` clause, if it mentions one of these parameters.
    pub fn add(&mut self, predicate: syn::PredicateType) {
        if self.appear_in(&predicate) {
            self.predicates.push(predicate);
        }
    }

    pub fn require(&mut self, ty: impl ToTokens, bound: TokenStream) {
        if let Ok(WherePredicate::Type(predicate)) = syn::parse2(quote!(#ty: #bound)) {
            self.predicates.push(predicate);
        }
    }

    /// Returns the parameters that are not in `other`. All the bounds are kept.
    pub fn without(&self, other: &Self) -> Self {
        let params = self.params.iter().filter(|param| !other.params.contains(param));
        Self { params: params.cloned().collect(), ..self.clone() }
    }

    /// Returns the parameters that `tokens` mention, with the bounds that mention no other
    /// parameter.
    pub fn used_by(&self, tokens: &TokenStream) -> Self {
        let params = self
            .params
            .iter()
            .filter(|param| mentions(tokens.clone(), &|ident| ident == name(param)));
        let mut used = Self { params: params.cloned().collect(), ..Self::default() };
        let unused = self.without(&used);
        // Only the last parameters of a type can have defaults.
        let defaults = self.defaults.iter().rev().filter(|(name, _)| !unused.appear_in(name));
        used.defaults =
            defaults.take_while(|(_, value)| !unused.appear_in(value)).cloned().collect();
        for predicate in
            self.predicates.iter().filter(|predicate| !unused.appear_in(&predicate.bounded_ty))
        {
            let bounds = predicate
                .bounds
                .iter()
                .filter_map(|bound| unused.remove_from(bound.clone()))
                .collect();
            used.predicates.push(syn::PredicateType { bounds, ..predicate.clone() });
        }
        used
    }

    /// Rewrites `bound` so that it mentions none of these parameters, or returns `None` if that
    /// cannot be done. `Iterator<Item = U>` becomes `Iterator`, which still gives `T::Item` its
    /// meaning. `Into<U>` means nothing without `U`.
    fn remove_from(&self, mut bound: TypeParamBound) -> Option<TypeParamBound> {
        if let TypeParamBound::Trait(bound) = &mut bound
            && let Some(PathArguments::AngleBracketed(list)) =
                bound.path.segments.last_mut().map(|last| &mut last.arguments)
        {
            let is_binding = |argument: &GenericArgument| {
                matches!(argument, GenericArgument::AssocType(_) | GenericArgument::Constraint(_))
            };
            list.args = list
                .args
                .iter()
                .filter(|argument| !(is_binding(argument) && self.appear_in(argument)))
                .cloned()
                .collect();
        }
        (!self.appear_in(&bound)).then_some(bound)
    }

    /// Writes the parameters for an impl or a function: `T, const N: usize,`.
    pub fn declare(&self) -> TokenStream {
        let params = &self.params;
        quote!(#(#params,)*)
    }

    /// Writes the parameters with their defaults, for the declaration of a type:
    /// `T = u8, const N: usize,`.
    pub fn declare_type(&self) -> TokenStream {
        let declared = self.params.iter().map(|param| {
            match self.defaults.iter().find(|(owner, _)| owner == name(param)) {
                Some((_, value)) => quote!(#param = #value,),
                None => quote!(#param,),
            }
        });
        declared.collect()
    }

    /// Writes the parameters as arguments: `T, N,`.
    pub fn arguments(&self) -> TokenStream {
        let names = self.names();
        quote!(#(#names,)*)
    }

    /// The user's bounds, each followed by a comma.
    pub fn bounds(&self) -> TokenStream {
        let predicates = &self.predicates;
        quote!(#(#predicates,)*)
    }

    /// Writes the user's bounds, and a `'static` bound for each type parameter.
    pub fn static_bounds(&self) -> TokenStream {
        let types =
            self.params.iter().filter(|param| matches!(param, GenericParam::Type(_))).map(name);
        let bounds = self.bounds();
        quote!(#bounds #(#types: 'static,)*)
    }
}
