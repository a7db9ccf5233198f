//! The Overview's small chart of inpatient beds.

use crate::{
    reports::bed_trend::{Step, Trend},
    values::{DateRange, PollId},
    web::{
        pages::reports::beds,
        respond::PageError,
        view::{LineChart, bed_chart},
        visit::Visit,
    },
};

const DAYS: u64 = 14;

pub struct RecentBeds {
    pub title: String,
    pub chart: LineChart,
    /// Where its table is.
    pub path: String,
}

impl RecentBeds {
    /// Of the poll's second field, which the Overview always has a column for. `None` until there is a number.
    pub async fn read(v: &Visit) -> Result<Option<Self>, PageError> {
        let Some(poll) = v.policy().poll(&PollId::havbed()) else { return Ok(None) };
        let Some(field) = poll.fields.iter().take(2).next_back() else { return Ok(None) };
        let zone = v.policy().time_zone;
        let range = DateRange::ending(v.now.date(zone), DAYS);
        let history = v.read(move |db| Ok(db.bed_history(&PollId::havbed(), range)?)).await?;
        let days = Step::Day.split(range);
        let trend = Trend::of(&history, (poll, &field.id), &history.names.own(), &days, zone);
        Ok(trend.totals.iter().any(|total| total.reporting > 0).then(|| Self {
            title: format!("{} available", field.label),
            chart: bed_chart(&field.label, &trend, &days),
            path: beds::path_of_field(&field.id),
        }))
    }
}
