//! The action enum, which slices and combined structs both have.

use super::names::Case;
use super::options::{EnumOptions, with_aliases};
use super::types::mentions;
use super::{Aliases, Errors, Params, Wire, names};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Ident, Member, Path, Visibility};

pub struct ActionEnum {
    pub ident: Ident,
    pub vis: Visibility,
    pub doc: String,
    /// The name that starts the type strings.
    pub slice: String,
    /// Its earlier names.
    pub aliases: Vec<String>,
    /// From the `attr` option.
    pub attrs: TokenStream,
    /// Only those that a payload uses.
    pub params: Params,
    pub variants: Vec<Variant>,
    pub derives: Vec<Path>,
    /// The standard traits to implement ourselves, each when the payloads have it.
    pub automatic: Vec<&'static str>,
    pub serde: bool,
}

pub struct Variant {
    pub ident: Ident,
    pub attrs: TokenStream,
    pub fields: Vec<VariantField>,
    pub tag: Tag,
}

pub struct VariantField {
    pub member: Member,
    pub ty: TokenStream,
    pub attrs: TokenStream,
}

impl VariantField {
    pub fn new(member: impl Into<Member>, ty: TokenStream, doc: &str) -> Self {
        Self { member: member.into(), ty, attrs: quote!(#[doc = #doc]) }
    }
}

/// Where a variant's type string comes from.
pub enum Tag {
    Case(Wire),
    /// The variant holds another action, which may be mounted under a prefix.
    Child {
        prefix: Option<String>,
        action: TokenStream,
        /// The field's type, unless it holds the actions of a combined struct's own block.
        slice: Option<TokenStream>,
        /// False for a `no_serde` field.
        has_serde: bool,
    },
}

#[derive(Clone, Copy)]
pub enum Stage {
    Pending,
    Fulfilled,
    Rejected,
}

impl Stage {
    pub const ALL: [Self; 3] = [Self::Pending, Self::Fulfilled, Self::Rejected];

    pub fn fields(self) -> &'static [&'static str] {
        match self {
            Self::Pending => &["meta"],
            Self::Fulfilled => &["value", "meta"],
            Self::Rejected => &["error", "meta"],
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Pending => "Pending",
            Self::Fulfilled => "Fulfilled",
            Self::Rejected => "Rejected",
        }
    }
}

impl Variant {
    /// The type strings that it is read under, of which the first is its own.
    pub fn type_strings(&self) -> &[String] {
        match &self.tag {
            Tag::Case(wire) => &wire.names,
            Tag::Child { .. } => &[],
        }
    }
}

const AUTOMATIC: [&str; 3] = ["Clone", "Debug", "PartialEq"];

fn is_named(path: &Path, name: &str) -> bool {
    path.segments.last().is_some_and(|last| last.ident == name)
}

impl EnumOptions {
    /// The enum's name: the chosen one, or the `owner`'s with a `suffix`.
    pub fn ident(&self, owner: &Ident, suffix: &str, errors: &mut Errors) -> Ident {
        own_name(self.action.as_ref(), &[owner], errors)
            .unwrap_or_else(|| names::affixed("", owner, suffix))
    }

    /// The slice's name, and then its aliases. Unless one is `chosen`, the `owner` gives the name.
    pub fn slice_names(
        &self,
        owner: &Ident,
        chosen: Option<String>,
        errors: &mut Errors,
    ) -> Vec<String> {
        let unmarked = if chosen.is_none() { Case::Snake.unmarked(owner) } else { None };
        let name = chosen.unwrap_or_else(|| Case::Snake.apply(owner));
        let mut names = with_aliases(name, &self.alias, errors);
        names.extend(unmarked.filter(|old| !names.contains(old)));
        names
    }
}

impl ActionEnum {
    pub fn new(
        options: EnumOptions,
        ident: Ident,
        owner: &Ident,
        name: Option<String>,
        params: &Params,
        variants: Vec<Variant>,
        errors: &mut Errors,
    ) -> Self {
        let mut derives = options.derive.to_vec();
        for path in options.no_derive.iter() {
            if !AUTOMATIC.iter().any(|name| is_named(path, name)) {
                errors.at(path, "`no_derive` takes `Clone`, `Debug` or `PartialEq`; nothing else is derived unless you ask");
            } else if derives.contains(path) {
                errors.at(path, "this trait is in both `derive` and `no_derive`; remove one");
            }
        }
        if options.serde.is_present() {
            if !cfg!(feature = "serde") {
                errors.needs_feature("serde", options.serde.span());
            }
            for path in derives
                .extract_if(.., |path| is_named(path, "Serialize") || is_named(path, "Deserialize"))
            {
                errors.at(
                    path,
                    "the `serde` option already implements this trait; remove it from `derive`",
                );
            }
        }
        let is_automatic = |name: &&str| {
            !derives.iter().chain(options.no_derive.iter()).any(|path| is_named(path, name))
        };
        let mut automatic = Vec::from_iter(AUTOMATIC.into_iter().filter(is_automatic));
        // A standard derive asks its trait of each type parameter. That is wrong for the action of
        // a generic slice, or any other `<T as Trait>::Type`.
        let is_projection = |ty: &TokenStream| {
            params.appear_in(ty)
                && mentions(ty.clone(), &|word| word == "as")
                && !mentions(ty.clone(), &|word| word == "ToOwned")
        };
        if variants.iter().flat_map(|variant| &variant.fields).any(|field| is_projection(&field.ty))
        {
            for name in AUTOMATIC.into_iter().chain(["Copy", "Eq", "PartialOrd", "Ord", "Hash"]) {
                automatic.extend(derives.extract_if(.., |path| is_named(path, name)).map(|_| name));
            }
        }
        let payloads =
            variants.iter().flat_map(|variant| &variant.fields).map(|field| field.ty.clone());

        let (attrs, mut names) = (&options.attr, options.slice_names(owner, name, errors));
        Self {
            ident,
            vis: options.vis.as_ref().map_or_else(|| syn::parse_quote!(pub), generated_vis),
            doc: format!("The actions of `{owner}`."),
            params: params.used_by(&payloads.collect()),
            slice: names.remove(0),
            aliases: names,
            attrs: quote!(#(#attrs)*),
            variants,
            derives,
            automatic,
            serde: options.serde.is_present() && cfg!(feature = "serde"),
        }
    }

    /// Has the compiler check, once each, that the payloads can go over the wire.
    pub fn check_wire_types(&mut self, aliases: &Aliases) {
        for variant in self.variants.iter_mut().filter(|_| self.serde) {
            match &mut variant.tag {
                Tag::Case(wire) => wire.check_types(&self.params, aliases),
                Tag::Child { has_serde: false, .. } => {}
                Tag::Child { action, .. } if self.params.appear_in(&*action) => {}
                Tag::Child { action, .. } => *action = aliases.checked("has_wire_format", action),
            }
        }
    }

    /// The enum with its generic arguments.
    pub fn ty(&self) -> TokenStream {
        let (ident, arguments) = (&self.ident, self.params.arguments());
        if self.params.is_empty() { quote!(#ident) } else { quote!(#ident<#arguments>) }
    }
}

/// A type name that the user chose, unless one of the `others` has it.
pub fn own_name(chosen: Option<&Ident>, others: &[&Ident], errors: &mut Errors) -> Option<Ident> {
    let chosen = chosen?;
    if others.contains(&chosen) {
        errors.at(
            chosen,
            format!("`{chosen}` already names the state or its action; choose another name"),
        );
        return None;
    }
    Some(names::reuse(chosen))
}

/// The user's visibility, for use on a generated item.
pub fn generated_vis(vis: &Visibility) -> Visibility {
    let tokens = vis.to_token_stream().into_iter().map(|mut token| {
        token.set_span(names::generated(token.span()));
        token
    });
    syn::parse2(tokens.collect()).unwrap_or(Visibility::Inherited)
}
