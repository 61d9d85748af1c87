//! Makes the parameters that a thunk gets from its store.

use super::ThunkContext;
use super::host::Host;
use crate::effects::{AbortHandle, lock};
use crate::internal::Route;
use crate::store::{MaybeSend, Mode, RootState, ScopeHandle, StoreBuilder, StoreHandle};
use crate::{Accepts, Contains, Slice};
use core::any::type_name;
use std::sync::{Arc, Mutex};
use std::{boxed::Box, format, string::String};

/// A thunk's context for its own instance, which is at the end of `route` in the store of the host
/// `H`. It is `()` if the thunk takes none.
pub trait OwnContext<H: Host> {
    fn supply(host: &H, route: &Route<H::Mode>, abort: &AbortHandle) -> Self;
}

impl<H: Host> OwnContext<H> for () {
    fn supply(_: &H, _: &Route<H::Mode>, _: &AbortHandle) {}
}

impl<S: RootState<M>, M: Mode, T: Slice> OwnContext<StoreHandle<S, M>> for ThunkContext<T, M>
where
    StoreHandle<S, M>: Host<Mode = M>,
{
    fn supply(store: &StoreHandle<S, M>, route: &Route<M>, abort: &AbortHandle) -> Self {
        Self::new(&ScopeHandle::from(store.clone()).at(route.clone()), abort)
    }
}

impl<S: Slice, M: Mode, T: Slice> OwnContext<ScopeHandle<S, M>> for ThunkContext<T, M>
where
    ScopeHandle<S, M>: Host<Mode = M>,
{
    fn supply(scope: &ScopeHandle<S, M>, route: &Route<M>, abort: &AbortHandle) -> Self {
        Self::new(&scope.at(route.clone()), abort)
    }
}

/// A parameter that a thunk gets from the host `H`, other than its own context, or a nested list of
/// such parameters. A slice is found by its type: along `Path` in a store, and at run time from a
/// scope, which does not know the root.
pub trait Supply<H, Path>: Sized {
    /// Makes the parameter, or returns a text that says what is missing.
    fn supply(host: &H, abort: &AbortHandle) -> Result<Self, String>;
}

impl<H> Supply<H, ()> for () {
    fn supply(_: &H, _: &AbortHandle) -> Result<(), String> {
        Ok(())
    }
}

impl<H, First: Supply<H, Path>, Rest: Supply<H, Paths>, Path, Paths> Supply<H, (Path, Paths)>
    for (First, Rest)
{
    fn supply(host: &H, abort: &AbortHandle) -> Result<Self, String> {
        Ok((First::supply(host, abort)?, Rest::supply(host, abort)?))
    }
}

impl<S, M: Mode, T: Slice, Path: 'static> Supply<StoreHandle<S, M>, Path> for ThunkContext<T, M>
where
    S: RootState<M> + Contains<T, Path> + Accepts<T::Action, Path>,
{
    fn supply(store: &StoreHandle<S, M>, abort: &AbortHandle) -> Result<Self, String> {
        Ok(Self::new(&store.scope(), abort))
    }
}

impl<S: Slice, M: Mode, T: Slice> Supply<ScopeHandle<S, M>, ()> for ThunkContext<T, M> {
    fn supply(scope: &ScopeHandle<S, M>, abort: &AbortHandle) -> Result<Self, String> {
        Ok(Self::new(&find(scope, false)?, abort))
    }
}

fn find<S: Slice, M: Mode, T: Slice>(
    scope: &ScopeHandle<S, M>,
    only_reads: bool,
) -> Result<ScopeHandle<T, M>, String> {
    scope.search(only_reads).ok_or_else(|| {
        let problem = match scope.search::<T>(true) {
            Some(_) => "is in a private field, and so has no context",
            None => "its store does not have exactly once, not counting slices that may be absent",
        };
        format!("the slice `{}`, which {problem}", type_name::<T>())
    })
}

/// A function that calls its argument with a borrow of the slice `T`.
type Lend<T> = dyn Fn(&mut dyn FnMut(&T));

/// Reads another slice for a thunk's `condition`, or for an argument with `select`.
pub struct SliceReader<T>(Box<Lend<T>>);

impl<T> SliceReader<T> {
    /// Borrows the slice.
    pub fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        let (mut reader, mut result) = (Some(reader), None);
        self.0(&mut |slice| result = reader.take().map(|reader| reader(slice)));
        result.expect("a slice that is found by its type is always there")
    }
}

impl<S: Slice + Contains<T, Path>, M: Mode, T: 'static, Path> Supply<StoreHandle<S, M>, Path>
    for SliceReader<T>
{
    fn supply(store: &StoreHandle<S, M>, _: &AbortHandle) -> Result<Self, String> {
        let (store, slice): (_, fn(&S) -> &T) = (store.clone(), S::slice);
        Ok(Self(Box::new(move |reader| store.read(|root| reader(slice(root))))))
    }
}

impl<S: Slice, M: Mode, T: Slice> Supply<ScopeHandle<S, M>, ()> for SliceReader<T> {
    fn supply(scope: &ScopeHandle<S, M>, _: &AbortHandle) -> Result<Self, String> {
        let scope = find::<S, M, T>(scope, true)?;
        Ok(Self(Box::new(move |reader| scope.read(reader))))
    }
}

/// A parameter with the `provided` option.
pub struct Provided<T>(pub T);

/// Where a store keeps what it was given for the type `T`.
pub struct Provision<T>(Arc<Mutex<Option<T>>>);

impl<T> Default for Provision<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> Clone for Provision<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<H: Host, T: Clone> Supply<H, ()> for Provided<T>
where
    Provision<T>: MaybeSend<H::Mode>,
{
    fn supply(host: &H, _: &AbortHandle) -> Result<Self, String> {
        let value = lock(&host.engine().attachment::<Provision<T>>().0).clone();
        value.map(Self).ok_or_else(|| {
            format!(
                "a `{}`, and none was provided; pass one to `Store::builder(state).provide(...)`",
                type_name::<T>()
            )
        })
    }
}

impl<S: Slice, M: Mode> StoreBuilder<S, M> {
    /// Gives thunks a value, such as an API client: each parameter of its type that is marked
    /// `#[slice(provided)]` gets a clone. A second value of one type replaces the first.
    ///
    /// ```
    /// # use futures::executor::block_on;
    /// # use slice_runtime::{Store, slice};
    /// #[derive(Clone)]
    /// struct Api { host: &'static str }
    ///
    /// struct Links;
    ///
    /// #[slice]
    /// impl Links {
    ///     #[slice(thunk)]
    ///     async fn share(#[slice(provided)] api: Api, id: u32) -> Result<String, String> {
    ///         Ok(format!("{}/{id}", api.host))
    ///     }
    /// }
    ///
    /// let store = Store::builder(Links).provide(Api { host: "example.com" }).build();
    /// assert_eq!(block_on(store.run(LinksAction::share(7))).unwrap(), "example.com/7");
    /// ```
    pub fn provide<T: Clone>(self, value: T) -> Self
    where
        Provision<T>: MaybeSend<M>,
    {
        self.setup(|store| *lock(&store.attachment::<Provision<T>>().0) = Some(value))
    }
}
