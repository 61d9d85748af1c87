//! Actions in serde formats other than JSON.

use crate::support::*;
use slice_runtime::effects::{ThunkError, ThunkMeta};
use slice_runtime::keyed::{Keyed, KeyedAction};
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{Slice, slice};

#[derive(Clone, Default)]
struct Post;

#[slice(serde)]
impl Post {
    fn touch(&mut self) {}
    fn edit(&mut self, _id: i64, _title: Option<String>, #[slice(meta)] _at: f64) {}
    fn tag(&mut self, _tags: Vec<(u8, String)>) {}

    #[slice(thunk)]
    #[expect(dead_code, reason = "only its actions are needed")]
    async fn load(_id: u32) -> Result<Counter, String> {
        Ok(Counter::default())
    }
}

type Action = <Keyed<(u8, String), Undoable<Post>> as Slice>::Action;

fn actions() -> Vec<Action> {
    let (key, meta) = ((1, "é".to_owned()), ThunkMeta::new(7));
    let inner = [
        PostAction::touch(),
        PostAction::edit(i64::MIN, None, 0.1),
        PostAction::tag(vec![(1, "a".into())]),
        PostAction::LoadPending { meta: meta.clone() },
        PostAction::LoadFulfilled { meta: meta.clone(), value: Counter { value: 1 } },
        PostAction::LoadRejected { meta: meta.clone(), error: "down".to_owned().into() },
        PostAction::LoadRejected { meta, error: ThunkError::Aborted },
    ];
    let undoable = inner.into_iter().map(UndoAction::Inner).chain([UndoAction::Jump(-2)]);
    undoable
        .map(|action| KeyedAction::To(key.clone(), action))
        .chain([KeyedAction::Insert(key.clone())])
        .collect()
}

#[test]
fn cbor_and_message_pack_carry_every_kind_of_action() {
    for action in actions() {
        let mut cbor = Vec::new();
        ciborium::into_writer(&action, &mut cbor).unwrap();
        assert_eq!(ciborium::from_reader::<Action, _>(&cbor[..]).unwrap(), action);
        for packed in [rmp_serde::to_vec(&action), rmp_serde::to_vec_named(&action)] {
            assert_eq!(rmp_serde::from_slice::<Action>(&packed.unwrap()).unwrap(), action);
        }
    }
}

#[test]
fn a_format_that_does_not_describe_itself_refuses_what_has_meta() {
    for action in actions() {
        let read = postcard::from_bytes::<Action>(&postcard::to_allocvec(&action).unwrap());
        assert_eq!(read.ok(), matches!(action, KeyedAction::Insert(_)).then_some(action));
    }
}
