use super::*;
use tokio::time::sleep;

/// Ada is at work for `quarters` of a request's time. She leaves, and Bob comes.
async fn hand_over(quarters: u32, log_out: fn(&Store<App>)) -> App {
    let store = open();
    store.spawn(AuthAction::enter("ada"));
    for _ in 0..quarters {
        sleep(LATENCY / 4).await;
        store.spawn(ArticlesAction::favourite(0));
        store.spawn(ArticlesAction::favourite(1));
        store.spawn(CommentsAction::post("Lovely"));
    }
    log_out(&store);
    assert_eq!(store.read(App::clone), App::default(), "after {quarters}");
    store.run(AuthAction::enter("bob")).await.unwrap();
    sleep(LATENCY * 10).await;
    store.read(App::clone)
}

#[tokio::test(start_paused = true)]
async fn a_logout_at_any_moment_leaves_nothing_for_the_next_user() {
    let by_action = |store: &Store<App>| store.dispatch(AuthAction::logged_out());
    let by_reset = |store: &Store<App>| {
        store.exclusive(|| {
            store.abort_runs();
            store.replace(App::default());
        });
    };
    for quarters in 0..16 {
        for log_out in [by_action, by_reset] {
            let app = hand_over(quarters, log_out).await;
            assert_eq!(screen(&app), "[bob] Tea for bob | Rust for bob", "after {quarters}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn what_the_server_refuses_is_taken_back() {
    let store = open();
    assert_eq!(store.run(AuthAction::enter("")).await.unwrap_err().to_string(), "a name is needed");
    store.run(AuthAction::enter("ada")).await.unwrap();
    store.spawn(CommentsAction::post(""));
    sleep(LATENCY / 2).await;
    store.spawn(ArticlesAction::favourite(1));
    assert_eq!(
        store.read(screen),
        "[ada] Tea for ada | *Rust for ada | ada:  | ... | ! a name is needed"
    );
    sleep(LATENCY * 2).await;
    assert_eq!(store.read(screen), "[ada] Tea for ada | Rust for ada | ! this article is locked");
}
