//! A policy in plain words, one detail for each key.
//!
//! Every table is taken apart with no `..`, so a new key does not compile until a review shows it.

use std::{collections::BTreeMap, fmt::Display};

use itertools::Itertools;

use super::{
    Allocation, Answer, Condition, DutyRule, Level, Measure, Need, Offload, PatientPattern, Policy,
    Poll, Question, Quorum, Status, Suspension, Threshold,
};
use crate::values::{Role, Tag, ThresholdId, text};

pub struct Kind {
    pub name: &'static str,
    /// Whether it matters which table comes first.
    pub is_ordered: bool,
}

pub struct Table {
    /// The same in two policies if it is the same table.
    pub key: String,
    pub has_an_id: bool,
    pub name: String,
    pub details: Vec<Detail>,
}

pub struct Detail {
    pub what: String,
    pub value: String,
    pub is_rule: bool,
}

/// Takes an `Option` or a list. With no value, there is no detail.
fn detail<T: Display>(what: &str, values: impl IntoIterator<Item = T>) -> Option<Detail> {
    let value = values.into_iter().join(", ");
    (!value.is_empty()).then(|| Detail { what: what.to_owned(), value, is_rule: false })
}

fn quoted<T: Display>(what: &str, texts: impl IntoIterator<Item = T>) -> Option<Detail> {
    detail(what, texts.into_iter().map(|text| format!("`{text}`")))
}

fn yes_or_no(what: &str, is_so: bool) -> Option<Detail> {
    detail(what, [if is_so { "yes" } else { "no" }])
}

fn roles(what: &str, roles: &[Role]) -> Option<Detail> {
    detail(what, roles.iter().map(|role| role.label()))
}

fn table(
    key: impl ToString,
    name: &str,
    details: impl IntoIterator<Item = Option<Detail>>,
) -> Table {
    let details = details.into_iter().flatten().collect();
    Table { key: key.to_string(), has_an_id: true, name: name.to_owned(), details }
}

/// What ids are called. Two policies share one set, so that a new label does not change every rule that uses it.
#[derive(Default)]
pub struct Labels<'a> {
    questions: BTreeMap<&'a str, &'a str>,
    /// Statuses and levels, which a condition names in one list.
    causes: BTreeMap<&'a str, &'a str>,
    polls: BTreeMap<&'a str, &'a str>,
    tags: BTreeMap<&'a str, &'a str>,
    thresholds: BTreeMap<&'a str, &'a str>,
}

fn label<'a>(known: &BTreeMap<&str, &'a str>, id: &'a str) -> &'a str {
    known.get(id).copied().unwrap_or(id)
}

impl<'a> Labels<'a> {
    pub fn of(policies: [&'a Policy; 2]) -> Self {
        let mut labels = Self::default();
        for policy in policies {
            labels.questions.extend(policy.questions.iter().map(|q| (q.id.as_str(), &*q.label)));
            labels.causes.extend(policy.statuses.iter().map(|s| (s.id.as_str(), &*s.label)));
            labels.causes.extend(policy.levels.iter().map(|l| (l.id.as_str(), &*l.label)));
            labels.polls.extend(policy.polls.iter().map(|p| (p.id.as_str(), &*p.label)));
            labels.thresholds.extend(policy.thresholds.iter().map(|t| (t.id.as_str(), &*t.label)));
            labels.tags.extend(policy.tags.iter().map(|(tag, label)| (tag.as_str(), &**label)));
        }
        labels
    }

    pub fn general(&self, policy: &Policy) -> Vec<Detail> {
        let Policy {
            name,
            time_zone,
            preset: _,
            source,
            notice,
            warn_before,
            quiet_after,
            look_ahead,
            forget_after,
            offload: Offload { standards, buckets, public },
            tags,
            thresholds: _,
            questions: _,
            statuses: _,
            suspensions: _,
            needs: _,
            polls: _,
            levels: _,
            allocations: _,
            duties: _,
        } = policy;
        let tags =
            tags.iter().map(|(tag, label)| quoted(&format!("name of the tag `{tag}`"), [label]));
        let standards = standards.iter().map(|each| match each.from {
            Some(day) => format!("{} from {day}", each.within),
            None => each.within.to_string(),
        });
        let details = [
            detail("name", [name]),
            detail("time zone", [time_zone.name()]),
            quoted("source", source),
            quoted("notice to crews", notice),
            detail("warning before a status expires", [warn_before]),
            detail("time until a quiet incident is questioned", [quiet_after]),
            detail("time ahead that crews see a planned status", [look_ahead]),
            detail("time until a transport with no news is set aside", [forget_after]),
            detail("offload standard", standards),
            detail("offload report's buckets", buckets),
            detail(
                "readers of the ambulance counts",
                [if *public { "anyone" } else { "people who sign in" }],
            ),
        ];
        details.into_iter().chain(tags).flatten().collect()
    }

    pub fn tables(&self, policy: &Policy) -> [(Kind, Vec<Table>); 9] {
        fn kind<T>(
            name: &'static str,
            is_ordered: bool,
            all: &[T],
            describe: impl Fn(&T) -> Table,
        ) -> (Kind, Vec<Table>) {
            (Kind { name, is_ordered }, all.iter().map(describe).collect())
        }
        [
            kind("question", false, &policy.questions, question),
            kind("threshold", false, &policy.thresholds, |each| self.threshold(each)),
            kind("status", false, &policy.statuses, |each| self.status(each)),
            kind("poll", false, &policy.polls, |each| self.poll(each)),
            kind("level", true, &policy.levels, |each| self.level(each)),
            kind("duty", false, &policy.duties, |each| self.duty(each)),
            kind("suspension", true, &policy.suspensions, |each| self.suspension(each)),
            kind("need", true, &policy.needs, |each| self.need(each)),
            kind("allocation", true, &policy.allocations, |each| self.allocation(each)),
        ]
    }

    fn hospitals(&self, tag: Option<&Tag>) -> String {
        match tag {
            Some(tag) => format!("hospitals tagged {}", label(&self.tags, tag.as_str())),
            None => "all hospitals".to_owned(),
        }
    }

    fn only_for(&self, tag: &Option<Tag>) -> Option<Detail> {
        detail("hospitals", [self.hospitals(tag.as_ref())])
    }

    fn causes<'b>(&'b self, ids: impl IntoIterator<Item = &'b str>) -> Vec<&'b str> {
        ids.into_iter().map(|id| label(&self.causes, id)).collect()
    }

    /// Like "Critical trauma and not CPR or no airway".
    fn patients(&self, pattern: &PatientPattern) -> String {
        let parts = pattern.iter().map(|(id, accepted)| {
            let question = label(&self.questions, id.as_str());
            let answers = accepted.answers().iter().map(|answer| match answer {
                Answer::Checkbox(true) => format!("`{question}`"),
                Answer::Checkbox(false) => format!("not `{question}`"),
                Answer::Choice(choice) => format!("`{question} {choice}`"),
            });
            text::list(answers, "or")
        });
        if pattern.is_empty() { "any patient".to_owned() } else { text::list(parts, "and") }
    }

    fn condition(&self, Condition { patient, during, tag }: Condition) -> String {
        let place = tag.map(|tag| format!("at {}", self.hospitals(Some(tag))));
        let during = during.map(|ids| {
            format!("during {}", text::list(self.causes(ids.iter().map(String::as_str)), "or"))
        });
        [self.patients(patient)].into_iter().chain(place).chain(during).join(" ")
    }

    fn status(&self, status: &Status) -> Table {
        let Status {
            id,
            label,
            meaning,
            scope,
            severity,
            rules,
            tag,
            set_by: _,
            authorized_by,
            reasons,
            needs_expected_end,
            review_every,
            expires_after,
            renewable: _,
            cool_down,
            daily_limit,
            only_during,
            posts_when,
            allowed_when,
            briefing,
            starts_when,
            cancels,
        } = status;
        let trigger = starts_when.iter().map(|when| {
            let how_many = match when.hospitals {
                Quorum::AtLeast(number) => format!("{number} of"),
                Quorum::All => "every one of".to_owned(),
            };
            let statuses =
                text::list(self.causes(when.statuses.iter().map(|id| id.as_str())), "or");
            format!("{how_many} {} on {statuses}", self.hospitals(when.tag.as_ref()))
        });
        let rules = rules.iter().map(|rule| {
            Some(Detail {
                what: format!("rule for {}", self.condition(rule.condition())),
                value: format!("{} (`{}`)", rule.verdict.label(), rule.because),
                is_rule: true,
            })
        });
        let details = [
            quoted("label", [label]),
            quoted("meaning", meaning),
            detail("scope", [scope]),
            detail("severity", severity),
            self.only_for(tag),
            roles("roles that set it", status.set_by()),
            detail("person who authorizes it", authorized_by),
            quoted("reasons", reasons),
            yes_or_no("need for an expected end", *needs_expected_end),
            detail("time between reviews", review_every),
            detail("time until it expires", expires_after),
            yes_or_no("right to renew it", status.is_renewable()),
            detail("wait before it can be set again", cool_down),
            detail("daily limit", daily_limit),
            detail(
                "only times it can be set",
                self.causes(only_during.iter().flatten().map(String::as_str)),
            ),
            quoted("threshold that sets it", self.thresholds(posts_when)),
            quoted("threshold that allows it", self.thresholds(allowed_when)),
            quoted("briefing", briefing),
            detail("automatic start", trigger),
            detail("statuses that it cancels", self.causes(cancels.iter().map(|id| id.as_str()))),
        ];
        table(id, label, details.into_iter().chain(rules))
    }

    fn thresholds<'b>(&'b self, ids: impl IntoIterator<Item = &'b ThresholdId>) -> Vec<&'b str> {
        ids.into_iter().map(|id| label(&self.thresholds, id.as_str())).collect()
    }

    fn threshold(&self, threshold: &Threshold) -> Table {
        let Threshold {
            id,
            label: name,
            tag,
            waiting: _,
            recent: _,
            poll: _,
            field: _,
            per: _,
            at_least,
            below,
            hospitals,
        } = threshold;
        let measure = threshold.measure().map(|measure| match measure {
            Measure::Waiting(span) => format!("ambulances that have waited {span}"),
            Measure::Recent(span) => format!("ambulances in the last {span}"),
            Measure::Count { poll, field, per } => {
                let share = per.map(|per| format!(" as a percentage of {per}")).unwrap_or_default();
                format!("{field}{share} in {}", label(&self.polls, poll.as_str()))
            }
        });
        let details = [
            quoted("label", [name]),
            self.only_for(tag),
            detail("measure", measure),
            detail("least number that meets it", at_least),
            detail("number that it must be below", below),
            detail(
                "hospitals' own least numbers",
                hospitals.iter().map(|(id, n)| format!("{id} {n}")),
            ),
        ];
        table(id, name, details)
    }

    fn poll(&self, poll: &Poll) -> Table {
        let Poll {
            id,
            label,
            fields,
            window,
            answered_by,
            stale_after,
            remind_after,
            late_reminders: _,
            refresh_every,
            daily_at,
            tag,
            public,
        } = poll;
        let details = [
            quoted("label", [label]),
            detail("fields", fields.iter().map(|field| format!("{} ({})", field.label, field.id))),
            detail("time to answer", [window]),
            roles("roles that answer", answered_by),
            detail("time until an answer is stale", [stale_after]),
            detail("reminders", remind_after),
            detail("time between updates in an incident", refresh_every),
            detail("daily start", daily_at.iter().map(|time| time.format("%H:%M"))),
            self.only_for(tag),
            detail("readers", [if *public { "anyone" } else { "the hospital and the region" }]),
        ];
        table(id, label, details)
    }

    fn level(&self, level: &Level) -> Table {
        let Level { id, label: name, meaning, victims_from, checklist, includes, polls } = level;
        let details = [
            quoted("label", [name]),
            quoted("meaning", meaning),
            detail("number of patients that suggests it", victims_from),
            quoted("checklist", checklist),
            detail("level that it includes", self.causes(includes.iter().map(|id| id.as_str()))),
            detail("polls that it starts", polls.iter().map(|id| label(&self.polls, id.as_str()))),
        ];
        table(id, name, details)
    }

    fn duty(&self, duty: &DutyRule) -> Table {
        let DutyRule {
            id,
            label,
            owner,
            on,
            over,
            statuses,
            thresholds,
            tag,
            say,
            contacts,
            send,
            lapses: _,
        } = duty;
        let statuses = match statuses {
            Some(ids) => self.causes(ids.iter().map(|id| id.as_str())),
            None => vec!["any"],
        };
        let details = [
            quoted("label", [label]),
            detail("role that does it", [owner]),
            detail("events that raise it", on),
            detail("length that counts as long", over),
            detail("statuses", statuses),
            quoted("thresholds", self.thresholds(thresholds)),
            self.only_for(tag),
            quoted("words to say", say),
            detail("group to reach", contacts),
            yes_or_no("automatic message", *send),
            yes_or_no(
                "removal once it is no longer true",
                on.iter().all(|&event| duty.lapses(event)),
            ),
        ];
        table(id, label, details)
    }

    fn suspension(&self, suspension: &Suspension) -> Table {
        let Suspension { patient: _, during: _, tag: _, lifts, because } = suspension;
        let condition = self.condition(suspension.condition());
        let details = [
            detail("condition", [&condition]),
            detail("statuses that it suspends", self.causes(lifts.iter().map(|id| id.as_str()))),
            quoted("reason", [because]),
        ];
        Table { has_an_id: false, ..table(&condition, because, details) }
    }

    fn need(&self, need: &Need) -> Table {
        let Need { patient: _, during: _, tag: _, needs, verdict, because } = need;
        let condition = self.condition(need.condition());
        let details = [
            detail("condition", [&condition]),
            detail("destination", [self.hospitals(Some(needs))]),
            detail("verdict elsewhere", [verdict.label()]),
            quoted("reason", [because]),
        ];
        Table { has_an_id: false, ..table(format!("{needs} {condition}"), because, details) }
    }

    fn allocation(&self, allocation: &Allocation) -> Table {
        let Allocation { tag, options, never, first, patient, note } = allocation;
        let hospitals = self.hospitals(tag.as_ref());
        let details = [
            detail("planned patients", [options.iter().join(", or ")]),
            detail("categories never sent", never.iter().map(|category| category.word())),
            detail("first patients", [first]),
            detail("kind of first patient", [self.patients(patient)]),
            quoted("note", note),
        ];
        table(&hospitals, &hospitals, details)
    }
}

fn question(Question { id, label, choices }: &Question) -> Table {
    table(id, label, [quoted("label", [label]), quoted("choices", choices.iter().flatten())])
}
