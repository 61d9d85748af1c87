//! The Leptos page for the blog in `examples/query-blog`. That example's server serves it.

use leptos::{ev, ev::SubmitEvent, prelude::*};
use query_blog::{App, Blog, BlogMutation, BlogQuery, Trouble, Ui, UiAction, connect, listed};
use slice_leptos::query::{provide_client, use_client, use_mutation, use_query, use_query_with};
use slice_leptos::{provide_store, use_store};
use slice_query::{Activity, Config, Options};
use slice_runtime::{Store, devtools::DevTools};

fn main() {
    console_error_panic_hook::set_once();
    mount_to_body(|| {
        let store =
            provide_store(Store::builder(App::default()).devtools(DevTools::new("Blog")).build());
        let defaults =
            Options::default().refetch_on_focus().refetch_on_reconnect().pause_while_hidden();
        let url = location().origin().expect("a page has an origin");
        provide_client(connect(&store.store(), url, Config::browser().defaults(defaults)));
        view! { <List /> <Article /> <Footer /> }
    });
}

#[component]
fn List() -> impl IntoView {
    let store = use_store::<App>();
    let posts = use_query_with(BlogQuery::posts, || {
        Options::default().poll(std::time::Duration::from_secs(30))
    });
    let items = move || {
        let pages = posts.data()?;
        let item = |post: &query_blog::Post| {
            let id = post.id;
            view! { <li><a href="#" on:click=move |_| store.dispatch(UiAction::open(id))>{post.title.clone()}</a></li> }
        };
        Some(listed(&pages).map(item).collect_view())
    };
    view! {
        <nav>
            <h1>"Blog"</h1>
            <ul>{items}</ul>
            <Show when=move || posts.state().data.is_some_and(|pages| pages.has_next())>
                <button on:click=move |_| posts.next_page()>"More"</button>
            </Show>
            {move || posts.state().error.map(|error| view! { <p class="error">{error.to_string()}</p> })}
        </nav>
    }
}

#[component]
fn Article() -> impl IntoView {
    let store = use_store::<App>();
    let opened = store.select(Ui::opened);
    let notice = store.select(Ui::notice);
    let title = RwSignal::new(String::new());
    let post = use_query(move || opened.get().map(BlogQuery::post));
    let edit = use_mutation(move |id| BlogMutation::edit_post(id, &title.get()));
    let save = move |event: SubmitEvent| {
        event.prevent_default();
        if let Some(id) = opened.get() {
            edit.run(id);
        }
    };
    // The last post stays on screen, faded, until the next has come.
    let shown = move || post.state().data.or(post.state().previous);
    view! {
        <Show when=move || shown().is_some() fallback=|| view! { <p>"Pick a post."</p> }>
            <article class:pending=move || post.state().data.is_none() || edit.state().is_pending>
                <h2>{move || shown().map(|post| post.title.clone())}</h2>
                <p>{move || shown().map(|post| post.body.clone())}</p>
                <form on:submit=save>
                    <input placeholder="A new title" required bind:value=title />
                    " "
                    <button>"Save"</button>
                </form>
                <p class="notice">{notice}</p>
            </article>
        </Show>
    }
}

#[component]
fn Footer() -> impl IntoView {
    let activity = use_store::<App>().select(Activity::of::<Blog>);
    let client = use_client::<Blog>();
    // Edits that wait for the network would be lost with the page, so the browser asks before
    // closing it.
    window_event_listener(ev::beforeunload, move |event| {
        if client.activity().waiting > 0 {
            event.prevent_default();
        }
    });
    let cause = use_mutation(BlogMutation::cause);
    let status = move || match activity.get() {
        Activity { waiting: waiting @ 1.., .. } => {
            format!("Edits that wait for the network: {waiting}")
        }
        Activity { fetching: 0, sending: 0, .. } => "Up to date".into(),
        _ => "Working".into(),
    };
    view! {
        <footer>
            <p class="status">{status}</p>
            <button on:click=move |_| cause.run(Trouble::ExpireToken)>"Expire the token"</button>
            " "
            <button on:click=move |_| cause.run(Trouble::Throttle)>"Throttle the server"</button>
        </footer>
    }
}
