//! A program written against the release. `.ci/public-api` runs it there and here, and each line
//! that it prints there has to be printed here.

mod auto_traits;
mod generated;
mod open_traits;

fn main() {
    generated::print();
    open_traits::print();
    auto_traits::print();
}
