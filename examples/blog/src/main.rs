//! A blog's client: a login, a feed, optimistic favourites and comments, and a logout that ends
//! every request of the user who leaves.

mod api;
mod slices;
#[cfg(test)]
mod tests;

use api::{Api, LATENCY};
use slice_runtime::{Store, combine};
use slices::*;

#[combine]
#[derive(Clone, Debug, Default, PartialEq)]
struct App {
    auth: Auth,
    articles: Articles,
    comments: Comments,
    activity: Activity,
}

fn open() -> Store<App> {
    let api = Api { travel: || Box::pin(tokio::time::sleep(LATENCY)) };
    Store::builder(App::default()).provide(api).executor(|task| drop(tokio::spawn(task))).build()
}

fn screen(app: &App) -> String {
    let star = |is_favourite| if is_favourite { "*" } else { "" };
    let articles = app
        .articles
        .list()
        .iter()
        .map(|article| format!("{}{}", star(article.is_favourite), article.title));
    let spinner = app.activity.is_busy().then(|| "...".into());
    let toast = app.activity.toast().map(|toast| format!("! {toast}"));
    let parts = articles.chain(app.comments.lines()).chain(spinner).chain(toast);
    format!("[{}] {}", app.auth.name(), Vec::from_iter(parts).join(" | "))
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let store = open();
    let _screen = store.watch(screen, |screen| println!("{screen}"));

    _ = store.run(AuthAction::enter("ada")).await;
    _ = store.run(ArticlesAction::favourite(1)).await;
    store.spawn(ArticlesAction::favourite(0));
    store.spawn(CommentsAction::post("Lovely"));
    tokio::time::sleep(LATENCY / 2).await;

    store.dispatch(AuthAction::logged_out());
    _ = store.run(AuthAction::enter("bob")).await;
}
