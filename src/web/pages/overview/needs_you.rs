//! The one list of what needs the coordinator, apart from the incident in view.

use askama::Template;

use super::{reach::Reach, unheard::Unheard};
use crate::{
    rules::facts::{DutyList, Incident, OpenRound, Posting},
    values::{Span, text},
    web::{
        pages::postings::PostingRow,
        paths,
        respond::PageError,
        view::{Countdown, ShortList, ToDo},
        visit::Visit,
    },
};

/// How long a closed incident's report stays one tap away, and for how many incidents.
const JUST_CLOSED: (Span, usize) = (Span::days(1), 3);

pub struct NeedsYou {
    pub list: ShortList,
    /// The address of every duty, if the list has only the newest.
    pub all_duties: Option<(String, usize)>,
    pub just_closed: Vec<Incident>,
}

#[derive(Template)]
#[template(path = "overview/round_row.html")]
struct RoundRow<'a> {
    v: &'a Visit,
    open: &'a OpenRound,
    countdown: Option<Countdown>,
}

impl askama::filters::HtmlSafe for RoundRow<'_> {}

/// Something to know, with nothing to press.
#[derive(Template)]
#[template(
    source = r#"<li id="{{ id }}"><div><b>{{ title }}</b><small>{{ details }}</small></div></li>"#,
    ext = "html"
)]
struct Notice {
    id: String,
    title: String,
    details: String,
}

impl askama::filters::HtmlSafe for Notice {}

impl Notice {
    fn of_silent_feeds(v: &Visit) -> Option<Self> {
        let details = v.silent_feeds()?;
        Some(Self {
            id: "silent-feeds".to_owned(),
            title: "An ambulance feed is silent".to_owned(),
            details,
        })
    }

    fn of_override(v: &Visit, posting: &Posting) -> Option<Self> {
        let details = posting.overridden.clone()?;
        let place = v.facts().place_label(&posting.place());
        let title = format!("{place}: {} without its number", posting.label);
        Some(Self { id: format!("override-{}", posting.id), title, details })
    }
}

/// "ED bed poll: 8 of 10 answered".
pub fn progress(label: &str, drill: bool, answered: usize, expected: usize) -> String {
    text::marked(drill, format!("{label}: {answered} of {expected} answered"))
}

impl NeedsYou {
    pub async fn read(
        v: &Visit,
        in_view: Option<&Incident>,
        reach: &Reach,
    ) -> Result<Self, PageError> {
        let (facts, since) = (v.facts(), v.now - JUST_CLOSED.0);
        let duties = ToDo::at_a_glance(v, DutyList::Coordinators).await?;
        let mut just_closed = v.read(move |db| Ok(db.incidents_closed_since(since)?)).await?;
        just_closed.truncate(JUST_CLOSED.1);
        // An incident's poll for ED beds is its table, and its banner leads there.
        let rounds = facts
            .rounds_to_watch()
            .filter(|open| !open.round.poll.is_mci() || open.round.incident.is_none());
        let rounds = rounds.map(|open| RoundRow {
            v,
            open,
            countdown: (open.silent() > 0).then(|| v.countdown(open.round.due_at)),
        });
        let overdue = facts.postings.iter().filter(|posting| posting.overdue);
        let all_duties = duties.all().map(|url| (url, duties.total));
        let list = ShortList::new(
            "needs-you-rows",
            if in_view.is_some() { 3 } else { 8 },
            "Nothing is waiting.",
        )
        .with(Unheard::of(v, reach))
        .with(overdue.map(|posting| PostingRow::with_place(v, posting)))
        .with(rounds)
        .with(Notice::of_silent_feeds(v))
        .with(duties.cards)
        .with(facts.postings.iter().filter_map(|posting| Notice::of_override(v, posting)));
        Ok(Self { list, all_duties, just_closed })
    }
}
