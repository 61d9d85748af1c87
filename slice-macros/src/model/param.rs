//! The parameters of a method, and how an action stores them.

use super::context::Context;
use super::method::Method;
use super::names::{self, Taken};
use super::options::ParamOptions;
use super::{Conversion, Errors, Storage, conversion, storage};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Ident, Pat, Type, spanned::Spanned};

#[derive(Clone)]
pub struct Param {
    /// The name in the pattern, or `arg0` and so on by position.
    pub name: Ident,
    /// As written, with `Self` resolved.
    pub ty: Type,
    pub conversion: Conversion,
    pub storage: Storage,
    /// The type in the action.
    pub stored: TokenStream,
    pub key: String,
    /// The names that its pattern binds, each with its path in the JSON, as `Named` takes them.
    pub bound: Vec<String>,
    pub options: ParamOptions,
}

pub fn bound_name(pat: &Pat) -> Option<&Ident> {
    match pat {
        Pat::Ident(pat) => Some(&pat.ident),
        Pat::Reference(pat) => bound_name(&pat.pat),
        Pat::Paren(pat) => bound_name(&pat.pat),
        _ => None,
    }
}

/// Outside a plain tuple, a name stands for the whole value that it is bound in.
pub fn bound_paths(pat: &Pat, path: &str) -> Vec<String> {
    let inside = |pat| bound_paths(pat, path);
    let anywhere = |pat| {
        bound_paths(pat, "")
            .into_iter()
            .map(|name| format!("{}{path}", name.split('/').next().unwrap_or_default()))
    };
    match pat {
        Pat::Ident(pat) => vec![format!("{}{path}", pat.ident.unraw())],
        Pat::Reference(pat) => inside(&pat.pat),
        Pat::Paren(pat) => inside(&pat.pat),
        Pat::Tuple(tuple) if !tuple.elems.iter().any(|item| matches!(item, Pat::Rest(_))) => {
            let items = tuple.elems.iter().enumerate();
            items.flat_map(|(index, item)| bound_paths(item, &format!("{path}/{index}"))).collect()
        }
        Pat::Tuple(pat) => pat.elems.iter().flat_map(anywhere).collect(),
        Pat::TupleStruct(pat) => pat.elems.iter().flat_map(anywhere).collect(),
        Pat::Slice(pat) => pat.elems.iter().flat_map(anywhere).collect(),
        // A field that is bound under its own name has that name in the JSON.
        Pat::Struct(pat) => {
            let renamed = pat.fields.iter().filter(|field| field.colon_token.is_some());
            renamed.flat_map(|field| anywhere(&field.pat)).collect()
        }
        _ => Vec::new(),
    }
}

/// The parameters of a method that generated code only calls.
pub fn passed(method: &Method) -> Vec<Param> {
    let mut taken = Vec::from_iter(
        method
            .inputs()
            .filter_map(|input| bound_name(&input.pat))
            .map(|name| name.unraw().to_string()),
    );
    let params = method.inputs().zip(&method.param_options).enumerate().map(
        |(position, (input, options))| {
            let name = bound_name(&input.pat).map(names::reuse).unwrap_or_else(|| {
                let mut name = format!("arg{position}");
                while taken.contains(&name) {
                    name.push('_');
                }
                taken.push(name.clone());
                Ident::new(&name, names::generated(input.pat.span()))
            });
            Param {
                name,
                ty: (*input.ty).clone(),
                conversion: Conversion::None,
                storage: Storage::AsWritten,
                stored: input.ty.to_token_stream(),
                key: String::new(),
                bound: bound_paths(&input.pat, ""),
                options: options.clone(),
            }
        },
    );
    params.collect()
}

/// The parameters that the caller of a constructor gives.
pub fn given(method: &Method) -> Vec<Param> {
    let mut params = passed(method);
    params.retain(|param| !param.options.read.is_present());
    params
}

/// The parameters of a reducer or thunk, which an action or a future has to own.
pub fn stored(method: &Method, context: &Context, errors: &mut Errors) -> Vec<Param> {
    let (mut params, runtime) = (given(method), context.runtime);
    let (mut payload_keys, mut meta_keys) = (Taken::new("payload key"), Taken::new("`meta` key"));
    for param in &mut params {
        let rename = param.options.rename.as_ref();
        param.key = rename.map_or_else(|| context.case.apply(&param.name), syn::LitStr::value);
        if !param.options.meta.is_present() {
            payload_keys.claim(&param.key, &param.name, errors);
        } else if param.key == "keys"
            || method.options.thunk.is_present() && THUNK_KEYS.contains(&&*param.key)
        {
            let problem = format!(
                "the library itself writes `meta.{}`; give this parameter another key with `rename`",
                param.key
            );
            errors.push(syn::Error::new(param.options.meta.span(), problem));
        } else {
            meta_keys.claim(&param.key, &param.name, errors);
        }
        match conversion::of(&param.ty, &quote!(#runtime::__private)) {
            Ok((conversion, ty)) => {
                param.conversion = conversion;
                if let Some(planned) = storage::of(&ty, &method.sig.generics, context, errors) {
                    (param.storage, param.stored) = planned;
                }
            }
            Err(tokens) => errors.at(tokens, "an action cannot hold this `impl Trait`; it takes `impl Into<T>` and `impl IntoIterator<Item = T>`, alone or directly in an `Option`, a `Vec` or an `Item`; otherwise write a concrete type or `Box<dyn Trait>`, or convert in a `prepare` function"),
        }
    }
    params
}

const THUNK_KEYS: [&str; 6] =
    ["arg", "requestId", "requestStatus", "aborted", "condition", "rejectedWithValue"];
