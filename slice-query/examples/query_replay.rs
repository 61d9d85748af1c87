//! Plays a script of steps through a real cache on a fake clock, and prints what RTK Query's recorder
//! does: after each step, the requests that were sent and every entry.
//!
//! `cargo run --example query_replay -- examples/recordings/query-1.steps.jsonl`

use futures_channel::oneshot;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use slice_query::{Client, Options, QueryState, api, testing::Simulation};
use slice_runtime::Store;
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::sync::{Arc, Mutex};
use std::{error::Error, process::ExitCode, time::Duration};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Tag {
    /// Every entry provides this tag. It stands for RTK Query's tag with no id.
    Any,
    List,
    Post(u32),
}

#[derive(Clone, Serialize, Deserialize)]
struct Post {
    id: u32,
    title: String,
}

/// The requests that were sent, and the open ones. A request stays open until a `reply` step
/// answers it.
#[derive(Default)]
struct Requests {
    sent: Vec<String>,
    open: HashMap<String, oneshot::Sender<Result<Value, String>>>,
}

struct Blog(Arc<Mutex<Requests>>);

#[api]
impl Blog {
    #[query(provides = list_tags)]
    async fn posts(&self) -> Result<Vec<Post>, String> {
        self.send("posts()".into()).await
    }

    #[query(provides = [Tag::Any, Tag::Post(id)])]
    async fn post(&self, id: u32) -> Result<Post, String> {
        self.send(format!("post({id})")).await
    }

    #[mutation(invalidates = [Tag::List])]
    async fn add_post(&self, title: &str) -> Result<Post, String> {
        self.send(format!("addPost({title})")).await
    }

    #[mutation(invalidates = [Tag::Post(id)])]
    async fn edit_post(&self, id: u32, title: &str) -> Result<Post, String> {
        self.send(format!("editPost({id},{title})")).await
    }

    #[mutation(invalidates = [Tag::Post(id)])]
    async fn delete_post(&self, id: u32) -> Result<Post, String> {
        self.send(format!("deletePost({id})")).await
    }

    fn list_tags(posts: Option<&Vec<Post>>) -> impl Iterator<Item = Tag> {
        posts.into_iter().flatten().map(|post| Tag::Post(post.id)).chain([Tag::Any, Tag::List])
    }

    async fn send<T: for<'de> Deserialize<'de>>(&self, key: String) -> Result<T, String> {
        let (sender, reply) = oneshot::channel();
        {
            let mut requests = self.0.lock().unwrap();
            requests.sent.push(key.clone());
            requests.open.insert(key, sender);
        }
        let body = reply.await.map_err(|error| error.to_string())??;
        serde_json::from_value(body).map_err(|error| error.to_string())
    }
}

#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "lowercase")]
enum Step {
    Subscribe { handle: String, endpoint: String, args: Vec<Value>, poll: Option<u64> },
    Unsubscribe { handle: String },
    Refetch { handle: String },
    Mutate { endpoint: String, args: Vec<Value> },
    Reply { endpoint: String, args: Vec<Value>, ok: Option<Value>, fail: Option<String> },
    Invalidate { tags: Vec<String> },
    Advance { ms: u64 },
}

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

struct Player {
    store: Store<BlogCache>,
    client: Client<Blog>,
    simulation: Simulation,
    requests: Arc<Mutex<Requests>>,
    /// For each handle in the script, a closure that owns its subscription and refetches it.
    handles: HashMap<String, Box<dyn Fn()>>,
}

fn key(endpoint: &str, args: &[Value]) -> String {
    let args = args.iter().map(|arg| arg.as_str().map_or_else(|| arg.to_string(), String::from));
    format!("{endpoint}({})", Vec::from_iter(args).join(","))
}

fn read<T: for<'de> Deserialize<'de>>(arg: &Value) -> Outcome<T> {
    Ok(T::deserialize(arg)?)
}

fn tag(text: &str) -> Outcome<Tag> {
    match (text, text.strip_prefix("Post:").and_then(|id| id.parse().ok())) {
        ("Post", _) => Ok(Tag::Any),
        ("Post:LIST", _) => Ok(Tag::List),
        (_, id) => Ok(Tag::Post(id.ok_or(format!("there is no tag {text:?}"))?)),
    }
}

fn entry(key: String, state: QueryState<impl Serialize, String>) -> Value {
    let error = if state.is_fetching { None } else { state.error.map(|error| error.to_string()) };
    let status = match (&error, &state.data) {
        (Some(_), _) => "error",
        (None, Some(_)) => "success",
        (None, None) => "loading",
    };
    json!({"key": key, "status": status, "fetching": state.is_fetching, "data": state.data.as_deref(), "error": error})
}

impl Player {
    fn new() -> Self {
        let store = Store::default();
        let simulation = Simulation::default();
        let requests = Arc::<Mutex<_>>::default();
        let client = Client::new(store.scope(), Blog(requests.clone()), simulation.config());
        Self { store, client, simulation, requests, handles: HashMap::new() }
    }

    fn perform(&mut self, step: Step) -> Outcome {
        let unknown = |handle: &str| format!("no subscription has the handle {handle:?}");
        match step {
            Step::Subscribe { handle, endpoint, args, poll } => {
                let options = Options::default().poll(poll.map(Duration::from_millis));
                let refetch: Box<dyn Fn()> = match (&*endpoint, &args[..]) {
                    ("posts", []) => {
                        let posts = self.client.subscribe_with(BlogQuery::posts(), options);
                        Box::new(move || posts.refetch())
                    }
                    ("post", [id]) => {
                        let post = self.client.subscribe_with(BlogQuery::post(read(id)?), options);
                        Box::new(move || post.refetch())
                    }
                    _ => return Err(format!("there is no query {}", key(&endpoint, &args)).into()),
                };
                self.handles.insert(handle, refetch);
            }
            Step::Unsubscribe { handle } => {
                drop(self.handles.remove(&handle).ok_or(unknown(&handle))?)
            }
            Step::Refetch { handle } => self.handles.get(&handle).ok_or(unknown(&handle))?(),
            Step::Mutate { endpoint, args } => match (&*endpoint, &args[..]) {
                ("addPost", [Value::String(title)]) => {
                    drop(self.client.mutate(BlogMutation::add_post(title)))
                }
                ("editPost", [id, Value::String(title)]) => {
                    drop(self.client.mutate(BlogMutation::edit_post(read(id)?, title)))
                }
                ("deletePost", [id]) => {
                    drop(self.client.mutate(BlogMutation::delete_post(read(id)?)))
                }
                _ => return Err(format!("there is no mutation {}", key(&endpoint, &args)).into()),
            },
            Step::Reply { endpoint, args, ok, fail } => {
                let key = key(&endpoint, &args);
                let body = ok.map(Ok).or(fail.map(Err)).ok_or("a reply has `ok` or `fail`")?;
                let request = self.requests.lock().unwrap().open.remove(&key);
                _ = request.ok_or(format!("{key} has no request open"))?.send(body);
            }
            Step::Invalidate { tags } => {
                self.client
                    .invalidate(tags.iter().map(|text| tag(text)).collect::<Outcome<Vec<_>>>()?);
            }
            Step::Advance { ms } => self.simulation.advance(Duration::from_millis(ms)),
        }
        self.simulation.run();
        Ok(())
    }

    /// Writes the new requests and every entry as one line of JSON, with the keys in the order that
    /// the recorder uses.
    fn observe(&self) -> String {
        let mut requests = std::mem::take(&mut self.requests.lock().unwrap().sent);
        requests.sort();
        let mut cache =
            self.store.read(|cache| {
                let lists = cache.posts.iter().map(|((), state)| entry("posts()".into(), state));
                Vec::from_iter(lists.chain(
                    cache.post.iter().map(|(id, state)| entry(format!("post({id})"), state)),
                ))
            });
        cache.sort_by_key(|entry| entry["key"].as_str().map(String::from));
        let written = cache.iter().map(|entry| {
            let fields = ["key", "status", "fetching", "data", "error"]
                .map(|name| format!("\"{name}\":{}", entry[name]));
            format!("{{{}}}", fields.join(","))
        });
        format!(
            r#"{{"requests":{},"cache":[{}]}}"#,
            json!(requests),
            Vec::from_iter(written).join(",")
        )
    }
}

fn play(path: &std::path::Path) -> Outcome {
    let (mut player, mut out) = (Player::new(), std::io::stdout().lock());
    for (index, line) in BufReader::new(std::fs::File::open(path)?).lines().enumerate() {
        let mut step = || -> Outcome {
            let line = line.as_ref().map_err(ToString::to_string)?.trim_start_matches('\u{feff}');
            if !line.trim().is_empty() {
                player.perform(serde_json::from_str(line)?)?;
                writeln!(out, "{}", player.observe())?;
            }
            Ok(())
        };
        step().map_err(|error| format!("line {}: {error}", index + 1))?;
    }
    Ok(())
}

fn main() -> ExitCode {
    let [_, path] = &Vec::from_iter(std::env::args_os())[..] else {
        eprintln!("usage: query_replay STEPS");
        return ExitCode::from(2);
    };
    play(path.as_ref())
        .inspect_err(|error| eprintln!("{}: {error}", path.display()))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
