//! Who is acting, and what they may do.

use std::{collections::BTreeSet, net::IpAddr};

use ipnet::IpNet;

use super::facts::{Audience, Place, Route, Situation, Station, User};
use crate::{
    policy::{DutyOwner, Policy, Poll, Status},
    values::{Digest, HospitalId, PollId, Role, StationId, UserId},
};

#[derive(Debug, Clone, PartialEq)]
pub struct Actor {
    /// As the record shows it.
    pub name: String,
    pub route: Route,
    pub account: Option<UserId>,
    pub station: Option<StationId>,
    pub roles: BTreeSet<Role>,
    pub hospitals: BTreeSet<HospitalId>,
    /// `None` for the command line, and for what Bayboard does by itself.
    pub client: Option<Client>,
}

/// Where a request came from.
#[derive(Debug, Clone, PartialEq)]
pub struct Client {
    pub address: IpAddr,
    /// "Firefox on Windows".
    pub browser: Option<String>,
    /// The id of the sign-in that the browser holds, good or not.
    pub sign_in: Option<Digest>,
}

impl Client {
    /// What its failures are counted by.
    pub fn network(&self) -> IpNet {
        network_of(self.address)
    }
}

/// One IPv6 customer has a whole /64.
pub fn network_of(address: IpAddr) -> IpNet {
    IpNet::new_assert(address, if address.is_ipv4() { 32 } else { 64 }).trunc()
}

/// In what right somebody acts for a hospital.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Right {
    /// They work there.
    Own,
    /// They are a dispatcher or coordinator.
    OnBehalf,
}

impl Actor {
    pub fn user(user: &User, route: Route) -> Self {
        Self {
            account: Some(user.id),
            hospitals: user.hospitals.clone(),
            ..Self::nameless(user.display_name(), route, user.roles.iter().copied())
        }
    }

    pub fn station(station: &Station) -> Self {
        Self {
            station: Some(station.id),
            hospitals: [station.hospital.clone()].into(),
            ..Self::nameless(
                &station.name,
                Route::Station,
                [Role::ChargeNurse, Role::HouseSupervisor],
            )
        }
    }

    /// This person, with a shared computer's rights in place of their own.
    pub fn at_computer(&self, computer: &Self) -> Self {
        Self {
            name: format!("{} at {}", self.name, computer.name),
            account: self.account,
            station: None,
            ..computer.clone()
        }
    }

    /// With no right but to act as that hospital's staff, if they are.
    pub fn only_at(mut self, hospital: &HospitalId) -> Self {
        self.roles.retain(|role| role.is_hospital());
        self.hospitals.retain(|own| own == hospital);
        self
    }

    /// Whoever can run the command line has the database, and so every right.
    pub fn cli() -> Self {
        Self::nameless("Command line", Route::Cli, [Role::Admin, Role::Coordinator])
    }

    /// The passing of time, and what the policy does by itself.
    pub fn system() -> Self {
        Self::nameless("Bayboard", Route::System, [])
    }

    /// Somebody with no account.
    pub fn nameless(name: &str, route: Route, roles: impl IntoIterator<Item = Role>) -> Self {
        let roles = roles.into_iter().collect();
        Self {
            name: name.to_owned(),
            route,
            account: None,
            station: None,
            roles,
            hospitals: BTreeSet::new(),
            client: None,
        }
    }

    pub fn stranger(client: Option<Client>) -> Self {
        Self { client, ..Self::nameless("Somebody not signed in", Route::Page, []) }
    }

    pub fn is(&self, role: Role) -> bool {
        self.roles.contains(&role)
    }

    pub fn runs_the_region(&self) -> bool {
        self.roles.iter().any(|role| role.runs_the_region())
    }

    /// Whether they keep the accounts and shared computers of any hospital.
    pub fn keeps_people(&self) -> bool {
        self.is(Role::Admin) || self.is(Role::HospitalAdmin)
    }

    pub fn keeps_people_at(&self, hospital: &HospitalId) -> bool {
        self.is(Role::Admin) || self.is(Role::HospitalAdmin) && self.hospitals.contains(hospital)
    }

    pub fn may_give(&self, role: Role) -> bool {
        self.is(Role::Admin) || self.is(Role::HospitalAdmin) && role.is_hospital()
    }

    /// Whether an account is listed for them, which is wider than those that they may change.
    pub fn sees_account(&self, user: &User) -> bool {
        self.is(Role::Admin) || user.hospitals.iter().any(|id| self.keeps_people_at(id))
    }

    /// Whoever can reset an account can become it, so it must have nothing that they could not give.
    pub fn may_change_account(&self, user: &User) -> bool {
        self.sees_account(user) && self.may_give_all(&user.roles, &user.hospitals)
    }

    pub fn may_give_all(&self, roles: &BTreeSet<Role>, hospitals: &BTreeSet<HospitalId>) -> bool {
        roles.iter().all(|&role| self.may_give(role))
            && hospitals.iter().all(|id| self.keeps_people_at(id))
    }

    pub fn may_import_transports(&self) -> bool {
        self.is(Role::Coordinator) || self.is(Role::Admin)
    }

    /// The pages about the whole region: for those who run it, and for those who only look.
    pub fn sees_the_region(&self) -> bool {
        self.runs_the_region() || self.is(Role::Viewer) || self.is(Role::Admin)
    }

    pub fn audience(&self) -> Audience {
        match self.sees_the_region() {
            true => Audience::Region,
            false => Audience::Staff(self.own_hospitals().cloned().collect()),
        }
    }

    pub fn keeps_the_message_log(&self) -> bool {
        self.runs_the_region() || self.is(Role::Admin)
    }

    /// The hospitals that they work at.
    pub fn own_hospitals(&self) -> impl Iterator<Item = &HospitalId> {
        self.hospitals.iter().filter(|_| self.roles.iter().any(|role| role.is_hospital()))
    }

    pub fn works_at(&self, hospital: &HospitalId) -> bool {
        self.own_hospitals().any(|own| own == hospital)
    }

    pub fn may_act_for(&self, hospital: &HospitalId) -> bool {
        self.works_at(hospital) || self.runs_the_region()
    }

    pub fn is_hospital_staff(&self) -> bool {
        self.own_hospitals().next().is_some()
    }

    pub fn may_act_for_a_hospital(&self) -> bool {
        self.is_hospital_staff() || self.runs_the_region()
    }

    fn has_hospital_role_in(&self, roles: &[Role]) -> bool {
        roles.iter().any(|&role| role.is_hospital() && self.is(role))
    }

    pub fn right_to_report(&self, poll: &Poll, hospital: &HospitalId) -> Option<Right> {
        if self.works_at(hospital) && self.has_hospital_role_in(&poll.answered_by) {
            Some(Right::Own)
        } else {
            self.runs_the_region().then_some(Right::OnBehalf)
        }
    }

    pub fn may_set_staffed_beds(&self, policy: &Policy, hospital: &HospitalId) -> bool {
        policy.poll(&PollId::havbed()).is_some_and(|poll| {
            self.right_to_report(poll, hospital).is_some() || self.is(Role::Admin)
        })
    }

    /// The state's report, and the mailing of it and of the packet.
    pub fn may_send_reports(&self) -> bool {
        self.is(Role::Coordinator) || self.is(Role::Admin)
    }

    /// Also the right to renew.
    pub fn right_to_post(
        &self,
        status: &Status,
        place: &Place,
        situation: &Situation,
    ) -> Option<Right> {
        let works_there = match place.hospital() {
            Some(hospital) => self.works_at(hospital),
            None => situation.hospitals_in(place).any(|hospital| self.works_at(&hospital.id)),
        };
        if works_there && self.has_hospital_role_in(status.set_by()) {
            Some(Right::Own)
        } else {
            status
                .set_by()
                .iter()
                .any(|&role| !role.is_hospital() && self.is(role))
                .then_some(Right::OnBehalf)
        }
    }

    /// Also the right to withdraw. `status` is `None` once the policy has dropped it.
    pub fn may_clear(&self, status: Option<&Status>, place: &Place, situation: &Situation) -> bool {
        self.is(Role::Coordinator)
            || status.is_some_and(|status| self.right_to_post(status, place, situation).is_some())
    }

    /// Dispatchers and coordinators stand in for each other, and for any hospital.
    pub fn may_do_duty(&self, owner: DutyOwner, hospital: Option<&HospitalId>) -> bool {
        self.runs_the_region()
            || owner == DutyOwner::Hospital && hospital.is_some_and(|id| self.works_at(id))
    }
}
