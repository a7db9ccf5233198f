//! What the invented hospitals go on doing while somebody watches.

use std::time::Duration;

use super::{
    ambulances,
    cast::{VISITORS_HOSPITAL, as_nurse, clear, post, report, send},
    messages, neighbors,
};
use crate::{
    actions::{ActionResult, App, patients},
    values::PollId,
};

pub const TURN: Duration = Duration::from_secs(8);

pub fn take_turn(app: &App, turn: usize) {
    // A visitor can change anything, so a turn that no longer makes sense is simply skipped.
    let outcomes = [
        messages::keep_screens_live(app),
        neighbors::publish(app),
        neighbors::answer_the_call(app),
        ambulances::call(app),
        play(app, turn),
    ];
    for error in outcomes.into_iter().filter_map(Result::err) {
        tracing::debug!(%error, "a turn of the demo was skipped");
    }
}

fn play(app: &App, turn: usize) -> ActionResult<()> {
    let (_, facts) = app.facts()?;
    // Veterans stays silent, so that there is somebody to chase.
    let owes = |hospital: &&str| {
        facts.rounds.iter().any(|open| {
            open.round.poll.is_mci() && open.asks.get(*hospital).is_some_and(|ask| ask.is_silent())
        })
    };
    let answerer =
        ["harbor-childrens", "st-anne", "bayview", "westlake", "cedar-hill"].into_iter().find(owes);
    let coming = facts
        .loads
        .iter()
        .find(|load| load.is_on_the_way() && load.hospital.as_str() != VISITORS_HOSPITAL);
    // An arrival changes no number on the board, so it shares its turn.
    if let Some(load) = coming.filter(|_| turn % 4 == 2) {
        as_nurse(app, &load.hospital, |tx| patients::arrive(tx, load.id))?;
    }
    let incident = facts.incidents.first().filter(|_| facts.loads.len() < 6);
    match (turn % 4, answerer, incident) {
        (0 | 2, Some(hospital), _) => report(app, hospital, PollId::mci(), &[2, 4, 8]),
        (1, _, Some(incident)) => {
            send(app, incident.id, "westlake", &format!("Medic {}", 10 + turn), [0, 1, 2]).map(drop)
        }
        (3, ..) if !clear(app, "veterans", "ed-diversion")? => {
            post(app, "veterans", "ed-diversion", None, None)
        }
        (3, ..) => Ok(()),
        _ => report(
            app,
            "bayview",
            PollId::havbed(),
            &[14 + (turn % 5) as i64, 2 + (turn % 3) as i64, 6, 2, 3, 2, 4, 11],
        ),
    }
}
