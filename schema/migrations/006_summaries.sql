-- A summary adds up a level's rows of many hours, so that reports read few.
-- It holds nothing that the level lacks, and counts only while its parts are as it found them.

-- Rises whenever the part's hour rows change.
ALTER TABLE anyrtt_store.part ADD revision integer NOT NULL DEFAULT 0;

CREATE TABLE anyrtt_store.summary (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    level text NOT NULL REFERENCES anyrtt_store.level,
    since timestamptz NOT NULL,
    until timestamptz NOT NULL,
    parts bigint[] NOT NULL,
    revisions bigint NOT NULL,
    UNIQUE (level, since, until)
);

-- These have no partitions to drop: a report that has chosen a summary must still see its rows.
CREATE TABLE anyrtt_store.service_summary (
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    summary_id integer NOT NULL,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch varbit,
    asns integer[] NOT NULL
);
CREATE INDEX ON anyrtt_store.service_summary (summary_id);

CREATE TABLE anyrtt_store.as_summary (
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    summary_id integer NOT NULL,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch varbit
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 100000);
CREATE INDEX ON anyrtt_store.as_summary (summary_id, asn);

CREATE TABLE anyrtt_store.prefix_summary (
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    summary_id integer NOT NULL,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    prefix cidr,
    country text,
    histogram bigint[] NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 100000);
CREATE INDEX ON anyrtt_store.prefix_summary (summary_id, asn);

CREATE TABLE anyrtt_store.country_summary (
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    summary_id integer NOT NULL,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    country text,
    histogram bigint[] NOT NULL,
    sketch varbit,
    asns integer[] NOT NULL
);
CREATE INDEX ON anyrtt_store.country_summary (summary_id);

ALTER TABLE anyrtt_store.level ADD summary_table text;
UPDATE anyrtt_store.level SET summary_table = replace(name, '_hour', '_summary')
WHERE name IN ('service_hour', 'as_hour', 'prefix_hour', 'country_hour');

DO $$ BEGIN
    ALTER TABLE anyrtt_store.service_summary ALTER histogram SET COMPRESSION lz4,
        ALTER sketch SET COMPRESSION lz4, ALTER asns SET COMPRESSION lz4;
    ALTER TABLE anyrtt_store.as_summary ALTER histogram SET COMPRESSION lz4,
        ALTER sketch SET COMPRESSION lz4;
    ALTER TABLE anyrtt_store.prefix_summary ALTER histogram SET COMPRESSION lz4;
    ALTER TABLE anyrtt_store.country_summary ALTER histogram SET COMPRESSION lz4,
        ALTER sketch SET COMPRESSION lz4, ALTER asns SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN
END $$;
