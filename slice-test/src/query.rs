//! Runs a query client on a test's executor and clock.

use crate::executor::Job;
use crate::{lock, store::TestStore};
use slice_query::{Config, Task};
use slice_runtime::{Slice, store::Mode};

impl<S: Slice, M: Mode, const STRICT: bool> TestStore<S, M, STRICT> {
    /// Returns a `Config` that runs a query client on the test's executor and clock (feature
    /// `query`). Give it to `Client::new` to test requests, retries and polls without waiting. Only
    /// a request counts as a running task. A strict test skips the cache's own actions, and a
    /// [lenient](TestStore::lenient) one may receive them.
    ///
    /// ```
    /// use slice_query::{Client, api};
    /// use slice_test::TestStore;
    ///
    /// struct Shop;
    ///
    /// #[api]
    /// impl Shop {
    ///     #[query]
    ///     async fn price(&self, item: u32) -> Result<u32, String> { Ok(item * 10) }
    /// }
    ///
    /// let mut test = TestStore::new(ShopCache::default());
    /// let client = Client::new(test.store().scope(), Shop, test.query_config());
    /// assert_eq!(*test.block_on(client.get(ShopQuery::price(7))).unwrap(), 70);
    /// ```
    pub fn query_config(&self) -> Config {
        let (add, clock) = (self.0.executor.spawner(), self.timer());
        let spawn = move |task: Task| {
            let name =
                task.request().map(|endpoint| format!("a request to the endpoint `{endpoint}`"));
            add(Job { name, future: Box::pin(task) });
        };
        let known = lock(&self.0.record).cache_actions.clone();
        Config::new(spawn, self.timer(), move || clock.elapsed())
            .inspect_actions(move |action_type| _ = lock(&known).insert(action_type.to_string()))
    }
}
