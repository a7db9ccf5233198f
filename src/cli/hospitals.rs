use std::collections::BTreeSet;

use serde_json::json;

use super::{Database, Outcome, describe::describe, say};
use crate::{
    actions::{ActionResult, AtField, hospitals},
    rules::facts::{Hospital, Situation},
    values::HospitalId,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Read a hospital list: CSV or a workbook, from HIFLD, CMS, a state or your own sheet
    Import(super::roster::Import),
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
pub struct Details {
    /// What crews call it, for the board and other tight places
    #[arg(long, env = "BAYBOARD_SHORT_NAME")]
    short_name: Option<String>,
    /// Like trauma. Can be repeated. In an edit, these replace the hospital's tags
    #[arg(long, env = "BAYBOARD_TAG", value_delimiter = ',')]
    tag: Option<Vec<String>>,
    /// What dispatch or a patient-care record calls it. Can be repeated. In an edit, these replace its codes
    #[arg(long, env = "BAYBOARD_CODE", value_delimiter = ',')]
    code: Option<Vec<String>>,
    /// The agency whose hospital it is. It then stays off the board until an incident calls on it
    #[arg(long, env = "BAYBOARD_MUTUAL_AID", value_name = "AGENCY")]
    mutual_aid: Option<String>,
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
    fn apply_to(self, hospital: &mut Hospital) -> ActionResult<()> {
        fn set<T: std::str::FromStr<Err: ToString>>(
            detail: &mut Option<T>,
            field: &str,
            given: Option<String>,
        ) -> ActionResult<()> {
            if let Some(given) = given {
                *detail = Some(given.trim())
                    .filter(|text| !text.is_empty())
                    .map(str::parse)
                    .transpose()
                    .at(field)?;
            }
            Ok(())
        }
        fn replace<T: std::str::FromStr<Err: ToString> + Ord>(
            all: &mut BTreeSet<T>,
            field: &str,
            given: Option<Vec<String>>,
        ) -> ActionResult<()> {
            if let Some(given) = given {
                let filled = given.iter().filter(|text| !text.is_empty());
                *all = filled.map(|text| text.parse().at(field)).collect::<ActionResult<_>>()?;
            }
            Ok(())
        }
        replace(&mut hospital.tags, "--tag", self.tag)?;
        replace(&mut hospital.codes, "--code", self.code)?;
        set(&mut hospital.short_name, "--short-name", self.short_name)?;
        set(&mut hospital.mutual_aid, "--mutual-aid", self.mutual_aid)?;
        set(&mut hospital.zone, "--zone", self.zone)?;
        set(&mut hospital.phone, "--phone", self.phone)?;
        set(&mut hospital.address, "--address", self.address)?;
        set(&mut hospital.latitude, "--latitude", self.latitude)?;
        set(&mut hospital.longitude, "--longitude", self.longitude)
    }
}

pub fn run(database: &Database, command: Command) -> Outcome {
    match command {
        Command::Import(args) => super::roster::import(database, args)?,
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

fn list(situation: &Situation, as_json: bool) {
    let hospitals = situation.hospitals_by_name();
    if !as_json {
        return hospitals.into_iter().map(describe).for_each(say);
    }
    let entry = |hospital: &&Hospital| {
        let Hospital { id, name, address, phone, latitude, longitude, zone, tags, .. } = hospital;
        json!({ "id": id, "name": name, "short_name": hospital.short_name, "address": address, "phone": phone, "latitude": latitude, "longitude": longitude, "zone": zone, "tags": tags, "codes": hospital.codes, "mutual_aid": hospital.mutual_aid })
    };
    say(format_args!("{:#}", json!(hospitals.iter().map(entry).collect::<Vec<_>>())));
}
