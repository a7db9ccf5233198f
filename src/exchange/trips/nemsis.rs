//! NEMSIS 3.4 and 3.5 XML. Only the text of the elements named here is ever held.

use std::io::{BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::{Reader, escape::resolve_predefined_entity, events::Event};

use super::{Entry, TripsError, kept};
use crate::{rules::facts::TimeSource, values::Digest};

const RECORD: &str = "PatientCareReport";
/// `eResponse.05`.
pub(super) const EMERGENCY: &[u32] = &[2205001, 2205003, 2205009];
/// `eDisposition.21`.
pub(super) const TO_AN_ED: &[u32] = &[4221003, 4221023];
/// `eDisposition.30` in 3.5, and `eDisposition.12` in 3.4.
const THIS_UNIT_TRANSPORTED: &[u32] = &[4230001, 4230003, 4212033, 4212013, 4212017, 4212023];
/// A record can hold a scanned document. This bounds the memory that one element takes.
const LARGEST_ELEMENT: u64 = 32 << 20;
const DEEPEST: usize = 50;

/// What was not recorded rules nothing out.
pub(super) fn allows(codes: &[u32], recorded: Option<&str>) -> bool {
    const NOT_VALUES: std::ops::Range<u32> = 7_700_000..7_800_000;
    let code = recorded.and_then(|text| text.trim().parse().ok());
    code.is_none_or(|code| codes.contains(&code) || NOT_VALUES.contains(&code))
}

#[derive(Default)]
struct Record {
    number: String,
    agency: String,
    unit: String,
    code: String,
    name: String,
    times: [String; 3],
    service: String,
    destination_type: String,
    disposition: String,
}

impl Record {
    fn text_of(&mut self, element: &str) -> Option<&mut String> {
        Some(match element {
            "eRecord.01" => &mut self.number,
            "eResponse.01" => &mut self.agency,
            "eResponse.05" => &mut self.service,
            "eResponse.14" => &mut self.unit,
            "eDisposition.01" => &mut self.name,
            "eDisposition.02" => &mut self.code,
            "eDisposition.21" => &mut self.destination_type,
            "eDisposition.30" | "eDisposition.12" => &mut self.disposition,
            "eTimes.11" => &mut self.times[0],
            "eTimes.12" => &mut self.times[1],
            "eTimes.13" => &mut self.times[2],
            _ => return None,
        })
    }

    fn entry(self, number: usize) -> Entry {
        let given = |text: &String| Some(kept(text)).filter(|text| !text.is_empty());
        let key = format!("{}\n{}", self.agency.trim(), self.number.trim());
        Entry {
            number,
            source: TimeSource::Record,
            key: given(&self.number).map(|_| Digest::of(key.as_bytes()).0),
            unit: given(&self.unit),
            destination: [&self.code, &self.name].map(given),
            date: None,
            times: self.times.each_ref().map(given),
            is_emergency_to_ed: allows(EMERGENCY, Some(&self.service))
                && allows(TO_AN_ED, Some(&self.destination_type))
                && allows(THIS_UNIT_TRANSPORTED, Some(&self.disposition)),
        }
    }
}

pub(super) fn is_xml(file: &mut impl BufRead) -> bool {
    let start = file.fill_buf().unwrap_or_default();
    let (start, ..) = encoding_rs::UTF_8.decode(&start[..start.len().min(1024)]);
    start.trim_start().starts_with('<')
}

pub(super) fn read(
    file: impl Read,
    take: &mut impl FnMut(Entry) -> Result<(), TripsError>,
) -> Result<(), TripsError> {
    let text = DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding_rs::UTF_8))
        .bom_override(true)
        .build(file);
    let mut reader = Reader::from_reader(BufReader::new(text).take(0));
    let (mut buffer, mut record, mut element) = (Vec::new(), Record::default(), String::new());
    let (mut depth, mut records) = (0_usize, 0);
    loop {
        buffer.clear();
        reader.get_mut().set_limit(LARGEST_ELEMENT);
        let broken = TripsError::BrokenXml(records);
        let Ok(event) = reader.read_event_into(&mut buffer) else { return Err(broken) };
        let text = match event {
            Event::Start(start) if depth < DEEPEST => {
                depth += 1;
                element.replace_range(.., start.local_name().as_ref());
                continue;
            }
            Event::End(end) => {
                depth = depth.saturating_sub(1);
                element.clear();
                if end.local_name().as_ref() == RECORD {
                    records += 1;
                    take(std::mem::take(&mut record).entry(records))?;
                }
                continue;
            }
            Event::Eof if depth == 0 => {
                return (records > 0).then_some(()).ok_or(TripsError::NotNemsis);
            }
            Event::Eof | Event::Start(_) => return Err(broken),
            _ if record.text_of(&element).is_none() => continue,
            Event::Text(text) => text.xml10_content().into_owned(),
            Event::CData(text) => text.xml10_content().into_owned(),
            Event::GeneralRef(name) => match name.resolve_char_ref() {
                Ok(Some(letter)) => letter.to_string(),
                _ => resolve_predefined_entity(&name.xml10_content()).ok_or(broken)?.to_owned(),
            },
            _ => continue,
        };
        if let Some(held) = record.text_of(&element).filter(|held| held.len() < 1024) {
            held.push_str(&text);
        }
    }
}
