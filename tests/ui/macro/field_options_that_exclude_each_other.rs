use slice_runtime::{combine, slice};

pub struct Counter;

#[slice]
impl Counter {}

#[combine]
pub struct App {
    #[combine(private, prefix = "left")]
    left: Counter,
    #[combine(private, attr(doc(hidden)))]
    right: Counter,
    #[combine(skip, private)]
    width: u8,
    #[combine(skip, no_serde)]
    height: u8,
}

fn main() {}
