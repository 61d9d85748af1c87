//! Tests that the macros never panic, by expanding generated items that are damaged at random.

use crate::expand::expand;
use crate::model::{Macro, mentions};
use fastrand::Rng;
use proc_macro2::{Group, TokenStream, TokenTree};

const OPTIONS: &str = r#"
serde
name = "a/b", rename_all = "kebab-case"
action = Msg, selectors = r#Read, vis = "pub(crate)"
derive(Clone, std::hash::Hash), no_derive(Debug)
crate = ::facade::runtime, reducers, serde
crate = "7"
"#;

const HEADERS: &str = "
impl Counter
impl<'a, T: Clone + 'a, const N: usize> path::List<'a, T, N> where T: Into<Self>, 'a: 'a
impl<I: Iterator<Item = U>, U: ?Sized> r#Source<I, '_>
#[expect(unused)] impl 状態
impl Trait for (u8, u8)
";

const METHODS: &str = r#"
#[doc = "[`Self::x`]"] #[deprecated] fn add(&mut self, mut n: i64, (a, b): (u8, u8), _: &str) { self. }
fn r#loop<'x>(self: &'x mut Self, #[slice(rename = "k")] r#in: &'x [Self], y: &Path) -> Result<(), E> {}
#[slice(prepare = make, rename = "made")] fn push(&mut self, a: T, b: [u8; Self::LEN]) {}
fn make<V: Into<T>>(v: V, w: impl Fn(&u8)) -> (T, [u8; 2]) where V: Copy {}
#[on(A::B { id, .. } | (C::D(id) | x @ E) if *id > self.max)] fn react(&mut self, id: &u8) {}
#[on(thunk = UsersAction::fetch)] fn track(&mut self, status: Status<u8, E>, meta: &Meta) {}
pub fn all<'s, Q>(&'s self, q: &Q) -> impl Iterator<Item = &T> + use<'s, 'a, Q, T> {}
#[slice(thunk, concurrency = "latest", per_argument, condition = ok)] async fn fetch(cx: ThunkContext<Self>, #[slice(dependency)] api: &Api, id: u8, q: &str) -> io::Result<u8> {}
fn ok(&self, id: &u8) -> bool {}
#[slice(no_rollback)] fn __(&mut self) -> impl Sized {}
#[slice(skip)] unsafe fn _1(self) {}
#[cfg(all(a, b))] #[cfg_attr(c, slice(skip), inline)] fn gated(&mut self, #[cfg(d)] x: u8) {}
const LEN: usize = 2;
more!();
"#;

const FIELDS: &str = r#"
#[slice(initial = 1 + 1, vis = "pub")] a: u8,
#[combine(prefix = "p")] pub r#b: List<T>,
#[combine(skip)] #[slice(skip)] own: &'a Self,
#[cfg(x)] _c: Counter,
__: Counter,
"#;

fn pick(rng: &mut Rng, lines: &'static str) -> &'static str {
    rng.choice(Vec::from_iter(lines.trim().lines())).unwrap()
}

fn generate(rng: &mut Rng) -> String {
    let (header, members) = match rng.u8(..4) {
        0 => ("#[derive(Default)] pub struct App<'a, T = u8> where T: Copy", FIELDS),
        _ => (pick(rng, HEADERS), METHODS),
    };
    let members = String::from_iter((0..rng.usize(..6)).map(|_| pick(rng, members)));
    format!("{header} {{ {members} }}")
}

/// Drops, repeats and replaces about one token in `rarity`.
fn damage(rng: &mut Rng, tokens: TokenStream, rarity: u32) -> TokenStream {
    const SPARES: &str =
        "self\nSelf\n_\n'static\n&\nmut\n\"\"\n7\n()\n[]\n<\n::\nr#fn\nasync\nimpl\n__\n|\n!";
    let damaged = tokens.into_iter().map(|token| match (rng.u32(..3 * rarity), token) {
        (0, _) => TokenStream::new(),
        (1, token) => TokenStream::from_iter([token.clone(), token]),
        (2, _) => pick(rng, SPARES).parse().unwrap(),
        (_, TokenTree::Group(group)) => {
            TokenTree::from(Group::new(group.delimiter(), damage(rng, group.stream(), rarity)))
                .into()
        }
        (_, token) => token.into(),
    });
    damaged.collect()
}

#[test]
fn damaged_items_give_errors_and_never_a_panic() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..6000 {
        let rng = &mut Rng::with_seed(seed);
        let which = if rng.bool() { Macro::Slice } else { Macro::Combine };
        let rarity = rng.choice([30, 100, 1000]).unwrap();
        let [options, item] = [pick(rng, OPTIONS).into(), generate(rng)]
            .map(|text: String| damage(rng, text.parse().unwrap(), rarity));
        let expanded = std::panic::catch_unwind(|| expand(which, options.clone(), item.clone()));
        let expanded = expanded.unwrap_or_else(|_| panic!("seed {seed}: #[{options}] {item}"));
        if mentions(expanded, &|name| name == "compile_error") {
            refused += 1;
        } else {
            accepted += 1;
        }
    }
    assert!(accepted > 600 && refused > 600, "{accepted} accepted, {refused} refused");
}

#[cfg(feature = "query")]
#[test]
fn damaged_apis_give_errors_and_never_a_panic() {
    const ENDPOINTS: &str = r#"
#[query] async fn r#type(&self) -> Result<u8, E> {}
#[query(provides = [Tag::A(id)], timeout = Self::T, updates = live)] pub async fn one(&self, mut id: u8, (a, b): (u8, u8), q: &str) -> io::Result<Self> {}
#[query(provides = tags, first_page = None, next_page = next, max_pages = 2)] async fn pages<'a>(&'a self, page: &'a [u8]) -> R {}
#[cfg(a)] #[mutation(invalidates = m::tags, optimistic = edit, writes = Self::keep, retries = 1)] async fn 状態(&self, _: T) -> R {}
fn tags() {}
const T: u8 = 1;
"#;
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let members = String::from_iter((0..rng.usize(..4)).map(|_| pick(rng, ENDPOINTS)));
        let item = format!(
            "{} {{ {members} }}",
            if rng.bool() { "impl Blog" } else { pick(rng, HEADERS) }
        );
        let rarity = rng.choice([30, 100, 1000]).unwrap();
        let [options, item] = ["tag = a::B, local, name = \"x\"".into(), item]
            .map(|text: String| damage(rng, text.parse().unwrap(), rarity));
        let expanded =
            std::panic::catch_unwind(|| crate::expand::expand_api(options.clone(), item.clone()));
        let expanded = expanded.unwrap_or_else(|_| panic!("seed {seed}: #[{options}] {item}"));
        if mentions(expanded, &|name| name == "compile_error") {
            refused += 1;
        } else {
            accepted += 1;
        }
    }
    assert!(accepted > 300 && refused > 300, "{accepted} accepted, {refused} refused");
}
