//! The state as the store's engine sees it, which is without its type.

use crate::Rejection;
use crate::erased::downcast_mut;
use crate::tree::{context::Context, layers::Layers};
use core::any::Any;

/// What the state's lock guards. The root comes last, so that its type can be coerced away.
pub struct WithRoot<H, R: ?Sized> {
    pub(super) records: H,
    pub(super) root: R,
}

impl<H, R: ?Sized> WithRoot<H, R> {
    /// Borrows both fields at once, which a lock's guard cannot do by itself.
    pub(super) fn split(&mut self) -> (&mut H, &mut R) {
        (&mut self.records, &mut self.root)
    }
}

/// All that the engine needs of the state's type. An action comes as a [`Parcel`].
pub trait AnyRoot: Any {
    /// The state that readers see, which may be a preview.
    fn state(&self) -> &dyn Any;

    /// Runs the reducer and the reactions.
    fn reduce(&mut self, parcel: &mut dyn Any, cx: Context<'_>) -> Result<(), Rejection>;

    /// Calls `visit` with the layers of the action in `parcel`.
    fn layers(&self, parcel: &dyn Any, visit: &mut dyn FnMut(&Layers<'_>));

    /// Gives `found` the parcel of an action for each undo group that `run` has open.
    #[cfg(feature = "effects")]
    fn group_endings(
        &self,
        run: &crate::tree::groups::RunGroups,
        found: &mut dyn FnMut(alloc::boxed::Box<dyn Any>),
    );

    /// Has the open transaction copy what the action in `parcel` may change, or the whole state if
    /// there is no action. With `again`, it copies a slice even if it has an earlier copy of it.
    /// Returns how many copies the transaction has afterwards.
    fn back_up(&mut self, parcel: Option<&dyn Any>, again: bool) -> usize;
}

/// Carries an action through the engine. It stays on the stack of whoever dispatches.
pub(crate) struct Parcel<A> {
    action: Option<A>,
    /// A clone of the action for the commit observers, since the reducer consumes the original.
    pub(super) copy: Option<A>,
}

impl<A: 'static> Parcel<A> {
    #[inline]
    pub(crate) fn new(action: A) -> Self {
        Self { action: Some(action), copy: None }
    }

    pub(super) fn action(&self) -> &A {
        self.action.as_ref().expect("a parcel is opened once")
    }

    /// Takes the action out of `parcel`, which has to be a `Parcel<A>` that is not yet opened.
    #[inline]
    pub(super) fn open(parcel: &mut dyn Any) -> A {
        downcast_mut::<Self>(parcel).action.take().expect("a parcel is opened once")
    }
}
