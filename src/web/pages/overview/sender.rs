//! Choosing where an ambulance goes, and sending it.

use actix_web::web;
use askama::Template;

use super::{loads::outcome, suggestion::advice};
use crate::{
    actions::{
        ActionError, ActionResult, Tx,
        patients::{self, NewLoad},
        scene,
    },
    policy::{Answers, Patient, Policy, Question},
    rules::{
        beds::Basis,
        distribution::{self, Suggestion},
        facts::Incident,
        proposal::{Proposal, Share, Wanted, propose},
    },
    urls::with_query,
    values::{Category, Count, IncidentId, Triage, Word, text},
    web::{
        forms::{Choice, Direction, Field, Form, FormData, Look, Submission, form_fields},
        pages::triage_tags,
        paths,
        respond::{Page, see_other},
        view::number,
        visit::Visit,
    },
};

form_fields! {
    /// A name that starts with `_` stays out of the page's address. `seen` is how many that hospital had been sent.
    struct SendForm { incident, hospital, only, ticks, unit, eta, tags = "_tags", seen, back = "_back" }
}

const SUGGESTED: usize = 3;
const CHECKBOXES_IN_VIEW: usize = 2;

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::SEND_PATIENTS, web::post().to(send));
}

#[derive(Template)]
#[template(path = "overview/send.html")]
pub struct Sender<'a> {
    v: &'a Visit,
    incident: &'a Incident,
    /// What is in hand.
    query: FormData,
    pub form: Form,
    load: Triage,
    patient: Patient,
    /// Best first.
    pub suggestions: Vec<Suggestion<'a>>,
    /// With nobody in hand, the top of the proposal for the scene. There is none once everybody has been sent.
    proposal: Option<Proposal<'a>>,
}

impl askama::filters::HtmlSafe for Sender<'_> {}

impl<'a> Sender<'a> {
    pub fn of(v: &'a Visit, incident: &'a Incident) -> Self {
        let query = Some(v.query())
            .filter(|query| SendForm::of(query).incident.text() == incident.id.to_string())
            .unwrap_or_default();
        let load = query.triage().unwrap_or_default();
        let patient = answers(v.policy(), &query)
            .ok()
            .and_then(|answers| Patient::partly_described(v.policy(), answers).ok())
            .unwrap_or_default();
        let suggestions = match load.total() {
            0 => Vec::new(),
            _ => distribution::suggestions(v.facts(), incident, load, &patient),
        };
        let wanted = Wanted::of(v.facts(), incident)
            .filter(|left| left.counts.total() > 0 && load.total() == 0);
        Self {
            v,
            incident,
            proposal: wanted.map(|wanted| propose(v.facts(), incident, &wanted)),
            form: send_form(v, incident.id).prefilled(&query),
            query,
            load,
            patient,
            suggestions,
        }
    }

    /// "41 of 60 placed".
    fn placed(&self) -> String {
        let of = self.incident.victims.map(|victims| format!(" of {victims}")).unwrap_or_default();
        format!("{}{of} placed", distribution::placed(self.v.facts(), self.incident))
    }

    /// Whether this is the one patient in hand.
    fn is_only(&self, category: &Category) -> bool {
        self.load.total() == 1 && self.load[*category] > Count::ZERO
    }

    /// The hospitals offered beside the patients, so that nobody has to look for them in a long table.
    pub fn best(&self) -> Vec<&Suggestion<'a>> {
        let willing = self.suggestions.iter().filter(|each| !each.judgement.verdict.turns_away());
        willing.take(SUGGESTED).collect()
    }

    /// One patient for each of the proposal's first hospitals, the sickest that it is to get.
    fn next(&self) -> Vec<(&Share<'a>, Triage)> {
        let shares = self.proposal.iter().flat_map(|proposal| &proposal.shares);
        let next = shares
            .filter_map(|share| Some((share, Triage::one(share.counts.categories().next()?))));
        next.take(SUGGESTED).collect()
    }

    pub fn why(&self, suggestion: &Suggestion) -> String {
        let remaining = self.load.categories().map(|category| {
            format!("{} {}", number(suggestion.beds[category].remaining()), category.word())
        });
        let plan = if suggestion.beds.basis == Basis::Plan { " in the plan" } else { "" };
        let beds = format!("{} left{plan}", itertools::join(remaining, ", "));
        let proposed = suggestion.is_proposed.then(|| "In the proposal".to_owned());
        let far = suggestion.distance.map(|far| format!("{far} straight line"));
        itertools::join(
            proposed.into_iter().chain([beds]).chain(far).chain(advice(suggestion)),
            " · ",
        )
    }

    /// "1 Immediate · Critical trauma".
    pub fn in_hand(&self) -> String {
        itertools::join(
            [self.load.to_string()].into_iter().chain(self.patient.describe(self.v.policy())),
            " · ",
        )
    }

    /// The region's yes-or-no questions that are in view, and then those under "Mixed", each with whether it is checked.
    fn checkboxes(&self) -> [Vec<(&Question, bool)>; 2] {
        let is_on = |question: &Question| {
            SendForm::of(&self.query).ticks.all().any(|id| id == question.id.as_str())
        };
        let mut in_view: Vec<_> = own_questions(self.v)
            .filter(|each| each.choices.is_none())
            .map(|each| (each, is_on(each)))
            .collect();
        let rarer = in_view.split_off(in_view.len().min(CHECKBOXES_IN_VIEW));
        [in_view, rarer]
    }

    /// Those that go under "Mixed".
    fn rarer_fields(&self) -> Vec<&Field> {
        self.form
            .fields
            .iter()
            .filter(|field| ![SendForm::ticks, SendForm::unit].contains(&field.name()))
            .collect()
    }
}

fn own_questions(visit: &Visit) -> impl Iterator<Item = &Question> {
    visit.policy().questions.iter().filter(|question| !question.is_built_in())
}

fn answers(policy: &Policy, typed: &FormData) -> ActionResult<Answers> {
    let pairs =
        typed.under("patient.").chain(SendForm::of(typed).ticks.all().map(|id| (id, "true")));
    Ok(Patient::read_answers(policy, pairs)?)
}

fn send_form(visit: &Visit, id: IncidentId) -> Form {
    let questions = || own_questions(visit);
    let boxes: Vec<_> = questions()
        .filter(|q| q.choices.is_none())
        .map(|question| Choice::new(&question.id, &question.label))
        .collect();
    let choices = questions().filter_map(|question| {
        let choices = question.choices.as_ref()?.iter().map(|choice| Choice::new(choice, choice));
        Some(Field::select(format!("patient.{}", question.id), &question.label, choices).optional())
    });
    let form = visit
        .form(format!("send-{id}"), paths::send_patients(id), "Send")
        .titled("Send an ambulance");
    form.hide(SendForm::incident, id)
        .hide("_back", paths::overview_of(id))
        .fields(Category::ALL.iter().copied().map(Field::triage))
        .fields(
            (!boxes.is_empty())
                .then(|| Field::checkboxes(SendForm::ticks, "Patients", boxes).optional()),
        )
        .fields(choices)
        .fields([
            Field::text(SendForm::unit, "Unit").tucked(),
            Field::text(SendForm::eta, "Arrival time").hint("Like 14:50, or 10m.").tucked(),
            triage_tags::field(SendForm::tags).tucked(),
        ])
}

/// For the scene's page, whose buttons each give the hospital and the patients.
pub fn form_for_shares(visit: &Visit, id: IncidentId) -> Form {
    let fields = [
        Field::text(SendForm::unit, "Unit").optional(),
        triage_tags::field(SendForm::tags).hint("").optional(),
    ];
    visit
        .form("send-share", paths::send_patients(id), "Send")
        .look(Look::Row)
        .fields(fields)
        .sent_by_other_buttons()
}

/// One button can send only one value, so it is a query of the fields that it stands for.
pub fn share_value(share: &Share, patients: Triage) -> String {
    let fields = FormData::default()
        .with(SendForm::hospital, [&share.hospital.id])
        .with(SendForm::seen, [share.sent.total()]);
    with_query("", fields.with_triage(patients).under(""))
}

fn unpack_share(typed: &mut FormData) {
    if let Some(query) = SendForm::of(typed).hospital.text().strip_prefix('?') {
        let share = FormData::parse(query.as_bytes());
        typed.0.retain(|(name, _)| !name.starts_with("counts."));
        share.under("").for_each(|(name, value)| typed.set(name, [value]));
    }
}

/// Two people who work through one list must not both send its first line.
fn require_nobody_else_sent(tx: &mut Tx, id: IncidentId, typed: &FormData) -> ActionResult<()> {
    let sent = SendForm::of(typed);
    let Some(seen) = sent.seen.optional::<u32>()? else { return Ok(()) };
    let hospital = sent.hospital.chosen()?;
    let now = scene::sent_to(tx, id, &hospital)?.total();
    if now <= seen {
        return Ok(());
    }
    let (more, name) =
        (text::plural(now - seen, "patient"), tx.situation().hospital_name(&hospital));
    let why = format!(
        "Somebody has just sent {more} to {name}. Nothing was done yet: send only if yours are others."
    );
    Err(typed.clone().with(SendForm::seen, [now]).ask_again(&why, Vec::new()))
}

async fn send(mut submission: Submission, id: web::Path<IncidentId>) -> Page {
    let id = *id;
    unpack_share(&mut submission.typed);
    // Without the script, the form is sent with no hospital to get suggestions for what it holds.
    if SendForm::of(&submission.typed).hospital.given().is_none()
        && submission.visit.runs_the_region()
    {
        let mut typed = submission.typed.clone();
        // A shortcut changes only the numbers: the unit and the patients' needs stay.
        if let Some(category) = SendForm::of(&submission.typed).only.if_valid::<Category>() {
            typed.0.retain(|(name, _)| !name.starts_with("counts.") && name != SendForm::only);
            typed.set(&format!("counts.{category}"), [1]);
        }
        let fields = typed.under("").filter(|(name, _)| !name.starts_with('_'));
        return Ok(see_other(&submission.visit.url(with_query(paths::OVERVIEW, fields))));
    }
    let action = move |tx: &mut Tx, typed: &FormData| {
        let sent = SendForm::of(typed);
        let new = NewLoad {
            unit: sent.unit.given(),
            eta: sent.eta.time(Direction::Around(tx.now()), tx.policy().time_zone)?,
            patient: Some(answers(&tx.policy(), typed)?),
            acknowledge: Some(typed.is_acknowledged()),
            tags: Some(triage_tags::read(sent.tags)?),
            heeds_verdict: true,
            ..NewLoad::of(sent.hospital.chosen()?, typed.triage()?)
        };
        if new.counts.total() == 0 && tx.actor().runs_the_region() {
            return Err(ActionError::Refused("Say how many patients are going.".to_owned()));
        }
        require_nobody_else_sent(tx, id, typed)?;
        let load = patients::place(tx, id, new)?;
        Ok(outcome(tx, &load, "sent to").undone_by(paths::withdraw_patients(load.id)))
    };
    let form = |visit: &Visit, typed: &FormData| {
        let hospital =
            SendForm::of(typed).hospital.if_valid().map(|id| visit.facts().hospital_name(&id));
        let patients = typed.triage().ok().filter(|counts| counts.total() > 0);
        let unit =
            SendForm::of(typed).unit.given().map(|unit| format!(" ({unit})")).unwrap_or_default();
        let words = hospital.map(|hospital| match patients {
            Some(patients) => format!("{patients}{unit} to {hospital}."),
            None => format!("To {hospital}."),
        });
        let drill = visit.facts().incident(id).is_some_and(|incident| incident.drill);
        let form = send_form(visit, id).intro(words.map(|words| text::marked(drill, words)));
        let back = SendForm::of(typed)
            .back
            .local_path()
            .filter(|_| SendForm::of(typed).seen.given().is_some());
        let form = back.into_iter().fold(form, |form, back| form.leading_back_to(visit, back));
        form.confirming_briefly().offering_instead(redirect_link(visit, id, typed))
    };
    submission.act(form, action).await
}

/// Where to redirect the patients that the unit is already taking elsewhere.
fn redirect_link(visit: &Visit, id: IncidentId, typed: &FormData) -> Option<(String, String)> {
    let sent = SendForm::of(typed);
    let (facts, unit, to) = (visit.facts(), sent.unit.text().to_lowercase(), sent.hospital.text());
    let drill = facts.incident(id)?.drill;
    let load = facts.loads.iter().rfind(|load| {
        let is_in_it =
            !load.left_behind && load.unit.as_ref().is_some_and(|name| name.to_lowercase() == unit);
        is_in_it && load.drill == drill && load.is_on_the_way() && load.hospital.as_str() != to
    })?;
    let path = with_query(&paths::redirect(load.id), [(SendForm::hospital, to)]);
    Some((format!("Redirect {} instead", load.describe()), visit.url(path)))
}
