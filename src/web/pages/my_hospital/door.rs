//! The ambulances that are at a hospital's door, or on their way to it.

use askama::{Template, filters::HtmlSafe};

use crate::{
    rules::{
        ambulances::is_counted,
        facts::{Hospital, Transport, TransportState, Wait},
    },
    web::{
        forms::Form,
        paths,
        respond::PageError,
        view::{Menu, ShortList, Waited},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "parts/door.html")]
pub struct Door<'a> {
    v: &'a Visit,
    summary: String,
    list: ShortList,
}

#[derive(Template)]
#[template(path = "parts/door_row.html")]
struct DoorRow<'a> {
    v: &'a Visit,
    transport: &'a Transport,
    waited: Option<Waited>,
    is_stale: bool,
}

impl HtmlSafe for Door<'_> {}
impl HtmlSafe for DoorRow<'_> {}

impl<'a> Door<'a> {
    /// `None` if no feed reports ambulances, and none has been entered for this hospital.
    pub async fn read(v: &'a Visit, hospital: &Hospital) -> Result<Option<Self>, PageError> {
        let Some(all) = v.ambulances() else { return Ok(None) };
        let (line, id, since) =
            (all.at(&hospital.id), hospital.id.clone(), v.now - v.policy().forget_after);
        let mut transports = match line.is_empty() {
            true => Vec::new(),
            false => v.read(move |db| Ok(db.live_transports_to(&id, since)?)).await?,
        };
        // An incident's patients who are still coming have a list of their own.
        let is_listed = |transport: &Transport| {
            v.facts()
                .loads
                .iter()
                .any(|load| load.transport == Some(transport.id) && load.is_on_the_way())
        };
        transports.retain(|each| {
            is_counted(each, &all.feeds) && each.state() < TransportState::Transferred
        });
        let more = if transports.iter().any(is_listed) { " more" } else { "" };
        transports.retain(|each| !is_listed(each));
        transports.sort_by_key(|each| (each.arrived_at.is_none(), each.arrived_at, each.sent_at));
        let wait_of = |transport: &Transport| -> Option<Wait> {
            let since = transport.waiting_since()?;
            line.waiting
                .iter()
                .copied()
                .find(|wait| wait.since == since)
                .or(Some(Wait { since, due_at: None }))
        };
        let rows = transports.iter().map(|transport| DoorRow {
            v,
            transport,
            waited: wait_of(transport).map(|wait| v.waited(wait)),
            is_stale: all
                .feeds
                .iter()
                .any(|feed| feed.is_silent && Some(feed.id) == transport.feed),
        });
        let room = if v.facts().episode(false).is_some() { 3 } else { 6 };
        let here = transports.iter().filter(|each| each.arrived_at.is_some()).count();
        let (if_empty, summary) = match v.silent_feeds() {
            Some(_) => ("Not known.", "feed silent".to_owned()),
            None => (
                "None has been reported.",
                format!("{here} here · {}{more} en route", transports.len() - here),
            ),
        };
        let list = ShortList::new("door-rows", room, if_empty).with(rows);
        Ok((list.count() > 0 || !all.feeds.is_empty()).then_some(Self { v, summary, list }))
    }
}

impl DoorRow<'_> {
    fn button(&self) -> Form {
        let step = TransportState::Transferred;
        self.v
            .button(paths::advance(self.transport.id, step), step.label())
            .about(self.transport.name())
    }

    /// For a unit that came without anybody marking it as arrived.
    fn menu(&self) -> Menu {
        Menu::new(format!("door-{}-menu", self.transport.id), self.transport.name())
            .with([self.button()])
    }
}
