use std::collections::BTreeMap;

use diesel::prelude::*;
use itertools::Itertools;

use super::{
    Db, Stored,
    column::{Column, raws},
    schema::{log_notes, notices, replies, threads},
};
use crate::{
    rules::facts::{Audience, Conversation, LogNote, Notice, NoticeKind, Reply, Sounding, Thread},
    values::{HospitalId, IncidentId, LogNoteId, NoticeId, Period},
};

/// Each comes with a thread for every hospital.
const CHECKS_A_PAGE: i64 = 20;

impl Db {
    /// Those that still sound, oldest first.
    pub fn chased_notices(&mut self) -> Stored<Vec<Notice>> {
        let mut all: Vec<Notice> =
            self.rows(notices::table.filter(notices::chase_at.is_not_null()))?;
        all.sort_by_key(|notice| notice.id);
        Ok(all)
    }

    pub fn sounding(&mut self) -> Stored<Vec<Sounding>> {
        let notices = self.chased_notices()?;
        if notices.is_empty() {
            return Ok(Vec::new());
        }
        let own = threads::notice.eq_any(raws(notices.iter().map(|notice| &notice.id)));
        let unseen: Vec<Thread> =
            self.rows(threads::table.filter(own).filter(threads::seen_at.is_null()))?;
        let mut unseen =
            unseen.into_iter().map(|each| (each.notice, each.hospital)).into_group_map();
        let sounding = |notice: Notice| {
            Some(Sounding { hospitals: unseen.remove(&notice.id)?.into_iter().collect(), notice })
        };
        Ok(notices.into_iter().filter_map(sounding).collect())
    }

    pub fn thread(&mut self, notice: NoticeId, hospital: &HospitalId) -> Stored<Option<Thread>> {
        let of_notice = threads::table.filter(threads::notice.eq(notice.raw()));
        self.first_of(of_notice.filter(threads::hospital.eq(hospital.raw())))
    }

    pub fn threads_of(&mut self, notice: NoticeId) -> Stored<Vec<Thread>> {
        self.rows(threads::table.filter(threads::notice.eq(notice.raw())).order(threads::id))
    }

    pub fn count_replies_in(&mut self, thread: &Thread) -> Stored<i64> {
        let of_notice = replies::table.filter(replies::notice.eq(thread.notice.raw()));
        self.value(of_notice.filter(replies::hospital.eq(thread.hospital.raw())).count())
    }

    /// Each notice with the threads that this audience may see. One in which they have none is left out.
    pub fn conversations(
        &mut self,
        notices: Vec<Notice>,
        audience: &Audience,
    ) -> Stored<Vec<Conversation>> {
        if notices.is_empty() {
            return Ok(Vec::new());
        }
        let ids = raws(notices.iter().map(|notice| &notice.id));
        let mut threads = threads::table.filter(threads::notice.eq_any(ids.clone())).into_boxed();
        let mut replies = replies::table.filter(replies::notice.eq_any(ids)).into_boxed();
        match audience {
            Audience::Public => return Ok(Vec::new()),
            Audience::Staff(own) => {
                threads = threads.filter(threads::hospital.eq_any(raws(own)));
                replies = replies.filter(replies::hospital.eq_any(raws(own)));
            }
            Audience::Region => {}
        }
        let threads: Vec<Thread> = self.rows(threads.order(threads::id))?;
        let has_replies = threads.iter().any(|thread| thread.last_reply.is_some());
        let replies: Vec<Reply> =
            if has_replies { self.rows(replies.order(replies::id))? } else { Vec::new() };
        let mut threads = threads.into_iter().into_group_map_by(|thread| thread.notice);
        let mut replies = replies.into_iter().into_group_map_by(|reply| reply.notice);
        let joined = |notice: Notice| {
            let threads = threads.remove(&notice.id);
            Some(Conversation {
                threads: threads.or((*audience == Audience::Region).then(Vec::new))?,
                replies: replies.remove(&notice.id).unwrap_or_default(),
                notice,
            })
        };
        Ok(notices.into_iter().filter_map(joined).collect())
    }

    pub fn conversation(
        &mut self,
        id: NoticeId,
        audience: &Audience,
    ) -> Stored<Option<Conversation>> {
        let notice = self.find::<Notice>(&id)?;
        Ok(self.conversations(Vec::from_iter(notice), audience)?.pop())
    }

    /// Newest first, without checks. With `hospitals`, only those to or from them.
    pub fn notices_before(
        &mut self,
        before: Option<NoticeId>,
        hospitals: Option<&[HospitalId]>,
        limit: i64,
    ) -> Stored<Vec<Notice>> {
        let before = before.map_or(i64::MAX, |id| id.0);
        let Some(hospitals) = hospitals else {
            let page = notices::table
                .filter(notices::id.lt(before))
                .filter(notices::kind.ne(NoticeKind::Check.raw()));
            return self.rows(page.order(notices::id.desc()).limit(limit));
        };
        let theirs = threads::table
            .filter(threads::hospital.eq_any(raws(hospitals)))
            .filter(threads::active_at.is_not_null().and(threads::notice.lt(before)));
        let ids = theirs.select(threads::notice).distinct().order(threads::notice.desc());
        let ids: Vec<i64> = self.values(ids.limit(limit))?;
        self.notices_numbered(ids.into_iter().map(NoticeId).collect())
    }

    /// Newest first.
    pub fn notices_of(&mut self, incident: IncidentId, limit: i64) -> Stored<Vec<Notice>> {
        let own = notices::table.filter(notices::incident.eq(incident.raw()));
        self.rows(own.order(notices::id.desc()).limit(limit))
    }

    /// Those that a hospital has not read, and then those whose thread was last written in.
    pub fn active_notices_at(&mut self, hospital: &HospitalId, limit: i64) -> Stored<Vec<Notice>> {
        let theirs = threads::table
            .filter(threads::hospital.eq(hospital.raw()))
            .filter(threads::active_at.is_not_null());
        let order =
            (threads::awaits_hospital.desc(), threads::active_at.desc(), threads::id.desc());
        let newest = theirs.order(order).limit(limit);
        let threads: Vec<Thread> = self.rows(newest)?;
        self.notices_numbered(threads.iter().map(|thread| thread.notice).collect())
    }

    /// Those with something that the region has not read, the latest first.
    pub fn notices_awaiting_the_region(&mut self, most_threads: i64) -> Stored<Vec<Notice>> {
        let unread = threads::table.filter(threads::awaits_region).order(threads::active_at.desc());
        let unread: Vec<Thread> = self.rows(unread.limit(most_threads))?;
        self.notices_numbered(unread.iter().map(|thread| thread.notice).unique().collect())
    }

    /// In the order given.
    fn notices_numbered(&mut self, ids: Vec<NoticeId>) -> Stored<Vec<Notice>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let found: Vec<Notice> =
            self.rows(notices::table.filter(notices::id.eq_any(raws(&ids))))?;
        let mut found: BTreeMap<_, _> = found.into_iter().map(|each| (each.id, each)).collect();
        Ok(ids.iter().filter_map(|id| found.remove(id)).collect())
    }

    /// Those sent in the period, newest first.
    pub fn checks(
        &mut self,
        period: Period,
        before: Option<NoticeId>,
        limit: i64,
    ) -> Stored<Vec<Conversation>> {
        let checks = notices::table
            .filter(notices::kind.eq(NoticeKind::Check.raw()))
            .filter(
                notices::sent_at.ge(period.start.raw()).and(notices::sent_at.lt(period.end.raw())),
            )
            .filter(notices::id.lt(before.map_or(i64::MAX, |id| id.0)));
        let checks = self.rows(checks.order(notices::id.desc()).limit(limit))?;
        self.conversations(checks, &Audience::Region)
    }

    /// Those sent in the period, a page at a time.
    pub fn checks_during(
        &mut self,
        period: Period,
        mut take: impl FnMut(&[Conversation]),
    ) -> Stored<()> {
        let mut before = None;
        loop {
            let page = self.checks(period, before, CHECKS_A_PAGE)?;
            let Some(last) = page.last() else { return Ok(()) };
            before = Some(last.notice.id);
            take(&page);
        }
    }

    /// Newest first.
    pub fn log_notes(&mut self, before: Option<LogNoteId>, limit: i64) -> Stored<Vec<LogNote>> {
        let page = log_notes::table.filter(log_notes::id.lt(before.map_or(i64::MAX, |id| id.0)));
        self.rows(page.order(log_notes::id.desc()).limit(limit))
    }
}
