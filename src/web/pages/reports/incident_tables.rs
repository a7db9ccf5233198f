//! The tables of the after-action report.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{
    incident_beds,
    range_tables::ALL_HOSPITALS,
    table::{Cell, Kind, Table},
};
use crate::{
    policy::{Field, Policy},
    reports::{
        after_action::{Noticed, Received, Sign},
        beds_over_time::replay,
    },
    rules::facts::{AfterAction, AnswerState, Ask, Conversation, Incident, Report},
    values::{Category, PollId, TimeZone, Timestamp, Word, text},
    web::view::Badge,
};

pub fn facts(incident: &Incident, zone: TimeZone) -> Vec<(&'static str, String)> {
    let when =
        |time: Timestamp| format!("{} {}", time.in_full(zone), time.local(zone).format("%Z"));
    let closed = |at| format!("{}, after {}", when(at), at - incident.opened_at);
    let facts = [
        ("Last level", Some(incident.level_label.clone())),
        ("Location", incident.location.clone()),
        ("Description", incident.description.clone()),
        ("Estimated patients", incident.victims.map(|victims| victims.to_string())),
        ("Declared", Some(format!("{}, by {}", when(incident.opened_at), incident.opened_by))),
        ("Closed", Some(incident.closed_at.map_or("Still open".to_owned(), closed))),
    ];
    facts.into_iter().filter_map(|(fact, value)| Some((fact, value?))).collect()
}

pub fn all(records: &AfterAction, policy: &Policy, now: Timestamp) -> Vec<Table> {
    let mut polls: Vec<_> = records.counts().into_iter().collect();
    polls.sort_by_key(|(poll, _)| !poll.is_mci());
    let counts = polls.iter().map(|(poll, reports)| counts(records, policy, poll, reports));
    let beds = incident_beds::table(&replay(records, policy, now), policy.time_zone);
    let if_any =
        [mutual_aid(records), messages(records)].into_iter().filter(|table| !table.rows.is_empty());
    [alarms(records), answers(records, now), destinations(records), beds, loads(records)]
        .into_iter()
        .chain(if_any)
        .chain(counts)
        .chain([timeline(records, policy.time_zone)])
        .collect()
}

fn alarms(records: &AfterAction) -> Table {
    let mut table = Table::new("alarms", "Who heard the alarm", "No hospital was alerted.")
        .noting("The alarm sounds when an incident is declared or raised. An answer to its poll counts as having heard it.")
        .with(Kind::Words, ["Hospital"])
        .with(Kind::Time, ["Alarm"])
        .with(Kind::Duration, ["Time to acknowledge"])
        .with(Kind::Words, ["How"]);
    for (alert, noticed) in records.alarms() {
        let how = match (noticed.map(|noticed| noticed.how), &alert.acknowledged_by) {
            (Some(Sign::Answer), _) => Cell::of("Answered"),
            (Some(Sign::Acknowledgement), Some(name)) => {
                Cell::of(format!("Acknowledged by {name}"))
            }
            (Some(Sign::Acknowledgement), None) => Cell::of("Acknowledged"),
            (None, _) if records.was_closed_for(alert) => Cell::Badge(Badge::muted("Closed")),
            (None, _) => Cell::Badge(Badge::bad("Not acknowledged")),
        };
        table.row([
            Cell::of(records.names.name(&alert.hospital)),
            Cell::Time(alert.raised_at),
            Cell::duration(noticed.map(|noticed| noticed.at - alert.raised_at)),
            how,
        ]);
    }
    table
}

fn answers(records: &AfterAction, now: Timestamp) -> Table {
    let mut table = Table::new("answers", "Answers to polls", "No poll was started.")
        .noting("The first answer decides on time or late. Excused means that the poll or the hospital closed before the deadline.")
        .with(Kind::Words, ["Hospital", "Poll", "Result"])
        .with(Kind::Time, ["Asked", "Due"])
        .with(Kind::Duration, ["Time to acknowledge", "Time to answer"]);
    for (round, ask) in records.asks() {
        let result = match records.names.state_of(ask, round, now) {
            AnswerState::Overdue => Badge::bad("No answer"),
            _ if ask.answered_early_at().is_some() => {
                Badge::good("On time: received before the poll")
            }
            state => Badge::of_answer(state),
        };
        table.row([
            Cell::of(records.names.name(&ask.hospital)),
            Cell::of(&round.label),
            Cell::Badge(result),
            Cell::Time(ask.asked_at),
            Cell::Time(ask.due_at),
            Cell::duration(Noticed::of_ask(ask).map(|noticed| noticed.at - ask.asked_at)),
            Cell::duration(ask.time_to_answer()),
        ]);
    }
    table
}

fn categories() -> impl Iterator<Item = &'static str> {
    Category::ALL.iter().map(|category| category.label())
}

fn destinations(records: &AfterAction) -> Table {
    let mut table = Table::new("patients", "Where patients went", "No patient was recorded.")
        .noting("The total includes the last two columns. A redirected transport counts where it was last sent.")
        .with(Kind::Words, ["Hospital"])
        .with(Kind::Number, categories().chain(["Total", "Walked in", "Not marked arrived"]));
    let cells = |name: &str, received: Received| {
        let sums = [received.total(), received.walked_in, received.not_arrived];
        [Cell::of(name)]
            .into_iter()
            .chain(received.by_category.into_iter().chain(sums).map(Cell::of))
    };
    for (name, received) in records.destinations() {
        table.row(cells(&name, received).collect::<Vec<_>>());
    }
    if !table.rows.is_empty() {
        table.total(cells(ALL_HOSPITALS, Received::of(&records.loads)));
    }
    table
}

fn loads(records: &AfterAction) -> Table {
    let mut table = Table::new("loads", "Each transport and walk-in", "No patient was recorded.")
        .with(Kind::Words, ["Hospital", "Unit"])
        .with(Kind::Time, ["Sent", "Arrived"])
        .with(Kind::Number, categories());
    for load in &records.loads {
        let (unit, sent) = match load.walk_in {
            true => (Cell::of("Walked in"), Cell::Blank("–")),
            false => {
                (load.unit.as_ref().map_or(Cell::Blank("–"), Cell::of), Cell::Time(load.sent_at))
            }
        };
        let arrived = load.arrived_at.map_or(Cell::Blank("not marked"), Cell::Time);
        let counts = Category::ALL.iter().map(|&category| Cell::of(load.counts[category]));
        let hospital = Cell::of(records.names.name(&load.hospital));
        table.row([hospital, unit, sent, arrived].into_iter().chain(counts));
    }
    table
}

fn mutual_aid(records: &AfterAction) -> Table {
    let mut table = Table::new("mutual-aid", "Mutual aid", "")
        .with(Kind::Words, ["Hospital", "Agency"])
        .with(Kind::Time, ["Called on"])
        .with(Kind::Duration, ["Time to answer"])
        .with(Kind::Number, categories().chain(["Total"]));
    for alert in records.alerts.iter().unique_by(|alert| &alert.hospital) {
        let Some(agency) = records.names.agency(&alert.hospital) else { continue };
        let asks = records
            .rounds
            .iter()
            .flat_map(|(_, asks)| asks)
            .filter(|ask| ask.hospital == alert.hospital);
        let answered = asks.filter_map(Ask::counts_as_answered_at).min();
        let received =
            Received::of(records.loads.iter().filter(|load| load.hospital == alert.hospital));
        let first = [
            Cell::of(records.names.name(&alert.hospital)),
            Cell::of(agency),
            Cell::Time(alert.raised_at),
            Cell::duration(answered.map(|at| at.max(alert.raised_at) - alert.raised_at)),
        ];
        table.row(
            first
                .into_iter()
                .chain(received.by_category.into_iter().chain([received.total()]).map(Cell::of)),
        );
    }
    table
}

fn messages(records: &AfterAction) -> Table {
    let mut table = Table::new("messages", "Messages", "")
        .with(Kind::Time, ["Sent"])
        .with(Kind::Words, ["From", "To", "Message", "Seen by"]);
    let name = |id| records.names.name(id);
    for said in &records.conversations {
        let Conversation { notice, threads, replies } = said;
        let (to, seen) = match (&notice.from_hospital, &threads[..]) {
            (Some(_), _) => ("The region".to_owned(), Cell::Blank("–")),
            (None, [only]) => (name(&only.hospital), Cell::of(format!("{} of 1", said.seen_by()))),
            (None, all) => (
                text::plural(all.len(), "hospital"),
                Cell::of(format!("{} of {}", said.seen_by(), all.len())),
            ),
        };
        let from = notice.from_hospital.as_ref().map_or(notice.sent_by.clone(), name);
        let words = if notice.is_urgent() {
            format!("Urgent: {}", notice.text)
        } else {
            notice.text.clone()
        };
        table.row([
            Cell::Time(notice.sent_at),
            Cell::of(from),
            Cell::of(to),
            Cell::of(words),
            seen,
        ]);
        for reply in replies {
            let (from, to) = match reply.from_region {
                true => (reply.sent_by.clone(), name(&reply.hospital)),
                false => (name(&reply.hospital), "The region".to_owned()),
            };
            let words = Cell::of(format!("Reply: {}", reply.text));
            table.row([
                Cell::Time(reply.sent_at),
                Cell::of(from),
                Cell::of(to),
                words,
                Cell::Blank("–"),
            ]);
        }
    }
    table
}

fn counts(records: &AfterAction, policy: &Policy, poll: &PollId, reports: &[&Report]) -> Table {
    let fields = fields(policy, poll, reports);
    let title = format!("Counts over time: {}", policy.poll_label(poll));
    let mut table = Table::new(format!("counts-{poll}"), title, "Nothing was reported.")
        .with(Kind::Words, ["Hospital"])
        .with(Kind::Time, ["Received"])
        .with(Kind::Number, fields.iter().map(|field| &field.label))
        .with(Kind::Words, ["By"]);
    for report in reports {
        let first =
            [Cell::of(records.names.name(&report.hospital)), Cell::Time(report.received_at)];
        let blank = if report.is_partial { "unchanged" } else { "not reported" };
        let counts = fields
            .iter()
            .map(|field| report.count(field.id.as_str()).map_or(Cell::Blank(blank), Cell::of));
        let by = credit(&report.submitted_by, report.reported_by.as_deref());
        table.row(first.into_iter().chain(counts).chain([by]));
    }
    table
}

/// The poll's fields, and then any that the policy has dropped since these reports.
fn fields(policy: &Policy, poll: &PollId, reports: &[&Report]) -> Vec<Field> {
    let mut fields = policy.poll(poll).map(|poll| poll.fields.clone()).unwrap_or_default();
    let reported: BTreeSet<_> = reports.iter().flat_map(|report| report.counts.keys()).collect();
    for id in reported {
        if fields.iter().all(|field| field.id != *id) {
            fields.push(Field { id: id.clone(), label: text::label_from_id(id.as_str()) });
        }
    }
    fields
}

fn timeline(records: &AfterAction, zone: TimeZone) -> Table {
    let mut table = Table::new("timeline", "Timeline", "Nothing was recorded.")
        .with(Kind::Time, ["Time"])
        .with(Kind::Words, ["What happened", "By"]);
    for entry in &records.timeline {
        let entered = entry
            .received_at
            .map(|_| format!(" (entered {})", entry.at.clock(zone, entry.happened_at())));
        let by = credit(
            &(entry.actor.clone() + &entered.unwrap_or_default()),
            entry.reported_by.as_deref(),
        );
        table.row([Cell::Time(entry.happened_at()), Cell::of(&entry.summary), by]);
    }
    table
}

fn credit(actor: &str, source: Option<&str>) -> Cell {
    source.map_or_else(|| Cell::of(actor), |source| Cell::of(format!("{actor}, from {source}")))
}
