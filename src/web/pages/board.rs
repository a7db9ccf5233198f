use actix_web::web;
use askama::Template;

use crate::web::{
    paths,
    respond::Page,
    view::{Badge, Board, Filter, number},
    visit::Visit,
};

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::BOARD, web::get().to(board)).route(paths::BOARD, web::head().to(board));
    config.route(paths::WALL, web::get().to(wall)).route(paths::BANNER, web::get().to(banner));
}

#[derive(Template)]
#[template(path = "board.html")]
struct BoardPage<'a> {
    v: &'a Visit,
    filter: Filter,
    board: Board<'a>,
    is_wall: bool,
}

impl<'a> BoardPage<'a> {
    fn show(v: &'a Visit, is_wall: bool) -> Page {
        v.board_reader()?;
        let filter = Filter::of(v);
        // Some wall displays add a number to the query to defeat caches.
        let address = filter.address(v.path());
        v.render_public(&address, || Self { v, board: Board::of(v, &filter), filter, is_wall })
    }

    /// An incident's columns take its room, and the wait then goes under the hospital's name.
    fn has_ambulance_column(&self) -> bool {
        self.v.ambulances().is_some() && self.board.incident.is_none()
    }

    fn first_columns(&self) -> usize {
        2 + usize::from(self.has_ambulance_column())
    }

    /// Beyond the first.
    fn columns(&self) -> usize {
        let of_polls: usize = self.board.polls.iter().map(|poll| poll.totals.len() + 1).sum();
        of_polls + self.board.incident.iter().map(|beds| beds.columns.len() + 1).sum::<usize>()
    }

    /// Each status that has a meaning, with its badge.
    fn legend(&self) -> Vec<(Badge, &str)> {
        let statuses = self.v.policy().statuses.iter();
        statuses
            .filter_map(|status| {
                Some((
                    Badge::of_severity(status.severity, &status.label),
                    status.meaning.as_deref()?,
                ))
            })
            .collect()
    }
}

async fn board(visit: Visit) -> Page {
    BoardPage::show(&visit, false)
}

async fn wall(visit: Visit) -> Page {
    BoardPage::show(&visit, true)
}

/// The banners alone. A page that is not live takes them from here, by script or in a frame.
#[derive(Template)]
#[template(path = "banner.html")]
struct BannerPage<'a> {
    v: &'a Visit,
}

async fn banner(visit: Visit) -> Page {
    visit.board_reader()?;
    visit.render_public(visit.path(), || BannerPage { v: &visit })
}
