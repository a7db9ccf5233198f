//! A policy file as it is written, and the defaults for what it leaves out.

use std::{collections::BTreeMap, sync::LazyLock};

use serde::Deserialize;

use super::{
    Allocation, DutyRule, Level, Need, Policy, Question, Status, Suspension, Threshold,
    findings::Findings, offload::OffloadTable, parse_toml, poll::PollTable, presets::Revision,
};
use crate::values::{Span, Tag, TimeZone, text};

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PolicyFile {
    pub format: i64,
    preset: Option<Revision>,
    name: String,
    time_zone: String,
    source: Option<String>,
    notice: Option<String>,
    warn_before: Option<Span>,
    quiet_after: Option<Span>,
    look_ahead: Option<Span>,
    #[serde(default)]
    offload: OffloadTable,
    #[serde(default)]
    tags: BTreeMap<Tag, String>,
    #[serde(default)]
    pub question: Vec<Question>,
    #[serde(default)]
    threshold: Vec<Threshold>,
    #[serde(default)]
    status: Vec<Status>,
    #[serde(default)]
    suspension: Vec<Suspension>,
    #[serde(default)]
    need: Vec<Need>,
    #[serde(default)]
    pub poll: Vec<PollTable>,
    #[serde(default)]
    level: Vec<Level>,
    #[serde(default)]
    allocation: Vec<Allocation>,
    #[serde(default)]
    duty: Vec<DutyRule>,
}

const DEFAULTS_SOURCE: &str = include_str!("../../policies/defaults.toml");

pub(super) static DEFAULTS: LazyLock<PolicyFile> = LazyLock::new(|| {
    parse_toml("defaults.toml", DEFAULTS_SOURCE).expect("the embedded defaults are a policy")
});

impl PolicyFile {
    pub fn with_defaults(self, findings: &mut Findings) -> Policy {
        Policy {
            time_zone: self.time_zone.parse().unwrap_or_else(|_| {
                findings.report("time_zone", unknown_zone(&self.time_zone));
                TimeZone::UTC
            }),
            questions: self.questions(),
            polls: self.polls(findings),
            name: self.name,
            preset: self.preset,
            source: self.source,
            notice: self.notice,
            warn_before: self.warn_before.or(DEFAULTS.warn_before).unwrap_or_default(),
            quiet_after: self.quiet_after.or(DEFAULTS.quiet_after).unwrap_or_default(),
            look_ahead: self.look_ahead.or(DEFAULTS.look_ahead).unwrap_or_default(),
            forget_after: self
                .offload
                .forget_after
                .or(DEFAULTS.offload.forget_after)
                .unwrap_or_default(),
            offload: self.offload.over(&DEFAULTS.offload),
            tags: self.tags,
            thresholds: self.threshold,
            statuses: self.status,
            suspensions: self.suspension,
            needs: self.need,
            levels: if self.level.is_empty() { DEFAULTS.level.clone() } else { self.level },
            allocations: self.allocation,
            duties: self.duty,
        }
    }

    fn questions(&self) -> Vec<Question> {
        let built_in = DEFAULTS.question.iter().map(|question| {
            let declared =
                self.question.iter().find(|own| own.id == question.id).unwrap_or(question);
            Question { label: declared.label.clone(), ..question.clone() }
        });
        self.question
            .iter()
            .filter(|question| !question.is_built_in())
            .cloned()
            .chain(built_in)
            .collect()
    }

    fn polls(&self, findings: &mut Findings) -> Vec<super::Poll> {
        let built_in = DEFAULTS.poll.iter().filter_map(|base| {
            self.poll.iter().find(|own| own.id == base.id).unwrap_or(base).over(Some(base)).ok()
        });
        let mut polls: Vec<_> = built_in.collect();
        for (index, table) in self.poll.iter().enumerate() {
            if DEFAULTS.poll.iter().all(|base| base.id != table.id) {
                match table.over(None) {
                    Ok(poll) => polls.push(poll),
                    Err(key) => findings.report(
                        format!("poll.{index}"),
                        format!(
                            "The poll `{}` is not built in, so it needs `{key}`. Add it here.",
                            table.id
                        ),
                    ),
                }
            }
        }
        polls
    }
}

fn unknown_zone(name: &str) -> String {
    let names = TimeZone::names();
    let likeness = |zone: &&String| strsim::levenshtein(&zone.to_lowercase(), &name.to_lowercase());
    let nearest = (9..64).contains(&name.len()).then(|| names.iter().min_by_key(likeness));
    let hint = match nearest.flatten().filter(|zone| likeness(zone) <= 3) {
        Some(zone) => text::suggest(name, [zone.as_str()]),
        None => {
            "Use an IANA name, like \"America/New_York\" or \"America/Los_Angeles\".".to_owned()
        }
    };
    format!("`{}` is not a time zone. {hint}", text::excerpt(name))
}

/// The same policy text, comments and all, for a region with another name and time zone.
pub fn renamed(source: &str, name: &str, time_zone: TimeZone) -> Option<String> {
    let mut document: toml_edit::DocumentMut = source.parse().ok()?;
    document["name"] = toml_edit::value(name);
    document["time_zone"] = toml_edit::value(time_zone.name());
    Some(document.to_string())
}
