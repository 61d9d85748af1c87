//! The model of a thunk: an `async fn` with `#[slice(thunk)]`, and the three variants that it adds.

use super::action::VariantField;
use super::context::Context;
use super::method::{Method, Receiver};
use super::reaction::parse_patterns;
use super::types::{first_impl_trait, last_segment, peel, returned, type_arguments};
use super::{
    Arm, Concurrency, Constructor, Errors, Param, Stage, Tag, Variant, Wire, names, param,
};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Ident, Type};

pub struct Thunk {
    pub method: Ident,
    pub type_string: String,
    /// The names of its pending, fulfilled and rejected variants, in that order.
    pub variants: Vec<Ident>,
    pub params: Vec<(Param, Role)>,
    /// The type of the arguments that its actions record: `()`, a single type, or a tuple.
    pub arguments: TokenStream,
    pub output: Type,
    pub concurrency: Concurrency,
    /// The span of the `per_argument` option, if it is given.
    pub per_argument: Option<Span>,
    pub condition: Option<Condition>,
    pub abort_on: Vec<Arm>,
    /// The other slices that the condition and the selected arguments read.
    pub reads: Vec<TokenStream>,
    pub constructor: Constructor,
}

/// Where a thunk's parameter comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// From the caller, and recorded in the actions.
    Argument,
    /// Selected from the state when the run starts, and recorded in the actions. The index says
    /// which of the thunk's `reads` it comes from, and `None` means the thunk's own slice.
    Selected(Option<usize>),
    /// From the store's builder.
    Provided,
    /// From the caller, and not recorded.
    Dependency,
    /// From the store: a context for the instance that the thunk runs on.
    OwnContext,
    /// From the store: a context for another slice.
    OtherContext,
}

pub struct Condition {
    pub method: Ident,
    pub inputs: Vec<ConditionInput>,
}

pub enum ConditionInput {
    /// The thunk's argument of this name.
    Argument(Ident),
    /// The slice at this index of the thunk's `reads`.
    Slice(usize),
}

impl Role {
    /// Whether the parameter's value goes into the `meta` of the thunk's actions.
    pub fn is_recorded(self) -> bool {
        matches!(self, Self::Argument | Self::Selected(_))
    }
}

impl Thunk {
    /// Builds the thunk and its three variants. Returns `None` if the method has a mistake.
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
        let own = [
            "thunk",
            "dependency",
            "provided",
            "select",
            "abort_on",
            "concurrency",
            "condition",
            "per_argument",
        ];
        // `per_argument` is last in the list, so that it can be left out for runs that overlap.
        let (role, own) = match concurrency {
            Concurrency::Overlapping => ("a thunk whose runs overlap", &own[..7]),
            _ => ("a thunk", &own[..]),
        };
        for options in method.param_options.iter().filter(|options| options.read.is_present()) {
            let advice = "a thunk runs outside the store's lock, so it cannot borrow a slice; write `#[slice(select = Slice::method)]`, or take a `ThunkContext<Slice>`";
            errors.push(syn::Error::new(options.read.span(), advice));
        }
        method.allow_options(role, &[own, &["read"], &Method::ACTION_OPTIONS].concat(), errors);
        let names = context.type_strings(method, errors);

        let mut reads = Vec::new();
        let params = with_roles(method, context, &mut reads, errors);
        let abort_on = abort_patterns(method, errors);
        let arguments = Vec::from_iter(
            params.iter().filter(|(_, role)| role.is_recorded()).map(|(param, _)| param),
        );
        let condition = method
            .options
            .condition
            .as_ref()
            .and_then(|name| find_condition(name, &arguments, &mut reads, context, errors));
        let idents =
            Stage::ALL.iter().map(|stage| names::variant(&method.sig.ident, stage.name(), errors));
        let idents = idents.collect::<Option<Vec<_>>>()?;
        if errors.count() != before {
            return None;
        }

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
            let staged = Vec::from_iter(staged);
            let (outcome, outcome_is_generic) = outcome(stage, output, context).unzip();
            Variant {
                ident: ident.clone(),
                attrs: context.variant_attrs(method, &staged[0]),
                fields: fields(stage, &arguments, &stored, outcome.as_ref(), context),
                tag: Tag::Case(Wire {
                    stage: Some(stage),
                    outcome,
                    outcome_is_generic: outcome_is_generic == Some(true),
                    ..Wire::new(staged, arguments.iter().copied())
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
            abort_on,
            reads,
            constructor: Self::constructor(method, context),
        };
        Some((thunk, variants))
    }

    /// Makes the thunk's constructor. It leaves out the parameters that the store supplies:
    /// contexts, provided values and selected values.
    pub fn constructor(method: &Method, context: &Context) -> Constructor {
        let mut constructor = Constructor::new(method, method, context);
        constructor.params.retain(|param| {
            context_slice(&param.ty).is_none()
                && !param.options.provided.is_present()
                && param.options.select.is_none()
        });
        constructor
    }
}

/// Checks that the method can be a thunk, and returns its return type.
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

/// Returns each parameter with its role, and adds the slices that `select` names to `reads`. Only
/// the first context of the thunk's own type is its own instance's.
fn with_roles(
    method: &Method,
    context: &Context,
    reads: &mut Vec<TokenStream>,
    errors: &mut Errors,
) -> Vec<(Param, Role)> {
    let mut has_own = false;
    let params = param::stored(method, context, errors).into_iter();
    let params = params.map(|param| {
        let options = &param.options;
        let role = match context_slice(&param.ty) {
            Some(slice) if peel(slice) == peel(context.self_ty) && !std::mem::replace(&mut has_own, true) => Role::OwnContext,
            Some(_) => Role::OtherContext,
            None if options.provided.is_present() => Role::Provided,
            None if let Some(path) = &options.select => Role::Selected(selected_slice(path, context, reads, errors)),
            None if options.dependency.is_present() => Role::Dependency,
            None => Role::Argument,
        };
        if matches!(peel(&param.ty), Type::Reference(reference) if context_slice(&reference.elem).is_some()) {
            errors.at(&param.ty, "a thunk takes its context by value; remove the `&`");
        }
        if let Some(flag) = [&options.default, &options.meta].into_iter().find(|flag| flag.is_present() && !role.is_recorded()) {
            errors.push(syn::Error::new(flag.span(), "this parameter is not in the thunk's actions, so it has no place on the wire; remove the option"));
        }
        let sources = [options.dependency.is_present(), options.provided.is_present(), options.select.is_some()];
        if sources.into_iter().filter(|given| *given).count() > 1 {
            errors.at(&param.ty, "a parameter has one source; keep one of `dependency`, `provided` and `select`");
        }
        if let Some(attr) = options.attr.first() {
            errors.push(syn::Error::new(attr.span, "a thunk's arguments are inside `meta`, and have no field of their own; put `attr` on the thunk"));
        }
        (param, role)
    });
    params.collect()
}

fn abort_patterns(method: &Method, errors: &mut Errors) -> Vec<Arm> {
    let mut all = Vec::new();
    for list in method.options.abort_on.iter().map(|pattern| &pattern.0) {
        match parse_patterns(list.tokens.clone()) {
            Ok(arms)
                if arms
                    .iter()
                    .any(|arm| arm.guard.as_ref().is_some_and(|guard| guard.reads_state)) =>
            {
                errors.at(
                    &list.tokens,
                    "a thunk has no `self`, so this guard can look at the action alone",
                );
            }
            Ok(arms) => all.extend(arms),
            Err(_) if list.tokens.is_empty() => errors
                .at(&list.path, "say what aborts it, as in `abort_on = SessionAction::LoggedOut`"),
            Err(error) => errors.push(error),
        }
    }
    all
}

/// Adds the slice of `select = Slice::method` to `reads`, and returns its index there. Returns
/// `None` if it is the thunk's own slice.
fn selected_slice(
    path: &syn::Path,
    context: &Context,
    reads: &mut Vec<TokenStream>,
    errors: &mut Errors,
) -> Option<usize> {
    let (colons, segments) = (&path.leading_colon, Vec::from_iter(&path.segments));
    match &segments[..segments.len() - 1] {
        [] => errors.at(path, "name a method of a slice, as in `select = Session::user`"),
        [only] if only.ident == "Self" || only.ident == *context.owner => {}
        slice => return Some(read(reads, quote!(#colons #(#slice)::*), context)),
    }
    None
}

fn read(reads: &mut Vec<TokenStream>, slice: TokenStream, context: &Context) -> usize {
    reads.push(if context.params.appear_in(&slice) {
        slice
    } else {
        context.aliases.checked("is_slice", &slice)
    });
    reads.len() - 1
}

/// Guesses from its name whether `ty` is a slice. A condition's parameter that matches no argument
/// of the thunk is either another slice or a misspelt argument, and a macro cannot resolve types.
fn could_be_slice(ty: &Type) -> bool {
    last_segment(ty).map(|last| last.ident.to_string()).is_some_and(|name| {
        name.starts_with(char::is_uppercase) && !["String", "Vec", "Option"].contains(&&*name)
    })
}

fn find_condition(
    name: &Ident,
    arguments: &[&Param],
    reads: &mut Vec<TokenStream>,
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
    let inputs = param::passed(method).into_iter().filter_map(|Param { name, ty, .. }| {
        match (arguments.iter().any(|argument| argument.name == name), peel(&ty)) {
            (true, Type::Reference(_)) => return Some(ConditionInput::Argument(name)),
            (true, _) => errors.at(&ty, format!("a condition borrows the thunk's arguments; write `{name}: &...`")),
            (false, Type::Reference(slice)) if could_be_slice(&slice.elem) => {
                return Some(ConditionInput::Slice(read(reads, slice.elem.to_token_stream(), context)));
            }
            (false, _) => errors.at(&name, format!("the thunk has no argument `{name}`; a condition takes the thunk's arguments by name, and other slices as `&Slice`")),
        }
        None
    });
    Some(Condition { method: name.clone(), inputs: inputs.collect() })
}

/// Returns the type of the value or the error that this stage's action holds, and whether it
/// depends on generic parameters. The pending action holds neither.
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
    // An alias with one argument, such as `io::Result<T>`, has an error type that does not depend
    // on `T`.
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
