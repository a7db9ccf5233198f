//! The chase list: who has answered a round, and how to reach who has not.

use askama::Template;

use super::reach::Reach;
use crate::{
    rules::facts::{AnswerState, Ask, Hospital, OpenRound, Round},
    values::text,
    web::{
        forms::{Form, Look},
        pages::counts,
        view::{Badge, Countdown, number},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "overview/chase.html")]
pub struct ChaseList<'a> {
    v: &'a Visit,
    round: &'a Round,
    answered: usize,
    expected: usize,
    countdown: Option<Countdown>,
    /// Silent hospitals first.
    rows: Vec<ChaseRow<'a>>,
    closed: String,
    columns: String,
    close: Option<Form>,
}

impl askama::filters::HtmlSafe for ChaseList<'_> {}

struct ChaseRow<'a> {
    hospital: &'a Hospital,
    ask: &'a Ask,
    badge: Badge,
    details: Vec<String>,
    numbers: Option<String>,
    has_blanks: bool,
    form: Option<Form>,
}

impl<'a> ChaseList<'a> {
    fn progress(&self) -> String {
        let Self { round, answered, expected, .. } = self;
        text::marked(round.drill, format!("{}: {answered} of {expected} answered", round.label))
    }

    pub fn of(v: &'a Visit, open: &'a OpenRound, reach: &Reach) -> Self {
        let (facts, round) = (v.facts(), &open.round);
        let hospitals = facts.hospitals_by_name();
        let asked =
            hospitals.iter().filter_map(|hospital| Some((*hospital, open.asks.get(&hospital.id)?)));
        let mut rows: Vec<_> =
            asked.map(|(hospital, ask)| ChaseRow::of(v, round, hospital, ask, reach)).collect();
        rows.sort_by_key(|row| (!row.ask.is_silent(), row.ask.time_to_answer()));
        let passed_over = hospitals.iter().filter(|hospital| {
            !open.asks.contains_key(&hospital.id) && facts.is_closed(&hospital.id)
        });
        let fields = facts.policy.poll(&round.poll).into_iter().flat_map(|poll| &poll.fields);
        let may_close = v.runs_the_region() && round.incident.is_none();
        Self {
            v,
            round,
            answered: open.answered(),
            expected: open.expected(),
            countdown: (open.silent() > 0).then(|| v.countdown(round.started_at, round.due_at)),
            rows,
            closed: text::list(passed_over.map(|hospital| &hospital.name), "and"),
            columns: itertools::join(fields.map(|field| &field.label), " · "),
            close: may_close
                .then(|| v.button(format!("/rounds/{}/close", round.id), "Close this poll")),
        }
    }
}

impl<'a> ChaseRow<'a> {
    fn of(
        v: &'a Visit,
        round: &Round,
        hospital: &'a Hospital,
        ask: &'a Ask,
        reach: &Reach,
    ) -> Self {
        let poll = v.policy().poll(&round.poll);
        let report = v
            .facts()
            .report(&hospital.id, &round.poll, round.drill)
            .filter(|_| ask.answered_at.is_some());
        let badge = match ask.state(round, v.now) {
            AnswerState::Overdue => Badge::call_now("Overdue: call now"),
            AnswerState::Waiting if ask.needs_a_call(round, v.now) => Badge::call_now("Call now"),
            state => Badge::of_answer(state),
        };
        let mut details = match ask.time_to_answer() {
            None => reach.describe(v, ask),
            Some(took) => {
                let by = report.map(|report| match &report.reported_by {
                    Some(source) => format!("{source}, entered by {}", report.submitted_by),
                    None => report.submitted_by.clone(),
                });
                let when = match ask.answered_early_at() {
                    Some(at) => format!("received {}, before this poll began", v.clock(at)),
                    None => format!("after {took}"),
                };
                vec![itertools::join([when].into_iter().chain(by), " · ")]
            }
        };
        details.extend(
            (ask.due_at != round.due_at)
                .then(|| format!("asked later, due {}", v.clock(ask.due_at))),
        );
        details.extend(v.facts().is_closed(&hospital.id).then(|| "now closed".to_owned()));
        let counts = report.zip(poll).map(|(report, poll)| -> Vec<_> {
            poll.fields.iter().map(|f| report.count(f.id.as_str())).collect()
        });
        let form = poll
            .filter(|_| v.runs_the_region())
            .map(|poll| counts::bare_form(v, &hospital.id, poll, round.drill));
        Self {
            hospital,
            ask,
            badge,
            details,
            has_blanks: counts.as_ref().is_some_and(|counts| counts.contains(&None)),
            numbers: counts.map(|counts| itertools::join(counts.into_iter().map(number), " · ")),
            form: form.map(|form| {
                let form = form.renamed(format!("answer-{}", ask.id)).hide("round", round.id);
                form.about(&hospital.name).look(if round.poll.is_mci() {
                    Look::Row
                } else {
                    Look::Stack
                })
            }),
        }
    }
}
