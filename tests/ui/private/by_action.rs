use slice_runtime::{Scope, Store, effects::ThunkContext, keyed::Keyed, undo::Undoable};
use slice_tests::ledger::*;

fn to_the_store(store: Store<App>) {
    store.dispatch(EntriesAction::record(1));
}

fn later(store: Store<App>) {
    store.dispatch_later(EntriesAction::record(1));
}

fn to_a_scope(book: Scope<Book>) {
    book.dispatch(EntriesAction::record(1));
}

fn in_a_transaction(book: Scope<Book>) {
    _ = book.transaction(|tx| tx.dispatch(EntriesAction::record(1)));
}

fn from_a_thunk(book: ThunkContext<Book>) {
    book.dispatch(EntriesAction::record(1));
}

fn through_a_wrapper(store: Store<Undoable<Book>>) {
    store.dispatch(EntriesAction::record(1));
}

fn to_a_slice_inside(store: Store<App>) {
    store.dispatch(Keyed::<u8, Note>::at(1).action(NoteAction::clear()));
}

fn where_there_is_no_other_action(audit: Scope<Audit>) {
    audit.dispatch(TotalAction::clear());
}

fn through_the_field() {
    BookFields::entries().action(EntriesAction::record(1));
}

fn main() {}
