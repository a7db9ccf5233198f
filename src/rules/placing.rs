//! Which hospital is the best for the next patient of one triage category.

use super::{
    beds::Beds,
    distribution::has_answered,
    facts::{CountBasis, Facts, Hospital, Incident},
    verdict::{Judgement, Tier, judge},
};
use crate::{
    policy::{Patient, Verdict},
    values::{Category, Distance},
};

/// In tenths of a mile: how much farther a hospital counts for each patient that it has been given,
/// and for each ambulance that is waiting there.
const EACH_PATIENT: i64 = 5;
const EACH_WAITING: i64 = 10;

/// The tags that hospital lists give to trauma centers.
const TRAUMA_TAGS: [&str; 2] = ["trauma", "pediatric-trauma"];

/// One hospital, as it stands for patients of one category.
pub struct Candidate {
    pub category: Category,
    pub judgement: Judgement,
    pub has_answered: bool,
    pub is_trauma_center: bool,
    /// From the scene, if both positions are known.
    pub distance: Option<Distance>,
    pub waiting: u32,
}

/// Each field decides among those that are equal in the ones before it. The least is the best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    tier: Tier,
    is_kept_for_the_sickest: bool,
    is_unconfirmed: bool,
    travel: Travel,
    verdict: Verdict,
    busy: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Travel {
    Nearer(i64),
    /// Close to the scene, for a Minor patient. The number is negative, so that the farthest is best.
    TooNear(i64),
    Unknown,
}

impl Candidate {
    pub fn of(
        facts: &Facts,
        incident: &Incident,
        hospital: &Hospital,
        beds: &Beds,
        category: Category,
    ) -> Self {
        let plan = facts.policy.allocation(&hospital.tags);
        let known = facts.ambulances.as_ref().filter(|all| all.basis() != CountBasis::Stale);
        Self {
            category,
            judgement: judge(
                facts,
                hospital,
                &Patient::default().in_category(category),
                Some(beds),
            ),
            has_answered: has_answered(facts, beds, [category].into_iter()),
            is_trauma_center: TRAUMA_TAGS.iter().any(|tag| hospital.tags.contains(*tag))
                || plan.is_some_and(|plan| plan.first.immediate.get() > 0),
            distance: distance(incident, hospital),
            waiting: known.map_or(0, |all| all.at(&hospital.id).waiting.len() as u32),
        }
    }

    /// `given` is how many of this category it has from the incident so far. `near` is from [`kept_near`].
    pub fn rank(&self, given: u32, near: Option<Distance>) -> Rank {
        let crowding = EACH_PATIENT * i64::from(given) + EACH_WAITING * i64::from(self.waiting);
        let travel = match (self.distance, self.category) {
            (None, _) => Travel::Unknown,
            (Some(far), Category::Immediate) => Travel::Nearer(far.tenths),
            (Some(far), _) if self.is_too_near(near) => Travel::TooNear(crowding - far.tenths),
            (Some(far), _) => Travel::Nearer(far.tenths + crowding),
        };
        Rank {
            tier: self.judgement.tier(),
            is_kept_for_the_sickest: self.category == Category::Minor && self.is_trauma_center,
            is_unconfirmed: !self.has_answered,
            travel,
            verdict: self.judgement.verdict,
            busy: given + self.waiting,
        }
    }

    /// Why it gets patients of this category.
    pub fn reason(&self, near: Option<Distance>) -> &'static str {
        match (self.category, self.distance) {
            _ if self.judgement.has_unmet_need => "Those that suit better have no bed left",
            (Category::Immediate, Some(_)) => "Among the nearest that suit Immediate patients",
            (Category::Delayed, Some(_)) => "Near, with Delayed beds",
            (Category::Minor, _) if self.is_trauma_center => "A trauma center, used last",
            _ if self.is_too_near(near) => "Those farther out are used first",
            (Category::Minor, Some(_)) => "Farther out, which keeps the nearest free",
            (_, None) => "Has beds, and takes an even share",
        }
    }

    fn is_too_near(&self, near: Option<Distance>) -> bool {
        self.category == Category::Minor && self.distance.is_some() && self.distance <= near
    }
}

pub fn distance(incident: &Incident, hospital: &Hospital) -> Option<Distance> {
    Some(incident.position?.distance_to(hospital.position()?))
}

/// How far out hospitals are kept for sicker patients: as far as those go on average, and at least to the
/// nearest open hospital, where people come by themselves. `open` gives each one's distance and sicker patients.
pub fn kept_near(open: impl Iterator<Item = (Distance, u32)> + Clone) -> Option<Distance> {
    let patients: i64 = open.clone().map(|(_, sicker)| i64::from(sicker)).sum();
    let traveled: i64 = open.clone().map(|(far, sicker)| far.tenths * i64::from(sicker)).sum();
    let mean = traveled.checked_div(patients).map(|tenths| Distance { tenths });
    open.map(|(far, _)| far).min().max(mean)
}
