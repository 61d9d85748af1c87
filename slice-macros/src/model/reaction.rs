//! The model of a reaction: a `&mut self` method with `#[on(..)]`, and the patterns in that
//! attribute.

use super::method::Method;
use super::types::{self, first_impl_trait, peel, returned};
use super::{ActionEnum, Errors, Read, Stage, context::Context, names, param, read};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, Ident, Pat, Path, Token, Type};

pub struct Reaction {
    /// The method to call, or `None` if it has a mistake. The patterns are emitted even then, so
    /// that an editor can complete inside them.
    pub method: Option<Ident>,
    /// The method's parameters that come from the pattern's bindings.
    pub params: Vec<Binding>,
    pub reads: Vec<Read>,
    /// The alternatives of the pattern, which may each be of another action enum. Only the first
    /// that matches runs.
    pub arms: Vec<Arm>,
}

pub struct Binding {
    pub name: Ident,
    /// The parameter's type, if it is not a reference. The pattern binds a reference, so the value
    /// is then copied out of it.
    pub by_value: Option<Type>,
}

pub struct Arm {
    pub pattern: TokenStream,
    pub bindings: Vec<Ident>,
    pub guard: Option<Guard>,
    /// For `#[on(thunk = ...)]`: the stage that the `status` parameter is made from.
    pub stage: Option<Stage>,
}

#[derive(Clone)]
pub struct Guard {
    pub condition: TokenStream,
    /// Whether the guard mentions `self`. It can then only be judged after the action's reducer has
    /// run.
    pub reads_state: bool,
}

impl Reaction {
    /// Builds the model. Returns `None` if a mistake leaves not even the patterns usable.
    pub fn new(method: &Method, context: &Context, errors: &mut Errors) -> Option<Self> {
        let before = errors.count();
        method.allow_options("a reaction, which has no action of its own", &["on", "read"], errors);
        if !(method.is_plain("a reaction", errors) && method.is_concrete("a reaction", errors)) {
            return None;
        }
        if let Some(ty) = returned(&method.sig.output) {
            errors.at(ty, "a reaction returns nothing, since its action has already taken effect; check in the reducer or in middleware");
        }
        let mut arms = Vec::new();
        for attr in &method.on {
            arms.extend(parse_arms(attr, errors)?);
        }
        let bound =
            method.inputs().zip(&method.param_options).filter(|(_, it)| !it.read.is_present());
        let params = bound.filter_map(|(input, _)| bound_by_all(input, &arms, errors)).collect();
        // After a mistake the `read` parameters are not checked, since that could report the same
        // option twice.
        let reads =
            if errors.count() == before { read::of(method, context, errors) } else { Vec::new() };
        // Without the feature `effects`, the thunk itself reports that it needs it. A reaction to
        // it is dropped without a second error.
        let is_supported = cfg!(feature = "effects") || arms.iter().all(|arm| arm.stage.is_none());
        is_supported.then(|| Self {
            method: (errors.count() == before).then(|| method.sig.ident.clone()),
            params,
            reads,
            arms,
        })
    }
}

impl Arm {
    /// Adds the generic arguments wherever the pattern names the slice's `own` action enum. The
    /// action is found by its type, so the compiler has nothing to infer them from.
    pub fn qualify(&mut self, own: &ActionEnum) {
        if !own.params.is_empty() && !self.pattern.to_string().contains('<') {
            let arguments = own.params.arguments();
            self.pattern = types::rewrite(self.pattern.clone(), &|site| {
                let ident = site.ident;
                (site.starts_path && *ident == own.ident).then(|| quote!(#ident::<#arguments>))
            });
        }
    }
}

/// Checks that every arm binds the parameter `input`, and that its type can be passed.
fn bound_by_all(input: &syn::PatType, arms: &[Arm], errors: &mut Errors) -> Option<Binding> {
    let ty = &input.ty;
    let Some(name) = param::bound_name(&input.pat) else {
        errors.at(&input.pat, "name this parameter after a binding of the `#[on]` pattern, and destructure in the pattern");
        return None;
    };
    let is_status = |arm: &Arm| arm.stage.is_some() && name == "status";
    let is_bound = |arm: &Arm| {
        arm.bindings.contains(name) || is_status(arm) || arm.stage.is_some() && name == "meta"
    };
    if let Some(arm) = arms.iter().find(|arm| !is_bound(arm)) {
        let problem = match (arm.stage, arms.len()) {
            (Some(_), _) => format!(
                "a reaction to a thunk takes `status` and `meta`, not `{name}`; rename or remove the parameter"
            ),
            (None, 1) => format!(
                "the pattern does not bind `{name}`; bind it, as in `Action::Case {{ {name}, .. }}`, mark it `#[slice(read)]` if it is another slice, or remove it"
            ),
            (None, _) => format!(
                "not every alternative binds `{name}`; bind it in each, or write one reaction per action"
            ),
        };
        errors.at(name, problem);
    } else if let Some(tokens) = first_impl_trait(ty) {
        errors.at(
            tokens,
            "a reaction cannot take `impl Trait`; write a reference to the payload's type",
        );
    } else if matches!(peel(ty), Type::Reference(reference) if reference.mutability.is_some()) {
        errors.at(ty, format!("a reaction borrows from the action, which other slices see too; write `{name}: &...`"));
    }
    let by_value = (!matches!(peel(ty), Type::Reference(_))).then(|| Type::clone(ty));
    Some(Binding { name: name.clone(), by_value })
}

fn parse_arms(attr: &Attribute, errors: &mut Errors) -> Option<Vec<Arm>> {
    let Some(list) = attr.meta.require_list().ok().filter(|list| !list.tokens.is_empty()) else {
        errors.at(&attr.meta, "say what to react to, as in `#[on(SessionAction::LoggedOut)]`");
        return None;
    };
    let is_thunk = |input: ParseStream| {
        let starts_with_option = input.peek(Ident) && input.peek2(Token![=]);
        // A parser fails unless it consumes all its input.
        input.parse::<TokenStream>()?;
        Ok(starts_with_option)
    };
    let tokens = with_paths_finished(list.tokens.clone());
    let arms = if is_thunk.parse2(tokens.clone()).ok()? {
        parse_thunks.parse2(tokens)
    } else {
        parse_patterns(tokens)
    };
    arms.map_err(|error| errors.push(error)).ok()
}

/// Parses `PATTERN | PATTERN if GUARD` into one arm for each alternative. Each arm gets the guard.
pub fn parse_patterns(tokens: TokenStream) -> syn::Result<Vec<Arm>> {
    let parse = |input: ParseStream| {
        let pattern = Pat::parse_multi_with_leading_vert(input)?;
        let guard = input
            .parse::<Option<Token![if]>>()?
            .map(|_| input.parse().map(|condition| guard(&condition)))
            .transpose()?;
        input.parse::<Option<Token![,]>>()?;
        if !input.is_empty() {
            return Err(input.error("join several patterns with `|`"));
        }
        alternatives(pattern).into_iter().map(|pattern| arm(&pattern, guard.clone())).collect()
    };
    parse.parse2(tokens)
}

/// Puts a made-up name after each `::` that has none, so that a half-typed pattern parses. The
/// compiler then reports that there is no such variant, and an editor offers the real ones.
fn with_paths_finished(pattern: TokenStream) -> TokenStream {
    let (mut finished, mut tokens) = (Vec::new(), pattern.into_iter().peekable());
    let is = |token: Option<&TokenTree>, symbol| matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == symbol);
    while let Some(token) = tokens.next() {
        let ends_separator = is(finished.last(), ':') && is(Some(&token), ':');
        let span = token.span();
        finished.push(match token {
            TokenTree::Group(group) => {
                let mut inner = Group::new(group.delimiter(), with_paths_finished(group.stream()));
                inner.set_span(span);
                inner.into()
            }
            other => other,
        });
        if ends_separator
            && (tokens.peek().is_none() || is(tokens.peek(), '|') || is(tokens.peek(), ','))
        {
            finished.push(Ident::new("NameAVariantHere", span).into());
        }
    }
    finished.into_iter().collect()
}

fn misuse(tokens: &dyn ToTokens) -> syn::Error {
    syn::Error::new_spanned(tokens, "write `#[on(thunk = UsersAction::fetch)]`, or a pattern")
}

/// Parses `thunk = UsersAction::fetch | PostsAction::load`.
fn parse_thunks(input: ParseStream) -> syn::Result<Vec<Arm>> {
    let (keyword, _): (Ident, Token![=]) = (input.parse()?, input.parse()?);
    let paths = syn::punctuated::Punctuated::<Path, Token![|]>::parse_separated_nonempty(input)?;
    if keyword != "thunk" {
        return Err(misuse(&keyword));
    }
    let arms: syn::Result<Vec<_>> = paths.into_iter().map(thunk_arms).collect();
    Ok(arms?.into_iter().flatten().collect())
}

/// Makes an arm for each of the three variants of the thunk at `path`.
fn thunk_arms(path: Path) -> syn::Result<Vec<Arm>> {
    let arms = Stage::ALL.into_iter().map(|stage| {
        let mut variant = path.clone();
        let last = match variant.segments.last_mut() {
            Some(last) if path.segments.len() > 1 => last,
            _ => return Err(misuse(&path)),
        };
        last.ident = names::variant(&last.ident, stage.name(), &mut Errors::default())
            .ok_or_else(|| misuse(&path))?;
        let pattern = match stage {
            Stage::Pending => quote!(#variant { meta: __meta }),
            Stage::Fulfilled => quote!(#variant { meta: __meta, value: __outcome }),
            Stage::Rejected => quote!(#variant { meta: __meta, error: __outcome }),
        };
        Ok(Arm { pattern, bindings: Vec::new(), guard: None, stage: Some(stage) })
    });
    arms.collect()
}

fn guard(condition: &Expr) -> Guard {
    let reads_state = std::cell::Cell::new(false);
    // If a `macro_rules!` wrote the user's `self`, hygiene would keep it from naming the `self` of
    // the generated method. So it gets the macro's own span.
    let condition = types::rewrite(condition.to_token_stream(), &|site| {
        let is_self = site.ident == "self" && !site.starts_path;
        reads_state.set(reads_state.get() || is_self);
        is_self.then(|| names::reuse(site.ident).into_token_stream())
    });
    Guard { condition, reads_state: reads_state.get() }
}

fn alternatives(pattern: Pat) -> Vec<Pat> {
    match pattern {
        Pat::Or(or) => or.cases.into_iter().flat_map(alternatives).collect(),
        Pat::Paren(paren) => alternatives(*paren.pat),
        single => vec![single],
    }
}

fn arm(pattern: &Pat, guard: Option<Guard>) -> syn::Result<Arm> {
    if !names_an_enum(pattern) {
        let advice = "name a variant of an action enum, as in `SessionAction::LoggedOut`; to see every action, use middleware";
        return Err(syn::Error::new_spanned(pattern, advice));
    }
    let mut bindings = Bindings(Vec::new());
    bindings.visit_pat(pattern);
    Ok(Arm { pattern: pattern.to_token_stream(), bindings: bindings.0, guard, stage: None })
}

fn names_an_enum(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(pattern) => {
            pattern.subpat.as_ref().map_or(!is_binding(pattern), |(_, inner)| names_an_enum(inner))
        }
        Pat::Or(or) => or.cases.iter().any(names_an_enum),
        Pat::Paren(syn::PatParen { pat, .. }) | Pat::Reference(syn::PatReference { pat, .. }) => {
            names_an_enum(pat)
        }
        other => {
            matches!(other, Pat::Path(_) | Pat::Struct(_) | Pat::TupleStruct(_) | Pat::Macro(_))
        }
    }
}

/// Whether a lone name in a pattern is a variable, and not a variant such as `None`. A macro cannot
/// resolve names, so this goes by the case of the first letter.
fn is_binding(pattern: &syn::PatIdent) -> bool {
    !pattern.ident.to_string().starts_with(char::is_uppercase)
}

struct Bindings(Vec<Ident>);

impl Visit<'_> for Bindings {
    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        if is_binding(pattern) && !self.0.contains(&pattern.ident) {
            self.0.push(pattern.ident.clone());
        }
        visit::visit_pat_ident(self, pattern);
    }
}
