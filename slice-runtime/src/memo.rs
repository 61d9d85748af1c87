//! Selectors that remember their result (feature `memo`).

use crate::Selector;
use crate::selector::{Inputs, Stamp, View};
use crate::sync::lock;
use core::{fmt, hash::Hash, num::NonZeroUsize};
use lru::LruCache;
use std::sync::{Arc, Mutex};
use std::{boxed::Box, vec::Vec};

/// How many stores, or instances of a slice, one memo serves before it forgets the oldest.
const SOURCES: usize = 8;

/// A selector on the state `S` that recomputes only after one of its input slices was touched.
///
/// It yields an `Arc<R>`, so a hit neither clones nor compares anything. Clones share the cache.
///
/// ```
/// # use slice_runtime::{Store, combine, memo::Memo, slice};
/// # #[derive(Default)] struct Words(Vec<String>);
/// # #[slice] impl Words { fn add(&mut self, word: &str) { self.0.push(word.into()) } }
/// # #[derive(Default)] struct Filter(String);
/// # #[slice] impl Filter {}
/// # #[combine] #[derive(Default)] struct App { words: Words, filter: Filter }
/// let visible = Memo::new(|words: &Words, filter: &Filter| {
///     Vec::from_iter(words.0.iter().filter(|word| word.contains(&filter.0)).cloned())
/// });
/// let count = Memo::map(visible.clone(), |visible| visible.len());
///
/// let store = Store::new(App::default());
/// store.dispatch(WordsAction::add("tea"));
/// assert_eq!(*store.select(&count), 1);
/// assert!(std::sync::Arc::ptr_eq(&store.select(&visible), &store.select(&visible)));
/// ```
pub struct Memo<S, R>(Arc<Shared<S, R>>);

type Compute<S, R> = dyn Fn(View<'_, S>) -> R + Send + Sync;

struct Shared<S, R> {
    inputs: Inputs,
    compute: Box<Compute<S, R>>,
    /// One result per source, the most recently computed first.
    results: Mutex<Vec<(Stamp, Arc<R>)>>,
}

impl<S, R> Memo<S, R> {
    /// Remembers the result of any selector.
    pub fn new<F, Kind>(selector: F) -> Self
    where
        F: Selector<S, Kind, Output = R> + Send + Sync + 'static,
    {
        Self::map(selector, |output| output)
    }

    /// Remembers what `derive` makes of the `input` selector, which may be a memo, or a tuple of
    /// selectors.
    pub fn map<F, Kind>(input: F, derive: impl Fn(F::Output) -> R + Send + Sync + 'static) -> Self
    where
        F: Selector<S, Kind> + Send + Sync + 'static,
    {
        let inputs = input.inputs();
        let compute = Box::new(move |view: View<'_, S>| derive(input.select(view)));
        Self(Arc::new(Shared { inputs, compute, results: Mutex::default() }))
    }

    fn get(&self, view: View<'_, S>) -> Arc<R> {
        let Shared { inputs, compute, results } = &*self.0;
        let stamp = view.stamp(inputs);
        if let Some((_, result)) = lock(results).iter().find(|(known, _)| *known == stamp) {
            return result.clone();
        }
        let result = Arc::new(compute(view));
        let mut results = lock(results);
        results.retain(|(known, _)| !known.same_source(&stamp));
        results.truncate(SOURCES - 1);
        results.insert(0, (stamp, result.clone()));
        result
    }
}

impl<S, R> Clone for Memo<S, R> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S, R> fmt::Debug for Memo<S, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memo").finish_non_exhaustive()
    }
}

/// The [`Selector`] kind of a memo.
#[doc(hidden)]
pub struct Memoised;

macro_rules! selector_for {
    ($memo:ty) => {
        impl<S, R> Selector<S, Memoised> for $memo {
            type Output = Arc<R>;
            type Value = R;

            fn inputs(&self) -> Inputs {
                self.0.inputs.clone()
            }

            fn select(&self, view: View<'_, S>) -> Arc<R> {
                self.get(view)
            }
        }
    };
}

selector_for!(Memo<S, R>);
selector_for!(&Memo<S, R>);

/// A [`Memo`] per argument, of which the most recently used are kept. Clones share the cache.
///
/// ```
/// # use slice_runtime::{Store, memo::MemoFamily, slice};
/// # struct Scores(Vec<u32>);
/// # #[slice] impl Scores {}
/// let above = MemoFamily::new(100, |limit: u32| {
///     move |scores: &Scores| scores.0.iter().filter(|&&score| score > limit).count()
/// });
/// let store = Store::new(Scores(vec![1, 5, 9]));
/// assert_eq!(*store.select(above.get(4)), 2);
/// ```
pub struct MemoFamily<S, A, R> {
    make: Arc<dyn Fn(A) -> Memo<S, R> + Send + Sync>,
    members: Arc<Mutex<LruCache<A, Memo<S, R>>>>,
}

impl<S, A: Clone + Eq + Hash, R> MemoFamily<S, A, R> {
    /// Keeps the memos of up to `capacity` arguments. `selector` gives the selector for one.
    ///
    /// # Panics
    ///
    /// If `capacity` is zero.
    pub fn new<F, Kind>(capacity: usize, selector: impl Fn(A) -> F + Send + Sync + 'static) -> Self
    where
        F: Selector<S, Kind, Output = R> + Send + Sync + 'static,
    {
        let capacity =
            NonZeroUsize::new(capacity).expect("a `MemoFamily` needs a capacity of at least 1");
        let members = Arc::new(Mutex::new(LruCache::sparse(capacity)));
        Self { make: Arc::new(move |argument| Memo::new(selector(argument))), members }
    }

    /// The selector for `argument`. It keeps working after the family has forgotten it.
    pub fn get(&self, argument: A) -> Memo<S, R> {
        if let Some(memo) = lock(&self.members).get(&argument) {
            return memo.clone();
        }
        let memo = (self.make)(argument.clone());
        lock(&self.members).put(argument, memo.clone());
        memo
    }
}

impl<S, A, R> Clone for MemoFamily<S, A, R> {
    fn clone(&self) -> Self {
        Self { make: self.make.clone(), members: self.members.clone() }
    }
}

impl<S, A, R> fmt::Debug for MemoFamily<S, A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemoFamily").finish_non_exhaustive()
    }
}
