//! Open duties as they are listed. They never age out, so a page reads only those that it shows.

use std::sync::Arc;

use askama::Template;

use crate::{
    actions::ActionResult,
    live::Snapshot,
    rules::{
        facts::{Duty, DutyCall, DutyList},
        wording,
    },
    store::Db,
    urls::with_query,
    values::{DutyId, DutyKind, Timestamp},
    web::{
        forms::{Form, Look, form_fields},
        paging::PageSize,
        paths,
        respond::PageError,
        visit::Visit,
    },
};

/// The newest duties, on a page that has other work to show.
const AT_A_GLANCE: PageSize = PageSize(20);
/// Units to warn are listed besides those, so that no number of newer duties hides one.
const MOST_WARNINGS: i64 = 200;
const A_PAGE: PageSize = PageSize(50);

form_fields! {
    pub struct DutiesQuery { owner = "for", hospital, before }
}

/// Some of one list's open duties.
pub struct ToDo<'a> {
    pub cards: Vec<DutyCard<'a>>,
    /// How many the whole list has.
    pub total: usize,
    /// The last one shown, if older ones follow.
    last: Option<DutyId>,
    list: DutyList,
    v: &'a Visit,
}

struct Found {
    duties: Vec<Duty>,
    calls: Vec<DutyCall>,
    last: Option<DutyId>,
    total: usize,
}

impl<'a> ToDo<'a> {
    /// Recent warnings for units and then the newest other duties, each oldest first.
    pub async fn at_a_glance(v: &'a Visit, list: DutyList) -> Result<Self, PageError> {
        let (wanted, wording) = (list.clone(), v.duty_wording());
        let recent = v.now - v.policy().forget_after;
        let read = move |db: &mut Db| {
            let mut duties = db.open_duties_on(&wanted, None, AT_A_GLANCE.rows_to_read())?;
            let last = AT_A_GLANCE.cut(&mut duties).map(|duty| duty.id);
            let mut total = duties.len();
            if last.is_some() {
                total = db.count_open_duties(Some(&wanted))? as usize;
                if wanted == DutyList::Dispatchers {
                    duties = with_warnings(db, recent)?;
                }
            }
            duties.sort_by_key(|duty| (last.is_some() && !is_warning(duty), duty.id));
            duties.dedup_by_key(|duty| duty.id);
            Found::of(db, &wording, duties, last, total)
        };
        Ok(Self::of(v, list, v.read(read).await?))
    }

    /// Newest first.
    pub async fn page(
        v: &'a Visit,
        list: DutyList,
        before: Option<DutyId>,
    ) -> Result<Self, PageError> {
        let (wanted, wording) = (list.clone(), v.duty_wording());
        let read = move |db: &mut Db| {
            let mut duties = db.open_duties_on(&wanted, before, A_PAGE.rows_to_read())?;
            let last = A_PAGE.cut(&mut duties).map(|duty| duty.id);
            let total = db.count_open_duties(Some(&wanted))? as usize;
            Found::of(db, &wording, duties, last, total)
        };
        Ok(Self::of(v, list, v.read(read).await?))
    }

    fn of(v: &'a Visit, list: DutyList, Found { duties, calls, last, total }: Found) -> Self {
        let cards = duties.into_iter().map(|duty| DutyCard::of(v, duty, &calls)).collect();
        Self { cards, total, last, list, v }
    }

    /// The address of the whole list, if some of it is not shown.
    pub fn all(&self) -> Option<String> {
        (self.total > self.cards.len()).then(|| self.address(None))
    }

    /// The address of the next page.
    pub fn older(&self) -> Option<String> {
        self.last.map(|last| self.address(Some(last)))
    }

    fn address(&self, before: Option<DutyId>) -> String {
        let hospital = if let DutyList::Hospital(id) = &self.list { Some(id) } else { None };
        let query = [
            (DutiesQuery::owner, self.list.owner().to_string()),
            (DutiesQuery::hospital, itertools::join(hospital, "")),
            (DutiesQuery::before, itertools::join(before, "")),
        ];
        self.v.url(with_query(paths::DUTIES, query))
    }
}

fn is_warning(duty: &Duty) -> bool {
    duty.kind == DutyKind::warn_unit()
}

/// The recent warnings and the newest of the desk's other duties, so that neither crowds the other out.
fn with_warnings(db: &mut Db, recent: Timestamp) -> ActionResult<Vec<Duty>> {
    let mut duties = db.open_warnings(recent, MOST_WARNINGS)?;
    let room = duties.len() + AT_A_GLANCE.0;
    let mut newest = db.open_duties_on(&DutyList::Dispatchers, None, room as i64)?;
    newest.retain(|duty| duties.iter().all(|warning| warning.id != duty.id));
    duties.extend(newest.into_iter().take(AT_A_GLANCE.0));
    Ok(duties)
}

impl Found {
    fn of(
        db: &mut Db,
        wording: &DutyWording,
        duties: Vec<Duty>,
        last: Option<DutyId>,
        total: usize,
    ) -> ActionResult<Self> {
        let calls = db.calls_of_all(&duties)?;
        Ok(Self { duties: wording.bring_up_to_date(db, duties)?, calls, last, total })
    }
}

/// Gives duties that were read from the database the wording that is true now.
pub struct DutyWording {
    snapshot: Arc<Snapshot>,
    now: Timestamp,
}

impl Visit {
    pub fn duty_wording(&self) -> DutyWording {
        DutyWording { snapshot: self.snapshot.clone(), now: self.now }
    }
}

impl DutyWording {
    pub fn bring_up_to_date(&self, db: &mut Db, mut duties: Vec<Duty>) -> ActionResult<Vec<Duty>> {
        let facts = &self.snapshot.facts;
        // A duty may be about a status that was set after the snapshot was taken.
        let is_behind = !duties.is_empty() && db.region()?.version != facts.version;
        let newer = is_behind.then(|| db.situation(facts.policy.clone())).transpose()?;
        for duty in &mut duties {
            duty.say = wording::of_duty(newer.as_ref().unwrap_or(facts), duty, self.now);
        }
        Ok(duties)
    }
}

/// A duty, with its wording ready to read and one button.
#[derive(Template)]
#[template(path = "parts/duty.html")]
pub struct DutyCard<'a> {
    v: &'a Visit,
    /// With its wording as it is now.
    duty: Duty,
    place: String,
    calls: Vec<(DutyCall, Option<Form>)>,
    done: Option<Form>,
}

impl askama::filters::HtmlSafe for DutyCard<'_> {}

impl<'a> DutyCard<'a> {
    fn of(v: &'a Visit, duty: Duty, calls: &[DutyCall]) -> Self {
        let may_do = v.is_one_who(|actor| actor.may_do_duty(duty.owner, duty.hospital.as_ref()));
        let calls = calls.iter().filter(|call| call.duty == duty.id).map(|call| {
            let button = || v.button(paths::call_made(call.id), "Reached").about(&call.name);
            (call.clone(), (may_do && call.ticked_at.is_none()).then(button))
        });
        let done = may_do.then(|| {
            v.button(paths::duty_done(duty.id), "Done")
                .about(&duty.label)
                .look(Look::Prompt)
                .showing(&duty.say)
        });
        let (place, calls) = (v.facts().place_label(&duty.place()), calls.collect());
        Self { v, duty, place, calls, done }
    }

    /// An old duty that comes into view as newer ones are done is not news.
    fn chimes(&self) -> bool {
        self.v.now - self.duty.raised_at < self.v.policy().forget_after
    }
}
