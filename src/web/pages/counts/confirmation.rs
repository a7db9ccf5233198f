//! What a person is told once their counts are saved.

use itertools::Itertools;

use crate::{
    actions::{ActionResult, Tx, reports},
    policy::{Field, Poll},
    rules::facts::{AnswerState, Hospital, Numbers, Report},
    values::text,
    web::forms::Done,
};

pub(super) fn confirmation(tx: &mut Tx, report: &Report) -> ActionResult<Done> {
    let timeliness = match report.timeliness {
        Some(AnswerState::Late) => ", and marked late",
        Some(_) => ", on time",
        None => "",
    };
    let (shown, on_the_board) =
        reports::shown(tx, &report.hospital, &report.poll, report.drill)?.unzip();
    let (situation, on_the_board) = (tx.situation(), on_the_board.unwrap_or_default());
    let hospital = situation.hospital(&report.hospital);
    let poll = situation.policy.poll(&report.poll);
    let numbers = poll.map(|poll| describe(report, poll, hospital, &on_the_board));
    let numbers = numbers.unwrap_or_default();
    let words = match shown.filter(|shown| shown.id != report.id) {
        Some(newer) => format!(
            "Kept in the history only{timeliness}: {numbers}. The board still shows the newer count of {}.",
            tx.clock(newer.received_at)
        ),
        None => format!("Saved at {}{timeliness}: {numbers}.", tx.clock(report.submitted_at)),
    };
    Ok(Done::saying(text::marked(report.drill, words)))
}

/// "Adult ICU 2. Not reported: Decon". A blank takes the last number off the board, so it must not pass unnoticed.
fn describe(
    report: &Report,
    poll: &Poll,
    hospital: Option<&Hospital>,
    on_the_board: &Numbers,
) -> String {
    let not_given = poll.fields.iter().filter(|field| {
        report.count(field.id.as_str()).is_none()
            && hospital.is_none_or(|at| !at.staffed.is_not_offered(poll, &field.id, None))
    });
    let is_fed =
        |field: &&Field| on_the_board.get(&field.id).is_some_and(|each| each.fed_by.is_some());
    let (fed, blanks): (Vec<_>, Vec<_>) = not_given.partition(is_fed);
    let list = |heading: &str, fields: Vec<&Field>| {
        let labels = fields.iter().map(|field| &field.label).join(", ");
        (!fields.is_empty()).then(|| format!("{heading}: {labels}"))
    };
    let given = Some(report.describe(poll)).filter(|given| !given.is_empty());
    [given, list("Left to the feed", fed), list("Not reported", blanks)]
        .into_iter()
        .flatten()
        .join(". ")
}
