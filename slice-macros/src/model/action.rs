//! The model of an action enum, which both a slice and a combined type have.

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
    /// The slice's name, which is the first part of each type string, as in `counter/add`.
    pub slice: String,
    /// The slice's earlier names, under which stored actions are still read.
    pub aliases: Vec<String>,
    /// The attributes that the user passed with the `attr` option.
    pub attrs: TokenStream,
    /// The slice's generic parameters that a payload uses. An enum may not declare any others.
    pub params: Params,
    pub variants: Vec<Variant>,
    pub derives: Vec<Path>,
    /// The standard traits that the macro implements itself. Each impl applies if all the payloads
    /// have that trait.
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
    /// The variant belongs to a reducer or a thunk, and has type strings of its own.
    Case(Wire),
    /// The variant holds another action, which may be mounted under a prefix.
    Child {
        prefix: Option<String>,
        action: TokenStream,
        /// The child's type. It is `None` for the variant that holds the actions of a combined
        /// struct's own block.
        slice: Option<TokenStream>,
        /// False for a `no_serde` field.
        has_serde: bool,
    },
}

/// Which of a thunk's three actions a variant is.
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
    /// Returns the type strings that the variant is read under. The first is the one that is
    /// written.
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
    /// Returns the enum's name: the one in the `action` option, or else `owner` followed by
    /// `suffix`.
    pub fn ident(&self, owner: &Ident, suffix: &str, errors: &mut Errors) -> Ident {
        own_name(self.action.as_ref(), &[owner], errors)
            .unwrap_or_else(|| names::affixed("", owner, suffix))
    }

    /// Returns the slice's name, followed by its aliases. The name is `chosen`, or else `owner` in
    /// snake case.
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
        // A standard derive puts its bound on each type parameter `T`. A payload such as
        // `<T as Slice>::Action` needs the bound on that type instead, so the macro writes those
        // impls itself.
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

    /// Replaces each concrete payload type with an alias that checks it for serde. A type without
    /// serde then gives one error, instead of one in each generated impl.
    pub fn check_wire_types(&mut self, aliases: &Aliases) {
        if !self.serde {
            return;
        }
        for variant in &mut self.variants {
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

/// Returns the type name that the user chose in an option. If it clashes with one of the `others`,
/// this reports that and returns `None`.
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

/// Copies the user's visibility for a generated item, with spans that count as macro output.
pub fn generated_vis(vis: &Visibility) -> Visibility {
    let tokens = vis.to_token_stream().into_iter().map(|mut token| {
        token.set_span(names::generated(token.span()));
        token
    });
    syn::parse2(tokens.collect()).unwrap_or(Visibility::Inherited)
}
