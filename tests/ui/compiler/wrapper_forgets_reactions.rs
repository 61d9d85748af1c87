use slice_runtime::Rejection;
use slice_runtime::wrapper::{Forward, Wrapper};

struct Boxed<S>(Box<S>);

impl<S: slice_runtime::Slice> Wrapper for Boxed<S> {
    type Inner = S;
    type Action = S::Action;

    fn apply(&mut self, action: S::Action, forward: &mut Forward<'_, Self>) -> Result<(), Rejection> {
        forward.to(&mut self.0, action)
    }

    fn inner_action(action: &S::Action) -> Option<&S::Action> {
        Some(action)
    }

    fn readdress(_: &S::Action, inner: S::Action) -> Option<S::Action> {
        Some(inner)
    }
}

fn main() {}
