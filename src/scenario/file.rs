use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDateTime;
use serde::Deserialize;
use toml::Spanned;

use crate::{
    policy::{Answers, Verdict},
    rules::{
        beds::Basis,
        facts::{AnswerState, Facts, Hospital, Place, PostingState},
    },
    values::*,
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScenarioFile {
    #[serde(default)]
    pub hospitals: Vec<HospitalTable>,
    pub scenario: Vec<Scenario>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HospitalTable {
    id: HospitalId,
    name: Option<String>,
    zone: Option<Zone>,
    #[serde(default)]
    tags: BTreeSet<Tag>,
}

impl HospitalTable {
    pub fn hospital(&self) -> Hospital {
        let name = self.name.clone().unwrap_or_else(|| self.id.to_string());
        Hospital {
            zone: self.zone.clone(),
            tags: self.tags.clone(),
            ..Hospital::new(self.id.clone(), name)
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    pub name: Spanned<String>,
    start: Option<toml::value::Datetime>,
    pub steps: Vec<Spanned<Step>>,
}

impl Scenario {
    pub fn start(&self) -> Result<NaiveDateTime, String> {
        let written =
            self.start.map_or("2026-01-15T08:00:00".to_owned(), |start| start.to_string());
        written.parse().map_err(|_| {
            "`start` must be a local date and time, like 2026-01-15T08:00:00".to_owned()
        })
    }
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(untagged, expecting = "write a number, or \"unknown\"")]
pub enum Remaining {
    Beds(u32),
    Word(String),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExpectedLine {
    pub en_route: Option<usize>,
    pub waiting: Option<usize>,
    pub longest: Option<Span>,
}

macro_rules! step {
    ($($key:ident: $kind:ty,)+) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct Step {
            $(pub $key: Option<$kind>,)+
        }

        impl Step {
            fn keys(&self) -> Vec<&'static str> {
                let keys = [$((stringify!($key).trim_start_matches("r#"), self.$key.is_some())),+];
                keys.into_iter().filter(|(_, given)| *given).map(|(key, _)| key).collect()
            }
        }
    };
}

step! {
    post: StatusId, renew: StatusId, clear: StatusId, withdraw: StatusId, level: LevelId, close: String, poll: PollId,
    report: PollId, send: Triage, walk_in: Triage, arrive: HospitalId, transport: String, held: String, wait: Span,
    at_hospital: String, transferred: String, available: String, ambulances: ExpectedLine, meets: Vec<ThresholdId>,
    verdict: Verdict, shows: BTreeMap<StatusId, PostingState>, answer: AnswerState,
    remaining: BTreeMap<Category, Remaining>, duties: Vec<DutyKind>,
    r#as: Role, refused: bool, hospital: HospitalId, hospitals: BTreeSet<HospitalId>,
    zone: Zone, incident: String, reason: String,
    authorized_by: String, reported_by: String, starts_in: Span, lasts: Span, drill: bool,
    counts: BTreeMap<FieldId, i64>, acknowledge: bool, patient: Answers, round: PollId, basis: Basis,
}

/// Each action, with the other keys that it takes besides `as` and `refused`.
const ACTIONS: [(&str, &[&str]); 17] = [
    (
        "post",
        &[
            "hospital",
            "zone",
            "reason",
            "authorized_by",
            "reported_by",
            "starts_in",
            "lasts",
            "acknowledge",
        ],
    ),
    ("renew", &["hospital", "zone", "reported_by", "lasts", "acknowledge"]),
    ("clear", &["hospital", "zone", "reported_by"]),
    ("withdraw", &["hospital", "zone", "reported_by"]),
    ("level", &["incident", "drill"]),
    ("close", &[]),
    ("poll", &["incident", "hospitals"]),
    ("report", &["hospital", "counts", "reported_by", "drill", "incident"]),
    ("send", &["hospital", "incident", "patient"]),
    ("walk_in", &["hospital", "incident"]),
    ("arrive", &["incident"]),
    ("transport", &["hospital", "acknowledge"]),
    ("at_hospital", &["hospital"]),
    ("held", &[]),
    ("transferred", &[]),
    ("available", &[]),
    ("wait", &[]),
];

const CHECKS: [(&str, &[&str]); 7] = [
    ("verdict", &["hospital", "patient"]),
    ("shows", &["hospital", "zone"]),
    ("answer", &["hospital", "round"]),
    ("remaining", &["hospital", "basis"]),
    ("duties", &[]),
    ("ambulances", &["hospital"]),
    ("meets", &["hospital"]),
];

impl Step {
    pub fn is_a_check(&self) -> bool {
        CHECKS.iter().any(|(check, _)| self.keys().contains(check))
    }

    /// A slip in the step itself must fail, even where a refusal is expected.
    pub fn check_keys(&self, facts: &Facts) -> Result<(), String> {
        let keys = self.keys();
        let mut kinds = ACTIONS.iter().chain(&CHECKS).filter(|(kind, _)| keys.contains(kind));
        let (Some((kind, takes)), None) = (kinds.next(), kinds.next()) else {
            return Err("A step has exactly one action or one check.".to_owned());
        };
        let belongs = |key: &&str| {
            key == kind
                || takes.contains(key)
                || !self.is_a_check() && ["as", "refused"].contains(key)
        };
        if let Some(stray) = keys.iter().find(|key| !belongs(key)) {
            return Err(format!("`{stray}` does not go with `{kind}`. Remove it."));
        }
        let policy = &facts.policy;
        let statuses = [&self.post, &self.renew, &self.clear, &self.withdraw].into_iter().flatten();
        known("status", statuses, policy.statuses.iter().map(|status| &status.id))?;
        known(
            "threshold",
            self.meets.iter().flatten(),
            policy.thresholds.iter().map(|each| &each.id),
        )?;
        known("level", &self.level, policy.levels.iter().map(|level| &level.id))?;
        known(
            "poll",
            [&self.poll, &self.report, &self.round].into_iter().flatten(),
            policy.polls.iter().map(|poll| &poll.id),
        )?;
        known(
            "hospital",
            self.hospital.iter().chain(&self.arrive).chain(self.hospitals.iter().flatten()),
            facts.hospitals.iter().map(|hospital| &hospital.id),
        )?;
        known("zone", &self.zone, facts.zones())
    }

    pub fn incident_name(&self) -> &str {
        self.close.as_deref().or(self.incident.as_deref()).unwrap_or("1")
    }

    pub fn place(&self) -> Place {
        Place::new(self.hospital.clone(), self.zone.clone())
    }

    pub fn hospital(&self) -> Result<&HospitalId, String> {
        self.hospital.as_ref().ok_or_else(|| "This step needs `hospital`.".to_owned())
    }
}

fn known<'a, T: Ord + std::fmt::Display + 'a>(
    kind: &str,
    named: impl IntoIterator<Item = &'a T>,
    all: impl IntoIterator<Item = &'a T>,
) -> Result<(), String> {
    let all: BTreeSet<_> = all.into_iter().collect();
    match named.into_iter().find(|id| !all.contains(id)) {
        Some(id) => {
            Err(format!("There is no {kind} `{id}`. {}", text::suggest(&id.to_string(), all)))
        }
        None => Ok(()),
    }
}
