-- What came by each neighbour, and what left by it. neighbour_id is 0 for no named neighbour.
--
-- Of the finished handshakes that came by it, own_exits were answered by it too. other_exits has
-- the rest, packed as a histogram is, with the id of the way out in the place of the bucket.
-- The exit_ counts are of the handshakes that were answered by it, whichever way they came.
CREATE TABLE anyrtt_store.neighbour_summary (
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    own_exits bigint NOT NULL,
    exit_samples bigint NOT NULL,
    exit_retransmitted bigint NOT NULL,
    exit_unfinished bigint NOT NULL,
    unfinished bigint,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    neighbour_id integer NOT NULL,
    family smallint NOT NULL,
    other_exits bigint[] NOT NULL,
    histogram bigint[] NOT NULL,
    weighted_histogram bigint[],
    sketch varbit
);
BEGIN
    ALTER TABLE anyrtt_store.neighbour_summary ALTER histogram SET COMPRESSION lz4,
        ALTER weighted_histogram SET COMPRESSION lz4, ALTER sketch SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN
END;

CREATE TABLE anyrtt_store.neighbour_minute (
    minute timestamptz NOT NULL,
    part_id bigint NOT NULL,
    LIKE anyrtt_store.neighbour_summary INCLUDING COMPRESSION
) PARTITION BY RANGE (minute);
CREATE INDEX ON anyrtt_store.neighbour_minute (minute, site_id);
CREATE INDEX ON anyrtt_store.neighbour_minute (part_id);

CREATE TABLE anyrtt_store.neighbour_hour (
    hour timestamptz NOT NULL,
    part_id bigint NOT NULL,
    LIKE anyrtt_store.neighbour_summary INCLUDING COMPRESSION
) PARTITION BY RANGE (hour);
CREATE INDEX ON anyrtt_store.neighbour_hour (hour, site_id);

ALTER TABLE anyrtt_store.neighbour_summary ADD summary_id integer NOT NULL;
CREATE INDEX ON anyrtt_store.neighbour_summary (summary_id, neighbour_id);

INSERT INTO anyrtt_store.level (name, time_column, partition_span, retention, summary_table) VALUES
    ('neighbour_minute', 'minute', 'day', 'retention.minutes', NULL),
    ('neighbour_hour', 'hour', 'month', 'retention.ases', 'neighbour_summary');

ALTER TABLE anyrtt_store.neighbour ADD asns bigint[] NOT NULL DEFAULT '{}';

-- A row's main neighbour, and how many of its queries are known to have come by that one.
ALTER TABLE anyrtt_store.as_period ADD neighbour_id integer, ADD neighbour_queries bigint;
ALTER TABLE anyrtt_store.as_hour ADD neighbour_id integer, ADD neighbour_queries bigint;
ALTER TABLE anyrtt_store.as_summary ADD neighbour_id integer, ADD neighbour_queries bigint;
ALTER TABLE anyrtt_store.prefix_hour ADD neighbour_id integer;
ALTER TABLE anyrtt_store.prefix_summary ADD neighbour_id integer;

-- The last few addresses of each service at which a site got queries.
CREATE TABLE anyrtt_store.service_address (
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    address inet NOT NULL,
    last_hour timestamptz NOT NULL,
    PRIMARY KEY (site_id, service_id, address)
);

ALTER TABLE anyrtt_store.event ADD neighbour text CHECK (neighbour <> '');

-- Their arguments change.
DROP ROUTINE IF EXISTS anyrtt_store.store_rows, anyrtt_store.store_large_rows,
    anyrtt_store.store_routes, anyrtt_store.resolve_neighbours, anyrtt_store.summary_columns,
    anyrtt_store.summary_scope, anyrtt_store.as_shifts, anyrtt_store.as_rtts_by_site,
    anyrtt_store.limit_reach, anyrtt_store.use_nearest_site;
DROP TYPE IF EXISTS anyrtt_store.move, anyrtt_store.route, anyrtt_store.finding CASCADE;

-- hour_cells takes its place, and gives the neighbour too.
DROP FUNCTION IF EXISTS anyrtt_store.recent_cells;
