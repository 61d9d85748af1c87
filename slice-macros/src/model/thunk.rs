use super::action::VariantField;
use super::context::Context;
use super::method::{Method, Receiver};
use super::types::{first_impl_trait, last_segment, peel, returned, type_arguments};
use super::{Concurrency, Constructor, Errors, Param, Stage, Tag, Variant, Wire, names, param};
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
        let own = ["thunk", "dependency", "concurrency", "condition", "per_argument"];
        let (role, own) = match concurrency {
            Concurrency::Overlapping => ("a thunk whose runs overlap", &own[..4]),
            _ => ("a thunk", &own[..]),
        };
        method.allow_options(role, &[own, &Method::ACTION_OPTIONS].concat(), errors);
        let names = context.type_strings(method, errors);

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
        let variants = Stage::ALL.into_iter().zip(&idents).map(|(stage, ident)| {
            let staged = names.iter().map(|name| format!("{name}/{}", stage.name().to_lowercase()));
            let (outcome, outcome_is_generic) = outcome(stage, output, context).unzip();
            Variant {
                ident: ident.clone(),
                attrs: context.variant_attrs(method),
                fields: fields(stage, &arguments, &stored, outcome.as_ref(), context),
                tag: Tag::Case(Wire {
                    stage: Some(stage),
                    outcome,
                    outcome_is_generic: outcome_is_generic == Some(true),
                    ..Wire::new(staged.collect(), arguments.iter().copied())
                }),
            }
        });
        let variants = variants.collect();
        let thunk = Self {
            method: method.sig.ident.clone(),
            type_string: names[0].clone(),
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
    let params = param::stored(method, context, errors).into_iter();
    let params = params.map(|param| {
        let options = &param.options;
        let role = match context_slice(&param.ty) {
            Some(slice) if peel(slice) == peel(context.self_ty) && !std::mem::replace(&mut has_own, true) => Role::OwnContext,
            Some(_) => Role::OtherContext,
            None if options.dependency.is_present() => Role::Dependency,
            None => Role::Argument,
        };
        if matches!(peel(&param.ty), Type::Reference(reference) if context_slice(&reference.elem).is_some()) {
            errors.at(&param.ty, "a thunk takes its context by value; remove the `&`");
        }
        if let Some(flag) = [&options.default, &options.meta].into_iter().find(|flag| flag.is_present() && role != Role::Argument) {
            errors.push(syn::Error::new(flag.span(), "this parameter is not in the thunk's actions, so it has no place on the wire; remove the option"));
        }
        if let Some(attr) = options.attr.first() {
            errors.push(syn::Error::new(attr.span, "a thunk's arguments are inside `meta`, and have no field of their own; put `attr` on the thunk"));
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

/// The type of the value or of the error, and whether it depends on generic parameters.
fn outcome(stage: Stage, output: &Type, context: &Context) -> Option<(TokenStream, bool)> {
    let runtime = context.runtime;
    let arguments = last_segment(output).filter(|last| last.ident == "Result").map(type_arguments);
    // A plain `Result<T, E>` is taken apart here, which reads better in docs and errors.
    let ty = match (stage, arguments.as_deref()) {
        (Stage::Pending, _) => return None,
        (Stage::Fulfilled, Some([ty, _])) | (Stage::Rejected, Some([_, ty])) => quote!(#ty),
        (Stage::Fulfilled, _) => quote!(<#output as #runtime::__private::ThunkResult>::Value),
        (Stage::Rejected, _) => quote!(<#output as #runtime::__private::ThunkResult>::Error),
    };
    // As in `io::Result<T>`, an alias with one argument fixes the error.
    let is_fixed = matches!((stage, arguments.as_deref()), (Stage::Rejected, Some([_])));
    let is_generic = !is_fixed && context.params.appear_in(&ty);
    Some((ty, is_generic))
}

fn fields(
    stage: Stage,
    arguments: &[&Param],
    stored: &TokenStream,
    outcome: Option<&TokenStream>,
    context: &Context,
) -> Vec<VariantField> {
    let runtime = context.runtime;
    let field =
        |name: &str, ty, doc: &str| VariantField::new(Ident::new(name, Span::call_site()), ty, doc);
    let names = Vec::from_iter(arguments.iter().map(|param| param.name.to_string())).join(", ");
    let doc = match arguments.len() {
        0 => "The run's request id.".to_owned(),
        1 => format!("The run's request id, and its argument `{names}`."),
        _ => format!("The run's request id, and its arguments `({names})`."),
    };
    let meta = field("meta", quote!(#runtime::effects::ThunkMeta<#stored>), &doc);
    match stage {
        Stage::Pending => vec![meta],
        Stage::Fulfilled => {
            vec![field("value", quote!(#outcome), "What the thunk returned."), meta]
        }
        Stage::Rejected => {
            let doc = "The thunk's error, or why the run ended without a result.";
            vec![field("error", quote!(#runtime::effects::ThunkError<#outcome>), doc), meta]
        }
    }
}
