//! The tables of the report over a range of dates.

use super::table::{Cell, Kind, Table};
use crate::{
    reports::{
        compliance::{Compliance, PollCompliance},
        holds::{Holds, HoldsByHospital},
        reach::{ReachByHospital, Reachability},
        statuses::{PlaceTime, Standing},
    },
    rules::facts::{HospitalNames, Incident, Posting},
    web::{paths, view::Badge},
};

pub const ALL_HOSPITALS: &str = "All hospitals";

pub fn statuses(places: &[PlaceTime]) -> Table {
    let mut table = Table::new("statuses", "Time on each status", "There are no hospitals yet.")
        .noting("Overlaps count once. Suspended time is apart from active time. Statuses set in error are left out, and so is the time before a hospital was added or after it was retired.")
        .with(Kind::Words, ["Hospital or area", "Status"])
        .with(Kind::Number, ["Hours in force"])
        .with(Kind::Percent, ["Share of time"])
        .with(Kind::Number, ["Hours suspended", "Postings"]);
    for place in places {
        let cells = |status: Cell, standing: &Standing| {
            [
                Cell::of(&place.name),
                status,
                Cell::hours(standing.in_force.length),
                Cell::share(place.share(standing)),
                Cell::hours(standing.suspended.length),
                Cell::of(standing.postings),
            ]
        };
        for status in &place.statuses {
            let badge = Badge::of_severity(status.severity, &status.label);
            table.row(cells(Cell::Badge(badge), &status.standing));
        }
        match place.statuses.len() {
            0 => table.row(cells(Cell::of("None"), &place.any)),
            1 => {}
            _ => table.total(cells(Cell::of("Any status"), &place.any)),
        }
    }
    table
}

pub fn polls(polls: &[PollCompliance], names: &HospitalNames) -> Table {
    let mut table = Table::new("polls", "Answers to polls", "No poll was started on these days. Drills are left out.")
        .noting("Response is the time to the first answer. A poll that closed early, or is still running, is not counted against a silent hospital. Drills are left out.")
        .with(Kind::Words, ["Hospital", "Poll"])
        .with(Kind::Percent, ["Share on time"])
        .with(Kind::Number, ["On time", "Late", "No answer", "Not counted"])
        .with(Kind::Duration, ["Median response", "90th percentile"]);
    for poll in polls {
        let cells = |name: &str, figures: &Compliance| {
            [
                Cell::of(name),
                Cell::of(&poll.label),
                Cell::share(figures.share_on_time()),
                Cell::of(figures.on_time),
                Cell::of(figures.late),
                Cell::of(figures.unanswered),
                Cell::of(figures.not_counted),
                Cell::duration(figures.responses.median),
                Cell::duration(figures.responses.ninetieth_percentile),
            ]
        };
        poll.hospitals.iter().for_each(|(id, figures)| table.row(cells(&names.name(id), figures)));
        table.total(cells(ALL_HOSPITALS, &poll.all));
    }
    table
}

pub fn reach(reach: &ReachByHospital, names: &HospitalNames) -> Table {
    let mut table = Table::new("reach", "Time reachable", "Nothing was measured on these days.")
        .noting("Reachable means a live screen with its sound on, or somebody on shift who can be messaged. Time when the board was down is not measured.")
        .with(Kind::Words, ["Hospital"])
        .with(Kind::Percent, ["Time reachable"])
        .with(Kind::Number, ["Hours measured", "Checks", "Acknowledged in time"])
        .with(Kind::Duration, ["Median acknowledgment"]);
    let cells = |name: &str, figures: &Reachability| {
        [
            Cell::of(name),
            Cell::share(figures.share()),
            Cell::hours(figures.measured),
            Cell::of(figures.checks),
            Cell::of(figures.acknowledged),
            Cell::duration(figures.times.median),
        ]
    };
    reach.hospitals.iter().for_each(|(id, figures)| table.row(cells(&names.name(id), figures)));
    if !table.rows.is_empty() {
        table.total(cells(ALL_HOSPITALS, &reach.all));
    }
    table
}

pub fn held_units(held: &HoldsByHospital) -> Table {
    let mut table = Table::new("holds", "Units held", "No unit was marked as held on these days.")
        .noting("From when dispatch marked a unit held until care was transferred, or it was available.")
        .with(Kind::Words, ["Hospital"])
        .with(Kind::Number, ["Holds", "Hours held"])
        .with(Kind::Duration, ["Median", "90th percentile", "Longest"])
        .with(Kind::Number, ["Still held"]);
    let cells = |name: &str, holds: &Holds| {
        [
            Cell::of(name),
            Cell::of(holds.count),
            Cell::hours(holds.total),
            Cell::duration(holds.lengths.median),
            Cell::duration(holds.lengths.ninetieth_percentile),
            Cell::duration(holds.lengths.longest),
            Cell::of(holds.still_held),
        ]
    };
    for (name, holds) in &held.hospitals {
        table.row(cells(name, holds));
    }
    if !table.rows.is_empty() {
        table.total(cells(ALL_HOSPITALS, &held.all));
    }
    table
}

pub fn overrides(postings: &[Posting], names: &HospitalNames) -> Table {
    let mut table = Table::new("overrides", "Statuses set without their number", "")
        .noting("The latest 1,000, each with its last override. The audit log has every one.")
        .with(Kind::Words, ["Hospital", "Status"])
        .with(Kind::Time, ["Began"])
        .with(Kind::Words, ["Override"]);
    for posting in postings {
        table.row([
            Cell::of(names.place_name(&posting.place())),
            Cell::Badge(Badge::of_severity(posting.severity, &posting.label)),
            Cell::Time(posting.starts_at),
            Cell::of(posting.overridden.as_deref().unwrap_or_default()),
        ]);
    }
    table
}

pub fn incidents(incidents: &[Incident]) -> Table {
    let mut table = Table::new("incidents", "Incidents", "No incident was open on these days.")
        .noting("Each links to its after-action report.")
        .with(Kind::Words, ["Incident", "Last level"])
        .with(Kind::Time, ["Declared", "Closed"])
        .with(Kind::Duration, ["Lasted"]);
    for incident in incidents {
        table.row([
            Cell::Link(incident.title(), paths::incident_report(incident.id)),
            Cell::of(&incident.level_label),
            Cell::Time(incident.opened_at),
            incident.closed_at.map_or(Cell::Blank("still open"), Cell::Time),
            Cell::duration(incident.closed_at.map(|closed| closed - incident.opened_at)),
        ]);
    }
    table
}
