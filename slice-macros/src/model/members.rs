//! Sorts the methods of an impl block into reducers, reactions, selectors and thunks.

use super::action::VariantField;
use super::context::Context;
use super::method::{Method, Receiver};
use super::names::{self, Taken};
use super::{
    Argument, Constructor, Errors, Reaction, Reducer, Selector, Stage, Tag, Thunk, Variant, Wire,
    param,
};
use proc_macro2::{Span, TokenStream};
use syn::Ident;

#[derive(Default)]
pub struct Members {
    pub reducers: Vec<Reducer>,
    pub reactions: Vec<Reaction>,
    pub selectors: Vec<Selector>,
    pub thunks: Vec<Thunk>,
    /// The constructors of the methods that have a mistake, each with its return type. They and
    /// their variants are still generated, so that the code which uses them gets no errors of its
    /// own.
    pub placeholders: Vec<(Constructor, TokenStream)>,
}

/// Gives each method its role. Returns the members, and the variants that they add to the action
/// enum.
pub fn sort(context: &Context, errors: &mut Errors) -> (Members, Vec<Variant>) {
    let mut sorter = Sorter {
        members: Members::default(),
        variants: Vec::new(),
        idents: Taken::new("variant"),
        type_strings: Taken::new("type string"),
        unknown: None,
    };
    for (index, method) in context.methods.iter().enumerate() {
        // The compiler reports a method that is defined twice.
        if !context.methods[..index].iter().any(|earlier| earlier.sig.ident == method.sig.ident) {
            sorter.add(method, context, errors);
        }
    }
    (sorter.members, sorter.variants)
}

struct Sorter {
    members: Members,
    variants: Vec<Variant>,
    idents: Taken,
    type_strings: Taken,
    /// The alias that all placeholders use for the types that a mistake has left unknown.
    unknown: Option<TokenStream>,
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
                self.members.selectors.extend(Selector::new(method, context, errors))
            }
            _ if method.has_bad_option => self.add_placeholder(method, context, errors),
            Receiver::None => {
                method.allow_options("a function without `self`, which is left alone", &[], errors)
            }
            // A `prepare` function must not take `self`. The reducer that names it reports that.
            _ if is_prepare() => {}
            Receiver::Exclusive if method.on.is_empty() => {
                self.add_reducer(method, context, errors)
            }
            Receiver::Exclusive => {
                self.members.reactions.extend(Reaction::new(method, context, errors))
            }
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

    /// Adds a constructor and variants of unknown types for a method whose mistake has been
    /// reported.
    fn add_placeholder(&mut self, method: &Method, context: &Context, errors: &mut Errors) {
        if self.unknown.is_none() {
            self.unknown = errors.pop().map(|error| context.aliases.unknown(&error));
        }
        let (unknown, reported) =
            (self.unknown.clone().unwrap_or_else(|| quote::quote!(())), &mut Errors::default());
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
            vec![("", Vec::from_iter(param::given(method).into_iter().map(|param| param.name)))]
        };
        let variants = shapes.into_iter().filter_map(|(suffix, fields): (_, Vec<Ident>)| {
            let arguments = fields.iter().map(|name| Argument {
                key: name.to_string(),
                names: Vec::new(),
                ty: unknown.clone(),
                has_default: false,
                in_meta: false,
                written_as: None,
            });
            let wire = Wire {
                arguments: arguments.collect(),
                ..Wire::new(vec![context.type_string(method)], [])
            };
            Some(Variant {
                ident: names::variant(&method.sig.ident, suffix, reported)?,
                attrs: context.variant_attrs(method, &wire.names[0]),
                fields: fields
                    .into_iter()
                    .map(|name| VariantField::new(name, unknown.clone(), "Unknown."))
                    .collect(),
                tag: Tag::Case(wire),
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

    /// Adds the variants, and returns true. If one of their names or type strings is taken, it
    /// reports that and adds none.
    fn claim(&mut self, method: &Method, variants: Vec<Variant>, errors: &mut Errors) -> bool {
        let owner = &method.sig.ident;
        let free = variants.iter().all(|variant| {
            self.idents.claim(&variant.ident.to_string(), owner, errors)
                && variant
                    .type_strings()
                    .iter()
                    .all(|text| self.type_strings.claim(text, owner, errors))
        });
        if free {
            self.variants.extend(variants);
        }
        free
    }
}
