use slice_runtime::{Store, combine, slice};
use std::{fmt::Display, str::FromStr};

struct Words(Vec<String>);

#[slice]
impl Words {
    fn first(&self) -> &str {
        &self.0[0]
    }

    fn starting(&self, prefix: &str) -> Vec<&str> {
        self.all().filter(|word| word.starts_with(prefix)).collect()
    }

    fn or<'a>(&'a self, index: usize, fallback: &'a str) -> &'a str {
        self.0.get(index).map_or(fallback, String::as_str)
    }

    fn all(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    fn raw(&self, _unused: &u8) -> std::slice::Iter<'_, String> {
        self.0.iter()
    }

    fn count(&self) -> impl Display + use<> {
        self.0.len()
    }

    fn parse<T: FromStr>(&self) -> Option<T> {
        self.first().parse().ok()
    }

    fn any(&self, test: impl Fn(&str) -> bool, (_, _): (u8, u8)) -> bool {
        self.all().any(test)
    }
}

#[combine]
struct Inner {
    words: Words,
}

#[combine]
struct Outer {
    inner: Inner,
}

#[test]
fn selectors_of_any_shape_work_from_any_depth() {
    let root = Outer { inner: Inner { words: Words(vec!["12".into(), "ab".into()]) } };
    assert_eq!(WordsSelectors::first(&root), "12");
    assert_eq!(WordsSelectors::first(&root.inner.words), "12");
    let found = WordsSelectors::starting(&root, &String::from("a"));
    assert_eq!(found, ["ab"]);
    assert_eq!(WordsSelectors::or(&root, 5, "none"), "none");
    assert_eq!(WordsSelectors::all(&root).count(), 2);
    assert_eq!(WordsSelectors::raw(&root, &0).len(), 2);
    assert_eq!(WordsSelectors::parse::<u8>(&root), Some(12));
    assert!(WordsSelectors::any(&root, |word| word == "ab", (0, 0)));

    let store = Store::new(root);
    assert_eq!(store.read(WordsSelectors::count).to_string(), "2");
    assert_eq!(store.select(Words::first), String::from("12"));
    assert_eq!(
        store.select((Words::first, |outer: &Outer| outer.inner.words.0.len())),
        ("12".into(), 2)
    );
}
