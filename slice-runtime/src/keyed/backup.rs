//! A transaction's copy of one key, so that it need not clone the other instances.
//!
//! The copy is a `Keyed` that names the key in `copied`, and holds its instance if it had one.

use super::{ABSENT, Instance, Keyed, KeyedAction};
use crate::Slice;
use crate::internal::{NeedsClone, RowCopier, RowId};

impl<K: Ord + Clone + 'static, S: Slice + Default> Keyed<K, S> {
    pub(super) const ROW_COPIER: RowCopier<Self> = RowCopier {
        find: Self::find_row,
        empty: Self::default,
        copy: Self::copy_row,
        swap: Self::swap_row,
    };

    fn find_row(&self, action: &KeyedAction<K, S::Action>) -> RowId {
        self.instances.get(key_of(action)).map_or(RowId::Absent, |it| RowId::Present(it.id))
    }

    fn copy_row(&self, action: &KeyedAction<K, S::Action>, copy: &mut Self) -> bool {
        let key = key_of(action);
        if let Some((key, instance)) = self.instances.get_key_value(key) {
            let Some(instance) = S::__if_clone(instance) else { return false };
            copy.instances.insert(key.clone(), instance);
        }
        copy.copied.insert(key.clone());
        true
    }

    fn swap_row(&mut self, copy: &mut Self) {
        for key in &copy.copied {
            let (own, other) = (self.instances.remove_entry(key), copy.instances.remove_entry(key));
            self.log.note(own.as_ref().map_or(ABSENT, |(_, instance)| instance.row()));
            if let Some((_, instance)) = &own {
                self.group_keys.by_id.remove(&instance.id);
            }
            // The instance that comes back may have a group open.
            if let Some((_, instance)) = &other {
                self.group_keys.by_id.insert(instance.id, key.clone());
            }
            self.instances.extend(other);
            copy.instances.extend(own);
        }
    }
}

fn key_of<K, A>(action: &KeyedAction<K, A>) -> &K {
    let (KeyedAction::Insert(key) | KeyedAction::Remove(key) | KeyedAction::To(key, _)) = action;
    key
}

/// Clones the instance.
impl<S> NeedsClone<S> for &Instance<S> {
    type Output = Instance<S>;

    fn run(self) -> Instance<S>
    where
        S: Clone,
    {
        self.clone()
    }
}
