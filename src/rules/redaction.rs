//! Finding some words in free text, and which stored text is free.

use std::ops::Range;

use regex::{Regex, RegexBuilder, escape};
use serde_json::Value;

use super::facts::{
    Duty, Entry, Incident, LogNote, Message, Notice, PacketComment, Posting, Receipt, Redaction,
    Reply, Report, Route, Schedule, Script, StateColumn, StateReport, Survey, SurveyAnswer,
    SurveyQuestion, SurveyValue, SuspendedPeriod, Task, Topic, Transport, Unit,
};

/// Fewer characters would be found everywhere.
pub const SHORTEST: usize = 2;
/// How much of the words must be there, for a text that was cut short within them.
const SHORTEST_START: usize = 3;

/// Words to find, in any case and with any spacing, as whole words.
#[derive(Clone)]
pub struct Words(Regex);

impl Words {
    pub fn new(words: &str) -> Result<Self, regex::Error> {
        let spaced = |part: &str| itertools::join(part.split_whitespace().map(escape), r"\s+");
        // Scripts with no capitals often have no spaces either.
        let edge = |letter: Option<char>| match letter {
            Some(c) if c.is_numeric() || c.is_lowercase() || c.is_uppercase() => r"\b",
            _ => "",
        };
        let starts = words.char_indices().skip(SHORTEST_START).map(|(at, _)| &words[..at]);
        let cut_short = starts.map(|start| format!(r"|{}\s*…", spaced(start))).collect::<String>();
        let (first, last) = (edge(words.chars().next()), edge(words.chars().last()));
        let pattern = format!("{first}(?:{}{last}{cut_short})", spaced(words));
        RegexBuilder::new(&pattern).case_insensitive(true).build().map(Self)
    }

    /// Where they are, last first, so that replacing one does not move the next.
    pub fn places_in(&self, text: &str) -> Vec<Range<usize>> {
        let is_marked = |place: &Range<usize>| {
            let mut marks = text.match_indices(Redaction::MARK);
            marks.any(|(at, mark)| at <= place.start && place.end <= at + mark.len())
        };
        let found = self.0.find_iter(text).map(|found| found.range());
        let mut places: Vec<_> = found.filter(|place| !is_marked(place)).collect();
        places.reverse();
        places
    }

    pub fn are_in(&self, text: &str) -> bool {
        !self.places_in(text).is_empty()
    }

    pub fn remove_from(&self, text: &mut String) {
        for place in self.places_in(text) {
            text.replace_range(place, Redaction::MARK);
        }
    }
}

/// A record that can hold what somebody typed, or a copy of it. The name of who acted is never among that.
pub trait FreeText {
    /// What a preview calls one.
    const KIND: &str;

    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String));
}

macro_rules! free_text {
    ($($record:ident as $kind:literal: $($field:ident),+;)+) => {$(
        impl FreeText for $record {
            const KIND: &str = $kind;

            fn each_text(&mut self, visit: &mut dyn FnMut(&mut String)) {
                $(self.$field.each_text(visit);)+
            }
        }
    )+};
}

free_text! {
    Posting as "status": reason, note, authorized_by, reported_by, suspended, overridden;
    SuspendedPeriod as "suspension": because;
    Incident as "incident": name, location, description;
    Notice as "message": text;
    Reply as "reply": text;
    Survey as "survey": title, questions;
    Schedule as "scheduled survey": task;
    SurveyAnswer as "survey answer": answers, reported_by;
    PacketComment as "comment for the committee": text;
    StateReport as "report for the state": name, layout;
    LogNote as "duty log note": text;
    Report as "bed report": reported_by;
    Unit as "unit": name, name_key, briefing;
    Transport as "transport": unit, acknowledged, note, authorized_by;
    Duty as "duty": label, say, script, note;
    Message as "email, text or call": wording, detail;
}

impl FreeText for Entry {
    const KIND: &str = "audit log entry";

    /// Nothing may hide who got in, who was given access, or what was redacted.
    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String)) {
        // The erasing of tags names its incident.
        let is_automatic = self.topic == Topic::Privacy && self.route == Route::System;
        if is_automatic || !self.topic.is_about_access() {
            self.summary.each_text(visit);
            self.reported_by.each_text(visit);
        }
    }
}

impl FreeText for Receipt {
    const KIND: &str = "answer kept for a repeated request";

    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String)) {
        if let Ok(mut outcome) = serde_json::from_str::<Value>(&self.outcome) {
            outcome.each_text(visit);
            self.outcome = outcome.to_string();
        }
    }
}

/// A field of such a record.
trait Part {
    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String));
}

impl Part for String {
    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String)) {
        visit(self);
    }
}

impl<T: Part> Part for Option<T> {
    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String)) {
        self.iter_mut().for_each(|part| part.each_text(visit));
    }
}

impl<T: Part> Part for Vec<T> {
    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String)) {
        self.iter_mut().for_each(|part| part.each_text(visit));
    }
}

impl Part for Value {
    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String)) {
        match self {
            Self::String(text) => visit(text),
            Self::Array(items) => items.each_text(visit),
            Self::Object(parts) => parts.values_mut().for_each(|part| part.each_text(visit)),
            Self::Null | Self::Bool(_) | Self::Number(_) => {}
        }
    }
}

impl Part for SurveyQuestion {
    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String)) {
        visit(&mut self.label);
        self.choices.each_text(visit);
    }
}

impl Part for StateColumn {
    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String)) {
        visit(&mut self.heading);
    }
}

impl Part for super::facts::Answers {
    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String)) {
        for answer in self.values_mut() {
            if let SurveyValue::Text(text) = answer {
                visit(text);
            }
        }
    }
}

impl Part for Task {
    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String)) {
        if let Self::Survey { title, questions, .. } = self {
            visit(title);
            questions.each_text(visit);
        }
    }
}

impl Part for Script {
    fn each_text(&mut self, visit: &mut dyn FnMut(&mut String)) {
        match self {
            Self::Policy { reason, unit, .. } => [reason, unit].into_iter().for_each(visit),
            Self::WrongDestination { who } | Self::WarnUnit { who } => visit(who),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_found_whole_in_any_case_and_where_a_copy_cut_them_short() {
        for (words, text, expected) in [
            ("Zed Quill", "ZED\n quill's chart, Zed Quill", "[redacted]'s chart, [redacted]"),
            ("Ann", "Announce Ann. Joann", "Announce [redacted]. Joann"),
            ("Zed Quill", "has seen “Ask for Zed Qu…”", "has seen “Ask for [redacted]”"),
            ("Zed Quill", "Zed Quillon, and Zed", "Zed Quillon, and Zed"),
            ("José (bed 4)", "é JOSÉ (bed 4)x", "é [redacted]x"),
            ("a.c", "abc", "abc"),
            ("王明", "患者王明在", "患者[redacted]在"),
            ("redacted", "[redacted] redacted", "[redacted] [redacted]"),
        ] {
            let mut text = text.to_owned();
            Words::new(words).unwrap().remove_from(&mut text);
            assert_eq!(text, expected, "{words}");
        }
    }

    #[test]
    fn the_longest_words_that_a_form_takes_can_be_looked_for() {
        let words = "éa ".repeat(crate::values::text::MAX_NAME / 3);
        assert!(Words::new(words.trim()).unwrap().are_in(&words));
    }
}
