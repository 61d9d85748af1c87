mod backlog;
mod builder;
mod context;
mod delay;
mod log;
mod pacing;
mod sighting;
mod supervisor;
mod turns;
mod waits;

pub use builder::{Listener, ListenerHandle};
pub use context::{Child, ListenerContext};
pub use sighting::{Seen, Sighting};
pub use waits::{NextAction, Until};

use super::{Task, lock};
use crate::selector::Inputs;
use crate::store::{Callback, CallbackMut, MaybeSend, MaybeSync, Mode, StoreHandle, WeakHandle};
use crate::{Accepts, Selector, Slice};
use log::{Cursor, Log};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use supervisor::{Feed, Supervisor};

/// Runs effects after actions and changes of state.
///
/// A listener sees only what took effect: nothing that was rejected or rolled back, and no time
/// travel. Its error or panic goes to the store's error handler, and stops no other listener.
/// Actions must be `Clone`, and each is cloned for the listeners.
///
/// ```
/// # use slice_runtime::{Store, effects::Listeners, slice};
/// # #[derive(Default)] struct Door { open: bool, alarms: u32 }
/// # #[slice] impl Door {
/// #     fn opened(&mut self) { self.open = true }
/// #     fn closed(&mut self) { self.open = false }
/// #     fn alarm(&mut self) { self.alarms += 1 }
/// # }
/// # let (sender, tasks) = std::sync::mpsc::channel();
/// # let spawn = move |task| sender.send(task).unwrap();
/// let store = Store::new(Door::default());
/// let listeners = Listeners::new(&store, spawn); // For example `|task| drop(tokio::spawn(task))`.
/// let _alarm = listeners.on_action(|action: &DoorAction| *action == DoorAction::Opened).spawn(|cx, ()| async move {
///     cx.next_action(|action: &DoorAction| *action == DoorAction::Closed).await;
///     cx.dispatch(DoorAction::alarm());
/// });
///
/// store.dispatch_all([DoorAction::opened(), DoorAction::closed()]);
/// # futures::executor::block_on(tasks.recv().unwrap());
/// # assert_eq!(store.read(|door| door.alarms), 1);
/// ```
pub struct Listeners<S: Slice, M: Mode> {
    supervisor: Arc<Supervisor<S, M>>,
}

impl<S: Slice, M: Mode> Clone for Listeners<S, M> {
    fn clone(&self) -> Self {
        Self { supervisor: self.supervisor.clone() }
    }
}

/// What a matcher returns: `bool`, or `Option<T>` to hand a value to the effect.
pub trait Matched {
    /// What the effect gets.
    type Value: 'static;

    /// The value, if the action matched.
    fn into_value(self) -> Option<Self::Value>;
}

impl Matched for bool {
    type Value = ();

    fn into_value(self) -> Option<()> {
        self.then_some(())
    }
}

impl<T: 'static> Matched for Option<T> {
    type Value = T;

    fn into_value(self) -> Self {
        self
    }
}

type Tasks<T, A> = Arc<Mutex<VecDeque<(T, Cursor<A>)>>>;

impl<S: Slice, M: Mode> Listeners<S, M>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// Listeners for `store`, whose async effects `spawn` hands to an executor. They do not keep
    /// the store alive, and dropping the store cancels their effects.
    pub fn new<F>(store: &StoreHandle<S, M>, spawn: F) -> Self
    where
        F: Fn(Task<M>) + MaybeSync<M>,
        S::Action: Clone + MaybeSend<M>,
        Feed<S::Action>: MaybeSend<M>,
    {
        Self {
            supervisor: Arc::new(Supervisor::new(
                store,
                Callback::new(spawn, |spawn, task| spawn(task)),
            )),
        }
    }

    /// Starts a listener for the actions that `matcher` picks. Its argument may be the action of
    /// any slice in the store.
    pub fn on_action<A, Path, F, R>(&self, matcher: F) -> Listener<S, M, R::Value>
    where
        S: Accepts<A, Path>,
        F: FnMut(&A) -> R,
        R: Matched,
        (F, Cursor<S::Action>): MaybeSend<M>,
    {
        let source =
            CallbackMut::new((matcher, self.supervisor.log.end()), |(matcher, cursor), ()| {
                let value = cursor.find(|action| matcher(S::find_action(action)?).into_value())?;
                Some((value, cursor.clone()))
            });
        Listener::new(self.supervisor.clone(), source, Inputs::all::<S>(), None)
    }

    /// Starts a listener for each change of a selector's value, which the effect gets.
    pub fn on_change<F, Kind>(&self, selector: F) -> Listener<S, M, F::Output>
    where
        F: Selector<S, Kind, Output: Clone + 'static, Value: PartialEq>,
        Tasks<F::Output, S::Action>: MaybeSend<M>,
        (F, F::Output, Tasks<F::Output, S::Action>, Log<S::Action>): MaybeSend<M>,
    {
        self.on_values(selector, |_| (), |(), now| now)
    }

    /// The same, for an effect that gets the previous value and the new one.
    pub fn on_transition<F, Kind, T>(&self, selector: F) -> Listener<S, M, (T, T)>
    where
        F: Selector<S, Kind, Output = T, Value: PartialEq>,
        T: Clone + 'static,
        Tasks<(T, T), S::Action>: MaybeSend<M>,
        (F, T, Tasks<(T, T), S::Action>, Log<S::Action>): MaybeSend<M>,
    {
        self.on_values(selector, T::clone, |before, now| (before, now))
    }

    /// `keep` takes what `join` needs of the previous value.
    fn on_values<F, Kind, Kept: 'static, T: 'static>(
        &self,
        selector: F,
        keep: fn(&F::Output) -> Kept,
        join: fn(Kept, F::Output) -> T,
    ) -> Listener<S, M, T>
    where
        F: Selector<S, Kind, Output: Clone + 'static, Value: PartialEq>,
        Tasks<T, S::Action>: MaybeSend<M>,
        (F, F::Output, Tasks<T, S::Action>, Log<S::Action>): MaybeSend<M>,
    {
        let (queue, inputs) = (Tasks::default(), selector.inputs());
        // An observer, since a watcher cannot tell a change from time travel.
        let observer = self.supervisor.store.upgrade().map(|store| {
            store.exclusive(|| {
                let (inputs, last) = (inputs.clone(), store.view(|view| selector.select(view)));
                let data = (selector, last, queue.clone(), self.supervisor.log.clone());
                store.observe_changes_with(data, move |(selector, last, queue, log), change| {
                    if let Some(before) = change.touches(&inputs).then(|| keep(last))
                        && selector.refresh(change.view(), last, PartialEq::eq)
                        && change.travelled_from().is_none()
                    {
                        lock(queue).push_back((join(before, last.clone()), log.end()));
                    }
                })
            })
        });
        let source = CallbackMut::new(queue, |queue, ()| lock(queue).pop_front());
        Listener::new(self.supervisor.clone(), source, inputs, observer)
    }

    /// Removes every listener, and cancels every effect that is running.
    pub fn clear(&self) {
        self.supervisor.clear();
    }
}
