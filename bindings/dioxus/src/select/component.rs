//! Tracks each component that selects: its selections, its parent, and whether it is suspended.
//!
//! A selector may have captured a value that an earlier selection gave, in this component or in one
//! above. So before a selector runs, the component checks that none of those has a newer value.

use super::schedule::Schedule;
use super::selection::AnySelection;
use dioxus_core::{ReactiveContext, Runtime, ScopeId};
use dioxus_core::{has_context, provide_context, queue_effect, try_consume_context};
use dioxus_core::{use_before_render, use_hook};
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

pub(crate) struct Component {
    pub(super) schedule: Rc<Schedule>,
    pub(super) id: usize,
    pub(super) scope: ScopeId,
    pub(super) height: usize,
    /// Whether the component is in the schedule's list of those to refresh.
    pub(super) is_due: Cell<bool>,
    /// The nearest component above it that selects.
    parent: Option<Rc<Component>>,
    /// The component's calls of `select`, in their order.
    selections: RefCell<Vec<Weak<dyn AnySelection>>>,
    renders: Cell<u64>,
    render_context: Option<ReactiveContext>,
    /// Whether one of its effects has run. None does on a server, or in a component that has been
    /// suspended ever since it was made.
    is_mounted: Cell<bool>,
    /// Whether its last render suspended on a query. Its children then still have the props of the
    /// render before.
    is_suspended: Cell<bool>,
    /// The components below it that became due while it was suspended. They wait for its next
    /// render.
    held: RefCell<Vec<Weak<Component>>>,
    /// Whether this component is in the `held` list of one above it.
    is_held: Cell<bool>,
}

impl Component {
    /// A hook that returns the current component's record. The first call in a component makes it.
    pub(crate) fn use_current() -> Rc<Self> {
        let component = use_hook(|| has_context().unwrap_or_else(Self::provide));
        let weak = Rc::downgrade(&component);
        use_before_render(move || {
            if let Some(component) = weak.upgrade() {
                component.renders.update(|renders| renders + 1);
                component.resume();
            }
        });
        component
    }

    fn provide() -> Rc<Self> {
        let (runtime, schedule) = (Runtime::current(), Schedule::current());
        let scope = runtime.current_scope_id();
        let component = schedule.clone().add(|id| Self {
            schedule,
            id,
            scope,
            height: runtime.height(scope) as usize,
            is_due: Cell::new(false),
            parent: try_consume_context(),
            selections: RefCell::default(),
            renders: Cell::new(0),
            render_context: ReactiveContext::current(),
            is_mounted: Cell::new(false),
            is_suspended: Cell::new(false),
            held: RefCell::default(),
            is_held: Cell::new(false),
        });
        let weak = Rc::downgrade(&component);
        queue_effect(move || {
            if let Some(component) = weak.upgrade() {
                component.is_mounted.set(true);
                component.schedule.note_effect();
            }
        });
        provide_context(component)
    }

    /// Adds a selection, and gives its index.
    pub(super) fn add(&self, selection: Weak<dyn AnySelection>) -> usize {
        let mut selections = self.selections.borrow_mut();
        selections.push(selection);
        selections.len() - 1
    }

    /// A number that rises with each render.
    pub(super) fn renders(&self) -> u64 {
        self.renders.get()
    }

    pub(super) fn renders_in(&self, context: ReactiveContext) -> bool {
        self.render_context == Some(context)
    }

    pub(super) fn is_mounted(&self) -> bool {
        self.is_mounted.get()
    }

    /// Says that the current render ends by suspending.
    #[cfg(feature = "fullstack")]
    pub(crate) fn suspend(&self) {
        self.is_suspended.set(true);
    }

    fn resume(&self) {
        self.is_suspended.set(false);
        for below in self.held.take().iter().filter_map(Weak::upgrade) {
            below.is_held.set(false);
            self.schedule.inbox().post(Some(below.id));
        }
    }

    fn suspended_ancestor(&self) -> Option<&Self> {
        std::iter::successors(self.parent.as_deref(), |above| above.parent.as_deref())
            .find(|above| above.is_suspended.get())
    }

    /// Iterates over the selections. The list is borrowed anew for each, so that the caller is free
    /// to run code that borrows it.
    fn selections(&self) -> impl Iterator<Item = Rc<dyn AnySelection>> {
        let count = self.selections.borrow().len();
        (0..count).filter_map(|index| self.selections.borrow()[index].upgrade())
    }

    /// Whether `test` holds for any selection whose value the one at `index` may have captured.
    /// Those are all the selections of the components above, and the earlier ones of this
    /// component. It is also true while a component above is suspended, since any of its values may
    /// have changed.
    fn any_before(&self, index: usize, test: &dyn Fn(&dyn AnySelection) -> bool) -> bool {
        let in_parent =
            |parent: &Rc<Self>| parent.is_suspended.get() || parent.any_before(usize::MAX, test);
        self.parent.as_ref().is_some_and(in_parent)
            || self.selections().take(index).any(|selection| test(&*selection))
    }

    /// Whether a value that the selection at `index` may have captured is out of date.
    pub(super) fn has_news_before(&self, index: usize, is_settled: bool) -> bool {
        self.any_before(index, &|selection| selection.has_news(is_settled))
    }

    /// Whether a value that the selection at `index` may have captured is out of date, or has
    /// changed so recently that no render has used it yet.
    pub(super) fn is_unsettled_before(&self, index: usize) -> bool {
        self.any_before(index, &|selection| {
            selection.is_just_published() || selection.has_news(true)
        })
    }

    /// Whether a selector is due that has to wait for every pending render, its own included.
    pub(super) fn needs_current_props(&self) -> bool {
        self.selections().any(|selection| selection.is_due() && selection.needs_current_props())
    }

    /// Runs the selectors that are due, in order, and gives new values to their readers. It stops
    /// as soon as this component is sure to render, since that render brings fresh selectors for
    /// the rest. `is_settled` says that no earlier value is still on its way to a component.
    pub(super) fn refresh(self: &Rc<Self>, is_settled: bool) {
        if let Some(above) = self.suspended_ancestor() {
            if !self.is_held.replace(true) {
                above.held.borrow_mut().push(Rc::downgrade(self));
            }
            return;
        }
        for selection in self.selections() {
            if !selection.refresh(is_settled) || selection.publish() {
                return;
            }
        }
    }
}

impl Drop for Component {
    fn drop(&mut self) {
        self.schedule.remove(self.id);
    }
}
