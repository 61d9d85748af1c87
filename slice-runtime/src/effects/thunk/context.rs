use crate::__private::places::{FromRoot, Itself, from_root};
use crate::effects::AbortHandle;
use crate::store::mode::boxed::{Call, SharedFn, Signature};
use crate::store::{Local, MaybeSync, Mode, Shared, StoreHandle, WeakHandle};
use crate::wrapper::Place;
use crate::{Rejection, Slice};
use core::marker::PhantomData;

/// Lets a thunk read the slice `T` and dispatch its actions, without naming the root.
///
/// Take it as a parameter of the thunk, and [`run`](StoreHandle::run) supplies it.
/// `ThunkContext<Self>` is the instance that the thunk runs on. A thunk may take more, for other
/// slices. On a `LocalStore`, take a [`LocalThunkContext`].
///
/// ```
/// # use slice_runtime::{effects::ThunkContext, slice};
/// # struct Session { token: String }
/// # #[slice] impl Session {}
/// struct Upload { percent: u8 }
///
/// #[slice]
/// impl Upload {
///     fn progressed(&mut self, percent: u8) { self.percent = percent }
///
///     #[slice(thunk)]
///     async fn send(this: ThunkContext<Self>, session: ThunkContext<Session>) -> Result<(), String> {
///         let _token = session.read(|session| session.token.clone());
///         this.dispatch(UploadAction::progressed(50));
///         Ok(())
///     }
/// }
/// ```
pub struct ThunkContext<T: Slice, M: Mode = Shared> {
    link: SharedFn<M, Link<T>>,
    abort: AbortHandle,
}

/// The [`ThunkContext`] of a `LocalStore`.
pub type LocalThunkContext<T> = ThunkContext<T, Local>;

enum Request<'a, T: Slice> {
    Read(&'a mut dyn FnMut(&T)),
    Dispatch(T::Action),
    Report(Rejection),
}

struct Link<T>(PhantomData<T>);

impl<T: Slice> Signature for Link<T> {
    type Args<'a> = Request<'a, T>;
    type Output = Result<(), Rejection>;
}

impl<T: Slice, M: Mode> ThunkContext<T, M> {
    fn new<At>(store: &StoreHandle<At::Outer, M>, place: At, abort: &AbortHandle) -> Self
    where
        At: Place<Inner = T>,
        (WeakHandle<At::Outer, M>, At): MaybeSync<M>,
    {
        let run = abort.clone();
        let link = (store.downgrade(), place).__bind::<Link<T>>(move |(store, place), request| {
            let Some(store) = store.upgrade() else {
                return Ok(());
            };
            match request {
                Request::Read(reader) => _ = store.read(|root| place.get(root).map(reader)),
                Request::Report(rejection) => store.report(rejection.into()),
                // One step, so that nothing of a superseded run follows its `rejected`.
                Request::Dispatch(action) => {
                    return store.exclusive(|| {
                        if run.is_aborted() {
                            Ok(())
                        } else {
                            store.try_dispatch(place.action(action))
                        }
                    });
                }
            }
            Ok(())
        });
        Self { link, abort: abort.clone() }
    }

    /// Borrows the slice.
    ///
    /// # Panics
    ///
    /// If it is gone; see [`try_read`](Self::try_read).
    pub fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        self.try_read(reader).expect("the thunk's slice or its store is gone; use `try_read`")
    }

    /// Borrows the slice, unless it was removed from its wrapper, or this context has outlived
    /// both the run and the store.
    pub fn try_read<R>(&self, reader: impl FnOnce(&T) -> R) -> Option<R> {
        let (mut reader, mut result) = (Some(reader), None);
        _ = self
            .link
            .call(Request::Read(&mut |slice| result = reader.take().map(|reader| reader(slice))));
        result
    }

    /// Dispatches an action, unless the run was aborted. A rejection goes to the error handler.
    pub fn dispatch(&self, action: T::Action) {
        if let Err(rejection) = self.try_dispatch(action) {
            _ = self.link.call(Request::Report(rejection));
        }
    }

    /// Dispatches an action, unless the run was aborted.
    ///
    /// # Errors
    ///
    /// The action's rejection.
    pub fn try_dispatch(&self, action: T::Action) -> Result<(), Rejection> {
        self.link.call(Request::Dispatch(action))
    }

    /// Whether the run was aborted. Work that goes on elsewhere, such as on a thread, can poll this.
    pub fn is_aborted(&self) -> bool {
        self.abort.is_aborted()
    }
}

impl<T: Slice, M: Mode> Clone for ThunkContext<T, M> {
    fn clone(&self) -> Self {
        Self { link: self.link.clone(), abort: self.abort.clone() }
    }
}

/// A thunk's context for its own instance, or `()` if it takes none.
pub trait OwnContext<At: Place, M: Mode> {
    fn supply(store: &StoreHandle<At::Outer, M>, place: &At, abort: &AbortHandle) -> Self;
}

impl<At: Place, M: Mode> OwnContext<At, M> for () {
    fn supply(_: &StoreHandle<At::Outer, M>, _: &At, _: &AbortHandle) {}
}

impl<At: Place, M: Mode> OwnContext<At, M> for ThunkContext<At::Inner, M>
where
    (WeakHandle<At::Outer, M>, At): MaybeSync<M>,
{
    fn supply(store: &StoreHandle<At::Outer, M>, place: &At, abort: &AbortHandle) -> Self {
        Self::new(store, place.clone(), abort)
    }
}

/// A thunk's contexts for other slices, as a nested list. Each is found by its type.
pub trait OtherContexts<S: Slice, M: Mode, Paths> {
    fn supply(store: &StoreHandle<S, M>, abort: &AbortHandle) -> Self;
}

impl<S: Slice, M: Mode> OtherContexts<S, M, ()> for () {
    fn supply(_: &StoreHandle<S, M>, _: &AbortHandle) {}
}

impl<S: Slice, M: Mode, T: Slice, Rest, Path, Paths> OtherContexts<S, M, (Path, Paths)>
    for (ThunkContext<T, M>, Rest)
where
    FromRoot<S, Itself<T>, Path>: Place<Outer = S, Inner = T>,
    (WeakHandle<S, M>, FromRoot<S, Itself<T>, Path>): MaybeSync<M>,
    Rest: OtherContexts<S, M, Paths>,
{
    fn supply(store: &StoreHandle<S, M>, abort: &AbortHandle) -> Self {
        let place = from_root::<S, _, Path>(Itself::<T>(PhantomData));
        (ThunkContext::new(store, place, abort), Rest::supply(store, abort))
    }
}
