//! Makes the generated names, and catches collisions between them.

use super::Errors;
use heck::{ToKebabCase, ToLowerCamelCase, ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Span, TokenStream};
use std::collections::HashMap;
use syn::Ident;
use syn::ext::IdentExt;

/// A span that points at the user's token and counts as macro output. Errors then underline the
/// token, while lints stay silent about code that the user did not write.
pub fn generated(user: Span) -> Span {
    Span::call_site().located_at(user)
}

/// Moves `tokens` so that an error about them underlines `span`. The names in them resolve as
/// before.
pub fn located_at(tokens: TokenStream, span: Span) -> TokenStream {
    let tokens = tokens.into_iter().map(|mut token| {
        token.set_span(token.span().located_at(span));
        token
    });
    tokens.collect()
}

/// Copies the user's name for a generated item, with a span that counts as macro output.
pub fn reuse(name: &Ident) -> Ident {
    let mut name = name.clone();
    name.set_span(generated(name.span()));
    name
}

/// Makes a generated name from the user's `name`, with text before and after it.
pub fn affixed(before: &str, name: &Ident, after: &str) -> Ident {
    Ident::new(&format!("{before}{}{after}", name.unraw()), generated(name.span()))
}

/// Makes the variant's name for a method or a field, in upper camel case. If that is not a valid
/// name, this reports it and returns `None`.
pub fn variant(name: &Ident, suffix: &str, errors: &mut Errors) -> Option<Ident> {
    let text = name.unraw().to_string().to_upper_camel_case() + suffix;
    let valid = text.starts_with(char::is_alphabetic) && syn::parse_str::<Ident>(&text).is_ok();
    if !valid {
        errors.at(
            name,
            format!(
                "`{name}` would become the variant `{text}`, which is not a valid name; rename it"
            ),
        );
    }
    valid.then(|| Ident::new(&text, generated(name.span())))
}

/// Makes a function's name from a variant's, in snake case. A keyword becomes a raw identifier, and
/// a name that cannot be raw gets an underscore.
pub fn function(variant: &Ident) -> Ident {
    let (text, span) = (Case::Snake.apply(variant), generated(variant.span()));
    match &*text {
        "crate" | "self" | "super" | "" => Ident::new(&format!("{text}_"), span),
        _ if text.starts_with(|first: char| first.is_numeric()) => {
            Ident::new(&format!("_{text}"), span)
        }
        _ if text == "gen" || syn::parse_str::<Ident>(&text).is_err() => {
            Ident::new_raw(&text, span)
        }
        _ => Ident::new(&text, span),
    }
}

/// A value of `rename_all`.
#[derive(Clone, Copy, Default)]
pub enum Case {
    #[default]
    AsWritten,
    Camel,
    Pascal,
    Snake,
    ScreamingSnake,
    Kebab,
}

/// A letter that has no case, and so neither starts a word nor ends one.
const CASELESS: char = '\u{4e00}';

impl Case {
    pub fn apply(self, name: &Ident) -> String {
        // `heck` treats a combining mark, such as a vowel sign, as a word break and drops it. So
        // each mark is replaced by a caseless letter during the conversion, and put back
        // afterwards.
        let name = name.unraw().to_string();
        let is_kept = |part: &char| *part == CASELESS || !(part.is_alphanumeric() || *part == '_');
        let masked = name.chars().map(|part| if is_kept(&part) { CASELESS } else { part });
        let mut kept = name.chars().filter(is_kept);
        let restore = |part| if part == CASELESS { kept.next().unwrap_or(part) } else { part };
        self.convert(&String::from_iter(masked)).chars().map(restore).collect()
    }

    /// Returns the spelling that a plain case conversion gives, which drops combining marks, if
    /// that differs from [`apply`](Self::apply). Stored actions may use it, so it is read as an
    /// alias.
    pub fn unmarked(self, name: &Ident) -> Option<String> {
        let unmarked = self.convert(&name.unraw().to_string());
        (unmarked != self.apply(name)).then_some(unmarked)
    }

    fn convert(self, name: &str) -> String {
        match self {
            Self::AsWritten => name.to_owned(),
            Self::Camel => name.to_lower_camel_case(),
            Self::Pascal => name.to_upper_camel_case(),
            Self::Snake => name.to_snake_case(),
            Self::ScreamingSnake => name.to_shouty_snake_case(),
            Self::Kebab => name.to_kebab_case(),
        }
    }
}

impl darling::FromMeta for Case {
    fn from_string(text: &str) -> darling::Result<Self> {
        Ok(match text {
            "camelCase" => Self::Camel,
            "PascalCase" => Self::Pascal,
            "snake_case" => Self::Snake,
            "SCREAMING_SNAKE_CASE" => Self::ScreamingSnake,
            "kebab-case" => Self::Kebab,
            _ => {
                let advice = r#"write one of "camelCase", "PascalCase", "snake_case", "SCREAMING_SNAKE_CASE" and "kebab-case""#;
                return Err(darling::Error::custom(advice));
            }
        })
    }
}

/// The generated names of one kind that are in use, each with the user's identifier that it came
/// from.
pub struct Taken {
    kind: &'static str,
    owners: HashMap<String, Ident>,
}

impl Taken {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, owners: HashMap::new() }
    }

    /// Takes `name` for `owner`, and returns whether it was free. A clash is reported on `owner`.
    pub fn claim(&mut self, name: &str, owner: &Ident, errors: &mut Errors) -> bool {
        let Some(first) = self.owners.get(name) else {
            self.owners.insert(name.to_owned(), owner.clone());
            return true;
        };
        // The compiler itself reports one name that is defined twice.
        if first != owner {
            errors.at(
                owner,
                format!("`{first}` and `{owner}` both get the {} `{name}`; rename one", self.kind),
            );
        }
        false
    }
}
