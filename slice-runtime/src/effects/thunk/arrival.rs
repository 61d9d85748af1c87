//! Sends one of a run's actions, and finds out whether it has reached the state.
//!
//! The result of the dispatch does not tell. An observer can panic after the reducer has run, and
//! middleware can panic or refuse the action either before or after the reducer.

use super::ledger::Open;
use crate::AnyThunk;
use crate::internal::{Engine, Panics};
use crate::store::Mode;
use core::any::Any;
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::Arc;

/// Dispatches the action in `parcel`, and returns whether it counts as sent: it has reached the
/// state, or middleware has taken it without an error. It also marks the run as open as soon as its
/// `pending` gets to the reducer.
pub(super) fn send<M: Mode>(
    engine: &Engine<'_, M>,
    run: &Open<M>,
    parcel: &mut dyn Any,
    panics: &mut Panics,
) -> bool {
    let (abort, id) = (run.abort.clone(), run.request_id.clone());
    let has_arrived = Arc::new(AtomicBool::new(false));
    let flag = has_arrived.clone();
    let _follower = engine.follow_actions(
        M::admit(()),
        move |_, _, action| {
            let stage = action.get::<AnyThunk>().filter(|stage| *stage.request_id() == id)?;
            abort.set_open(!stage.is_end());
            Some(())
        },
        move |_, engine, ()| {
            flag.store(true, SeqCst);
            let flag = flag.clone();
            // Middleware may have put the action in a transaction of its own.
            let decide =
                engine.work(M::admit(()), move |_, _, is_kept| flag.store(is_kept, SeqCst));
            engine.after_transaction(decide);
        },
    );
    let is_accepted = panics.catch(|| engine.at(&run.route).send_or_report(parcel));
    is_accepted == Some(true) || has_arrived.load(SeqCst)
}
