//! A component on the query hooks. The browser's tests play their story on it.

use slice_query::Client;
use slice_tests_ui_state::shop::{Scene, Shop, ShopMutation, ShopQuery, label};
use slice_yew::query::{use_mutation, use_query};
use std::{cell::RefCell, rc::Rc};
use yew::prelude::*;

#[derive(Clone, PartialEq, Properties)]
pub struct Props {
    pub client: Client<Shop>,
    pub item: Option<usize>,
    /// The component puts here what plays a scene on it.
    pub play: Rc<RefCell<Callback<Scene>>>,
}

#[component]
pub fn Page(props: &Props) -> Html {
    html! { <ContextProvider<Client<Shop>> context={props.client.clone()}><Price ..props.clone() /></ContextProvider<Client<Shop>>> }
}

#[component]
fn Price(props: &Props) -> Html {
    let item = use_state(|| props.item);
    let (price, shown) = (use_query(item.map(ShopQuery::price)), *item);
    let reprice = use_mutation(move |price| ShopMutation::reprice(shown.unwrap(), price));
    let text = label(price.state(), reprice.state());
    props.play.replace(Callback::from(move |scene| match scene {
        Scene::Show(next) => item.set(next),
        Scene::Reprice(price) => reprice.run(price),
        Scene::Refetch => price.refetch(),
        Scene::Wait => {}
    }));
    html! { {text} }
}
