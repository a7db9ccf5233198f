//! Bed counts in bulk: in from a file, and out by day.

use std::collections::BTreeMap;

use actix_web::{HttpResponse, web::Path};
use serde::Serialize;
use utoipa::ToSchema;

use super::{Answer, ambulances::days, polls::ListQuery, request::ApiRequest};
use crate::{
    actions::{
        ActionError, AtField,
        bed_file::{self, RowsTaken},
    },
    exchange::bed_file::{MAX_BYTES, read},
    policy::Poll,
    rules::{
        beds::Total,
        facts::{Audience, BedHistory, with_blanks},
    },
    values::{Count, DateRange, FieldId, HospitalId, PollId, TimeZone},
    web::{Site, visit::Visit},
};

/// Report several hospitals' counts from CSV.
///
/// A row for each hospital, by id or code, and a column for each field, by id or label. Each row is a
/// partial report, and an empty cell changes nothing.
#[utoipa::path(post, path = "/polls/{poll}/reports", params(("poll" = PollId, Path)),
    request_body(content = String, content_type = "text/csv", example = "hospital,adult-icu\ncedar-hill,4\n"),
    responses((status = 200, description = "What became of the rows", body = RowsTaken)))]
pub async fn report_file(request: ApiRequest<MAX_BYTES>, poll: Path<PollId>) -> Answer {
    let id = poll.clone();
    request
        .change_by_file(
            move |actor, facts, file| {
                let rows = read(file, &bed_file::poll_for(actor, facts, &id)?);
                rows.map_err(|error| format!("was not taken. {error}")).at("body")
            },
            move |tx, rows| bed_file::report(tx, &poll, rows),
        )
        .await
}

#[derive(Serialize, ToSchema)]
struct BedDays {
    days: Vec<Day>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = BedDay)]
struct Day {
    #[schema(format = Date)]
    date: String,
    /// Those that reported on that day.
    hospitals: Vec<HospitalDay>,
    #[schema(value_type = BTreeMap<String, DayTotal>)]
    totals: BTreeMap<FieldId, DayTotal>,
}

#[derive(Serialize, ToSchema)]
struct HospitalDay {
    id: HospitalId,
    /// A whole number for each field, or `null` where it was not reported.
    #[schema(value_type = Object)]
    values: BTreeMap<FieldId, Option<Count>>,
}

#[derive(Serialize, ToSchema)]
struct DayTotal {
    /// `null` if no hospital reported.
    sum: Option<u32>,
    hospitals: usize,
}

/// Each field's last real number of each local day.
///
/// Nothing is carried forward. A hospital's token gets only its own rows, and the totals.
#[utoipa::path(get, path = "/beds",
    params(("poll" = Option<PollId>, Query, description = "By default `havbed`"),
        ("from" = String, Query, format = Date), ("to" = String, Query, format = Date)),
    responses((status = 200, description = "Every day of the range", body = BedDays)))]
pub async fn get_beds(visit: Visit) -> Answer {
    let (audience, query) = (visit.token_holder()?.audience(), visit.query());
    let id = ListQuery::of(&query).poll.optional()?.unwrap_or_else(PollId::havbed);
    let polls = || visit.policy().everyday_polls();
    let poll = polls().find(|poll| poll.id == id).cloned();
    let poll =
        poll.ok_or_else(|| ActionError::unknown("poll", &id, polls().map(|poll| &poll.id)))?;
    let (range, zone) = (days(&query)?, visit.policy().time_zone);
    if range.length() > BedHistory::MOST_DAYS {
        let problem = format!("must be within {} days of `from`", BedHistory::MOST_DAYS);
        return Err(ActionError::invalid("to", problem).into());
    }
    let figures = move |site: &Site| {
        let history = site.app.store.read(|db| db.bed_history(&poll.id, range))?;
        Ok(BedDays { days: each_day(&history, &poll, &audience, range, zone) })
    };
    Ok(HttpResponse::Ok().json(visit.site.block_in_turn(figures).await?))
}

fn each_day(
    history: &BedHistory,
    poll: &Poll,
    audience: &Audience,
    range: DateRange,
    zone: TimeZone,
) -> Vec<Day> {
    let hospitals = history.names.own();
    let day = |date| {
        let mut own: Vec<_> =
            hospitals.iter().filter_map(|each| history.day(&each.id, date)).collect();
        own.sort_by_key(|day| &day.hospital);
        let totals = poll.fields.iter().map(|field| {
            let counts = own.iter().map(|day| {
                let (count, staffed) =
                    (day.count(&field.id), history.staffed(&day.hospital, date, zone));
                count.filter(|_| !staffed.is_not_offered(poll, &field.id, count)).map(Count::get)
            });
            let total: Total = counts.collect();
            (field.id.clone(), DayTotal { sum: total.sum(), hospitals: total.from })
        });
        let rows = own.iter().filter(|day| audience.sees_inside(&day.hospital)).map(|day| {
            let counts = day.numbers.iter().map(|(field, &(count, _))| (field.clone(), count));
            HospitalDay {
                id: day.hospital.clone(),
                values: with_blanks(&counts.collect(), Some(poll)),
            }
        });
        Day { date: date.to_string(), hospitals: rows.collect(), totals: totals.collect() }
    };
    range.days().map(day).collect()
}
