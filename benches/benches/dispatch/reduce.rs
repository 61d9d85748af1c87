//! `Slice::reduce` on the 20-slice app, beside the same app written by hand.

use seq_macro::seq;
use slice_benches::{Suite, apps::*};
use slice_runtime::Slice;
use std::hint::black_box;

seq!(N in 2..20 {
    /// Has the shape of `App20Action`, and the slices' own actions, which are plain enums.
    #[expect(dead_code)]
    enum Action {
        Counter(CounterAction),
        Todos(TodosAction),
        #(Filler~N(FillerAction~N),)*
    }

    #[inline(never)]
    fn by_hand(app: &mut App20, action: Action) {
        match action {
            Action::Counter(CounterAction::Increment) => app.counter.value += 1,
            Action::Counter(CounterAction::Add { amount }) => app.counter.value += amount,
            Action::Counter(CounterAction::Reset) => {
                app.counter.value = 0;
                #(app.filler~N.0 = 0;)*
            }
            Action::Todos(TodosAction::Toggle { index }) => app.todos.0[index].done ^= true,
            Action::Todos(TodosAction::Clear) => app.todos.0.clear(),
            #(Action::Filler~N(FillerAction~N::Set { value }) => app.filler~N.0 = value,)*
        }
    }
});

#[inline(never)]
fn generated(app: &mut App20, action: App20Action) {
    _ = app.reduce(action);
}

pub fn run(suite: &mut Suite) {
    let (app, mut next) = (&mut App20::with_todos(TODOS), hopper(TODOS));
    suite.case("W1 20-slice match", || {
        by_hand(app, black_box(Action::Counter(CounterAction::Increment)))
    });
    suite.case("W1 reduce", || {
        generated(app, black_box(App20Action::Counter(CounterAction::Increment)))
    });
    suite.case("W3 20-slice match", || {
        by_hand(app, black_box(Action::Todos(TodosAction::toggle(next()))))
    });
    suite.case("W3 reduce", || {
        generated(app, black_box(App20Action::Todos(TodosAction::toggle(next()))))
    });
    suite.compare("W1 reduce", "W1 20-slice match");
    suite.compare("W3 reduce", "W3 20-slice match");
}
