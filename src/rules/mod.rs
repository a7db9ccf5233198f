//! Pure functions of the policy, the facts and a time.

pub mod access;
pub mod ambulances;
pub mod attention;
pub mod beds;
pub mod briefing;
pub mod cascade;
pub mod codes;
pub mod counting;
pub mod delivery;
pub mod distribution;
pub mod due;
pub mod duties;
pub mod facts;
pub mod feed;
pub mod limits;
pub mod message_wording;
pub mod past_trips;
pub mod readiness;
pub mod same_trip;
pub mod thresholds;
pub mod throttle;
pub mod verdict;
pub mod warning;
pub mod wording;
