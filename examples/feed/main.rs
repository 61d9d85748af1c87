//! A social feed, ported from a Redux Toolkit app, that replays that app's action logs.
//!
//! `cargo run --example feed` shows a short recorded session, and
//! `cargo run --example feed -- FILE` prints the final state of any log as JSON.

mod draft;
mod posts;
mod users;

use draft::Draft;
use posts::Posts;
use serde::Serialize;
use slice_runtime::combine;
use std::process::ExitCode;
use users::Users;

const SESSION: &str = include_str!("../recordings/feed-session.actions.jsonl");

#[combine(serde)]
#[derive(Default, Serialize)]
struct Feed {
    users: Users,
    posts: Posts,
    draft: Draft,
}

fn describe(Feed { users, posts, draft }: &Feed) -> Vec<String> {
    let mut lines = Vec::from_iter(users.all().iter().map(|user| format!("user {}", user.name)));
    lines.push(format!("logged in: {}", users.current().map_or("nobody", |user| &user.name)));
    lines.push(format!("draft: {:?}", draft.text()));
    for post in posts.all() {
        let author = users.get(&post.user).map_or("a stranger", |user| &user.name);
        lines.push(format!(
            "post {:?} by {author}, reactions: {}",
            post.title,
            post.reactions.total()
        ));
    }
    lines
}

fn main() -> ExitCode {
    slice_examples::replay_main(SESSION, describe)
}

#[test]
fn recorded_actions_serialise_back_unchanged() {
    slice_examples::assert_round_trips::<FeedAction>(include_str!(
        "../recordings/feed.actions.jsonl"
    ));
}
