//! Each day's bed counts, and what hospitals say about a month.

use chrono::NaiveDate;
use diesel::prelude::*;

use super::{
    Db, Stored,
    column::Column,
    schema::{baselines, bed_days, packet_comments},
};
use crate::{
    rules::facts::{Baseline, BedDay, BedHistory, PacketComment},
    values::{DateRange, HospitalId, PollId},
};

impl Db {
    pub fn bed_history(&mut self, poll: &PollId, range: DateRange) -> Stored<BedHistory> {
        let own = bed_days::table.filter(bed_days::poll.eq(poll.raw()));
        let days: Vec<BedDay> =
            self.rows(own.filter(bed_days::day.between(range.first.raw(), range.last.raw())))?;
        let baselines = if poll.has_baselines() { self.all()? } else { Vec::new() };
        Ok(BedHistory::new(days, baselines, self.names()?))
    }

    /// Newest first.
    pub fn baselines_of(&mut self, hospital: &HospitalId, limit: i64) -> Stored<Vec<Baseline>> {
        let own = baselines::table.filter(baselines::hospital.eq(hospital.raw()));
        self.rows(own.order(baselines::id.desc()).limit(limit))
    }

    /// `month` is its first day.
    pub fn packet_comments(&mut self, month: NaiveDate) -> Stored<Vec<PacketComment>> {
        self.rows(packet_comments::table.filter(packet_comments::month.eq(month.raw())))
    }
}
