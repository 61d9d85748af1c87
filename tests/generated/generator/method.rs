//! Reducers and thunks. Each records its name and arguments, so that two calls can be compared.

use crate::payload::{self, Payload};
use crate::{Needs, maybe, pick};
use fastrand::Rng;

/// Some items of a block, and the statements that test them. Those may use `scope`, `expected`,
/// and the aliases `State` and `Actions`.
#[derive(Default)]
pub struct Member {
    pub items: String,
    pub test: String,
    pub payloads: Vec<Payload>,
}

/// Stands in a test for the generic arguments of the slice that its action lacks.
pub const LACKING: &str = "::<LACKING>";

pub struct Block<'a> {
    pub action: &'a str,
    pub needs: Needs,
    pub is_generic: bool,
}

struct Parameters {
    payloads: Vec<Payload>,
    patterns: Vec<String>,
    generics: &'static str,
    declared: String,
    /// An expression for the text that the method records.
    shown: String,
    values: String,
}

fn parameters(rng: &mut Rng, block: &Block, name: &str) -> Parameters {
    let payloads = Vec::from_iter(
        (0..rng.usize(..4)).map(|_| payload::generate(rng, block.needs, block.is_generic)),
    );
    let (mut patterns, mut declared, mut shown) = (Vec::new(), String::new(), String::new());
    for (payload, name) in payloads.iter().zip(["first_value", "r#type", "value"]) {
        let (pattern, bound) = payload.pattern(rng, name);
        let default = if payload.is_default() { maybe(rng, 5, "#[slice(default)]") } else { "" };
        let (meta, gone) =
            (maybe(rng, 6, "#[slice(meta)]"), maybe(rng, 12, "#[cfg(any())] gone: Missing,"));
        declared += &format!("{gone} {default} {meta} {pattern}: {},", payload.ty);
        shown += &format!("{bound},");
        patterns.push(pattern);
    }
    Parameters {
        generics: if declared.contains("'x") { "<'x>" } else { "" },
        declared,
        shown: format!("format!(\"{name} {{:?}}\", ({shown}))"),
        values: String::from_iter(payloads.iter().map(|payload| format!("{},", payload.value))),
        payloads,
        patterns,
    }
}

fn attributes(rng: &mut Rng, name: &str) -> String {
    let options = [
        "/// Calls [`Self::log`].\n".to_owned(),
        "#[cfg(all())]".into(),
        "#[cfg_attr(all(), slice(attr(doc(hidden))))]".into(),
        format!("#[slice(rename = \"{name}/renamed\")]"),
        format!("#[slice(alias = \"{name}_v1\", alias = \"{name}_v2\")]"),
    ];
    String::from_iter(options.iter().map(|option| maybe(rng, 8, option)))
}

fn bound(rng: &mut Rng, block: &Block) -> &'static str {
    let options = ["where T: Ord", "where Self: Sized", "where Vec<T>: Send, T::Part: Sync"];
    if block.is_generic && rng.u8(..4) == 0 { pick(rng, &options) } else { "" }
}

pub fn reducer(rng: &mut Rng, block: &Block, index: usize) -> Member {
    let name = format!("case_{index}");
    let Parameters { payloads, patterns, generics, declared, shown, values } =
        parameters(rng, block, &name);
    let (attributes, bound) = (attributes(rng, &name), bound(rng, block));
    let (option, output, result) = pick(
        rng,
        &[
            ("", "", ""),
            ("", "", ""),
            ("", "-> Result<(), String>", "Ok(())"),
            ("", "-> Result<(), &'static str>", "Err(\"refused\")"),
            ("#[slice(no_rollback)]", "-> std::fmt::Result", "Ok(())"),
        ],
    );
    let prepares = rng.u8(..5) == 0 && payloads.iter().any(|payload| payload.ty != "()");
    let prepare =
        if prepares { format!("#[slice(prepare = make_{index})]") } else { String::new() };
    let mut items = format!(
        "{attributes} {option} {prepare} fn {name}{generics}(&mut self, {declared}) {output} {bound} {{ self.log.push({shown}); {result} }}\n"
    );
    if prepares {
        items += &prepare_function(index, &payloads);
    }

    let mut call =
        format!("expected.{name}({values}){};", if output.is_empty() { "" } else { ".unwrap()" });
    if block.needs != Needs::Nothing
        && patterns.first().is_some_and(|pattern| pattern == "first_value")
        && rng.bool()
    {
        // Its parameter spells out the type that the action has to store.
        let (action, Payload { stored, value, .. }) = (block.action, payloads[0]);
        items += &format!(
            "#[on({action}::Case{index} {{ first_value, .. }})] fn after_{index}(&mut self, first_value: &{stored}) {{ self.log.push(format!(\"{{first_value:?}}\")) }}\n"
        );
        call += &format!(
            "expected.log.push(format!(\"{{:?}}\", std::convert::identity::<{}>({value})));",
            payloads[0].concrete()
        );
    }
    let is_rejected = result.starts_with("Err");
    let call =
        if is_rejected { format!("expected.clone().{name}({values}).unwrap_err();") } else { call };
    let unwrap = if is_rejected { "unwrap_err" } else { "unwrap" };
    let lacking = if prepares { LACKING } else { "" };
    let test = format!("scope.try_dispatch(Actions::{name}{lacking}({values})).{unwrap}(); {call}");
    Member { items, test, payloads }
}

/// A function that returns its arguments, borrows and all.
fn prepare_function(index: usize, payloads: &[Payload]) -> String {
    let types = Vec::from_iter(payloads.iter().map(|payload| payload.with_lifetime()));
    let names = Vec::from_iter((0..types.len()).map(|index| format!("a{index}")));
    let declared =
        String::from_iter(names.iter().zip(&types).map(|(name, ty)| format!("{name}: {ty},")));
    let tuple = |parts: &[String]| {
        if let [one] = parts { one.clone() } else { format!("({})", parts.join(", ")) }
    };
    let generics = if declared.contains("'x") { "<'x>" } else { "" };
    format!("fn make_{index}{generics}({declared}) -> {} {{ {} }}\n", tuple(&types), tuple(&names))
}

pub fn thunk(rng: &mut Rng, block: &Block) -> Member {
    let Parameters { payloads, generics, declared, shown, values, .. } = loop {
        let candidate = parameters(rng, block, "fetch");
        // Arguments have to be `Clone`, and an `async fn` cannot leave a lifetime out altogether.
        if !["Opaque", "dyn", "Cow<str>"].iter().any(|mark| candidate.declared.contains(mark)) {
            break candidate;
        }
    };
    let (output, result) = pick(
        rng,
        &[
            ("Result<String, String>", "Ok(shown)"),
            ("Result<String, String>", "Err(shown)"),
            ("Result<String, std::convert::Infallible>", "Ok(shown)"),
            ("Outcome", "Err(shown)"),
        ],
    );
    let option = pick(rng, &["", ", concurrency = \"latest\"", ", condition = is_ready"]);
    let (context, dependency) = (
        maybe(rng, 2, "_this: ThunkContext<Self>,"),
        maybe(rng, 2, "#[slice(dependency)] _tools: &[&str],"),
    );
    let bound = if block.is_generic && !context.is_empty() { "where Self: Slice" } else { "" };
    let (attributes, action) = (attributes(rng, "fetch"), block.action);
    let mut items = format!("{attributes} #[slice(thunk{option})] async fn fetch{generics}({context} {dependency} {declared}) -> {output} {bound} {{ let shown = {shown}; {result} }}
        async fn plain_fetch{generics}({}) -> {output} {{ let shown = {shown}; {result} }}\n",
        declared.replace("#[slice(default)]", "").replace("#[slice(meta)]", ""));
    if option.contains("is_ready") {
        items += "fn is_ready(&self) -> bool { self.log.len() < 100 }\n";
    }
    let mut test = format!(
        "let result = block_on(scope.run(Actions::fetch{LACKING}({} {values})));
        assert_eq!(result, block_on(State::plain_fetch({values})).map_err(Into::into));",
        if dependency.is_empty() { "" } else { "&[\"saw\"]," }
    );
    if block.needs != Needs::Nothing {
        items += &format!(
            "#[on(thunk = {action}::fetch)] fn track(&mut self) {{ self.log.push(\"stage\".into()) }}\n"
        );
        test += "expected.track(); expected.track();";
    }
    Member { items, test, payloads }
}
