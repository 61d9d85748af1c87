//! An impl block under `#[slice]` or `#[combine]`.

use super::action::{VariantField, own_name};
use super::method::{Method, Receiver};
use super::names::{self, Case, Taken};
use super::options::{self, BlockOptions};
use super::types::{Scope, last_segment};
use super::{
    ActionEnum, Constructor, Errors, Lints, Params, Reaction, Reducer, Selector, Stage, Tag, Thunk,
    Variant, attrs, param,
};
use crate::expand::Macro;
use proc_macro2::{Span, TokenStream};
use syn::{Ident, ImplItem, ItemImpl, Path, Type};

pub struct Block {
    /// Whether these are the cross-slice reducers of a combined struct.
    pub is_combined: bool,
    pub self_ty: Type,
    pub owner: Ident,
    pub params: Params,
    pub lints: Lints,
    pub action: ActionEnum,
    pub selectors_ident: Ident,
    pub members: Members,
}

#[derive(Default)]
pub struct Members {
    pub reducers: Vec<Reducer>,
    pub reactions: Vec<Reaction>,
    pub selectors: Vec<Selector>,
    pub thunks: Vec<Thunk>,
    /// The constructors of methods with an error, and what they return. They exist, as do their
    /// variants, so that the code that uses them has no error.
    pub placeholders: Vec<(Constructor, TokenStream)>,
}

/// What the model of one method needs to know of its block.
pub struct Context<'a> {
    pub runtime: &'a Path,
    pub self_ty: &'a Type,
    pub case: Case,
    pub params: &'a Params,
    owner: &'a Ident,
    name: &'a str,
    methods: &'a [Method],
}

impl<'a> Context<'a> {
    pub fn method(&self, name: &Ident) -> Option<&'a Method> {
        self.methods.iter().find(|method| method.sig.ident == *name)
    }

    pub fn type_string(&self, method: &Method) -> String {
        let case = method
            .options
            .rename
            .as_ref()
            .map_or_else(|| self.case.apply(&method.sig.ident), |name| name.0.clone());
        format!("{}/{case}", self.name)
    }

    pub fn docs(&self, method: &Method) -> TokenStream {
        attrs::carried(&method.attrs, self.owner, || format!("`{}`", self.type_string(method)))
    }
}

impl Block {
    /// Takes the macro's attributes out of `item`. `None` if nothing can be generated.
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

        let name =
            options.name.as_ref().map_or_else(|| Case::Snake.apply(&owner), |name| name.0.clone());
        let case = options.rename_all.unwrap_or_default();
        let params = Params::new(&item.generics, &scope);
        let context = Context {
            runtime,
            params: &params,
            self_ty: &scope.self_ty,
            case,
            owner: &owner,
            name: &name,
            methods: &methods,
        };
        let mut sorter = Sorter {
            members: Members::default(),
            variants: Vec::new(),
            idents: Taken::new("variant"),
            type_strings: Taken::new("type string"),
        };
        for (index, method) in methods.iter().enumerate() {
            // The compiler reports a method that is defined twice.
            if !methods[..index].iter().any(|earlier| earlier.sig.ident == method.sig.ident) {
                sorter.add(method, &context, errors);
            }
        }

        let is_combined = which == Macro::Combine;
        let suffix = if is_combined { "OwnAction" } else { "Action" };
        let action = ActionEnum::new(
            options.for_enum(),
            &owner,
            name,
            suffix,
            &params,
            sorter.variants,
            errors,
        );
        sorter.members.reactions.iter_mut().for_each(|reaction| reaction.qualify(&action));
        let selectors_ident =
            own_name(options.selectors.as_ref(), &[&owner, &action.ident], errors)
                .unwrap_or_else(|| names::affixed("", &owner, "Selectors"));
        Some(Self {
            is_combined,
            self_ty: scope.self_ty,
            owner,
            params,
            lints,
            action,
            selectors_ident,
            members: sorter.members,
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

/// The name of the type that the block is for.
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

/// Gives each method its role.
struct Sorter {
    members: Members,
    variants: Vec<Variant>,
    idents: Taken,
    type_strings: Taken,
}

impl Sorter {
    fn add(&mut self, method: &Method, context: &Context, errors: &mut Errors) {
        let is_prepare = || {
            context
                .methods
                .iter()
                .any(|other| other.options.prepare.as_ref() == Some(&method.sig.ident))
        };
        match &method.receiver {
            _ if method.options.skip.is_present() => {
                method.allow_options("skipped", &["skip"], errors)
            }
            _ if method.options.thunk.is_present() => self.add_thunk(method, context, errors),
            Receiver::Shared(_) => {
                self.members.selectors.extend(Selector::new(method, context.owner, errors))
            }
            _ if method.has_bad_option => self.add_placeholder(method, context, errors),
            Receiver::None => {
                method.allow_options("a function without `self`, which is left alone", &[], errors)
            }
            // The `prepare` option has the error.
            _ if is_prepare() => {}
            Receiver::Exclusive if method.on.is_empty() => {
                self.add_reducer(method, context, errors)
            }
            Receiver::Exclusive => self.members.reactions.extend(Reaction::new(method, errors)),
            Receiver::Other(receiver) => {
                errors.at(receiver, "a reducer takes `&mut self` and a selector takes `&self`; write one of those, or mark the method `#[slice(skip)]`");
                self.add_placeholder(method, context, errors);
            }
        }
    }

    fn add_reducer(&mut self, method: &Method, context: &Context, errors: &mut Errors) {
        let reducer = Reducer::new(method, context, errors).and_then(|(reducer, variant)| {
            self.claim(method, vec![variant], errors).then_some(reducer)
        });
        match reducer {
            Some(reducer) => self.members.reducers.push(reducer),
            None => self.add_placeholder(method, context, errors),
        }
    }

    fn add_thunk(&mut self, method: &Method, context: &Context, errors: &mut Errors) {
        let thunk = Thunk::new(method, context, errors)
            .and_then(|(thunk, variants)| self.claim(method, variants, errors).then_some(thunk));
        match thunk {
            Some(thunk) => self.members.thunks.push(thunk),
            None => self.add_placeholder(method, context, errors),
        }
    }

    fn add_placeholder(&mut self, method: &Method, context: &Context, errors: &Errors) {
        let (unknown, reported) = (errors.unknown_type(context.runtime), &mut Errors::default());
        let shapes = if method.options.thunk.is_present() {
            self.members.placeholders.push((Thunk::constructor(method, context), unknown.clone()));
            let names = |stage: Stage| {
                stage.fields().iter().map(|name| Ident::new(name, Span::call_site())).collect()
            };
            Stage::ALL.map(|stage| (stage.name(), names(stage))).into()
        } else {
            let prepare = method.options.prepare.as_ref().and_then(|name| context.method(name));
            self.members.placeholders.push((
                Constructor::new(method, prepare.unwrap_or(method), context),
                unknown.clone(),
            ));
            vec![("", Vec::from_iter(param::passed(method).into_iter().map(|param| param.name)))]
        };
        let variants = shapes.into_iter().filter_map(|(suffix, fields): (_, Vec<Ident>)| {
            Some(Variant {
                ident: names::variant(&method.sig.ident, suffix, reported)?,
                attrs: context.docs(method),
                fields: fields
                    .into_iter()
                    .map(|name| VariantField::new(name, unknown.clone(), ""))
                    .collect(),
                tag: Tag::Case(context.type_string(method)),
            })
        });
        let free = Vec::from_iter(
            variants.filter(|new| self.variants.iter().all(|old| old.ident != new.ident)),
        );
        for variant in free {
            self.idents.claim(&variant.ident.to_string(), &method.sig.ident, reported);
            self.variants.push(variant);
        }
    }

    /// Adds the variants unless one of their names is taken.
    fn claim(&mut self, method: &Method, variants: Vec<Variant>, errors: &mut Errors) -> bool {
        let owner = &method.sig.ident;
        let free = variants.iter().all(|variant| {
            self.idents.claim(&variant.ident.to_string(), owner, errors)
                && variant
                    .type_string()
                    .is_none_or(|text| self.type_strings.claim(text, owner, errors))
        });
        if free {
            self.variants.extend(variants);
        }
        free
    }
}
