-- Views without rows, for their row types: unlike a type, a view can be replaced.

-- A service at a site over one family, with its settings. Its minutes from `since` to `until` are
-- the ones being read, or one in `stride` of them. A site fed from late captures is judged as of
-- `lag` ago.
CREATE OR REPLACE VIEW anyrtt_store.series AS
SELECT NULL::text AS service, NULL::text AS site, NULL::smallint AS family,
       NULL::integer AS service_id, NULL::integer[] AS site_ids,
       NULL::timestamptz AS active_until, NULL::timestamptz AS as_of, NULL::interval AS lag,
       NULL::timestamptz AS since, NULL::timestamptz AS until, NULL::integer AS stride,
       NULL::integer AS window_minutes, NULL::integer AS silence_minutes,
       NULL::integer AS min_samples, NULL::float8 AS jump_ratio, NULL::float8 AS jump_ms,
       NULL::float8 AS median_limit_ms, NULL::float8 AS iqr_limit_ms
WHERE false;

-- A stretch of one server's history that the calm figures are learnt from. See calm_spans.sql.
CREATE OR REPLACE VIEW anyrtt_store.calm_span AS
SELECT NULL::text AS service, NULL::integer AS service_id, NULL::smallint AS family,
       NULL::text AS site, NULL::integer AS site_id, NULL::text AS server,
       NULL::integer AS server_id, NULL::boolean AS by_as, NULL::timestamptz AS ready_at,
       NULL::integer AS slot, NULL::timestamptz AS since, NULL::timestamptz AS until,
       NULL::boolean AS is_hour, NULL::float8 AS watched_minutes, NULL::integer AS id
WHERE false;

-- One network in one such span. Queries and handshakes are for a minute.
CREATE OR REPLACE VIEW anyrtt_store.calm_reading AS
SELECT NULL::integer AS span, NULL::bigint AS prefix,
       NULL::float8 AS queries, NULL::float8 AS handshakes, NULL::float8 AS rtt_ms,
       NULL::float8 AS high_ms, NULL::float8 AS iqr_ms, NULL::float8 AS retransmit_share
WHERE false;

-- `site_id` is NULL if it uses several sites. `high_ms` is its upper quartile at the farthest.
CREATE OR REPLACE VIEW anyrtt_store.calm_network AS
SELECT NULL::bigint AS prefix, NULL::integer AS service_id, NULL::integer AS site_id,
       NULL::float8 AS queries, NULL::float8 AS rtt_ms, NULL::float8 AS high_ms,
       NULL::float8 AS iqr_ms, NULL::float8 AS retransmit_share, NULL::timestamptz AS known_since,
       NULL::smallint AS family
WHERE false;

-- Rates are for a minute. `low_udp_queries` is the calm rate or, if lower, that of the last hour.
-- `networks` make a handshake in an average minute, and they send `seen_queries` of the
-- `sampled_queries` that all networks with an RTT send.
CREATE OR REPLACE VIEW anyrtt_store.calm_server AS
SELECT NULL::text AS service, NULL::integer AS service_id, NULL::smallint AS family,
       NULL::text AS site, NULL::text AS server, NULL::integer[] AS server_ids,
       NULL::float8 AS queries, NULL::float8 AS udp_queries, NULL::float8 AS low_udp_queries,
       NULL::float8 AS answered_share, NULL::float8 AS good_share, NULL::float8 AS servfail_share,
       NULL::float8 AS handshakes, NULL::float8 AS networks, NULL::float8 AS seen_queries,
       NULL::float8 AS sampled_queries
WHERE false;

-- All that is known of calm times. It is the same for every moment until `valid_until`.
CREATE OR REPLACE VIEW anyrtt_store.calm AS
SELECT NULL::timestamptz AS valid_until, NULL::anyrtt_store.calm_span[] AS by_as,
       NULL::anyrtt_store.calm_server[] AS servers, NULL::anyrtt_store.calm_network[] AS networks
WHERE false;

-- One rule's measure in one step of time, for a whole service (no site), a site (no server) or a
-- server. runs.sql says what becomes of it.
CREATE OR REPLACE VIEW anyrtt_store.step AS
SELECT NULL::text AS kind, NULL::integer AS service_id, NULL::smallint AS family,
       NULL::text AS site, NULL::text AS server, NULL::float8 AS threshold, NULL::interval AS step,
       NULL::integer AS to_start, NULL::integer AS to_end, NULL::timestamptz AS start,
       NULL::boolean AS is_bad, NULL::float8 AS level, NULL::float8 AS measure
WHERE false;

-- What a run of such steps comes to. The last five columns are those of follow_run().
CREATE OR REPLACE VIEW anyrtt_store.symptom AS
SELECT NULL::text AS kind, NULL::integer AS service_id, NULL::smallint AS family,
       NULL::text AS site, NULL::text AS server, NULL::float8 AS threshold, NULL::interval AS step,
       NULL::boolean AS fires, NULL::boolean AS is_whole, NULL::timestamptz AS since,
       NULL::timestamptz AS last_bad, NULL::float8 AS value
WHERE false;

-- A network at a server during an incident. `hit` runs from 0 to 1. `harm` is what each of its
-- queries suffers: milliseconds, or a share of retransmissions. `handshakes` are those that show
-- it. `from_site` is set if it moved.
CREATE OR REPLACE VIEW anyrtt_store.witness AS
SELECT NULL::text AS service, NULL::integer AS service_id, NULL::smallint AS family,
       NULL::text AS site, NULL::text AS server, NULL::text AS from_site, NULL::bigint AS prefix,
       NULL::bigint AS asn, NULL::text AS country, NULL::float8 AS queries,
       NULL::float8 AS handshakes, NULL::float8 AS certainty, NULL::float8 AS hit,
       NULL::float8 AS harm,
       NULL::float8 AS rtt_ms, NULL::float8 AS calm_ms, NULL::float8 AS limit_ms
WHERE false;

-- A row of anyrtt.alerts() in the making. `from_site` is the site that most of its clients left,
-- and `deserted` are those that went dark because they left.
CREATE OR REPLACE VIEW anyrtt_store.verdict AS
SELECT NULL::text AS kind, NULL::text AS cause, NULL::text AS service, NULL::text AS site,
       NULL::smallint AS family, NULL::text AS message, NULL::float8 AS value, NULL::text AS unit,
       NULL::float8 AS baseline, NULL::float8 AS threshold, NULL::text AS server,
       NULL::timestamptz AS since, NULL::float8 AS query_share, NULL::float8 AS added_ms,
       NULL::jsonb AS top_ases, NULL::text AS from_site, NULL::text[] AS deserted
WHERE false;

CREATE OR REPLACE FUNCTION anyrtt_store.new_verdict(
    kind text, cause text, service text, site text, family smallint, message text, value float8,
    unit text, baseline float8 = NULL, threshold float8 = NULL, server text = NULL,
    since timestamptz = NULL, query_share float8 = NULL, added_ms float8 = NULL,
    top_ases jsonb = NULL, from_site text = NULL, deserted text[] = NULL)
RETURNS anyrtt_store.verdict LANGUAGE sql IMMUTABLE AS $$
    SELECT ROW(kind, cause, service, site, family, message, value, unit, baseline, threshold,
               server, since, query_share, added_ms, top_ases, from_site,
               deserted)::anyrtt_store.verdict
$$;

-- A symptom that only says of a site or server whether something is so.
CREATE OR REPLACE FUNCTION anyrtt_store.mark(
    service_id integer, family smallint, site text, server text, is_so boolean)
RETURNS anyrtt_store.symptom LANGUAGE sql IMMUTABLE AS $$
    SELECT ROW(NULL, service_id, family, site, server, NULL, NULL, is_so, NULL, NULL, NULL,
               NULL)::anyrtt_store.symptom
$$;
