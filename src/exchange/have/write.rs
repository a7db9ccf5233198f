//! The board as OASIS EDXL-HAVE 1.0. The schema fixes the order of the elements.

use std::io;

use quick_xml::{Writer, events::BytesText};

use crate::{
    policy::{Field, Poll, Severity},
    rules::{
        beds::{Basis, Beds, beds},
        facts::{CountBasis, Facts, Hospital, Number, Posting, PublicFacts},
        verdict::exceptions,
    },
    values::{Category, Count, PollId, Timestamp, text},
};

const NAMESPACES: [(&str, &str); 5] = [
    ("xmlns", "urn:oasis:names:tc:emergency:EDXL:HAVE:1.0"),
    ("xmlns:xpil", "urn:oasis:names:tc:ciq:xpil:3"),
    ("xmlns:xnl", "urn:oasis:names:tc:ciq:xnl:3"),
    ("xmlns:xal", "urn:oasis:names:tc:ciq:xal:3"),
    ("xmlns:gml", "http://www.opengis.net/gml"),
];
const COMMENT: &str = "CommentText";
const TRIAGE_COLOURS: &str = "urn:oasis:names:tc:emergency:have:1.0:triagecolorcode";

/// The fields of the built-in HavBed poll that the standard has a bed type for.
const BED_TYPES: [(&str, &str); 6] = [
    ("adult-med-surg", "MedicalSurgical"),
    ("adult-icu", "AdultICU"),
    ("pediatric-med-surg", "Pediatrics"),
    ("pediatric-icu", "PediatricICU"),
    ("negative-flow-isolation", "NegativeFlowIsolation"),
    ("operating-room", "OperatingRooms"),
];

/// Only the region's own hospitals, so that two neighbors cannot echo each other.
/// Valid only if there is one: the standard has no empty document.
pub fn document(public: &PublicFacts, now: Timestamp) -> io::Result<Vec<u8>> {
    let facts = public.facts();
    let hospitals = facts.hospitals_by_name().into_iter().filter(|each| each.is_own());
    let hospitals = hospitals.map(|each| hospital(facts, each, now));
    let root = NAMESPACES
        .into_iter()
        .fold(parent("HospitalStatus", hospitals), |root, (name, urn)| root.with(name, urn));
    let mut bytes = b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_vec();
    root.write(&mut Writer::new_with_indent(&mut bytes, b' ', 2))?;
    bytes.push(b'\n');
    Ok(bytes)
}

fn hospital(facts: &Facts, hospital: &Hospital, now: Timestamp) -> Element {
    let polls = facts.policy.everyday_polls();
    let shown =
        polls.filter_map(|poll| Some((poll, facts.numbers(&hospital.id, &poll.id, false)?)));
    let (mut capacities, mut resources, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
    for (poll, numbers) in shown {
        let given =
            || poll.fields.iter().filter_map(|field| Some((field, numbers.get(&field.id)?)));
        if given().all(|(_, number)| number.is_stale(poll, now)) {
            left_out.extend(numbers.oldest(poll).map(|oldest| stale(&poll.label, oldest.at)));
            continue;
        }
        for (field, number) in given() {
            let staffed = hospital.staffed.of(poll, &field.id);
            match bed_type(poll, field) {
                _ if number.is_stale(poll, now) => left_out.push(stale(&field.label, number.at)),
                Some(bed_type) => capacities.push(capacity(bed_type, number, staffed)),
                None => {
                    let of =
                        staffed.map(|staffed| format!(" of {staffed} staffed")).unwrap_or_default();
                    let words =
                        format!("{}: {}{of}. {}", field.label, number.count, reported(number.at));
                    resources.push(leaf("ResourcesInformationText", words));
                }
            }
        }
    }
    let beds = beds(facts, hospital, false).map(|beds| triage_capacity(&beds, now));
    let (triage, comments): (Vec<_>, Vec<_>) =
        beds.into_iter().flatten().partition(|element| element.name != COMMENT);
    parent(
        "Hospital",
        [
            organization(hospital),
            parent("EmergencyDepartmentStatus", [traffic(facts, hospital)])
                .and(triage)
                .and(offload(facts, hospital, now))
                .and(comments),
            parent("HospitalBedCapacityStatus", capacities),
            parent("HospitalResourcesStatus", resources).and(left_out),
            leaf("LastUpdateTime", last_update(facts, hospital)),
        ],
    )
}

fn organization(hospital: &Hospital) -> Element {
    let name = parent("xnl:OrganisationName", [leaf("xnl:NameElement", &hospital.name)]);
    let address = hospital.address.iter().map(|address| {
        parent("xpil:Address", [parent("xal:FreeTextAddress", [leaf("xal:AddressLine", address)])])
    });
    let phone = hospital
        .phone
        .iter()
        .map(|phone| parent("xpil:ContactNumber", [leaf("xpil:ContactNumberElement", phone)]));
    let point = hospital.latitude.zip(hospital.longitude).map(|(latitude, longitude)| {
        parent("gml:Point", [leaf("gml:pos", format!("{latitude} {longitude}"))])
    });
    let information = [
        name.with("xnl:OrganisationID", hospital.id.as_str()),
        parent("xpil:Addresses", address),
        parent("xpil:ContactNumbers", phone),
    ];
    parent(
        "Organization",
        [parent("OrganizationInformation", information), parent("OrganizationGeoLocation", point)],
    )
}

fn traffic(facts: &Facts, hospital: &Hospital) -> Element {
    let (in_force, suspended): (Vec<_>, Vec<_>) = facts
        .postings_of(&hospital.id)
        .filter(|posting| posting.stands())
        .partition(|posting| posting.is_in_force());
    // The standard's Closed means "requesting re-route of EMS traffic", which a diversion is.
    let status = match in_force.iter().map(|posting| posting.severity).max() {
        Some(Some(Severity::Closed | Severity::Divert)) => "Closed",
        Some(_) => "Advisory",
        None => "Normal",
    };
    let suspended = suspended.into_iter().map(|posting| format!("Suspended: {}", posting.label));
    let still_taken = text::list(exceptions(facts, hospital), "and");
    let still_taken = (status == "Closed" && !still_taken.is_empty())
        .then(|| format!("Still takes: {still_taken}"));
    let doubt = hospital
        .unconfirmed_since
        .map(|at| format!("Not confirmed: this dates from a backup of {at}"));
    let comments = (doubt.into_iter())
        .chain(still_taken)
        .chain(suspended)
        .chain(facts.banners_over(hospital).map(Posting::label_with_reason));
    parent(
        "EMSTraffic",
        [
            leaf("EMSTrafficStatus", status),
            leaf(
                "EMSTrafficReason",
                itertools::join(in_force.into_iter().map(Posting::label_with_reason), "; "),
            ),
            comment(itertools::join(comments, "; ")),
        ],
    )
}

/// The beds that remain in an incident. The standard cannot mark a number as planned or stale.
fn triage_capacity(beds: &Beds, now: Timestamp) -> Vec<Element> {
    match (beds.basis, beds.report) {
        (Basis::Plan, _) => return vec![comment("ED beds have not been reported.")],
        (_, Some(report)) if beds.is_stale(now) => {
            return vec![stale("ED beds", report.received_at)];
        }
        _ => {}
    }
    let codes = beds.each().filter_map(|(category, tally)| {
        let colour = match category {
            Category::Immediate => "Red",
            Category::Delayed => "Yellow",
            Category::Minor => "Green",
        };
        let quantity = leaf("TriageCountQuantity", tally.remaining()?);
        Some(parent("TriageCode", [leaf("TriageCodeValue", colour), quantity]))
    });
    let capacity = parent("EMSCapacity", [leaf("TriageCodeListURN", TRIAGE_COLOURS)]).and(codes);
    [capacity]
        .into_iter()
        .chain(beds.report.map(|report| comment(reported(report.received_at))))
        .collect()
}

/// Says Normal only on evidence: a wait that can be judged, or a transfer of care in the last hour.
fn offload(facts: &Facts, hospital: &Hospital, now: Timestamp) -> Option<Element> {
    let known = facts.ambulances.as_ref().filter(|all| all.basis() != CountBasis::Stale)?;
    let line = known.at(&hospital.id);
    let mean = line.mean_offload(now);
    let has_evidence = mean.is_some() || line.waiting.iter().any(|wait| wait.due_at.is_some());
    let status = if line.late(now) > 0 { "Delayed" } else { "Normal" };
    let minutes = mean.map(|mean| leaf("EMSOffloadMinutes", (mean.whole_seconds() + 30) / 60));
    has_evidence
        .then(|| parent("EMSAmbulanceStatus", [leaf("EMSOffloadStatus", status)]).and(minutes))
}

fn bed_type(poll: &Poll, field: &Field) -> Option<&'static str> {
    let known = BED_TYPES.into_iter().find(|(id, _)| *id == field.id.as_str());
    known.filter(|_| poll.id == PollId::havbed()).map(|(_, bed_type)| bed_type)
}

fn capacity(bed_type: &str, number: &Number, staffed: Option<Count>) -> Element {
    let counts = parent("Capacity", [leaf("AvailableCount", number.count)])
        .and(staffed.map(|staffed| leaf("BaselineCount", staffed)));
    parent("BedCapacity", [leaf("BedType", bed_type), counts, comment(reported(number.at))])
}

fn reported(at: Timestamp) -> String {
    format!("Reported at {at}.")
}

fn stale(what: &str, at: Timestamp) -> Element {
    comment(format!("{what}: left out as stale. {}", reported(at)))
}

/// The newest thing known of the hospital. With nothing known, the board's own last change.
fn last_update(facts: &Facts, hospital: &Hospital) -> Timestamp {
    let postings = facts.postings.iter().chain(&facts.recent_postings);
    let statuses = postings
        .filter(|posting| posting.begun && posting.hospital.as_ref() == Some(&hospital.id))
        .map(|posting| posting.ended_at.or(posting.renewed_at).unwrap_or(posting.starts_at));
    let reports = facts.reports.get(&hospital.id).into_iter().flatten();
    let loads = facts.loads_of(&hospital.id, false).map(|load| load.sent_at);
    let numbers = reports.filter_map(|report| facts.numbers.get(&report.id));
    let numbers = numbers.flat_map(|numbers| numbers.0.values()).map(|number| number.at);
    let times = statuses.chain(numbers).chain(loads);
    times.max().unwrap_or(facts.settled_at)
}

/// One that has nothing in it is left out of its parent.
#[derive(Default)]
struct Element {
    name: &'static str,
    attributes: Vec<(&'static str, String)>,
    text: String,
    children: Vec<Element>,
}

fn parent(name: &'static str, children: impl IntoIterator<Item = Element>) -> Element {
    Element { name, ..Element::default() }.and(children)
}

fn leaf(name: &'static str, text: impl ToString) -> Element {
    // XML 1.0 cannot carry these, even escaped.
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    Element { name, text: text.to_string().replace(is_forbidden, " "), ..Element::default() }
}

fn comment(text: impl ToString) -> Element {
    leaf(COMMENT, text)
}

impl Element {
    fn and(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        let has_content = |child: &Self| !child.text.is_empty() || !child.children.is_empty();
        self.children.extend(children.into_iter().filter(has_content));
        self
    }

    fn with(mut self, name: &'static str, value: &str) -> Self {
        self.attributes.push((name, value.to_owned()));
        self
    }

    fn write(&self, writer: &mut Writer<&mut Vec<u8>>) -> io::Result<()> {
        let attributes = self.attributes.iter().map(|(name, value)| (*name, value.as_str()));
        let element = writer.create_element(self.name).with_attributes(attributes);
        if self.children.is_empty() {
            element.write_text_content(BytesText::new(&self.text))?;
        } else {
            element.write_inner_content(|writer| {
                self.children.iter().try_for_each(|child| child.write(writer))
            })?;
        }
        Ok(())
    }
}
