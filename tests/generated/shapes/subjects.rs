//! The slices that the generated trees are made of, and what the test needs of each.

use crate::reference::{Node, Op, Path};
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use slice_runtime::keyed::{Keyed, KeyedAction};
use slice_runtime::lazy::{Lazy, LazyAction};
use slice_runtime::undo::{Replay, UndoAction, Undoable};
use slice_runtime::{Field, OptionAction, Scope, Slice, slice, some};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Price(i64);

#[slice(serde)]
impl Price {
    fn set(&mut self, price: impl Into<i64>) {
        self.0 = price.into();
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Cart(i64);

#[slice(serde)]
impl Cart {
    fn add(&mut self, #[slice(read)] price: &Price, counts: impl IntoIterator<Item = i64>) {
        self.0 += counts.into_iter().sum::<i64>() * price.0;
    }

    fn add_if_priced(&mut self, #[slice(read)] price: Option<&Price>) {
        self.0 += price.map_or(-1, |price| price.0);
    }

    #[on(PriceAction::Set { .. })]
    fn reprice(&mut self, #[slice(read)] price: &Price) {
        self.0 += 100 * price.0;
    }
}

/// The last value that the watcher of each price and cart has had.
pub type Seen = Arc<Mutex<BTreeMap<Path, i64>>>;

pub trait Subject: Slice<Action: Clone + Send + Sync> + Clone + Default + Send + Sync {
    /// The state as the reference has it, without any history.
    fn node(&self) -> Node;

    /// A random action, and the same for the reference, at the `path` that this adds to.
    fn command(rng: &mut Rng, path: &mut Path) -> (Op, Self::Action);

    /// Watches each price and cart that may ever be in this slice, which is at `path`.
    fn watch(scope: Scope<Self>, path: &Path, seen: &Seen);
}

pub fn inside<S: Subject, A>(
    rng: &mut Rng,
    path: &mut Path,
    step: usize,
    wrap: impl FnOnce(S::Action) -> A,
) -> (Op, A) {
    path.push(step);
    let (op, action) = S::command(rng, path);
    (op, wrap(action))
}

pub fn watch_at<S: Subject>(scope: Scope<S>, path: &Path, step: usize, seen: &Seen) {
    S::watch(scope, &[path, &[step][..]].concat(), seen);
}

fn watch_leaf<S: Subject>(scope: Scope<S>, value: fn(&S) -> i64, path: &Path, seen: &Seen) {
    seen.lock().unwrap().extend(scope.try_read(value).map(|first| (path.clone(), first)));
    let (path, seen) = (path.clone(), seen.clone());
    scope.watch(value, move |value| _ = seen.lock().unwrap().insert(path.clone(), *value)).detach();
}

fn optional(slice: Option<&impl Subject>) -> Node {
    Node::Choice(slice.map(|slice| (0, Box::new(slice.node()))))
}

impl Subject for Price {
    fn node(&self) -> Node {
        Node::Price(self.0)
    }

    fn command(rng: &mut Rng, _: &mut Path) -> (Op, PriceAction) {
        let price = rng.u8(1..50);
        (Op::Set(price.into()), PriceAction::set(price))
    }

    fn watch(scope: Scope<Self>, path: &Path, seen: &Seen) {
        watch_leaf(scope, |price| price.0, path, seen);
    }
}

impl Subject for Cart {
    fn node(&self) -> Node {
        Node::Cart(self.0)
    }

    fn command(rng: &mut Rng, _: &mut Path) -> (Op, CartAction) {
        match rng.i64(0..3) {
            0 => (Op::AddIfPriced, CartAction::add_if_priced()),
            count => (Op::Add(count + 1), CartAction::add([count, 1])),
        }
    }

    fn watch(scope: Scope<Self>, path: &Path, seen: &Seen) {
        watch_leaf(scope, |cart| cart.0, path, seen);
    }
}

impl<S: Subject> Subject for Option<S> {
    fn node(&self) -> Node {
        optional(self.as_ref())
    }

    fn command(rng: &mut Rng, path: &mut Path) -> (Op, Self::Action) {
        inside::<S, _>(rng, path, 0, OptionAction)
    }

    fn watch(scope: Scope<Self>, path: &Path, seen: &Seen) {
        watch_at(scope.scope_at(some::<S>()), path, 0, seen);
    }
}

impl<S: Subject> Subject for Lazy<S> {
    fn node(&self) -> Node {
        optional(self.get())
    }

    fn command(rng: &mut Rng, path: &mut Path) -> (Op, Self::Action) {
        match rng.u8(..10) {
            0 => (Op::Become(Node::Choice(None)), LazyAction::Eject),
            1..4 => (Op::Inject(S::default().node()), LazyAction::Inject),
            _ => inside::<S, _>(rng, path, 0, LazyAction::Inner),
        }
    }

    fn watch(scope: Scope<Self>, path: &Path, seen: &Seen) {
        watch_at(scope.scope_at(Self::place()), path, 0, seen);
    }
}

impl<S: Subject> Subject for Keyed<u8, S> {
    fn node(&self) -> Node {
        Node::Keyed(self.iter().map(|(key, slice)| (usize::from(*key), slice.node())).collect())
    }

    fn command(rng: &mut Rng, path: &mut Path) -> (Op, Self::Action) {
        let key = rng.u8(..2);
        match rng.u8(..10) {
            0 => (Op::Remove(key.into()), KeyedAction::Remove(key)),
            1..4 => (Op::Insert(key.into(), S::default().node()), KeyedAction::Insert(key)),
            _ => inside::<S, _>(rng, path, key.into(), |action| KeyedAction::To(key, action)),
        }
    }

    fn watch(scope: Scope<Self>, path: &Path, seen: &Seen) {
        for key in 0..2 {
            watch_at(scope.scope_at(Self::at(key)), path, key.into(), seen);
        }
    }
}

impl<S: Subject> Subject for Undoable<S, Replay> {
    fn node(&self) -> Node {
        Node::Undo(Box::new(self.present().node()), Vec::new())
    }

    fn command(rng: &mut Rng, path: &mut Path) -> (Op, Self::Action) {
        match rng.u8(..4) {
            0 => (Op::Undo, UndoAction::Undo),
            _ => inside::<S, _>(rng, path, 0, UndoAction::Inner),
        }
    }

    fn watch(scope: Scope<Self>, path: &Path, seen: &Seen) {
        watch_at(scope.scope_at(Field::<Self, S>::inner()), path, 0, seen);
    }
}
