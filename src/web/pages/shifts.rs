//! Going on and off shift.

use actix_web::web;
use askama::Template;

use crate::{
    actions::{
        Tx,
        shifts::{self, NewShift},
    },
    rules::{
        circles::HOSPITAL_ROLES,
        facts::{Shift, Staff},
    },
    urls::with_query,
    values::{HospitalId, ShiftId, Span, Timestamp, text::sort_key},
    web::{
        forms::{Choice, Direction, Done, Field, Form, FormData, Look, Submission, form_fields},
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

/// Offered to somebody who has no earlier shift to go by.
const USUAL_LENGTH: Span = Span::hours(12);
/// Enough to find the current one at each of a person's hospitals.
const LOOKED_BACK: i64 = 10;

form_fields! {
    struct ShiftForm { until, account }
    struct OfferQuery { offer }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::SHIFTS, web::get().to(show))
        .route(paths::SHIFTS, web::post().to(start))
        .route(paths::END_SHIFT, web::post().to(end));
}

/// Where hospital staff land when they sign in.
pub fn path_with_offer() -> String {
    with_query(paths::MY_HOSPITAL, [(OfferQuery::offer, "shift")])
}

/// The reader's own shifts at one hospital.
pub struct OwnShifts<'a> {
    v: &'a Visit,
    hospital: &'a HospitalId,
    latest: Option<Shift>,
}

impl<'a> OwnShifts<'a> {
    pub async fn read(v: &'a Visit, hospital: &'a HospitalId) -> Result<Self, PageError> {
        let all = match v.actor.as_ref().and_then(|actor| actor.account) {
            Some(id) => v.read(move |db| Ok(db.latest_shifts_of(id, LOOKED_BACK)?)).await?,
            None => Vec::new(),
        };
        Ok(Self { v, hospital, latest: all.into_iter().find(|shift| shift.hospital == *hospital) })
    }

    fn current(&self) -> Option<&Shift> {
        self.latest.as_ref().filter(|shift| self.v.now < shift.ends_at)
    }

    pub fn label(&self) -> String {
        match self.current() {
            _ if self.v.is_station() => "Who is on shift…".to_owned(),
            Some(shift) => format!("On shift until {}", self.time_of_day(shift.until)),
            None => "I’m on shift until…".to_owned(),
        }
    }

    pub fn url(&self) -> String {
        self.v.url_of_form(paths::shifts(self.hospital))
    }

    /// For somebody who has just signed in, and is not on shift.
    pub fn offer(&self) -> Option<Form> {
        let is_offered = OfferQuery::of(&self.v.query()).offer.given().is_some();
        (is_offered && self.current().is_none() && !self.v.is_station()).then(|| {
            let form = self.form(None).renamed("offered-shift".to_owned()).look(Look::Row);
            form.linking("Not now", self.v.url(paths::my_hospital(self.hospital)))
        })
    }

    fn time_of_day(&self, time: Timestamp) -> String {
        time.shown_as("%H:%M", self.v.policy().time_zone)
    }

    /// When their last shift ended, if that time is soon, and otherwise a usual length from now.
    fn suggested_end(&self) -> String {
        let (now, zone) = (self.v.now, self.v.policy().time_zone);
        let as_before = self.latest.as_ref().and_then(|last| {
            let days = now.date(zone).iter_days().take(2);
            let ends = days.map(|day| Timestamp::on_day(day, last.until.local(zone).time(), zone));
            ends.into_iter().find(|&end| now < end && end <= now + USUAL_LENGTH + Span::hours(2))
        });
        match self.current().map(|shift| shift.until).or(as_before) {
            Some(end) if end - now > Span::hours(20) => end.shown_as("%Y-%m-%d %H:%M", zone),
            Some(end) => self.time_of_day(end),
            None => (now + USUAL_LENGTH + Span::minutes(30)).shown_as("%H:00", zone),
        }
    }

    fn form(&self, staff: Option<&Staff>) -> Form {
        let form = shift_form(self.v, self.hospital, staff);
        form.prefilled(&FormData::default().with(ShiftForm::until, [self.suggested_end()]))
    }
}

/// A shared computer asks whose shift it is.
fn shift_form(visit: &Visit, hospital: &HospitalId, staff: Option<&Staff>) -> Form {
    let who = staff.filter(|_| visit.is_station()).map(|staff| {
        let mut people: Vec<_> = staff.at(hospital, &HOSPITAL_ROLES).collect();
        people.sort_by_cached_key(|user| sort_key(user.display_name()));
        let choices = people.into_iter().map(|user| Choice::new(user.id, user.display_name()));
        Field::select(ShiftForm::account, "Who", choices)
    });
    let until =
        Field::text(ShiftForm::until, "On shift until").hint("Like 19:00, or a length such as 8h.");
    visit
        .form("shift", paths::shifts(hospital), "Save shift")
        .titled("Shift")
        .fields(who)
        .field(until)
}

#[derive(Template)]
#[template(path = "shifts.html")]
struct ShiftsPage<'a> {
    v: &'a Visit,
    form: Form,
    /// Each with its person's name, and the button that ends it if the reader may.
    on_shift: Vec<(&'a Shift, &'a str, Option<Form>)>,
}

async fn show(visit: Visit, hospital: web::Path<HospitalId>) -> Page {
    let (v, now) = (&visit, visit.now);
    let actor = v.only(|actor| actor.works_at(&hospital), "that hospital's staff")?;
    let staff = v.read(move |db| Ok(db.staff(now)?)).await?;
    let on_shift = staff.at(&hospital, &HOSPITAL_ROLES).filter_map(|user| {
        let shift = staff.shift_of(user.id, &hospital, now)?;
        let end = || v.button(paths::end_shift(shift.id), "End shift").about(user.display_name());
        let may_end = v.is_station() || actor.account == Some(user.id);
        Some((shift, user.display_name(), may_end.then(|| v.leading_back(end()))))
    });
    let form = v.on_its_own_page(OwnShifts::read(v, &hospital).await?.form(Some(&staff)));
    v.render(ShiftsPage { v, form, on_shift: on_shift.collect() })
}

async fn start(submission: Submission, hospital: web::Path<HospitalId>) -> Page {
    let (id, visit) = (hospital.clone(), &submission.visit);
    let now = visit.now;
    let staff = match visit.is_station() && visit.is_one_who(|actor| actor.works_at(&id)) {
        true => visit.site.read(move |db| Ok(db.staff(now)?)).await.ok(),
        false => None,
    };
    let action = move |tx: &mut Tx, typed: &FormData| {
        let sent = ShiftForm::of(typed);
        let until = sent.until.required_time(Direction::After(tx.now()), tx.policy().time_zone)?;
        let new = NewShift { hospital: hospital.clone(), until };
        let shift = match tx.actor().station {
            Some(_) => shifts::start(tx, sent.account.chosen()?, new)?,
            None => shifts::start_own(tx, new)?,
        };
        Ok(Done::saying(format!(
            "On shift until {}. Polls go to those on shift first.",
            tx.clock(shift.until)
        )))
    };
    submission.act(|visit, _| shift_form(visit, &id, staff.as_ref()), action).await
}

async fn end(submission: Submission, id: web::Path<ShiftId>) -> Page {
    submission
        .press(move |tx, _| shifts::end(tx, *id).map(|_| Done::saying("The shift has ended.")))
        .await
}
