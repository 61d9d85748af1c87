//! Keeps the subscription behind a query hook, and has it follow the hook's signals.

use super::client::{scope_of, use_client};
use crate::hydration::{Hydration, Moment};
use crate::reactive::{has_effects, is_server, lock, try_effect};
use crate::select::{echo, live_signal};
use reactive_graph::computed::ArcMemo;
use reactive_graph::effect::ImmediateEffect;
use reactive_graph::graph::{Observer, untrack};
use reactive_graph::owner::{Owner, StoredValue, on_cleanup};
use reactive_graph::traits::{Get, GetValue};
use reactive_graph::wrappers::read::Signal;
use slice_query::hooks::{self, ByData, Follower, Phase, StateOf};
use slice_query::{Api, Options, Query, QueryEndpoint, Subscription};
use slice_runtime::{Scope, selector::map};
use std::sync::{Arc, Mutex};
#[cfg(feature = "fullstack")]
use {
    crate::{app::site_of_read, reactive::use_context},
    reactive_graph::computed::suspense::SuspenseContext,
    reactive_graph::graph::ToAnySource,
    reactive_graph::{signal::ArcTrigger, traits::Notify},
    slice_fullstack::page::{PageApi, Site},
};

/// The query and the options that a hook's closures currently give.
pub(super) struct Wanted<E: QueryEndpoint> {
    pub(super) query: Option<Query<E>>,
    pub(super) options: Options,
    pub(super) blocker: Option<Blocker>,
}

/// Why a suspending hook has no query yet.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "fullstack"), allow(dead_code))]
pub(super) enum Blocker {
    /// Its argument comes from something that is still loading.
    Loading,
    /// Its argument comes from a `LocalResource`, which this server will never load.
    Local,
}

impl<E: QueryEndpoint> Clone for Wanted<E> {
    fn clone(&self) -> Self {
        Self { query: self.query.clone(), ..*self }
    }
}

impl<E: QueryEndpoint> PartialEq for Wanted<E> {
    fn eq(&self, other: &Self) -> bool {
        (&self.query, self.options, self.blocker) == (&other.query, other.options, other.blocker)
    }
}

pub(super) struct Hook<E: QueryEndpoint> {
    pub(super) current: Signal<(Wanted<E>, StateOf<E>)>,
    /// A memo of the state that ignores changes of status once there is data. A server has none,
    /// since it reads a hook from several threads.
    by_data: Option<Signal<ByData<E>>>,
    pub(super) shared: StoredValue<Arc<Shared<E>>>,
}

pub(super) struct Shared<E: QueryEndpoint> {
    wanted: Box<dyn Fn() -> Wanted<E> + Send + Sync>,
    cache: Scope<<E::Api as Api>::Cache>,
    /// `None` once the component is gone.
    follower: Mutex<Option<Follower<E>>>,
    pub(super) is_server: bool,
    hydration: Option<Hydration>,
    #[cfg(feature = "fullstack")]
    page: Option<Arc<PageApi<E::Api>>>,
    /// Makes the readers of a suspending hook work out its status again.
    #[cfg(feature = "fullstack")]
    pub(super) recheck: ArcTrigger,
}

impl<E: QueryEndpoint> Hook<E> {
    #[track_caller]
    pub(super) fn new(wanted: impl Fn() -> Wanted<E> + Send + Sync + 'static) -> Self {
        let (client, is_server) = (use_client::<E::Api>(), is_server());
        #[cfg(feature = "fullstack")]
        let page = super::client::page_of::<E::Api>();
        let shared = Arc::new(Shared {
            wanted: if is_server { in_this_owner(wanted) } else { memoised(wanted) },
            cache: scope_of(&client),
            follower: Mutex::new(Some(Follower::new(&client))),
            is_server,
            hydration: Hydration::current(),
            #[cfg(feature = "fullstack")]
            page: page.as_ref().and_then(|page| page.get()?.api()),
            #[cfg(feature = "fullstack")]
            recheck: ArcTrigger::new(),
        });

        let weak = Arc::downgrade(&shared);
        on_cleanup(move || {
            let Some(shared) = weak.upgrade() else { return };
            let _follower = lock(&shared.follower).take();
            #[cfg(feature = "fullstack")]
            {
                // A server makes a boundary's children several times over, and the next ones must
                // still find the entry and its request.
                if is_server && let Some(page) = page {
                    page.keep(_follower);
                }
                shared.recheck.notify();
            }
        });
        if let Some(hydration) = &shared.hydration {
            let weak = Arc::downgrade(&shared);
            hydration.at(Moment::Subscribe, move || {
                if let Some(shared) = weak.upgrade() {
                    shared.resume();
                }
            });
        }

        let own = shared.clone();
        let current = live_signal(shared.cache.clone(), move || {
            let wanted = own.follow();
            let rendered = own.rendered(&wanted);
            let live = own.with_follower(|follower| follower.subscription().selector());
            map(live, move |live: Option<StateOf<E>>| {
                (wanted.clone(), rendered.clone().or(live).unwrap_or_else(hooks::loading))
            })
        });
        let by_data = (!is_server)
            .then(|| Signal::derive(echo::reader(ArcMemo::new(move |_| ByData(current.get().1)))));
        Self { current, by_data, shared: StoredValue::new(shared) }
    }

    /// Subscribes now, and again whenever the hook's signals change, even if nothing reads it.
    pub(super) fn start(&self) {
        let Some(shared) = self.shared.try_get_value() else { return };
        let weak = Arc::downgrade(&shared);
        let follow = move || {
            if let Some(shared) = weak.upgrade().filter(|shared| shared.is_mounted()) {
                shared.follow();
            }
        };
        if shared.is_server {
            untrack(follow);
        } else if !has_effects() || !try_effect(follow.clone()) {
            StoredValue::new(ImmediateEffect::new_isomorphic(follow));
        }
    }

    /// The state for a reader that does not wait.
    #[track_caller]
    pub(super) fn state(&self) -> StateOf<E> {
        let Some((_wanted, state)) = self.current.try_get() else { return hooks::loading() };
        #[cfg(feature = "fullstack")]
        if let Some(query) = &_wanted.query
            && let Some(shared) = self.shared.try_get_value()
        {
            return shared.glance(query, state);
        }
        state
    }

    /// The data for a reader that does not wait.
    #[track_caller]
    pub(super) fn data(&self) -> Option<Arc<E::Data>> {
        let is_hydrating =
            || self.shared.try_get_value().is_some_and(|shared| shared.is_hydrating());
        match self.by_data {
            // Only a tracked read gains by the memo, and an untracked one may be another thread's.
            Some(memo) if Observer::get().is_some() && !untrack(is_hydrating) => {
                memo.try_get()?.0.data
            }
            // A page has to know of each such read on a server and during hydration.
            _ => self.state().data,
        }
    }

    /// Calls `act` on the subscription, after bringing that up to date with the hook's signals.
    /// Returns `None` once the component is gone.
    pub(super) fn act<R>(&self, act: fn(&Subscription<E>) -> R) -> Option<R> {
        let shared = self.shared.try_get_value().filter(|shared| shared.is_mounted())?;
        untrack(|| shared.follow());
        shared.with_follower(|follower| act(follower.subscription()))
    }
}

impl<E: QueryEndpoint> Shared<E> {
    pub(super) fn is_mounted(&self) -> bool {
        lock(&self.follower).is_some()
    }

    /// On a server, returns the state for a hook that waits. The first answer is fixed for the
    /// whole page. So this subscribes to the store only while there is no answer, and only if a
    /// memo or an effect is reading.
    #[cfg(feature = "fullstack")]
    pub(super) fn awaited(&self, hook: Hook<E>) -> Option<(Wanted<E>, StateOf<E>)> {
        let Some(page) = &self.page else { return hook.current.try_get() };
        let wanted = (self.wanted)();
        if let Some(query) = &wanted.query {
            let cached = || Some(page.show_awaited(query, self.cache.try_select(query.state())?));
            let state = page.answer(query).or_else(|| (self.query()? == *query).then(cached)?);
            let is_final = |state: &StateOf<E>| {
                state.data.is_some() || !state.is_fetching && state.error.is_some()
            };
            if let Some(state) = state.filter(|state| is_final(state) || Observer::get().is_none())
            {
                return Some((wanted, state));
            }
        }
        let (wanted, live) = hook.current.try_get()?;
        let state = match &wanted.query {
            Some(query) => page.show_awaited(query, live),
            None => live,
        };
        Some((wanted, state))
    }

    #[cfg(feature = "fullstack")]
    fn query(&self) -> Option<Query<E>> {
        lock(&self.follower).as_ref()?.subscription().query().cloned()
    }

    /// On a server, keeps `guard` until the hook's open request ends, or else gives it back.
    #[cfg(feature = "fullstack")]
    pub(super) fn keep_during_request<G: Send + 'static>(&self, guard: G) -> Option<G> {
        self.cache.batch(|| match &*lock(&self.follower) {
            Some(follower) => follower.keep_during_request(guard),
            None => Some(guard),
        })
    }

    fn is_hydrating(&self) -> bool {
        self.hydration.as_ref().is_some_and(Hydration::is_running)
    }

    fn with_follower<R>(&self, body: impl FnOnce(&mut Follower<E>) -> R) -> Option<R> {
        // The batch holds watchers back until the follower is unlocked, since one may read this
        // hook.
        self.cache.batch(|| lock(&self.follower).as_mut().map(body))
    }

    fn follow(&self) -> Wanted<E> {
        let wanted = (self.wanted)();
        if !self.is_hydrating() {
            let phase = if self.is_server { Phase::Server } else { Phase::Mounted };
            self.with_follower(|follower| {
                follower.follow(wanted.query.clone(), wanted.options, phase)
            });
        }
        wanted
    }

    /// What the server showed, for as long as the page hydrates.
    fn rendered(&self, wanted: &Wanted<E>) -> Option<StateOf<E>> {
        let query = wanted.query.as_ref()?;
        if !self.is_hydrating() {
            return None;
        }
        // An app may have put the server's cache into the store itself.
        let cached = || self.cache.try_select(query.state()).filter(hooks::has_answer);
        Some(self.sent(query).or_else(cached).unwrap_or_else(hooks::loading))
    }

    fn sent(&self, _query: &Query<E>) -> Option<StateOf<E>> {
        #[cfg(feature = "fullstack")]
        return self.page.as_ref()?.shown(_query);
        #[cfg(not(feature = "fullstack"))]
        None
    }

    fn resume(&self) {
        if self.is_mounted() {
            let Wanted { query, options, .. } = untrack(&self.wanted);
            let sent = query.as_ref().and_then(|query| self.sent(query));
            self.with_follower(|follower| follower.resume(query, options, sent));
        }
    }

    /// Returns the state for a read that does not wait. A server records what it showed at this
    /// site, and a hydrating browser shows the same, so that the HTML matches.
    #[cfg(feature = "fullstack")]
    #[track_caller]
    pub(super) fn glance(&self, query: &Query<E>, live: StateOf<E>) -> StateOf<E> {
        let Some(page) = &self.page else { return live };
        let call = std::panic::Location::caller();
        let site = || site_of_read(Site::of(call));
        if self.is_server {
            return page.show(site(), current_reader(), query, live);
        }
        // A tracked `is_hydrating` makes the reader run again when hydration ends. Only a reader
        // that was shown the loading state needs that, so the first check is untracked.
        if untrack(|| self.is_hydrating()) && page.was_early(site(), query) && self.is_hydrating() {
            return hooks::loading();
        }
        live
    }
}

/// Identifies the part of the page that is reading, if it is one that may read again and see a
/// newer state. That is the nearest suspense boundary, or else the current memo.
#[cfg(feature = "fullstack")]
fn current_reader() -> Option<usize> {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

    let Some(boundary) = use_context::<SuspenseContext>() else {
        return Observer::get().map(|observer| observer.0);
    };
    let tasks = boundary.tasks.to_any_source();
    Some(BuildHasherDefault::<DefaultHasher>::default().hash_one(tasks) as usize)
}

type Boxed<T> = Box<dyn Fn() -> T + Send + Sync>;

fn memoised<T: Clone + PartialEq + Send + Sync + 'static>(
    function: impl Fn() -> T + Send + Sync + 'static,
) -> Boxed<T> {
    let memo = ArcMemo::new(move |_| function());
    Box::new(move || memo.get())
}

/// Wraps `function` so that it runs under the current component's owner, and finds its contexts. A
/// server uses this in place of a memo, since it reads a hook from several threads at once.
fn in_this_owner<E: QueryEndpoint>(
    function: impl Fn() -> Wanted<E> + Send + Sync + 'static,
) -> Boxed<Wanted<E>> {
    let owner = Owner::current().map(|owner| owner.downgrade());
    Box::new(move || match owner.as_ref().and_then(|owner| owner.upgrade()) {
        Some(owner) => owner.with(&function),
        // The visitor has hung up, and the signals that the function reads are being disposed of.
        None => Wanted { query: None, options: Options::default(), blocker: None },
    })
}

impl<E: QueryEndpoint> Clone for Hook<E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E: QueryEndpoint> Copy for Hook<E> {}
