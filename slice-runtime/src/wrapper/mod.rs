//! The hooks for writing a slice around another slice.
//!
//! Implement [`Wrapper`], and the type is a [`Slice`]. [`ForwardsActions`] then lets a store take
//! the inner slice's bare actions, and [`ExposesInner`] lets selectors reach the inner slice. A
//! wrapper with several instances, or none at times, offers a [`Place`] instead.
//!
//! ```
//! use slice_runtime::wrapper::{ExposesInner, Forward, ForwardsActions, Reaction, Wrapper};
//! use slice_runtime::{Action, ActionType, Field, Rejection, Slice, Store, slice};
//!
//! /// Counts the actions that a slice accepts.
//! struct Counted<S> { inner: S, count: u64 }
//!
//! struct CountedAction<A>(A);
//!
//! impl<A: Action> Action for CountedAction<A> {
//!     const SLICE: &'static str = A::SLICE;
//!
//!     fn action_type(&self) -> ActionType { self.0.action_type() }
//! }
//!
//! impl<S: Slice> Wrapper for Counted<S> {
//!     type Inner = S;
//!     type Action = CountedAction<S::Action>;
//!     const INNER: Option<Field<Self, S>> = Some(Field::inner());
//!
//!     fn apply(&mut self, action: Self::Action, forward: &mut Forward<'_, Self>) -> Result<(), Rejection> {
//!         forward.to(&mut self.inner, action.0)?;
//!         self.count += 1;
//!         Ok(())
//!     }
//!
//!     fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
//!         reaction.deliver(&mut self.inner);
//!     }
//!
//!     fn inner_action(action: &Self::Action) -> Option<&S::Action> { Some(&action.0) }
//!
//!     fn readdress(_like: &Self::Action, inner: S::Action) -> Option<Self::Action> {
//!         Some(CountedAction(inner))
//!     }
//! }
//!
//! impl<S: Slice> ForwardsActions for Counted<S> {
//!     fn outer_action(inner: S::Action) -> CountedAction<S::Action> { CountedAction(inner) }
//! }
//!
//! impl<S: Slice> ExposesInner for Counted<S> {
//!     fn inner(&self) -> &S { &self.inner }
//! }
//!
//! # struct Lamp(bool);
//! # #[slice] impl Lamp {
//! #     fn toggle(&mut self) { self.0 = !self.0 }
//! #     fn is_on(&self) -> bool { self.0 }
//! # }
//! let store = Store::new(Counted { inner: Lamp(false), count: 0 });
//! store.dispatch(LampAction::toggle());
//! assert!(store.select(Lamp::is_on));
//! assert_eq!(store.read(|counted| counted.count), 1);
//! ```

pub use crate::selector::placed::IfPresent;
pub use crate::tree::place::{InstanceKey, Place, UniquePlace};

use crate::tree::context::Context;
use crate::tree::context::Marker;
use crate::tree::descent::{Descent, thunk_stage};
use crate::tree::groups::{RunGroups, group_endings};
use crate::tree::lend::Lender;
use crate::tree::visit::{NeedsClone, RowCopier, Visitor};
use crate::tree::{layers::Layers, matcher::Matcher, no_serde::Spill};
use crate::{Accepts, Action, AnyThunk, Contains, Field, Rejection, Slice};
use core::marker::PhantomData;

/// The action type of the slice inside the wrapper `W`.
pub type InnerAction<W> = <<W as Wrapper>::Inner as Slice>::Action;

/// A slice that holds instances of another slice, and decides which actions reach them. Implement
/// it to add behaviour to any slice, as undo does. None of its four methods has a default, so none
/// can be forgotten.
///
/// This wrapper makes a slice read-only, but lets a thunk or an undo group finish. [`Place`] has an example with several instances.
///
/// ```
#[doc = include_str!("../examples/lockable.txt")]
/// // struct Lockable<S> { inner: S, is_locked: bool }
/// // enum LockAction<A> { Lock, Inner(A) }
/// fn ends_something(action: &impl Action) -> bool {
///     action.thunk_stage().is_some_and(|stage| stage.is_end())
///         || action.action_type().as_str().ends_with("/@endGroup")
/// }
///
/// impl<S: Slice> Wrapper for Lockable<S> {
///     type Inner = S;
///     type Action = LockAction<S::Action>;
///
///     fn apply(
///         &mut self,
///         action: Self::Action,
///         forward: &mut Forward<'_, Self>,
///     ) -> Result<(), Rejection> {
///         match action {
///             LockAction::Lock => self.is_locked = true,
///             LockAction::Inner(action) if self.is_locked && !ends_something(&action) => {
///                 return Err(Rejection::new(action.action_type(), "it is locked"));
///             }
///             LockAction::Inner(action) => forward.to(&mut self.inner, action)?,
///         }
///         Ok(())
///     }
///
///     fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
///         // An action of the wrapper's own type has already got past `apply`.
///         if !self.is_locked || reaction.own_action().is_some() {
///             reaction.deliver(&mut self.inner);
///         }
///     }
///
///     fn inner_action(action: &Self::Action) -> Option<&S::Action> {
///         match action {
///             LockAction::Inner(inner) => Some(inner),
///             LockAction::Lock => None,
///         }
///     }
///
///     fn readdress(like: &Self::Action, inner: S::Action) -> Option<Self::Action> {
///         match like {
///             LockAction::Inner(_) => Some(LockAction::Inner(inner)),
///             LockAction::Lock => None,
///         }
///     }
/// }
///
/// let store = Store::new(Lockable { inner: Note::default(), is_locked: false });
/// store.dispatch(LockAction::Lock);
/// assert!(store.try_dispatch(LockAction::Inner(NoteAction::typed('a'))).is_err());
/// ```
pub trait Wrapper: Sized + 'static {
    /// The wrapped slice.
    type Inner: Slice;

    /// The wrapper's own actions, and those that it passes on.
    type Action: Action;

    /// `Some(Field::inner())` for a wrapper that is both [`ForwardsActions`] and [`ExposesInner`].
    /// It lets [`ScopeHandle::find`](crate::store::ScopeHandle::find), and so a thunk that is run
    /// from a scope, reach the slices inside.
    ///
    /// Make such a wrapper the store's root only if it serialises as its inner slice. Otherwise a
    /// compact journal takes the wrapper's own keys for the app's slices, and a slice that a later
    /// version adds needs `#[serde(default)]`.
    const INNER: Option<Field<Self, Self::Inner>> = None;

    /// Whether [`react`](Self::react) is also called at the start and the end of every thunk's run,
    /// if the inner slice has any reaction. A wrapper that keeps earlier states needs that, to
    /// [finish the thunk](Reaction::settle) in those too.
    const FOLLOWS_THUNKS: bool = false;

    /// What changes in the wrapper itself when it passes an action on. A journal cannot record the
    /// action of a `no_serde` field, and goes by this to tell whether the rest of the state has changed
    /// with it. The default is the safe one. Say `Nothing` if the wrapper keeps no data of its own
    /// about the actions.
    #[doc(hidden)]
    const __SPILL: Spill = Spill::State;

    /// Lets a transaction copy only the instance that an action is for.
    #[doc(hidden)]
    const __ROWS: Option<RowCopier<Self>> = None;

    /// Reduces an action of the wrapper. Pass the inner slice's actions on with [`Forward::to`], as
    /// the [trait's example](Self) does.
    ///
    /// An action that succeeds without being passed on counts as a change to the whole inner slice,
    /// so all of its watchers check their values. If the inner reducer panics, what you have changed
    /// before the call stays, and the wrapper's watchers hear of it.
    ///
    /// If you reject actions, let through those that end something. A thunk whose last action is
    /// rejected counts as aborted, and [`Action::thunk_stage`] tells such an action. An undo group
    /// stays open if its end is rejected, and that action's type ends in `/@endGroup`.
    ///
    /// # Errors
    ///
    /// The inner slice's rejection or the wrapper's own. Leave `self` as it was.
    fn apply(
        &mut self,
        action: Self::Action,
        forward: &mut Forward<'_, Self>,
    ) -> Result<(), Rejection>;

    /// Lets each instance react to an action, by handing it to [`Reaction::deliver`] or
    /// [`Reaction::deliver_to_bystander`]. It is called only when an `#[on]` pattern of the inner
    /// slice matches, unless the wrapper [follows thunks](Self::FOLLOWS_THUNKS).
    ///
    /// If a reaction panics, what it wrote stays and `deliver` does not return, so update the
    /// wrapper's own data first.
    fn react(&mut self, reaction: &mut Reaction<'_, Self>);

    /// Returns the inner slice's action that `action` carries, or `None` for one of the wrapper's
    /// own. This is how reactions see the inner slice's actions through the wrapper.
    fn inner_action(action: &Self::Action) -> Option<&InnerAction<Self>>;

    /// Returns an action that carries `inner` to the same instance as `like` goes to, or `None` if
    /// `like` is one of the wrapper's own. The store uses it to copy an action for the reactions,
    /// so the wrapper's action need not be `Clone`.
    fn readdress(like: &Self::Action, inner: InnerAction<Self>) -> Option<Self::Action>;

    /// Does what [`apply`](Self::apply) does, and lets the inner slice read the slices of `lender`.
    /// A `Forward` cannot hold those slices, since it is `Send` and they need not be `Sync`. The
    /// default cannot pass them through `apply`, so it sets a barrier instead.
    #[doc(hidden)]
    fn __apply_among(
        &mut self,
        action: Self::Action,
        forward: &mut Forward<'_, Self>,
        lender: Option<&Lender<'_>>,
    ) -> Result<(), Rejection> {
        forward.is_barrier = lender.is_some();
        self.apply(action, forward)
    }

    /// The instance, if this wrapper has one and never more. A `read` parameter finds slices there.
    #[doc(hidden)]
    fn __only(&self) -> Option<&Self::Inner> {
        Self::INNER.map(|inner| inner.of(self))
    }

    /// Runs `job` if this wrapper is known to be `Clone`. A scope's transaction needs that of the root.
    #[doc(hidden)]
    fn __if_clone<J: NeedsClone<Self>>(_job: J) -> Option<J::Output> {
        None
    }

    /// Gives `found` an action for each undo group that `run` has open in this wrapper.
    #[doc(hidden)]
    fn __group_endings(&self, run: &RunGroups, found: &mut dyn FnMut(Self::Action)) {
        if let Some(inner) = Self::INNER {
            group_endings(inner.of(self), run, &mut |action| found(inner.action(action)));
        }
    }
}

/// A wrapper that takes the inner slice's actions as they are, so that an app can dispatch them
/// without wrapping them first.
///
/// ```
#[doc = include_str!("../examples/lockable.txt")]
#[doc = include_str!("../examples/lockable_wrapper.txt")]
/// impl<S: Slice> ForwardsActions for Lockable<S> {
///     fn outer_action(inner: S::Action) -> LockAction<S::Action> { LockAction::Inner(inner) }
/// }
///
/// store.dispatch(NoteAction::typed('a'));
/// assert_eq!(store.read(|note| note.inner.text.clone()), "a");
/// ```
pub trait ForwardsActions: Wrapper {
    /// Returns the wrapper's action that carries `inner` to the wrapped slice.
    fn outer_action(inner: InnerAction<Self>) -> Self::Action;
}

/// A wrapper that always holds exactly one instance, so that the inner slice's selectors work as if
/// it were not wrapped.
///
/// ```
#[doc = include_str!("../examples/lockable.txt")]
#[doc = include_str!("../examples/lockable_wrapper.txt")]
/// impl<S: Slice> ExposesInner for Lockable<S> {
///     fn inner(&self) -> &S { &self.inner }
/// }
///
/// store.dispatch(LockAction::Inner(NoteAction::typed('a')));
/// assert_eq!(store.select(Note::text), "a");
/// ```
pub trait ExposesInner: Wrapper {
    /// Borrows the wrapped slice.
    fn inner(&self) -> &Self::Inner;
}

impl<W: ForwardsActions + ExposesInner> Field<W, W::Inner> {
    /// Names the one instance in the wrapper `W`, for [`Wrapper::INNER`]. The
    /// [module's example](crate::wrapper) uses it.
    pub const fn inner() -> Self {
        Self { index: 0, offset: 1, get: W::inner, wrap: W::outer_action, find: W::inner_action }
    }
}

/// Passes an action on to the inner slice, and records which slices changed, so that the store
/// knows which watchers to run. [`Wrapper::apply`] is given one, and [`Wrapper`] has an example.
pub struct Forward<'a, W: Wrapper> {
    marker: Marker<'a>,
    /// Whether the touched slots have been recorded, by the inner slice or by `touch_added`. If
    /// not, the whole wrapper is marked when its action ends.
    reported: bool,
    /// Whether slices around the wrapper were lent to it, which it cannot pass on to the inner
    /// slice.
    is_barrier: bool,
    wrapper: PhantomData<fn(W)>,
}

impl<W: Wrapper> Forward<'_, W> {
    /// Runs the reducer of the instance `inner` on `action`. Its reactions come later, through
    /// [`Wrapper::react`].
    ///
    /// # Errors
    ///
    /// The reducer's rejection.
    pub fn to(&mut self, inner: &mut W::Inner, action: InnerAction<W>) -> Result<(), Rejection> {
        self.pass_among(inner, action, self.is_barrier.then_some(&Lender::Barrier))
    }

    /// Does what [`to`](Self::to) does, for [`Wrapper::__apply_among`].
    pub(crate) fn pass_among(
        &mut self,
        inner: &mut W::Inner,
        action: InnerAction<W>,
        lender: Option<&Lender<'_>>,
    ) -> Result<(), Rejection> {
        self.reported = true;
        inner.__apply(action, self.marker.at(1).among(lender))
    }

    /// The run of a thunk or a listener that has sent the action, if one has.
    #[cfg(any(feature = "keyed", feature = "undo"))]
    pub(crate) fn sender(&mut self) -> Option<&mut RunGroups> {
        self.marker.sender()
    }

    /// Records that anything in the wrapper may have changed, so that all its watchers check their
    /// values. Call it if you pass an action on and also change or remove an instance yourself. For
    /// an action that you do not pass on, it is done for you.
    ///
    /// ```
    /// # use slice_runtime::wrapper::{Forward, Reaction, Wrapper};
    /// # use slice_runtime::{Rejection, Store, slice};
    /// # #[derive(Default)] struct Question { answer: String }
    /// # #[slice] impl Question { fn answered(&mut self, text: &str) { self.answer = text.into() } }
    /// /// Moves on to a new question after each answer.
    /// struct Quiz { current: Question, done: Vec<Question> }
    ///
    /// impl Wrapper for Quiz {
    ///     type Inner = Question;
    ///     type Action = QuestionAction;
    ///
    ///     fn apply(
    ///         &mut self,
    ///         action: QuestionAction,
    ///         forward: &mut Forward<'_, Self>,
    ///     ) -> Result<(), Rejection> {
    ///         forward.to(&mut self.current, action)?;
    ///         self.done.push(std::mem::take(&mut self.current));
    ///         forward.touch_all();
    ///         Ok(())
    ///     }
    /// #     fn react(&mut self, reaction: &mut Reaction<'_, Self>) { reaction.deliver(&mut self.current); }
    /// #     fn inner_action(action: &QuestionAction) -> Option<&QuestionAction> { Some(action) }
    /// #     fn readdress(_: &QuestionAction, inner: QuestionAction) -> Option<QuestionAction> { Some(inner) }
    ///     // ...
    /// }
    ///
    /// let store = Store::new(Quiz { current: Question::default(), done: Vec::new() });
    /// store.dispatch(QuestionAction::answered("Paris"));
    /// store.read(|quiz| assert_eq!(quiz.done[0].answer, "Paris"));
    /// ```
    pub fn touch_all(&mut self) {
        self.marker.at(0).touch(<W as Slice>::__SLOTS);
    }

    /// Records that the action has only added an instance, as in the example of [`Place`]. Watchers
    /// check their values as after [`touch_all`](Self::touch_all), but running thunks need not
    /// check whether their own instance is gone.
    pub fn touch_added(&mut self) {
        self.reported = true;
        for slot in 0..<W as Slice>::__SLOTS {
            self.marker.at(slot).touch(1);
        }
    }
}

/// Marks what an action has touched in a wrapper. It does so on drop, so that the watchers of a wrapper
/// that panics half way wake too.
struct Applying<'a, W: Wrapper> {
    forward: Forward<'a, W>,
    /// Whether the action was accepted. It stays `None` if it panics.
    is_accepted: Option<bool>,
}

impl<W: Wrapper> Drop for Applying<'_, W> {
    fn drop(&mut self) {
        // A reducer that panics may be rolled back, and then touches nothing. What the wrapper has
        // noted of the action stays, though.
        let may_have_changed =
            self.is_accepted.unwrap_or(<W as Wrapper>::__SPILL != Spill::Nothing);
        if self.is_accepted != Some(false) && !self.forward.reported {
            self.forward.touch_all();
        }
        if may_have_changed {
            self.forward.marker.at(0).touch(1);
        }
    }
}

/// An action that the inner slice reacts to. [`Wrapper::react`] is given one, and delivers it to
/// its instances. [`Wrapper`] has an example with one instance, and [`Place`] has one with several.
pub struct Reaction<'a, W: Wrapper> {
    layers: &'a Layers<'a>,
    own: Option<&'a W::Action>,
    cx: Context<'a>,
    /// Whether any instance's reaction has run, in which case the wrapper's own slot is touched
    /// too.
    ran: bool,
}

impl<'a, W: Wrapper> Reaction<'a, W> {
    /// Returns the action if it was sent to this very wrapper, in which case [`Wrapper::apply`] has
    /// just run it. Use it to find out which instance the action was for.
    pub fn own_action(&self) -> Option<&'a W::Action> {
        self.own
    }

    /// Runs the reactions of `inner`, and returns whether any ran. Use it for the wrapper's only
    /// instance, or for the one that the action was sent to.
    pub fn deliver(&mut self, inner: &mut W::Inner) -> bool {
        self.run(inner, self.own.and_then(W::inner_action))
    }

    /// Runs the reactions of an instance that the action was not sent to, and returns whether any
    /// ran. It skips the reactions to the inner slice's own action type, since those are for the
    /// addressed instance alone.
    pub fn deliver_to_bystander(&mut self, inner: &mut W::Inner) -> bool {
        self.run(inner, None)
    }

    /// Returns whether an `#[on]` pattern of the inner slice matches the action. Only a wrapper
    /// that [follows thunks](Wrapper::FOLLOWS_THUNKS) is called when none does.
    pub fn is_matched(&self) -> bool {
        self.layers.matches(W::Inner::__match)
    }

    /// Returns whether an instance that the action was not sent to may react to it. If not, a
    /// wrapper with many instances can [`deliver`](Self::deliver) to the addressed one, and skip
    /// the others.
    pub fn concerns_bystanders(&self) -> bool {
        self.layers.concern_bystanders(W::Inner::__match)
    }

    /// Returns which stage of a thunk the action reports, or `None` if it is not a thunk's action.
    /// Rely on it only in a wrapper that [follows thunks](Wrapper::FOLLOWS_THUNKS).
    /// [`settle`](Self::settle) has an example.
    pub fn thunk_stage(&self) -> Option<&'a AnyThunk> {
        self.layers.find()
    }

    /// Finishes this action's thunk in `earlier`, a snapshot of the instance in which the thunk is
    /// still loading, so that restoring the snapshot shows no stale spinner.
    ///
    /// The snapshot reacts to the thunk's real end, or with `as_aborted`, as if the thunk had been
    /// aborted. No watcher wakes.
    ///
    /// ```
    /// # #[cfg(feature = "effects")] {
    /// # use slice_runtime::wrapper::{ExposesInner, Forward, ForwardsActions, Reaction, Wrapper};
    /// # use slice_runtime::{Action, ActionType, AnyThunk, Rejection, RequestId, Store, slice};
    /// # #[derive(Clone, Default)] struct Feed { loading: u32 }
    /// # #[slice] impl Feed {
    /// #     #[slice(thunk)]
    /// #     async fn refresh() -> Result<(), String> { Ok(()) }
    /// #     #[on(AnyThunk::Pending { .. })]
    /// #     fn started(&mut self) { self.loading += 1 }
    /// #     #[on(AnyThunk::Fulfilled { .. } | AnyThunk::Failed { .. } | AnyThunk::Aborted { .. })]
    /// #     fn ended(&mut self) { self.loading -= 1 }
    /// # }
    /// # enum BookmarkAction { Save, Inner(FeedAction) }
    /// # impl Action for BookmarkAction {
    /// #     const SLICE: &'static str = "feed";
    /// #     fn action_type(&self) -> ActionType {
    /// #         match self { Self::Save => "feed/@save".into(), Self::Inner(inner) => inner.action_type() }
    /// #     }
    /// # }
    /// /// A feed, and the ids of the thunks that it is waiting for.
    /// #[derive(Clone, Default)]
    /// struct Version { feed: Feed, running: Vec<RequestId> }
    ///
    /// #[derive(Default)]
    /// struct Bookmarked { present: Version, saved: Version }
    ///
    /// impl Wrapper for Bookmarked {
    ///     const FOLLOWS_THUNKS: bool = true;
    ///
    ///     fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
    ///         reaction.deliver(&mut self.present.feed);
    ///         let Some(stage) = reaction.thunk_stage() else { return };
    ///         if !stage.is_end() {
    ///             return self.present.running.push(stage.request_id().clone());
    ///         }
    ///         self.present.running.retain(|id| id != stage.request_id());
    ///         if self.saved.running.contains(stage.request_id()) {
    ///             reaction.settle(&mut self.saved.feed, true);
    ///         }
    ///     }
    /// #     type Inner = Feed;
    /// #     type Action = BookmarkAction;
    /// #     fn apply(&mut self, action: BookmarkAction, forward: &mut Forward<'_, Self>) -> Result<(), Rejection> {
    /// #         match action {
    /// #             BookmarkAction::Save => Ok(self.saved = self.present.clone()),
    /// #             BookmarkAction::Inner(action) => forward.to(&mut self.present.feed, action),
    /// #         }
    /// #     }
    /// #     fn inner_action(action: &BookmarkAction) -> Option<&FeedAction> {
    /// #         if let BookmarkAction::Inner(inner) = action { Some(inner) } else { None }
    /// #     }
    /// #     fn readdress(like: &BookmarkAction, inner: FeedAction) -> Option<BookmarkAction> {
    /// #         Self::inner_action(like).map(|_| BookmarkAction::Inner(inner))
    /// #     }
    ///     // ...
    /// }
    /// # impl ForwardsActions for Bookmarked {
    /// #     fn outer_action(inner: FeedAction) -> BookmarkAction { BookmarkAction::Inner(inner) }
    /// # }
    /// # impl ExposesInner for Bookmarked { fn inner(&self) -> &Feed { &self.present.feed } }
    ///
    /// let store = Store::new(Bookmarked::default());
    /// let refresh = store.start(FeedAction::refresh());
    /// store.dispatch(BookmarkAction::Save);
    /// assert_eq!(store.read(|state| state.saved.feed.loading), 1);
    /// futures::executor::block_on(refresh).unwrap();
    /// assert_eq!(store.read(|state| state.saved.feed.loading), 0);
    /// # }
    /// ```
    pub fn settle(&self, earlier: &mut W::Inner, as_aborted: bool) {
        let own = self.own.and_then(W::inner_action);
        let mut deliver = |layers: &Layers<'_>| {
            earlier.__react(own, Context::untracked().among(self.cx.lender).reacting(layers));
        };
        match self.thunk_stage() {
            Some(stage) if as_aborted => {
                self.layers.as_aborted(W::Inner::__match, stage, &mut deliver);
            }
            _ => deliver(self.layers),
        }
    }

    fn run(&mut self, inner: &mut W::Inner, own: Option<&InnerAction<W>>) -> bool {
        let ran = inner.__react(own, self.cx.at(1));
        self.ran |= ran;
        ran
    }
}

#[diagnostic::do_not_recommend]
impl<W: Wrapper> Slice for W {
    type Action = W::Action;

    const __SLOTS: usize = 1 + W::Inner::__SLOTS;
    const __REACTS: bool = W::Inner::__REACTS;
    const __READS: bool = W::Inner::__READS;
    const __SPILL: Spill = <W as Wrapper>::__SPILL;

    fn __apply(&mut self, action: W::Action, cx: Context<'_>) -> Result<(), Rejection> {
        let (lender, marker) = (cx.lender, cx.into_marker());
        let forward = Forward { marker, reported: false, is_barrier: false, wrapper: PhantomData };
        let mut applying = Applying { forward, is_accepted: None };
        let is_abort = matches!(thunk_stage::<W>(&action), Some(AnyThunk::Aborted { .. }));
        let mut result = self.__apply_among(action, &mut applying.forward, lender);
        applying.is_accepted = Some(result.is_ok());
        // The instance of the aborted run is gone, but the other slices still have to hear that the run
        // is over.
        if is_abort && let Err(rejection) = &mut result {
            rejection.waive();
        }
        result
    }

    #[inline(always)]
    fn __match(matcher: &mut Matcher<'_>) {
        let outer = matcher.wrappers_spill;
        matcher.wrappers_spill = outer.max(<W as Wrapper>::__SPILL);
        W::Inner::__match(matcher);
        matcher.wrappers_spill = outer;
        if W::FOLLOWS_THUNKS && W::Inner::__REACTS {
            matcher.follow_thunks();
        }
    }

    fn __react(&mut self, own: Option<&W::Action>, mut cx: Context<'_>) -> bool {
        let Some(layers) = cx.layers.filter(|layers| layers.matches(W::__match)) else {
            return false;
        };
        let mut reaction = Reaction { layers, own, cx: cx.at(0), ran: false };
        self.react(&mut reaction);
        if reaction.ran {
            reaction.cx.touch(1);
        }
        reaction.ran
    }

    fn __visit(visitor: &mut impl Visitor<Self>) {
        visitor.wrapper(W::__group_endings, W::__only);
        if let Some(inner) = W::INNER {
            visitor.wrapped(inner);
        }
        if let Some(copier) = W::__ROWS {
            visitor.rows::<W::Inner>(copier);
        }
    }

    fn __if_clone<J: NeedsClone<Self>>(job: J) -> Option<J::Output> {
        <W as Wrapper>::__if_clone(job)
    }

    #[inline]
    fn __descend<D: Descent<W::Action>>(action: &W::Action, descent: D) -> D::Output {
        match W::inner_action(action) {
            Some(inner) => {
                descent.child::<W::Inner, _>(inner, None, |new| W::readdress(action, new))
            }
            None => descent.wrapper(),
        }
    }
}

/// The path into a wrapper, and on along `Rest`.
#[doc(hidden)]
pub struct Through<Rest>(PhantomData<Rest>);

#[diagnostic::do_not_recommend]
impl<W, T, Rest> Contains<T, Through<Rest>> for W
where
    W: ExposesInner<Inner: Contains<T, Rest>>,
{
    const __OFFSET: usize = 1 + W::Inner::__OFFSET;

    #[inline]
    fn slice(&self) -> &T {
        self.inner().slice()
    }
}

#[diagnostic::do_not_recommend]
impl<W, A, Rest> Accepts<A, Through<Rest>> for W
where
    W: ForwardsActions<Inner: Accepts<A, Rest>>,
{
    #[inline]
    fn wrap_action(action: A) -> W::Action {
        W::outer_action(W::Inner::wrap_action(action))
    }

    #[inline]
    fn find_action(action: &W::Action) -> Option<&A> {
        W::Inner::find_action(W::inner_action(action)?)
    }
}
