//! What the invented coordinator and hospitals say to each other.

use super::cast::{VISITORS_HOSPITAL, as_nurse, as_role, id};
use crate::{
    actions::{
        ActionResult, App, duty_log,
        notices::{self, NewNotice, NewReply},
        shifts::{self, NewShift},
        surveys::{self, NewAnswer, NewSurvey},
    },
    rules::{
        access::Actor,
        facts::{Presence, QuestionKind, Route, Sound, SurveyQuestion, SurveyValue, User},
    },
    values::{FieldId, HospitalId, IncidentId, PresenceId, Role, Span},
};

/// The region's own, but for the one that the visitor plays.
fn played_hospitals(app: &App) -> ActionResult<Vec<HospitalId>> {
    let (_, facts) = app.facts()?;
    let own = facts.own_hospitals().map(|hospital| hospital.id.clone());
    Ok(own.filter(|id| id.as_str() != VISITORS_HOSPITAL).collect())
}

/// All but one in six, so that there is somebody to chase.
fn most_hospitals(app: &App) -> ActionResult<Vec<HospitalId>> {
    let others = played_hospitals(app)?.into_iter().enumerate();
    Ok(others.filter(|(n, _)| n % 6 != 5).map(|(_, id)| id).collect())
}

/// Most of the invented EDs have a screen with its sound on.
pub fn keep_screens_live(app: &App) -> ActionResult<()> {
    const INSTANCE: &str = "demo";
    let heard_at = app.clock.now();
    let others = played_hospitals(app)?.into_iter().enumerate();
    let screens = others.filter(|(n, _)| n % 18 != 5).map(|(n, hospital)| Presence {
        id: PresenceId::new(INSTANCE, &hospital),
        instance: INSTANCE.to_owned(),
        hospital,
        sound: if n % 9 == 4 { Sound::Off } else { Sound::On },
        heard_at,
        expires_at: heard_at + Presence::REMEMBERED,
    });
    let screens: Vec<_> = screens.collect();
    Ok(app.store.write(|db| db.replace_presence(INSTANCE, &screens))?)
}

/// It takes a few minutes of the clock.
pub fn check(app: &App) -> ActionResult<()> {
    let check = as_role(app, Role::Coordinator, |tx| notices::run_check(tx, None))?;
    for hospital in most_hospitals(app)? {
        app.clock.advance(Span::seconds(7));
        as_nurse(app, &hospital, |tx| notices::mark_seen(tx, check.id, &hospital, None))?;
    }
    Ok(())
}

pub fn this_morning(app: &App) -> ActionResult<()> {
    let question = |id, label: &str, kind| SurveyQuestion {
        id: FieldId::built_in(id),
        label: label.to_owned(),
        kind,
        choices: None,
    };
    let survey = as_role(app, Role::Coordinator, |tx| {
        duty_log::add(
            tx,
            "Eastgate water main: the utility is on site. Call them again in two hours.",
        )?;
        let questions = vec![
            question("flu", "Flu patients in the ED now", QuestionKind::Count),
            question("masks", "Short of N95 masks?", QuestionKind::YesNo),
        ];
        let due_at = tx.now() + Span::hours(4);
        surveys::start(
            tx,
            NewSurvey { title: "Flu survey".to_owned(), due_at, hospitals: None, questions },
        )
    })?;
    let hospitals = most_hospitals(app)?;
    for (n, hospital) in hospitals.iter().enumerate() {
        let values = [SurveyValue::Count(n as i64 * 5 % 9), SurveyValue::YesNo(n % 4 == 1)];
        let answers = survey.questions.iter().map(|each| each.id.clone()).zip(values.map(Some));
        let new =
            NewAnswer { hospital: hospital.clone(), answers: answers.collect(), reported_by: None };
        as_nurse(app, hospital, |tx| surveys::answer(tx, survey.id, new))?;
    }
    let users: Vec<User> = app.store.read(|db| db.all())?;
    for hospital in hospitals {
        if let Some(nurse) =
            users.iter().find(|user| user.works_at(&hospital, &[Role::ChargeNurse]))
        {
            let new = NewShift { hospital, until: app.clock.now() + Span::hours(9) };
            app.write(&Actor::user(nurse, Route::Page), |tx| shifts::start_own(tx, new))?;
        }
    }
    Ok(())
}

pub fn during(app: &App, incident: IncidentId) -> ActionResult<()> {
    let text = "Who can take a pediatric Immediate?".to_owned();
    let new = NewNotice { text, incident: Some(incident), ..NewNotice::default() };
    let notice = as_role(app, Role::Coordinator, |tx| notices::send(tx, new))?.id;
    for hospital in ["bayview", "westlake", "cedar-hill"].map(id) {
        as_nurse(app, &hospital, |tx| notices::mark_seen(tx, notice, &hospital, None))?;
    }
    let (hospital, text) =
        (id("harbor-childrens"), "Two now, and a third in 20 minutes.".to_owned());
    as_nurse(app, &hospital.clone(), |tx| notices::reply(tx, notice, NewReply { text, hospital }))
        .map(drop)
}
