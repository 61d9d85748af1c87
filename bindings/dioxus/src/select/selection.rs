//! Keeps the value of one call of `select`, and decides when its selector may run again.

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

/// A [`Selection`] with its value's type erased, so that a component can list all of its own.
pub(super) trait AnySelection {
    /// Whether the selection is marked as out of date, and its selector can be trusted. One that
    /// needs current props cannot, if the last render ended before it reached this call.
    fn is_due(&self) -> bool;

    /// Whether the selector has captured something that may not fit a newer state, such as an
    /// index.
    fn needs_current_props(&self) -> bool;

    /// Returns whether there is a new value that the readers have not had yet, and runs the
    /// selector to find out if the store has changed. A selector that needs current props runs only
    /// if `is_settled`, and is otherwise assumed to have a new value.
    fn has_news(&self, is_settled: bool) -> bool;

    /// Whether its readers got a new value so recently that Dioxus has not rendered since.
    fn is_just_published(&self) -> bool;

    /// Runs the selector if it is due. Returns false if it has to wait, because a value that it may
    /// have captured is out of date.
    fn refresh(&self, is_settled: bool) -> bool;

    /// Gives a new value to the memo's readers. Returns whether its own component is one of them,
    /// and so will render.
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
    /// The reactive context that the selector runs in. It marks the selection when a signal that
    /// the selector read changes.
    signals: ReactiveContext,
    subscription: Cell<Option<Subscription>>,
    stamp: Cell<Option<Stamp>>,
    row: Cell<Option<u32>>,
    row_stamp: Cell<Option<Stamp>>,
    /// The number of the component's last render that reached this call, and so gave it a selector.
    rendered_in: Cell<u64>,
    /// The schedule's turn in which a reader last took a new value ahead of the schedule.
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
        // A selector that captures nothing gives the same value until the store changes, so it need
        // not run. In a debug build it always runs, since a hot patch changes its code and not its
        // type.
        if is_another
            || source.captures
            || cfg!(debug_assertions)
            || self.marks.is_expired.load(SeqCst)
        {
            let (stamp, row) = (self.stamp.get(), self.row.get());
            // Another thread may have changed the store since the parent rendered, and removed what
            // this component shows. The selector then waits for the parent to render again.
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

    /// If this render read the server's state, has the schedule select again from the store's own.
    fn leave_rendered_state(&self) {
        if self.source.borrow().is_hydrating {
            self.marks.schedule();
        }
    }

    /// Recomputes the memo for a reader that comes after a change and before the schedule, as an
    /// event handler does. It gets the new value if the selector can safely run, and otherwise the
    /// old one.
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

    /// Runs the selector on the store, and subscribes to the next change. If `may_run` refuses,
    /// this returns `None`, and the selection stays due.
    fn pull(&self, is_rendering: bool, may_run: MayRun<'_>) -> Option<V> {
        let (marks, was_refused) = (self.marks.clone(), Cell::new(false));
        // Every row of a list asks whether the list's selection has news. If that reads one row and
        // has not been marked, its row's stamp answers, and the selector need not run for each of
        // them.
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
            // The selector might be skipped, so the signals that it read last time stay subscribed.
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

    /// Stores `value` as the memo's next one, unless the memo already has an equal value.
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
