//! A list whose clones share memory: a tree in which the digits of an index are the path.

use crate::sync::Arc;
use alloc::vec::Vec;

/// A branch has up to `1 << BITS` children.
const BITS: u32 = 5;

/// A leaf has up to `LEAF` items.
#[derive(Clone)]
pub struct CowVec<T, const LEAF: usize> {
    root: Chunk<T>,
    /// How many levels of branches there are.
    height: u32,
    len: usize,
}

/// A node of the tree. A write copies each node on its path that is shared with a clone.
#[derive(Clone)]
enum Chunk<T> {
    Leaf(Arc<[T]>),
    Branch(Arc<[Chunk<T>]>),
}

/// Which child of a branch at `height` leads to the leaf with this number.
fn digit(leaf: usize, height: u32) -> usize {
    (leaf >> (BITS * (height - 1))) & ((1 << BITS) - 1)
}

impl<T, const LEAF: usize> CowVec<T, LEAF> {
    pub(super) fn new() -> Self {
        Self { root: Chunk::Leaf(Arc::new([])), height: 0, len: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Returns the leaf that holds the item at `index`, and the item's index within that leaf.
    #[inline]
    pub(super) fn leaf(&self, index: usize) -> (&[T], usize) {
        let (mut node, mut height) = (&self.root, self.height);
        loop {
            match node {
                Chunk::Leaf(items) => return (items, index % LEAF),
                Chunk::Branch(children) => {
                    (node, height) = (&children[digit(index / LEAF, height)], height - 1)
                }
            }
        }
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> &T {
        let (leaf, index) = self.leaf(index);
        &leaf[index]
    }
}

impl<T: Clone, const LEAF: usize> CowVec<T, LEAF> {
    /// Makes a list of `items`, which must not be empty.
    pub(super) fn from_slice(items: &[T]) -> Self {
        let (mut level, mut height) =
            (Vec::from_iter(items.chunks(LEAF).map(|leaf| Chunk::Leaf(leaf.into()))), 0);
        while level.len() > 1 {
            level =
                level.chunks(1 << BITS).map(|children| Chunk::Branch(children.into())).collect();
            height += 1;
        }
        Self { root: level.remove(0), height, len: items.len() }
    }

    #[inline]
    pub(super) fn get_mut(&mut self, index: usize) -> &mut T {
        let (mut node, mut height) = (&mut self.root, self.height);
        loop {
            match node {
                Chunk::Leaf(items) => return &mut Arc::make_mut(items)[index % LEAF],
                Chunk::Branch(children) => {
                    (node, height) =
                        (&mut Arc::make_mut(children)[digit(index / LEAF, height)], height - 1)
                }
            }
        }
    }
}

impl<T: Clone + Default, const LEAF: usize> CowVec<T, LEAF> {
    /// Appends an item. A new leaf is made at its full size, with default items after the last one.
    pub(super) fn push(&mut self, value: T) {
        if self.len.is_multiple_of(LEAF) {
            let (number, leaf) =
                (self.len / LEAF, Chunk::Leaf((0..LEAF).map(|_| T::default()).collect()));
            if number == 1 << (BITS * self.height) {
                (self.root, self.height) =
                    (Chunk::Branch(Arc::new([self.root.clone()])), self.height + 1);
            }
            self.root.add_leaf(self.height, number, leaf);
        }
        *self.get_mut(self.len) = value;
        self.len += 1;
    }
}

impl<T: Clone> Chunk<T> {
    /// Adds `leaf` as the last leaf below this node, which is at `height`. `number` is the leaf's
    /// index among all the leaves.
    fn add_leaf(&mut self, height: u32, number: usize, leaf: Self) {
        match self {
            Self::Leaf(_) => *self = leaf,
            Self::Branch(children) if digit(number, height) < children.len() => {
                Arc::make_mut(children)[digit(number, height)].add_leaf(height - 1, number, leaf);
            }
            Self::Branch(children) => {
                let child = (1..height).fold(leaf, |child, _| Self::Branch(Arc::new([child])));
                *children = children.iter().cloned().chain([child]).collect();
            }
        }
    }
}
