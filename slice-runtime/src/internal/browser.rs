//! The little that the features need of JavaScript.

#[cfg(any(feature = "devtools", feature = "persist"))]
use {js_sys::Function, js_sys::Reflect, wasm_bindgen::prelude::*};

/// Waits for `duration`. A delay beyond what `setTimeout` can count, about 24 days, is cut to that.
#[cfg(any(feature = "persist", feature = "tokio"))]
pub(crate) fn sleep(duration: core::time::Duration) -> gloo_timers::future::TimeoutFuture {
    let milliseconds = duration.as_micros().div_ceil(1000).min(i32::MAX as u128);
    gloo_timers::future::TimeoutFuture::new(milliseconds as u32)
}

/// Returns `target[name]`, or `undefined` if reading it throws.
#[cfg(any(feature = "devtools", feature = "persist"))]
pub(crate) fn get(target: &JsValue, name: &str) -> JsValue {
    Reflect::get(target, &name.into()).unwrap_or_default()
}

/// Calls `target[method](...arguments)`. Returns `None` if there is no such method, or it throws.
#[cfg(any(feature = "devtools", feature = "persist"))]
pub(crate) fn call(target: &JsValue, method: &str, arguments: &[&JsValue]) -> Option<JsValue> {
    get(target, method).dyn_ref::<Function>()?.apply(target, &arguments.iter().collect()).ok()
}
