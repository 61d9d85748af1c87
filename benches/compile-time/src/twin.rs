//! The same app by hand: enums with serde's derives, a `match`, async functions, a map for each
//! endpoint, and a store in a `Mutex`.

use crate::app::*;

const DERIVES: &str = "#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]";

const STORE: &str = "
use std::collections::HashMap;
use std::sync::Mutex;

#[derive(Default)]
struct Store { state: Mutex<App>, watchers: Mutex<Vec<Box<dyn FnMut(&App) + Send>>> }

impl Store {
    fn dispatch(&self, action: AppAction) {
        let mut state = self.state.lock().unwrap();
        state.reduce(action);
        for watcher in self.watchers.lock().unwrap().iter_mut() { watcher(&state) }
    }

    fn select<T>(&self, selector: impl FnOnce(&App) -> T) -> T { selector(&self.state.lock().unwrap()) }

    fn watch<T: PartialEq + Send + 'static>(
        &self,
        selector: impl Fn(&App) -> T + Send + 'static,
        mut callback: impl FnMut(&T) + Send + 'static,
    ) {
        let mut last = self.select(&selector);
        self.watchers.lock().unwrap().push(Box::new(move |state| {
            let next = selector(state);
            if next != last { callback(&next); last = next }
        }));
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Entry<T> { data: Option<T>, error: Option<String>, is_fetching: bool }

impl<T> Default for Entry<T> {
    fn default() -> Self { Self { data: None, error: None, is_fetching: false } }
}
";

const VARIANTS: &str = "
    Reset, Toggle, Add { amount: u64 }, Rename { text: String }, Truncate { length: usize },
    Push { item: String, opens: bool },
";

const ARMS: &str = "
    S@Action::Reset => self.reset(),
    S@Action::Toggle => self.toggle(),
    S@Action::Add { amount } => self.add(amount),
    S@Action::Rename { text } => self.rename(text),
    S@Action::Truncate { length } => self.truncate(length),
    S@Action::Push { item, opens } => self.push(item, opens),
";

const DISPATCHES: &str = "
fn use@(store: &Store) {
    store.dispatch(AppAction::S@(S@Action::Reset));
    store.dispatch(AppAction::S@(S@Action::Toggle));
    store.dispatch(AppAction::S@(S@Action::Add { amount: 2 }));
    store.dispatch(AppAction::S@(S@Action::Rename { text: String::new() }));
    store.dispatch(AppAction::S@(S@Action::Truncate { length: 3 }));
    store.dispatch(AppAction::S@(S@Action::Push { item: String::new(), opens: true }));
}
";

const THUNK_VARIANTS: &str =
    "LoadPending(u32), LoadFulfilled(u32, String), LoadRejected(u32, String),";

const THUNK_ARMS: &str = "
    S@Action::LoadFulfilled(_, value) => self.text = value,
    S@Action::LoadPending(..) | S@Action::LoadRejected(..) => {}
";

const RUN: &str = "
async fn run(store: &Store, id: u32) -> Result<String, String> {
    store.dispatch(AppAction::S@(S@Action::LoadPending(id)));
    let result = Self::load(id).await;
    store.dispatch(AppAction::S@(match result.clone() {
        Ok(value) => S@Action::LoadFulfilled(id, value),
        Err(error) => S@Action::LoadRejected(id, error),
    }));
    result
}
";

fn slice(size: Size, number: usize) -> String {
    let (mut members, mut variants, mut arms) =
        (METHODS.to_owned(), VARIANTS.to_owned(), ARMS.to_owned());
    if size.reacts(number) {
        members += REACTION;
    }
    if number < size.thunks {
        members += &format!("{THUNK} {RUN}");
        variants += THUNK_VARIANTS;
        arms += THUNK_ARMS;
    }
    let template = format!(
        "{STATE} {DERIVES} pub enum S@Action {{ {variants} }}
        impl S@ {{ {members} fn reduce(&mut self, action: S@Action) {{ match action {{ {arms} }} }} }}
        {DISPATCHES}"
    );
    numbered(&template, number)
}

const QUERY_ARMS: &str = "
    CacheAction::Item@Pending(id) => self.item@.entry(id).or_default().is_fetching = true,
    CacheAction::Item@Done(id, reply) => {
        let entry = self.item@.entry(id).or_default();
        entry.is_fetching = false;
        match reply {
            Ok(data) => (entry.data, entry.error) = (Some(data), None),
            Err(error) => entry.error = Some(error),
        }
    }
";

const MUTATION_ARMS: &str = "
    CacheAction::Rename@Pending(..) => self.rename@.is_fetching = true,
    CacheAction::Rename@Done(reply) => {
        self.rename@ = Entry { error: reply.clone().err(), data: reply.ok(), is_fetching: false }
    }
";

const FETCH: &str = "
async fn fetch@(store: &Store, shop: &Shop, id: u32) {
    store.dispatch(AppAction::Shop(CacheAction::Item@Pending(id)));
    store.dispatch(AppAction::Shop(CacheAction::Item@Done(id, shop.item@(id).await)));
}
";

const SEND: &str = "
async fn send@(store: &Store, shop: &Shop, id: u32, name: String) {
    store.dispatch(AppAction::Shop(CacheAction::Rename@Pending(id, name.clone())));
    store.dispatch(AppAction::Shop(CacheAction::Rename@Done(shop.rename@(id, name).await)));
    fetch@(store, shop, id).await;
}
";

fn cache(size: Size) -> String {
    let both = |query, mutation| each(size.queries, query) + &each(size.mutations, mutation);
    let data = each(size.queries, DATA);
    let fields = both("item@: HashMap<u32, Entry<Item@>>,", "rename@: Entry<Item@>,");
    let variants = both(
        "Item@Pending(u32), Item@Done(u32, Result<Item@, String>),",
        "Rename@Pending(u32, String), Rename@Done(Result<Item@, String>),",
    );
    let (arms, endpoints, requests) =
        (both(QUERY_ARMS, MUTATION_ARMS), both(QUERY, MUTATION), both(FETCH, SEND));
    format!(
        "{data} impl Shop {{ {endpoints} }} {requests}
        #[derive(Clone, Default, Serialize, Deserialize)] pub struct Cache {{ {fields} }}
        {DERIVES} pub enum CacheAction {{ {variants} }}
        impl Cache {{ fn reduce(&mut self, action: CacheAction) {{ match action {{ {arms} }} }} }}"
    )
}

pub fn source(size: Size) -> String {
    let slices = String::from_iter((0..size.slices).map(|number| slice(size, number)));
    let (cache, fields) = (cache(size), each(size.slices, "s@: S@,"));
    let variants = each(size.slices, "S@(S@Action),");
    let arms = each(size.slices, "AppAction::S@(action) => self.s@.reduce(action),\n");
    let reacting = (0..size.slices).filter(|&number| size.reacts(number));
    let reactions = String::from_iter(reacting.map(|number| {
        let next = numbered("AppAction::S@(S@Action::Add { amount })", number + 1);
        format!("if let {next} = &action {{ self.s{number}.follow(amount) }}\n")
    }));
    let selectors = size.selecting(
        "store.watch(|state| state.s@.count + $, |value| println!(\"{value}\"));\n",
        "println!(\"{}\", store.select(|state| state.s@.items.len() + $));\n",
    );
    let dispatches = each(size.slices, "use@(&store);\n");
    let runs = each(size.thunks, "finish(S@::run(&store, 1)).unwrap();\n");
    let fetches = each(size.queries, "finish(fetch@(&store, &shop, 1));\n");
    let calls = each(size.mutations, "finish(send@(&store, &shop, 1, String::new()));\n");
    let reads = each(
        size.queries,
        "assert!(store.select(|state| state.shop.item@[&1].clone()).data.is_some());\n",
    );
    format!(
        "{PRELUDE} {STORE} {slices} {cache}
        #[derive(Default, Serialize, Deserialize)] pub struct App {{ {fields} shop: Cache }}
        {DERIVES} pub enum AppAction {{ {variants} Shop(CacheAction) }}
        impl App {{
            fn reduce(&mut self, action: AppAction) {{
                {reactions}
                match action {{ {arms} AppAction::Shop(action) => self.shop.reduce(action) }}
            }}
        }}

        fn main() {{
            let (store, shop) = (Store::default(), Shop(String::new()));
            {selectors} {dispatches} {runs} {fetches} {calls} {reads}
            let action = AppAction::S0(S0Action::Add {{ amount: 1 }});
            let (state, action) = store.select(|state| exchange(state, &action));
            *store.state.lock().unwrap() = state;
            store.dispatch(action);
        }}"
    )
}
