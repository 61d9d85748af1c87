//! Inspects the user's types, and rewrites them so that they mean the same outside the impl block.

use proc_macro2::{Group, Ident, Spacing, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Lifetime, Type};

/// Looks through parentheses, and the invisible group around a `$ty` of `macro_rules!`.
pub fn peel(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => peel(&group.elem),
        Type::Paren(paren) => peel(&paren.elem),
        other => other,
    }
}

pub fn last_segment(ty: &Type) -> Option<&syn::PathSegment> {
    match peel(ty) {
        Type::Path(path) if path.qself.is_none() => path.path.segments.last(),
        _ => None,
    }
}

/// The type arguments of a path's last segment.
pub fn type_arguments(segment: &syn::PathSegment) -> Vec<&Type> {
    let syn::PathArguments::AngleBracketed(list) = &segment.arguments else {
        return Vec::new();
    };
    let types = list.args.iter().filter_map(|argument| match argument {
        syn::GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.collect()
}

/// The return type, unless it is absent or `()`.
pub fn returned(output: &syn::ReturnType) -> Option<&Type> {
    match output {
        syn::ReturnType::Type(_, ty) if !matches!(peel(ty), Type::Tuple(unit) if unit.elems.is_empty()) => {
            Some(ty)
        }
        _ => None,
    }
}

/// Whether any identifier in `tokens`, at any depth, passes the test `name`.
pub fn mentions(tokens: TokenStream, name: &dyn Fn(&Ident) -> bool) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => name(&ident),
        TokenTree::Group(group) => mentions(group.stream(), name),
        _ => false,
    })
}

/// An identifier that [`rewrite`] offers for replacement, with what the tokens beside it say about
/// it.
pub struct Site<'a> {
    pub ident: &'a Ident,
    pub is_lifetime: bool,
    /// Whether `::` follows it.
    pub starts_path: bool,
}

/// Replaces identifiers, inside macro calls too.
pub fn rewrite(tokens: TokenStream, replace: &dyn Fn(Site) -> Option<TokenStream>) -> TokenStream {
    let tokens = Vec::from_iter(tokens);
    let is_joint = |index: usize, symbol: char| matches!(tokens.get(index), Some(TokenTree::Punct(punct)) if punct.as_char() == symbol && punct.spacing() == Spacing::Joint);
    let rewritten = tokens.iter().enumerate().map(|(index, token)| match token {
        TokenTree::Ident(ident) => {
            let site = Site {
                ident,
                is_lifetime: is_joint(index.wrapping_sub(1), '\''),
                starts_path: is_joint(index + 1, ':'),
            };
            replace(site).unwrap_or_else(|| token.to_token_stream())
        }
        TokenTree::Group(group) => {
            let mut rewritten = Group::new(group.delimiter(), rewrite(group.stream(), replace));
            rewritten.set_span(group.span());
            rewritten.into_token_stream()
        }
        other => other.to_token_stream(),
    });
    rewritten.collect()
}

/// What `Self` and the item's lifetime parameters stand for outside the item. A slice has to be
/// `'static`, so each of those lifetimes is `'static`.
pub struct Scope {
    pub self_ty: Type,
    lifetimes: Vec<Ident>,
}

impl Scope {
    pub fn new(self_ty: &Type, generics: &syn::Generics) -> Self {
        let lifetimes = generics.lifetimes().map(|param| param.lifetime.ident.clone()).collect();
        let mut scope = Self { self_ty: self_ty.clone(), lifetimes };
        scope.self_ty = scope.resolve(self_ty);
        name_elided(&mut scope.self_ty, &syn::parse_quote!('static));
        scope
    }

    /// Returns `node` with `Self` and the item's lifetimes replaced, so that it can be used outside
    /// the item.
    pub fn resolve<T: ToTokens + syn::parse::Parse + Clone>(&self, node: &T) -> T {
        let is_special = |ident: &Ident| ident == "Self" || self.lifetimes.contains(ident);
        if !mentions(node.to_token_stream(), &is_special) {
            return node.clone();
        }
        let self_ty = &self.self_ty;
        let tokens = rewrite(node.to_token_stream(), &|site| match site {
            Site { is_lifetime: true, ident, .. } => self
                .lifetimes
                .contains(ident)
                .then(|| Ident::new("static", ident.span()).into_token_stream()),
            Site { ident, .. } if ident != "Self" => None,
            Site { starts_path: true, .. } => Some(quote!(<#self_ty>)),
            _ => Some(quote!(#self_ty)),
        });
        syn::parse2(tokens).unwrap_or_else(|_| node.clone())
    }
}

/// Calls a function on each lifetime that belongs to the enclosing method, and skips those inside
/// `fn(&T)` or `Fn(&T)`. The function gets the lifetime, or `None` if it is elided, and the tokens
/// to underline for it.
struct Lifetimes<F>(F);

impl<F: FnMut(&mut Option<Lifetime>, TokenStream)> VisitMut for Lifetimes<F> {
    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        let tokens = reference.to_token_stream();
        (self.0)(&mut reference.lifetime, tokens);
        self.visit_type_mut(&mut reference.elem);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        let mut visited = Some(lifetime.clone());
        (self.0)(&mut visited, lifetime.to_token_stream());
        *lifetime = visited.unwrap_or_else(|| lifetime.clone());
    }

    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}

    fn visit_parenthesized_generic_arguments_mut(
        &mut self,
        _: &mut syn::ParenthesizedGenericArguments,
    ) {
    }

    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
}

fn is_elided(lifetime: Option<&Lifetime>) -> bool {
    lifetime.is_none_or(|lifetime| lifetime.ident == "_")
}

/// Puts `name` in place of each elided lifetime in `ty`.
pub fn name_elided(ty: &mut Type, name: &Lifetime) {
    let mut visitor = Lifetimes(|lifetime: &mut Option<Lifetime>, _| {
        if is_elided(lifetime.as_ref()) {
            *lifetime = Some(name.clone());
        }
    });
    visitor.visit_type_mut(ty);
}

fn is_declared(lifetime: &Lifetime, method: &syn::Generics) -> bool {
    method.lifetimes().any(|param| param.lifetime == *lifetime)
}

/// Returns `ty` with `'_` in place of the method's own lifetimes, for code in which those are not
/// declared.
pub fn without_lifetimes(ty: &Type, method: &syn::Generics) -> Type {
    let mut ty = ty.clone();
    let mut visitor = Lifetimes(|lifetime: &mut Option<Lifetime>, _| {
        if let Some(named) = lifetime.as_mut().filter(|named| is_declared(named, method)) {
            *named = Lifetime::new("'_", named.span());
        }
    });
    visitor.visit_type_mut(&mut ty);
    ty
}

/// The first part of `ty` that borrows from the method's caller.
pub fn first_borrow(ty: &Type, method: &syn::Generics) -> Option<TokenStream> {
    let mut found = None;
    let mut visitor = Lifetimes(|lifetime: &mut Option<Lifetime>, tokens| {
        if is_elided(lifetime.as_ref())
            || lifetime.as_ref().is_some_and(|named| is_declared(named, method))
        {
            found.get_or_insert(tokens);
        }
    });
    visitor.visit_type_mut(&mut ty.clone());
    found
}

/// Calls `visit` on each outermost part of `ty` that might hide a lifetime, as `Cow<str>` does.
/// That is any macro, and any path other than the well-known types that have none.
pub fn for_each_opaque(ty: &mut Type, visit: impl FnMut(&mut Type)) {
    const PLAIN: &str = "bool char str f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize \
        String Vec Option Result Box Rc Arc";

    struct Visitor<F>(F);
    impl<F: FnMut(&mut Type)> VisitMut for Visitor<F> {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            let is_plain =
                |last: &syn::PathSegment| PLAIN.split(' ').any(|name| last.ident == name);
            match ty {
                Type::Path(path) if !path.path.segments.last().is_some_and(is_plain) => self.0(ty),
                Type::Macro(_) => self.0(ty),
                // A lifetime that is elided inside one of these belongs to that type, and not to
                // the method.
                Type::FnPtr(_) | Type::TraitObject(_) => {}
                _ => visit_mut::visit_type_mut(self, ty),
            }
        }

        fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
    }
    Visitor(visit).visit_type_mut(ty);
}

pub fn may_hide_a_lifetime(ty: &Type) -> bool {
    let mut is_found = false;
    for_each_opaque(&mut ty.clone(), |_| is_found = true);
    is_found
}

/// Whether `ty` has a lifetime, or could have one.
pub fn may_borrow(ty: &Type) -> bool {
    let mut has_lifetime = false;
    Lifetimes(|_: &mut Option<Lifetime>, _| has_lifetime = true).visit_type_mut(&mut ty.clone());
    has_lifetime || may_hide_a_lifetime(ty)
}

/// Calls `visit` on each `impl Trait` in `ty`.
pub fn for_each_impl_trait(ty: &mut Type, visit: impl FnMut(&mut syn::TypeImplTrait)) {
    struct Visitor<F>(F);
    impl<F: FnMut(&mut syn::TypeImplTrait)> VisitMut for Visitor<F> {
        fn visit_type_impl_trait_mut(&mut self, node: &mut syn::TypeImplTrait) {
            (self.0)(node);
            visit_mut::visit_type_impl_trait_mut(self, node);
        }
    }
    Visitor(visit).visit_type_mut(ty);
}

pub fn first_impl_trait(ty: &Type) -> Option<TokenStream> {
    let mut found = None;
    for_each_impl_trait(&mut ty.clone(), |node| _ = found.get_or_insert(node.to_token_stream()));
    found
}
