//! The shop's data, in memory.

use crate::model::{LONGEST_NAME, LONGEST_NOTE, ShopError, Tea};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

const TEAS: [(&str, &str, u32); 4] = [
    ("Assam", "A strong and malty black tea, for the morning.", 650),
    ("Sencha", "A steamed green tea that tastes of grass and the sea.", 890),
    ("Oolong", "Lightly roasted, and good for a second and a third cup.", 1120),
    ("Rooibos", "Sweet and red, with no caffeine.", 480),
];

#[derive(Clone, Default)]
pub struct Database(Arc<Mutex<Tables>>);

#[derive(Default)]
struct Tables {
    /// The visitor's name for each token.
    sessions: HashMap<String, String>,
    /// The notes, by the visitor's name and the tea's id.
    notes: HashMap<(String, u32), String>,
}

impl Database {
    fn tables(&self) -> MutexGuard<'_, Tables> {
        self.0.lock().expect("nothing panics while it holds the tables")
    }

    pub fn visitor(&self, session: Option<String>) -> Option<String> {
        self.tables().sessions.get(&session?).cloned()
    }

    pub fn teas(&self, session: Option<String>) -> Vec<Tea> {
        let visitor = self.visitor(session);
        let note = |id| self.tables().notes.get(&(visitor.clone()?, id)).cloned();
        let tea = |(id, (name, description, cents)): (u32, (&str, &str, u32))| Tea {
            id,
            name: name.into(),
            description: description.into(),
            cents,
            note: note(id),
        };
        (1..).zip(TEAS).map(tea).collect()
    }

    /// An empty note removes the one that was there.
    pub fn save_note(
        &self,
        session: Option<String>,
        id: u32,
        note: String,
    ) -> Result<(), ShopError> {
        let visitor = self.visitor(session).ok_or(ShopError::LoggedOut)?;
        if !(1..=TEAS.len()).contains(&(id as usize)) {
            return Err(ShopError::NoSuchTea);
        }
        match note.chars().count() {
            0 => _ = self.tables().notes.remove(&(visitor, id)),
            1..=LONGEST_NOTE => _ = self.tables().notes.insert((visitor, id), note),
            _ => return Err(ShopError::NoteTooLong),
        }
        Ok(())
    }

    /// Starts a session, and returns its token.
    pub fn log_in(&self, name: &str) -> Result<String, ShopError> {
        if !(1..=LONGEST_NAME).contains(&name.chars().count()) {
            return Err(ShopError::BadName);
        }
        let token = uuid::Uuid::new_v4().to_string();
        self.tables().sessions.insert(token.clone(), name.into());
        Ok(token)
    }

    pub fn log_out(&self, session: Option<String>) {
        if let Some(token) = session {
            self.tables().sessions.remove(&token);
        }
    }
}
