-- Rows are only ever appended, each part of an hour on its own; the views add them up.
-- A name may stand on several site rows, so that renaming or merging a site rewrites no data.

CREATE SCHEMA anyrtt;
COMMENT ON SCHEMA anyrtt IS 'The public views and functions of anyrtt.';
CREATE SCHEMA anyrtt_ingest;
COMMENT ON SCHEMA anyrtt_ingest IS 'Private: what anyrttd and anyrtt read call to submit batches.';
CREATE SCHEMA anyrtt_store;
COMMENT ON SCHEMA anyrtt_store IS 'Private: the tables behind the views. They may change.';

CREATE TABLE anyrtt_store.schema_state (
    version integer NOT NULL,
    -- Programs made for a version before this one cannot submit batches.
    oldest_writer integer NOT NULL,
    definitions_digest text NOT NULL
);
INSERT INTO anyrtt_store.schema_state VALUES (1, 1, '');

CREATE TABLE anyrtt_store.site (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL
);
CREATE INDEX ON anyrtt_store.site (name);

CREATE TABLE anyrtt_store.server (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site_id integer NOT NULL REFERENCES anyrtt_store.site,
    name text NOT NULL,
    UNIQUE (site_id, name)
);

CREATE TABLE anyrtt_store.service (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL UNIQUE
);

CREATE TABLE anyrtt_store.writer (
    role regrole NOT NULL,
    site text NOT NULL,
    PRIMARY KEY (role, site)
);

-- By site, as one site is not trusted with the names that the others show.
CREATE TABLE anyrtt_store.as_name (
    asn bigint NOT NULL,
    site_id integer NOT NULL,
    name text NOT NULL,
    PRIMARY KEY (asn, site_id)
);

-- What one daemon run, or one load of captures, saw of one hour.
CREATE TABLE anyrtt_store.part (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    uuid uuid NOT NULL UNIQUE,
    hour timestamptz NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    from_capture boolean NOT NULL,
    -- The numbers of the batches that have been applied.
    applied smallint[] NOT NULL DEFAULT '{}',
    -- Its hour rows have come. Until then the hourly views add up its minutes and periods.
    closed boolean NOT NULL DEFAULT false,
    -- Its hour rows never came, and were summed from its minutes and periods before those expired.
    summed boolean NOT NULL DEFAULT false,
    -- Its rows were removed on purpose, and its late batches are ignored.
    forgotten boolean NOT NULL DEFAULT false,
    received_at timestamptz NOT NULL DEFAULT now()
) WITH (fillfactor = 80);
CREATE INDEX ON anyrtt_store.part (hour, site_id);
CREATE INDEX ON anyrtt_store.part (hour) WHERE NOT closed;

CREATE TABLE anyrtt_store.report (
    minute timestamptz NOT NULL,
    part_id bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    observed_ms bigint NOT NULL,
    dropped_batches bigint NOT NULL
) PARTITION BY RANGE (minute);
CREATE INDEX ON anyrtt_store.report (minute);
CREATE INDEX ON anyrtt_store.report (server_id, minute);

-- In minute and period rows, sketch and asns hold only what was new in the part.
-- An element of asns is the AS number less 2^31, which fits four bytes.
CREATE TABLE anyrtt_store.service_minute (
    minute timestamptz NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    lost_samples bigint NOT NULL,
    observed_ms bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch varbit,
    asns integer[] NOT NULL
) PARTITION BY RANGE (minute);
CREATE INDEX ON anyrtt_store.service_minute (minute, site_id);
CREATE INDEX ON anyrtt_store.service_minute (part_id);

CREATE TABLE anyrtt_store.service_hour (
    hour timestamptz NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    lost_samples bigint NOT NULL,
    observed_ms bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch varbit,
    asns integer[] NOT NULL
) PARTITION BY RANGE (hour);
CREATE INDEX ON anyrtt_store.service_hour (hour, site_id);

CREATE TABLE anyrtt_store.as_period (
    period timestamptz NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch varbit
) PARTITION BY RANGE (period);
CREATE INDEX ON anyrtt_store.as_period (period, site_id);
CREATE INDEX ON anyrtt_store.as_period (part_id);

CREATE TABLE anyrtt_store.as_hour (
    hour timestamptz NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch varbit
) PARTITION BY RANGE (hour);
CREATE INDEX ON anyrtt_store.as_hour (hour, site_id);
CREATE INDEX ON anyrtt_store.as_hour (asn, hour);

CREATE TABLE anyrtt_store.prefix_hour (
    hour timestamptz NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    prefix cidr,
    country text,
    histogram bigint[] NOT NULL
) PARTITION BY RANGE (hour);
CREATE INDEX ON anyrtt_store.prefix_hour (hour, site_id);
CREATE INDEX ON anyrtt_store.prefix_hour (asn);

-- A part's prefix rows, summed as they come in.
CREATE TABLE anyrtt_store.country_hour (
    hour timestamptz NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    country text,
    histogram bigint[] NOT NULL,
    sketch varbit,
    asns integer[] NOT NULL
) PARTITION BY RANGE (hour);
CREATE INDEX ON anyrtt_store.country_hour (hour, site_id);

-- Distinct counts over all sites do not add up by part, so `anyrtt db maintain` keeps them here.
-- A row counts only while the hour's parts still have its fingerprint.
CREATE TABLE anyrtt_store.coverage_hour (
    hour timestamptz NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    fingerprint text NOT NULL,
    ases bigint NOT NULL,
    ases_with_rtt bigint NOT NULL,
    queries_of_ases_with_rtt bigint NOT NULL,
    prefixes bigint,
    prefixes_with_rtt bigint,
    queries_of_prefixes bigint,
    queries_of_prefixes_with_rtt bigint,
    queries_of_ases bigint,
    PRIMARY KEY (hour, service_id, family)
);

-- Long sketches and histograms are compressed, and lz4 does that many times faster than pglz.
DO $$
DECLARE
    wide record;
BEGIN
    FOR wide IN SELECT attrelid::regclass AS parent, attname
                FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
                WHERE relnamespace = 'anyrtt_store'::regnamespace AND relkind = 'p'
                  AND attname IN ('histogram', 'sketch', 'asns')
    LOOP
        EXECUTE format('ALTER TABLE %s ALTER %I SET COMPRESSION lz4', wide.parent, wide.attname);
    END LOOP;
EXCEPTION WHEN feature_not_supported THEN
END $$;

-- The tables that are partitioned by time. Each has part_id and site_id.
CREATE TABLE anyrtt_store.level (
    name text PRIMARY KEY,
    time_column text NOT NULL,
    partition_span text NOT NULL CHECK (partition_span IN ('day', 'month', 'year')),
    -- The setting that says how long its rows are kept.
    retention text NOT NULL DEFAULT 'retention.prefixes'
);
INSERT INTO anyrtt_store.level VALUES
    ('report', 'minute', 'day', 'retention.minutes'),
    ('service_minute', 'minute', 'day', 'retention.minutes'),
    ('service_hour', 'hour', 'year', 'retention.sites'),
    ('as_period', 'period', 'day', 'retention.ases_5min'),
    ('as_hour', 'hour', 'month', 'retention.ases'),
    ('country_hour', 'hour', 'month', 'retention.ases'),
    ('prefix_hour', 'hour', 'day', 'retention.prefixes');
