//! Parses the options of each attribute. A bad option is reported and dropped, and the others still
//! apply.

use super::Errors;
use super::names::Case;
use darling::FromMeta;
use darling::ast::NestedMeta;
use darling::util::{Flag, PathList, PreservedStrExpr, SpannedValue, path_to_string};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Ident, LitStr, Meta, Path, Visibility, parse_quote};
use syn::{Token, punctuated::Punctuated, spanned::Spanned};

/// The options that shape an action enum.
#[derive(Default)]
pub struct EnumOptions {
    pub action: Option<Ident>,
    pub vis: Option<Visibility>,
    pub derive: PathList,
    pub no_derive: PathList,
    pub serde: Flag,
    pub alias: Vec<SpannedValue<Segment>>,
    pub attr: Vec<Passed>,
}

/// Declares a struct of options that also has the fields of [`EnumOptions`]. Darling's `flatten`
/// would do that too, but its error for an unknown option would then not list the valid ones. It
/// lists them only if there are fewer than ten, as there are for `#[combine]`.
macro_rules! with_enum_options {
    ($name:ident { $($(#[$attr:meta])* $field:ident: $ty:ty),* $(,)? }) => {
        #[derive(Default, FromMeta)]
        #[darling(default)]
        pub struct $name {
            $($(#[$attr])* pub $field: $ty,)*
            action: Option<Ident>,
            vis: Option<Visibility>,
            derive: PathList,
            no_derive: PathList,
            serde: Flag,
            #[darling(multiple)]
            alias: Vec<SpannedValue<Segment>>,
            #[darling(multiple)]
            attr: Vec<Passed>,
            #[darling(rename = "crate")]
            _runtime: Option<Path>,
        }

        impl $name {
            pub fn for_enum(&self) -> EnumOptions {
                EnumOptions {
                    action: self.action.clone(),
                    vis: self.vis.clone(),
                    derive: self.derive.clone(),
                    no_derive: self.no_derive.clone(),
                    serde: self.serde,
                    alias: self.alias.clone(),
                    attr: self.attr.clone(),
                }
            }
        }
    };
}

with_enum_options!(BlockOptions {
    name: Option<Segment>,
    selectors: Option<Ident>,
    rename_all: Option<Case>,
    /// Marks the cache that `#[api]` generates. It is not for users.
    #[darling(rename = "__upkeep")]
    upkeep: Flag,
});

with_enum_options!(CombineOptions { reducers: Flag });

#[derive(Default, FromMeta)]
#[darling(default)]
pub struct StateOptions {
    #[darling(rename = "crate")]
    runtime: Option<Path>,
}

#[derive(Default, FromMeta)]
#[darling(default)]
pub struct MethodOptions {
    pub skip: Flag,
    pub rename: Option<SpannedValue<Segment>>,
    #[darling(multiple)]
    pub alias: Vec<SpannedValue<Segment>>,
    #[darling(multiple)]
    pub attr: Vec<Passed>,
    pub prepare: Option<Ident>,
    pub no_rollback: Flag,
    pub thunk: Flag,
    pub concurrency: Option<SpannedValue<Concurrency>>,
    pub per_argument: Flag,
    pub condition: Option<Ident>,
    #[darling(multiple)]
    pub abort_on: Vec<Pattern>,
}

#[derive(Clone, Default, FromMeta)]
#[darling(default)]
pub struct ParamOptions {
    pub rename: Option<LitStr>,
    pub dependency: Flag,
    pub provided: Flag,
    pub read: Flag,
    pub select: Option<Path>,
    pub default: Flag,
    pub meta: Flag,
    #[darling(multiple)]
    pub attr: Vec<Passed>,
    /// The options that only `#[api]` writes. They are grouped as one, since darling's error lists
    /// the valid options only if there are fewer than ten.
    #[darling(rename = "__api")]
    pub of_api: ApiParamOptions,
}

/// The options of a parameter that only `#[api]` writes.
#[derive(Clone, Default, FromMeta)]
#[darling(default)]
pub struct ApiParamOptions {
    /// The names of the endpoint's parameters that are inside this one, with their paths, separated
    /// by spaces.
    pub holds: String,
    /// A type that implements `WireAs`, and serialises this parameter in place of its own serde.
    pub written_as: Option<Path>,
}

#[derive(Default, FromMeta)]
#[darling(default)]
pub struct StateFieldOptions {
    pub vis: Option<Visibility>,
    pub initial: Option<PreservedStrExpr>,
    pub skip: Flag,
}

#[derive(Default, FromMeta)]
#[darling(default)]
pub struct CombineFieldOptions {
    pub prefix: Option<SpannedValue<Segment>>,
    pub skip: Flag,
    pub private: Flag,
    pub no_serde: Flag,
    #[darling(multiple)]
    pub attr: Vec<Passed>,
}

/// The value of `abort_on`.
pub struct Pattern(pub syn::MetaList);

impl FromMeta for Pattern {
    fn from_meta(meta: &Meta) -> darling::Result<Self> {
        Ok(Self(meta.require_list()?.clone()))
    }
}

/// Rewrites `abort_on = PATTERN` as `abort_on(PATTERN)`. What follows `=` has to parse as an
/// expression, which a pattern may not, whereas parentheses may hold any tokens.
fn with_patterns_in_brackets(options: TokenStream) -> TokenStream {
    let is = |token: &TokenTree, symbol| matches!(token, TokenTree::Punct(punct) if punct.as_char() == symbol);
    let (mut rewritten, mut tokens) = (TokenStream::new(), options.into_iter().peekable());
    while let Some(token) = tokens.next() {
        let is_option = matches!(&token, TokenTree::Ident(name) if name == "abort_on");
        rewritten.extend([token]);
        if is_option && tokens.next_if(|next| is(next, '=')).is_some() {
            let pattern = TokenStream::from_iter(std::iter::from_fn(|| {
                tokens.next_if(|next| !is(next, ','))
            }));
            rewritten.extend(quote!((#pattern)));
        }
    }
    rewritten
}

/// The contents of `attr(...)`: attributes for a generated item.
#[derive(Clone)]
pub struct Passed {
    pub span: Span,
    metas: Punctuated<Meta, Token![,]>,
}

impl FromMeta for Passed {
    fn from_meta(meta: &Meta) -> darling::Result<Self> {
        let metas: Punctuated<Meta, _> =
            meta.require_list()?.parse_args_with(Punctuated::parse_terminated)?;
        if metas.iter().any(|meta| meta.path().is_ident("cfg")) {
            return Err(darling::Error::custom(
                "write `cfg` on the method or field itself, so that all the code for it goes too",
            ));
        }
        Ok(Self { span: meta.path().span(), metas })
    }
}

impl ToTokens for Passed {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let metas = self.metas.iter();
        tokens.extend(quote!(#(#[#metas])*));
    }
}

/// A part of an action's type string.
#[derive(Clone)]
pub struct Segment(pub String);

impl FromMeta for Segment {
    fn from_string(text: &str) -> darling::Result<Self> {
        if text.split('/').any(str::is_empty) {
            let advice = "write a name that is not empty and has no `/` at either end; the parts of a type string are joined for you";
            return Err(darling::Error::custom(advice));
        }
        Ok(Self(text.to_owned()))
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Concurrency {
    #[default]
    Overlapping,
    Latest,
    First,
}

impl darling::FromMeta for Concurrency {
    fn from_string(text: &str) -> darling::Result<Self> {
        match text {
            "overlapping" => Ok(Self::Overlapping),
            "latest" => Ok(Self::Latest),
            "first" => Ok(Self::First),
            _ => Err(darling::Error::custom(r#"write one of "overlapping", "latest" and "first""#)),
        }
    }
}

/// Returns `name` followed by its `aliases`, and reports an alias that repeats an earlier name.
pub fn with_aliases(
    name: String,
    aliases: &[SpannedValue<Segment>],
    errors: &mut Errors,
) -> Vec<String> {
    let mut names = vec![name];
    for alias in aliases {
        if names.contains(&alias.0) {
            errors.push(syn::Error::new(
                alias.span(),
                format!("this already reads as `{}`; remove the alias", alias.0),
            ));
        } else {
            names.push(alias.0.clone());
        }
    }
    names
}

/// Returns the path of the runtime crate, from the `crate` option. It ignores mistakes in the
/// options, which the full parse reports.
pub fn runtime_path(tokens: TokenStream) -> Path {
    let options: StateOptions = parse(tokens, &mut Errors::default());
    options.runtime.unwrap_or_else(|| parse_quote!(::slice_runtime))
}

pub fn parse<T: FromMeta + Default>(tokens: TokenStream, errors: &mut Errors) -> T {
    from_items(split(tokens, errors), errors)
}

/// Removes the attributes with one of these `names`, and parses them as one list.
pub fn take<T: FromMeta + Default>(
    attrs: &mut Vec<Attribute>,
    names: &[&str],
    errors: &mut Errors,
) -> T {
    let mut items = Vec::new();
    for attr in attrs.extract_if(.., |attr| names.iter().any(|name| attr.path().is_ident(name))) {
        match attr.meta {
            Meta::List(list) => items.extend(split(list.tokens, errors)),
            other => errors.at(&other, format!("write the options in parentheses, as in `#[{}(skip)]`, or remove the attribute", names[0])),
        }
    }
    from_items(items, errors)
}

fn split(tokens: TokenStream, errors: &mut Errors) -> Vec<NestedMeta> {
    NestedMeta::parse_meta_list(with_patterns_in_brackets(tokens)).unwrap_or_else(|error| {
        errors.push(error);
        Vec::new()
    })
}

/// Parses a list of options. Each is first tried alone, so that a bad one can be reported and left
/// out.
fn from_items<T: FromMeta + Default>(mut items: Vec<NestedMeta>, errors: &mut Errors) -> T {
    let mut seen = Vec::new();
    items.retain(|item| {
        let path = match item {
            NestedMeta::Meta(meta) => meta.path(),
            NestedMeta::NameValueInvalidExpr(meta) => &meta.path,
            NestedMeta::Lit(literal) => {
                errors.at(literal, "an option starts with its name, as in `name = \"...\"`");
                return false;
            }
        };
        let name = path_to_string(path);
        if let Err(error) = T::from_list(std::slice::from_ref(item)) {
            explain(error, &name, path, item, errors);
        } else if seen.contains(&name) && !["alias", "attr", "abort_on"].contains(&&*name) {
            errors.at(path, format!("the option `{name}` is given twice; keep one"));
        } else {
            seen.push(name);
            return true;
        }
        false
    });
    T::from_list(&items).unwrap_or_default()
}

/// Rewords darling's error, which speaks of fields and meta items.
fn explain(error: darling::Error, name: &str, path: &Path, item: &NestedMeta, errors: &mut Errors) {
    let message = syn::Error::from(error).to_string();
    let example = match name {
        "offline" | "offline_if" | "optimistic" | "invalidates" | "invalidate_if"
            if message.starts_with("Unknown field") =>
        {
            return errors
                .at(path, format!("`{name}` is an option of `#[mutation]`; remove it here"));
        }
        _ if message.starts_with("Unknown field") => {
            let message =
                message.replace("Unknown field:", "unknown option").replace(". Did", "; did");
            // These are not for users.
            let hidden = ["`__api`, ", "`__upkeep`, "];
            let message = hidden.iter().fold(message, |message, name| message.replace(name, ""));
            return errors
                .at(path, message.replace(". Available values:", "; the options here are"));
        }
        _ if message.starts_with("write ") => return errors.at(item, message),
        "name" | "rename" | "alias" | "prefix" => " = \"text\"",
        "action" | "selectors" => " = TypeName",
        "prepare" | "condition" => " = function_name",
        "derive" | "no_derive" => "(Trait, ...)",
        "attr" => "(attribute, ...)",
        "select" => " = Slice::method",
        "abort_on" => " = Action::Case",
        "vis" => " = \"pub(crate)\"",
        "crate" => " = path::to::runtime",
        "initial" => " = expression",
        "rename_all" => " = \"camelCase\"",
        "concurrency" => " = \"latest\"",
        "tag" => " = TypeName",
        "provides" | "invalidates" => " = [Tag::Case, ...]",
        "optimistic" | "writes" | "updates" | "placeholder" | "retry_if" | "invalidate_if"
        | "offline_if" | "next_page" | "previous_page" => " = function_name",
        "stale_after" | "keep_unused" | "timeout" => " = Duration::from_secs(30)",
        "retries" | "max_pages" | "first_page" => " = 1",
        _ => "",
    };
    errors.at(item, format!("write this option as `{name}{example}`"));
}
