use diesel::prelude::*;

use super::{Db, Stored, column::Column, schema::presence};
use crate::{rules::facts::Presence, values::Timestamp};

impl Db {
    pub fn replace_presence(&mut self, instance: &str, screens: &[Presence]) -> Stored<()> {
        self.execute(diesel::delete(
            presence::table.filter(presence::instance.eq(instance.to_owned())),
        ))?;
        screens.iter().try_for_each(|screen| self.insert(screen))
    }

    pub fn presence_at(&mut self, now: Timestamp) -> Stored<Vec<Presence>> {
        self.rows(presence::table.filter(presence::expires_at.gt(now.raw())))
    }
}
