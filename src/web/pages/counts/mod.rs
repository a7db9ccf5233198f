//! The form for a poll's numbers, wherever it is shown.

mod confirmation;
mod save;
mod staffed;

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
        facts::{Counts, Facts, Number, Numbers, Report, Staffed},
    },
    urls::with_query,
    values::{Category, FieldId, HospitalId, PollId, Timestamp, text},
    web::{
        forms::{Choice, Direction, Field, Form, FormData, Submission, form_fields},
        paths,
        respond::Page,
        visit::Visit,
    },
};

form_fields! {
    struct CountsForm { poll, drill, round, episode, arrived }
    pub struct PhonedIn { reported_by, received_at }
}

/// With more ambulances en route than this, their list is folded away, so that Send stays in view.
const ARRIVALS_IN_VIEW: usize = 3;

pub fn routes(config: &mut web::ServiceConfig) {
    staffed::routes(config);
    config.route(paths::COUNTS, web::get().to(ask)).route(paths::COUNTS, web::post().to(submit));
}

/// Whose numbers a form is for, and the facts that it may draw on.
struct Subject<'a> {
    visit: &'a Visit,
    facts: &'a Facts,
    hospital: &'a HospitalId,
    poll: &'a Poll,
    drill: bool,
}

/// The address of the form, for somebody who takes the numbers by phone.
pub fn url_of_form(visit: &Visit, hospital: &HospitalId, poll: &PollId, drill: bool) -> String {
    let query =
        [(CountsForm::poll, poll.as_str()), (CountsForm::drill, if drill { "true" } else { "" })];
    visit.url_of_form(with_query(&paths::counts(hospital), query))
}

pub fn full_form(visit: &Visit, hospital: &HospitalId, poll: &Poll, drill: bool) -> Form {
    let subject = Subject { visit, facts: visit.facts(), hospital, poll, drill };
    subject.explained().fields(subject.on_behalf_fields()).signed_at_station(visit)
}

/// A link's holder is not signed in, and may see what the hospital's own form shows.
pub fn form_for_link(visit: &Visit, hospital: &HospitalId, poll: &Poll, drill: bool) -> Form {
    Subject { visit, facts: &visit.snapshot.facts, hospital, poll, drill }.explained()
}

fn field_name(id: impl std::fmt::Display) -> String {
    format!("counts.{id}")
}

fn as_fields(counts: &Counts) -> FormData {
    FormData(counts.iter().map(|(id, count)| (field_name(id), count.to_string())).collect())
}

/// What a form starts from: each last count that is not stale, and the stale ones that `keeps_stale` names.
/// For ED beds, `carried` has those counts less the patients who have come in since.
fn starting_counts(
    poll: &Poll,
    numbers: &Numbers,
    carried: Option<Counts>,
    now: Timestamp,
    keeps_stale: impl Fn(&FieldId) -> bool,
) -> Counts {
    let mut counts = carried.unwrap_or_else(|| numbers.counts());
    counts.retain(|id, _| numbers.fresh(id, poll, now).is_some() || keeps_stale(id));
    counts
}

impl Subject<'_> {
    fn explained(&self) -> Form {
        let Self { visit, facts, hospital, poll, drill } = *self;
        let button = if drill { "Send DRILL counts" } else { "Send bed counts" };
        let footnote = match poll.id.is_mci() {
            true => "Enter 0 if you have none. Do not subtract patients en route.",
            false => "Enter 0 if you have none, and leave blank what you do not know.",
        };
        let id = format!("counts-{hospital}-{}{}", poll.id, if drill { "-drill" } else { "" });
        let title =
            text::marked(drill, format!("{}: {}", poll.label, facts.hospital_name(hospital)));
        let round =
            attention::ask_for(facts, hospital, poll, drill, visit.now).map(|(round, _)| round.id);
        let fields = poll.fields.iter().map(|field| {
            let plain = || Field::count(field_name(&field.id), &field.label);
            let input = self.category_of(field).map_or_else(plain, Field::triage);
            match self.is_not_offered(field) {
                true => input.hint("Not offered").tucked(),
                false => input.hint(self.hint(field).unwrap_or_default()),
            }
        });
        let mut form =
            visit.form(id, paths::counts(hospital), button).titled(title).footnote(footnote);
        if poll.id.is_mci() || drill {
            form = form.hide(CountsForm::episode, itertools::join(facts.episode(drill), ""));
        }
        let arrivals = self.arrivals();
        if arrivals.as_ref().is_some_and(Field::is_tucked) {
            form = form.tucked_under("Check ambulances that have arrived");
        }
        form.hide(CountsForm::poll, &poll.id)
            .hide(CountsForm::drill, drill)
            .hide(CountsForm::round, itertools::join(round, ""))
            .fields(fields)
            .editing(&as_fields(&self.starting_counts()))
            .fields(arrivals)
    }

    fn report(&self) -> Option<&Report> {
        self.facts.report(self.hospital, &self.poll.id, self.drill)
    }

    fn number(&self, field: &FieldId) -> Option<&Number> {
        self.facts.numbers(self.hospital, &self.poll.id, self.drill)?.get(field)
    }

    fn staffed(&self) -> Option<&Staffed> {
        Some(&self.facts.hospital(self.hospital)?.staffed)
    }

    fn is_not_offered(&self, field: &PollField) -> bool {
        let count = self.number(&field.id).map(|number| number.count);
        self.staffed().is_some_and(|staffed| staffed.is_not_offered(self.poll, &field.id, count))
    }

    fn starting_counts(&self) -> Counts {
        let Self { visit, facts, hospital, poll, drill } = *self;
        let Some(numbers) = facts.numbers(hospital, &poll.id, drill) else { return Counts::new() };
        let carried = self.report().filter(|_| poll.id.is_mci()).map(|last| {
            counting::carried_forward(last, facts.loads_of(hospital, drill), Coverage::ALL_SO_FAR)
        });
        starting_counts(poll, numbers, carried, visit.now, |_| false)
    }

    fn category_of(&self, field: &PollField) -> Option<Category> {
        field.id.as_str().parse().ok().filter(|_| self.poll.id.is_mci())
    }

    fn hint(&self, field: &PollField) -> Option<String> {
        let last = self.number(&field.id);
        let was = |last: &Number| format!("Was {} at {}", last.count, self.visit.clock(last.at));
        if let Some(last) = last.filter(|last| last.is_stale(self.poll, self.visit.now)) {
            return Some(format!("{}, now stale", was(last)));
        } else if let Some((at, by)) = last.and_then(|last| Some((last.at, last.fed_by.as_ref()?)))
        {
            let by = if by.is_empty() { "a feed" } else { by };
            return Some(format!("Supplied by {by} at {}", self.visit.clock(at)));
        } else if let Some(staffed) = self.staffed()?.of(self.poll, &field.id) {
            return Some(match staffed.get() {
                0 => "Listed as not offered".to_owned(),
                staffed => format!("Of {staffed} staffed"),
            });
        }
        let beds = beds(self.facts, self.facts.hospital(self.hospital)?, self.drill)?;
        let tally = beds[self.category_of(field)?];
        match (beds.basis, tally.taken.saturating_sub(tally.on_the_way)) {
            (Basis::Plan, _) => Some(format!("Plan: {}", tally.offered?)),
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
        let is_long = choices.len() > ARRIVALS_IN_VIEW;
        let field = (!choices.is_empty()).then(|| {
            Field::checkboxes(CountsForm::arrived, "Check any that have arrived", choices)
        })?;
        Some(if is_long { field.tucked() } else { field })
    }

    fn on_behalf_fields(&self) -> Vec<Field> {
        let right = self
            .visit
            .actor
            .as_ref()
            .and_then(|actor| actor.right_to_report(self.poll, self.hospital));
        match right {
            Some(Right::OnBehalf) => {
                vec![Field::text(PhonedIn::reported_by, "Reported by"), received_field()]
            }
            _ => Vec::new(),
        }
    }
}

pub fn received_field() -> Field {
    Field::text(PhonedIn::received_at, "Time received")
        .hint("If it was not just now. Like 14:32, up to an hour back.")
        .tucked()
}

/// The form that a failed answer comes back in, even if its poll has gone from the policy.
fn form_again(visit: &Visit, hospital: &HospitalId, typed: &FormData) -> Form {
    form_named_in(visit, hospital, typed).unwrap_or_else(|| visit.form_as_sent(typed))
}

fn form_named_in(visit: &Visit, hospital: &HospitalId, typed: &FormData) -> Option<Form> {
    let sent = CountsForm::of(typed);
    let poll = visit.policy().poll(&sent.poll.if_valid()?)?;
    let may_read = poll.public || visit.actor.is_some();
    may_read.then(|| full_form(visit, hospital, poll, sent.drill.is_checked()))
}

async fn ask(visit: Visit, id: web::Path<HospitalId>) -> Page {
    visit.only(|actor| actor.may_act_for(&id), "that hospital's staff")?;
    visit.facts().hospital(&id).ok_or_else(|| visit.not_on_the_board())?;
    visit.form_page(
        form_named_in(&visit, &id, &visit.query()).ok_or_else(|| visit.not_found("poll"))?,
    )
}

fn read(tx: &Tx, typed: &FormData) -> ActionResult<NewReport> {
    let sent = CountsForm::of(typed);
    let source = PhonedIn::of(typed);
    Ok(NewReport {
        round: sent.round.optional()?,
        drill: Some(sent.drill.is_checked()),
        reported_by: source.reported_by.given(),
        received_at: source.received_at.time(Direction::Before(tx.now()), tx.policy().time_zone)?,
        ..NewReport::of(sent.poll.chosen()?, typed.counts()?)
    })
}

async fn submit(submission: Submission, id: web::Path<HospitalId>) -> Page {
    let hospital = id.clone();
    let answer = move |tx: &mut Tx, typed: &FormData| {
        let new = read(tx, typed)?;
        save(tx, &id, CountsForm::of(typed).drill.is_checked(), new, typed)
    };
    submission.act(|visit, typed| form_again(visit, &hospital, typed), answer).await
}
