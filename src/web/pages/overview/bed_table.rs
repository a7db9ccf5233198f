//! An incident's one table: each hospital's status, answer and remaining beds, and its Send button.

use std::collections::BTreeMap;

use askama::Template;

use super::{
    answer::Answer, more_hospitals, needs_you::progress, sender::Sender, suggestion::advice,
};
use crate::{
    rules::{
        attention,
        beds::{Tally, beds},
        facts::{Hospital, Incident},
    },
    values::{PollId, Timestamp, text},
    web::{
        pages::{counts, postings},
        view::{BedsLine, Countdown, IncidentTotals, Menu, MenuItem, Reach, StatusLine},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "overview/bed_table.html")]
pub struct BedTable<'a> {
    v: &'a Visit,
    incident: &'a Incident,
    /// Silent hospitals first and closed ones last. Choosing a patient moves none of them.
    rows: Vec<BedRow<'a>>,
    totals: Option<IncidentTotals>,
    /// The id of the form that the Send buttons belong to.
    send_form: Option<String>,
    /// What they would send, which stays in view with the headings.
    in_hand: Option<String>,
    /// That of the incident's newest poll. A row with another deadline gives its own.
    due_at: Option<Timestamp>,
    more_hospitals: Option<String>,
}

impl askama::filters::HtmlSafe for BedTable<'_> {}

struct BedRow<'a> {
    hospital: &'a Hospital,
    is_closed: bool,
    statuses: Vec<StatusLine>,
    /// What the policy says of the patients in hand.
    advice: Option<String>,
    is_suggested: bool,
    turns_away: bool,
    answer: Option<Answer<'a>>,
    beds: BedsLine,
    menu: Menu,
}

impl<'a> BedTable<'a> {
    pub fn of(v: &'a Visit, incident: &'a Incident, sender: &Sender, reach: &Reach) -> Self {
        let (facts, poll) = (v.facts(), v.policy().poll(&PollId::mci()));
        let hospitals = facts.hospitals_for(incident);
        let suggestions: BTreeMap<_, _> =
            sender.suggestions.iter().map(|each| (&each.hospital.id, each)).collect();
        let best = sender.best().first().map(|best| best.hospital.id.clone());
        let rounds = facts.rounds_to_watch().map(|open| &open.round);
        let own = rounds.filter(|round| round.poll.is_mci() && round.incident == Some(incident.id));
        let due_at = own.map(|round| round.due_at).max();
        let row = |&hospital: &&'a Hospital| {
            let ask =
                poll.and_then(|poll| attention::ask_in(facts, &hospital.id, poll, incident, v.now));
            let url = || counts::url_of_form(v, &hospital.id, &PollId::mci(), incident.drill);
            let update =
                v.runs_the_region().then(|| MenuItem::Opens("Update bed counts".to_owned(), url()));
            let suggestion = suggestions.get(&hospital.id);
            Some(BedRow {
                hospital,
                is_closed: facts.is_closed(&hospital.id),
                statuses: StatusLine::of_hospital(v, &hospital.id),
                advice: suggestion.and_then(|each| match best.as_ref() == Some(&hospital.id) {
                    true => Some(format!("Suggested: {}", sender.why(each))),
                    false => advice(each),
                }),
                is_suggested: best.as_ref() == Some(&hospital.id),
                turns_away: suggestion.is_some_and(|each| !each.judgement.can_take_patient()),
                answer: ask.map(|(round, ask)| {
                    Answer::of(v, hospital, round, ask, due_at.unwrap_or(round.due_at), reach)
                }),
                beds: BedsLine::of(v, &beds(facts, hospital, incident.drill)?),
                menu: postings::hospital_menu(
                    v,
                    hospital,
                    update.into_iter().chain(postings::changes(v, hospital)),
                ),
            })
        };
        let mut rows: Vec<_> = hospitals.iter().filter_map(row).collect();
        rows.sort_by_key(|row| (row.is_closed, !row.is_silent()));
        Self {
            v,
            incident,
            rows,
            totals: IncidentTotals::of(v, &hospitals, incident.drill),
            due_at,
            more_hospitals: more_hospitals::url(v, incident),
            in_hand: (!sender.suggestions.is_empty())
                .then(|| text::marked(incident.drill, sender.in_hand())),
            send_form: v.runs_the_region().then(|| sender.form.id.clone()),
        }
    }

    fn answers(&self) -> impl Iterator<Item = &Answer<'a>> {
        self.rows.iter().filter_map(|row| row.answer.as_ref())
    }

    fn title(&self) -> String {
        let label = self.v.policy().poll_label(&PollId::mci());
        let answered = self.answers().filter(|answer| answer.ask.answered_at.is_some()).count();
        let silent = self.rows.iter().filter(|row| row.is_silent()).count();
        match self.answers().next() {
            Some(_) => progress(&label, self.incident.drill, answered, answered + silent),
            None => text::marked(self.incident.drill, format!("{label}: not started")),
        }
    }

    fn countdown(&self) -> Option<Countdown> {
        let silent = self.answers().filter(|answer| answer.ask.is_silent());
        let last = silent.map(|answer| answer.ask.due_at).max()?;
        Some(self.v.countdown(self.due_at.unwrap_or(last)))
    }

    fn all_tallies(&self) -> Vec<Tally> {
        self.rows.iter().flat_map(BedRow::tallies).collect()
    }
}

impl BedRow<'_> {
    fn is_silent(&self) -> bool {
        self.answer.as_ref().is_some_and(|answer| answer.ask.is_silent())
    }

    fn tallies(&self) -> Vec<Tally> {
        self.beds.cells.iter().map(|cell| cell.tally).collect()
    }

    /// The line under the badges.
    fn note(&self) -> String {
        let briefs = self.statuses.iter().map(|status| status.lifted.unwrap_or(&status.brief));
        let usual = || itertools::join(briefs.filter(|brief| !brief.is_empty()), " · ");
        self.advice.clone().filter(|_| !self.is_closed).unwrap_or_else(usual)
    }
}

/// Patients sent, those of them who have arrived, and walk-ins.
fn patients(tallies: impl AsRef<[Tally]>) -> (u32, u32, u32) {
    let sum = |part: fn(&Tally) -> u32| tallies.as_ref().iter().map(part).sum();
    (sum(Tally::sent), sum(|tally| tally.arrived), sum(|tally| tally.walked_in))
}
