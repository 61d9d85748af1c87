use crate::support::*;
use futures::channel::oneshot;
use futures::{FutureExt, StreamExt};
use slice_runtime::effects::{Status, ThunkError};
use slice_runtime::{combine, keyed::Keyed, slice, undo::Undoable};

macro_rules! tests {
    ($module:ident, $Store:ident, $Context:ident) => {
        mod $module {
            use super::*;
            use slice_runtime::{effects::$Context, $Store as Store};

            #[derive(Clone, Default)]
            struct Page {
                body: Status<String, String>,
                visits: u8,
            }

            #[slice]
            impl Page {
                #[slice(thunk, concurrency = "latest")]
                async fn load(
                    this: $Context<Self>,
                    session: $Context<Session>,
                    #[slice(dependency)] reply: oneshot::Receiver<()>,
                ) -> Result<String, String> {
                    this.dispatch(PageAction::visited());
                    reply.await.map_err(|error| error.to_string())?;
                    Ok(session.read(|session| session.user.clone()))
                }

                fn visited(&mut self) {
                    self.visits += 1;
                }

                #[on(thunk = PageAction::load)]
                fn track(&mut self, status: Status<String, String>) {
                    self.body = status;
                }
            }

            type Pages = Keyed<u8, Page>;

            #[combine]
            #[derive(Default)]
            struct Browser {
                session: Undoable<Session>,
                pages: Pages,
            }

            #[test]
            fn a_run_from_a_scope_replaces_the_stores_run_on_the_same_instance() {
                let store = Store::new(Browser::default());
                store.dispatch(SessionAction::logged_in("guest"));
                store.dispatch_all([1, 2].map(|key| Pages::at(key).insert()));
                let [(_first, a), (_other, b), (send, c)] = [(); 3].map(|()| oneshot::channel());
                let page = store.scope_at(Pages::at(1));
                let mut visits = page.stream(|page: &Page| page.visits);

                let mut first = store.run(PageAction::load(a).at(Pages::at(1)));
                let mut other = store.scope::<Pages, _>().run(PageAction::load(b).at(Pages::at(2)));
                let mut second = page.run(PageAction::load(c));
                assert_eq!(
                    ((&mut first).now_or_never(), (&mut other).now_or_never()),
                    (None, None)
                );
                assert_eq!((&mut second).now_or_never(), None);
                send.send(()).unwrap();

                assert_eq!(first.now_or_never(), Some(Err(ThunkError::Aborted)));
                assert_eq!(second.now_or_never(), Some(Ok("guest".into())));
                assert_eq!(other.now_or_never(), None);
                assert_eq!(page.read(|page| page.body.clone()), Status::Ready("guest".into()));
                assert_eq!(visits.next().now_or_never(), Some(Some(2)));
            }

            #[test]
            fn a_run_on_an_absent_slice_is_skipped() {
                let page = Store::new(Browser::default()).scope_at(Pages::at(1));
                let run = page.run(PageAction::load(oneshot::channel().1));
                assert_eq!(run.now_or_never(), Some(Err(ThunkError::Skipped)));
            }

            #[test]
            fn a_context_that_the_store_cannot_give_is_named() {
                let page = Store::new(Page::default()).scope::<Page, _>();
                let error =
                    page.run(PageAction::load(oneshot::channel().1)).now_or_never().unwrap();
                assert_contains(
                    error.unwrap_err(),
                    "Session`, which its store does not have exactly once",
                );
            }
        }
    };
}

tests!(shared, Store, ThunkContext);
tests!(local, LocalStore, LocalThunkContext);

#[test]
fn a_store_whose_state_is_not_sync_runs_thunks() {
    #[derive(Default)]
    struct Gauge(std::cell::Cell<u8>);

    #[slice]
    impl Gauge {
        #[slice(thunk)]
        async fn poll() -> Result<u8, String> {
            Ok(3)
        }

        #[on(GaugeAction::PollFulfilled { value, .. })]
        fn show(&mut self, value: &u8) {
            self.0.set(*value);
        }
    }

    let store = slice_runtime::Store::new(Gauge::default());
    assert_eq!(store.run(GaugeAction::poll()).now_or_never(), Some(Ok(3)));
    assert_eq!(store.read(|gauge| gauge.0.get()), 3);
}
