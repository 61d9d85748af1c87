//! Checks the bounds on an API's types, so that one unmet bound gives one error. The runtime's
//! `private/checked.rs` explains how.

use std::fmt::{Debug, Display};
use std::hash::Hash;

pub struct Checked<const PASSED: bool>;

pub trait Pass<T: ?Sized> {
    type Type: ?Sized;
}

impl<T: ?Sized> Pass<T> for Checked<true> {
    type Type = T;
}

#[diagnostic::on_unimplemented(
    message = "an endpoint returns a `Result`, and `{Self}` is not one",
    label = "not a `Result`",
    note = "one that cannot fail returns `Result<T, std::convert::Infallible>`"
)]
pub trait Outcome {
    type Data;
    type Error;
}

#[diagnostic::do_not_recommend]
impl<T, E> Outcome for Result<T, E> {
    type Data = T;
    type Error = E;
}

pub const fn is_result<T: Outcome>() -> bool {
    true
}

/// Declares a function that compiles for the types with these bounds.
macro_rules! check {
    ($function:ident, $Trait:ident, $message:literal, $note:literal, $($bounds:tt)*) => {
        #[diagnostic::on_unimplemented(message = $message, note = $note)]
        pub trait $Trait {}

        #[diagnostic::do_not_recommend]
        impl<T: $($bounds)*> $Trait for T {}

        pub const fn $function<T: $Trait + ?Sized>() -> bool {
            true
        }
    };
}

check!(
    is_api,
    Shareable,
    "requests share the API, so `{Self}` must be `Send + Sync`",
    "use `Arc` and `Mutex` in place of `Rc` and `RefCell`",
    Send + Sync + 'static
);
check!(
    is_tag,
    TagType,
    "a tag must be `Clone + Eq + Hash + Send`, and `{Self}` is not",
    "write `#[derive(Clone, PartialEq, Eq, Hash)]` on it",
    Clone + Eq + Hash + Send + 'static
);
check!(
    is_storable,
    Storable,
    "a request keeps a copy of a borrowed argument, and `{Self}` is not `Clone`",
    "derive `Clone`",
    ToOwned + ?Sized
);
check!(
    is_key,
    KeyPart,
    "a query's arguments are the key of its entry, so `{Self}` must be `Clone + Eq + Hash + Debug + Send + Sync`",
    "write `#[derive(Clone, Debug, PartialEq, Eq, Hash)]` on it; a float can be given as its bits",
    Clone + Eq + Hash + Debug + Send + Sync + 'static
);
check!(
    is_ordered_key,
    OrderedKeyPart,
    "a query's arguments are the key of its entry, so `{Self}` must be `Clone + Eq + Hash + Debug + Send + Sync`",
    "a `HashMap` or a `HashSet` cannot be hashed; use a `BTreeMap` or a `BTreeSet`",
    Clone + Eq + Hash + Debug + Send + Sync + 'static
);
check!(
    is_key_and_no_client,
    KeyPartAndNoClient,
    "a query's arguments are the key of its entry, so `{Self}` must be `Clone + Eq + Hash + Debug + Send + Sync`",
    "if the endpoint is to be lent its client, write `#[api(client)]` before this parameter",
    Clone + Eq + Hash + Debug + Send + Sync + 'static
);
check!(
    is_comparable,
    Comparable,
    "`keep_equal` compares each reply with the last, so `{Self}` must be `PartialEq`",
    "derive `PartialEq`, or write `keep_equal` only on the queries whose data has it",
    PartialEq
);
check!(
    is_data,
    Cached,
    "the cache holds this, so `{Self}` must be `Clone + Send + Sync`",
    "derive `Clone`, or put it in an `Arc`",
    Clone + Send + Sync + 'static
);
check!(
    is_error,
    Failure,
    "an endpoint's error must be `Display + Debug + Send + Sync`, and `{Self}` is not",
    "any `std::error::Error + Send + Sync` will do, and so will `String`",
    Display + Debug + Send + Sync + 'static
);
#[cfg(feature = "serde")]
check!(
    is_serde,
    Written,
    "with the `serde` option, `{Self}` must be `Serialize` and `Deserialize`",
    "derive both; only an endpoint's error may go without",
    serde::Serialize + serde::de::DeserializeOwned
);
