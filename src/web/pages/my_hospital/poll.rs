//! One poll as a hospital sees it.

use askama::Template;

use crate::{
    policy::Poll,
    rules::{
        access::Actor,
        attention::{self},
        facts::{Hospital, Numbers, Report},
    },
    values::{Timestamp, text},
    web::{
        forms::Form,
        pages::counts,
        view::{Badge, Countdown},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "parts/poll.html")]
pub struct PollCard<'a> {
    v: &'a Visit,
    id: String,
    poll: &'a Poll,
    pub drill: bool,
    countdown: Option<Countdown>,
    answer: Option<Badge>,
    report: Option<&'a Report>,
    numbers: Option<&'a Numbers>,
    needs_refreshing: bool,
    /// `None` if this poll is another role's to answer.
    form: Option<Form>,
    /// Its form opens only on request, because something else is more pressing.
    pub is_folded: bool,
}

impl askama::filters::HtmlSafe for PollCard<'_> {}

impl<'a> PollCard<'a> {
    pub fn of(
        v: &'a Visit,
        actor: &Actor,
        hospital: &Hospital,
        poll: &'a Poll,
        drill: bool,
    ) -> Option<Self> {
        let facts = v.facts();
        let ask = attention::ask_for(facts, &hospital.id, poll, drill, v.now);
        let open_to_updates = match poll.id.is_mci() {
            true => facts.episode(drill).is_some() && !facts.is_closed(&hospital.id),
            false => !drill && hospital.matches(poll.tag.as_ref()),
        };
        (ask.is_some() || open_to_updates).then(|| Self {
            v,
            id: format!("poll-{}{}", poll.id, if drill { "-drill" } else { "" }),
            poll,
            drill,
            countdown: ask
                .filter(|(_, ask)| ask.is_silent())
                .map(|(_, ask)| v.countdown(ask.due_at)),
            answer: ask
                .filter(|(_, ask)| !ask.is_silent())
                .map(|(round, ask)| Badge::of_answer(ask.state(round, v.now))),
            report: facts.report(&hospital.id, &poll.id, drill),
            numbers: facts.numbers(&hospital.id, &poll.id, drill),
            needs_refreshing: attention::needs_refreshing(facts, &hospital.id, poll, drill, v.now),
            form: actor
                .right_to_report(poll, &hospital.id)
                .map(|_| counts::full_form(v, &hospital.id, poll, drill)),
            is_folded: false,
        })
    }

    pub fn is_their_mci_poll(&self) -> bool {
        self.poll.id.is_mci() && self.form.is_some()
    }

    pub fn comes_first(&self) -> bool {
        self.countdown.is_some() || self.needs_refreshing || self.poll.id.is_mci()
    }

    /// Real before drills, then their own to answer, then those that are waiting.
    pub fn urgency(&self) -> impl Ord + use<> {
        (self.drill, self.form.is_none(), self.countdown.is_none() && !self.needs_refreshing)
    }

    /// Keeps what was typed for one incident out of the next one's card.
    fn edition(&self) -> String {
        let is_an_incidents = self.poll.id.is_mci() || self.drill;
        itertools::join(self.v.facts().episode(self.drill).filter(|_| is_an_incidents), "")
    }

    /// The time of a number that is newer than the report, which is then no longer the last thing sent.
    fn updated_at(&self) -> Option<Timestamp> {
        let newest = self.numbers?.0.values().map(|number| number.at).max()?;
        (newest > self.report?.received_at).then_some(newest)
    }

    fn title(&self) -> String {
        text::marked(
            self.drill,
            if self.poll.id.is_mci() { "ED beds available now" } else { &self.poll.label },
        )
    }

    fn answerers(&self) -> String {
        match text::list(self.poll.answered_by.iter().map(|role| role.label().to_lowercase()), "or")
        {
            nobody if nobody.is_empty() => "dispatcher".to_owned(),
            roles => roles,
        }
    }
}
