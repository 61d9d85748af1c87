//! The cost of the query cache's optimistic edits.

use slice_query::{Client, Draft, api, testing::Simulation};
use slice_runtime::Store;
use std::{cell::Cell, time::Duration};

thread_local!(static EDITS: Cell<u32> = const { Cell::new(0) });

struct Mail(Simulation);

#[api]
impl Mail {
    #[query]
    async fn is_read(&self, _id: u32) -> Result<bool, String> {
        Ok(false)
    }

    #[mutation(optimistic = mark_all)]
    async fn read_all(&self, seconds: u64) -> Result<(), String> {
        self.0.sleep(Duration::from_secs(seconds)).await;
        Ok(())
    }
}

fn mark_all(draft: &mut Draft<'_, Mail>, _seconds: &u64) {
    for id in Vec::from_iter(draft.cache().is_read.iter().map(|(id, _)| *id)) {
        EDITS.set(EDITS.get() + 1);
        draft.edit(MailQuery::is_read(id), |is_read| *is_read = true);
    }
}

#[test]
fn overlapping_edits_of_every_entry_visit_each_a_fixed_number_of_times() {
    let [small, large] = [50, 500].map(|entries| {
        let (store, simulation) = (Store::new(MailCache::default()), Simulation::default());
        let client = Client::new(store.scope(), Mail(simulation.clone()), simulation.config());
        for id in 0..entries {
            client.write(MailQuery::is_read(id), false);
        }
        client.mutate(MailMutation::read_all(1));
        client.mutate(MailMutation::read_all(2));
        simulation.advance(Duration::from_secs(3));
        EDITS.take()
    });
    assert!(small > 0);
    assert_eq!(large, 10 * small);
}
