-- The busiest prefixes that made a handshake, in parallel arrays with the busiest first.
-- An element of prefixes is the prefix_t of user/base/address.h, which prefix_cidr() reads.
-- Alerts unnest many of these rows, so they are neither compressed nor moved out of line.
CREATE TABLE anyrtt_store.network_minute (
    minute timestamptz NOT NULL,
    part_id bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    prefixes bigint[] NOT NULL,
    asns bigint[] NOT NULL,
    countries text[] NOT NULL,
    queries real[] NOT NULL,
    samples integer[] NOT NULL,
    retransmitted integer[] NOT NULL,
    p25_ms real[] NOT NULL,
    median_ms real[] NOT NULL,
    p75_ms real[] NOT NULL
) PARTITION BY RANGE (minute);
ALTER TABLE anyrtt_store.network_minute
    ALTER prefixes SET STORAGE PLAIN, ALTER asns SET STORAGE PLAIN,
    ALTER countries SET STORAGE PLAIN, ALTER queries SET STORAGE PLAIN,
    ALTER samples SET STORAGE PLAIN, ALTER retransmitted SET STORAGE PLAIN,
    ALTER p25_ms SET STORAGE PLAIN, ALTER median_ms SET STORAGE PLAIN,
    ALTER p75_ms SET STORAGE PLAIN;

CREATE TABLE anyrtt_store.network_hour (
    hour timestamptz NOT NULL,
    part_id bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    prefixes bigint[] NOT NULL,
    asns bigint[] NOT NULL,
    countries text[] NOT NULL,
    queries real[] NOT NULL,
    samples integer[] NOT NULL,
    retransmitted integer[] NOT NULL,
    p25_ms real[] NOT NULL,
    median_ms real[] NOT NULL,
    p75_ms real[] NOT NULL
) PARTITION BY RANGE (hour);
ALTER TABLE anyrtt_store.network_hour
    ALTER prefixes SET STORAGE PLAIN, ALTER asns SET STORAGE PLAIN,
    ALTER countries SET STORAGE PLAIN, ALTER queries SET STORAGE PLAIN,
    ALTER samples SET STORAGE PLAIN, ALTER retransmitted SET STORAGE PLAIN,
    ALTER p25_ms SET STORAGE PLAIN, ALTER median_ms SET STORAGE PLAIN,
    ALTER p75_ms SET STORAGE PLAIN;

CREATE INDEX ON anyrtt_store.network_minute (minute, site_id);
CREATE INDEX ON anyrtt_store.network_hour (hour, site_id);

INSERT INTO anyrtt_store.level (name, time_column, partition_span, retention) VALUES
    ('network_minute', 'minute', 'day', 'retention.minutes'),
    ('network_hour', 'hour', 'day', 'retention.prefixes');

-- Answers are NULL where they were not counted. In weighted_histogram each sample counts as its
-- prefix's queries over its samples; it is NULL in the rows of batch version 1.
DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY '{service_minute,service_hour,service_summary}'::text[] LOOP
        EXECUTE format('ALTER TABLE anyrtt_store.%I ADD udp_answers bigint, '
                       'ADD nxdomain_answers bigint, ADD servfail_answers bigint, '
                       'ADD refused_answers bigint, ADD truncated_answers bigint, '
                       'ADD weighted_histogram bigint[]', name);
        BEGIN
            EXECUTE format('ALTER TABLE anyrtt_store.%I '
                           'ALTER weighted_histogram SET COMPRESSION lz4', name);
        EXCEPTION WHEN feature_not_supported THEN
        END;
    END LOOP;
END $$;

-- This function gains columns, and the definitions make it anew.
DROP FUNCTION IF EXISTS anyrtt_store.site_rows;
