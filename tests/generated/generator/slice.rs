use crate::method::{self, Block, LACKING, Member};
use crate::{Needs, maybe, pick};
use fastrand::Rng;

/// A module with one slice. It exports the type `State`, and `check`, which tests a scope of it.
pub fn generate(rng: &mut Rng, needs: Needs, index: usize) -> String {
    let is_generic = rng.u8(..3) == 0;
    let (declared, parameters, arguments, bounds) = match (is_generic, rng.bool()) {
        (false, _) => ("", "", "", ""),
        (true, true) => ("<T: Has + Clone + Debug, const N: usize>", "<T, N>", "<Item, 2>", ""),
        (true, false) => {
            ("<T, const N: usize>", "<T, N>", "<Item, 2>", "where T: Has + Clone + Debug")
        }
    };
    // The block of a combined struct takes all that a slice's does.
    let is_combined = rng.u8(..4) == 0;
    let (action, option) = match rng.bool() {
        true => (format!("Slice{index}{}Action", if is_combined { "Own" } else { "" }), ""),
        false => ("Message".to_owned(), "action = Message,"),
    };
    let block = Block { action: &action, needs, is_generic };
    let mut members =
        Vec::from_iter((0..rng.usize(1..5)).map(|index| method::reducer(rng, &block, index)));
    if rng.u8(..3) == 0 {
        members.push(method::thunk(rng, &block));
    }
    let borrow = maybe(rng, 2, "&");
    members.extend((rng.bool() && needs != Needs::Nothing).then(|| Member {
        items: format!("#[on(BellAction::Ring {{ _times }} if *_times > 0)] fn heard(&mut self, _times: {borrow}u8) {{ self.log.push(\"ring\".into()) }}"),
        test: format!("scope.find::<Bell>().unwrap().dispatch(BellAction::ring(1)); expected.heard({borrow}1);"),
        ..Member::default()
    }));

    let uses = |marks: &[&str]| {
        members
            .iter()
            .flat_map(|member| &member.payloads)
            .any(|payload| marks.iter().any(|mark| payload.ty.contains(mark)))
    };
    let lacking = [("Item,", uses(&["T", "Self"])), ("2,", uses(&["N", "Self"]))];
    let lacking = String::from_iter(
        lacking.iter().filter(|(_, used)| is_generic && !used).map(|(argument, _)| *argument),
    );
    let lacking = if lacking.is_empty() { lacking } else { format!("::<{lacking}>") };
    let items = String::from_iter(members.iter().map(|member| &*member.items));
    let tests = String::from_iter(members.iter().map(|member| {
        format!(
            "{}\nassert_eq!(scope.select(State::log), expected.log);\n",
            member.test.replace(LACKING, &lacking)
        )
    }));

    let (options, case) = (
        needs.options(),
        pick(rng, &["", "rename_all = \"camelCase\",", "rename_all = \"kebab-case\","]),
    );
    let alias = maybe(rng, 4, "alias = \"formerly_INDEX\",").replace("INDEX", &index.to_string());
    let (generics, marker) = if is_generic {
        ("<T, const N: usize>", "#[serde(skip)] marker: std::marker::PhantomData<T>")
    } else {
        ("", "")
    };
    let combine = format!("#[slice_runtime::combine({options} reducers)]");
    let (on_struct, skip, on_block) = match (is_combined, rng.bool()) {
        (true, _) => (&*combine, "#[combine(skip)]", "slice_runtime::combine"),
        (false, true) => ("#[slice]", "#[slice(skip)]", "slice"),
        (false, false) => ("", "", "slice"),
    };
    let own_actions = if is_combined { "slice_runtime::__private::OwnReducers" } else { "Slice" };
    let own_bounds = if is_combined && is_generic { "where T: Has + Clone + Debug" } else { "" };
    let skip_marker = if is_generic { skip } else { "" };
    format!(
        "mod slice_{index} {{
        #[allow(unused_imports)]
        use {{crate::*, futures::executor::block_on, slice_runtime::effects::ThunkContext, std::borrow::Cow, std::path::*}};

        {on_struct} #[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct Slice{index}{generics} {own_bounds} {{ {skip} log: Vec<String>, {skip_marker} {marker} }}

        #[{on_block}({options} {option} {case} {alias})]
        impl{declared} Slice{index}{parameters} {bounds} {{
            {items}
            #[cfg(any())] fn absent(&mut self, _: Missing) {{}}
            #[allow(mismatched_lifetime_syntaxes)] pub fn last_or(&self, other: &str) -> Cow<str> {{ self.log.last().map_or(other.to_owned().into(), Into::into) }}
            #[must_use] fn log(&self) -> &[String] {{ &self.log }}
        }}

        pub type State = Slice{index}{arguments};
        type Actions = <State as {own_actions}>::Action;

        pub fn check(scope: slice_runtime::Scope<State>) {{
            #[allow(unused_mut)]
            let mut expected = scope.read(State::clone);
            {tests}
            scope.read(|state| assert_eq!(Slice{index}Selectors::last_or(state, \"none\"), expected.last_or(\"none\")));
        }}
        }}\n"
    )
}
