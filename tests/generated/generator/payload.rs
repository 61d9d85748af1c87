use crate::{Needs, pick};
use fastrand::Rng;

/// A parameter's type, what the action stores for it, and a value of it.
#[derive(Clone, Copy)]
pub struct Payload {
    pub ty: &'static str,
    pub stored: &'static str,
    pub value: &'static str,
}

/// A row is the type, the stored type if that differs, and a value.
const ANY_APP: &str = r#"
u8 | | 7
&u8 | u8 | &8
() | | ()
u128 | | u128::MAX
(u8, bool) | | (1, true)
Item | | Item { id: 1 }
&Item | Item | &Item { id: 2 }
Alias | | Item { id: 3 }
&Alias | Item | &Item { id: 4 }
crate::Item | | Item { id: 5 }
<Item as Has>::Part | | Item { id: 6 }
Option<Item> | | None
Option<Alias> | | Some(Item { id: 7 })
Box<Self> | | Box::default()
&Self | Self | &Default::default()
String | | String::from("a")
std::string::String | | String::from("b")
&String | String | &String::from("c")
&str | String | "d \"🚀\""
&'x str | String | "e"
&&str | String | &"f"
PathBuf | | PathBuf::from("g")
&Path | PathBuf | Path::new("h")
Vec<u8> | | vec![1]
&Vec<u8> | Vec<u8> | &vec![2]
&[u8] | Vec<u8> | &[3, 4]
&[u8; 2] | [u8; 2] | &[5, 6]
Option<&str> | Option<String> | Some("i")
Option<&'x Path> | Option<PathBuf> | None
Option<&Item> | Option<Item> | Some(&Item { id: 8 })
&Option<&str> | Option<String> | &Some("j")
&[&str] | Vec<String> | &["k", "l"]
&[&[&str]] | Vec<Vec<String>> | &[&["m"], &[]]
Option<&[&Item]> | Option<Vec<Item>> | Some(&[&Item { id: 9 }])
Vec<&str> | Vec<String> | vec!["n"]
[&str; 2] | [String; 2] | ["o", "p"]
(&str, u8) | (String, u8) | ("q", 1)
&[(&str, &[&str], Item)] | Vec<(String, Vec<String>, Item)> | &[("r", &["s"], Item { id: 1 })]
Cow<str> | String | Cow::Borrowed("t")
Cow<'_, Item> | Item | Cow::Owned(Item { id: 2 })
std::borrow::Cow<'x, [u8]> | Vec<u8> | Cow::Borrowed(&[7])
Option<Cow<str>> | Option<String> | Some(Cow::Borrowed("u"))
&Cow<str> | String | &Cow::Borrowed("v")
Cow<'static, str> | | Cow::Borrowed("w")
"#;

/// For a slice with the parameters `T`, which is `Item`, and `N`, which is 2.
const GENERIC: &str = r#"
T | | Item { id: 1 }
&T | T | &Item { id: 2 }
Vec<T> | | vec![Item { id: 3 }]
&[T] | Vec<T> | &[Item { id: 4 }]
Option<&T> | Option<T> | Some(&Item { id: 5 })
&[&T] | Vec<T> | &[&Item { id: 6 }]
Cow<'_, T> | T | Cow::Owned(Item { id: 7 })
T::Part | | Item { id: 8 }
<T as Has>::Part | | Item { id: 9 }
&T::Part | T::Part | &Item { id: 1 }
[u8; N] | | [1, 2]
"#;

const WITHOUT_SERDE: &str = r#"
&'static str | | "a"
Option<&'static str> | | Some("b")
&[&'static str] | Vec<&'static str> | &["c"]
std::sync::Arc<[u8]> | | [1].into()
Option<for<'a> fn(&'a str) -> &'a str> | | None
"#;

pub fn generate(rng: &mut Rng, needs: Needs, is_generic: bool) -> Payload {
    let table = match rng.u8(..10) {
        0..4 if is_generic => GENERIC,
        4 if !needs.serde() => WITHOUT_SERDE,
        5 if needs == Needs::Nothing => {
            "Opaque | | Opaque\nBox<dyn std::fmt::Debug + Send> | | Box::new(1)"
        }
        6 if needs != Needs::SerdeAndOrd => "f32 | | 0.1\nf64 | | -1e300",
        _ => ANY_APP,
    };
    let row =
        Vec::from_iter(pick(rng, &Vec::from_iter(table.trim().lines())).split('|').map(str::trim));
    Payload { ty: row[0], stored: if row[1].is_empty() { row[0] } else { row[1] }, value: row[2] }
}

impl Payload {
    /// A pattern for a parameter called `name`, and an expression that shows what it bound.
    pub fn pattern(self, rng: &mut Rng, name: &str) -> (String, String) {
        match (rng.u8(..6), self.ty) {
            (0, _) => ("_".into(), "()".into()),
            (1, _) => (format!("mut {name}"), format!("&mut {name}")),
            (2, _) => (format!("ref {name}"), name.into()),
            (3 | 4, "&u8") => (format!("&{name}"), name.into()),
            (3 | 4, "Item" | "&Item") => (format!("Item {{ id: {name} }}"), name.into()),
            (3 | 4, "(u8, bool)" | "(&str, u8)") => (format!("({name}, _)"), name.into()),
            _ => (name.into(), name.into()),
        }
    }

    /// The type outside its block.
    pub fn concrete(self) -> String {
        let ty = self.ty.replace("'x", "'_").replace("Self", "State").replace("T::Part", "Item");
        ty.replace('T', "Item").replace("; N", "; 2")
    }

    /// The type with `'x` for every lifetime but `'static`.
    pub fn with_lifetime(self) -> String {
        let ty =
            self.ty.replace("&'x ", "&").replace("'_", "'x").replace("Cow<str>", "Cow<'x, str>");
        ty.replace('&', "&'x ").replace("&'x '", "&'")
    }

    pub fn is_default(self) -> bool {
        self.stored != "[u8; N]"
            && !self.ty.contains("Part")
            && !self.ty.contains("Opaque")
            && !self.ty.contains("dyn")
    }
}
