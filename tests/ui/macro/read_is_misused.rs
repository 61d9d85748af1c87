use slice_runtime::slice;

#[derive(Default)]
pub struct Home;

#[slice]
impl Home {
    pub fn count(&self) -> u8 {
        0
    }
}

pub struct Cart;

#[slice]
impl Cart {
    fn owned(&mut self, #[slice(read)] _home: Home) {}
    fn changed(&mut self, #[slice(read)] _home: &mut Home) {}
    fn sent(&mut self, #[slice(read, default)] _home: &Home) {}
    fn selected(&self, #[slice(read)] _home: &Home) {}

    #[slice(thunk)]
    async fn awaited(#[slice(read)] _home: &Home) -> Result<(), String> {
        Ok(())
    }
}

fn main() {}
