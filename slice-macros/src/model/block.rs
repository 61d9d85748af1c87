//! The model of an impl block under `#[slice]` or `#[combine]`.

use super::Macro;
use super::action::own_name;
use super::context::Context;
use super::members::{self, Members};
use super::method::Method;
use super::names;
use super::options::{self, BlockOptions};
use super::types::{Scope, last_segment};
use super::{ActionEnum, Alias, Aliases, Errors, Lints, Params};
use proc_macro2::TokenStream;
use syn::{Ident, ImplItem, ItemImpl, Type};

pub struct Block {
    /// Whether the block is under `#[combine]`, so that its reducers see all the fields of a
    /// combined struct.
    pub is_combined: bool,
    /// Whether this is a query cache, whose actions are housekeeping and not the user's doing. Undo
    /// treats those apart. Only `#[api]` sets it, through the hidden option `__upkeep`.
    pub is_upkeep: bool,
    pub self_ty: Type,
    /// The name of the slice's type, without its path or its generic arguments.
    pub owner: Ident,
    pub params: Params,
    pub lints: Lints,
    pub aliases: Vec<Alias>,
    pub action: ActionEnum,
    pub selectors_ident: Ident,
    pub members: Members,
}

impl Block {
    /// Builds the model, and takes the macro's attributes out of `item`. Returns `None` if nothing
    /// can be generated.
    pub fn new(
        which: Macro,
        options: TokenStream,
        item: &mut ItemImpl,
        errors: &mut Errors,
    ) -> Option<Self> {
        let runtime = &options::runtime_path(options.clone());
        let options: BlockOptions = options::parse(options, errors);
        let scope = Scope::new(&item.self_ty, &item.generics);
        let mut lints = Lints::default();
        lints.collect(&item.attrs);
        let methods = take_methods(item, &scope, &mut lints, errors);
        let owner = owner(which, item, errors)?;

        let name = options.name.as_ref().map(|name| name.0.clone());
        let case = options.rename_all.unwrap_or_default();
        let mut params = Params::new(&item.generics, &scope);
        for bound in methods.iter().flat_map(Method::bounds_for_the_slice) {
            params.add(bound);
        }
        let is_combined = which == Macro::Combine;
        let options_for_enum = options.for_enum();
        let action = options_for_enum.ident(
            &owner,
            if is_combined { "OwnAction" } else { "Action" },
            errors,
        );
        let aliases = Aliases::new(runtime, &action);
        let context = Context {
            runtime,
            params: &params,
            aliases: &aliases,
            self_ty: &scope.self_ty,
            case,
            owner: &owner,
            names: &options_for_enum.slice_names(&owner, name.clone(), &mut Errors::default()),
            has_serde: options_for_enum.serde.is_present(),
            methods: &methods,
        };
        let (mut members, variants) = members::sort(&context, errors);

        let mut action =
            ActionEnum::new(options_for_enum, action, &owner, name, &params, variants, errors);
        action.check_wire_types(&aliases);
        let on = members.reactions.iter_mut().flat_map(|reaction| &mut reaction.arms);
        let abort_on = members.thunks.iter_mut().flat_map(|thunk| &mut thunk.abort_on);
        for arm in on.chain(abort_on) {
            arm.qualify(&action);
        }
        let selectors_ident =
            own_name(options.selectors.as_ref(), &[&owner, &action.ident], errors)
                .unwrap_or_else(|| names::affixed("", &owner, "Selectors"));
        Some(Self {
            is_upkeep: options.upkeep.is_present(),
            is_combined,
            self_ty: scope.self_ty,
            owner,
            params,
            lints,
            aliases: aliases.into_vec(),
            action,
            selectors_ident,
            members,
        })
    }
}

fn take_methods(
    item: &mut ItemImpl,
    scope: &Scope,
    lints: &mut Lints,
    errors: &mut Errors,
) -> Vec<Method> {
    let mut methods = Vec::new();
    for member in &mut item.items {
        match member {
            ImplItem::Fn(method) => {
                lints.collect(&method.attrs);
                methods.push(Method::take(method, scope, errors));
            }
            ImplItem::Macro(call) => errors.at(
                &call.mac.path,
                "the methods that a macro call makes are not visible here, so they would get no actions; let the macro write the whole block with its attribute, or move the call to a plain impl block",
            ),
            ImplItem::Const(constant) => {
                for attr in constant.attrs.extract_if(.., |attr| attr.path().is_ident("slice") || attr.path().is_ident("on")) {
                    errors.at(attr.meta, "this attribute is for methods, and a constant is left alone anyway; remove it");
                }
            }
            _ => {}
        }
    }
    methods
}

/// Returns the name of the block's type, or reports why this impl block cannot be a slice.
fn owner(which: Macro, item: &ItemImpl, errors: &mut Errors) -> Option<Ident> {
    let name = which.name();
    if let Some((path, _)) = &item.trait_ {
        errors.at(path, format!("`#[{name}]` goes on the type's own impl block, not on a trait's; write `#[{name}] impl Type {{ ... }}` and call the trait from there"));
        return None;
    }
    let segment = last_segment(&item.self_ty);
    if segment.is_none() {
        errors.at(&item.self_ty, "a slice is a struct or enum of your own; wrap this type in one");
    }
    segment.map(|segment| segment.ident.clone())
}
