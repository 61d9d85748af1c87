//! The model of a struct or an enum under `#[combine]`.

use super::action::VariantField;
use super::children::{self, Mounted};
use super::names::{self, Taken};
use super::options::{self, CombineOptions};
use super::types::Scope;
use super::{ActionEnum, Alias, Aliases, Errors, Lints, Params, Tag, Variant, attrs};
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Ident, Item, Type, parse_quote};

pub struct Combined {
    pub is_enum: bool,
    pub self_ty: Type,
    pub owner: Ident,
    pub params: Params,
    pub lints: Lints,
    /// The action enum. It has a variant for each child that is not private, and with the
    /// `reducers` option a last one called `Own`.
    pub action: ActionEnum,
    pub fields_ident: Ident,
    pub children: Vec<Child>,
    /// The variants that the private fields would have had.
    pub withheld: Vec<Ident>,
    /// The `no_serde` fields that the struct's own serde, if it has any, is not known to skip.
    pub not_skipped: Vec<Ident>,
    /// The tokens `<Type as OwnReducers>`, if the struct has the `reducers` option.
    pub own: Option<TokenStream>,
    pub aliases: Vec<Alias>,
}

pub struct Child {
    /// The name of the field, or of the enum's variant.
    pub field: Ident,
    pub is_boxed: bool,
    /// The name of the function that returns the child's place, as in `AppFields::counter`.
    pub accessor: Ident,
    /// The child's variant in the action enum. A private child has none.
    pub variant: Option<Ident>,
    pub ty: TokenStream,
    /// The tokens `<Type as Slice>`, for the child's type.
    pub slice: TokenStream,
    pub prefix: Option<String>,
    pub has_serde: bool,
}

impl Combined {
    /// Builds the model, and takes the macro's attributes out of `item`. Returns `None` if nothing
    /// can be generated.
    pub fn new(options: TokenStream, item: &mut Item, errors: &mut Errors) -> Option<Self> {
        let runtime = options::runtime_path(options.clone());
        let options: CombineOptions = options::parse(options, errors);
        let mounted = children::take(item, errors)?;
        let mut lints = Lints::default();
        let (owner, generics, is_enum) = match &*item {
            Item::Struct(item) => {
                lints.collect(&item.attrs);
                for field in &item.fields {
                    lints.collect(&field.attrs);
                }
                (item.ident.clone(), &item.generics, false)
            }
            Item::Enum(item) => {
                lints.collect(&item.attrs);
                for variant in &item.variants {
                    lints.collect(&variant.attrs);
                }
                (item.ident.clone(), &item.generics, true)
            }
            _ => return None,
        };
        let (_, arguments, _) = generics.split_for_impl();
        let scope = Scope::new(&parse_quote!(#owner #arguments), generics);
        let self_ty = &scope.self_ty;
        let mut params = Params::new(generics, &scope);

        let mut accessors = Taken::new("function name");
        let mut taken = Taken::new("variant");
        let reducers = options.reducers.is_present().then(|| options.reducers.span());
        if let Some(span) = reducers {
            taken.claim("Own", &Ident::new("reducers", span), errors);
        }
        let options_for_enum = options.for_enum();
        let action = options_for_enum.ident(&owner, "Action", errors);
        let aliases = Aliases::new(&runtime, &action);
        // Makes `ty` implement a trait: through an alias if it is concrete, and through a bound on
        // the impls if it is generic.
        let implementing = |ty: &Type, name: TokenStream, check: &str, params: &mut Params| {
            if !params.appear_in(ty) {
                return aliases.checked(check, ty);
            }
            params.require(ty, name);
            quote!(#ty)
        };
        let (mut children, mut variants, mut withheld) = (Vec::new(), Vec::new(), Vec::new());
        let mut not_skipped = Vec::new();
        for Mounted { name, attrs, ty, is_boxed, options, may_be_saved } in mounted {
            let name = &name;
            let as_variant = |errors: &mut Errors| match is_enum {
                true => Some(names::reuse(name)),
                false => names::variant(name, "", errors),
            };
            let mut variant = None;
            if options.private.is_present() {
                let name = as_variant(&mut Errors::default());
                if let Some(name) = name
                    && !withheld.contains(&name)
                {
                    withheld.push(name);
                }
            } else {
                variant =
                    as_variant(errors).filter(|it| taken.claim(&it.to_string(), name, errors));
                if variant.is_none() {
                    continue;
                }
            }
            let accessor = if is_enum { names::function(name) } else { names::reuse(name) };
            if !accessors.claim(&accessor.to_string(), name, errors) {
                continue;
            }
            if may_be_saved {
                not_skipped.push(name.clone());
            }
            let ty = scope.resolve(&ty);
            let ty = implementing(&ty, quote!(#runtime::Slice), "is_slice", &mut params);
            let child = Child {
                field: name.clone(),
                is_boxed,
                accessor,
                variant,
                slice: quote!(<#ty as #runtime::Slice>),
                ty,
                prefix: options.prefix.map(|prefix| prefix.0.clone()),
                has_serde: !options.no_serde.is_present(),
            };
            if let Some(variant) = child.variant.clone() {
                let docs = attrs::carried(&attrs, &owner, || {
                    format!(
                        "An action for the {} `{name}`.",
                        if is_enum { "variant" } else { "field" }
                    )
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
            is_enum,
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

/// Makes the tuple variant that holds the action of `slice`. That is a `child`, or the struct's own
/// block if `child` is `None`.
fn holding(
    ident: Ident,
    attrs: TokenStream,
    slice: &TokenStream,
    child: Option<&Child>,
) -> Variant {
    // Every token gets the field's span, so that an error about the child's action underlines the
    // field.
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
