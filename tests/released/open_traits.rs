//! Implements each trait that users may, with its required items alone, and writes code that is
//! generic over the others. Matches have no `_` arm where users need none.

use crate::generated::{App, Counter, CounterAction};
use futures::executor::block_on;
use serde::{Serializer, de::MapAccess};
use slice_runtime::effects::{
    EffectResult, InstanceKey, Matched, Runnable, Status, ThunkPlace, Timer,
};
use slice_runtime::entities::{Entity, Order};
use slice_runtime::persist::Storage;
use slice_runtime::selector::{Inputs, View};
use slice_runtime::store::{
    MaybeSend, MaybeSync, Mode, StoreHandle, SubscriptionHandle, WeakHandle,
};
use slice_runtime::undo::UndoPolicy;
use slice_runtime::wire::{Incoming, Names, Outgoing, WireAction};
use slice_runtime::wrapper::{ExposesInner, Forward, ForwardsActions, Place, Reaction, Wrapper};
use slice_runtime::{Action, ActionType, Rejection, Selector, Slice, Store};
use std::{error::Error, io, time::Duration};

#[derive(Default)]
pub(crate) struct Boxed(App);

pub(crate) struct BoxedAction(<App as Slice>::Action);

impl Action for BoxedAction {
    const SLICE: &'static str = "boxed";

    fn action_type(&self) -> ActionType {
        self.0.action_type()
    }
}

impl WireAction for BoxedAction {
    const NAMES: Names = Names::one("boxed");

    fn write<W: Serializer>(&self, out: Outgoing<W>) -> Result<W::Ok, W::Error> {
        self.0.write(out)
    }

    fn read<'de, R: MapAccess<'de>>(
        name: &str,
        input: &mut Incoming<R>,
    ) -> Option<Result<Self, R::Error>> {
        Some(WireAction::read(name, input)?.map(Self))
    }
}

impl Wrapper for Boxed {
    type Inner = App;
    type Action = BoxedAction;

    fn apply(
        &mut self,
        action: BoxedAction,
        forward: &mut Forward<'_, Self>,
    ) -> Result<(), Rejection> {
        forward.to(&mut self.0, action.0)
    }

    fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
        reaction.deliver(&mut self.0);
    }

    fn inner_action(action: &BoxedAction) -> Option<&<App as Slice>::Action> {
        Some(&action.0)
    }

    fn readdress(_: &BoxedAction, inner: <App as Slice>::Action) -> Option<BoxedAction> {
        Some(BoxedAction(inner))
    }
}

impl ForwardsActions for Boxed {
    fn outer_action(inner: <App as Slice>::Action) -> BoxedAction {
        BoxedAction(inner)
    }
}

impl ExposesInner for Boxed {
    fn inner(&self) -> &App {
        &self.0
    }
}

/// One type for all the small traits.
#[derive(Clone)]
pub(crate) struct Mine;

impl Place for Mine {
    type Outer = Boxed;
    type Inner = App;

    fn get<'a>(&self, outer: &'a Boxed) -> Option<&'a App> {
        Some(&outer.0)
    }

    fn action(&self, action: <App as Slice>::Action) -> BoxedAction {
        BoxedAction(action)
    }
}

impl ThunkPlace for Mine {
    fn key(&self) -> InstanceKey {
        InstanceKey::new(1)
    }
}

macro_rules! selector {
    ($($ty:ty),*) => {$(
        impl Selector<Boxed, Mine> for $ty {
            type Output = u8;
            type Value = u8;

            fn inputs(&self) -> Inputs {
                Inputs::of::<Boxed, Counter, _>()
            }

            fn select(&self, _: View<'_, Boxed>) -> u8 {
                7
            }
        }
    )*};
}

selector!(Mine, &Mine);

impl Entity for Mine {
    type Id = u8;

    fn id(&self) -> u8 {
        0
    }
}

impl Order<Mine> for Mine {
    type Key = ();

    fn key(_: &Mine) {}
}

impl UndoPolicy<Counter> for Mine {}

impl Timer for Mine {
    type Sleep = std::future::Ready<()>;

    fn sleep(&self, _: Duration) -> Self::Sleep {
        std::future::ready(())
    }
}

impl Matched for Mine {
    type Value = ();

    fn into_value(self) -> Option<()> {
        None
    }
}

impl EffectResult for Mine {
    fn into_result(self) -> Result<(), Box<dyn Error + Send + Sync>> {
        Ok(())
    }
}

impl Storage for Mine {
    fn name(&self) -> String {
        "mine".into()
    }

    fn read(&mut self, _: usize) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    fn write(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn back_up(&mut self, _: u32, _: &[u8]) -> io::Result<()> {
        Ok(())
    }
}

trait Backend {
    type Mode: Mode;
}

impl Backend for Mine {
    type Mode = slice_runtime::store::Shared;
}

fn watch<S, B: Backend, F, Kind, C>(
    store: &StoreHandle<S, B::Mode>,
    selector: F,
    callback: C,
) -> SubscriptionHandle<B::Mode>
where
    S: Slice,
    F: Selector<S, Kind, Value: PartialEq>,
    C: FnMut(&F::Output),
    (F, F::Output, C): MaybeSend<B::Mode>,
    WeakHandle<S, B::Mode>: MaybeSync<B::Mode>,
{
    store.watch(selector, callback)
}

fn run<S: Slice, M: Mode, T: Runnable<S, M, Route>, Route>(
    store: &StoreHandle<S, M>,
    thunk: T,
) -> <T::Future as Future>::Output {
    block_on(store.run(thunk))
}

pub fn print() {
    let store = Store::new(Boxed::default());
    let _watch =
        watch::<_, Mine, _, _, _>(&store, Counter::value, |value| println!("watched {value}"));
    store.dispatch(CounterAction::add(1));
    println!("in a wrapper: {:?}", run(&store, CounterAction::ping().at(Mine)));
    let closure = |counter: &Counter| counter.value();
    let lent = (&Mine, &closure);
    println!("{} {} {}", store.select(Mine), store.select(lent.0), store.select(lent.1));
    match Status::<(), ()>::default() {
        Status::Idle => println!("idle"),
        Status::Loading | Status::Ready(()) | Status::Failed(_) => println!("not idle"),
    }
}
