//! Saves with a page's timers, and at once while the page is hidden or left.

use super::Driven;
use crate::internal::browser;
use crate::persist::alarm::Alarm;
use core::task::Poll;
use core::{cell::Cell, future::poll_fn, pin::Pin};
use gloo_timers::future::TimeoutFuture;
use js_sys::Date;
use std::sync::{Arc, Weak};
use std::{io, rc::Rc};
use wasm_bindgen::prelude::*;

/// The events that say whether the page is visible. A web worker gets none of them.
const EVENTS: [&str; 3] = ["visibilitychange", "pagehide", "pageshow"];

/// How many saves a second a hidden page makes without waiting for a timer. Beyond that, as when
/// its state streams in, it goes back to its timers.
const PROMPT_SAVES: u32 = 10;

pub(super) struct Pacer(Arc<Alarm>);

impl Pacer {
    pub(super) fn start(autosave: Arc<dyn Driven>, alarm: Arc<Alarm>) -> io::Result<Self> {
        wasm_bindgen_futures::spawn_local(drive(Arc::downgrade(&autosave), alarm.clone()));
        Ok(Self(alarm))
    }

    /// The task ends when it wakes and finds the autosave gone.
    pub(super) fn stop(self) {
        self.0.ring();
    }
}

/// Knows whether the page can count on its timers.
#[derive(Default)]
struct Page {
    is_leaving: Cell<bool>,
    /// When the current second began, and how many saves it has had at once.
    prompt: Cell<(f64, u32)>,
}

/// Whether a save cannot wait for a timer. No timer fires after `pagehide`, and a phone may freeze a
/// hidden page at any moment.
impl Page {
    /// No timer fires after `pagehide`, and a phone may freeze a hidden page at any moment.
    fn must_save_at_once(&self) -> bool {
        let document = browser::get(&js_sys::global(), "document");
        let visibility = browser::get(&document, "visibilityState").as_string();
        self.is_leaving.get() || (visibility.as_deref() == Some("hidden") && self.count_save())
    }

    /// Counts one immediate save, and returns whether it is within this second's allowance.
    fn count_save(&self) -> bool {
        let (now, (start, count)) = (Date::now(), self.prompt.get());
        let is_same_second = (0.0..1000.0).contains(&(now - start));
        self.prompt.set(if is_same_second { (start, count + 1) } else { (now, 1) });
        self.prompt.get().1 <= PROMPT_SAVES
    }
}

async fn drive(autosave: Weak<dyn Driven>, alarm: Arc<Alarm>) {
    let page = Rc::new(Page::default());
    let (target, listened) = (autosave.clone(), page.clone());
    let listener = Closure::<dyn Fn(JsValue)>::new(move |event| {
        match browser::get(&event, "type").as_string().as_deref() {
            Some("pageshow") => return listened.is_leaving.set(false),
            Some("pagehide") => listened.is_leaving.set(true),
            _ => {}
        }
        if let Some(autosave) = target.upgrade() {
            autosave.save();
        }
    });
    let for_each_event = |method| {
        for event in EVENTS {
            browser::call(&js_sys::global(), method, &[&event.into(), listener.as_ref()]);
        }
    };
    for_each_event("addEventListener");

    let mut due: Option<(f64, TimeoutFuture)> = None;
    poll_fn(|cx| {
        let Some(autosave) = autosave.upgrade() else { return Poll::Ready(()) };
        if alarm.has_unsaved_change() && page.must_save_at_once() {
            autosave.save();
        }
        loop {
            if let Poll::Ready(delay) = alarm.poll_new(cx.waker()) {
                let time = Date::now() + delay.as_secs_f64() * 1000.0;
                if due.as_ref().is_none_or(|(earlier, _)| time < *earlier) {
                    due = Some((time, browser::sleep(delay)));
                }
            }
            if due.take_if(|(_, timer)| Pin::new(timer).poll(cx).is_ready()).is_none() {
                return Poll::Pending;
            }
            autosave.save();
        }
    })
    .await;
    for_each_event("removeEventListener");
}
