//! `offloads import`.

use std::{
    fs::File,
    io::IsTerminal,
    path::{Path, PathBuf},
};

use super::{AlreadySaid, Database, Outcome, columns::Columns, say};
use crate::{
    actions::{
        ActionError, App, column_choices,
        past_trips::{self, Trips},
    },
    exchange::trips::{self, Choices, DateOrder, Reading, TripsError},
    rules::{
        access::Actor,
        codes::Codes,
        facts::{Hospital, Import},
    },
    values::{HospitalCode, TimeZone},
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Read CSV, a workbook, or NEMSIS 3.4 or 3.5 XML. Importing a file again changes nothing
    Import {
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// Where the transports went, for a file that does not say
        #[arg(long, env = "BAYBOARD_HOSPITAL", value_name = "ID")]
        hospital: Option<HospitalCode>,
        /// mdy or dmy. Otherwise the month is first, unless the file proves that it is not
        #[arg(long, env = "BAYBOARD_DATES")]
        dates: Option<DateOrder>,
        #[command(flatten)]
        columns: Columns,
        /// Only say what would change
        #[arg(long, env = "BAYBOARD_DRY_RUN")]
        dry_run: bool,
    },
}

struct Importer {
    app: App,
    codes: Codes,
    choices: Choices,
    columns: Columns,
    zone: TimeZone,
    dry_run: bool,
}

pub fn run(
    database: &Database,
    Command::Import { files, hospital, dates, columns, dry_run }: Command,
) -> Outcome {
    let app = database.open()?;
    let hospitals: Vec<Hospital> = app.store.read(|db| db.all())?;
    let codes = Codes::of(&hospitals);
    let find = |word: HospitalCode| {
        let unknown =
            || ActionError::unknown("--hospital", &word, hospitals.iter().map(|each| &each.id));
        codes.hospital(&word).cloned().ok_or_else(unknown)
    };
    let choices = Choices { hospital: hospital.map(find).transpose()?, dates };
    let importer =
        Importer { zone: app.facts()?.1.policy.time_zone, app, codes, choices, columns, dry_run };
    // One bad file among hundreds must not stop the rest.
    let mut outcome = Ok(());
    for path in &files {
        if let Err(error) = importer.import(path) {
            eprintln!("error: {}: {error}", path.display());
            outcome = Err(AlreadySaid.into());
        }
    }
    outcome
}

impl Importer {
    fn import(&self, path: &Path) -> Outcome {
        let (app, actor) = (&self.app, Actor::cli());
        let mut reading =
            Reading::new(&self.codes, self.choices.clone(), self.zone, app.clock.now());
        let file = File::open(path)?;
        let (layout, understood) = self
            .columns
            .read(app, |columns| trips::read(file, columns, |entry| reading.add(entry)))?;
        let (trips, findings) = reading.finish().map_err(|error| match error {
            TripsError::NoDestinations => format!("{error}, with `--hospital ID`"),
            TripsError::MixedDates { .. } => {
                format!("{error}, with `--dates mdy` or `--dates dmy`")
            }
            _ => error.to_string(),
        })?;
        say(format_args!("{}: {understood}.", path.display()));
        findings.sentences(self.zone).iter().for_each(|sentence| say(format_args!("  {sentence}")));
        let trips = Trips::new(trips);
        let merged = if self.dry_run {
            app.store.read(|db| past_trips::preview(db, &trips))?
        } else {
            let id = app.write(&actor, |tx| {
                column_choices::remember(tx, layout.corrections())?;
                past_trips::begin(tx, &trips, &findings.unknown)
            })?;
            past_trips::import(app, &actor, id, &trips, progress)?
        };
        say(format_args!("  {}", merged.sentence(!self.dry_run)));
        Ok(())
    }
}

fn progress(import: &Import) {
    if std::io::stderr().is_terminal() && import.done() < import.total {
        eprint!("  {} of {}\r", import.done(), import.total);
    }
}
