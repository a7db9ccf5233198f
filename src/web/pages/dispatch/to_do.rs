//! The whole of a list of open duties, a page at a time.

use actix_web::http::StatusCode;
use askama::Template;

use crate::{
    policy::DutyOwner,
    rules::facts::DutyList,
    values::HospitalId,
    web::{
        respond::Page,
        view::{DutiesQuery, ToDo},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "to_do.html")]
struct ToDoPage<'a> {
    v: &'a Visit,
    whose: String,
    duties: ToDo<'a>,
}

pub async fn show(visit: Visit) -> Page {
    let (v, query) = (&visit, visit.query());
    let query = DutiesQuery::of(&query);
    let (list, whose) = match query.owner.text().parse() {
        Ok(DutyOwner::Hospital) => {
            v.signed_in()?;
            let id = query.hospital.text().parse::<HospitalId>().map_err(|_| {
                v.error_page(StatusCode::NOT_FOUND, "Hospital not found", "That is not a hospital.")
            })?;
            v.only(|actor| actor.audience().sees_inside(&id), "that hospital's staff")?;
            (DutyList::Hospital(id.clone()), v.facts().hospital_name(&id))
        }
        Ok(DutyOwner::Coordinator) => {
            v.region_reader()?;
            (DutyList::Coordinators, "coordinators".to_owned())
        }
        Ok(DutyOwner::Dispatcher) | Err(_) => {
            v.region_reader()?;
            (DutyList::Dispatchers, "dispatchers".to_owned())
        }
    };
    let duties = ToDo::page(v, list, query.before.if_valid()).await?;
    v.render(ToDoPage { v, whose, duties })
}
