//! A tour of the query cache, against a server that it starts on loopback.

mod server;

use query_blog::{App, BlogMutation, BlogQuery, Trouble, Ui, UiAction, connect, listed};
use slice_query::Config;
use slice_runtime::{Store, devtools::DevTools, persist::Journal};
use std::error::Error;

const USAGE: &str = "usage: query-blog [--trouble | --devtools [PORT] | --serve SITE [PORT]]";

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let port = |given: &[&str], default: u16| match given {
        [] => Ok(default),
        [port] => port.parse().map_err(|_| USAGE),
        _ => Err(USAGE),
    };
    let _store = match &Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        [] => return tour(&Store::default()).await,
        ["--trouble"] => return tour_of_troubles().await,
        ["--devtools", rest @ ..] => {
            let devtools = DevTools::new("Blog").server(([127, 0, 0, 1], port(rest, 8000)?));
            let store = Store::builder(App::default()).devtools(devtools).build();
            tour(&store).await?;
            println!("Its history stays in DevTools until you press Ctrl-C.");
            Some(store)
        }
        ["--serve", site, rest @ ..] => {
            println!("http://{}", server::start(port(rest, 8080)?, Some(site.into())).await?);
            None
        }
        _ => return Err(USAGE.into()),
    };
    std::future::pending().await
}

async fn tour(store: &Store<App>) -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("actions.jsonl");
    let journal = Journal::create(&path)?.start(store)?;
    let client =
        connect(store, format!("http://{}", server::start(0, None).await?), Config::tokio());

    let posts = client.subscribe(BlogQuery::posts());
    let show = |when: &str| {
        let pages = posts.state().data;
        let titles = pages.iter().flat_map(|pages| listed(pages)).map(|post| &*post.title);
        println!("{when:<18}{}", Vec::from_iter(titles).join(", "));
    };
    client.get(BlogQuery::posts()).await?;
    show("The first page:");
    posts.next_page();
    client.get(BlogQuery::posts()).await?;
    show("And the next:");

    store.dispatch(UiAction::open(3));
    println!("Post 3:           {}", client.get(BlogQuery::post(3)).await?.body);
    for title in ["Tags", "Effects"] {
        let edit = client.mutate(BlogMutation::edit_post(3, title));
        show("While it saves:");
        _ = edit.await;
        println!("{}", store.select(Ui::notice).unwrap_or("Saved".into()));
        client.get(BlogQuery::posts()).await?;
        show("Afterwards:");
    }

    journal.close()?;
    let mut replayed = App::default();
    Journal::replay(&path, &mut replayed)?;
    println!("The journal replays to the same state: {}", replayed == store.snapshot());
    Ok(())
}

/// Shows how the client copes with an expired token, a busy server and a lost network. The server
/// logs each request that it turns away, and each token that it hands out.
async fn tour_of_troubles() -> Result<(), Box<dyn Error>> {
    let url = format!("http://{}", server::start(0, None).await?);
    let client = connect(&Store::default(), url, Config::tokio());

    println!("The token expires.");
    client.mutate(BlogMutation::cause(Trouble::ExpireToken)).await?;
    let [first, second] = [1, 2].map(|id| client.get(BlogQuery::post(id)));
    println!("{} and {} have come.", first.await?.title, second.await?.title);

    println!("The server is busy.");
    client.mutate(BlogMutation::cause(Trouble::Throttle)).await?;
    println!("{} has come.", client.get(BlogQuery::post(3)).await?.title);

    println!("The network goes.");
    let post = client.subscribe(BlogQuery::post(3));
    client.disconnected();
    client.mutate(BlogMutation::edit_post(3, "Drafts"));
    let last = client.mutate(BlogMutation::edit_post(3, "Effects"));
    let shown = post.state().data.ok_or("the post was fetched")?;
    println!("The title shows as {}, and {} edits wait.", shown.title, client.activity().waiting);
    client.reconnected();
    last.await?;
    println!("It is back, and the server has {}.", post.fetch().await?.title);
    Ok(())
}
