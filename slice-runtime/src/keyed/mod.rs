//! One instance of a slice per key, made and removed at run time (feature `keyed`).

mod backup;
mod groups;
mod place;
#[cfg(feature = "serde")]
mod wire;

pub use place::AtKey;

use crate::internal::own_cases::OwnCases;
use crate::internal::{Lender, NeedsClone, RowCopier, Spill};
use crate::internal::{RowLog, RunGroups, group_endings};
use crate::sync::unique_number;
use crate::wrapper::{Forward, Reaction, Wrapper};
use crate::{Action, ActionType, AnyThunk, Rejection, Slice};
use alloc::collections::{BTreeMap, BTreeSet};
use core::{borrow::Borrow, error::Error, fmt, marker::PhantomData};
use groups::GroupKeys;

/// Holds one copy of the slice `S` per key, such as one per open tab. Each copy is called an
/// *instance*, and actions insert and remove them. It serialises as a map.
///
/// A reaction to another slice runs in every instance, in key order. An action for one key runs
/// only the watched selectors of that key, among those made with [`AtKey::select`].
///
/// ```
/// # use slice_runtime::{Store, slice};
/// use slice_runtime::keyed::Keyed;
/// # #[derive(Default)] struct Tab { url: String }
/// # #[slice] impl Tab {
/// #     fn go(&mut self, url: &str) { self.url = url.into() }
/// #     fn url(&self) -> &str { &self.url }
/// # }
/// type Tabs = Keyed<u32, Tab>;
///
/// let store = Store::new(Tabs::default());
/// store.dispatch(Tabs::at(1).insert());
/// store.dispatch(Tabs::at(1).action(TabAction::go("example.com")));
/// assert_eq!(store.select(Tabs::at(1).select(Tab::url)).unwrap(), "example.com");
/// assert_eq!(store.select(Tabs::at(2).select(Tab::url)), None);
/// ```
#[derive(Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Keyed<K: Ord, S> {
    #[cfg_attr(
        feature = "serde",
        serde(
            with = "wire",
            bound(
                serialize = "K: serde::Serialize, S: serde::Serialize",
                deserialize = "K: serde::Deserialize<'de>, S: serde::Deserialize<'de>"
            )
        )
    )]
    instances: BTreeMap<K, Instance<S>>,
    #[cfg_attr(feature = "serde", serde(skip))]
    log: RowLog,
    #[cfg_attr(feature = "serde", serde(skip, default = "GroupKeys::default"))]
    group_keys: GroupKeys<K>,
    /// In a transaction's copy of one key, that key. It is empty in any other `Keyed`.
    #[cfg_attr(feature = "serde", serde(skip, default = "BTreeSet::new"))]
    copied: BTreeSet<K>,
}

/// The slice under one key.
#[derive(Clone)]
struct Instance<S> {
    slice: S,
    /// Identifies this instance to the store, since `K` need not be `Hash`.
    id: usize,
}

/// The row under which the log notes a change to any key that has no instance.
const ABSENT: u32 = 0;

impl<S> Instance<S> {
    fn new(slice: S) -> Self {
        Self { slice, id: unique_number() }
    }

    /// The row under which the log notes a change to this instance.
    fn row(&self) -> u32 {
        self.id as u32
    }
}

impl<S: PartialEq> PartialEq for Instance<S> {
    fn eq(&self, other: &Self) -> bool {
        self.slice == other.slice
    }
}

impl<S: Eq> Eq for Instance<S> {}

impl<S: fmt::Debug> fmt::Debug for Instance<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.slice.fmt(f)
    }
}

impl<K: fmt::Debug + Ord, S: fmt::Debug> fmt::Debug for Keyed<K, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Keyed").field(&self.instances).finish()
    }
}

/// The actions of a [`Keyed`] slice whose instances take `A`. The methods of [`AtKey`] make them,
/// and you can match on them in a reaction or a listener.
///
/// ```
#[doc = include_str!("example.txt")]
/// use slice_runtime::keyed::KeyedAction;
///
/// store.dispatch(KeyedAction::Insert(1));
/// store.dispatch(KeyedAction::To(1, TabAction::go("example.com")));
/// assert_eq!(store.select(Tabs::at(1).select(Tab::url)).unwrap(), "example.com");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum KeyedAction<K, A> {
    /// Makes a default instance, unless the key has one.
    Insert(K),
    /// Removes the key's instance, if it has one.
    Remove(K),
    /// An action for one instance. It is rejected with [`NoSuchKey`] if there is none.
    To(K, A),
}

/// The reason why an action is rejected when its key has not been inserted, or has been removed.
///
/// ```
#[doc = include_str!("example.txt")]
/// # use slice_runtime::keyed::NoSuchKey;
/// let rejection = store.try_dispatch(Tabs::at(9).action(TabAction::go("news"))).unwrap_err();
/// assert!(rejection.downcast_ref::<NoSuchKey>().is_some());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NoSuchKey;

impl fmt::Display for NoSuchKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("its key has no instance; insert one first")
    }
}

impl Error for NoSuchKey {}

impl<K: Ord, S> Keyed<K, S> {
    /// Returns the address of the slice under `key`, with which to insert it, send it actions,
    /// select from it or run a thunk on it. The key need not exist yet.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let tab = Tabs::at(1);
    /// store.dispatch_all([tab.insert(), tab.action(TabAction::go("news"))]);
    /// assert_eq!(store.select(tab.select(Tab::url)).unwrap(), "news");
    /// ```
    pub fn at(key: K) -> AtKey<K, S> {
        AtKey(key, PhantomData)
    }

    /// Returns the slice under `key`, if there is one.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let tabs = Tabs::from_iter([(1, Tab { url: "home".into() })]);
    /// assert_eq!(tabs.get(&1).unwrap().url, "home");
    /// assert!(tabs.get(&2).is_none());
    /// ```
    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&S>
    where
        K: Borrow<Q>,
    {
        self.instances.get(key).map(|instance| &instance.slice)
    }

    /// Returns the slice under `key` for changing, if there is one. Use it in a combined struct's
    /// own reducer, or in a test that says how the state must change.
    ///
    /// ```
    /// # use slice_runtime::keyed::Keyed;
    /// # struct Tab { url: String }
    /// let mut tabs = Keyed::from_iter([(1, Tab { url: "home".into() })]);
    /// tabs.get_mut(&1).unwrap().url = "news".into();
    /// assert_eq!(tabs.get(&1).unwrap().url, "news");
    /// ```
    pub fn get_mut<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<&mut S>
    where
        K: Borrow<Q>,
    {
        let instance = self.instances.get_mut(key)?;
        self.log.note(instance.row());
        self.group_keys.note_move();
        Some(&mut instance.slice)
    }

    /// Iterates over the keys and their slices, in key order.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// store.dispatch_all([Tabs::at(2).insert(), Tabs::at(1).insert()]);
    /// let tab_bar = store.read(|tabs| Vec::from_iter(tabs.iter().map(|(key, _)| *key)));
    /// assert_eq!(tab_bar, [1, 2]);
    /// ```
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&K, &S)> + ExactSizeIterator {
        self.instances.iter().map(|(key, instance)| (key, &instance.slice))
    }

    /// Returns the number of keys.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// store.dispatch_all([Tabs::at(1).insert(), Tabs::at(2).insert()]);
    /// assert_eq!(store.select(Tabs::len), 2);
    /// ```
    pub fn len(&self) -> usize {
        self.instances.len()
    }

    /// Returns whether there are no keys.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// store.dispatch_all([Tabs::at(1).insert(), Tabs::at(1).remove()]);
    /// assert!(store.select(Tabs::is_empty));
    /// ```
    pub fn is_empty(&self) -> bool {
        self.instances.is_empty()
    }
}

impl<K: Ord, S> Default for Keyed<K, S> {
    fn default() -> Self {
        Self::from_iter([])
    }
}

impl<K: Ord, S> FromIterator<(K, S)> for Keyed<K, S> {
    fn from_iter<I: IntoIterator<Item = (K, S)>>(instances: I) -> Self {
        let instances =
            instances.into_iter().map(|(key, slice)| (key, Instance::new(slice))).collect();
        Self {
            instances,
            log: RowLog::default(),
            group_keys: GroupKeys::default(),
            copied: BTreeSet::new(),
        }
    }
}

/// Logs a row as changed when it is dropped, so that a panic in a reducer logs it too. The row is
/// set to `None` once it is known not to have changed.
struct Noting<'a>(&'a mut RowLog, Option<u32>);

impl Drop for Noting<'_> {
    fn drop(&mut self) {
        if let Some(row) = self.1 {
            self.0.note(row);
        }
    }
}

const CASES: OwnCases = OwnCases(&["insert", "remove"]);

impl<K: 'static, A: Action> Action for KeyedAction<K, A> {
    const SLICE: &'static str = A::SLICE;

    fn action_type(&self) -> ActionType {
        match self {
            Self::Insert(_) => CASES.own::<A>("insert"),
            Self::Remove(_) => CASES.own::<A>("remove"),
            Self::To(_, action) => CASES.passed(action),
        }
    }

    fn thunk_stage(&self) -> Option<AnyThunk> {
        if let Self::To(_, action) = self { action.thunk_stage() } else { None }
    }

    fn __into_aborted(self) -> Option<Self> {
        if let Self::To(key, action) = self {
            Some(Self::To(key, action.__into_aborted()?))
        } else {
            None
        }
    }
}

impl<K: Ord + Clone + 'static, S: Slice + Default> Wrapper for Keyed<K, S> {
    type Inner = S;
    type Action = KeyedAction<K, S::Action>;
    const __SPILL: Spill = Spill::Nothing;
    const __ROWS: Option<RowCopier<Self>> = Some(Self::ROW_COPIER);

    fn __if_clone<J: NeedsClone<Self>>(job: J) -> Option<J::Output> {
        // Runs a job that needs `Keyed<K, S>: Clone` as one that needs only `S: Clone`.
        struct OfInstance<K, J>(J, PhantomData<K>);

        impl<K: Ord + Clone, S, J: NeedsClone<Keyed<K, S>>> NeedsClone<S> for OfInstance<K, J> {
            type Output = J::Output;

            fn run(self) -> J::Output
            where
                S: Clone,
            {
                self.0.run()
            }
        }

        S::__if_clone(OfInstance(job, PhantomData))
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
        self.log.fit(self.instances.len());
        match action {
            KeyedAction::Insert(key) => {
                forward.touch_added();
                self.instances.entry(key).or_insert_with(|| {
                    self.log.note(ABSENT);
                    Instance::new(S::default())
                });
            }
            KeyedAction::Remove(key) => {
                if let Some(removed) = self.instances.remove(&key) {
                    self.log.note(removed.row());
                    self.group_keys.by_id.remove(&removed.id);
                }
            }
            KeyedAction::To(key, action) => match self.instances.get_mut(&key) {
                Some(instance) => {
                    let mut noting = Noting(&mut self.log, Some(instance.row()));
                    let begun = forward.sender().map(|run| run.begun);
                    let result = forward.pass_among(&mut instance.slice, action, lender);
                    if let Some(run) = forward.sender().filter(|run| Some(run.begun) != begun) {
                        run.instances.insert(instance.id);
                        self.group_keys.by_id.insert(instance.id, key);
                    }
                    result.inspect_err(|_| noting.1 = None)?;
                }
                None => return Err(Rejection::new(action.action_type(), NoSuchKey)),
            },
        }
        Ok(())
    }

    fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
        let addressed = match reaction.own_action() {
            Some(KeyedAction::To(key, _)) => Some(key),
            _ => None,
        };
        let instances = match addressed {
            _ if reaction.concerns_bystanders() => self.instances.range_mut(..),
            Some(key) => self.instances.range_mut(key..=key),
            None => return,
        };
        for (key, instance) in instances {
            let mut noting = Noting(&mut self.log, Some(instance.row()));
            let ran = if addressed == Some(key) {
                reaction.deliver(&mut instance.slice)
            } else {
                reaction.deliver_to_bystander(&mut instance.slice)
            };
            if !ran {
                noting.1 = None;
            }
        }
    }

    fn inner_action(action: &Self::Action) -> Option<&S::Action> {
        if let KeyedAction::To(_, action) = action { Some(action) } else { None }
    }

    fn readdress(like: &Self::Action, inner: S::Action) -> Option<Self::Action> {
        if let KeyedAction::To(key, _) = like {
            Some(KeyedAction::To(key.clone(), inner))
        } else {
            None
        }
    }

    fn __group_endings(&self, run: &RunGroups, found: &mut dyn FnMut(Self::Action)) {
        let search = |(key, slice): (&K, &S)| {
            group_endings(slice, run, &mut |action| found(KeyedAction::To(key.clone(), action)));
        };
        match self.group_keys.of(run) {
            Some(keys) => keys.filter_map(|key| Some((key, self.get(key)?))).for_each(search),
            None => self.iter().for_each(search),
        }
    }
}
