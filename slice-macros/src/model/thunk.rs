use super::action::VariantField;
use super::context::Context;
use super::method::{Method, Receiver};
use super::types::{first_impl_trait, last_segment, peel, returned, type_arguments};
use super::{Concurrency, Constructor, Errors, Param, Stage, Tag, Variant, names, param};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Ident, Type};

pub struct Thunk {
    pub method: Ident,
    pub type_string: String,
    /// Pending, fulfilled and rejected.
    pub variants: Vec<Ident>,
    pub params: Vec<(Param, Role)>,
    /// The stored arguments: nothing, the one, or a tuple.
    pub arguments: TokenStream,
    pub output: Type,
    pub concurrency: Concurrency,
    pub per_argument: Option<Span>,
    pub condition: Option<Condition>,
    pub constructor: Constructor,
}

/// Where a thunk's parameter comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// From the caller, and recorded in the actions.
    Argument,
    /// From the caller, and not recorded.
    Dependency,
    /// From the store: a context for the instance that the thunk runs on.
    OwnContext,
    /// From the store: a context for another slice.
    OtherContext,
}

pub struct Condition {
    pub method: Ident,
    /// The thunk's arguments that it takes.
    pub arguments: Vec<Ident>,
}

impl Thunk {
    /// `None` after an error.
    pub fn new(
        method: &Method,
        context: &Context,
        errors: &mut Errors,
    ) -> Option<(Self, Vec<Variant>)> {
        let before = errors.count();
        if !cfg!(feature = "effects") {
            errors.needs_feature("effects", method.options.thunk.span());
        }
        let output = check_signature(method, errors)?;
        let concurrency = method.options.concurrency.as_deref().copied().unwrap_or_default();
        let allowed = ["thunk", "rename", "dependency", "concurrency", "condition", "per_argument"];
        match concurrency {
            Concurrency::Overlapping => {
                method.allow_options("a thunk whose runs overlap", &allowed[..5], errors)
            }
            _ => method.allow_options("a thunk", &allowed, errors),
        }

        let params = with_roles(method, context, errors);
        let arguments = Vec::from_iter(
            params.iter().filter(|(_, role)| *role == Role::Argument).map(|(param, _)| param),
        );
        let condition = method
            .options
            .condition
            .as_ref()
            .and_then(|name| find_condition(name, &arguments, context, errors));
        let idents =
            Stage::ALL.iter().map(|stage| names::variant(&method.sig.ident, stage.name(), errors));
        let idents = idents.collect::<Option<Vec<_>>>().filter(|_| errors.count() == before)?;

        let is_plain = last_segment(output).is_some_and(|last| last.ident == "Result")
            || context.params.appear_in(output);
        let output = &if is_plain {
            output.clone()
        } else {
            Type::Verbatim(context.aliases.checked("is_thunk_result", output))
        };
        let stored = arguments.iter().map(|param| &param.stored);
        let stored =
            if arguments.len() == 1 { quote!(#(#stored)*) } else { quote!((#(#stored),*)) };
        let keys = Vec::from_iter(arguments.iter().map(|param| param.key.clone()));
        let type_string = context.type_string(method);
        let variants = Stage::ALL.into_iter().zip(&idents).map(|(stage, ident)| Variant {
            ident: ident.clone(),
            attrs: context.docs(method),
            fields: fields(stage, &stored, output, context),
            tag: Tag::Stage(
                format!("{type_string}/{}", stage.name().to_lowercase()),
                stage,
                keys.clone(),
            ),
        });
        let variants = variants.collect();
        let thunk = Self {
            method: method.sig.ident.clone(),

            type_string,
            variants: idents,
            params,
            arguments: stored,
            output: output.clone(),
            concurrency,
            per_argument: method
                .options
                .per_argument
                .is_present()
                .then(|| method.options.per_argument.span()),
            condition,
            constructor: Self::constructor(method, context),
        };
        Some((thunk, variants))
    }

    /// The caller gives everything but the contexts.
    pub fn constructor(method: &Method, context: &Context) -> Constructor {
        let mut constructor = Constructor::new(method, method, context);
        constructor.params.retain(|param| context_slice(&param.ty).is_none());
        constructor
    }
}

fn check_signature<'a>(method: &'a Method, errors: &mut Errors) -> Option<&'a Type> {
    let sig = &method.sig;
    let output =
        returned(&sig.output).filter(|ty| matches!(peel(ty), Type::Path(_) | Type::Macro(_)));
    if let Some(receiver) = sig.receiver() {
        errors.at(receiver, "a thunk runs outside the store's lock, so it has no `self`; take a `ThunkContext<Self>` to read and dispatch");
    } else if sig.asyncness.is_none() {
        errors.at(sig.fn_token, "a thunk is an `async fn`; add `async`");
    } else if output.is_none() {
        let place =
            returned(&sig.output).map_or(sig.ident.to_token_stream(), ToTokens::to_token_stream);
        errors.at(place, "a thunk returns `Result<T, E>`; if it cannot fail, write `Result<T, std::convert::Infallible>`");
    } else if let Some(tokens) = output.and_then(first_impl_trait) {
        errors.at(
            tokens,
            "a thunk's result goes into an action, which cannot hold `impl Trait`; name the type",
        );
    } else if method.is_plain("a thunk", errors) && method.is_concrete("a thunk", errors) {
        return output;
    }
    None
}

/// The `T` of a `ThunkContext<T>`.
fn context_slice(ty: &Type) -> Option<&Type> {
    let segment = last_segment(ty)
        .filter(|last| last.ident == "ThunkContext" || last.ident == "LocalThunkContext")?;
    type_arguments(segment).first().copied()
}

fn with_roles(method: &Method, context: &Context, errors: &mut Errors) -> Vec<(Param, Role)> {
    let mut has_own = false;
    let params = param::stored(method, context, errors).into_iter().zip(&method.param_options);
    let params = params.map(|(param, options)| {
        let role = match context_slice(&param.ty) {
            Some(slice) if peel(slice) == peel(context.self_ty) && !std::mem::replace(&mut has_own, true) => Role::OwnContext,
            Some(_) => Role::OtherContext,
            None if options.dependency.is_present() => Role::Dependency,
            None => Role::Argument,
        };
        if matches!(peel(&param.ty), Type::Reference(reference) if context_slice(&reference.elem).is_some()) {
            errors.at(&param.ty, "a thunk takes its context by value; remove the `&`");
        }
        (param, role)
    });
    params.collect()
}

fn find_condition(
    name: &Ident,
    arguments: &[&Param],
    context: &Context,
    errors: &mut Errors,
) -> Option<Condition> {
    let Some(method) =
        context.method(name).filter(|method| matches!(method.receiver, Receiver::Shared(_)))
    else {
        errors.at(
            name,
            format!("this block has no `&self` method `{name}`; add `fn {name}(&self) -> bool`"),
        );
        return None;
    };
    let params = param::passed(method);
    for Param { name, ty, .. } in &params {
        if !arguments.iter().any(|argument| argument.name == *name) {
            errors.at(name, format!("the thunk has no argument `{name}`; a condition takes the thunk's arguments by name"));
        } else if !matches!(peel(ty), Type::Reference(_)) {
            errors
                .at(ty, format!("a condition borrows the thunk's arguments; write `{name}: &...`"));
        }
    }
    Some(Condition {
        method: name.clone(),
        arguments: params.into_iter().map(|param| param.name).collect(),
    })
}

fn fields(
    stage: Stage,
    arguments: &TokenStream,
    output: &Type,
    context: &Context,
) -> Vec<VariantField> {
    let runtime = context.runtime;
    // A plain `Result<T, E>` is taken apart here, which reads better in docs and errors.
    let (value, error) = match last_segment(output)
        .filter(|last| last.ident == "Result")
        .map(type_arguments)
        .as_deref()
    {
        Some([value, error]) => (quote!(#value), quote!(#error)),
        _ => (
            quote!(<#output as #runtime::__private::ThunkResult>::Value),
            quote!(<#output as #runtime::__private::ThunkResult>::Error),
        ),
    };
    let field = |name: &str, ty, wire_ty: &TokenStream| VariantField {
        wire_ty: wire_ty.clone(),
        ..VariantField::new(Ident::new(name, Span::call_site()), ty, name)
    };
    let meta = field("meta", quote!(#runtime::effects::ThunkMeta<#arguments>), arguments);
    match stage {
        Stage::Pending => vec![meta],
        Stage::Fulfilled => vec![field("value", value.clone(), &value), meta],
        Stage::Rejected => {
            vec![field("error", quote!(#runtime::effects::ThunkError<#error>), &error), meta]
        }
    }
}
