use std::cmp::Reverse;

use actix_web::web;
use askama::Template;

use crate::web::{
    cache::Prepared,
    respond::{HTML, Page},
    view::{Badge, Board, Filter, is_long, number},
    visit::Visit,
};

pub fn routes(config: &mut web::ServiceConfig) {
    config.route("/", web::get().to(board)).route("/", web::head().to(board));
    config.route("/wall", web::get().to(wall)).route("/banner", web::get().to(banner));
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
    fn of(v: &'a Visit, is_wall: bool) -> Self {
        let filter = Filter::of(v);
        let mut board = Board::of(v, &filter);
        // A wall that has to turn its pages starts with what matters.
        if is_wall && is_long(board.rows.len()) {
            board.rows.sort_by_key(|row| Reverse(row.worst));
        }
        Self { v, board, filter, is_wall }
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
    visit.board_reader()?;
    let is_stranger = visit.actor.is_none() && !visit.unchecked;
    let is_everyones =
        is_stranger && visit.request.query_string().is_empty() && visit.flash().is_none();
    if !is_everyones {
        return visit.render(BoardPage::of(&visit, false));
    }
    let render = || BoardPage::of(&visit, false).render().map(|html| Prepared::new(HTML, html));
    Ok(visit.confirmed(
        visit.site.board_page.get(visit.edition(), render)?.respond(&visit.request, "no-cache"),
    ))
}

async fn wall(visit: Visit) -> Page {
    visit.board_reader()?;
    visit.render(BoardPage::of(&visit, true))
}

/// The banners alone. A page that is not live takes them from here, by script or in a frame.
#[derive(Template)]
#[template(path = "banner.html")]
struct BannerPage<'a> {
    v: &'a Visit,
}

async fn banner(visit: Visit) -> Page {
    visit.board_reader()?;
    visit.render(BannerPage { v: &visit })
}
