//! Keeps what one component selected in its last render, to find out when it has to render again.

use crate::schedule;
use crate::selection::{AnySelection, Call, Selection};
use slice_runtime::{Scope, Selector, Slice};
use std::cell::{Cell, RefCell};
use std::{any::Any, collections::VecDeque, rc::Rc};
use yew::functional::UseForceUpdateHandle;
use yew::prelude::*;

pub(crate) struct Reader {
    /// A serial number. A parent is made before its children, so its id is lower than theirs.
    pub(crate) id: u64,
    pub(crate) render: UseForceUpdateHandle,
    /// Whether its slices have changed since it last selected. Only the schedule sets this.
    pub(crate) is_expired: Cell<bool>,
    selections: RefCell<Vec<Box<dyn AnySelection>>>,
    /// The selections of the previous render, whose values this render may reuse.
    earlier: RefCell<VecDeque<Box<dyn AnySelection>>>,
    /// Whether this render came before that of a possible parent, so that its props may be out of
    /// date. It then gets the previous values, which fit those props, and another render follows.
    is_early: Cell<bool>,
    /// Whether a render of it has reached the screen.
    is_mounted: Cell<bool>,
    /// The lowest id that a reader inside this component can have. A component that suspends makes
    /// its children only later, so this may be well above its own id.
    first_child: Cell<u64>,
    /// The schedule's count of commits when this component last began to render, until it is
    /// mounted.
    commits_seen: Cell<Option<u64>>,
    /// Whether the reader belongs to a query hook. Such a component may stay suspended for a long
    /// time after a change that removes no children, so the schedule does not hold others back for
    /// it.
    pub(crate) is_of_query: Cell<bool>,
    #[cfg(feature = "fullstack")]
    pub(crate) hydration: crate::hydration::Hydration,
    #[cfg(feature = "effects")]
    pub(crate) runs: crate::thunks::Runs,
}

/// Unsubscribes the reader when the component unmounts. The reader's own drop would be too late,
/// since a callback may keep it.
struct Mounted(Rc<Reader>);

impl Drop for Mounted {
    fn drop(&mut self) {
        schedule::remove(&self.0);
        drop((self.0.selections.take(), self.0.earlier.take()));
        #[cfg(feature = "effects")]
        self.0.runs.end();
    }
}

/// A hook that returns a reader for the current component, and tells it that a render begins.
#[hook]
pub(crate) fn use_reader() -> Rc<Reader> {
    let render = use_force_update();
    #[cfg(feature = "fullstack")]
    let page = use_context();
    let mounted = use_ref(|| {
        Mounted(schedule::add(|id| Reader {
            id,
            render,
            is_expired: Cell::new(false),
            selections: RefCell::default(),
            earlier: RefCell::default(),
            is_early: Cell::new(false),
            is_mounted: Cell::new(false),
            first_child: Cell::new(id),
            commits_seen: Cell::new(None),
            is_of_query: Cell::new(false),
            #[cfg(feature = "fullstack")]
            hydration: crate::hydration::Hydration::new(page),
            #[cfg(feature = "effects")]
            runs: Default::default(),
        }))
    });
    let (reader, own) = (mounted.0.clone(), mounted.0.clone());
    reader.begin_render();
    // An effect runs only after a render that did not suspend.
    use_effect(move || own.commit());
    reader
}

impl Reader {
    fn begin_render(&self) {
        self.is_early.set(!schedule::take_turn(self));
        self.earlier.replace(self.selections.take().into());
        if self.is_mounted.get() {
            #[cfg(feature = "fullstack")]
            self.hydration.begin_later_render();
            return;
        }
        #[cfg(feature = "fullstack")]
        if self.commits_seen.get().is_some() {
            self.hydration.begin_second_attempt();
        }
        // A hydrating component renders twice with no commit in between, and makes its children the
        // first time. So a second render moves `first_child` on only if something was committed
        // since.
        let commits = Some(schedule::commits());
        if self.commits_seen.replace(commits) != commits {
            self.first_child.set(schedule::next_id());
        }
    }

    fn commit(&self) {
        self.is_mounted.set(true);
        schedule::commit(self.id);
        #[cfg(feature = "fullstack")]
        if self.hydration.end() {
            schedule::expire(self.id);
        }
    }

    pub(crate) fn is_mounted(&self) -> bool {
        self.is_mounted.get()
    }

    pub(crate) fn first_child(&self) -> u64 {
        self.first_child.get()
    }

    #[track_caller]
    pub(crate) fn select<T: Slice, F, Kind: 'static>(
        &self,
        scope: &Scope<T>,
        selector: F,
        call: Call,
    ) -> F::Output
    where
        F: Selector<T, Kind, Output: Clone + 'static, Value: PartialEq> + 'static,
    {
        #[allow(unused_mut)]
        let mut selection = Selection::new(scope.clone(), selector, call);
        #[cfg(feature = "fullstack")]
        self.hydration.select(&mut selection, scope, call);
        self.keep(selection)
    }

    /// Selects from the store's current state, even during hydration. The query hooks use it, since
    /// they carry their state to the browser themselves.
    #[cfg(feature = "query")]
    #[track_caller]
    pub(crate) fn select_query<T: Slice, F, Kind: 'static>(
        &self,
        scope: &Scope<T>,
        selector: F,
    ) -> F::Output
    where
        F: Selector<T, Kind, Output: Clone + 'static, Value: PartialEq> + 'static,
    {
        self.is_of_query.set(true);
        let mut selection = Selection::new(scope.clone(), selector, std::panic::Location::caller());
        selection.is_harmless = true;
        self.keep(selection)
    }

    #[track_caller]
    fn keep<T: Slice, F, Kind: 'static>(&self, mut selection: Selection<T, F, Kind>) -> F::Output
    where
        F: Selector<T, Kind, Output: Clone + 'static, Value: PartialEq> + 'static,
    {
        if self.is_early.get() && selection.value.is_none() {
            self.repeat(&mut selection);
        }
        // A hydrating component already has its value, and subscribes only once it is on screen.
        if selection.value.is_none() {
            selection.pull(self.id);
        }
        // The slice is absent, so the value of the last render stands.
        if selection.value.is_none() {
            self.repeat(&mut selection);
        }
        let value = selection.value.clone().expect("cannot select from a slice that is absent");
        self.selections.borrow_mut().push(Box::new(selection));
        value
    }

    /// Gives `selection` the value from the previous render, if that render made the same
    /// selection.
    fn repeat<T: Slice, F: Selector<T, Kind> + 'static, Kind: 'static>(
        &self,
        selection: &mut Selection<T, F, Kind>,
    ) {
        let mut earlier = self.earlier.borrow_mut();
        let index = earlier.iter().position(|earlier| {
            (&**earlier as &dyn Any)
                .downcast_ref()
                .is_some_and(|earlier| selection.repeats(earlier))
        });
        let found = index.and_then(|index| earlier.remove(index));
        if let Some(Ok(found)) = found.map(|found| (found as Box<dyn Any>).downcast()) {
            selection.inherit(*found);
        }
    }

    pub(crate) fn needs_current_props(&self) -> bool {
        self.selections.borrow().iter().any(|selection| selection.needs_current_props())
    }

    /// Runs the selectors again, and returns whether the component has to render.
    pub(crate) fn has_changed(&self) -> bool {
        self.earlier.take();
        self.is_early.get() || self.selections.borrow_mut().iter_mut().any(|one| one.pull(self.id))
    }
}
