use std::{collections::BTreeMap, io::IsTerminal, path::PathBuf};

use serde_json::json;

use super::{Database, Outcome, read_file, say};
use crate::{
    actions::{Acted, hospitals},
    exchange::{
        roster::{self, Filter, Merge, Skipped},
        sheet,
    },
    rules::{
        facts::{Hospital, Situation},
        readiness::readiness,
    },
    values::{
        HospitalId, Tag,
        text::{self, plural},
    },
};

/// More names than this are counted and not listed.
const LISTED: usize = 100;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Read a roster: CSV, TSV or xlsx, from HIFLD, CMS, a state or your own sheet
    Import(Import),
    /// Add one hospital
    Add {
        id: HospitalId,
        #[arg(long, env = "BAYBOARD_NAME")]
        name: String,
        #[command(flatten)]
        details: Details,
    },
    /// Change a hospital. An empty value removes that detail
    Edit {
        id: HospitalId,
        #[arg(long, env = "BAYBOARD_NAME")]
        name: Option<String>,
        #[command(flatten)]
        details: Details,
    },
    /// Take a hospital off the board. Its history stays
    Retire { id: HospitalId },
    /// List the hospitals in service
    List {
        #[arg(long, env = "BAYBOARD_JSON")]
        json: bool,
    },
}

#[derive(clap::Args)]
pub struct Import {
    file: PathBuf,
    /// Only this state, like CA
    #[arg(long, env = "BAYBOARD_STATE")]
    state: Option<String>,
    /// Only this county. Can be repeated
    #[arg(long, env = "BAYBOARD_COUNTY")]
    county: Vec<String>,
    /// Also keep closed facilities, and those with no ED or no acute care
    #[arg(long, env = "BAYBOARD_ALL")]
    all: bool,
    /// Only say what would change
    #[arg(long, env = "BAYBOARD_DRY_RUN")]
    dry_run: bool,
}

#[derive(clap::Args)]
pub struct Details {
    /// A designation, like trauma. Can be repeated. In an edit, these replace the hospital's tags
    #[arg(long, env = "BAYBOARD_TAG", value_delimiter = ',')]
    tag: Option<Vec<String>>,
    #[arg(long, env = "BAYBOARD_ZONE")]
    zone: Option<String>,
    /// The emergency department's number
    #[arg(long, env = "BAYBOARD_PHONE")]
    phone: Option<String>,
    #[arg(long, env = "BAYBOARD_ADDRESS")]
    address: Option<String>,
    #[arg(long, env = "BAYBOARD_LATITUDE", allow_negative_numbers = true)]
    latitude: Option<String>,
    #[arg(long, env = "BAYBOARD_LONGITUDE", allow_negative_numbers = true)]
    longitude: Option<String>,
}

impl Details {
    fn apply_to(self, hospital: &mut Hospital) -> Acted<()> {
        use crate::actions::AtField;
        fn set<T: std::str::FromStr<Err: ToString>>(
            detail: &mut Option<T>,
            field: &str,
            given: Option<String>,
        ) -> Acted<()> {
            if let Some(given) = given {
                *detail = Some(given.trim())
                    .filter(|text| !text.is_empty())
                    .map(str::parse)
                    .transpose()
                    .at(field)?;
            }
            Ok(())
        }
        if let Some(tags) = self.tag {
            hospital.tags = tags
                .iter()
                .filter(|tag| !tag.is_empty())
                .map(|tag| tag.parse::<Tag>().at("--tag"))
                .collect::<Acted<_>>()?;
        }
        set(&mut hospital.zone, "--zone", self.zone)?;
        set(&mut hospital.phone, "--phone", self.phone)?;
        set(&mut hospital.address, "--address", self.address)?;
        set(&mut hospital.latitude, "--latitude", self.latitude)?;
        set(&mut hospital.longitude, "--longitude", self.longitude)
    }
}

pub fn run(database: &Database, command: Command) -> Outcome {
    match command {
        Command::Import(args) => import(database, args)?,
        Command::Add { id, name, details } => {
            let mut hospital = Hospital::new(id.clone(), name);
            details.apply_to(&mut hospital)?;
            database.write(|tx| hospitals::add(tx, hospital))?;
            say(format_args!("Added {id}."));
        }
        Command::Edit { id, name, details } => {
            let change = |hospital: &mut Hospital| {
                hospital.name = name.unwrap_or_else(|| hospital.name.clone());
                details.apply_to(hospital)
            };
            say(describe(&database.write(|tx| hospitals::edit(tx, &id, change))?));
        }
        Command::Retire { id } => {
            say(format_args!("Retired {}.", database.write(|tx| hospitals::retire(tx, &id))?.name))
        }
        Command::List { json } => list(&database.open()?.facts()?.1, json),
    }
    Ok(())
}

fn describe(hospital: &Hospital) -> String {
    let details = [
        text::join(&hospital.phone, ""),
        text::join(&hospital.zone, ""),
        text::join(&hospital.tags, ", "),
    ];
    let parts = [hospital.name.clone()]
        .into_iter()
        .chain(details.into_iter().filter(|detail| !detail.is_empty()));
    format!("{:<28} {}", hospital.id, text::join(parts, " · "))
}

fn list(situation: &Situation, as_json: bool) {
    let hospitals = situation.hospitals_by_name();
    if !as_json {
        return hospitals.into_iter().map(describe).for_each(say);
    }
    let entry = |hospital: &&Hospital| {
        let Hospital { id, name, address, phone, latitude, longitude, zone, tags, .. } = hospital;
        json!({ "id": id, "name": name, "address": address, "phone": phone, "latitude": latitude, "longitude": longitude, "zone": zone, "tags": tags })
    };
    say(format_args!("{:#}", json!(hospitals.iter().map(entry).collect::<Vec<_>>())));
}

fn import(database: &Database, args: Import) -> Outcome {
    database.open()?;
    let filter = Filter { state: args.state, counties: args.county, all: args.all };
    let read = roster::read_with_progress(
        &read_file(&args.file, sheet::MAX_BYTES)?,
        &filter,
        &mut progress,
    );
    let roster = read.map_err(|error| format!("{}: {error}", args.file.display()))?;
    let (merge, after) = database.write(|tx| {
        let merge = roster::merge(&hospitals::including_retired(tx)?, roster.entries);
        let changed = || merge.changed.iter().map(|changed| changed.hospital.clone());
        let mut after = tx.situation().clone();
        after.hospitals.retain(|hospital| !changed().any(|changed| changed.id == hospital.id));
        after.hospitals.extend(
            merge
                .added
                .iter()
                .cloned()
                .chain(changed().filter(|hospital| hospital.retired_at.is_none())),
        );
        if !args.dry_run {
            hospitals::import(tx, merge.added.clone(), changed().collect())?;
        }
        Ok((merge, after))
    })?;
    report(&merge, &roster.skipped, args.dry_run);
    advise(&after, roster.tells_who_has_an_ed);
    Ok(())
}

fn progress(done: usize, total: usize) {
    const EVERY: usize = 2000;
    if total > EVERY && (done.is_multiple_of(EVERY) || done == total) {
        eprint!(
            "Read {done} of {total} rows{}",
            if std::io::stderr().is_terminal() && done < total { '\r' } else { '\n' }
        );
    }
}

fn some_of(lines: Vec<String>) {
    lines.iter().take(LISTED).for_each(|line| say(format_args!("  {line}")));
    if lines.len() > LISTED {
        say(format_args!("  and {} more", lines.len() - LISTED));
    }
}

fn report(merge: &Merge, skipped: &[Skipped], dry_run: bool) {
    say(format_args!(
        "{} {}.",
        if dry_run { "Would add" } else { "Added" },
        plural(merge.added.len(), "hospital")
    ));
    some_of(merge.added.iter().map(describe).collect());
    say(format_args!(
        "{} {}; {} already as in the file.",
        if dry_run { "Would change" } else { "Changed" },
        merge.changed.len(),
        merge.unchanged.len()
    ));
    some_of(
        merge
            .changed
            .iter()
            .map(|changed| format!("{}: {}", changed.hospital.id, changed.what))
            .collect(),
    );
    let mut reasons: BTreeMap<_, Vec<_>> = BTreeMap::new();
    skipped.iter().for_each(|row| {
        reasons.entry(&row.why).or_default().push(format!("row {}: {}", row.row, row.name))
    });
    for (why, rows) in reasons {
        say(format_args!("Skipped {}: {why}.", rows.len()));
        if !why.is_elsewhere() {
            some_of(rows);
        }
    }
}

fn advise(situation: &Situation, tells_who_has_an_ed: bool) {
    let missing = readiness(situation, &[], &[], &[]);
    say("\nBefore going live:");
    say(match tells_who_has_an_ed {
        true => {
            "- The file says who has an emergency department. Check that each receives your ambulances."
        }
        false => {
            "- The file does not say who has an emergency department. Retire those with none: `bayboard hospitals retire ID`."
        }
    });
    if !missing.without_phone.is_empty() {
        let ids = text::join(
            missing.without_phone.iter().take(LISTED).map(|hospital| &hospital.id),
            ", ",
        );
        say(format_args!(
            "- No phone for {}: {ids}. Add the ED's: `bayboard hospitals edit ID --phone NUMBER`.",
            missing.without_phone.len()
        ));
    }
    if !missing.unused_tags.is_empty() {
        let tags = text::join(&missing.unused_tags, ", ");
        say(format_args!(
            "- The policy uses tags that no hospital has: {tags}. Set them: `bayboard hospitals edit ID --tag TAG`."
        ));
    }
}
