//! The form for a poll's numbers, wherever it is shown.

use actix_web::web;

use crate::{
    actions::{
        Acted, Tx, patients,
        reports::{self, NewReport},
    },
    policy::{Field as PollField, Poll},
    rules::{
        access::Right,
        attention,
        beds::{Basis, beds},
        facts::{AnswerState, Facts, Report},
    },
    values::{Category, HospitalId, LoadId, text},
    web::{
        forms::{Choice, Direction, Done, Field, Form, Submission, Typed},
        respond::Page,
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config.route("/hospitals/{id}/reports", web::post().to(submit));
}

/// Only the numbers, and who gave them if that is somebody else.
pub fn bare_form(visit: &Visit, hospital: &HospitalId, poll: &Poll, drill: bool) -> Form {
    let fields = poll.fields.iter().map(|field| count_field(poll, field));
    let form = start(visit, hospital, poll, drill, "Save").hide("_bare", true).fields(fields);
    form.fields(on_behalf_fields(visit, hospital, poll))
}

/// With the last numbers, the plan and the patients on their way.
pub fn full_form(visit: &Visit, hospital: &HospitalId, poll: &Poll, drill: bool) -> Form {
    let form = with_context(visit, visit.facts(), hospital, poll, drill);
    form.fields(on_behalf_fields(visit, hospital, poll)).signed_at_station(visit)
}

/// A link's holder is not signed in, and may see what the hospital's own form shows.
pub fn form_for_link(visit: &Visit, hospital: &HospitalId, poll: &Poll, drill: bool) -> Form {
    with_context(visit, &visit.snapshot.facts, hospital, poll, drill)
}

fn with_context(
    visit: &Visit,
    facts: &Facts,
    hospital: &HospitalId,
    poll: &Poll,
    drill: bool,
) -> Form {
    let report = facts.report(hospital, &poll.id, drill);
    let fresh = report.filter(|report| !report.is_stale(poll, visit.now));
    let fields = poll.fields.iter().map(|field| {
        let stale = report.filter(|_| fresh.is_none()).and_then(|report| {
            Some(format!(
                "Was {} at {}, now stale",
                report.count(field.id.as_str())?,
                visit.clock(report.received_at)
            ))
        });
        let hint = stale.or_else(|| triage_hint(facts, hospital, category_of(poll, field)?, drill));
        count_field(poll, field)
            .hint(hint.unwrap_or_default())
            .filled(fresh.and_then(|report| report.count(field.id.as_str())))
    });
    let button = if drill { "Send DRILL counts" } else { "Send bed counts" };
    let form = start(visit, hospital, poll, drill, button)
        .fields(fields)
        .fields(arrivals(facts, hospital, poll, drill));
    form.footnote("Enter 0 if you have none, and leave blank what you do not know. You can update at any time.")
}

fn category_of(poll: &Poll, field: &PollField) -> Option<Category> {
    field.id.as_str().parse().ok().filter(|_| poll.id.is_mci())
}

fn count_field(poll: &Poll, field: &PollField) -> Field {
    let plain = || Field::count(format!("counts.{}", field.id), &field.label);
    category_of(poll, field).map_or_else(plain, Field::triage)
}

fn start(visit: &Visit, hospital: &HospitalId, poll: &Poll, drill: bool, button: &str) -> Form {
    let id = format!("counts-{hospital}-{}{}", poll.id, if drill { "-drill" } else { "" });
    let title =
        text::marked(drill, format!("{}: {}", poll.label, visit.facts().hospital_name(hospital)));
    let round = attention::ask_for(visit.facts(), hospital, poll, drill, visit.now)
        .map(|(round, _)| round.id);
    let form = visit.form(id, format!("/hospitals/{hospital}/reports"), button).titled(title);
    form.hide("poll", &poll.id).hide("drill", drill).hide("round", text::join(round, ""))
}

fn triage_hint(
    facts: &Facts,
    hospital: &HospitalId,
    category: Category,
    drill: bool,
) -> Option<String> {
    let beds = beds(facts, facts.hospital(hospital)?, drill)?;
    let tally = beds[category];
    match (beds.basis, tally.taken.saturating_sub(tally.on_the_way)) {
        (Basis::Plan, _) => Some(format!("The plan assigns you {}", tally.offered?)),
        (Basis::Reported, came @ 1..) => Some(format!("{came} came in after your last count")),
        _ => None,
    }
}

fn arrivals(facts: &Facts, hospital: &HospitalId, poll: &Poll, drill: bool) -> Option<Field> {
    let coming =
        facts.loads_of(hospital, drill).filter(|load| poll.id.is_mci() && load.is_on_the_way());
    let choices: Vec<_> = coming.map(|load| Choice::new(load.id, load.describe())).collect();
    let hint = "Do not subtract those who have not arrived: the board does that.";
    (!choices.is_empty())
        .then(|| Field::ticks("arrived", "Tick those who have arrived", choices).hint(hint))
}

fn on_behalf_fields(visit: &Visit, hospital: &HospitalId, poll: &Poll) -> Vec<Field> {
    let on_behalf =
        visit.is_one_who(|actor| actor.right_to_report(poll, hospital) == Some(Right::OnBehalf));
    if on_behalf {
        vec![Field::text("reported_by", "Reported by"), received_field()]
    } else {
        Vec::new()
    }
}

pub fn received_field() -> Field {
    Field::text("received_at", "Time received")
        .hint("If it was not just now. Like 14:32, up to an hour back.")
        .tucked()
}

/// The form that a failed answer comes back in, even if its poll has gone from the policy.
fn form_again(visit: &Visit, hospital: &HospitalId, typed: &Typed) -> Form {
    match typed.text("poll").parse().ok().and_then(|id| visit.policy().poll(&id)) {
        Some(poll) if typed.is_ticked("_bare") => {
            bare_form(visit, hospital, poll, typed.is_ticked("drill"))
        }
        Some(poll) => full_form(visit, hospital, poll, typed.is_ticked("drill")),
        None => visit.form_as_sent(typed),
    }
}

fn read(tx: &Tx, typed: &Typed) -> Acted<NewReport> {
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

fn confirmation(tx: &Tx, report: &Report) -> Done {
    let policy = tx.policy();
    let timeliness = match report.timeliness {
        Some(AnswerState::Late) => ", and marked late",
        Some(_) => ", on time",
        None => "",
    };
    let poll = policy.poll(&report.poll);
    let mut numbers = poll.map(|poll| report.describe(poll)).unwrap_or_default();
    // A blank takes the last number off the board, so it must not pass unnoticed.
    let fields = poll.iter().flat_map(|poll| &poll.fields);
    let blanks = fields.filter(|field| report.count(field.id.as_str()).is_none());
    let blanks = text::join(blanks.map(|field| &field.label), ", ");
    if !blanks.is_empty() {
        numbers += &format!(". Not reported: {blanks}");
    }
    let at = report.submitted_at.clock(policy.time_zone, tx.now());
    Done::saying(text::marked(report.drill, format!("Saved at {at}{timeliness}: {numbers}.")))
}

/// The ticked arrivals go first, so that the counts cover them.
pub fn save(
    tx: &mut Tx,
    hospital: &HospitalId,
    drill: bool,
    new: NewReport,
    typed: &Typed,
) -> Acted<Done> {
    if new.poll.is_mci() {
        patients::arrive_if_expected(tx, hospital, drill, typed.ticked::<LoadId>("arrived")?)?;
    }
    let report = reports::report(tx, hospital, new)?;
    Ok(confirmation(tx, &report))
}

async fn submit(submission: Submission, id: web::Path<HospitalId>) -> Page {
    let hospital = id.clone();
    let answer = move |tx: &mut Tx, typed: &Typed| {
        let new = read(tx, typed)?;
        save(tx, &id, typed.is_ticked("drill"), new, typed)
    };
    submission.act(|visit, typed| form_again(visit, &hospital, typed), answer).await
}
