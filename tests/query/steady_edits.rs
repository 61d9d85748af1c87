//! A user who edits faster than a query answers still gets to see the server's data.

use crate::blog::SECOND;
use slice_query::{Client, Draft, Writer, api, testing::Simulation};
use slice_runtime::Store;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

type Ticks = BTreeSet<u32>;

#[derive(Clone, Default)]
struct Checklist {
    ticks: Arc<Mutex<Ticks>>,
    simulation: Simulation,
}

#[api(tag = u8)]
impl Checklist {
    /// Its reply is five seconds old when it arrives.
    #[query(provides = [0])]
    async fn ticks(&self) -> Result<Ticks, String> {
        let ticks = self.ticks.lock().unwrap().clone();
        self.simulation.sleep(5 * SECOND).await;
        Ok(ticks)
    }

    #[mutation(invalidates = [0], optimistic = show)]
    async fn tick(&self, row: u32, seconds: u32) -> Result<(), String> {
        self.simulation.sleep(seconds * SECOND).await;
        self.ticks.lock().unwrap().insert(row);
        Ok(())
    }

    #[mutation(writes = keep)]
    async fn tick_later(&self, row: u32) -> Result<u32, String> {
        self.ticks.lock().unwrap().insert(row);
        Ok(row)
    }
}

fn show(draft: &mut Draft<'_, Checklist>, row: &u32, _seconds: &u32) {
    draft.edit(ChecklistQuery::ticks(), |ticks| _ = ticks.insert(*row));
}

fn keep(cache: &mut Writer<'_, Checklist>, _row: &u32, row: &u32) {
    cache.update(ChecklistQuery::ticks(), |ticks| _ = ticks.insert(*row));
}

fn start() -> (Checklist, Client<Checklist>, Store<ChecklistCache>) {
    let (server, store) = (Checklist::default(), Store::default());
    let client = Client::new(store.scope(), server.clone(), server.simulation.config());
    (server, client, store)
}

#[test]
fn steady_optimistic_edits_show_on_top_of_the_servers_changes() {
    /// Three requests, one that was open already, and a second to spare.
    const LONGEST_WAIT: u32 = 21;

    for seed in 0..50 {
        let (rng, (server, client, _store)) = (&mut fastrand::Rng::with_seed(seed), start());
        let list = client.subscribe(ChecklistQuery::ticks());
        for second in 0..100 {
            // The user ticks the even rows, in calls that overlap, and someone else ticks the odd ones.
            if second % 2 == 0 {
                client.mutate(ChecklistMutation::tick(second, rng.u32(1..4)));
            } else {
                server.ticks.lock().unwrap().insert(second);
            }
            server.simulation.advance(SECOND);

            let Some(shown) = list.state().data else {
                assert!(second < LONGEST_WAIT, "seed {seed}: no data after {second} s");
                continue;
            };
            let is_due = |row: &u32| row.is_multiple_of(2) || row + LONGEST_WAIT <= second;
            let missing = (0..=second).filter(is_due).find(|row| !shown.contains(row));
            assert_eq!(missing, None, "seed {seed}, after {second} s");
        }
        server.simulation.advance(60 * SECOND);
        assert_eq!(list.state().data.as_deref(), Some(&*server.ticks.lock().unwrap()));
    }
}

#[test]
fn steady_updates_by_a_mutation_do_not_keep_an_entry_empty() {
    let (server, client, _store) = start();
    let list = client.subscribe(ChecklistQuery::ticks());
    for row in 0..16 {
        client.mutate(ChecklistMutation::tick_later(row));
        server.simulation.advance(SECOND);
    }
    assert!(list.state().data.is_some());
    server.simulation.advance(60 * SECOND);
    assert_eq!(list.state().data.as_deref(), Some(&*server.ticks.lock().unwrap()));
}
