//! What a thunk runs on: a store or a scope.

use super::open_runs::OpenRuns;
use crate::Slice;
use crate::internal::Engine;
use crate::store::{MaybeSend, Mode, ScopeHandle, StoreHandle};

/// A store or a scope, as a thunk needs it. A scope alone would not do: a `Store` whose state is
/// not `Sync` has no scopes, and still runs thunks.
pub trait Host: Clone + 'static {
    type Root: Slice;
    type Mode: Mode;

    fn engine(&self) -> Engine<'_, Self::Mode>;
    fn open_runs(&self) -> OpenRuns<Self::Mode>;
}

macro_rules! host {
    ($handle:ident) => {
        impl<S: Slice, M: Mode> Host for $handle<S, M>
        where
            OpenRuns<M>: MaybeSend<M>,
        {
            type Root = S;
            type Mode = M;

            fn engine(&self) -> Engine<'_, M> {
                self.engine()
            }

            fn open_runs(&self) -> OpenRuns<M> {
                self.attachment()
            }
        }
    };
}

host!(StoreHandle);
host!(ScopeHandle);
