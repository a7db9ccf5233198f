//! Transports in a spreadsheet.

use std::io::{BufRead, Seek};

use super::{Entry, TripsError, kept, nemsis};
use crate::{
    exchange::sheet::{self, Column, Record, Table},
    rules::facts::TimeSource,
    values::text,
};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Field {
    Unit,
    Code,
    Hospital,
    Date,
    Arrival,
    Transfer,
    Available,
    Service,
    DestinationType,
}

/// Exports often put an element's number beside its name, and the number is the surer.
const ELEMENTS: [&str; 8] = [
    "eresponse14",
    "edisposition02",
    "edisposition01",
    "etimes11",
    "etimes12",
    "etimes13",
    "eresponse05",
    "edisposition21",
];

impl Column for Field {
    #[rustfmt::skip]
    const HEADINGS: &'static [(Self, &'static [&'static str])] = &[
        (Self::Unit, &["eresponse14", "emsunitcallsign", "unitcallsign", "callsign", "unit", "unitid", "unitname",
            "unitnumber", "unitno", "ambulance", "vehicle", "medicunit"]),
        (Self::Code, &["edisposition02", "destinationtransferredtocode", "destinationcode", "hospitalcode",
            "facilitycode", "hospitalid", "destinationid", "facilityid"]),
        (Self::Hospital, &["edisposition01", "destinationtransferredtoname", "destinationname", "hospitalname",
            "receivinghospital", "receivingfacility", "destinationhospital", "destination", "hospital",
            "facilityname", "facility", "transportedto"]),
        (Self::Date, &["arrivaldate", "dateofarrival", "transportdate", "incidentdate", "calldate", "dateofservice", "date"]),
        (Self::Arrival, &["etimes11", "patientarrivedatdestination", "arrivedatdestination", "arrivedathospital",
            "arrivalathospital", "arrivalatdestination", "arrivedated", "hospitalarrival", "destinationarrival", "edarrival",
            "arrivedestination", "arrivehospital", "athospital", "atdestination", "hospitaldttm", "hospitaldatetime",
            "hospitaltime", "arrivedat", "arrived", "arrival", "timeofarrival", "arrivaldate"]),
        (Self::Transfer, &["etimes12", "destinationpatienttransferofcare", "patienttransferofcare", "transferofcare",
            "caretransferred", "caretransfer", "transferredat", "transferred", "toc", "handover", "handoff",
            "offloaded", "transfer", "offload"]),
        (Self::Available, &["etimes13", "unitbackinservice", "backinservice", "availableat", "available",
            "unitavailable", "inservice", "clearedat", "unitcleared", "cleared", "clear"]),
        (Self::Service, &["eresponse05", "typeofservicerequested"]),
        (Self::DestinationType, &["edisposition21", "typeofdestination"]),
    ];
    const ESSENTIAL: &'static [Self] = &[Self::Arrival];
    const WANTED: &'static str = "Arrived";

    fn core(spelling: &str) -> &str {
        let endings = ["dateandtime", "datetime", "timestamp", "dttm", "time"];
        // "Hospital" alone is the destination.
        let short = endings
            .iter()
            .find_map(|ending| spelling.strip_suffix(ending))
            .filter(|rest| *rest != "hospital");
        ELEMENTS
            .into_iter()
            .find(|element| spelling.contains(element))
            .or(short)
            .unwrap_or(spelling)
    }
}

pub(super) fn read(
    file: impl BufRead + Seek,
    take: &mut impl FnMut(Entry) -> Result<(), TripsError>,
) -> Result<String, TripsError> {
    let mut understood = String::new();
    sheet::stream(file, |table: &Table<Field>| {
        if !table.has(Field::Transfer) && !table.has(Field::Available) {
            return Err(TripsError::NoEnds);
        }
        understood = describe(table);
        let is_a_transport =
            |record: &Record<Field>| !record.is_note() || record.get(Field::Arrival).is_some();
        table.records().filter(is_a_transport).try_for_each(|record| take(entry(record)))
    })?;
    Ok(understood)
}

fn entry(record: Record<Field>) -> Entry {
    let cell = |field| record.get(field).map(kept);
    Entry {
        number: record.row.number,
        source: TimeSource::Spreadsheet,
        key: None,
        unit: cell(Field::Unit),
        destination: [Field::Code, Field::Hospital].map(cell),
        date: cell(Field::Date),
        times: [Field::Arrival, Field::Transfer, Field::Available].map(cell),
        is_emergency_to_ed: nemsis::allows(nemsis::EMERGENCY, record.get(Field::Service))
            && nemsis::allows(nemsis::TO_AN_ED, record.get(Field::DestinationType)),
    }
}

fn describe(table: &Table<Field>) -> String {
    let wanted: [(&str, &[Field]); 5] = [
        ("unit", &[Field::Unit]),
        ("hospital", &[Field::Code, Field::Hospital]),
        ("arrival", &[Field::Arrival]),
        ("transfer of care", &[Field::Transfer]),
        ("available", &[Field::Available]),
    ];
    let each = wanted.map(|(meaning, fields)| {
        let headings = fields.iter().filter_map(|&field| table.heading(field));
        match text::list(headings.map(|heading| format!("`{}`", kept(heading))), "or") {
            none if none.is_empty() => format!("no {meaning}"),
            found => format!("{meaning} from {found}"),
        }
    });
    each.join(", ")
}
