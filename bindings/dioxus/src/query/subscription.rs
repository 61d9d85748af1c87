//! Keeps the subscription behind a query hook, through a server's render, hydration and mounting.

use super::{UseQuery, scope_of, use_client};
use crate::select::{Schedule, use_live};
use dioxus_core::{Runtime, current_scope_id, needs_update, queue_effect, use_hook};
use dioxus_signals::{CopyValue, WritableExt};
use slice_query::hooks::{ByData, Follower, Phase, StateOf};
use slice_query::{Options, Query, QueryEndpoint, Subscription};
use slice_runtime::selector::map;
use std::rc::Rc;

pub(super) struct Hook<E: QueryEndpoint> {
    follower: Follower<E>,
    query: Option<Query<E>>,
    options: Options,
    /// What the server showed. A hydrating hook shows this until it subscribes.
    rendered: Option<StateOf<E>>,
    /// Whether the effect that calls `mount` is queued and has not run yet.
    is_mounting: bool,
    is_mounted: bool,
    #[cfg(feature = "fullstack")]
    carrier: super::carrier::Carrier<E>,
}

impl<E: QueryEndpoint> Hook<E> {
    pub(super) fn subscription(&self) -> &Subscription<E> {
        self.follower.subscription()
    }

    /// Follows the query and the options of this render, unless the hook still shows the server's
    /// state.
    fn render(&mut self, query: Option<Query<E>>, options: Options, suspends: bool) {
        if query != self.query {
            self.rendered = None;
            #[cfg(feature = "fullstack")]
            self.carrier.stop_waiting();
        }
        (self.query, self.options) = (query, options);
        if self.rendered.is_some() {
            return;
        }
        let phase = if Schedule::current().has_effects() {
            Phase::Mounted
        } else if !cfg!(target_family = "wasm") {
            Phase::Server
        } else if suspends {
            // A suspending hook cannot leave its fetch until it is mounted. If the cache has an old
            // error, the component may pass that to an error boundary, and never be mounted.
            Phase::Mounted
        } else {
            Phase::Mounting
        };
        self.follower.follow(self.query.clone(), options, phase);
    }

    /// Subscribes in full, once the component is on screen. It holds off while the server is still
    /// to stream the answer.
    fn mount(&mut self) {
        Schedule::current().note_effect();
        self.is_mounting = false;
        #[cfg(feature = "fullstack")]
        if let (Some(query), Some(rendered)) = (&self.query, &self.rendered)
            && self.carrier.waits_for_the_server(query, rendered)
        {
            return;
        }
        self.is_mounted = true;
        match self.rendered.take() {
            Some(_) => {
                self.follower.resume(self.query.clone(), self.options, None);
                needs_update();
            }
            None => {
                if self.follower.mount(self.query.clone(), self.options) {
                    needs_update();
                }
            }
        }
    }
}

#[track_caller]
pub(super) fn use_subscription<E: QueryEndpoint>(
    query: Option<Query<E>>,
    options: Options,
    suspends: bool,
) -> UseQuery<E> {
    let client = use_client::<E::Api>();
    let mut hook = use_hook(|| {
        #[cfg(feature = "fullstack")]
        let (carrier, rendered) = super::carrier::Carrier::new(&client, query.as_ref(), suspends);
        #[cfg(not(feature = "fullstack"))]
        let rendered = None;
        CopyValue::new(Hook {
            follower: Follower::new(&client),
            query: query.clone(),
            options,
            rendered,
            is_mounting: false,
            is_mounted: false,
            #[cfg(feature = "fullstack")]
            carrier,
        })
    });
    let (live, rendered, needs_effect) = hook.with_mut(|hook| {
        hook.render(query.clone(), options, suspends);
        let needs_effect = !hook.is_mounted && !std::mem::replace(&mut hook.is_mounting, true);
        (hook.subscription().selector(), hook.rendered.clone(), needs_effect)
    });
    if needs_effect {
        let (runtime, scope) = (Rc::downgrade(&Runtime::current()), current_scope_id());
        queue_effect(move || {
            if let Some(runtime) = runtime.upgrade() {
                runtime.in_scope(scope, || hook.write().mount());
            }
        });
    }
    let shown = move |live| rendered.clone().unwrap_or(live);
    let state = use_live(scope_of(&client), map(live.clone(), shown.clone()));
    let by_data = use_live(scope_of(&client), map(live, move |live| ByData::<E>(shown(live))));
    #[cfg(feature = "fullstack")]
    if let Some(query) = query
        && crate::request::is_server()
    {
        // Reading the memo subscribes the component. It then renders again when the state changes,
        // and writes the new state here.
        let shown = dioxus_signals::ReadableExt::cloned(&state);
        hook.write().carrier.write(&client, &query, shown);
    }
    UseQuery { state, by_data, hook }
}
