//! An action for a slice in a variant or an option, and one that reads, beside the same by hand.

use slice_benches::Suite;
use slice_runtime::{LocalStore, OptionAction, Slice, combine, slice};
use std::{cell::RefCell, hint::black_box};

struct Login(u64);
struct Home(u64);
struct Dialog(u64);
struct Cart(u64);
struct Price(u64);

#[slice]
impl Login {
    fn typed(&mut self, key: u64) {
        self.0 += key;
    }
}

#[slice]
impl Home {
    fn add(&mut self, amount: u64) {
        self.0 += amount;
    }
}

#[slice]
impl Dialog {
    fn scroll(&mut self, by: u64) {
        self.0 += by;
    }
}

#[slice]
impl Cart {
    fn buy(&mut self, count: u64, #[slice(read)] price: &Price) {
        self.0 += count * price.0;
    }
}

#[slice]
impl Price {}

#[combine]
#[expect(dead_code, reason = "the benchmark stays on one page")]
enum Page {
    Login(Login),
    Home(Home),
    NotFound,
}

#[combine]
struct App {
    page: Page,
    dialog: Option<Dialog>,
    cart: Cart,
    price: Price,
}

fn app() -> App {
    App { page: Page::Home(Home(0)), dialog: Some(Dialog(0)), cart: Cart(0), price: Price(2) }
}

/// Says whether the action's slice was there.
#[inline(always)]
fn by_hand(app: &mut App, action: AppAction) -> bool {
    match (action, app) {
        (
            AppAction::Page(PageAction::Login(LoginAction::Typed { key })),
            App { page: Page::Login(login), .. },
        ) => login.0 += key,
        (
            AppAction::Page(PageAction::Home(HomeAction::Add { amount })),
            App { page: Page::Home(home), .. },
        ) => home.0 += amount,
        (
            AppAction::Dialog(OptionAction(DialogAction::Scroll { by })),
            App { dialog: Some(dialog), .. },
        ) => dialog.0 += by,
        (AppAction::Cart(CartAction::Buy { count }), app) => app.cart.0 += count * app.price.0,
        _ => return false,
    }
    true
}

#[inline(never)]
fn matched(app: &mut App, action: AppAction) -> bool {
    by_hand(app, action)
}

#[inline(never)]
fn reduced(app: &mut App, action: AppAction) -> bool {
    app.reduce(action).is_ok()
}

macro_rules! time_shape {
    ($suite:ident, $shape:literal, $action:expr) => {
        let wrapped = || <App as slice_runtime::Accepts<_, _>>::wrap_action($action);
        let (state, cell, store) = (&mut app(), RefCell::new(app()), LocalStore::new(app()));
        let name = |case| format!("{} {case}", $shape);
        $suite.case(&name("match"), || matched(state, black_box(wrapped())));
        $suite.case(&name("reduce"), || reduced(state, black_box(wrapped())));
        $suite
            .case(&name("RefCell"), || _ = by_hand(&mut black_box(&cell).borrow_mut(), wrapped()));
        $suite.case(&name("LocalStore"), || black_box(&store).dispatch($action));
        $suite.compare(&name("reduce"), &name("match"));
        $suite.compare(&name("LocalStore"), &name("RefCell"));
    };
}

pub fn run(suite: &mut Suite) {
    time_shape!(suite, "shape variant", HomeAction::add(black_box(1)));
    time_shape!(suite, "shape option", DialogAction::scroll(black_box(1)));
    time_shape!(suite, "shape read", CartAction::buy(black_box(1)));
}
