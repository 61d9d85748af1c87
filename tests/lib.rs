//! Code that passes by compiling: the Rust blocks of the manual, and slices under strict lints.

pub mod ledger;
pub mod strict;

/// A private payload for [`strict`], where serde's own derives would trip the lints.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
struct Secret(usize);

#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/tutorial.md")]
    struct Tutorial;
    #[doc = include_str!("../docs/macros.md")]
    struct Macros;
    #[doc = include_str!("../docs/shapes.md")]
    struct Shapes;
    #[doc = include_str!("../docs/rules.md")]
    struct Rules;
    #[doc = include_str!("../docs/errors.md")]
    struct Errors;
    #[doc = include_str!("../docs/store.md")]
    struct Store;
    #[doc = include_str!("../docs/extending.md")]
    struct Extending;
    #[doc = include_str!("../docs/effects.md")]
    struct Effects;
    #[doc = include_str!("../docs/testing.md")]
    struct Testing;
    #[doc = include_str!("../docs/query.md")]
    struct Query;
    #[doc = include_str!("../docs/memo.md")]
    struct Memo;
    #[doc = include_str!("../docs/entities.md")]
    struct Entities;
    #[doc = include_str!("../docs/wrappers.md")]
    struct Wrappers;
    #[doc = include_str!("../docs/persistence.md")]
    struct Persistence;
    #[doc = include_str!("../docs/upgrades.md")]
    struct Upgrades;
    #[doc = include_str!("../docs/browser.md")]
    struct Browser;
    #[doc = include_str!("../docs/devtools.md")]
    struct Devtools;
    #[doc = include_str!("../docs/redux-toolkit.md")]
    struct ReduxToolkit;
    #[doc = include_str!("../docs/architecture.md")]
    struct Architecture;
    #[doc = include_str!("../docs/performance.md")]
    struct Performance;
    #[doc = include_str!("../docs/glossary.md")]
    struct Glossary;
}
