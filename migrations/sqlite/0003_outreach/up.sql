-- Messages go out by priority, and then by their turn at their hospital.
ALTER TABLE messages ADD COLUMN hospital TEXT REFERENCES hospitals (id);
ALTER TABLE messages ADD COLUMN priority INTEGER NOT NULL DEFAULT 2;
ALTER TABLE messages ADD COLUMN turn INTEGER NOT NULL DEFAULT 0;
ALTER TABLE messages ADD COLUMN is_undeliverable BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE messages SET priority = 3 WHERE subscribed AND delivery IN ('queued', 'failed');
CREATE INDEX messages_by_account ON messages (account, created_at) WHERE account IS NOT NULL;

CREATE TABLE paces (
    id TEXT NOT NULL PRIMARY KEY,
    busy_until TEXT NOT NULL,
    paused_until TIMESTAMP NOT NULL,
    updated_at TIMESTAMP NOT NULL
);

CREATE TABLE text_numbers (
    id TEXT NOT NULL PRIMARY KEY,
    enrolled_at TIMESTAMP,
    stopped_at TIMESTAMP,
    stopped_by_reply BOOLEAN NOT NULL
);

CREATE TABLE shifts (
    id INTEGER NOT NULL PRIMARY KEY,
    account INTEGER NOT NULL REFERENCES users (id),
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    started_at TIMESTAMP NOT NULL,
    until TIMESTAMP NOT NULL,
    ends_at TIMESTAMP NOT NULL
);
CREATE INDEX shifts_by_ends_at ON shifts (ends_at);
CREATE INDEX shifts_by_account ON shifts (account, id);

ALTER TABLE incidents ADD COLUMN description TEXT;
ALTER TABLE region ADD COLUMN outreach_due_at TIMESTAMP;
ALTER TABLE region ADD COLUMN reach_measured_at TIMESTAMP;

CREATE TABLE notices (
    id INTEGER NOT NULL PRIMARY KEY,
    kind TEXT NOT NULL,
    text TEXT NOT NULL,
    incident INTEGER REFERENCES incidents (id),
    drill BOOLEAN NOT NULL,
    from_hospital TEXT REFERENCES hospitals (id),
    is_for_all BOOLEAN NOT NULL,
    sent_at TIMESTAMP NOT NULL,
    sent_by TEXT NOT NULL,
    chase TEXT,
    chase_at TIMESTAMP
);
CREATE INDEX notices_by_incident ON notices (incident, id);
CREATE INDEX notices_by_kind ON notices (kind, sent_at);
CREATE INDEX sounding_notices ON notices (chase_at) WHERE chase_at IS NOT NULL;

CREATE TABLE threads (
    id INTEGER NOT NULL PRIMARY KEY,
    notice INTEGER NOT NULL REFERENCES notices (id),
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    seen_at TIMESTAMP,
    seen_by TEXT,
    active_at TIMESTAMP,
    last_reply INTEGER,
    awaits_hospital BOOLEAN NOT NULL,
    awaits_region BOOLEAN NOT NULL
);
CREATE UNIQUE INDEX threads_by_notice_hospital ON threads (notice, hospital);
CREATE INDEX threads_by_hospital_active_at ON threads (hospital, active_at);
CREATE INDEX threads_awaiting_the_region ON threads (active_at) WHERE awaits_region;

CREATE TABLE replies (
    id INTEGER NOT NULL PRIMARY KEY,
    notice INTEGER NOT NULL REFERENCES notices (id),
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    text TEXT NOT NULL,
    from_region BOOLEAN NOT NULL,
    sent_at TIMESTAMP NOT NULL,
    sent_by TEXT NOT NULL
);
CREATE INDEX replies_by_notice_hospital ON replies (notice, hospital);

-- An incident's update is a notice to each hospital that the incident alerted.
INSERT INTO notices (id, kind, text, incident, drill, is_for_all, sent_at, sent_by)
SELECT updates.id, 'routine', message, incident, drill, TRUE, sent_at, sent_by
FROM updates JOIN incidents ON incidents.id = updates.incident;
INSERT INTO threads (id, notice, hospital, active_at, awaits_hospital, awaits_region)
SELECT ROW_NUMBER() OVER (ORDER BY updates.id, alerted.hospital), updates.id, alerted.hospital, sent_at, FALSE, FALSE
FROM updates JOIN (SELECT DISTINCT incident, hospital FROM alerts) AS alerted ON alerted.incident = updates.incident;
DROP TABLE updates;

CREATE TABLE schedules (
    id INTEGER NOT NULL PRIMARY KEY,
    task TEXT NOT NULL,
    repeats TEXT NOT NULL,
    first_at TIMESTAMP NOT NULL,
    next_at TIMESTAMP,
    made_by TEXT NOT NULL
);
CREATE INDEX running_schedules ON schedules (next_at) WHERE next_at IS NOT NULL;

CREATE TABLE surveys (
    id INTEGER NOT NULL PRIMARY KEY,
    title TEXT NOT NULL,
    questions TEXT NOT NULL,
    hospitals TEXT NOT NULL,
    schedule INTEGER REFERENCES schedules (id),
    started_at TIMESTAMP NOT NULL,
    started_by TEXT NOT NULL,
    due_at TIMESTAMP NOT NULL,
    chase_at TIMESTAMP,
    closed_at TIMESTAMP
);
CREATE INDEX open_surveys ON surveys (chase_at) WHERE chase_at IS NOT NULL;

CREATE TABLE survey_answers (
    id INTEGER NOT NULL PRIMARY KEY,
    survey INTEGER NOT NULL REFERENCES surveys (id),
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    answers TEXT NOT NULL,
    submitted_at TIMESTAMP NOT NULL,
    submitted_by TEXT NOT NULL,
    reported_by TEXT
);
CREATE INDEX survey_answers_by_survey_hospital ON survey_answers (survey, hospital);

CREATE TABLE log_notes (
    id INTEGER NOT NULL PRIMARY KEY,
    text TEXT NOT NULL,
    written_at TIMESTAMP NOT NULL,
    written_by TEXT NOT NULL
);

CREATE TABLE unreachable (
    id TEXT NOT NULL PRIMARY KEY REFERENCES hospitals (id),
    since TIMESTAMP NOT NULL
);

CREATE TABLE reach_days (
    id TEXT NOT NULL PRIMARY KEY,
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    day TIMESTAMP NOT NULL,
    measured INTEGER NOT NULL,
    reachable INTEGER NOT NULL
);
CREATE INDEX reach_days_by_day ON reach_days (day);

ALTER TABLE hospitals ADD COLUMN mutual_aid TEXT;
ALTER TABLE incidents ADD COLUMN alerts_all BOOLEAN NOT NULL DEFAULT TRUE;
ALTER TABLE incidents ADD COLUMN called_on TEXT NOT NULL DEFAULT '[]';
ALTER TABLE incidents ADD COLUMN position TEXT;
ALTER TABLE incidents ADD COLUMN to_place TEXT;
ALTER TABLE alerts ADD COLUMN was_closed BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE loads ADD COLUMN tags TEXT;
CREATE INDEX loads_with_tags ON loads (id) WHERE tags IS NOT NULL;
ALTER TABLE region ADD COLUMN tags_due_at TIMESTAMP;
ALTER TABLE region ADD COLUMN neighbors_read_at TIMESTAMP;

CREATE TABLE neighbors (
    id INTEGER NOT NULL PRIMARY KEY,
    name TEXT NOT NULL,
    url TEXT NOT NULL,
    token TEXT,
    listed TEXT NOT NULL,
    tried_at TIMESTAMP,
    read_at TIMESTAMP,
    failure TEXT
);

CREATE TABLE neighbor_reports (
    id TEXT NOT NULL PRIMARY KEY REFERENCES hospitals (id),
    neighbor TEXT NOT NULL,
    traffic TEXT,
    reason TEXT,
    comment TEXT,
    unchanged_since TIMESTAMP,
    read_at TIMESTAMP,
    is_stale BOOLEAN NOT NULL
);

ALTER TABLE users ADD COLUMN last_sign_in_at TIMESTAMP;
UPDATE users SET last_sign_in_at = (SELECT MAX(started_at) FROM sign_ins WHERE sign_ins.account = users.id);

CREATE TABLE column_choices (
    id TEXT NOT NULL PRIMARY KEY,
    fields TEXT NOT NULL,
    saved_at TIMESTAMP NOT NULL
);
