//! Has one component read what a server rendered, until it is on screen.
//!
//! Yew does not tell a hook whether its component is hydrating, and a part under `Suspense` may do
//! so long after the rest. So the page counts the components that began at each site on the server,
//! and that many at the site are taken to hydrate.

use crate::schedule;
use crate::selection::{Call, Selection};
use slice_fullstack::page::{Page, Site};
use slice_runtime::{Scope, Selector, Slice};
use std::cell::Cell;

thread_local! {
    /// A component that is on screen is making new children, which no server has rendered.
    static IS_MAKING_CHILDREN: Cell<bool> = const { Cell::new(false) };
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// A server renders it, or a browser renders it for the first time with no server.
    Recorded,
    Hydrating,
    Live,
}

pub(crate) struct Hydration {
    pub(crate) page: Option<Page>,
    /// `None` until its first read.
    role: Cell<Option<Role>>,
}

impl Hydration {
    pub(crate) fn new(page: Option<Page>) -> Self {
        Self { page, role: Cell::new(None) }
    }

    /// The component's role. `call` is the place of the read that asks.
    pub(crate) fn role(&self, call: Call) -> Role {
        let role = self.role.get().unwrap_or_else(|| match &self.page {
            None => Role::Live,
            Some(page) if !page.is_in_browser() => {
                page.note_component(Site::of(call));
                Role::Recorded
            }
            Some(page) => {
                let was_rendered =
                    !IS_MAKING_CHILDREN.get() && page.claim_component(Site::of(call));
                if was_rendered || page.is_in_first_pass() { Role::Hydrating } else { Role::Live }
            }
        });
        // With no server, a component that suspended in the first pass has nothing left to record.
        let has_no_server =
            role == Role::Recorded && self.page.as_ref().is_some_and(Page::is_in_browser);
        self.role.set(Some(role));
        if has_no_server {
            return Role::Live;
        }
        role
    }

    /// The component renders again before it has been on screen.
    pub(crate) fn begin_second_attempt(&self) {
        // A server does that only for one that had suspended. In a browser, the provider tells.
        if let Some(page) = self.page.as_ref().filter(|page| !page.is_in_browser()) {
            page.begin_late_parts();
        }
    }

    pub(crate) fn begin_later_render(&self) {
        if self.page.as_ref().is_some_and(Page::has_components_left)
            && !IS_MAKING_CHILDREN.replace(true)
        {
            schedule::before_the_next_render(|| IS_MAKING_CHILDREN.set(false));
        }
    }

    /// The component is on screen. This says whether it has yet to subscribe to the store.
    pub(crate) fn end(&self) -> bool {
        self.role.replace(Some(Role::Live)).is_some_and(|role| role != Role::Live)
    }

    fn rendered<T: Slice>(page: &Page, scope: &Scope<T>, call: Call) -> Scope<T> {
        let copy = page.rendered_state(page.version_at(site_of_read(page, call)));
        copy.and_then(|copy| copy.scope(scope)).unwrap_or_else(|| scope.clone())
    }

    /// Gives `selection` its value, unless the component is live.
    pub(crate) fn select<T: Slice, F: Selector<T, Kind>, Kind>(
        &self,
        selection: &mut Selection<T, F, Kind>,
        scope: &Scope<T>,
        call: Call,
    ) {
        match (self.role(call), &self.page) {
            (Role::Recorded, Some(page)) => {
                selection.read_from(scope, || page.note_read(site_of_read(page, call)))
            }
            (Role::Hydrating, Some(page)) => {
                selection.read_from(&Self::rendered(page, scope, call), || {})
            }
            _ => {}
        }
    }

    #[track_caller]
    pub(crate) fn read<T: Slice, R>(
        &self,
        scope: &Scope<T>,
        call: Call,
        reader: impl FnOnce(&T) -> R,
    ) -> R {
        match (self.role(call), &self.page) {
            (Role::Recorded, Some(page)) => scope.read(|state| {
                page.note_read(site_of_read(page, call));
                reader(state)
            }),
            (Role::Hydrating, Some(page)) => Self::rendered(page, scope, call).read(reader),
            _ => scope.read(reader),
        }
    }
}

/// One component may be rendered in the first pass and again in a part that had to wait.
fn site_of_read(page: &Page, call: Call) -> Site {
    let site = Site::of(call);
    if page.has_begun_late_parts() { site.under_suspense() } else { site }
}
