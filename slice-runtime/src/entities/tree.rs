//! A sorted set that can find an item by its position: a B-tree whose nodes count their items.

use super::memory::Pointers;
use alloc::{vec, vec::Vec};
use core::{mem, slice};

/// The most items or children in a node.
const WIDTH: usize = 64;

pub struct Tree<T, P: Pointers> {
    root: P::To<Node<T, P>>,
    len: usize,
}

pub enum Node<T, P: Pointers> {
    Leaf(Vec<T>),
    Branch(Vec<Subtree<T, P>>),
}

/// One child of a branch.
pub struct Subtree<T, P: Pointers> {
    /// A separator. No item in this subtree is less than it, and every item in the subtree before
    /// is less.
    least: T,
    tree: Tree<T, P>,
}

impl<T: Ord + Clone, P: Pointers> Tree<T, P> {
    pub(super) fn new() -> Self {
        Self::of(Node::Leaf(Vec::new()))
    }

    fn of(node: Node<T, P>) -> Self {
        let len = match &node {
            Node::Leaf(items) => items.len(),
            Node::Branch(children) => children.iter().map(|child| child.tree.len).sum(),
        };
        Self { root: P::new(node), len }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Returns the leaf that holds `position`, the index within that leaf, and the later leaves
    /// that have the same parent. `position` must be less than the length.
    pub(super) fn leaf_at(&self, mut position: usize) -> (&[T], usize, Leaves<'_, T, P>) {
        let (mut tree, mut later) = (self, [].iter());
        loop {
            match &*tree.root {
                Node::Leaf(items) => return (items, position, Leaves(later)),
                Node::Branch(children) => later = children.iter(),
            }
            for child in &mut later {
                tree = &child.tree;
                let Some(rest) = position.checked_sub(tree.len) else { break };
                position = rest;
            }
        }
    }

    pub(super) fn get(&self, position: usize) -> Option<&T> {
        (position < self.len).then(|| self.leaf_at(position)).map(|(leaf, index, _)| &leaf[index])
    }

    /// How many items are less than `item`.
    pub(super) fn position(&self, item: &T) -> usize {
        match &*self.root {
            Node::Leaf(items) => items.partition_point(|other| other < item),
            Node::Branch(children) => {
                let index = index_for(children, item);
                children[..index].iter().map(|child| child.tree.len).sum::<usize>()
                    + children[index].tree.position(item)
            }
        }
    }

    pub(super) fn insert(&mut self, item: T) {
        if let Some(right) = self.insert_or_split(item) {
            let left = Subtree::of(mem::replace(self, Self::new()));
            *self = Self::of(Node::Branch(vec![left, right]));
        }
    }

    /// Inserts `item`. If the node has then grown too wide, it splits, and returns its upper half.
    fn insert_or_split(&mut self, item: T) -> Option<Subtree<T, P>> {
        let upper = match P::make_mut(&mut self.root) {
            Node::Leaf(items) => {
                items.insert(items.partition_point(|other| *other < item), item);
                upper_half(items).map(Node::Leaf)
            }
            Node::Branch(children) => {
                let index = index_for(children, &item);
                if item < children[index].least {
                    children[index].least = item.clone();
                }
                if let Some(right) = children[index].tree.insert_or_split(item) {
                    children.insert(index + 1, right);
                }
                upper_half(children).map(Node::Branch)
            }
        };
        let upper = upper.map(Self::of);
        self.len = self.len + 1 - upper.as_ref().map_or(0, Self::len);
        upper.map(Subtree::of)
    }

    /// Removes `item`, which must be in the tree.
    pub(super) fn remove(&mut self, item: &T) {
        self.remove_below(item);
        if let Node::Branch(children) = &*self.root
            && children.len() == 1
            && let Node::Branch(children) = P::make_mut(&mut self.root)
        {
            *self = children.remove(0).tree;
        }
    }

    fn remove_below(&mut self, item: &T) {
        match P::make_mut(&mut self.root) {
            Node::Leaf(items) => _ = items.remove(items.partition_point(|other| other < item)),
            Node::Branch(children) => {
                let index = index_for(children, item);
                children[index].tree.remove_below(item);
                let left = index.min(children.len().saturating_sub(2));
                if children[index].tree.len == 0 {
                    children.remove(index);
                } else if let [left_child, right_child, ..] = &mut children[left..]
                    && left_child.tree.width() + right_child.tree.width() <= WIDTH / 2
                {
                    left_child.tree.append(&mut right_child.tree);
                    children.remove(left + 1);
                }
            }
        }
        self.len -= 1;
    }

    fn width(&self) -> usize {
        match &*self.root {
            Node::Leaf(items) => items.len(),
            Node::Branch(children) => children.len(),
        }
    }

    fn append(&mut self, right: &mut Self) {
        match (P::make_mut(&mut self.root), P::make_mut(&mut right.root)) {
            (Node::Leaf(left), Node::Leaf(right)) => left.append(right),
            (Node::Branch(left), Node::Branch(right)) => left.append(right),
            _ => unreachable!("all leaves are at one depth"),
        }
        self.len += right.len;
    }
}

/// An iterator over adjacent leaves that have one parent.
pub struct Leaves<'a, T, P: Pointers>(slice::Iter<'a, Subtree<T, P>>);

impl<'a, T, P: Pointers> Leaves<'a, T, P> {
    pub(super) fn none() -> Self {
        Self([].iter())
    }

    pub(super) fn next(&mut self) -> Option<&'a [T]> {
        if let Node::Leaf(items) = &*self.0.next()?.tree.root { Some(items) } else { None }
    }
}

/// The index of the child in which `item` belongs.
fn index_for<T: Ord, P: Pointers>(children: &[Subtree<T, P>], item: &T) -> usize {
    children.partition_point(|child| child.least <= *item).saturating_sub(1)
}

/// Splits off the upper half of a node's list, if the list has grown past [`WIDTH`].
fn upper_half<T>(list: &mut Vec<T>) -> Option<Vec<T>> {
    let upper = (list.len() > WIDTH).then(|| list.split_off(WIDTH / 2))?;
    list.shrink_to_fit();
    Some(upper)
}

impl<T: Clone, P: Pointers> Subtree<T, P> {
    fn of(tree: Tree<T, P>) -> Self {
        let least = match &*tree.root {
            Node::Leaf(items) => &items[0],
            Node::Branch(children) => &children[0].least,
        };
        Self { least: least.clone(), tree }
    }
}

impl<T: Clone, P: Pointers> Clone for Tree<T, P> {
    fn clone(&self) -> Self {
        Self { root: P::clone(&self.root), len: self.len }
    }
}

impl<T: Clone, P: Pointers> Clone for Node<T, P> {
    fn clone(&self) -> Self {
        match self {
            Self::Leaf(items) => Self::Leaf(items.clone()),
            Self::Branch(children) => Self::Branch(
                children
                    .iter()
                    .map(|child| Subtree { least: child.least.clone(), tree: child.tree.clone() })
                    .collect(),
            ),
        }
    }
}
