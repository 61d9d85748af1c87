//! Trees of structs, enums, options and wrappers, for the test in `shapes/`.

use crate::{maybe, pick};
use fastrand::Rng;

const TREES: usize = 6;
const DERIVE: &str = "#[derive(Clone, Serialize, Deserialize)]";

pub fn generate(rng: &mut Rng) -> String {
    let mut writer = Writer { rng, items: String::new(), count: 0 };
    for index in 0..TREES {
        // Chance seldom gives a cart in each wrapper exactly one price outside it.
        let priced = ["Price", "Undoable<Cart, Replay>", "Keyed<u8, Undoable<Lazy<Cart>, Replay>>"];
        let tree = match index {
            0 => writer.structure_of(priced.map(String::from).into()),
            _ => writer.structure(3),
        };
        writer.items +=
            &format!("#[test] fn tree_{index}_equals_its_reference() {{ check::<{tree}>() }}\n");
    }
    writer.items
}

struct Writer<'a> {
    rng: &'a mut Rng,
    items: String,
    count: usize,
}

impl Writer<'_> {
    /// Writes what a type needs, and gives its name.
    fn any(&mut self, depth: u8) -> String {
        let kinds =
            ["struct", "struct", "enum", "enum", "Lazy<", "Keyed<u8, ", "undo", "leaf", "leaf"];
        match if depth == 0 { "leaf" } else { pick(self.rng, &kinds) } {
            "struct" => self.structure(depth - 1),
            "enum" => self.enumeration(depth - 1),
            "undo" => format!("Undoable<{}, Replay>", self.any(depth - 1)),
            "leaf" => pick(self.rng, &["Price", "Cart", "Cart"]).into(),
            wrapper => format!("{wrapper}{}>", self.any(depth - 1)),
        }
    }

    fn name(&mut self, kind: &str) -> String {
        self.count += 1;
        format!("{kind}{}", self.count)
    }

    fn structure(&mut self, depth: u8) -> String {
        let types = (0..self.rng.usize(2..4)).map(|_| self.any(depth)).collect();
        self.structure_of(types)
    }

    fn structure_of(&mut self, types: Vec<String>) -> String {
        let name = self.name("Group");
        let [mut fields, mut toggles, mut nodes, mut commands, mut watches] =
            [const { String::new() }; 5];
        let count = types.len();
        for (index, mut ty) in types.into_iter().enumerate() {
            if self.rng.u8(..3) == 0 {
                toggles += &format!(
                    "if index == {index} {{ self.f{index} = self.f{index}.is_none().then(Default::default) }}\n"
                );
                commands += &format!(
                    "{} => (Op::Toggle({index}, <{ty}>::default().node()), {name}Action::Own({name}OwnAction::toggle({index}))),",
                    count + index
                );
                ty = format!("Option<{ty}>");
            }
            fields += &format!("#[combine(prefix = \"f{index}\")] f{index}: {ty},");
            nodes += &format!("self.f{index}.node(),");
            commands += &format!(
                "{index} => inside::<{ty}, _>(rng, path, {index}, {name}Action::F{index}),"
            );
            watches += &format!(
                "watch_at(scope.scope_at({name}Fields::f{index}()), path, {index}, seen);"
            );
        }
        self.items += &format!(
            "#[combine(serde, reducers)] {DERIVE} #[derive(Default)] pub struct {name} {{ {fields} }}
            #[combine(serde)] impl {name} {{ #[allow(unused_variables)] fn toggle(&mut self, index: u8) {{ {toggles} }} }}
            impl Subject for {name} {{
                fn node(&self) -> Node {{ Node::Struct(vec![{nodes}]) }}
                fn command(rng: &mut Rng, path: &mut Path) -> (Op, {name}Action) {{
                    match rng.usize(..{count}) + if rng.u8(..4) == 0 {{ {count} }} else {{ 0 }} {{ {commands} _ => Self::command(rng, path) }}
                }}
                fn watch(scope: Scope<Self>, path: &Path, seen: &Seen) {{ {watches} }}
            }}\n"
        );
        name
    }

    fn enumeration(&mut self, depth: u8) -> String {
        let name = self.name("Choice");
        let [mut variants, mut choices, mut nodes, mut commands, mut watches] =
            [const { String::new() }; 5];
        let count = self.rng.usize(1..3);
        for index in 0..count {
            let ty = self.any(depth);
            let held = format!("{}<{ty}>", maybe(self.rng, 3, "Box"));
            let held = if held.starts_with("Box") { &held } else { &ty };
            variants += &format!("#[combine(prefix = \"v{index}\")] V{index}({held}),");
            choices +=
                &format!("if index == {index} {{ *self = Self::V{index}(Default::default()) }}\n");
            nodes += &format!("Self::V{index}(it) => Some(({index}, Box::new(it.node()))),");
            commands += &format!(
                "{index} => inside::<{ty}, _>(rng, path, {index}, {name}Action::V{index}),"
            );
            watches += &format!(
                "watch_at(scope.scope_at({name}Fields::v{index}()), path, {index}, seen);"
            );
        }
        self.items += &format!(
            "#[combine(serde, reducers)] {DERIVE} pub enum {name} {{ {variants} Nothing, #[cfg(any())] Gone(Missing) }}
            #[combine(serde)] impl {name} {{ fn choose(&mut self, index: usize) {{ *self = Self::Nothing; {choices} }} }}
            impl Default for {name} {{ fn default() -> Self {{ Self::V0(Default::default()) }} }}
            impl Subject for {name} {{
                fn node(&self) -> Node {{ Node::Choice(match self {{ {nodes} Self::Nothing => None }}) }}
                fn command(rng: &mut Rng, path: &mut Path) -> (Op, {name}Action) {{
                    match if rng.u8(..5) == 0 {{ {count} }} else {{ rng.usize(..{count}) }} {{
                        {commands}
                        _ => {{
                            let (index, mut chosen) = (rng.usize(..={count}), Self::Nothing);
                            chosen.choose(index);
                            (Op::Become(chosen.node()), {name}Action::Own({name}OwnAction::choose(index)))
                        }}
                    }}
                }}
                fn watch(scope: Scope<Self>, path: &Path, seen: &Seen) {{ {watches} }}
            }}\n"
        );
        name
    }
}
