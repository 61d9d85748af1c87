mod counter {
    pub struct Counter;

    #[slice_runtime::slice]
    impl Counter {
        fn secret(&self) {}
    }
}

fn main() {
    counter::CounterSelectors::secret(&counter::Counter);
}
