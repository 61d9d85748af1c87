use slice_benches::Suite;
use slice_runtime::entities::{Entities, Entity, Insertion, Order};
use std::time::{Duration, Instant};

#[derive(Clone)]
struct Book {
    id: u64,
    year: u64,
    _title: String,
}

impl Entity for Book {
    type Id = u64;

    fn id(&self) -> u64 {
        self.id
    }
}

enum ByYear {}

impl Order<Book> for ByYear {
    type Key = u64;

    fn key(book: &Book) -> u64 {
        book.year
    }
}

/// Spreads consecutive numbers over `0..range`, without repeats if `range` is a power of ten.
fn scatter(number: u64, range: u64) -> u64 {
    number % range * 7919 % range
}

fn book(id: u64) -> Book {
    Book { id, year: scatter(id, 1000), _title: format!("Book number {id}") }
}

/// Removes and adds back 100 books at a time, so that the size stays, and times one of the two.
fn churn<O: Order<Book>>(
    books: &mut Entities<Book, O>,
    next: &mut u64,
    steps: u64,
    time_adding: bool,
) -> Duration {
    let (size, mut total) = (books.len() as u64, Duration::ZERO);
    let mut removed = Vec::with_capacity(100);
    for _ in 0..steps.div_ceil(100) {
        let start = Instant::now();
        removed.extend(
            (*next..*next + 100).map(|number| books.remove_one(&scatter(number, size)).unwrap()),
        );
        let middle = Instant::now();
        removed.drain(..).for_each(|book| _ = books.add_one(book));
        total += if time_adding { middle.elapsed() } else { middle - start };
        *next += 100;
    }
    total.mul_f64(steps as f64 / (steps.div_ceil(100) * 100) as f64)
}

fn run_with<O: Order<Book>>(suite: &mut Suite, order: &str) {
    let name = |operation: &str, size: u64| format!("{order} {operation}, {size}");
    for size in [10_000, 100_000] {
        let (books, next) = (&mut Entities::<Book, O>::from_iter((0..size).map(book)), &mut 0);
        suite.timed(&name("add", size), |steps| churn(books, next, steps, true));
        suite.timed(&name("remove", size), |steps| churn(books, next, steps, false));
        suite.case(&name("update", size), || {
            *next += 1;
            books.edit_one(&scatter(*next, size), |book| book.year = (book.year + 377) % 1000)
        });
        suite.case(&name("batch of", size), || {
            Entities::<Book, O>::new().add_many((0..size).map(book))
        });
    }
    for operation in ["add", "update", "remove", "batch of"] {
        suite.compare(&name(operation, 100_000), &name(operation, 10_000));
    }
}

pub fn run(suite: &mut Suite) {
    run_with::<Insertion>(suite, "unsorted");
    run_with::<ByYear>(suite, "sorted");
}
