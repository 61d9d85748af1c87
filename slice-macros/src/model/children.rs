//! Finds the slices among the fields of a combined struct, or the variants of a combined enum.

use super::Errors;
use super::options::{self, CombineFieldOptions};
use super::types::{last_segment, mentions, peel, type_arguments};
use quote::{ToTokens, quote};
use syn::{Attribute, Fields, Ident, Item, Type, parse_quote};

/// A field or a variant that holds a slice.
pub struct Mounted {
    pub name: Ident,
    pub attrs: Vec<Attribute>,
    /// The slice's type, without a variant's `Box`.
    pub ty: Type,
    pub is_boxed: bool,
    pub options: CombineFieldOptions,
    /// Whether this is a `no_serde` child that the macro could not mark `#[serde(skip)]`. If the
    /// parent turns out to have serde, it would save the child, so generated code checks for that.
    pub may_be_saved: bool,
}

/// Takes the macro's attributes off the fields or variants of `item`, and returns those that hold a
/// slice. Returns `None` if the item has a shape that cannot be combined.
pub fn take(item: &mut Item, errors: &mut Errors) -> Option<Vec<Mounted>> {
    let mut mounted = Vec::new();
    match item {
        Item::Struct(item) => {
            let site = Site::new("field", &item.ident, &item.attrs);
            let is_tuple = matches!(item.fields, Fields::Unnamed(_));
            for field in &mut item.fields {
                let options = options::take(&mut field.attrs, &["combine"], errors);
                if let Some(name) = field.ident.clone()
                    && site.is_slice(&options, errors)
                {
                    mounted.extend(site.mount(name, field.attrs.clone(), field, options, errors));
                }
            }
            if is_tuple {
                errors.at(&item.fields, "name the fields, as in `struct App { counter: Counter }`; each name becomes a variant of the action");
                return None;
            }
        }
        Item::Enum(item) => {
            let site = Site::new("variant", &item.ident, &item.attrs);
            for variant in &mut item.variants {
                mounted.extend(site.mount_variant(variant, errors));
            }
        }
        _ => return None,
    }
    Some(mounted)
}

/// The struct or enum that the children are in.
struct Site {
    /// The word for a child in an error message: "field" or "variant".
    noun: &'static str,
    owner: Ident,
    derives_serde: bool,
}

/// Whether one of `attrs` is called `attr`, and mentions any of the `words`.
fn has(attrs: &[Attribute], attr: &str, words: &[&str]) -> bool {
    let is_listed = |word: &Ident| words.iter().any(|listed| word == listed);
    attrs.iter().any(|one| one.path().is_ident(attr) && mentions(quote!(#one), &is_listed))
}

impl Site {
    fn new(noun: &'static str, owner: &Ident, attrs: &[Attribute]) -> Self {
        let derives_serde = has(attrs, "derive", &["Serialize", "Deserialize"]);
        Self { noun, owner: owner.clone(), derives_serde }
    }

    fn mount_variant(&self, variant: &mut syn::Variant, errors: &mut Errors) -> Option<Mounted> {
        let has_options = variant.attrs.iter().any(|attr| attr.path().is_ident("combine"));
        let options = options::take(&mut variant.attrs, &["combine"], errors);
        let attrs = variant.fields.iter_mut().flat_map(|field| {
            Vec::from_iter(field.attrs.extract_if(.., |attr| attr.path().is_ident("combine")))
        });
        if let Some(misplaced) = Vec::from_iter(attrs).first() {
            errors.at(&misplaced.meta, "this attribute goes before the variant's name");
            return None;
        }
        if !self.is_slice(&options, errors) {
            return None;
        }
        let name = variant.ident.clone();
        match &mut variant.fields {
            Fields::Unnamed(fields) if fields.unnamed.len() == 1 => {
                self.mount(name, variant.attrs.clone(), &mut fields.unnamed[0], options, errors)
            }
            fields if fields.is_empty() => {
                if has_options {
                    errors.at(&name, "this variant holds no slice; remove its `#[combine(..)]`");
                }
                None
            }
            fields => {
                errors.at(&*fields, format!("a variant holds one slice, as in `{name}(Slice)`, or nothing; put several slices in a `#[combine]` struct, or mark plain data `#[combine(skip)]`"));
                None
            }
        }
    }

    /// Checks one child's type, and builds its model. `field` is a struct's field, or the only
    /// field of a variant.
    fn mount(
        &self,
        name: Ident,
        attrs: Vec<Attribute>,
        field: &mut syn::Field,
        options: CombineFieldOptions,
        errors: &mut Errors,
    ) -> Option<Mounted> {
        let boxed = last_segment(&field.ty)
            .filter(|last| last.ident == "Box" && field.ident.is_none())
            .and_then(|last| type_arguments(last).first().copied());
        let (is_boxed, ty) = (boxed.is_some(), boxed.unwrap_or(&field.ty).clone());
        if !matches!(peel(&ty), Type::Path(_) | Type::Macro(_)) {
            let noun = self.noun;
            errors.at(
                &ty,
                format!(
                    "this type is not a slice; a {noun} of plain data takes `#[combine(skip)]`"
                ),
            );
            return None;
        }
        if self.is_held_by(&ty) {
            errors.at(field.ty.to_token_stream(), "a slice cannot hold itself, since its action would have no end; keep a flat `Keyed` of nodes that name each other by key, or mark this `#[combine(skip)]`");
            return None;
        }
        // A `no_serde` child is also left out of the parent's own serde. The macro can do that only
        // if it sees the derive, and it does not see one that is written above it.
        let skips = ["skip", "skip_serializing", "skip_deserializing"];
        let needs_skip = options.no_serde.is_present() && !has(&field.attrs, "serde", &skips);
        if needs_skip && self.derives_serde {
            field.attrs.push(parse_quote!(#[serde(skip)]));
        }
        let may_be_saved = needs_skip && !self.derives_serde;
        Some(Mounted { name, attrs, ty, is_boxed, options, may_be_saved })
    }

    /// Whether `ty` is the combined type itself, alone or inside one of the library's wrappers.
    fn is_held_by(&self, ty: &Type) -> bool {
        let (Type::Path(path), Some(last)) = (peel(ty), last_segment(ty)) else { return false };
        let inner = match &*last.ident.to_string() {
            "Keyed" => 1,
            "Box" | "Lazy" | "Option" | "Undoable" => 0,
            // A generic type may hold itself with other arguments.
            name => {
                let is_owner = last.ident == self.owner && last.arguments.is_none();
                return path.path.segments.len() == 1 && (is_owner || name == "Self");
            }
        };
        type_arguments(last).get(inner).is_some_and(|inner| self.is_held_by(inner))
    }

    /// Returns whether the child is a slice, and not plain data with `skip`. It also reports
    /// options that exclude each other.
    fn is_slice(&self, options: &CombineFieldOptions, errors: &mut Errors) -> bool {
        let mut refuse = |span, problem: String| errors.push(syn::Error::new(span, problem));
        let noun = self.noun;
        let without_actions =
            [("skip", "skipped", options.skip), ("private", "private", options.private)];
        if let Some((option, kind, _)) = without_actions.iter().find(|(.., flag)| flag.is_present())
        {
            if let Some(prefix) = &options.prefix {
                let problem = format!(
                    "a {kind} {noun} has no actions to prefix; remove `prefix` or `{option}`"
                );
                refuse(prefix.span(), problem);
            }
            if let Some(attr) = options.attr.first() {
                let lacks = if noun == "field" { "variant" } else { "variant in the action" };
                refuse(
                    attr.span,
                    format!("a {kind} {noun} has no {lacks}; remove `attr` or `{option}`"),
                );
            }
        }
        for (option, flag) in [("private", options.private), ("no_serde", options.no_serde)] {
            if flag.is_present() && options.skip.is_present() {
                let problem = format!(
                    "`{option}` is for a slice, and a skipped {noun} is plain data; remove `{option}` or `skip`"
                );
                refuse(flag.span(), problem);
            }
        }
        !options.skip.is_present()
    }
}
