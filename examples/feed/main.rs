//! A social feed, ported from a Redux Toolkit app, that replays that app's action logs.
//!
//! `cargo run --example feed` summarises a bundled recording, and
//! `cargo run --example feed -- FILE` prints the final state of any log as JSON.

mod draft;
mod posts;
mod users;

use draft::Draft;
use posts::Posts;
use serde::Serialize;
use slice_runtime::combine;
use std::{cmp::Reverse, process::ExitCode};
use users::Users;

const RECORDING: &str = include_str!("../recordings/feed.actions.jsonl");

#[combine(serde)]
#[derive(Default, Serialize)]
struct Feed {
    users: Users,
    posts: Posts,
    draft: Draft,
}

fn summary(Feed { users, posts, draft }: &Feed) -> String {
    let current = users.current().map_or("nobody".into(), |user| format!("{:?}", user.name));
    let mut lines = vec![
        format!("Replayed {} actions recorded from Redux Toolkit.", RECORDING.lines().count()),
        format!("Users: {}, logged in as {current}", users.count()),
        format!("Draft: {:?}", draft.text()),
        format!("Posts: {}, of which the most popular are", posts.all().len()),
    ];
    let mut popular = Vec::from_iter(posts.all());
    popular.sort_by_key(|post| Reverse(post.reactions.total()));
    for post in popular.iter().take(5) {
        let author = users.get(&post.user).map_or("a stranger", |user| &user.name);
        lines.push(format!(
            "{:>4} reactions  {:?} by {author:?}",
            post.reactions.total(),
            post.title
        ));
    }
    lines.join("\n")
}

fn main() -> ExitCode {
    slice_examples::replay_main(RECORDING, summary)
}

#[test]
fn recorded_actions_serialise_back_unchanged() {
    slice_examples::assert_round_trips::<FeedAction>(RECORDING);
}
