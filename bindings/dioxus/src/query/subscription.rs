//! The subscription behind a query hook, from a server's render to a mounted component.

use super::{UseQuery, scope_of, use_client};
use crate::select::{Schedule, use_live};
use dioxus_core::{Runtime, current_scope_id, needs_update, queue_effect, use_hook};
use dioxus_signals::{CopyValue, WritableExt};
use slice_query::hooks::{Follower, Phase, StateOf};
use slice_query::{Options, Query, QueryEndpoint, Subscription};
use slice_runtime::selector::map;
use std::rc::Rc;

pub(super) struct Hook<E: QueryEndpoint> {
    follower: Follower<E>,
    query: Option<Query<E>>,
    options: Options,
    /// What the server showed, until the component is mounted.
    rendered: Option<StateOf<E>>,
}

impl<E: QueryEndpoint> Hook<E> {
    pub(super) fn subscription(&self) -> &Subscription<E> {
        self.follower.subscription()
    }

    fn render(&mut self, query: Option<Query<E>>, options: Options, suspends: bool) {
        if query != self.query {
            self.rendered = None;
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
            // It may never be mounted, if it hands an old error to a boundary.
            Phase::Mounted
        } else {
            Phase::Mounting
        };
        self.follower.follow(self.query.clone(), options, phase);
    }

    fn mount(&mut self) {
        Schedule::current().note_effect();
        match self.rendered.take() {
            Some(rendered) => {
                self.follower.resume(self.query.clone(), self.options, Some(rendered));
                needs_update();
            }
            None => self.follower.follow(self.query.clone(), self.options, Phase::Mounted),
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
    #[cfg(feature = "fullstack")]
    let mut carrier = use_hook(|| CopyValue::new(super::carrier::Carrier::new()));
    let mut hook = use_hook(|| {
        #[cfg(feature = "fullstack")]
        let rendered = query.as_ref().and_then(|query| carrier.write().read(&client, query));
        #[cfg(not(feature = "fullstack"))]
        let rendered = None;
        let follower = Follower::new(&client);
        let mut hook = CopyValue::new(Hook { follower, query: query.clone(), options, rendered });
        let (runtime, scope) = (Rc::downgrade(&Runtime::current()), current_scope_id());
        queue_effect(move || {
            if let Some(runtime) = runtime.upgrade() {
                runtime.in_scope(scope, || hook.write().mount());
            }
        });
        hook
    });
    let (live, rendered) = hook.with_mut(|hook| {
        hook.render(query.clone(), options, suspends);
        (hook.subscription().selector(), hook.rendered.clone())
    });
    let state =
        use_live(scope_of(&client), map(live, move |live| rendered.clone().unwrap_or(live)));
    #[cfg(feature = "fullstack")]
    if let Some(query) = query.filter(|_| crate::request::is_server()) {
        use dioxus_signals::ReadableExt;

        // The read has the component render again when the state changes, and so write it again.
        carrier.write().write(&client, &query, state.cloned());
    }
    UseQuery { state, hook }
}
