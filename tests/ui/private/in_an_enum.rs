use slice_runtime::Store;
use slice_tests::ledger::*;

fn by_action(store: Store<Vault>) {
    store.dispatch(EntriesAction::record(1));
}

fn by_scope(store: Store<Vault>) {
    store.scope_at(VaultFields::open());
}

fn main() {}
