//! Keeps the subscription behind a query hook, through a server's render, hydration and mounting.

use super::{UseQuery, scope_of, use_client};
use crate::reader::{Reader, use_reader};
use crate::schedule;
use crate::selection::Call;
use slice_query::hooks::{ByData, Follower, Phase, StateOf};
use slice_query::{Options, Query, QueryEndpoint};
use slice_runtime::selector::map;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use yew::prelude::*;

pub(super) struct Request<E: QueryEndpoint> {
    pub(super) query: Option<Query<E>>,
    pub(super) options: Options,
    #[cfg_attr(not(feature = "fullstack"), expect(dead_code))]
    pub(super) call: Call,
    pub(super) suspends: bool,
    /// What the server showed, if that came with the component itself because there is no
    /// `AppProvider`.
    pub(super) sent: Option<StateOf<E>>,
}

/// Ends the subscription when the component unmounts. The follower's own drop would be too late,
/// since a callback may keep it.
struct Mounted<E: QueryEndpoint>(Rc<RefCell<Follower<E>>>);

impl<E: QueryEndpoint> Drop for Mounted<E> {
    fn drop(&mut self) {
        self.0.borrow_mut().end();
    }
}

/// How much of the query's state the component has read so far. A change to the rest causes no
/// render.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reads {
    Nothing,
    Data,
    Status,
}

/// A query's state, which counts as changed only in the parts that its component reads.
struct Watched<E: QueryEndpoint> {
    state: ByData<E>,
    reads: Rc<Cell<Reads>>,
}

impl<E: QueryEndpoint> PartialEq for Watched<E> {
    fn eq(&self, other: &Self) -> bool {
        match self.reads.get() {
            Reads::Data => self.state == other.state,
            Reads::Nothing | Reads::Status => self.state.0 == other.state.0,
        }
    }
}

impl<E: QueryEndpoint> Clone for Watched<E> {
    fn clone(&self) -> Self {
        Self { state: self.state.clone(), reads: self.reads.clone() }
    }
}

/// What a hydrating hook shows, and the server's answer, which goes into the cache afterwards. They
/// differ if the server rendered this hook before the answer came.
struct Rendered<E: QueryEndpoint> {
    shown: StateOf<E>,
    answer: StateOf<E>,
}

#[hook]
pub(super) fn use_subscription<E>(request: Request<E>) -> UseQuery<E>
where
    E: QueryEndpoint,
{
    let (client, reader) = (use_client::<E::Api>(), use_reader());
    let cache = scope_of(&client);
    let mounted = use_memo(client, |client| Mounted(Rc::new(RefCell::new(Follower::new(client)))));
    let (follower, options) = (mounted.0.clone(), request.options);

    let rendered = if reader.is_mounted() { None } else { rendered(&request, &reader) };
    if rendered.is_none() {
        follower.borrow_mut().follow(request.query.clone(), options, phase(request.suspends));
    }
    let reads = use_memo((), |()| Cell::new(Reads::Nothing));
    let own_reads = reads.clone();
    let watched = move |state| Watched::<E> { state: ByData(state), reads: own_reads.clone() };
    let live = reader
        .select_query(&cache, map(follower.borrow().subscription().selector(), watched))
        .state
        .0;
    // A reset of the cache has removed the data that this component's children were made from. Yew
    // keeps those children while it suspends, so the schedule must hold their selectors back.
    if request.suspends && reader.is_mounted() && live.is_loading() && live.previous.is_none() {
        schedule::note_removal(reader.id);
    }
    let state = match &rendered {
        Some(rendered) => rendered.shown.clone(),
        None => record(&request, &reader, live),
    };

    let (own, query) = (follower.clone(), request.query);
    use_effect(move || match rendered {
        Some(rendered) => {
            own.borrow_mut().resume(query, options, Some(rendered.answer));
            reader.render.force_update();
        }
        None => {
            let has_placeholder = own.borrow_mut().mount(query, options);
            if has_placeholder {
                reader.render.force_update();
            }
        }
    });
    UseQuery { state, follower, reads }
}

fn phase(suspends: bool) -> Phase {
    if !cfg!(target_family = "wasm") {
        Phase::Server
    } else if schedule::commits() > 0 || suspends {
        Phase::Mounted
    } else {
        Phase::Mounting
    }
}

/// Returns what the server showed for this hook, if the component is hydrating.
fn rendered<E: QueryEndpoint>(request: &Request<E>, _reader: &Reader) -> Option<Rendered<E>> {
    #[cfg(feature = "fullstack")]
    if _reader.hydration.role(request.call) == crate::hydration::Role::Hydrating
        && let Some(api) = _reader.hydration.page.as_ref().and_then(|page| page.api())
    {
        let (query, site) =
            (request.query.as_ref()?, slice_fullstack::page::Site::of(request.call));
        let answer = api.shown(query)?;
        // A server never renders a suspending hook without its answer. So if the page has none, the
        // server did not render this one.
        if request.suspends && answer.is_loading() {
            return None;
        }
        let shown =
            if api.was_early(site, query) { slice_query::hooks::loading() } else { answer.clone() };
        return Some(Rendered { shown, answer });
    }
    request.sent.clone().map(|answer| Rendered { shown: answer.clone(), answer })
}

/// Returns the state that the hook should show. On a server, the page decides that and records it.
fn record<E: QueryEndpoint>(
    _request: &Request<E>,
    _reader: &Reader,
    live: StateOf<E>,
) -> StateOf<E> {
    #[cfg(feature = "fullstack")]
    if _reader.hydration.role(_request.call) == crate::hydration::Role::Recorded
        && let Some(api) = _reader.hydration.page.as_ref().and_then(|page| page.api())
        && let Some(query) = &_request.query
    {
        let site = slice_fullstack::page::Site::of(_request.call);
        if _request.suspends {
            return api.show_awaited(query, live);
        }
        return api.show(site, Some(_reader.id as usize), query, live);
    }
    live
}
