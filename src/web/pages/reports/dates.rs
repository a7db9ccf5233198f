//! Choosing the dates that a report covers.

use actix_web::http::StatusCode;
use chrono::NaiveDate;

use crate::{
    urls::with_query,
    values::DateRange,
    web::{
        forms::{Input, form_fields},
        paths,
        respond::PageError,
        visit::Visit,
    },
};

const DEFAULT_DAYS: u64 = 7;

form_fields! {
    struct DatesQuery { from, to }
}

pub struct Dates {
    /// `None` if a field is wrong.
    pub range: Option<DateRange>,
    pub fields: [DateField; 2],
    today: NaiveDate,
    were_chosen: bool,
    /// The report's own path, and the rest of its query, which a change of dates keeps.
    pub path: &'static str,
    pub kept: Vec<(&'static str, String)>,
}

pub struct DateField {
    pub name: &'static str,
    pub label: &'static str,
    pub value: String,
    pub error: Option<String>,
}

pub struct Shortcut {
    pub label: &'static str,
    pub path: String,
    pub is_chosen: bool,
}

impl Dates {
    pub fn asked_for(visit: &Visit, path: &'static str) -> Self {
        Self::within(visit, path, DEFAULT_DAYS, i64::MAX)
    }

    /// With that many days unless others are asked for, and never more than the most.
    pub fn within(visit: &Visit, path: &'static str, usual: u64, most: i64) -> Self {
        let (query, today) = (visit.query(), visit.now.date(visit.policy().time_zone));
        let query = DatesQuery::of(&query);
        let read = |input: Input, label, default: NaiveDate| {
            let (name, typed) = (input.name, input.given());
            let date = typed.as_deref().map_or(Some(default), DateRange::parse_date);
            let value = typed.unwrap_or_else(|| default.to_string());
            let error = date.is_none().then(|| format!("{label} must be a date, like {today}."));
            (date, DateField { name, label, value, error })
        };
        let were_chosen = query.from.given().or(query.to.given()).is_some();
        let (last, mut to) = read(query.to, "Last day", today);
        let usual = DateRange::ending(last.unwrap_or(today), usual);
        let (first, from) = read(query.from, "First day", usual.first);
        let mut range = first.zip(last).map(|(first, last)| DateRange { first, last });
        if range.take_if(|range| range.last < range.first).is_some() {
            to.error = Some("Last day must not be before the first day.".to_owned());
        }
        if range.take_if(|range| range.length() > most).is_some() {
            to.error = Some(format!("This report can cover at most {most} days at once."));
        }
        Self { range, fields: [from, to], today, were_chosen, path, kept: Vec::new() }
    }

    /// For a download, which has no form to show an error in.
    pub fn required(&self, visit: &Visit) -> Result<DateRange, PageError> {
        self.range.ok_or_else(|| {
            let why = itertools::join(self.errors(), " ");
            visit.error_page(StatusCode::UNPROCESSABLE_ENTITY, "There is a problem", &why)
        })
    }

    /// Another address, over the same days.
    pub fn at(&self, path: &str, more: &[(&'static str, String)]) -> String {
        link(path, self.range, more)
    }

    /// Another report, over the same days if a person chose them.
    pub fn at_report(&self, path: &str) -> String {
        link(path, self.range.filter(|_| self.were_chosen && path != paths::PACKET), &[])
    }

    fn errors(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().filter_map(|field| field.error.as_deref())
    }

    pub fn shortcuts(&self) -> [Shortcut; 5] {
        let ranges = [
            ("Today", DateRange::ending(self.today, 1)),
            ("7 days", DateRange::ending(self.today, DEFAULT_DAYS)),
            ("30 days", DateRange::ending(self.today, 30)),
            ("Last month", DateRange::month_before(self.today)),
            ("This year", DateRange::year_up_to(self.today)),
        ];
        ranges.map(|(label, range)| Shortcut {
            label,
            path: link(self.path, Some(range), &self.kept),
            is_chosen: self.range == Some(range),
        })
    }
}

fn link(path: &str, range: Option<DateRange>, more: &[(&'static str, String)]) -> String {
    let days = range
        .into_iter()
        .flat_map(|range| [(DatesQuery::from, range.first), (DatesQuery::to, range.last)]);
    with_query(path, days.map(|(name, day)| (name, day.to_string())).chain(more.iter().cloned()))
}
