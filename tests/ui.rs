//! Mistakes, and what the user is told. To accept new messages, set `TRYBUILD=overwrite`.

/// The macros word these errors themselves.
#[test]
fn misuse_that_the_macros_detect_gives_the_recorded_error() {
    trybuild::TestCases::new().compile_fail("ui/macro/*.rs");
}

/// The compiler words these, or parts of them, and its wording changes between releases.
#[rustversion::attr(not(stable(1.95)), ignore = "the snapshots are of Rust 1.95")]
#[test]
fn misuse_that_the_compiler_detects_gives_the_recorded_error() {
    trybuild::TestCases::new().compile_fail("ui/compiler/*.rs");
}

/// Each function in these cases is one way to reach a private field from another crate.
#[rustversion::attr(not(stable(1.95)), ignore = "the snapshots are of Rust 1.95")]
#[test]
fn a_private_field_is_out_of_reach() {
    trybuild::TestCases::new().compile_fail("ui/private/*.rs");
}
