use super::*;
use slice_runtime::combine;

#[derive(Clone, Default, Serialize, Deserialize)]
struct Cart(i64);

#[slice(serde)]
impl Cart {
    fn buy(&mut self, #[slice(read)] price: &Counter) {
        self.0 += price.value;
    }
}

#[combine(serde)]
#[derive(Clone, Serialize, Deserialize)]
enum Page {
    Cart(Option<Cart>),
}

#[combine(serde)]
#[derive(Clone, Serialize, Deserialize)]
struct Shop {
    counter: Counter,
    page: Page,
}

#[test]
fn a_skip_replays_a_reducer_in_a_variant_with_the_slice_that_it_reads() {
    let (server, page) = (Server::new(), Page::Cart(Some(Cart(0))));
    let tools = DevTools::new("test").server(server.address());
    let store = Store::builder(Shop { counter: Counter::default(), page }).devtools(tools).build();
    let mut ui = server.accept();
    ui.expect("STATE");
    store.dispatch_all([CounterAction::add(1), CounterAction::add(10)]);
    store.dispatch(CartAction::buy());
    ui.control(json!({"type": "TOGGLE_ACTION", "id": 2}));
    assert_eq!(ui.history()["computedStates"][3]["state"]["page"], json!({"Cart": 1}));
}
