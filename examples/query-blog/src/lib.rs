//! A blog's API and state, for the native tour beside this file and the page in `examples/web/blog`.

mod http;

pub use http::Error;

use http::{Http, Session, send};
use reqwest::Method;
use serde::{Deserialize, Serialize};
use slice_query::{Client, Config, Draft, Pages, QueryError, api};
use slice_runtime::{Store, combine, slice};
use std::time::Duration;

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

/// What the server can be made to do, to see how the app copes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Trouble {
    ExpireToken,
    /// The server answers the next request with a 429, and asks for a pause of two seconds.
    Throttle,
}

pub struct Blog {
    http: Http,
}

#[api(serde, keep_equal)]
impl Blog {
    #[query(provides = list_tags, first_page = 0, next_page = next_page, max_pages = 5, retries = 2)]
    pub async fn posts(&self, page: u32) -> Result<Page, Error> {
        send(self.http.request(Method::GET, &format!("pages/{page}"))).await
    }

    #[query(provides = [Tag::Post(id)], retries = 2, retry_if = Error::may_pass)]
    pub async fn post(&self, id: u32) -> Result<Post, Error> {
        send(self.http.request(Method::GET, &format!("posts/{id}"))).await
    }

    #[mutation(invalidates = [Tag::Post(id)], optimistic = retitle, offline)]
    #[mutation(timeout = Duration::from_secs(10), retries = 2, retry_if = Error::is_busy)]
    pub async fn edit_post(&self, id: u32, title: &str) -> Result<Post, Error> {
        send(self.http.request(Method::PUT, &format!("posts/{id}")).json(title)).await
    }

    #[mutation]
    pub async fn cause(&self, trouble: Trouble) -> Result<(), Error> {
        send(self.http.request(Method::POST, "trouble").json(&trouble)).await
    }
}

/// A client of the server at `url`, which renews its token and heeds `Retry-After`.
pub fn connect(store: &Store<App>, url: String, config: Config) -> Client<Blog> {
    let http = Http::new(url, store.scope());
    let blog = Blog { http: http.clone() };
    let config = config
        .reauthenticate(Error::is_expired, move || http.clone().renew_token())
        .retry_after(Error::pause);
    Client::new(store.scope(), blog, config)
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
    /// The token stays out of the journal and DevTools.
    #[combine(no_serde)]
    #[serde(skip)]
    pub session: Session,
}
