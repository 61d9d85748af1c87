//! What all methods have in common before their role is known: options, receiver and signature.

use super::Errors;
use super::options::{self, MethodOptions, ParamOptions};
use super::types::{Scope, last_segment, mentions, peel};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{
    Attribute, FnArg, GenericParam, ImplItemFn, Lifetime, PatType, ReceiverKind, Safety, Signature,
    Type, TypeParamBound, Visibility, WherePredicate,
};

pub struct Method {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    /// The signature, with `Self` and the block's lifetimes replaced so that it means the same
    /// outside the impl block.
    pub sig: Signature,
    pub receiver: Receiver,
    pub options: MethodOptions,
    pub param_options: Vec<ParamOptions>,
    /// The method's `#[on(..)]` attributes, which make it a reaction.
    pub on: Vec<Attribute>,
    /// An option could not be read, so the method's role is a guess.
    pub has_bad_option: bool,
}

pub enum Receiver {
    None,
    Shared(Option<Lifetime>),
    Exclusive,
    /// By value, or through a smart pointer.
    Other(TokenStream),
}

/// The attributes that hold a method's options. Under both macros that is `#[slice(..)]`, but
/// `#[combine(..)]` is an easy slip, so it is accepted too.
const ATTRIBUTES: &[&str] = &["slice", "combine"];

impl Method {
    /// Builds the model, and takes the macro's attributes off `method` and its parameters.
    pub fn take(method: &mut ImplItemFn, scope: &Scope, errors: &mut Errors) -> Self {
        let before = errors.count();
        let options = options::take(&mut method.attrs, ATTRIBUTES, errors);
        let on = method.attrs.extract_if(.., |attr| attr.path().is_ident("on")).collect();
        let typed = method.sig.inputs.iter_mut().filter_map(|input| match input {
            FnArg::Typed(param) => Some(param),
            FnArg::Receiver(_) => None,
        });
        let param_options =
            typed.map(|param| options::take(&mut param.attrs, ATTRIBUTES, errors)).collect();
        Self {
            attrs: method.attrs.clone(),
            vis: method.vis.clone(),
            sig: resolve(&method.sig, scope),
            receiver: receiver(&method.sig, scope),
            options,
            param_options,
            on,
            has_bad_option: errors.count() > before,
        }
    }

    pub fn inputs(&self) -> impl Iterator<Item = &PatType> {
        self.sig.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(param) => Some(param),
            FnArg::Receiver(_) => None,
        })
    }

    /// Returns the bounds in the method's `where` clause that the whole slice has to meet.
    ///
    /// A slice may be sent any of its actions, so it needs all the bounds of its reducers and
    /// reactions. A thunk's bounds are checked on its constructor instead. The exception is `Clone`
    /// or `ToOwned` on a borrowed argument, without which the action enum could not name the owned
    /// type.
    pub fn bounds_for_the_slice(&self) -> Vec<syn::PredicateType> {
        let is_own = |name: &syn::Ident| {
            self.sig.generics.lifetimes().any(|own| own.lifetime.ident == *name)
        };
        let borrows = |ty: &Type| {
            self.inputs().any(
                |input| matches!(peel(&input.ty), Type::Reference(borrow) if *borrow.elem == *ty),
            )
        };
        let is_clone = |bound: &TypeParamBound| {
            mentions(bound.to_token_stream(), &|name| name == "Clone" || name == "ToOwned")
        };
        let predicates =
            self.sig.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        let needed = predicates.filter_map(|predicate| match (predicate, &self.receiver) {
            _ if self.options.skip.is_present()
                || mentions(predicate.to_token_stream(), &is_own) =>
            {
                None
            }
            _ if self.sig.generics.type_params().next().is_some() => None,
            (WherePredicate::Type(predicate), Receiver::Exclusive) => Some(predicate.clone()),
            (WherePredicate::Type(predicate), _)
                if self.options.thunk.is_present() && borrows(&predicate.bounded_ty) =>
            {
                let bounds =
                    predicate.bounds.iter().filter(|bound| is_clone(bound)).cloned().collect();
                Some(syn::PredicateType { bounds, ..predicate.clone() })
            }
            _ => None,
        });
        needed.collect()
    }

    /// The options of any method that has an action.
    pub const ACTION_OPTIONS: [&str; 5] = ["rename", "alias", "attr", "default", "meta"];

    /// Reports each option that was given and is not `allowed` for a method of this role.
    pub fn allow_options(&self, role: &str, allowed: &[&str], errors: &mut Errors) {
        let flag = |flag: &darling::util::Flag| flag.is_present().then(|| flag.span());
        let MethodOptions {
            skip,
            rename,
            alias,
            attr,
            prepare,
            no_rollback,
            thunk,
            concurrency,
            per_argument,
            condition,
            abort_on,
        } = &self.options;
        let mut given: Vec<(&str, Option<Span>, &str)> = vec![
            ("skip", flag(skip), "a method"),
            ("rename", rename.as_ref().map(|name| name.span()), "a reducer or a thunk"),
            ("alias", alias.first().map(|name| name.span()), "a reducer or a thunk"),
            ("attr", attr.first().map(|attr| attr.span), "a reducer or a thunk"),
            ("prepare", prepare.as_ref().map(|name| name.span()), "a reducer"),
            ("no_rollback", flag(no_rollback), "a reducer that returns a `Result`"),
            ("thunk", flag(thunk), "an `async fn` without `self`"),
            ("concurrency", concurrency.as_ref().map(|value| value.span()), "a thunk"),
            (
                "per_argument",
                flag(per_argument),
                "a thunk with `concurrency = \"latest\"` or `\"first\"`",
            ),
            ("condition", condition.as_ref().map(|name| name.span()), "a thunk"),
            ("abort_on", abort_on.first().map(|pattern| pattern.0.path.span()), "a thunk"),
            ("on", self.on.first().map(|on| on.path().span()), "a `&mut self` method"),
        ];
        for ParamOptions {
            rename,
            dependency,
            provided,
            read,
            select,
            default,
            meta,
            attr,
            of_api: _,
        } in &self.param_options
        {
            given.push(("rename", rename.as_ref().map(|key| key.span()), "a reducer or a thunk"));
            given.push(("dependency", flag(dependency), "a parameter of a thunk"));
            given.push(("provided", flag(provided), "a parameter of a thunk"));
            given.push(("read", flag(read), "a parameter of a reducer or a reaction"));
            given.push(("select", select.as_ref().map(Spanned::span), "a parameter of a thunk"));
            given.push(("default", flag(default), "a parameter of a reducer or a thunk"));
            given.push(("meta", flag(meta), "a parameter of a reducer or a thunk"));
            given.push(("attr", attr.first().map(|attr| attr.span), "a reducer or a thunk"));
        }
        for (name, span, owner) in given {
            if let Some(span) = span
                && !allowed.contains(&name)
            {
                errors.push(syn::Error::new(
                    span,
                    format!("`{name}` is for {owner}, and this is {role}; remove it"),
                ));
            }
        }
    }

    /// Returns whether generated code can simply call the method. If it is `unsafe`, or `async`
    /// without being a thunk, this reports that.
    pub fn is_plain(&self, role: &str, errors: &mut Errors) -> bool {
        if let Some(token) = self.sig.asyncness
            && !self.options.thunk.is_present()
        {
            let advice = "for async work write a thunk, `#[slice(thunk)] async fn name(arguments)` without `self`, or mark the method `#[slice(skip)]`";
            errors.at(token, format!("{role} cannot be `async`; {advice}"));
        } else if let Safety::Unsafe(token) = self.sig.safety {
            errors
                .at(token, format!("{role} cannot be `unsafe`; mark the method `#[slice(skip)]`"));
        } else {
            return true;
        }
        false
    }

    /// Returns whether the method has no type or const parameter. If it has one, this reports it.
    pub fn is_concrete(&self, role: &str, errors: &mut Errors) -> bool {
        let generic = self
            .sig
            .generics
            .params
            .iter()
            .find(|param| !matches!(param, GenericParam::Lifetime(_)));
        if let Some(param) = generic {
            let advice = "use a concrete type, move the parameter to the impl block, or mark the method `#[slice(skip)]`";
            errors.at(
                param,
                format!("{role} cannot be generic, since its action has one type; {advice}"),
            );
        }
        generic.is_none()
    }
}

/// Rewrites a signature for use outside the impl block. Each type is rewritten separately, since
/// the receiver and the parameters' patterns must stay as they are.
fn resolve(sig: &Signature, scope: &Scope) -> Signature {
    let mut sig = sig.clone();
    let mut where_clause = sig.generics.where_clause.as_ref().map(|clause| scope.resolve(clause));
    // A bound `Self: Slice` is dropped. It holds anyway, and under it the compiler would no longer
    // see which type `Self::Action` is.
    for predicate in where_clause.iter_mut().flat_map(|clause| &mut clause.predicates) {
        if let WherePredicate::Type(predicate) = predicate
            && predicate.bounded_ty == scope.self_ty
        {
            let is_slice = |bound: &TypeParamBound| matches!(bound, TypeParamBound::Trait(bound) if bound.path.segments.last().is_some_and(|last| last.ident == "Slice"));
            predicate.bounds =
                predicate.bounds.iter().filter(|bound| !is_slice(bound)).cloned().collect();
        }
    }
    sig.generics = syn::Generics { where_clause, ..scope.resolve(&sig.generics) };
    sig.output = scope.resolve(&sig.output);
    for input in &mut sig.inputs {
        if let FnArg::Typed(param) = input {
            param.ty = scope.resolve(&param.ty);
        }
    }
    sig
}

fn receiver(sig: &Signature, scope: &Scope) -> Receiver {
    let Some(receiver) = sig.receiver() else {
        return Receiver::None;
    };
    let name = |ty: &Type| last_segment(ty).map(|last| last.ident.clone());
    let is_self = |ty: &Type| name(&scope.resolve(ty)) == name(&scope.self_ty);
    let reference = match &receiver.kind {
        ReceiverKind::Reference(_, lifetime, mutability) => Some((lifetime, mutability)),
        ReceiverKind::Typed(_, ty) => match peel(ty) {
            Type::Reference(reference) if is_self(&reference.elem) => {
                Some((&reference.lifetime, &reference.mutability))
            }
            _ => None,
        },
        _ => None,
    };
    match reference {
        Some((_, Some(_))) => Receiver::Exclusive,
        Some((lifetime, None)) => Receiver::Shared(
            lifetime.as_ref().filter(|named| named.ident != "_").map(|named| scope.resolve(named)),
        ),
        None => Receiver::Other(receiver.to_token_stream()),
    }
}
