//! The subscription behind a query hook, from a server's render to a mounted component.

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
    /// What the server showed, if it came with the component and not with a page.
    pub(super) sent: Option<StateOf<E>>,
}

/// Lives exactly as long as the component, where callbacks may keep the follower.
struct Mounted<E: QueryEndpoint>(Rc<RefCell<Follower<E>>>);

impl<E: QueryEndpoint> Drop for Mounted<E> {
    fn drop(&mut self) {
        self.0.borrow_mut().end();
    }
}

/// What a component has asked its hook for so far.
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

/// What a hydrating hook shows, and the answer that its cache is then to take in.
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
    // A reset has taken the data that its old children came from, and they stay while it waits.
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

fn rendered<E: QueryEndpoint>(request: &Request<E>, _reader: &Reader) -> Option<Rendered<E>> {
    #[cfg(feature = "fullstack")]
    if _reader.hydration.role(request.call) == crate::hydration::Role::Hydrating
        && let Some(api) = _reader.hydration.page.as_ref().and_then(|page| page.api())
    {
        let (query, site) =
            (request.query.as_ref()?, slice_fullstack::page::Site::of(request.call));
        let answer = api.shown(query)?;
        // A hook that waits has never been rendered without its answer.
        if request.suspends && answer.is_loading() {
            return None;
        }
        let shown =
            if api.was_early(site, query) { slice_query::hooks::loading() } else { answer.clone() };
        return Some(Rendered { shown, answer });
    }
    request.sent.clone().map(|answer| Rendered { shown: answer.clone(), answer })
}

/// On a server, has the page note what the hook shows.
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
        return match _request.suspends {
            true => api.show_awaited(query, live),
            false => api.show(site, Some(_reader.id as usize), query, live),
        };
    }
    live
}
