//! Selectors that remember their result (feature `memo`).

use crate::Selector;
use crate::internal::{Row, RowSet};
use crate::selector::{Comparable, Inputs, Stamp, View};
use crate::sync::lock;
use core::hash::{Hash, Hasher};
use core::{fmt, num::NonZeroUsize};
use lru::LruCache;
use std::sync::{Arc, Mutex};
use std::{rc::Rc, vec::Vec};

/// How many stores, or instances of a slice, one memo serves before it forgets the oldest.
const SOURCES: usize = 8;

/// What a memo asks of its selector. The selector's type is erased behind one closure, which writes
/// its answer into the `Option`.
enum Question<'a, 'b, S, P> {
    Result(View<'a, S>, &'b mut Option<P>),
    Row(View<'a, S>, &'b mut Option<Row<'a>>),
}

/// What the clones of a memo share. `P` points to a result, and `C` answers a [`Question`].
struct Cache<P, C: ?Sized> {
    inputs: Inputs,
    /// The collection, if the selector reads one row of one and nothing else.
    rows: Option<RowSet>,
    /// One result for each store or instance that the memo was run on, the most recently computed
    /// first.
    results: Mutex<Vec<Known<P>>>,
    answer: C,
}

/// A remembered result, with the stamp of the inputs from which it was computed.
struct Known<P> {
    stamp: Stamp,
    /// If the selector reads one row of a collection, this is that row's stamp. The result then
    /// holds until that row changes, even if others do.
    row: Option<Stamp>,
    result: P,
}

impl<P: Clone, C: ?Sized> Cache<P, C> {
    fn row<'a, S>(&self, view: View<'a, S>) -> Option<Row<'a>>
    where
        C: Fn(Question<'_, '_, S, P>),
    {
        let mut row = None;
        if self.rows.is_some() {
            (self.answer)(Question::Row(view, &mut row));
        }
        row
    }

    /// Returns the remembered result if it still holds, and otherwise computes a new one. The cache
    /// is not locked while the selector runs.
    fn get<S>(&self, view: View<'_, S>) -> P
    where
        C: Fn(Question<'_, '_, S, P>),
    {
        let stamp = view.stamp(&self.inputs);
        if let Some(known) = lock(&self.results).iter().find(|known| known.stamp == stamp) {
            return known.result.clone();
        }
        let row = self.row(view);
        let still_holds = |known: &&Known<P>| {
            known.stamp.same_source(&stamp)
                && row.zip(known.row).is_some_and(|(row, earlier)| row.is_as_at(&earlier))
        };
        let mut result = lock(&self.results).iter().find(still_holds).map(|it| it.result.clone());
        if result.is_none() {
            (self.answer)(Question::Result(view, &mut result));
        }
        let result = result.expect("the selector has answered");
        let mut results = lock(&self.results);
        results.retain(|known| !known.stamp.same_source(&stamp));
        results.truncate(SOURCES - 1);
        results.insert(0, Known { stamp, row: row.map(|row| row.stamp()), result: result.clone() });
        result
    }
}

/// The [`Selector`] kind of a memo.
#[doc(hidden)]
pub struct Memoised;

/// Defines a memo and its family on the pointer `$Ptr`, for selectors that have the `$bounds`.
macro_rules! memo_types {
    ($(#[$memo_doc:meta])* $Memo:ident; $(#[$family_doc:meta])* $Family:ident; $Ptr:ident, $($bounds:tt)*) => {
        $(#[$memo_doc])*
        pub struct $Memo<S, R>($Ptr<Cache<$Ptr<R>, dyn Fn(Question<'_, '_, S, $Ptr<R>>) $($bounds)*>>);

        impl<S, R> $Memo<S, R> {
            /// Makes a memo that remembers the result of `selector`. Keep the memo, in a struct or
            /// a static, because a new one starts empty.
            ///
            /// The selector must read nothing but its arguments.
            ///
            /// ```
            #[doc = include_str!("memo_example.txt")]
            #[doc = concat!("let best = ", stringify!($Memo), "::new(|scores: &Scores| scores.0.iter().copied().max());")]
            /// let store = Store::new(Scores(vec![40, 90, 70]));
            /// assert_eq!(*store.select(&best), Some(90));
            /// ```
            pub fn new<F, Kind>(selector: F) -> Self
            where
                F: Selector<S, Kind, Output = R> $($bounds)*,
            {
                Self::map(selector, |output| output)
            }

            /// Makes a memo that remembers what `derive` computes from the output of `input`. The
            /// input may be a selector, another memo, or a tuple of selectors.
            ///
            /// ```
            #[doc = include_str!("memo_example.txt")]
            #[doc = concat!("let total = ", stringify!($Memo), "::new(|scores: &Scores| scores.0.iter().sum::<u32>());")]
            #[doc = concat!("let label = ", stringify!($Memo), r#"::map(total, |total| format!("{total} points"));"#)]
            /// let store = Store::new(Scores(vec![40, 90]));
            /// assert_eq!(*store.select(&label), "130 points");
            /// ```
            pub fn map<F, Kind>(input: F, derive: impl Fn(F::Output) -> R $($bounds)*) -> Self
            where
                F: Selector<S, Kind> $($bounds)*,
            {
                let (inputs, rows) = (input.inputs(), input.__row_set());
                let answer = move |question: Question<'_, '_, S, $Ptr<R>>| match question {
                    Question::Result(view, result) => *result = Some($Ptr::new(derive(input.select(view)))),
                    Question::Row(view, row) => *row = input.__row(view),
                };
                Self($Ptr::new(Cache { inputs, rows, results: Mutex::default(), answer }))
            }
        }

        selector_for!($Memo<S, R>, $Ptr);
        selector_for!(&$Memo<S, R>, $Ptr);

        impl<S, R> Clone for $Memo<S, R> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        /// A memo equals only its own clones.
        impl<S, R> PartialEq for $Memo<S, R> {
            fn eq(&self, other: &Self) -> bool {
                $Ptr::ptr_eq(&self.0, &other.0)
            }
        }

        impl<S, R> Eq for $Memo<S, R> {}

        impl<S, R> Hash for $Memo<S, R> {
            fn hash<H: Hasher>(&self, hasher: &mut H) {
                $Ptr::as_ptr(&self.0).addr().hash(hasher);
            }
        }

        impl<S, R> Comparable for $Memo<S, R> {
            fn is_same(&self, other: &Self) -> bool {
                self == other
            }
        }

        impl<S, R> fmt::Debug for $Memo<S, R> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($Memo)).finish_non_exhaustive()
            }
        }

        $(#[$family_doc])*
        pub struct $Family<S, A, R> {
            make: $Ptr<dyn Fn(A) -> $Memo<S, R> $($bounds)*>,
            members: $Ptr<Mutex<LruCache<A, $Memo<S, R>>>>,
        }

        impl<S, A: Clone + Eq + Hash, R> $Family<S, A, R> {
            /// Makes a family that keeps the memos of the `capacity` most recently used arguments.
            /// `selector` takes an argument, and returns the selector for it.
            ///
            /// ```
            #[doc = include_str!("memo_example.txt")]
            #[doc = concat!("let rank = ", stringify!($Family), "::new(100, |own: u32| {")]
            ///     move |scores: &Scores| 1 + scores.0.iter().filter(|&&score| score > own).count()
            /// });
            /// let store = Store::new(Scores(vec![40, 70, 90]));
            /// assert_eq!(*store.select(rank.get(70)), 2);
            /// ```
            ///
            /// # Panics
            ///
            /// If `capacity` is zero.
            pub fn new<F, Kind>(capacity: usize, selector: impl Fn(A) -> F $($bounds)*) -> Self
            where
                F: Selector<S, Kind, Output = R> $($bounds)*,
            {
                let capacity =
                    NonZeroUsize::new(capacity).expect("a `MemoFamily` needs a capacity of at least 1");
                let members = $Ptr::new(Mutex::new(LruCache::sparse(capacity)));
                Self { make: $Ptr::new(move |argument| $Memo::new(selector(argument))), members }
            }

            /// Returns the memo for `argument`, and makes it if the family has none. The memo keeps
            /// working after the family has forgotten it.
            ///
            /// ```
            #[doc = include_str!("memo_example.txt")]
            #[doc = concat!("let score_of = ", stringify!($Family), "::new(100, |player: usize| move |scores: &Scores| scores.0[player]);")]
            /// let store = Store::new(Scores(vec![40, 70]));
            /// assert_eq!(*store.select(score_of.get(1)), 70);
            /// assert_eq!(score_of.get(1), score_of.get(1)); // Both calls give one memo.
            /// ```
            pub fn get(&self, argument: A) -> $Memo<S, R> {
                if let Some(memo) = lock(&self.members).get(&argument) {
                    return memo.clone();
                }
                let memo = (self.make)(argument.clone());
                lock(&self.members).put(argument, memo.clone());
                memo
            }
        }

        impl<S, A, R> Clone for $Family<S, A, R> {
            fn clone(&self) -> Self {
                Self { make: self.make.clone(), members: self.members.clone() }
            }
        }

        /// A family equals only its own clones.
        impl<S, A, R> PartialEq for $Family<S, A, R> {
            fn eq(&self, other: &Self) -> bool {
                $Ptr::ptr_eq(&self.members, &other.members)
            }
        }

        impl<S, A, R> Eq for $Family<S, A, R> {}

        impl<S, A, R> fmt::Debug for $Family<S, A, R> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($Family)).finish_non_exhaustive()
            }
        }
    };
}

macro_rules! selector_for {
    ($memo:ty, $Ptr:ident) => {
        #[diagnostic::do_not_recommend]
        impl<S, R> Selector<S, Memoised> for $memo {
            type Output = $Ptr<R>;
            type Value = R;

            fn inputs(&self) -> Inputs {
                self.0.inputs.clone()
            }

            fn select(&self, view: View<'_, S>) -> $Ptr<R> {
                self.0.get(view)
            }

            fn __row_set(&self) -> Option<RowSet> {
                self.0.rows.clone()
            }

            fn __row<'a>(&self, view: View<'a, S>) -> Option<Row<'a>> {
                self.0.row(view)
            }
        }
    };
}

memo_types! {
    /// A selector on the state `S` that remembers its result. It recomputes only after an action
    /// has reached one of the slices that it reads. Use it for derived data that is costly, such as
    /// a filtered list.
    ///
    /// It yields an `Arc<R>`, so a remembered result is neither cloned nor compared. Clones of a
    /// memo share the cache.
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
    Memo;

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
    MemoFamily;

    Arc, + Send + Sync + 'static
}

memo_types! {
    /// A [`Memo`] for one thread, whose selector need not be `Send` or `Sync`. It yields an `Rc<R>`.
    ///
    /// ```
    /// # use slice_runtime::{LocalStore, memo::LocalMemo, slice};
    /// # use std::rc::Rc;
    /// # struct Scores(Vec<u32>);
    /// # #[slice] impl Scores {}
    /// let unit: Rc<str> = "points".into();
    /// let label = LocalMemo::new(move |scores: &Scores| format!("{} {unit}", scores.0[0]));
    /// let store = LocalStore::new(Scores(vec![40]));
    /// assert_eq!(*store.select(&label), "40 points");
    /// ```
    LocalMemo;

    /// A [`LocalMemo`] per argument, of which the most recently used are kept. Use it in place of a
    /// [`MemoFamily`] when the selector is not `Send` or `Sync`.
    ///
    /// ```
    /// # use slice_runtime::{LocalStore, memo::LocalMemoFamily, slice};
    /// # use std::rc::Rc;
    /// # struct Words(Vec<&'static str>);
    /// # #[slice] impl Words {}
    /// let matches = LocalMemoFamily::new(20, |prefix: Rc<str>| {
    ///     move |words: &Words| words.0.iter().filter(|word| word.starts_with(&*prefix)).count()
    /// });
    /// let store = LocalStore::new(Words(vec!["tea", "team", "milk"]));
    /// assert_eq!(*store.select(matches.get("te".into())), 2);
    /// ```
    LocalMemoFamily;

    Rc, + 'static
}
