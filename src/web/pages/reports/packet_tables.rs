//! The packet's tables. Each figure stands beside the month before's, and each table gives its method.

use itertools::Itertools;

use super::{
    bed_tables,
    range_tables::ALL_HOSPITALS,
    table::{Cell, Kind, Table},
};
use crate::{
    policy::{Policy, Poll},
    reports::{
        bed_trend::Trend,
        compliance::Compliance,
        offload::Figures,
        packet::{Diversion, Month},
        reach::Reachability,
    },
    rules::facts::{Audience, BedHistory, Hospital},
    values::{DateRange, HospitalId, PollId, Span},
};

pub struct Packet<'a> {
    pub policy: &'a Policy,
    pub audience: &'a Audience,
    /// The month, and the one before.
    pub spans: [DateRange; 2],
    pub months: [Month; 2],
    pub beds: &'a BedHistory,
}

/// A heading, and how to get its cell from one month's figures.
type Measure<'m, F> = (&'m str, Kind, &'m dyn Fn(&F) -> Cell);

/// One hospital's figures, or with `None` the region's.
fn among<F: Copy>(hospitals: &[(HospitalId, F)], all: F, id: Option<&HospitalId>) -> Option<F> {
    id.map_or(Some(all), |id| hospitals.iter().find(|(own, _)| own == id).map(|(_, own)| *own))
}

impl Packet<'_> {
    pub fn tables(&self) -> Vec<Table> {
        let polls = self.months.iter().flat_map(|month| &month.polls).unique_by(|each| &each.poll);
        let polls = polls.map(|each| self.compliance(&each.poll, &each.label));
        let beds = self.policy.poll(&PollId::havbed()).into_iter().flat_map(|poll| self.beds(poll));
        let each =
            [self.diversion(), self.offload()].into_iter().chain(polls).chain([self.reach()]);
        let each = each.collect_vec();
        [self.summary(&each)].into_iter().chain(beds).chain(each).collect()
    }

    /// The region's row of each table, for the first sheet.
    fn summary(&self, tables: &[Table]) -> Table {
        let mut summary = Table::new("region", "The region", "Nothing was recorded.")
            .noting("The tables below give each figure's method, and the hospitals behind it.")
            .with(Kind::Words, ["Figure"])
            .with(Kind::Number, self.spans.map(|span| span.first.format("%B")));
        for table in tables {
            let Some(all) = table.rows.first().filter(|row| row.is_total) else { continue };
            for (((heading, _), month), (_, before)) in
                table.columns.iter().zip(&all.cells).skip(1).tuples()
            {
                let measure =
                    heading.rsplit_once(", ").map_or(heading.as_str(), |(measure, _)| measure);
                let name = format!("{}: {}", table.title, measure.to_lowercase());
                summary.row([name, month.words(), before.words()].map(Cell::Text));
            }
        }
        summary
    }

    /// The hospitals that the reader may see, of those in service in either month.
    fn hospitals(&self) -> impl Iterator<Item = &Hospital> {
        self.beds.names.own().into_iter().filter(|hospital| {
            let served = |month: &Month| {
                month.diversions.get(&hospital.id).is_some_and(|own| own.in_service > Span::ZERO)
                    || month.offloads.contains_key(&hospital.id)
            };
            self.audience.sees_inside(&hospital.id) && self.months.iter().any(served)
        })
    }

    fn with_columns<'m>(
        &self,
        table: Table,
        measures: impl Iterator<Item = (&'m str, Kind)>,
    ) -> Table {
        measures.fold(table, |table, (heading, kind)| {
            table.with(
                kind,
                self.spans.map(|span| format!("{heading}, {}", span.first.format("%b"))),
            )
        })
    }

    /// `figures` is given 0 for the month and 1 for the one before, and `None` for the region.
    fn table<F>(
        &self,
        table: Table,
        measures: &[Measure<F>],
        figures: impl Fn(usize, Option<&HospitalId>) -> Option<F>,
    ) -> Table {
        let headings = measures.iter().map(|(heading, kind, _)| (*heading, *kind));
        let mut table = self.with_columns(table.with(Kind::Words, ["Hospital"]), headings);
        let row = |name: String, id| {
            let months = [figures(0, id), figures(1, id)];
            let cells = measures.iter().flat_map(|(.., cell)| {
                months.iter().map(move |month| month.as_ref().map_or(Cell::Blank("–"), cell))
            });
            months
                .iter()
                .any(Option::is_some)
                .then(|| [Cell::Text(name)].into_iter().chain(cells).collect_vec())
        };
        row(ALL_HOSPITALS.to_owned(), None).into_iter().for_each(|cells| table.total(cells));
        for hospital in self.hospitals() {
            row(self.beds.names.name(&hospital.id), Some(&hospital.id))
                .into_iter()
                .for_each(|cells| table.row(cells));
        }
        table
    }

    fn diversion(&self) -> Table {
        let table = Table::new("diversion", "Diversion", "No hospital was in service.")
            .noting("Time on any status that diverts all ambulances or closes the ED. Overlaps count once. Suspended time and statuses set in error are left out. The share is of the time that a hospital was in service.");
        let figures = |at: usize, id: Option<&HospitalId>| {
            let month = &self.months[at];
            let figures =
                id.map_or(Some(month.every_diversion()), |id| month.diversions.get(id).copied());
            figures.filter(|figures| figures.in_service > Span::ZERO)
        };
        self.table(
            table,
            &[
                ("Hours", Kind::Number, &|own: &Diversion| Cell::hours(own.diverting)),
                ("% of time", Kind::Percent, &|own| {
                    Cell::share(own.in_service.share(own.diverting))
                }),
            ],
            figures,
        )
    }

    fn offload(&self) -> Table {
        let table = Table::new("offload", "Ambulance offload", "No transfer of care was recorded.")
            .noting("From arrival to transfer of care, for the ambulances that arrived in the month. The 90th percentile is by nearest rank. The standard is the policy's on the day.");
        let figures = |at: usize, id: Option<&HospitalId>| {
            let month = &self.months[at];
            let figures = id.map_or(Some(&month.every_offload), |id| month.offloads.get(id));
            figures.filter(|figures| figures.transports > 0).cloned()
        };
        let within = |own: &Figures| Cell::share(super::offload_tables::share_within(own));
        self.table(
            table,
            &[
                ("Within standard", Kind::Percent, &within),
                ("90th percentile", Kind::Duration, &|own| {
                    Cell::duration(own.ninetieth_percentile)
                }),
                ("Offloads", Kind::Number, &|own| Cell::of(own.transports)),
            ],
            figures,
        )
    }

    fn compliance(&self, poll: &PollId, label: &str) -> Table {
        let table = Table::new(format!("poll-{poll}"), label, "")
            .noting("Polls started in the month, by the first answer. Drills, excused hospitals and polls that are still running are left out.");
        let figures = |at: usize, id: Option<&HospitalId>| {
            let own = self.months[at].polls.iter().find(|each| each.poll == *poll)?;
            among(&own.hospitals, own.all, id)
        };
        self.table(
            table,
            &[
                ("On time", Kind::Percent, &|own: &Compliance| Cell::share(own.share_on_time())),
                ("Answers owed", Kind::Number, &|own| Cell::of(own.owed())),
            ],
            figures,
        )
    }

    fn reach(&self) -> Table {
        let table = Table::new("reach", "Time reachable", "Nothing was measured.")
            .noting("Reachable means a live screen with its sound on, or somebody on shift who can be messaged. Time when the board was down is not measured.");
        let figures = |at: usize, id: Option<&HospitalId>| {
            let reach = &self.months[at].reach;
            among(&reach.hospitals, reach.all, id).filter(|own| own.measured > Span::ZERO)
        };
        self.table(
            table,
            &[
                ("Reachable", Kind::Percent, &|own: &Reachability| Cell::share(own.share())),
                ("Hours measured", Kind::Number, &|own| Cell::hours(own.measured)),
            ],
            figures,
        )
    }

    /// The region's, and then one for each of a hospital reader's own. The Beds report has every hospital.
    fn beds(&self, poll: &Poll) -> Vec<Table> {
        let region =
            self.beds_of(poll, "beds", "Beds in the region".to_owned(), &self.beds.names.own());
        let own = self.hospitals().filter(|_| *self.audience != Audience::Region).map(|each| {
            self.beds_of(
                poll,
                &format!("beds-{}", each.id),
                format!("Beds at {}", each.name),
                &[each],
            )
        });
        [region].into_iter().chain(own).collect()
    }

    fn beds_of(&self, poll: &Poll, id: &str, title: String, hospitals: &[&Hospital]) -> Table {
        let table = Table::new(id, title, "No beds were reported.")
            .noting("Each hospital's last number of each day, averaged over the days that it reported, and added up. Occupancy is among the hospitals that keep their staffed beds.")
            .with(Kind::Words, ["Category"]);
        let measures =
            [("Available", Kind::Number), ("Occupied", Kind::Percent), ("Reporting", Kind::Number)];
        let mut table = self.with_columns(table, measures.into_iter());
        for field in &poll.fields {
            let trend = Trend::of(
                self.beds,
                (poll, &field.id),
                hospitals,
                &self.spans,
                self.policy.time_zone,
            );
            let totals = || trend.totals.iter();
            if totals().any(|total| total.reporting > 0) {
                let cells = (totals().map(|total| bed_tables::beds(total.available)))
                    .chain(totals().map(|total| Cell::share(total.occupancy.share())))
                    .chain(totals().map(bed_tables::reporting));
                table.row([Cell::of(&field.label)].into_iter().chain(cells));
            }
        }
        table
    }
}
