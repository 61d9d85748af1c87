//! Listeners, which run effects after actions and after changes of state.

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

/// What a function that picks actions may return: `bool`, or `Option<T>` to hand a value from the
/// action to the effect.
///
/// ```
#[doc = include_str!("example.txt")]
/// let typed_key = |action: &EditorAction| match action {
///     EditorAction::Typed { key } => Some(*key),
///     _ => None,
/// };
/// let (sender, keys) = std::sync::mpsc::channel();
/// let _click = listeners.on_action(typed_key).call(move |_, key| sender.send(key));
///
/// store.dispatch(EditorAction::typed('a'));
/// assert_eq!(keys.try_recv(), Ok('a'));
/// ```
pub trait Matched {
    /// The value that the effect gets: `()` for a `bool`, and `T` for an `Option<T>`.
    type Value: 'static;

    /// Returns the value for the effect, or `None` if the action did not match.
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

/// The changes of a selector's value that wait for the effect, each with its position in the log.
type Tasks<T, A> = Arc<Mutex<VecDeque<(T, Cursor<A>)>>>;

impl<S: Slice, M: Mode> Listeners<S, M>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// Creates a set of listeners for `store`. `spawn` hands each async effect to your executor, as
    /// `|task| drop(tokio::spawn(task))` does.
    ///
    /// The listeners do not keep the store alive, and dropping the store cancels their effects.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let (sender, tasks) = std::sync::mpsc::channel();
    /// let listeners = Listeners::new(&store, move |task| sender.send(task).unwrap());
    /// let _upload = listeners
    ///     .on_change(Editor::text)
    ///     .spawn(|cx, text| async move { cx.dispatch(EditorAction::uploaded(text)) });
    ///
    /// store.dispatch(EditorAction::typed('a'));
    /// futures::executor::block_on(tasks.recv().unwrap());
    /// assert_eq!(store.select(Editor::uploads), ["a"]);
    /// ```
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

    /// Begins a listener that is triggered by each action that `matcher` picks. Finish it with
    /// [`call`](Listener::call) or [`spawn`](Listener::spawn).
    ///
    /// The matcher may take the action of any slice in the store. It returns `bool`, or `Option<T>`
    /// to hand a value to the effect.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _sync = listeners
    ///     .on_action(|action: &EditorAction| *action == EditorAction::Reconnected)
    ///     .spawn(|cx, ()| async move { cx.dispatch(EditorAction::uploaded(cx.select(Editor::text))) });
    ///
    /// store.dispatch_all([EditorAction::typed('a'), EditorAction::reconnected()]);
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["a"]);
    /// ```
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

    /// Begins a listener that is triggered by each change of a selector's value. The effect gets
    /// the new value. Use it when it does not matter which action made the change.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _upload = listeners
    ///     .on_change(Editor::text)
    ///     .spawn(|cx, text| async move { cx.dispatch(EditorAction::uploaded(text)) });
    ///
    /// store.dispatch_all("hi".chars().map(EditorAction::typed));
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["h", "hi"]);
    /// ```
    pub fn on_change<F, Kind>(&self, selector: F) -> Listener<S, M, F::Output>
    where
        F: Selector<S, Kind, Output: Clone + 'static, Value: PartialEq>,
        Tasks<F::Output, S::Action>: MaybeSend<M>,
        (F, F::Output, Tasks<F::Output, S::Action>, Log<S::Action>): MaybeSend<M>,
    {
        self.on_values(selector, |_| (), |(), now| now)
    }

    /// Begins a listener that is triggered by each change of a selector's value. The effect gets
    /// the previous value and the new one, as `(before, now)`.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let (sender, changes) = std::sync::mpsc::channel();
    /// let _banner = listeners
    ///     .on_transition(Editor::is_online)
    ///     .call(move |_, (before, now)| sender.send((before, now)));
    ///
    /// store.dispatch(EditorAction::disconnected());
    /// assert_eq!(changes.try_recv(), Ok((true, false)));
    /// ```
    pub fn on_transition<F, Kind, T>(&self, selector: F) -> Listener<S, M, (T, T)>
    where
        F: Selector<S, Kind, Output = T, Value: PartialEq>,
        T: Clone + 'static,
        Tasks<(T, T), S::Action>: MaybeSend<M>,
        (F, T, Tasks<(T, T), S::Action>, Log<S::Action>): MaybeSend<M>,
    {
        self.on_values(selector, T::clone, |before, now| (before, now))
    }

    /// Builds a listener on a selector. Before each refresh, `keep` copies what is needed of the
    /// previous value, and `join` makes the effect's argument from that and the new value.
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
        // This uses an observer, since a watcher cannot tell a real change from time travel.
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

    /// Removes every listener, and cancels every effect that is running. Use it at a logout.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _upload = listeners
    ///     .on_change(Editor::text)
    ///     .spawn(|cx, text| async move { cx.dispatch(EditorAction::uploaded(text)) });
    ///
    /// store.dispatch(EditorAction::typed('a'));
    /// listeners.clear(); // The upload has not been polled yet.
    /// # run_tasks();
    /// assert!(store.select(Editor::uploads).is_empty());
    /// ```
    pub fn clear(&self) {
        self.supervisor.clear();
    }
}
