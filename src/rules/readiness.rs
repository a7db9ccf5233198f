//! What is still missing before a region can rely on its board.

use std::collections::BTreeSet;

use super::facts::{Contact, Hospital, Situation, Station, User};
use crate::{
    policy::{Policy, Poll},
    values::{Group, HospitalId, Phone, Tag},
};

pub struct Readiness<'a> {
    pub without_phone: Vec<&'a Hospital>,
    /// Their number could mean two things, or lacks its area code.
    pub not_callable: Vec<&'a Hospital>,
    pub people_not_textable: Vec<&'a User>,
    pub contacts_not_textable: Vec<&'a Contact>,
    /// For each poll, the hospitals with nobody who may answer it.
    pub without_answerer: Vec<(&'a Poll, Vec<&'a Hospital>)>,
    /// Tags that the policy uses and no hospital has.
    pub unused_tags: Vec<&'a Tag>,
    pub empty_groups: Vec<&'a Group>,
    /// Ids to which a threshold gives a number, and that no hospital in service has.
    pub unknown_hospitals: BTreeSet<&'a HospitalId>,
}

pub fn readiness<'a>(
    situation: &'a Situation,
    users: &'a [User],
    stations: &[Station],
    contacts: &'a [Contact],
) -> Readiness<'a> {
    let hospitals = situation.hospitals_by_name();
    let can_answer = |poll: &Poll, hospital: &Hospital| {
        users.iter().any(|user| user.is_active() && user.works_at(&hospital.id, &poll.answered_by))
            || stations.iter().any(|s| {
                s.hospital == hospital.id && s.enrolled_at.is_some() && s.revoked_at.is_none()
            })
    };
    let without_answerer =
        situation.policy.polls.iter().filter(|poll| !poll.answered_by.is_empty()).map(|poll| {
            let asked = hospitals
                .iter()
                .copied()
                .filter(|each| each.is_own() && each.matches(poll.tag.as_ref()));
            (poll, asked.filter(|hospital| !can_answer(poll, hospital)).collect::<Vec<_>>())
        });
    let has_member =
        |group: &Group| contacts.iter().any(|c| c.retired_at.is_none() && c.groups.contains(group));
    let tags = situation.policy.tags_in_use().into_iter();
    let cannot_text = |phone: &Option<Phone>| phone.iter().any(|phone| phone.for_texts().is_err());
    Readiness {
        not_callable: (hospitals.iter().copied())
            .filter(|hospital| hospital.phone.iter().any(|phone| phone.e164().is_err()))
            .collect(),
        people_not_textable: users
            .iter()
            .filter(|user| user.is_active() && cannot_text(&user.phone))
            .collect(),
        contacts_not_textable: contacts
            .iter()
            .filter(|each| {
                each.retired_at.is_none() && each.relies_on_texts() && cannot_text(&each.phone)
            })
            .collect(),
        without_phone: hospitals
            .iter()
            .copied()
            .filter(|hospital| hospital.phone.is_none())
            .collect(),
        without_answerer: without_answerer.filter(|(_, hospitals)| !hospitals.is_empty()).collect(),
        unused_tags: tags
            .filter(|tag| hospitals.iter().all(|hospital| !hospital.tags.contains(*tag)))
            .collect(),
        unknown_hospitals: (situation.policy.thresholds.iter())
            .flat_map(|threshold| threshold.hospitals.keys())
            .filter(|id| situation.hospital(id).is_none())
            .collect(),
        empty_groups: situation
            .policy
            .contact_groups()
            .into_iter()
            .filter(|group| !has_member(group))
            .collect(),
    }
}

/// A warning for each tag that a need asks for and no hospital has.
pub fn unmet_needs(policy: &Policy, hospitals: &[Hospital]) -> Vec<String> {
    let needed: BTreeSet<_> = policy.needs.iter().map(|need| &need.needs).collect();
    let is_missing = |tag: &&Tag| hospitals.iter().all(|hospital| !hospital.tags.contains(*tag));
    let warning = |tag| {
        let label = policy.tag_label(tag);
        format!("No hospital is tagged {label}, so none will be right for a patient who needs one.")
    };
    needed.into_iter().filter(is_missing).map(warning).collect()
}
