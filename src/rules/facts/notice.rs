use std::collections::BTreeSet;

use super::Chase;
use crate::values::{
    HospitalId, IncidentId, NoticeId, ReplyId, Span, ThreadId, Timestamp, text, words,
};

words! {
    NoticeKind {
        Routine = "routine",
        /// It sounds the alarm, and is sent like a poll.
        Urgent = "urgent",
        /// A test of whether a hospital would hear. It sounds, is sent once, and takes no replies.
        Check = "check",
    }
}

/// Words from the region to hospitals, or from one hospital to the region. Screens call it a message.
#[derive(Debug, Clone, PartialEq)]
pub struct Notice {
    pub id: NoticeId,
    pub kind: NoticeKind,
    pub text: String,
    pub incident: Option<IncidentId>,
    pub drill: bool,
    /// The hospital that wrote it, if the region did not.
    pub from_hospital: Option<HospitalId>,
    /// A hospital that joins its incident later gets it too.
    pub is_for_all: bool,
    pub sent_at: Timestamp,
    pub sent_by: String,
    /// Only one that sounds has this.
    pub chase: Option<Chase>,
    /// The next step of that. `None` once it no longer sounds.
    pub chase_at: Option<Timestamp>,
}

impl Notice {
    /// Whom it is for, unless they were named. An incident may have alerted only some.
    pub fn everybody(&self) -> Option<&'static str> {
        let words = if self.incident.is_some() { "all alerted hospitals" } else { "all hospitals" };
        self.is_for_all.then_some(words)
    }

    pub fn is_check(&self) -> bool {
        self.kind == NoticeKind::Check
    }

    pub fn is_urgent(&self) -> bool {
        self.kind == NoticeKind::Urgent
    }

    pub fn title(&self) -> String {
        let kind = match self.kind {
            NoticeKind::Routine => "Message",
            NoticeKind::Urgent => "Urgent message",
            NoticeKind::Check => "TEST of the alarm",
        };
        text::marked(self.drill, kind)
    }

    /// How long a hospital took to acknowledge it, if that was by the deadline.
    pub fn time_to_acknowledge(&self, thread: &Thread) -> Option<Span> {
        let due_at = self.chase.as_ref()?.due_at;
        thread.seen_at.filter(|&at| at <= due_at).map(|at| at - self.sent_at)
    }
}

/// One hospital's part in a notice, which no other hospital sees.
#[derive(Debug, Clone, PartialEq)]
pub struct Thread {
    pub id: ThreadId,
    pub notice: NoticeId,
    pub hospital: HospitalId,
    /// When somebody there first said that they had seen it, or replied.
    pub seen_at: Option<Timestamp>,
    pub seen_by: Option<String>,
    /// When it was last written in. A check has none, which keeps it out of the hospital's messages.
    pub active_at: Option<Timestamp>,
    pub last_reply: Option<ReplyId>,
    /// Whether it holds something that this side has not marked as seen.
    pub awaits_hospital: bool,
    pub awaits_region: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Reply {
    pub id: ReplyId,
    pub notice: NoticeId,
    pub hospital: HospitalId,
    pub text: String,
    pub from_region: bool,
    pub sent_at: Timestamp,
    pub sent_by: String,
}

/// A notice with the threads that its reader may see.
#[derive(Debug, Clone)]
pub struct Conversation {
    pub notice: Notice,
    pub threads: Vec<Thread>,
    /// Oldest first.
    pub replies: Vec<Reply>,
}

impl Conversation {
    pub fn replies_in<'a>(&'a self, thread: &'a Thread) -> impl Iterator<Item = &'a Reply> {
        self.replies.iter().filter(|reply| reply.hospital == thread.hospital)
    }

    pub fn seen_by(&self) -> usize {
        self.threads.iter().filter(|thread| thread.seen_at.is_some()).count()
    }
}

/// A notice that sounds the alarm, and the hospitals that have not acknowledged it.
#[derive(Debug, Clone)]
pub struct Sounding {
    pub notice: Notice,
    pub hospitals: BTreeSet<HospitalId>,
}
