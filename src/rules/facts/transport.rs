//! Ambulances on their way to a hospital, and an incident's patients.

use super::{GivenTime, TimeSource};
use crate::{
    policy::Patient,
    values::{
        Digest, HospitalId, IncidentId, LoadId, Timestamp, TransportId, Triage, TriageTag, UserId,
        Version, words,
    },
};

words! {
    TransportState { OnTheWay = "on-the-way", Arrived = "arrived", Held = "held", Transferred = "transferred", Clear = "clear" }
}

impl TransportState {
    pub fn label(self) -> &'static str {
        match self {
            Self::OnTheWay => "En route",
            Self::Arrived => "Arrived",
            Self::Held => "Held",
            Self::Transferred => "Care transferred",
            Self::Clear => "Available",
        }
    }
}

/// One ambulance's trip to one hospital. A redirect ends it and starts another.
#[derive(Debug, Clone, PartialEq)]
pub struct Transport {
    pub id: TransportId,
    /// An incident's patients can be sent without naming the ambulance.
    pub unit: Option<String>,
    pub hospital: HospitalId,
    pub drill: bool,
    /// The dispatch desk entered it, so it stands with or without an incident's patients.
    pub from_desk: bool,
    /// The statuses in force that the dispatcher acknowledged.
    pub acknowledged: Option<String>,
    /// Why, and on whose word, it goes there even so.
    pub note: Option<String>,
    pub authorized_by: Option<String>,
    pub eta: Option<Timestamp>,
    pub sent_at: Timestamp,
    pub sent_by: String,
    pub arrived_at: Option<Timestamp>,
    /// Orders an arrival and a count of beds, which a clock cannot be trusted to do.
    pub arrived_version: Option<Version>,
    pub held_at: Option<Timestamp>,
    pub transferred_at: Option<Timestamp>,
    pub cleared_at: Option<Timestamp>,
    /// A time with no source was only inferred, as when a unit begins another trip. No figure rests on it.
    pub sent_source: Option<TimeSource>,
    pub arrived_source: Option<TimeSource>,
    pub transferred_source: Option<TimeSource>,
    pub cleared_source: Option<TimeSource>,
    /// Those that were corrected or outranked.
    pub other_times: Vec<GivenTime>,
    /// The dispatch feed that reports it, and the feed's own key.
    pub feed: Option<UserId>,
    pub feed_key: Option<String>,
    /// Recognizes an imported record, without keeping its number.
    pub record_key: Option<Digest>,
    pub cancelled: bool,
    /// `None` for a drill's, and once the unit is clear and all its patients are accounted for.
    pub last_news_at: Option<Timestamp>,
}

impl Transport {
    /// En route, with nothing else known.
    pub fn new(
        unit: Option<String>,
        hospital: HospitalId,
        sent_at: Timestamp,
        sent_by: String,
    ) -> Self {
        Self {
            id: TransportId(0),
            unit,
            hospital,
            drill: false,
            from_desk: false,
            acknowledged: None,
            note: None,
            authorized_by: None,
            eta: None,
            sent_at,
            sent_by,
            arrived_at: None,
            arrived_version: None,
            held_at: None,
            transferred_at: None,
            cleared_at: None,
            sent_source: None,
            arrived_source: None,
            transferred_source: None,
            cleared_source: None,
            other_times: Vec::new(),
            feed: None,
            feed_key: None,
            record_key: None,
            cancelled: false,
            last_news_at: None,
        }
    }

    /// When its wait began, if it is at the door and care has not been transferred.
    pub fn waiting_since(&self) -> Option<Timestamp> {
        self.arrived_at.filter(|_| self.state() < TransportState::Transferred)
    }

    pub fn state(&self) -> TransportState {
        match self {
            Self { cleared_at: Some(_), .. } => TransportState::Clear,
            Self { transferred_at: Some(_), .. } => TransportState::Transferred,
            Self { held_at: Some(_), .. } => TransportState::Held,
            Self { arrived_at: Some(_), .. } => TransportState::Arrived,
            _ => TransportState::OnTheWay,
        }
    }

    pub fn name(&self) -> &str {
        self.unit.as_deref().unwrap_or("An ambulance")
    }

    /// The desk follows only real units that have a name. Any other transport ends when it arrives.
    pub fn is_on_the_desk(&self) -> bool {
        self.unit.is_some() && !self.drill
    }
}

/// Some of an incident's patients, as they are stored: in a transport, or as people who walked in.
#[derive(Debug, Clone, PartialEq)]
pub struct PatientGroup {
    pub id: LoadId,
    pub incident: IncidentId,
    /// The run of incidents whose beds they take. It changes if they outlast their own.
    pub episode: IncidentId,
    pub drill: bool,
    pub counts: Triage,
    pub patient: Patient,
    /// `None` if there are none, so that an index holds only the others.
    pub tags: Option<Vec<TriageTag>>,
    pub transport: Option<TransportId>,
    pub walked_into: Option<HospitalId>,
    pub walked_in_version: Option<Version>,
    pub sent_at: Timestamp,
    pub sent_by: String,
    pub withdrawn_at: Option<Timestamp>,
}

/// A [`PatientGroup`] read together with its transport.
#[derive(Debug, Clone, PartialEq)]
pub struct Load {
    pub id: LoadId,
    pub incident: IncidentId,
    pub episode: IncidentId,
    pub drill: bool,
    pub transport: Option<TransportId>,
    pub hospital: HospitalId,
    pub counts: Triage,
    pub patient: Patient,
    pub tags: Vec<TriageTag>,
    pub unit: Option<String>,
    /// The unit has gone on to other work, and nobody has said where these patients are.
    pub left_behind: bool,
    pub eta: Option<Timestamp>,
    pub walk_in: bool,
    pub sent_at: Timestamp,
    pub sent_by: String,
    pub arrived_at: Option<Timestamp>,
    pub arrived_version: Option<Version>,
    pub withdrawn_at: Option<Timestamp>,
}

impl Load {
    /// `None` if the group neither walked in nor has a transport.
    pub fn of(group: PatientGroup, transport: Option<&Transport>) -> Option<Self> {
        let (hospital, arrived_at, arrived_version) = match transport {
            Some(trip) => (trip.hospital.clone(), trip.arrived_at, trip.arrived_version),
            None => (group.walked_into?, Some(group.sent_at), group.walked_in_version),
        };
        Some(Self {
            id: group.id,
            incident: group.incident,
            episode: group.episode,
            drill: group.drill,
            transport: group.transport,
            hospital,
            counts: group.counts,
            patient: group.patient,
            tags: group.tags.unwrap_or_default(),
            unit: transport.and_then(|trip| trip.unit.clone()),
            left_behind: arrived_at.is_none()
                && transport.is_some_and(|trip| trip.cleared_at.is_some()),
            eta: transport.and_then(|trip| trip.eta),
            walk_in: transport.is_none(),
            sent_at: group.sent_at,
            sent_by: group.sent_by,
            arrived_at,
            arrived_version,
            withdrawn_at: group.withdrawn_at,
        })
    }

    pub fn is_on_the_way(&self) -> bool {
        self.arrived_at.is_none() && self.withdrawn_at.is_none()
    }

    /// "2 Immediate (Medic 4)".
    pub fn describe(&self) -> String {
        match &self.unit {
            Some(unit) if self.left_behind => format!("{} (was with {unit})", self.counts),
            Some(unit) => format!("{} ({unit})", self.counts),
            None => self.counts.to_string(),
        }
    }
}
