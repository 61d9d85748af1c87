//! Values of the generated parameters, most of them at some edge.

use fastrand::Rng;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use std::{collections::BTreeMap, net::Ipv4Addr};

/// Its fields have the names of the parameters, so it can be mistaken for a whole payload.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Filter {
    first: Option<u8>,
    second: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Metres(u32);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Nothing;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    #[default]
    Dot,
    Circle(u8),
    Line(u8, u8),
    Frame {
        first: u8,
    },
}

pub trait Sample {
    fn sample(rng: &mut Rng) -> Self;
}

macro_rules! one_of {
    ($($ty:ty: $values:expr,)*) => {$(
        impl Sample for $ty {
            fn sample(rng: &mut Rng) -> Self {
                rng.choice($values).unwrap()
            }
        }
    )*};
}

one_of! {
    (): [()],
    bool: [false, true],
    u8: [0, 1, u8::MAX],
    i8: [0, i8::MIN],
    i64: [0, -1, i64::MIN, i64::MAX],
    u64: [0, 7, (1 << 53) + 1, u64::MAX],
    u128: [0, 7, 1 << 64, 25 * 10_u128.pow(20), u128::MAX],
    i128: [0, -7, i128::from(i64::MIN) - 1, i128::MIN],
    f32: [0.0, 0.1, -0.0, f32::MAX, f32::INFINITY],
    f64: [0.0, 0.1, -0.0, 2.0, 2.5e21, 5e-324, 1.000_000_000_000_000_2, f64::NAN],
    char: ['a', '"', '🚀'],
    String: ["", "first", "null", "7", "a \"b\", {c}\n"].map(String::from),
    Ipv4Addr: [Ipv4Addr::LOCALHOST],
    ByteBuf: [vec![], vec![0, 255], vec![7; 16]].map(ByteBuf::from),
    Metres: [Metres(0), Metres(u32::MAX)],
    Nothing: [Nothing],
    Shape: [Shape::Dot, Shape::Circle(1), Shape::Line(2, 3), Shape::Frame { first: 4 }],
}

impl Sample for Filter {
    fn sample(rng: &mut Rng) -> Self {
        Self { first: Sample::sample(rng), second: Sample::sample(rng) }
    }
}

impl<T: Sample> Sample for Option<T> {
    fn sample(rng: &mut Rng) -> Self {
        rng.bool().then(|| T::sample(rng))
    }
}

impl<T: Sample> Sample for Vec<T> {
    fn sample(rng: &mut Rng) -> Self {
        (0..rng.u8(..3)).map(|_| T::sample(rng)).collect()
    }
}

impl<A: Sample, B: Sample> Sample for (A, B) {
    fn sample(rng: &mut Rng) -> Self {
        (A::sample(rng), B::sample(rng))
    }
}

impl<K: Sample + Ord, V: Sample> Sample for BTreeMap<K, V> {
    fn sample(rng: &mut Rng) -> Self {
        Vec::sample(rng).into_iter().collect()
    }
}
