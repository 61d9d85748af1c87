//! A blog's API and state, for the native tour beside this file and the page in `examples/web/blog`.

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use slice_query::{Draft, Pages, QueryError, api};
use slice_runtime::{combine, slice};
use std::{fmt, time::Duration};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Post {
    pub id: u32,
    pub title: String,
    pub body: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Page {
    pub posts: Vec<Post>,
    pub has_more: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Tag {
    Post(u32),
}

#[derive(Debug)]
pub enum Error {
    Refused(String),
    Unreachable(reqwest::Error),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(reason) => f.write_str(reason),
            Self::Unreachable(_) => f.write_str("the server cannot be reached"),
        }
    }
}

pub struct Blog {
    http: reqwest::Client,
    url: String,
}

#[api(serde)]
impl Blog {
    pub fn new(url: String) -> Self {
        Self { http: reqwest::Client::new(), url }
    }

    #[query(provides = list_tags, first_page = 0, next_page = next_page, max_pages = 5, retries = 2)]
    pub async fn posts(&self, page: u32) -> Result<Page, Error> {
        send(self.http.get(format!("{}/pages/{page}", self.url))).await
    }

    #[query(provides = [Tag::Post(id)], retries = 2, retry_if = may_pass)]
    pub async fn post(&self, id: u32) -> Result<Post, Error> {
        send(self.http.get(format!("{}/posts/{id}", self.url))).await
    }

    #[mutation(invalidates = [Tag::Post(id)], optimistic = retitle, timeout = Duration::from_secs(10))]
    pub async fn edit_post(&self, id: u32, title: &str) -> Result<Post, Error> {
        send(self.http.put(format!("{}/posts/{id}", self.url)).json(title)).await
    }
}

async fn send<T: DeserializeOwned>(request: reqwest::RequestBuilder) -> Result<T, Error> {
    let response = request.send().await.map_err(Error::Unreachable)?;
    match response.status().is_success() {
        true => response.json().await.map_err(Error::Unreachable),
        false => Err(response.text().await.map_or_else(Error::Unreachable, Error::Refused)),
    }
}

fn may_pass(error: &Error) -> bool {
    matches!(error, Error::Unreachable(_))
}

fn next_page(number: &u32, page: &Page) -> Option<u32> {
    page.has_more.then(|| number + 1)
}

pub fn listed(pages: &Pages<u32, Page>) -> impl Iterator<Item = &Post> {
    pages.iter().flat_map(|page| &page.posts)
}

fn list_tags(pages: Option<&Pages<u32, Page>>) -> impl Iterator<Item = Tag> {
    pages.into_iter().flat_map(listed).map(|post| Tag::Post(post.id))
}

fn retitle(draft: &mut Draft<'_, Blog>, id: &u32, title: &str) {
    draft.edit(BlogQuery::post(*id), |post| post.title = title.into());
    draft.edit(BlogQuery::posts(), |pages| {
        let posts = pages.iter_mut().flat_map(|page| &mut page.posts);
        posts.filter(|post| post.id == *id).for_each(|post| post.title = title.into());
    });
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ui {
    open: Option<u32>,
    notice: Option<String>,
}

#[slice(serde)]
impl Ui {
    pub fn open(&mut self, id: u32) {
        *self = Self { open: Some(id), notice: None };
    }

    #[on(BlogCacheAction::EditPostRejected { error, .. })]
    fn refused(&mut self, error: &QueryError<Error>) {
        self.notice = Some(format!("Not saved: {error}"));
    }

    #[on(BlogCacheAction::EditPostPending { .. })]
    fn retrying(&mut self) {
        self.notice = None;
    }

    pub fn opened(&self) -> Option<u32> {
        self.open
    }

    pub fn notice(&self) -> Option<&str> {
        self.notice.as_deref()
    }
}

#[combine(serde)]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct App {
    pub blog: BlogCache,
    pub ui: Ui,
}
