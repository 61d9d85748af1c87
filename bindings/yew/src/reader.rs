//! What one component selected in its last render.

use crate::schedule;
use crate::selection::{AnySelection, Call, Selection};
use slice_runtime::{Scope, Selector, Slice};
use std::cell::{Cell, RefCell};
use std::{any::Any, collections::VecDeque, rc::Rc};
use yew::functional::UseForceUpdateHandle;
use yew::prelude::*;

pub(crate) struct Reader {
    /// A parent's is lower than its children's.
    pub(crate) id: u64,
    pub(crate) render: UseForceUpdateHandle,
    selections: RefCell<Vec<Box<dyn AnySelection>>>,
    /// Those of the render before, which this one has yet to repeat.
    earlier: RefCell<VecDeque<Box<dyn AnySelection>>>,
    /// This render came before its turn, with props that may be out of date. It gets the earlier
    /// values, which fit those props, and another render follows.
    is_early: Cell<bool>,
    /// Whether a render of it has reached the screen.
    is_mounted: Cell<bool>,
    /// No reader with a lower id is inside this one. One that is suspended has no children yet.
    first_child: Cell<u64>,
    /// How many renders had reached the screen when its own last began.
    commits_seen: Cell<Option<u64>>,
    /// It follows a query, and may suspend for long on a change that removes nothing.
    pub(crate) is_of_query: Cell<bool>,
    #[cfg(feature = "fullstack")]
    pub(crate) hydration: crate::hydration::Hydration,
    #[cfg(feature = "effects")]
    pub(crate) runs: crate::thunks::Runs,
}

/// Lives exactly as long as the component, where callbacks may keep the reader.
struct Mounted(Rc<Reader>);

impl Drop for Mounted {
    fn drop(&mut self) {
        schedule::remove(self.0.id);
        drop((self.0.selections.take(), self.0.earlier.take()));
        #[cfg(feature = "effects")]
        self.0.runs.end();
    }
}

/// The current component's reader, at the start of a render.
#[hook]
pub(crate) fn use_reader() -> Rc<Reader> {
    let render = use_force_update();
    #[cfg(feature = "fullstack")]
    let page = use_context();
    let mounted = use_memo((), |()| {
        Mounted(schedule::add(|id| Reader {
            id,
            render,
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
        // Hydration renders twice before any effect, and makes the children the first time.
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

    /// Selects from the store's own state, whatever a page recorded. It is for the query hooks,
    /// which carry their state to the browser themselves.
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
        // A browser that hydrates has a value already, and subscribes once it is done.
        if selection.value.is_none() {
            selection.pull(self.id);
        }
        if selection.value.is_none() {
            self.repeat(&mut selection);
        }
        let value = selection.value.clone().expect("cannot select from a slice that is absent");
        self.selections.borrow_mut().push(Box::new(selection));
        value
    }

    /// Gives `selection` the value that the render before got for it, if that selected the same.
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

    pub(crate) fn has_changed(&self) -> bool {
        self.earlier.take();
        self.is_early.get() || self.selections.borrow_mut().iter_mut().any(|one| one.pull(self.id))
    }
}
