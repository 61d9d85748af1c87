//! The model of a reducer: a `&mut self` method, with its variant and its constructor.

use super::action::VariantField;
use super::context::Context;
use super::method::{Method, Receiver};
use super::types::{first_borrow, first_impl_trait, last_segment, type_arguments};
use super::types::{peel, returned, without_lifetimes};
use super::{Errors, Param, Read, Storage, Tag, Variant, Wire, names, param, read};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Ident, Type, spanned::Spanned};

pub struct Reducer {
    pub method: Ident,
    pub variant: Ident,
    pub type_string: String,
    pub params: Vec<Param>,
    pub reads: Vec<Read>,
    pub failure: Option<Failure>,
    pub constructor: Constructor,
    pub prepare: Option<Prepare>,
}

/// A reducer's `prepare` function. The action's constructor takes this function's arguments, and
/// stores what it returns.
pub struct Prepare {
    pub name: Ident,
    /// For each of the reducer's arguments, whether the function returns it in borrowed form, so
    /// that the constructor still has to make an owned copy.
    pub borrows: Vec<bool>,
}

impl Prepare {
    fn new(name: Ident, function: &Method, params: &[Param]) -> Self {
        let types = match returned(&function.sig.output).map(peel) {
            Some(Type::Tuple(tuple)) if params.len() != 1 => {
                Vec::from_iter(tuple.elems.iter().map(Some))
            }
            whole if params.len() == 1 => vec![whole],
            _ => vec![None; params.len()],
        };
        let borrows = |(param, ty): (&Param, Option<&Type>)| match (
            &param.storage,
            peel(&param.ty),
            ty.map(peel),
        ) {
            (Storage::Owned(_), Type::Reference(taken), Some(Type::Reference(given))) => {
                taken.elem == given.elem
            }
            (Storage::AsWritten | Storage::Owned(_), ..) => false,
            (.., ty) => {
                ["&", "Cow"].iter().any(|mark| ty.to_token_stream().to_string().contains(mark))
            }
        };
        Self { name, borrows: params.iter().zip(types).map(borrows).collect() }
    }
}

/// The return type of a reducer that has one. The compiler checks that it is a `Result`, since a
/// macro cannot see through an alias.
pub struct Failure {
    pub output: Type,
    pub rolls_back: bool,
}

/// The signature of an action's constructor.
pub struct Constructor {
    pub name: Ident,
    pub attrs: TokenStream,
    pub generics: syn::Generics,
    pub params: Vec<Param>,
}

impl Constructor {
    /// Makes the constructor of `method`. It takes the arguments of `source`, which is the method
    /// itself or its `prepare` function.
    pub fn new(method: &Method, source: &Method, context: &Context) -> Self {
        Self {
            name: names::reuse(&method.sig.ident),
            attrs: context.docs(method, &context.type_string(method)),
            generics: source.sig.generics.clone(),
            params: param::given(source),
        }
    }
}

impl Reducer {
    /// Builds the reducer and its variant. Returns `None` if the method has a mistake.
    pub fn new(method: &Method, context: &Context, errors: &mut Errors) -> Option<(Self, Variant)> {
        let before = errors.count();
        if !method.is_plain("a reducer", errors) {
            return None;
        }
        let output = returned(&method.sig.output).filter(|ty| !matches!(peel(ty), Type::Never(_)));
        if let Some(borrow) = output.and_then(borrowed_error) {
            errors.at(borrow, "a reducer's error outlives the call, so it cannot borrow; write `&'static str` or an owned type such as `String`");
        }
        let failure = output.map(|ty| Failure {
            output: inferable(ty, &method.sig.generics),
            rolls_back: !method.options.no_rollback.is_present(),
        });
        let (role, own): (_, &[&str]) = match failure {
            Some(_) => ("a reducer that can fail", &["prepare", "read", "no_rollback"]),
            None => ("a reducer that cannot fail", &["prepare", "read"]),
        };
        method.allow_options(role, &[own, &Method::ACTION_OPTIONS].concat(), errors);
        if !method.is_concrete("a reducer", errors) {
            return None;
        }
        let params = param::stored(method, context, errors);
        let reads = read::of(method, context, errors);
        let source = match &method.options.prepare {
            Some(name) => find_prepare(name, params.len(), context, errors)?,
            None => method,
        };
        let wire = Wire::new(context.type_strings(method, errors), &params);
        let ident = names::variant(&method.sig.ident, "", errors)?;
        if errors.count() != before {
            return None;
        }

        let type_string = wire.names[0].clone();
        let fields = params
            .iter()
            .enumerate()
            .map(|(index, param)| field(method, param, &wire.position(index), context));
        let variant = Variant {
            ident: ident.clone(),
            attrs: context.variant_attrs(method, &type_string),
            fields: fields.collect(),
            tag: Tag::Case(wire),
        };
        let prepare =
            method.options.prepare.clone().map(|name| Prepare::new(name, source, &params));
        let reducer = Self {
            method: method.sig.ident.clone(),
            variant: ident,
            type_string,
            params,
            reads,
            failure,
            constructor: Constructor::new(method, source, context),
            prepare,
        };
        Some((reducer, variant))
    }
}

/// Makes the variant's field for one parameter. `position` says where the argument is in the JSON,
/// for the field's docs.
fn field(method: &Method, param: &Param, position: &str, context: &Context) -> VariantField {
    let copy =
        if matches!(param.storage, Storage::AsWritten) { "The" } else { "An owned copy of the" };
    let (owner, reducer, name) = (context.owner, &method.sig.ident, &param.name);
    let json =
        if context.has_serde { format!(" In JSON it is `{position}`.") } else { String::new() };
    let doc = format!("{copy} argument `{name}` of `{owner}::{reducer}`.{json}");
    let mut field = VariantField::new(name.clone(), param.stored.clone(), &doc);
    field.attrs.extend(param.options.attr.iter().map(ToTokens::to_token_stream));
    field
}

/// Finds the function that `prepare` names, and checks that it can return `arity` arguments.
fn find_prepare<'a>(
    name: &Ident,
    arity: usize,
    context: &Context<'a>,
    errors: &mut Errors,
) -> Option<&'a Method> {
    let wanted = match arity {
        1 => "the reducer's argument".to_owned(),
        _ => format!("the reducer's {arity} arguments as a tuple"),
    };
    let Some(prepare) = context.method(name) else {
        errors.at(name, format!("this block has no function `{name}`; add `fn {name}(...)` without `self`, returning {wanted}"));
        return None;
    };
    let fits = match returned(&prepare.sig.output).map(peel) {
        None => arity == 0,
        Some(Type::Tuple(tuple)) => arity == 1 || tuple.elems.len() == arity,
        Some(_) => arity != 0,
    };
    if !matches!(prepare.receiver, Receiver::None) {
        errors.at(name, format!("`{name}` runs when the action is made, where there is no state; remove its `self` parameter"));
    } else if prepare.sig.asyncness.is_some() {
        errors.at(name, format!("`{name}` cannot be `async`; do async work in a thunk"));
    } else if !fits {
        errors.at(name, format!("`{name}` must return {wanted}"));
    } else {
        return Some(prepare);
    }
    None
}

/// The part of `E` that borrows from `self`, if `ty` is a `Result<(), E>`.
fn borrowed_error(ty: &Type) -> Option<TokenStream> {
    match &type_arguments(last_segment(ty).filter(|last| last.ident == "Result")?)[..] {
        [Type::Tuple(unit), error] if unit.elems.is_empty() => {
            first_borrow(error, &syn::Generics::default())
        }
        _ => None,
    }
}

/// Returns the return type as it can be written inside another function's body. The method's
/// lifetimes become `'_`, and a type with `impl Trait` becomes `_`.
fn inferable(ty: &Type, generics: &syn::Generics) -> Type {
    match first_impl_trait(ty) {
        Some(_) => syn::parse_quote_spanned!(ty.span()=> _),
        None => without_lifetimes(ty, generics),
    }
}
