//! Writes the conversions between a method's argument and the owned value that its action stores.

use super::Emitter;
use crate::model::{Conversion, Param, Storage};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// One conversion. It takes an expression that is a reference to a value, and returns an expression
/// for the converted value.
type Step<'a> = Box<dyn Fn(TokenStream) -> TokenStream + 'a>;

impl Emitter<'_> {
    /// Writes the expression that turns the constructor's argument `value` into what the action
    /// stores.
    pub(super) fn to_stored(&self, param: &Param, value: &dyn ToTokens) -> TokenStream {
        let (private, value) = (&self.private, self.converted(&param.conversion, value));
        match &param.storage {
            Storage::AsWritten => quote!(#value),
            Storage::Owned(borrowed) => quote!(<#borrowed as #private::ToOwned>::to_owned(#value)),
            Storage::Cow(_) => quote!(#private::Cow::into_owned(#value)),
            nested => self.copying(nested)(quote!(&#value)),
        }
    }

    /// Writes the expression that turns the `value` of an `impl Trait` parameter into its concrete
    /// type.
    fn converted(&self, conversion: &Conversion, value: &dyn ToTokens) -> TokenStream {
        let private = &self.private;
        match conversion {
            Conversion::None => quote!(#value),
            Conversion::Into => quote!(#private::Into::into(#value)),
            Conversion::Collect(each) => {
                let item = self.converted(each, &quote!(__item));
                quote!(#private::collect(#value, |__item| #item))
            }
            Conversion::Option(inner) => {
                let item = self.converted(inner, &quote!(__item));
                quote!(#private::Option::map(#value, |__item| #item))
            }
        }
    }

    /// Writes the expression that turns the stored `value` back into the method's argument. The
    /// result may borrow from temporaries, so it has to be used in the same statement.
    pub(super) fn to_argument(&self, param: &Param, value: &syn::Ident) -> TokenStream {
        let private = &self.private;
        match &param.storage {
            Storage::AsWritten => quote!(#value),
            Storage::Cow(_) => quote!(#private::Cow::Owned(#value)),
            other => {
                self.lending(other).iter().fold(quote!(#value), |value, step| step(quote!(&#value)))
            }
        }
    }

    /// Returns the step that makes an owned copy of a value with borrows inside it.
    fn copying<'a>(&'a self, storage: &'a Storage) -> Step<'a> {
        let private = &self.private;
        match storage {
            Storage::AsWritten => self.cloning(),
            Storage::Owned(borrowed) | Storage::Cow(borrowed) => {
                Box::new(move |value| quote!(<#borrowed as #private::ToOwned>::to_owned(#value)))
            }
            Storage::Option(inner) | Storage::Vec(inner) | Storage::Array(inner) => {
                self.each(storage, self.copying(inner))
            }
            Storage::Slice(inner) => dereferenced(self.each(storage, self.copying(inner))),
            Storage::Reference(inner) => dereferenced(self.copying(inner)),
            Storage::Tuple(parts) => tuple(parts.iter().map(|part| self.copying(part)).collect()),
        }
    }

    /// Returns the steps that borrow a stored value in the form that the method takes.
    ///
    /// One step is not enough. To lend a `Vec<String>` as `&[&str]`, there must first be a
    /// `Vec<&str>` to point to, and that has to outlive the call. So each level of borrowing is a
    /// separate step over the whole value, and its result is a temporary that lasts for the
    /// statement.
    fn lending<'a>(&'a self, storage: &'a Storage) -> Vec<Step<'a>> {
        let private = &self.private;
        let inside = |inner| self.lending(inner).into_iter().map(|step| self.each(storage, step));
        match storage {
            Storage::AsWritten => vec![self.cloning()],
            Storage::Owned(borrowed) => {
                vec![Box::new(move |value| quote!(#private::Borrow::<#borrowed>::borrow(#value)))]
            }
            Storage::Cow(borrowed) => vec![Box::new(
                move |value| quote!(#private::Cow::Borrowed(#private::Borrow::<#borrowed>::borrow(#value))),
            )],
            Storage::Option(inner) | Storage::Vec(inner) | Storage::Array(inner) => {
                inside(inner).collect()
            }
            Storage::Slice(inner) => inside(inner)
                .chain([Box::new(move |list| quote!(#private::Vec::as_slice(#list))) as Step])
                .collect(),
            Storage::Reference(inner) => {
                self.lending(inner).into_iter().chain([Box::new(|value| value) as Step]).collect()
            }
            Storage::Tuple(parts) => {
                let mut parts =
                    Vec::from_iter(parts.iter().map(|part| self.lending(part).into_iter()));
                let levels = parts.iter().map(ExactSizeIterator::len).max().unwrap_or(0);
                let level = |_| {
                    tuple(
                        parts
                            .iter_mut()
                            .map(|part| part.next().unwrap_or_else(|| self.cloning()))
                            .collect(),
                    )
                };
                (0..levels).map(level).collect()
            }
        }
    }

    fn cloning(&self) -> Step<'_> {
        let private = &self.private;
        Box::new(move |value| quote!(#private::Clone::clone(#value)))
    }

    /// Applies `step` to each item of a `container`.
    fn each<'a>(&'a self, container: &'a Storage, step: Step<'a>) -> Step<'a> {
        let private = &self.private;
        Box::new(move |value| {
            let item = step(quote!(__item));
            match container {
                Storage::Option(_) => quote!(#private::map_option(#value, |__item| #item)),
                Storage::Array(_) => quote!((#value).each_ref().map(|__item| #item)),
                _ => quote!(#private::map_list(#value, |__item| #item)),
            }
        })
    }
}

/// Makes `step` look through one more reference.
fn dereferenced(step: Step<'_>) -> Step<'_> {
    Box::new(move |value| step(quote!(*#value)))
}

/// Combines a step for each part of a tuple into one step over the whole tuple.
fn tuple(steps: Vec<Step<'_>>) -> Step<'_> {
    Box::new(move |value| {
        let parts = steps
            .iter()
            .zip((0..).map(syn::Index::from))
            .map(|(step, index)| step(quote!(&__parts.#index)));
        // A `match` keeps the temporaries of `value` alive, where a block would not.
        quote!(match #value { __parts => (#(#parts,)*) })
    })
}
