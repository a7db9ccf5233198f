//! A text that somebody sends back. Texts have no threads, so it is stored only if it can mean one thing.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{
    ActionError, ActionResult, Tx,
    reports::{self, NewReport},
    text_numbers,
};
use crate::{
    rules::{
        access::Actor,
        delivery,
        facts::{
            AnswerState, Ask, Channel, Contact, Incident, Message, Round, Route, Survey, Topic,
            User,
        },
        text_replies::{Said, read},
    },
    values::{Category, FieldId, HospitalId, MessageId, Phone, Span, Triage, Word, text},
};

/// Longer than the link in any poll's text works.
const LOOKED_BACK: Span = Span::days(3);
const MOST_LINKS: usize = 3;

/// What to text back.
#[derive(Serialize, Deserialize)]
pub struct Response {
    pub words: String,
    pub drill: bool,
    /// What each earlier text was about. The links are made afterwards, so that none is stored.
    pub links: Vec<(String, MessageId)>,
    pub was_saved: bool,
}

/// Something that the number was lately asked, and that its link can still answer.
struct Asked {
    text: Message,
    hospital: HospitalId,
    label: String,
    /// `None` for a survey.
    poll: Option<(Round, Ask)>,
    /// Whether three numbers could be meant for it.
    takes_three: bool,
}

/// `None` if nothing is to be texted back, as for a number that is nobody's.
pub fn receive(tx: &mut Tx, from: &Phone, body: &str) -> ActionResult<Option<Response>> {
    let is_theirs = |phone: &Option<Phone>| phone.as_ref().is_some_and(|own| own.is_same_as(from));
    let (mut users, mut contacts): (Vec<User>, Vec<Contact>) = (tx.db.all()?, tx.db.all()?);
    users.retain(|user| is_theirs(&user.phone));
    contacts.retain(|contact| is_theirs(&contact.phone));
    let Some(number) = from.for_texts().ok().filter(|_| users.len() + contacts.len() > 0) else {
        return Ok(None);
    };
    users.retain(User::is_active);
    let name = match &users[..] {
        [only] => only.display_name().to_owned(),
        _ => format!("Phone {from}"),
    };
    tx.actor = Actor::nameless(&name, Route::Text, []);
    let counts = match read(body) {
        said @ (Said::Stop | Said::Start) => {
            return text_numbers::set_stopped(tx, number, said == Said::Stop).map(|()| None);
        }
        Said::Help => return Ok(None),
        _ if users.is_empty() => return Ok(None),
        Said::Counts(counts) => Some(counts),
        Said::Unclear => None,
    };
    let asked = lately_asked(tx, &users, &number)?;
    let why = match (the_one_meant(tx, &asked)?, counts) {
        (Ok(meant), Some(counts)) => match store(tx, meant, &users, counts) {
            Err(ActionError::Forbidden(_)) => "you may no longer answer this poll",
            stored => return stored.map(Some),
        },
        (Ok(_), None) => "send only 3 numbers, for Immediate Delayed Minor",
        (Err(why), _) => why,
    };
    tx.audit_only(tx.entry(Topic::Poll, format!("A text from {name} was not saved: {why}")))?;
    let links = asked.iter().take(MOST_LINKS).map(|each| {
        let hospital = tx.situation.hospital_label(&each.hospital);
        (text::marked(each.text.drill, format!("{}, {hospital}", each.label)), each.text.id)
    });
    Ok(Some(Response {
        words: format!("NOT saved: {why}."),
        drill: !asked.is_empty() && asked.iter().all(|each| each.text.drill),
        links: links.collect(),
        was_saved: false,
    }))
}

/// One for each poll or survey at each hospital: real ED beds first, and otherwise the newest.
fn lately_asked(tx: &mut Tx, users: &[User], number: &str) -> ActionResult<Vec<Asked>> {
    let accounts: Vec<_> = users.iter().map(|user| user.id).collect();
    let mut texts = tx.db.messages_to(&accounts, tx.now - LOOKED_BACK)?;
    // One whose request failed may have arrived all the same.
    texts.retain(|each| {
        each.channel == Channel::Text
            && each.attempts > 0
            && each.text_number().as_deref() == Some(number)
    });
    let mut asked = Vec::new();
    for text in texts {
        asked.extend(match (text.subject.ask(), text.subject.survey()) {
            (Some(id), _) => {
                let ask = tx.get("request", &id)?;
                by_poll(tx, text, ask)?
            }
            (_, Some(id)) => {
                let survey = tx.get("survey", &id)?;
                by_survey(tx, text, survey)
            }
            _ => None,
        });
    }
    asked.retain(|each| tx.situation.hospital(&each.hospital).is_some());
    let distinct = asked
        .into_iter()
        .unique_by(|each| (each.hospital.clone(), each.label.clone(), each.text.drill));
    Ok(distinct.sorted_by_key(|each| (!each.is_for_ed_beds(), each.text.drill)).collect())
}

fn by_poll(tx: &mut Tx, text: Message, ask: Ask) -> ActionResult<Option<Asked>> {
    let round: Round = tx.get("round", &ask.round)?;
    let takes_three =
        tx.situation.policy.poll(&round.poll).is_some_and(|poll| poll.fields.len() == 3);
    let is_live = tx.now < delivery::link_dies_at(ask.due_at, round.closed_at);
    Ok((is_live && (takes_three || ask.is_silent())).then(|| Asked {
        text,
        hospital: ask.hospital.clone(),
        label: round.label.clone(),
        poll: Some((round, ask)),
        takes_three,
    }))
}

fn by_survey(tx: &Tx, text: Message, survey: Survey) -> Option<Asked> {
    let is_live = tx.now < delivery::link_dies_at(survey.due_at, survey.closed_at);
    let hospital = text.hospital.clone().filter(|_| is_live)?;
    let takes_three = survey.questions.len() == 3;
    Some(Asked { text, hospital, label: text::excerpt(&survey.title), poll: None, takes_three })
}

impl Asked {
    fn is_for_ed_beds(&self) -> bool {
        self.poll.as_ref().is_some_and(|(round, _)| round.poll.is_mci())
    }
}

/// The one poll for ED beds that three numbers could be for, or why there is none.
fn the_one_meant<'a>(
    tx: &mut Tx,
    asked: &'a [Asked],
) -> ActionResult<Result<(&'a Message, &'a Round, &'a Ask), &'static str>> {
    let Some((first, others)) = asked.split_first() else {
        return Ok(Err("no poll is waiting, and nobody reads these texts"));
    };
    let Some((round, ask)) = first.poll.as_ref().filter(|_| first.is_for_ed_beds()) else {
        return Ok(Err("this cannot be answered by text"));
    };
    let polls = || others.iter().filter(|other| other.poll.is_some());
    // A real alarm may have been seen on a screen, before its text came.
    let is_real_too = round.drill && tx.situation.episode(false).is_some();
    let episode = round.incident.map(|id| tx.get::<Incident>("incident", &id));
    let episode = episode.transpose()?.map(|incident| incident.episode);
    Ok(if polls().any(|other| other.hospital != first.hospital) {
        Err("this number was asked for two hospitals")
    } else if is_real_too || polls().any(|other| other.text.drill != round.drill) {
        Err("a drill and a real poll have both asked")
    } else if others.iter().any(|other| other.takes_three) {
        Err("this number was asked two things")
    } else if tx.situation.episode(round.drill).is_some_and(|open| Some(open) != episode) {
        Err("another incident has begun since")
    } else {
        Ok((&first.text, round, ask))
    })
}

fn store(
    tx: &mut Tx,
    (text, round, ask): (&Message, &Round, &Ask),
    users: &[User],
    counts: Triage,
) -> ActionResult<Response> {
    if let Some(user) = users.iter().find(|user| Some(user.id) == text.account) {
        let holder = Actor::user(user, Route::Text).only_at(&ask.hospital);
        // Nothing tells which of those who share a phone has it in hand.
        let account = holder.account.filter(|_| users.len() == 1);
        tx.actor = Actor { name: tx.actor.name.clone(), account, ..holder };
    }
    let fields =
        Category::ALL.iter().map(|&each| (FieldId::built_in(each.as_str()), Some(counts[each])));
    let new = NewReport { round: Some(round.id), ..NewReport::of(round.poll.clone(), fields) };
    let report = reports::report(tx, &ask.hospital, new)?;
    let numbers = Category::ALL.iter().map(|&each| format!("{} {}", each.word(), counts[each]));
    let late = if report.timeliness == Some(AnswerState::Late) { ", late" } else { "" };
    let words = format!(
        "Saved {}{late} for {}: {}. Reply again to change them.",
        tx.clock(report.submitted_at),
        tx.situation.hospital_label(&ask.hospital),
        numbers.format(", "),
    );
    Ok(Response { words, drill: report.drill, links: Vec::new(), was_saved: true })
}
