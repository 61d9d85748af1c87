//! Decides which state a component reads: the store's, or the one that a server rendered.

use super::source::Source;
use super::{linked, served};
use crate::reactive::is_server;
use reactive_graph::wrappers::read::Signal;
use slice_runtime::{Scope, Slice};
#[cfg(feature = "fullstack")]
use {
    crate::app::{PageHandle, site_of_read},
    crate::hydration::Hydration,
    slice_fullstack::page::{Page, Site},
    std::panic::Location,
};

pub(crate) enum Reading {
    OnScreen,
    Server,
    /// A server whose page notes what each site reads.
    #[cfg(feature = "fullstack")]
    Recorded(Page, Site),
    #[cfg(feature = "fullstack")]
    Hydrating(Page, Site, Hydration),
}

impl Reading {
    #[track_caller]
    pub(crate) fn here() -> Self {
        #[cfg(feature = "fullstack")]
        {
            let (page, call) = (|| PageHandle::of_app()?.get(), Location::caller());
            if is_server()
                && let Some(page) = page()
            {
                return Self::Recorded(page, Site::of(call));
            }
            if let Some(hydration) = Hydration::current()
                && let Some(page) = page()
            {
                return Self::Hydrating(page, Site::of(call), hydration);
            }
        }
        if is_server() { Self::Server } else { Self::OnScreen }
    }

    #[track_caller]
    pub(crate) fn read<T: Slice, R>(self, scope: &Scope<T>, reader: impl FnOnce(&T) -> R) -> R {
        match self {
            Self::OnScreen | Self::Server => scope.read(reader),
            #[cfg(feature = "fullstack")]
            Self::Recorded(page, site) => scope.read(|state| {
                page.note_read(site_of_read(site));
                reader(state)
            }),
            #[cfg(feature = "fullstack")]
            Self::Hydrating(page, site, _) => {
                let copy = page.rendered_state(page.version_at(site_of_read(site)));
                copy.and_then(|copy| copy.scope(scope)).as_ref().unwrap_or(scope).read(reader)
            }
        }
    }

    #[track_caller]
    pub(super) fn signal<V: Clone + Send + Sync + 'static>(self, source: Source<V>) -> Signal<V> {
        match self {
            Self::OnScreen => linked::signal(source, || None, true),
            Self::Server => served::signal(source.clone(), served::first_value(&source), || {}),
            #[cfg(feature = "fullstack")]
            Self::Recorded(page, site) => {
                let on_read = move || page.note_read(site_of_read(site));
                served::signal(source.clone(), served::first_value(&source), on_read)
            }
            #[cfg(feature = "fullstack")]
            Self::Hydrating(page, site, hydration) => hydrating(&source, &page, site, &hydration),
        }
    }
}

/// The server may have read one signal in the page's shell and again, later, under a boundary.
#[cfg(feature = "fullstack")]
fn hydrating<V: Clone + Send + Sync + 'static>(
    source: &Source<V>,
    page: &Page,
    site: Site,
    hydration: &Hydration,
) -> Signal<V> {
    use reactive_graph::traits::Get;

    // The selector waits for a reader, since it may suit only the version that this one rendered.
    let signal_at = |version| {
        let (page, hydration) = (page.clone(), hydration.clone());
        let copy = move || if hydration.is_running() { page.rendered_state(version) } else { None };
        linked::signal(source.clone(), copy, !source.is_fixed && version.is_none())
    };
    let (early, late) = (page.version_at(site), page.version_at(site.under_suspense()));
    let in_shell = signal_at(early);
    if early == late {
        return in_shell;
    }
    let under_suspense = signal_at(late);
    Signal::derive(
        move || if site_of_read(site) == site { in_shell.get() } else { under_suspense.get() },
    )
}
