//! The after-action report's beds and arrivals over time, as a table and as its chart.

use super::table::{Cell, Kind, Table};
use crate::{
    reports::beds_over_time::Moment,
    values::{Category, TimeZone, Word},
    web::view::{Line, LineChart},
};

pub fn table(moments: &[Moment], zone: TimeZone) -> Table {
    let beds = Category::ALL.iter().map(|category| format!("{} beds", category.word()));
    let mut table = Table::new("beds", "Remaining beds and arrivals", "")
        .noting("Only beds that open hospitals had reported, so the lines also rise as more of them answer. Arrivals include walk-ins.")
        .with(Kind::Time, ["Time"])
        .with(Kind::Number, beds)
        .with(Kind::Number, ["Hospitals reporting", "Sent so far", "Arrived so far"]);
    for moment in moments {
        let remaining =
            moment.remaining.map(|total| total.sum().map_or(Cell::Blank("–"), Cell::of));
        let rest = [Cell::of(moment.reporting), Cell::of(moment.sent), Cell::of(moment.arrived)];
        table.row([Cell::Time(moment.at)].into_iter().chain(remaining).chain(rest));
    }
    Table { charts: chart(moments, zone).into_iter().collect(), ..table }
}

fn chart(moments: &[Moment], zone: TimeZone) -> Option<LineChart> {
    let (start, end) = (moments.first()?.at, moments.last()?.at);
    let along = |moment: &Moment| {
        (moment.at - start).whole_seconds() as f64 / (end - start).whole_seconds().max(1) as f64
    };
    let beds = Category::ALL.iter().map(|&category| Line {
        label: format!("{} beds", category.word()),
        style: category.as_str(),
        is_rings: false,
        values: moments.iter().map(|moment| moment.remaining[category as usize].sum()).collect(),
    });
    let arrived = moments.iter().map(|moment| Some(moment.arrived)).collect();
    Some(LineChart {
        description: "Remaining beds and arrivals over time. The table below has the numbers."
            .to_owned(),
        points: moments
            .iter()
            .map(|moment| (along(moment), moment.at.clock(zone, start)))
            .collect(),
        lines: beds
            .chain([Line {
                label: "Arrived so far".to_owned(),
                style: "plain",
                values: arrived,
                is_rings: false,
            }])
            .collect(),
    })
}
