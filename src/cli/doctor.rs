//! Readiness's checks of the server, and two that are too slow or too early for a page.

use super::{AlreadySaid, Database, Outcome, listening::LOCAL, say, serve};
use crate::{
    actions::App,
    clock::Clock,
    outbox::Outbox,
    store::{Db, Store},
    upkeep::checks::{self, Check, Grade},
    values::text,
    web::Options,
};

pub fn run(database: &Database, args: serve::Args) -> Outcome {
    let checks = examine(database, args)?;
    for Check { name, grade, finding } in &checks {
        let grade = match grade {
            Grade::Good => "ok",
            Grade::NotSetUp => "off",
            Grade::Warning => "warning",
            Grade::Failing => "FAILING",
        };
        say(format_args!("{grade:<8}{name}: {finding}"));
    }
    match checks.iter().filter(|check| check.grade == Grade::Failing).count() {
        0 => Ok(()),
        failing => {
            say(format_args!("\n{} to fix.", text::plural(failing, "thing")));
            Err(AlreadySaid.into())
        }
    }
}

fn failing(name: &'static str, finding: impl ToString) -> Check {
    Check { name, grade: Grade::Failing, finding: finding.to_string() }
}

fn examine(database: &Database, args: serve::Args) -> Outcome<Vec<Check>> {
    let (options, store) = match (
        args.options(database, LOCAL.parse()?),
        Store::open_set_up_or_not(&database.location()?),
    ) {
        (Ok(options), Ok(store)) => (options, store),
        (options, store) => {
            let settings = options
                .err()
                .map(|error| failing("Settings", format!("{error}. The server would not start.")));
            return Ok(settings
                .into_iter()
                .chain(store.err().map(|error| failing("Database", error)))
                .collect());
        }
    };
    let (Options { urls, services, upkeep, .. }, app) = (options, App::new(store, Clock::system()));
    if let Some(damage) = app.store.read(Db::damage).unwrap_or_else(|error| Some(error.to_string()))
    {
        return Ok(vec![failing(
            "Database",
            format!("It is damaged: {damage}. Stop the server, and restore a backup."),
        )]);
    }
    let unsaved = app.try_saving(1).err().map(|error| {
        failing("Saving", format!("{error}. Check the disk, and who owns the database."))
    });
    upkeep.https.iter().try_for_each(|https| https.reload(&app))?;
    Ok(unsaved
        .into_iter()
        .chain(checks::all(&Outbox::new(app, urls, services), &upkeep)?)
        .collect())
}
