//! Which hospital a feed or a file means.

use std::collections::HashMap;

use super::facts::Hospital;
use crate::values::{HospitalCode, HospitalId, text::slug};

pub struct Codes {
    /// `None` for a code, or a name, that two hospitals share.
    by_code: HashMap<String, Option<HospitalId>>,
    by_name: HashMap<String, Option<HospitalId>>,
}

impl Codes {
    pub fn of(hospitals: &[Hospital]) -> Self {
        let (mut by_code, mut by_name) = (HashMap::new(), HashMap::new());
        // One in service comes last, and so takes a code over from one that is retired.
        let (retired, serving): (Vec<_>, Vec<_>) =
            hospitals.iter().partition(|each| each.retired_at.is_some());
        // Other agencies choose their own codes, so theirs give way to any id or code of the region's.
        let mut borrowed = HashMap::new();
        for hospital in retired.into_iter().chain(serving) {
            let own = Some(hospital.id.clone());
            for key in keys_of(hospital) {
                if hospital.is_own() || key == hospital.id.as_str() {
                    by_code.insert(key, own.clone());
                } else if hospital.retired_at.is_none() {
                    borrowed.entry(key).and_modify(|shared| *shared = None).or_insert(own.clone());
                }
            }
            for name in [&hospital.name].into_iter().chain(&hospital.short_name) {
                let known = by_name.entry(slug(name)).or_insert_with(|| Some(hospital.id.clone()));
                known.take_if(|other| *other != hospital.id);
            }
        }
        by_name.remove("");
        borrowed.extend(by_code);
        Self { by_code: borrowed, by_name }
    }

    /// By its id or one of its codes.
    pub fn hospital(&self, code: &HospitalCode) -> Option<&HospitalId> {
        self.by_code.get(&code.key())?.as_ref()
    }

    /// A file can also give the name or the short name.
    pub fn hospital_called(&self, word: &HospitalCode) -> Option<&HospitalId> {
        self.hospital(word).or_else(|| self.by_name.get(&slug(word.as_str()))?.as_ref())
    }
}

/// Everything that stands for a hospital in a feed.
pub fn keys_of(hospital: &Hospital) -> impl Iterator<Item = String> {
    let id = hospital.id.as_str().parse::<HospitalCode>().map(|id| id.key());
    hospital.codes.iter().map(HospitalCode::key).chain(id)
}

/// The hospital that these words most resemble, if one stands out.
pub fn likeliest<'a>(words: &str, hospitals: &'a [Hospital]) -> Option<&'a Hospital> {
    const CLOSE_ENOUGH: f64 = 0.8;
    let words = slug(words);
    let likeness = |hospital: &Hospital| {
        let names = [hospital.id.as_str(), hospital.label(), &hospital.name];
        names.map(|name| strsim::jaro_winkler(&words, &slug(name))).into_iter().fold(0.0, f64::max)
    };
    let mut close = hospitals.iter().filter(|hospital| likeness(hospital) >= CLOSE_ENOUGH);
    close.next().filter(|_| close.next().is_none())
}
