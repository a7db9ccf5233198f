//! Finds the account that a row of a list is about, whatever its username.

use std::collections::{BTreeSet, HashMap};

use super::Person;
use crate::{
    rules::facts::User,
    values::{Email, HospitalId, Phone, text::slug},
};

/// Ordered from the least alike to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    SomebodyElse,
    /// Only a person can tell. Guessing would leave a nurse out, or let a disabled one back in.
    Doubtful,
    Same,
}

/// What tells people apart, in a form that ignores case, accents, punctuation and the order of names.
pub(super) struct Identity {
    email: Option<String>,
    phone: Option<String>,
    names: BTreeSet<String>,
    hospitals: BTreeSet<HospitalId>,
}

impl Identity {
    pub fn of_row(person: &Person, hospitals: BTreeSet<HospitalId>) -> Self {
        Self::new(person.name.as_deref(), person.email.as_ref(), person.phone.as_ref(), hospitals)
    }

    pub fn of_account(user: &User) -> Self {
        let hospitals = user.hospitals.clone();
        Self::new(user.name.as_deref(), user.email.as_ref(), user.phone.as_ref(), hospitals)
    }

    fn new(
        name: Option<&str>,
        email: Option<&Email>,
        phone: Option<&Phone>,
        hospitals: BTreeSet<HospitalId>,
    ) -> Self {
        // "Rivera, Ana" and "Ana M. Rivera, RN" are both Ana Rivera.
        let name = match name.unwrap_or_default().split_once(',') {
            Some((whole, _)) if whole.contains(' ') && name.is_some_and(ends_in_credentials) => {
                whole
            }
            _ => name.unwrap_or_default(),
        };
        let is_more_than_an_initial = |word: &&str| word.len() > 1;
        let names = slug(name).split('-').filter(is_more_than_an_initial).map(Into::into).collect();
        Self {
            email: email.map(Email::folded),
            phone: phone.and_then(Phone::dial),
            names,
            hospitals,
        }
    }

    fn keys(&self) -> impl Iterator<Item = String> {
        let name = Some(&self.names).filter(|names| !names.is_empty());
        let name = name.map(|names| itertools::join(names, " "));
        [self.email.clone(), self.phone.clone(), name].into_iter().flatten()
    }

    pub fn names_agree(&self, other: &Self) -> bool {
        self.names.is_subset(&other.names) || other.names.is_subset(&self.names)
    }

    /// A department can share a mailbox or a phone, and two people can share a name.
    fn likeness(&self, other: &Self) -> Likeness {
        let agree = |ours: &Option<String>, theirs: &Option<String>| {
            ours.as_ref().zip(theirs.as_ref()).map(|(ours, theirs)| ours == theirs)
        };
        let (email, phone) = (agree(&self.email, &other.email), agree(&self.phone, &other.phone));
        let is_unnamed = self.names.is_empty() || other.names.is_empty();
        let same_name = !is_unnamed && self.names == other.names;
        let one_name_holds_the_other = self.names_agree(other);
        let work_apart = !self.hospitals.is_empty()
            && !other.hospitals.is_empty()
            && self.hospitals.is_disjoint(&other.hospitals);
        match (email, phone) {
            (Some(true), _) if one_name_holds_the_other => Likeness::Same,
            (Some(true), _) => Likeness::Doubtful,
            (_, Some(true)) if same_name => Likeness::Same,
            (_, Some(true)) if one_name_holds_the_other => Likeness::Doubtful,
            (None, None) if same_name && !work_apart => Likeness::Same,
            _ if same_name => Likeness::Doubtful,
            _ => Likeness::SomebodyElse,
        }
    }
}

/// Whether a name ends like ", RN" or ", MD, FACEP".
fn ends_in_credentials(name: &str) -> bool {
    name.split_once(',').is_some_and(|(_, rest)| !rest.chars().any(char::is_lowercase))
}

/// People, found by anything that they have in common with a row.
pub(super) struct Index<T> {
    people: Vec<(Identity, T)>,
    by_key: HashMap<String, Vec<usize>>,
}

impl<T> Index<T> {
    pub fn new() -> Self {
        Self { people: Vec::new(), by_key: HashMap::new() }
    }

    pub fn add(&mut self, identity: Identity, person: T) {
        for key in identity.keys() {
            self.by_key.entry(key).or_default().push(self.people.len());
        }
        self.people.push((identity, person));
    }

    /// Whoever is most like this, unless everyone is somebody else.
    pub fn closest(&self, wanted: &Identity) -> Option<(Likeness, &T)> {
        let places = wanted.keys().filter_map(|key| self.by_key.get(&key)).flatten();
        places
            .map(|&place| &self.people[place])
            .map(|(identity, person)| (identity.likeness(wanted), person))
            .filter(|(likeness, _)| *likeness != Likeness::SomebodyElse)
            .max_by_key(|(likeness, _)| *likeness)
    }
}
