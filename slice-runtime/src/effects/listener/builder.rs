//! Builds a listener from its trigger, its options and its effect, and gives a handle to it.

use super::ListenerContext;
use super::delay::Delay;
use super::log::Cursor;
use super::pacing::{Effect, EffectRun, Overlap, Pace, Pacing};
use super::supervisor::{Supervised, Supervisor, report};
use crate::Slice;
use crate::effects::task::{EffectResult, Failure, Timer, catching};
use crate::effects::{AbortHandle, InstanceKey};
use crate::selector::Inputs;
use crate::store::{
    CallbackMut, MaybeSend, MaybeSync, Mode, StoreHandle, SubscriptionHandle, WeakHandle,
};
use core::{hash::Hash, pin::Pin, time::Duration};
use std::{boxed::Box, sync::Arc, vec::Vec};

/// Takes the next trigger: a value for the effect, and the position in the log just after it.
type Source<S, M, T> = CallbackMut<M, (), Option<(T, Cursor<<S as Slice>::Action>)>>;

/// A listener that has its trigger and still needs its effect, which will get a `T`.
///
/// [`Listeners`](super::Listeners) makes one, and [`call`](Self::call) or [`spawn`](Self::spawn)
/// finishes it. Options such as [`latest`](Self::latest) apply only to async effects, so they set
/// `ASYNC`, which leaves only `spawn`.
///
/// ```
#[doc = include_str!("example.txt")]
/// let listener = listeners.on_change(Editor::text).latest();
/// let _upload = listener.spawn(|cx, text| async move { cx.dispatch(EditorAction::uploaded(text)) });
///
/// store.dispatch(EditorAction::typed('a'));
/// # run_tasks();
/// assert_eq!(store.select(Editor::uploads), ["a"]);
/// ```
#[must_use = "a listener does nothing until `call` or `spawn` gives it an effect"]
pub struct Listener<S: Slice, M: Mode, T: 'static, const ASYNC: bool = false> {
    supervisor: Arc<Supervisor<S, M>>,
    source: Source<S, M, T>,
    /// The slices whose changes may bring a trigger.
    inputs: Inputs,
    /// For a listener on a selector, the observer that queues the selector's new values.
    observer: Option<SubscriptionHandle<M>>,
    pacing: Pacing<M, T>,
}

impl<S: Slice, M: Mode, T> Listener<S, M, T>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    pub(super) fn new(
        supervisor: Arc<Supervisor<S, M>>,
        source: Source<S, M, T>,
        inputs: Inputs,
        observer: Option<SubscriptionHandle<M>>,
    ) -> Self {
        Self { supervisor, source, inputs, observer, pacing: Pacing::default() }
    }

    /// Calls `effect` for each trigger, when the store calls its watchers. Use it for quick work
    /// that awaits nothing. No lock is held, so the effect may read and dispatch.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let (sender, titles) = std::sync::mpsc::channel();
    /// let _title = listeners.on_change(Editor::text).call(move |_store, text| sender.send(text));
    ///
    /// store.dispatch(EditorAction::typed('a'));
    /// assert_eq!(titles.try_recv().unwrap(), "a");
    /// ```
    pub fn call<F, R>(self, effect: F) -> ListenerHandle<S, M>
    where
        F: FnMut(&StoreHandle<S, M>, T) -> R,
        R: EffectResult,
        (Arc<Supervisor<S, M>>, Source<S, M, T>, F): MaybeSend<M>,
    {
        let node = self.supervisor.new_node();
        self.subscribe(node, effect, |effect, store, value, _| effect(store, value).into_result())
    }
}

impl<S: Slice, M: Mode, T, const ASYNC: bool> Listener<S, M, T, ASYNC>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// Makes each run of the effect cancel the earlier ones when it starts. Use it when only the
    /// newest result matters, as in a search. It replaces an earlier [`first`](Self::first).
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _upload = listeners
    ///     .on_change(Editor::text)
    ///     .latest()
    ///     .spawn(|cx, text| async move { cx.dispatch(EditorAction::uploaded(text)) });
    ///
    /// // All three keys come before the executor polls an upload.
    /// store.dispatch_all("tea".chars().map(EditorAction::typed));
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["tea"]);
    /// ```
    pub fn latest(self) -> Listener<S, M, T, true> {
        self.paced(|pacing| pacing.overlap = Overlap::CancelsEarlier)
    }

    /// Ignores the triggers that come while a run of the effect has not finished. Use it so that a
    /// double click submits once. It replaces an earlier [`latest`](Self::latest).
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let _upload = listeners
    ///     .on_change(Editor::text)
    ///     .first()
    ///     .spawn(|cx, text| async move { cx.dispatch(EditorAction::uploaded(text)) });
    ///
    /// // All three keys come before the first upload has finished.
    /// store.dispatch_all("tea".chars().map(EditorAction::typed));
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["t"]);
    /// ```
    pub fn first(self) -> Listener<S, M, T, true> {
        self.paced(|pacing| pacing.overlap = Overlap::IsIgnored)
    }

    /// Runs the effect for a trigger only when no other follows within `delay`. Use it to wait
    /// until the user stops typing. It replaces an earlier [`throttle`](Self::throttle).
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # use std::time::Duration;
    /// # let timer = |_: Duration| std::future::ready(());
    /// let _autosave = listeners
    ///     .on_change(Editor::text)
    ///     .debounce(timer, Duration::from_millis(300))
    ///     .spawn(|cx, text| async move { cx.dispatch(EditorAction::uploaded(text)) });
    ///
    /// store.dispatch_all("tea".chars().map(EditorAction::typed));
    /// # run_tasks();
    /// // 300 ms later:
    /// assert_eq!(store.select(Editor::uploads), ["tea"]);
    /// ```
    pub fn debounce<C>(self, timer: C, delay: Duration) -> Listener<S, M, T, true>
    where
        C: Timer + MaybeSync<M>,
        Pin<Box<C::Sleep>>: MaybeSend<M>,
    {
        self.paced(|pacing| pacing.pace = Pace::Debounce(Delay::new(timer, delay)))
    }

    /// Runs the effect at most once per `period`: at once for the first trigger, and at the end of
    /// the period for the last of those that came during it.
    ///
    /// It replaces an earlier [`debounce`](Self::debounce).
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # use std::time::Duration;
    /// # let timer = |_: Duration| std::future::ready(());
    /// let _preview = listeners
    ///     .on_change(Editor::text)
    ///     .throttle(timer, Duration::from_secs(1))
    ///     .spawn(|cx, text| async move { cx.dispatch(EditorAction::uploaded(text)) });
    ///
    /// store.dispatch_all("tea".chars().map(EditorAction::typed));
    /// # run_tasks();
    /// // A second later:
    /// assert_eq!(store.select(Editor::uploads), ["t", "tea"]);
    /// ```
    pub fn throttle<C>(self, timer: C, period: Duration) -> Listener<S, M, T, true>
    where
        C: Timer + MaybeSync<M>,
        Pin<Box<C::Sleep>>: MaybeSend<M>,
    {
        self.paced(|pacing| pacing.pace = Pace::Throttle(Delay::new(timer, period)))
    }

    /// Paces the triggers of each key apart from the others. [`debounce`](Self::debounce),
    /// [`throttle`](Self::throttle), [`latest`](Self::latest) and [`first`](Self::first) then look
    /// only at the triggers and runs for which `key` gives an equal value.
    ///
    /// ```
    /// # use slice_runtime::{Store, effects::Listeners, slice};
    /// # #[derive(Default)] struct Notes { saves: u32 }
    /// # #[slice] impl Notes {
    /// #     fn edited(&mut self, id: u32) {}
    /// #     fn saved(&mut self, id: u32) { self.saves += 1 }
    /// # }
    /// # let (sender, tasks) = std::sync::mpsc::channel();
    /// # let store = Store::new(Notes::default());
    /// # let listeners = Listeners::new(&store, move |task| sender.send(task).unwrap());
    /// let _save = listeners
    ///     .on_action(|action: &NotesAction| match action {
    ///         NotesAction::Edited { id } => Some(*id),
    ///         _ => None,
    ///     })
    ///     .per_key(|id| *id)
    ///     .latest()
    ///     .spawn(|cx, id| async move { cx.dispatch(NotesAction::saved(id)) });
    ///
    /// // The second edit of note 1 cancels the save of that note alone.
    /// store.dispatch_all([1, 2, 1].map(NotesAction::edited));
    /// # tasks.try_iter().for_each(futures::executor::block_on);
    /// # assert_eq!(store.read(|notes| notes.saves), 2);
    /// ```
    pub fn per_key<K>(
        self,
        key: impl Fn(&T) -> K + Send + Sync + 'static,
    ) -> Listener<S, M, T, true>
    where
        K: Eq + Hash + Send + Sync + 'static,
    {
        self.paced(|pacing| {
            pacing.key_of = Some(Box::new(move |value| InstanceKey::new(key(value))))
        })
    }

    fn paced(self, change: impl FnOnce(&mut Pacing<M, T>)) -> Listener<S, M, T, true> {
        let Self { supervisor, source, inputs, observer, mut pacing } = self;
        change(&mut pacing);
        Listener { supervisor, source, inputs, observer, pacing }
    }

    /// Hands the async `effect` to the executor for each trigger. Each such call is a *run*, and
    /// gets a [`ListenerContext`] and the trigger's value.
    ///
    /// Runs overlap, unless you have called [`latest`](Self::latest) or [`first`](Self::first).
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # async fn upload(_: &str) -> std::io::Result<()> { Ok(()) }
    /// let _upload = listeners.on_change(Editor::text).spawn(|cx, text| async move {
    ///     upload(&text).await?;
    ///     cx.dispatch(EditorAction::uploaded(text));
    ///     Ok::<(), std::io::Error>(())
    /// });
    ///
    /// store.dispatch(EditorAction::typed('a'));
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["a"]);
    /// ```
    #[track_caller]
    pub fn spawn<F, Fut>(mut self, effect: F) -> ListenerHandle<S, M>
    where
        F: FnMut(ListenerContext<S, M>, T) -> Fut,
        Fut: Future<Output: EffectResult>,
        (Arc<Supervisor<S, M>>, Source<S, M, T>, Arc<Effect<S, M, T, F>>): MaybeSend<M>,
        Supervised<S, M, EffectRun<S, M, T, F, Fut>>: MaybeSend<M>,
    {
        let node = self.supervisor.new_node();
        let pacing = core::mem::take(&mut self.pacing);
        let effect = Effect::new(self.supervisor.clone(), node.clone(), effect, pacing);
        self.subscribe(node, Arc::new(effect), |effect, _, value, cursor| {
            effect.trigger(value, cursor)
        })
    }

    fn subscribe<E>(
        self,
        node: AbortHandle,
        effect: E,
        run: impl Fn(&mut E, &StoreHandle<S, M>, T, Cursor<S::Action>) -> Result<(), Failure>
        + Send
        + 'static,
    ) -> ListenerHandle<S, M>
    where
        (Arc<Supervisor<S, M>>, Source<S, M, T>, E): MaybeSend<M>,
    {
        let (Self { supervisor, source, inputs, observer, .. }, id) = (self, node.id());
        let subscribe = |store: StoreHandle<S, M>| {
            store.subscribe_with(
                inputs,
                (supervisor.clone(), source, effect),
                move |(supervisor, source, effect), store| {
                    // All the triggers are taken before any effect runs. What the effects dispatch
                    // then waits for the next round, where the store's limit on rounds stops a
                    // listener that triggers itself for ever.
                    let next = || catching(|| source.call(())).transpose();
                    for trigger in Vec::from_iter(core::iter::from_fn(next))
                        .into_iter()
                        .take_while(|_| supervisor.has(id))
                    {
                        if let Err(error) = trigger.and_then(|(value, cursor)| {
                            catching(|| run(effect, store, value, cursor))?
                        }) {
                            report(store, error);
                        }
                    }
                },
            )
        };
        supervisor.add(id, || {
            supervisor.store.upgrade().map(subscribe).into_iter().chain(observer).collect()
        });
        ListenerHandle { supervisor: Some(supervisor), node }
    }
}

/// Keeps a listener. Dropping it removes the listener, and lets the runs that have started finish.
/// A trigger that still waits for its debounce or throttle starts no run.
///
/// ```
#[doc = include_str!("example.txt")]
/// let upload = listeners
///     .on_change(Editor::text)
///     .spawn(|cx, text| async move { cx.dispatch(EditorAction::uploaded(text)) });
///
/// store.dispatch(EditorAction::typed('a'));
/// drop(upload);
/// store.dispatch(EditorAction::typed('b'));
/// # run_tasks();
/// assert_eq!(store.select(Editor::uploads), ["a"]);
/// ```
#[must_use = "dropping the handle removes the listener; keep it, or call `detach`"]
pub struct ListenerHandle<S: Slice, M: Mode> {
    /// This is `None` after `detach`, so that the drop leaves the listener in place.
    supervisor: Option<Arc<Supervisor<S, M>>>,
    node: AbortHandle,
}

impl<S: Slice, M: Mode> ListenerHandle<S, M> {
    /// Cancels this listener's unfinished effects, and any trigger that still waits for its
    /// debounce or throttle. The listener stays, so later triggers run as usual.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let upload = listeners
    ///     .on_change(Editor::text)
    ///     .spawn(|cx, text| async move { cx.dispatch(EditorAction::uploaded(text)) });
    ///
    /// store.dispatch(EditorAction::typed('a'));
    /// upload.cancel_runs();
    /// store.dispatch(EditorAction::typed('b'));
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["ab"]);
    /// ```
    pub fn cancel_runs(&self) {
        if let Some(supervisor) = &self.supervisor {
            supervisor.cancel(&self.node, u64::MAX);
        }
    }

    /// Gives up the handle, and keeps the listener until the store is dropped or the listeners are
    /// [cleared](super::Listeners::clear).
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// listeners
    ///     .on_change(Editor::text)
    ///     .spawn(|cx, text| async move { cx.dispatch(EditorAction::uploaded(text)) })
    ///     .detach();
    ///
    /// store.dispatch(EditorAction::typed('a'));
    /// # run_tasks();
    /// assert_eq!(store.select(Editor::uploads), ["a"]);
    /// ```
    pub fn detach(mut self) {
        self.supervisor = None;
    }
}

impl<S: Slice, M: Mode> Drop for ListenerHandle<S, M> {
    fn drop(&mut self) {
        if let Some(supervisor) = &self.supervisor {
            supervisor.remove(self.node.id());
        }
    }
}
