//! What holds of every proposal, under every preset.

use std::sync::LazyLock;

use bayboard::{
    policy::{Patient, Policy, presets},
    rules::{
        beds::beds,
        facts::{Facts, Hospital, Load},
        placing::distance,
        proposal::{Wanted, propose},
        verdict::judge,
    },
    values::{Category, Triage, Word},
};
use itertools::Itertools;
use proptest::{collection::vec, option, prelude::*};

use super::invented::{self, Invented, triage};
use crate::properties::seeded;

static POLICIES: LazyLock<Vec<Policy>> = LazyLock::new(|| {
    let sources = presets::names().into_iter().map(|name| presets::source(&name).unwrap());
    sources.map(|source| Policy::parse("preset", &source).unwrap()).collect()
});

fn hospital() -> impl Strategy<Value = Invented> {
    let beds = option::weighted(0.7, [(); 3].map(|()| option::weighted(0.9, 0..9_u32)));
    let sent = prop_oneof![3 => Just([0; 3]), 1 => [0..3_u32, 0..3, 0..5]];
    (
        0..32_usize,
        option::weighted(0.9, -20..20),
        beds,
        option::weighted(0.3, 0..20_usize),
        0..3_usize,
        sent,
    )
        .prop_map(|(tags, north, beds, status, waiting, sent)| Invented {
            tags,
            north,
            beds,
            status,
            waiting,
            sent,
        })
}

fn scene() -> impl Strategy<Value = ((usize, Vec<Invented>, bool), [u32; 3])> {
    ((0..POLICIES.len(), vec(hospital(), 1..9), any::<bool>()), [0..25_u32, 0..25, 0..45])
}

/// Each hospital's share, in order of id, and those left over.
fn spread(facts: &Facts, wanted: &Wanted) -> (Vec<Triage>, Triage) {
    let proposal = propose(facts, &facts.incidents[0], wanted);
    assert!(proposal.shares.iter().all(|share| share.because.ends_with('.')));
    let share = |hospital| {
        proposal.shares.iter().find(|each| each.hospital == hospital).map(|each| each.counts)
    };
    (
        facts.hospitals.iter().map(|each| share(each).unwrap_or_default()).collect(),
        proposal.unplaced,
    )
}

fn wanted(counts: [u32; 3]) -> Wanted {
    Wanted { counts: triage(counts), ..Wanted::default() }
}

/// As the board and the destination check give them.
fn permitted_beds(facts: &Facts, hospital: &Hospital, category: Category) -> u32 {
    let beds = beds(facts, hospital, false).unwrap();
    let verdict =
        judge(facts, hospital, &Patient::default().in_category(category), Some(&beds)).verdict;
    if verdict.turns_away() { 0 } else { beds[category].remaining().unwrap_or(0) }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn only_permitted_beds_are_used_and_all_of_them_before_anybody_is_unplaced(
        ((policy, hospitals, has_position), patients) in scene(),
    ) {
        let facts = invented::facts(&POLICIES[policy], &hospitals, has_position);
        let (shares, unplaced) = spread(&facts, &wanted(patients));
        prop_assert_eq!(shares.iter().copied().sum::<Triage>().plus(unplaced), triage(patients));
        for (&category, (hospital, share)) in Category::ALL.iter().cartesian_product(facts.hospitals.iter().zip(&shares)) {
            let (given, room) = (share[category].get(), permitted_beds(&facts, hospital, category));
            prop_assert!(given <= room);
            prop_assert!(given == room || unplaced[category].get() == 0);
        }
    }

    #[test]
    fn a_share_that_was_set_by_hand_keeps_those_limits_too(
        ((policy, hospitals, has_position), patients) in scene(),
        by_hand in [0..9_u32, 0..9, 0..9],
    ) {
        let facts = invented::facts(&POLICIES[policy], &hospitals, has_position);
        let first = &facts.hospitals[0];
        let wanted = Wanted { by_hand: [(first.id.clone(), triage(by_hand))].into(), ..wanted(patients) };
        let (shares, unplaced) = spread(&facts, &wanted);
        prop_assert_eq!(shares.iter().copied().sum::<Triage>().plus(unplaced), wanted.counts);
        let most = |c: Category| permitted_beds(&facts, first, c).min(by_hand[c as usize]).min(patients[c as usize]);
        prop_assert_eq!(shares[0], Triage::of_each(most));
    }

    #[test]
    fn equal_hospitals_get_loads_that_differ_by_at_most_one(
        ((policy, others, has_position), patients) in scene(),
        (twin, twins) in (hospital(), 2..5_usize),
    ) {
        let hospitals = [vec![twin; twins], others].concat();
        let (shares, _) = spread(&invented::facts(&POLICIES[policy], &hospitals, has_position), &wanted(patients));
        for (one, other) in shares[..twins].iter().tuple_combinations() {
            prop_assert!(one.total().abs_diff(other.total()) <= 1, "{one:?} {other:?}");
            prop_assert!(Category::ALL.iter().all(|&each| one[each].get().abs_diff(other[each].get()) <= 1));
        }
    }

    #[test]
    fn among_hospitals_of_a_kind_no_immediate_patient_passes_a_nearer_bed(
        ((policy, mut hospitals, _), patients) in scene(),
    ) {
        let tags = hospitals[0].tags;
        for each in &mut hospitals {
            (each.tags, each.status, each.beds) = (tags, None, each.beds.or(Some([Some(2); 3])));
        }
        let facts = invented::facts(&POLICIES[policy], &hospitals, true);
        let (shares, _) = spread(&facts, &wanted(patients));
        let all = || facts.hospitals.iter().zip(&shares).filter(|(each, _)| each.position().is_some());
        let far = |(hospital, _): (&Hospital, _)| distance(&facts.incidents[0], hospital);
        let farthest_used = all().filter(|(_, share)| share.immediate.get() > 0).filter_map(far).max();
        let has_room = |(each, share): &(&Hospital, &Triage)| share.immediate.get() < permitted_beds(&facts, each, Category::Immediate);
        prop_assert!(all().filter(has_room).all(|each| far(each) >= farthest_used));
    }

    #[test]
    fn sending_a_share_of_the_sickest_moves_nobody_else(((policy, hospitals, has_position), patients) in scene()) {
        let mut facts = invented::facts(&POLICIES[policy], &hospitals, has_position);
        let (mut shares, unplaced) = spread(&facts, &wanted(patients));
        let top = propose(&facts, &facts.incidents[0], &wanted(patients)).shares.first().map(|top| (top.hospital.id.clone(), top.counts));
        let Some((hospital, counts)) = top else { return Ok(()) };
        let index = facts.hospitals.iter().position(|each| each.id == hospital).unwrap();
        facts.loads.push(Load { hospital, counts, ..facts.loads[0].clone() });
        shares[index] = Triage::default();
        let left = Wanted { counts: triage(patients).less(counts), ..Wanted::default() };
        prop_assert_eq!(spread(&facts, &left), (shares, unplaced));
    }
}
