//! Writes the code that lends a reducer or a reaction the slices of its `#[slice(read)]`
//! parameters.

use super::{Emitter, locals};
use crate::model::{Block, Read};
use proc_macro2::TokenStream;
use quote::quote;

/// Writes a method's whole argument list, by putting the borrowed slices in among the `arguments`
/// that come from its action.
pub(super) fn with_reads(
    arguments: impl Iterator<Item = TokenStream>,
    reads: &[Read],
) -> TokenStream {
    let mut arguments = Vec::from_iter(arguments);
    for (read, local) in reads.iter().zip(locals("r", reads.len())) {
        arguments.insert(read.position.min(arguments.len()), quote!(#local));
    }
    quote!(#(#arguments),*)
}

impl Emitter<'_> {
    /// Wraps `call` in code that borrows each of the `reads` into a variable. If one cannot be
    /// borrowed, that code runs `unread` instead, with the reason in `__unread`.
    pub(super) fn reading(
        &self,
        reads: &[Read],
        call: TokenStream,
        unread: &TokenStream,
    ) -> TokenStream {
        let private = &self.private;
        reads.iter().zip(locals("r", reads.len())).rfold(call, |call, (read, local)| {
            let Read { slice, method, .. } = read;
            let find = if read.is_optional { quote!(read_if_there) } else { quote!(read) };
            quote! {
                match #private::#find::<#slice>(__cx.lender, #method) {
                    #private::Ok(#local) => #call,
                    #private::Err(__unread) => #unread,
                }
            }
        })
    }

    pub(super) fn type_ids(&self, reads: &[Read]) -> TokenStream {
        let (private, slices) = (&self.private, reads.iter().map(|read| &read.slice));
        quote!(const { &[#(#private::TypeId::of::<#slices>()),*] })
    }

    /// Writes the items of `Slice` that say which slices each action reads. Returns `None` if the
    /// block has no `read` parameter.
    pub(super) fn reads(&self, block: &Block) -> Option<TokenStream> {
        let (private, members) = (&self.private, &block.members);
        let (ident, action) = (&block.action.ident, block.action.ty());
        let reducers = Vec::from_iter(members.reducers.iter().filter(|it| !it.reads.is_empty()));
        if reducers.is_empty() && members.reactions.iter().all(|it| it.reads.is_empty()) {
            return None;
        }
        let tests = reducers.iter().map(|reducer| {
            let (variant, slices) = (&reducer.variant, self.type_ids(&reducer.reads));
            quote!(#ident::#variant { .. } => #slices,)
        });
        let rest = (reducers.len() < block.action.variants.len()).then(|| quote!(_ => &[],));
        Some(quote! {
            const __READS: #private::bool = true;

            #[inline]
            fn __reads(__action: &#action) -> &'static [#private::TypeId] {
                match *__action { #(#tests)* #rest }
            }
        })
    }
}
