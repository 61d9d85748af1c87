//! An API whose server does only what a test tells it to.

use futures::channel::{mpsc, oneshot};
use futures::{FutureExt, StreamExt};
use serde::{Deserialize, Serialize};
use slice_query::testing::Simulation;
use slice_query::{Client, Config, Draft, QueryEndpoint, Subscription, Updates, Writer, api};
use slice_runtime::{Store, combine, slice};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

pub const SECOND: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tag {
    List,
    Post(u32),
}

pub type Posts = BTreeMap<u32, String>;

/// Has no serde and no `Clone`, as most errors do not.
#[derive(Debug)]
pub struct Refused(pub &'static str);

impl std::fmt::Display for Refused {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0)
    }
}

/// Every request is answered with all posts, as they were once the server had carried it out.
type Answer = Result<Posts, Refused>;

pub struct Request {
    pub name: String,
    change: Option<(u32, Option<String>)>,
    pub answer: Option<Answer>,
    pub reply: oneshot::Sender<Answer>,
}

#[derive(Default)]
pub struct Backend {
    pub posts: Posts,
    pub open: Vec<Request>,
    sent: Vec<String>,
    pub streams: Vec<mpsc::UnboundedSender<&'static str>>,
}

impl Backend {
    /// Carries a request out, unless that has been done.
    pub fn process(&mut self, index: usize, refusal: Option<&'static str>) {
        let request = &mut self.open[index];
        request.answer.get_or_insert_with(|| {
            refusal.map_or(Ok(()), |cause| Err(Refused(cause)))?;
            match request.change.take() {
                Some((id, Some(title))) => _ = self.posts.insert(id, title),
                Some((id, None)) => _ = self.posts.remove(&id),
                None => {}
            }
            Ok(self.posts.clone())
        });
    }

    pub fn reply(&mut self, index: usize, refusal: Option<&'static str>) {
        self.process(index, refusal);
        let request = self.open.remove(index);
        _ = request.reply.send(request.answer.unwrap());
    }
}

#[derive(Clone, Default)]
pub struct Blog(Arc<Mutex<Backend>>);

#[api(serde)]
impl Blog {
    #[query(provides = list_tags)]
    pub async fn posts(&self) -> Result<Posts, Refused> {
        self.send("posts".into(), None).await
    }

    #[query(provides = [Tag::Post(id)])]
    pub async fn post(&self, id: u32) -> Result<Option<String>, Refused> {
        assert_ne!(id, 13, "unlucky");
        Ok(self.send(format!("post {id}"), None).await?.remove(&id))
    }

    #[query(retries = 3, retry_if = is_passing, timeout = 10 * SECOND, stale_after = 5 * SECOND, keep_unused = 99 * SECOND)]
    pub async fn count(&self) -> Result<usize, Refused> {
        Ok(self.send("count".into(), None).await?.len())
    }

    #[query(provides = [Tag::List], first_page = 1, next_page = after, previous_page = before, max_pages = 2)]
    pub async fn feed(&self, prefix: &str, page: u32) -> Result<String, Refused> {
        Ok(format!("{prefix}{}", self.send(format!("page {page}"), None).await?[&page]))
    }

    #[query(updates = follow)]
    pub async fn live(&self, id: u32) -> Result<String, Refused> {
        Ok(self.send(format!("live {id}"), None).await?[&id].clone())
    }

    #[mutation(invalidates = [Tag::Post(id), Tag::List], optimistic = retitle)]
    pub async fn edit(&self, id: u32, title: &str) -> Result<(), Refused> {
        self.send(format!("edit {title}"), Some((id, Some(title.into())))).await.map(drop)
    }

    #[mutation(invalidates = [Tag::Post(id)], optimistic = hide)]
    pub async fn delete(&self, id: u32) -> Result<(), Refused> {
        self.send(format!("delete {id}"), Some((id, None))).await.map(drop)
    }

    #[mutation(writes = keep_reply)]
    pub async fn shout(&self, id: u32) -> Result<String, Refused> {
        self.send(format!("shout {id}"), Some((id, Some("LOUD".into()))))
            .await
            .map(|_| "LOUD".into())
    }

    async fn follow(&self, _id: u32, entry: Updates<String>) -> Result<(), &'static str> {
        let (sender, mut events) = mpsc::unbounded();
        self.backend().streams.push(sender);
        while let Some(event) = events.next().await {
            entry.update(move |text| text.push_str(event));
        }
        Err("the socket closed")
    }

    async fn send(&self, name: String, change: Option<(u32, Option<String>)>) -> Answer {
        let (reply, answer) = oneshot::channel();
        self.backend().sent.push(name.clone());
        self.backend().open.push(Request { name, change, answer: None, reply });
        answer.await.unwrap()
    }

    pub fn backend(&self) -> MutexGuard<'_, Backend> {
        self.0.lock().unwrap()
    }

    pub fn new() -> Self {
        let blog = Self::default();
        blog.backend().posts =
            [(1, "a"), (2, "b"), (3, "c")].map(|(id, title)| (id, title.into())).into();
        blog
    }
}

fn list_tags(posts: Option<&Posts>) -> Vec<Tag> {
    posts.into_iter().flatten().map(|(id, _)| Tag::Post(*id)).chain([Tag::List]).collect()
}

fn is_passing(error: &Refused) -> bool {
    error.0 == "503"
}

fn after(page: &u32, _: &str) -> Option<u32> {
    (*page < 3).then(|| page + 1)
}

fn before(page: &u32, _: &str) -> Option<u32> {
    (*page > 1).then(|| page - 1)
}

fn retitle(draft: &mut Draft<'_, Blog>, id: &u32, title: &str) {
    draft.edit(BlogQuery::post(*id), |post| *post = Some(title.into()));
    assert_ne!(title, "panic");
    draft.edit(BlogQuery::posts(), |posts| _ = posts.insert(*id, title.into()));
}

fn hide(draft: &mut Draft<'_, Blog>, id: &u32) {
    draft.edit(BlogQuery::posts(), |posts| _ = posts.remove(id));
}

fn keep_reply(cache: &mut Writer<'_, Blog>, id: &u32, title: &str) {
    let (id, title) = (*id, title.to_owned());
    cache.write(BlogQuery::post(id), Some(title.clone()));
    cache.update(BlogQuery::posts(), |posts| _ = posts.insert(id, title));
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Toasts(pub Vec<String>);

#[slice(serde)]
impl Toasts {
    #[on(BlogCacheAction::EditRejected { args, error, .. })]
    fn refused(&mut self, args: &(u32, String), error: &slice_query::QueryError<Refused>) {
        self.0.push(format!("{}: {error}", args.1));
    }
}

#[combine(serde)]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct App {
    pub blog: BlogCache,
    pub toasts: Toasts,
}

pub struct Test {
    pub store: Store<App>,
    pub client: Client<Blog>,
    pub blog: Blog,
    pub simulation: Simulation,
}

impl Test {
    pub fn new() -> Self {
        Self::with(Store::default(), |config| config)
    }

    pub fn with(store: Store<App>, configure: impl FnOnce(Config) -> Config) -> Self {
        let (blog, simulation) = (Blog::new(), Simulation::default());
        let client = Client::new(store.scope(), blog.clone(), configure(simulation.config()));
        Self { store, client, blog, simulation }
    }

    /// The requests since the last call.
    pub fn sent(&self) -> Vec<String> {
        self.simulation.run();
        std::mem::take(&mut self.blog.backend().sent)
    }

    pub fn after(&self, duration: Duration) -> Vec<String> {
        self.simulation.advance(duration);
        self.sent()
    }

    #[track_caller]
    fn oldest(&self, name: &str) -> usize {
        self.sent();
        self.blog
            .backend()
            .open
            .iter()
            .position(|request| request.name == name)
            .expect("no such request")
    }

    /// The server carries the request out, and its reply is on its way.
    #[track_caller]
    pub fn process(&self, name: &str) {
        let index = self.oldest(name);
        self.blog.backend().process(index, None);
    }

    /// Answers the oldest request of this name, and gives the requests that follow from that.
    #[track_caller]
    pub fn answer(&self, name: &str, refusal: Option<&'static str>) -> Vec<String> {
        let index = self.oldest(name);
        self.blog.backend().reply(index, refusal);
        self.sent()
    }

    #[track_caller]
    pub fn reply(&self, name: &str) -> Vec<String> {
        self.answer(name, None)
    }

    /// Subscribes to the list, and answers.
    pub fn posts(&self) -> Subscription<PostsQuery> {
        let posts = self.client.subscribe(BlogQuery::posts());
        self.reply("posts");
        posts
    }

    /// Subscribes to a post, and answers.
    pub fn post(&self, id: u32) -> Subscription<PostQuery> {
        let post = self.client.subscribe(BlogQuery::post(id));
        self.reply(&format!("post {id}"));
        post
    }

    pub fn cached_posts(&self) -> Vec<u32> {
        self.store.read(|app| app.blog.post.iter().map(|(id, _)| *id).collect())
    }
}

pub const NONE: [&str; 0] = [];

pub type PostsQuery = fn(Blog, ()) -> Result<Posts, Refused>;
pub type PostQuery = fn(Blog, u32) -> Result<Option<String>, Refused>;

pub fn titles<E: QueryEndpoint<Data = Posts>>(posts: &Subscription<E>) -> String {
    posts.state().data.unwrap().values().cloned().collect()
}

pub fn title<E: QueryEndpoint<Data = Option<String>>>(post: &Subscription<E>) -> String {
    post.state().data.unwrap().as_ref().clone().unwrap()
}

/// What a caller has got so far.
pub fn outcome<T: std::fmt::Debug, E: std::fmt::Display>(
    caller: impl Future<Output = Result<T, E>>,
) -> String {
    match caller.now_or_never() {
        None => "waiting".into(),
        Some(Ok(value)) => format!("{value:?}"),
        Some(Err(error)) => error.to_string(),
    }
}
