//! One slice whose reducers have many shapes on the wire, for the test in `wire/`.

use crate::{maybe, pick};
use fastrand::Rng;

const REDUCERS: usize = 70;

/// Each is `Default`, and has a `Sample` in the test.
const TYPES: &[&str] = &[
    "()",
    "bool",
    "u8",
    "i64",
    "u64",
    "u128",
    "i128",
    "f32",
    "f64",
    "char",
    "String",
    "serde_bytes::ByteBuf",
    "Vec<u8>",
    "(u8, String)",
    "Option<u8>",
    "Option<()>",
    "Option<f64>",
    "Option<Option<u8>>",
    "Vec<Option<i128>>",
    "BTreeMap<u8, String>",
    "BTreeMap<String, u64>",
    "Filter",
    "Option<Filter>",
    "Metres",
    "Nothing",
    "Shape",
    "Option<Shape>",
    "std::net::Ipv4Addr",
];

/// The slice `Form`, and a function that makes one of its actions.
pub fn generate(rng: &mut Rng) -> String {
    let (mut methods, mut arms) = (String::new(), String::new());
    for index in 0..REDUCERS {
        // Each type gets to be a lone parameter with `default`, and the rest is left to chance.
        let alone = TYPES.get(index);
        let count = if alone.is_some() { 1 } else { pick(rng, &[0, 1, 2, 2, 2, 3]) };
        let mut declared = String::new();
        for name in &["first", "second", "third"][..count] {
            let ty = alone.copied().unwrap_or_else(|| pick(rng, TYPES));
            let has_default = !ty.contains("Addr") && (alone.is_some() || rng.bool());
            let default = if has_default { "#[slice(default)]" } else { "" };
            let meta = if alone.is_some() { "" } else { maybe(rng, 5, "#[slice(meta)]") };
            declared += &format!("{default} {meta} {name}: {ty},");
        }
        methods += &format!("fn case_{index}(&mut self, {declared}) {{}}\n");
        let values = "Sample::sample(rng),".repeat(count);
        arms += &format!("{index} => FormAction::case_{index}({values}),\n");
    }
    format!(
        "#[derive(Clone, Default)]
        pub struct Form;

        #[slice(serde)]
        #[allow(unused_variables)]
        impl Form {{ {methods} }}

        impl Sample for FormAction {{
            fn sample(rng: &mut Rng) -> Self {{
                match rng.usize(..{REDUCERS}) {{ {arms} _ => unreachable!() }}
            }}
        }}"
    )
}
