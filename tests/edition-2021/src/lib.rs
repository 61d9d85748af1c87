//! The macros in a hostile setting: edition 2021, no `std`, no prelude, no serde dependency, and
//! the runtime renamed and re-exported.

#![no_std]
#![no_implicit_prelude]

/// Stands for a crate that re-exports the runtime.
pub mod facade {
    pub use ::renamed as runtime;
}

#[::renamed::slice(crate = ::renamed)]
pub struct Samples {
    #[slice(initial = [0; 4])]
    values: [u8; 4],
    pub count: usize,
}

#[::renamed::slice(crate = crate::facade::runtime, serde, derive(Eq, Hash))]
impl Samples {
    fn push(&mut self, value: u8) {
        self.values[self.count] = value;
        self.count += 1;
    }

    #[cfg(true)]
    fn label(&mut self, _text: &str, _bytes: &[u8]) {}

    #[slice(no_rollback)]
    fn check(&mut self) -> ::core::result::Result<(), &'static str> {
        ::core::result::Result::Err("never")
    }

    #[slice(thunk)]
    async fn measure(low: u8, high: u8) -> ::core::result::Result<u8, ()> {
        ::core::result::Result::Ok(high - low)
    }

    #[on(thunk = SamplesAction::measure)]
    #[on(SamplesAction::Label { .. })]
    fn restart(&mut self) {
        self.count = 0;
    }

    pub fn values(&self) -> impl ::core::iter::Iterator<Item = &u8> + '_ {
        self.values[..self.count].iter()
    }

    /// In this edition, the result does not borrow `self`.
    pub fn total(&self) -> impl ::core::fmt::Display + ::core::cmp::PartialEq<usize> {
        self.count
    }
}

#[::renamed::combine(crate = ::renamed, serde, reducers)]
pub struct Device {
    pub samples: Samples,
}

#[::renamed::combine(crate = ::renamed, serde)]
impl Device {
    fn reset(&mut self) {
        self.samples.count = 0;
    }
}

#[test]
fn slices_generated_without_std_or_a_prelude_run_in_a_local_store() {
    use ::core::iter::Iterator;
    let samples = ::core::default::Default::default();
    let store = ::renamed::LocalStore::new(Device { samples });
    store.dispatch(SamplesAction::push(7));
    ::core::assert!(store.read(|root| SamplesSelectors::values(root).eq(&[7])));
    ::core::assert!(store.read(SamplesSelectors::total) == 1);
    store.dispatch(SamplesAction::label("a", &[1]));
    ::core::assert_eq!(store.select(Samples::select_count), 0);
}
