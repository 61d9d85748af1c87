//! What a dispatch hands down the tree, and the record in which slices note that they changed.

#[cfg(any(feature = "effects", feature = "keyed", feature = "undo"))]
use super::groups::RunGroups;
use super::layers::Layers;
use super::lend::{Lender, Unread};
use alloc::{boxed::Box, vec, vec::Vec};

/// All that a reducer or a reaction gets from the dispatch, beside its action.
pub struct Context<'a> {
    /// Where changes are noted, or `None` if nothing has to hear of them.
    touched: Option<&'a mut Touched>,
    /// The first slot of the slice that has this context.
    slot: usize,
    /// The whole action, while the reactions run.
    pub(crate) layers: Option<&'a Layers<'a>>,
    /// The slices around this one. They are lent only on the way to a method with a `read`
    /// parameter.
    pub lender: Option<&'a Lender<'a>>,
    /// Whether the action is known to pass through no wrapper and to have no reaction. It is always
    /// false on a store's tracked route.
    pub is_alone: bool,
}

impl<'a> Context<'a> {
    /// A context that notes no changes, for a dispatch that nothing has to hear of.
    #[inline]
    pub(crate) fn untracked() -> Self {
        Self { touched: None, slot: 0, layers: None, lender: None, is_alone: false }
    }

    /// An untracked context for an action that has a [lone slot](super::descent::lone_slot).
    #[inline]
    pub(crate) fn alone() -> Self {
        Self { is_alone: true, ..Self::untracked() }
    }

    #[inline]
    pub(crate) fn new(touched: &'a mut Touched) -> Self {
        Self { touched: Some(touched), ..Self::untracked() }
    }

    /// The context of a child whose first slot is `offset` further on.
    #[inline]
    pub fn at(&mut self, offset: usize) -> Context<'_> {
        Context { touched: self.touched.as_deref_mut(), slot: self.slot + offset, ..*self }
    }

    /// The context of this slice, in which its methods can read the slices of `lender`.
    #[inline]
    pub(crate) fn among<'b>(&'b mut self, lender: Option<&'b Lender<'b>>) -> Context<'b> {
        Context { lender, ..self.at(0) }
    }

    /// Notes a reaction that could not run for lack of a slice to read, so that the store can tell
    /// its error handler.
    #[cold]
    pub fn skip(&mut self, unread: Unread) {
        if let Some(touched) = &mut self.touched
            && !touched.skipped.contains(&unread)
        {
            touched.skipped.push(unread);
        }
    }

    /// The context in which this slice reacts to the action that has these `layers`.
    #[inline]
    pub(crate) fn reacting<'b>(&'b mut self, layers: &'b Layers<'b>) -> Context<'b> {
        Context { layers: Some(layers), ..self.at(0) }
    }

    /// Notes a change to the first `count` slots of this slice.
    #[inline]
    pub fn touch(&mut self, count: usize) {
        if let Some(touched) = &mut self.touched {
            touched.mark(self.slot, count);
        }
    }

    #[inline]
    pub(crate) fn into_marker(self) -> Marker<'a> {
        Marker { touched: self.touched, slot: self.slot }
    }

    /// Returns the action as an `A`, for a reaction's pattern. `own` is the action if it was sent
    /// to this very instance. A pattern over the slice's own action type sees only `own`, so a
    /// slice does not react to the actions of another instance of its type.
    #[inline]
    pub fn action<A: 'static, Own: 'static>(&self, own: Option<&'a Own>) -> Option<&'a A> {
        self.layers?.get(own)
    }
}

/// The part of a context that marks slots as touched, which is all that a wrapper's `Forward`
/// needs. It holds no action, so it is `Send` and `Sync`.
pub(crate) struct Marker<'a> {
    touched: Option<&'a mut Touched>,
    slot: usize,
}

impl Marker<'_> {
    #[inline]
    pub(crate) fn at(&mut self, offset: usize) -> Context<'_> {
        let slot = self.slot + offset;
        Context { touched: self.touched.as_deref_mut(), slot, ..Context::untracked() }
    }

    /// The run of a thunk or a listener whose context has sent the action, if one has.
    #[cfg(any(feature = "keyed", feature = "undo"))]
    pub(crate) fn sender(&mut self) -> Option<&mut RunGroups> {
        self.touched.as_mut()?.sender.as_mut()
    }
}

/// A store's record of touched slots.
pub(crate) struct Touched {
    /// Per slot, the value of `clock` when it was last touched.
    times: Box<[u64]>,
    /// Goes up each time that slots are marked.
    clock: u64,
    /// The value of `clock` when `recent` was last cleared.
    cleared: u64,
    /// The slots whose time is after `cleared`, each once.
    recent: Vec<usize>,
    /// Whether a slice with others inside was touched as a whole, which may have removed some.
    pub(crate) rebuilt: bool,
    /// The reactions that could not run for lack of a slice to read. They wait here until the error
    /// handler is told of them.
    pub(crate) skipped: Vec<Unread>,
    /// The run of a thunk or a listener that is dispatching, if there is one.
    #[cfg(any(feature = "effects", feature = "keyed", feature = "undo"))]
    pub(crate) sender: Option<RunGroups>,
}

impl Touched {
    pub(crate) fn new(slots: usize) -> Self {
        Self {
            times: vec![0; slots].into(),
            clock: 0,
            cleared: 0,
            rebuilt: false,
            skipped: Vec::new(),
            #[cfg(any(feature = "effects", feature = "keyed", feature = "undo"))]
            sender: None,
            recent: Vec::with_capacity(slots),
        }
    }

    /// Notes a change to `count` slots in a row, starting at `first`.
    #[inline]
    pub(crate) fn mark(&mut self, first: usize, count: usize) {
        self.clock += 1;
        if count > 1 {
            self.rebuilt = true;
        }
        for slot in (0..count).map(|index| first + index) {
            if core::mem::replace(&mut self.times[slot], self.clock) <= self.cleared {
                self.recent.push(slot);
            }
        }
    }

    /// Gives the recent slots a new time, so that no stamp taken of them is still current.
    pub(crate) fn expire_stamps(&mut self) {
        self.clock += 1;
        for &slot in &self.recent {
            self.times[slot] = self.clock;
        }
    }

    #[inline]
    pub(crate) fn clock(&self) -> u64 {
        self.clock
    }

    #[inline]
    pub(crate) fn time(&self, slot: usize) -> u64 {
        self.times[slot]
    }

    /// The slots touched since the last [`Self::clear`], each once.
    #[inline]
    pub(crate) fn recent(&self) -> &[usize] {
        &self.recent
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.cleared = self.clock;
        self.recent.clear();
    }
}
