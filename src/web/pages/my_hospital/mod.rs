//! Everything that a hospital is asked for and can do, on one page.

mod alarm;
mod door;
mod incident;
mod poll;

use actix_web::web;
use askama::Template;
use door::Door;
use incident::IncidentCard;
use poll::PollCard;

use super::{
    notices::HospitalMessages,
    postings::{JustCleared, PostingRow, offers},
    shifts::OwnShifts,
    surveys,
};
use crate::{
    rules::{
        access::Actor,
        facts::{DutyList, Hospital, Place, Posting},
    },
    values::HospitalId,
    web::{
        forms::{Form, form_fields},
        paths,
        respond::Page,
        view::{Badge, Menu, ShortList, StatusLine, ToDo},
        visit::Visit,
    },
};

form_fields! {
    struct HospitalQuery { hospital }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::MY_HOSPITAL, web::get().to(show))
        .route(paths::ACKNOWLEDGE, web::post().to(alarm::acknowledge))
        .route(paths::CHECKLIST, web::post().to(incident::check_line))
        .route(paths::WALK_INS, web::post().to(incident::walk_in));
}

#[derive(Template)]
#[template(path = "my_hospital.html")]
struct MyHospitalPage<'a> {
    v: &'a Visit,
    hospital: &'a Hospital,
    /// Their own hospitals. A dispatcher, here on a hospital's behalf, has none.
    own: Vec<&'a Hospital>,
    /// Those that are being asked for, the most pressing first.
    asked: Vec<PollCard<'a>>,
    others: Vec<PollCard<'a>>,
    incidents: Vec<IncidentCard<'a>>,
    statuses: Vec<PostingRow<'a>>,
    offers: Menu,
    just_cleared: JustCleared,
    duties: ToDo<'a>,
    door: Option<Door<'a>>,
    messages: HospitalMessages<'a>,
    surveys: ShortList,
    shifts: OwnShifts<'a>,
}

async fn show(visit: Visit) -> Page {
    let (v, facts) = (&visit, visit.facts());
    let actor =
        v.only(Actor::may_act_for_a_hospital, "hospital staff, coordinators and dispatchers")?;
    let own: Vec<_> = actor.own_hospitals().filter_map(|id| facts.hospital(id)).collect();
    let chosen = HospitalQuery::of(&v.query()).hospital.if_valid::<HospitalId>();
    let hospital = chosen.map_or(own.first().copied(), |id| facts.hospital(&id));
    let hospital = hospital.ok_or_else(|| v.not_on_the_board())?;
    v.only(|actor| actor.may_act_for(&hospital.id), "that hospital's staff")?;

    let duties = ToDo::at_a_glance(v, DutyList::Hospital(hospital.id.clone())).await?;
    let cards = [false, true]
        .into_iter()
        .flat_map(|drill| facts.policy.polls.iter().map(move |poll| (poll, drill)));
    let cards: Vec<_> =
        cards.filter_map(|(poll, drill)| PollCard::of(v, actor, hospital, poll, drill)).collect();
    let (asked, others) = arrange(cards);
    let places = places(v, hospital);
    let is_theirs = |posting: &&Posting| {
        posting.hospital.as_ref() == Some(&hospital.id)
            || places.contains(&posting.place()) && super::postings::may_clear(v, posting)
    };
    v.render(MyHospitalPage {
        v,
        hospital,
        own,
        asked,
        others,
        incidents: IncidentCard::all(v, hospital),
        statuses: facts
            .postings
            .iter()
            .filter(is_theirs)
            .map(|each| PostingRow::of(v, each))
            .collect(),
        offers: Menu::new("offers", hospital.label())
            .labeled("Set a status…")
            .with(places.iter().flat_map(|place| offers(v, place))),
        just_cleared: JustCleared::of(v, |posting| places.contains(&posting.place())),
        duties,
        door: Door::read(v, hospital).await?,
        messages: HospitalMessages::read(v, &hospital.id).await?,
        surveys: ShortList::new("survey-rows", 2, "")
            .with(surveys::rows_owed(v, &hospital.id).await?),
        shifts: OwnShifts::read(v, &hospital.id).await?,
    })
}

/// Those that lead the page, and the others. ED beds in an incident push every other poll aside.
fn arrange(cards: Vec<PollCard>) -> (Vec<PollCard>, Vec<PollCard>) {
    let is_in_an_incident = cards.iter().any(|card| card.is_their_mci_poll() && !card.drill);
    let leads = |card: &PollCard| {
        if is_in_an_incident { card.is_their_mci_poll() } else { card.comes_first() }
    };
    let (mut asked, mut others): (Vec<_>, Vec<_>) = cards.into_iter().partition(leads);
    asked.sort_by_key(PollCard::urgency);
    others.sort_by_key(PollCard::urgency);
    others.iter_mut().skip(usize::from(asked.is_empty())).for_each(|card| card.is_folded = true);
    (asked, others)
}

/// Where the reader sets statuses from this page. The region sets wider ones at the Dispatch desk.
fn places(visit: &Visit, hospital: &Hospital) -> Vec<Place> {
    let wider = hospital.zone.clone().map(Place::Zone).into_iter().chain([Place::Region]);
    [Place::Hospital(hospital.id.clone())]
        .into_iter()
        .chain(wider.filter(|_| !visit.runs_the_region()))
        .collect()
}

impl MyHospitalPage<'_> {
    fn owes_an_answer(&self, hospital: &Hospital) -> bool {
        let mut asks = self.v.facts().rounds.iter().filter_map(|open| open.asks.get(&hospital.id));
        asks.any(|ask| ask.is_silent())
    }

    fn is_their_own(&self) -> bool {
        self.own.contains(&self.hospital)
    }

    /// Nothing about shifts is put above an incident's poll.
    fn is_asked_for_ed_beds(&self) -> bool {
        self.asked.iter().any(PollCard::is_their_mci_poll)
    }

    fn offered_shift(&self) -> Option<Form> {
        self.shifts.offer().filter(|_| self.is_their_own() && !self.is_asked_for_ed_beds())
    }

    fn open_badge(&self) -> Option<Badge> {
        StatusLine::beside_postings(self.v, &self.hospital.id).map(|line| line.badge)
    }
}
