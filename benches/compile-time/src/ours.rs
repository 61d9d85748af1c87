//! The app, with the macros.

use crate::app::*;

const DISPATCHES: &str = "
fn use@(store: &Store<App>) {
    store.dispatch(S@Action::reset());
    store.dispatch(S@Action::toggle());
    store.dispatch(S@Action::add(2));
    store.dispatch(S@Action::rename(String::new()));
    store.dispatch(S@Action::truncate(3));
    store.dispatch(S@Action::push(String::new(), true));
}
";

const TRACKING: &str = "
    #[on(S@Action::LoadFulfilled { value, .. })]
    fn loaded(&mut self, value: &String) { self.text = value.clone() }
";

fn slice(size: Size, number: usize) -> String {
    let mut members = METHODS.to_owned();
    if size.reacts(number) {
        members += &format!("#[on(S{}Action::Add {{ amount }})] {REACTION}", number + 1);
    }
    if number < size.thunks {
        members += &format!("#[slice(thunk)] {THUNK} {TRACKING}");
    }
    numbered(&format!("{STATE} #[slice(serde)] impl S@ {{ {members} }} {DISPATCHES}"), number)
}

/// The API's items, its field of the root, and the statements that use it.
fn api(size: Size) -> [String; 3] {
    if size.queries == 0 {
        return Default::default();
    }
    let data = each(size.queries, DATA);
    let queries = each(size.queries, &format!("#[query(provides = [Tag::Item(@, id)])] {QUERY}"));
    let mutations =
        each(size.mutations, &format!("#[mutation(invalidates = [Tag::Item(@, id)])] {MUTATION}"));
    let subscriptions = each(size.queries, "let item@ = client.subscribe(ShopQuery::item@(1));\n");
    let calls = each(size.mutations, "client.mutate(ShopMutation::rename@(1, String::new()));\n");
    let reads = each(size.queries, "assert!(item@.state().data.is_some());\n");
    [
        format!("{data} #[slice_query::api(serde)] impl Shop {{ {queries} {mutations} }}"),
        "shop: ShopCache,".into(),
        format!(
            "let simulation = slice_query::testing::Simulation::default();
            let client = slice_query::Client::new(store.scope(), Shop(String::new()), simulation.config());
            {subscriptions} {calls} simulation.run(); {reads}"
        ),
    ]
}

pub fn source(size: Size) -> String {
    let slices = String::from_iter((0..size.slices).map(|number| slice(size, number)));
    let fields = each(size.slices, "s@: S@,");
    let [api, cache, requests] = api(size);
    let selectors = size.selecting(
        "let _watch$ = store.watch(|slice: &S@| slice.count + $, |value| println!(\"{value}\"));\n",
        "println!(\"{}\", store.select(|slice: &S@| slice.items.len() + $));\n",
    );
    let dispatches = each(size.slices, "use@(&store);\n");
    let runs = each(size.thunks, "finish(store.run(S@Action::load(1))).unwrap();\n");
    format!(
        "{PRELUDE} use slice_runtime::{{Store, combine, slice}}; {slices} {api}
        #[combine(serde)]
        #[derive(Default, Serialize, Deserialize)]
        pub struct App {{ {fields} {cache} }}

        fn main() {{
            let store = Store::new(App::default());
            {selectors} {dispatches} {runs} {requests}
            let (state, action) = store.read(|state| exchange(state, &AppAction::S0(S0Action::add(1))));
            store.replace(state);
            store.dispatch(action);
        }}"
    )
}
