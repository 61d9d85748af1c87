//! Prints the auto traits of each generic public type, at arguments that users give it.

use crate::generated::{App, AppAction, AppFields, Counter, CounterAction};
use crate::open_traits::{Boxed, Mine};
use slice_runtime::store::*;
use slice_runtime::{Field, effects::*, entities::*, keyed::*, lazy::*, memo::*, undo::*};
use slice_runtime::{devtools::*, persist::*, selector::*, wire::*, wrapper::*};
use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};

struct Has<T>(PhantomData<T>);

fn type_of<T>(_: &T) -> Has<T> {
    Has(PhantomData)
}

/// An inherent method wins where its bound holds, and the trait's is left for the rest.
macro_rules! detect {
    ($($method:ident: $auto:ident),*) => {
        #[allow(dead_code, reason = "it may be that every type has one of the traits")]
        trait Lacks {
            $(fn $method(&self, _: &str) {})*
        }

        impl<T> Lacks for Has<T> {}

        $(impl<T: $auto> Has<T> {
            fn $method(&self, name: &str) {
                println!("{name}: {}", stringify!($auto));
            }
        })*
    };
}

detect!(send: Send, sync: Sync, unpin: Unpin, unwind: UnwindSafe, ref_unwind: RefUnwindSafe);

macro_rules! report {
    ($has:expr, $name:expr) => {{
        let (has, name) = ($has, $name);
        has.send(name);
        has.sync(name);
        has.unpin(name);
        has.unwind(name);
        has.ref_unwind(name);
    }};
}

macro_rules! types {
    ($($ty:ty),* $(,)?) => { $(report!(Has::<$ty>(PhantomData), stringify!($ty));)* };
}

macro_rules! values {
    ($($value:expr),* $(,)?) => { $(report!(type_of(&$value), stringify!($value));)* };
}

macro_rules! in_mode {
    ($M:ty) => {
        types![
            StoreHandle<App, $M>, WeakHandle<App, $M>, StoreBuilder<App, $M>, SubscriptionHandle<$M>,
            Next<'static, App, $M>, Transaction<'static, App, $M>, Changes<u8, $M>, Task<$M>, Until<$M>,
            Listeners<App, $M>, Listener<App, $M, u8>, ListenerHandle<App, $M>, ListenerContext<App, $M>,
            NextAction<App, $M, fn(&AppAction) -> bool, ()>, ThunkContext<Counter, $M>,
            WeakScopeHandle<Counter, $M>,
        ];
    };
}

pub fn print() {
    in_mode!(Shared);
    in_mode!(Local);
    types![
        Cause<AppAction>, Change<'static, App>, Commit<'static, App>, View<'static, App>,
        Field<App, Counter>, InField<App, Counter, fn(&Counter) -> i64>, IfPresent<Injected<Counter>, fn(&Counter) -> i64>,
        Child<u8>, Status<u8, String>, ThunkError<String>, ThunkMeta<u8>,
        Entities<Mine>, Entities<Mine, Mine>, IdTaken<u8>, Iter<'static, Mine, Insertion>,
        Keyed<u8, Counter>, KeyedAction<u8, CounterAction>, AtKey<u8, Counter>,
        Lazy<Counter>, LazyAction<CounterAction>, Injected<Counter>,
        Undoable<Counter>, Undoable<Counter, Replay>, UndoAction<CounterAction>,
        Memo<App, u8>, MemoFamily<App, u8, u8>, DevTools<App>, Persist<App>,
        ActionLog<AppAction, &'static [u8]>, Incoming<u8>, Outgoing<u8>,
        Forward<'static, Boxed>, Reaction<'static, Boxed>, AppAction, AppFields,
    ];
    let (store, local) = (Store::new(App::default()), LocalStore::new(App::default()));
    values![
        CounterAction::ping(),
        CounterAction::ping().at(AppFields::counter()),
        CounterAction::fetch(1, 2, "name"),
        store.run(CounterAction::ping()),
        store.run(CounterAction::fetch(1, 2, "name")),
        local.run(CounterAction::local()),
    ];
}
