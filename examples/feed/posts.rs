//! The posts, and the emoji that readers have added to them.

use crate::users::{UserId, UsersAction};
use serde::{Deserialize, Serialize};
use slice_runtime::slice;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PostId(String);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Post {
    pub id: PostId,
    pub date: String,
    pub title: String,
    pub content: String,
    pub user: UserId,
    pub reactions: Reactions,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Emoji {
    ThumbsUp,
    Hooray,
    Heart,
    Rocket,
    Eyes,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Reactions {
    thumbs_up: u64,
    hooray: u64,
    heart: u64,
    rocket: u64,
    eyes: u64,
}

impl Reactions {
    fn count_mut(&mut self, emoji: Emoji) -> &mut u64 {
        match emoji {
            Emoji::ThumbsUp => &mut self.thumbs_up,
            Emoji::Hooray => &mut self.hooray,
            Emoji::Heart => &mut self.heart,
            Emoji::Rocket => &mut self.rocket,
            Emoji::Eyes => &mut self.eyes,
        }
    }

    pub fn total(&self) -> u64 {
        self.thumbs_up + self.hooray + self.heart + self.rocket + self.eyes
    }
}

#[derive(Default, Serialize)]
pub struct Posts {
    list: Vec<Post>,
}

#[slice(serde, rename_all = "camelCase")]
impl Posts {
    #[slice(prepare = new_post)]
    fn post_added(&mut self, post: Post) {
        self.list.push(post);
    }

    /// The id and the date are made with the action, so a replay gives the same post.
    fn new_post(title: &str, content: &str, user: UserId) -> Post {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Post {
            id: PostId(format!("p{}", NEXT_ID.fetch_add(1, Ordering::Relaxed))),
            date: humantime::format_rfc3339_millis(SystemTime::now()).to_string(),
            title: title.into(),
            content: content.into(),
            user,
            reactions: Reactions::default(),
        }
    }

    fn post_updated(&mut self, id: PostId, title: String, content: String) {
        if let Some(post) = self.get_mut(&id) {
            post.title = title;
            post.content = content;
        }
    }

    fn reaction_added(&mut self, post_id: PostId, reaction: Emoji) {
        if let Some(post) = self.get_mut(&post_id) {
            *post.reactions.count_mut(reaction) += 1;
        }
    }

    #[on(UsersAction::UserRemoved { id })]
    fn drop_posts_by(&mut self, id: &UserId) {
        self.list.retain(|post| post.user != *id);
    }

    pub fn all(&self) -> &[Post] {
        &self.list
    }

    #[slice(skip)]
    fn get_mut(&mut self, id: &PostId) -> Option<&mut Post> {
        self.list.iter_mut().find(|post| post.id == *id)
    }
}
