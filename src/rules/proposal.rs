//! A spread of a whole scene's patients over the hospitals. It sends nobody.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BinaryHeap},
};

use super::{
    beds::{Basis, Beds, beds},
    facts::{Facts, Hospital, Incident},
    placing::{Candidate, distance, kept_near},
};
use crate::{
    policy::{Allocation, Patient},
    values::{Category, Distance, HospitalId, Triage, Word, text},
};

pub struct Proposal<'a> {
    /// Those with the sickest patients first. Among them, the plan's first patients lead, and then the nearest.
    pub shares: Vec<Share<'a>>,
    pub unplaced: Triage,
}

pub struct Share<'a> {
    pub hospital: &'a Hospital,
    pub counts: Triage,
    pub because: String,
    pub is_by_hand: bool,
    /// What the incident has sent there already.
    pub sent: Triage,
}

/// What is left of what the coordinator has typed.
#[derive(Debug, Default, PartialEq)]
pub struct Wanted {
    pub counts: Triage,
    pub by_hand: BTreeMap<HospitalId, Triage>,
}

impl Wanted {
    pub fn of(facts: &Facts, incident: &Incident) -> Option<Self> {
        let (typed, sent) = (incident.to_place.as_ref()?, sent_by_hospital(facts, incident));
        let left = |(id, share): (&HospitalId, &Triage)| {
            (id.clone(), share.less(sent.get(id).copied().unwrap_or_default()))
        };
        Some(Self {
            counts: typed.in_all.less(sent.values().copied().sum()),
            by_hand: typed.by_hand.iter().map(left).collect(),
        })
    }
}

/// From the scene, so without walk-ins.
pub fn sent_by_hospital<'a>(
    facts: &'a Facts,
    incident: &Incident,
) -> BTreeMap<&'a HospitalId, Triage> {
    let mut sent: BTreeMap<_, Triage> = BTreeMap::new();
    for load in facts.loads.iter().filter(|load| load.incident == incident.id && !load.walk_in) {
        let so_far = sent.entry(&load.hospital).or_default();
        *so_far = so_far.plus(load.counts);
    }
    sent
}

/// One hospital while the proposal is worked out.
struct Taker<'a> {
    hospital: &'a Hospital,
    beds: Beds<'a>,
    plan: Option<&'a Allocation>,
    candidates: [Candidate; 3],
    /// Its neighbor does not say whether it is open, and it has given no count since.
    may_be_closed: bool,
    by_hand: Option<Triage>,
    sent: Triage,
    given: [u32; 3],
    /// The category in which it has some of the plan's first patients.
    first_in: Option<Category>,
}

pub fn propose<'a>(facts: &'a Facts, incident: &Incident, wanted: &Wanted) -> Proposal<'a> {
    let sent = sent_by_hospital(facts, incident);
    let taker = |hospital: &'a Hospital| {
        let beds = beds(facts, hospital, incident.drill)?;
        let candidate = |category| Candidate::of(facts, incident, hospital, &beds, category);
        Some(Taker {
            hospital,
            plan: facts.policy.allocation(&hospital.tags),
            candidates: [Category::Immediate, Category::Delayed, Category::Minor].map(candidate),
            may_be_closed: facts.neighbors.get(&hospital.id).is_some_and(|said| {
                // A count from before the feed failed may also be from before a closure.
                let is_old = |at| said.is_stale && Some(at) <= said.read_at;
                said.traffic.is_none() && beds.report.is_none_or(|own| is_old(own.received_at))
            }),
            by_hand: wanted.by_hand.get(&hospital.id).copied(),
            sent: sent.get(&hospital.id).copied().unwrap_or_default(),
            given: [0; 3],
            first_in: None,
            beds,
        })
    };
    let alerted = facts.hospitals_that(|hospital| incident.alerts(hospital));
    let mut takers: Vec<_> = alerted.into_iter().filter_map(taker).collect();

    let (mut unplaced, mut near) = ([0; 3], None);
    for &category in Category::ALL {
        near = kept_near(takers.iter().filter_map(Taker::distance_and_sicker));
        let mut left = wanted.counts[category].get();
        for taker in &mut takers {
            let by_hand = taker.by_hand.map_or(0, |share| share[category].get());
            let share = by_hand.min(taker.room(category)).min(left);
            (taker.given[category as usize], left) = (share, left - share);
        }
        let gone: u32 = sent.values().map(|sent| sent[category].get()).sum();
        for plan in facts.policy.allocations.iter().filter(|plan| sends_first(plan, category)) {
            let is_its = |taker: &Taker| taker.plan == Some(plan);
            let has: u32 = takers
                .iter()
                .filter(|each| is_its(each))
                .map(|each| each.given[category as usize])
                .sum();
            let owed = plan.first[category].get().saturating_sub(gone + has).min(left);
            left -= owed - deal(&mut takers, category, owed, near, is_its);
            for taker in takers.iter_mut().filter(|each| is_its(each) && owed > 0) {
                taker.first_in =
                    taker.first_in.or((taker.given[category as usize] > 0).then_some(category));
            }
        }
        unplaced[category as usize] = deal(&mut takers, category, left, near, |_| true);
    }

    takers.retain(|taker| taker.given != [0; 3] || taker.by_hand.is_some());
    takers.sort_by_key(|taker| {
        let distance = distance(incident, taker.hospital);
        let sickest = taker.given.iter().position(|&given| given > 0).unwrap_or(3);
        (sickest, taker.first_in.is_none(), distance.is_none(), distance)
    });
    Proposal {
        shares: takers.iter().map(|taker| taker.share(near)).collect(),
        unplaced: Triage::of_each(|category| unplaced[category as usize]),
    }
}

/// Nothing is known of these patients but their category, so every Immediate one counts as the plan's kind.
fn sends_first(plan: &Allocation, category: Category) -> bool {
    plan.first[category].get() > 0
        && (category == Category::Immediate
            || Patient::default().in_category(category).fits(&plan.patient))
}

/// Gives each patient in turn to the best of the `eligible` hospitals. Returns how many found no bed.
fn deal(
    takers: &mut [Taker],
    category: Category,
    mut patients: u32,
    near: Option<Distance>,
    eligible: impl Fn(&Taker) -> bool,
) -> u32 {
    let place_in_line = |taker: &Taker, index: usize| {
        let rank = taker.candidates[category as usize].rank(taker.has(category), near);
        // Less sick patients do not count, so that sending them first moves nobody else.
        let sicker: u32 = Category::ALL
            .iter()
            .filter(|&&each| each < category)
            .map(|&each| taker.has(each))
            .sum();
        (taker.by_hand.is_none() && taker.room(category) > 0)
            .then_some(Reverse((rank, sicker, index)))
    };
    let line = takers.iter().enumerate().filter(|(_, taker)| eligible(taker));
    let mut line: BinaryHeap<_> =
        line.filter_map(|(index, taker)| place_in_line(taker, index)).collect();
    while patients > 0
        && let Some(Reverse((.., index))) = line.pop()
    {
        takers[index].given[category as usize] += 1;
        patients -= 1;
        line.extend(place_in_line(&takers[index], index));
    }
    patients
}

impl<'a> Taker<'a> {
    /// A number that nobody gave is no bed.
    fn room(&self, category: Category) -> u32 {
        let verdict = self.candidates[category as usize].judgement.verdict;
        let is_permitted = !self.may_be_closed && !verdict.turns_away();
        let remaining = self.beds[category].remaining().filter(|_| is_permitted).unwrap_or(0);
        remaining - self.given[category as usize]
    }

    /// Sent and proposed together, so that working through the list does not reshuffle it.
    fn has(&self, category: Category) -> u32 {
        self.sent[category].get() + self.given[category as usize]
    }

    fn distance_and_sicker(&self) -> Option<(Distance, u32)> {
        let distance = self.candidates[0].distance.filter(|_| self.beds.basis != Basis::Closed)?;
        Some((distance, self.has(Category::Immediate) + self.has(Category::Delayed)))
    }

    fn share(&self, near: Option<Distance>) -> Share<'a> {
        let counts = Triage::of_each(|category| self.given[category as usize]);
        let sickest = counts.categories().next().unwrap_or(Category::Minor);
        let candidate = &self.candidates[sickest as usize];
        let reason = match (self.by_hand, self.plan) {
            (Some(typed), _) if typed == counts => "Set by hand".to_owned(),
            (Some(typed), _) => format!("Set by hand to {typed}, which no longer fits"),
            (_, Some(plan)) if self.first_in == Some(sickest) => plan.first_note(),
            _ => candidate.reason(near).to_owned(),
        };
        let caveats = counts.categories().map(|category| &self.candidates[category as usize]);
        let is_confirmed = caveats.clone().all(|each| each.has_answered);
        let basis = match self.beds.basis {
            Basis::Plan => "Plan numbers, not confirmed",
            _ => "Its count is stale",
        };
        let sentences = [
            Some(reason),
            candidate.distance.map(|far| format!("{far} in a straight line")),
            (!is_confirmed).then(|| basis.to_owned()),
            (candidate.waiting > 0)
                .then(|| format!("{} waiting", text::plural(candidate.waiting, "ambulance"))),
            caveats.filter_map(|each| each.judgement.warning()).next(),
        ];
        let sentences =
            sentences.iter().flatten().map(|each| format!("{}.", text::without_period(each)));
        Share {
            hospital: self.hospital,
            counts,
            because: itertools::join(sentences, " "),
            is_by_hand: self.by_hand.is_some(),
            sent: self.sent,
        }
    }
}
