//! The model of how a reducer's or a thunk's action is serialised.

use super::{Aliases, Param, Params, Stage};
use proc_macro2::TokenStream;
use syn::ext::IdentExt;

pub struct Wire {
    /// The type strings that are read. The first is the one that is written.
    pub names: Vec<String>,
    pub arguments: Vec<Argument>,
    /// Which of a thunk's actions this is. It is `None` for a reducer's action.
    pub stage: Option<Stage>,
    /// The value of `fulfilled`, or the error of `rejected`.
    pub outcome: Option<TokenStream>,
    /// Whether the outcome's type depends on the slice's generic parameters.
    pub outcome_is_generic: bool,
}

pub struct Argument {
    pub key: String,
    /// The names that the source code has for this argument or its parts, where they differ from
    /// the key. DevTools hides a value by these names too.
    pub names: Vec<String>,
    pub ty: TokenStream,
    pub has_default: bool,
    pub in_meta: bool,
    pub written_as: Option<syn::Path>,
}

fn names_in_source(param: &Param) -> Vec<String> {
    let held = param.options.of_api.holds.split_whitespace().map(String::from);
    let is_in_key = |name: &&String| param.options.rename.is_none() && param.name.unraw() == name;
    param.bound.iter().filter(|name| !is_in_key(name)).cloned().chain(held).collect()
}

impl Wire {
    pub fn new<'a>(names: Vec<String>, params: impl IntoIterator<Item = &'a Param>) -> Self {
        let arguments = params.into_iter().map(|param| Argument {
            key: param.key.clone(),
            names: names_in_source(param),
            ty: param.stored.clone(),
            has_default: param.options.default.is_present(),
            in_meta: param.options.meta.is_present(),
            written_as: param.options.of_api.written_as.clone(),
        });
        Self {
            names,
            arguments: arguments.collect(),
            stage: None,
            outcome: None,
            outcome_is_generic: false,
        }
    }

    /// Replaces each concrete type with an alias that checks it for serde. A thunk's error is left
    /// out, since it can be written without serde.
    pub fn check_types(&mut self, params: &Params, aliases: &Aliases) {
        for argument in self.arguments.iter_mut().filter(|argument| !params.appear_in(&argument.ty))
        {
            let check = if argument.has_default { "is_serde_with_default" } else { "is_serde" };
            argument.ty = aliases.checked(check, &argument.ty);
        }
        if let (Some(Stage::Fulfilled), Some(value)) = (self.stage, &mut self.outcome)
            && !params.appear_in(&*value)
        {
            *value = aliases.checked("is_serde", value);
        }
    }

    /// Where the argument at `index` is in the JSON, for its field's docs.
    pub fn position(&self, index: usize) -> String {
        let Argument { key, in_meta, .. } = &self.arguments[index];
        match self.arguments.iter().filter(|argument| !argument.in_meta).count() {
            _ if *in_meta => format!("meta.{key}"),
            1 => "payload".into(),
            _ => format!("payload.{key}"),
        }
    }
}
