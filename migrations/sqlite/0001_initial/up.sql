CREATE TABLE policies (
    id INTEGER NOT NULL PRIMARY KEY,
    source TEXT NOT NULL,
    applied_at TIMESTAMP NOT NULL,
    applied_by TEXT NOT NULL
);

CREATE TABLE region (
    id INTEGER NOT NULL PRIMARY KEY,
    version INTEGER NOT NULL,
    settled_at TIMESTAMP NOT NULL,
    policy INTEGER REFERENCES policies (id),
    board_needs_sign_in BOOLEAN NOT NULL,
    secret TEXT NOT NULL
);

CREATE TABLE hospitals (
    id TEXT NOT NULL PRIMARY KEY,
    name TEXT NOT NULL,
    address TEXT,
    phone TEXT,
    latitude DOUBLE PRECISION,
    longitude DOUBLE PRECISION,
    zone TEXT,
    tags TEXT NOT NULL,
    roster_keys TEXT NOT NULL,
    retired_at TIMESTAMP
);

CREATE TABLE users (
    id INTEGER NOT NULL PRIMARY KEY,
    username TEXT NOT NULL,
    name TEXT,
    roles TEXT NOT NULL,
    hospitals TEXT NOT NULL,
    email TEXT,
    phone TEXT,
    password_hash TEXT,
    subscription TEXT NOT NULL,
    disabled_at TIMESTAMP
);
CREATE UNIQUE INDEX users_by_username ON users (username);

CREATE TABLE stations (
    id INTEGER NOT NULL PRIMARY KEY,
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    name TEXT NOT NULL,
    enrolled_at TIMESTAMP,
    revoked_at TIMESTAMP
);

CREATE TABLE sign_ins (
    id TEXT NOT NULL PRIMARY KEY,
    account INTEGER REFERENCES users (id),
    station INTEGER REFERENCES stations (id),
    started_at TIMESTAMP NOT NULL,
    expires_at TIMESTAMP
);
CREATE INDEX sign_ins_by_account ON sign_ins (account);

CREATE TABLE invitations (
    id TEXT NOT NULL PRIMARY KEY,
    account INTEGER REFERENCES users (id),
    station INTEGER REFERENCES stations (id),
    expires_at TIMESTAMP NOT NULL
);

CREATE TABLE api_tokens (
    id INTEGER NOT NULL PRIMARY KEY,
    digest TEXT NOT NULL,
    account INTEGER NOT NULL REFERENCES users (id),
    label TEXT,
    created_at TIMESTAMP NOT NULL,
    revoked_at TIMESTAMP
);
CREATE UNIQUE INDEX api_tokens_by_digest ON api_tokens (digest);

CREATE TABLE throttles (
    id TEXT NOT NULL PRIMARY KEY,
    failures INTEGER NOT NULL,
    failed_at TIMESTAMP NOT NULL
);

CREATE TABLE presence (
    id TEXT NOT NULL PRIMARY KEY,
    instance TEXT NOT NULL,
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    sound_armed BOOLEAN NOT NULL,
    expires_at TIMESTAMP NOT NULL
);

CREATE TABLE receipts (
    id TEXT NOT NULL PRIMARY KEY,
    request TEXT NOT NULL,
    outcome TEXT NOT NULL,
    at TIMESTAMP NOT NULL
);
CREATE INDEX receipts_by_at ON receipts (at);

CREATE TABLE contacts (
    id INTEGER NOT NULL PRIMARY KEY,
    name TEXT NOT NULL,
    groups TEXT NOT NULL,
    phone TEXT,
    email TEXT,
    webhook TEXT,
    webhook_secret TEXT,
    subscription TEXT NOT NULL,
    retired_at TIMESTAMP
);

CREATE TABLE postings (
    id INTEGER NOT NULL PRIMARY KEY,
    status TEXT NOT NULL,
    label TEXT NOT NULL,
    severity TEXT,
    hospital TEXT REFERENCES hospitals (id),
    zone TEXT,
    reason TEXT,
    note TEXT,
    authorized_by TEXT,
    reported_by TEXT,
    posted_by TEXT NOT NULL,
    automatic BOOLEAN NOT NULL,
    posted_at TIMESTAMP NOT NULL,
    starts_at TIMESTAMP NOT NULL,
    begun BOOLEAN NOT NULL,
    renewed_at TIMESTAMP,
    expected_end TIMESTAMP,
    review_at TIMESTAMP,
    warn_at TIMESTAMP,
    until TIMESTAMP,
    overdue BOOLEAN NOT NULL,
    suspended TEXT,
    ended_at TIMESTAMP,
    ending TEXT,
    withdrawn_at TIMESTAMP
);
CREATE INDEX postings_by_ended_at ON postings (ended_at);
CREATE INDEX postings_by_hospital_ended_at ON postings (hospital, ended_at);

CREATE TABLE suspended_periods (
    id INTEGER NOT NULL PRIMARY KEY,
    posting INTEGER NOT NULL REFERENCES postings (id),
    because TEXT NOT NULL,
    started_at TIMESTAMP NOT NULL,
    ended_at TIMESTAMP
);
CREATE INDEX suspended_periods_by_posting ON suspended_periods (posting);
CREATE INDEX suspended_periods_by_ended_at ON suspended_periods (ended_at);

CREATE TABLE incidents (
    id INTEGER NOT NULL PRIMARY KEY,
    name TEXT NOT NULL,
    level TEXT NOT NULL,
    level_label TEXT NOT NULL,
    location TEXT,
    victims INTEGER,
    drill BOOLEAN NOT NULL,
    episode INTEGER NOT NULL REFERENCES incidents (id),
    opened_at TIMESTAMP NOT NULL,
    opened_by TEXT NOT NULL,
    active_at TIMESTAMP NOT NULL,
    closed_at TIMESTAMP
);
CREATE INDEX incidents_by_closed_at ON incidents (closed_at);

CREATE TABLE updates (
    id INTEGER NOT NULL PRIMARY KEY,
    incident INTEGER NOT NULL REFERENCES incidents (id),
    message TEXT NOT NULL,
    sent_at TIMESTAMP NOT NULL,
    sent_by TEXT NOT NULL
);
CREATE INDEX updates_by_incident ON updates (incident);

CREATE TABLE alerts (
    id INTEGER NOT NULL PRIMARY KEY,
    incident INTEGER NOT NULL REFERENCES incidents (id),
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    raised_at TIMESTAMP NOT NULL,
    acknowledged_at TIMESTAMP,
    acknowledged_by TEXT
);
CREATE INDEX alerts_by_incident_hospital ON alerts (incident, hospital);

CREATE TABLE ticks (
    id INTEGER NOT NULL PRIMARY KEY,
    incident INTEGER NOT NULL REFERENCES incidents (id),
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    line TEXT NOT NULL,
    ticked_at TIMESTAMP NOT NULL,
    ticked_by TEXT NOT NULL,
    unticked_at TIMESTAMP
);
CREATE INDEX ticks_by_incident ON ticks (incident);

CREATE TABLE loads (
    id INTEGER NOT NULL PRIMARY KEY,
    incident INTEGER NOT NULL REFERENCES incidents (id),
    episode INTEGER NOT NULL REFERENCES incidents (id),
    drill BOOLEAN NOT NULL,
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    counts TEXT NOT NULL,
    patient TEXT NOT NULL,
    unit TEXT,
    eta TIMESTAMP,
    walk_in BOOLEAN NOT NULL,
    sent_at TIMESTAMP NOT NULL,
    sent_by TEXT NOT NULL,
    arrived_at TIMESTAMP,
    arrived_version INTEGER,
    withdrawn_at TIMESTAMP
);
CREATE INDEX loads_by_episode ON loads (episode);
CREATE INDEX loads_by_incident ON loads (incident);

CREATE TABLE rounds (
    id INTEGER NOT NULL PRIMARY KEY,
    poll TEXT NOT NULL,
    label TEXT NOT NULL,
    incident INTEGER REFERENCES incidents (id),
    drill BOOLEAN NOT NULL,
    chosen TEXT,
    remind_after TEXT NOT NULL,
    started_at TIMESTAMP NOT NULL,
    started_by TEXT NOT NULL,
    due_at TIMESTAMP NOT NULL,
    closed_at TIMESTAMP
);
CREATE INDEX rounds_by_closed_at ON rounds (closed_at);
CREATE INDEX rounds_by_started_at ON rounds (started_at);
CREATE INDEX rounds_by_incident ON rounds (incident);

CREATE TABLE reports (
    id INTEGER NOT NULL PRIMARY KEY,
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    poll TEXT NOT NULL,
    counts TEXT NOT NULL,
    drill BOOLEAN NOT NULL,
    episode INTEGER REFERENCES incidents (id),
    rounds TEXT NOT NULL,
    timeliness TEXT,
    received_at TIMESTAMP NOT NULL,
    submitted_at TIMESTAMP NOT NULL,
    submitted_by TEXT NOT NULL,
    reported_by TEXT,
    version INTEGER NOT NULL
);
CREATE INDEX reports_by_hospital_id ON reports (hospital, id);
CREATE INDEX reports_by_hospital_poll_id ON reports (hospital, poll, id);
CREATE INDEX reports_by_episode ON reports (episode);

CREATE TABLE current_reports (
    id TEXT NOT NULL PRIMARY KEY,
    report INTEGER NOT NULL REFERENCES reports (id)
);

CREATE TABLE asks (
    id INTEGER NOT NULL PRIMARY KEY,
    round INTEGER NOT NULL REFERENCES rounds (id),
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    asked_at TIMESTAMP NOT NULL,
    due_at TIMESTAMP NOT NULL,
    chase_at TIMESTAMP,
    acknowledged_at TIMESTAMP,
    acknowledged_by TEXT,
    answered_at TIMESTAMP,
    report INTEGER REFERENCES reports (id)
);
CREATE UNIQUE INDEX asks_by_round_hospital ON asks (round, hospital);
CREATE INDEX asks_by_chase_at ON asks (chase_at);

CREATE TABLE units (
    id INTEGER NOT NULL PRIMARY KEY,
    name TEXT NOT NULL,
    logged_on_at TIMESTAMP NOT NULL,
    briefing TEXT,
    logged_off_at TIMESTAMP
);
CREATE INDEX units_by_logged_off_at ON units (logged_off_at);

CREATE TABLE transports (
    id INTEGER NOT NULL PRIMARY KEY,
    unit TEXT NOT NULL,
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    acknowledged TEXT,
    sent_at TIMESTAMP NOT NULL,
    sent_by TEXT NOT NULL,
    arrived_at TIMESTAMP,
    held_at TIMESTAMP,
    cleared_at TIMESTAMP
);
CREATE INDEX transports_by_cleared_at ON transports (cleared_at);

CREATE TABLE duties (
    id INTEGER NOT NULL PRIMARY KEY,
    kind TEXT NOT NULL,
    label TEXT NOT NULL,
    owner TEXT NOT NULL,
    event TEXT NOT NULL,
    say TEXT,
    hospital TEXT REFERENCES hospitals (id),
    zone TEXT,
    status TEXT,
    posting INTEGER REFERENCES postings (id),
    transport INTEGER REFERENCES transports (id),
    load INTEGER REFERENCES loads (id),
    contacts TEXT,
    lapses BOOLEAN NOT NULL,
    raised_at TIMESTAMP NOT NULL,
    closed_at TIMESTAMP,
    done_by TEXT,
    note TEXT
);
CREATE INDEX duties_by_closed_at ON duties (closed_at);
CREATE INDEX duties_by_posting ON duties (posting);

CREATE TABLE calls (
    id INTEGER NOT NULL PRIMARY KEY,
    duty INTEGER NOT NULL REFERENCES duties (id),
    name TEXT NOT NULL,
    phone TEXT,
    email TEXT,
    ticked_at TIMESTAMP,
    ticked_by TEXT
);
CREATE INDEX calls_by_duty ON calls (duty);

CREATE TABLE messages (
    id INTEGER NOT NULL PRIMARY KEY,
    channel TEXT NOT NULL,
    purpose TEXT NOT NULL,
    recipient TEXT NOT NULL,
    address TEXT NOT NULL,
    account INTEGER REFERENCES users (id),
    contact INTEGER REFERENCES contacts (id),
    subscribed BOOLEAN NOT NULL,
    wording TEXT NOT NULL,
    drill BOOLEAN NOT NULL,
    hospital TEXT REFERENCES hospitals (id),
    ask INTEGER REFERENCES asks (id),
    round INTEGER REFERENCES rounds (id),
    posting INTEGER REFERENCES postings (id),
    incident INTEGER REFERENCES incidents (id),
    duty INTEGER REFERENCES duties (id),
    created_at TIMESTAMP NOT NULL,
    expires_at TIMESTAMP NOT NULL,
    delivery TEXT NOT NULL,
    attempts INTEGER NOT NULL,
    try_at TIMESTAMP NOT NULL,
    leased BOOLEAN NOT NULL,
    provider_id TEXT,
    detail TEXT,
    updated_at TIMESTAMP NOT NULL
);
CREATE INDEX messages_by_delivery_channel_try_at ON messages (delivery, channel, try_at);
CREATE INDEX messages_by_round ON messages (round);
CREATE INDEX messages_by_duty ON messages (duty);

CREATE TABLE journal (
    id INTEGER NOT NULL PRIMARY KEY,
    at TIMESTAMP NOT NULL,
    topic TEXT NOT NULL,
    summary TEXT NOT NULL,
    actor TEXT NOT NULL,
    account INTEGER REFERENCES users (id),
    route TEXT NOT NULL,
    hospital TEXT REFERENCES hospitals (id),
    incident INTEGER REFERENCES incidents (id),
    drill BOOLEAN NOT NULL,
    reported_by TEXT,
    received_at TIMESTAMP
);
CREATE INDEX journal_by_at ON journal (at);
CREATE INDEX journal_by_incident ON journal (incident);
CREATE INDEX journal_by_hospital_id ON journal (hospital, id);

CREATE TRIGGER journal_refuses_update BEFORE UPDATE ON journal
BEGIN
    SELECT RAISE(ABORT, 'the journal is append-only');
END;
CREATE TRIGGER journal_refuses_delete BEFORE DELETE ON journal
BEGIN
    SELECT RAISE(ABORT, 'the journal is append-only');
END;
