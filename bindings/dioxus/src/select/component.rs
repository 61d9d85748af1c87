//! A component that selects, and its place among the others.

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
    /// Whether the schedule has it among those that are to be refreshed.
    pub(super) is_due: Cell<bool>,
    /// The nearest component above it that selects.
    parent: Option<Rc<Component>>,
    /// In the order of their calls.
    selections: RefCell<Vec<Weak<dyn AnySelection>>>,
    renders: Cell<u64>,
    render_context: Option<ReactiveContext>,
    /// Whether its effects run. They do not on a server, or while it has only been suspended.
    is_mounted: Cell<bool>,
    /// Its last render waits for a query, so its children still have the props of the one before.
    is_suspended: Cell<bool>,
    /// The components below it that became due meanwhile.
    held: RefCell<Vec<Weak<Component>>>,
    /// Whether a component above has it among those.
    is_held: Cell<bool>,
}

impl Component {
    /// A hook that gives the current component, which the first call in it makes.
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

    /// The list is not borrowed while the caller works with one of them.
    fn selections(&self) -> impl Iterator<Item = Rc<dyn AnySelection>> {
        let count = self.selections.borrow().len();
        (0..count).filter_map(|index| self.selections.borrow()[index].upgrade())
    }

    /// Whether one of the values that the selection at `index` may have captured passes `test`.
    /// They are those of the components above, from the top down, and this one's earlier ones.
    /// Any of them may have changed while a component above is suspended.
    fn any_before(&self, index: usize, test: &dyn Fn(&dyn AnySelection) -> bool) -> bool {
        let in_parent =
            |parent: &Rc<Self>| parent.is_suspended.get() || parent.any_before(usize::MAX, test);
        self.parent.as_ref().is_some_and(in_parent)
            || self.selections().take(index).any(|selection| test(&*selection))
    }

    pub(super) fn has_news_before(&self, index: usize, is_settled: bool) -> bool {
        self.any_before(index, &|selection| selection.has_news(is_settled))
    }

    pub(super) fn is_unsettled_before(&self, index: usize) -> bool {
        self.any_before(index, &|selection| {
            selection.is_just_published() || selection.has_news(true)
        })
    }

    /// Whether a selector is due that has to wait for every pending render, its own included.
    pub(super) fn needs_current_props(&self) -> bool {
        self.selections().any(|selection| selection.is_due() && selection.needs_current_props())
    }

    /// Gives its readers what has changed. It stops once it is sure to render, since that brings
    /// the selectors that go with the new value. `is_settled` says that no earlier value is still on
    /// its way to a component.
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
