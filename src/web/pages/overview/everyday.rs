//! The Overview on an ordinary day: what is wrong now, worst first.

use askama::Template;

use super::{
    ambulances::{self, LineCells},
    incidents,
    needs_you::NeedsYou,
    polls,
    recent_beds::RecentBeds,
};
use crate::{
    policy::Severity,
    rules::facts::{Entry, Hearing, Hospital, Sound},
    values::{PollId, text},
    web::{
        forms::Form,
        pages::{counts, duty_log::DutyLog, postings},
        paths,
        view::{Board, Filter, Menu, MenuItem, PollCounts, Reach, Row, number},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "overview/everyday.html")]
pub struct EverydayPage<'a> {
    v: &'a Visit,
    board: Board<'a>,
    reach: &'a Reach,
    needs_you: NeedsYou,
    duty_log: DutyLog<'a>,
    trend: Option<RecentBeds>,
    /// To declare an incident and to start a poll. `None` for those who only look.
    forms: Option<(Form, Form)>,
}

pub struct Tile {
    pub figure: String,
    pub label: String,
    /// What is wrong, if anything.
    pub flag: Option<String>,
    pub detail: String,
}

impl<'a> EverydayPage<'a> {
    pub fn of(
        v: &'a Visit,
        reach: &'a Reach,
        needs_you: NeedsYou,
        duty_log: DutyLog<'a>,
        trend: Option<RecentBeds>,
    ) -> Self {
        let forms =
            v.runs_the_region().then(|| (incidents::declare_form(v), polls::start_form(v, None)));
        let mut board = Board::of(v, &Filter::default());
        // Not by the length of the line, which would move the rows at every arrival.
        let is_backed_up =
            |row: &Row| v.line_at(&row.hospital.id).is_some_and(|note| note.line.late(v.now) > 0);
        board.rows.sort_by_key(|row| std::cmp::Reverse((row.worst, is_backed_up(row))));
        Self { v, board, reach, needs_you, duty_log, trend, forms }
    }

    /// Those of the inpatient poll's fields that there is room for. The board has them all.
    fn bed_fields<T>(&self, all: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        all.into_iter().take(2).skip(usize::from(self.has_lines()))
    }

    fn has_lines(&self) -> bool {
        self.v.ambulances().is_some()
    }

    fn line(&self, hospital: &Hospital) -> Option<LineCells<'a>> {
        LineCells::of(self.v, &hospital.id)
    }

    fn tiles(&self) -> Vec<Tile> {
        let (board, all) = (&self.board, self.board.rows.len());
        let [closed, diverting] =
            [Severity::Closed, Severity::Divert].map(|worst| board.count_of(&[Some(worst)]));
        let limited = board.count_of(&[Some(Severity::Partial), Some(Severity::Advisory)]);
        let statuses = Tile {
            figure: format!("{closed} closed · {diverting} diverting"),
            label: format!("of {}", text::plural(all, "hospital")),
            flag: None,
            detail: format!("{limited} more with limits"),
        };
        let hearing = board.rows.iter().filter(|row| self.would_hear(row.hospital)).count();
        let alarms = Tile {
            figure: format!("{hearing} of {all}"),
            label: "would hear an alarm".to_owned(),
            flag: None,
            detail: "screen open, sound on".to_owned(),
        };
        let beds = board.polls.iter().filter(|group| group.poll.id == PollId::havbed()).flat_map(
            |group| {
                self.bed_fields(&group.totals).map(|each| {
                    let from = format!("available, from {} of {}", each.total.from, each.of);
                    Tile {
                        figure: number(each.total.sum()),
                        label: each.label.to_owned(),
                        flag: None,
                        detail: itertools::join(
                            [from].into_iter().chain(each.occupancy.words()),
                            " · ",
                        ),
                    }
                })
            },
        );
        // The ambulances' tiles replace the alarm's, whose facts are also under Needs you.
        let middle =
            self.v.ambulances().map_or(vec![alarms], |all| ambulances::tiles(self.v, all).into());
        [statuses].into_iter().chain(middle).chain(beds).collect()
    }

    fn would_hear(&self, hospital: &Hospital) -> bool {
        self.reach.hearing(&hospital.id) == Hearing::Screen(Sound::On)
    }

    fn bed_labels(&self) -> Vec<&str> {
        let fields =
            self.v.policy().poll(&PollId::havbed()).into_iter().flat_map(|poll| &poll.fields);
        self.bed_fields(fields).map(|field| field.label.as_str()).collect()
    }

    fn beds<'b>(&self, row: &'b Row<'a>) -> Option<&'b PollCounts<'a>> {
        row.counts.iter().find(|counts| counts.poll.id == PollId::havbed())
    }

    fn menu(&self, hospital: &Hospital) -> Menu {
        let url = || counts::url_of_form(self.v, &hospital.id, &PollId::havbed(), false);
        let beds = self
            .v
            .runs_the_region()
            .then(|| MenuItem::Opens("Update bed counts".to_owned(), url()));
        postings::hospital_menu(
            self.v,
            hospital,
            postings::changes(self.v, hospital).into_iter().chain(beds),
        )
    }

    fn recent(&self) -> Vec<&Entry> {
        self.v.facts().timeline.iter().filter(|entry| !entry.drill).take(12).collect()
    }
}
