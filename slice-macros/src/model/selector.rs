//! The model of a selector: a `&self` method, rewritten as a function of any state that holds the
//! slice.

use super::action::generated_vis;
use super::context::Context;
use super::method::{Method, Receiver};
use super::types::{first_impl_trait, for_each_impl_trait, name_elided};
use super::types::{may_borrow, may_hide_a_lifetime};
use super::{Errors, Param, attrs, names, param};
use proc_macro2::TokenStream;
use syn::{CapturedParam, Ident, Lifetime, ReturnType, TypeParamBound, Visibility, parse_quote};

/// One function of the generated `CounterSelectors` type. It takes a `&__Root` in place of `&self`,
/// where `__Root` and `__Path` are parameters of that type.
pub struct Selector {
    pub method: Ident,
    pub name: Ident,
    pub attrs: TokenStream,
    pub vis: Visibility,
    pub generics: syn::Generics,
    pub root_lifetime: Lifetime,
    pub params: Vec<Param>,
    pub output: ReturnType,
}

impl Selector {
    /// Builds the model. Returns `None` if the method cannot be a selector.
    pub fn new(method: &Method, context: &Context, errors: &mut Errors) -> Option<Self> {
        let Context { runtime, owner, .. } = context;
        method.allow_options("a selector, since it takes `&self`", &[], errors);
        if !method.is_plain("a selector", errors) {
            return None;
        }
        let mut generics = method.sig.generics.clone();
        // The generated function has no `self`, so elision would not tie its result to the state.
        // The root's lifetime gets a name instead.
        let root_lifetime = match &method.receiver {
            Receiver::Shared(Some(named)) => named.clone(),
            _ => {
                generics.params.insert(0, parse_quote!('__root));
                parse_quote!('__root)
            }
        };
        let mut output = method.sig.output.clone();
        if let ReturnType::Type(_, ty) = &mut output {
            name_elided(ty, &root_lifetime);
            for_each_impl_trait(ty, capture_root);
            let has_rival = method.inputs().any(|input| may_borrow(&input.ty));
            if has_rival && may_hide_a_lifetime(ty) && first_impl_trait(ty).is_none() {
                // The type may hide a lifetime, as `Iter<T>` does, and with a second borrowed
                // parameter the compiler could not elide it. Inside `fn(&()) -> _` there is only
                // one candidate, and `Returns` sets that to the root's lifetime.
                **ty = parse_quote!(<fn(&()) -> #ty as #runtime::__private::Returns<#root_lifetime>>::Type);
            }
        }
        let name = &method.sig.ident;
        let docs = attrs::carried(&method.attrs, owner, || {
            format!("`{owner}::{name}`, on any state that holds a `{owner}`.")
        });
        Some(Self {
            method: name.clone(),
            name: names::reuse(name),
            attrs: TokenStream::from_iter([docs, attrs::of_the_call(&method.attrs)]),
            vis: generated_vis(&method.vis),
            generics,
            root_lifetime,
            params: param::passed(method),
            output,
        })
    }
}

/// Adapts the `use<..>` of a returned `impl Trait`. It has to list every type parameter in scope,
/// so it gains `__Root` and `__Path`. It may not list `'static`, which the block's lifetimes have
/// become.
fn capture_root(opaque: &mut syn::TypeImplTrait) {
    for bound in &mut opaque.bounds {
        if let TypeParamBound::PreciseCapture(capture) = bound {
            let kept = capture.params.iter().filter(|param| !matches!(param, CapturedParam::Lifetime(lifetime) if lifetime.ident == "static"));
            capture.params =
                kept.cloned().chain([parse_quote!(__Root), parse_quote!(__Path)]).collect();
        }
    }
}
