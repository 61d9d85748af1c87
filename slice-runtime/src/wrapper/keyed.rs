//! One instance of a slice per key, made and removed at run time (feature `keyed`).

use crate::wrapper::own_cases::OwnCases;
use crate::wrapper::{Forward, IfPresent, InstanceKey, Place, Reaction, UniquePlace, Wrapper};
use crate::{Action, ActionType, AnyAction, AnyThunk, Rejection, Slice};
use alloc::collections::BTreeMap;
use core::hash::{Hash, Hasher};
use core::{borrow::Borrow, error::Error, fmt, marker::PhantomData};

/// Instances of the slice `S`, by key. It serialises as a map.
///
/// A reaction to another slice runs in every instance, in key order. The instances share their
/// watchers' wake-ups: a change to one runs the selectors of all, and calls back only for its own.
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
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(transparent))]
pub struct Keyed<K: Ord, S>(BTreeMap<K, S>);

/// The actions of a [`Keyed`] slice whose instances take `A`. [`Keyed::at`] makes them.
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

/// The cause of the rejection of an action for a key that has no instance.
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
    /// The instance for `key`, to send it actions, select from it or run a thunk at it.
    pub fn at(key: K) -> AtKey<K, S> {
        AtKey(key, PhantomData)
    }

    /// The instance for `key`, if there is one.
    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&S>
    where
        K: Borrow<Q>,
    {
        self.0.get(key)
    }

    /// The keys and their instances, in key order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&K, &S)> + ExactSizeIterator {
        self.0.iter()
    }

    /// How many instances there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<K: Ord, S> Default for Keyed<K, S> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<K: Ord, S> FromIterator<(K, S)> for Keyed<K, S> {
    fn from_iter<I: IntoIterator<Item = (K, S)>>(instances: I) -> Self {
        Self(instances.into_iter().collect())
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

    fn apply(
        &mut self,
        action: Self::Action,
        forward: &mut Forward<'_, Self>,
    ) -> Result<(), Rejection> {
        match action {
            KeyedAction::Insert(key) => {
                forward.touch_added();
                self.0.entry(key).or_default();
            }
            KeyedAction::Remove(key) => _ = self.0.remove(&key),
            KeyedAction::To(key, action) => match self.0.get_mut(&key) {
                Some(instance) => forward.to(instance, action)?,
                None => return Err(Rejection::new(action.action_type(), NoSuchKey)),
            },
        }
        Ok(())
    }

    fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
        for (key, instance) in &mut self.0 {
            match reaction.own_action() {
                Some(KeyedAction::To(addressed, _)) if addressed == key => {
                    reaction.deliver(instance)
                }
                _ => reaction.deliver_to_bystander(instance),
            };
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
}

/// One key of a [`Keyed`] slice. See [`Keyed::at`].
pub struct AtKey<K, S>(K, PhantomData<fn() -> S>);

impl<K: Clone, S> Clone for AtKey<K, S> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<K: PartialEq, S> PartialEq for AtKey<K, S> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K: Eq, S> Eq for AtKey<K, S> {}

impl<K: Hash, S> Hash for AtKey<K, S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash(hasher);
    }
}

impl<K: fmt::Debug, S> fmt::Debug for AtKey<K, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AtKey").field(&self.0).finish()
    }
}

impl<K: Ord + Clone + 'static, S: Slice + Default> AtKey<K, S> {
    /// [`KeyedAction::Insert`] for this key.
    pub fn insert(&self) -> KeyedAction<K, S::Action> {
        KeyedAction::Insert(self.0.clone())
    }

    /// [`KeyedAction::Remove`] for this key.
    pub fn remove(&self) -> KeyedAction<K, S::Action> {
        KeyedAction::Remove(self.0.clone())
    }

    /// [`KeyedAction::To`] this key.
    pub fn action(&self, action: S::Action) -> KeyedAction<K, S::Action> {
        KeyedAction::To(self.0.clone(), action)
    }

    /// Runs `selector` on this key's instance, and yields `None` while there is none.
    pub fn select<F>(&self, selector: F) -> IfPresent<Self, F> {
        IfPresent::new(self.clone(), selector)
    }
}

impl<K: Ord + Clone + 'static, S: Slice + Default> Place for AtKey<K, S> {
    type Outer = Keyed<K, S>;
    type Inner = S;

    fn get<'a>(&self, outer: &'a Keyed<K, S>) -> Option<&'a S> {
        outer.get(&self.0)
    }

    fn action(&self, action: S::Action) -> KeyedAction<K, S::Action> {
        AtKey::action(self, action)
    }
}

impl<K, S: Slice + Default> UniquePlace for AtKey<K, S>
where
    K: Ord + Hash + Clone + Send + Sync + 'static,
{
    fn key(&self) -> InstanceKey {
        InstanceKey::new(self.0.clone())
    }

    fn is_addressed(&self, action: AnyAction<'_>) -> bool {
        matches!(action.get::<KeyedAction<K, S::Action>>(), Some(KeyedAction::To(key, _)) if *key == self.0)
    }
}

/// An instance's action keeps its type and payload. The key goes into the list `meta.keys`, after
/// those of any outer `Keyed`.
#[cfg(feature = "serde")]
mod wire {
    use super::{BTreeMap, CASES, Keyed, KeyedAction};
    use crate::map_key::MapKey;
    use crate::wire::{Incoming, Names, Outgoing, WireAction};
    use serde::de::{DeserializeOwned, MapAccess};
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    impl<'de, K: Ord + Deserialize<'de>, S: Deserialize<'de>> Deserialize<'de> for Keyed<K, S> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let instances = BTreeMap::<MapKey<K>, S>::deserialize(deserializer)?;
            Ok(Self(instances.into_iter().map(|(key, slice)| (key.0, slice)).collect()))
        }
    }

    impl<K: Serialize + DeserializeOwned + 'static, A: WireAction> WireAction for KeyedAction<K, A> {
        const NAMES: Names = A::NAMES;
        const ALIASES: &'static [&'static str] = A::ALIASES;

        fn write<W: Serializer>(&self, mut out: Outgoing<W>) -> Result<W::Ok, W::Error> {
            match self {
                Self::Insert(key) | Self::Remove(key) => out.payload(key),
                Self::To(key, action) => {
                    out.push_meta("keys", key).and_then(|()| action.write(out))
                }
            }
        }

        fn read<'de, R: MapAccess<'de>>(
            action_type: &str,
            input: &mut Incoming<R>,
        ) -> Option<Result<Self, R::Error>> {
            Some(match CASES.parse::<A>(action_type) {
                Ok("insert") => input.payload().map(Self::Insert),
                Ok(_) => input.payload().map(Self::Remove),
                Err(inner) => A::read(inner, input)?
                    .and_then(|action| Ok(Self::To(input.pop_meta("keys")?, action))),
            })
        }
    }

    crate::wrapper::own_cases::serde_from_wire!(KeyedAction<K, A>);
}
