//! What `hide_key` names never reaches the UI, and all else does.

use super::*;
use futures::executor::block_on;
use slice_query::{Client, api, testing::Simulation};
use slice_runtime::{combine, keyed::Keyed, undo::UndoAction, undo::Undoable};

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING-KEBAB-CASE")]
struct Login {
    pass_word: String,
    raw: Option<Box<serde_json::value::RawValue>>,
    wide: u128,
    ratio: f64,
    r#type: u8,
}

#[slice(serde, rename_all = "camelCase")]
impl Login {
    fn lone(&mut self, pass_word: &str) {
        self.pass_word = pass_word.into();
    }

    fn among(&mut self, user: &str, pass_word: &str) {
        _ = (user, pass_word);
    }

    fn renamed(&mut self, user: &str, #[slice(rename = "pw")] pass_word: &str) {
        _ = (user, pass_word);
    }

    fn aside(&mut self, user: &str, #[slice(meta, rename = "pw")] pass_word: &str) {
        _ = (user, pass_word);
    }

    fn unpacked(&mut self, (user, (_, pass_word)): (String, (u8, String))) {
        _ = (user, pass_word);
    }

    fn nested(&mut self, login: Login) {
        *self = login;
    }

    #[slice(thunk)]
    async fn unlock(pass_word: String) -> Result<(), String> {
        Err(format!("{} letters", pass_word.len()))
    }
}

struct Auth;

#[api(serde)]
impl Auth {
    #[query]
    async fn check(&self, pass_word: &str) -> Result<usize, String> {
        Ok(pass_word.len())
    }

    #[query(first_page = "SECRET".to_owned(), next_page = Self::after)]
    async fn users(&self, pass_word: String) -> Result<String, String> {
        Ok(if pass_word.is_empty() { String::new() } else { "ada".into() })
    }

    fn after<P: Clone, T>(param: &P, _: &T) -> Option<P> {
        Some(param.clone())
    }

    fn guess(_: &mut slice_query::Draft<Self>, _: &str, _: &str) {}

    #[mutation(optimistic = Self::guess)]
    async fn log_in(&self, user: &str, pass_word: &str) -> Result<bool, String> {
        Ok(user == pass_word)
    }
}

type Logins = Keyed<u8, Undoable<Login>>;

#[combine(serde)]
#[derive(Clone, Default, Serialize, Deserialize)]
struct Vault {
    #[combine(prefix = "one")]
    login: Login,
    #[combine(prefix = "many")]
    logins: Logins,
    auth: AuthCache,
}

/// All that the UI is sent, up to the action that `work` is followed by.
fn sent(hidden: &[&str], work: impl FnOnce(&Store<Vault>)) -> String {
    let server = Server::new();
    let settings = DevTools::new("test").server(server.address()).max_age(1000);
    let settings = hidden.iter().fold(settings, |settings, key| settings.hide_key(*key));
    let store = Store::builder(Vault::default()).devtools(settings).build();
    let mut ui = server.accept();
    ui.expect("STATE");
    work(&store);
    store.dispatch(Logins::at(99).insert());
    let mut text = String::new();
    while !text.contains("\"99\":") {
        text += &ui.text().replace('\\', "");
    }
    text
}

fn use_every_shape(store: &Store<Vault>) {
    let raw =
        serde_json::from_str(r#"{"list": [{"passWord": ["SECRET"], "user": "ada"}]}"#).unwrap();
    let actions = [
        LoginAction::lone("SECRET"),
        LoginAction::among("ada", "SECRET"),
        LoginAction::renamed("ada", "SECRET"),
        LoginAction::aside("ada", "SECRET"),
        LoginAction::unpacked(("ada".into(), (1, "SECRET".into()))),
        LoginAction::nested(Login { raw, wide: u128::MAX, ..Login::default() }),
    ];
    store.dispatch(Logins::at(1).insert());
    for action in actions {
        store.dispatch(VaultAction::Login(action.clone()));
        store.dispatch(Logins::at(1).action(UndoAction::Inner(action)));
    }
    let login = store.scope_at(VaultFields::login());
    block_on(login.run(LoginAction::unlock("SECRET".into()))).unwrap_err();

    let simulation = Simulation::default();
    let client = Client::new(store.scope(), Auth, simulation.config());
    let _open = (
        client.subscribe(AuthQuery::check("SECRET")),
        client.subscribe(AuthQuery::users()),
        client.mutate(AuthMutation::log_in("ada", "SECRET")),
    );
    simulation.run();
}

#[test]
fn hide_key_hides_exactly_the_values_under_that_name_in_any_shape_or_spelling() {
    let (open, hidden) = (sent(&[], use_every_shape), sent(&["pass_word"], use_every_shape));
    assert!(open.contains("SECRET") && !hidden.contains("SECRET"), "{hidden}");
    for kept in ["\"ada\"", "6 letters", &u128::MAX.to_string(), "auth/log_in_fulfilled"] {
        assert_eq!(hidden.matches(kept).count(), open.matches(kept).count(), "{kept}");
        assert_contains(&hidden, kept);
    }
}

#[test]
fn hiding_the_key_named_type_does_not_hide_an_actions_type_string() {
    let text = sent(&["type"], |store| store.dispatch(VaultAction::Login(LoginAction::lone("a"))));
    assert_contains(&text, r#"{"type":"one/login/lone","payload":"a"}"#);
    assert_contains(&text, r#""TYPE":"[hidden]""#);
}

#[test]
fn a_float_that_json_cannot_hold_is_shown_as_text() {
    let login = Login { ratio: f64::NEG_INFINITY, ..Login::default() };
    let text = sent(&[], |store| store.dispatch(VaultAction::Login(LoginAction::nested(login))));
    assert_contains(text, r#""RAW":null,"WIDE":0,"RATIO":"-inf""#);
}
