//! The dispatch desk: duties, the briefing, entry on a hospital's behalf, and units.

mod duties;
mod hospitals;
mod never_closed;
mod to_do;
mod unit_list;
mod units;

use actix_web::web;
use askama::Template;
use hospitals::Hospitals;
use unit_list::DeskUnits;

use crate::{
    rules::{
        briefing::briefing,
        facts::{Duty, DutyList},
    },
    web::{
        forms::Form,
        pages::notices,
        paths,
        respond::Page,
        view::{ShortList, ToDo},
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::DISPATCH, web::get().to(show))
        .route(paths::NEVER_CLOSED, web::get().to(never_closed::show))
        .route(paths::ALL_UNITS, web::get().to(unit_list::show_all))
        .route(paths::DUTIES, web::get().to(to_do::show))
        .configure(duties::routes)
        .configure(units::routes);
}

#[derive(Template)]
#[template(path = "dispatch.html")]
struct DispatchPage<'a> {
    v: &'a Visit,
    /// What hospitals have written. At night nobody else is looking.
    unread: ShortList,
    duties: ToDo<'a>,
    briefing: Vec<String>,
    hospitals: Hospitals<'a>,
    units: DeskUnits,
    log_on: Form,
    transport: Form,
}

impl DispatchPage<'_> {
    fn not_done(&self, duty: &Duty) -> Option<Form> {
        let button = || self.v.button(paths::duty_not_done(duty.id), "Not done");
        self.v.runs_the_region().then(|| button().about(&duty.label))
    }
}

async fn show(visit: Visit) -> Page {
    let v = &visit;
    v.region_reader()?;
    v.render(DispatchPage {
        v,
        unread: ShortList::new("unread-rows", 2, "").with(notices::unread_rows(v).await?),
        duties: ToDo::at_a_glance(v, DutyList::Dispatchers).await?,
        briefing: briefing(v.facts(), v.now),
        hospitals: Hospitals::of(v),
        units: DeskUnits::read(v).await?,
        log_on: units::log_on_form(v),
        transport: units::transport_form(v),
    })
}
