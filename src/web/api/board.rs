//! The board. It comes from the public facts, whoever asks.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::Answer;
use crate::{
    policy::Severity,
    rules::{
        beds::{Basis, beds},
        facts::{CountBasis, Facts, Hospital, Number, Posting, PostingState, Traffic, with_blanks},
    },
    values::{
        Category, Count, FieldId, HospitalId, IncidentId, LevelId, PollId, PostingId, StatusId,
        Tag, Timestamp, Version, Zone,
    },
    web::{cache::Content, visit::Visit},
};

#[derive(Serialize, ToSchema)]
struct Board<'a> {
    version: Version,
    region: Region<'a>,
    incidents: Vec<OpenIncident<'a>>,
    hospitals: Vec<BoardHospital<'a>>,
    /// Whose ambulances are counted.
    feeds: Vec<BoardFeed<'a>>,
}

#[derive(Serialize, ToSchema)]
struct BoardFeed<'a> {
    name: &'a str,
    heard_at: Timestamp,
    silent: bool,
}

#[derive(Serialize, ToSchema)]
struct AmbulanceLine {
    basis: CountBasis,
    en_route: usize,
    /// At the ED, with care not yet transferred.
    waiting: usize,
    /// When the one that has waited longest arrived.
    longest_since: Option<Timestamp>,
}

#[derive(Serialize, ToSchema)]
struct Region<'a> {
    name: &'a str,
    time_zone: &'a str,
    /// Region and zone statuses.
    statuses: Vec<BoardStatus<'a>>,
}

#[derive(Serialize, ToSchema)]
struct OpenIncident<'a> {
    id: IncidentId,
    name: &'a str,
    level: &'a LevelId,
    label: &'a str,
    opened_at: Timestamp,
}

#[derive(Serialize, ToSchema)]
struct BoardHospital<'a> {
    id: &'a HospitalId,
    name: &'a str,
    /// What crews call it, if the region has said.
    short_name: Option<&'a str>,
    zone: Option<&'a Zone>,
    tags: &'a BTreeSet<Tag>,
    statuses: Vec<BoardStatus<'a>>,
    /// By poll, for the polls that are public.
    counts: BTreeMap<&'a PollId, PollCounts>,
    /// `null` with no incident open, and where the policy keeps the `mci` poll private.
    remaining: Option<Remaining>,
    /// `null` where the policy keeps them private.
    ambulances: Option<AmbulanceLine>,
    /// The agency whose hospital it is, if it is not the region's own.
    mutual_aid: Option<&'a str>,
    /// Only for a hospital that a neighbor's feed reports on. Its `statuses` then do not say whether it is open.
    #[serde(skip_serializing_if = "Option::is_none")]
    neighbor: Option<NeighborStatus<'a>>,
    /// Only after a restore, until the hospital confirms: its statuses date from this time.
    #[serde(skip_serializing_if = "Option::is_none")]
    unconfirmed_since: Option<Timestamp>,
}

#[derive(Serialize, ToSchema)]
struct NeighborStatus<'a> {
    name: &'a str,
    /// `null` is unknown, as it always is while the feed is stale.
    traffic: Option<Traffic>,
    /// In the neighbor's own words, as is `comment`.
    reason: Option<&'a str>,
    comment: Option<&'a str>,
    /// The last good reading.
    read_at: Option<Timestamp>,
    stale: bool,
}

#[derive(Serialize, ToSchema)]
struct BoardStatus<'a> {
    posting: PostingId,
    status: &'a StatusId,
    label: &'a str,
    severity: Option<Severity>,
    state: PostingState,
    since: Timestamp,
    /// The automatic end.
    until: Option<Timestamp>,
    expected_end: Option<Timestamp>,
    zone: Option<&'a Zone>,
    reason: Option<&'a str>,
    suspended_because: Option<&'a str>,
}

#[derive(Serialize, ToSchema)]
struct PollCounts {
    /// A whole number for each field, or `null` where it was not reported.
    #[schema(value_type = Object)]
    values: BTreeMap<FieldId, Option<Count>>,
    /// This and `stale` are those of the oldest number.
    reported_at: Timestamp,
    stale: bool,
    /// For each field that has a number.
    #[schema(value_type = BTreeMap<String, FieldAge>)]
    fields: BTreeMap<FieldId, FieldAge>,
    /// The hospital's baseline, for each field that has one. 0 is "not offered".
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schema(value_type = Object, required = false)]
    staffed: BTreeMap<FieldId, Count>,
}

#[derive(Serialize, ToSchema)]
struct FieldAge {
    reported_at: Timestamp,
    stale: bool,
}

#[derive(Serialize, ToSchema)]
struct Remaining {
    basis: Basis,
    stale: bool,
    immediate: Option<u32>,
    delayed: Option<u32>,
    minor: Option<u32>,
}

/// The board.
#[utoipa::path(get, path = "/board", security((), ("token" = [])), responses(
    (status = 200, description = "The board", body = Board, headers(
        ("ETag" = String), ("Bayboard-Confirmed-At" = String, description = "When the database last confirmed it"))),
    (status = 304, description = "It has not changed since the `If-None-Match`")))]
pub async fn get_board(visit: Visit) -> Answer {
    visit.api_reader()?;
    visit
        .cached(visit.path(), || Ok(Content::json(board(visit.snapshot.public.facts(), visit.now))))
}

fn board(facts: &Facts, now: Timestamp) -> Board<'_> {
    let wider = facts.postings.iter().filter(|posting| posting.hospital.is_none());
    let incidents = facts.incidents.iter().map(|incident| OpenIncident {
        id: incident.id,
        name: &incident.name,
        level: &incident.level,
        label: &incident.level_label,
        opened_at: incident.opened_at,
    });
    let feeds = facts.ambulances.iter().flat_map(|all| &all.feeds);
    Board {
        feeds: feeds
            .map(|feed| BoardFeed {
                name: &feed.name,
                heard_at: feed.heard_at,
                silent: feed.is_silent,
            })
            .collect(),
        version: facts.version,
        region: Region {
            name: &facts.policy.name,
            time_zone: facts.policy.time_zone.name(),
            statuses: wider.map(status).collect(),
        },
        incidents: incidents.collect(),
        hospitals: facts
            .hospitals_by_name()
            .into_iter()
            .filter(|each| facts.is_listed(each))
            .map(|each| hospital(facts, each, now))
            .collect(),
    }
}

fn hospital<'a>(facts: &'a Facts, hospital: &'a Hospital, now: Timestamp) -> BoardHospital<'a> {
    let counts = facts.policy.polls.iter().filter_map(|poll| {
        let numbers = facts.numbers(&hospital.id, &poll.id, false)?;
        let age = |number: &Number| FieldAge {
            reported_at: number.at,
            stale: number.is_stale(poll, now),
        };
        let FieldAge { reported_at, stale } = age(numbers.oldest(poll)?);
        let staffed = poll
            .fields
            .iter()
            .filter_map(|field| Some((field.id.clone(), hospital.staffed.of(poll, &field.id)?)));
        let counts = PollCounts {
            values: with_blanks(&numbers.counts(), Some(poll)),
            reported_at,
            stale,
            fields: numbers.0.iter().map(|(field, number)| (field.clone(), age(number))).collect(),
            staffed: staffed.collect(),
        };
        Some((&poll.id, counts))
    });
    BoardHospital {
        id: &hospital.id,
        name: &hospital.name,
        short_name: hospital.short_name.as_deref(),
        zone: hospital.zone.as_ref(),
        tags: &hospital.tags,
        statuses: facts.postings_of(&hospital.id).map(status).collect(),
        counts: counts.collect(),
        unconfirmed_since: hospital.unconfirmed_since,
        mutual_aid: hospital.mutual_aid.as_deref(),
        neighbor: facts.neighbors.get(&hospital.id).map(|said| NeighborStatus {
            name: &said.neighbor,
            traffic: said.traffic,
            reason: said.reason.as_deref(),
            comment: said.comment.as_deref(),
            read_at: said.read_at,
            stale: said.is_stale,
        }),
        ambulances: facts.ambulances.as_ref().map(|all| {
            let line = all.at(&hospital.id);
            AmbulanceLine {
                basis: all.basis(),
                en_route: line.en_route,
                waiting: line.waiting.len(),
                longest_since: line.waiting.first().map(|wait| wait.since),
            }
        }),
        remaining: beds(facts, hospital, false).filter(|_| facts.is_on_the_board(hospital)).map(
            |beds| Remaining {
                basis: beds.basis,
                stale: beds.is_stale(now),
                immediate: beds[Category::Immediate].remaining(),
                delayed: beds[Category::Delayed].remaining(),
                minor: beds[Category::Minor].remaining(),
            },
        ),
    }
}

fn status(posting: &Posting) -> BoardStatus<'_> {
    BoardStatus {
        posting: posting.id,
        status: &posting.status,
        label: &posting.label,
        severity: posting.severity,
        state: posting.state(),
        since: posting.starts_at,
        until: posting.until,
        expected_end: posting.expected_end,
        zone: posting.zone.as_ref(),
        reason: posting.reason.as_deref(),
        suspended_because: posting.suspended.as_deref(),
    }
}
