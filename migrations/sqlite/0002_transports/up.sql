ALTER TABLE users ADD COLUMN resets INTEGER NOT NULL DEFAULT 0;

ALTER TABLE asks ADD COLUMN excused_at TIMESTAMP;

ALTER TABLE presence ADD COLUMN sound TEXT NOT NULL DEFAULT 'off';
ALTER TABLE presence ADD COLUMN heard_at TIMESTAMP NOT NULL DEFAULT '1970-01-01 00:00:00';
UPDATE presence SET sound = 'unsure' WHERE sound_armed;
ALTER TABLE presence DROP COLUMN sound_armed;

-- A transport owns an ambulance's destination and times, and an incident's patients refer to it.
ALTER TABLE transports RENAME COLUMN unit TO named_unit;
ALTER TABLE transports ADD COLUMN unit TEXT;
UPDATE transports SET unit = named_unit;
ALTER TABLE transports DROP COLUMN named_unit;
ALTER TABLE transports ADD COLUMN drill BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE transports ADD COLUMN from_desk BOOLEAN NOT NULL DEFAULT TRUE;
ALTER TABLE transports ADD COLUMN eta TIMESTAMP;
ALTER TABLE transports ADD COLUMN arrived_version INTEGER;
ALTER TABLE transports ADD COLUMN last_news_at TIMESTAMP;
UPDATE transports SET last_news_at = COALESCE(held_at, arrived_at, sent_at) WHERE cleared_at IS NULL;

ALTER TABLE loads ADD COLUMN transport INTEGER REFERENCES transports (id);
ALTER TABLE loads ADD COLUMN walked_into TEXT REFERENCES hospitals (id);
ALTER TABLE loads ADD COLUMN walked_in_version INTEGER;
UPDATE loads SET walked_into = hospital, walked_in_version = arrived_version WHERE walk_in;

-- Patients en route in a unit that the desk has en route to the same hospital are in that transport.
UPDATE loads SET transport = (
    SELECT MAX(transports.id) FROM transports
    WHERE transports.cleared_at IS NULL AND transports.arrived_at IS NULL
        AND transports.hospital = loads.hospital AND LOWER(transports.unit) = LOWER(loads.unit)
) WHERE NOT walk_in AND NOT drill AND arrived_at IS NULL AND withdrawn_at IS NULL
    AND incident IN (SELECT id FROM incidents WHERE closed_at IS NULL);
UPDATE transports SET eta = (SELECT MAX(eta) FROM loads WHERE loads.transport = transports.id)
WHERE id IN (SELECT transport FROM loads);

-- All others get a transport of their own, numbered after the desk's.
INSERT INTO transports (
    id, unit, hospital, drill, from_desk, eta, sent_at, sent_by, arrived_at, arrived_version, cleared_at, last_news_at
)
SELECT (SELECT COALESCE(MAX(id), 0) FROM transports) + id, unit, hospital, drill, FALSE, eta, sent_at, sent_by,
    arrived_at, arrived_version, COALESCE(arrived_at, withdrawn_at),
    CASE WHEN arrived_at IS NULL AND withdrawn_at IS NULL AND NOT drill THEN sent_at END
FROM loads WHERE NOT walk_in AND transport IS NULL;
UPDATE loads SET transport = (SELECT COALESCE(MAX(id), 0) FROM transports WHERE from_desk) + id
WHERE NOT walk_in AND transport IS NULL;

UPDATE duties SET transport = (SELECT transport FROM loads WHERE loads.id = duties.load) WHERE load IS NOT NULL;
ALTER TABLE duties DROP COLUMN load;
ALTER TABLE duties ADD COLUMN script TEXT;

ALTER TABLE loads DROP COLUMN hospital;
ALTER TABLE loads DROP COLUMN unit;
ALTER TABLE loads DROP COLUMN eta;
ALTER TABLE loads DROP COLUMN walk_in;
ALTER TABLE loads DROP COLUMN arrived_at;
ALTER TABLE loads DROP COLUMN arrived_version;

CREATE INDEX loads_by_transport ON loads (transport);
CREATE INDEX transports_by_last_news_at ON transports (last_news_at);
CREATE INDEX transports_by_unit ON transports (LOWER(unit), cleared_at);
CREATE INDEX transports_by_hospital_last_news_at ON transports (hospital, last_news_at);
CREATE INDEX transports_by_cleared_at_last_news_at ON transports (cleared_at, last_news_at);

-- A unit is found by its name, and leaves the desk when there has been no news of it for long.
ALTER TABLE units ADD COLUMN name_key TEXT NOT NULL DEFAULT '';
ALTER TABLE units ADD COLUMN last_news_at TIMESTAMP NOT NULL DEFAULT '1970-01-01 00:00:00';
UPDATE units SET name_key = LOWER(name), last_news_at = COALESCE(logged_off_at, logged_on_at);
UPDATE units SET last_news_at = news.latest
FROM (
    SELECT LOWER(unit) AS name_key, MAX(COALESCE(cleared_at, held_at, arrived_at, sent_at)) AS latest
    FROM transports WHERE NOT drill GROUP BY LOWER(unit)
) AS news
WHERE units.logged_off_at IS NULL AND news.name_key = units.name_key AND news.latest > units.last_news_at;
DROP INDEX units_by_logged_off_at;
CREATE INDEX logged_on_units_by_name_key ON units (name_key) WHERE logged_off_at IS NULL;
CREATE INDEX logged_on_units_by_last_news_at ON units (last_news_at) WHERE logged_off_at IS NULL;

-- Open duties can pile up for years, so each way of finding some of them has an index.
DROP INDEX duties_by_closed_at;
CREATE INDEX closed_duties_by_closed_at ON duties (closed_at) WHERE closed_at IS NOT NULL;
CREATE INDEX open_duties_by_id ON duties (id) WHERE closed_at IS NULL;
CREATE INDEX open_duties_by_owner ON duties (owner, id) WHERE closed_at IS NULL;
CREATE INDEX open_duties_by_hospital ON duties (hospital, owner, id) WHERE closed_at IS NULL;
CREATE INDEX open_duties_by_kind ON duties (kind, raised_at) WHERE closed_at IS NULL;
CREATE INDEX open_duties_by_event ON duties (lapses, event, hospital) WHERE closed_at IS NULL;
CREATE INDEX duties_by_transport ON duties (transport);

-- An incident's round that a newer one has asked all over again stays open, but is not read with every write.
ALTER TABLE rounds ADD COLUMN superseded_by INTEGER;
ALTER TABLE rounds ADD COLUMN supersedes BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE rounds ADD COLUMN closed_before_report INTEGER;
UPDATE rounds SET superseded_by = (
    SELECT MIN(newer.id) FROM rounds AS newer
    WHERE newer.incident = rounds.incident AND newer.poll = rounds.poll AND newer.id > rounds.id
        AND newer.closed_at IS NULL AND newer.chosen IS NULL
) WHERE closed_at IS NULL;
UPDATE rounds SET supersedes = TRUE WHERE id IN (SELECT superseded_by FROM rounds);
DROP INDEX rounds_by_closed_at;
CREATE INDEX rounds_by_closed_at_superseded_by ON rounds (closed_at, superseded_by);

ALTER TABLE asks ADD COLUMN poll TEXT NOT NULL DEFAULT '';
ALTER TABLE asks ADD COLUMN incident INTEGER;
ALTER TABLE asks ADD COLUMN is_open BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE asks ADD COLUMN first_report INTEGER;
UPDATE asks SET poll = rounds.poll, incident = rounds.incident, is_open = (rounds.closed_at IS NULL),
    first_report = CASE WHEN rounds.closed_at IS NULL THEN asks.report END
FROM rounds WHERE rounds.id = asks.round;
CREATE INDEX open_asks_by_answered_at ON asks (hospital, answered_at) WHERE is_open;
CREATE INDEX open_asks_by_incident ON asks (incident, poll, hospital, round) WHERE is_open;
CREATE INDEX running_asks_by_due_at ON asks (incident, poll, hospital, due_at) WHERE chase_at IS NOT NULL;

-- A message's subject is one value, as JSON.
ALTER TABLE messages RENAME COLUMN purpose TO subject;
UPDATE messages SET subject = CASE
    WHEN subject = 'message.test' THEN '"test"'
    WHEN subject = 'account.invited' THEN '{"invitation":' || account || '}'
    WHEN subject = 'account.reset' THEN '{"password_reset":' || account || '}'
    WHEN subject = 'duty.raised' THEN '{"duty":' || duty || '}'
    WHEN subject = 'poll.missing' THEN '{"poll_missing":' || round || '}'
    WHEN subject = 'incident.changed' AND wording LIKE '% lowered to %' THEN '{"incident_lowered":' || incident || '}'
    WHEN subject = 'incident.changed' THEN '{"incident_raised":' || incident || '}'
    ELSE '{"' || REPLACE(subject, '.', '_') || '":' || COALESCE(ask, posting, incident) || '}'
END;
DROP INDEX messages_by_round;
DROP INDEX messages_by_duty;
ALTER TABLE messages DROP COLUMN hospital;
ALTER TABLE messages DROP COLUMN ask;
ALTER TABLE messages DROP COLUMN round;
ALTER TABLE messages DROP COLUMN posting;
ALTER TABLE messages DROP COLUMN incident;
ALTER TABLE messages DROP COLUMN duty;
CREATE INDEX messages_by_subject ON messages (subject);

ALTER TABLE hospitals ADD COLUMN short_name TEXT;
ALTER TABLE hospitals ADD COLUMN codes TEXT NOT NULL DEFAULT '[]';

-- Each of a transport's times has a source, and a dispatch feed or an imported record can know it by a key.
CREATE TABLE feeds (
    id INTEGER PRIMARY KEY REFERENCES users (id),
    name TEXT NOT NULL,
    heard_at TIMESTAMP NOT NULL,
    heartbeat INTEGER,
    silent_at TIMESTAMP NOT NULL,
    is_silent BOOLEAN NOT NULL,
    reports_transfers BOOLEAN NOT NULL,
    retired_at TIMESTAMP
);
CREATE TABLE unknown_codes (
    id TEXT PRIMARY KEY NOT NULL,
    code TEXT NOT NULL,
    name TEXT,
    sent_by TEXT NOT NULL,
    first_seen_at TIMESTAMP NOT NULL
);
CREATE TABLE imports (
    id INTEGER PRIMARY KEY,
    started_by TEXT NOT NULL,
    updated_at TIMESTAMP NOT NULL,
    total INTEGER NOT NULL,
    added INTEGER NOT NULL,
    matched INTEGER NOT NULL,
    unchanged INTEGER NOT NULL
);
ALTER TABLE transports ADD COLUMN note TEXT;
ALTER TABLE transports ADD COLUMN authorized_by TEXT;
ALTER TABLE transports ADD COLUMN transferred_at TIMESTAMP;
ALTER TABLE transports ADD COLUMN sent_source TEXT;
ALTER TABLE transports ADD COLUMN arrived_source TEXT;
ALTER TABLE transports ADD COLUMN transferred_source TEXT;
ALTER TABLE transports ADD COLUMN cleared_source TEXT;
ALTER TABLE transports ADD COLUMN other_times TEXT NOT NULL DEFAULT '[]';
ALTER TABLE transports ADD COLUMN feed INTEGER REFERENCES feeds (id);
ALTER TABLE transports ADD COLUMN feed_key TEXT;
ALTER TABLE transports ADD COLUMN record_key TEXT;
ALTER TABLE transports ADD COLUMN cancelled BOOLEAN NOT NULL DEFAULT FALSE;
-- Format 0001 did not record whether a unit was marked available or only sent again, so its ends get no source.
UPDATE transports SET sent_source = 'desk', arrived_source = CASE WHEN arrived_at IS NOT NULL THEN 'desk' END;
-- Without the condition, a search for those en route would take this index and read every forgotten one.
CREATE INDEX transports_by_arrived_at ON transports (arrived_at) WHERE arrived_at IS NOT NULL;
CREATE INDEX transports_by_feed_key ON transports (feed_key) WHERE feed_key IS NOT NULL;
CREATE INDEX transports_by_record_key ON transports (record_key) WHERE record_key IS NOT NULL;
CREATE INDEX held_transports_by_cleared_at ON transports (cleared_at, id) WHERE held_at IS NOT NULL;
CREATE INDEX untransferred_transports_by_last_news_at ON transports (transferred_at, last_news_at)
WHERE last_news_at IS NOT NULL;

CREATE TABLE met_thresholds (
    id TEXT PRIMARY KEY NOT NULL,
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    threshold TEXT NOT NULL,
    number INTEGER NOT NULL,
    since TIMESTAMP NOT NULL,
    stood TEXT NOT NULL,
    withdrawn TEXT NOT NULL
);
ALTER TABLE duties ADD COLUMN threshold TEXT;
ALTER TABLE postings ADD COLUMN overridden TEXT;
ALTER TABLE region ADD COLUMN ambulances_version INTEGER NOT NULL DEFAULT 0;
ALTER TABLE region ADD COLUMN feed_heard_at TIMESTAMP;
ALTER TABLE region ADD COLUMN feed_silent_at TIMESTAMP;
ALTER TABLE region ADD COLUMN thresholds_due_at TIMESTAMP;
