//! Files the open runs of one thunk by their instance, so that an action which concerns one key of a
//! collection costs the same however many other keys have a run.

use crate::internal::{Link, PlaceKind, Route, Row, Version};
use crate::store::Mode;
use crate::wrapper::InstanceKey;
use core::any::Any;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// A node in a tree of runs. It stands for the root or for an instance that may be removed, and
/// holds the runs at or inside that instance.
pub(super) struct RunsIn<M: Mode> {
    /// The route of any run in this node. Its first `depth` links lead to this instance.
    route: Route<M>,
    depth: usize,
    /// The key of this node in its parent's [`Rows::filed`], once it has been filed there.
    row: Option<(u32, u64)>,
    /// The runs whose route passes no other removable instance after this one.
    runs: BTreeSet<u64>,
    /// The nodes of the next removable instances further in.
    inner: HashMap<InstanceKey, Self>,
    /// An index of `inner` by row. It exists only if the inner instances are the rows of one
    /// collection.
    rows: Option<Rows<M>>,
}

/// Finds the instances that a collection's log of changed rows refers to, so that only those need
/// to be checked for removal.
struct Rows<M: Mode> {
    /// The route of any run in the collection. `link` is the index of its link into the collection.
    route: Route<M>,
    link: usize,
    /// The collection's version at the last check. Every filed instance was present then.
    seen: Option<Version>,
    /// The instances by their key in the log. Two may share that key, so each also has a number.
    filed: BTreeMap<(u32, u64), InstanceKey>,
    /// The instances whose key in the log is not known yet. The next check looks at all of them.
    unfiled: HashSet<InstanceKey>,
    /// The last number that was given out for `filed`.
    count: u64,
}

/// Which rows of a collection a search goes into.
pub(super) enum Pick {
    All,
    One(InstanceKey),
    None,
}

fn descend<'a, M: Mode>(links: &[Link<M>], root: &'a dyn Any) -> Option<&'a dyn Any> {
    links.iter().try_fold(root, |outer, link| link.get(outer))
}

/// The row that the last of the `links` leads to.
fn row_at<'a, M: Mode>(links: &[Link<M>], root: &'a dyn Any) -> Option<Row<'a>> {
    let (last, outer) = links.split_last()?;
    last.row(descend(outer, root)?)
}

impl<M: Mode> RunsIn<M> {
    pub(super) fn new(route: &Route<M>, depth: usize) -> Self {
        let (runs, inner) = Default::default();
        Self { route: route.clone(), depth, row: None, runs, inner, rows: None }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.runs.is_empty() && self.inner.is_empty()
    }

    /// The index of the next link of `route` whose instance may be absent.
    fn next_link(route: &Route<M>, depth: usize) -> Option<usize> {
        (depth..route.links().len()).find(|&index| !route.links()[index].is_fixed)
    }

    /// Adds a run to this node or to one further in. The first `depth` links of `route` lead to
    /// this node's instance.
    pub(super) fn insert(&mut self, run: u64, route: &Route<M>, depth: usize) {
        let Some(index) = Self::next_link(route, depth) else {
            self.runs.insert(run);
            return;
        };
        let link = &route.links()[index];
        if link.kind != PlaceKind::Row {
            self.rows = None;
        } else if self.inner.is_empty() {
            let (seen, filed, unfiled, count) = Default::default();
            self.rows =
                Some(Rows { route: route.clone(), link: index, seen, filed, unfiled, count });
        }
        let inner = self.inner.entry(link.key()).or_insert_with(|| Self::new(route, index + 1));
        if let (Some(rows), None) = (&mut self.rows, inner.row) {
            rows.unfiled.insert(link.key());
        }
        inner.insert(run, route, index + 1);
    }

    pub(super) fn remove(&mut self, run: u64, route: &Route<M>, depth: usize) {
        let Some(index) = Self::next_link(route, depth) else {
            self.runs.remove(&run);
            return;
        };
        let key = route.links()[index].key();
        let Some(inner) = self.inner.get_mut(&key) else { return };
        inner.remove(run, route, index + 1);
        if inner.is_empty()
            && let Some(inner) = self.inner.remove(&key)
            && let Some(rows) = &mut self.rows
        {
            rows.unfiled.remove(&key);
            if let Some(row) = inner.row {
                rows.filed.remove(&row);
            }
        }
    }

    /// Adds the runs of this node and of those further in to `found`. At each collection, `pick`
    /// gets the links that lead into it, and chooses the rows to search.
    pub(super) fn search(&self, pick: &dyn Fn(&[Link<M>]) -> Pick, found: &mut BTreeSet<u64>) {
        found.extend(&self.runs);
        match self.rows.as_ref().map_or(Pick::All, |rows| pick(&rows.route.links()[..=rows.link])) {
            Pick::All => self.inner.values().for_each(|inner| inner.search(pick, found)),
            Pick::One(key) => {
                if let Some(inner) = self.inner.get(&key) {
                    inner.search(pick, found);
                }
            }
            Pick::None => {}
        }
    }

    /// Adds the runs whose instance is no longer in the state `root` to `gone`.
    pub(super) fn find_gone(&mut self, root: &dyn Any, gone: &mut BTreeSet<u64>) {
        let changed = self.rows.as_mut().and_then(|rows| rows.take_changed(root));
        for key in changed.unwrap_or_else(|| self.inner.keys().cloned().collect()) {
            let Some(inner) = self.inner.get_mut(&key) else { continue };
            let links = &inner.route.links()[..inner.depth];
            let is_there = descend(links, root).is_some();
            if let Some(rows) = &mut self.rows {
                let row = if is_there { row_at(links, root) } else { None };
                rows.refile(key, &mut inner.row, row);
            }
            if is_there {
                inner.find_gone(root, gone);
            } else {
                inner.search(&|_| Pick::All, gone);
            }
        }
    }
}

impl<M: Mode> Rows<M> {
    /// The keys of the instances that may have changed since the last call, if the log knows them.
    fn take_changed(&mut self, root: &dyn Any) -> Option<HashSet<InstanceKey>> {
        let log = row_at(&self.route.links()[..=self.link], root).map(|row| row.log);
        let seen = core::mem::replace(&mut self.seen, log.map(|log| log.version()));
        let mut keys = core::mem::take(&mut self.unfiled);
        for row in log?.since(seen?)? {
            keys.extend(self.filed.range((row, 0)..=(row, u64::MAX)).map(|(_, key)| key.clone()));
        }
        Some(keys)
    }

    fn refile(
        &mut self,
        key: InstanceKey,
        filed_at: &mut Option<(u32, u64)>,
        row: Option<Row<'_>>,
    ) {
        if let Some(old) = filed_at.take() {
            self.filed.remove(&old);
        }
        self.count += 1;
        match row {
            Some(row) => _ = self.filed.insert(*filed_at.insert((row.key, self.count)), key),
            None => _ = self.unfiled.insert(key),
        }
    }
}
