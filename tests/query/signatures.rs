//! Every reasonable way to write an API compiles without a warning, and works.

#![deny(warnings)]

use futures::FutureExt;
use slice_query::{Client, api, testing::Simulation};
use slice_runtime::{Action, LocalStore, Store};
use std::{convert::Infallible, io, path::Path, rc::Rc, time::Duration};

mod files {
    /// Hides names that generated code might rely on.
    #[expect(dead_code)]
    struct Option;
    #[expect(dead_code)]
    struct Vec;

    #[derive(Clone, PartialEq, Eq, Hash)]
    pub enum Label {
        Name(String),
    }

    pub struct Files;

    #[slice_query::api(tag = Label, name = "disk")]
    impl Files {
        const PATIENCE: super::Duration = super::Duration::from_secs(1);

        /// Documented.
        #[query(provides = [Label::Name(name)], timeout = Self::PATIENCE)]
        pub async fn size(
            &self,
            name: &str,
            folder: &super::Path,
            extra: &[u8],
        ) -> super::io::Result<usize> {
            Ok(name.len() + folder.as_os_str().len() + extra.len())
        }

        #[query]
        pub(crate) async fn r#type(
            &self,
            (a, b): (u8, u8),
            mut cache: u8,
            _: &'static str,
        ) -> Result<u8, String> {
            cache += a;
            Ok(cache + b)
        }

        #[cfg(false)]
        #[query]
        pub async fn absent(&self) -> Missing {}

        #[mutation(invalidates = names.into_iter().map(Label::Name))]
        pub async fn reset(&self, names: std::vec::Vec<String>, ratio: f64) -> Result<f64, String> {
            Ok(ratio * names.len() as f64)
        }
    }
}

#[derive(Clone)]
struct Private;

struct Local;

#[api(local)]
impl Local {
    #[query]
    async fn private(&self) -> Result<(Private, u8), Infallible> {
        let not_send = Rc::new(7);
        std::future::ready(()).await;
        Ok((Private, *not_send))
    }
}

macro_rules! doubler {
    ($Api:ident, $ty:ty) => {
        struct $Api;

        #[api]
        impl $Api {
            #[mutation(invalidates = [])]
            async fn double(&self, number: $ty) -> Result<$ty, Infallible> {
                Ok(number * 2)
            }
        }
    };
}

type Tag = ();
doubler!(Doubler, u8);

#[test]
fn arguments_of_any_shape_reach_their_endpoints() {
    use files::*;
    let (store, simulation) = (Store::<FilesCache>::default(), Simulation::default());
    let client = Client::new(store.scope(), Files, simulation.config());
    let size = FilesQuery::size("a", Path::new("bb"), &[0; 4]);
    let (sized, sum) = (client.get(size.clone()), client.get(FilesQuery::r#type((1, 2), 4, "")));
    simulation.run();
    assert_eq!(
        (*sized.now_or_never().unwrap().unwrap(), *sum.now_or_never().unwrap().unwrap()),
        (7, 7)
    );
    let reset = client.mutate(FilesMutation::reset(vec!["a".into()], 0.5));
    simulation.run();
    assert_eq!(
        (reset.state().data.as_deref(), store.select(size.state()).data),
        (Some(&0.5), None)
    );
    assert_eq!(FilesCacheAction::type_pending(((1, 2), 4, "")).action_type(), "disk/type_pending");
}

#[test]
fn a_local_api_answers_a_query() {
    let simulation = Simulation::default();
    let local =
        Client::local(LocalStore::<LocalCache>::default().scope(), Local, simulation.config());
    let private = local.get(LocalQuery::private());
    simulation.run();
    assert_eq!(private.now_or_never().unwrap().unwrap().1, 7);
}

#[test]
fn an_api_may_come_from_macro_rules() {
    let simulation = Simulation::default();
    let doubler =
        Client::new(Store::<DoublerCache>::default().scope(), Doubler, simulation.config());
    let doubled = doubler.mutate(DoublerMutation::double(4));
    simulation.run();
    assert_eq!(*doubled.state().data.unwrap(), 8);
}

#[test]
fn an_optional_borrow_is_an_argument_or_a_page() {
    struct Search;

    #[api(serde)]
    impl Search {
        #[query(first_page = None, next_page = after)]
        async fn find(
            &self,
            words: Option<&str>,
            ids: Option<&[u8]>,
            cursor: Option<&str>,
        ) -> Result<String, String> {
            Ok(format!("{words:?} {ids:?} {cursor:?}"))
        }

        fn after(cursor: &Option<String>, _: &str) -> Option<Option<String>> {
            cursor.is_none().then(|| Some("next".into()))
        }
    }

    let (store, simulation) = (Store::<SearchCache>::default(), Simulation::default());
    let client = Client::new(store.scope(), Search, simulation.config());
    let found = client.subscribe(SearchQuery::find(Some(&String::from("tea")), None));
    simulation.run();
    found.next_page();
    simulation.run();
    assert_eq!(
        Vec::from_iter(found.state().data.unwrap().iter()),
        [r#"Some("tea") None None"#, r#"Some("tea") None Some("next")"#]
    );
}
