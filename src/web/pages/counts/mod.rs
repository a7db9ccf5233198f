//! The form for a poll's numbers, wherever it is shown.

mod save;

use actix_web::web;
pub use save::save;

use crate::{
    actions::{ActionResult, Tx, reports::NewReport},
    policy::{Field as PollField, Poll},
    rules::{
        access::Right,
        attention,
        beds::{Basis, beds},
        counting::{self, Coverage},
        facts::{Counts, Facts, Report},
    },
    values::{Category, Count, HospitalId, text},
    web::{
        forms::{Choice, Direction, Field, Form, FormData, Submission},
        respond::Page,
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config.route("/hospitals/{id}/reports", web::post().to(submit));
}

/// Whose numbers a form is for, and the facts that it may draw on.
struct CountsForm<'a> {
    visit: &'a Visit,
    facts: &'a Facts,
    hospital: &'a HospitalId,
    poll: &'a Poll,
    drill: bool,
}

/// With no hints, for a row of the chase list.
pub fn bare_form(visit: &Visit, hospital: &HospitalId, poll: &Poll, drill: bool) -> Form {
    let subject = CountsForm { visit, facts: visit.facts(), hospital, poll, drill };
    subject.form("Save", |_| None).hide("_bare", true).fields(subject.on_behalf_fields())
}

pub fn full_form(visit: &Visit, hospital: &HospitalId, poll: &Poll, drill: bool) -> Form {
    let subject = CountsForm { visit, facts: visit.facts(), hospital, poll, drill };
    subject.explained().fields(subject.on_behalf_fields()).signed_at_station(visit)
}

/// A link's holder is not signed in, and may see what the hospital's own form shows.
pub fn form_for_link(visit: &Visit, hospital: &HospitalId, poll: &Poll, drill: bool) -> Form {
    CountsForm { visit, facts: &visit.snapshot.facts, hospital, poll, drill }.explained()
}

fn field_name(id: impl std::fmt::Display) -> String {
    format!("counts.{id}")
}

fn as_fields(counts: &Counts) -> FormData {
    FormData(counts.iter().map(|(id, count)| (field_name(id), count.to_string())).collect())
}

impl CountsForm<'_> {
    fn explained(&self) -> Form {
        let button = if self.drill { "Send DRILL counts" } else { "Send bed counts" };
        self.form(button, |field| self.hint(field))
            .footnote("Enter 0 if you have none, and leave blank what you do not know. You can update at any time.")
    }

    fn form(&self, button: &str, hint: impl Fn(&PollField) -> Option<String>) -> Form {
        let Self { visit, facts, hospital, poll, drill } = *self;
        let id = format!("counts-{hospital}-{}{}", poll.id, if drill { "-drill" } else { "" });
        let title =
            text::marked(drill, format!("{}: {}", poll.label, facts.hospital_name(hospital)));
        let round =
            attention::ask_for(facts, hospital, poll, drill, visit.now).map(|(round, _)| round.id);
        let fields = poll.fields.iter().map(|field| {
            let plain = || Field::count(field_name(&field.id), &field.label);
            self.category_of(field)
                .map_or_else(plain, Field::triage)
                .hint(hint(field).unwrap_or_default())
        });
        let mut form =
            visit.form(id, format!("/hospitals/{hospital}/reports"), button).titled(title);
        if poll.id.is_mci() || drill {
            form = form.hide("episode", itertools::join(facts.episode(drill), ""));
        }
        form.hide("poll", &poll.id)
            .hide("drill", drill)
            .hide("round", itertools::join(round, ""))
            .fields(fields)
            .editing(&as_fields(&self.starting_counts()))
            .fields(self.arrivals())
    }

    fn report(&self) -> Option<&Report> {
        self.facts.report(self.hospital, &self.poll.id, self.drill)
    }

    /// The last count, unless it is stale, less those who have come in since.
    fn starting_counts(&self) -> Counts {
        let fresh = self.report().filter(|report| !report.is_stale(self.poll, self.visit.now));
        let loads = self.facts.loads_of(self.hospital, self.drill);
        fresh
            .map(|last| counting::carried_forward(last, loads, Coverage::ALL_SO_FAR))
            .unwrap_or_default()
    }

    fn category_of(&self, field: &PollField) -> Option<Category> {
        field.id.as_str().parse().ok().filter(|_| self.poll.id.is_mci())
    }

    fn hint(&self, field: &PollField) -> Option<String> {
        let last =
            self.report().and_then(|report| Some((report, report.count(field.id.as_str())?)));
        let was = |(report, count): (&Report, Count)| {
            format!("Was {count} at {}", self.visit.clock(report.received_at))
        };
        if let Some(last) = last.filter(|(report, _)| report.is_stale(self.poll, self.visit.now)) {
            return Some(format!("{}, now stale", was(last)));
        }
        let beds = beds(self.facts, self.facts.hospital(self.hospital)?, self.drill)?;
        let tally = beds[self.category_of(field)?];
        match (beds.basis, tally.taken.saturating_sub(tally.on_the_way)) {
            (Basis::Plan, _) => Some(format!("The plan assigns you {}", tally.offered?)),
            (Basis::Reported, came @ 1..) => {
                Some(format!("{}, less {came} who came in since", was(last?)))
            }
            _ => None,
        }
    }

    fn arrivals(&self) -> Option<Field> {
        let loads = self.facts.loads_of(self.hospital, self.drill);
        let coming = loads.filter(|load| self.poll.id.is_mci() && load.is_on_the_way());
        let choices: Vec<_> = coming.map(|load| Choice::new(load.id, load.describe())).collect();
        let hint = "Do not subtract patients en route: the board does that.";
        (!choices.is_empty())
            .then(|| Field::ticks("arrived", "Check those who have arrived", choices).hint(hint))
    }

    fn on_behalf_fields(&self) -> Vec<Field> {
        let right = self
            .visit
            .actor
            .as_ref()
            .and_then(|actor| actor.right_to_report(self.poll, self.hospital));
        match right {
            Some(Right::OnBehalf) => {
                vec![Field::text("reported_by", "Reported by"), received_field()]
            }
            _ => Vec::new(),
        }
    }
}

pub fn received_field() -> Field {
    Field::text("received_at", "Time received")
        .hint("If it was not just now. Like 14:32, up to an hour back.")
        .tucked()
}

/// The form that a failed answer comes back in, even if its poll has gone from the policy.
fn form_again(visit: &Visit, hospital: &HospitalId, typed: &FormData) -> Form {
    match typed.text("poll").parse().ok().and_then(|id| visit.policy().poll(&id)) {
        Some(poll) if typed.is_ticked("_bare") => {
            bare_form(visit, hospital, poll, typed.is_ticked("drill"))
        }
        Some(poll) => full_form(visit, hospital, poll, typed.is_ticked("drill")),
        None => visit.form_as_sent(typed),
    }
}

fn read(tx: &Tx, typed: &FormData) -> ActionResult<NewReport> {
    Ok(NewReport {
        round: typed.optional("round")?,
        drill: Some(typed.is_ticked("drill")),
        reported_by: typed.given("reported_by"),
        received_at: typed.time(
            "received_at",
            Direction::Before(tx.now()),
            tx.policy().time_zone,
        )?,
        ..NewReport::of(typed.chosen("poll")?, typed.counts()?)
    })
}

async fn submit(submission: Submission, id: web::Path<HospitalId>) -> Page {
    let hospital = id.clone();
    let answer = move |tx: &mut Tx, typed: &FormData| {
        let new = read(tx, typed)?;
        save(tx, &id, typed.is_ticked("drill"), new, typed)
    };
    submission.act(|visit, typed| form_again(visit, &hospital, typed), answer).await
}
