ALTER TABLE users ADD COLUMN resets BIGINT NOT NULL DEFAULT 0;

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
ALTER TABLE transports ADD COLUMN arrived_version BIGINT;
ALTER TABLE transports ADD COLUMN last_news_at TIMESTAMP;
UPDATE transports SET last_news_at = COALESCE(held_at, arrived_at, sent_at) WHERE cleared_at IS NULL;

ALTER TABLE loads ADD COLUMN transport BIGINT REFERENCES transports (id);
ALTER TABLE loads ADD COLUMN walked_into TEXT REFERENCES hospitals (id);
ALTER TABLE loads ADD COLUMN walked_in_version BIGINT;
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
