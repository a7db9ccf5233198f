//! Every page's and form's path, written once: a constant for its route, and a function for links to it.

use std::borrow::Borrow;

use crate::{
    rules::facts::TransportState,
    urls::with_query,
    values::{
        ContactId, DutyCallId, DutyId, HospitalId, ImportId, IncidentId, LoadId, MessageId,
        NeighborId, NoticeId, PolicyId, PostingId, ProviderId, RoundId, ScheduleId, ShiftId,
        StateReportId, StationId, SurveyId, TokenId, TransportId, UnitId, UserId, words,
    },
};

macro_rules! paths {
    ($($route:ident = $path:literal $(=> $link:ident($($part:ident: $kind:ty),+))?;)+) => {$(
        pub const $route: &str = $path;
        paths!(@link $path $($link($($part: $kind),+))?);
    )+};
    (@link $path:literal) => {};
    (@link $path:literal $link:ident($($part:ident: $kind:ty),+)) => {
        pub fn $link($($part: impl Borrow<$kind>),+) -> String {
            format!($path, $($part = $part.borrow()),+)
        }
    };
}

words! {
    StatusChange { Renew = "renew", Clear = "clear", Withdraw = "withdraw" }
}

paths! {
    BOARD = "/";
    WALL = "/wall";
    BANNER = "/banner";
    DESTINATIONS = "/destinations";
    HOSPITAL = "/hospitals/{id}" => hospital(id: HospitalId);

    HOME = "/home";
    SIGN_IN = "/sign-in";
    SIGN_IN_CODE = "/sign-in/code";
    SIGN_IN_AUTHENTICATOR = "/sign-in/authenticator";
    SINGLE_SIGN_ON = "/sso/{id}" => single_sign_on(id: ProviderId);
    BACK_FROM_PROVIDER = "/sso/{id}/callback" => back_from_provider(id: ProviderId);
    SIGN_OUT = "/sign-out";
    FORGOT_PASSWORD = "/forgot-password";
    DEMO_SIGN_IN = "/demo/sign-in";
    ACCOUNT = "/account";
    ACCOUNT_DETAILS = "/account/details";
    ACCOUNT_SUBSCRIPTION = "/account/subscription";
    ACCOUNT_PASSWORD = "/account/password";
    AUTHENTICATOR = "/account/authenticator";
    TURN_OFF_AUTHENTICATOR = "/account/authenticator/turn-off";
    RECOVERY_CODES = "/account/recovery-codes";
    END_BROWSERS = "/account/browsers/end";
    CONNECTION = "/account/connections/{id}" => connection(id: ProviderId);

    STAFFED_BEDS = "/hospitals/{id}/staffed-beds" => staffed_beds(id: HospitalId);
    BEDS_REPORT = "/reports/beds";
    BED_FILE = "/reports/beds/upload";
    CHECK_BED_FILE = "/reports/beds/upload/check";
    PACKET = "/reports/packet";
    PACKET_COMMENT = "/hospitals/{id}/packet-comment" => packet_comment(id: HospitalId);
    STATE_REPORTS = "/reports/state";
    STATE_REPORT = "/reports/state/{id}" => state_report(id: StateReportId);
    STATE_REPORT_FILE = "/reports/state/{id}/report.csv" => state_report_file(id: StateReportId);
    REMOVE_STATE_REPORT = "/reports/state/{id}/remove" => remove_state_report(id: StateReportId);
    MAIL_STATE_REPORT = "/reports/state/{id}/mail" => mail_state_report(id: StateReportId);
    MAIL_PACKET = "/reports/packet/mail";

    MY_HOSPITAL = "/my-hospital";
    ACKNOWLEDGE = "/hospitals/{id}/acknowledge" => acknowledge(id: HospitalId);
    CHECKLIST = "/hospitals/{id}/checklist/{incident}" => checklist(id: HospitalId, incident: IncidentId);
    WALK_INS = "/hospitals/{id}/walk-ins/{incident}" => walk_ins(id: HospitalId, incident: IncidentId);
    COUNTS = "/hospitals/{id}/reports" => counts(id: HospitalId);

    RESTORED = "/restored";
    CONFIRM_STATUS = "/hospitals/{id}/confirm" => confirm_status(id: HospitalId);

    NEW_STATUS = "/postings/new";
    STATUSES = "/postings";
    RESTORE_STATUS = "/postings/{id}/restore" => restore_status(id: PostingId);
    CHANGE_STATUS = "/postings/{id}/{change}" => change_status(id: PostingId, change: StatusChange);

    OVERVIEW = "/overview";
    INCIDENTS = "/incidents";
    INCIDENT_LEVEL = "/incidents/{id}/level" => incident_level(id: IncidentId);
    KEEP_INCIDENT_OPEN = "/incidents/{id}/still-open" => keep_incident_open(id: IncidentId);
    CLOSE_INCIDENT = "/incidents/{id}/close" => close_incident(id: IncidentId);
    SEND_PATIENTS = "/incidents/{id}/patients" => send_patients(id: IncidentId);
    MORE_HOSPITALS = "/incidents/{id}/hospitals" => more_hospitals(id: IncidentId);
    SCENE = "/incidents/{id}/scene" => scene(id: IncidentId);
    SCENE_POSITION = "/incidents/{id}/position" => scene_position(id: IncidentId);
    SHARE = "/incidents/{id}/share" => share(id: IncidentId);
    FIND_A_TAG = "/patients";
    TAGS = "/patients/{id}/tags" => tags(id: LoadId);
    ARRIVE = "/patients/{id}/arrive" => arrive(id: LoadId);
    NOT_ARRIVED = "/patients/{id}/not-arrived" => not_arrived(id: LoadId);
    WITHDRAW_PATIENTS = "/patients/{id}/withdraw" => withdraw_patients(id: LoadId);
    RESTORE_PATIENTS = "/patients/{id}/restore" => restore_patients(id: LoadId);
    REDIRECT = "/patients/{id}/redirect" => redirect(id: LoadId);
    ROUNDS = "/rounds";
    ROUND = "/rounds/{id}" => round(id: RoundId);
    CLOSE_ROUND = "/rounds/{id}/close" => close_round(id: RoundId);

    SHIFTS = "/hospitals/{id}/shifts" => shifts(id: HospitalId);
    END_SHIFT = "/shifts/{id}/end" => end_shift(id: ShiftId);
    NOTICES = "/notices";
    NEW_NOTICE = "/notices/new";
    WRITE_TO_THE_REGION = "/hospitals/{id}/notices" => write_to_the_region(id: HospitalId);
    NOTICE = "/notices/{id}" => notice(id: NoticeId);
    NOTICE_READ = "/notices/{id}/read" => notice_read(id: NoticeId);
    NOTICE_SEEN = "/notices/{id}/seen/{hospital}" => notice_seen(id: NoticeId, hospital: HospitalId);
    REPLIES = "/notices/{id}/replies/{hospital}" => replies(id: NoticeId, hospital: HospitalId);
    SURVEYS = "/surveys";
    NEW_SURVEY = "/surveys/new";
    SURVEY = "/surveys/{id}" => survey(id: SurveyId);
    SURVEY_CSV = "/surveys/{id}/answers.csv" => survey_csv(id: SurveyId);
    CLOSE_SURVEY = "/surveys/{id}/close" => close_survey(id: SurveyId);
    SURVEY_ANSWERS = "/surveys/{id}/answers/{hospital}" => survey_answers(id: SurveyId, hospital: HospitalId);
    REACH = "/reach";
    CHECKS = "/checks";
    STOP_SCHEDULE = "/schedules/{id}/stop" => stop_schedule(id: ScheduleId);
    DUTY_LOG = "/duty-log";

    DISPATCH = "/dispatch";
    NEVER_CLOSED = "/dispatch/never-closed";
    ALL_UNITS = "/dispatch/units";
    DUTIES = "/duties";
    DUTY_DONE = "/duties/{id}/done" => duty_done(id: DutyId);
    DUTY_NOT_DONE = "/duties/{id}/not-done" => duty_not_done(id: DutyId);
    CALL_MADE = "/calls/{id}/made" => call_made(id: DutyCallId);
    CALL_NOT_MADE = "/calls/{id}/not-made" => call_not_made(id: DutyCallId);
    UNITS = "/units";
    LOG_OFF = "/units/{id}/log-off" => log_off(id: UnitId);
    TRANSPORTS = "/transports";
    ADVANCE = "/transports/{id}/{state}" => advance(id: TransportId, state: TransportState);
    STEP_BACK = "/transports/{id}/{state}/back-to/{earlier}"
        => step_back(id: TransportId, state: TransportState, earlier: TransportState);

    REPORTS = "/reports";
    OFFLOAD_REPORT = "/reports/offload";
    TRIP_FILE = "/reports/offload/import";
    CHECK_TRIP_FILE = "/reports/offload/import/check";
    CONFIRM_TRIP_FILE = "/reports/offload/import/confirm";
    TRIP_IMPORT = "/reports/offload/imports/{id}" => trip_import(id: ImportId);
    INCIDENT_REPORT = "/reports/incidents/{id}" => incident_report(id: IncidentId);
    MESSAGES = "/messages";
    TEST_MESSAGE = "/messages/test";
    RETRY_MESSAGE = "/messages/{id}/retry" => retry_message(id: MessageId);

    SETTINGS = "/settings";
    SET_UP = "/settings/set-up";
    TEST_POLL = "/settings/test-poll";
    ANSWER_TEST_POLL = "/settings/test-poll/answer";
    CARDS = "/settings/cards";
    ACCESS = "/settings/access";
    SIGN_IN_RULES = "/settings/access/roles";
    NEW_PROVIDER = "/settings/access/providers";
    PROVIDER = "/settings/access/providers/{id}" => provider(id: ProviderId);
    REMOVE_PROVIDER = "/settings/access/providers/{id}/remove" => remove_provider(id: ProviderId);
    HOSPITALS = "/settings/hospitals";
    EDIT_HOSPITAL = "/settings/hospitals/{id}" => edit_hospital(id: HospitalId);
    RETIRE_HOSPITAL = "/settings/hospitals/{id}/retire" => retire_hospital(id: HospitalId);
    REINSTATE_HOSPITAL = "/settings/hospitals/{id}/reinstate" => reinstate_hospital(id: HospitalId);
    HOSPITAL_LIST = "/settings/roster";
    CONFIRM_HOSPITAL_LIST = "/settings/roster/confirm";
    PEOPLE = "/settings/people";
    ENROLL_NUMBERS = "/settings/enroll-numbers";
    PEOPLE_LIST = "/settings/people/import";
    CONFIRM_PEOPLE_LIST = "/settings/people/import/confirm";
    DORMANT = "/settings/people/dormant";
    PERSON = "/settings/people/{id}" => person(id: UserId);
    PERSON_DETAILS = "/settings/people/{id}/details" => person_details(id: UserId);
    PERSON_RIGHTS = "/settings/people/{id}/rights" => person_rights(id: UserId);
    RESET_PERSON = "/settings/people/{id}/reset" => reset_person(id: UserId);
    RESET_SECOND_FACTOR = "/settings/people/{id}/reset-second-factor" => reset_second_factor(id: UserId);
    KEEP_PERSON = "/settings/people/{id}/keep" => keep_person(id: UserId);
    DISABLE_PERSON = "/settings/people/{id}/disable" => disable_person(id: UserId);
    ENABLE_PERSON = "/settings/people/{id}/enable" => enable_person(id: UserId);
    COMPUTERS = "/settings/stations";
    REVOKE_COMPUTER = "/settings/stations/{id}/revoke" => revoke_computer(id: StationId);
    CONTACTS = "/settings/contacts";
    CONTACT = "/settings/contacts/{id}" => contact(id: ContactId);
    TEST_CONTACT = "/settings/contacts/{id}/test" => test_contact(id: ContactId);
    RETIRE_CONTACT = "/settings/contacts/{id}/retire" => retire_contact(id: ContactId);
    TOKENS = "/settings/tokens";
    REVOKE_TOKEN = "/settings/tokens/{id}/revoke" => revoke_token(id: TokenId);
    FEEDS = "/settings/feeds";
    RETIRE_FEED = "/settings/feeds/{id}/retire" => retire_feed(id: UserId);
    ASSIGN_CODE = "/settings/feeds/assign";
    DISMISS_CODE = "/settings/feeds/dismiss";
    NEIGHBORS = "/settings/neighbors";
    REMOVE_NEIGHBOR = "/settings/neighbors/remove";
    NEIGHBOR = "/settings/neighbors/{id}" => neighbor(id: NeighborId);
    POLICY = "/settings/policy";
    UPLOAD_POLICY = "/settings/policy/upload";
    POLICY_PRESET = "/settings/policy/preset";
    APPLY_POLICY = "/settings/policy/apply";
    POLICY_CORRECTION = "/settings/policy/correction";
    POLICY_VERSION = "/settings/policy/versions/{id}" => policy_version(id: PolicyId);
    POLICY_FILE = "/settings/policy/versions/{id}/file" => policy_file(id: PolicyId);
    AUDIT_LOG = "/settings/journal";
    REDACT = "/settings/journal/redact";
    CONFIRM_REDACTION = "/settings/journal/redact/confirm";
    AUDIT_LOG_CSV = "/settings/journal.csv";
}

pub fn my_hospital(id: impl Borrow<HospitalId>) -> String {
    with_query(MY_HOSPITAL, [("hospital", id.borrow().as_str())])
}

pub fn overview_of(incident: impl Borrow<IncidentId>) -> String {
    with_query(OVERVIEW, [("incident", incident.borrow().to_string())])
}

/// What the Overview's `incident` says for the everyday view, which is otherwise shown only when none is open.
pub const NO_INCIDENT: &str = "none";

pub fn everyday_overview() -> String {
    with_query(OVERVIEW, [("incident", NO_INCIDENT)])
}

pub fn sign_in_then(next: &str) -> String {
    with_query(SIGN_IN, [("next", next)])
}
