-- A second factor, single sign-on, and what is known of each browser and token.
ALTER TABLE region ADD COLUMN sign_in_rules TEXT NOT NULL DEFAULT '{}';
ALTER TABLE region ADD COLUMN providers TEXT NOT NULL DEFAULT '[]';
ALTER TABLE users ADD COLUMN authenticator TEXT;
ALTER TABLE users ADD COLUMN identities TEXT NOT NULL DEFAULT '[]';
ALTER TABLE users ADD COLUMN reviewed_at TIMESTAMP;
ALTER TABLE users ADD COLUMN disabled_by_hospital BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE sign_ins ADD COLUMN proved_at TIMESTAMP;
ALTER TABLE sign_ins ADD COLUMN awaits_code BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE sign_ins ADD COLUMN browser TEXT;
ALTER TABLE sign_ins ADD COLUMN used_at TIMESTAMP;
ALTER TABLE sign_ins ADD COLUMN used_from TEXT;
ALTER TABLE invitations ADD COLUMN issued_by BIGINT REFERENCES users (id);
ALTER TABLE api_tokens ADD COLUMN scope TEXT NOT NULL DEFAULT 'full';
ALTER TABLE api_tokens ADD COLUMN expires_at TIMESTAMP;
ALTER TABLE api_tokens ADD COLUMN used_at TIMESTAMP;
ALTER TABLE api_tokens ADD COLUMN used_from TEXT;
ALTER TABLE journal ADD COLUMN address TEXT;

-- Each row permits one change to one entry: that stretch of its text becomes the mark.
CREATE TABLE redactions (
    id BIGINT NOT NULL PRIMARY KEY,
    entry BIGINT NOT NULL REFERENCES journal (id),
    field TEXT NOT NULL,
    length_before BIGINT NOT NULL,
    kept BIGINT NOT NULL,
    removed BIGINT NOT NULL,
    recorded_in BIGINT NOT NULL REFERENCES journal (id)
);
CREATE INDEX redactions_by_entry ON redactions (entry);

CREATE FUNCTION refuse_all_but_a_redaction() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF (NEW.id, NEW.at, NEW.topic, NEW.actor, NEW.account, NEW.route, NEW.hospital, NEW.incident, NEW.drill, NEW.received_at, NEW.address)
        IS NOT DISTINCT FROM (OLD.id, OLD.at, OLD.topic, OLD.actor, OLD.account, OLD.route, OLD.hospital, OLD.incident, OLD.drill, OLD.received_at, OLD.address)
        AND EXISTS (
            SELECT 1 FROM redactions WHERE entry = OLD.id AND (
                field = 'summary' AND NEW.reported_by IS NOT DISTINCT FROM OLD.reported_by AND LENGTH(OLD.summary) = length_before
                AND NEW.summary = SUBSTR(OLD.summary, 1, CAST(kept AS INT)) || '[redacted]' || SUBSTR(OLD.summary, CAST(kept + removed + 1 AS INT))
                OR field = 'reported_by' AND NEW.summary IS NOT DISTINCT FROM OLD.summary AND LENGTH(OLD.reported_by) = length_before
                AND NEW.reported_by = SUBSTR(OLD.reported_by, 1, CAST(kept AS INT)) || '[redacted]' || SUBSTR(OLD.reported_by, CAST(kept + removed + 1 AS INT))
            )
        )
    THEN
        RETURN NEW;
    END IF;
    RAISE EXCEPTION 'the journal is append-only';
END;
$$;
DROP TRIGGER journal_refuses_change ON journal;
CREATE TRIGGER journal_refuses_update BEFORE UPDATE ON journal
    FOR EACH ROW EXECUTE FUNCTION refuse_all_but_a_redaction();
CREATE TRIGGER journal_refuses_delete BEFORE DELETE OR TRUNCATE ON journal
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_journal_change();
CREATE TRIGGER redactions_refuse_change BEFORE UPDATE OR DELETE OR TRUNCATE ON redactions
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_journal_change();

-- The audit log knows when each account was added.
UPDATE users SET reviewed_at = added.at FROM (
    SELECT SUBSTR(summary, 1, STRPOS(summary, ' ') - 1) AS username, MIN(at) AS at FROM journal
    WHERE topic = 'people' AND summary LIKE '% added as %' GROUP BY 1
) AS added WHERE added.username = users.username;

-- Backups, the certificate, and what follows a restore.
ALTER TABLE region ADD COLUMN backed_up_at TIMESTAMP;
ALTER TABLE region ADD COLUMN test_poll BIGINT;
ALTER TABLE hospitals ADD COLUMN unconfirmed_since TIMESTAMP;

CREATE TABLE chores (
    id TEXT NOT NULL PRIMARY KEY,
    taken_until TIMESTAMP,
    done_at TIMESTAMP,
    outcome TEXT,
    failures BIGINT NOT NULL,
    failed_at TIMESTAMP,
    failure TEXT,
    told_at TIMESTAMP
);

CREATE TABLE acme_accounts (
    id TEXT NOT NULL PRIMARY KEY,
    credentials TEXT,
    thumbprint TEXT,
    certificate TEXT
);

-- Beds over time.
ALTER TABLE region ADD COLUMN numbers_heard_at TIMESTAMP;
ALTER TABLE region ADD COLUMN owes_bed_days BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE hospitals ADD COLUMN staffed TEXT NOT NULL DEFAULT '{}';
ALTER TABLE reports ADD COLUMN is_partial BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE reports ADD COLUMN is_fed BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE current_reports ADD COLUMN numbers TEXT;

CREATE TABLE bed_days (
    id TEXT NOT NULL PRIMARY KEY,
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    poll TEXT NOT NULL,
    day BIGINT NOT NULL,
    numbers TEXT NOT NULL
);
CREATE INDEX bed_days_by_poll_day ON bed_days (poll, day);

-- Days go by the policy's time zone, which SQL cannot read. The next write files the stored reports.
UPDATE region SET owes_bed_days = TRUE WHERE EXISTS (SELECT 1 FROM reports);

CREATE TABLE baselines (
    id BIGINT NOT NULL PRIMARY KEY,
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    staffed TEXT NOT NULL,
    set_at TIMESTAMP NOT NULL,
    set_by TEXT NOT NULL
);

CREATE TABLE service_changes (
    id BIGINT NOT NULL PRIMARY KEY,
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    at TIMESTAMP NOT NULL,
    is_in_service BOOLEAN NOT NULL
);

-- The audit log knows when each hospital was added, retired and reinstated.
INSERT INTO service_changes (id, hospital, at, is_in_service)
SELECT id, hospital, at, summary NOT LIKE '% retired' FROM journal
WHERE topic = 'hospital' AND hospital IS NOT NULL
    AND (summary LIKE '% added' OR summary LIKE '% retired' OR summary LIKE '% is back in service');

CREATE TABLE state_reports (
    id BIGINT NOT NULL PRIMARY KEY,
    name TEXT NOT NULL,
    poll TEXT NOT NULL,
    layout TEXT NOT NULL,
    removed_at TIMESTAMP
);

CREATE TABLE packet_comments (
    id BIGINT NOT NULL PRIMARY KEY,
    month BIGINT NOT NULL,
    hospital TEXT NOT NULL REFERENCES hospitals (id),
    text TEXT NOT NULL,
    written_at TIMESTAMP NOT NULL,
    written_by TEXT NOT NULL
);
CREATE INDEX packet_comments_by_month ON packet_comments (month, hospital);

-- Feeds can write any number of entries between two that the timeline shows.
CREATE INDEX journal_timeline ON journal (id) WHERE topic IN ('status', 'incident', 'poll', 'patients');
