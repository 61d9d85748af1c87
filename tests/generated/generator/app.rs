use crate::{Needs, maybe, pick, slice};
use fastrand::Rng;

const SLICES: usize = 10;

/// A module with a root of several slices, each in a few wrappers, and a test of them all.
pub fn generate(rng: &mut Rng, index: u64) -> String {
    let needs = [Needs::Nothing, Needs::Clone, Needs::Serde, Needs::Serde, Needs::SerdeAndOrd]
        [index as usize % 5];
    let options = needs.options();
    let (mut items, mut fields, mut checks) = (String::new(), String::new(), String::new());
    for slice in 0..SLICES {
        items += &slice::generate(rng, needs, slice);
        // From the inside out: the type so far, and the way from a scope of it to the slice.
        let (mut ty, mut descend) = (format!("slice_{slice}::State"), String::new());
        for level in 0..rng.usize(..3) {
            let (group, prefix) =
                (format!("Group{slice}x{level}"), maybe(rng, 3, "#[combine(prefix = \"in\")]"));
            let (outer, step) = match pick(
                rng,
                &["undo", "keyed", "lazy", "struct", "generic struct"],
            ) {
                "undo" if needs != Needs::Nothing => (
                    format!("Undoable<{ty}>"),
                    format!("let scope = scope.scope_at(Field::<Undoable<{ty}>, _>::inner());"),
                ),
                "keyed" => (
                    format!("Keyed<u128, {ty}>"),
                    format!(
                        "let at = Keyed::<u128, {ty}>::at(u128::MAX); scope.dispatch(at.insert()); let scope = scope.scope_at(at);"
                    ),
                ),
                "lazy" => (
                    format!("Lazy<{ty}>"),
                    format!(
                        "scope.dispatch(Lazy::<{ty}>::inject()); let scope = scope.scope_at(Lazy::<{ty}>::place());"
                    ),
                ),
                "generic struct" => {
                    items += &format!(
                        "#[combine({options})] #[derive(Clone, Default)] pub struct {group}<S> {{ {prefix} inner: S }}\n"
                    );
                    (
                        format!("{group}<{ty}>"),
                        format!("let scope = scope.scope_at({group}Fields::<{ty}>::inner());"),
                    )
                }
                _ => {
                    items += &format!(
                        "#[combine({options})] #[derive(Clone, Default)] pub struct {group} {{ {prefix} inner: {ty}, #[cfg(any())] gone: Missing }}\n"
                    );
                    (group.clone(), format!("let scope = scope.scope_at({group}Fields::inner());"))
                }
            };
            (ty, descend) = (outer, step + &descend);
        }
        fields += &format!("#[combine(prefix = \"f{slice}\")] field_{slice}: {ty},\n");
        checks += &format!(
            "let scope = store.scope_at(AppFields::field_{slice}()); {descend} slice_{slice}::check(scope);\n"
        );
    }
    let store = if needs.serde() { "store_with_json" } else { "Store::new" };
    format!(
        "mod app_{index} {{
        #[allow(unused_imports)]
        use {{crate::*, slice_runtime::{{Field, combine, keyed::Keyed, lazy::Lazy, undo::Undoable}}}};
        {items}
        #[combine({options})] #[derive(Default)] pub struct App {{ bell: Bell, {fields} }}

        #[test]
        fn dispatching_equals_calling() {{
            let store = {store}(App::default());
            {checks}
        }}
        }}\n"
    )
}
