//! The desk's list of hospitals, worst first, for entering what is phoned in.

use askama::Template;

use crate::{
    rules::facts::{Hospital, Place},
    web::{
        pages::postings::{JustCleared, PostingRow, hospital_menu, offers},
        view::{Badge, Board, Filter, Menu, StatusLine},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "parts/desk_hospitals.html")]
pub struct Hospitals<'a> {
    v: &'a Visit,
    summary: String,
    /// The statuses of the region and its zones.
    wider: Vec<PostingRow<'a>>,
    wider_offers: Menu,
    rows: Vec<HospitalRow<'a>>,
    just_cleared: JustCleared,
}

impl askama::filters::HtmlSafe for Hospitals<'_> {}

struct HospitalRow<'a> {
    hospital: &'a Hospital,
    open: Option<Badge>,
    statuses: Vec<PostingRow<'a>>,
    menu: Menu,
}

impl<'a> Hospitals<'a> {
    pub fn of(v: &'a Visit) -> Self {
        let (facts, board) = (v.facts(), Board::of(v, &Filter::default()));
        let row = |hospital: &'a Hospital| HospitalRow {
            hospital,
            open: StatusLine::beside_postings(v, &hospital.id).map(|line| line.badge),
            statuses: facts.postings_of(&hospital.id).map(|each| PostingRow::of(v, each)).collect(),
            menu: hospital_menu(v, hospital, []).labeled("Set…"),
        };
        let places =
            [Place::Region].into_iter().chain(facts.zones().into_iter().cloned().map(Place::Zone));
        let wider = facts.postings.iter().filter(|posting| posting.hospital.is_none());
        Self {
            v,
            summary: board.summary(),
            wider: wider.map(|posting| PostingRow::with_place(v, posting)).collect(),
            wider_offers: Menu::new("offers", "The region and its zones")
                .labeled("Region…")
                .with(places.flat_map(|place| offers(v, &place))),
            rows: board.rows.iter().map(|each| row(each.hospital)).collect(),
            just_cleared: JustCleared::of(v, |_| true),
        }
    }
}
