//! The manual. Start with the [`tutorial`], or with [`redux_toolkit`] if you know that.
//!
//! These modules hold no code. The examples that they name are in the repository.

#![cfg_attr(any(not(doc), doctest), allow(missing_docs))]

// The pages' code is not run as doctests here. It is tested with the rest of the repository, where
// it has the crates that it uses.
macro_rules! pages {
    ($($page:ident)*) => {$(
        #[cfg_attr(all(doc, not(doctest)), doc = slice_macros::__manual_page!($page))]
        pub mod $page {}
    )*};
}

pages! {
    tutorial redux_toolkit macros shapes rules errors store ui fullstack browser query effects testing
    memo entities wrappers persistence upgrades devtools extending performance glossary architecture
}
