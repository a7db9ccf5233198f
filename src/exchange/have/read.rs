//! A neighbor's feed. It is untrusted: no entity is resolved, and everything that is kept has a limit.

use std::collections::BTreeMap;

use itertools::Itertools;
use quick_xml::{
    Reader, XmlVersion,
    encoding::DecodingReader,
    escape::resolve_predefined_entity,
    events::{BytesStart, Event},
};

use crate::{
    rules::facts::{ListedHospital, Traffic},
    values::{Timestamp, text},
};

pub const MAX_FEED: usize = 5 << 20;
const MOST_HOSPITALS: usize = 2000;
const DEEPEST: usize = 64;
/// In characters, of a reason or a comment.
const LONGEST_WORDS: usize = 300;

#[derive(Debug, thiserror::Error)]
pub enum FeedError {
    #[error("It is larger than {} MB", MAX_FEED >> 20)]
    TooLarge,
    #[error("It lists more than {MOST_HOSPITALS} hospitals")]
    TooMany,
    #[error("It has a DOCTYPE or an entity of its own, as a web page does. Neither is read")]
    HasEntities,
    #[error("It is not an EDXL-HAVE 1.0 document with a hospital that has an OrganisationID")]
    NotHave,
    #[error("It stops short, or is nested more than {DEEPEST} deep")]
    Unbalanced,
    /// The parser's words can quote the document, which may be some private page.
    #[error("It is not well-formed XML")]
    Malformed,
}

/// The text of one hospital's elements, by what each stands for.
#[derive(Default)]
struct Texts(BTreeMap<Part, Vec<String>>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Code,
    Name,
    Phone,
    Position,
    Status,
    Reason,
    Comment,
    Updated,
}

/// Prefixes and any envelope are ignored. `unchanged_since` is each hospital's last update, however recent.
pub fn read(bytes: &[u8]) -> Result<Vec<ListedHospital>, FeedError> {
    if bytes.len() > MAX_FEED {
        return Err(FeedError::TooLarge);
    }
    let mut reader = Reader::from_reader(DecodingReader::new(bytes));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut path, mut content) = (Vec::new(), Vec::new(), String::new());
    let (mut texts, mut hospitals) = (Texts::default(), Vec::new());
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(|_| FeedError::Malformed)? {
            Event::Decl(declared) => declared
                .encoder()
                .into_iter()
                .for_each(|named| reader.get_mut().set_encoding(named)),
            Event::DocType(_) => return Err(FeedError::HasEntities),
            Event::Start(_) if path.len() >= DEEPEST => return Err(FeedError::Unbalanced),
            Event::Start(element) => {
                path.push(element.local_name().as_ref().to_owned());
                content.clear();
                texts.add(Some(Part::Code), code_in(&element, &path)?.unwrap_or_default());
            }
            Event::Text(words) => content += &words.xml10_content(),
            Event::CData(words) => content += &words.xml10_content(),
            Event::GeneralRef(name) => {
                match name.resolve_char_ref().map_err(|_| FeedError::Malformed)? {
                    Some(letter) => content.push(letter),
                    None => {
                        content += resolve_predefined_entity(&name).ok_or(FeedError::HasEntities)?
                    }
                }
            }
            Event::End(_) => {
                texts.add(
                    within_hospital(&path).and_then(|below| part_at(&below)),
                    std::mem::take(&mut content),
                );
                if within_hospital(&path).is_some_and(|below| below.is_empty()) {
                    hospitals.extend(std::mem::take(&mut texts).hospital());
                }
                if hospitals.len() > MOST_HOSPITALS {
                    return Err(FeedError::TooMany);
                }
                path.pop();
            }
            Event::Eof if !path.is_empty() => return Err(FeedError::Unbalanced),
            Event::Eof if hospitals.is_empty() => return Err(FeedError::NotHave),
            Event::Eof => return Ok(worst_of_each(hospitals)),
            _ => {}
        }
    }
}

fn within_hospital(path: &[String]) -> Option<Vec<&str>> {
    let start = path.windows(2).position(|pair| pair == ["HospitalStatus", "Hospital"])?;
    Some(path[start + 2..].iter().map(String::as_str).collect())
}

fn part_at(path: &[&str]) -> Option<Part> {
    Some(match path {
        ["Organization", _, "OrganisationName", "NameElement"] => Part::Name,
        ["Organization", _, "ContactNumbers", _, "ContactNumberElement"] => Part::Phone,
        ["Organization", "OrganizationGeoLocation", .., "pos"] => Part::Position,
        [_, "EMSTraffic", "EMSTrafficStatus"] => Part::Status,
        [_, "EMSTraffic", "EMSTrafficReason"] => Part::Reason,
        [_, "EMSTraffic", "CommentText"] => Part::Comment,
        ["LastUpdateTime"] => Part::Updated,
        _ => return None,
    })
}

fn code_in(element: &BytesStart, path: &[String]) -> Result<Option<String>, FeedError> {
    if !matches!(within_hospital(path).as_deref(), Some(["Organization", _, "OrganisationName"])) {
        return Ok(None);
    }
    // Looking for repeated attributes would cost the square of their number.
    let mut attributes = element.attributes();
    let code = attributes
        .with_checks(false)
        .flatten()
        .find(|each| each.key.local_name().as_ref() == "OrganisationID");
    let code = code.map(|code| code.normalized_value(XmlVersion::Implicit1_0).map(String::from));
    code.transpose().map_err(|_| FeedError::HasEntities)
}

/// Where a feed contradicts itself, the safer word holds.
fn worst_of_each(hospitals: Vec<ListedHospital>) -> Vec<ListedHospital> {
    let by_code = hospitals.into_iter().into_grouping_map_by(|each| each.code.key());
    let worst = by_code.max_by_key(|_, each| each.traffic).into_values();
    worst
        .sorted_by_cached_key(|each| (each.name.as_deref().map(text::sort_key), each.code.clone()))
        .collect()
}

impl Texts {
    fn add(&mut self, part: Option<Part>, text: String) {
        if let Some(part) = part.filter(|_| !text.trim().is_empty()) {
            self.0.entry(part).or_default().push(text);
        }
    }

    fn all(&self, part: Part) -> impl Iterator<Item = &str> {
        self.0.get(&part).into_iter().flatten().map(|text| text.trim())
    }

    /// On one line, and cut short if need be.
    fn words(&self, part: Part) -> Option<String> {
        let words = self
            .all(part)
            .flat_map(|text| text.split(|c: char| c.is_whitespace() || c.is_control()));
        let line = words.filter(|word| !word.is_empty()).join(" ");
        let start: String = line.chars().take(LONGEST_WORDS).collect();
        Some(if start.len() < line.len() { start + "…" } else { start })
            .filter(|words| !words.is_empty())
    }

    /// Any other word for its traffic, such as NotApplicable, is unknown.
    fn hospital(self) -> Option<ListedHospital> {
        let traffic =
            self.all(Part::Status).filter_map(|word| word.to_lowercase().parse::<Traffic>().ok());
        Some(ListedHospital {
            code: self.all(Part::Code).next()?.parse().ok()?,
            name: self.words(Part::Name).and_then(|name| text::name(&name).ok().flatten()),
            phone: self.all(Part::Phone).next().map(text::excerpt),
            position: self.words(Part::Position).and_then(|position| position.parse().ok()),
            traffic: traffic.max(),
            reason: self.words(Part::Reason),
            comment: self.words(Part::Comment),
            unchanged_since: self
                .all(Part::Updated)
                .next()
                .and_then(|at| at.parse::<Timestamp>().ok()),
        })
    }
}
