//! One hospital's page: how to reach it, what is active, and its recent history.

use actix_web::web;
use askama::Template;

use crate::{
    rules::facts::Report,
    values::{HospitalId, ReportId, text},
    web::{
        forms::Form,
        paging::PageSize,
        paths,
        respond::Page,
        view::{Badge, CountCell, PollCounts, Row, StatusLine},
        visit::Visit,
    },
};

const A_PAGE: PageSize = PageSize(20);

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::HOSPITAL, web::get().to(show));
}

#[derive(Template)]
#[template(path = "hospital.html")]
struct HospitalPage<'a> {
    v: &'a Visit,
    row: Row<'a>,
    ended: Vec<(StatusLine, Option<Form>)>,
    shows_history: bool,
    reports: Vec<Report>,
    older: Option<ReportId>,
    may_act: bool,
}

impl HospitalPage<'_> {
    fn numbers(&self, report: &Report) -> String {
        let as_stored = || {
            itertools::join(
                report
                    .counts
                    .iter()
                    .map(|(id, count)| format!("{} {count}", text::label_from_id(id.as_str()))),
                ", ",
            )
        };
        if report.counts.is_empty() {
            return "as its feed says".to_owned();
        }
        self.v.policy().poll(&report.poll).map_or_else(as_stored, |poll| report.describe(poll))
    }

    /// How full it is, and its own time where that is not the card's.
    fn note(&self, counts: &PollCounts, cell: &CountCell) -> Option<String> {
        let own_time = cell.number.filter(|number| Some(number.at) != counts.reported_at);
        let own_time = own_time.map(|number| format!("at {}", self.v.clock(number.at)));
        let note = itertools::join(cell.occupancy().words().into_iter().chain(own_time), " · ");
        Some(note).filter(|note| !note.is_empty())
    }

    fn trend_path(&self, counts: &PollCounts) -> String {
        super::reports::beds::path_of(&counts.poll.id, &self.row.hospital.id)
    }

    fn may_set_staffed_beds(&self, counts: &PollCounts) -> bool {
        counts.poll.id.has_baselines()
            && self.v.is_one_who(|actor| {
                actor.may_set_staffed_beds(self.v.policy(), &self.row.hospital.id)
            })
    }

    fn timeliness(&self, report: &Report) -> Badge {
        report.timeliness.map_or_else(|| Badge::muted("No poll"), Badge::of_answer)
    }
}

async fn show(visit: Visit, id: web::Path<String>) -> Page {
    visit.board_reader()?;
    let hospital = id.parse::<HospitalId>().ok().and_then(|id| visit.facts().hospital(&id));
    // Nobody keeps an idle mutual-aid hospital's status, so its page would say Open whatever is so.
    let hospital = hospital.filter(|each| {
        visit.facts().is_listed(each) || visit.facts().audience.sees_inside(&each.id)
    });
    let hospital = hospital.ok_or_else(|| visit.not_on_the_board())?;
    let (id, before) = (hospital.id.clone(), visit.before());
    let shows_history = visit.facts().audience.sees_inside(&id);
    let mut reports = match shows_history {
        true => {
            visit
                .read(move |db| Ok(db.reports_of(&id, None, before, A_PAGE.rows_to_read())?))
                .await?
        }
        false => Vec::new(),
    };
    let older = A_PAGE.cut(&mut reports).map(|last| last.id);
    let ended = visit
        .facts()
        .recent_postings
        .iter()
        .filter(|posting| posting.hospital.as_ref() == Some(&hospital.id));
    visit.render_public(visit.path(), || HospitalPage {
        v: &visit,
        row: Row::of(&visit, hospital),
        ended: ended
            .map(|posting| {
                (StatusLine::of(&visit, posting), super::postings::withdraw_button(&visit, posting))
            })
            .collect(),
        shows_history,
        reports,
        older,
        may_act: visit.is_one_who(|actor| actor.may_act_for(&hospital.id)),
    })
}
