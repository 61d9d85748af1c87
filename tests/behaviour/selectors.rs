//! The forms that a selector may take.

use crate::support::*;
use slice_runtime::keyed::Keyed;
use slice_runtime::lazy::Lazy;
use slice_runtime::memo::{LocalMemo, LocalMemoFamily, Memo};
use slice_runtime::{LocalStore, combine, slice};
use std::{cell::Cell, rc::Rc, sync::Arc};

#[derive(Default)]
struct Team {
    names: Vec<String>,
}

#[slice]
impl Team {
    fn join(&mut self, name: &str) {
        self.names.push(name.into());
    }

    fn leader(&self) -> Option<&str> {
        self.names.first().map(String::as_str)
    }

    fn badge(&self) -> Option<&'static str> {
        (self.names.len() > 1).then_some("crowded")
    }

    fn size(&self) -> usize {
        self.names.len()
    }
}

type Teams = Keyed<u8, Team>;

#[combine]
#[derive(Default)]
struct League {
    home: Team,
    away: Team,
    others: Teams,
}

on_both_stores! {
    #[test]
    fn a_method_that_returns_an_optional_borrow_is_watched_as_it_is() {
        let (store, seen) = (Store::new(Team::default()), Log::default());
        let (first, _watch) = store.select_and_watch(Team::leader, seen.sink());
        store.dispatch(TeamAction::join("red"));
        store.dispatch(TeamAction::join("blue"));
        assert_eq!((first, seen.take()), (None, vec![Some("red".to_owned())]));

        let badge: Option<&'static str> = store.select(Team::badge);
        let parsed: Option<u8> = store.select(|team: &Team| team.names[0].parse().ok());
        assert_eq!((badge, parsed), (Some("crowded"), None));
    }

    #[test]
    fn selectors_work_behind_pointers() {
        let store = Store::new(League::default());
        store.dispatch(LeagueAction::Away(TeamAction::join("red")));
        let away = LeagueFields::away().select(Team::size);
        let absent = Teams::at(1).select(Team::size);
        let pair = (away.clone(), absent.clone());
        let function = |league: &League| league.away.size();
        let erased: Rc<dyn Fn(&League) -> usize> = Rc::new(function);
        let memo = Memo::new(away.clone());

        let by_reference = (&away, &absent, &pair, &function);
        assert_eq!(store.select(by_reference), (1, None, (1, None), 1));
        assert_eq!(store.select((&erased, Rc::new(away.clone()), Rc::new(memo))), (1, 1, Arc::new(1)));

        let (shared, seen) = (Arc::new(away), Log::default());
        let _watches = [(); 2].map(|()| store.watch(shared.clone(), seen.sink()));
        store.dispatch(LeagueAction::Home(TeamAction::join("blue")));
        store.dispatch(LeagueAction::Away(TeamAction::join("green")));
        assert_eq!(seen.take(), [2, 2]);
    }

    #[test]
    fn stores_are_equal_by_identity() {
        let (store, other) = (Store::new(App::default()), Store::new(App::default()));
        assert_eq!(store, store.downgrade().upgrade().unwrap());
        assert_ne!(store, other);
    }
}

#[test]
fn selectors_are_equal_when_they_name_the_same_place() {
    let size = |key| Teams::at(key).select(Team::size);
    assert_eq!(size(1), size(1));
    assert_ne!(size(1), size(2));
    assert_eq!(Lazy::<Team>::select(Team::leader), Lazy::<Team>::select(Team::leader));

    let nested = |key, field: slice_runtime::Field<League, Team>| {
        Keyed::<u8, League>::at(key).select(field.select(Team::size))
    };
    assert_eq!(nested(1, LeagueFields::home()), nested(1, LeagueFields::home()));
    assert_ne!(nested(1, LeagueFields::home()), nested(1, LeagueFields::away()));
}

#[test]
fn memo_selectors_are_equal_when_they_share_one_memo() {
    let [memo, twin] = [(); 2].map(|()| Memo::<Team, usize>::new(Team::size));
    let at_home = |memo: &Memo<Team, usize>| LeagueFields::home().select(memo.clone());
    assert_eq!(memo, memo.clone());
    assert_eq!(at_home(&memo), at_home(&memo));
    assert_ne!(at_home(&memo), at_home(&twin));
}

#[test]
fn closures_that_capture_are_never_taken_for_equal() {
    let above = |limit| Teams::at(1).select(move |team: &Team| team.size() > limit);
    assert_ne!(above(1), above(2));
}

#[test]
fn a_local_memo_need_not_be_send() {
    let (store, runs) = (LocalStore::new(App::default()), Rc::new(Cell::new(0)));
    let above = LocalMemoFamily::new(
        2,
        with!([runs] move |limit: i64| {
            with!([runs] move |counter: &Counter| {
                runs.set(runs.get() + 1);
                counter.value > limit
            })
        }),
    );
    let label = LocalMemo::map(above.get(0), |above| Rc::<str>::from(above.to_string()));
    let seen = Log::default();
    let _watch = store.watch(label.clone(), seen.sink());

    store.dispatch(SessionAction::logged_in("guest"));
    assert_eq!((&**store.select(&label), runs.get()), ("false", 1));
    store.dispatch(CounterAction::add(1));
    assert_eq!((&**seen.take()[0], *store.select(above.get(0)), runs.get()), ("true", true, 2));
}
