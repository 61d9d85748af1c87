//! A selected value is a memo that pulls from the store. A change only marks the memo, so Dioxus
//! decides when the selector runs, and a row that its parent removes never runs it.

use crate::UseScope;
use dioxus_core::{ReactiveContext, use_hook};
use dioxus_signals::{Memo, ReadableExt, WritableExt};
use slice_runtime::{Scope, Selector, Slice, Subscription};
use std::{cell::RefCell, rc::Rc};

struct Source<T: Slice, F, V> {
    scope: Scope<T>,
    selector: F,
    subscription: Option<Subscription>,
    /// The memo's.
    context: Option<ReactiveContext>,
    memo: Option<Memo<V>>,
}

impl<T: Slice, F, V: Clone + PartialEq + 'static> Source<T, F, V> {
    fn pull<Kind>(&mut self) -> V
    where
        F: Selector<T, Kind, Output = V>,
    {
        let context = ReactiveContext::current().expect("a memo runs in its own context");
        let (value, subscription) = self.scope.pull(
            &self.selector,
            |view| self.selector.select(view),
            || {},
            move || _ = context.mark_dirty(),
        );
        (self.context, self.subscription) = (Some(context), Some(subscription));
        let last = || self.memo.map(|memo| memo.peek().clone());
        value.or_else(last).expect("cannot select from a slice that is absent")
    }
}

impl<T: Slice> UseScope<T> {
    /// The selector's value, as a memo that re-renders its readers only when that value changes. The
    /// selector may capture props and read signals. While the slice is absent, the memo keeps its
    /// last value.
    ///
    /// It is a hook: call it on every render, and in the same order.
    ///
    /// # Panics
    ///
    /// If the slice is absent on the first render.
    #[track_caller]
    pub fn select<F, Kind>(&self, selector: F) -> Memo<F::Output>
    where
        F: Selector<T, Kind, Output: Clone + PartialEq + 'static> + 'static,
    {
        let mut latest = Some((self.get(), selector));
        let (mut memo, source) = use_hook(|| {
            let (scope, selector) = latest.take().expect("it was just set");
            let source = Source { scope, selector, subscription: None, context: None, memo: None };
            let source = Rc::new(RefCell::new(source));
            let own = source.clone();
            let memo = Memo::new(move || own.borrow_mut().pull());
            source.borrow_mut().memo = Some(memo);
            (memo, source)
        });

        // A selector that captures nothing is the same at each render. Any other may have changed.
        let differs =
            |(scope, _): &(Scope<T>, F)| size_of::<F>() > 0 || *scope != source.borrow().scope;
        if let Some(latest) = latest.filter(differs) {
            let mut source = source.borrow_mut();
            (source.scope, source.selector) = latest;
            let context = source.context.expect("a new memo has pulled once");
            let value = context.reset_and_run_in(|| source.pull());
            drop(source);
            if *memo.peek() != value {
                memo.set(value);
            }
        }
        memo
    }
}
