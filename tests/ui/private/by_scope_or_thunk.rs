use slice_runtime::{Scope, Store, keyed::Keyed};
use slice_tests::ledger::*;

fn by_type(store: Store<App>) -> Scope<Entries> {
    store.scope()
}

fn from_the_parent(book: Scope<Book>) -> Scope<Entries> {
    book.scope()
}

fn at_the_field(store: Store<App>) {
    store.scope_at(BookFields::entries());
}

fn at_a_key_inside(store: Store<App>) {
    store.scope_at(Keyed::<u8, Note>::at(1));
}

fn its_thunk(store: Store<App>) {
    _ = store.run(EntriesAction::reload());
}

fn its_thunk_on_a_scope(book: Scope<Book>) {
    _ = book.run(EntriesAction::reload());
}

fn its_thunk_at_the_field() {
    _ = EntriesAction::reload().at(BookFields::entries());
}

fn a_context_in_another_thunk(store: Store<App>) {
    _ = store.run(ImporterAction::run());
}

fn main() {}
