//! What one component selected in its last render.

use crate::schedule;
use slice_runtime::{Scope, Selector, Slice, Subscription};
use std::cell::{Cell, RefCell};
use std::{any::Any, collections::VecDeque, marker::PhantomData, rc::Rc};
use yew::functional::UseForceUpdateHandle;

pub(crate) struct Reader {
    /// A parent's is lower than its children's.
    pub(crate) id: u64,
    pub(crate) render: UseForceUpdateHandle,
    selections: RefCell<VecDeque<Box<dyn Selection>>>,
    /// Those of the render before, which this one has yet to repeat.
    earlier: RefCell<VecDeque<Box<dyn Selection>>>,
    /// This render came before its turn, with props that may be out of date. It gets the earlier
    /// values, which fit those props, and another render follows.
    is_early: Cell<bool>,
    #[cfg(feature = "effects")]
    pub(crate) runs: crate::thunks::Runs,
}

/// Lives exactly as long as the component, where callbacks may keep the reader.
pub(crate) struct Mounted(pub(crate) Rc<Reader>);

impl Mounted {
    pub(crate) fn new(render: UseForceUpdateHandle) -> Self {
        Self(schedule::add(|id| Reader {
            id,
            render,
            selections: RefCell::default(),
            earlier: RefCell::default(),
            is_early: Cell::new(false),
            #[cfg(feature = "effects")]
            runs: Default::default(),
        }))
    }
}

impl Drop for Mounted {
    fn drop(&mut self) {
        schedule::remove(self.0.id);
        drop((self.0.selections.take(), self.0.earlier.take()));
        #[cfg(feature = "effects")]
        self.0.runs.end();
    }
}

impl Reader {
    pub(crate) fn begin_render(&self) {
        self.is_early.set(!schedule::take_turn(self.id));
        self.earlier.replace(self.selections.take());
    }

    pub(crate) fn select<T: Slice, F, Kind: 'static>(
        &self,
        scope: &Scope<T>,
        selector: F,
    ) -> F::Output
    where
        F: Selector<T, Kind, Output: Clone + 'static, Value: PartialEq> + 'static,
    {
        let earlier = self.earlier.borrow_mut().pop_front().map(|earlier| earlier as Box<dyn Any>);
        let earlier = earlier.and_then(|earlier| earlier.downcast::<Selected<T, F, Kind>>().ok());
        let value = earlier.and_then(|earlier| earlier.value);
        let (scope, kind) = (scope.clone(), PhantomData);
        let mut selected = Selected { scope, selector, value, subscription: None, kind };
        if !self.is_early.get() || selected.value.is_none() {
            selected.pull(self.id);
        }
        let value = selected.value.clone().expect("cannot select from a slice that is absent");
        self.selections.borrow_mut().push_back(Box::new(selected));
        value
    }

    pub(crate) fn has_changed(&self) -> bool {
        self.earlier.take();
        self.is_early.get() || self.selections.borrow_mut().iter_mut().any(|one| one.pull(self.id))
    }
}

trait Selection: Any {
    /// Selects again, and says whether the value changed.
    fn pull(&mut self, reader: u64) -> bool;
}

struct Selected<T: Slice, F: Selector<T, Kind>, Kind> {
    scope: Scope<T>,
    selector: F,
    value: Option<F::Output>,
    subscription: Option<Subscription>,
    kind: PhantomData<Kind>,
}

impl<T: Slice, F, Kind: 'static> Selection for Selected<T, F, Kind>
where
    F: Selector<T, Kind, Output: 'static, Value: PartialEq> + 'static,
{
    fn pull(&mut self, reader: u64) -> bool {
        let (changed, subscription) = self.scope.pull(
            &self.selector,
            |view| match &mut self.value {
                Some(last) => self.selector.refresh(view, last, PartialEq::eq),
                none => none.replace(self.selector.select(view)).is_none(),
            },
            || {},
            move || schedule::expire(reader),
        );
        self.subscription = Some(subscription);
        changed == Some(true)
    }
}
