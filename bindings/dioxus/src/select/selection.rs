//! One call of `select`, and its value.

use super::component::Component;
use super::marks::Marks;
use super::source::{MayRun, Pulled, Request, Source};
use dioxus_core::{ReactiveContext, current_scope_id};
use dioxus_signals::{Memo, Readable, ReadableExt, WritableExt};
use slice_runtime::{Subscription, selector::Stamp};
use std::cell::{Cell, OnceCell, RefCell};
use std::panic::Location;
use std::rc::{Rc, Weak};
use std::sync::{Arc, atomic::Ordering::SeqCst};

const ABSENT: &str = "cannot select from a slice that is absent";

/// A [`Selection`], whatever its value.
pub(super) trait AnySelection {
    /// Whether it has been marked, and the last render came as far as its call.
    fn is_due(&self) -> bool;

    fn needs_current_props(&self) -> bool;

    /// Runs its selector if the store has moved on, and says whether it has a new value that its
    /// readers have not had yet. Unless `is_settled`, one that needs current props does not run,
    /// and is taken to have one.
    fn has_news(&self, is_settled: bool) -> bool;

    /// Whether its readers got a new value so recently that Dioxus has not rendered since.
    fn is_just_published(&self) -> bool;

    /// Runs its selector if that is due and safe, and says whether it was safe.
    fn refresh(&self, is_settled: bool) -> bool;

    /// Gives a new value to its readers. It says whether its own component will render for that.
    fn publish(&self) -> bool;
}

pub(super) struct Selection<V: 'static> {
    component: Rc<Component>,
    /// Its place among its component's selections.
    index: usize,
    source: RefCell<Source<V>>,
    memo: OnceCell<Memo<V>>,
    /// A value that is newer than the memo's.
    next: RefCell<Option<V>>,
    marks: Arc<Marks>,
    /// The selector runs in this, which hears of the signals that it reads.
    signals: ReactiveContext,
    subscription: Cell<Option<Subscription>>,
    stamp: Cell<Option<Stamp>>,
    row: Cell<Option<u32>>,
    row_stamp: Cell<Option<Stamp>>,
    /// Its component's render that last passed it a selector.
    rendered_in: Cell<u64>,
    /// The schedule's turn in which a reader took a new value from it.
    read_in: Cell<Option<u64>>,
}

impl<V: Clone + PartialEq + 'static> Selection<V> {
    pub(super) fn new(component: &Rc<Component>, source: Source<V>) -> Rc<Self> {
        let marks = Arc::new(Marks::new(component.schedule.inbox(), component.id));
        let own = marks.clone();
        let signals = ReactiveContext::new_with_callback(
            move || own.expire(),
            current_scope_id(),
            Location::caller(),
        );
        let selection = Rc::new_cyclic(|weak: &Weak<Self>| Self {
            index: component.add(weak.clone()),
            component: component.clone(),
            source: RefCell::new(source),
            memo: OnceCell::new(),
            next: RefCell::new(None),
            marks,
            signals,
            subscription: Cell::new(None),
            stamp: Cell::new(None),
            row: Cell::new(None),
            row_stamp: Cell::new(None),
            rendered_in: Cell::new(component.renders()),
            read_in: Cell::new(None),
        });
        let first = selection.pull(true, &|_| true).expect(ABSENT);
        let weak = Rc::downgrade(&selection);
        let recompute = move || weak.upgrade().expect("its memo goes with its component").read();
        let (memo, context) = component.schedule.memo(first, recompute);
        selection.memo.get_or_init(|| memo);
        selection.marks.memo.get_or_init(|| context);
        selection.leave_rendered_state();
        selection
    }

    pub(super) fn memo(&self) -> Memo<V> {
        *self.memo.get().expect("it is made with the selection")
    }

    /// Takes the selector of a later render, and gives the memo its value.
    pub(super) fn render(&self, source: Source<V>) {
        let earlier = self.source.replace(source);
        self.rendered_in.set(self.component.renders());
        let source = self.source.borrow();
        let has_moved = !source.has_scope_of(&earlier);
        let is_another = has_moved || !source.has_selector_type_of(&earlier);
        // A hot patch changes a selector's code, and not its type.
        if is_another
            || source.captures
            || cfg!(debug_assertions)
            || self.marks.is_expired.load(SeqCst)
        {
            let (stamp, row) = (self.stamp.get(), self.row.get());
            // Another thread may have removed this component, and its parent is yet to find out.
            let is_early =
                || source.stamp() != stamp && self.component.has_news_before(self.index, true);
            let value = self.pull(true, &|new_row| is_another || new_row != row || !is_early());
            assert!(value.is_some() || !has_moved, "{ABSENT}");
            self.keep(value);
        }
        drop(source);
        self.publish();
        self.leave_rendered_state();
    }

    /// After hydration, the schedule brings it to the store's own state.
    fn leave_rendered_state(&self) {
        if self.source.borrow().is_hydrating {
            self.marks.schedule();
        }
    }

    /// What the memo gives a reader who comes between a change and the schedule, as a handler does.
    fn read(&self) -> V {
        if self.is_due() {
            let is_harmless = !self.needs_current_props();
            let may_run = |_| is_harmless || !self.component.is_unsettled_before(self.index);
            self.keep(self.pull(false, &may_run));
        }
        match self.next.take() {
            Some(next) => {
                self.read_in.set(Some(self.component.schedule.turn()));
                self.component.schedule.note_change();
                next
            }
            None => self.memo().peek().clone(),
        }
    }

    /// If the selector may not run, the selection stays due.
    fn pull(&self, is_rendering: bool, may_run: MayRun<'_>) -> Option<V> {
        let (marks, was_refused) = (self.marks.clone(), Cell::new(false));
        // Each row of a list asks about the list's ids, which must not be read again for that.
        let was_expired = marks.is_expired.swap(false, SeqCst);
        let known_row = if is_rendering || was_expired { None } else { self.row_stamp.get() };
        let may_run = |row| {
            let may_run = may_run(row);
            was_refused.set(!may_run);
            may_run
        };
        let source = self.source.borrow();
        let pull = || source.pull(is_rendering, Request { may_run: &may_run, known_row, marks });
        let Pulled { value, stamp, row, row_stamp, subscription } = match known_row {
            // The selector may not run, and the signals that it read last time still count.
            Some(_) => self.signals.run_in(pull),
            None => self.signals.reset_and_run_in(pull),
        };
        self.subscription.set(Some(subscription));
        if was_refused.get() {
            self.marks.schedule();
        } else {
            self.stamp.set(stamp);
            self.row.set(row);
            self.row_stamp.set(row_stamp);
        }
        value
    }

    fn keep(&self, value: Option<V>) {
        if let Some(value) = value {
            let is_new = *self.memo().peek() != value;
            self.next.replace(is_new.then_some(value));
        }
    }

    fn has_current_selector(&self) -> bool {
        self.rendered_in.get() == self.component.renders() || !self.needs_current_props()
    }
}

impl<V: Clone + PartialEq + 'static> AnySelection for Selection<V> {
    fn is_due(&self) -> bool {
        self.marks.is_expired.load(SeqCst) && self.has_current_selector()
    }

    fn needs_current_props(&self) -> bool {
        self.source.borrow().needs_current_props
    }

    fn has_news(&self, is_settled: bool) -> bool {
        let is_outdated = || self.is_due() || self.source.borrow().stamp() != self.stamp.get();
        if self.next.borrow().is_none() && self.has_current_selector() && is_outdated() {
            if !is_settled && self.needs_current_props() {
                return true;
            }
            self.keep(self.pull(false, &|_| true));
            if self.next.borrow().is_some() {
                self.marks.expire();
            }
        }
        self.next.borrow().is_some()
    }

    fn is_just_published(&self) -> bool {
        self.read_in.get() == Some(self.component.schedule.turn())
    }

    fn refresh(&self, is_settled: bool) -> bool {
        let was_safe = Cell::new(true);
        if self.is_due() {
            self.keep(self.pull(false, &|_| {
                let is_current = is_settled || !self.needs_current_props();
                was_safe.set(is_current && !self.component.has_news_before(self.index, is_settled));
                was_safe.get()
            }));
        }
        was_safe.get()
    }

    fn publish(&self) -> bool {
        let Some(next) = self.next.take() else { return false };
        let (mut memo, mut renders) = (self.memo(), false);
        memo.subscribers().visit(|reader| renders |= self.component.renders_in(*reader));
        memo.set(next);
        self.component.schedule.note_change();
        renders
    }
}
