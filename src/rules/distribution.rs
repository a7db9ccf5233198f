//! Where patients should go: the hospitals in order, for one patient or for an ambulance load.

use std::cmp::Reverse;

use super::{
    beds::{Basis, Beds, beds, beds_if_sent},
    facts::{Facts, Hospital, Incident},
    placing::{Candidate, distance, kept_near},
    proposal::{Wanted, propose, sent_by_hospital},
    verdict::{Judgement, judge, starting_soon},
    warning::Warning,
};
use crate::{
    policy::{Allocation, Patient},
    values::{Category, Distance, Triage},
};

pub struct Suggestion<'a> {
    pub hospital: &'a Hospital,
    pub judgement: Judgement,
    pub beds: Beds<'a>,
    /// The plan wants the incident's first such patients here.
    pub first: Option<&'a Allocation>,
    pub warning: Option<Warning>,
    /// Planned statuses that could begin on the way. They are among the reasons too.
    pub starting_soon: Vec<String>,
    pub distance: Option<Distance>,
    /// The proposal for the scene has room for these patients here.
    pub is_proposed: bool,
}

pub struct Destination<'a> {
    pub hospital: &'a Hospital,
    pub judgement: Judgement,
    pub beds: Option<Beds<'a>>,
}

/// The one order of the destination check and the suggestions. The least is the best.
fn order(judgement: &Judgement, is_first: bool, has_answered: bool) -> impl Ord + use<> {
    (judgement.tier(), judgement.verdict, !is_first, !has_answered)
}

/// Whether the numbers for these categories are the hospital's own, and recent.
pub(super) fn has_answered(
    facts: &Facts,
    beds: &Beds,
    mut wanted: impl Iterator<Item = Category>,
) -> bool {
    beds.basis == Basis::Reported
        && !beds.is_stale(facts.settled_at)
        && wanted.all(|category| beds[category].offered.is_some())
}

/// Every listed hospital, best first, and by name among equals. `first` is from [`wanted_first`].
pub fn destinations<'a>(
    facts: &'a Facts,
    patient: &Patient,
    first: &[&Allocation],
) -> Vec<Destination<'a>> {
    let judged = facts.listed().into_iter().map(|hospital| {
        let is_across_the_line = !facts.is_on_the_board(hospital);
        let beds = beds(facts, hospital, false).filter(|_| !is_across_the_line);
        let mut judgement = judge(facts, hospital, patient, beds.as_ref());
        let plan = facts.policy.allocation(&hospital.tags);
        let plan = plan.filter(|plan| {
            first.contains(plan)
                && judgement.can_take_patient()
                && facts.is_alerted(hospital, false)
        });
        judgement.reasons.extend(starting_soon(facts, hospital));
        judgement.reasons.extend(plan.map(Allocation::first_note));
        let answered = |beds| has_answered(facts, beds, patient.category().into_iter());
        let place = order(&judgement, plan.is_some(), beds.as_ref().is_some_and(answered));
        ((judgement.tier(), is_across_the_line, place), Destination { hospital, judgement, beds })
    });
    let mut judged: Vec<_> = judged.collect();
    judged.sort_by(|(a, _), (b, _)| a.cmp(b));
    judged.into_iter().map(|(_, destination)| destination).collect()
}

/// The allocations that are still owed a patient like this one among some real incident's first.
///
/// It needs all the facts, because the public ones do not say what kind of patient has been sent.
pub fn wanted_first<'a>(all: &'a Facts, patient: &Patient) -> Vec<&'a Allocation> {
    let is_wanted = |plan: &&Allocation| {
        let could_be = |&category: &Category| match patient.category() {
            Some(own) => own == category,
            // With no category given, only the kind of patient can say that the plan means this one.
            None => patient.is_mci() && !plan.patient.is_empty(),
        };
        let mut real = all.incidents.iter().filter(|incident| !incident.drill);
        real.any(|incident| {
            let mut categories = plan.first.categories().filter(could_be);
            categories.any(|category| is_among_first(all, incident, plan, patient, category))
        })
    };
    all.policy.allocations.iter().filter(is_wanted).collect()
}

fn is_among_first(
    facts: &Facts,
    incident: &Incident,
    plan: &Allocation,
    patient: &Patient,
    category: Category,
) -> bool {
    let such = |patient: &Patient| patient.in_category(category).fits(&plan.patient);
    let earlier = facts
        .loads
        .iter()
        .filter(|sent| sent.incident == incident.id && !sent.walk_in && such(&sent.patient));
    such(patient)
        && earlier.map(|sent| sent.counts[category].get()).sum::<u32>() < plan.first[category].get()
}

/// In the destination check's order, and then by most beds remaining. Among those that can take the patients, a
/// proposal for the scene decides first. Failing that, the scene's position does, by the proposal's own rule.
pub fn suggestions<'a>(
    facts: &'a Facts,
    incident: &Incident,
    load: Triage,
    patient: &Patient,
) -> Vec<Suggestion<'a>> {
    let proposal = Wanted::of(facts, incident).map(|wanted| propose(facts, incident, &wanted));
    let shares = proposal.iter().flat_map(|proposal| &proposal.shares);
    let proposed = shares.filter(|share| load.less(share.counts).total() == 0);
    let proposed: Vec<_> = proposed.map(|share| &share.hospital.id).collect();
    let suggest = |hospital: &'a Hospital| {
        let beds = beds(facts, hospital, incident.drill)?;
        let each = |category| judge(facts, hospital, &patient.in_category(category), Some(&beds));
        let mut judgement = load.categories().map(each).fold(Judgement::default(), Judgement::and);
        let warning = warning(facts, hospital, incident.drill, load);
        judgement.lacks_beds |= warning.is_some();
        let starting_soon = starting_soon(facts, hospital);
        judgement.reasons.extend(starting_soon.iter().cloned());
        let first = facts.policy.allocation(&hospital.tags).filter(|plan| {
            let is_first = |category| is_among_first(facts, incident, plan, patient, category);
            judgement.can_take_patient() && load.categories().any(is_first)
        });
        let (distance, is_proposed) =
            (distance(incident, hospital), proposed.contains(&&hospital.id));
        Some(Suggestion {
            hospital,
            judgement,
            beds,
            first,
            warning,
            starting_soon,
            distance,
            is_proposed,
        })
    };
    let mut all: Vec<_> = facts.hospitals_for(incident).into_iter().filter_map(suggest).collect();
    let sent = sent_by_hospital(facts, incident);
    let sent_to = |hospital: &Hospital| sent.get(&hospital.id).copied().unwrap_or_default();
    let near =
        kept_near(all.iter().filter(|each| each.beds.basis != Basis::Closed).filter_map(|each| {
            let sent = sent_to(each.hospital);
            Some((each.distance?, sent.total() - sent.minor.get()))
        }));
    all.sort_by_cached_key(
        |Suggestion { hospital, judgement, beds, first, is_proposed, .. }| {
            // In category order, so that beds for the sickest decide.
            let remaining: Vec<_> =
                load.categories().map(|category| beds[category].remaining()).collect();
            let answered = has_answered(facts, beds, load.categories());
            let by_position = incident.position.and(load.categories().next()).map(|sickest| {
                let candidate = Candidate::of(facts, incident, hospital, beds, sickest);
                (first.is_none(), candidate.rank(sent_to(hospital)[sickest].get(), near))
            });
            let place = order(judgement, first.is_some(), answered);
            (judgement.tier(), !is_proposed, by_position, place, Reverse(remaining))
        },
    );
    all
}

/// Why sending this load needs an acknowledgement, if it does.
pub fn warning(facts: &Facts, hospital: &Hospital, drill: bool, load: Triage) -> Option<Warning> {
    let (before, after) =
        (beds(facts, hospital, drill)?, beds_if_sent(facts, hospital, drill, load)?);
    if before.basis == Basis::Closed {
        return Some(Warning::Closed { hospital: hospital.name.clone() });
    }
    let by = after.each().map(|(category, tally)| (category, tally.over()));
    let by = by.filter(|&(_, over)| over > 0).collect();
    (after.over() > before.over())
        .then(|| Warning::OverCapacity { hospital: hospital.name.clone(), by })
}

/// How many of an incident's patients have a hospital.
pub fn placed(facts: &Facts, incident: &Incident) -> u32 {
    facts
        .loads
        .iter()
        .filter(|load| load.incident == incident.id)
        .map(|load| load.counts.total())
        .sum()
}
