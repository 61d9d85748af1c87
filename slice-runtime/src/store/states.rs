//! The typed state behind the engine's `AnyRoot`.

use super::backups::Backups;
use super::mode::Mode;
use super::root::{AnyRoot, Parcel};
use crate::erased::{downcast, downcast_mut};
use crate::tree::{context::Context, descent::with_layers, layers::Layers, reduce::reduce_in};
use crate::{Rejection, Slice};
use core::any::Any;

/// A store's state, and the other versions of it that the store keeps.
pub(super) struct States<S: Slice, M: Mode> {
    /// The state that readers see and reducers change.
    pub(super) shown: S,
    /// The real state, while the one shown is a preview.
    pub(super) present: Option<S>,
    /// The copies that the open transaction can go back to.
    pub(super) backups: Option<Backups<S, M>>,
}

impl<S: Slice, M: Mode> States<S, M> {
    pub(super) fn new(shown: S) -> Self {
        Self { shown, present: None, backups: None }
    }

    pub(super) fn of(root: &mut dyn AnyRoot) -> &mut Self {
        downcast_mut(root)
    }
}

impl<S: Slice, M: Mode> AnyRoot for States<S, M> {
    #[inline]
    fn state(&self) -> &dyn Any {
        &self.shown
    }

    #[inline]
    fn reduce(&mut self, parcel: &mut dyn Any, cx: Context<'_>) -> Result<(), Rejection> {
        reduce_in(&mut self.shown, Parcel::open(parcel), cx)
    }

    fn layers(&self, parcel: &dyn Any, visit: &mut dyn FnMut(&Layers<'_>)) {
        with_layers::<S>(downcast::<Parcel<S::Action>>(parcel).action(), visit);
    }

    #[cfg(feature = "effects")]
    fn group_endings(
        &self,
        run: &crate::tree::groups::RunGroups,
        found: &mut dyn FnMut(alloc::boxed::Box<dyn Any>),
    ) {
        let state = self.present.as_ref().unwrap_or(&self.shown);
        crate::tree::groups::group_endings(state, run, &mut |action| {
            found(alloc::boxed::Box::new(Parcel::new(action)));
        });
    }

    fn back_up(&mut self, parcel: Option<&dyn Any>, again: bool) -> usize {
        match &mut self.backups {
            Some(backups) => (backups.add)(backups, &self.shown, parcel, again),
            None => 0,
        }
    }
}
