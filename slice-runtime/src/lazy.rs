//! A slice that is absent until a feature of the app is switched on (feature `lazy`).

use crate::internal::PlaceKind;
use crate::internal::own_cases::OwnCases;
use crate::internal::{Lender, NeedsClone, Spill};
use crate::internal::{RunGroups, group_endings};
use crate::wrapper::{Forward, ForwardsActions, IfPresent, Place, Reaction, UniquePlace, Wrapper};
use crate::{Action, ActionType, AnyThunk, Rejection, Slice};
use core::hash::{Hash, Hasher};
use core::{error::Error, fmt, marker::PhantomData};

/// Wraps a slice `S` that is absent until an action *injects* it. Use it for a part of the app that
/// most sessions never open. It serialises as `null` while it is absent.
///
/// It takes the actions of `S` as they are. While the slice is absent, they are rejected with
/// [`NotInjected`], its reactions do not run, and its selectors yield `None`.
///
/// ```
/// # use slice_runtime::{Store, slice};
/// use slice_runtime::lazy::Lazy;
/// # #[derive(Default)] struct Admin { bans: u32 }
/// # #[slice] impl Admin {
/// #     fn ban(&mut self) { self.bans += 1 }
/// #     fn bans(&self) -> u32 { self.bans }
/// # }
/// let store = Store::new(Lazy::<Admin>::default());
/// assert_eq!(store.select(Lazy::<Admin>::select(Admin::bans)), None);
/// store.dispatch(Lazy::<Admin>::inject());
/// store.dispatch(AdminAction::ban());
/// assert_eq!(store.select(Lazy::<Admin>::select(Admin::bans)), Some(1));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Lazy<S>(
    #[cfg_attr(
        feature = "serde",
        serde(
            with = "crate::wire::injected",
            bound(serialize = "S: serde::Serialize", deserialize = "S: serde::Deserialize<'de>")
        )
    )]
    Option<S>,
);

/// The actions of a [`Lazy`] slice whose inner slice takes `A`. [`Lazy::inject`] and
/// [`Lazy::eject`] make the first two.
///
/// ```
#[doc = include_str!("lazy_example.txt")]
/// use slice_runtime::lazy::LazyAction;
///
/// store.dispatch_all([LazyAction::Inject, LazyAction::Inner(AdminAction::ban())]);
/// assert_eq!(store.select(Lazy::<Admin>::select(Admin::bans)), Some(1));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum LazyAction<A> {
    /// Makes the slice, from its `Default`, unless it is there.
    Inject,
    /// Drops the slice.
    Eject,
    /// An action of the inner slice.
    Inner(A),
}

/// The reason why an action is rejected when its [`Lazy`] slice is absent.
///
/// ```
#[doc = include_str!("lazy_example.txt")]
/// # use slice_runtime::lazy::NotInjected;
/// let rejection = store.try_dispatch(AdminAction::ban()).unwrap_err();
/// assert!(rejection.downcast_ref::<NotInjected>().is_some());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NotInjected;

impl fmt::Display for NotInjected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("its slice is absent; inject it first")
    }
}

impl Error for NotInjected {}

impl<S: Slice + Default> Lazy<S> {
    /// Returns the action that creates the slice from its `Default`. If the slice is there already,
    /// it stays as it is.
    ///
    /// ```
    #[doc = include_str!("lazy_example.txt")]
    /// store.dispatch(Lazy::<Admin>::inject());
    /// assert_eq!(store.select(Lazy::<Admin>::select(Admin::bans)), Some(0));
    /// ```
    pub fn inject() -> LazyAction<S::Action> {
        LazyAction::Inject
    }

    /// Returns the action that drops the slice and its state. Its unfinished thunks are aborted.
    ///
    /// ```
    #[doc = include_str!("lazy_example.txt")]
    /// store.dispatch_all([Lazy::<Admin>::inject(), Lazy::<Admin>::eject()]);
    /// assert_eq!(store.select(Lazy::<Admin>::select(Admin::bans)), None);
    /// ```
    pub fn eject() -> LazyAction<S::Action> {
        LazyAction::Eject
    }

    /// Makes a selector that runs `selector` on the slice, and yields `None` while it is absent.
    ///
    /// ```
    #[doc = include_str!("lazy_example.txt")]
    /// let bans = || Lazy::<Admin>::select(Admin::bans);
    /// assert_eq!(store.select(bans()), None);
    /// store.dispatch(Lazy::<Admin>::inject());
    /// assert_eq!(store.select(bans()), Some(0));
    /// ```
    pub fn select<F>(selector: F) -> IfPresent<Injected<S>, F> {
        IfPresent::new(Self::place(), selector)
    }

    /// Returns the address of the inner slice. Give it to a store's `scope_at` for a handle to that
    /// slice, or to a thunk's `at`.
    ///
    /// ```
    #[doc = include_str!("lazy_example.txt")]
    /// store.dispatch(Lazy::<Admin>::inject());
    /// let admin = store.scope_at(Lazy::<Admin>::place());
    /// admin.dispatch(AdminAction::ban());
    /// assert_eq!(admin.select(Admin::bans), 1);
    /// ```
    pub fn place() -> Injected<S> {
        Injected(PhantomData)
    }

    /// Returns the slice, or `None` while it is absent.
    ///
    /// ```
    #[doc = include_str!("lazy_example.txt")]
    /// assert!(Lazy::<Admin>::default().get().is_none());
    /// assert_eq!(Lazy::from(Admin { bans: 2 }).get().unwrap().bans, 2);
    /// ```
    pub fn get(&self) -> Option<&S> {
        self.0.as_ref()
    }

    /// Returns the slice for changing, or `None` while it is absent. Use it in a combined struct's
    /// own reducer, or in a test that says how the state must change.
    ///
    /// ```
    /// # use slice_runtime::{Slice, lazy::Lazy, slice};
    /// # #[derive(Default)] struct Admin { users: u32 }
    /// # #[slice] impl Admin {}
    /// let mut admin = Lazy::<Admin>::default();
    /// admin.reduce(Lazy::<Admin>::inject())?;
    /// admin.get_mut().unwrap().users = 3;
    /// assert_eq!(admin.get().unwrap().users, 3);
    /// # Ok::<(), slice_runtime::Rejection>(())
    /// ```
    pub fn get_mut(&mut self) -> Option<&mut S> {
        self.0.as_mut()
    }
}

impl<S> Default for Lazy<S> {
    fn default() -> Self {
        Self(None)
    }
}

/// A slice that is there from the start.
impl<S> From<S> for Lazy<S> {
    fn from(slice: S) -> Self {
        Self(Some(slice))
    }
}

const CASES: OwnCases = OwnCases(&["inject", "eject"]);

impl<A: Action> Action for LazyAction<A> {
    const SLICE: &'static str = A::SLICE;

    fn action_type(&self) -> ActionType {
        match self {
            Self::Inject => CASES.own::<A>("inject"),
            Self::Eject => CASES.own::<A>("eject"),
            Self::Inner(action) => CASES.passed(action),
        }
    }

    fn thunk_stage(&self) -> Option<AnyThunk> {
        if let Self::Inner(action) = self { action.thunk_stage() } else { None }
    }

    fn __into_aborted(self) -> Option<Self> {
        if let Self::Inner(action) = self { action.__into_aborted().map(Self::Inner) } else { None }
    }
}

impl<S: Slice + Default> Wrapper for Lazy<S> {
    type Inner = S;
    type Action = LazyAction<S::Action>;
    const __SPILL: Spill = Spill::Nothing;

    fn __if_clone<J: NeedsClone<Self>>(job: J) -> Option<J::Output> {
        /// Turns a job for `Lazy<S>` into one for `S`, since the wrapper is `Clone` if `S` is.
        struct OfInstance<J>(J);

        impl<S, J: NeedsClone<Lazy<S>>> NeedsClone<S> for OfInstance<J> {
            type Output = J::Output;

            fn run(self) -> J::Output
            where
                S: Clone,
            {
                self.0.run()
            }
        }

        S::__if_clone(OfInstance(job))
    }

    fn apply(
        &mut self,
        action: Self::Action,
        forward: &mut Forward<'_, Self>,
    ) -> Result<(), Rejection> {
        self.__apply_among(action, forward, None)
    }

    fn __apply_among(
        &mut self,
        action: Self::Action,
        forward: &mut Forward<'_, Self>,
        lender: Option<&Lender<'_>>,
    ) -> Result<(), Rejection> {
        match (action, &mut self.0) {
            (LazyAction::Inject, slice) => _ = slice.get_or_insert_default(),
            (LazyAction::Eject, slice) => *slice = None,
            (LazyAction::Inner(action), Some(slice)) => {
                forward.pass_among(slice, action, lender)?
            }
            (LazyAction::Inner(action), None) => {
                return Err(Rejection::new(action.action_type(), NotInjected));
            }
        }
        Ok(())
    }

    fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
        if let Some(slice) = &mut self.0 {
            reaction.deliver(slice);
        }
    }

    fn inner_action(action: &Self::Action) -> Option<&S::Action> {
        if let LazyAction::Inner(action) = action { Some(action) } else { None }
    }

    fn readdress(_: &Self::Action, inner: S::Action) -> Option<Self::Action> {
        Some(LazyAction::Inner(inner))
    }

    fn __only(&self) -> Option<&S> {
        self.get()
    }

    fn __group_endings(&self, run: &RunGroups, found: &mut dyn FnMut(Self::Action)) {
        if let Some(slice) = self.get() {
            group_endings(slice, run, &mut |action| found(LazyAction::Inner(action)));
        }
    }
}

impl<S: Slice + Default> ForwardsActions for Lazy<S> {
    fn outer_action(inner: S::Action) -> Self::Action {
        LazyAction::Inner(inner)
    }
}

/// The address of the slice inside a [`Lazy`]. [`Lazy::place`] makes it, and has an example.
pub struct Injected<S>(PhantomData<fn() -> S>);

impl<S> Clone for Injected<S> {
    fn clone(&self) -> Self {
        Self(PhantomData)
    }
}

impl<S> PartialEq for Injected<S> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<S> Eq for Injected<S> {}

impl<S> Hash for Injected<S> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl<S> fmt::Debug for Injected<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Injected")
    }
}

impl<S: Slice + Default> Place for Injected<S> {
    type Outer = Lazy<S>;
    type Inner = S;
    const __KIND: PlaceKind = PlaceKind::Single;

    fn get<'a>(&self, outer: &'a Lazy<S>) -> Option<&'a S> {
        outer.get()
    }

    fn action(&self, action: S::Action) -> LazyAction<S::Action> {
        LazyAction::Inner(action)
    }
}

impl<S: Slice + Default> UniquePlace for Injected<S> {}

#[cfg(feature = "serde")]
mod wire {
    use super::{CASES, LazyAction};
    use crate::wire::{Incoming, Names, Outgoing, WireAction};
    use serde::{Serializer, de::MapAccess};

    impl<A: WireAction> WireAction for LazyAction<A> {
        const NAMES: Names = Names::of_wrapper::<A>(CASES.0);
        const ALIASES: &'static [&'static str] = A::ALIASES;

        fn write<W: Serializer>(&self, out: Outgoing<W>) -> Result<W::Ok, W::Error> {
            match self {
                Self::Inject | Self::Eject => out.without_payload(),
                Self::Inner(action) => action.write(out),
            }
        }

        fn read<'de, R: MapAccess<'de>>(
            action_type: &str,
            input: &mut Incoming<R>,
        ) -> Option<Result<Self, R::Error>> {
            Some(match CASES.parse::<A>(action_type) {
                Ok("inject") => Ok(Self::Inject),
                Ok(_) => Ok(Self::Eject),
                Err(inner) => A::read(inner, input)?.map(Self::Inner),
            })
        }
    }

    crate::internal::own_cases::serde_from_wire!(LazyAction<A>);
}
