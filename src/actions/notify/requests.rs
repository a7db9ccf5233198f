//! The content of messages that ask something of a hospital, and of those that say who stayed silent.

use super::content::{Content, IfTrue, Link, MY_HOSPITAL, OVERVIEW, Unsendable, get, require};
use crate::{
    rules::{
        facts::{Ask, Audience, Message, Notice, Round, Situation, Survey, SurveyResults},
        message_wording as words,
    },
    store::Db,
    values::{AskId, NoticeId, RoundId, SurveyId, Timestamp},
};

const NOT_OWED: &str = "No answer is owed";

pub(super) fn poll(
    db: &mut Db,
    situation: &Situation,
    id: AskId,
    now: Timestamp,
) -> IfTrue<Content> {
    let (round, ask) = unanswered(db, id)?;
    let content = Content::new("poll.started", words::poll_started(situation, &round, &ask, now));
    Ok(Content {
        brief: Some(words::poll_in_brief(situation, &round, &ask, now)),
        takes_numbers: round.poll.is_mci(),
        ..content.linking(Link::Act("Answer"))
    })
}

pub(super) fn poll_unanswered(
    db: &mut Db,
    situation: &Situation,
    id: AskId,
    now: Timestamp,
) -> IfTrue<Content> {
    let (round, ask) = unanswered(db, id)?;
    let wording = words::poll_unanswered(situation, &round, &ask, now);
    Ok(cut_to_fit(Content::new("poll.unanswered", wording).linking(MY_HOSPITAL)))
}

pub(super) fn poll_missing(
    db: &mut Db,
    situation: &Situation,
    id: RoundId,
    message: &Message,
) -> IfTrue<Content> {
    let (round, mut missing) = (open_round(db, id)?, db.asks_of(id)?);
    missing.retain(|ask| {
        let in_service = situation.hospital(&ask.hospital).is_some();
        in_service && ask.is_silent() && ask.overdue_at() <= message.created_at
    });
    require(!missing.is_empty(), NOT_OWED)?;
    Ok(Content::new("poll.missing", words::poll_missing(situation, &round, &missing))
        .linking(OVERVIEW))
}

pub(super) fn notice(
    db: &mut Db,
    situation: &Situation,
    id: NoticeId,
    message: &Message,
) -> IfTrue<Content> {
    let notice: Notice = get(db, id)?;
    let content = cut_to_fit(Content::new("notice.sent", words::notice(situation, &notice)));
    let Some(hospital) = &message.hospital else {
        let is_unread = db.threads_of(id)?.iter().any(|thread| thread.awaits_region);
        return require(is_unread, "It has been read")
            .map(|()| content.linking(page_of_notice(id)));
    };
    require(notice.chase_at.is_some(), "It no longer sounds")?;
    let is_unseen = db.thread(id, hospital)?.is_some_and(|thread| thread.seen_at.is_none());
    require(is_unseen, "It has been acknowledged")?;
    Ok(content.linking(Link::Act("Acknowledge")))
}

pub(super) fn notice_missing(db: &mut Db, situation: &Situation, id: NoticeId) -> IfTrue<Content> {
    let (notice, mut threads): (Notice, _) = (get(db, id)?, db.threads_of(id)?);
    threads.retain(|each| each.seen_at.is_none() && situation.hospital(&each.hospital).is_some());
    require(!threads.is_empty(), "It has been acknowledged")?;
    let wording =
        words::notice_missing(situation, &notice, threads.iter().map(|each| &each.hospital));
    Ok(Content::new("notice.missing", wording).linking(page_of_notice(id)))
}

pub(super) fn survey(
    db: &mut Db,
    situation: &Situation,
    id: SurveyId,
    message: &Message,
    now: Timestamp,
) -> IfTrue<Content> {
    let results =
        open_survey(db, id, &Audience::Staff(message.hospital.iter().cloned().collect()))?;
    let hospital = results.silent().next().ok_or(Unsendable::Untrue(NOT_OWED))?;
    let wording = words::survey(situation, &results.survey, hospital, now);
    Ok(cut_to_fit(Content::new("survey.started", wording).linking(Link::Act("Answer"))))
}

pub(super) fn survey_missing(db: &mut Db, situation: &Situation, id: SurveyId) -> IfTrue<Content> {
    let results = open_survey(db, id, &Audience::Region)?;
    let mut missing = results.silent().filter(|id| situation.hospital(id).is_some()).peekable();
    require(missing.peek().is_some(), NOT_OWED)?;
    let wording = words::no_answer(situation, &results.survey.title, missing);
    Ok(Content::new("survey.missing", wording).linking(Link::Page(format!("/surveys/{id}").into())))
}

fn cut_to_fit(content: Content) -> Content {
    Content { brief: Some(content.wording.clone()), ..content }
}

fn page_of_notice(id: NoticeId) -> Link {
    Link::Page(format!("/notices/{id}").into())
}

fn open_round(db: &mut Db, id: RoundId) -> IfTrue<Round> {
    let round: Round = get(db, id)?;
    require(round.closed_at.is_none(), "The poll has closed").map(|()| round)
}

fn unanswered(db: &mut Db, id: AskId) -> IfTrue<(Round, Ask)> {
    let ask: Ask = get(db, id)?;
    let round = open_round(db, ask.round)?;
    require(ask.is_silent(), NOT_OWED).map(|()| (round, ask))
}

fn open_survey(db: &mut Db, id: SurveyId, audience: &Audience) -> IfTrue<SurveyResults> {
    let survey: Survey = get(db, id)?;
    require(survey.closed_at.is_none(), "The survey has closed")?;
    db.survey_results(vec![survey], audience)?.pop().ok_or(Unsendable::Untrue(NOT_OWED))
}
