//! Addresses one instance of a slice where its type alone does not.

mod field;
mod key;
mod private;
mod typed;
mod variant;

pub use field::{Field, field};
pub use key::InstanceKey;
pub use private::{OutsidePrivateField, PrivateField, private_field};
pub(crate) use typed::ByType;
pub use variant::{Variant, variant};

use super::rows::{FindLog, PlaceKind, Row};
use crate::{AnyAction, Slice};

/// The way from a slice to one slice inside it, which is called the instance: a field of a combined
/// struct, a variant, or an entry of a wrapper.
///
/// Implement it for a [wrapper](crate::wrapper) that may hold no instance or several, so that
/// selectors can reach them. With [`UniquePlace`], scopes and thunks can too.
///
/// ```
/// use slice_runtime::wrapper::{
///     Forward, IfPresent, InstanceKey, Place, Reaction, UniquePlace, Wrapper,
/// };
/// use slice_runtime::{Action, ActionType, AnyAction, Rejection, Slice, Store, slice};
///
/// #[derive(Default)]
/// struct Tab { url: String }
///
/// #[slice]
/// impl Tab {
///     fn go(&mut self, url: &str) { self.url = url.into() }
///     fn url(&self) -> &str { &self.url }
/// }
///
/// struct Tabs(Vec<Tab>);
///
/// enum TabsAction { Open, At(usize, TabAction) }
///
/// impl Action for TabsAction {
///     const SLICE: &'static str = "tabs";
///
///     fn action_type(&self) -> ActionType {
///         match self {
///             Self::Open => "tabs/open".into(),
///             Self::At(_, action) => action.action_type(),
///         }
///     }
/// }
///
/// impl Wrapper for Tabs {
///     type Inner = Tab;
///     type Action = TabsAction;
///
///     fn apply(
///         &mut self,
///         action: TabsAction,
///         forward: &mut Forward<'_, Self>,
///     ) -> Result<(), Rejection> {
///         match action {
///             TabsAction::Open => {
///                 self.0.push(Tab::default());
///                 forward.touch_added();
///                 Ok(())
///             }
///             TabsAction::At(index, action) => match self.0.get_mut(index) {
///                 Some(tab) => forward.to(tab, action),
///                 None => Err(Rejection::new(action.action_type(), "there is no such tab")),
///             },
///         }
///     }
///
///     fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
///         let concerns_all = reaction.concerns_bystanders();
///         for (index, tab) in self.0.iter_mut().enumerate() {
///             if matches!(reaction.own_action(), Some(TabsAction::At(to, _)) if *to == index) {
///                 reaction.deliver(tab);
///             } else if concerns_all {
///                 reaction.deliver_to_bystander(tab);
///             }
///         }
///     }
///
///     fn inner_action(action: &TabsAction) -> Option<&TabAction> {
///         if let TabsAction::At(_, inner) = action { Some(inner) } else { None }
///     }
///
///     fn readdress(like: &TabsAction, inner: TabAction) -> Option<TabsAction> {
///         if let TabsAction::At(index, _) = like { Some(TabsAction::At(*index, inner)) } else { None }
///     }
/// }
///
/// #[derive(Clone)]
/// struct TabAt(usize);
///
/// impl Place for TabAt {
///     type Outer = Tabs;
///     type Inner = Tab;
///
///     fn get<'a>(&self, tabs: &'a Tabs) -> Option<&'a Tab> { tabs.0.get(self.0) }
///     fn action(&self, action: TabAction) -> TabsAction { TabsAction::At(self.0, action) }
/// }
///
/// impl UniquePlace for TabAt {
///     fn key(&self) -> InstanceKey { InstanceKey::new(self.0) }
///
///     fn is_addressed(&self, action: AnyAction<'_>) -> bool {
///         matches!(action.get(), Some(TabsAction::At(index, _)) if *index == self.0)
///     }
/// }
///
/// let store = Store::new(Tabs(Vec::new()));
/// store.dispatch(TabsAction::Open);
/// store.scope_at(TabAt(0)).dispatch(TabAction::go("example.com"));
/// assert_eq!(store.select(IfPresent::new(TabAt(0), Tab::url)).unwrap(), "example.com");
/// assert_eq!(store.select(IfPresent::new(TabAt(1), Tab::url)), None);
/// ```
pub trait Place: Clone + 'static {
    /// The slice that holds the instance.
    type Outer: Slice;

    /// The instance's type.
    type Inner: Slice;

    /// Borrows the instance at this place from `outer`, or returns `None` if it is absent.
    ///
    /// ```
    #[doc = include_str!("../../examples/dialog.txt")]
    /// use slice_runtime::wrapper::Place;
    ///
    /// let is_open = |app: &App| some::<Dialog>().get(&app.dialog).is_some();
    /// assert!(!store.read(is_open));
    /// store.dispatch(AppOwnAction::open_dialog());
    /// assert!(store.read(is_open));
    /// ```
    fn get<'a>(&self, outer: &'a Self::Outer) -> Option<&'a Self::Inner>;

    /// Wraps `action` in the action of the outer slice that takes it to the instance at this place.
    ///
    /// ```
    #[doc = include_str!("../../examples/editor.txt")]
    /// use slice_runtime::wrapper::Place;
    ///
    /// let focused = EditorFields::right();
    /// store.dispatch(focused.action(PaneAction::scroll_to(40)));
    /// assert_eq!(store.read(|editor| editor.right.line), 40);
    /// ```
    fn action(&self, action: <Self::Inner as Slice>::Action) -> <Self::Outer as Slice>::Action;

    /// The instance's first slot, counted from that of the outer slice. The default is right for
    /// every wrapper.
    #[doc(hidden)]
    fn __offset(&self) -> usize {
        1
    }

    /// Whether this place is a row of a collection, or the only instance in its slots.
    #[doc(hidden)]
    const __KIND: PlaceKind = PlaceKind::Unknown;

    /// If this place is a row, returns a function that finds its collection's log of changed rows.
    #[doc(hidden)]
    fn __find_log() -> Option<FindLog<Self::Outer>> {
        None
    }

    /// If this place is a row, returns its key and its collection's log.
    #[doc(hidden)]
    fn __row<'a>(&self, _outer: &'a Self::Outer) -> Option<Row<'a>> {
        None
    }
}

/// A [`Place`] that can tell its instance from the others, as a scope and a thunk need to.
///
/// The example of [`Place`] implements it. Take it as a bound to accept any place that a scope can
/// be made for.
///
/// ```
#[doc = include_str!("../../examples/editor.txt")]
/// use slice_runtime::wrapper::UniquePlace;
///
/// fn go_to_line(
///     editor: &Scope<Editor>,
///     pane: impl UniquePlace<Outer = Editor, Inner = Pane> + Send + Sync,
///     line: u32,
/// ) {
///     editor.scope_at(pane).dispatch(PaneAction::scroll_to(line));
/// }
///
/// go_to_line(&store.scope(), EditorFields::left(), 40);
/// assert_eq!(store.read(|editor| editor.left.line), 40);
/// ```
pub trait UniquePlace: Place {
    /// Returns a key that tells this instance from the others in the same wrapper, as in the
    /// example of [`Place`]. The default is right for a wrapper with one instance.
    fn key(&self) -> InstanceKey {
        InstanceKey::default()
    }

    /// Returns whether an action that reaches the outer slice goes on to this instance and not to
    /// another, as in the example of [`Place`]. The default is right for a wrapper with one
    /// instance.
    fn is_addressed(&self, _action: AnyAction<'_>) -> bool {
        true
    }

    /// The key of the instance to which `action` goes, among those of this place's wrapper. `None`
    /// if it goes to none, or if the place cannot tell.
    #[doc(hidden)]
    fn __addressed_key(_action: AnyAction<'_>) -> Option<InstanceKey> {
        None
    }

    /// Whether the instance is always there.
    #[doc(hidden)]
    const __IS_FIXED: bool = false;
}
