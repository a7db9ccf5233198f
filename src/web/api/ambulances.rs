//! A dispatch system's feed, and the offload figures.

use actix_web::HttpResponse;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Answer, request::ApiRequest};
use crate::{
    actions::{
        ActionResult, AtField,
        feed::{self, FeedAnswer, FeedCall},
    },
    policy::Policy,
    reports::offload::{Figures, Measure, OffloadTally, Stays},
    values::{DateRange, HospitalId, Span},
    web::{
        Site,
        forms::{FormData, Input, form_fields},
        visit::Visit,
    },
};

/// Room for a full call, however it is indented.
const MAX_CALL: usize = 256 * 1024;

/// The state of up to 200 transports, from a dispatch system.
///
/// Repeats and messages out of order are harmless. One bad row never costs the others.
#[utoipa::path(post, path = "/ambulances", request_body = FeedCall,
    responses((status = 200, description = "What was taken, and why any row was not", body = FeedAnswer)))]
pub async fn feed_ambulances(request: ApiRequest<MAX_CALL>) -> Answer {
    request.change(feed::receive).await
}

#[derive(Serialize, ToSchema)]
struct OffloadReport {
    /// Those in service, and any other that has a transport. A hospital's token gets only its own.
    hospitals: Vec<HospitalTimes>,
    all: Times,
    /// The upper edge of each bucket but the last, included.
    bucket_edges_s: Vec<i64>,
}

#[derive(Serialize, ToSchema)]
struct HospitalTimes {
    id: HospitalId,
    #[serde(flatten)]
    times: Times,
}

#[derive(Serialize, ToSchema)]
struct Times {
    /// From arrival until care was transferred.
    offload: FigureSet,
    /// From arrival until the unit was available.
    turnaround: FigureSet,
}

/// Turnaround is not judged, so its `within_standard`, `lost_s` and `provisional` are `null`.
#[derive(Serialize, ToSchema)]
struct FigureSet {
    transports: usize,
    median_s: Option<i64>,
    p90_s: Option<i64>,
    /// How many of the transports.
    within_standard: Option<usize>,
    /// How many fall in each.
    buckets: Vec<usize>,
    /// The time beyond the standard, added up.
    lost_s: Option<i64>,
    /// How many rest on the hospital's own tap.
    provisional: Option<usize>,
}

impl From<Figures> for FigureSet {
    fn from(
        Figures { transports, median, ninetieth_percentile, buckets, judged }: Figures,
    ) -> Self {
        Self {
            transports,
            median_s: median.map(Span::whole_seconds),
            p90_s: ninetieth_percentile.map(Span::whole_seconds),
            within_standard: judged.map(|judged| judged.within_standard),
            buckets,
            lost_s: judged.map(|judged| judged.lost.whole_seconds()),
            provisional: judged.map(|judged| judged.provisional),
        }
    }
}

impl Times {
    fn of(mut stays: Stays, policy: &Policy) -> Self {
        let mut figures = |measure| stays.figures(measure, policy).into();
        Self { offload: figures(Measure::Offload), turnaround: figures(Measure::Turnaround) }
    }
}

form_fields! {
    struct DaysQuery { from, to }
}

pub(super) fn days(query: &FormData) -> ActionResult<DateRange> {
    let query = DaysQuery::of(query);
    let date = |input: Input| {
        DateRange::parse_date(input.text()).ok_or("must be a date, like 2026-01-15").at(input.name)
    };
    let (first, last) = (date(query.from)?, date(query.to)?);
    Some(DateRange { first, last })
        .filter(|_| first <= last)
        .ok_or("must not be before `from`")
        .at(DaysQuery::to)
}

/// Offload and turnaround times.
///
/// By nearest rank, and by the local day of arrival. Both days are included.
#[utoipa::path(get, path = "/offload",
    params(("from" = String, Query, format = Date), ("to" = String, Query, format = Date)),
    responses((status = 200, description = "The figures", body = OffloadReport)))]
pub async fn get_offload(visit: Visit) -> Answer {
    let actor = visit.token_holder()?.clone();
    let (range, snapshot) = (days(&visit.query())?, visit.snapshot.clone());
    let report = move |site: &Site| {
        let (policy, mut tally) = (&snapshot.facts.policy, OffloadTally::default());
        let period = range.whole(policy.time_zone);
        site.app.store.read(|db| db.stays_during(period, |stays| tally.add(stays, policy)))?;
        for hospital in snapshot.facts.own_hospitals() {
            tally.hospitals.entry(hospital.id.clone()).or_default();
        }
        tally.hospitals.retain(|id, _| actor.sees_the_region() || actor.may_act_for(id));
        let own = |(id, stays)| HospitalTimes { id, times: Times::of(stays, policy) };
        Ok(OffloadReport {
            hospitals: tally.hospitals.into_iter().map(own).collect(),
            all: Times::of(tally.all, policy),
            bucket_edges_s: policy
                .offload
                .buckets
                .iter()
                .map(|edge| edge.whole_seconds())
                .collect(),
        })
    };
    Ok(HttpResponse::Ok().json(visit.site.block_in_turn(report).await?))
}
