//! What a client does about a failure, whichever endpoint it comes from.

use super::Config;
use crate::erased::{AnyError, AnyFailure, BoxFuture, typed_error};
use crate::{QueryError, Task};
use slice_runtime::store::{MaybeSend, Shared};
use std::fmt::{Debug, Display};
use std::{any::Any, pin::Pin, sync::Arc, time::Duration};

/// One run of the app's function that renews its credentials.
type Renewal = BoxFuture<Result<(), Arc<dyn AnyFailure>>>;

type Question<T> = Arc<dyn Fn(&dyn Any) -> T + Send + Sync>;
type Listener = Arc<dyn Fn(&'static str, AnyError) + Send + Sync>;

/// The app's functions, without the type of their error.
#[derive(Clone, Default)]
pub(crate) struct FailureRules {
    pub(crate) listener: Option<Listener>,
    pub(crate) renew: Option<Arc<dyn Fn() -> Renewal + Send + Sync>>,
    is_expired: Option<Question<bool>>,
    delay: Option<Question<Option<Duration>>>,
}

impl FailureRules {
    /// Whether `error` says that the credentials have to be renewed.
    pub(crate) fn is_expired(&self, error: &AnyError) -> bool {
        match (&self.is_expired, error.failure()) {
            (Some(is_expired), Some(failure)) => is_expired(failure),
            _ => false,
        }
    }

    /// How long the server has asked to be left alone.
    pub(crate) fn delay(&self, error: &AnyError) -> Option<Duration> {
        self.delay.as_ref()?(error.failure()?)
    }
}

impl Config {
    /// Calls `listener` for each query or mutation that has failed, with the name of its endpoint.
    /// Use it for a toast, a log or a logout. It runs after the last retry, once the cache shows the
    /// failure, and it may dispatch. A request that was cancelled or reset has not failed.
    ///
    /// The error of an endpoint whose error type is not `E` comes as [`QueryError::Message`].
    ///
    /// ```
    /// use slice_query::{Client, QueryError, api, testing::Simulation};
    /// # struct Shop;
    /// # #[api] impl Shop {
    /// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Err(format!("no item {item}")) }
    /// # }
    /// # let store = slice_runtime::Store::new(ShopCache::default());
    ///
    /// let (simulation, (log, lines)) = (Simulation::default(), std::sync::mpsc::channel());
    /// let config = simulation.config().on_failure(move |endpoint, error: &QueryError<String>| {
    ///     log.send(format!("{endpoint}: {error}")).unwrap();
    /// });
    /// let client = Client::new(store.scope(), Shop, config);
    /// client.prefetch(ShopQuery::price(7));
    /// simulation.run();
    /// assert_eq!(lines.try_recv().unwrap(), "price: no item 7");
    /// ```
    pub fn on_failure<E: Display + Debug + Send + Sync + 'static>(
        mut self,
        listener: impl Fn(&'static str, &QueryError<E>) + Send + Sync + 'static,
    ) -> Self {
        self.failures.listener = Some(Arc::new(move |endpoint, error| {
            let error = match error.failure() {
                Some(failure) if !(failure as &dyn Any).is::<E>() => {
                    QueryError::Message(failure.to_string().into())
                }
                _ => typed_error(error),
            };
            listener(endpoint, &error);
        }));
        self
    }

    /// Lets an error choose the pause before its retry, as a `Retry-After` header does. With `None`,
    /// the [`backoff`](Self::backoff) counts. `delay` is asked about the errors of the type `E`.
    ///
    /// It adds no retry of its own. If a query has none left, the entry is not polled, nor fetched
    /// for a focus or a reconnect, until that time is over. If an `offline` mutation has none left,
    /// the next in line waits for that time.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # let config = slice_query::testing::Simulation::default().config();
    /// struct HttpError { retry_after: Option<Duration> }
    ///
    /// let config = config.retries(3).retry_after(|error: &HttpError| error.retry_after);
    /// ```
    pub fn retry_after<E: 'static>(
        mut self,
        delay: impl Fn(&E) -> Option<Duration> + Send + Sync + 'static,
    ) -> Self {
        self.failures.delay = Some(Arc::new(move |failure| delay(failure.downcast_ref()?)));
        self
    }

    /// Renews the credentials when a request fails with an error of the type `E` that `is_expired`,
    /// such as a 401, and then sends the request once more.
    ///
    /// However many requests fail together, `renew` runs once, and new requests wait for it. It
    /// has to put the new token where the endpoints read it, which is usually a slice. If it fails,
    /// its error becomes that of each request that was refused. It times out after 30 seconds, or
    /// after a shorter [`timeout`](Self::timeout), and a reset of the cache drops it. It must not await
    /// a client that has this option, since that would wait for it in turn.
    ///
    /// `E` is the type that the endpoints return, and not a `QueryError`. Give a login's 401 another
    /// error than an expired token's, so that a wrong password renews nothing.
    ///
    /// ```
    /// use slice_query::{Client, api, testing::Simulation};
    /// use slice_runtime::{Scope, Store, combine, slice};
    ///
    /// #[derive(Default)]
    /// struct Session { token: String }
    ///
    /// #[slice]
    /// impl Session {
    ///     fn renewed(&mut self, token: String) { self.token = token }
    /// }
    ///
    /// struct Bank { session: Scope<Session> }
    ///
    /// #[api]
    /// impl Bank {
    ///     #[query]
    ///     async fn balance(&self) -> Result<u32, u16> {
    ///         let token = self.session.read(|session| session.token.clone());
    ///         if token == "fresh" { Ok(100) } else { Err(401) }
    ///     }
    /// }
    ///
    /// #[combine]
    /// #[derive(Default)]
    /// struct App { session: Session, bank: BankCache }
    ///
    /// let (store, simulation) = (Store::new(App::default()), Simulation::default());
    /// let session: Scope<Session> = store.scope();
    /// let config = simulation.config().reauthenticate(
    ///     |status: &u16| *status == 401,
    ///     move || {
    ///         let session = session.clone();
    ///         async move {
    ///             session.dispatch(SessionAction::renewed("fresh".into())); // From the server.
    ///             Ok(())
    ///         }
    ///     },
    /// );
    /// let client = Client::new(store.scope(), Bank { session: store.scope() }, config);
    /// let balance = client.subscribe(BankQuery::balance());
    /// simulation.run();
    /// assert_eq!(balance.state().data.as_deref(), Some(&100));
    /// ```
    pub fn reauthenticate<E, F>(
        mut self,
        is_expired: impl Fn(&E) -> bool + Send + Sync + 'static,
        renew: impl Fn() -> F + Send + Sync + 'static,
    ) -> Self
    where
        E: Display + Debug + Send + Sync + 'static,
        F: Future<Output = Result<(), E>>,
        Pin<Box<F>>: MaybeSend<Shared>,
    {
        self.failures.is_expired =
            Some(Arc::new(move |failure| failure.downcast_ref().is_some_and(&is_expired)));
        self.failures.renew = Some(Arc::new(move || {
            let run = Task::new(Box::pin(renew()));
            Box::pin(async {
                run.await.map_err(|error| -> Arc<dyn AnyFailure> { Arc::new(error) })
            })
        }));
        self
    }
}
