//! Tracks the queries whose answers the server has yet to stream, so that the browser does not
//! fetch them.

use dioxus_core::{provide_root_context, try_consume_context};
use slice_query::{Query, QueryEndpoint};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::{Rc, Weak};

type Table<E> = Rc<RefCell<HashMap<Query<E>, Weak<Coming>>>>;

/// An answer that is on its way from the server, with the callbacks that wait for it.
///
/// The suspended hooks of that query each hold an `Rc` of it. Dioxus drops those hooks when their
/// part of the page arrives, so the drop of this value is the signal that the answer has come.
#[derive(Default)]
pub(super) struct Coming(RefCell<Vec<Box<dyn FnOnce()>>>);

impl Coming {
    pub(super) fn find<E: QueryEndpoint>(query: &Query<E>) -> Option<Rc<Self>> {
        try_consume_context::<Table<E>>()?.borrow().get(query)?.upgrade()
    }

    /// Notes that the server will send the answer to `query`, for as long as the result is kept.
    pub(super) fn expect<E: QueryEndpoint>(query: &Query<E>) -> Rc<Self> {
        Self::find(query).unwrap_or_else(|| {
            let table: Table<E> =
                try_consume_context().unwrap_or_else(|| provide_root_context(Rc::default()));
            let coming = Rc::default();
            table.borrow_mut().insert(query.clone(), Rc::downgrade(&coming));
            coming
        })
    }

    /// Calls `then` once the answer has come, or nothing waits for it any more.
    pub(super) fn then(&self, then: impl FnOnce() + 'static) {
        self.0.borrow_mut().push(Box::new(then));
    }
}

impl Drop for Coming {
    fn drop(&mut self) {
        for then in self.0.take() {
            then();
        }
    }
}
