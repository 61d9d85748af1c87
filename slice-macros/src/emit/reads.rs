//! Gives a reducer or a reaction the slices that it reads.

use super::{Emitter, locals};
use crate::model::{Block, Read};
use proc_macro2::TokenStream;
use quote::quote;

/// All the arguments of a method, given those that come from its action.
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
    /// Runs `call` with each of the `reads` in a variable, or else `unread` with `__unread`.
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

    /// The items of `Slice` that say what a block reads, if it does.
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
