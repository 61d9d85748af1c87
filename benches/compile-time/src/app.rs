//! What the app and its hand-written twin have in common.
//!
//! Their sources are put together from templates, in which `@` stands for the number of an item.

/// How much of each thing an app has.
#[derive(Clone, Copy)]
pub struct Size {
    /// Each has six reducers, and every fifth reacts to the slice after it.
    pub slices: usize,
    /// One in each of the first slices.
    pub thunks: usize,
    /// Half of them are watched, and half are selected once.
    pub selectors: usize,
    /// Each has a type of its own for its data.
    pub queries: usize,
    /// Each invalidates the query with its number.
    pub mutations: usize,
}

impl Size {
    pub const REALISTIC: Self =
        Self { slices: 25, thunks: 6, selectors: 60, queries: 14, mutations: 6 };

    /// An app of nothing but slices.
    pub const fn flat(slices: usize) -> Self {
        Self { slices, thunks: 0, selectors: 0, queries: 0, mutations: 0 }
    }

    pub fn reacts(self, slice: usize) -> bool {
        slice.is_multiple_of(5) && slice + 1 < self.slices
    }

    /// A statement for each selector, from the templates for a watcher and for a single read. In
    /// those, `$` stands for the number of the selector, and `@` for that of its slice.
    pub fn selecting(self, watch: &str, select: &str) -> String {
        let statement = |index: usize| {
            let template = if index.is_multiple_of(2) { watch } else { select };
            numbered(template, index / 2 % self.slices).replace('$', &index.to_string())
        };
        (0..self.selectors).map(statement).collect()
    }
}

pub fn numbered(template: &str, number: usize) -> String {
    template.replace('@', &number.to_string())
}

/// The template, once for each number below `count`.
pub fn each(count: usize, template: &str) -> String {
    (0..count).map(|number| numbered(template, number)).collect()
}

/// The same source after an edit to one reducer, which is another for each `version`.
pub fn edited(source: &str, version: usize) -> String {
    source.replacen("self.count = 0", &format!("self.count = {version}"), 1)
}

pub const STATE: &str = "
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct S@ { count: u64, text: String, items: Vec<String>, is_open: bool }
";

pub const METHODS: &str = "
    fn reset(&mut self) { self.count = 0 }
    fn toggle(&mut self) { self.is_open = !self.is_open }
    fn add(&mut self, amount: u64) { self.count += amount }
    fn rename(&mut self, text: String) { self.text = text }
    fn truncate(&mut self, length: usize) { self.items.truncate(length) }
    fn push(&mut self, item: String, opens: bool) { self.items.push(item); self.is_open |= opens }
";

pub const REACTION: &str = "fn follow(&mut self, amount: &u64) { self.count += amount }\n";

pub const THUNK: &str =
    "async fn load(id: u32) -> Result<String, String> { Ok(format!(\"text {id}\")) }\n";

pub const DATA: &str = "
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item@ { id: u32, name: String }
";

pub const QUERY: &str = "async fn item@(&self, id: u32) -> Result<Item@, String> {
    Ok(Item@ { id, name: self.0.clone() })
}\n";

pub const MUTATION: &str =
    "async fn rename@(&self, id: u32, name: String) -> Result<Item@, String> {
    Ok(Item@ { id, name })
}\n";

pub const PRELUDE: &str = "
use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Tag { Item(u32, u32) }

pub struct Shop(String);

/// Nothing in these apps has to wait.
fn finish<T>(future: impl Future<Output = T>) -> T {
    let mut context = std::task::Context::from_waker(std::task::Waker::noop());
    match std::pin::pin!(future).poll(&mut context) {
        std::task::Poll::Ready(value) => value,
        std::task::Poll::Pending => unreachable!(),
    }
}

/// Writes the state and an action as JSON, and reads both back.
fn exchange(state: &App, action: &AppAction) -> (App, AppAction) {
    let texts = (serde_json::to_string(state).unwrap(), serde_json::to_string(action).unwrap());
    (serde_json::from_str(&texts.0).unwrap(), serde_json::from_str(&texts.1).unwrap())
}
";
