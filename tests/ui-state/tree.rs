//! A generated tree of components, which each binding draws in its own way, and seeded edits of it.
//!
//! Each node's selectors index the node, as a row's do. Where an app's would panic, they count a fault.

use fastrand::Rng;
use slice_query::{Client, Options, api, testing::Simulation};
use slice_runtime::{Store, combine, slice};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub const ROOT: u32 = 0;

#[derive(Clone, Default)]
struct Node {
    value: u32,
    children: Vec<u32>,
}

#[derive(Clone)]
pub struct Tree {
    nodes: BTreeMap<u32, Node>,
    /// No id is used twice.
    next_id: u32,
    faults: Arc<AtomicUsize>,
}

#[slice]
impl Tree {
    pub fn set(&mut self, id: u32, value: u32) {
        self.nodes.get_mut(&id).unwrap().value = value;
    }

    pub fn grow(&mut self, parent: u32, place: usize) {
        let children = &mut self.nodes.get_mut(&parent).unwrap().children;
        children.insert(place % (children.len() + 1), self.next_id);
        self.nodes.insert(self.next_id, Node::default());
        self.next_id += 1;
    }

    pub fn cut(&mut self, id: u32) {
        for node in self.nodes.values_mut() {
            node.children.retain(|&child| child != id);
        }
        let mut gone = vec![id];
        while let Some(id) = gone.pop() {
            gone.extend(self.nodes.remove(&id).unwrap().children);
        }
    }

    pub fn reverse(&mut self, id: u32) {
        self.nodes.get_mut(&id).unwrap().children.reverse();
    }
}

impl Tree {
    fn node(&self, id: u32) -> Node {
        self.nodes.get(&id).cloned().unwrap_or_else(|| {
            self.faults.fetch_add(1, SeqCst);
            Node::default()
        })
    }

    pub fn value(&self, id: u32) -> u32 {
        self.node(id).value
    }

    pub fn children(&self, id: u32) -> Vec<u32> {
        self.node(id).children
    }

    /// The value of a node's first child, whose id the component has selected before.
    pub fn first_value(&self, first: Option<u32>) -> Option<u32> {
        first.map(|id| self.value(id))
    }

    /// A copy whose faults nobody counts.
    pub fn excused(&self) -> Self {
        Self { faults: Arc::default(), ..self.clone() }
    }

    /// How often a selector has run for a node that is gone.
    pub fn faults(&self) -> usize {
        self.faults.load(SeqCst)
    }

    pub fn ids(&self) -> BTreeSet<u32> {
        self.nodes.keys().copied().collect()
    }

    /// The text of a node's component, with its children's.
    pub fn text(&self, id: u32) -> String {
        let (Node { value, children }, mut text) = (self.node(id), String::new());
        text += &label(id, value, self.first_value(children.first().copied()));
        text.extend(children.iter().map(|&child| self.text(child)));
        text
    }
}

pub fn label(id: u32, value: u32, first: Option<u32>) -> String {
    format!("{id}={value},{first:?};")
}

/// How a node's list gets its ids.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    Direct,
    ThroughMemo,
    ThroughComponents,
    /// An effect copies them into the component's own state.
    ThroughEffect,
    /// The list suspends for a moment whenever its ids change.
    Suspending,
}

impl Route {
    pub fn of(id: u32, seed: u64) -> Self {
        use Route::*;
        let routes = [Direct, ThroughMemo, ThroughComponents, ThroughEffect, Suspending];
        Rng::with_seed(seed << 32 | u64::from(id)).choice(routes).unwrap()
    }
}

pub struct Notes;

#[api]
impl Notes {
    #[query]
    pub async fn note(&self, node: u32) -> Result<u32, String> {
        Ok(node)
    }
}

/// Each node polls its note.
pub fn polled() -> Options {
    Options::default().poll(Duration::from_secs(20))
}

#[combine]
#[derive(Clone)]
pub struct Forest {
    pub tree: Tree,
    pub notes: NotesCache,
}

/// One seeded run.
#[derive(Clone)]
pub struct Trial {
    pub seed: u64,
    pub store: Store<Forest>,
    pub client: Client<Notes>,
    simulation: Simulation,
    /// The edits that [`Trial::interrupt`] has left to make.
    interruptions: Arc<Mutex<(usize, Rng)>>,
}

impl PartialEq for Trial {
    fn eq(&self, other: &Self) -> bool {
        self.store == other.store
    }
}

impl Trial {
    /// A tree of about `size` nodes.
    pub fn new(seed: u64, size: usize) -> Self {
        let nodes = BTreeMap::from([(ROOT, Node::default())]);
        let tree = Tree { nodes, next_id: 1, faults: Arc::default() };
        let (store, simulation) =
            (Store::new(Forest { tree, notes: NotesCache::default() }), Simulation::default());
        let client = Client::new(store.scope(), Notes, simulation.config());
        let interruptions = Arc::new(Mutex::new((0, Rng::with_seed(seed))));
        let trial = Self { seed, store, client, simulation, interruptions };
        let rng = &mut Rng::with_seed(!seed);
        for _ in 0..size {
            trial.store.dispatch(TreeAction::grow(trial.any_node(rng), rng.usize(..9)));
        }
        trial
    }

    pub fn any_node(&self, rng: &mut Rng) -> u32 {
        self.store.read(|forest| rng.choice(forest.tree.ids()).unwrap())
    }

    /// Dispatches one edit of any kind.
    pub fn edit(&self, rng: &mut Rng) {
        match rng.u8(..3) {
            0 => self.store.dispatch(TreeAction::grow(self.any_node(rng), rng.usize(..9))),
            _ => self.edit_without_growing(rng),
        }
    }

    pub fn edit_without_growing(&self, rng: &mut Rng) {
        let id = self.any_node(rng);
        self.store.dispatch(match rng.u8(..5) {
            0 | 1 if id != ROOT => TreeAction::cut(id),
            2 => TreeAction::reverse(id),
            _ => TreeAction::set(id, rng.u32(..100)),
        });
    }

    /// Lets [`interrupt`](Self::interrupt) make `count` edits.
    pub fn allow_interruptions(&self, count: usize) {
        self.interruptions.lock().unwrap().0 = count;
    }

    /// Now and then, has another thread make an edit at this very point of a render.
    pub fn interrupt(&self) {
        let (left, rng) = &mut *self.interruptions.lock().unwrap();
        if *left > 0 && rng.u8(..6) == 0 {
            *left -= 1;
            std::thread::scope(|threads| _ = threads.spawn(|| self.edit(rng)));
        }
    }

    pub fn text(&self) -> String {
        self.store.read(|forest| forest.tree.text(ROOT))
    }

    pub fn faults(&self) -> usize {
        self.store.read(|forest| forest.tree.faults())
    }

    pub fn ids(&self) -> BTreeSet<u32> {
        self.store.read(|forest| forest.tree.ids())
    }

    /// The nodes whose notes are still in the cache once the unused ones have had the time to go.
    pub fn subscribed(&self) -> BTreeSet<u32> {
        self.simulation.advance(Duration::from_secs(61));
        self.store.read(|forest| forest.notes.note.iter().map(|(id, _)| *id).collect())
    }
}
