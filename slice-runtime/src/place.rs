//! Addresses one instance of a slice where its type alone does not.

use crate::selector::{Inputs, View};
use crate::{Action, Contains, Selector, Slice};
use core::{fmt, marker::PhantomData};

/// The way from a slice to one instance inside it: a combined field, or an entry of a wrapper.
pub trait Place: Clone + 'static {
    /// The slice that holds the instance.
    type Outer: Slice;

    /// The instance's type.
    type Inner: Slice;

    /// The instance, if it is there.
    fn get<'a>(&self, outer: &'a Self::Outer) -> Option<&'a Self::Inner>;

    /// Addresses an action to the instance.
    fn action(&self, action: <Self::Inner as Slice>::Action) -> <Self::Outer as Slice>::Action;

    /// The instance's first slot. The default is right for every wrapper.
    #[doc(hidden)]
    fn __offset(&self) -> usize {
        1
    }
}

/// One field of a `#[combine]` struct. `AppFields::left()` gives the field `left` of `App`.
///
/// ```
/// # use slice_runtime::{Store, combine, slice};
/// # #[derive(Default)] struct Counter(i64);
/// # #[slice] impl Counter {
/// #     fn add(&mut self, amount: i64) { self.0 += amount }
/// #     fn value(&self) -> i64 { self.0 }
/// # }
/// #[combine]
/// #[derive(Default)]
/// struct App { left: Counter, right: Counter }
///
/// let store = Store::new(App::default());
/// store.dispatch(AppAction::Left(CounterAction::add(2)));
/// assert_eq!(store.select(AppFields::left().select(Counter::value)), 2);
/// assert_eq!(store.select(AppFields::right().select(Counter::value)), 0);
/// ```
pub struct Field<Outer: Slice, Inner: Slice> {
    index: usize,
    get: fn(&Outer) -> &Inner,
    wrap: fn(Inner::Action) -> Outer::Action,
}

/// The combined field number `index`.
pub const fn field<Outer: Slice, Inner: Slice>(
    index: usize,
    get: fn(&Outer) -> &Inner,
    wrap: fn(Inner::Action) -> Outer::Action,
) -> Field<Outer, Inner> {
    Field { index, get, wrap }
}

impl<Outer: Slice, Inner: Slice> Field<Outer, Inner> {
    /// Borrows the field.
    pub fn of(self, outer: &Outer) -> &Inner {
        (self.get)(outer)
    }

    /// Runs `selector` on this field alone. A watcher of the result wakes for no other instance.
    pub fn select<F>(self, selector: F) -> InField<Outer, Inner, F> {
        InField { field: self, selector }
    }
}

impl<Outer: Slice, Inner: Slice> Clone for Field<Outer, Inner> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Outer: Slice, Inner: Slice> Copy for Field<Outer, Inner> {}

impl<Outer: Slice, Inner: Slice> fmt::Debug for Field<Outer, Inner> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Field({}.{})", Outer::Action::SLICE, self.index)
    }
}

impl<Outer: Slice, Inner: Slice> Place for Field<Outer, Inner> {
    type Outer = Outer;
    type Inner = Inner;

    fn get<'a>(&self, outer: &'a Outer) -> Option<&'a Inner> {
        Some((self.get)(outer))
    }

    fn action(&self, action: Inner::Action) -> Outer::Action {
        (self.wrap)(action)
    }

    fn __offset(&self) -> usize {
        Outer::__OFFSETS[self.index]
    }
}

pub struct Placed<Path, Kind>(PhantomData<(Path, Kind)>);

/// A selector on one field, from [`Field::select`].
pub struct InField<Outer: Slice, Inner: Slice, F> {
    field: Field<Outer, Inner>,
    selector: F,
}

impl<Outer: Slice, Inner: Slice, F: Clone> Clone for InField<Outer, Inner, F> {
    fn clone(&self) -> Self {
        self.field.select(self.selector.clone())
    }
}

impl<Outer: Slice, Inner: Slice, F> InField<Outer, Inner, F> {
    fn descend<'a, S: Contains<Outer, Path>, Path>(&self, view: View<'a, S>) -> View<'a, Inner> {
        view.descend((self.field.get)(view.state().slice()), S::__OFFSET + self.field.__offset())
    }
}

#[diagnostic::do_not_recommend]
impl<S, Outer, Inner, F, Path, Kind> Selector<S, Placed<Path, Kind>> for InField<Outer, Inner, F>
where
    S: Contains<Outer, Path>,
    Outer: Slice,
    Inner: Slice,
    F: Selector<Inner, Kind>,
{
    type Output = F::Output;
    type Value = F::Value;

    fn inputs(&self) -> Inputs {
        self.selector.inputs().shifted(S::__OFFSET + self.field.__offset())
    }

    fn select(&self, view: View<'_, S>) -> F::Output {
        self.selector.select(self.descend(view))
    }

    fn refresh(
        &self,
        view: View<'_, S>,
        last: &mut F::Output,
        same: impl Fn(&F::Value, &F::Value) -> bool,
    ) -> bool {
        self.selector.refresh(self.descend(view), last, same)
    }
}

/// A selector on an instance that may be absent. It yields `None` while it is.
#[derive(Clone)]
pub struct IfPresent<P, F> {
    place: P,
    selector: F,
}

impl<P: Place, F> IfPresent<P, F> {
    /// Runs `selector` on the instance at `place`.
    pub fn new(place: P, selector: F) -> Self {
        Self { place, selector }
    }
}

#[diagnostic::do_not_recommend]
impl<S, P, F, Path, Kind> Selector<S, Placed<Path, Kind>> for IfPresent<P, F>
where
    S: Contains<P::Outer, Path>,
    P: Place,
    F: Selector<P::Inner, Kind>,
{
    type Output = Option<F::Output>;
    type Value = Self::Output;

    // An instance comes and goes with all of its slots touched, so its own inputs are enough.
    fn inputs(&self) -> Inputs {
        self.selector.inputs().shifted(S::__OFFSET + self.place.__offset())
    }

    fn select(&self, view: View<'_, S>) -> Self::Output {
        let inner = self.place.get(view.state().slice())?;
        Some(self.selector.select(view.descend(inner, S::__OFFSET + self.place.__offset())))
    }
}
