//! A struct under `#[combine]`.

use super::action::VariantField;
use super::names::{self, Taken};
use super::options::{self, CombineFieldOptions, CombineOptions};
use super::types::{Scope, mentions, peel};
use super::{ActionEnum, Alias, Aliases, Errors, Lints, Params, Tag, Variant, attrs};
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Fields, Ident, ItemStruct, Type, parse_quote};

pub struct Combined {
    pub self_ty: Type,
    pub owner: Ident,
    pub params: Params,
    pub lints: Lints,
    /// A variant per child that is not private, and then `Own`.
    pub action: ActionEnum,
    pub fields_ident: Ident,
    pub children: Vec<Child>,
    /// The variants that the private fields would have had.
    pub withheld: Vec<Ident>,
    /// The `no_serde` fields that the struct's own serde, if it has any, is not known to skip.
    pub not_skipped: Vec<Ident>,
    /// With the `reducers` option: the struct as an `OwnReducers`.
    pub own: Option<TokenStream>,
    pub aliases: Vec<Alias>,
}

pub struct Child {
    pub field: Ident,
    pub accessor: Ident,
    /// `None` for a private field.
    pub variant: Option<Ident>,
    pub ty: TokenStream,
    /// `<Type as Slice>`.
    pub slice: TokenStream,
    pub prefix: Option<String>,
    pub has_serde: bool,
}

impl Combined {
    /// Takes the macro's attributes out of `item`. `None` if nothing can be generated.
    pub fn new(options: TokenStream, item: &mut ItemStruct, errors: &mut Errors) -> Option<Self> {
        let runtime = options::runtime_path(options.clone());
        let options: CombineOptions = options::parse(options, errors);
        let field_options: Vec<CombineFieldOptions> = item
            .fields
            .iter_mut()
            .map(|field| options::take(&mut field.attrs, &["combine"], errors))
            .collect();
        let not_skipped = leave_out_of_serde(item, &field_options);
        if let Fields::Unnamed(fields) = &item.fields {
            errors.at(fields, "name the fields, as in `struct App { counter: Counter }`; each name becomes a variant of the action");
            return None;
        }

        let owner = item.ident.clone();
        let (_, arguments, _) = item.generics.split_for_impl();
        let scope = Scope::new(&parse_quote!(#owner #arguments), &item.generics);
        let self_ty = &scope.self_ty;
        let mut params = Params::new(&item.generics, &scope);
        let mut lints = Lints::default();
        lints.collect(&item.attrs);

        let mut taken = Taken::new("variant");
        let reducers = options.reducers.is_present().then(|| options.reducers.span());
        if let Some(span) = reducers {
            taken.claim("Own", &Ident::new("reducers", span), errors);
        }
        let options_for_enum = options.for_enum();
        let action = options_for_enum.ident(&owner, "Action", errors);
        let aliases = Aliases::new(&runtime, &action);
        let implementing = |ty: &Type, name: TokenStream, check: &str, params: &mut Params| {
            if !params.appear_in(ty) {
                return aliases.checked(check, ty);
            }
            params.require(ty, name);
            quote!(#ty)
        };
        let (mut children, mut variants, mut withheld) = (Vec::new(), Vec::new(), Vec::new());
        for (field, options) in item.fields.iter().zip(field_options) {
            lints.collect(&field.attrs);
            let Some(name) = field.ident.as_ref().filter(|_| is_mounted(field, &options, errors))
            else {
                continue;
            };
            let mut variant = None;
            if options.private.is_present() {
                let name = names::variant(name, "", &mut Errors::default());
                withheld.extend(name.filter(|name| !withheld.contains(name)));
            } else {
                variant = names::variant(name, "", errors)
                    .filter(|variant| taken.claim(&variant.to_string(), name, errors));
                if variant.is_none() {
                    continue;
                }
            }
            let ty = scope.resolve(&field.ty);
            let ty = implementing(&ty, quote!(#runtime::Slice), "is_slice", &mut params);
            let child = Child {
                field: name.clone(),
                accessor: names::reuse(name),
                variant,
                slice: quote!(<#ty as #runtime::Slice>),
                ty,
                prefix: options.prefix.map(|prefix| prefix.0.clone()),
                has_serde: !options.no_serde.is_present(),
            };
            if let Some(variant) = child.variant.clone() {
                let docs = attrs::carried(&field.attrs, &owner, || {
                    format!("An action for the field `{name}`.")
                });
                let passed = &options.attr;
                variants.push(holding(
                    variant,
                    quote!(#docs #(#passed)*),
                    &child.slice,
                    Some(&child),
                ));
            }
            children.push(child);
        }
        let own = reducers.map(|span| {
            let ty = implementing(
                self_ty,
                quote!(#runtime::__private::OwnReducers),
                "has_reducers",
                &mut params,
            );
            let own = quote!(<#ty as #runtime::__private::OwnReducers>);
            let docs = quote!(#[doc = "An action of the reducers that see all the fields."]);
            variants.push(holding(Ident::new("Own", names::generated(span)), docs, &own, None));
            own
        });

        let mut action =
            ActionEnum::new(options_for_enum, action, &owner, None, &params, variants, errors);
        action.check_wire_types(&aliases);
        let fields_ident = names::affixed("", &owner, "Fields");
        Some(Self {
            self_ty: scope.self_ty,
            owner,
            params,
            lints,
            action,
            fields_ident,
            children,
            withheld,
            not_skipped,
            own,
            aliases: aliases.into_vec(),
        })
    }
}

/// A tuple variant that holds the action of `slice`, which is a `child` or the struct's own block.
fn holding(
    ident: Ident,
    attrs: TokenStream,
    slice: &TokenStream,
    child: Option<&Child>,
) -> Variant {
    // Wholly at the field, which an error about the action then underlines.
    let ty = names::located_at(quote!(#slice::Action), ident.span());
    let field = VariantField { member: 0.into(), ty: ty.clone(), attrs: TokenStream::new() };
    let tag = Tag::Child {
        prefix: child.and_then(|child| child.prefix.clone()),
        action: ty,
        slice: child.map(|child| child.ty.clone()),
        has_serde: child.is_none_or(|child| child.has_serde),
    };
    Variant { ident, attrs, fields: vec![field], tag }
}

/// Has the struct's own derives of serde skip each `no_serde` field, unless its author does. A
/// derive above the macro is out of its reach, so it returns the fields that are left.
fn leave_out_of_serde(item: &mut ItemStruct, options: &[CombineFieldOptions]) -> Vec<Ident> {
    let has = |attrs: &[Attribute], attr: &str, words: &[&str]| {
        let is_listed = |word: &Ident| words.iter().any(|listed| word == listed);
        attrs.iter().any(|one| one.path().is_ident(attr) && mentions(quote!(#one), &is_listed))
    };
    let has_derive = has(&item.attrs, "derive", &["Serialize", "Deserialize"]);
    let mut left = Vec::new();
    for (field, options) in item.fields.iter_mut().zip(options) {
        let skips = ["skip", "skip_serializing", "skip_deserializing"];
        if !options.no_serde.is_present() || has(&field.attrs, "serde", &skips) {
            continue;
        }
        if has_derive {
            field.attrs.push(parse_quote!(#[serde(skip)]));
        } else {
            left.extend(field.ident.clone());
        }
    }
    left
}

fn is_mounted(field: &syn::Field, options: &CombineFieldOptions, errors: &mut Errors) -> bool {
    let mut refuse = |span, problem: String| errors.push(syn::Error::new(span, problem));
    let without_actions =
        [("skip", "skipped", options.skip), ("private", "private", options.private)];
    if let Some((option, kind, _)) = without_actions.iter().find(|(.., flag)| flag.is_present()) {
        if let Some(prefix) = &options.prefix {
            let problem =
                format!("a {kind} field has no actions to prefix; remove `prefix` or `{option}`");
            refuse(prefix.span(), problem);
        }
        if let Some(attr) = options.attr.first() {
            refuse(
                attr.span,
                format!("a {kind} field has no variant; remove `attr` or `{option}`"),
            );
        }
    }
    if options.skip.is_present() {
        for (option, flag) in [("private", options.private), ("no_serde", options.no_serde)] {
            if flag.is_present() {
                let problem = format!(
                    "`{option}` is for a slice, and a skipped field is plain data; remove `{option}` or `skip`"
                );
                refuse(flag.span(), problem);
            }
        }
        return false;
    }
    let could_be_slice = matches!(peel(&field.ty), Type::Path(_) | Type::Macro(_));
    if !could_be_slice {
        errors.at(
            &field.ty,
            "this type is not a slice; a field of plain data takes `#[combine(skip)]`",
        );
    }
    could_be_slice
}
