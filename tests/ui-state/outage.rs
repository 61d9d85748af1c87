//! A story that each framework plays: a placeholder, an equal reply, a restart, and an edit made offline.

use slice_query::testing::Simulation;
use slice_query::{Activity, Client, Draft, MutationState, QueryState, Reply, api};
use slice_runtime::Store;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::task::{Context, Poll, Waker};
use std::{cell::Cell, pin::Pin, sync::Arc, time::Duration};

pub struct Kiosk {
    price: AtomicU32,
    simulation: Simulation,
}

#[api(tag = u8)]
impl Kiosk {
    #[query(provides = [0], placeholder = usual_price, keep_equal)]
    pub async fn price(&self) -> Result<u32, String> {
        self.simulation.sleep(Duration::from_secs(2)).await;
        Ok(self.price.load(SeqCst))
    }

    #[mutation(invalidates = [0], optimistic = show_price, offline)]
    pub async fn reprice(&self, price: u32) -> Result<(), String> {
        self.price.store(price, SeqCst);
        Ok(())
    }

    fn usual_price(_: &KioskCache) -> Option<u32> {
        Some(9)
    }

    fn show_price(draft: &mut Draft<'_, Self>, price: &u32) {
        draft.edit(KioskQuery::price(), |shown| *shown = *price);
    }
}

pub type PriceQuery = fn(Kiosk, ()) -> Result<u32, String>;

/// The text of the component that shows the status.
pub fn status(
    price: QueryState<u32, String>,
    reprice: MutationState<(), String>,
    activity: Activity,
) -> String {
    let parts = [
        price.data.map(|price| price.to_string()),
        price.placeholder.map(|price| format!("about {price}")),
        (activity.fetching > 0).then(|| "fetching".into()),
        reprice.is_waiting.then(|| format!("{} waiting", activity.waiting)),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join(", ")
}

thread_local!(static RENDERS: Cell<u32> = const { Cell::new(0) });

/// A second component calls this at each render, with the data alone.
pub fn note_render(price: Option<Arc<u32>>) {
    RENDERS.set(RENDERS.get() + u32::from(price.is_some()));
}

#[derive(Clone, Copy)]
enum Scene {
    Wait(u64),
    Fetch,
    Restart,
    Reprice(u32),
    Disconnect,
    Reconnect,
}

/// What a test does to the handles of the component that shows the status.
pub struct Handles {
    pub fetch: Box<dyn Fn() -> Reply<PriceQuery>>,
    pub restart: Box<dyn Fn()>,
    pub reprice: Box<dyn Fn(u32)>,
}

/// Each scene, the status after it, and whether the reader of the data has rendered that again.
const STORY: [(Scene, &str, bool); 10] = [
    (Scene::Wait(0), "about 9, fetching", false),
    (Scene::Wait(2), "10", true),
    (Scene::Fetch, "10, fetching", false),
    (Scene::Wait(1), "10, fetching", false),
    (Scene::Restart, "10, fetching", false),
    (Scene::Wait(1), "10, fetching", false),
    (Scene::Wait(1), "10", false),
    (Scene::Disconnect, "10", false),
    (Scene::Reprice(12), "12, 1 waiting", true),
    (Scene::Reconnect, "12, fetching", true),
];

pub struct Story {
    pub client: Client<Kiosk>,
    simulation: Simulation,
    scene: usize,
    reply: Option<Reply<PriceQuery>>,
}

impl Story {
    pub fn open() -> Self {
        let simulation = Simulation::default();
        let kiosk = Kiosk { price: 10.into(), simulation: simulation.clone() };
        let client =
            Client::new(Store::<KioskCache>::default().scope(), kiosk, simulation.config());
        Self { client, simulation, scene: 0, reply: None }
    }

    /// Plays the next scene, and gives the status that has to follow. `None` at the end.
    pub fn play(&mut self, handles: &Handles) -> Option<&'static str> {
        let Some(&(scene, status, _)) = STORY.get(self.scene) else {
            let reply = Pin::new(self.reply.as_mut().unwrap())
                .poll(&mut Context::from_waker(Waker::noop()));
            assert_eq!(reply, Poll::Ready(Ok(Arc::new(10))));
            return None;
        };
        match scene {
            Scene::Wait(seconds) => self.simulation.advance(Duration::from_secs(seconds)),
            Scene::Fetch => self.reply = Some((handles.fetch)()),
            Scene::Restart => (handles.restart)(),
            Scene::Reprice(price) => (handles.reprice)(price),
            Scene::Disconnect => self.client.disconnected(),
            Scene::Reconnect => self.client.reconnected(),
        }
        self.simulation.run();
        Some(status)
    }

    /// Call once the framework has rendered the scene.
    pub fn check(&mut self, shown: &str) {
        let (_, status, has_rendered) = STORY[self.scene];
        assert_eq!((shown, RENDERS.take() > 0), (status, has_rendered), "scene {}", self.scene);
        self.scene += 1;
    }
}
