//! Whether a hospital has answered a poll and, if not, how to reach it.

use askama::Template;

use crate::{
    rules::facts::{AnswerState, Ask, Hospital, Round},
    values::Timestamp,
    web::{
        pages::counts,
        view::{MenuItem, Reach, Reached},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "overview/answer.html")]
pub struct Answer<'a> {
    v: &'a Visit,
    hospital: &'a Hospital,
    pub ask: &'a Ask,
    state: AnswerState,
    needs_a_call: bool,
    /// Only while it is silent.
    reached: Option<Reached>,
    details: String,
    /// The address of the form for numbers taken by phone.
    form: Option<String>,
}

impl askama::filters::HtmlSafe for Answer<'_> {}

impl<'a> Answer<'a> {
    pub fn of(
        v: &'a Visit,
        hospital: &'a Hospital,
        round: &Round,
        ask: &'a Ask,
        usual_deadline: Timestamp,
        reach: &Reach,
    ) -> Self {
        let report = v
            .facts()
            .report(&hospital.id, &round.poll, round.drill)
            .filter(|_| ask.answered_at.is_some());
        let took = ask.time_to_answer().map(|took| match ask.answered_early_at() {
            Some(_) => "received before this poll began".to_owned(),
            None => format!("after {took}"),
        });
        let by = report.map(|report| match &report.reported_by {
            Some(source) => format!("{source}, entered by {}", report.submitted_by),
            None => report.submitted_by.clone(),
        });
        let own_deadline = (ask.is_silent() && ask.due_at != usual_deadline)
            .then(|| format!("due {}", v.clock(ask.due_at)));
        let earlier = v
            .facts()
            .report(&hospital.id, &round.poll, round.drill)
            .filter(|_| ask.is_silent() && round.poll.is_mci());
        let earlier = earlier.map(|report| format!("counts of {}", v.clock(report.received_at)));
        let closed = v.facts().is_closed(&hospital.id).then(|| "now closed".to_owned());
        Self {
            v,
            hospital,
            ask,
            state: ask.state(round, v.now),
            needs_a_call: ask.needs_a_call(round, v.now),
            reached: ask.is_silent().then(|| reach.describe(v, ask)),
            details: itertools::join(
                [own_deadline, earlier, closed, took, by].into_iter().flatten(),
                " · ",
            ),
            form: v
                .runs_the_region()
                .then(|| counts::url_of_form(v, &hospital.id, &round.poll, round.drill)),
        }
    }

    fn silence(&self) -> &'static str {
        match self.state {
            AnswerState::Overdue => "Overdue",
            _ if self.needs_a_call => "Call now",
            _ => "No answer",
        }
    }

    /// For the row's menu.
    pub fn update(&self) -> Option<MenuItem> {
        self.form.clone().map(|url| MenuItem::Opens("Update bed counts".to_owned(), url))
    }
}
