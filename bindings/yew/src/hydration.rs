//! Has a component read the state that the server rendered, until that component is on screen.
//!
//! Yew does not tell a hook whether its component is hydrating, and a part under `Suspense` may do
//! so long after the rest. So the server counts the components by the site of their first read, and
//! the browser takes that many components at each site to be hydrating.

use crate::schedule;
use crate::selection::{Call, Selection};
use slice_fullstack::page::{Page, Site};
use slice_runtime::{Scope, Selector, Slice};
use std::cell::Cell;

thread_local! {
    /// Set while a component that is on screen renders again. Any children that it makes are new,
    /// so they must not be taken for ones that the server rendered.
    static IS_MAKING_CHILDREN: Cell<bool> = const { Cell::new(false) };
}

/// Which state a component reads.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// It reads the store, and the page notes what it read. This is the role on a server, and in
    /// the first render of a browser that has no server's page.
    Recorded,
    /// It reads the state that it read on the server.
    Hydrating,
    /// It reads the store, and subscribes to it.
    Live,
}

pub(crate) struct Hydration {
    pub(crate) page: Option<Page>,
    /// The component's role, which its first read decides.
    role: Cell<Option<Role>>,
}

impl Hydration {
    pub(crate) fn new(page: Option<Page>) -> Self {
        Self { page, role: Cell::new(None) }
    }

    /// Returns the component's role. The first call decides it, from `call`, the location of that
    /// read.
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
        // A component that suspended in the first pass of a browser with no server is still
        // `Recorded` when it resumes. Nothing needs its record, so it reads as a live one.
        let has_no_server =
            role == Role::Recorded && self.page.as_ref().is_some_and(Page::is_in_browser);
        self.role.set(Some(role));
        if has_no_server {
            return Role::Live;
        }
        role
    }

    /// Notes that the component renders again without having been on screen.
    pub(crate) fn begin_second_attempt(&self) {
        // A server renders a component twice only if it had suspended, so the late parts have
        // begun. In a browser, `AppProvider` says when they begin.
        if let Some(page) = &self.page
            && !page.is_in_browser()
        {
            page.begin_late_parts();
        }
    }

    /// Notes that a component on screen renders again, so that its new children do not count as
    /// hydrating.
    pub(crate) fn begin_later_render(&self) {
        if self.page.as_ref().is_some_and(Page::has_components_left)
            && !IS_MAKING_CHILDREN.replace(true)
        {
            schedule::before_the_next_render(|| IS_MAKING_CHILDREN.set(false));
        }
    }

    /// Makes the component live, once it is on screen. Returns whether it has read without
    /// subscribing, and so has to select again.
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

/// Returns the site under which a read is recorded. One line of code may run in the first pass and
/// again in a part that had suspended, and see two states, so the late read gets a site of its own.
fn site_of_read(page: &Page, call: Call) -> Site {
    let site = Site::of(call);
    if page.has_begun_late_parts() { site.under_suspense() } else { site }
}
