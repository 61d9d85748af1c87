use slice_tests::ledger::*;

fn main() {
    _ = BookAction::Entries(EntriesAction::record(1));
}
