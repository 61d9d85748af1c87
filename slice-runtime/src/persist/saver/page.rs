//! Saves with a page's timers, and when the page is hidden or left.

use super::Driven;
use crate::browser;
use crate::persist::alarm::Alarm;
use core::task::Poll;
use core::{cell::Cell, future::poll_fn, pin::Pin};
use gloo_timers::future::TimeoutFuture;
use std::sync::{Arc, Weak};
use std::{io, rc::Rc};
use wasm_bindgen::prelude::*;

/// A worker has none of them.
const EVENTS: [&str; 3] = ["visibilitychange", "pagehide", "pageshow"];

pub(super) struct Driver(Arc<Alarm>);

impl Driver {
    pub(super) fn start(autosave: Arc<dyn Driven>, alarm: Arc<Alarm>) -> io::Result<Self> {
        wasm_bindgen_futures::spawn_local(drive(Arc::downgrade(&autosave), alarm.clone()));
        Ok(Self(alarm))
    }

    /// The task ends when it wakes and finds the autosave gone.
    pub(super) fn stop(self) {
        self.0.ring();
    }
}

async fn drive(autosave: Weak<dyn Driven>, alarm: Arc<Alarm>) {
    let is_leaving = Rc::new(Cell::new(false));
    let (target, flag) = (autosave.clone(), is_leaving.clone());
    let listener = Closure::<dyn Fn(JsValue)>::new(move |event| {
        match browser::get(&event, "type").as_string().as_deref() {
            Some("pageshow") => return flag.set(false),
            Some("pagehide") => flag.set(true),
            _ => {}
        }
        target.upgrade().into_iter().for_each(|autosave| autosave.save());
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
        // No timer fires any more for what the app's own `pagehide` listener dispatches.
        if is_leaving.get() {
            autosave.save();
        }
        loop {
            if let Poll::Ready(delay) = alarm.poll(cx.waker()) {
                let time = js_sys::Date::now() + delay.as_secs_f64() * 1000.0;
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
