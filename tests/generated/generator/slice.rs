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
    let (action, option) = match rng.bool() {
        true => (format!("Slice{index}Action"), ""),
        false => ("Message".to_owned(), "action = Message,"),
    };
    let block = Block { action: &action, needs, is_generic };
    let mut members =
        Vec::from_iter((0..rng.usize(1..5)).map(|index| method::reducer(rng, &block, index)));
    if rng.u8(..3) == 0 {
        members.push(method::thunk(rng, &block));
    }
    members.extend((rng.bool() && needs != Needs::Nothing).then(|| Member {
        items: "#[on(BellAction::Ring { _times } if *_times > 0)] fn heard(&mut self, _times: &u8) { self.log.push(\"ring\".into()) }".into(),
        test: "scope.find::<Bell>().unwrap().dispatch(BellAction::ring(1)); expected.heard(&1);".into(),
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
    let (on_struct, skip) = if rng.bool() { ("#[slice]", "#[slice(skip)]") } else { ("", "") };
    let skip_marker = if is_generic { skip } else { "" };
    format!(
        "mod slice_{index} {{
        #[allow(unused_imports)]
        use {{crate::*, futures::executor::block_on, slice_runtime::effects::ThunkContext, std::borrow::Cow, std::path::*}};

        {on_struct} #[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct Slice{index}{generics} {{ {skip} log: Vec<String>, {skip_marker} {marker} }}

        #[slice({options} {option} {case} {alias})]
        impl{declared} Slice{index}{parameters} {bounds} {{
            {items}
            #[cfg(any())] fn absent(&mut self, _: Missing) {{}}
            #[must_use] fn log(&self) -> &[String] {{ &self.log }}
        }}

        pub type State = Slice{index}{arguments};
        type Actions = <State as Slice>::Action;

        pub fn check(scope: slice_runtime::Scope<State>) {{
            #[allow(unused_mut)]
            let mut expected = scope.read(State::clone);
            {tests}
        }}
        }}\n"
    )
}
