//! What only the server can do. The login asks for no password, which a real shop's would.

use crate::model::{ShopError, Tea};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {
    crate::database::Database,
    axum::http::header::{COOKIE, SET_COOKIE},
    axum::http::request::Parts,
    leptos_axum::ResponseOptions,
};

/// The token in the current request's cookie.
#[cfg(feature = "ssr")]
fn session() -> Option<String> {
    let request = use_context::<Parts>()?;
    let mut cookies = request.headers.get(COOKIE)?.to_str().ok()?.split("; ");
    cookies.find_map(|cookie| cookie.strip_prefix("session=")).map(String::from)
}

#[cfg(feature = "ssr")]
fn set_session(token: &str, seconds: u32) {
    let cookie = format!("session={token}; Max-Age={seconds}; Path=/; HttpOnly; SameSite=Strict");
    let cookie = cookie.parse().expect("a token is a valid part of a header");
    expect_context::<ResponseOptions>().append_header(SET_COOKIE, cookie);
}

#[cfg(feature = "ssr")]
fn database() -> Database {
    expect_context()
}

#[server]
pub async fn visitor() -> Result<Option<String>, ShopError> {
    Ok(database().visitor(session()))
}

#[server]
pub async fn teas() -> Result<Vec<Tea>, ShopError> {
    Ok(database().teas(session()))
}

#[server(name = OneTea)]
pub async fn tea(id: u32) -> Result<Tea, ShopError> {
    database().teas(session()).into_iter().find(|tea| tea.id == id).ok_or(ShopError::NoSuchTea)
}

#[server]
pub async fn save_note(id: u32, note: String) -> Result<(), ShopError> {
    database().save_note(session(), id, note)
}

#[server]
pub async fn log_in(name: String) -> Result<(), ShopError> {
    set_session(&database().log_in(name.trim())?, 24 * 60 * 60);
    Ok(())
}

#[server]
pub async fn log_out() -> Result<(), ShopError> {
    database().log_out(session());
    set_session("", 0);
    Ok(())
}
