//! The query cache's rules, against a bad server on a bad network.

mod api;
mod server;

use crate::{TestStore, generated, ms};
use api::*;
use fastrand::Rng;
use server::*;
use slice_query::{Activity, Call, Client, Config, Options, Pages, QueryEndpoint, Subscription};
use slice_runtime::keyed::Keyed;
use slice_runtime::lazy::Lazy;
use slice_runtime::undo::{Replay, UndoAction, Undoable};
use slice_runtime::{Rejection, combine, wire};
use std::{fmt::Debug, time::Duration};

type Caches = Keyed<u8, NotesCache>;

#[combine]
#[derive(Clone, Default)]
struct World {
    plain: NotesCache,
    snapshots: Undoable<NotesCache>,
    replays: Undoable<NotesCache, Replay>,
    lazy: Lazy<NotesCache>,
    keyed: Caches,
    till: TillCache,
}

type NoteQuery = fn(Notes, usize) -> Result<Seen<u32>, Error>;
type ListQuery = fn(Notes, ()) -> Result<Seen<[u32; NOTES]>, Error>;
type FeedQuery = fn(Notes, ()) -> Result<Pages<usize, Seen<u32>>, Error>;
type Save = fn(Notes, Change) -> Result<(), Error>;

enum Held {
    Note(usize, Subscription<NoteQuery>),
    List(Subscription<ListQuery>),
    Feed(Subscription<FeedQuery>),
}

impl Held {
    /// Each user, note and value that it shows.
    fn shown(&self) -> Vec<(u32, usize, u32)> {
        match self {
            Self::Note(note, entry) => {
                Vec::from_iter(entry.state().data.map(|seen| (seen.user, *note, seen.value)))
            }
            Self::List(entry) => match entry.state().data {
                Some(seen) => (0..NOTES).map(|note| (seen.user, note, seen.value[note])).collect(),
                None => Vec::new(),
            },
            Self::Feed(entry) => match entry.state().data {
                Some(pages) => pages
                    .params()
                    .zip(pages.iter())
                    .map(|(note, seen)| (seen.user, *note, seen.value))
                    .collect(),
                None => Vec::new(),
            },
        }
    }

    /// Whether it has data and no more to come. One that has failed tries again.
    fn is_settled(&self) -> bool {
        fn check<E: QueryEndpoint<Data: Debug>>(entry: &Subscription<E>) -> bool {
            let state = entry.state();
            if state.error.is_some() {
                entry.refetch();
            }
            state.data.is_some() && state.error.is_none() && !state.is_optimistic
        }
        match self {
            Self::Note(_, entry) => check(entry),
            Self::List(entry) => check(entry),
            Self::Feed(entry) => check(entry),
        }
    }
}

struct App {
    connection: Connection,
    notes: Client<Notes>,
    till: Client<Till>,
    held: Vec<Held>,
    saves: Vec<Call<Save>>,
    changes: u32,
}

fn configure(config: Config, connection: &Connection, rng: &mut Rng) -> Config {
    let connection = connection.clone();
    let renew = move || {
        let connection = connection.clone();
        async move {
            let token = connection.server.renew(connection.token()).await;
            *connection.token.lock().unwrap() = token;
            Ok(())
        }
    };
    config
        .timeout(ms(2000))
        .retries(rng.u32(..3))
        .max_unused(rng.usize(..9))
        .retry_after(|error: &Error| (*error == Error::Busy).then_some(ms(700)))
        .reauthenticate(|error: &Error| *error == Error::Expired, renew)
        .linked()
}

impl App {
    fn query(&mut self, rng: &mut Rng) {
        let (notes, note) = (&self.notes, rng.usize(..NOTES));
        let options = Options::default().poll((rng.u8(..4) == 0).then(|| ms(rng.u64(500..5000))));
        let held = match rng.u8(..14) {
            0 | 1 => Held::Note(note, notes.subscribe_with(NotesQuery::note(note), options)),
            2 => Held::Note(note, notes.subscribe_with(NotesQuery::live(note), options)),
            3 => Held::List(notes.subscribe_with(NotesQuery::list(), options)),
            4 => Held::Feed(notes.subscribe_with(NotesQuery::feed(), options)),
            5 => return notes.restart(NotesQuery::list()),
            6 => return notes.remove(NotesQuery::note(note)),
            7 => return notes.prefetch(NotesQuery::list()),
            8 => return self.till.invalidate([Tag::Note(note)]),
            9 | 10 => {
                if let Some(Held::Feed(feed)) =
                    self.held.iter().find(|held| matches!(held, Held::Feed(_)))
                {
                    feed.next_page();
                }
                return;
            }
            _ if self.held.is_empty() => return,
            _ => return drop(self.held.swap_remove(rng.usize(..self.held.len()))),
        };
        self.held.push(held);
    }

    fn mutate(&mut self, rng: &mut Rng) {
        self.changes += 1;
        let change = Change {
            user: self.connection.token().user,
            note: rng.usize(..NOTES),
            value: self.changes,
        };
        match rng.u8(..8) {
            0 => drop(self.notes.mutate(NotesMutation::edit(change))),
            1 => drop(self.notes.mutate(NotesMutation::put(change))),
            2 => drop(self.notes.mutate(NotesMutation::post(change))),
            3 => drop(self.till.mutate(TillMutation::pay(change))),
            4 => drop(self.till.mutate(TillMutation::book(change))),
            5 => self.saves.pop().iter().for_each(Call::cancel),
            _ => self.saves.push(self.notes.mutate(NotesMutation::save(change))),
        }
    }

    fn set_network(&self, is_up: bool) {
        self.connection.server.state().is_reachable = is_up;
        if is_up { self.till.reconnected() } else { self.notes.disconnected() }
    }

    fn log_in_the_next_user(&self) {
        self.till.reset();
        self.connection.token.lock().unwrap().user += 1;
    }

    fn check_that_nothing_of_a_former_user_is_shown(&self) {
        for (user, ..) in self.held.iter().flat_map(Held::shown) {
            assert_eq!(user, self.connection.token().user);
        }
    }

    fn check_that_it_shows_what_the_server_has(&self) {
        let notes = self.connection.server.state().notes;
        assert!(self.held.iter().all(Held::is_settled));
        for (_, note, value) in self.held.iter().flat_map(Held::shown) {
            assert_eq!(value, notes[note], "note {note}");
        }
        assert_eq!(self.notes.activity(), Activity::default());
    }

    fn check_what_the_server_was_sent(&self) {
        let server = self.connection.server.state();
        assert_eq!(server.impostors, []);
        for user in 0..=self.connection.token().user {
            let values = |endpoints: &[&str]| {
                let changes = server.changes.iter().filter(|(endpoint, change)| {
                    endpoints.contains(endpoint) && change.user == user
                });
                Vec::from_iter(changes.map(|(_, change)| change.value))
            };
            let (in_order, mut at_most_once) =
                (values(&["save", "book"]), values(&["pay", "put", "post"]));
            at_most_once.sort();
            for values in [in_order, at_most_once] {
                assert!(values.is_sorted_by(|one, next| one < next), "{values:?}");
            }
        }
    }
}

macro_rules! scenario {
    ($name:ident, $start:ident, $client:ident) => {
        #[test]
        fn $name() {
            let seeds = std::env::var("SLICE_SEEDS").map_or(30, |count| count.parse().unwrap());
            generated(seeds, |rng| {
                let mut test = TestStore::$start(World::default()).lenient();
                let store = test.store().clone();
                let put_back = || {
                    store.dispatch_all([
                        WorldAction::Lazy(Lazy::<NotesCache>::inject()),
                        WorldAction::Keyed(Caches::at(0).insert()),
                    ])
                };
                put_back();
                let wrapper = rng.u8(..5);
                let cache = match wrapper {
                    0 => store.scope_at(WorldFields::plain()),
                    1 => store.scope_at(WorldFields::snapshots()).scope(),
                    2 => store.scope_at(WorldFields::replays()).scope(),
                    3 => store.scope_at(Lazy::<NotesCache>::place()),
                    _ => store.scope_at(Caches::at(0)),
                };
                let server = Server::new(rng.fork());
                let connection = Connection { server: server.clone(), token: Default::default() };
                let config = configure(test.query_config(), &connection, rng);
                let mut app = App {
                    notes: Client::$client(
                        cache.clone(),
                        Notes(connection.clone()),
                        config.clone(),
                    ),
                    till: Client::$client(store.scope(), Till(connection.clone()), config),
                    connection,
                    held: Vec::new(),
                    saves: Vec::new(),
                    changes: 0,
                };
                // An undo of a logout is the app's own way to show a former user's data.
                let has_logouts = !matches!(wrapper, 1 | 2) || rng.bool();
                let (mut saved, mut resets) = (None, 0);

                for _ in 0..120 {
                    match rng.u8(..40) {
                        0 if has_logouts => {
                            app.log_in_the_next_user();
                            (saved, resets) = (None, resets + 1);
                        }
                        0 | 1 if !has_logouts => {
                            let jump = rng.isize(-6..2);
                            _ = store.try_dispatch(WorldAction::Snapshots(UndoAction::Jump(jump)));
                            _ = store.try_dispatch(WorldAction::Replays(UndoAction::Jump(jump)));
                        }
                        1 => {
                            store.dispatch_all([
                                WorldAction::Lazy(Lazy::<NotesCache>::eject()),
                                WorldAction::Keyed(Caches::at(0).remove()),
                            ]);
                            put_back();
                            resets += 1;
                        }
                        2 => {
                            saved = Some(cache.read(|cache| serde_json::to_string(cache).unwrap()))
                        }
                        3 if wrapper == 0 && saved.is_some() => {
                            let json = saved.as_deref().unwrap();
                            let plain = wire::restoring(|| serde_json::from_str(json)).unwrap();
                            store.replace(World { plain, ..store.snapshot() });
                            resets += 1;
                        }
                        4 => server.state().generation += 1,
                        5 | 6 => app.set_network(rng.u8(..3) > 0),
                        7 => {
                            _ = store.transaction(|tx| -> Result<(), Rejection> {
                                cache.try_dispatch(NotesCacheAction::reset())?;
                                app.mutate(rng);
                                Err(tx.abort("no"))
                            })
                        }
                        8..18 => app.query(rng),
                        18..26 => app.mutate(rng),
                        _ => test.advance(ms(rng.u64(..600))),
                    }
                    test.settle();
                    app.check_that_nothing_of_a_former_user_is_shown();
                }

                server.state().is_rough = false;
                app.set_network(true);
                test.advance(Duration::from_secs(120));
                for held in &mut app.held {
                    match held {
                        Held::Note(_, entry) => entry.set_options(Options::default()),
                        Held::List(entry) => entry.set_options(Options::default()),
                        Held::Feed(entry) => entry.set_options(Options::default()),
                    }
                    held.is_settled();
                }
                test.advance(Duration::from_secs(10));
                app.check_that_it_shows_what_the_server_has();
                app.check_what_the_server_was_sent();
                let (requests, renewals, expiries) = {
                    let server = server.state();
                    (server.requests, server.renewals, server.generation)
                };
                assert!(renewals <= expiries + resets, "{renewals} renewals");

                app.saves.clear();
                test.advance(Duration::from_secs(3600));
                assert_eq!(server.state().requests, requests, "nothing was asked for");
                app.held.clear();
                test.advance(Duration::from_secs(60));
                assert_eq!(cache.read(Clone::clone), NotesCache::default());
            });
        }
    };
}

scenario!(the_cache_keeps_its_rules_in_a_store, new, new);
scenario!(the_cache_keeps_its_rules_in_a_local_store, local, local);
