use super::{Outcome, logging};
use crate::{
    actions::{ActionResult, App, Tx},
    clock::Clock,
    rules::access::Actor,
    store::{self, Location, Store},
};

#[derive(clap::Args)]
pub struct Database {
    /// A SQLite file, or a postgres:// URL
    #[arg(
        long,
        global = true,
        env = "BAYBOARD_DATABASE",
        hide_env_values = true,
        default_value = "bayboard.db"
    )]
    database: String,
}

impl Database {
    // Parsed here and not by clap, whose errors would repeat a URL with its password.
    pub fn location(&self) -> Outcome<Location> {
        Ok(self.database.parse().map_err(|problem| format!("--database: {problem}"))?)
    }

    /// Creates the database if there is none, and upgrades one of an older format.
    pub fn open_or_create(&self) -> Outcome<App> {
        let store = Store::open(&self.location()?)?;
        // Only once it has opened, so that a mistyped path changes no other file's permissions.
        self.make_private()?;
        Ok(App::new(store, Clock::system()))
    }

    pub fn make_private(&self) -> Outcome {
        if let Location::File(path) = self.location()? {
            store::make_private(&path).iter().for_each(|warning| logging::warn(warning));
        }
        Ok(())
    }

    /// A database that holds a region of this format. A mistyped path creates nothing.
    pub fn open(&self) -> Outcome<App> {
        let store = Store::open_existing(&self.location()?)?;
        self.make_private()?;
        Ok(App::new(store, Clock::system()))
    }

    pub fn write<T>(&self, act: impl FnOnce(&mut Tx) -> ActionResult<T>) -> Outcome<T> {
        Ok(self.open()?.write(&Actor::cli(), act)?)
    }
}
