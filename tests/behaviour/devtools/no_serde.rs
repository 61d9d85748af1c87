use super::*;
use slice_runtime::combine;

#[derive(Clone, Default)]
struct Upload;

#[slice]
impl Upload {
    fn open(&mut self, _file: Arc<std::io::Empty>) {}
}

#[combine(serde, reducers)]
#[derive(Clone, Default, Serialize, Deserialize)]
struct Root {
    #[combine(private)]
    counter: Counter,
    #[combine(no_serde)]
    upload: Upload,
}

#[combine(serde)]
impl Root {
    fn bump(&mut self) {
        self.counter.value += 1;
    }
}

fn connect() -> (Store<Root>, Ui, Server) {
    let server = Server::new();
    let tools = DevTools::new("test").server(server.address());
    let store = Store::builder(Root::default()).devtools(tools).build();
    let mut ui = server.accept();
    ui.expect("STATE");
    (store, ui, server)
}

#[test]
fn an_action_without_serde_stays_in_the_history_after_a_skip() {
    let (store, mut ui, _server) = connect();
    store.dispatch(RootOwnAction::bump());
    store.dispatch(UploadAction::open(Arc::default()));
    store.dispatch(RootOwnAction::bump());
    ui.control(json!({"type": "TOGGLE_ACTION", "id": 1}));
    let expected = ["0 @@INIT 0", "1 root/bump 0", "2 upload/open 0", "3 root/bump 1"];
    assert_eq!(rows(&ui.history()), expected);
}

#[test]
fn the_dispatcher_reaches_neither_a_private_field_nor_one_without_serde() {
    let (store, mut ui, _server) = connect();
    for action in [r#"{"type":"counter/increment"}"#, r#"{"type":"upload/open"}"#] {
        ui.send(json!({"type": "ACTION", "action": action}));
        assert_contains(ui.error(), "unknown action type");
    }
    assert_eq!(store.select(Counter::value), 0);
}
