//! The options of `#[api]`, `#[query]` and `#[mutation]`, as the user writes them.

use crate::model::options::Segment;
use darling::FromMeta;
use darling::util::{Flag, PreservedStrExpr as Expression};
use syn::Path;

#[derive(Default, FromMeta)]
#[darling(default)]
pub struct ApiOptions {
    pub tag: Option<Path>,
    pub name: Option<Segment>,
    pub serde: Flag,
    pub local: Flag,
    pub keep_equal: Flag,
    #[darling(rename = "crate")]
    pub library: Option<Path>,
}

#[derive(Default, FromMeta)]
#[darling(default)]
pub struct QueryOptions {
    pub provides: Option<Expression>,
    pub stale_after: Option<Expression>,
    pub keep_unused: Option<Expression>,
    pub retries: Option<Expression>,
    pub retry_if: Option<Path>,
    pub timeout: Option<Expression>,
    pub updates: Option<Path>,
    pub writes: Option<Path>,
    pub placeholder: Option<Path>,
    pub keep_equal: Flag,
    pub first_page: Option<Expression>,
    pub next_page: Option<Path>,
    pub previous_page: Option<Path>,
    pub max_pages: Option<Expression>,
}

#[derive(Default, FromMeta)]
#[darling(default)]
pub struct MutationOptions {
    pub invalidates: Option<Expression>,
    pub invalidate_if: Option<Path>,
    pub offline: Flag,
    pub offline_if: Option<Path>,
    pub optimistic: Option<Path>,
    pub writes: Option<Path>,
    pub retries: Option<Expression>,
    pub retry_if: Option<Path>,
    pub timeout: Option<Expression>,
}

#[derive(Default, FromMeta)]
#[darling(default)]
pub struct ParamOptions {
    pub client: Flag,
}
