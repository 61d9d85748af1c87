#![deny(warnings)]

use slice_runtime::{combine, slice};

#[derive(Default, serde::Serialize)]
pub struct Upload;

#[slice]
impl Upload {}

#[derive(serde::Serialize)]
#[combine(serde)]
pub struct App {
    #[combine(no_serde)]
    pub upload: Upload,
}

#[combine(serde)]
pub struct WithoutSerde {
    #[combine(no_serde)]
    pub upload: Upload,
}

fn main() {}
