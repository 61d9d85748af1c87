//! The model of a method's parameter: its name, its key in JSON, and the type that an action
//! stores.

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
    /// The type as the user wrote it, with `Self` replaced.
    pub ty: Type,
    pub conversion: Conversion,
    pub storage: Storage,
    /// The type in the action.
    pub stored: TokenStream,
    /// The parameter's key in JSON. It is empty unless the parameter comes from [`stored`].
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

/// Lists the names that `pat` binds, each followed by the path of its value in the JSON. So
/// `(user, password)` gives `user/0` and `password/1`.
///
/// Only a tuple without `..` has paths that are certain. In any other pattern, a name gets the path
/// of the whole value that the pattern matches.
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
        // A field that is bound under its own name already has that name in the JSON, so only the
        // renamed ones are listed.
        Pat::Struct(pat) => {
            let renamed = pat.fields.iter().filter(|field| field.colon_token.is_some());
            renamed.flat_map(|field| anywhere(&field.pat)).collect()
        }
        _ => Vec::new(),
    }
}

/// Returns all the parameters of a method, as written. It is for a method that generated code only
/// calls, and whose arguments no action stores.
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

/// Returns the parameters without those that have `#[slice(read)]`, which a constructor does not
/// take.
pub fn given(method: &Method) -> Vec<Param> {
    let mut params = passed(method);
    params.retain(|param| !param.options.read.is_present());
    params
}

/// Returns the parameters of a reducer or a thunk, each with its JSON key and the owned type in
/// which an action or a future keeps it.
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

/// The keys that the library itself writes in the `meta` of a thunk's action.
const THUNK_KEYS: [&str; 6] =
    ["arg", "requestId", "requestStatus", "aborted", "condition", "rejectedWithValue"];
