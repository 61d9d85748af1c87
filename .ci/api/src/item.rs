//! One line of a public API, in a form that changes only when a user could tell.

use regex::{Captures, Regex};
use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

/// Stands for a type or trait that users cannot name.
const HIDDEN: char = '§';

pub struct Item {
    /// All before `where`.
    head: String,
    bounds: BTreeSet<String>,
    /// The bounds that name something hidden. Only a program can show that they still hold.
    hidden: BTreeSet<String>,
}

impl Item {
    /// `names` has the crate's public types and traits, each with the name to compare it by.
    pub fn parse(line: &str, names: &HashMap<String, String>) -> Self {
        static OWN_PATH: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"slice_\w+::(?:[a-z_0-9]+::)*([A-Z]\w*)").unwrap());
        static NO_BREAK: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r" \+ \?core::marker::Sized|\?core::marker::Sized \+ |\((_, )*_\)$").unwrap()
        });

        static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(
                r"pub (struct|enum|trait) |pub (type|const) [a-z_0-9:]+[A-Z]\w*(<[^<>]*>)?( =|: )",
            )
            .unwrap()
        });

        // The path of a declaration is a promise. The path by which others refer to it is not.
        let mut is_declared = DECLARATION.is_match(line);
        let line = OWN_PATH.replace_all(line, |found: &Captures| match names.get(&found[1]) {
            _ if std::mem::take(&mut is_declared) => found[0].to_owned(),
            Some(name) => name.clone(),
            None => HIDDEN.to_string(),
        });
        let line = NO_BREAK.replace_all(&line, "").replace(": ?core::marker::Sized>", ">");
        let line = without_hidden_arguments(&line);
        let (head, bounds) = line.split_once(" where ").unwrap_or((&line, ""));
        let bounds = split(bounds, ',')
            .filter_map(|predicate| predicate.split_once(": "))
            .flat_map(|(ty, bounds)| split(bounds, '+').map(move |bound| format!("{ty}: {bound}")))
            .filter(|bound| !bound.ends_with("?core::marker::Sized"));
        let (hidden, bounds) = bounds.partition(|bound| bound.contains(HIDDEN));
        Self { head: head.into(), bounds, hidden }
    }

    /// Not the lack of a trait, an unstable trait, or what users can only meet by inference.
    pub fn is_a_promise(&self) -> bool {
        let is_unstable =
            ["::Freeze for", "::UnsafeUnpin for"].iter().any(|name| self.head.contains(name));
        let is_hidden = self.head.split(' ').nth(2).is_some_and(|path| path.starts_with(HIDDEN));
        // Whether such bounds ever held, only `tests/released` can show.
        let is_unknown = self.head.contains("UnwindSafe for") && !self.hidden.is_empty();
        !is_hidden
            && !is_unknown
            && !(self.head.starts_with("impl")
                && (is_unstable || self.head.contains([HIDDEN, '!'])))
    }

    /// Whether all that could use `released` can use this.
    pub fn keeps(&self, released: &Self) -> bool {
        // A hidden bound such as `(F, Hidden): Send` may be spelled out as `F: Send`.
        let spells_out = |new: &String| {
            let bound = |text: &str| text.rsplit(": ").next().map(str::to_owned);
            released.hidden.iter().any(|old| old.starts_with('(') && bound(old) == bound(new))
        };
        self.head == released.head && self.bounds.difference(&released.bounds).all(spells_out)
    }
}

/// Splits outside brackets.
fn split(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let (mut depth, mut last) = (0, ' ');
    let pieces = text.split(move |next| {
        depth += step(std::mem::replace(&mut last, next), next);
        next == separator && depth == 0
    });
    pieces.map(str::trim)
}

fn without_hidden_arguments(text: &str) -> String {
    let (mut kept, mut depth, mut last) = (String::new(), 0, ' ');
    for next in text.chars() {
        if depth > 0 || (last == HIDDEN && next == '<') {
            depth += step(last, next);
        } else {
            kept.push(next);
        }
        last = next;
    }
    kept
}

/// How a character changes the depth of brackets.
fn step(last: char, next: char) -> i32 {
    match next {
        '<' | '(' | '[' => 1,
        '>' if last == '-' => 0,
        '>' | ')' | ']' => -1,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::Item;

    fn keeps(released: &str, current: &str) -> bool {
        let names = ["Store", "Mode"].map(|name| (name.to_owned(), name.to_owned())).into();
        let [released, current] = [released, current]
            .map(|line| Item::parse(&line.replace('@', "slice_runtime::"), &names));
        !released.is_a_promise() || current.keeps(&released)
    }

    #[test]
    fn a_lost_auto_trait_a_moved_item_a_new_bound_and_another_type_are_breaks() {
        assert!(!keeps("impl Send for @Store", "impl !Send for @Store"));
        assert!(!keeps("impl<S> Send for @Store<S>", "impl<S> Send for @Store<S> where S: Sync"));
        assert!(!keeps("pub struct @Store", "pub struct @store::Store"));
        assert!(!keeps("pub fn @new() -> u8", "pub fn @new() -> u16"));
    }

    #[test]
    fn private_changes_and_looser_bounds_are_not() {
        assert!(keeps("impl !Send for @Store", "impl Send for @Store"));
        assert!(keeps(
            "impl<S> Send for @Store<S>",
            "impl<S> Send for @Store<S> where S: ?core::marker::Sized"
        ));
        assert!(keeps("pub struct @Store<S>", "pub struct @Store<S: ?core::marker::Sized>"));
        assert!(keeps("pub fn @new() -> @a::Store", "pub fn @new() -> @b::Store"));
        assert!(keeps("pub fn @new() -> @a::Old<fn() -> u8>", "pub fn @new() -> @b::New"));
        assert!(keeps(
            "pub fn @f<A, B>() where (A, B): Eq, B: Ord",
            "pub fn @f<A, B>() where B: Ord"
        ));
    }
}
