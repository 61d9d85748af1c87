//! What differs for a combined enum, whose slices are each there only in one variant.

use super::Emitter;
use crate::model::{Child, Combined};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// `present` with the child's slice in `__s`, or else `absent`. It borrows as `self` does.
    pub(super) fn if_there(
        &self,
        child: &Child,
        is_mut: bool,
        present: TokenStream,
        absent: TokenStream,
    ) -> TokenStream {
        let (field, mutability) = (&child.field, is_mut.then(|| quote!(mut)));
        let unboxed = child.is_boxed.then(|| quote!(let __s = &#mutability **__s;));
        // The `Option` keeps the last arm reachable in an enum with one variant.
        let private = &self.private;
        quote!(match #private::Some(&#mutability *self) { #private::Some(Self::#field(__s)) => { #unboxed #present } _ => #absent })
    }

    /// What becomes of the child's `action` while the enum has another variant.
    pub(super) fn absent(
        &self,
        combined: &Combined,
        child: &Child,
        action: TokenStream,
        is_alone: TokenStream,
    ) -> TokenStream {
        let (private, ty) = (&self.private, &child.ty);
        let wanted = format!("{}::{}(..)", combined.owner, child.field);
        quote!(#private::absent::<#ty>(#action, #wanted, #is_alone))
    }
}
