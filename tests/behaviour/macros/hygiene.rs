use serde_json::{json, to_value};
use slice_runtime::{Action, Slice, combine, slice};

#[test]
fn raw_identifiers_lose_their_prefix() {
    struct X(u8);

    #[slice(serde)]
    impl X {
        fn r#loop(&mut self, r#in: u8, r#type: u8) {
            self.0 = r#in + r#type;
        }
    }

    #[combine(serde)]
    struct Root {
        r#mod: X,
    }

    let action = RootAction::Mod(XAction::r#loop(1, 2));
    assert_eq!(format!("{action:?}"), "Mod(Loop { in: 1, type: 2 })");
    assert_eq!(
        to_value(&action).unwrap(),
        json!({"type": "x/loop", "payload": {"in": 1, "type": 2}})
    );
    let mut root = Root { r#mod: X(0) };
    root.reduce(action).unwrap();
    assert_eq!(root.r#mod.0, 3);
}

#[test]
fn the_users_names_never_clash_with_the_macros() {
    #![allow(dead_code, non_camel_case_types)]
    struct Result;
    struct Box;
    struct Option;
    struct String;
    struct Vec;
    struct Ok;
    struct Some;
    struct None;
    struct bool;
    trait Clone {}
    trait Into {}
    mod core {}
    mod serde {}

    #[derive(Default)]
    struct Names(u8);

    #[slice(serde)]
    impl Names {
        const NAME: u8 = 0;

        fn reduce(&mut self, action: u8, state: u8, touch: u8, f: u8, other: &str) {
            self.0 = action + state + touch + f + other.len() as u8;
        }

        fn action(&mut self) {}
        fn action_type(&mut self) {}
        fn clone(&mut self) {}
        fn error(&mut self) {}
        fn fmt(&mut self) {}
        fn read(&mut self) {}

        #[on(NamesAction::Reduce { action, .. })]
        fn react(&mut self, action: &u8) {
            self.0 += action;
        }

        fn slice(&self, root: u8) -> u8 {
            self.0 + root
        }
    }

    #[combine(serde)]
    struct Root {
        action: Names,
    }

    let mut root = Root { action: Names(0) };
    root.reduce(RootAction::Action(NamesAction::reduce(1, 1, 1, 1, "a"))).unwrap();
    assert_eq!(NamesSelectors::slice(&root, 1), 7);
    assert_eq!(Action::action_type(&NamesAction::action_type()), "names/action_type");
}

macro_rules! cell {
    ($vis:vis $name:ident, $ty:ty, $set:ident($value:ident: $argument:ty), $pattern:pat, $body:block) => {
        #[derive(Default)]
        $vis struct $name($ty, u8);

        #[slice(serde)]
        impl $name {
            $vis fn $set(&mut self, $value: $argument) {
                self.0 = $value.into();
            }

            fn nothing(&mut self) $body

            #[on($pattern if self.1 < 2)]
            fn count(&mut self) {
                self.1 += 1;
            }

            $vis fn get(&self) -> &$ty {
                &self.0
            }
        }
    };
}

cell!(pub Text, String, set(text: &str), TextAction::Set { .. } | TextAction::Nothing, {});

#[test]
fn a_slice_may_come_from_macro_rules() {
    let mut text = Text::default();
    for _ in 0..3 {
        text.reduce(TextAction::set(&String::from("hi"))).unwrap();
    }
    assert_eq!((TextSelectors::get(&text).as_str(), text.1), ("hi", 2));
}

mod elsewhere {
    pub enum Light {
        Off,
        On(u8),
    }
}

#[slice]
impl self::elsewhere::Light {
    #[expect(clippy::needless_arbitrary_self_type)]
    fn dim(self: &mut Self, level: u8) {
        *self = Self::On(level);
    }

    #[expect(clippy::needless_lifetimes)]
    fn off<'a, 'b>(&'a mut self, _why: &'b str) {
        *self = Self::Off;
    }

    fn level(self: &elsewhere::Light) -> u8 {
        if let Self::On(level) = self { *level } else { 0 }
    }
}

#[test]
fn an_enum_behind_a_path_with_spelled_out_receivers_is_a_slice() {
    let mut light = elsewhere::Light::Off;
    light.reduce(LightAction::dim(3)).unwrap();
    assert_eq!(LightSelectors::level(&light), 3);
    assert_eq!(LightAction::off("late").action_type(), "light/off");
}
