//! The one list of what needs the coordinator, apart from the incident in view.

use askama::Template;
use itertools::Itertools;

use super::unheard::Unheard;
use crate::{
    rules::facts::{Audience, DutyList, Incident, OpenRound, Posting, User},
    values::{Span, text},
    web::{
        pages::{notices, postings::PostingRow, surveys},
        paths,
        respond::PageError,
        view::{Countdown, LinkRow, Reach, ShortList, ToDo},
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

fn silent_feeds(v: &Visit) -> Option<LinkRow> {
    Some(LinkRow::new("silent-feeds", "An ambulance feed is silent", v.silent_feeds()?))
}

fn stale_neighbors(v: &Visit) -> Option<LinkRow> {
    let stale = v.facts().neighbors.values().filter(|said| said.is_stale);
    let names = text::list(stale.map(|said| &said.neighbor).unique(), "and");
    let row = LinkRow::new(
        "stale-neighbors",
        format!("No word from {names}"),
        "Crews are told to call those hospitals first.",
    );
    (!names.is_empty()).then_some(row)
}

fn overridden(v: &Visit, posting: &Posting) -> Option<LinkRow> {
    let place = v.facts().place_label(&posting.place());
    let title = format!("{place}: {} without its number", posting.label);
    Some(LinkRow::new(format!("override-{}", posting.id), title, posting.overridden.as_ref()?))
}

/// For a day, so that somebody can ask them before the next poll goes unheard.
fn stopped_texts(v: &Visit, users: &[User]) -> Option<LinkRow> {
    let names = users.iter().take(3).map(|user| user.display_name().to_owned());
    let others = (users.len() > 3).then(|| text::plural(users.len() - 3, "other"));
    let title = format!("{} stopped texts", text::list(names.chain(others), "and"));
    let row =
        LinkRow::new("stopped-texts", title, "No poll is texted to them until they reply START.");
    (!users.is_empty()).then(|| row.leading_to(v.url(paths::REACH)))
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
        let (mut just_closed, unreachable, surveys, stopped) = v
            .read(move |db| {
                let open = db.open_surveys()?;
                let surveys = db.survey_results(open, &Audience::Region)?;
                Ok((
                    db.incidents_closed_since(since)?,
                    db.all()?,
                    surveys,
                    db.users_who_stopped_since(since)?,
                ))
            })
            .await?;
        let surveys = surveys.iter().filter_map(|results| surveys::chase_row(v, results));
        let [unreachable, unheard] = Unheard::both(v, reach, &unreachable);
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
        let overdue = facts
            .postings
            .iter()
            .filter(|each| each.overdue && facts.concerns_the_region(each.hospital.as_ref()));
        let all_duties = duties.all().map(|url| (url, duties.total));
        let list = ShortList::new(
            "needs-you-rows",
            if in_view.is_some() { 3 } else { 8 },
            "Nothing is waiting.",
        )
        .with(notices::unread_rows(v).await?)
        .with(notices::unacknowledged_rows(v))
        .with(unreachable)
        .with(unheard)
        .with(overdue.map(|posting| PostingRow::with_place(v, posting)))
        .with(rounds)
        .with(surveys)
        .with(silent_feeds(v))
        .with(stale_neighbors(v))
        .with(stopped_texts(v, &stopped))
        .with(duties.cards)
        .with(facts.postings.iter().filter_map(|posting| overridden(v, posting)));
        Ok(Self { list, all_duties, just_closed })
    }
}
