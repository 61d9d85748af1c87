//! Selectors on one instance of a slice.

use super::rows::RowSet;
use super::shared::Lendable;
use super::{Inputs, Selector, View};
use crate::tree::place::Place;
use crate::tree::rows::{FindLog, Row, find_log_through};
use crate::{Contains, Field, PrivateField, Slice, Variant};
use core::{fmt, marker::PhantomData};

impl<Outer: Slice, Inner: Slice> Field<Outer, Inner> {
    /// Makes a selector that runs `selector` on this field alone. Use it where the state has
    /// several slices of one type. A watcher of the result is not woken by the others.
    ///
    /// ```
    #[doc = include_str!("../examples/editor.txt")]
    /// store.dispatch(EditorAction::Left(PaneAction::scroll_to(40)));
    /// assert_eq!(store.select(EditorFields::left().select(Pane::line)), 40);
    /// assert_eq!(store.select(EditorFields::right().select(Pane::line)), 0);
    /// ```
    pub fn select<F>(self, selector: F) -> InField<Outer, Inner, F> {
        InField { field: self, selector }
    }
}

impl<Outer: Slice, Inner: Slice> PrivateField<Outer, Inner> {
    /// Makes a selector that runs `selector` on this private field alone. A watcher of the result
    /// is not woken by other slices of the same type.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// #[combine]
    /// struct Account {
    ///     #[combine(private)]
    ///     savings: Wallet,
    /// }
    ///
    /// let store = Store::new(Account { savings: Wallet { cents: 500 } });
    /// assert_eq!(store.select(AccountFields::savings().select(Wallet::cents)), 500);
    /// ```
    pub fn select<F>(self, selector: F) -> InField<Outer, Inner, F> {
        self.0.select(selector)
    }
}

impl<Outer: Slice, Inner: Slice, const IS_PRIVATE: bool> Variant<Outer, Inner, IS_PRIVATE> {
    /// Makes a selector that runs `selector` on the slice in this variant, and yields `None` while
    /// the state is another variant.
    ///
    /// ```
    #[doc = include_str!("../examples/dialog.txt")]
    /// assert_eq!(store.select(some::<Dialog>().select(Dialog::text)), None);
    /// store.dispatch(AppOwnAction::open_dialog());
    /// store.dispatch(DialogAction::typed('y'));
    /// assert_eq!(store.select(some::<Dialog>().select(Dialog::text)).unwrap(), "y");
    /// ```
    pub fn select<F>(self, selector: F) -> IfPresent<Variant<Outer, Inner>, F> {
        IfPresent::new(self.for_reading(), selector)
    }
}

/// The selector kind of an `InField` or an `IfPresent`.
pub struct Placed<Path, Kind>(PhantomData<(Path, Kind)>);

/// A selector that reads one field of a combined struct. [`Field::select`] makes one.
///
/// ```
#[doc = include_str!("../examples/editor.txt")]
/// let left_line = EditorFields::left().select(Pane::line);
/// store.dispatch(EditorAction::Left(PaneAction::scroll_to(40)));
/// assert_eq!(store.select(&left_line), 40);
/// ```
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
        view.descend(self.field.of(view.state().slice()), S::__OFFSET + self.field.__offset())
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

    fn __row_set(&self) -> Option<RowSet> {
        Some(self.selector.__row_set()?.shifted(S::__OFFSET + self.field.__offset()))
    }

    fn __find_log(&self) -> Option<FindLog<S>>
    where
        S: 'static,
    {
        let field = self.field;
        let in_outer = find_log_through(move |outer| field.of(outer), self.selector.__find_log()?);
        Some(find_log_through(S::slice as fn(&S) -> &Outer, in_outer))
    }

    fn __row<'a>(&self, view: View<'a, S>) -> Option<Row<'a>> {
        self.selector.__row(self.descend(view))
    }
}

/// A selector that reads a slice which may be absent, and yields `None` while it is. The `select`
/// method of a [`Variant`], or of an entry of a wrapper, makes one.
///
/// ```
#[doc = include_str!("../examples/dialog.txt")]
/// let text = some::<Dialog>().select(Dialog::text);
/// assert_eq!(store.select(&text), None);
/// store.dispatch(AppOwnAction::open_dialog());
/// assert_eq!(store.select(&text).unwrap(), "");
/// ```
#[derive(Clone)]
pub struct IfPresent<P, F> {
    place: P,
    selector: F,
}

impl<P: Place, F> IfPresent<P, F> {
    /// Makes a selector that runs `selector` on the slice at `place`. Use it to select through a
    /// [`Place`] of your own.
    ///
    /// ```
    #[doc = include_str!("../examples/dialog.txt")]
    /// use slice_runtime::wrapper::IfPresent;
    ///
    /// assert_eq!(store.select(IfPresent::new(some::<Dialog>(), Dialog::text)), None);
    /// ```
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

    // Adding or removing an instance touches all of its slots, so the inner selector's inputs are
    // enough to notice that too.
    fn inputs(&self) -> Inputs {
        self.selector.inputs().shifted(S::__OFFSET + self.place.__offset())
    }

    fn select(&self, view: View<'_, S>) -> Self::Output {
        let inner = self.place.get(view.state().slice())?;
        Some(self.selector.select(view.descend(inner, S::__OFFSET + self.place.__offset())))
    }

    fn __row_set(&self) -> Option<RowSet> {
        let (inner, offset) = (self.selector.__row_set(), self.place.__offset());
        Some(RowSet::through(inner, P::__KIND, offset, P::Outer::__SLOTS)?.shifted(S::__OFFSET))
    }

    fn __find_log(&self) -> Option<FindLog<S>>
    where
        S: 'static,
    {
        Some(find_log_through(S::slice as fn(&S) -> &P::Outer, P::__find_log()?))
    }

    fn __row<'a>(&self, view: View<'a, S>) -> Option<Row<'a>> {
        let outer = view.state().slice();
        self.place.__row(outer).or_else(|| {
            let offset = S::__OFFSET + self.place.__offset();
            self.selector.__row(view.descend(self.place.get(outer)?, offset))
        })
    }
}

/// A selector that can tell whether another of its type is the same one. That makes an [`InField`]
/// or an [`IfPresent`] around it `PartialEq`, and so usable as a hook's key.
///
/// A method, or a closure that captures nothing, is the same as any other of its type. Other `Copy`
/// selectors cannot be looked into, so they count as different.
///
/// ```
#[doc = include_str!("../examples/editor.txt")]
/// let line = |pane: slice_runtime::Field<Editor, Pane>| pane.select(Pane::line);
/// assert_eq!(line(EditorFields::left()), line(EditorFields::left()));
/// assert_ne!(line(EditorFields::left()), line(EditorFields::right()));
/// ```
pub trait Comparable {
    /// Returns `true` only if both selectors are sure to select the same value.
    ///
    /// ```
    #[doc = include_str!("../examples/editor.txt")]
    /// use slice_runtime::selector::Comparable;
    ///
    /// let is_past = |limit: u32| move |pane: &Pane| pane.line > limit;
    /// assert!(Pane::line.is_same(&Pane::line));
    /// assert!(!is_past(40).is_same(&is_past(40))); // What a closure has captured cannot be compared.
    /// ```
    fn is_same(&self, other: &Self) -> bool;
}

impl<F: Copy> Comparable for F {
    fn is_same(&self, _: &Self) -> bool {
        size_of::<F>() == 0
    }
}

impl<Outer: Slice, Inner: Slice, F: Comparable> Comparable for InField<Outer, Inner, F> {
    fn is_same(&self, other: &Self) -> bool {
        self.field == other.field && self.selector.is_same(&other.selector)
    }
}

impl<P: PartialEq, F: Comparable> Comparable for IfPresent<P, F> {
    fn is_same(&self, other: &Self) -> bool {
        self.place == other.place && self.selector.is_same(&other.selector)
    }
}

impl<Outer: Slice, Inner: Slice, F: Comparable> PartialEq for InField<Outer, Inner, F> {
    fn eq(&self, other: &Self) -> bool {
        self.is_same(other)
    }
}

impl<P: PartialEq, F: Comparable> PartialEq for IfPresent<P, F> {
    fn eq(&self, other: &Self) -> bool {
        self.is_same(other)
    }
}

impl<Outer: Slice, Inner: Slice, F> fmt::Debug for InField<Outer, Inner, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InField").field("field", &self.field).finish_non_exhaustive()
    }
}

impl<P: fmt::Debug, F> fmt::Debug for IfPresent<P, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IfPresent").field("place", &self.place).finish_non_exhaustive()
    }
}

impl<Outer: Slice, Inner: Slice, F> Lendable for InField<Outer, Inner, F> {}
impl<P, F> Lendable for IfPresent<P, F> {}
