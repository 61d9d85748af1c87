use slice_runtime::{Store, slice};

mod settings {
    #[slice_runtime::slice]
    pub struct Settings<T> {
        #[slice(vis = "pub", initial = "dark")]
        theme: &'static str,
        #[slice(initial = 1 + 1)]
        pub r#type: u8,
        pub extra: Option<T>,
        #[slice(skip)]
        pub hidden: u8,
    }

    #[slice_runtime::slice]
    impl<T> Settings<T> {
        // This would collide if `skip` were ignored.
        pub fn select_hidden(&self) -> u8 {
            self.hidden + 1
        }
    }
}

#[test]
fn fields_get_selectors_and_initial_values() {
    use settings::Settings;
    struct NoDefault;
    let store = Store::new(Settings::<NoDefault>::default());
    assert_eq!(store.select(Settings::select_theme), "dark");
    assert_eq!(store.select(Settings::select_type), 2);
    assert!(store.read(|settings| settings.select_extra().is_none()));
    assert_eq!(store.select(Settings::select_hidden), 1);
}

#[test]
fn a_tuple_struct_takes_initial_values() {
    #[slice]
    struct Range(u8, #[slice(initial = 9)] u8);

    let Range(low, high) = Range::default();
    assert_eq!((low, high), (0, 9));
}
