//! Transports in a spreadsheet.

use std::io::{BufRead, Seek};

use super::{Entry, TripsError, kept, nemsis};
use crate::{
    exchange::sheet::{
        self, Choices, Column, Guide, Layout, Record, SheetError, Table, has_letters, has_word,
    },
    rules::facts::TimeSource,
    values::{text, words},
};

words! {
    Field {
        Unit = "unit",
        Hospital = "hospital",
        Code = "hospital-code",
        Date = "date",
        Arrival = "arrived",
        Transfer = "transferred",
        Available = "available",
        Service = "service",
        DestinationType = "destination-type",
    }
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
    const ESSENTIAL: &'static [Self] = &[Self::Arrival];
    const WANTED: &'static str = "Arrived";

    #[rustfmt::skip]
    fn guide(self) -> Guide {
        match self {
            Self::Unit => Guide {
                words: &[&["unit", "callsign", "vehicle", "ambulance", "medic", "apparatus"]],
                beside: Some(&[
                    "id", "name", "number", "no", "call", "sign", "ems", "responding", "transport*", "radio",
                ]),
                ..Guide::of("Unit", &[
                    "eresponse14", "emsunitcallsign", "unitcallsign", "callsign", "unit", "unitid", "unitname",
                    "unitnumber", "unitno", "ambulance", "vehicle", "medicunit",
                ])
            },
            Self::Code => Guide {
                words: &[&["hospital", "destination", "dest", "facility"], &["code", "id"]],
                beside: Some(&["receiving", "transport*", "to"]),
                ..Guide::of("Hospital's code", &[
                    "edisposition02", "destinationtransferredtocode", "destinationcode", "hospitalcode",
                    "facilitycode", "hospitalid", "destinationid", "facilityid",
                ])
            },
            Self::Hospital => Guide {
                words: &[&["hospital", "hosp", "destination", "dest", "facility"]],
                beside: Some(&["name", "receiving", "transport*", "to"]),
                fits: Some(has_letters),
                ..Guide::of("Hospital", &[
                    "edisposition01", "destinationtransferredtoname", "destinationname", "hospitalname",
                    "receivinghospital", "receivingfacility", "destinationhospital", "destination", "hospital",
                    "facilityname", "facility", "transportedto",
                ])
            },
            // "Arrival Date" is the arrival, unless another column is.
            Self::Date => Guide {
                worse: &["date"],
                ..Guide::of("Date", &[
                    "arrivaldate", "dateofarrival", "transportdate", "incidentdate", "calldate",
                    "dateofservice", "date",
                ])
            },
            Self::Arrival => Guide {
                words: &[&["arriv*", "at"], &["hospital", "hosp", "destination", "dest", "facility", "ed", "er"]],
                never: &[
                    "scene", "staging", "depart*", "left", "leave", "delay", "duration", "interval", "elapsed",
                    "total", "min*", "mile*", "odometer", "avail*", "clear*", "transfer*",
                ],
                fits: Some(is_a_time),
                ..Guide::of("Arrived", &[
                    "etimes11", "patientarrivedatdestination", "arrivedatdestination", "arrivedathospital",
                    "arrivalathospital", "arrivalatdestination", "arrivedated", "hospitalarrival",
                    "destinationarrival", "edarrival", "arrivedestination", "arrivehospital", "athospital",
                    "atdestination", "hospitaldttm", "hospitaldatetime", "hospitaltime", "arrivedat", "arrived",
                    "arrival", "timeofarrival", "arrivaldate",
                ])
            },
            Self::Transfer => Guide {
                words: &[&["transfer*", "handover", "handoff", "hand", "toc", "offload*", "turnover"]],
                never: &[
                    "scene", "staging", "depart*", "left", "leave", "delay", "duration", "interval", "elapsed",
                    "total", "min*", "mile*", "odometer", "request*",
                ],
                fits: Some(is_a_time),
                ..Guide::of("Care transferred", &[
                    "etimes12", "destinationpatienttransferofcare", "patienttransferofcare", "transferofcare",
                    "caretransferred", "caretransfer", "transferredat", "transferred", "toc", "handover",
                    "handoff", "offloaded", "transfer", "offload",
                ])
            },
            Self::Available => Guide {
                words: &[&["avail*", "clear*"]],
                never: &[
                    "scene", "staging", "depart*", "left", "leave", "delay", "duration", "interval", "elapsed",
                    "total", "min*", "mile*", "odometer",
                ],
                fits: Some(is_a_time),
                ..Guide::of("Available", &[
                    "etimes13", "unitbackinservice", "backinservice", "availableat", "available",
                    "unitavailable", "inservice", "clearedat", "unitcleared", "cleared", "clear",
                ])
            },
            Self::Service => Guide::of("Type of service", &["eresponse05", "typeofservicerequested"]),
            Self::DestinationType => Guide::of("Type of destination", &["edisposition21", "typeofdestination"]),
        }
    }

    /// Any other column could be about a patient.
    fn may_show(heading: &[String], value: &str) -> bool {
        let is_only_a_time =
            !value.contains(|c: char| c.is_alphabetic() && !"APMTZapm".contains(c));
        let is_midnight = ["00:00:00", " 0:00", " 00:00", "12:00:00 AM"]
            .iter()
            .any(|clock| value.contains(clock));
        value.contains(':')
            && is_only_a_time
            && !is_midnight
            && !has_word(heading, &["birth*", "dob", "born", "death"])
    }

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

fn is_a_time(value: &str) -> bool {
    value.bytes().filter(u8::is_ascii_digit).count() >= 3
        && (value.contains(':') || value.len() == 4)
}

/// Leaves in `layout` that of the first sheet of transports, or else of the first that has headings.
pub(super) fn read(
    file: impl BufRead + Seek,
    choices: &Choices,
    layout: &mut Layout,
    take: &mut impl FnMut(Entry) -> Result<(), TripsError>,
) -> Result<String, TripsError> {
    let mut understood = Err(SheetError::Empty.into());
    sheet::stream(file, choices, |table: &Table<Field>, is_first| {
        if is_first {
            let checked = table.require_a_list();
            if understood.is_err()
                && table.is_headed()
                && (checked.is_ok() || layout.columns.is_empty())
            {
                layout.clone_from(table.layout());
            }
            match checked {
                // A workbook can have a sheet of notes.
                Err(error @ (SheetError::NoHeadings { .. } | SheetError::NoRows { .. })) => {
                    if understood.is_err() {
                        understood = Err(error.into());
                    }
                    return Ok(false);
                }
                checked => checked?,
            }
            if !table.has(Field::Transfer) && !table.has(Field::Available) {
                return Err(TripsError::NoEnds);
            }
            if understood.is_err() {
                understood = Ok(describe(table));
            }
        }
        let is_a_transport = |record: &Record<Field>| {
            !record.is_note() && record.section().is_none()
                || record.get(Field::Arrival).is_some_and(is_a_time)
        };
        table
            .records()
            .filter(is_a_transport)
            .try_for_each(|record| take(entry(record)))
            .map(|()| true)
    })?;
    understood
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
