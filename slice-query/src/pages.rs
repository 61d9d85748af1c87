//! The data of an infinite query, and how its pages are fetched.

use crate::erased::{Order, typed_option};
use crate::private::{Direction, Load};
use std::{collections::VecDeque, sync::Arc, sync::atomic::Ordering::SeqCst};

/// The data of a query with the option `first_page`: its pages of `T` in order, each with the `P` that
/// fetched it.
///
/// ```
#[doc = include_str!("client/pages_example.txt")]
/// history.next_page();
/// simulation.run();
/// assert_eq!(Vec::from_iter(history.state().data.unwrap().iter()), ["page 5", "page 6"]);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pages<P, T> {
    pages: VecDeque<(P, Arc<T>)>,
    // The parameters of the pages beyond each end. Each list has at most one item. They are not
    // `Option`s, because a `P` may itself be written as `null`.
    previous: Vec<P>,
    next: Vec<P>,
}

impl<P, T> Pages<P, T> {
    /// The pages that are loaded, from the first to the last.
    ///
    /// ```
    #[doc = include_str!("client/pages_example.txt")]
    /// assert_eq!(Vec::from_iter(history.state().data.unwrap().iter()), ["page 5"]);
    /// ```
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + ExactSizeIterator {
        self.pages.iter().map(|(_, page)| &**page)
    }

    /// The pages that are loaded, to change in an `update` or an optimistic edit.
    ///
    /// ```
    #[doc = include_str!("client/pages_example.txt")]
    /// client.update(ChatQuery::history(), |pages| pages.iter_mut().for_each(|page| page.push('!')));
    /// assert_eq!(Vec::from_iter(history.state().data.unwrap().iter()), ["page 5!"]);
    /// ```
    pub fn iter_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut T>
    where
        T: Clone,
    {
        self.pages.iter_mut().map(|(_, page)| Arc::make_mut(page))
    }

    /// The number or cursor that each loaded page was fetched with.
    ///
    /// ```
    #[doc = include_str!("client/pages_example.txt")]
    /// assert_eq!(Vec::from_iter(history.state().data.unwrap().params()), [&5]);
    /// ```
    pub fn params(&self) -> impl DoubleEndedIterator<Item = &P> + ExactSizeIterator {
        self.pages.iter().map(|(param, _)| param)
    }

    /// Whether there is a page after the last loaded one, as for a "more" button.
    ///
    /// ```
    #[doc = include_str!("client/pages_example.txt")]
    /// history.next_page();
    /// simulation.run();
    /// assert!(!history.state().data.unwrap().has_next());
    /// ```
    pub fn has_next(&self) -> bool {
        !self.next.is_empty()
    }

    /// Whether there is a page before the first loaded one.
    ///
    /// ```
    #[doc = include_str!("client/pages_example.txt")]
    /// assert!(history.state().data.unwrap().has_previous());
    /// ```
    pub fn has_previous(&self) -> bool {
        !self.previous.is_empty()
    }
}

/// The options of an infinite query.
#[allow(missing_docs, reason = "only generated code names it")]
pub struct Paging<P, T> {
    pub first: P,
    pub next: fn(&P, &T) -> Option<P>,
    pub previous: fn(&P, &T) -> Option<P>,
    pub max: usize,
}

impl<P: Clone + Send + Sync + 'static, T: Send + Sync + 'static> Paging<P, T> {
    /// Adds a page at one end, or fetches all the loaded pages again. A refetch goes one page at a time,
    /// since each page says where the next starts.
    pub async fn load<E, F: Future<Output = Result<T, E>>>(
        self,
        load: Load<Pages<P, T>>,
        fetch: impl Fn(P) -> F,
    ) -> Result<Pages<P, T>, E> {
        let Order { direction, held, progress } = load.0;
        let held = typed_option::<Pages<P, T>>(held);
        let (max, held) = (self.max.max(1), held.as_deref());
        let mut pages = held.map(|held| held.pages.clone()).unwrap_or_default();
        match (direction, held) {
            (Direction::Next, Some(held)) => {
                for param in &held.next {
                    pages.push_back((param.clone(), Arc::new(fetch(param.clone()).await?)));
                }
                pages.drain(..pages.len().saturating_sub(max));
            }
            (Direction::Previous, Some(held)) => {
                for param in &held.previous {
                    pages.push_front((param.clone(), Arc::new(fetch(param.clone()).await?)));
                }
                pages.truncate(max);
            }
            _ => {
                let count = pages.len().clamp(1, max);
                let mut next = Some(pages.drain(..).next().map_or(self.first, |(param, _)| param));
                while pages.len() < count
                    && let Some(param) = next
                {
                    let page = fetch(param.clone()).await?;
                    if let Some(progress) = &progress {
                        progress.store(true, SeqCst);
                    }
                    next = (self.next)(&param, &page);
                    pages.push_back((param, Arc::new(page)));
                }
            }
        }
        let beyond = |end: Option<&(P, Arc<T>)>, step: fn(&P, &T) -> Option<P>| {
            Vec::from_iter(end.and_then(|(param, page)| step(param, page)))
        };
        Ok(Pages {
            previous: beyond(pages.front(), self.previous),
            next: beyond(pages.back(), self.next),
            pages,
        })
    }
}
