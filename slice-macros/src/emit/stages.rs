//! Writes the methods of `Action` that recognise the pending, fulfilled and rejected actions of a
//! thunk.

use super::Emitter;
use super::action::match_self;
use crate::model::{ActionEnum, Stage, Tag, Variant, Wire};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// Writes `thunk_stage`, `__into_aborted` and `__copy_if_pending`. Returns `None` if the enum cannot
    /// hold a thunk's action, since the trait's defaults then do.
    pub(super) fn stages(&self, action: &ActionEnum) -> Option<TokenStream> {
        let Self { runtime, private, .. } = self;
        let may_have_thunks = |tag: &Tag| !matches!(tag, Tag::Case(Wire { stage: None, .. }));
        let has_stages = action.variants.iter().any(|variant| may_have_thunks(&variant.tag));
        if !cfg!(feature = "effects") || !has_stages {
            return None;
        }

        let stage = match_self(action, |variant| {
            let ident = &variant.ident;
            let (stage, thunk) = match &variant.tag {
                Tag::Child { slice: Some(slice), .. } => {
                    return quote!(Self::#ident(__a) => #private::thunk_stage::<#slice>(__a));
                }
                Tag::Child { .. } => {
                    return quote!(Self::#ident(__a) => #runtime::Action::thunk_stage(__a));
                }
                Tag::Case(Wire { stage: None, .. }) => {
                    return quote!(Self::#ident { .. } => #private::None);
                }
                Tag::Case(Wire { stage: Some(stage), names, .. }) => {
                    (stage, names[0].rsplit_once('/').map(|parts| parts.0))
                }
            };
            match stage {
                Stage::Pending => {
                    quote!(Self::#ident { meta: __meta } => #private::stage_pending(#thunk, __meta))
                }
                Stage::Fulfilled => {
                    quote!(Self::#ident { meta: __meta, .. } => #private::stage_fulfilled(#thunk, __meta))
                }
                Stage::Rejected => quote! {
                    Self::#ident { meta: __meta, error: __error } => #private::stage_rejected(#thunk, __meta, __error, |__error| {
                        use #private::Describe as _;
                        (&&&#private::Described(__error)).message()
                    })
                },
            }
        });
        // The model adds a thunk's variants side by side, as pending, fulfilled and rejected. So
        // each window of three that starts with a pending variant is one thunk.
        let thunks = action.variants.windows(3).filter(|three| {
            matches!(three[0].tag, Tag::Case(Wire { stage: Some(Stage::Pending), .. }))
        });
        let pending = Vec::from_iter(thunks.clone().map(|three| &three[0].ident));
        let copy = (!pending.is_empty()).then(|| quote! {
            #[inline]
            fn __copy_if_pending(&self) -> #private::Option<Self> {
                use #private::TryClone as _;
                match self {
                    #(Self::#pending { meta: __meta } => #private::Some(Self::#pending { meta: (&&#private::MaybeClone(__meta)).try_clone()? }),)*
                    _ => #private::None,
                }
            }
        });
        let mut ends = Vec::from_iter(thunks.map(|three| {
            let [pending, fulfilled, rejected] = [0, 1, 2].map(|index| &three[index].ident);
            quote! {
                Self::#pending { meta: __meta } | Self::#fulfilled { meta: __meta, .. } | Self::#rejected { meta: __meta, .. } => {
                    #private::Some(Self::#rejected { meta: __meta, error: #runtime::effects::ThunkError::Aborted })
                }
            }
        }));
        let children =
            action.variants.iter().filter(|variant| matches!(variant.tag, Tag::Child { .. }));
        ends.extend(children.map(|Variant { ident, .. }| {
            quote!(Self::#ident(__a) => #runtime::Action::__into_aborted(__a).map(Self::#ident),)
        }));
        let aborted = (!ends.is_empty()).then(|| quote! {
            fn __into_aborted(self) -> #private::Option<Self> { match self { #(#ends)* _ => #private::None } }
        });
        Some(
            quote!(fn thunk_stage(&self) -> #private::Option<#runtime::AnyThunk> { #stage } #aborted #copy),
        )
    }
}
