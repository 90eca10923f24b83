-- The rows that pass between the stages of the judge. They are views without rows: unlike a type, a
-- view can be replaced. What is stored has its types in the migrations.
--
--   tallies -> readings -> witnesses -> verdicts -> symptoms -> alerts
--                  ^ the usual                         ^ memory

-- What one server counted of one series in one minute. A series is a service over one family.
CREATE OR REPLACE VIEW anyrtt_store.tally AS
SELECT NULL::timestamptz AS minute, NULL::integer AS service_id, NULL::smallint AS family,
       NULL::text AS site, NULL::text AS server, NULL::bigint AS part_id,
       NULL::float8 AS udp_queries, NULL::float8 AS handshakes, NULL::float8 AS unfinished_sum,
       NULL::float8 AS lost, NULL::float8 AS answers, NULL::float8 AS good_answers,
       NULL::float8 AS servfail_answers, NULL::real AS threshold, NULL::bigint[] AS routes,
       NULL::real[] AS queries, NULL::real[] AS samples, NULL::real[] AS retransmitted,
       NULL::real[] AS unfinished, NULL::real[] AS rtt_ms, NULL::float8 AS further_queries
WHERE false;

-- A server that reported a minute.
CREATE OR REPLACE VIEW anyrtt_store.reporter AS
SELECT NULL::timestamptz AS minute, NULL::text AS site, NULL::text AS server,
       NULL::float8 AS observed_ms
WHERE false;

-- A server's minute beside its usual. `is_known` says that it has enough history, and `is_watched`
-- that it saw enough of the minute to tell who was absent. `calm_queries` is the lower of its usual
-- rates. `kept` is the share of the handshakes that the sensor followed.
CREATE OR REPLACE VIEW anyrtt_store.server_reading AS
SELECT NULL::text AS site, NULL::text AS server, NULL::anyrtt_store.limits AS limits,
       NULL::anyrtt_store.usual_server AS usual, NULL::boolean AS is_known,
       NULL::boolean AS is_reported, NULL::boolean AS is_watched, NULL::boolean AS lists_routes,
       NULL::float8 AS calm_queries, NULL::float8 AS share, NULL::float8 AS queries,
       NULL::float8 AS udp_queries, NULL::float8 AS handshakes, NULL::float8 AS lost,
       NULL::float8 AS kept, NULL::float8 AS answers, NULL::float8 AS good_answers,
       NULL::float8 AS servfail_answers, NULL::float8 AS threshold
WHERE false;

-- A route's minute beside its usual; readings.sql explains the columns.
CREATE OR REPLACE VIEW anyrtt_store.route_reading AS
SELECT NULL::text AS site, NULL::text AS server, NULL::bigint AS route, NULL::text AS from_site,
       NULL::float8 AS queries, NULL::float8 AS listed_weight, NULL::float8 AS weight,
       NULL::float8 AS usual_queries, NULL::float8 AS usual_weight, NULL::float8 AS lacking,
       NULL::boolean AS is_gone, NULL::boolean AS is_swollen, NULL::float8 AS samples,
       NULL::float8 AS retransmitted, NULL::float8 AS unfinished, NULL::float8 AS retransmit_share,
       NULL::float8 AS untimed_chance, NULL::float8 AS owed_handshakes, NULL::float8 AS rtt_ms,
       NULL::float8 AS usual_ms, NULL::float8 AS least_ms, NULL::float8 AS noise_ms,
       NULL::integer AS from_neighbour
WHERE false;

-- All that the rules know of a series in a minute. `weight` is that of all its routes.
CREATE OR REPLACE VIEW anyrtt_store.series AS
SELECT NULL::text AS service, NULL::integer AS service_id, NULL::smallint AS family,
       NULL::timestamptz AS at, NULL::anyrtt_store.limits[] AS limits,
       NULL::anyrtt_store.symptom[] AS memory, NULL::text[] AS known_causes,
       NULL::anyrtt_store.server_reading[] AS servers, NULL::text[] AS dark_sites,
       NULL::anyrtt_store.route_reading[] AS routes, NULL::float8 AS weight,
       NULL::timestamptz AS learnt_at
WHERE false;

-- What a route, or without one a server, says of one harm. `hit` is about 1 if it suffers, 0 on
-- average if not, and NULL if it cannot say. `lingers` is the same at the holding level. `harm` is
-- what each of its queries suffers, and `evidence` the handshakes or queries that show it.
CREATE OR REPLACE VIEW anyrtt_store.witness AS
SELECT NULL::text AS site, NULL::text AS server, NULL::bigint AS route, NULL::text AS from_site,
       NULL::float8 AS weight, NULL::float8 AS hit, NULL::float8 AS lingers, NULL::float8 AS harm,
       NULL::float8 AS evidence, NULL::float8 AS value, NULL::float8 AS baseline,
       NULL::float8 AS threshold, NULL::text[] AS suspects, NULL::integer AS from_neighbour
WHERE false;

-- What one rule finds of one subject in one minute. `level` is the harm over its threshold, and
-- NULL if nothing could be seen. It opens after `window_minutes` bad minutes, once it has lasted
-- for `lasting` and has the evidence. `cause` is the subject, unless the rule knows better.
CREATE OR REPLACE VIEW anyrtt_store.verdict AS
SELECT NULL::text AS kind, NULL::text AS service, NULL::smallint AS family, NULL::text AS subject,
       NULL::text AS cause, NULL::float8 AS level, NULL::float8 AS evidence,
       NULL::integer AS window_minutes, NULL::interval AS lasting, NULL::timestamptz AS since,
       NULL::anyrtt_store.limits AS limits, NULL::anyrtt_store.sign[] AS signs
WHERE false;

CREATE OR REPLACE FUNCTION anyrtt_store.new_verdict(
    kind text, service text, family smallint, subject text, level float8,
    limits anyrtt_store.limits, signs anyrtt_store.sign[], evidence float8 = NULL,
    cause text = NULL, window_minutes integer = NULL, lasting interval = '0',
    since timestamptz = NULL)
RETURNS anyrtt_store.verdict LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (kind, service, family, subject, coalesce(cause, subject), level,
            coalesce(evidence, limits.min_samples), coalesce(window_minutes, limits.window_minutes),
            lasting, since, limits, signs);
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.one_sign(
    site text, message text, value float8 = NULL, baseline float8 = NULL, threshold float8 = NULL,
    query_share float8 = NULL, server text = NULL, opening text = NULL, top_ases jsonb = NULL)
RETURNS anyrtt_store.sign[] LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN ARRAY[(site, server, top_ases -> 0 ->> 'from_site', value, baseline, threshold,
                  query_share, NULL, top_ases, opening, message, NULL)::anyrtt_store.sign];
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.neighbour_name(number integer)
RETURNS text LANGUAGE sql STABLE STRICT
RETURN (SELECT name FROM anyrtt_store.neighbour WHERE id = number);

-- The causes that would take in a route, or without one a server. AS 0 is no AS.
CREATE OR REPLACE FUNCTION anyrtt_store.suspects(service text, site text, server text, route bigint)
RETURNS text[] LANGUAGE sql STABLE
RETURN array_remove(ARRAY[
    'service:' || service, 'site:' || site, 'server:' || site || '/' || server,
    'as:' || nullif(anyrtt_store.route_asn(route), 0)::text,
    'country:' || anyrtt_store.route_country(route),
    'neighbour:' || site || '/'
        || anyrtt_store.neighbour_name(nullif(anyrtt_store.route_neighbour(route), 0))], NULL);
