use super::*;
use futures::StreamExt;
use slice_query::{Client, Options, api};
use slice_runtime::effects::LocalThunkContext;
use slice_runtime::{Store, combine, keyed::Keyed};
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

#[test]
fn a_debounce_fires_exactly_when_its_delay_ends() {
    let mut test = editor();
    test.send(EditorAction::typed('a'), |editor| editor.text.push('a'));
    test.advance(DELAY - Duration::from_nanos(1));
    test.send(EditorAction::typed('b'), |editor| editor.text.push('b'));
    test.advance(DELAY);
    test.receive(is_saved, |editor| editor.is_saved = true);
}

#[test]
fn a_thunk_sleeps_on_the_tests_clock() {
    let mut test = editor();
    test.store().spawn(EditorAction::look_up("tea"));
    test.receive(|_: &EditorAction| true, |editor| editor.length = Status::Loading);
    test.advance(LATENCY);
    let value = |action: &EditorAction| match action {
        EditorAction::LookUpFulfilled { value, .. } => Some(*value),
        _ => None,
    };
    assert_eq!(test.receive(value, |editor| editor.length = Status::Ready(3)), 3);
}

#[test]
fn waiting_for_a_stream_moves_the_clock_as_far_as_it_must() {
    let mut test = editor().lenient();
    let mut saves = test.store().stream(|editor: &Editor| editor.is_saved);
    test.send(EditorAction::typed('a'));
    assert_eq!((test.block_on(saves.next()), test.elapsed()), (Some(true), DELAY));
}

#[test]
fn an_action_of_middleware_is_received_with_its_own_change() {
    let builder = Store::builder(Editor::default()).middleware(|_, action, next| {
        if matches!(action, EditorAction::Typed { .. }) {
            next.run(EditorAction::saved())?;
        }
        next.run(action)
    });
    let mut test = TestStore::from(builder);
    test.send(EditorAction::typed('a'), |editor| {
        (editor.text, editor.is_saved) = ("a".into(), false)
    });
    test.receive(is_saved, |editor| editor.is_saved = true);
}

#[test]
fn the_apps_own_error_handler_still_runs() {
    let builder = Store::builder(Editor::default())
        .on_error(|store, _| store.dispatch(EditorAction::saved()));
    let mut test = TestStore::from(builder);
    test.store().dispatch(EditorAction::typed('\n'));
    test.receive(is_saved, |editor| editor.is_saved = true);
    assert_eq!(test.take_errors().len(), 1);
}

#[test]
fn a_keyed_slice_is_checked_at_its_key() {
    type Tabs = Keyed<u32, Editor>;
    let mut test =
        TestStore::new(Tabs::from_iter([(1, Editor::default()), (2, Editor::default())]));
    test.send(Tabs::at(2).action(EditorAction::typed('a')), |tabs| {
        tabs.get_mut(&2).unwrap().text.push('a');
    });
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Title(Rc<str>);

#[slice]
impl Title {
    fn set(&mut self, title: Rc<str>) {
        self.0 = title;
    }

    #[slice(thunk)]
    async fn set_later(this: LocalThunkContext<Self>, title: Rc<str>) -> Result<(), String> {
        slice_test::sleep(DELAY).await;
        this.dispatch(TitleAction::set(title));
        Ok(())
    }
}

#[test]
fn state_and_effects_need_not_be_send() {
    let mut test = TestStore::local(Title::default()).lenient();
    test.store().spawn(TitleAction::set_later("Tea".into()));
    test.advance(DELAY);
    test.receive(|action: &TitleAction| *action == TitleAction::set("Tea".into()));
}

#[test]
fn a_store_is_freed_although_its_runs_have_not_ended() {
    let mut test = editor().lenient();
    test.store().spawn(EditorAction::look_up("tea"));
    test.settle();
    let store = test.store().downgrade();
    drop(test);
    assert!(store.upgrade().is_none());
}

#[test]
fn aborting_the_tasks_leaves_nothing_to_account_for() {
    let mut test = editor();
    test.send(EditorAction::typed('a'), |editor| editor.text.push('a'));
    test.store().spawn(EditorAction::look_up("tea"));
    test.receive(|_: &EditorAction| true, |editor| editor.length = Status::Loading);
    test.abort_tasks();
    assert_eq!(test.store().read(|editor| editor.length.clone()), Status::Idle);
}

#[test]
fn a_task_may_be_spawned_from_another_thread() {
    let (mut test, seen) = (editor().lenient(), Arc::new(Mutex::new(Vec::new())));
    let sink = seen.clone();
    let note = move |_, text| {
        sink.lock().unwrap().push(text);
        async {}
    };
    test.listeners().on_change(Editor::text).spawn(note).detach();
    let store = test.store().clone();
    std::thread::spawn(move || store.dispatch(EditorAction::typed('a'))).join().unwrap();
    test.settle();
    assert_eq!(*seen.lock().unwrap(), ["a"]);
}

/// Every other request fails.
struct Weather(Arc<AtomicU32>);

#[api]
impl Weather {
    #[query]
    async fn degrees(&self) -> Result<u32, String> {
        let count = self.0.fetch_add(1, SeqCst) + 1;
        if count % 2 == 1 { Err("busy".into()) } else { Ok(count / 2) }
    }
}

#[combine]
#[derive(Clone, Debug, Default, PartialEq)]
struct Desk {
    editor: Editor,
    #[combine(prefix = "outside")]
    weather: WeatherCache,
}

#[test]
fn an_hour_of_polls_and_retries_needs_no_receiving() {
    let (mut test, requests) = (TestStore::new(Desk::default()), Arc::new(AtomicU32::new(0)));
    let config = test.query_config().retries(1).backoff(Duration::ZERO, Duration::ZERO);
    let client = Client::new(test.store().scope(), Weather(requests.clone()), config);
    let options = Options::default().poll(Duration::from_secs(60));
    let degrees = client.subscribe_with(WeatherQuery::degrees(), options);
    test.advance(Duration::from_secs(3600));
    test.send(EditorAction::typed('a'), |desk| desk.editor.text.push('a'));
    assert_eq!((degrees.state().data.as_deref(), requests.load(SeqCst)), (Some(&61), 122));
    // The poll's timer is still set.
    drop(test);
}

fn is_refusal(action: &WeatherCacheAction) -> bool {
    matches!(action, WeatherCacheAction::DegreesRejected { .. })
}

#[test]
fn a_lenient_test_can_receive_an_action_of_a_cache() {
    let mut test = TestStore::new(Desk::default()).lenient();
    let client = Client::new(test.store().scope(), Weather(Arc::default()), test.query_config());
    let degrees = client.subscribe(WeatherQuery::degrees());
    test.receive(is_refusal);
    assert_eq!(degrees.state().error.unwrap().to_string(), "busy");
}

#[test]
fn a_strict_test_is_told_that_it_cannot_receive_an_action_of_a_cache() {
    let (message, _) = crate::failures::failure_of(|| {
        let mut test = TestStore::new(Desk::default());
        let client =
            Client::new(test.store().scope(), Weather(Arc::default()), test.query_config());
        let _degrees = client.subscribe(WeatherQuery::degrees());
        test.receive(is_refusal, |_| {});
    });
    assert!(message.contains("Only a `.lenient()` test can receive"), "{message}");
}
