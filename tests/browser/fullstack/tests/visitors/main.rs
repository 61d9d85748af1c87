//! Many visitors at once on several threads, some of whom hang up, in each framework and mode.

use axum::Router;
use axum::body::Body;
use axum::http::Request;
use fullstack::backend::{self, BOOKS};
use fullstack::routes::{PAGES, router};
use std::collections::BTreeMap;
use std::{sync::Arc, time::Duration};
use tokio::{sync::Semaphore, task::JoinSet, time::timeout};
use tower::ServiceExt;

const STAYING: usize = 80;
const LEAVING: usize = 40;

/// Only ends a run that would otherwise never end.
const PATIENCE: Duration = Duration::from_secs(120);

async fn page(router: Router, path: &str, visitor: &str) -> String {
    let request = Request::get(path).header("cookie", format!("visitor={visitor}"));
    let response = router.oneshot(request.body(Body::empty()).unwrap()).await.unwrap();
    let body = axum::body::to_bytes(response.into_body(), usize::MAX).await.unwrap();
    String::from_utf8(body.into()).unwrap()
}

async fn stay(router: Router, path: String, visitor: String) {
    let html = page(router, &path, &visitor).await;
    let mut questions =
        vec![("greeting", 1), ("hours", 1), ("reply", 1), ("retried", 2), ("time", 1)];
    if !path.ends_with("plain") {
        questions.push(("notes", 1));
    }
    for (question, times) in &questions {
        let answer = match *question {
            "hours" => "closed until 9".into(),
            _ => format!("{question} {times} for {visitor}"),
        };
        let shown = html.split('>').any(|text| text.starts_with(&answer));
        assert!(shown, "{path} lacks {answer:?}: {html}");
    }
    for (at, _) in html.match_indices(" for ") {
        assert!(
            html[at + 5..].starts_with(&visitor) || !html[at + 5..].starts_with(['v', 'n']),
            "{path} for {visitor}: {html}"
        );
    }
    assert!(
        !html.contains("the server's secret") && !html.contains("<script>window.injected"),
        "{html}"
    );
    let expected =
        BTreeMap::from_iter(questions.iter().map(|&(question, times)| (question.into(), times)));
    assert_eq!(BOOKS.borrow().asked[&visitor], expected, "{path}");
}

/// Asks for a page that has to wait, and goes away when `leave` is closed.
async fn hang_up(router: Router, path: String, visitor: String, leave: Arc<Semaphore>) {
    tokio::select! {
        html = page(router, &path, &visitor) => panic!("{path} did not wait: {html}"),
        _ = leave.acquire() => {}
    }
}

/// Leptos can deadlock if a visitor hangs up while a task of that very page looks for a context.
async fn until_no_task_runs() {
    let metrics = tokio::runtime::Handle::current().metrics();
    let counts = || {
        Vec::from_iter(
            (0..metrics.num_workers()).map(|worker| metrics.worker_park_unpark_count(worker)),
        )
    };
    loop {
        let before = counts();
        tokio::task::yield_now().await;
        // A worker's count is odd while it is parked.
        if before.iter().all(|count| count % 2 == 1)
            && metrics.global_queue_depth() == 0
            && counts() == before
        {
            return;
        }
    }
}

async fn visit_all(framework: &str) {
    let router = router();
    let pages = PAGES.iter().filter(|page| page.contains(framework));
    for path in pages.flat_map(|page| [page.to_string(), format!("{page}/plain")]) {
        let prefix = format!("v{}.", path.replace('/', "-"));
        let (mut visits, leave) = (JoinSet::new(), Arc::new(Semaphore::new(0)));
        let questions = ["greeting", "reply", "time", "retried", "notes"];
        let questions = &questions[..if path.ends_with("plain") { 4 } else { 5 }];
        let mut held = Vec::new();
        for (number, question) in (0..LEAVING).zip(questions.iter().cycle()) {
            let visitor = format!("{prefix}leaves-{number}.");
            backend::hold(&visitor, question, true);
            held.push((visitor.clone(), question.to_string()));
            visits.spawn(hang_up(router.clone(), path.clone(), visitor, leave.clone()));
        }
        let all_wait = backend::until(|books| held.iter().all(|held| books.open.contains(held)));
        timeout(PATIENCE, all_wait).await.expect("a page never asked");
        until_no_task_runs().await;

        for number in 0..STAYING {
            visits.spawn(stay(router.clone(), path.clone(), format!("{prefix}stays-{number}.")));
            if number == STAYING / 2 {
                leave.close();
            }
        }
        timeout(PATIENCE, visits.join_all()).await.expect("a page never ended");

        // These two go on to the end of a page whose visitor has gone.
        if path.starts_with("/yew") || path.starts_with("/dioxus") {
            BOOKS.send_modify(|books| {
                books.held.retain(|(visitor, _)| !visitor.starts_with(&prefix))
            });
        }
        let left = |books: &backend::Books| {
            let visitors = books.alive.iter().chain(books.open.iter().map(|(visitor, _)| visitor));
            Vec::from_iter(visitors.filter(|visitor| visitor.starts_with(&prefix)).cloned())
        };
        let freed = timeout(PATIENCE, backend::until(|books| left(books).is_empty())).await;
        assert!(
            freed.is_ok(),
            "these still have a store or a request: {:?}",
            left(&BOOKS.borrow())
        );
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn in_leptos_a_visitors_data_stays_within_their_request() {
    visit_all("leptos").await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn in_dioxus_a_visitors_data_stays_within_their_request() {
    visit_all("dioxus").await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn in_yew_a_visitors_data_stays_within_their_request() {
    visit_all("yew").await;
}
