use super::ScopeHandle;
use super::handle::expect_present;
use super::route::Watcher;
use crate::selector::Inputs;
use crate::store::mode::boxed::Pair;
use crate::store::notify::table::{Interest, Notify, Step};
use crate::store::{MaybeSend, Mode, SubscriptionHandle};
use crate::{Selector, Slice};
use core::borrow::BorrowMut;

/// These do what the [store's methods](crate::store::StoreHandle) of the same names do.
impl<T: Slice, M: Mode> ScopeHandle<T, M> {
    /// Calls `callback` with the selector's value whenever that differs from the last one. A slice
    /// that is absent now has no last value, so its first one is a change.
    pub fn watch<F, Kind, C>(&self, selector: F, callback: C) -> SubscriptionHandle<M>
    where
        F: Selector<T, Kind, Output: MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
        C: FnMut(&F::Output) + MaybeSend<M>,
    {
        self.watch_with(selector, callback, |callback, value| callback(value))
    }

    /// [`watch`](Self::watch), which also returns the current value, with no gap between the two.
    ///
    /// # Panics
    ///
    /// If the slice is [absent](Self#an-absent-slice).
    #[track_caller]
    pub fn select_and_watch<F, Kind, C>(
        &self,
        selector: F,
        callback: C,
    ) -> (F::Output, SubscriptionHandle<M>)
    where
        F: Selector<T, Kind, Output: Clone + MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
        C: FnMut(&F::Output) + MaybeSend<M>,
    {
        let both = self.locked(|target, view| {
            let (interest, first) = (Interest::of(&selector), selector.select(view?));
            let watcher = watcher::<T, M, _, _, _>(
                selector,
                Some(first.clone()),
                callback,
                |callback, value| callback(value),
            );
            Some((first, target.watch(watcher, interest)))
        });
        expect_present::<T, _>(both, "watch")
    }

    /// [`watch`](Self::watch), for code that is generic over the mode.
    pub fn watch_with<F, Kind, D: MaybeSend<M>>(
        &self,
        selector: F,
        data: D,
        logic: impl FnMut(&mut D, &F::Output) + Send + 'static,
    ) -> SubscriptionHandle<M>
    where
        F: Selector<T, Kind, Output: MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
    {
        self.locked(|target, view| {
            let (interest, first) =
                (Interest::of(&selector), view.map(|view| selector.select(view)));
            target.watch(watcher::<T, M, _, _, _>(selector, first, data, logic), interest)
        })
    }

    /// The slices that `selector` reads, for [`subscribe_to`](Self::subscribe_to).
    pub fn inputs<F: Selector<T, Kind>, Kind>(&self, selector: &F) -> Inputs {
        selector.inputs()
    }

    /// Calls `callback` after any of the `inputs` was touched, which includes the slice's removal.
    pub fn subscribe_to(
        &self,
        inputs: Inputs,
        callback: impl FnMut() + MaybeSend<M>,
    ) -> SubscriptionHandle<M> {
        self.subscribe_with(inputs, callback, |callback| callback())
    }

    /// [`subscribe_to`](Self::subscribe_to), for code that is generic over the mode.
    pub fn subscribe_with<D: MaybeSend<M>>(
        &self,
        inputs: Inputs,
        data: D,
        mut logic: impl FnMut(&mut D) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        inputs.assert_within::<T>();
        let watcher = data.__bind_mut::<Notify<T, ()>>(move |data, step| {
            if let Step::Call(()) = step {
                logic(data);
            }
            true
        });
        self.with(|target| target.watch(watcher, Interest::Touch(inputs)))
    }
}

fn watcher<T: Slice, M: Mode, F, Kind, D: MaybeSend<M>>(
    selector: F,
    first: Option<F::Output>,
    data: D,
    mut logic: impl FnMut(&mut D, &F::Output) + Send + 'static,
) -> Watcher<T, M>
where
    F: Selector<T, Kind, Output: MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
{
    selector.__pair(MaybeSend::<M>::__option(first)).__pair(data).__bind_mut::<Notify<T, ()>>(
        move |all, step| {
            let (selected, data) = all.parts_mut();
            let (selector, last) = selected.parts_mut();
            match (step, last.borrow_mut()) {
                (Step::Check(view), Some(last)) => {
                    return selector.refresh(*view, last, PartialEq::eq);
                }
                (Step::Check(view), none) => *none = Some(selector.select(*view)),
                (Step::Locate(locate), _) => return locate.answer(selector.__row(locate.view)),
                (Step::Call(()), last) => last.iter().for_each(|value| logic(data, value)),
            }
            true
        },
    )
}
