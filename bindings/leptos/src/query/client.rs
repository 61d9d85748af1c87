//! Provides a query client to the components below, and finds it from there.

use crate::reactive::{is_server, use_context};
use crate::request;
use reactive_graph::owner::{Owner, on_cleanup, provide_context, take_context};
use slice_query::{Api, Client};
use slice_runtime::Scope;
#[cfg(feature = "fullstack")]
use {crate::app::PageHandle, slice_fullstack::page::Page, std::marker::PhantomData};

/// Makes `client` available to the components below. On a server, give each request a new one. Its
/// endpoints then run in that request's context.
///
/// With the feature `fullstack`, what the hooks of an `#[api(serde)]` render goes to the browser.
///
/// ```
#[doc = include_str!("example.txt")]
/// let client = Client::new(store.scope(), Shop, simulation.config()); // Or `Config::platform()`.
/// provide_client(client.clone());
/// assert_eq!(use_client::<Shop>(), client);
/// ```
pub fn provide_client<A: Api>(client: Client<A>) {
    if let Some(scope) = client.scope() {
        request::adopt(&scope);
    }
    #[cfg(feature = "fullstack")]
    provide_context(PageOf::<A>(PageHandle::carry(Page::of_client(client.clone())), PhantomData));
    provide_context(client);

    // When a visitor hangs up, Leptos may leak an owner with all its contexts. The client is taken
    // out at cleanup, so that it does not leak too.
    if is_server()
        && let Some(owner) = Owner::current().map(|owner| owner.downgrade())
    {
        on_cleanup(move || {
            if let Some(owner) = owner.upgrade() {
                owner.with(take_context::<Client<A>>);
            }
        });
    }
}

/// The client that [`provide_client`] was given, or that `provide_app` made. Use it to prefetch, to
/// invalidate, or to await a mutation.
///
/// ```
#[doc = include_str!("example.txt")]
/// let client = use_client::<Shop>();
/// let on_hover = move || client.prefetch(ShopQuery::price(7));
/// on_hover();
/// assert_eq!(use_client::<Shop>().activity().fetching, 1);
/// ```
///
/// # Panics
///
/// If no component above has provided one for this API.
#[track_caller]
pub fn use_client<A: Api>() -> Client<A> {
    let client = use_context();
    #[cfg(feature = "fullstack")]
    let client = client.or_else(|| Some(PageHandle::of_app()?.get()?.api::<A>()?.client().clone()));
    let Some(client) = client else {
        panic!(
            "there is no client of `{}` here; call `provide_client` above, or give the API to `provide_app`",
            std::any::type_name::<A>()
        )
    };
    client
}

#[track_caller]
pub(super) fn scope_of<A: Api>(client: &Client<A>) -> Scope<A::Cache> {
    client.scope().expect(slice_query::hooks::LOCAL_CLIENT)
}

/// The page of a client that was provided on its own.
#[cfg(feature = "fullstack")]
struct PageOf<A>(PageHandle, PhantomData<fn() -> A>);

#[cfg(feature = "fullstack")]
impl<A> Clone for PageOf<A> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

/// The page that carries the queries of the API `A`.
#[cfg(feature = "fullstack")]
pub(super) fn page_of<A: Api>() -> Option<PageHandle> {
    use_context::<PageOf<A>>().map(|page| page.0).or_else(PageHandle::of_app)
}
