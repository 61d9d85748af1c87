//! Writes the parts that are special to a combined enum, where a slice exists only in its own
//! variant.

use super::Emitter;
use crate::model::{Child, Combined};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// Writes a `match` that runs `present` if the enum holds this child, and `absent` if not.
    /// `present` finds the slice in `__s`, borrowed mutably if `is_mut`.
    pub(super) fn if_there(
        &self,
        child: &Child,
        is_mut: bool,
        present: TokenStream,
        absent: TokenStream,
    ) -> TokenStream {
        let (field, mutability) = (&child.field, is_mut.then(|| quote!(mut)));
        let unboxed = child.is_boxed.then(|| quote!(let __s = &#mutability **__s;));
        // Matching on `Some(self)` keeps the `_` arm reachable in an enum with one variant, so that
        // the compiler does not warn.
        let private = &self.private;
        quote!(match #private::Some(&#mutability *self) { #private::Some(Self::#field(__s)) => { #unboxed #present } _ => #absent })
    }

    /// Writes the call that deals with a child's `action` when the enum is in another variant.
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
