-- A site's BGP neighbours. The id takes 21 bits of a route.
CREATE TABLE anyrtt_store.neighbour (
    id integer PRIMARY KEY CHECK (id BETWEEN 1 AND 2097151),
    site_id integer NOT NULL REFERENCES anyrtt_store.site,
    name text NOT NULL,
    UNIQUE (site_id, name)
);

-- A server's routes of one minute, in parallel arrays. definitions/store/routes.sql reads an
-- element of routes. A route is listed if its queries over its lot exceed the threshold, which is 0
-- if none was left out. The counts are as measured, and rtt_ms is NULL without samples.
CREATE TABLE anyrtt_store.route_minute (
    minute timestamptz NOT NULL,
    part_id bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    threshold real NOT NULL,
    routes bigint[] NOT NULL,
    queries real[] NOT NULL,
    samples integer[] NOT NULL,
    retransmitted integer[] NOT NULL,
    unfinished integer[] NOT NULL,
    rtt_ms real[] NOT NULL
) PARTITION BY RANGE (minute);
ALTER TABLE anyrtt_store.route_minute
    ALTER routes SET STORAGE PLAIN, ALTER queries SET STORAGE PLAIN,
    ALTER samples SET STORAGE PLAIN, ALTER retransmitted SET STORAGE PLAIN,
    ALTER unfinished SET STORAGE PLAIN, ALTER rtt_ms SET STORAGE PLAIN;
CREATE INDEX ON anyrtt_store.route_minute (minute, site_id);

INSERT INTO anyrtt_store.level (name, time_column, partition_span, retention)
VALUES ('route_minute', 'minute', 'day', 'retention.minutes');

-- NULL in the rows of batch versions 1 and 2.
ALTER TABLE anyrtt_store.service_minute ADD unfinished bigint;
ALTER TABLE anyrtt_store.service_hour ADD unfinished bigint;
ALTER TABLE anyrtt_store.service_summary ADD unfinished bigint;
ALTER TABLE anyrtt_store.as_period ADD unfinished bigint;
ALTER TABLE anyrtt_store.as_hour ADD unfinished bigint;
ALTER TABLE anyrtt_store.as_summary ADD unfinished bigint;

-- An AS is now named only as the site of its row knows it.
DROP FUNCTION IF EXISTS anyrtt_store.any_name_of_as;
