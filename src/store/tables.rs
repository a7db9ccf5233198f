//! Which fact is kept in which table. A table comes after those that it refers to.

use std::{collections::BTreeSet, net::IpAddr};

use chrono::NaiveDate;

use super::record::records;
use crate::{
    policy::{DutyEvent, DutyOwner, Patient, Severity},
    rules::facts::*,
    values::*,
};

records! {
    PolicyVersion in policies {
        id: PolicyId, source: String, applied_at: Timestamp, applied_by: String,
    }
    Region in region {
        id: i64, version: Version, settled_at: Timestamp, policy: Option<PolicyId>,
        board_needs_sign_in: bool, secret: Secret, ambulances_version: Version,
        feed_heard_at: Option<Timestamp>, feed_silent_at: Option<Timestamp>,
        thresholds_due_at: Option<Timestamp>, outreach_due_at: Option<Timestamp>,
        reach_measured_at: Option<Timestamp>, tags_due_at: Option<Timestamp>,
        neighbors_read_at: Option<Timestamp>, sign_in_rules: SignInRules, providers: Vec<Provider>,
        backed_up_at: Option<Timestamp>, test_poll: Option<IncidentId>,
        numbers_heard_at: Option<Timestamp>, owes_bed_days: bool,
    }
    Hospital in hospitals {
        id: HospitalId, name: String, address: Option<String>, phone: Option<Phone>,
        latitude: Option<f64>, longitude: Option<f64>, zone: Option<Zone>, tags: BTreeSet<Tag>,
        roster_keys: BTreeSet<String>, retired_at: Option<Timestamp>, short_name: Option<String>,
        codes: BTreeSet<HospitalCode>, mutual_aid: Option<String>, unconfirmed_since: Option<Timestamp>,
        staffed: Staffed,
    }
    ServiceChange in service_changes {
        id: ServiceChangeId, hospital: HospitalId, at: Timestamp, is_in_service: bool,
    }
    Baseline in baselines {
        id: BaselineId, hospital: HospitalId, staffed: Staffed, set_at: Timestamp, set_by: String,
    }
    BedDay in bed_days {
        id: BedDayId, hospital: HospitalId, poll: PollId, day: NaiveDate, numbers: DayNumbers,
    }
    StateReport in state_reports {
        id: StateReportId, name: String, poll: PollId, layout: Vec<StateColumn>, removed_at: Option<Timestamp>,
    }
    PacketComment in packet_comments {
        id: PacketCommentId, month: NaiveDate, hospital: HospitalId, text: String, written_at: Timestamp,
        written_by: String,
    }
    Neighbor in neighbors {
        id: NeighborId, name: String, url: PrivateUrl, token: Option<Secret>, listed: Vec<ListedHospital>,
        tried_at: Option<Timestamp>, read_at: Option<Timestamp>, failure: Option<String>,
    }
    NeighborReport in neighbor_reports {
        id: HospitalId, neighbor: String, traffic: Option<Traffic>, reason: Option<String>,
        comment: Option<String>, unchanged_since: Option<Timestamp>, read_at: Option<Timestamp>, is_stale: bool,
    }
    User in users {
        id: UserId, username: String, name: Option<String>, roles: BTreeSet<Role>,
        hospitals: BTreeSet<HospitalId>, email: Option<Email>, phone: Option<Phone>,
        password_hash: Option<Secret>, subscription: Subscription, disabled_at: Option<Timestamp>,
        resets: i64, last_sign_in_at: Option<Timestamp>, authenticator: Option<Authenticator>,
        identities: Vec<Identity>, reviewed_at: Option<Timestamp>, disabled_by_hospital: bool,
    }
    Station in stations {
        id: StationId, hospital: HospitalId, name: String, enrolled_at: Option<Timestamp>,
        revoked_at: Option<Timestamp>,
    }
    SignIn in sign_ins {
        id: Digest, account: Option<UserId>, station: Option<StationId>, started_at: Timestamp,
        expires_at: Option<Timestamp>, awaits_code: bool, browser: Option<String>, proved_at: Option<Timestamp>,
        used_at: Option<Timestamp>, used_from: Option<IpAddr>,
    }
    Invitation in invitations {
        id: Digest, account: Option<UserId>, station: Option<StationId>, expires_at: Timestamp,
        issued_by: Option<UserId>,
    }
    ApiToken in api_tokens {
        id: TokenId, digest: Digest, account: UserId, label: Option<String>, created_at: Timestamp,
        revoked_at: Option<Timestamp>, scope: TokenScope, expires_at: Option<Timestamp>,
        used_at: Option<Timestamp>, used_from: Option<IpAddr>,
    }
    Throttle in throttles {
        id: Digest, failures: i64, failed_at: Timestamp,
    }
    Presence in presence {
        id: PresenceId, instance: String, hospital: HospitalId, sound: Sound, heard_at: Timestamp,
        expires_at: Timestamp,
    }
    Receipt in receipts {
        id: Digest, request: Digest, outcome: String, at: Timestamp,
    }
    Contact in contacts {
        id: ContactId, name: String, groups: BTreeSet<Group>, phone: Option<Phone>,
        email: Option<Email>, webhook: Option<PrivateUrl>, webhook_secret: Option<Secret>,
        subscription: Subscription, retired_at: Option<Timestamp>,
    }
    Posting in postings {
        id: PostingId, status: StatusId, label: String, severity: Option<Severity>,
        hospital: Option<HospitalId>, zone: Option<Zone>, reason: Option<String>,
        note: Option<String>, authorized_by: Option<String>, reported_by: Option<String>,
        posted_by: String, automatic: bool, posted_at: Timestamp, starts_at: Timestamp, begun: bool,
        renewed_at: Option<Timestamp>, expected_end: Option<Timestamp>,
        review_at: Option<Timestamp>, warn_at: Option<Timestamp>, until: Option<Timestamp>,
        overdue: bool, suspended: Option<String>, ended_at: Option<Timestamp>,
        ending: Option<Ending>, withdrawn_at: Option<Timestamp>,
        overridden: Option<String>,
    }
    SuspendedPeriod in suspended_periods {
        id: SuspensionId, posting: PostingId, because: String, started_at: Timestamp,
        ended_at: Option<Timestamp>,
    }
    Incident in incidents {
        id: IncidentId, name: String, level: LevelId, level_label: String, location: Option<String>,
        victims: Option<Count>, drill: bool, episode: IncidentId, opened_at: Timestamp,
        opened_by: String, active_at: Timestamp, closed_at: Option<Timestamp>, description: Option<String>,
        alerts_all: bool, called_on: BTreeSet<HospitalId>, position: Option<Position>, to_place: Option<ToPlace>,
    }
    Notice in notices {
        id: NoticeId, kind: NoticeKind, text: String, incident: Option<IncidentId>, drill: bool,
        from_hospital: Option<HospitalId>, is_for_all: bool, sent_at: Timestamp, sent_by: String,
        chase: Option<Chase>, chase_at: Option<Timestamp>,
    }
    Thread in threads {
        id: ThreadId, notice: NoticeId, hospital: HospitalId, seen_at: Option<Timestamp>,
        seen_by: Option<String>, active_at: Option<Timestamp>, last_reply: Option<ReplyId>,
        awaits_hospital: bool, awaits_region: bool,
    }
    Reply in replies {
        id: ReplyId, notice: NoticeId, hospital: HospitalId, text: String, from_region: bool,
        sent_at: Timestamp, sent_by: String,
    }
    Schedule in schedules {
        id: ScheduleId, task: Task, repeats: Repeat, first_at: Timestamp, next_at: Option<Timestamp>,
        made_by: String,
    }
    Survey in surveys {
        id: SurveyId, title: String, questions: Vec<SurveyQuestion>, hospitals: BTreeSet<HospitalId>,
        schedule: Option<ScheduleId>, started_at: Timestamp, started_by: String, due_at: Timestamp,
        chase_at: Option<Timestamp>, closed_at: Option<Timestamp>,
    }
    SurveyAnswer in survey_answers {
        id: SurveyAnswerId, survey: SurveyId, hospital: HospitalId, answers: Answers,
        submitted_at: Timestamp, submitted_by: String, reported_by: Option<String>,
    }
    LogNote in log_notes {
        id: LogNoteId, text: String, written_at: Timestamp, written_by: String,
    }
    Shift in shifts {
        id: ShiftId, account: UserId, hospital: HospitalId, started_at: Timestamp, until: Timestamp,
        ends_at: Timestamp,
    }
    TextNumber in text_numbers {
        id: String, enrolled_at: Option<Timestamp>, stopped_at: Option<Timestamp>, stopped_by_reply: bool,
    }
    Unreachable in unreachable {
        id: HospitalId, since: Timestamp,
    }
    ReachDay in reach_days {
        id: ReachDayId, hospital: HospitalId, day: Timestamp, measured: Span, reachable: Span,
    }
    Alert in alerts {
        id: AlertId, incident: IncidentId, hospital: HospitalId, raised_at: Timestamp,
        acknowledged_at: Option<Timestamp>, acknowledged_by: Option<String>, was_closed: bool,
    }
    ChecklistItem in ticks {
        id: ChecklistItemId, incident: IncidentId, hospital: HospitalId, line: String, ticked_at: Timestamp,
        ticked_by: String, unticked_at: Option<Timestamp>,
    }
    Round in rounds {
        id: RoundId, poll: PollId, label: String, incident: Option<IncidentId>, drill: bool,
        chosen: Option<BTreeSet<HospitalId>>, remind_after: Vec<Span>, started_at: Timestamp,
        started_by: String, due_at: Timestamp, closed_at: Option<Timestamp>,
        superseded_by: Option<RoundId>, supersedes: bool, closed_before_report: Option<ReportId>,
    }
    Report in reports {
        id: ReportId, hospital: HospitalId, poll: PollId, counts: Counts, drill: bool,
        episode: Option<IncidentId>, rounds: Vec<RoundId>, timeliness: Option<AnswerState>,
        received_at: Timestamp, submitted_at: Timestamp, submitted_by: String,
        reported_by: Option<String>, version: Version, is_partial: bool, is_fed: bool,
    }
    CurrentReport in current_reports {
        id: CurrentReportId, report: ReportId, numbers: Option<Numbers>,
    }
    Ask in asks {
        id: AskId, round: RoundId, hospital: HospitalId, asked_at: Timestamp, due_at: Timestamp,
        chase_at: Option<Timestamp>, acknowledged_at: Option<Timestamp>,
        acknowledged_by: Option<String>, answered_at: Option<Timestamp>, report: Option<ReportId>,
        excused_at: Option<Timestamp>, poll: PollId, incident: Option<IncidentId>, is_open: bool,
        first_report: Option<ReportId>,
    }
    Unit in units {
        id: UnitId, name: String, logged_on_at: Timestamp, briefing: Option<String>,
        logged_off_at: Option<Timestamp>, name_key: String, last_news_at: Timestamp,
    }
    Feed in feeds {
        id: UserId, name: String, heard_at: Timestamp, heartbeat: Option<Span>, silent_at: Timestamp,
        is_silent: bool, reports_transfers: bool, retired_at: Option<Timestamp>,
    }
    UnknownCode in unknown_codes {
        id: String, code: HospitalCode, name: Option<String>, sent_by: String, first_seen_at: Timestamp,
    }
    ColumnChoice in column_choices {
        id: Digest, fields: Corrections, saved_at: Timestamp,
    }
    Import in imports {
        id: ImportId, started_by: String, updated_at: Timestamp, total: i64, added: i64, matched: i64,
        unchanged: i64,
    }
    MetThreshold in met_thresholds {
        id: MetThresholdId, hospital: HospitalId, threshold: ThresholdId, number: i64, since: Timestamp,
        stood: BTreeSet<StatusId>, withdrawn: BTreeSet<StatusId>,
    }
    Transport in transports {
        id: TransportId, unit: Option<String>, hospital: HospitalId, drill: bool, from_desk: bool,
        acknowledged: Option<String>, eta: Option<Timestamp>, sent_at: Timestamp, sent_by: String,
        arrived_at: Option<Timestamp>, arrived_version: Option<Version>, held_at: Option<Timestamp>,
        cleared_at: Option<Timestamp>, last_news_at: Option<Timestamp>, note: Option<String>,
        authorized_by: Option<String>, transferred_at: Option<Timestamp>, sent_source: Option<TimeSource>,
        arrived_source: Option<TimeSource>, transferred_source: Option<TimeSource>,
        cleared_source: Option<TimeSource>, other_times: Vec<GivenTime>, feed: Option<UserId>,
        feed_key: Option<String>, record_key: Option<Digest>, cancelled: bool,
    }
    PatientGroup in loads {
        id: LoadId, incident: IncidentId, episode: IncidentId, drill: bool, counts: Triage,
        patient: Patient, transport: Option<TransportId>, walked_into: Option<HospitalId>,
        walked_in_version: Option<Version>, sent_at: Timestamp, sent_by: String,
        withdrawn_at: Option<Timestamp>, tags: Option<Vec<TriageTag>>,
    }
    Duty in duties {
        id: DutyId, kind: DutyKind, label: String, owner: DutyOwner, event: DutyEvent,
        say: Option<String>, script: Option<Script>, hospital: Option<HospitalId>, zone: Option<Zone>,
        status: Option<StatusId>, posting: Option<PostingId>, transport: Option<TransportId>,
        contacts: Option<Group>, lapses: bool, raised_at: Timestamp,
        closed_at: Option<Timestamp>, done_by: Option<String>, note: Option<String>,
        threshold: Option<ThresholdId>,
    }
    DutyCall in calls {
        id: DutyCallId, duty: DutyId, name: String, phone: Option<Phone>, email: Option<Email>,
        ticked_at: Option<Timestamp>, ticked_by: Option<String>,
    }
    Message in messages {
        id: MessageId, channel: Channel, subject: Subject, recipient: String, address: String,
        account: Option<UserId>, contact: Option<ContactId>, subscribed: bool, wording: String,
        drill: bool, created_at: Timestamp, expires_at: Timestamp, delivery: Delivery, attempts: i64,
        try_at: Timestamp, leased: bool, provider_id: Option<String>, detail: Option<String>,
        updated_at: Timestamp, hospital: Option<HospitalId>, priority: Priority, turn: i64,
        is_undeliverable: bool,
    }
    Chore in chores {
        id: ChoreKind, taken_until: Option<Timestamp>, done_at: Option<Timestamp>, outcome: Option<String>,
        failures: i64, failed_at: Option<Timestamp>, failure: Option<String>, told_at: Option<Timestamp>,
    }
    AcmeAccount in acme_accounts {
        id: Digest, credentials: Option<Secret>, thumbprint: Option<String>, certificate: Option<Secret>,
    }
    Pace in paces {
        id: Channel, busy_until: Vec<Timestamp>, paused_until: Timestamp, updated_at: Timestamp,
    }
    Entry in journal {
        id: EntryId, at: Timestamp, topic: Topic, summary: String, actor: String,
        account: Option<UserId>, route: Route, hospital: Option<HospitalId>,
        incident: Option<IncidentId>, drill: bool, reported_by: Option<String>,
        received_at: Option<Timestamp>, address: Option<IpAddr>,
    }
    Redaction in redactions {
        id: RedactionId, entry: EntryId, field: EntryField, length_before: i64, kept: i64, removed: i64,
        recorded_in: EntryId,
    }
}
