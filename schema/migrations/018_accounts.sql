-- What report_availability needs of a time whose rows have expired. All three are kept for ever.

-- An hour of a service, as the judge saw it. The queries are those that were due: in a minute with
-- a fault, the usual ones.
CREATE TABLE anyrtt_store.account_hour (
    hour timestamptz NOT NULL,
    service_id integer NOT NULL,
    watched_minutes smallint NOT NULL,
    down_minutes smallint NOT NULL,
    incident_minutes smallint NOT NULL,
    planned_minutes smallint NOT NULL,
    queries float8 NOT NULL,
    lost_queries float8 NOT NULL,
    planned_queries float8 NOT NULL,
    PRIMARY KEY (hour, service_id)
);

-- What report_change said an hour after an event. An event that had no data has a row without a
-- service.
CREATE TABLE anyrtt_store.event_verdict (
    event_id bigint NOT NULL REFERENCES anyrtt_store.event ON DELETE CASCADE,
    service text,
    family smallint,
    verdict text,
    change_ms float8,
    lost_share float8
);
CREATE INDEX ON anyrtt_store.event_verdict (event_id);

CREATE TYPE anyrtt_store.day_finding AS (
    service text, family smallint, kind text, site_id integer, asn bigint, country text,
    is_present boolean, cost_ms float8, advice text);

-- The costliest findings of a UTC day. `parts` tells whether its rows have changed since.
CREATE TABLE anyrtt_store.finding_day (
    day timestamptz PRIMARY KEY,
    parts bigint NOT NULL,
    findings anyrtt_store.day_finding[] NOT NULL
);

CREATE INDEX ON anyrtt_store.neighbour_minute (neighbour_id, minute);
