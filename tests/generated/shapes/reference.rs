//! What a tree of slices has to do, written by hand with nothing of the library.

use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Price(i64),
    Cart(i64),
    Struct(Vec<Node>),
    /// An enum, an `Option` or a `Lazy`: the number of the variant, and its slice.
    Choice(Option<(usize, Box<Node>)>),
    Keyed(BTreeMap<usize, Node>),
    /// The present, and the past.
    Undo(Box<Node>, Vec<Node>),
}

/// The number of the field or the variant, or the key, at each level.
pub type Path = Vec<usize>;

#[derive(Debug)]
pub enum Op {
    Set(i64),
    Add(i64),
    AddIfPriced,
    /// Empties the `Option` in this field, or fills it with the node.
    Toggle(usize, Node),
    Become(Node),
    Inject(Node),
    Insert(usize, Node),
    Remove(usize),
    Undo,
}

/// The prices among the siblings at each level, from the outermost in.
type Around = Vec<Vec<i64>>;

/// The nearest prices. There has to be just one.
fn nearest(around: &Around) -> &[i64] {
    around.iter().rev().find(|level| !level.is_empty()).map_or(&[], |level| level)
}

fn beside(around: &Around, fields: &[Node], index: usize) -> Around {
    let others = fields.iter().enumerate().filter(|(other, _)| *other != index);
    let mut around = around.clone();
    around.push(others.flat_map(|(_, field)| field.prices()).collect());
    around
}

impl Node {
    /// `None` if the action is rejected, and otherwise whether a reaction was skipped.
    pub fn dispatch(&mut self, path: &[usize], op: &Op) -> Option<bool> {
        self.apply(path, op, &Around::new())?;
        let mut has_skipped = false;
        if matches!(op, Op::Set(_)) {
            self.react(Some(path), &Around::new(), &mut has_skipped);
        }
        Some(has_skipped)
    }

    fn prices(&self) -> Vec<i64> {
        match self {
            Self::Price(price) => vec![*price],
            Self::Struct(fields) => fields.iter().flat_map(Self::prices).collect(),
            Self::Choice(Some((_, inner))) | Self::Undo(inner, _) => inner.prices(),
            Self::Cart(_) | Self::Choice(None) | Self::Keyed(_) => Vec::new(),
        }
    }

    fn apply(&mut self, path: &[usize], op: &Op, around: &Around) -> Option<()> {
        let [step, rest @ ..] = path else { return self.apply_here(op, around) };
        match self {
            Self::Struct(fields) => {
                let around = beside(around, fields, *step);
                fields[*step].apply(rest, op, &around)
            }
            Self::Choice(Some((variant, inner))) if variant == step => {
                inner.apply(rest, op, around)
            }
            Self::Keyed(instances) => instances.get_mut(step)?.apply(rest, op, around),
            Self::Undo(present, past) => {
                let before = Node::clone(present);
                present.apply(rest, op, around)?;
                past.push(before);
                Some(())
            }
            _ => None,
        }
    }

    fn apply_here(&mut self, op: &Op, around: &Around) -> Option<()> {
        match (self, op, nearest(around)) {
            (Self::Price(price), Op::Set(new), _) => *price = *new,
            (Self::Cart(total), Op::Add(count), [price]) => *total += count * price,
            (Self::Cart(total), Op::AddIfPriced, [price]) => *total += price,
            (Self::Cart(total), Op::AddIfPriced, []) => *total -= 1,
            (Self::Struct(fields), Op::Toggle(index, new), _) => {
                let is_empty = fields[*index] == Self::Choice(None);
                fields[*index] = Self::Choice(is_empty.then(|| (0, Box::new(new.clone()))));
            }
            (node, Op::Become(new), _) => *node = new.clone(),
            (Self::Choice(inner), Op::Inject(new), _) => {
                inner.get_or_insert((0, Box::new(new.clone())));
            }
            (Self::Keyed(instances), Op::Insert(key, new), _) => {
                instances.entry(*key).or_insert(new.clone());
            }
            (Self::Keyed(instances), Op::Remove(key), _) => _ = instances.remove(key),
            (Self::Undo(present, past), Op::Undo, _) => {
                if let Some(earlier) = past.pop() {
                    **present = earlier;
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// Has each cart react to a new price, and says whether one did. `path` is what is left of the
    /// action's, if that came this way.
    fn react(&mut self, path: Option<&[usize]>, around: &Around, has_skipped: &mut bool) -> bool {
        let towards = |step: usize| path?.strip_prefix(&[step]);
        let mut ran = false;
        match self {
            Self::Price(_) | Self::Choice(None) => {}
            Self::Cart(total) => match nearest(around) {
                [price] => (*total, ran) = (*total + 100 * price, true),
                _ => *has_skipped = true,
            },
            Self::Struct(fields) => {
                for index in 0..fields.len() {
                    let around = beside(around, fields, index);
                    ran |= fields[index].react(towards(index), &around, has_skipped);
                }
            }
            Self::Choice(Some((variant, inner))) => {
                ran = inner.react(towards(*variant), around, has_skipped);
            }
            Self::Keyed(instances) => {
                for (key, instance) in instances {
                    ran |= instance.react(towards(*key), around, has_skipped);
                }
            }
            Self::Undo(present, past) => {
                let before = Node::clone(present);
                ran = present.react(towards(0), around, has_skipped);
                if ran && path.is_none() {
                    past.push(before);
                }
            }
        }
        ran
    }

    /// The value of each price and cart that is there, by its path.
    pub fn leaves(&self) -> BTreeMap<Path, i64> {
        let children = match self {
            Self::Price(value) | Self::Cart(value) => return [(Path::new(), *value)].into(),
            Self::Struct(fields) => Vec::from_iter(fields.iter().enumerate()),
            Self::Choice(chosen) => Vec::from_iter(chosen.iter().map(|(at, it)| (*at, &**it))),
            Self::Keyed(instances) => Vec::from_iter(instances.iter().map(|(key, it)| (*key, it))),
            Self::Undo(present, _) => vec![(0, &**present)],
        };
        let mut leaves = BTreeMap::new();
        for (step, child) in children {
            for (path, value) in child.leaves() {
                leaves.insert([vec![step], path].concat(), value);
            }
        }
        leaves
    }
}
