
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA anyrtt;
COMMENT ON SCHEMA anyrtt IS 'The views and functions of anyrtt, version 6.';
CREATE SCHEMA anyrtt_ingest;
COMMENT ON SCHEMA anyrtt_ingest IS 'Private: what anyrttd and anyrtt read call to submit batches.';
CREATE SCHEMA anyrtt_store;
COMMENT ON SCHEMA anyrtt_store IS 'Private: the tables behind the views. They may change.';
CREATE TYPE anyrtt_store.cover AS (
	summaries integer[],
	hours timestamp with time zone[],
	parts bigint[]
);
CREATE TYPE anyrtt_store.finding AS (
	kind text,
	family smallint,
	site_id integer,
	asn bigint,
	country text COLLATE pg_catalog."C",
	queries double precision,
	samples double precision,
	histogram bigint[],
	site_share double precision,
	reference_ms double precision,
	reference_site_id integer,
	excess_ms double precision,
	site_ids integer[],
	asns bigint[],
	advice text
);
CREATE TYPE anyrtt_store.route AS (
	service_id integer,
	family smallint,
	asn bigint,
	country text COLLATE pg_catalog."C",
	site_id integer,
	queries double precision,
	samples double precision,
	share double precision,
	is_widespread boolean,
	p25_ms double precision,
	median_ms double precision,
	p90_ms double precision,
	histogram bigint[]
);
CREATE TYPE anyrtt_store.scope AS (
	since timestamp with time zone,
	until timestamp with time zone,
	service_ids integer[],
	site_ids integer[],
	family integer,
	asns bigint[],
	same_site integer[],
	open_parts bigint[],
	open_since timestamp with time zone,
	service_cover anyrtt_store.cover,
	as_cover anyrtt_store.cover,
	prefix_cover anyrtt_store.cover,
	country_cover anyrtt_store.cover
);
CREATE TYPE anyrtt_store.thresholds AS (
	samples double precision,
	witness_samples double precision,
	gain_ms double precision,
	ratio double precision,
	polarization_share double precision,
	polarization_ms double precision,
	detour_ms double precision,
	detour_share double precision,
	distant_ms double precision,
	distant_ases double precision,
	target_ms double precision
);
CREATE TYPE anyrtt_store.worldwide_as AS (
	family smallint,
	asn bigint,
	site_id integer,
	site_share double precision,
	country text COLLATE pg_catalog."C",
	near_ms double precision,
	far_ms double precision,
	excess_ms double precision,
	is_certain boolean
);
CREATE FUNCTION anyrtt.alerts(at timestamp with time zone DEFAULT now(), only_kind text DEFAULT NULL::text) RETURNS TABLE(kind text, service text, site text, family smallint, value_ms double precision, baseline_ms double precision, severity text, value double precision, baseline double precision, threshold double precision, unit text, message text, top_ases jsonb)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET "TimeZone" TO 'UTC'
    SET jit TO 'off'
    SET work_mem TO '32MB'
    AS $$
#variable_conflict use_column
DECLARE
    kinds text[] :=
        '{latency_jump,site_silent,latency_high,spread_high,catchment_shift,sensor_loss}';
    minute timestamptz := date_trunc('minute', coalesce(at, now()));
    watched anyrtt_store.series[];
BEGIN
    IF only_kind <> ALL (kinds) THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            'there is no alert %L; the kinds are %s', only_kind, array_to_string(kinds, ', '));
    END IF;
    watched := ARRAY(SELECT one FROM anyrtt_store.watched_series(minute) one);
    RETURN QUERY
    WITH fired AS (
        SELECT *, CASE WHEN kind = 'site_silent' THEN 'minutes'
                       WHEN service IS NULL THEN 'batches'
                       WHEN kind IN ('catchment_shift', 'sensor_loss') THEN '%'
                       ELSE 'ms' END AS unit
        FROM anyrtt_store.verdicts(watched, minute,
                                   CASE WHEN only_kind IS NULL THEN kinds ELSE ARRAY[only_kind] END)
    ), moved AS MATERIALIZED (
        SELECT service, site, family, anyrtt_store.arrivals(one, calm_at) AS ases
        FROM (SELECT service, site, family, min(calm_at) AS calm_at FROM fired
              GROUP BY 1, 2, 3 HAVING count(calm_at) > 0) changed
        JOIN unnest(watched) one USING (service, site, family))
    SELECT kind, service, site, family,
           CASE WHEN unit = 'ms' THEN round(value * 1000) / 1000 END,
           CASE WHEN unit = 'ms' THEN baseline END,
           CASE WHEN kind IN ('latency_jump', 'site_silent') THEN 'critical' ELSE 'warning' END,
           round(value * 1000) / 1000, round(baseline * 1000) / 1000,
           round(threshold * 1000) / 1000, unit,
           concat(message, CASE WHEN calm_at IS NOT NULL
                                THEN anyrtt_store.arrivals_sentence(ases) END),
           coalesce(CASE WHEN calm_at IS NOT NULL THEN ases END, '[]')
    FROM fired LEFT JOIN moved USING (service, site, family)
    ORDER BY array_position(kinds, kind), service, site, family;
END $$;
COMMENT ON FUNCTION anyrtt.alerts(at timestamp with time zone, only_kind text) IS 'The alerts that fire at a moment, judged by the rows that had ended by then; with only_kind, those of one kind. value, baseline and threshold are in unit, and value_ms and baseline_ms repeat them where that is ms. top_ases lists the ASes that arrived.';
CREATE FUNCTION anyrtt.catchment_ases(of_round text, for_family integer DEFAULT NULL::integer) RETURNS TABLE(asn bigint, as_name text, site text, blocks bigint, share double precision)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    wanted integer := anyrtt_store.round_id(of_round);
BEGIN
    RETURN QUERY
    SELECT asn, anyrtt_store.any_name_of_as(asn), name, sum(blocks)::bigint,
           anyrtt_store.share(sum(blocks), sum(sum(blocks)) OVER whole)
    FROM (SELECT asn, site_id, count(*) AS blocks
          FROM anyrtt_store.first_replies(wanted, for_family) GROUP BY 1, 2) counted
    JOIN anyrtt_store.site ON id = site_id
    GROUP BY asn, name
    WINDOW whole AS (PARTITION BY asn)
    ORDER BY sum(sum(blocks)) OVER whole DESC, 1, 4 DESC, 3;
END $$;
COMMENT ON FUNCTION anyrtt.catchment_ases(of_round text, for_family integer) IS 'The blocks of each AS that reached each site in a round, and their share of that AS. The largest AS comes first. AS 0 is all that is unknown.';
CREATE FUNCTION anyrtt.catchment_compare(of_rounds text[], from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, infer_by_as boolean DEFAULT false) RETURNS TABLE(round text, site text, blocks bigint, block_share double precision, load_share double precision, queries_per_second double precision, peak_queries_per_second double precision, unmapped_share double precision)
    LANGUAGE sql STABLE
    SET jit TO 'off'
    AS $$
    WITH given AS (
        SELECT round, min(place) AS place
        FROM unnest(of_rounds) WITH ORDINALITY listed (round, place) GROUP BY 1
    ), by_blocks AS MATERIALIZED (
        SELECT round, counted.* FROM given, anyrtt.catchment_sites(round, for_family) counted
    ), by_load AS MATERIALIZED (
        SELECT round, predicted.* FROM given, anyrtt.catchment_load(
            round, from_time, to_time, for_service, for_family, infer_by_as) predicted
    ), whole AS (
        -- A site that a round lacks has no load, but only if the round has a prediction at all.
        SELECT round, max(unmapped_share) AS unmapped_share, 0 * max(share) AS nothing
        FROM by_load GROUP BY 1
    )
    SELECT round, site, coalesce(blocks, 0), coalesce(by_blocks.share, 0),
           coalesce(by_load.share, nothing), coalesce(queries_per_second, nothing),
           coalesce(peak_queries_per_second, nothing), whole.unmapped_share
    FROM given
    CROSS JOIN (SELECT DISTINCT site FROM by_blocks) sites
    LEFT JOIN by_blocks USING (round, site)
    LEFT JOIN by_load USING (round, site)
    LEFT JOIN whole USING (round)
    ORDER BY place, site
$$;
COMMENT ON FUNCTION anyrtt.catchment_compare(of_rounds text[], from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_family integer, infer_by_as boolean) IS 'Each site under the routing of each round, by blocks and by the load that catchment_load predicts. Without passive counts in the span, the load is NULL.';
CREATE FUNCTION anyrtt.catchment_countries(of_round text, for_family integer DEFAULT NULL::integer) RETURNS TABLE(country text, site text, blocks bigint, share double precision)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    wanted integer := anyrtt_store.round_id(of_round);
BEGIN
    RETURN QUERY
    SELECT country, name, sum(blocks)::bigint,
           anyrtt_store.share(sum(blocks), sum(sum(blocks)) OVER whole)
    FROM (SELECT country, site_id, count(*) AS blocks
          FROM anyrtt_store.first_replies(wanted, for_family) GROUP BY 1, 2) counted
    JOIN anyrtt_store.site ON id = site_id
    GROUP BY country, name
    WINDOW whole AS (PARTITION BY country)
    ORDER BY sum(sum(blocks)) OVER whole DESC, 1, 3 DESC, 2;
END $$;
COMMENT ON FUNCTION anyrtt.catchment_countries(of_round text, for_family integer) IS 'The blocks of each country that reached each site in a round, and their share of that country. The largest comes first. A NULL country is all that has none.';
CREATE FUNCTION anyrtt.catchment_diff(from_round text, to_round text, for_family integer DEFAULT NULL::integer) RETURNS TABLE(stable bigint, flipped bigint, lost bigint, gained bigint)
    LANGUAGE sql STABLE
    AS $$
    SELECT coalesce(sum(blocks) FILTER (WHERE from_site = to_site), 0)::bigint,
           coalesce(sum(blocks) FILTER (WHERE from_site <> to_site), 0)::bigint,
           coalesce(sum(blocks) FILTER (WHERE to_site IS NULL), 0)::bigint,
           coalesce(sum(blocks) FILTER (WHERE from_site IS NULL), 0)::bigint
    FROM anyrtt.catchment_moves(from_round, to_round, for_family)
$$;
COMMENT ON FUNCTION anyrtt.catchment_diff(from_round text, to_round text, for_family integer) IS 'The blocks that reached the same site in two rounds, reached another, answered only in the first, and answered only in the second.';
CREATE FUNCTION anyrtt.catchment_divided(of_round text, for_family integer DEFAULT NULL::integer, stable_in text[] DEFAULT NULL::text[]) RETURNS TABLE(asn bigint, as_name text, sites bigint, blocks bigint, top_site text, top_site_share double precision, blocks_by_site text)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    wanted integer := anyrtt_store.round_id(of_round);
    others integer[] := anyrtt_store.round_ids(stable_in);
BEGIN
    RETURN QUERY
    WITH unstable AS (
        SELECT prefix
        FROM unnest(others) other, anyrtt_store.flips(ARRAY[wanted, other], for_family)
    ), counted AS (
        SELECT asn, site_id, count(*) AS blocks
        FROM anyrtt_store.first_replies(wanted, for_family) block
        WHERE asn <> 0 AND NOT EXISTS (SELECT FROM unstable WHERE unstable.prefix = block.prefix)
        GROUP BY 1, 2
    )
    SELECT asn, anyrtt_store.any_name_of_as(asn), count(*), sum(blocks)::bigint,
           (array_agg(name ORDER BY blocks DESC, name))[1],
           anyrtt_store.share(max(blocks), sum(blocks)),
           string_agg(name || ': ' || blocks, ', ' ORDER BY blocks DESC, name)
    FROM (SELECT asn, name, sum(blocks) AS blocks
          FROM counted JOIN anyrtt_store.site ON id = site_id GROUP BY 1, 2) named
    GROUP BY asn HAVING count(*) > 1
    ORDER BY 3 DESC, 4 DESC, 1;
END $$;
COMMENT ON FUNCTION anyrtt.catchment_divided(of_round text, for_family integer, stable_in text[]) IS 'The ASes whose blocks reached several sites in a round. Blocks that reached another site in one of the rounds stable_in are left out, as unstable routes are no division.';
CREATE FUNCTION anyrtt.catchment_flips(of_rounds text[], for_family integer DEFAULT NULL::integer) RETURNS TABLE(asn bigint, as_name text, blocks bigint, flips bigint, share double precision)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    series integer[] := anyrtt_store.round_ids(of_rounds);
BEGIN
    RETURN QUERY
    SELECT asn, anyrtt_store.any_name_of_as(asn), count(*), sum(flips)::bigint,
           anyrtt_store.share(sum(flips), sum(sum(flips)) OVER ())
    FROM anyrtt_store.flips(series, for_family)
    GROUP BY asn
    ORDER BY 4 DESC, 1;
END $$;
COMMENT ON FUNCTION anyrtt.catchment_flips(of_rounds text[], for_family integer) IS 'The ASes whose blocks change site from one round of a series to the next: the blocks that did, how often, and the share of all flips. A block that is silent in between does not flip.';
CREATE FUNCTION anyrtt.catchment_load(of_round text, from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, infer_by_as boolean DEFAULT false) RETURNS TABLE(site text, share double precision, queries_per_second double precision, peak_queries_per_second double precision, unmapped_share double precision)
    LANGUAGE sql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
    SELECT site, anyrtt_store.share(sum(placed), sum(all_placed)),
           anyrtt_store.per_second(sum(total) * sum(placed) / nullif(sum(all_placed), 0),
                                   sum(seconds)),
           max(anyrtt_store.per_second(total * placed / nullif(all_placed, 0), seconds)),
           anyrtt_store.share(sum(unmapped), sum(total))
    FROM anyrtt_store.round_load(of_round, from_time, to_time, for_service, for_family, infer_by_as)
    GROUP BY site
    ORDER BY 2 DESC, 1
$$;
COMMENT ON FUNCTION anyrtt.catchment_load(of_round text, from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_family integer, infer_by_as boolean) IS 'As catchment_load_hourly, but over the whole span, with each site''s busiest hour.';
CREATE FUNCTION anyrtt.catchment_load_hourly(of_round text, from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, infer_by_as boolean DEFAULT false) RETURNS TABLE(hour timestamp with time zone, site text, share double precision, queries_per_second double precision, unmapped_share double precision)
    LANGUAGE sql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
    SELECT hour, site, anyrtt_store.share(placed, all_placed),
           anyrtt_store.per_second(total * placed / nullif(all_placed, 0), seconds),
           anyrtt_store.share(unmapped, total)
    FROM anyrtt_store.round_load(of_round, from_time, to_time, for_service, for_family, infer_by_as)
    ORDER BY 1, 3 DESC, 2
$$;
COMMENT ON FUNCTION anyrtt.catchment_load_hourly(of_round text, from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_family integer, infer_by_as boolean) IS 'The load that each site would have had in each ended hour of the span, under the routing of a round. Queries from blocks that it does not map (unmapped_share of all) are spread like the others or, with infer_by_as, first like the blocks of their AS.';
CREATE FUNCTION anyrtt.catchment_moves(from_round text, to_round text, for_family integer DEFAULT NULL::integer) RETURNS TABLE(from_site text, to_site text, blocks bigint)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    before integer := anyrtt_store.round_id(from_round);
    after integer := anyrtt_store.round_id(to_round);
BEGIN
    RETURN QUERY
    SELECT left_site.name, joined_site.name, sum(blocks)::bigint
    FROM (SELECT earlier.site_id AS from_id, later.site_id AS to_id, count(*) AS blocks
          FROM anyrtt_store.first_replies(before, for_family) earlier
          FULL JOIN anyrtt_store.first_replies(after, for_family) later USING (prefix)
          GROUP BY 1, 2) counted
    LEFT JOIN anyrtt_store.site left_site ON left_site.id = from_id
    LEFT JOIN anyrtt_store.site joined_site ON joined_site.id = to_id
    GROUP BY 1, 2
    ORDER BY 3 DESC, 1, 2;
END $$;
COMMENT ON FUNCTION anyrtt.catchment_moves(from_round text, to_round text, for_family integer) IS 'The blocks for each pair of their sites in two rounds. A NULL site: no answer in that round.';
CREATE FUNCTION anyrtt.catchment_response(of_round text) RETURNS TABLE(targets bigint, target_blocks bigint, blocks bigint, response_rate double precision, duplicates bigint, wrong_address bigint, late bigint, missed bigint)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    wanted integer := anyrtt_store.round_id(of_round);
BEGIN
    RETURN QUERY
    SELECT targets, target_blocks, blocks, anyrtt_store.share(blocks, target_blocks),
           duplicates + replies - blocks, wrong_address, late, missed
    FROM anyrtt.catchment_rounds
    JOIN (SELECT of_round AS round, count(*) AS blocks
          FROM anyrtt_store.first_replies(wanted, NULL)) counted USING (round);
END $$;
COMMENT ON FUNCTION anyrtt.catchment_response(of_round text) IS 'The blocks that answered in a round, their share of those probed, and the replies dropped. The rate is NULL unless the sender had a database.';
CREATE FUNCTION anyrtt.catchment_sites(of_round text, for_family integer DEFAULT NULL::integer) RETURNS TABLE(site text, blocks bigint, share double precision)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    wanted integer := anyrtt_store.round_id(of_round);
BEGIN
    RETURN QUERY
    SELECT name, sum(blocks)::bigint, anyrtt_store.share(sum(blocks), sum(sum(blocks)) OVER ())
    FROM (SELECT site_id, count(*) AS blocks
          FROM anyrtt_store.first_replies(wanted, for_family) GROUP BY 1) counted
    JOIN anyrtt_store.site ON id = site_id
    GROUP BY name
    ORDER BY 2 DESC, 1;
END $$;
COMMENT ON FUNCTION anyrtt.catchment_sites(of_round text, for_family integer) IS 'The blocks that reached each site in a round, and their share of all that answered.';
CREATE FUNCTION anyrtt.move_periods(from_time timestamp with time zone, to_time timestamp with time zone, before_from timestamp with time zone DEFAULT NULL::timestamp with time zone, before_to timestamp with time zone DEFAULT NULL::timestamp with time zone, OUT before_start timestamp with time zone, OUT before_end timestamp with time zone, OUT after_start timestamp with time zone, OUT after_end timestamp with time zone) RETURNS record
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET "TimeZone" TO 'UTC'
    AS $$
BEGIN
    after_start := anyrtt_store.period_edge(from_time, false);
    after_end := anyrtt_store.period_edge(to_time, true);
    before_end := coalesce(anyrtt_store.period_edge(before_to, false), after_start);
    before_start := anyrtt_store.period_edge(
        coalesce(before_from, before_end - (after_end - after_start)), false);
    IF (before_start < before_end AND after_start < after_end) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE =
            'a period must end after it starts, by five minutes or, for older data, by an hour';
    END IF;
END $$;
COMMENT ON FUNCTION anyrtt.move_periods(from_time timestamp with time zone, to_time timestamp with time zone, before_from timestamp with time zone, before_to timestamp with time zone, OUT before_start timestamp with time zone, OUT before_end timestamp with time zone, OUT after_start timestamp with time zone, OUT after_end timestamp with time zone) IS 'The two periods that report_moves compares, rounded to the rows that are kept.';
CREATE FUNCTION anyrtt.report_ases(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, sort_by text DEFAULT 'queries'::text, max_rows bigint DEFAULT NULL::bigint) RETURNS TABLE(service text, family smallint, asn bigint, as_name text, queries bigint, query_share double precision, resolvers bigint, sites bigint, top_site text, top_site_share double precision, samples bigint, retransmitted bigint, retransmit_rate double precision, few_samples boolean, p10_ms double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, p90_ms double precision, iqr_ms double precision, excess_ms bigint)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope := anyrtt_store.with_summaries(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn));
    all_ases anyrtt_store.scope :=
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, NULL);
    -- Few enough rows to look their ASes up one by one.
    is_short boolean := coalesce(max_rows <= 200, false);
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    IF is_short AND sort_by = 'queries' AND for_asn IS NULL THEN
        scope.asns := (SELECT * FROM anyrtt_store.busiest_ases(scope, max_rows));
    END IF;
    RETURN QUERY
    WITH counted AS (
        SELECT service_id, family, asn, sum(queries) AS queries, sum(samples) AS samples,
               sum(retransmitted) AS retransmitted
        FROM anyrtt_store.as_rows(scope) WHERE asn IS NOT NULL GROUP BY 1, 2, 3
    ), timed AS (
        SELECT service_id, family, asn,
               anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry)) AS q
        FROM (SELECT service_id, family, asn, anyrtt_store.entry_of(
                  anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
              FROM (SELECT service_id, family, asn, unnest(histogram) AS entry
                    FROM anyrtt_store.as_rows(scope) WHERE samples > 0) entries
              GROUP BY 1, 2, 3, anyrtt_store.bucket_of(entry)) buckets
        GROUP BY 1, 2, 3
    ), chosen AS (
        SELECT *, anyrtt_store.priority(sort_by, queries, q, samples < min_samples, target_ms)
        FROM counted
        LEFT JOIN timed USING (service_id, family, asn)
        JOIN anyrtt_store.ranked_services() USING (service_id)
        ORDER BY priority DESC, service, family, asn
        LIMIT max_rows
    ), reached AS (
        SELECT service_id, family, asn, count(*) AS sites, max(ARRAY[queries, -site_id]) AS top,
               CASE WHEN bool_and(is_whole) THEN anyrtt.resolvers_merge(sketch) END AS sketch
        FROM (SELECT service_id, family, asn, site_id, sum(queries) AS queries,
                     count(sketch) = count(*) AS is_whole, anyrtt.resolvers_merge(sketch) AS sketch
              FROM anyrtt_store.as_rows(scope)
              WHERE (NOT is_short OR asn = ANY (ARRAY(SELECT asn FROM chosen)))
                AND (service_id, family, asn) IN (SELECT service_id, family, asn FROM chosen)
              GROUP BY 1, 2, 3, 4) by_site
        GROUP BY 1, 2, 3
    )
    SELECT service, family, asn, anyrtt_store.name_of_as(asn, site.id), queries::bigint,
           anyrtt_store.share(queries, total), anyrtt.resolvers_count(sketch), sites, site.name,
           anyrtt_store.share(top[1], queries),
           samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted), samples < min_samples,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint
    FROM chosen
    JOIN reached USING (service_id, family, asn)
    LEFT JOIN anyrtt_store.as_totals(all_ases) USING (service_id, family)
    JOIN anyrtt_store.site ON site.id = -top[2]::integer
    ORDER BY priority DESC, 1, 2, 3;
END $$;
COMMENT ON FUNCTION anyrtt.report_ases(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, sort_by text, max_rows bigint) IS 'Ranks the clients'' ASes for each service and family over the hours that the span touches, by queries, median, iqr or excess.';
CREATE FUNCTION anyrtt.report_countries(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, sort_by text DEFAULT 'queries'::text, max_rows bigint DEFAULT NULL::bigint) RETURNS TABLE(service text, family smallint, country text, queries bigint, query_share double precision, ases bigint, resolvers bigint, sites bigint, top_site text, top_site_share double precision, samples bigint, retransmitted bigint, retransmit_rate double precision, few_samples boolean, p10_ms double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, p90_ms double precision, iqr_ms double precision, excess_ms bigint)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope := anyrtt_store.with_summaries(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn));
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    RETURN QUERY
    WITH counted AS (
        SELECT service_id, family, country, sum(queries) AS queries, sum(samples) AS samples,
               sum(retransmitted) AS retransmitted, count(*) AS sites,
               max(ARRAY[queries, -site_id]) AS top,
               sum(sum(queries)) OVER (PARTITION BY service_id, family) AS total
        FROM (SELECT service_id, family, country, site_id, sum(queries) AS queries,
                     sum(samples) AS samples, sum(retransmitted) AS retransmitted
              FROM anyrtt_store.country_rows(scope) GROUP BY 1, 2, 3, 4) by_site
        GROUP BY 1, 2, 3
    ), timed AS (
        SELECT service_id, family, country,
               anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry)) AS q
        FROM (SELECT service_id, family, country, anyrtt_store.entry_of(
                  anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
              FROM (SELECT service_id, family, country, unnest(histogram) AS entry
                    FROM anyrtt_store.country_rows(scope)) entries
              GROUP BY 1, 2, 3, anyrtt_store.bucket_of(entry)) buckets
        GROUP BY 1, 2, 3
    ), networks AS (
        SELECT service_id, family, country, count(*) AS ases
        FROM (SELECT DISTINCT service_id, family, country, unnest(asns)
              FROM anyrtt_store.country_rows(scope)) distinct_ases
        GROUP BY 1, 2, 3
    ), clients AS (
        SELECT service_id, family, country,
               CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END AS sketch
        FROM anyrtt_store.country_rows(scope) WHERE for_asn IS NULL GROUP BY 1, 2, 3
    )
    SELECT service, family, nullif(country, '') COLLATE "default", queries::bigint,
           anyrtt_store.share(queries, total), coalesce(ases, 0), anyrtt.resolvers_count(sketch),
           sites, site.name, anyrtt_store.share(top[1], queries),
           samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted), samples < min_samples,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint
    FROM counted
    LEFT JOIN timed USING (service_id, family, country)
    LEFT JOIN networks USING (service_id, family, country)
    LEFT JOIN clients USING (service_id, family, country)
    JOIN anyrtt_store.ranked_services() USING (service_id)
    JOIN anyrtt_store.site ON site.id = -top[2]::integer
    ORDER BY anyrtt_store.priority(sort_by, queries, q, samples < min_samples, target_ms) DESC,
             1, 2, 3
    LIMIT max_rows;
END $$;
COMMENT ON FUNCTION anyrtt.report_countries(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, sort_by text, max_rows bigint) IS 'Ranks the clients'' countries for each service and family over the ended hours that the span touches, by queries, median, iqr or excess. A NULL country is all that has none. With for_asn, resolvers is NULL.';
CREATE FUNCTION anyrtt.report_coverage(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint) RETURNS TABLE(hour timestamp with time zone, service text, family smallint, queries bigint, service_share double precision, samples bigint, ases bigint, ases_with_rtt bigint, as_coverage double precision, as_query_coverage double precision, prefixes bigint, prefixes_with_rtt bigint, prefix_coverage double precision, query_coverage double precision, solicited bigint, converted bigint, given_up bigint, would_solicit bigint)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope :=
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn);
    all_services anyrtt_store.scope :=
        anyrtt_store.scope_of(from_time, to_time, NULL, for_site, for_family, for_asn);
BEGIN
    RETURN QUERY
    SELECT hour, service.name, family, queries::bigint, anyrtt_store.share(queries, total),
           samples::bigint, ases, ases_with_rtt, anyrtt_store.share(ases_with_rtt, ases),
           anyrtt_store.share(queries_of_ases_with_rtt, queries_of_ases), prefixes,
           prefixes_with_rtt, anyrtt_store.share(prefixes_with_rtt, prefixes),
           anyrtt_store.share(queries_of_prefixes_with_rtt, queries_of_prefixes),
           solicited::bigint, converted::bigint, given_up::bigint, would_solicit::bigint
    FROM (SELECT hour, service_id, family, sum(queries) AS queries, sum(samples) AS samples,
                 sum(sum(queries)) OVER (PARTITION BY hour, family) AS total
          FROM anyrtt_store.site_rows(all_services) GROUP BY 1, 2, 3) traffic
    LEFT JOIN anyrtt_store.coverage_counts(scope) USING (hour, service_id, family)
    LEFT JOIN (SELECT date_trunc('hour', minute, 'UTC') AS hour, service_id, family,
                      sum(solicited) AS solicited, sum(converted) AS converted,
                      sum(given_up) AS given_up, sum(would_solicit) AS would_solicit
               FROM anyrtt_store.soliciting
               WHERE anyrtt_store.in_scope(scope, minute, service_id, site_id, family)
                 AND for_asn IS NULL
               GROUP BY 1, 2, 3) soliciting USING (hour, service_id, family)
    JOIN anyrtt_store.service ON service.id = service_id
    WHERE for_service IS NULL OR service.name = for_service
    ORDER BY 1, 2, 3;
END $$;
COMMENT ON FUNCTION anyrtt.report_coverage(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint) IS 'By hour, service and family: the share of ASes, prefixes and queries that have an RTT, and the service''s share of the family''s queries. Prefixes count once their hour has ended. The counts of soliciting are NULL where there was none, and for one AS.';
CREATE FUNCTION anyrtt.report_findings(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, sort_by text DEFAULT 'excess'::text, max_rows bigint DEFAULT NULL::bigint) RETURNS TABLE(kind text, service text, family smallint, site text, asn bigint, country text, as_name text, ases integer, queries bigint, site_share double precision, samples bigint, p10_ms double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, p90_ms double precision, iqr_ms double precision, reference_ms double precision, reference_site text, excess_ms bigint, advice text)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    -- The evidence lies at other sites, in other ASes and in the other family.
    everything anyrtt_store.scope := anyrtt_store.with_summaries(
        anyrtt_store.scope_of(from_time, to_time, for_service, NULL, NULL, NULL));
    wanted anyrtt_store.scope :=
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn);
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    RETURN QUERY
    SELECT kind, service, family, anyrtt_store.site_name(site_id), asn,
           nullif(country, '') COLLATE "default", anyrtt_store.name_of_as(asn, site_id),
           cardinality(asns), queries::bigint, anyrtt_store.share(site_share, 1), samples::bigint,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q), round(reference_ms * 1000) / 1000,
           anyrtt_store.site_name(reference_site_id), excess_ms::bigint, advice
    FROM (SELECT service, (finding).*, anyrtt_store.five_quantiles((finding).histogram) AS q
          FROM anyrtt_store.findings(everything) OFFSET 0) judged
    WHERE (for_site IS NULL OR site_ids && wanted.site_ids)
      AND (for_family IS NULL OR family = for_family) AND (for_asn IS NULL OR for_asn = ANY (asns))
    ORDER BY CASE sort_by WHEN 'queries' THEN queries WHEN 'median' THEN q[3]
                          WHEN 'iqr' THEN anyrtt_store.iqr(q) ELSE excess_ms END DESC, 1, 2, 3, 5, 6
    LIMIT max_rows;
END $$;
COMMENT ON FUNCTION anyrtt.report_findings(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, sort_by text, max_rows bigint) IS 'Routing faults in the ended hours that the span touches, the most costly first: polarization, detour and distant_land, each with its evidence and what to try.';
CREATE FUNCTION anyrtt.report_moves(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, sort_by text DEFAULT 'queries'::text, max_rows bigint DEFAULT NULL::bigint, before_from timestamp with time zone DEFAULT NULL::timestamp with time zone, before_to timestamp with time zone DEFAULT NULL::timestamp with time zone) RETURNS TABLE(service text, family smallint, asn bigint, as_name text, from_site text, to_site text, queries bigint, moved_share double precision, samples_before bigint, samples_after bigint, median_before_ms double precision, median_after_ms double precision, change_ms double precision, excess_ms bigint)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope :=
        anyrtt_store.scope_of(NULL, NULL, for_service, NULL, for_family, for_asn);
    periods record := anyrtt.move_periods(from_time, to_time, before_from, before_to);
    hours_before anyrtt_store.scope :=
        anyrtt_store.whole_hours(scope, periods.before_start, periods.before_end);
    hours_after anyrtt_store.scope :=
        anyrtt_store.whole_hours(scope, periods.after_start, periods.after_end);
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    RETURN QUERY
    WITH both_periods AS NOT MATERIALIZED (
        SELECT false AS is_after, *
        FROM anyrtt_store.period_rows(scope, hours_before, periods.before_start, periods.before_end)
        UNION ALL
        SELECT true, *
        FROM anyrtt_store.period_rows(scope, hours_after, periods.after_start, periods.after_end)
    ), shares AS (
        SELECT service_id, family, asn, site_id, sum(after) OVER its AS total,
               after / nullif(sum(after) OVER its, 0)
                   - before / nullif(sum(before) OVER its, 0) AS gain
        FROM (SELECT service_id, family, asn, site_id,
                     coalesce(sum(queries) FILTER (WHERE NOT is_after), 0) AS before,
                     coalesce(sum(queries) FILTER (WHERE is_after), 0) AS after
              FROM both_periods WHERE asn IS NOT NULL GROUP BY 1, 2, 3, 4) by_site
        WINDOW its AS (PARTITION BY asn, service_id, family)
    ), shifts AS (
        SELECT *, sum(abs(gain)) OVER its / 2 AS shift, max(gain) OVER its AS top_gain,
               min(gain) OVER its AS top_loss
        FROM shares WHERE gain <> 0
        WINDOW its AS (PARTITION BY asn, service_id, family)
    ), moved AS (
        -- What left each site is spread over the sites that gained. Small change is left out.
        SELECT service_id, family, asn, was.site_id AS old_id, got.site_id AS new_id,
               -was.gain * got.gain / got.shift AS part, got.total, service
        FROM shifts was JOIN shifts got USING (service_id, family, asn)
        JOIN (SELECT id AS service_id, name AS service, anyrtt.setting('report.min_move', name)
              FROM anyrtt_store.service OFFSET 0) limits USING (service_id)
        WHERE got.shift >= setting - 1e-9 AND got.gain >= got.top_gain / 10
          AND was.gain <= was.top_loss / 10
    ), timed AS (
        SELECT is_after, service_id, family, asn, site_id,
               sum(anyrtt_store.count_of(entry))::bigint AS samples,
               anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry)) AS q
        FROM (SELECT is_after, service_id, family, asn, site_id, anyrtt_store.entry_of(
                  anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
              FROM (SELECT is_after, service_id, family, asn, site_id, unnest(histogram) AS entry
                    FROM both_periods WHERE asn IN (SELECT asn FROM moved)) entries
              GROUP BY 1, 2, 3, 4, 5, anyrtt_store.bucket_of(entry)) buckets
        GROUP BY 1, 2, 3, 4, 5
    )
    SELECT service, moved.family, moved.asn, anyrtt_store.name_of_as(moved.asn, new_id),
           old_site.name, new_site.name, (part * total)::bigint, anyrtt_store.share(part, 1),
           coalesce(was.samples, 0), coalesce(got.samples, 0), was.q[3], got.q[3],
           round((got.q[3] - was.q[3]) * 1000) / 1000,
           (part * total * (got.q[3] - was.q[3]))::bigint
    FROM moved
    LEFT JOIN timed was ON NOT was.is_after AND (was.service_id, was.family, was.asn, was.site_id)
        = (moved.service_id, moved.family, moved.asn, old_id)
    LEFT JOIN timed got ON got.is_after AND (got.service_id, got.family, got.asn, got.site_id)
        = (moved.service_id, moved.family, moved.asn, new_id)
    JOIN anyrtt_store.site old_site ON old_site.id = old_id
    JOIN anyrtt_store.site new_site ON new_site.id = new_id
    WHERE for_site IS NULL OR for_site IN (old_site.name, new_site.name)
    ORDER BY CASE sort_by WHEN 'median' THEN got.q[3] WHEN 'iqr' THEN anyrtt_store.iqr(got.q)
                          WHEN 'excess' THEN part * total * (got.q[3] - was.q[3]) END
                 DESC NULLS LAST,
             part * total DESC, 1, 2, 3, 5, 6
    LIMIT max_rows;
END $$;
COMMENT ON FUNCTION anyrtt.report_moves(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, sort_by text, max_rows bigint, before_from timestamp with time zone, before_to timestamp with time zone) IS 'The ASes that go to other sites in the span than in an earlier period, by default the one of the same length just before. for_site keeps the moves to and from that site.';
CREATE FUNCTION anyrtt.report_notes(report text, is_empty boolean, from_time timestamp with time zone, to_time timestamp with time zone, for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, before_from timestamp with time zone DEFAULT NULL::timestamp with time zone, before_to timestamp with time zone DEFAULT NULL::timestamp with time zone) RETURNS SETOF text
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    scope anyrtt_store.scope :=
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, NULL, NULL);
    everything anyrtt_store.scope := anyrtt_store.scope_of(NULL, NULL, NULL, NULL, NULL, NULL);
    hours_before anyrtt_store.scope;
    periods record;
BEGIN
    IF report = 'moves' THEN
        periods := anyrtt.move_periods(from_time, to_time, before_from, before_to);
        RETURN NEXT format('%s, against %s',
                           anyrtt_store.span_text(periods.after_start, periods.after_end),
                           anyrtt_store.span_text(periods.before_start, periods.before_end));
        hours_before :=
            anyrtt_store.whole_hours(everything, periods.before_start, periods.before_end);
        IF is_empty AND NOT EXISTS (SELECT FROM anyrtt_store.period_rows(
            everything, hours_before, periods.before_start, periods.before_end))
        THEN
            RETURN NEXT 'the earlier period has no data; set --from to when the change began';
        END IF;
    ELSE
        RETURN NEXT anyrtt_store.span_text(scope.since, scope.until);
    END IF;
    IF scope.service_ids = '{}' THEN
        RETURN NEXT format('no data has come from a service named %s', for_service);
    ELSIF scope.site_ids = '{}' THEN
        RETURN NEXT format('no data has come from a site named %s', for_site);
    ELSIF is_empty AND NOT EXISTS (SELECT FROM anyrtt_store.site_rows(scope)) THEN
        RETURN QUERY SELECT coalesce(
            'there is no data for that time; the database holds '
            || anyrtt_store.span_text(min(hour), max(hour) + interval '1 hour'),
            'the database holds no data yet')
        FROM anyrtt_store.part WHERE NOT forgotten;
    ELSIF report IN ('prefixes', 'unsampled', 'findings') OR report = 'countries' AND is_empty THEN
        IF NOT EXISTS (SELECT FROM anyrtt_store.prefix_rows(scope)) THEN
            RETURN NEXT 'this report needs prefix rows, which come when an hour has ended and '
                        'stay for retention.prefixes; that time has none';
        ELSIF is_empty AND report = 'findings' THEN
            RETURN NEXT CASE WHEN EXISTS (SELECT FROM anyrtt_store.prefix_rows(scope) WHERE asn > 0)
                             THEN 'no fault was found'
                             ELSE 'no client has a known AS, so nothing can be judged' END;
        END IF;
    END IF;
END $$;
COMMENT ON FUNCTION anyrtt.report_notes(report text, is_empty boolean, from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, before_from timestamp with time zone, before_to timestamp with time zone) IS 'What anyrtt report says beside its rows: the time that they cover, and why there are none.';
CREATE FUNCTION anyrtt.report_prefixes(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, sort_by text DEFAULT 'queries'::text, max_rows bigint DEFAULT NULL::bigint) RETURNS TABLE(service text, family smallint, prefix cidr, asn bigint, as_name text, country text, queries bigint, query_share double precision, sites bigint, top_site text, top_site_share double precision, samples bigint, retransmitted bigint, retransmit_rate double precision, few_samples boolean, p10_ms double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, p90_ms double precision, iqr_ms double precision, excess_ms bigint)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope := anyrtt_store.with_summaries(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn));
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    RETURN QUERY
    WITH counted AS (
        SELECT service_id, family, prefix, max(asn) AS asn, max(country) AS country,
               sum(queries) AS queries, sum(samples) AS samples,
               sum(retransmitted) AS retransmitted, count(*) AS sites,
               max(ARRAY[queries, -site_id]) AS top
        FROM (SELECT service_id, family, prefix, site_id, max(asn) AS asn, max(country) AS country,
                     sum(queries) AS queries, sum(samples) AS samples,
                     sum(retransmitted) AS retransmitted
              FROM anyrtt_store.prefix_rows(scope) GROUP BY 1, 2, 3, 4) by_site
        GROUP BY 1, 2, 3
    ), timed AS (
        SELECT service_id, family, prefix,
               anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry)) AS q
        FROM (SELECT service_id, family, prefix, anyrtt_store.entry_of(
                  anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
              FROM (SELECT service_id, family, prefix, unnest(histogram) AS entry
                    FROM anyrtt_store.prefix_rows(scope)
                    WHERE samples > 0 AND (
                        sort_by <> 'queries' OR max_rows IS NULL OR prefix IN (
                            SELECT prefix FROM counted WHERE prefix IS NOT NULL
                            ORDER BY queries DESC
                            FETCH FIRST (coalesce(max_rows, 0)) ROWS WITH TIES))) entries
              GROUP BY 1, 2, 3, anyrtt_store.bucket_of(entry)) buckets
        GROUP BY 1, 2, 3
    ), chosen AS (
        SELECT *, anyrtt_store.priority(sort_by, queries, q, samples < min_samples, target_ms)
        FROM counted
        LEFT JOIN timed USING (service_id, family, prefix)
        JOIN anyrtt_store.ranked_services() USING (service_id)
        WHERE prefix IS NOT NULL
        ORDER BY priority DESC, service, family, prefix
        LIMIT max_rows
    )
    SELECT service, family, prefix, asn, anyrtt_store.name_of_as(asn, site.id),
           country COLLATE "default", queries::bigint, anyrtt_store.share(queries, total), sites,
           site.name, anyrtt_store.share(top[1], queries),
           samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted), samples < min_samples,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint
    FROM chosen
    JOIN (SELECT service_id, family, sum(queries) AS total FROM counted GROUP BY 1, 2) totals
        USING (service_id, family)
    JOIN anyrtt_store.site ON site.id = -top[2]::integer
    ORDER BY priority DESC, 1, 2, 3;
END $$;
COMMENT ON FUNCTION anyrtt.report_prefixes(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, sort_by text, max_rows bigint) IS 'Ranks the clients'' /24s and /56s for each service and family over the ended hours that the span touches, by queries, median, iqr or excess.';
CREATE FUNCTION anyrtt.report_sites(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, sort_by text DEFAULT 'queries'::text, max_rows bigint DEFAULT NULL::bigint) RETURNS TABLE(service text, family smallint, site text, queries bigint, query_share double precision, ases bigint, resolvers bigint, samples bigint, retransmitted bigint, retransmit_rate double precision, few_samples boolean, p10_ms double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, p90_ms double precision, iqr_ms double precision, excess_ms bigint)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope := anyrtt_store.with_summaries(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn));
    all_sites anyrtt_store.scope := scope;
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    all_sites.site_ids := NULL;
    RETURN QUERY
    WITH counted AS (
        SELECT service_id, family, site_id, sum(queries) AS queries, sum(samples) AS samples,
               sum(retransmitted) AS retransmitted,
               anyrtt_store.five_quantiles(anyrtt.rtt_merge(histogram)) AS q,
               anyrtt_store.count_distinct(anyrtt_store.gather(asns)) AS ases,
               CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END AS sketch
        FROM anyrtt_store.site_rows(scope) GROUP BY 1, 2, 3
    )
    SELECT service, family, site.name, queries::bigint, anyrtt_store.share(queries, total),
           ases, anyrtt.resolvers_count(sketch),
           samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted), samples < min_samples,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint
    FROM counted
    JOIN anyrtt_store.totals(all_sites) USING (service_id, family)
    JOIN anyrtt_store.ranked_services() USING (service_id)
    JOIN anyrtt_store.site ON site.id = site_id
    ORDER BY anyrtt_store.priority(sort_by, queries, q, samples < min_samples, target_ms) DESC,
             1, 2, 3
    LIMIT max_rows;
END $$;
COMMENT ON FUNCTION anyrtt.report_sites(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, sort_by text, max_rows bigint) IS 'Ranks the sites of each service and family over the hours that the span touches, by queries, median, iqr or excess. With for_asn: where that AS goes, and its RTT there.';
CREATE FUNCTION anyrtt.report_unsampled(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, max_rows bigint DEFAULT NULL::bigint) RETURNS TABLE(service text, family smallint, prefix cidr, asn bigint, as_name text, country text, queries bigint, query_share double precision, retransmitted bigint)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    scope anyrtt_store.scope := anyrtt_store.with_summaries(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn));
BEGIN
    RETURN QUERY
    WITH counted AS (
        SELECT service_id, family, prefix, max(asn) AS asn, max(country) AS country,
               min(site_id) AS site_id, sum(queries) AS queries, sum(samples) AS samples,
               sum(retransmitted) AS retransmitted
        FROM anyrtt_store.prefix_rows(scope) GROUP BY 1, 2, 3
    )
    SELECT service.name, family, prefix, asn, anyrtt_store.name_of_as(asn, site_id),
           country COLLATE "default", queries::bigint, anyrtt_store.share(queries, total),
           retransmitted::bigint
    FROM counted
    JOIN (SELECT service_id, family, sum(queries) AS total FROM counted GROUP BY 1, 2) totals
        USING (service_id, family)
    JOIN anyrtt_store.service ON service.id = service_id
    WHERE samples = 0 AND prefix IS NOT NULL
    ORDER BY queries DESC, 1, 2, 3
    LIMIT max_rows;
END $$;
COMMENT ON FUNCTION anyrtt.report_unsampled(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, max_rows bigint) IS 'The prefixes that gave no RTT in the ended hours that the span touches, the busiest first.';
CREATE FUNCTION anyrtt.resolvers_count(sketch bit varying) RETURNS bigint
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
DECLARE
    marks integer := CASE WHEN length(sketch) % 4096 <> 0 THEN length(sketch) / 18
                          ELSE bit_count(substring(sketch FOR 4096)) END;
    empty double precision := 1 - marks / 4096::double precision;
    total double precision;
    step integer := 0;
BEGIN
    IF marks <= 1024 THEN
        RETURN -4096 * ln(empty);
    END IF;
    -- The sum of 2^-register: every plane that a register reaches halves its term.
    total := 4096;
    FOR plane IN 1 .. length(sketch) / 4096 LOOP
        total := total - bit_count(substring(sketch FROM plane * 4096 - 4095 FOR 4096))
                         * 0.5::double precision ^ plane;
    END LOOP;
    WHILE empty > 1e-6 AND step < 64 LOOP
        empty := empty * empty;
        total := total + 4096 * empty * 2::double precision ^ step;
        step := step + 1;
    END LOOP;
    RETURN 4096 * 4096 / (2 * ln(2::double precision)) / total;
END $$;
COMMENT ON FUNCTION anyrtt.resolvers_count(sketch bit varying) IS 'The distinct client addresses in a sketch, within 5% or 1 in 99% of cases.';
CREATE FUNCTION anyrtt.resolvers_merge_finish(state bit varying) RETURNS bit varying
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
BEGIN
    RETURN CASE WHEN length(state) % 4096 <> 0
                     AND (length(state) > 128 * 18
                          OR substring(state FROM length(state) - 5) = B'000000')
                THEN anyrtt.resolvers_tidy(state) ELSE state END;
END $$;
COMMENT ON FUNCTION anyrtt.resolvers_merge_finish(state bit varying) IS 'Internal to resolvers_merge.';
CREATE FUNCTION anyrtt.resolvers_merge_step(state bit varying, sketch bit varying) RETURNS bit varying
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
BEGIN
    -- A stored value would be fetched and unpacked again at each use.
    sketch := sketch || B'';
    IF length(state) = 0 OR length(sketch) = 0 THEN
        RETURN state || sketch;
    ELSIF length(state) % 4096 <> 0 AND length(sketch) % 4096 <> 0 THEN
        RETURN CASE WHEN length(state) + length(sketch) < 2047 * 18
                    THEN state || sketch || B'0'::bit(18)
                    ELSE anyrtt.resolvers_tidy(state || sketch) END;
    ELSIF length(state) % 4096 <> 0 THEN
        state := anyrtt.resolvers_planes(state);
    ELSIF length(sketch) % 4096 <> 0 THEN
        sketch := anyrtt.resolvers_planes(sketch);
    END IF;
    -- The function behind a cast to bit(n), which pads with zeros.
    RETURN pg_catalog."bit"(state, greatest(length(state), length(sketch)), true)
         | pg_catalog."bit"(sketch, greatest(length(state), length(sketch)), true);
END $$;
COMMENT ON FUNCTION anyrtt.resolvers_merge_step(state bit varying, sketch bit varying) IS 'Internal to resolvers_merge.';
CREATE FUNCTION anyrtt.resolvers_planes(list bit varying) RETURNS bit varying
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
DECLARE
    exactly varbit[] := '{}';
    at_least varbit := B'0'::bit(4096);
    planes varbit := B'';
    entry integer;
    top integer := 0;
BEGIN
    FOR start IN 1 .. length(list) BY 18 LOOP
        entry := substring(list FROM start FOR 18)::bit(18)::integer;
        exactly[entry & 63] := set_bit(coalesce(exactly[entry & 63], at_least), entry >> 6, 1);
        top := greatest(top, entry & 63);
    END LOOP;
    FOR rank IN REVERSE top .. 1 LOOP
        at_least := coalesce(at_least | exactly[rank], at_least);
        planes := at_least || planes;
    END LOOP;
    RETURN planes;
END $$;
COMMENT ON FUNCTION anyrtt.resolvers_planes(list bit varying) IS 'Internal to resolvers_merge.';
CREATE FUNCTION anyrtt.resolvers_tidy(list bit varying) RETURNS bit varying
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
DECLARE
    entries integer[] := ARRAY(
        SELECT max(entry)
        FROM generate_series(1, length(list), 18) start,
             LATERAL (SELECT substring(list FROM start FOR 18)::bit(18)::integer AS entry
                      OFFSET 0) one
        WHERE entry & 63 > 0
        GROUP BY entry >> 6
        ORDER BY 1);
    tidy varbit := (SELECT coalesce(string_agg(entry::bit(18)::text, ''), '')::varbit
                    FROM unnest(entries) entry);
BEGIN
    RETURN CASE WHEN cardinality(entries) > 128 THEN anyrtt.resolvers_planes(tidy) ELSE tidy END;
END $$;
COMMENT ON FUNCTION anyrtt.resolvers_tidy(list bit varying) IS 'Internal to resolvers_merge.';
CREATE FUNCTION anyrtt.rtt_bucket_ms(bucket integer) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (CASE WHEN (bucket < 128) THEN (bucket)::double precision ELSE (((((bucket % 64))::double precision + (64.5)::double precision) * (((1)::bigint << ((bucket / 64) - 1)))::double precision) - (0.5)::double precision) END / (1000)::double precision);
COMMENT ON FUNCTION anyrtt.rtt_bucket_ms(bucket integer) IS 'The middle of a histogram bucket, in milliseconds.';
CREATE FUNCTION anyrtt.rtt_buckets(histogram bigint[]) RETURNS TABLE(rtt_ms double precision, samples bigint)
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    BEGIN ATOMIC
 SELECT anyrtt.rtt_bucket_ms(((entry.entry / '1000000000000'::bigint))::integer) AS rtt_bucket_ms,
     (entry.entry % '1000000000000'::bigint)
    FROM unnest(rtt_buckets.histogram) entry(entry);
END;
COMMENT ON FUNCTION anyrtt.rtt_buckets(histogram bigint[]) IS 'A histogram as rows: the middle of each bucket in milliseconds, and its samples.';
CREATE FUNCTION anyrtt.rtt_merge_finish(state bigint[]) RETURNS bigint[]
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
BEGIN
    IF state[cardinality(state)] IS DISTINCT FROM 0 THEN
        RETURN state;
    END IF;
    RETURN ARRAY(
        SELECT entry / 1000000000000 * 1000000000000
               + sum((entry % 1000000000000)::double precision)::bigint
        FROM unnest(state) entry
        WHERE entry <> 0
        GROUP BY entry / 1000000000000
        ORDER BY 1);
END $$;
COMMENT ON FUNCTION anyrtt.rtt_merge_finish(state bigint[]) IS 'Internal to rtt_merge.';
CREATE FUNCTION anyrtt.rtt_merge_step(state bigint[], histogram bigint[]) RETURNS bigint[]
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
BEGIN
    RETURN CASE WHEN histogram = '{}' THEN state
                WHEN state = '{}' THEN histogram
                WHEN cardinality(state) < 4000 THEN state || (histogram || '{0}'::bigint[])
                ELSE anyrtt.rtt_merge_finish(state || (histogram || '{0}'::bigint[]))
           END;
END $$;
COMMENT ON FUNCTION anyrtt.rtt_merge_step(state bigint[], histogram bigint[]) IS 'Internal to rtt_merge.';
CREATE FUNCTION anyrtt.rtt_quantiles(histogram bigint[], fractions double precision[]) RETURNS double precision[]
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
DECLARE
    quantiles double precision[] := '{}';
    total bigint := 0;
    entry bigint;
    fraction double precision;
    rank double precision;
    place integer := 0;
    seen bigint := 0;
    ms double precision;
BEGIN
    FOREACH entry IN ARRAY histogram LOOP
        total := total + entry % 1000000000000;
    END LOOP;
    IF total = 0 THEN
        RETURN NULL;
    END IF;
    FOREACH fraction IN ARRAY fractions LOOP
        IF (fraction BETWEEN 0 AND 1) IS NOT TRUE THEN
            RAISE numeric_value_out_of_range
                USING MESSAGE = format('quantile %s is not between 0 and 1', fraction);
        END IF;
        -- Ascending fractions take one walk in all; any other starts it again.
        IF fraction * (total - 1) < rank THEN
            place := 0;
            seen := 0;
        END IF;
        rank := fraction * (total - 1);
        WHILE seen <= rank LOOP
            place := place + 1;
            seen := seen + histogram[place] % 1000000000000;
        END LOOP;
        ms := anyrtt.rtt_bucket_ms((histogram[place] / 1000000000000)::integer);
        IF rank > seen - 1 THEN
            ms := ms + (rank - (seen - 1))
                * (anyrtt.rtt_bucket_ms((histogram[place + 1] / 1000000000000)::integer) - ms);
        END IF;
        quantiles := quantiles || floor(ms * 1000 + 0.500001) / 1000;
    END LOOP;
    RETURN quantiles;
END $$;
COMMENT ON FUNCTION anyrtt.rtt_quantiles(histogram bigint[], fractions double precision[]) IS 'Several quantiles of a histogram at once, in milliseconds; NULL without samples.';
CREATE FUNCTION anyrtt.rtt_quantile(histogram bigint[], q double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN (q IS NOT NULL) THEN (anyrtt.rtt_quantiles(histogram, ARRAY[q]))[1] ELSE NULL::double precision END;
COMMENT ON FUNCTION anyrtt.rtt_quantile(histogram bigint[], q double precision) IS 'The quantile q (0 to 1) of a histogram in milliseconds, within 1% or 2 microseconds of percentile_cont over the raw samples; NULL without samples.';
CREATE FUNCTION anyrtt.setting(key text, service text DEFAULT NULL::text, site text DEFAULT NULL::text) RETURNS double precision
    LANGUAGE plpgsql STABLE SECURITY DEFINER PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    found_number double precision := coalesce(
        (SELECT given.number FROM anyrtt_store.setting given
         WHERE given.key = setting.key
           AND (given.service IS NULL OR given.service = setting.service)
           AND (given.site IS NULL OR given.site = setting.site)
         ORDER BY given.site IS NULL, given.service IS NULL LIMIT 1),
        (SELECT default_number FROM anyrtt_store.setting_key known WHERE known.key = setting.key));
BEGIN
    IF found_number IS NULL THEN
        RAISE undefined_object USING MESSAGE = format('there is no setting %L', key);
    END IF;
    RETURN found_number;
END $$;
COMMENT ON FUNCTION anyrtt.setting(key text, service text, site text) IS 'The value of a setting as a number; durations are in seconds. The first that is set counts: for the site and service, for the site, for the service, for all, the default.';
CREATE FUNCTION anyrtt.setting_flag(key text, service text DEFAULT NULL::text, site text DEFAULT NULL::text) RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (anyrtt.setting(key, service, site) <> (0)::double precision);
COMMENT ON FUNCTION anyrtt.setting_flag(key text, service text, site text) IS 'A setting that is true or false.';
CREATE FUNCTION anyrtt.setting_interval(key text, service text DEFAULT NULL::text, site text DEFAULT NULL::text) RETURNS interval
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN make_interval(secs => NULLIF(anyrtt.setting(key, service, site), 'Infinity'::double precision));
COMMENT ON FUNCTION anyrtt.setting_interval(key text, service text, site text) IS 'A duration setting; NULL for forever.';
CREATE FUNCTION anyrtt_ingest.announce_round(site_name text, round_name text, start timestamp with time zone, round_nonce bigint, from_v4 inet, from_v6 inet, probed bigint, probed_blocks bigint) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    claimed anyrtt_store.round;
    site_ids integer[];
BEGIN
    PERFORM anyrtt_ingest.prepare_replies(site_name);
    site_ids := ARRAY(SELECT id FROM anyrtt_store.site WHERE name = site_name ORDER BY id);
    claimed := anyrtt_store.claim_round(round_name, start, round_nonce, false);
    IF claimed.name <> round_name OR claimed.imported
       OR claimed.sender_site_id <> ALL (site_ids) THEN
        RAISE unique_violation USING MESSAGE = format(
            'there is a round %L already; choose another name, or remove it first', round_name);
    END IF;
    UPDATE anyrtt_store.round
    SET sender_site_id = site_ids[1], source_v4 = from_v4, source_v6 = from_v6, targets = probed,
        target_blocks = probed_blocks
    WHERE id = claimed.id;
END $$;
CREATE FUNCTION anyrtt_ingest.loaded_captures(site_name text, heads bigint[]) RETURNS TABLE(id bigint, head bigint, hour timestamp with time zone, packets bigint, digest bigint, checkpoints bigint[], places bigint[])
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    CALL anyrtt_store.authorise(site_name);
    RETURN QUERY
    SELECT capture.id, capture.head, part.hour, capture.packets, capture.digest,
           capture.checkpoints, capture.places
    FROM anyrtt_store.capture
    JOIN anyrtt_store.part ON part.id = capture.part_id
    JOIN anyrtt_store.site ON site.id = part.site_id
    WHERE capture.head = ANY (heads) AND site.name = site_name;
END $$;
CREATE FUNCTION anyrtt_ingest.open_replies() RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    IF anyrtt_store.replies_are_ours() IS NOT NULL THEN
        RETURN;
    END IF;
    -- A row is a block's reply, or with as_name the name of an AS.
    CREATE TEMPORARY TABLE anyrtt_replies (
        asn bigint NOT NULL,
        after_ms integer NOT NULL,
        rtt_us integer,
        prefix cidr,
        country text,
        as_name text
    ) ON COMMIT DELETE ROWS;
    EXECUTE format('GRANT INSERT ON anyrtt_replies TO %I', anyrtt_store.caller());
END $$;
CREATE FUNCTION anyrtt_ingest.open_staging() RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    IF anyrtt_store.staging_is_ours() IS NOT NULL THEN
        RETURN;
    END IF;
    -- `kind` is enum row_kind of user/window/batch.h.
    CREATE TEMPORARY TABLE anyrtt_staging (
        kind smallint NOT NULL,
        family smallint,
        offset_s integer,
        samples bigint,
        retransmitted bigint,
        udp_queries bigint,
        asn bigint,
        lost_samples bigint,
        observed_ms bigint,
        dropped_batches bigint,
        service text COLLATE "C",
        prefix cidr,
        country text,
        name text,
        histogram bigint[],
        sketch varbit,
        asns integer[],
        solicit_counts bigint[]
    ) ON COMMIT DELETE ROWS;
    ALTER TABLE anyrtt_staging ALTER histogram SET STORAGE EXTERNAL,
        ALTER sketch SET STORAGE EXTERNAL, ALTER asns SET STORAGE EXTERNAL;
    EXECUTE format('GRANT INSERT ON anyrtt_staging TO %I', anyrtt_store.caller());
END $$;
CREATE FUNCTION anyrtt_ingest.prepare(site_name text, hour timestamp with time zone) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    CALL anyrtt_store.authorise(site_name);
    IF NOT hour BETWEEN '1970-01-01Z' AND '2200-01-01Z'
       OR hour <> date_trunc('hour', hour, 'UTC') THEN
        RAISE data_exception USING MESSAGE = format('%s is no possible hour', hour);
    END IF;
    CALL anyrtt_store.ensure_partitions(hour);
    CALL anyrtt_store.ensure_site(site_name);
END $$;
CREATE FUNCTION anyrtt_ingest.prepare_replies(site_name text) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    CALL anyrtt_store.authorise(site_name);
    CALL anyrtt_store.ensure_site(site_name);
END $$;
CREATE FUNCTION anyrtt_ingest.record_capture(part_uuid uuid, own_load bigint, newest_id bigint, file_head bigint, packets bigint, digest bigint, checkpoints bigint[], places bigint[]) RETURNS boolean
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    own record;
BEGIN
    SELECT part.id, part.hour, site.name AS site INTO STRICT own
    FROM anyrtt_store.part JOIN anyrtt_store.site ON site.id = site_id WHERE uuid = part_uuid;
    CALL anyrtt_store.authorise(own.site);
    IF EXISTS (SELECT FROM anyrtt_store.capture
               JOIN anyrtt_store.part ON part.id = part_id
               JOIN anyrtt_store.site ON site.id = site_id
               WHERE head = file_head AND capture.id > newest_id AND load_id <> own_load
                 AND part.hour = own.hour AND site.name = own.site) THEN
        RETURN false;
    END IF;
    INSERT INTO anyrtt_store.capture (part_id, load_id, head, packets, digest, checkpoints, places)
    VALUES (own.id, own_load, file_head, packets, digest, checkpoints, places);
    RETURN true;
END $$;
CREATE FUNCTION anyrtt_ingest.submit(part_uuid uuid, sequence smallint, hour timestamp with time zone, site_name text, server_name text, is_capture boolean) RETURNS boolean
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET jit TO 'off'
    SET work_mem TO '64MB'
    AS $$
DECLARE
    kinds bit(32);
    part anyrtt_store.part;
BEGIN
    CALL anyrtt_store.authorise(site_name);
    IF hour <> date_trunc('hour', hour, 'UTC') OR NOT sequence BETWEEN 0 AND 72
       OR octet_length(server_name) > 200 THEN
        RAISE data_exception USING MESSAGE = 'the batch has an impossible header';
    END IF;
    -- The partitions of an old hour may have expired since prepare(). The lock keeps them.
    IF hour < now() - interval '2 hours' AND hour >= '1970-01-01Z' THEN
        LOCK TABLE anyrtt_store.level IN ROW SHARE MODE;
        CALL anyrtt_store.ensure_partitions(hour);
    END IF;
    kinds := anyrtt_store.check_staging();
    part := anyrtt_store.claim_batch(part_uuid, sequence, hour, site_name, server_name, is_capture);
    IF part.id IS NULL THEN
        RETURN false;
    END IF;
    IF sequence = 0 AND part.summed THEN
        DELETE FROM anyrtt_store.service_hour old WHERE old.hour = part.hour AND part_id = part.id;
        DELETE FROM anyrtt_store.as_hour old WHERE old.hour = part.hour AND part_id = part.id;
    END IF;
    CALL anyrtt_store.store_rows(part, kinds);
    IF get_bit(kinds, 9) = 1 THEN
        CALL anyrtt_store.store_soliciting(part);
    END IF;
    IF sequence = 0 THEN
        site_name := (SELECT name FROM anyrtt_store.site WHERE id = part.site_id);
        CALL anyrtt_store.harmonise_prefixes(site_name, part.hour);
    END IF;
    RETURN true;
END $$;
CREATE FUNCTION anyrtt_ingest.submit_replies(batch uuid, site_name text, round_name text, start timestamp with time zone, nonce bigint, source inet, drops bigint[], is_import boolean) RETURNS boolean
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET jit TO 'off'
    AS $$
DECLARE
    site integer;
    claimed anyrtt_store.round;
    staged record;
    is_new boolean;
BEGIN
    CALL anyrtt_store.authorise(site_name);
    site := (SELECT min(id) FROM anyrtt_store.site WHERE name = site_name);
    IF site IS NULL OR anyrtt_store.replies_are_ours() IS NOT TRUE THEN
        RAISE object_not_in_prerequisite_state
        USING MESSAGE = 'call prepare_replies() and open_replies() first';
    END IF;
    SELECT count(prefix) AS replies, count(rtt_us) > 0 AS has_rtts, bool_and(
        asn BETWEEN 0 AND 4294967295 AND least(after_ms, rtt_us) >= 0
        AND coalesce(masklen(prefix) = CASE family(prefix) WHEN 4 THEN 24 ELSE 56 END, true)
        AND coalesce(octet_length(country) = 2, true)
        AND coalesce(octet_length(as_name) <= 200, true)) AS is_sound
    INTO staged FROM pg_temp.anyrtt_replies;
    IF NOT staged.is_sound OR NOT (0 <= ALL (drops) AND 1000000000000 > ALL (drops)) THEN
        RAISE data_exception USING MESSAGE = 'the batch holds a row that no sensor could give';
    END IF;
    claimed := anyrtt_store.claim_round(round_name, start, nonce, is_import);
    INSERT INTO anyrtt_store.round_batch
    SELECT batch, claimed.id, site, source, staged.has_rtts, staged.replies,
           drops[1], drops[2], drops[3], drops[4]
    WHERE claimed.name IS NOT NULL
    ON CONFLICT DO NOTHING;
    is_new := FOUND;
    IF is_new THEN
        CALL anyrtt_store.store_replies(claimed.id, site);
    END IF;
    TRUNCATE pg_temp.anyrtt_replies;
    RETURN is_new;
END $$;
CREATE FUNCTION anyrtt_ingest.versions(OUT version integer, OUT oldest_writer integer) RETURNS record
    LANGUAGE sql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$SELECT version, oldest_writer FROM anyrtt_store.schema_state$$;
CREATE FUNCTION anyrtt_store.analyze_level(level_name text) RETURNS void
    LANGUAGE plpgsql
    SET default_statistics_target TO '25'
    SET client_min_messages TO 'error'
    AS $$
BEGIN
    EXECUTE format('ANALYZE (SKIP_LOCKED) anyrtt_store.%I (%s)', level_name,
        (SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute
         WHERE attrelid = format('anyrtt_store.%I', level_name)::regclass AND attnum > 0
           AND NOT attisdropped AND attname NOT IN ('histogram', 'sketch', 'asns')));
END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE anyrtt_store.as_name (
    asn bigint NOT NULL,
    site_id integer NOT NULL,
    name text NOT NULL
);
CREATE FUNCTION anyrtt_store.any_name_of_as(wanted bigint) RETURNS text
    LANGUAGE sql STABLE STRICT PARALLEL SAFE
    RETURN (SELECT as_name.name FROM anyrtt_store.as_name WHERE (as_name.asn = any_name_of_as.wanted) ORDER BY as_name.site_id LIMIT 1);
CREATE VIEW anyrtt_store.series AS
 SELECT NULL::text AS service,
    NULL::text AS site,
    NULL::smallint AS family,
    NULL::integer AS service_id,
    NULL::integer[] AS site_ids,
    NULL::timestamp with time zone AS active_until,
    NULL::timestamp with time zone AS as_of,
    NULL::integer AS window_minutes,
    NULL::integer AS min_samples
  WHERE false;
CREATE FUNCTION anyrtt_store.arrivals(series anyrtt_store.series, calm_at timestamp with time zone) RETURNS jsonb
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    newest timestamptz := (
        SELECT max(period)
        FROM anyrtt_store.ended_periods(series, series.as_of - interval '15 minutes', series.as_of)
        WHERE site_id = ANY (series.site_ids));
    calm_start timestamptz := date_bin('5 minutes', calm_at, 'epoch');
    calm_end timestamptz := least(calm_start + interval '15 minutes', newest);
    calm_periods integer := (
        SELECT count(DISTINCT period) FROM anyrtt_store.ended_periods(series, calm_start, calm_end)
        WHERE site_id = ANY (series.site_ids));
BEGIN
    RETURN (
        WITH traffic AS (
            SELECT asn, site_id, site_id = ANY (series.site_ids) AS is_here, true AS is_now,
                   (udp_queries + samples + retransmitted)::double precision AS queries
            FROM anyrtt_store.ended_periods(series, newest, series.as_of) WHERE period = newest
            UNION ALL
            SELECT asn, site_id, site_id = ANY (series.site_ids), false,
                   (udp_queries + samples + retransmitted)::double precision
                       / greatest(calm_periods, 1)
            FROM anyrtt_store.ended_periods(series, calm_start, calm_end)
        ), by_as AS (
            SELECT asn, sum(queries) FILTER (WHERE is_here AND is_now) AS now,
                   coalesce(sum(queries) FILTER (WHERE is_here AND NOT is_now), 0) AS before,
                   sum(queries) FILTER (WHERE is_now) AS all_now,
                   sum(queries) FILTER (WHERE NOT is_now) AS all_before
            FROM traffic WHERE asn > 0 GROUP BY asn
        ), gained AS (
            -- A tide may double an AS's queries, but does not change where it sends them.
            SELECT asn, now, now - before AS gain FROM by_as
            WHERE sqrt(now) - sqrt(before) >= 1.5 AND EXISTS (SELECT FROM traffic WHERE NOT is_now)
              AND (now >= 5 * before OR now / all_now - before / all_before >= 0.2)
        ), arrived AS (
            SELECT * FROM gained WHERE gain >= (SELECT max(gain) FROM gained) / 20
            ORDER BY gain DESC, asn LIMIT 5)
        SELECT jsonb_agg(jsonb_build_object(
            'asn', asn,
            'as_name', (SELECT name FROM anyrtt_store.as_name known WHERE known.asn = arrived.asn
                        ORDER BY site_id = ANY (series.site_ids) DESC, site_id LIMIT 1),
            'from_site', (SELECT name FROM traffic JOIN anyrtt_store.site ON site.id = site_id
                          WHERE traffic.asn = arrived.asn AND NOT is_here GROUP BY name
                          HAVING sum(CASE WHEN is_now THEN -queries ELSE queries END) > 0
                              OR NOT bool_or(is_now)
                          ORDER BY sum(CASE WHEN is_now THEN -queries ELSE queries END) DESC, name
                          LIMIT 1),
            'queries', now::bigint,
            'median_ms', (SELECT anyrtt.rtt_quantile(anyrtt.rtt_merge(histogram), 0.5)
                          FROM anyrtt_store.ended_periods(series, newest, series.as_of) own
                          WHERE period = newest AND own.asn = arrived.asn
                            AND site_id = ANY (series.site_ids))) ORDER BY gain DESC, asn)
        FROM arrived);
END $$;
CREATE FUNCTION anyrtt_store.arrivals_sentence(arrivals jsonb) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT ' Arrived: ' || string_agg(concat('AS', one ->> 'asn', ' (' || (one ->> 'as_name') || ')',
                                             ' from ' || (one ->> 'from_site')), ', ') || '.'
    FROM jsonb_array_elements(arrivals) one
$$;
CREATE FUNCTION anyrtt_store.as_rows(scope anyrtt_store.scope) RETURNS TABLE(hour timestamp with time zone, service_id integer, family smallint, site_id integer, asn bigint, queries double precision, samples double precision, retransmitted double precision, histogram bigint[], sketch bit varying)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT hour, service_id, family, scope.same_site[site_id], asn,
           (udp_queries + samples + retransmitted)::float8, samples::float8, retransmitted::float8,
           histogram, sketch
    FROM anyrtt_store.as_hour
    WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND anyrtt_store.is_loose(scope.as_cover, hour, part_id)
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
    UNION ALL
    SELECT scope.since, service_id, family, scope.same_site[site_id], asn,
           (udp_queries + samples + retransmitted)::float8, samples::float8, retransmitted::float8,
           histogram, sketch
    FROM anyrtt_store.as_summary
    WHERE summary_id = ANY ((scope.as_cover).summaries)
      AND anyrtt_store.in_scope(scope, scope.since, service_id, site_id, family)
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
    UNION ALL
    SELECT date_bin('1 hour', period, '1970-01-01Z'), service_id, family, scope.same_site[site_id],
           asn, (udp_queries + samples + retransmitted)::float8, samples::float8,
           retransmitted::float8, histogram, sketch
    FROM anyrtt_store.as_period
    WHERE part_id = ANY (scope.open_parts) AND period >= scope.open_since
      AND anyrtt_store.in_scope(scope, period, service_id, site_id, family)
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
$$;
CREATE FUNCTION anyrtt_store.as_totals(scope anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, total double precision)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, sum((udp_queries + samples + retransmitted)::float8)
    FROM (SELECT hour, service_id, site_id, family, udp_queries, samples, retransmitted
          FROM anyrtt_store.service_hour
          UNION ALL
          SELECT minute, service_id, part.site_id, family, udp_queries, samples, retransmitted
          FROM anyrtt_store.service_minute JOIN anyrtt_store.part ON part.id = part_id
          WHERE part.id = ANY (scope.open_parts) AND minute >= scope.open_since
            -- The number of the period's batch; see user/window/batch.h.
            AND 61 + extract(epoch FROM minute - part.hour)::integer / 300 = ANY (applied)) sums
    WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
    GROUP BY 1, 2
$$;
CREATE PROCEDURE anyrtt_store.authorise(IN site_name text)
    LANGUAGE plpgsql
    AS $_$
BEGIN
    IF NOT pg_has_role(anyrtt_store.caller(), current_user, 'MEMBER') AND NOT EXISTS (
        SELECT FROM anyrtt_store.writer
        WHERE site = site_name AND pg_has_role(anyrtt_store.caller(), role, 'MEMBER')
    ) THEN
        RAISE insufficient_privilege USING MESSAGE = format(
            'role %1$s may not write for site %2$s; allow it with: '
            'anyrtt db grant %1$s --site %2$s', anyrtt_store.caller(), site_name);
    END IF;
END $_$;
CREATE VIEW anyrtt_store.verdict AS
 SELECT NULL::text AS kind,
    NULL::text AS service,
    NULL::text AS site,
    NULL::smallint AS family,
    NULL::double precision AS value,
    NULL::double precision AS baseline,
    NULL::double precision AS threshold,
    NULL::text AS message,
    NULL::timestamp with time zone AS calm_at
  WHERE false;
CREATE FUNCTION anyrtt_store.batches_dropped(at timestamp with time zone) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE sql STABLE
    AS $$
    SELECT 'sensor_loss', NULL, site.name, NULL::smallint, sum(dropped_batches)::double precision,
           NULL::double precision, NULL::double precision,
           format('The spool of %s at %s dropped %s %s in the last 10 minutes.',
                  string_agg(DISTINCT server.name, ', '), site.name, sum(dropped_batches),
                  CASE WHEN sum(dropped_batches) = 1 THEN 'batch' ELSE 'batches' END),
           NULL::timestamptz
    FROM anyrtt_store.report
    JOIN anyrtt_store.site ON site.id = report.site_id
    JOIN anyrtt_store.server ON server.id = server_id
    WHERE minute >= at - interval '10 minutes' AND minute < at AND dropped_batches > 0
    GROUP BY site.name
    HAVING NOT anyrtt.setting_flag('alert.retired', NULL, site.name)
$$;
CREATE FUNCTION anyrtt_store.bucket_of(entry bigint) RETURNS bigint
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (entry / '1000000000000'::bigint);
CREATE FUNCTION anyrtt_store.busiest_ases(scope anyrtt_store.scope, max_rows bigint) RETURNS SETOF bigint[]
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    slack float8 := (SELECT sum(total) FROM anyrtt_store.totals(scope)) / (40 * max_rows + 1);
    least_queries float8 := slack / (
        SELECT sum(CASE WHEN closed THEN 1 ELSE 12 END) FROM anyrtt_store.part
        WHERE hour >= scope.since AND hour < scope.until);
BEGIN
    RETURN QUERY
    WITH sums AS (
        SELECT asn, sum(queries) AS queries FROM anyrtt_store.as_rows(scope)
        WHERE asn IS NOT NULL AND queries > least_queries GROUP BY asn, service_id, family
    ), last_place AS (
        SELECT queries FROM sums ORDER BY queries DESC OFFSET greatest(max_rows - 1, 0) LIMIT 1
    )
    SELECT array_agg(DISTINCT asn) FROM sums
    WHERE (TABLE last_place) > slack AND queries + slack >= (TABLE last_place);
END $$;
CREATE FUNCTION anyrtt_store.caller() RETURNS name
    LANGUAGE sql STABLE
    RETURN COALESCE((NULLIF(current_setting('role'::text), 'none'::text))::name, SESSION_USER);
CREATE FUNCTION anyrtt_store.catchment_shift(watched anyrtt_store.series[], at timestamp with time zone) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE sql STABLE
    AS $$
    WITH rates AS (
        -- A site that reports, but not wholly, is taken to go on as before.
        SELECT *, coalesce(mean, CASE WHEN is_reporting THEN before ELSE 0 END) AS now
        FROM anyrtt_store.query_rates(watched, at),
             LATERAL (SELECT avg(rate) AS mean, min(rate) AS low, max(rate) AS high
                      FROM unnest(recent) rate) summary
    ), shares AS (
        SELECT *, now / nullif(sum(now) OVER peers, 0) AS share,
               before / nullif(sum(before) OVER peers, 0) AS share_before,
               lately / nullif(sum(lately) OVER peers, 0) AS share_lately,
               sum(now) OVER peers AS all_now, sum(lately) OVER peers AS all_lately
        FROM rates WINDOW peers AS (PARTITION BY (series).service_id, (series).family)
    ), shifted AS MATERIALIZED (
        SELECT series, share, share_before, ratio
        FROM shares, anyrtt.setting('alert.shift_ratio', (series).service, (series).site) ratio
        -- A site without any query is left to site_silent.
        WHERE cardinality(recent) = (series).window_minutes AND high > 0
          AND abs(share - share_before) * 100
              >= anyrtt.setting('alert.shift_points', (series).service, (series).site)
          AND abs(ln(anyrtt_store.odds(share) / anyrtt_store.odds(share_before))) >= ln(ratio)
          -- Its own traffic has moved, in every minute: a flood elsewhere shifts nobody here.
          AND CASE WHEN share > share_before THEN low > greatest(before * cbrt(ratio), before_high)
                   ELSE high < least(before / cbrt(ratio), before_low) END
          -- By six standard deviations of a Poisson count, or by four in one clear step.
          AND (abs(sqrt(now) - sqrt(before)) * sqrt(cardinality(recent)) >= 3
               OR abs(sqrt(now) - sqrt(lately)) * sqrt(cardinality(recent)) >= 2
                  AND anyrtt_store.evidence(share, all_now * cardinality(recent),
                                            share_lately, all_lately * 20) >= 18)
          AND greatest(now, before) * cardinality(recent) >= (series).min_samples)
    SELECT 'catchment_shift', (series).service, (series).site, (series).family, share * 100,
           share_before * 100, NULL::double precision,
           format('The share of the queries of %s %s from %s%% to %s%%.',
                  anyrtt_store.series_name(series),
                  CASE WHEN share > share_before THEN 'rose' ELSE 'fell' END,
                  anyrtt_store.rounded(share_before * 100), anyrtt_store.rounded(share * 100)),
           CASE WHEN share > share_before THEN (
               SELECT min(minute) FROM anyrtt_store.report
               WHERE site_id = ANY ((series).site_ids) AND minute >= at - interval '100 minutes'
                 AND minute < at) END
    FROM shifted
    WHERE NOT anyrtt_store.is_usual_share(series, share, ratio)
$$;
CREATE FUNCTION anyrtt_store.change_setting(written_key text, new_value text, for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    known anyrtt_store.setting_key := anyrtt_store.find_setting(written_key);
    complaint text := CASE
        WHEN for_service IS NOT NULL AND known.scope NOT LIKE '%service%'
            THEN 'is the same for every service; leave out --service'
        WHEN for_site IS NOT NULL AND known.scope NOT LIKE '%site%'
            THEN 'is the same for every site; leave out --site'
        WHEN for_site IS NULL AND known.scope = 'site' THEN 'marks one site; add --site NAME' END;
    was_set boolean;
BEGIN
    IF complaint IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = known.key || ' ' || complaint;
    END IF;
    LOCK TABLE anyrtt_store.setting IN SHARE ROW EXCLUSIVE MODE;
    DELETE FROM anyrtt_store.setting
    WHERE key = known.key AND (service, site) IS NOT DISTINCT FROM (for_service, for_site);
    was_set := FOUND;
    IF new_value IS NOT NULL THEN
        INSERT INTO anyrtt_store.setting (key, service, site, value, number)
        VALUES (known.key, for_service, for_site, lower(btrim(new_value)),
                anyrtt_store.check_setting(known, new_value));
    END IF;
    RETURN was_set;
END $$;
CREATE FUNCTION anyrtt_store.check_order(sort_by text, max_rows bigint) RETURNS void
    LANGUAGE plpgsql IMMUTABLE
    AS $$
BEGIN
    IF (sort_by IN ('queries', 'median', 'iqr', 'excess')) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'sort by queries, median, iqr or excess';
    ELSIF max_rows < 0 THEN
        RAISE invalid_parameter_value USING MESSAGE = 'the number of rows cannot be negative';
    END IF;
END $$;
CREATE TABLE anyrtt_store.setting_key (
    key text NOT NULL,
    type text NOT NULL,
    default_text text NOT NULL,
    default_number double precision NOT NULL,
    minimum text,
    maximum text,
    unit text,
    scope text NOT NULL,
    meaning text NOT NULL,
    CONSTRAINT setting_key_scope_check CHECK ((scope = ANY (ARRAY['global'::text, 'service'::text, 'site'::text, 'service, site'::text]))),
    CONSTRAINT setting_key_type_check CHECK ((type = ANY (ARRAY['number'::text, 'integer'::text, 'duration'::text, 'flag'::text])))
);
CREATE FUNCTION anyrtt_store.check_setting(known anyrtt_store.setting_key, value text) RETURNS double precision
    LANGUAGE plpgsql IMMUTABLE
    AS $$
DECLARE
    number double precision := anyrtt_store.parse_setting(known.type, value);
    wanted text;
BEGIN
    wanted := CASE
        WHEN number IS NULL THEN CASE known.type
            WHEN 'flag' THEN 'true or false'
            WHEN 'integer' THEN 'a whole number'
            WHEN 'number' THEN 'a plain number' || coalesce(' (unit: ' || known.unit || ')', '')
            ELSE 'a duration with its unit, such as 90s, 5m, 12h, 30d or 2y'
                 || CASE WHEN known.maximum IS NULL THEN ', or forever' ELSE '' END END
        WHEN number < anyrtt_store.parse_setting(known.type, known.minimum)
            THEN 'at least ' || known.minimum
        WHEN number > anyrtt_store.parse_setting(known.type, known.maximum)
            THEN 'at most ' || known.maximum
        WHEN number > 1e10 AND number < 'Infinity' AND known.type = 'duration'
            THEN 'at most 300y, or forever'
    END;
    IF wanted IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            '%s takes %s, not ''%s''', known.key, wanted, left(value, 60));
    END IF;
    RETURN number;
END $$;
CREATE FUNCTION anyrtt_store.check_staging() RETURNS bit
    LANGUAGE plpgsql
    AS $$
DECLARE
    kinds integer;
    is_sound boolean;
BEGIN
    IF anyrtt_store.staging_is_ours() IS NOT TRUE THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE = 'call open_staging() first';
    END IF;
    SELECT bit_or(1 << (31 - kind)), bool_and((
        least(samples, retransmitted, udp_queries, lost_samples, observed_ms, dropped_batches,
              asn, offset_s, 0) = 0
        AND greatest(samples, retransmitted, udp_queries, lost_samples, observed_ms,
                     dropped_batches, 0) < 1000000000000
        AND coalesce(asn <= 4294967295, true)
        AND coalesce(offset_s < 3600 AND offset_s % CASE kind WHEN 4 THEN 300 ELSE 60 END = 0, true)
        AND coalesce(family IN (4, 6), true)
        AND coalesce(masklen(prefix) = CASE family WHEN 4 THEN 24 ELSE 56 END, true)
        AND coalesce(octet_length(country) = 2, true)
        AND greatest(octet_length(service), octet_length(name), 0) <= 200
        AND (histogram IS NULL OR histogram = '{}'
             OR (array_ndims(histogram) = 1 AND array_lower(histogram, 1) = 1
                 AND cardinality(histogram) <= 1728
                 AND 0 < ALL (histogram) AND 1728000000000000 > ALL (histogram)))
        AND (sketch IS NULL OR length(sketch) = 0 OR CASE
             WHEN length(sketch) % 4096 = 0
             THEN length(sketch) <= 31 * 4096 AND bit_count(substring(sketch FOR 4096)) > 128
                  AND bit_count(sketch) <= 4096 * 30
             ELSE length(sketch) % 18 = 0 AND length(sketch) <= 128 * 18 END)
        AND coalesce(array_ndims(asns) = 1, true)
    ) IS TRUE)
    INTO kinds, is_sound FROM pg_temp.anyrtt_staging;
    IF NOT is_sound THEN
        RAISE data_exception USING MESSAGE = 'the batch holds a row that no sensor could give';
    END IF;
    RETURN coalesce(kinds, 0)::bit(32);
END $$;
CREATE TABLE anyrtt_store.part (
    id bigint NOT NULL,
    uuid uuid NOT NULL,
    hour timestamp with time zone NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    from_capture boolean NOT NULL,
    applied smallint[] DEFAULT '{}'::smallint[] NOT NULL,
    closed boolean DEFAULT false NOT NULL,
    summed boolean DEFAULT false NOT NULL,
    forgotten boolean DEFAULT false NOT NULL,
    received_at timestamp with time zone DEFAULT now() NOT NULL,
    revision integer DEFAULT 0 NOT NULL
)
WITH (fillfactor='80');
CREATE FUNCTION anyrtt_store.claim_batch(part_uuid uuid, sequence smallint, at_hour timestamp with time zone, site_name text, server_name text, is_capture boolean) RETURNS anyrtt_store.part
    LANGUAGE plpgsql
    AS $$
DECLARE
    site integer;
    claimed anyrtt_store.part;
BEGIN
    SELECT min(id) INTO site FROM (SELECT id FROM anyrtt_store.site WHERE name = site_name
                                   ORDER BY id FOR NO KEY UPDATE) locked;
    IF site IS NULL THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE = 'call prepare() first';
    END IF;
    IF NOT EXISTS (SELECT FROM anyrtt_store.part WHERE uuid = part_uuid) THEN
        INSERT INTO anyrtt_store.server (site_id, name)
        SELECT site, server_name
        WHERE NOT EXISTS (SELECT FROM anyrtt_store.server
                          WHERE site_id = site AND name = server_name);
        INSERT INTO anyrtt_store.part (uuid, hour, site_id, server_id, from_capture)
        SELECT part_uuid, at_hour, site, id, is_capture FROM anyrtt_store.server
        WHERE site_id = site AND name = server_name;
    END IF;
    UPDATE anyrtt_store.part
    SET applied = applied || sequence, closed = closed OR sequence = 0, received_at = now(),
        revision = revision + 1
    WHERE uuid = part_uuid AND sequence <> ALL (applied) AND NOT forgotten
    RETURNING * INTO claimed;
    RETURN claimed;
END $$;
CREATE TABLE anyrtt_store.round (
    id integer NOT NULL,
    name text,
    started_at timestamp with time zone NOT NULL,
    nonce bigint NOT NULL,
    imported boolean NOT NULL,
    sender_site_id integer,
    source_v4 inet,
    source_v6 inet,
    targets bigint,
    target_blocks bigint
);
CREATE FUNCTION anyrtt_store.claim_round(round_name text, start timestamp with time zone, round_nonce bigint, is_import boolean) RETURNS anyrtt_store.round
    LANGUAGE plpgsql
    SET "TimeZone" TO 'UTC'
    AS $$
DECLARE
    claimed anyrtt_store.round;
    dated text := round_name || to_char(start, '"@"YYYY-MM-DD"T"HH24:MI:SS"Z"');
BEGIN
    IF (octet_length(round_name) BETWEEN 1 AND 200
        AND start BETWEEN '1970-01-01Z' AND '2200-01-01Z') IS NOT TRUE THEN
        RAISE data_exception USING MESSAGE = 'the round has an impossible name or start';
    END IF;
    IF NOT EXISTS (SELECT FROM anyrtt_store.round
                   WHERE started_at = start AND nonce = round_nonce) THEN
        PERFORM pg_advisory_xact_lock(hashtext('anyrtt round'), hashtext(round_name));
        INSERT INTO anyrtt_store.round (name, started_at, nonce, imported)
        SELECT choice, start, round_nonce, is_import
        FROM unnest(ARRAY[round_name, dated, dated || '-' || round_nonce])
             WITH ORDINALITY choices (choice, rank)
        WHERE NOT EXISTS (SELECT FROM anyrtt_store.round WHERE name = choice)
        ORDER BY rank LIMIT 1
        ON CONFLICT DO NOTHING;
    END IF;
    -- The lock holds off a removal until the batch is in.
    SELECT * INTO STRICT claimed FROM anyrtt_store.round
    WHERE started_at = start AND nonce = round_nonce FOR KEY SHARE;
    IF is_import AND claimed.name <> round_name THEN
        RAISE unique_violation USING MESSAGE = format(
            'there is a round %L already; choose another name, or remove it first', round_name);
    END IF;
    RETURN claimed;
END $$;
CREATE TABLE anyrtt_store.coverage_hour (
    hour timestamp with time zone NOT NULL,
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
    queries_of_ases bigint
);
CREATE FUNCTION anyrtt_store.count_coverage(scope anyrtt_store.scope, at_hour timestamp with time zone, hour_fingerprint text) RETURNS SETOF anyrtt_store.coverage_hour
    LANGUAGE plpgsql STABLE
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
BEGIN
    scope.since := at_hour;
    scope.until := at_hour + interval '1 hour';
    RETURN QUERY
    SELECT at_hour, service_id, family, hour_fingerprint, coalesce(ases, 0),
           coalesce(ases_with_rtt, 0), of_ases::bigint, prefixes, prefixes_with_rtt,
           of_all_prefixes::bigint, of_prefixes::bigint, of_all_ases::bigint
    FROM (SELECT service_id, family, count(*) FILTER (WHERE asn > 0) AS ases,
                 count(*) FILTER (WHERE asn > 0 AND has_rtt) AS ases_with_rtt,
                 sum(queries) AS of_all_ases,
                 sum(queries * (asn > 0 AND has_rtt)::integer) AS of_ases
          FROM (SELECT service_id, family, coalesce(asn, 0) AS asn, sum(queries) AS queries,
                       bool_or(samples > 0) AS has_rtt
                FROM anyrtt_store.as_rows(scope) GROUP BY 1, 2, 3) each_as
          GROUP BY 1, 2) by_as
    LEFT JOIN (
        SELECT service_id, family, count(prefix) AS prefixes,
               count(prefix) FILTER (WHERE has_rtt) AS prefixes_with_rtt,
               sum(queries) AS of_all_prefixes,
               sum(queries * (prefix IS NOT NULL AND has_rtt)::integer) AS of_prefixes
        FROM (SELECT service_id, family, prefix, sum(queries) AS queries,
                     bool_or(samples > 0) AS has_rtt
              FROM anyrtt_store.prefix_rows(scope) GROUP BY 1, 2, 3) each_prefix
        GROUP BY 1, 2) by_prefix USING (service_id, family);
END $$;
CREATE FUNCTION anyrtt_store.count_distinct(items integer[]) RETURNS bigint
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (SELECT count(*) AS count FROM (SELECT DISTINCT unnest(count_distinct.items) AS unnest) distinct_items);
CREATE FUNCTION anyrtt_store.count_of(entry bigint) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (entry % '1000000000000'::bigint);
CREATE FUNCTION anyrtt_store.country_rows(scope anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, site_id integer, country text, queries double precision, samples double precision, retransmitted double precision, histogram bigint[], sketch bit varying, asns integer[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, scope.same_site[site_id], coalesce(country, '') COLLATE "C",
           (udp_queries + samples + retransmitted)::float8, samples::float8, retransmitted::float8,
           histogram, sketch, asns
    FROM anyrtt_store.country_hour
    WHERE scope.asns IS NULL AND anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND anyrtt_store.is_loose(scope.country_cover, hour, part_id)
    UNION ALL
    SELECT service_id, family, scope.same_site[site_id], coalesce(country, '') COLLATE "C",
           (udp_queries + samples + retransmitted)::float8, samples::float8, retransmitted::float8,
           histogram, sketch, asns
    FROM anyrtt_store.country_summary
    WHERE scope.asns IS NULL AND summary_id = ANY ((scope.country_cover).summaries)
      AND anyrtt_store.in_scope(scope, scope.since, service_id, site_id, family)
    UNION ALL
    SELECT service_id, family, site_id, coalesce(country, '') COLLATE "C", queries, samples,
           retransmitted, histogram, NULL,
           array_remove(ARRAY[(asn - 2147483648)::integer], -2147483648)
    FROM anyrtt_store.prefix_rows(scope) WHERE scope.asns IS NOT NULL
$$;
CREATE FUNCTION anyrtt_store.cover_of(level_name text, start timestamp with time zone, finish timestamp with time zone) RETURNS anyrtt_store.cover
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    cover anyrtt_store.cover;
    summary anyrtt_store.summary;
    edge timestamptz := finish;
BEGIN
    FOR summary IN SELECT * FROM anyrtt_store.summary
                WHERE level = level_name AND since >= start AND until <= finish
                ORDER BY until DESC, since
    LOOP
        IF summary.until <= edge AND anyrtt_store.summary_holds(summary) THEN
            cover.summaries := cover.summaries || summary.id;
            edge := summary.since;
        END IF;
    END LOOP;
    IF cover.summaries IS NULL THEN
        RETURN NULL;
    END IF;
    SELECT coalesce(array_agg(DISTINCT hour), '{}'), coalesce(array_agg(id), '{}')
    INTO cover.hours, cover.parts
    FROM anyrtt_store.part
    JOIN (SELECT id FROM anyrtt_store.part
          WHERE hour >= start AND hour < finish AND closed AND NOT forgotten
          EXCEPT
          SELECT unnest(parts) FROM anyrtt_store.summary WHERE id = ANY (cover.summaries)) loose
        USING (id);
    RETURN cover;
END $$;
CREATE FUNCTION anyrtt_store.coverage_counts(scope anyrtt_store.scope) RETURNS SETOF anyrtt_store.coverage_hour
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    wanted record;
BEGIN
    FOR wanted IN SELECT * FROM anyrtt_store.hour_fingerprints
                  WHERE hour >= scope.since AND hour < scope.until
    LOOP
        RETURN QUERY SELECT * FROM anyrtt_store.coverage_hour
                     WHERE hour = wanted.hour AND fingerprint = wanted.fingerprint
                       AND scope.site_ids IS NULL AND scope.asns IS NULL;
        CONTINUE WHEN FOUND;
        RETURN QUERY
        SELECT * FROM anyrtt_store.count_coverage(scope, wanted.hour, wanted.fingerprint);
    END LOOP;
END $$;
CREATE PROCEDURE anyrtt_store.define_setting(IN key text, IN type text, IN default_value text, IN meaning text, IN minimum text DEFAULT NULL::text, IN maximum text DEFAULT NULL::text, IN unit text DEFAULT NULL::text, IN scope text DEFAULT 'global'::text)
    LANGUAGE plpgsql
    AS $$
DECLARE
    known anyrtt_store.setting_key :=
        ROW(key, type, default_value, NULL, minimum, maximum, unit, scope, meaning);
BEGIN
    known.default_number := anyrtt_store.check_setting(known, default_value);
    INSERT INTO anyrtt_store.setting_key VALUES (known.*)
    ON CONFLICT ON CONSTRAINT setting_key_pkey DO UPDATE
    SET (type, default_text, default_number, minimum, maximum, unit, scope, meaning) =
        (excluded.type, excluded.default_text, excluded.default_number, excluded.minimum,
         excluded.maximum, excluded.unit, excluded.scope, excluded.meaning);
END $$;
CREATE FUNCTION anyrtt_store.delete_expired(level_name text, partition_name text) RETURNS bigint
    LANGUAGE plpgsql
    AS $_$
DECLARE
    level record;
    deleted bigint;
BEGIN
    SELECT * INTO level FROM anyrtt_store.level_limits WHERE name = level_name;
    EXECUTE format('DELETE FROM anyrtt_store.%1$I WHERE ctid = ANY (ARRAY('
                   'SELECT ctid FROM anyrtt_store.%1$I WHERE %2$I < $1 ORDER BY %2$I '
                   'LIMIT 100000 FOR UPDATE SKIP LOCKED))', partition_name, level.time_column)
    USING level.kept_from;
    GET DIAGNOSTICS deleted = ROW_COUNT;
    RETURN deleted;
END $_$;
CREATE FUNCTION anyrtt_store.delete_old_parts() RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    oldest timestamptz := (SELECT min(kept_from) FROM anyrtt_store.level_limits);
BEGIN
    DELETE FROM anyrtt_store.part
    WHERE id IN (SELECT id FROM anyrtt_store.part WHERE hour < oldest FOR UPDATE SKIP LOCKED);
    DELETE FROM anyrtt_store.coverage_hour kept
    WHERE NOT EXISTS (SELECT FROM anyrtt_store.part WHERE hour = kept.hour AND NOT forgotten);
END $$;
CREATE PROCEDURE anyrtt_store.describe(IN view regclass, IN purpose text, IN own jsonb DEFAULT '{}'::jsonb)
    LANGUAGE plpgsql
    AS $$
DECLARE
    name text;
    meanings jsonb := jsonb_build_object(
        'hour', 'Start of the hour.',
        'minute', 'Start of the minute.',
        'period', 'Start of the five minutes.',
        'service', 'A named set of anycast addresses, or else the server address.',
        'site', 'The anycast site.',
        'server', 'A server of the site.',
        'family', '4 for IPv4, 6 for IPv6.',
        'asn', 'The clients'' AS. 0: unknown. NULL: the sum of what was over a cap.',
        'as_name', 'The name of the AS, where the AS table has one.',
        'prefix', 'The clients'' /24 or /56. NULL: the sum of what was over a cap.',
        'country', 'ISO 3166 code of the prefix, where the AS table has one.',
        'samples', 'TCP handshakes that gave an RTT.',
        'retransmitted', 'Handshakes without an RTT, as their SYN-ACK was sent again.',
        'udp_queries', 'DNS queries over UDP.',
        'queries', 'udp_queries + samples + retransmitted.',
        'p10_ms', '10th percentile of the RTT in milliseconds. NULL without samples.',
        'p25_ms', '25th percentile of the RTT in milliseconds. NULL without samples.',
        'median_ms', 'Median RTT in milliseconds. NULL without samples.',
        'p75_ms', '75th percentile of the RTT in milliseconds. NULL without samples.',
        'p90_ms', '90th percentile of the RTT in milliseconds. NULL without samples.',
        'iqr_ms', 'p75_ms - p25_ms.',
        'histogram', 'All the samples, for anyrtt.rtt_merge and anyrtt.rtt_quantile.',
        'lost_samples', 'Handshakes, spoofed ones too, that the sensor had no room to time.',
        'seconds_observed', 'How long the server that watched longest did so in this window.',
        'ases', 'Distinct known ASes that sent queries.',
        'resolvers', 'Distinct client addresses, within 5% or 1. NULL if a flood cost the sketch.',
        'resolver_sketch', 'The clients, for anyrtt.resolvers_merge and anyrtt.resolvers_count.'
    ) || own;
BEGIN
    EXECUTE format('COMMENT ON VIEW %s IS %L', view, purpose);
    FOR name IN SELECT attname FROM pg_attribute WHERE attrelid = view AND attnum > 0 LOOP
        ASSERT meanings ? name, format('column %s of %s is not described', name, view);
        EXECUTE format('COMMENT ON COLUMN %s.%I IS %L', view, name, meanings ->> name);
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.detours(routes anyrtt_store.route[], limits anyrtt_store.thresholds) RETURNS SETOF anyrtt_store.finding
    LANGUAGE plpgsql STABLE
    AS $_$
BEGIN
    RETURN QUERY
    WITH witnesses AS (
        SELECT family, asn, country, site_id, queries, samples, share, median_ms
        FROM unnest(routes)
    ), suspects AS (
        -- With the lower quartile far too, as queueing lifts a median but not all samples.
        SELECT row_number() OVER () AS id, *,
               least(anyrtt_store.much_faster_ms(median_ms, limits), p25_ms - limits.gain_ms / 2)
                   AS fast_ms
        FROM unnest(routes)
        WHERE samples >= limits.samples AND median_ms >= limits.detour_ms
          AND share >= limits.detour_share
    ), by_other_family AS (
        -- Most of the other family is fast elsewhere, and little of it comes to this site.
        SELECT id, 1 AS strength,
               sum(other.median_ms * other.queries) FILTER (WHERE is_better)
                   / sum(other.queries) FILTER (WHERE is_better) AS reference_ms,
               (array_agg(other.site_id ORDER BY other.queries DESC) FILTER (WHERE is_better))[1]
                   AS reference_site_id
        FROM suspects JOIN witnesses other USING (asn),
             LATERAL (SELECT other.site_id <> suspects.site_id AND other.median_ms <= fast_ms
                      AS is_better) judged
        WHERE other.family <> suspects.family
          AND (other.country = suspects.country OR '' IN (other.country, suspects.country))
        GROUP BY id
        HAVING sum(other.samples) FILTER (WHERE is_better) >= limits.witness_samples
           AND sum(other.queries * is_better::integer) >= 0.5 * sum(other.queries)
           AND sum(other.queries * (other.site_id = suspects.site_id)::integer)
               < 0.1 * sum(other.queries)
    ), by_neighbours AS (
        -- Other ASes of the country are fast elsewhere, and next to none is at home at this site.
        -- If some are, the site is near and the slowness is the AS's own, as over a satellite.
        SELECT id, 2,
               percentile_cont(0.5) WITHIN GROUP (ORDER BY other.median_ms)
                   FILTER (WHERE is_better),
               mode() WITHIN GROUP (ORDER BY other.site_id) FILTER (WHERE is_better)
        FROM suspects JOIN witnesses other USING (country),
             LATERAL (SELECT other.site_id <> suspects.site_id AND other.median_ms <= fast_ms
                             AND other.asn <> suspects.asn AS is_better) judged
        WHERE country <> '' AND NOT is_widespread
        GROUP BY id
        HAVING sum(other.samples) FILTER (WHERE is_better) >= limits.witness_samples
           AND sum(other.share) FILTER (WHERE is_better)
                   >= 0.1 * sum(other.share) FILTER (WHERE other.asn <> suspects.asn)
           AND count(*) FILTER (WHERE other.site_id = suspects.site_id AND other.share > 0.66
                                  AND other.median_ms <= fast_ms)
               < 0.1 * sum(other.share) FILTER (WHERE is_better)
    )
    -- An AS gives one finding for each family: its costliest.
    SELECT DISTINCT ON (family, asn)
           'detour', family, site_id, asn, country, queries, samples, histogram, share,
           reference_ms, reference_site_id, anyrtt_store.excess(queries, median_ms, reference_ms),
           ARRAY[site_id], ARRAY[asn],
           format('AS%s goes to %s over IPv%s (%s ms), while %s %s ms at %s: see which upstream of '
                  '%2$s passes the route on, and limit it to its region with communities.',
                  asn, anyrtt_store.site_name(site_id), family, round(median_ms),
                  CASE strength WHEN 1 THEN format('its IPv%s gets', 10 - family)
                                ELSE format('other ASes of %s get', country) END,
                  round(reference_ms), anyrtt_store.site_name(reference_site_id)) COLLATE "default"
    FROM suspects
    JOIN (TABLE by_other_family UNION ALL TABLE by_neighbours) evidence USING (id)
    ORDER BY family, asn, queries * median_ms DESC, site_id, strength;
END $_$;
CREATE FUNCTION anyrtt_store.distant_countries(routes anyrtt_store.route[], limits anyrtt_store.thresholds) RETURNS SETOF text
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN QUERY
    SELECT country COLLATE "default"
    FROM (SELECT country, asn, queries, samples, median_ms, is_slow,
                 least(samples / limits.witness_samples, 1) AS weight,
                 sum(median_ms * queries) FILTER (WHERE is_slow) OVER its
                     / sum(queries) FILTER (WHERE is_slow) OVER its AS slow_ms
          FROM unnest(routes), LATERAL (SELECT median_ms >= limits.distant_ms AS is_slow) judged
          WHERE country <> '' AND samples > 0 AND (is_slow OR NOT is_widespread)
          WINDOW its AS (PARTITION BY country)) measured
    GROUP BY country
    HAVING count(DISTINCT asn) FILTER (WHERE is_slow) >= limits.distant_ases
       AND sum(samples) FILTER (WHERE is_slow) >= limits.samples
       AND sum(queries) FILTER (WHERE is_slow) >= 4 * sum(queries * weight * (NOT is_slow)::integer)
       -- Among hundreds of ASes, a few are registered in the country but run elsewhere.
       AND sum(weight * (NOT is_slow
                         AND median_ms <= anyrtt_store.much_faster_ms(slow_ms, limits))::integer)
           < 0.1 * count(DISTINCT asn);
END $$;
CREATE FUNCTION anyrtt_store.distant_lands(countries text[], routes anyrtt_store.route[], limits anyrtt_store.thresholds) RETURNS SETOF anyrtt_store.finding
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN QUERY
    WITH members AS (
        SELECT *, sum(queries) OVER (PARTITION BY country, family, site_id) AS at_site
        FROM unnest(routes)
        WHERE country = ANY (countries) AND (median_ms >= limits.distant_ms OR NOT is_widespread)
    ), lands AS (
        SELECT country, family, sum(queries) AS queries, sum(samples) AS samples,
               anyrtt.rtt_merge(histogram) AS histogram, max(at_site) / sum(queries) AS site_share,
               (array_agg(site_id ORDER BY at_site DESC, site_id))[1] AS top_site_id,
               array_agg(DISTINCT site_id) AS site_ids, array_agg(DISTINCT asn) AS asns
        FROM members GROUP BY 1, 2
    )
    SELECT 'distant_land', family, NULL::integer, NULL::bigint, country, queries, samples,
           histogram, site_share, limits.target_ms, NULL::integer,
           anyrtt_store.excess(queries, median_ms, limits.target_ms), site_ids, asns,
           format('The ASes of %s are slow over IPv%s at every site they reach (median %s ms, '
                  'mostly at %s): add a site in or near the country, or buy better transit there.',
                  country, family, round(median_ms), anyrtt_store.site_name(top_site_id))
               COLLATE "default"
    FROM lands, anyrtt.rtt_quantile(histogram, 0.5) median_ms
    WHERE samples >= limits.witness_samples AND median_ms >= limits.distant_ms;
END $$;
CREATE FUNCTION anyrtt_store.drop_partition(level_name text, partition_name text) RETURNS boolean
    LANGUAGE plpgsql
    SET lock_timeout TO '10ms'
    AS $$
BEGIN
    FOR attempt IN 1 .. 10 LOOP
        BEGIN
            -- The first keeps out a batch for an old hour; see submit().
            LOCK TABLE anyrtt_store.level IN EXCLUSIVE MODE NOWAIT;
            EXECUTE format('LOCK TABLE ONLY anyrtt_store.%I, ONLY anyrtt_store.%I NOWAIT',
                           level_name, partition_name);
            EXECUTE format('DROP TABLE anyrtt_store.%I', partition_name);
            RETURN true;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.02);
        END;
    END LOOP;
    RETURN false;
END $$;
CREATE FUNCTION anyrtt_store.empty_partition(partition_name text) RETURNS boolean
    LANGUAGE plpgsql
    SET lock_timeout TO '10ms'
    AS $$
BEGIN
    EXECUTE format('LOCK TABLE anyrtt_store.%I NOWAIT', partition_name);
    EXECUTE format('TRUNCATE anyrtt_store.%I', partition_name);
    RETURN true;
EXCEPTION WHEN lock_not_available THEN
    RETURN false;
END $$;
CREATE TABLE anyrtt_store.as_period (
    period timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch bit varying
)
PARTITION BY RANGE (period);
ALTER TABLE ONLY anyrtt_store.as_period ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.as_period ALTER COLUMN sketch SET COMPRESSION lz4;
CREATE FUNCTION anyrtt_store.ended_periods(series anyrtt_store.series, start timestamp with time zone, finish timestamp with time zone) RETURNS SETOF anyrtt_store.as_period
    LANGUAGE sql STABLE
    AS $$
    SELECT * FROM anyrtt_store.as_period
    WHERE period >= start AND period < finish
      AND service_id = series.service_id AND family = series.family
      AND (period <= finish - interval '5 minutes' OR part_id NOT IN (
          SELECT part_id FROM anyrtt_store.report
          WHERE minute >= finish AND minute < finish + interval '5 minutes'))
$$;
CREATE PROCEDURE anyrtt_store.ensure_partitions(IN hour timestamp with time zone)
    LANGUAGE plpgsql
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO'
    AS $$
DECLARE
    level record;
BEGIN
    FOR level IN
        SELECT name, start, start + ('1 ' || partition_span)::interval AS finish,
               name || to_char(start, '_YYYYMMDD') AS partition
        FROM anyrtt_store.level, date_trunc(partition_span, hour) start
        ORDER BY name
    LOOP
        CONTINUE WHEN to_regclass(format('anyrtt_store.%I', level.partition)) IS NOT NULL;
        LOCK TABLE anyrtt_store.level IN SHARE ROW EXCLUSIVE MODE;
        CONTINUE WHEN EXISTS (SELECT FROM pg_class WHERE relname = level.partition
                              AND relnamespace = 'anyrtt_store'::regnamespace);
        EXECUTE format('CREATE TABLE anyrtt_store.%I (LIKE anyrtt_store.%I INCLUDING ALL)',
                       level.partition, level.name);
        EXECUTE format('ALTER TABLE anyrtt_store.%I ATTACH PARTITION anyrtt_store.%I '
                       'FOR VALUES FROM (%L) TO (%L)',
                       level.name, level.partition, level.start, level.finish);
    END LOOP;
END $$;
CREATE PROCEDURE anyrtt_store.ensure_site(IN site_name text)
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM anyrtt_store.site WHERE name = site_name) THEN
        LOCK TABLE anyrtt_store.level IN SHARE ROW EXCLUSIVE MODE;
        INSERT INTO anyrtt_store.site (name)
        SELECT site_name WHERE NOT EXISTS (SELECT FROM anyrtt_store.site WHERE name = site_name);
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.entry_of(bucket bigint, count double precision) RETURNS bigint
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ((bucket * '1000000000000'::bigint) + (count)::bigint);
CREATE FUNCTION anyrtt_store.evidence(share double precision, count double precision, other_share double precision, other_count double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT sum(size * seen * ln(seen / expected))
    FROM (SELECT (share * count + other_share * other_count) / (count + other_count)) pool (pooled),
         LATERAL (VALUES (count, share, pooled), (count, 1 - share, 1 - pooled),
                         (other_count, other_share, pooled),
                         (other_count, 1 - other_share, 1 - pooled)) cell (size, seen, expected)
    WHERE seen > 0
$$;
CREATE FUNCTION anyrtt_store.excess(queries double precision, median_ms double precision, target_ms double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN round((queries * (median_ms - LEAST(median_ms, target_ms))));
CREATE TABLE anyrtt_store.summary (
    id integer NOT NULL,
    level text NOT NULL,
    since timestamp with time zone NOT NULL,
    until timestamp with time zone NOT NULL,
    parts bigint[] NOT NULL,
    revisions bigint NOT NULL
);
CREATE FUNCTION anyrtt_store.fill_summary(summary anyrtt_store.summary, site integer) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
BEGIN
    CASE summary.level WHEN 'service_hour' THEN
        INSERT INTO anyrtt_store.service_summary
        SELECT sum(samples), sum(retransmitted), sum(udp_queries), summary.id, site, service_id,
               family, anyrtt.rtt_merge(histogram),
               CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END,
               ARRAY(SELECT DISTINCT unnest(anyrtt_store.gather(asns)))
        FROM anyrtt_store.service_hour
        WHERE hour = ANY (anyrtt_store.hours_of(summary)) AND site_id = site
          AND part_id = ANY (summary.parts)
        GROUP BY service_id, family;
    WHEN 'as_hour' THEN
        INSERT INTO anyrtt_store.as_summary
        SELECT sum(samples), sum(retransmitted), sum(udp_queries), asn, summary.id, site,
               service_id, family,
               coalesce(anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0), '{}'),
               CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END
        FROM anyrtt_store.as_hour
        WHERE hour = ANY (anyrtt_store.hours_of(summary)) AND site_id = site
          AND part_id = ANY (summary.parts)
        GROUP BY asn, service_id, family ORDER BY asn;
    WHEN 'prefix_hour' THEN
        INSERT INTO anyrtt_store.prefix_summary
        SELECT sum(samples), sum(retransmitted), sum(udp_queries), asn, summary.id, site,
               service_id, family, prefix, country,
               coalesce(anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0), '{}')
        FROM anyrtt_store.prefix_hour
        WHERE hour = ANY (anyrtt_store.hours_of(summary)) AND site_id = site
          AND part_id = ANY (summary.parts)
        GROUP BY asn, service_id, family, prefix, country ORDER BY asn;
    WHEN 'country_hour' THEN
        INSERT INTO anyrtt_store.country_summary
        SELECT sum(samples), sum(retransmitted), sum(udp_queries), summary.id, site, service_id,
               family, country, anyrtt.rtt_merge(histogram),
               CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END,
               ARRAY(SELECT DISTINCT unnest(anyrtt_store.gather(asns)))
        FROM anyrtt_store.country_hour
        WHERE hour = ANY (anyrtt_store.hours_of(summary)) AND site_id = site
          AND part_id = ANY (summary.parts)
        GROUP BY service_id, family, country;
    END CASE;
END $$;
CREATE FUNCTION anyrtt_store.find_baseline(times timestamp with time zone[], levels double precision[], lows double precision[], highs double precision[], ratio double precision, minimum double precision, hold interval, falls_count boolean, OUT upper integer, OUT lower integer, OUT calm_at timestamp with time zone, OUT incident_at timestamp with time zone) RETURNS record
    LANGUAGE plpgsql IMMUTABLE STRICT
    AS $$
DECLARE
    calm integer[] := '{1}';
    near integer;
    usual integer;
    strictness double precision;
BEGIN
    upper := 1;
    lower := 1;
    FOR place IN 2 .. cardinality(levels) LOOP
        -- An incident ends only halfway back, or one that hovers at the threshold would seep in.
        strictness := CASE WHEN incident_at IS NULL THEN 1 ELSE 0.5 END;
        IF levels[place] >= greatest(levels[upper] * ratio ^ strictness,
                                     levels[upper] + minimum * strictness)
           AND lows[place] > highs[upper]
           OR falls_count AND levels[place] <= levels[lower] / ratio ^ strictness THEN
            incident_at := coalesce(incident_at, times[place]);
            CONTINUE WHEN times[place] - incident_at < hold;
            calm := ARRAY(SELECT generate_series(array_position(times, incident_at), place));
        ELSE
            calm := calm || place;
        END IF;
        incident_at := NULL;
        near := anyrtt_store.middle_place(calm, 3, levels);
        usual := anyrtt_store.middle_place(calm, 24, levels);
        upper := CASE WHEN levels[usual] > levels[near] THEN usual ELSE near END;
        lower := near + usual - upper;
    END LOOP;
    calm_at := times[calm[greatest(cardinality(calm) - 1, 1)]];
END $$;
CREATE FUNCTION anyrtt_store.find_setting(written text) RETURNS anyrtt_store.setting_key
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    wanted text := translate(lower(btrim(written)), '-', '_');
    known anyrtt_store.setting_key;
    nearest text;
BEGIN
    SELECT * INTO known FROM anyrtt_store.setting_key WHERE key = wanted;
    IF FOUND THEN
        RETURN known;
    END IF;
    -- The key with the most runs of three letters in common, if that is half of them.
    SELECT key INTO nearest
    FROM anyrtt_store.setting_key, generate_series(1, least(length(wanted), 100) - 2) start
    WHERE strpos(key, substr(wanted, start, 3)) > 0
    GROUP BY key HAVING count(*) * 2 >= length(wanted) - 2
    ORDER BY count(*) DESC, length(key), key LIMIT 1;
    RAISE invalid_parameter_value USING MESSAGE = format(
        'unknown setting ''%s''; %s', left(written, 60),
        coalesce('did you mean ' || nearest || '?', '''anyrtt settings'' lists them'));
END $$;
CREATE FUNCTION anyrtt_store.findings(scope anyrtt_store.scope) RETURNS TABLE(service text, finding anyrtt_store.finding)
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    routes anyrtt_store.route[];
    service_id integer;
BEGIN
    FOR service_id, routes IN SELECT route.service_id, array_agg(route)
                              FROM anyrtt_store.routes(scope) route GROUP BY 1
    LOOP
        service := (SELECT name FROM anyrtt_store.service WHERE id = service_id);
        scope.service_ids := ARRAY[service_id];
        RETURN QUERY SELECT service, one FROM anyrtt_store.judge_service(
            scope, routes, anyrtt_store.thresholds_of(service)) one;
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.first_replies(of_round integer, for_family integer) RETURNS TABLE(prefix cidr, site_id integer, asn bigint, country text)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT DISTINCT ON (prefix) prefix, site_id, asn, country
    FROM anyrtt_store.round_reply
    WHERE round_id = of_round AND (for_family IS NULL OR family(prefix) = for_family)
    ORDER BY prefix, after_ms, site_id
$$;
CREATE FUNCTION anyrtt_store.five_minute_rows(scope anyrtt_store.scope, start timestamp with time zone, finish timestamp with time zone) RETURNS TABLE(service_id integer, family smallint, site_id integer, asn bigint, queries double precision, histogram bigint[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, scope.same_site[site_id], asn,
           (udp_queries + samples + retransmitted)::float8, histogram
    FROM anyrtt_store.as_period
    WHERE period >= start AND period < finish
      AND anyrtt_store.in_scope(scope, period, service_id, site_id, family)
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
$$;
CREATE FUNCTION anyrtt_store.five_quantiles(histogram bigint[]) RETURNS double precision[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN anyrtt.rtt_quantiles(histogram, '{0.1,0.25,0.5,0.75,0.9}'::double precision[]);
CREATE FUNCTION anyrtt_store.flips(series integer[], for_family integer) RETURNS TABLE(prefix cidr, asn bigint, flips bigint)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT prefix, max(asn), count(*)
    FROM (SELECT prefix, asn, place - lag(place) OVER earlier = 1
                              AND same_site <> lag(same_site) OVER earlier AS has_flipped
          FROM (SELECT DISTINCT ON (prefix, place) prefix, place, same_site, asn
                FROM anyrtt_store.round_reply
                JOIN unnest(series) WITH ORDINALITY given (round_id, place) USING (round_id)
                JOIN (SELECT id AS site_id, min(id) OVER (PARTITION BY name) AS same_site
                      FROM anyrtt_store.site) site USING (site_id)
                WHERE round_id = ANY (series)
                  AND (for_family IS NULL OR family(prefix) = for_family)
                ORDER BY prefix, place, after_ms, site_id) block
          WINDOW earlier AS (PARTITION BY prefix ORDER BY place)) step
    WHERE has_flipped
    GROUP BY prefix
$$;
CREATE FUNCTION anyrtt_store.forget(site_name text, server_name text, first_hour timestamp with time zone, end_hour timestamp with time zone, OUT hours bigint, OUT earliest timestamp with time zone, OUT latest timestamp with time zone) RETURNS record
    LANGUAGE plpgsql
    AS $_$
DECLARE
    -- As claim_batch() does, so that no batch of the site is half applied meanwhile.
    site_ids integer[] := ARRAY(SELECT id FROM anyrtt_store.site WHERE name = site_name
                                ORDER BY id FOR NO KEY UPDATE);
    server_ids integer[] := ARRAY(SELECT id FROM anyrtt_store.server
                                  WHERE site_id = ANY (site_ids)
                                    AND name = coalesce(server_name, name));
    part_ids bigint[];
    level record;
BEGIN
    IF site_ids = '{}' THEN
        RAISE no_data_found USING MESSAGE = format('there is no site %s', site_name);
    ELSIF server_name IS NOT NULL AND server_ids = '{}' THEN
        RAISE no_data_found USING MESSAGE = format(
            'site %s has no server %s', site_name, server_name);
    END IF;
    WITH marked AS (
        UPDATE anyrtt_store.part SET forgotten = true, closed = true
        WHERE server_id = ANY (server_ids) AND NOT forgotten
          AND hour >= coalesce(first_hour, '-infinity') AND hour < coalesce(end_hour, 'infinity')
        RETURNING id, hour)
    SELECT array_agg(id), count(DISTINCT hour), min(hour), max(hour)
    INTO part_ids, hours, earliest, latest FROM marked;
    IF hours = 0 THEN
        RETURN;
    END IF;
    DELETE FROM anyrtt_store.capture WHERE part_id = ANY (part_ids);
    FOR level IN SELECT name, time_column FROM anyrtt_store.level ORDER BY name LOOP
        EXECUTE format('DELETE FROM anyrtt_store.%1$I WHERE %2$I >= $1 AND %2$I < $2 '
                       'AND site_id = ANY ($3) AND part_id = ANY ($4)',
                       level.name, level.time_column)
        USING earliest, latest + interval '1 hour', site_ids, part_ids;
    END LOOP;
END $_$;
CREATE FUNCTION anyrtt_store.gather_step(state integer[], items integer[]) RETURNS integer[]
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
BEGIN
    IF cardinality(state) < 200000 THEN
        RETURN state || items;
    END IF;
    RETURN ARRAY(SELECT DISTINCT unnest(state || items));
END $$;
CREATE FUNCTION anyrtt_store.grant_access(role_name text, site_name text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    owner regrole := (SELECT nspowner FROM pg_namespace WHERE nspname = 'anyrtt');
    is_new boolean := NOT EXISTS (SELECT FROM pg_roles WHERE rolname = role_name);
BEGIN
    IF role_name <> role_name::name::text OR role_name IN ('', 'public') THEN
        RAISE invalid_name USING MESSAGE = 'a role''s name has 1 to 63 bytes and is not "public"';
    ELSIF is_new THEN
        EXECUTE format('CREATE ROLE %I LOGIN', role_name);
    ELSIF pg_has_role(role_name, owner, 'MEMBER') THEN
        RAISE invalid_grant_operation USING MESSAGE = format(
            'role %I may do all that the schema''s owner may; name another role', role_name);
    END IF;
    EXECUTE format('GRANT CONNECT ON DATABASE %I TO %I', current_database(), role_name);
    IF site_name IS NULL THEN
        EXECUTE format('GRANT USAGE ON SCHEMA anyrtt TO %I', role_name);
        EXECUTE format('GRANT SELECT ON ALL TABLES IN SCHEMA anyrtt TO %I', role_name);
        EXECUTE format('ALTER DEFAULT PRIVILEGES FOR ROLE %s IN SCHEMA anyrtt '
                       'GRANT SELECT ON TABLES TO %I', owner, role_name);
    ELSE
        EXECUTE format('GRANT USAGE ON SCHEMA anyrtt_ingest TO %I', role_name);
        INSERT INTO anyrtt_store.writer VALUES (quote_ident(role_name)::regrole, site_name)
        ON CONFLICT DO NOTHING;
    END IF;
    RETURN is_new;
END $$;
CREATE PROCEDURE anyrtt_store.harmonise_prefixes(IN site_name text, IN at_hour timestamp with time zone)
    LANGUAGE plpgsql
    AS $$
DECLARE
    site_ids integer[] := ARRAY(SELECT id FROM anyrtt_store.site WHERE name = site_name);
    disputed jsonb;
BEGIN
    IF (SELECT count(*) FROM anyrtt_store.part
        WHERE hour = at_hour AND site_id = ANY (site_ids) AND closed AND NOT forgotten) < 2 THEN
        RETURN;
    END IF;
    -- As one value and not a join, whose plan would rest on statistics that a new hour lacks.
    SELECT jsonb_object_agg(prefix::text, jsonb_build_array(asn, country)) INTO disputed
    FROM (SELECT prefix, max(asn) AS asn, max(country COLLATE "C") AS country
          FROM anyrtt_store.prefix_hour
          WHERE hour = at_hour AND site_id = ANY (site_ids) AND prefix IS NOT NULL
          GROUP BY prefix
          HAVING min(asn) <> max(asn)
              OR min(coalesce(country, '') COLLATE "C") <> max(country COLLATE "C")) highest;
    IF disputed IS NOT NULL THEN
        UPDATE anyrtt_store.prefix_hour
        SET asn = (disputed -> prefix::text ->> 0)::bigint, country = disputed -> prefix::text ->> 1
        WHERE hour = at_hour AND site_id = ANY (site_ids) AND disputed ? prefix::text;
        UPDATE anyrtt_store.part SET revision = revision + 1
        WHERE hour = at_hour AND site_id = ANY (site_ids);
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.hours_of(summary anyrtt_store.summary) RETURNS timestamp with time zone[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ARRAY(SELECT generate_series((summary).since, ((summary).until - '01:00:00'::interval), '01:00:00'::interval) AS generate_series);
CREATE FUNCTION anyrtt_store.in_scope(scope anyrtt_store.scope, start timestamp with time zone, service_id integer, site_id integer, family smallint) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ((start >= (scope).since) AND (start < (scope).until) AND (((scope).service_ids IS NULL) OR (service_id = ANY ((scope).service_ids))) AND (((scope).site_ids IS NULL) OR (site_id = ANY ((scope).site_ids))) AND (((scope).family IS NULL) OR (family = (scope).family)));
CREATE FUNCTION anyrtt_store.iqr(q double precision[]) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (round((((q)[4] - (q)[2]) * (1000)::double precision)) / (1000)::double precision);
CREATE FUNCTION anyrtt_store.is_daily(times timestamp with time zone[], levels double precision[], level double precision, at timestamp with time zone, incident_at timestamp with time zone) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT coalesce(bool_and(on_time AND hours BETWEEN 3 AND 14), false)
    FROM (VALUES (at - interval '24 hours'), (at - interval '48 hours')) day (moment),
         LATERAL (SELECT count(*) AS hours,
                         coalesce(bool_or(start BETWEEN moment - interval '90 minutes'
                                                    AND moment + interval '1 hour'), false) AS on_time
                  FROM unnest(times, levels) past (start, reached)
                  WHERE reached >= level AND start < coalesce(incident_at, at)
                    AND start BETWEEN moment - interval '12 hours'
                                  AND moment + interval '12 hours') counted
    WHERE moment >= times[1]
$$;
CREATE FUNCTION anyrtt_store.is_loose(cover anyrtt_store.cover, hour timestamp with time zone, part_id bigint) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (((cover).summaries IS NULL) OR ((hour = ANY ((cover).hours)) AND (part_id = ANY ((cover).parts))));
CREATE FUNCTION anyrtt_store.is_usual_share(series anyrtt_store.series, share double precision, ratio double precision) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    hold interval := anyrtt.setting_interval('alert.jump_hold', series.service, series.site);
    times timestamptz[];
    levels double precision[];
    found record;
BEGIN
    SELECT array_agg(hour ORDER BY hour), array_agg(level ORDER BY hour) INTO times, levels
    FROM (SELECT hour, anyrtt_store.odds(
                     coalesce(sum(queries) FILTER (WHERE is_own), 0) / sum(queries)) AS level
          FROM (SELECT hour, site_id = ANY (series.site_ids) AS is_own,
                       (udp_queries + samples + retransmitted)::double precision AS queries
                FROM anyrtt_store.service_hour_rows
                WHERE hour >= series.as_of - 2 * hold AND hour <= series.as_of - interval '1 hour'
                  AND service_id = series.service_id AND family = series.family) parts
          GROUP BY hour HAVING sum(queries) > 0) hours;
    SELECT * INTO found
    FROM anyrtt_store.find_baseline(times, levels, levels, levels, ratio, 0, hold, true);
    RETURN coalesce(found.incident_at IS NOT NULL AND anyrtt_store.odds(share)
                        BETWEEN levels[found.lower] / ratio AND levels[found.upper] * ratio
                    OR anyrtt_store.odds(share) BETWEEN levels[found.lower] / sqrt(ratio)
                                                    AND levels[found.upper] * sqrt(ratio)
                       AND levels[found.upper] < levels[found.lower] * sqrt(ratio), false);
END $$;
CREATE FUNCTION anyrtt_store.judge_service(scope anyrtt_store.scope, routes anyrtt_store.route[], limits anyrtt_store.thresholds) RETURNS SETOF anyrtt_store.finding
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    worldwide anyrtt_store.worldwide_as[] :=
        ARRAY(SELECT one FROM anyrtt_store.worldwide_ases(scope, routes, limits) one);
    local_routes anyrtt_store.route[] := ARRAY(
        SELECT route FROM unnest(routes) route
        WHERE asn NOT IN (SELECT asn FROM unnest(worldwide) WHERE is_certain));
    lands text[] := ARRAY(SELECT * FROM anyrtt_store.distant_countries(local_routes, limits));
BEGIN
    RETURN QUERY SELECT * FROM anyrtt_store.distant_lands(lands, local_routes, limits);
    -- With one site there is no other to go to.
    IF (SELECT min(site_id) = max(site_id) FROM anyrtt_store.site_rows(scope)) THEN
        RETURN;
    END IF;
    RETURN QUERY SELECT * FROM anyrtt_store.polarizations(
        ARRAY(SELECT one FROM unnest(worldwide) one WHERE is_certain OR country <> ALL (lands)),
        routes, limits);
    RETURN QUERY SELECT * FROM anyrtt_store.detours(
        ARRAY(SELECT route FROM unnest(local_routes) route
              WHERE samples > 0 AND country <> ALL (lands)
                AND asn NOT IN (SELECT asn FROM unnest(worldwide))),
        limits);
END $$;
CREATE FUNCTION anyrtt_store.latency_high(series anyrtt_store.series, recent record) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    threshold double precision := anyrtt.setting('alert.median_ms', series.service, series.site);
    median double precision := anyrtt.rtt_quantile(recent.histogram, 0.5);
BEGIN
    IF median <= threshold THEN
        RETURN;
    END IF;
    IF least(anyrtt.rtt_quantile(recent.first, 0.75), anyrtt.rtt_quantile(recent.second, 0.75),
             anyrtt.rtt_quantile(recent.third, 0.75)) > threshold
       AND EXISTS (
           SELECT FROM unnest('{1,4,16}'::integer[]) stretch,
                       anyrtt_store.recent_samples(series, stretch)
           WHERE anyrtt.rtt_quantile(histogram, greatest(0.5 - 1.6 / sqrt(samples), 0)) > threshold)
    THEN
        RETURN NEXT ROW(
            'latency_high', series.service, series.site, series.family, median, NULL, threshold,
            format('The median RTT of %s is %s ms, above %s ms.', anyrtt_store.series_name(series),
                   anyrtt_store.rounded(median), threshold), NULL)::anyrtt_store.verdict;
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.latency_jump(series anyrtt_store.series, recent record) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    ratio double precision := anyrtt.setting('alert.jump_ratio', series.service, series.site);
    minimum double precision := anyrtt.setting('alert.jump_ms', series.service, series.site);
    hold interval := anyrtt.setting_interval('alert.jump_hold', series.service, series.site);
    median double precision := anyrtt.rtt_quantile(recent.histogram, 0.5);
    lowest double precision;
    past record;
    found record;
    calm bigint[];
    threshold double precision;
    slow_before double precision;
    slow_now double precision;
BEGIN
    IF median < minimum THEN
        RETURN;
    END IF;
    lowest := anyrtt_store.lowest_median(series, recent.start - hold - interval '4 hours',
                                         recent.start);
    IF median < greatest(lowest * sqrt(ratio), lowest + minimum / 2) THEN
        RETURN;
    END IF;
    -- Twice the hold, so that a dip at the start of the history has been outlived by now.
    SELECT array_agg(start) AS times, array_agg(q[1]) AS lows, array_agg(q[2]) AS medians,
           array_agg(q[3]) AS highs, array_agg(histogram::text) AS histograms INTO past
    FROM anyrtt_store.rtt_history(
             series, recent.start - greatest(2 * hold, '60 hours') - interval '4 hours',
             recent.start),
         anyrtt.rtt_quantiles(histogram, '{0.4,0.5,0.6}') q;
    SELECT * INTO found FROM anyrtt_store.find_baseline(
        past.times, past.medians, past.lows, past.highs, ratio, minimum, hold, false);
    calm := past.histograms[found.upper];
    threshold := greatest(past.medians[found.upper] * ratio, past.medians[found.upper] + minimum);
    slow_before := anyrtt_store.share_above(calm, threshold);
    slow_now := anyrtt_store.share_above(recent.histogram, threshold);
    -- With about as many far clients as near ones the median leaps by chance, so the share of slow
    -- samples must have grown too. Chance gives evidence of 15 less than once in ten million.
    IF median >= threshold AND slow_now - slow_before >= 0.2
       AND EXISTS (
           SELECT FROM unnest('{1,4,16}'::integer[]) stretch,
                       anyrtt_store.recent_samples(series, stretch) longer,
                       anyrtt_store.share_above(longer.histogram, threshold) slow
           WHERE slow - slow_before >= 0.2 AND anyrtt_store.evidence(
               slow, longer.samples, slow_before,
               (SELECT sum(samples) FROM anyrtt.rtt_buckets(calm))) >= 15)
       AND least(anyrtt_store.share_above(recent.first, threshold),
                 anyrtt_store.share_above(recent.second, threshold),
                 anyrtt_store.share_above(recent.third, threshold))
           >= slow_before + (slow_now - slow_before) / 3
       AND NOT anyrtt_store.is_daily(past.times, past.medians, median / sqrt(ratio), series.as_of,
                                     found.incident_at) THEN
        RETURN NEXT ROW(
            'latency_jump', series.service, series.site, series.family, median,
            past.medians[found.upper], threshold,
            format('The median RTT of %s rose from %s ms to %s ms.',
                   anyrtt_store.series_name(series),
                   anyrtt_store.rounded(past.medians[found.upper]), anyrtt_store.rounded(median)),
            found.calm_at)::anyrtt_store.verdict;
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.lowest_median(series anyrtt_store.series, oldest timestamp with time zone, finish timestamp with time zone) RETURNS double precision
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (
        SELECT min(anyrtt.rtt_quantile(histogram, 0.5))
        FROM (SELECT histogram, dense_rank() OVER (ORDER BY hour) AS place,
                     hour > finish - interval '2 hours' AS is_last
              FROM anyrtt_store.series_hours(series, oldest, finish)) hours
        WHERE place % 8 = 1 OR place = 2 OR is_last);
END $$;
CREATE FUNCTION anyrtt_store.middle_place(places integer[], count integer, levels double precision[]) RETURNS integer
    LANGUAGE plpgsql IMMUTABLE
    AS $$
DECLARE
    last integer[] := places[greatest(cardinality(places) - count + 1, 1):];
BEGIN
    RETURN CASE WHEN cardinality(last) <= 2 THEN last[1] ELSE (
        SELECT place FROM unnest(last) place ORDER BY levels[place], place
        OFFSET (cardinality(last) - 1) / 2 LIMIT 1) END;
END $$;
CREATE FUNCTION anyrtt_store.much_faster_ms(slow_ms double precision, limits anyrtt_store.thresholds) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN LEAST((slow_ms / (limits).ratio), (slow_ms - (limits).gain_ms));
CREATE TABLE anyrtt_store.site (
    id integer NOT NULL,
    name text NOT NULL
);
CREATE FUNCTION anyrtt_store.name_of_as(wanted bigint, at_site integer) RETURNS text
    LANGUAGE sql STABLE STRICT PARALLEL SAFE
    RETURN (SELECT as_name.name FROM anyrtt_store.as_name WHERE ((as_name.asn = name_of_as.wanted) AND (as_name.site_id = ANY (ARRAY(SELECT site.id FROM anyrtt_store.site WHERE (site.name = (SELECT site_1.name FROM anyrtt_store.site site_1 WHERE (site_1.id = name_of_as.at_site))))))) ORDER BY as_name.site_id LIMIT 1);
CREATE FUNCTION anyrtt_store.next_hour(start timestamp with time zone) RETURNS timestamp with time zone
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN date_trunc('hour'::text, (start + '00:55:00'::interval), 'UTC'::text);
CREATE FUNCTION anyrtt_store.odds(share double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE
    RETURN ((share + (0.001)::double precision) / ((1.001)::double precision - share));
CREATE FUNCTION anyrtt_store.parse_setting(type text, value text) RETURNS double precision
    LANGUAGE plpgsql IMMUTABLE STRICT
    AS $_$
DECLARE
    word text := lower(btrim(value));
    span text[] := regexp_match(word,
        '^([0-9]{1,12}(?:\.[0-9]{1,12})?) *'
        '(s|seconds?|m|min|minutes?|h|hours?|d|days?|w|weeks?|y|years?)$');
BEGIN
    RETURN CASE
        WHEN type = 'flag' AND word IN ('true', 'yes', 'on', '1') THEN 1
        WHEN type = 'flag' AND word IN ('false', 'no', 'off', '0') THEN 0
        WHEN type = 'integer' AND word ~ '^-?[0-9]{1,15}$' THEN word::double precision
        WHEN type = 'number' AND word ~ '^-?([0-9]{1,15}(\.[0-9]{0,15})?|\.[0-9]{1,15})$'
            THEN word::double precision
        WHEN type = 'duration' AND word IN ('forever', 'for ever') THEN 'Infinity'
        WHEN type = 'duration' THEN span[1]::double precision * CASE left(span[2], 1)
            WHEN 's' THEN 1 WHEN 'm' THEN 60 WHEN 'h' THEN 3600 WHEN 'd' THEN 86400
            WHEN 'w' THEN 7 * 86400 WHEN 'y' THEN 365.25 * 86400 END
    END;
END $_$;
CREATE FUNCTION anyrtt_store.per_second(queries double precision, seconds double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (round(((queries / seconds) * (1000)::double precision)) / (1000)::double precision);
CREATE FUNCTION anyrtt_store.period_edge(moment timestamp with time zone, upwards boolean) RETURNS timestamp with time zone
    LANGUAGE plpgsql STABLE STRICT
    AS $$
DECLARE
    start timestamptz := date_trunc('hour', moment, 'UTC');
    step interval := CASE
        WHEN EXISTS (SELECT FROM anyrtt_store.as_period
                     WHERE period >= start AND period < start + interval '1 hour')
             OR NOT EXISTS (SELECT FROM anyrtt_store.part WHERE hour = start)
        THEN '5 minutes' ELSE '1 hour' END;
BEGIN
    IF NOT isfinite(moment) THEN
        RAISE invalid_parameter_value USING MESSAGE = 'a period needs a start and an end';
    END IF;
    RETURN date_bin(step, CASE WHEN upwards THEN moment + step - interval '1 us' ELSE moment END,
                    start);
END $$;
CREATE FUNCTION anyrtt_store.period_rows(scope anyrtt_store.scope, hours anyrtt_store.scope, start timestamp with time zone, finish timestamp with time zone) RETURNS TABLE(service_id integer, family smallint, site_id integer, asn bigint, queries double precision, histogram bigint[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, site_id, asn, queries, histogram FROM anyrtt_store.as_rows(hours)
    UNION ALL
    SELECT * FROM anyrtt_store.five_minute_rows(scope, start, least(finish, hours.since))
    UNION ALL
    SELECT * FROM anyrtt_store.five_minute_rows(scope, greatest(hours.until, hours.since), finish)
$$;
CREATE FUNCTION anyrtt_store.polarizations(worldwide anyrtt_store.worldwide_as[], routes anyrtt_store.route[], limits anyrtt_store.thresholds) RETURNS SETOF anyrtt_store.finding
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN QUERY
    SELECT 'polarization', family, site_id, asn, country, queries, samples, histogram, site_share,
           limits.target_ms, NULL::integer, excess_ms, ARRAY[site_id], ARRAY[asn],
           format('AS%s sends %s%% of its IPv%s queries to %s, from prefixes %s to %s ms away: '
                  'prepend or end the peering there, or peer with it at the other sites too.',
                  asn, floor(site_share * 10000) / 100, family, anyrtt_store.site_name(site_id),
                  round(near_ms), round(far_ms))
    FROM unnest(worldwide)
    JOIN (SELECT family, asn, site_id, sum(queries) AS queries, sum(samples) AS samples,
                 anyrtt.rtt_merge(histogram) AS histogram
          FROM unnest(routes) WHERE asn IN (SELECT asn FROM unnest(worldwide))
          GROUP BY 1, 2, 3) merged USING (family, asn, site_id)
    WHERE site_share >= limits.polarization_share;
END $$;
CREATE FUNCTION anyrtt_store.prefix_distances(scope anyrtt_store.scope, limits anyrtt_store.thresholds) RETURNS TABLE(family smallint, asn bigint, site_id integer, prefixes bigint, p5_ms double precision, p75_ms double precision, p90_ms double precision, second_farthest_ms double precision, noise_ms double precision, excess_per_query_ms double precision)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH timed AS (
        SELECT family, asn, site_id, prefix, sum(anyrtt_store.count_of(entry)) AS samples,
               anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry)) AS q
        FROM (SELECT family, asn, site_id, prefix, anyrtt_store.entry_of(
                  anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
              FROM (SELECT family, asn, site_id, prefix, unnest(histogram) AS entry
                    FROM anyrtt_store.prefix_rows(scope) WHERE samples > 0) entries
              GROUP BY 1, 2, 3, 4, anyrtt_store.bucket_of(entry)) buckets
        GROUP BY 1, 2, 3, 4
    ), placed AS (
        SELECT family, asn, site_id, queries, samples, q,
               sum(queries) OVER (its ORDER BY q[3]) / sum(queries) OVER its AS place
        FROM timed
        JOIN (SELECT family, asn, site_id, prefix, sum(queries) AS queries
              FROM anyrtt_store.prefix_rows(scope) GROUP BY 1, 2, 3, 4) counted
            USING (family, asn, site_id, prefix)
        WINDOW its AS (PARTITION BY asn, family, site_id)
    )
    SELECT family, asn, site_id, count(*), min(q[3]) FILTER (WHERE place >= 0.05),
           min(q[3]) FILTER (WHERE place >= 0.75), min(q[3]) FILTER (WHERE place >= 0.9),
           (array_agg(q[3] ORDER BY q[3] DESC))[2],
           coalesce(percentile_cont(0.5) WITHIN GROUP
                        (ORDER BY (q[5] - q[1]) * (1 + 2 / sqrt(samples)))
                        FILTER (WHERE samples > 1), 0),
           sum(anyrtt_store.excess(queries, q[3], limits.target_ms)) / sum(queries)
    FROM placed GROUP BY 1, 2, 3;
END $$;
CREATE FUNCTION anyrtt_store.prefix_rows(scope anyrtt_store.scope) RETURNS TABLE(hour timestamp with time zone, service_id integer, family smallint, site_id integer, prefix cidr, asn bigint, country text, queries double precision, samples double precision, retransmitted double precision, histogram bigint[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT hour, service_id, family, scope.same_site[site_id], prefix, asn, country COLLATE "C",
           (udp_queries + samples + retransmitted)::float8, samples::float8, retransmitted::float8,
           histogram
    FROM anyrtt_store.prefix_hour
    WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND anyrtt_store.is_loose(scope.prefix_cover, hour, part_id)
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
    UNION ALL
    SELECT scope.since, service_id, family, scope.same_site[site_id], prefix, asn,
           country COLLATE "C", (udp_queries + samples + retransmitted)::float8, samples::float8,
           retransmitted::float8, histogram
    FROM anyrtt_store.prefix_summary
    WHERE summary_id = ANY ((scope.prefix_cover).summaries)
      AND anyrtt_store.in_scope(scope, scope.since, service_id, site_id, family)
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
$$;
CREATE FUNCTION anyrtt_store.priority(sort_by text, queries double precision, q double precision[], few_samples boolean, target_ms double precision) RETURNS double precision[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE sort_by WHEN 'queries'::text THEN ARRAY[queries] ELSE ARRAY[(((NOT few_samples))::integer)::double precision, COALESCE(CASE sort_by WHEN 'median'::text THEN (q)[3] WHEN 'iqr'::text THEN anyrtt_store.iqr(q) ELSE anyrtt_store.excess(queries, (q)[3], target_ms) END, ('-1'::integer)::double precision), queries] END;
CREATE FUNCTION anyrtt_store.query_rates(watched anyrtt_store.series[], at timestamp with time zone) RETURNS TABLE(series anyrtt_store.series, before double precision, before_low double precision, before_high double precision, lately double precision, recent double precision[], is_reporting boolean)
    LANGUAGE sql STABLE
    AS $$
    WITH by_server AS (
        SELECT site_id, minute, observed_ms, is_busy,
               avg((is_busy IS TRUE)::integer) OVER (PARTITION BY server_id) AS busy_share
        FROM (SELECT site_id, server_id, minute, sum(observed_ms) AS observed_ms
              FROM anyrtt_store.report WHERE minute >= at - interval '100 minutes' AND minute < at
              GROUP BY 1, 2, 3) reported
        LEFT JOIN (SELECT server_id, minute,
                          bool_or(udp_queries + samples + retransmitted > 0) AS is_busy
                   FROM anyrtt_store.service_minute
                   WHERE minute >= at - interval '100 minutes' AND minute < at
                   GROUP BY 1, 2) counted USING (server_id, minute)
    ), by_site AS (
        -- In a capture, a restart looks like a minute without queries.
        SELECT site.name AS site, minute, count(*) AS servers, min(observed_ms) AS observed_ms
        FROM by_server JOIN anyrtt_store.site ON site.id = site_id
        WHERE is_busy OR busy_share < 0.75
        GROUP BY 1, 2
    ), whole AS (
        SELECT site, array_agg(minute ORDER BY minute DESC) FILTER (
                   WHERE servers = usual AND observed_ms >= 50000) AS minutes,
               max(minute) AS last_report
        FROM by_site
        JOIN (SELECT site, mode() WITHIN GROUP (ORDER BY servers) AS usual
              FROM by_site GROUP BY site) usually USING (site)
        GROUP BY site)
    SELECT watched[place], q[2], q[1], q[3], lately, recent, last_report >= since
    FROM generate_subscripts(watched, 1) place
    JOIN whole ON whole.site = (watched[place]).site,
    LATERAL (SELECT watched[place] AS one, (watched[place]).window_minutes AS width,
                    at - make_interval(mins => (watched[place]).window_minutes + 2) AS since) own,
    LATERAL (
        SELECT percentile_cont('{0.25,0.5,0.75}'::double precision[]) WITHIN GROUP (
                   ORDER BY coalesce(queries, 0))
                   FILTER (WHERE age > greatest(width, cardinality(minutes) - 45)) AS q,
               percentile_cont(0.5) WITHIN GROUP (ORDER BY coalesce(queries, 0))
                   FILTER (WHERE age BETWEEN width + 1 AND width + 20) AS lately,
               array_agg(coalesce(queries, 0)) FILTER (WHERE age <= width AND minute >= since)
                   AS recent
        FROM unnest(minutes) WITH ORDINALITY counted (minute, age)
        LEFT JOIN (SELECT minute, sum(udp_queries + samples + retransmitted)::double precision
                   FROM anyrtt_store.series_minutes(one, at - interval '100 minutes', at)
                   GROUP BY minute) traffic (minute, queries) USING (minute)) rates
    WHERE cardinality(minutes) - width
          >= anyrtt.setting('alert.min_history', (one).service, (one).site) / 60
$$;
CREATE FUNCTION anyrtt_store.ranked_services() RETURNS TABLE(service_id integer, service text, min_samples double precision, target_ms double precision)
    LANGUAGE plpgsql STABLE ROWS 4
    AS $$
BEGIN
    RETURN QUERY SELECT id, name, anyrtt.setting('report.min_samples', name),
                        anyrtt.setting('report.target_ms', name)
                 FROM anyrtt_store.service;
END $$;
CREATE FUNCTION anyrtt_store.recent_samples(series anyrtt_store.series, stretch integer, OUT start timestamp with time zone, OUT samples bigint, OUT histogram bigint[], OUT first bigint[], OUT second bigint[], OUT third bigint[]) RETURNS record
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    minutes timestamptz[];
    reach interval;
BEGIN
    -- A busy site is spared the reading of an hour.
    FOREACH reach IN ARRAY ARRAY[make_interval(mins => series.window_minutes * stretch + 2),
                                 interval '1 hour'] LOOP
        SELECT array_agg(minute ORDER BY minute), sum(own) INTO minutes, samples
        FROM (SELECT minute, sum(part.samples) AS own, row_number() OVER newest AS place,
                     sum(sum(part.samples)) OVER newest AS so_far
              FROM anyrtt_store.series_minutes(series, series.as_of - reach, series.as_of) part
              WHERE part.samples > 0
              GROUP BY minute WINDOW newest AS (ORDER BY minute DESC)) counted
        WHERE place <= series.window_minutes * stretch
           OR so_far - own < series.min_samples * stretch;
        EXIT WHEN samples >= series.min_samples * stretch
              AND cardinality(minutes) >= series.window_minutes * stretch;
    END LOOP;
    IF (samples >= series.min_samples AND cardinality(minutes) >= series.window_minutes
        AND minutes[cardinality(minutes)] >= series.as_of - interval '10 minutes') IS NOT TRUE THEN
        samples := NULL;
        RETURN;
    END IF;
    start := minutes[1];
    SELECT anyrtt.rtt_merge(part.histogram),
           anyrtt.rtt_merge(part.histogram) FILTER (WHERE piece = 0),
           anyrtt.rtt_merge(part.histogram) FILTER (WHERE piece = 1),
           anyrtt.rtt_merge(part.histogram) FILTER (WHERE piece = 2)
    INTO histogram, first, second, third
    FROM anyrtt_store.series_minutes(series, start, series.as_of) part,
         div((array_position(minutes, minute) - 1) * 3, cardinality(minutes)) piece;
END $$;
CREATE FUNCTION anyrtt_store.remove_round(round_name text) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
DECLARE
    removed integer := anyrtt_store.round_id(round_name);
    replies bigint;
BEGIN
    -- This waits for batches that are on their way in, so that the deletes see their rows.
    UPDATE anyrtt_store.round SET name = NULL WHERE id = removed;
    DELETE FROM anyrtt_store.round_batch WHERE round_id = removed;
    DELETE FROM anyrtt_store.round_reply WHERE round_id = removed;
    GET DIAGNOSTICS replies = ROW_COUNT;
    RETURN replies;
END $$;
CREATE FUNCTION anyrtt_store.remove_summary(summary_id integer) RETURNS void
    LANGUAGE plpgsql
    AS $_$
DECLARE
    its_table text;
BEGIN
    DELETE FROM anyrtt_store.summary USING anyrtt_store.level
    WHERE id = summary_id AND name = summary.level
    RETURNING summary_table INTO its_table;
    IF FOUND THEN
        EXECUTE format('DELETE FROM anyrtt_store.%I WHERE summary_id = $1', its_table)
        USING summary_id;
    END IF;
END $_$;
CREATE FUNCTION anyrtt_store.rename_site(old_name text, new_name text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    old_ids integer[];
    new_ids integer[];
    shared_hour timestamptz;
BEGIN
    SELECT array_agg(id) FILTER (WHERE name = old_name), array_agg(id) FILTER (WHERE name = new_name)
    INTO old_ids, new_ids
    FROM (SELECT id, name FROM anyrtt_store.site WHERE name IN (old_name, new_name)
          ORDER BY id FOR NO KEY UPDATE) locked;
    IF old_ids IS NULL THEN
        RAISE no_data_found USING MESSAGE = format('there is no site %s', old_name);
    ELSIF old_name = new_name THEN
        RETURN false;
    END IF;
    UPDATE anyrtt_store.site SET name = new_name WHERE id = ANY (old_ids);
    FOR shared_hour IN
        SELECT hour FROM anyrtt_store.part WHERE site_id = ANY (old_ids)
        INTERSECT SELECT hour FROM anyrtt_store.part WHERE site_id = ANY (new_ids)
    LOOP
        CALL anyrtt_store.harmonise_prefixes(new_name, shared_hour);
    END LOOP;
    -- The old right stays, for batches that were spooled under the old name.
    INSERT INTO anyrtt_store.writer (role, site)
    SELECT role, new_name FROM anyrtt_store.writer WHERE site = old_name
    ON CONFLICT DO NOTHING;
    -- Where both names have a setting, the new name keeps its own.
    LOCK TABLE anyrtt_store.setting IN SHARE ROW EXCLUSIVE MODE;
    DELETE FROM anyrtt_store.setting moved USING anyrtt_store.setting kept
    WHERE moved.site = old_name AND kept.site = new_name AND moved.key = kept.key
      AND moved.service IS NOT DISTINCT FROM kept.service;
    UPDATE anyrtt_store.setting SET site = new_name WHERE site = old_name;
    RETURN new_ids IS NOT NULL;
END $$;
CREATE FUNCTION anyrtt_store.replies_are_ours() RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (SELECT (pg_get_userbyid(pg_class.relowner) = CURRENT_USER) FROM pg_class WHERE ((pg_class.relname = 'anyrtt_replies'::name) AND (pg_class.relnamespace = pg_my_temp_schema())));
CREATE FUNCTION anyrtt_store.roll_up(at_hour timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM anyrtt_store.coverage_hour WHERE hour = at_hour;
    -- One statement, so that the fingerprint is that of the rows which it counts.
    INSERT INTO anyrtt_store.coverage_hour
    SELECT counts.*
    FROM anyrtt_store.hour_fingerprints current,
         anyrtt_store.count_coverage(anyrtt_store.scope_of(NULL, NULL, NULL, NULL, NULL, NULL),
                                     at_hour, current.fingerprint) counts
    WHERE current.hour = at_hour;
END $$;
CREATE FUNCTION anyrtt_store.round_id(round_name text) RETURNS integer
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    known integer := (SELECT id FROM anyrtt_store.round WHERE name = round_name);
BEGIN
    IF known IS NULL THEN
        RAISE undefined_object USING MESSAGE = format(
            'there is no round %L; ''anyrtt catchment list'' shows them', round_name);
    END IF;
    RETURN known;
END $$;
CREATE FUNCTION anyrtt_store.round_ids(round_names text[]) RETURNS integer[]
    LANGUAGE sql STABLE
    RETURN ARRAY(SELECT anyrtt_store.round_id(given.name) AS round_id FROM unnest(round_ids.round_names) WITH ORDINALITY given(name, place) ORDER BY given.place);
CREATE FUNCTION anyrtt_store.round_load(of_round text, from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_family integer, by_as boolean) RETURNS TABLE(hour timestamp with time zone, site text, placed double precision, all_placed double precision, unmapped double precision, total double precision, seconds double precision)
    LANGUAGE plpgsql STABLE
    SET plan_cache_mode TO 'force_custom_plan'
    SET jit TO 'off'
    SET work_mem TO '256MB'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
#variable_conflict use_column
DECLARE
    wanted integer := anyrtt_store.round_id(of_round);
    scope anyrtt_store.scope :=
        anyrtt_store.scope_of(from_time, to_time, for_service, NULL, for_family, NULL);
    site_ids integer[];
    families integer[];
BEGIN
    IF NOT EXISTS (SELECT FROM anyrtt_store.prefix_rows(scope)) THEN
        RETURN;
    END IF;
    SELECT array_agg(site_id), array_agg(family) INTO site_ids, families
    FROM (SELECT site_id, family(prefix) FROM anyrtt_store.round_reply WHERE round_id = wanted
          GROUP BY 1, 2) caught
    WHERE for_family IS NULL OR family = for_family;
    RETURN QUERY
    WITH map AS MATERIALIZED (
        -- As first_replies, but it sorts only the blocks that have traffic.
        SELECT DISTINCT ON (prefix) prefix, site_id FROM anyrtt_store.round_reply
        WHERE round_id = wanted AND prefix IN (SELECT prefix FROM anyrtt_store.prefix_rows(scope))
        ORDER BY prefix, after_ms, site_id
    ), ases AS (
        SELECT asn, family(prefix) AS family, site_id,
               count(*) / sum(count(*)) OVER (PARTITION BY asn, family(prefix))::float8 AS share
        FROM anyrtt_store.first_replies(wanted, for_family) WHERE by_as GROUP BY 1, 2, 3
    ), traffic AS MATERIALIZED (
        SELECT hour, family, map.site_id,
               CASE WHEN by_as AND map.site_id IS NULL THEN nullif(seen.asn, 0) END AS asn,
               sum(queries) AS queries
        FROM anyrtt_store.prefix_rows(scope) seen LEFT JOIN map USING (prefix)
        -- A map of one family says nothing of the other's routes.
        WHERE family = ANY (families)
        GROUP BY 1, 2, 3, 4
    ), at_sites AS (
        SELECT hour, name, sum(queries) AS placed
        FROM (SELECT hour, site_id, queries FROM traffic
              UNION ALL
              SELECT hour, ases.site_id, queries * share
              FROM traffic JOIN ases USING (asn, family)) both_kinds
        JOIN anyrtt_store.site ON id = site_id
        GROUP BY 1, 2
    ), hours AS (
        SELECT hour, sum(queries) AS total, sum(queries) FILTER (WHERE site_id IS NULL) AS unmapped
        FROM traffic GROUP BY 1 HAVING sum(queries) > 0
    ), observed AS (
        SELECT hour, least(nullif(max(ms), 0) / 1000, 3600)::float8 AS seconds
        FROM (SELECT hour, sum(observed_ms) AS ms FROM anyrtt_store.service_hour
              WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
              GROUP BY hour, server_id, service_id, family) by_server
        GROUP BY 1
    )
    SELECT hour, name, coalesce(placed, 0), sum(placed) OVER (PARTITION BY hour),
           coalesce(unmapped, 0), total, coalesce(seconds, 3600)
    FROM hours
    CROSS JOIN (SELECT DISTINCT name FROM anyrtt_store.site WHERE id = ANY (site_ids)) sites
    LEFT JOIN at_sites USING (hour, name)
    LEFT JOIN observed USING (hour);
END $$;
CREATE FUNCTION anyrtt_store.rounded(number double precision) RETURNS text
    LANGUAGE sql IMMUTABLE
    RETURN (trim_scale(round((number)::numeric, CASE WHEN (number < (10)::double precision) THEN 1 ELSE 0 END)))::text;
CREATE FUNCTION anyrtt_store.routes(scope anyrtt_store.scope) RETURNS SETOF anyrtt_store.route
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN QUERY
    WITH counted AS (
        SELECT service_id, family, asn, coalesce(country, '') AS country, site_id,
               sum(queries) AS queries, sum(samples) AS samples
        FROM anyrtt_store.prefix_rows(scope) WHERE asn > 0 GROUP BY 1, 2, 3, 4, 5
    ), timed AS (
        SELECT service_id, family, asn, country, site_id,
               array_agg(entry ORDER BY entry) AS histogram,
               anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry)) AS q
        FROM (SELECT service_id, family, asn, country, site_id, anyrtt_store.entry_of(
                  anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
              FROM (SELECT service_id, family, asn, coalesce(country, '') AS country, site_id,
                           unnest(histogram) AS entry
                    FROM anyrtt_store.prefix_rows(scope) WHERE samples > 0 AND asn > 0) entries
              GROUP BY 1, 2, 3, 4, 5, anyrtt_store.bucket_of(entry)) buckets
        GROUP BY 1, 2, 3, 4, 5
    )
    SELECT service_id, family, asn, country, site_id, queries, samples,
           queries / nullif(sum(queries) OVER its, 0),
           max(queries) OVER its * 2 < sum(queries) OVER its, q[2], q[3], q[5], histogram
    FROM counted LEFT JOIN timed USING (service_id, family, asn, country, site_id)
    WINDOW its AS (PARTITION BY asn, service_id, family, country);
END $$;
CREATE FUNCTION anyrtt_store.rtt_history(series anyrtt_store.series, oldest timestamp with time zone, finish timestamp with time zone) RETURNS TABLE(start timestamp with time zone, histogram bigint[])
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    seed interval := anyrtt.setting_interval('alert.min_history', series.service, series.site);
    first_hour timestamptz := coalesce(
        (SELECT min(hour) FROM anyrtt_store.series_hours(series, oldest, finish)),
        date_trunc('hour', finish, 'UTC'));
    first_minute timestamptz := (
        SELECT min(minute)
        FROM anyrtt_store.series_minutes(series, first_hour, first_hour + interval '1 hour')
        WHERE samples > 0);
    piece record;
    held bigint := 0;
BEGIN
    IF first_minute + seed > finish THEN
        RETURN;
    END IF;
    FOR piece IN
        SELECT first_minute AS start, 0 AS turn, sum(samples) AS samples,
               anyrtt.rtt_merge(part.histogram) AS histogram
        FROM anyrtt_store.series_minutes(series, first_minute, first_minute + seed) part
        HAVING sum(samples) > 0
        UNION ALL
        SELECT hour, 1, sum(samples), anyrtt.rtt_merge(part.histogram)
        FROM anyrtt_store.series_hours(series, coalesce(first_minute, oldest), finish) part
        GROUP BY hour
        ORDER BY start, turn
    LOOP
        start := CASE WHEN held = 0 THEN piece.start ELSE start END;
        histogram := CASE WHEN held = 0 THEN piece.histogram ELSE anyrtt.rtt_merge_finish(
            anyrtt.rtt_merge_step(histogram, piece.histogram)) END;
        held := held + piece.samples;
        IF held >= series.min_samples THEN
            RETURN NEXT;
            held := 0;
        END IF;
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.samples_lost(series anyrtt_store.series) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    threshold double precision := anyrtt.setting('alert.loss_percent', series.service, series.site);
    lost double precision;
    percent double precision;
BEGIN
    -- One minute more than the window, as the newest may be in transit.
    SELECT sum(lost_samples),
           100 * sum(lost_samples) / nullif(sum(lost_samples + samples + retransmitted), 0)
    INTO lost, percent
    FROM anyrtt_store.series_minutes(
        series, series.as_of - make_interval(mins => series.window_minutes + 1), series.as_of);
    IF lost >= series.min_samples AND percent >= threshold THEN
        RETURN NEXT ROW(
            'sensor_loss', series.service, series.site, series.family, percent, NULL, threshold,
            format('%s%% of the handshakes of %s could not be timed, as in a SYN flood.',
                   anyrtt_store.rounded(percent), anyrtt_store.series_name(series)),
            NULL)::anyrtt_store.verdict;
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.scope_of(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint) RETURNS anyrtt_store.scope
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    since timestamptz := date_trunc('hour', coalesce(from_time, '-infinity'), 'UTC');
    until timestamptz :=
        date_trunc('hour', coalesce(to_time, 'infinity') + interval '3599.999999 s', 'UTC');
    running record;
BEGIN
    SELECT array_agg(id) AS parts, min(hour) AS start INTO running
    FROM anyrtt_store.part WHERE NOT closed AND hour >= since AND hour < until;
    IF for_family NOT IN (4, 6) THEN
        RAISE invalid_parameter_value USING MESSAGE = 'the family is 4 or 6';
    END IF;
    RETURN ROW(
        since, until,
        CASE WHEN for_service IS NOT NULL
             THEN ARRAY(SELECT id FROM anyrtt_store.service WHERE name = for_service) END,
        CASE WHEN for_site IS NOT NULL
             THEN ARRAY(SELECT id FROM anyrtt_store.site WHERE name = for_site) END,
        for_family,
        CASE WHEN for_asn IS NOT NULL THEN ARRAY[for_asn] END,
        ARRAY(SELECT min(site.id) OVER (PARTITION BY name)
              FROM generate_series(1, (SELECT max(id) FROM anyrtt_store.site)) place
              LEFT JOIN anyrtt_store.site ON site.id = place
              ORDER BY place),
        running.parts, running.start, NULL::anyrtt_store.cover,
        NULL::anyrtt_store.cover, NULL::anyrtt_store.cover, NULL::anyrtt_store.cover);
END $$;
CREATE FUNCTION anyrtt_store.series_hours(series anyrtt_store.series, start timestamp with time zone, finish timestamp with time zone) RETURNS TABLE(hour timestamp with time zone, samples bigint, histogram bigint[])
    LANGUAGE sql STABLE
    AS $$
    SELECT hour, samples, histogram FROM anyrtt_store.service_hour_rows
    WHERE hour >= start AND hour <= finish - interval '1 hour' AND site_id = ANY (series.site_ids)
      AND service_id = series.service_id AND family = series.family AND samples > 0
$$;
CREATE TABLE anyrtt_store.service_minute (
    minute timestamp with time zone NOT NULL,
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
    sketch bit varying,
    asns integer[] NOT NULL
)
PARTITION BY RANGE (minute);
ALTER TABLE ONLY anyrtt_store.service_minute ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute ALTER COLUMN asns SET COMPRESSION lz4;
CREATE FUNCTION anyrtt_store.series_minutes(series anyrtt_store.series, start timestamp with time zone, finish timestamp with time zone) RETURNS SETOF anyrtt_store.service_minute
    LANGUAGE sql STABLE
    AS $$
    SELECT * FROM anyrtt_store.service_minute
    WHERE minute >= start AND minute < finish AND site_id = ANY (series.site_ids)
      AND service_id = series.service_id AND family = series.family
$$;
CREATE FUNCTION anyrtt_store.series_name(series anyrtt_store.series) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT format('%s at %s over IPv%s', series.service, series.site, series.family)
$$;
CREATE FUNCTION anyrtt_store.share(part double precision, whole double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (round(((part / NULLIF(whole, (0)::double precision)) * ('1000000'::numeric)::double precision)) / ('1000000'::numeric)::double precision);
CREATE FUNCTION anyrtt_store.share_above(histogram bigint[], ms double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE STRICT
    AS $$
    SELECT (coalesce(sum(samples) FILTER (WHERE rtt_ms >= ms), 0) / sum(samples))::double precision
    FROM anyrtt.rtt_buckets(histogram)
$$;
CREATE FUNCTION anyrtt_store.site_name(site_id integer) RETURNS text
    LANGUAGE sql STABLE
    RETURN (SELECT site.name FROM anyrtt_store.site WHERE (site.id = site_name.site_id));
CREATE FUNCTION anyrtt_store.site_rows(scope anyrtt_store.scope) RETURNS TABLE(hour timestamp with time zone, service_id integer, family smallint, site_id integer, queries double precision, samples double precision, retransmitted double precision, histogram bigint[], sketch bit varying, asns integer[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT hour, service_id, family, scope.same_site[site_id],
           (udp_queries + samples + retransmitted)::float8, samples::float8, retransmitted::float8,
           histogram, sketch, asns
    FROM anyrtt_store.service_hour
    WHERE scope.asns IS NULL AND anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND anyrtt_store.is_loose(scope.service_cover, hour, part_id)
    UNION ALL
    SELECT scope.since, service_id, family, scope.same_site[site_id],
           (udp_queries + samples + retransmitted)::float8, samples::float8, retransmitted::float8,
           histogram, sketch, asns
    FROM anyrtt_store.service_summary
    WHERE scope.asns IS NULL AND summary_id = ANY ((scope.service_cover).summaries)
      AND anyrtt_store.in_scope(scope, scope.since, service_id, site_id, family)
    UNION ALL
    SELECT date_bin('1 hour', minute, '1970-01-01Z'), service_id, family, scope.same_site[site_id],
           (udp_queries + samples + retransmitted)::float8, samples::float8, retransmitted::float8,
           histogram, sketch, asns
    FROM anyrtt_store.service_minute
    WHERE scope.asns IS NULL AND part_id = ANY (scope.open_parts) AND minute >= scope.open_since
      AND anyrtt_store.in_scope(scope, minute, service_id, site_id, family)
    UNION ALL
    SELECT hour, service_id, family, site_id, queries, samples, retransmitted, histogram, sketch,
           array_remove(ARRAY[(asn - 2147483648)::integer], -2147483648)
    FROM anyrtt_store.as_rows(scope) WHERE scope.asns IS NOT NULL
$$;
CREATE FUNCTION anyrtt_store.site_silent(series anyrtt_store.series) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    allowed interval := anyrtt.setting_interval('alert.silence', series.service, series.site);
    last_query timestamptz;
    last_report record;
    has_stopped boolean;
    active integer;
    watched integer;
    silent double precision;
BEGIN
    IF series.active_until > series.as_of - allowed
       AND series.active_until <> date_trunc('hour', series.active_until, 'UTC') THEN
        RETURN;
    END IF;
    SELECT max(minute) + interval '1 minute' INTO last_query
    FROM anyrtt_store.series_minutes(series, series.active_until - interval '1 hour',
                                     series.active_until)
    WHERE udp_queries + samples + retransmitted > 0;
    last_query := coalesce(last_query, series.active_until);
    IF last_query > series.as_of - allowed THEN
        RETURN;
    END IF;
    SELECT minute + interval '1 minute' AS until, from_capture INTO last_report
    FROM (SELECT minute, part_id FROM anyrtt_store.report
          WHERE site_id = ANY (series.site_ids) AND observed_ms > 0
            AND minute >= last_query - interval '1 hour' AND minute < series.as_of
          ORDER BY minute DESC LIMIT 1) newest
    JOIN anyrtt_store.part ON part.id = part_id;
    has_stopped := coalesce(last_report.until <= series.as_of - allowed, true);
    SELECT count(DISTINCT minute) INTO active
    FROM anyrtt_store.series_minutes(series, last_query - interval '1 hour', last_query)
    WHERE udp_queries + samples + retransmitted > 0;
    -- From the first report on, as a sparse capture has none between its files.
    SELECT extract(epoch FROM last_query - min(minute)) / 60 INTO watched FROM anyrtt_store.report
    WHERE site_id = ANY (series.site_ids)
      AND minute >= last_query - interval '1 hour' AND minute < last_query;
    IF NOT last_report.from_capture OR active >= 30 THEN
        SELECT count(DISTINCT minute) INTO watched FROM anyrtt_store.report
        WHERE site_id = ANY (series.site_ids)
          AND minute >= last_query - interval '1 hour' AND minute < last_query;
    END IF;
    silent := extract(epoch FROM series.as_of - last_query) / 60;
    -- A daemon reports every minute, so its silence is certain. A lack of queries counts only if
    -- most minutes had some, and chance would give such a gap once in a hundred million.
    IF has_stopped AND last_report.from_capture IS NOT TRUE
       OR active >= 3 AND active * 2 >= watched
          AND silent * ln(1 - active / (greatest(watched, active) + 0.5)) < ln(1e-8) THEN
        RETURN NEXT ROW(
            'site_silent', series.service, series.site, series.family, silent, NULL,
            extract(epoch FROM allowed) / 60,
            format(CASE WHEN has_stopped THEN 'No report has come for %s since %s UTC.'
                        ELSE 'No query has reached %s since %s UTC, though the site reports.' END,
                   anyrtt_store.series_name(series),
                   to_char(CASE WHEN has_stopped THEN coalesce(last_report.until, last_query)
                                ELSE last_query END, 'YYYY-MM-DD HH24:MI')),
            NULL)::anyrtt_store.verdict;
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.span_text(start timestamp with time zone, finish timestamp with time zone) RETURNS text
    LANGUAGE sql STABLE
    RETURN (to_char((start AT TIME ZONE 'UTC'::text), 'YYYY-MM-DD"T"HH24:MI:SS"Z" to '::text) || to_char((finish AT TIME ZONE 'UTC'::text), 'YYYY-MM-DD"T"HH24:MI:SS"Z"'::text));
CREATE FUNCTION anyrtt_store.spread(histogram bigint[], low double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE STRICT
    AS $$
    SELECT q[2] - q[1] FROM anyrtt.rtt_quantiles(histogram, ARRAY[low, 1 - low]) q
$$;
CREATE FUNCTION anyrtt_store.spread_high(series anyrtt_store.series, recent record) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    threshold double precision := anyrtt.setting('alert.iqr_ms', series.service, series.site);
    iqr double precision := anyrtt_store.spread(recent.histogram, 0.25);
BEGIN
    IF iqr <= threshold THEN
        RETURN;
    END IF;
    -- A window across a step in latency is wide, but its thirds are not.
    IF least(anyrtt_store.spread(recent.first, 0.1), anyrtt_store.spread(recent.second, 0.1),
             anyrtt_store.spread(recent.third, 0.1)) > threshold
       AND EXISTS (
           SELECT FROM unnest('{1,4,16}'::integer[]) stretch,
                       anyrtt_store.recent_samples(series, stretch)
           WHERE anyrtt_store.spread(histogram, least(0.25 + 1 / sqrt(samples), 0.45)) > threshold)
    THEN
        RETURN NEXT ROW(
            'spread_high', series.service, series.site, series.family, iqr, NULL, threshold,
            format('The IQR of the RTT of %s is %s ms, above %s ms.',
                   anyrtt_store.series_name(series), anyrtt_store.rounded(iqr), threshold),
            NULL)::anyrtt_store.verdict;
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.staging_is_ours() RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (SELECT pg_get_userbyid(relowner) = current_user FROM pg_class
            WHERE relname = 'anyrtt_staging' AND relnamespace = pg_my_temp_schema());
END $$;
CREATE PROCEDURE anyrtt_store.store_countries(IN part anyrtt_store.part)
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO anyrtt_store.country_hour
        (hour, part_id, site_id, service_id, family, country, samples, retransmitted, udp_queries,
         histogram, sketch, asns)
    SELECT part.hour, part.id, part.site_id,
           (SELECT id FROM anyrtt_store.service known WHERE known.name = service), family, country,
           sum(samples), sum(retransmitted), sum(udp_queries),
           coalesce(array_agg(entry ORDER BY entry) FILTER (WHERE entry IS NOT NULL), '{}'),
           (array_agg(sketch) FILTER (WHERE sketch IS NOT NULL))[1],
           coalesce(array_agg(asn - 2147483648) FILTER (WHERE asn > 0), '{}')
    FROM (
        SELECT service, family, country, asn, NULL::bigint AS entry,
               sum(samples::float8) AS samples, sum(retransmitted::float8) AS retransmitted,
               sum(udp_queries::float8) AS udp_queries, NULL::varbit AS sketch
        FROM pg_temp.anyrtt_staging WHERE kind = 7
        GROUP BY service, family, country, asn
        UNION ALL
        SELECT service, family, country, NULL,
               anyrtt_store.entry_of(bucket, sum(anyrtt_store.count_of(entry))), 0, 0, 0, NULL
        FROM (SELECT service, family, country, unnest(histogram) AS entry
              FROM pg_temp.anyrtt_staging WHERE kind = 7 AND samples > 0) entries,
             LATERAL (SELECT anyrtt_store.bucket_of(entry) AS bucket) its
        GROUP BY service, family, country, bucket
        UNION ALL
        SELECT service, family, country, NULL, NULL, 0, 0, 0, sketch
        FROM pg_temp.anyrtt_staging WHERE kind = 10
    ) sums
    GROUP BY service, family, country
    HAVING sum(samples + retransmitted + udp_queries) > 0;
END $$;
CREATE PROCEDURE anyrtt_store.store_replies(IN to_round integer, IN from_site integer)
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO anyrtt_store.round_reply
        (round_id, site_id, prefix, asn, country, after_ms, rtt_us)
    SELECT to_round, from_site, prefix, asn, country, after_ms, rtt_us
    FROM pg_temp.anyrtt_replies WHERE prefix IS NOT NULL;
    -- The hourly batches keep a name current; these only add what is missing.
    INSERT INTO anyrtt_store.as_name (asn, site_id, name)
    SELECT DISTINCT ON (asn) asn, from_site, as_name
    FROM pg_temp.anyrtt_replies WHERE as_name IS NOT NULL ORDER BY asn
    ON CONFLICT DO NOTHING;
END $$;
CREATE PROCEDURE anyrtt_store.store_rows(IN part anyrtt_store.part, IN kinds bit)
    LANGUAGE plpgsql
    AS $$
BEGIN
    -- In order of name, so that two writers cannot deadlock.
    INSERT INTO anyrtt_store.service (name)
    SELECT service FROM (SELECT DISTINCT service FROM pg_temp.anyrtt_staging) staged
    WHERE service IS NOT NULL
      AND NOT EXISTS (SELECT FROM anyrtt_store.service known WHERE known.name = staged.service)
    ORDER BY service
    ON CONFLICT DO NOTHING;
    IF get_bit(kinds, 2) = 1 THEN
        INSERT INTO anyrtt_store.report
            (minute, part_id, site_id, server_id, observed_ms, dropped_batches)
        SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, part.server_id,
               observed_ms, dropped_batches
        FROM pg_temp.anyrtt_staging WHERE kind = 2;
    END IF;
    IF get_bit(kinds, 3) = 1 THEN
        INSERT INTO anyrtt_store.service_minute
            (minute, part_id, site_id, server_id, service_id, family, samples, retransmitted,
             udp_queries, lost_samples, observed_ms, histogram, sketch, asns)
        SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, part.server_id,
               known.id, family, samples, retransmitted, udp_queries, lost_samples, observed_ms,
               histogram, sketch, asns
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = 3;
    END IF;
    IF get_bit(kinds, 4) = 1 THEN
        INSERT INTO anyrtt_store.as_period
            (period, part_id, site_id, service_id, family, asn, samples, retransmitted,
             udp_queries, histogram, sketch)
        SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, known.id,
               family, asn, samples, retransmitted, udp_queries, histogram, sketch
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = 4;
    END IF;
    IF get_bit(kinds, 5) = 1 THEN
        INSERT INTO anyrtt_store.service_hour
            (hour, part_id, site_id, server_id, service_id, family, samples, retransmitted,
             udp_queries, lost_samples, observed_ms, histogram, sketch, asns)
        SELECT part.hour, part.id, part.site_id, part.server_id, known.id, family, samples,
               retransmitted, udp_queries, lost_samples, observed_ms, histogram, sketch, asns
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = 5;
    END IF;
    IF get_bit(kinds, 6) = 1 THEN
        INSERT INTO anyrtt_store.as_hour
            (hour, part_id, site_id, service_id, family, asn, samples, retransmitted, udp_queries,
             histogram, sketch)
        SELECT part.hour, part.id, part.site_id, known.id, family, asn, samples, retransmitted,
               udp_queries, histogram, sketch
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = 6;
    END IF;
    IF get_bit(kinds, 7) = 1 THEN
        INSERT INTO anyrtt_store.prefix_hour
            (hour, part_id, site_id, service_id, family, prefix, asn, country, samples,
             retransmitted, udp_queries, histogram)
        SELECT part.hour, part.id, part.site_id, known.id, family, prefix, asn, country, samples,
               retransmitted, udp_queries, histogram
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = 7
        -- One AS's rows then share a few pages, which makes its report many times faster.
        ORDER BY asn;
        CALL anyrtt_store.store_countries(part);
    END IF;
    IF get_bit(kinds, 8) = 1 THEN
        INSERT INTO anyrtt_store.as_name (asn, site_id, name)
        SELECT DISTINCT ON (asn) asn, part.site_id, name
        FROM pg_temp.anyrtt_staging staged
        WHERE kind = 8 AND name IS DISTINCT FROM (
            SELECT known.name FROM anyrtt_store.as_name known
            WHERE known.asn = staged.asn AND known.site_id = part.site_id)
        ORDER BY asn
        ON CONFLICT (asn, site_id) DO UPDATE SET name = excluded.name;
    END IF;
END $$;
CREATE PROCEDURE anyrtt_store.store_soliciting(IN part anyrtt_store.part)
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO anyrtt_store.soliciting
        (minute, part_id, site_id, server_id, service_id, family, solicited, converted, given_up,
         would_solicit)
    SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, part.server_id,
           known.id, family, solicit_counts[1], solicit_counts[2], solicit_counts[3],
           solicit_counts[4]
    FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
    WHERE kind = 9;
END $$;
CREATE FUNCTION anyrtt_store.sum_part(open_part bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    start timestamptz := (SELECT hour FROM anyrtt_store.part WHERE id = open_part);
BEGIN
    CALL anyrtt_store.ensure_partitions(start);
    UPDATE anyrtt_store.part SET closed = true, summed = true WHERE id = open_part AND NOT closed;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    INSERT INTO anyrtt_store.service_hour
        (hour, part_id, site_id, server_id, service_id, family, samples, retransmitted,
         udp_queries, lost_samples, observed_ms, histogram, sketch, asns)
    SELECT start, open_part, site_id, server_id, service_id, family, sum(samples),
           sum(retransmitted), sum(udp_queries), sum(lost_samples), sum(observed_ms),
           anyrtt.rtt_merge(histogram), anyrtt.resolvers_merge(sketch),
           anyrtt_store.concatenate(asns)
    FROM anyrtt_store.service_minute
    WHERE part_id = open_part AND minute >= start AND minute < start + interval '1 hour'
    GROUP BY site_id, server_id, service_id, family;
    INSERT INTO anyrtt_store.as_hour
        (hour, part_id, site_id, service_id, family, asn, samples, retransmitted, udp_queries,
         histogram, sketch)
    SELECT start, open_part, site_id, service_id, family, asn, sum(samples), sum(retransmitted),
           sum(udp_queries), anyrtt.rtt_merge(histogram),
           CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END
    FROM anyrtt_store.as_period
    WHERE part_id = open_part AND period >= start AND period < start + interval '1 hour'
    GROUP BY site_id, service_id, family, asn;
END $$;
CREATE TABLE anyrtt_store.level (
    name text NOT NULL,
    time_column text NOT NULL,
    partition_span text NOT NULL,
    retention text DEFAULT 'retention.prefixes'::text NOT NULL,
    summary_table text,
    CONSTRAINT level_partition_span_check CHECK ((partition_span = ANY (ARRAY['day'::text, 'month'::text, 'year'::text])))
);
CREATE VIEW anyrtt_store.level_limits AS
 SELECT level.name,
    level.time_column,
    level.retention,
    COALESCE(date_trunc('hour'::text, (now() - anyrtt.setting_interval(level.retention)), 'UTC'::text), '-infinity'::timestamp with time zone) AS kept_from,
    level.summary_table
   FROM anyrtt_store.level;
CREATE VIEW anyrtt_store.wanted_summaries AS
 SELECT limits.name AS level,
    times.since,
    times.until,
    times.parts,
    times.revisions
   FROM (( SELECT edges.since,
            edges.until,
            array_agg(part.id ORDER BY part.id) AS parts,
            sum(part.revision) AS revisions
           FROM anyrtt_store.part,
            LATERAL date_trunc('day'::text, part.hour, 'UTC'::text) midnight(midnight),
            date_trunc('hour'::text, now(), 'UTC'::text) this_hour(this_hour),
            LATERAL ( VALUES (midnight.midnight,(midnight.midnight + '24:00:00'::interval)), ((this_hour.this_hour - '23:00:00'::interval),this_hour.this_hour)) edges(since, until)
          WHERE (part.closed AND (NOT part.forgotten) AND (part.hour >= edges.since) AND (part.hour < edges.until) AND (edges.until <= this_hour.this_hour))
          GROUP BY edges.since, edges.until) times
     JOIN anyrtt_store.level_limits limits ON ((times.since >= limits.kept_from)))
  WHERE (limits.summary_table IS NOT NULL);
CREATE FUNCTION anyrtt_store.summarise(wanted anyrtt_store.wanted_summaries) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    made anyrtt_store.summary;
BEGIN
    PERFORM anyrtt_store.remove_summary(id) FROM anyrtt_store.summary
    WHERE (level, since, until) = (wanted.level, wanted.since, wanted.until);
    INSERT INTO anyrtt_store.summary (level, since, until, parts, revisions) SELECT (wanted).*
    RETURNING * INTO made;
    PERFORM anyrtt_store.fill_summary(made, site_id)
    FROM (SELECT DISTINCT site_id FROM anyrtt_store.part WHERE id = ANY (made.parts)) sites;
END $$;
CREATE FUNCTION anyrtt_store.summary_holds(summary anyrtt_store.summary) RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (SELECT ((count(*) = cardinality((summary_holds.summary).parts)) AND (sum(part.revision) = (summary_holds.summary).revisions)) FROM anyrtt_store.part WHERE ((part.id = ANY ((summary_holds.summary).parts)) AND (NOT part.forgotten)));
CREATE FUNCTION anyrtt_store.thresholds_of(service text) RETURNS anyrtt_store.thresholds
    LANGUAGE sql STABLE
    RETURN ROW(anyrtt.setting('findings.min_samples'::text, service), (anyrtt.setting('findings.min_samples'::text, service) / (3)::double precision), anyrtt.setting('findings.min_gain_ms'::text, service), anyrtt.setting('findings.min_ratio'::text, service), anyrtt.setting('findings.polarization_share'::text, service), anyrtt.setting('findings.polarization_ms'::text, service), anyrtt.setting('findings.detour_ms'::text, service), anyrtt.setting('findings.detour_share'::text, service), anyrtt.setting('findings.distant_ms'::text, service), anyrtt.setting('findings.distant_ases'::text, service), anyrtt.setting('report.target_ms'::text, service))::anyrtt_store.thresholds;
CREATE FUNCTION anyrtt_store.totals(scope anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, total double precision)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, sum(queries) FROM anyrtt_store.site_rows(scope) GROUP BY 1, 2
$$;
CREATE PROCEDURE anyrtt_store.tune(IN report regproc)
    LANGUAGE plpgsql
    AS $$
BEGIN
    EXECUTE format('ALTER FUNCTION %s SET plan_cache_mode = force_custom_plan SET jit = off '
                   'SET work_mem = ''256MB'' SET enable_nestloop = off '
                   'SET enable_mergejoin = off', report);
END $$;
CREATE FUNCTION anyrtt_store.verdicts(watched anyrtt_store.series[], at timestamp with time zone, kinds text[]) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    series anyrtt_store.series;
    recent record;
BEGIN
    FOREACH series IN ARRAY watched LOOP
        IF 'site_silent' = ANY (kinds) THEN
            RETURN QUERY SELECT * FROM anyrtt_store.site_silent(series);
        END IF;
        IF 'sensor_loss' = ANY (kinds) THEN
            RETURN QUERY SELECT * FROM anyrtt_store.samples_lost(series);
        END IF;
        CONTINUE WHEN NOT kinds && '{latency_jump,latency_high,spread_high}';
        recent := anyrtt_store.recent_samples(series, 1);
        CONTINUE WHEN recent.samples IS NULL;
        IF 'latency_jump' = ANY (kinds) THEN
            RETURN QUERY SELECT * FROM anyrtt_store.latency_jump(series, recent);
        END IF;
        IF 'latency_high' = ANY (kinds) THEN
            RETURN QUERY SELECT * FROM anyrtt_store.latency_high(series, recent);
        END IF;
        IF 'spread_high' = ANY (kinds) THEN
            RETURN QUERY SELECT * FROM anyrtt_store.spread_high(series, recent);
        END IF;
    END LOOP;
    IF 'sensor_loss' = ANY (kinds) THEN
        RETURN QUERY SELECT * FROM anyrtt_store.batches_dropped(at);
    END IF;
    IF 'catchment_shift' = ANY (kinds) THEN
        -- Shares need one moment for all sites: the newest that any of them has reached.
        RETURN QUERY SELECT * FROM anyrtt_store.catchment_shift(
            watched, (SELECT max(as_of) FROM unnest(watched)));
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.watched_series(at timestamp with time zone) RETURNS SETOF anyrtt_store.series
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    recent timestamptz := date_trunc('hour', at - interval '15 minutes', 'UTC');
    oldest timestamptz := at - anyrtt.setting_interval('alert.silence_hold') - interval '1 hour';
BEGIN
    RETURN QUERY
    WITH seen AS (
        SELECT service_id, site_id, family, max(minute) + interval '1 minute' AS until
        FROM anyrtt_store.service_minute
        WHERE minute >= recent AND minute < at AND udp_queries + samples + retransmitted > 0
        GROUP BY 1, 2, 3
        UNION ALL
        SELECT service_id, site_id, family, max(hour) + interval '1 hour'
        FROM anyrtt_store.service_hour_rows
        WHERE hour >= oldest AND hour < recent AND udp_queries + samples + retransmitted > 0
        GROUP BY 1, 2, 3
    ), named AS MATERIALIZED (
        SELECT service.name AS service, site.name AS site, family, service_id, max(until) AS until
        FROM seen
        JOIN anyrtt_store.service ON service.id = service_id
        JOIN anyrtt_store.site ON site.id = site_id
        GROUP BY 1, 2, 3, 4)
    SELECT service, site, family, service_id, ids, until,
           CASE WHEN late = '0' THEN at ELSE greatest(at - late, (
               SELECT max(minute) + interval '1 minute' FROM anyrtt_store.report
               WHERE site_id = ANY (ids) AND minute >= at - late AND minute < at)) END,
           ceil(anyrtt.setting('alert.window', service, site) / 60)::integer,
           anyrtt.setting('alert.min_samples', service, site)::integer
    FROM named, anyrtt.setting_interval('alert.late', service, site) late,
         LATERAL (SELECT array_agg(id) AS ids FROM anyrtt_store.site known
                  WHERE known.name = named.site) same_name
    WHERE NOT anyrtt.setting_flag('alert.retired', service, site);
END $$;
CREATE FUNCTION anyrtt_store.whole_hours(scope anyrtt_store.scope, start timestamp with time zone, finish timestamp with time zone) RETURNS anyrtt_store.scope
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    scope.since := anyrtt_store.next_hour(start);
    scope.until := date_trunc('hour', finish, 'UTC');
    RETURN anyrtt_store.with_summaries(scope);
END $$;
CREATE FUNCTION anyrtt_store.with_summaries(scope anyrtt_store.scope) RETURNS anyrtt_store.scope
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    scope.service_cover := anyrtt_store.cover_of('service_hour', scope.since, scope.until);
    scope.as_cover := anyrtt_store.cover_of('as_hour', scope.since, scope.until);
    scope.prefix_cover := anyrtt_store.cover_of('prefix_hour', scope.since, scope.until);
    scope.country_cover := anyrtt_store.cover_of('country_hour', scope.since, scope.until);
    RETURN scope;
END $$;
CREATE FUNCTION anyrtt_store.worldwide_ases(scope anyrtt_store.scope, routes anyrtt_store.route[], limits anyrtt_store.thresholds) RETURNS SETOF anyrtt_store.worldwide_as
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    -- Prefixes are read only for the ASes whose samples as a whole are spread widely enough.
    scope.asns := ARRAY(
        SELECT DISTINCT asn
        FROM (SELECT asn, sum(samples) AS samples, max(p90_ms) AS p90_ms, count(*) AS countries,
                     anyrtt.rtt_bucket_ms(anyrtt_store.bucket_of(min(histogram[1]))::integer)
                         AS low,
                     sum(queries) * 2 > sum(sum(queries)) OVER (PARTITION BY asn, family) AS is_top
              FROM unnest(routes) GROUP BY asn, family, site_id) by_site
        WHERE is_top AND samples >= limits.samples AND p90_ms >= limits.polarization_ms
          AND p90_ms >= low + limits.gain_ms AND (low < limits.distant_ms OR countries > 1));
    RETURN QUERY
    WITH top_sites AS (
        SELECT family, asn, site_id, sum(queries) AS queries, sum(samples) AS samples,
               sum(queries) / sum(sum(queries)) OVER (PARTITION BY family, asn) AS site_share
        FROM unnest(routes) WHERE asn = ANY (scope.asns) GROUP BY 1, 2, 3
    ), homes AS (
        SELECT family, asn, count(*) > 1 AND max(queries) < 0.8 * sum(queries) AS is_scattered,
               (array_agg(country ORDER BY queries DESC))[1] AS home
        FROM (SELECT family, asn, country, sum(queries) AS queries FROM unnest(routes)
              WHERE asn = ANY (scope.asns) AND country <> '' GROUP BY 1, 2, 3) by_country
        GROUP BY 1, 2
    )
    SELECT family, asn, site_id, site_share, CASE WHEN NOT is_scattered THEN home ELSE '' END,
           p5_ms, p90_ms, excess_per_query_ms * queries,
           is_scattered IS TRUE OR p5_ms < limits.distant_ms / 2
    FROM top_sites
    JOIN anyrtt_store.prefix_distances(scope, limits) USING (family, asn, site_id)
    LEFT JOIN homes USING (family, asn)
    WHERE site_share > 0.5 AND samples >= limits.samples AND prefixes >= 3
      AND p75_ms >= limits.polarization_ms
      AND p75_ms >= p5_ms + limits.gain_ms AND second_farthest_ms >= p5_ms + limits.gain_ms / 2
      AND p90_ms - p5_ms >= noise_ms
      -- One large country, seen from afar, is also tens of milliseconds wide.
      AND (p5_ms < limits.detour_ms AND p90_ms >= limits.ratio * p5_ms
           OR p5_ms < limits.distant_ms AND p90_ms >= 1.25 * limits.ratio * p5_ms
           OR is_scattered AND p90_ms >= p5_ms + 2 * limits.gain_ms);
END $$;
CREATE AGGREGATE anyrtt.resolvers_merge(sketch bit varying) (
    SFUNC = anyrtt.resolvers_merge_step,
    STYPE = bit varying,
    FINALFUNC = anyrtt.resolvers_merge_finish,
    COMBINEFUNC = anyrtt.resolvers_merge_step,
    PARALLEL = safe
);
COMMENT ON AGGREGATE anyrtt.resolvers_merge(sketch bit varying) IS 'Merges resolver sketches, so that a client that is in several counts once. Skips NULLs.';
CREATE AGGREGATE anyrtt.rtt_merge(histogram bigint[]) (
    SFUNC = anyrtt.rtt_merge_step,
    STYPE = bigint[],
    FINALFUNC = anyrtt.rtt_merge_finish,
    COMBINEFUNC = anyrtt.rtt_merge_step,
    PARALLEL = safe
);
COMMENT ON AGGREGATE anyrtt.rtt_merge(histogram bigint[]) IS 'Adds histograms up, giving the histogram of all their samples together.';
CREATE AGGREGATE anyrtt_store.concatenate(anycompatiblearray) (
    SFUNC = array_cat,
    STYPE = anycompatiblearray,
    COMBINEFUNC = array_cat,
    PARALLEL = safe
);
CREATE AGGREGATE anyrtt_store.gather(integer[]) (
    SFUNC = anyrtt_store.gather_step,
    STYPE = integer[],
    COMBINEFUNC = anyrtt_store.gather_step,
    PARALLEL = safe
);
CREATE TABLE anyrtt_store.service (
    id integer NOT NULL,
    name text NOT NULL
);
CREATE VIEW anyrtt.as_rtt_5min AS
 SELECT merged.period,
    merged.service,
    merged.site,
    merged.family,
    merged.asn,
    merged.samples,
    merged.retransmitted,
    merged.udp_queries,
    ((merged.udp_queries + merged.samples) + merged.retransmitted) AS queries,
    merged.q[1] AS p10_ms,
    merged.q[2] AS p25_ms,
    merged.q[3] AS median_ms,
    merged.q[4] AS p75_ms,
    merged.q[5] AS p90_ms,
    (round(((merged.q[4] - merged.q[2]) * (1000)::double precision)) / (1000)::double precision) AS iqr_ms,
    merged.histogram
   FROM ( SELECT as_period.period,
            service.name AS service,
            site.name AS site,
            as_period.family,
            as_period.asn,
            (sum(as_period.samples))::bigint AS samples,
            (sum(as_period.retransmitted))::bigint AS retransmitted,
            (sum(as_period.udp_queries))::bigint AS udp_queries,
            anyrtt.rtt_merge(as_period.histogram) AS histogram,
            anyrtt.rtt_quantiles(anyrtt.rtt_merge(as_period.histogram), '{0.1,0.25,0.5,0.75,0.9}'::double precision[]) AS q
           FROM ((anyrtt_store.as_period
             JOIN anyrtt_store.service ON ((service.id = as_period.service_id)))
             JOIN anyrtt_store.site ON ((site.id = as_period.site_id)))
          GROUP BY as_period.period, service.name, site.name, as_period.family, as_period.asn) merged;
COMMENT ON VIEW anyrtt.as_rtt_5min IS 'RTT and traffic of each AS at each site by five minutes, to tell who moved.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.period IS 'Start of the five minutes.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.service IS 'A named set of anycast addresses, or else the server address.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.site IS 'The anycast site.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.family IS '4 for IPv4, 6 for IPv6.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.asn IS 'The clients'' AS. 0: unknown. NULL: the sum of what was over a cap.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.samples IS 'TCP handshakes that gave an RTT.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.retransmitted IS 'Handshakes without an RTT, as their SYN-ACK was sent again.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.udp_queries IS 'DNS queries over UDP.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.queries IS 'udp_queries + samples + retransmitted.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.p10_ms IS '10th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.p25_ms IS '25th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.median_ms IS 'Median RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.p75_ms IS '75th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.p90_ms IS '90th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.iqr_ms IS 'p75_ms - p25_ms.';
COMMENT ON COLUMN anyrtt.as_rtt_5min.histogram IS 'All the samples, for anyrtt.rtt_merge and anyrtt.rtt_quantile.';
CREATE TABLE anyrtt_store.as_hour (
    hour timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch bit varying
)
PARTITION BY RANGE (hour);
ALTER TABLE ONLY anyrtt_store.as_hour ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.as_hour ALTER COLUMN sketch SET COMPRESSION lz4;
CREATE VIEW anyrtt_store.as_hour_rows AS
 SELECT as_hour.hour,
    as_hour.site_id,
    as_hour.service_id,
    as_hour.family,
    as_hour.asn,
    as_hour.samples,
    as_hour.retransmitted,
    as_hour.udp_queries,
    as_hour.histogram,
    as_hour.sketch
   FROM anyrtt_store.as_hour
UNION ALL
 SELECT part.hour,
    part.site_id,
    periods.service_id,
    periods.family,
    periods.asn,
    periods.samples,
    periods.retransmitted,
    periods.udp_queries,
    periods.histogram,
    periods.sketch
   FROM anyrtt_store.part,
    LATERAL ( SELECT as_period.period,
            as_period.part_id,
            as_period.samples,
            as_period.retransmitted,
            as_period.udp_queries,
            as_period.asn,
            as_period.site_id,
            as_period.service_id,
            as_period.family,
            as_period.histogram,
            as_period.sketch
           FROM anyrtt_store.as_period
          WHERE ((as_period.part_id = part.id) AND (as_period.period >= part.hour) AND (as_period.period < (part.hour + '01:00:00'::interval)))
         OFFSET 0) periods
  WHERE (NOT part.closed);
CREATE VIEW anyrtt.as_rtt_hourly AS
 SELECT merged.hour,
    merged.service,
    merged.site,
    merged.family,
    merged.asn,
    merged.samples,
    merged.retransmitted,
    merged.udp_queries,
    ((merged.udp_queries + merged.samples) + merged.retransmitted) AS queries,
    merged.q[1] AS p10_ms,
    merged.q[2] AS p25_ms,
    merged.q[3] AS median_ms,
    merged.q[4] AS p75_ms,
    merged.q[5] AS p90_ms,
    (round(((merged.q[4] - merged.q[2]) * (1000)::double precision)) / (1000)::double precision) AS iqr_ms,
    merged.histogram,
    ( SELECT known.name
           FROM anyrtt_store.as_name known
          WHERE ((known.asn = merged.asn) AND (known.site_id = merged.site_id))) AS as_name,
    anyrtt.resolvers_count(merged.sketch) AS resolvers,
    merged.sketch AS resolver_sketch
   FROM ( SELECT as_hour_rows.hour,
            service.name AS service,
            site.name AS site,
            as_hour_rows.family,
            as_hour_rows.asn,
            min(as_hour_rows.site_id) AS site_id,
            (sum(as_hour_rows.samples))::bigint AS samples,
            (sum(as_hour_rows.retransmitted))::bigint AS retransmitted,
            (sum(as_hour_rows.udp_queries))::bigint AS udp_queries,
            anyrtt.rtt_merge(as_hour_rows.histogram) AS histogram,
            anyrtt.rtt_quantiles(anyrtt.rtt_merge(as_hour_rows.histogram), '{0.1,0.25,0.5,0.75,0.9}'::double precision[]) AS q,
                CASE
                    WHEN (count(as_hour_rows.sketch) = count(*)) THEN anyrtt.resolvers_merge(as_hour_rows.sketch)
                    ELSE NULL::bit varying
                END AS sketch
           FROM ((anyrtt_store.as_hour_rows
             JOIN anyrtt_store.service ON ((service.id = as_hour_rows.service_id)))
             JOIN anyrtt_store.site ON ((site.id = as_hour_rows.site_id)))
          GROUP BY as_hour_rows.hour, service.name, site.name, as_hour_rows.family, as_hour_rows.asn) merged;
COMMENT ON VIEW anyrtt.as_rtt_hourly IS 'RTT and traffic of each AS at each site by the hour. The running hour is included.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.hour IS 'Start of the hour.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.service IS 'A named set of anycast addresses, or else the server address.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.site IS 'The anycast site.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.family IS '4 for IPv4, 6 for IPv6.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.asn IS 'The clients'' AS. 0: unknown. NULL: the sum of what was over a cap.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.samples IS 'TCP handshakes that gave an RTT.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.retransmitted IS 'Handshakes without an RTT, as their SYN-ACK was sent again.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.udp_queries IS 'DNS queries over UDP.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.queries IS 'udp_queries + samples + retransmitted.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.p10_ms IS '10th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.p25_ms IS '25th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.median_ms IS 'Median RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.p75_ms IS '75th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.p90_ms IS '90th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.iqr_ms IS 'p75_ms - p25_ms.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.histogram IS 'All the samples, for anyrtt.rtt_merge and anyrtt.rtt_quantile.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.as_name IS 'The name of the AS, where the AS table has one.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.resolvers IS 'Distinct client addresses, within 5% or 1. NULL if a flood cost the sketch.';
COMMENT ON COLUMN anyrtt.as_rtt_hourly.resolver_sketch IS 'The clients, for anyrtt.resolvers_merge and anyrtt.resolvers_count.';
CREATE TABLE anyrtt_store.round_reply (
    asn bigint NOT NULL,
    round_id integer NOT NULL,
    site_id integer NOT NULL,
    after_ms integer NOT NULL,
    rtt_us integer,
    prefix cidr NOT NULL,
    country text
);
CREATE VIEW anyrtt.catchment_blocks AS
 SELECT round.name AS round,
    block.prefix,
    (family((block.prefix)::inet))::smallint AS family,
    site.name AS site,
    block.asn,
    block.country,
    ((block.rtt_us)::double precision / (1000)::double precision) AS rtt_ms
   FROM ((anyrtt_store.round
     CROSS JOIN LATERAL ( SELECT DISTINCT ON (round_reply.prefix) round_reply.prefix,
            round_reply.site_id,
            round_reply.asn,
            round_reply.country,
            round_reply.rtt_us
           FROM anyrtt_store.round_reply
          WHERE (round_reply.round_id = round.id)
          ORDER BY round_reply.prefix, round_reply.after_ms, round_reply.site_id) block)
     JOIN anyrtt_store.site ON ((site.id = block.site_id)))
  WHERE (round.name IS NOT NULL);
COMMENT ON VIEW anyrtt.catchment_blocks IS 'The site that each block reached in each catchment round, by its first reply.';
COMMENT ON COLUMN anyrtt.catchment_blocks.round IS 'The name of the round.';
COMMENT ON COLUMN anyrtt.catchment_blocks.prefix IS 'The /24 or /56 that answered.';
COMMENT ON COLUMN anyrtt.catchment_blocks.family IS '4 for IPv4, 6 for IPv6.';
COMMENT ON COLUMN anyrtt.catchment_blocks.site IS 'The site that caught the reply.';
COMMENT ON COLUMN anyrtt.catchment_blocks.asn IS 'The AS of the address that answered. 0: unknown.';
COMMENT ON COLUMN anyrtt.catchment_blocks.country IS 'ISO 3166 code of the prefix, where the AS table has one.';
COMMENT ON COLUMN anyrtt.catchment_blocks.rtt_ms IS 'The RTT in milliseconds. NULL unless the sending server caught the reply.';
CREATE TABLE anyrtt_store.round_batch (
    uuid uuid NOT NULL,
    round_id integer NOT NULL,
    site_id integer NOT NULL,
    source inet,
    has_rtts boolean NOT NULL,
    replies bigint NOT NULL,
    duplicates bigint NOT NULL,
    wrong_address bigint NOT NULL,
    late bigint NOT NULL,
    missed bigint NOT NULL
);
CREATE VIEW anyrtt.catchment_rounds AS
 SELECT round.name AS round,
    round.started_at,
    COALESCE(round.source_v4, caught.v4) AS source_v4,
    COALESCE(round.source_v6, caught.v6) AS source_v6,
    COALESCE(sender.name,
        CASE
            WHEN (NOT round.imported) THEN caught.timing_site
            ELSE NULL::text
        END) AS sender_site,
    round.imported,
    round.targets,
    round.target_blocks,
    caught.sites,
    caught.replies,
    caught.duplicates,
    caught.wrong_address,
    caught.late,
    caught.missed
   FROM ((anyrtt_store.round
     LEFT JOIN anyrtt_store.site sender ON ((sender.id = round.sender_site_id)))
     CROSS JOIN LATERAL ( SELECT min(round_batch.source) FILTER (WHERE (family(round_batch.source) = 4)) AS v4,
            min(round_batch.source) FILTER (WHERE (family(round_batch.source) = 6)) AS v6,
            min(site.name) FILTER (WHERE round_batch.has_rtts) AS timing_site,
            count(DISTINCT site.name) FILTER (WHERE (round_batch.replies > 0)) AS sites,
            (COALESCE(sum(round_batch.replies), (0)::numeric))::bigint AS replies,
            (COALESCE(sum(round_batch.duplicates), (0)::numeric))::bigint AS duplicates,
            (COALESCE(sum(round_batch.wrong_address), (0)::numeric))::bigint AS wrong_address,
            (COALESCE(sum(round_batch.late), (0)::numeric))::bigint AS late,
            (COALESCE(sum(round_batch.missed), (0)::numeric))::bigint AS missed
           FROM (anyrtt_store.round_batch
             JOIN anyrtt_store.site ON ((site.id = round_batch.site_id)))
          WHERE (round_batch.round_id = round.id)) caught)
  WHERE (round.name IS NOT NULL);
COMMENT ON VIEW anyrtt.catchment_rounds IS 'The catchment rounds, probed or imported.';
COMMENT ON COLUMN anyrtt.catchment_rounds.round IS 'The name of the round.';
COMMENT ON COLUMN anyrtt.catchment_rounds.started_at IS 'When the probing began.';
COMMENT ON COLUMN anyrtt.catchment_rounds.source_v4 IS 'The IPv4 address that the probes came from, anycast or unicast.';
COMMENT ON COLUMN anyrtt.catchment_rounds.source_v6 IS 'The IPv6 address that the probes came from, anycast or unicast.';
COMMENT ON COLUMN anyrtt.catchment_rounds.sender_site IS 'The site that sent the probes. NULL if that is not known.';
COMMENT ON COLUMN anyrtt.catchment_rounds.imported IS 'Whether it was read from the file of another tool.';
COMMENT ON COLUMN anyrtt.catchment_rounds.targets IS 'Addresses probed. NULL unless the sender had a database.';
COMMENT ON COLUMN anyrtt.catchment_rounds.target_blocks IS 'The /24s and /56s of the targets.';
COMMENT ON COLUMN anyrtt.catchment_rounds.sites IS 'Sites that caught a reply.';
COMMENT ON COLUMN anyrtt.catchment_rounds.replies IS 'Replies kept. A block that answered to two servers counts twice here.';
COMMENT ON COLUMN anyrtt.catchment_rounds.duplicates IS 'Replies dropped, as their block had answered already.';
COMMENT ON COLUMN anyrtt.catchment_rounds.wrong_address IS 'Replies dropped, as they came from another address than was probed.';
COMMENT ON COLUMN anyrtt.catchment_rounds.late IS 'Replies dropped, as they came after catchment-timeout or a clock is wrong.';
COMMENT ON COLUMN anyrtt.catchment_rounds.missed IS 'Replies, forged ones too, that a sensor had no room for during the round.';
CREATE TABLE anyrtt_store.prefix_hour (
    hour timestamp with time zone NOT NULL,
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
)
PARTITION BY RANGE (hour);
ALTER TABLE ONLY anyrtt_store.prefix_hour ALTER COLUMN histogram SET COMPRESSION lz4;
CREATE VIEW anyrtt.prefix_rtt_hourly AS
 SELECT merged.hour,
    merged.service,
    merged.site,
    merged.family,
    merged.prefix,
    merged.samples,
    merged.retransmitted,
    merged.udp_queries,
    ((merged.udp_queries + merged.samples) + merged.retransmitted) AS queries,
    merged.q[1] AS p10_ms,
    merged.q[2] AS p25_ms,
    merged.q[3] AS median_ms,
    merged.q[4] AS p75_ms,
    merged.q[5] AS p90_ms,
    (round(((merged.q[4] - merged.q[2]) * (1000)::double precision)) / (1000)::double precision) AS iqr_ms,
    merged.histogram,
    merged.asn,
    merged.country
   FROM ( SELECT prefix_hour.hour,
            service.name AS service,
            site.name AS site,
            prefix_hour.family,
            prefix_hour.prefix,
            prefix_hour.asn,
            prefix_hour.country,
            (sum(prefix_hour.samples))::bigint AS samples,
            (sum(prefix_hour.retransmitted))::bigint AS retransmitted,
            (sum(prefix_hour.udp_queries))::bigint AS udp_queries,
            anyrtt.rtt_merge(prefix_hour.histogram) AS histogram,
            anyrtt.rtt_quantiles(anyrtt.rtt_merge(prefix_hour.histogram), '{0.1,0.25,0.5,0.75,0.9}'::double precision[]) AS q
           FROM ((anyrtt_store.prefix_hour
             JOIN anyrtt_store.service ON ((service.id = prefix_hour.service_id)))
             JOIN anyrtt_store.site ON ((site.id = prefix_hour.site_id)))
          GROUP BY prefix_hour.hour, service.name, site.name, prefix_hour.family, prefix_hour.prefix, prefix_hour.asn, prefix_hour.country) merged;
COMMENT ON VIEW anyrtt.prefix_rtt_hourly IS 'RTT and traffic of each /24 or /56 at each site, once its hour has ended.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.hour IS 'Start of the hour.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.service IS 'A named set of anycast addresses, or else the server address.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.site IS 'The anycast site.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.family IS '4 for IPv4, 6 for IPv6.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.prefix IS 'The clients'' /24 or /56. NULL: the sum of what was over a cap.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.samples IS 'TCP handshakes that gave an RTT.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.retransmitted IS 'Handshakes without an RTT, as their SYN-ACK was sent again.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.udp_queries IS 'DNS queries over UDP.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.queries IS 'udp_queries + samples + retransmitted.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.p10_ms IS '10th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.p25_ms IS '25th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.median_ms IS 'Median RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.p75_ms IS '75th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.p90_ms IS '90th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.iqr_ms IS 'p75_ms - p25_ms.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.histogram IS 'All the samples, for anyrtt.rtt_merge and anyrtt.rtt_quantile.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.asn IS 'The clients'' AS. 0: unknown. NULL: the sum of what was over a cap.';
COMMENT ON COLUMN anyrtt.prefix_rtt_hourly.country IS 'ISO 3166 code of the prefix, where the AS table has one.';
CREATE TABLE anyrtt_store.report (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    observed_ms bigint NOT NULL,
    dropped_batches bigint NOT NULL
)
PARTITION BY RANGE (minute);
CREATE TABLE anyrtt_store.server (
    id integer NOT NULL,
    site_id integer NOT NULL,
    name text NOT NULL
);
CREATE VIEW anyrtt.server_reports AS
 SELECT counts.minute,
    site.name AS site,
    server.name AS server,
    LEAST((sum((counts.observed_ms)::double precision) / (1000)::double precision), (60)::double precision) AS seconds_observed,
    (sum((counts.dropped_batches)::double precision))::bigint AS dropped_batches,
    (sum((counts.lost_samples)::double precision))::bigint AS lost_samples
   FROM ((( SELECT report.minute,
            report.site_id,
            report.server_id,
            report.observed_ms,
            report.dropped_batches,
            0 AS lost_samples
           FROM anyrtt_store.report
        UNION ALL
         SELECT service_minute.minute,
            service_minute.site_id,
            service_minute.server_id,
            0,
            0,
            service_minute.lost_samples
           FROM anyrtt_store.service_minute
          WHERE (service_minute.lost_samples > 0)) counts
     JOIN anyrtt_store.site ON ((site.id = counts.site_id)))
     JOIN anyrtt_store.server ON ((server.id = counts.server_id)))
  GROUP BY counts.minute, site.name, server.name;
COMMENT ON VIEW anyrtt.server_reports IS 'A row for each minute in which a server reported, with or without traffic.';
COMMENT ON COLUMN anyrtt.server_reports.minute IS 'Start of the minute.';
COMMENT ON COLUMN anyrtt.server_reports.site IS 'The anycast site.';
COMMENT ON COLUMN anyrtt.server_reports.server IS 'A server of the site.';
COMMENT ON COLUMN anyrtt.server_reports.seconds_observed IS 'How long it watched in this minute.';
COMMENT ON COLUMN anyrtt.server_reports.dropped_batches IS 'Batches that its spool had to give up in this minute.';
COMMENT ON COLUMN anyrtt.server_reports.lost_samples IS 'Handshakes, spoofed ones too, that the sensor had no room to time.';
CREATE VIEW anyrtt.server_rtt_minutely AS
 SELECT merged.minute,
    merged.service,
    merged.site,
    merged.server,
    merged.family,
    merged.samples,
    merged.retransmitted,
    merged.udp_queries,
    ((merged.udp_queries + merged.samples) + merged.retransmitted) AS queries,
    merged.q[1] AS p10_ms,
    merged.q[2] AS p25_ms,
    merged.q[3] AS median_ms,
    merged.q[4] AS p75_ms,
    merged.q[5] AS p90_ms,
    (round(((merged.q[4] - merged.q[2]) * (1000)::double precision)) / (1000)::double precision) AS iqr_ms,
    merged.histogram,
    merged.lost_samples,
    merged.seconds_observed
   FROM ( SELECT service_minute.minute,
            service.name AS service,
            site.name AS site,
            server.name AS server,
            service_minute.family,
            (sum(service_minute.samples))::bigint AS samples,
            (sum(service_minute.retransmitted))::bigint AS retransmitted,
            (sum(service_minute.udp_queries))::bigint AS udp_queries,
            anyrtt.rtt_merge(service_minute.histogram) AS histogram,
            anyrtt.rtt_quantiles(anyrtt.rtt_merge(service_minute.histogram), '{0.1,0.25,0.5,0.75,0.9}'::double precision[]) AS q,
            (sum(service_minute.lost_samples))::bigint AS lost_samples,
            LEAST(((sum(service_minute.observed_ms))::double precision / (1000)::double precision), (60)::double precision) AS seconds_observed
           FROM (((anyrtt_store.service_minute
             JOIN anyrtt_store.service ON ((service.id = service_minute.service_id)))
             JOIN anyrtt_store.site ON ((site.id = service_minute.site_id)))
             JOIN anyrtt_store.server ON ((server.id = service_minute.server_id)))
          GROUP BY service_minute.minute, service.name, site.name, server.name, service_minute.family) merged;
COMMENT ON VIEW anyrtt.server_rtt_minutely IS 'RTT and traffic of each server by the minute.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.minute IS 'Start of the minute.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.service IS 'A named set of anycast addresses, or else the server address.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.site IS 'The anycast site.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.server IS 'A server of the site.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.family IS '4 for IPv4, 6 for IPv6.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.samples IS 'TCP handshakes that gave an RTT.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.retransmitted IS 'Handshakes without an RTT, as their SYN-ACK was sent again.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.udp_queries IS 'DNS queries over UDP.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.queries IS 'udp_queries + samples + retransmitted.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.p10_ms IS '10th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.p25_ms IS '25th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.median_ms IS 'Median RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.p75_ms IS '75th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.p90_ms IS '90th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.iqr_ms IS 'p75_ms - p25_ms.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.histogram IS 'All the samples, for anyrtt.rtt_merge and anyrtt.rtt_quantile.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.lost_samples IS 'Handshakes, spoofed ones too, that the sensor had no room to time.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.seconds_observed IS 'How long the server that watched longest did so in this window.';
CREATE VIEW anyrtt.servers AS
 SELECT DISTINCT ON (site.name, server.name) site.name AS site,
    server.name AS server,
    (newest.minute + '00:01:00'::interval) AS last_report,
    origin.from_capture
   FROM (anyrtt_store.server
     JOIN anyrtt_store.site ON ((site.id = server.site_id))),
    LATERAL ( SELECT report.minute,
            report.part_id
           FROM anyrtt_store.report
          WHERE (report.server_id = server.id)
          ORDER BY report.minute DESC
         LIMIT 1) newest,
    LATERAL ( SELECT part.from_capture
           FROM anyrtt_store.part
          WHERE (part.id = newest.part_id)
         OFFSET 0) origin
  ORDER BY site.name, server.name, newest.minute DESC;
COMMENT ON VIEW anyrtt.servers IS 'Each server of which minutes are kept.';
COMMENT ON COLUMN anyrtt.servers.site IS 'The anycast site.';
COMMENT ON COLUMN anyrtt.servers.server IS 'A server of the site.';
COMMENT ON COLUMN anyrtt.servers.last_report IS 'The end of its newest minute.';
COMMENT ON COLUMN anyrtt.servers.from_capture IS 'Whether that minute came from a capture file.';
CREATE TABLE anyrtt_store.service_hour (
    hour timestamp with time zone NOT NULL,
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
    sketch bit varying,
    asns integer[] NOT NULL
)
PARTITION BY RANGE (hour);
ALTER TABLE ONLY anyrtt_store.service_hour ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_hour ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_hour ALTER COLUMN asns SET COMPRESSION lz4;
CREATE VIEW anyrtt_store.service_hour_rows AS
 SELECT service_hour.hour,
    service_hour.site_id,
    service_hour.server_id,
    service_hour.service_id,
    service_hour.family,
    service_hour.samples,
    service_hour.retransmitted,
    service_hour.udp_queries,
    service_hour.lost_samples,
    service_hour.observed_ms,
    service_hour.histogram,
    service_hour.sketch,
    service_hour.asns
   FROM anyrtt_store.service_hour
UNION ALL
 SELECT part.hour,
    part.site_id,
    part.server_id,
    minutes.service_id,
    minutes.family,
    minutes.samples,
    minutes.retransmitted,
    minutes.udp_queries,
    minutes.lost_samples,
    minutes.observed_ms,
    minutes.histogram,
    minutes.sketch,
    minutes.asns
   FROM anyrtt_store.part,
    LATERAL ( SELECT service_minute.minute,
            service_minute.part_id,
            service_minute.samples,
            service_minute.retransmitted,
            service_minute.udp_queries,
            service_minute.lost_samples,
            service_minute.observed_ms,
            service_minute.site_id,
            service_minute.server_id,
            service_minute.service_id,
            service_minute.family,
            service_minute.histogram,
            service_minute.sketch,
            service_minute.asns
           FROM anyrtt_store.service_minute
          WHERE ((service_minute.part_id = part.id) AND (service_minute.minute >= part.hour) AND (service_minute.minute < (part.hour + '01:00:00'::interval)))
         OFFSET 0) minutes
  WHERE (NOT part.closed);
CREATE VIEW anyrtt_store.server_hours AS
 SELECT service_hour_rows.hour,
    service.name AS service,
    site.name AS site,
    service_hour_rows.server_id,
    service_hour_rows.family,
    (sum(service_hour_rows.samples))::bigint AS samples,
    (sum(service_hour_rows.retransmitted))::bigint AS retransmitted,
    (sum(service_hour_rows.udp_queries))::bigint AS udp_queries,
    anyrtt.rtt_merge(service_hour_rows.histogram) AS histogram,
    (sum(service_hour_rows.lost_samples))::bigint AS lost_samples,
    LEAST(((sum(service_hour_rows.observed_ms))::double precision / (1000)::double precision), (3600)::double precision) AS seconds_observed,
    anyrtt_store.concatenate(service_hour_rows.asns) AS asns,
    anyrtt.resolvers_merge(service_hour_rows.sketch) AS sketch
   FROM ((anyrtt_store.service_hour_rows
     JOIN anyrtt_store.service ON ((service.id = service_hour_rows.service_id)))
     JOIN anyrtt_store.site ON ((site.id = service_hour_rows.site_id)))
  GROUP BY service_hour_rows.hour, service.name, site.name, service_hour_rows.server_id, service_hour_rows.family;
CREATE VIEW anyrtt.service_rtt_hourly AS
 SELECT merged.hour,
    merged.service,
    merged.family,
    merged.samples,
    merged.retransmitted,
    merged.udp_queries,
    ((merged.udp_queries + merged.samples) + merged.retransmitted) AS queries,
    merged.q[1] AS p10_ms,
    merged.q[2] AS p25_ms,
    merged.q[3] AS median_ms,
    merged.q[4] AS p75_ms,
    merged.q[5] AS p90_ms,
    (round(((merged.q[4] - merged.q[2]) * (1000)::double precision)) / (1000)::double precision) AS iqr_ms,
    merged.histogram,
    merged.lost_samples,
    merged.seconds_observed,
    anyrtt_store.count_distinct(merged.asns) AS ases,
    anyrtt.resolvers_count(merged.sketch) AS resolvers,
    merged.sketch AS resolver_sketch
   FROM ( SELECT server_hours.hour,
            server_hours.service,
            server_hours.family,
            (sum(server_hours.samples))::bigint AS samples,
            (sum(server_hours.retransmitted))::bigint AS retransmitted,
            (sum(server_hours.udp_queries))::bigint AS udp_queries,
            anyrtt.rtt_merge(server_hours.histogram) AS histogram,
            anyrtt.rtt_quantiles(anyrtt.rtt_merge(server_hours.histogram), '{0.1,0.25,0.5,0.75,0.9}'::double precision[]) AS q,
            (sum(server_hours.lost_samples))::bigint AS lost_samples,
            max(server_hours.seconds_observed) AS seconds_observed,
            anyrtt_store.concatenate(server_hours.asns) AS asns,
            anyrtt.resolvers_merge(server_hours.sketch) AS sketch
           FROM anyrtt_store.server_hours
          GROUP BY server_hours.hour, server_hours.service, server_hours.family) merged;
COMMENT ON VIEW anyrtt.service_rtt_hourly IS 'RTT and traffic of each service by the hour, over all sites. The running hour is included.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.hour IS 'Start of the hour.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.service IS 'A named set of anycast addresses, or else the server address.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.family IS '4 for IPv4, 6 for IPv6.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.samples IS 'TCP handshakes that gave an RTT.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.retransmitted IS 'Handshakes without an RTT, as their SYN-ACK was sent again.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.udp_queries IS 'DNS queries over UDP.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.queries IS 'udp_queries + samples + retransmitted.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.p10_ms IS '10th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.p25_ms IS '25th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.median_ms IS 'Median RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.p75_ms IS '75th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.p90_ms IS '90th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.iqr_ms IS 'p75_ms - p25_ms.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.histogram IS 'All the samples, for anyrtt.rtt_merge and anyrtt.rtt_quantile.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.lost_samples IS 'Handshakes, spoofed ones too, that the sensor had no room to time.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.seconds_observed IS 'How long the server that watched longest did so in this window.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.ases IS 'Distinct known ASes that sent queries.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.resolvers IS 'Distinct client addresses, within 5% or 1. NULL if a flood cost the sketch.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.resolver_sketch IS 'The clients, for anyrtt.resolvers_merge and anyrtt.resolvers_count.';
CREATE TABLE anyrtt_store.setting (
    key text NOT NULL,
    service text,
    site text,
    value text NOT NULL,
    number double precision NOT NULL,
    CONSTRAINT setting_service_check CHECK ((service <> ''::text)),
    CONSTRAINT setting_site_check CHECK ((site <> ''::text))
);
CREATE VIEW anyrtt.settings AS
 SELECT known.key,
    given.service,
    given.site,
    given.value,
    known.default_text AS default_value,
    known.unit,
    known.type,
    known.minimum,
    known.maximum,
    known.scope,
    known.meaning
   FROM anyrtt_store.setting_key known,
    LATERAL ( SELECT setting.service,
            setting.site,
            setting.value
           FROM anyrtt_store.setting
          WHERE (setting.key = known.key)
        UNION ALL
         SELECT NULL::text,
            NULL::text,
            known.default_text
          WHERE (NOT (EXISTS ( SELECT
                   FROM anyrtt_store.setting
                  WHERE ((setting.key = known.key) AND (setting.service IS NULL) AND (setting.site IS NULL)))))) given;
COMMENT ON VIEW anyrtt.settings IS 'Each setting with its value for all, and a further row for each service or site that differs.';
COMMENT ON COLUMN anyrtt.settings.key IS 'The name of the setting.';
COMMENT ON COLUMN anyrtt.settings.service IS 'The service that the value is for. NULL: any.';
COMMENT ON COLUMN anyrtt.settings.site IS 'The site that the value is for. NULL: any.';
COMMENT ON COLUMN anyrtt.settings.value IS 'The value, as it was written.';
COMMENT ON COLUMN anyrtt.settings.default_value IS 'The value when none is set.';
COMMENT ON COLUMN anyrtt.settings.unit IS 'What a number counts.';
COMMENT ON COLUMN anyrtt.settings.type IS 'number, integer, duration or flag.';
COMMENT ON COLUMN anyrtt.settings.minimum IS 'The least value, if there is one.';
COMMENT ON COLUMN anyrtt.settings.maximum IS 'The greatest value, if there is one.';
COMMENT ON COLUMN anyrtt.settings.scope IS 'What a value may be limited to: global (nothing), service, site, or both.';
COMMENT ON COLUMN anyrtt.settings.meaning IS 'What the setting does.';
CREATE VIEW anyrtt.site_rtt_hourly AS
 SELECT merged.hour,
    merged.service,
    merged.site,
    merged.family,
    merged.samples,
    merged.retransmitted,
    merged.udp_queries,
    ((merged.udp_queries + merged.samples) + merged.retransmitted) AS queries,
    merged.q[1] AS p10_ms,
    merged.q[2] AS p25_ms,
    merged.q[3] AS median_ms,
    merged.q[4] AS p75_ms,
    merged.q[5] AS p90_ms,
    (round(((merged.q[4] - merged.q[2]) * (1000)::double precision)) / (1000)::double precision) AS iqr_ms,
    merged.histogram,
    merged.lost_samples,
    merged.seconds_observed,
    anyrtt_store.count_distinct(merged.asns) AS ases,
    anyrtt.resolvers_count(merged.sketch) AS resolvers,
    merged.sketch AS resolver_sketch
   FROM ( SELECT server_hours.hour,
            server_hours.service,
            server_hours.site,
            server_hours.family,
            (sum(server_hours.samples))::bigint AS samples,
            (sum(server_hours.retransmitted))::bigint AS retransmitted,
            (sum(server_hours.udp_queries))::bigint AS udp_queries,
            anyrtt.rtt_merge(server_hours.histogram) AS histogram,
            anyrtt.rtt_quantiles(anyrtt.rtt_merge(server_hours.histogram), '{0.1,0.25,0.5,0.75,0.9}'::double precision[]) AS q,
            (sum(server_hours.lost_samples))::bigint AS lost_samples,
            max(server_hours.seconds_observed) AS seconds_observed,
            anyrtt_store.concatenate(server_hours.asns) AS asns,
            anyrtt.resolvers_merge(server_hours.sketch) AS sketch
           FROM anyrtt_store.server_hours
          GROUP BY server_hours.hour, server_hours.service, server_hours.site, server_hours.family) merged;
COMMENT ON VIEW anyrtt.site_rtt_hourly IS 'RTT and traffic of each site by the hour. The running hour is included.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.hour IS 'Start of the hour.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.service IS 'A named set of anycast addresses, or else the server address.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.site IS 'The anycast site.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.family IS '4 for IPv4, 6 for IPv6.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.samples IS 'TCP handshakes that gave an RTT.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.retransmitted IS 'Handshakes without an RTT, as their SYN-ACK was sent again.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.udp_queries IS 'DNS queries over UDP.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.queries IS 'udp_queries + samples + retransmitted.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.p10_ms IS '10th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.p25_ms IS '25th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.median_ms IS 'Median RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.p75_ms IS '75th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.p90_ms IS '90th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.iqr_ms IS 'p75_ms - p25_ms.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.histogram IS 'All the samples, for anyrtt.rtt_merge and anyrtt.rtt_quantile.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.lost_samples IS 'Handshakes, spoofed ones too, that the sensor had no room to time.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.seconds_observed IS 'How long the server that watched longest did so in this window.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.ases IS 'Distinct known ASes that sent queries.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.resolvers IS 'Distinct client addresses, within 5% or 1. NULL if a flood cost the sketch.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.resolver_sketch IS 'The clients, for anyrtt.resolvers_merge and anyrtt.resolvers_count.';
CREATE VIEW anyrtt.site_rtt_minutely AS
 SELECT merged.minute,
    merged.service,
    merged.site,
    merged.family,
    merged.samples,
    merged.retransmitted,
    merged.udp_queries,
    ((merged.udp_queries + merged.samples) + merged.retransmitted) AS queries,
    merged.q[1] AS p10_ms,
    merged.q[2] AS p25_ms,
    merged.q[3] AS median_ms,
    merged.q[4] AS p75_ms,
    merged.q[5] AS p90_ms,
    (round(((merged.q[4] - merged.q[2]) * (1000)::double precision)) / (1000)::double precision) AS iqr_ms,
    merged.histogram,
    merged.lost_samples,
    merged.seconds_observed
   FROM ( SELECT server_rtt_minutely.minute,
            server_rtt_minutely.service,
            server_rtt_minutely.site,
            server_rtt_minutely.family,
            (sum(server_rtt_minutely.samples))::bigint AS samples,
            (sum(server_rtt_minutely.retransmitted))::bigint AS retransmitted,
            (sum(server_rtt_minutely.udp_queries))::bigint AS udp_queries,
            anyrtt.rtt_merge(server_rtt_minutely.histogram) AS histogram,
            anyrtt.rtt_quantiles(anyrtt.rtt_merge(server_rtt_minutely.histogram), '{0.1,0.25,0.5,0.75,0.9}'::double precision[]) AS q,
            (sum(server_rtt_minutely.lost_samples))::bigint AS lost_samples,
            max(server_rtt_minutely.seconds_observed) AS seconds_observed
           FROM anyrtt.server_rtt_minutely
          GROUP BY server_rtt_minutely.minute, server_rtt_minutely.service, server_rtt_minutely.site, server_rtt_minutely.family) merged;
COMMENT ON VIEW anyrtt.site_rtt_minutely IS 'RTT and traffic of each site by the minute.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.minute IS 'Start of the minute.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.service IS 'A named set of anycast addresses, or else the server address.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.site IS 'The anycast site.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.family IS '4 for IPv4, 6 for IPv6.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.samples IS 'TCP handshakes that gave an RTT.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.retransmitted IS 'Handshakes without an RTT, as their SYN-ACK was sent again.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.udp_queries IS 'DNS queries over UDP.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.queries IS 'udp_queries + samples + retransmitted.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.p10_ms IS '10th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.p25_ms IS '25th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.median_ms IS 'Median RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.p75_ms IS '75th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.p90_ms IS '90th percentile of the RTT in milliseconds. NULL without samples.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.iqr_ms IS 'p75_ms - p25_ms.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.histogram IS 'All the samples, for anyrtt.rtt_merge and anyrtt.rtt_quantile.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.lost_samples IS 'Handshakes, spoofed ones too, that the sensor had no room to time.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.seconds_observed IS 'How long the server that watched longest did so in this window.';
CREATE TABLE anyrtt_store.soliciting (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    solicited bigint NOT NULL,
    converted bigint NOT NULL,
    given_up bigint NOT NULL,
    would_solicit bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    CONSTRAINT counts_are_possible CHECK (((LEAST(solicited, converted, given_up, would_solicit) >= 0) AND (GREATEST(solicited, converted, given_up, would_solicit) < '1000000000000'::bigint)))
)
PARTITION BY RANGE (minute);
CREATE VIEW anyrtt.soliciting_minutely AS
 SELECT soliciting.minute,
    service.name AS service,
    site.name AS site,
    server.name AS server,
    soliciting.family,
    (sum(soliciting.solicited))::bigint AS solicited,
    (sum(soliciting.converted))::bigint AS converted,
    (sum(soliciting.given_up))::bigint AS given_up,
    (sum(soliciting.would_solicit))::bigint AS would_solicit
   FROM (((anyrtt_store.soliciting
     JOIN anyrtt_store.service ON ((service.id = soliciting.service_id)))
     JOIN anyrtt_store.site ON ((site.id = soliciting.site_id)))
     JOIN anyrtt_store.server ON ((server.id = soliciting.server_id)))
  GROUP BY soliciting.minute, service.name, site.name, server.name, soliciting.family;
COMMENT ON VIEW anyrtt.soliciting_minutely IS 'What soliciting did on each server, in the minutes in which it did anything.';
COMMENT ON COLUMN anyrtt.soliciting_minutely.minute IS 'Start of the minute.';
COMMENT ON COLUMN anyrtt.soliciting_minutely.service IS 'A named set of anycast addresses, or else the server address.';
COMMENT ON COLUMN anyrtt.soliciting_minutely.site IS 'The anycast site.';
COMMENT ON COLUMN anyrtt.soliciting_minutely.server IS 'A server of the site.';
COMMENT ON COLUMN anyrtt.soliciting_minutely.family IS '4 for IPv4, 6 for IPv6.';
COMMENT ON COLUMN anyrtt.soliciting_minutely.solicited IS 'Queries that got a truncated answer.';
COMMENT ON COLUMN anyrtt.soliciting_minutely.converted IS 'Truncated answers after which the prefix made a handshake.';
COMMENT ON COLUMN anyrtt.soliciting_minutely.given_up IS 'Prefixes left alone for a day, after three answers without a handshake.';
COMMENT ON COLUMN anyrtt.soliciting_minutely.would_solicit IS 'Queries that a dry run would have answered.';
CREATE TABLE anyrtt_store.as_hour_20260301 (
    hour timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch bit varying
);
ALTER TABLE ONLY anyrtt_store.as_hour_20260301 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.as_hour_20260301 ALTER COLUMN sketch SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.as_hour_20261201 (
    hour timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch bit varying
);
ALTER TABLE ONLY anyrtt_store.as_hour_20261201 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.as_hour_20261201 ALTER COLUMN sketch SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.as_period_20260301 (
    period timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch bit varying
);
ALTER TABLE ONLY anyrtt_store.as_period_20260301 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.as_period_20260301 ALTER COLUMN sketch SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.as_period_20260302 (
    period timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch bit varying
);
ALTER TABLE ONLY anyrtt_store.as_period_20260302 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.as_period_20260302 ALTER COLUMN sketch SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.as_period_20261224 (
    period timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch bit varying
);
ALTER TABLE ONLY anyrtt_store.as_period_20261224 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.as_period_20261224 ALTER COLUMN sketch SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.as_period_20261225 (
    period timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    asn bigint,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch bit varying
);
ALTER TABLE ONLY anyrtt_store.as_period_20261225 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.as_period_20261225 ALTER COLUMN sketch SET COMPRESSION lz4;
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
    sketch bit varying
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='100000');
ALTER TABLE ONLY anyrtt_store.as_summary ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.as_summary ALTER COLUMN sketch SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.capture (
    id bigint NOT NULL,
    part_id bigint NOT NULL,
    load_id bigint NOT NULL,
    head bigint NOT NULL,
    packets bigint NOT NULL,
    digest bigint NOT NULL,
    checkpoints bigint[] NOT NULL,
    places bigint[] NOT NULL
);
ALTER TABLE anyrtt_store.capture ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME anyrtt_store.capture_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE anyrtt_store.country_hour (
    hour timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    country text,
    histogram bigint[] NOT NULL,
    sketch bit varying,
    asns integer[] NOT NULL
)
PARTITION BY RANGE (hour);
ALTER TABLE ONLY anyrtt_store.country_hour ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.country_hour ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.country_hour ALTER COLUMN asns SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.country_hour_20260301 (
    hour timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    country text,
    histogram bigint[] NOT NULL,
    sketch bit varying,
    asns integer[] NOT NULL
);
ALTER TABLE ONLY anyrtt_store.country_hour_20260301 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.country_hour_20260301 ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.country_hour_20260301 ALTER COLUMN asns SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.country_hour_20261201 (
    hour timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    country text,
    histogram bigint[] NOT NULL,
    sketch bit varying,
    asns integer[] NOT NULL
);
ALTER TABLE ONLY anyrtt_store.country_hour_20261201 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.country_hour_20261201 ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.country_hour_20261201 ALTER COLUMN asns SET COMPRESSION lz4;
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
    sketch bit varying,
    asns integer[] NOT NULL
);
ALTER TABLE ONLY anyrtt_store.country_summary ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.country_summary ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.country_summary ALTER COLUMN asns SET COMPRESSION lz4;
CREATE VIEW anyrtt_store.hour_fingerprints AS
 SELECT part.hour,
    concat_ws(' '::text, count(*), sum(part.id), sum(cardinality(part.applied))) AS fingerprint
   FROM anyrtt_store.part
  WHERE (NOT part.forgotten)
  GROUP BY part.hour;
CREATE VIEW anyrtt_store.hours_to_roll_up AS
 SELECT current.hour
   FROM anyrtt_store.hour_fingerprints current
  WHERE ((current.hour <= (now() - '01:00:00'::interval)) AND (current.hour >= ( SELECT level_limits.kept_from
           FROM anyrtt_store.level_limits
          WHERE (level_limits.name = 'as_hour'::text))) AND (NOT (EXISTS ( SELECT
           FROM anyrtt_store.coverage_hour kept
          WHERE ((kept.hour = current.hour) AND (kept.fingerprint = current.fingerprint))))));
ALTER TABLE anyrtt_store.part ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME anyrtt_store.part_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE VIEW anyrtt_store.partitions AS
 SELECT level.name AS level,
    (pg_class.relname)::text AS name,
    (start.start AT TIME ZONE 'UTC'::text) AS start,
    ((start.start + (('1 '::text || level.partition_span))::interval) AT TIME ZONE 'UTC'::text) AS finish
   FROM ((anyrtt_store.level
     JOIN pg_inherits ON ((pg_inherits.inhparent = (to_regclass(format('anyrtt_store.%I'::text, level.name)))::oid)))
     JOIN pg_class ON ((pg_class.oid = pg_inherits.inhrelid))),
    LATERAL CAST((to_date("substring"((pg_class.relname)::text, '_(\d{8})$'::text), 'YYYYMMDD'::text))::timestamp without time zone AS timestamp without time zone) start(start);
CREATE TABLE anyrtt_store.prefix_hour_20260301 (
    hour timestamp with time zone NOT NULL,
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
);
ALTER TABLE ONLY anyrtt_store.prefix_hour_20260301 ALTER COLUMN histogram SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.prefix_hour_20260302 (
    hour timestamp with time zone NOT NULL,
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
);
ALTER TABLE ONLY anyrtt_store.prefix_hour_20260302 ALTER COLUMN histogram SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.prefix_hour_20261224 (
    hour timestamp with time zone NOT NULL,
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
);
ALTER TABLE ONLY anyrtt_store.prefix_hour_20261224 ALTER COLUMN histogram SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.prefix_hour_20261225 (
    hour timestamp with time zone NOT NULL,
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
);
ALTER TABLE ONLY anyrtt_store.prefix_hour_20261225 ALTER COLUMN histogram SET COMPRESSION lz4;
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
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='100000');
ALTER TABLE ONLY anyrtt_store.prefix_summary ALTER COLUMN histogram SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.report_20260301 (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    observed_ms bigint NOT NULL,
    dropped_batches bigint NOT NULL
);
CREATE TABLE anyrtt_store.report_20260302 (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    observed_ms bigint NOT NULL,
    dropped_batches bigint NOT NULL
);
CREATE TABLE anyrtt_store.report_20261224 (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    observed_ms bigint NOT NULL,
    dropped_batches bigint NOT NULL
);
CREATE TABLE anyrtt_store.report_20261225 (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    observed_ms bigint NOT NULL,
    dropped_batches bigint NOT NULL
);
ALTER TABLE anyrtt_store.round ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME anyrtt_store.round_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE anyrtt_store.schema_state (
    version integer NOT NULL,
    oldest_writer integer NOT NULL,
    definitions_digest text NOT NULL
);
ALTER TABLE anyrtt_store.server ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME anyrtt_store.server_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE anyrtt_store.service_hour_20260101 (
    hour timestamp with time zone NOT NULL,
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
    sketch bit varying,
    asns integer[] NOT NULL
);
ALTER TABLE ONLY anyrtt_store.service_hour_20260101 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_hour_20260101 ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_hour_20260101 ALTER COLUMN asns SET COMPRESSION lz4;
ALTER TABLE anyrtt_store.service ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME anyrtt_store.service_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE anyrtt_store.service_minute_20260301 (
    minute timestamp with time zone NOT NULL,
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
    sketch bit varying,
    asns integer[] NOT NULL
);
ALTER TABLE ONLY anyrtt_store.service_minute_20260301 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20260301 ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20260301 ALTER COLUMN asns SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.service_minute_20260302 (
    minute timestamp with time zone NOT NULL,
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
    sketch bit varying,
    asns integer[] NOT NULL
);
ALTER TABLE ONLY anyrtt_store.service_minute_20260302 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20260302 ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20260302 ALTER COLUMN asns SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.service_minute_20261224 (
    minute timestamp with time zone NOT NULL,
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
    sketch bit varying,
    asns integer[] NOT NULL
);
ALTER TABLE ONLY anyrtt_store.service_minute_20261224 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20261224 ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20261224 ALTER COLUMN asns SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.service_minute_20261225 (
    minute timestamp with time zone NOT NULL,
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
    sketch bit varying,
    asns integer[] NOT NULL
);
ALTER TABLE ONLY anyrtt_store.service_minute_20261225 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20261225 ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20261225 ALTER COLUMN asns SET COMPRESSION lz4;
CREATE TABLE anyrtt_store.service_summary (
    samples bigint NOT NULL,
    retransmitted bigint NOT NULL,
    udp_queries bigint NOT NULL,
    summary_id integer NOT NULL,
    site_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    histogram bigint[] NOT NULL,
    sketch bit varying,
    asns integer[] NOT NULL
);
ALTER TABLE ONLY anyrtt_store.service_summary ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_summary ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_summary ALTER COLUMN asns SET COMPRESSION lz4;
ALTER TABLE anyrtt_store.site ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME anyrtt_store.site_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE anyrtt_store.soliciting_20260301 (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    solicited bigint NOT NULL,
    converted bigint NOT NULL,
    given_up bigint NOT NULL,
    would_solicit bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    CONSTRAINT counts_are_possible CHECK (((LEAST(solicited, converted, given_up, would_solicit) >= 0) AND (GREATEST(solicited, converted, given_up, would_solicit) < '1000000000000'::bigint)))
);
CREATE TABLE anyrtt_store.soliciting_20260302 (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    solicited bigint NOT NULL,
    converted bigint NOT NULL,
    given_up bigint NOT NULL,
    would_solicit bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    CONSTRAINT counts_are_possible CHECK (((LEAST(solicited, converted, given_up, would_solicit) >= 0) AND (GREATEST(solicited, converted, given_up, would_solicit) < '1000000000000'::bigint)))
);
CREATE TABLE anyrtt_store.soliciting_20261224 (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    solicited bigint NOT NULL,
    converted bigint NOT NULL,
    given_up bigint NOT NULL,
    would_solicit bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    CONSTRAINT counts_are_possible CHECK (((LEAST(solicited, converted, given_up, would_solicit) >= 0) AND (GREATEST(solicited, converted, given_up, would_solicit) < '1000000000000'::bigint)))
);
CREATE TABLE anyrtt_store.soliciting_20261225 (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    solicited bigint NOT NULL,
    converted bigint NOT NULL,
    given_up bigint NOT NULL,
    would_solicit bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    CONSTRAINT counts_are_possible CHECK (((LEAST(solicited, converted, given_up, would_solicit) >= 0) AND (GREATEST(solicited, converted, given_up, would_solicit) < '1000000000000'::bigint)))
);
ALTER TABLE anyrtt_store.summary ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME anyrtt_store.summary_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE anyrtt_store.writer (
    role regrole NOT NULL,
    site text NOT NULL
);
ALTER TABLE ONLY anyrtt_store.as_hour ATTACH PARTITION anyrtt_store.as_hour_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-04-01 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.as_hour ATTACH PARTITION anyrtt_store.as_hour_20261201 FOR VALUES FROM ('2026-12-01 00:00:00+00') TO ('2027-01-01 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.as_period ATTACH PARTITION anyrtt_store.as_period_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-03-02 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.as_period ATTACH PARTITION anyrtt_store.as_period_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.as_period ATTACH PARTITION anyrtt_store.as_period_20261224 FOR VALUES FROM ('2026-12-24 00:00:00+00') TO ('2026-12-25 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.as_period ATTACH PARTITION anyrtt_store.as_period_20261225 FOR VALUES FROM ('2026-12-25 00:00:00+00') TO ('2026-12-26 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.country_hour ATTACH PARTITION anyrtt_store.country_hour_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-04-01 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.country_hour ATTACH PARTITION anyrtt_store.country_hour_20261201 FOR VALUES FROM ('2026-12-01 00:00:00+00') TO ('2027-01-01 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.prefix_hour ATTACH PARTITION anyrtt_store.prefix_hour_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-03-02 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.prefix_hour ATTACH PARTITION anyrtt_store.prefix_hour_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.prefix_hour ATTACH PARTITION anyrtt_store.prefix_hour_20261224 FOR VALUES FROM ('2026-12-24 00:00:00+00') TO ('2026-12-25 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.prefix_hour ATTACH PARTITION anyrtt_store.prefix_hour_20261225 FOR VALUES FROM ('2026-12-25 00:00:00+00') TO ('2026-12-26 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.report ATTACH PARTITION anyrtt_store.report_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-03-02 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.report ATTACH PARTITION anyrtt_store.report_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.report ATTACH PARTITION anyrtt_store.report_20261224 FOR VALUES FROM ('2026-12-24 00:00:00+00') TO ('2026-12-25 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.report ATTACH PARTITION anyrtt_store.report_20261225 FOR VALUES FROM ('2026-12-25 00:00:00+00') TO ('2026-12-26 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.service_hour ATTACH PARTITION anyrtt_store.service_hour_20260101 FOR VALUES FROM ('2026-01-01 00:00:00+00') TO ('2027-01-01 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.service_minute ATTACH PARTITION anyrtt_store.service_minute_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-03-02 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.service_minute ATTACH PARTITION anyrtt_store.service_minute_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.service_minute ATTACH PARTITION anyrtt_store.service_minute_20261224 FOR VALUES FROM ('2026-12-24 00:00:00+00') TO ('2026-12-25 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.service_minute ATTACH PARTITION anyrtt_store.service_minute_20261225 FOR VALUES FROM ('2026-12-25 00:00:00+00') TO ('2026-12-26 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.soliciting ATTACH PARTITION anyrtt_store.soliciting_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-03-02 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.soliciting ATTACH PARTITION anyrtt_store.soliciting_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.soliciting ATTACH PARTITION anyrtt_store.soliciting_20261224 FOR VALUES FROM ('2026-12-24 00:00:00+00') TO ('2026-12-25 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.soliciting ATTACH PARTITION anyrtt_store.soliciting_20261225 FOR VALUES FROM ('2026-12-25 00:00:00+00') TO ('2026-12-26 00:00:00+00');
COPY anyrtt_store.as_hour_20260301 (hour, part_id, samples, retransmitted, udp_queries, asn, site_id, service_id, family, histogram, sketch) FROM stdin;
2026-03-01 12:00:00+00	1	12	0	2000	64501	1	1	6	{557000000000004,573000000000004,582000000000004}	011110110000000010
2026-03-01 12:00:00+00	1	0	0	135	64503	1	1	4	{}	x00000000000020000000000000060000000000000000801000004000000048000000002000400000000801000000000000000000000000001000000000180000800000000208080000000000400010000882000480002100010000080000000000000000000000000000004000000000000000000000000000000000000000000000000400004000200200000000001000000000000000000080000000100800000000000001010000000100000800000002000000800000040000000000000000100800000000000040000000002c010300401000000000000004020000000000000800000000000008040000800000000000000000000000000000008000100000800000400008000002800000020000000008000000000000000004000800180000800040000000000000000000000000040200004000000000280100000200002000d004000000000800000008000000000000002000000000800800000000808000000000002000000000000800001b0000080000800000404000000001008000080040000000100000000008000000200000000000400000000800010000000000100000000100000000800000000000002000040000000000000000000000000010000000000000000000000000000080000000000200020040002000000000000000020000000000000000020000000100000000004002000080000000000000000000000000000000000000000000000000000000004000000008000000000000000000000801000000000000000000000000001000000000000000000000000208080000000000400010000082000080000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000200200000000000000000000000000000000000000100800000000000000010000000000000800000002000000000000040000000000000000100000000000000000000000000c000000401000000000000000020000000000000000000000000008000000800000000000000000000000000000008000100000000000400000000000000000020000000000000000000000000000000000000000800040000000000000000000000000040200004000000000280100000200002000c0040000000008000000000000000000000020000000008008000000000000000000000020000000000008000011000008000080000000400000000100000008000000000010000000000800000000000000000000000000080000000000000000000000000000000080000000000000000004000000000000000000000000001000000000000000000000000000000000000000020000004000000000000000000002000000000000000000000000010000000000000200008000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000200008000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000020020000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000004000000000000000010000000000000000000000000080000004000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000200000000000000000000000000000000000000008000000000000000000000000000000000000000000000000801000002000000000000000000000800000000000000000000002000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000080000000000000000000000000000000000000000000000000000000000008000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000400000000000000000000200000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000020000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000008000000400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000100000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000002000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000020000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000
2026-03-01 12:00:00+00	1	12	1	2000	64501	1	1	4	{526000000000004,541000000000004,557000000000004}	000001100010000101
2026-03-01 12:00:00+00	1	0	0	7	\N	1	1	4	{}	
2026-03-01 12:00:00+00	2	12	0	2000	4200000002	2	1	4	{590000000000004,597000000000004,605000000000004}	010011010000000001
2026-03-01 13:00:00+00	3	120	0	20000	64504	1	1	4	{841000000000080,842000000000040}	101100011010000001
2026-03-01 13:00:00+00	3	120	0	20000	4200000002	1	1	4	{836000000000080,837000000000040}	010011010000000001
2026-03-01 14:00:00+00	6	2	0	1	64501	4	1	4	{629000000000001,633000000000001}	111110001001000001
2026-03-01 15:00:00+00	7	1	0	0	64501	1	1	6	{463000000000001}	011110110000000010
2026-03-01 15:00:00+00	7	2	0	190	64501	1	1	4	{463000000000001,464000000000001}	111100000101000001
\.
COPY anyrtt_store.as_hour_20261201 (hour, part_id, samples, retransmitted, udp_queries, asn, site_id, service_id, family, histogram, sketch) FROM stdin;
\.
COPY anyrtt_store.as_name (asn, site_id, name) FROM stdin;
64501	1	Example
64503	1	Quiet
4200000002	2	Far é
64504	1	Farther
4200000002	1	Far é
64501	3	Example
64501	4	Example
\.
COPY anyrtt_store.as_period_20260301 (period, part_id, samples, retransmitted, udp_queries, asn, site_id, service_id, family, histogram, sketch) FROM stdin;
2026-03-01 12:00:00+00	1	12	0	2000	64501	1	1	6	{557000000000004,573000000000004,582000000000004}	011110110000000010
2026-03-01 12:00:00+00	1	0	0	135	64503	1	1	4	{}	x00000000000020000000000000060000000000000000801000004000000048000000002000400000000801000000000000000000000000001000000000180000800000000208080000000000400010000882000480002100010000080000000000000000000000000000004000000000000000000000000000000000000000000000000400004000200200000000001000000000000000000080000000100800000000000001010000000100000800000002000000800000040000000000000000100800000000000040000000002c010300401000000000000004020000000000000800000000000008040000800000000000000000000000000000008000100000800000400008000002800000020000000008000000000000000004000800180000800040000000000000000000000000040200004000000000280100000200002000d004000000000800000008000000000000002000000000800800000000808000000000002000000000000800001b0000080000800000404000000001008000080040000000100000000008000000200000000000400000000800010000000000100000000100000000800000000000002000040000000000000000000000000010000000000000000000000000000080000000000200020040002000000000000000020000000000000000020000000100000000004002000080000000000000000000000000000000000000000000000000000000004000000008000000000000000000000801000000000000000000000000001000000000000000000000000208080000000000400010000082000080000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000200200000000000000000000000000000000000000100800000000000000010000000000000800000002000000000000040000000000000000100000000000000000000000000c000000401000000000000000020000000000000000000000000008000000800000000000000000000000000000008000100000000000400000000000000000020000000000000000000000000000000000000000800040000000000000000000000000040200004000000000280100000200002000c0040000000008000000000000000000000020000000008008000000000000000000000020000000000008000011000008000080000000400000000100000008000000000010000000000800000000000000000000000000080000000000000000000000000000000080000000000000000004000000000000000000000000001000000000000000000000000000000000000000020000004000000000000000000002000000000000000000000000010000000000000200008000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000200008000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000020020000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000004000000000000000010000000000000000000000000080000004000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000200000000000000000000000000000000000000008000000000000000000000000000000000000000000000000801000002000000000000000000000800000000000000000000002000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000080000000000000000000000000000000000000000000000000000000000008000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000400000000000000000000200000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000020000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000008000000400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000100000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000002000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000020000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000
2026-03-01 12:00:00+00	1	12	1	2000	64501	1	1	4	{526000000000004,541000000000004,557000000000004}	000001100010000101
2026-03-01 12:00:00+00	1	0	0	7	\N	1	1	4	{}	
2026-03-01 12:00:00+00	2	12	0	2000	4200000002	2	1	4	{590000000000004,597000000000004,605000000000004}	010011010000000001
2026-03-01 13:00:00+00	3	120	0	20000	64504	1	1	4	{841000000000080,842000000000040}	101100011010000001
2026-03-01 13:00:00+00	3	120	0	20000	4200000002	1	1	4	{836000000000080,837000000000040}	010011010000000001
2026-03-01 14:00:00+00	6	2	0	1	64501	4	1	4	{629000000000001,633000000000001}	111110001001000001
2026-03-01 15:00:00+00	7	1	0	0	64501	1	1	6	{463000000000001}	011110110000000010
2026-03-01 15:00:00+00	7	2	0	190	64501	1	1	4	{463000000000001,464000000000001}	111100000101000001
\.
COPY anyrtt_store.as_period_20260302 (period, part_id, samples, retransmitted, udp_queries, asn, site_id, service_id, family, histogram, sketch) FROM stdin;
2026-03-02 12:00:00+00	5	12	0	2000	4200000002	2	1	4	{594000000000004,601000000000004,609000000000004}	010011010000000001
\.
COPY anyrtt_store.as_period_20261224 (period, part_id, samples, retransmitted, udp_queries, asn, site_id, service_id, family, histogram, sketch) FROM stdin;
\.
COPY anyrtt_store.as_period_20261225 (period, part_id, samples, retransmitted, udp_queries, asn, site_id, service_id, family, histogram, sketch) FROM stdin;
\.
COPY anyrtt_store.as_summary (samples, retransmitted, udp_queries, asn, summary_id, site_id, service_id, family, histogram, sketch) FROM stdin;
14	1	2190	64501	2	1	1	4	{463000000000001,464000000000001,526000000000004,541000000000004,557000000000004}	000001100010000101111100000101000001
13	0	2000	64501	2	1	1	6	{463000000000001,557000000000004,573000000000004,582000000000004}	011110110000000010
0	0	135	64503	2	1	1	4	{}	x00000000000020000000000000060000000000000000801000004000000048000000002000400000000801000000000000000000000000001000000000180000800000000208080000000000400010000882000480002100010000080000000000000000000000000000004000000000000000000000000000000000000000000000000400004000200200000000001000000000000000000080000000100800000000000001010000000100000800000002000000800000040000000000000000100800000000000040000000002c010300401000000000000004020000000000000800000000000008040000800000000000000000000000000000008000100000800000400008000002800000020000000008000000000000000004000800180000800040000000000000000000000000040200004000000000280100000200002000d004000000000800000008000000000000002000000000800800000000808000000000002000000000000800001b0000080000800000404000000001008000080040000000100000000008000000200000000000400000000800010000000000100000000100000000800000000000002000040000000000000000000000000010000000000000000000000000000080000000000200020040002000000000000000020000000000000000020000000100000000004002000080000000000000000000000000000000000000000000000000000000004000000008000000000000000000000801000000000000000000000000001000000000000000000000000208080000000000400010000082000080000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000200200000000000000000000000000000000000000100800000000000000010000000000000800000002000000000000040000000000000000100000000000000000000000000c000000401000000000000000020000000000000000000000000008000000800000000000000000000000000000008000100000000000400000000000000000020000000000000000000000000000000000000000800040000000000000000000000000040200004000000000280100000200002000c0040000000008000000000000000000000020000000008008000000000000000000000020000000000008000011000008000080000000400000000100000008000000000010000000000800000000000000000000000000080000000000000000000000000000000080000000000000000004000000000000000000000000001000000000000000000000000000000000000000020000004000000000000000000002000000000000000000000000010000000000000200008000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000200008000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000020020000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000004000000000000000010000000000000000000000000080000004000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000200000000000000000000000000000000000000008000000000000000000000000000000000000000000000000801000002000000000000000000000800000000000000000000002000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000080000000000000000000000000000000000000000000000000000000000008000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000400000000000000000000200000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000020000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000008000000400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000100000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000002000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000020000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000
120	0	20000	64504	2	1	1	4	{841000000000080,842000000000040}	101100011010000001
120	0	20000	4200000002	2	1	1	4	{836000000000080,837000000000040}	010011010000000001
0	0	7	\N	2	1	1	4	{}	
12	0	2000	4200000002	2	2	1	4	{590000000000004,597000000000004,605000000000004}	010011010000000001
2	0	1	64501	2	4	1	4	{629000000000001,633000000000001}	111110001001000001
\.
COPY anyrtt_store.capture (id, part_id, load_id, head, packets, digest, checkpoints, places) FROM stdin;
1	6	8090481930735145139	1377054630266032089	7	973619221526808122	{1377054630266032089,-8081513448231898768,5049683932057643078}	{0,7}
\.
COPY anyrtt_store.country_hour_20260301 (hour, part_id, samples, retransmitted, udp_queries, site_id, service_id, family, country, histogram, sketch, asns) FROM stdin;
2026-03-01 12:00:00+00	1	12	1	2000	1	1	4	NL	{526000000000004,541000000000004,557000000000004}	000001100010000101	{-2147419147}
2026-03-01 12:00:00+00	1	0	0	135	1	1	4	US	{}	x00000000000020000000000000060000000000000000801000004000000048000000002000400000000801000000000000000000000000001000000000180000800000000208080000000000400010000882000480002100010000080000000000000000000000000000004000000000000000000000000000000000000000000000000400004000200200000000001000000000000000000080000000100800000000000001010000000100000800000002000000800000040000000000000000100800000000000040000000002c010300401000000000000004020000000000000800000000000008040000800000000000000000000000000000008000100000800000400008000002800000020000000008000000000000000004000800180000800040000000000000000000000000040200004000000000280100000200002000d004000000000800000008000000000000002000000000800800000000808000000000002000000000000800001b0000080000800000404000000001008000080040000000100000000008000000200000000000400000000800010000000000100000000100000000800000000000002000040000000000000000000000000010000000000000000000000000000080000000000200020040002000000000000000020000000000000000020000000100000000004002000080000000000000000000000000000000000000000000000000000000004000000008000000000000000000000801000000000000000000000000001000000000000000000000000208080000000000400010000082000080000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000200200000000000000000000000000000000000000100800000000000000010000000000000800000002000000000000040000000000000000100000000000000000000000000c000000401000000000000000020000000000000000000000000008000000800000000000000000000000000000008000100000000000400000000000000000020000000000000000000000000000000000000000800040000000000000000000000000040200004000000000280100000200002000c0040000000008000000000000000000000020000000008008000000000000000000000020000000000008000011000008000080000000400000000100000008000000000010000000000800000000000000000000000000080000000000000000000000000000000080000000000000000004000000000000000000000000001000000000000000000000000000000000000000020000004000000000000000000002000000000000000000000000010000000000000200008000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000200008000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000020020000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000004000000000000000010000000000000000000000000080000004000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000200000000000000000000000000000000000000008000000000000000000000000000000000000000000000000801000002000000000000000000000800000000000000000000002000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000080000000000000000000000000000000000000000000000000000000000008000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000400000000000000000000200000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000020000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000008000000400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000100000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000002000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000020000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000	{-2147419145}
2026-03-01 12:00:00+00	1	0	0	7	1	1	4	\N	{}	\N	{}
2026-03-01 12:00:00+00	1	12	0	2000	1	1	6	NL	{557000000000004,573000000000004,582000000000004}	011110110000000010	{-2147419147}
2026-03-01 12:00:00+00	2	12	0	2000	2	1	4	AU	{590000000000004,597000000000004,605000000000004}	010011010000000001	{2052516354}
2026-03-01 13:00:00+00	3	240	0	40000	1	1	4	AU	{836000000000080,837000000000040,841000000000080,842000000000040}	010011010000000001101100011010000001	{-2147419144,2052516354}
2026-03-01 14:00:00+00	6	2	0	1	4	1	4	NL	{629000000000001,633000000000001}	111110001001000001	{-2147419147}
2026-03-01 15:00:00+00	7	2	0	190	1	1	4	NL	{463000000000001,464000000000001}	111100000101000001	{-2147419147}
2026-03-01 15:00:00+00	7	1	0	0	1	1	6	NL	{463000000000001}	011110110000000010	{-2147419147}
\.
COPY anyrtt_store.country_hour_20261201 (hour, part_id, samples, retransmitted, udp_queries, site_id, service_id, family, country, histogram, sketch, asns) FROM stdin;
\.
COPY anyrtt_store.country_summary (samples, retransmitted, udp_queries, summary_id, site_id, service_id, family, country, histogram, sketch, asns) FROM stdin;
240	0	40000	3	1	1	4	AU	{836000000000080,837000000000040,841000000000080,842000000000040}	010011010000000001101100011010000001	{-2147419144,2052516354}
14	1	2190	3	1	1	4	NL	{463000000000001,464000000000001,526000000000004,541000000000004,557000000000004}	000001100010000101111100000101000001	{-2147419147}
0	0	135	3	1	1	4	US	{}	x00000000000020000000000000060000000000000000801000004000000048000000002000400000000801000000000000000000000000001000000000180000800000000208080000000000400010000882000480002100010000080000000000000000000000000000004000000000000000000000000000000000000000000000000400004000200200000000001000000000000000000080000000100800000000000001010000000100000800000002000000800000040000000000000000100800000000000040000000002c010300401000000000000004020000000000000800000000000008040000800000000000000000000000000000008000100000800000400008000002800000020000000008000000000000000004000800180000800040000000000000000000000000040200004000000000280100000200002000d004000000000800000008000000000000002000000000800800000000808000000000002000000000000800001b0000080000800000404000000001008000080040000000100000000008000000200000000000400000000800010000000000100000000100000000800000000000002000040000000000000000000000000010000000000000000000000000000080000000000200020040002000000000000000020000000000000000020000000100000000004002000080000000000000000000000000000000000000000000000000000000004000000008000000000000000000000801000000000000000000000000001000000000000000000000000208080000000000400010000082000080000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000200200000000000000000000000000000000000000100800000000000000010000000000000800000002000000000000040000000000000000100000000000000000000000000c000000401000000000000000020000000000000000000000000008000000800000000000000000000000000000008000100000000000400000000000000000020000000000000000000000000000000000000000800040000000000000000000000000040200004000000000280100000200002000c0040000000008000000000000000000000020000000008008000000000000000000000020000000000008000011000008000080000000400000000100000008000000000010000000000800000000000000000000000000080000000000000000000000000000000080000000000000000004000000000000000000000000001000000000000000000000000000000000000000020000004000000000000000000002000000000000000000000000010000000000000200008000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000200008000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000020020000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000004000000000000000010000000000000000000000000080000004000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000200000000000000000000000000000000000000008000000000000000000000000000000000000000000000000801000002000000000000000000000800000000000000000000002000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000080000000000000000000000000000000000000000000000000000000000008000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000400000000000000000000200000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000020000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000008000000400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000100000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000002000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000020000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000	{-2147419145}
0	0	7	3	1	1	4	\N	{}	\N	{}
13	0	2000	3	1	1	6	NL	{463000000000001,557000000000004,573000000000004,582000000000004}	011110110000000010	{-2147419147}
12	0	2000	3	2	1	4	AU	{590000000000004,597000000000004,605000000000004}	010011010000000001	{2052516354}
2	0	1	3	4	1	4	NL	{629000000000001,633000000000001}	111110001001000001	{-2147419147}
\.
COPY anyrtt_store.coverage_hour (hour, service_id, family, fingerprint, ases, ases_with_rtt, queries_of_ases_with_rtt, prefixes, prefixes_with_rtt, queries_of_prefixes, queries_of_prefixes_with_rtt, queries_of_ases) FROM stdin;
2026-03-02 12:00:00+00	1	4	1 5 2	1	1	2012	\N	\N	\N	\N	2012
2026-03-01 15:00:00+00	1	4	1 7 3	1	1	192	1	1	192	192	192
2026-03-01 15:00:00+00	1	6	1 7 3	1	1	1	1	1	1	1	1
2026-03-01 14:00:00+00	1	4	1 6 1	1	1	3	1	1	3	3	3
2026-03-01 13:00:00+00	1	4	1 3 3	2	2	40240	2	2	40240	40240	40240
2026-03-01 12:00:00+00	1	4	2 3 6	3	2	4025	3	2	4167	4025	4167
2026-03-01 12:00:00+00	1	6	2 3 6	1	1	2012	1	1	2012	2012	2012
\.
COPY anyrtt_store.level (name, time_column, partition_span, retention, summary_table) FROM stdin;
report	minute	day	retention.minutes	\N
service_minute	minute	day	retention.minutes	\N
as_period	period	day	retention.ases_5min	\N
soliciting	minute	day	retention.minutes	\N
service_hour	hour	year	retention.sites	service_summary
as_hour	hour	month	retention.ases	as_summary
country_hour	hour	month	retention.ases	country_summary
prefix_hour	hour	day	retention.prefixes	prefix_summary
\.
COPY anyrtt_store.part (id, uuid, hour, site_id, server_id, from_capture, applied, closed, summed, forgotten, received_at, revision) FROM stdin;
1	e4853ef3-6c22-79a9-e40d-0f89aa4b81fe	2026-03-01 12:00:00+00	1	1	f	{1,61,0}	t	f	f	2026-12-24 05:57:12.737633+00	3
2	8f560527-8f0f-4343-4c2b-5ee040d5ad5b	2026-03-01 12:00:00+00	2	2	f	{1,61,0}	t	f	f	2026-12-24 05:57:12.79668+00	3
3	452423e2-11a6-bf16-e91f-7a264404991f	2026-03-01 13:00:00+00	1	1	f	{1,61,0}	t	f	f	2026-12-24 05:57:12.87919+00	3
4	bb18f9ff-9d4a-ca1f-6ecd-44dafec900bd	2026-03-01 13:00:00+00	3	3	f	{1,61,0}	t	f	t	2026-12-24 05:57:12.930241+00	3
5	a1a35318-ac05-0b2d-77d2-5fc5071c9201	2026-03-02 12:00:00+00	2	2	f	{1,61}	f	f	f	2026-12-24 05:57:13.042158+00	2
6	61be7212-a551-d5eb-64aa-4cbb7b42f0a8	2026-03-01 14:00:00+00	4	4	t	{0}	t	f	f	2026-12-24 05:57:13.07563+00	1
7	621f7684-ead8-b990-c962-0b866bef0815	2026-03-01 15:00:00+00	1	5	f	{1,61,0}	t	f	f	2026-12-24 05:57:18.669012+00	3
\.
COPY anyrtt_store.prefix_hour_20260301 (hour, part_id, samples, retransmitted, udp_queries, asn, site_id, service_id, family, prefix, country, histogram) FROM stdin;
2026-03-01 12:00:00+00	1	12	0	2000	64501	1	1	6	2001:db8:1001::/56	NL	{557000000000004,573000000000004,582000000000004}
2026-03-01 12:00:00+00	1	12	1	2000	64501	1	1	4	10.1.2.0/24	NL	{526000000000004,541000000000004,557000000000004}
2026-03-01 12:00:00+00	1	0	0	135	64503	1	1	4	10.3.0.0/24	US	{}
2026-03-01 12:00:00+00	1	0	0	7	\N	1	1	4	\N	\N	{}
2026-03-01 12:00:00+00	2	12	0	2000	4200000002	2	1	4	10.2.0.0/24	AU	{590000000000004,597000000000004,605000000000004}
2026-03-01 13:00:00+00	3	120	0	20000	64504	1	1	4	10.4.0.0/24	AU	{841000000000080,842000000000040}
2026-03-01 13:00:00+00	3	120	0	20000	4200000002	1	1	4	10.2.0.0/24	AU	{836000000000080,837000000000040}
2026-03-01 14:00:00+00	6	2	0	1	64501	4	1	4	10.1.2.0/24	NL	{629000000000001,633000000000001}
2026-03-01 15:00:00+00	7	1	0	0	64501	1	1	6	2001:db8:1001::/56	NL	{463000000000001}
2026-03-01 15:00:00+00	7	2	0	190	64501	1	1	4	10.1.0.0/24	NL	{463000000000001,464000000000001}
\.
COPY anyrtt_store.prefix_hour_20260302 (hour, part_id, samples, retransmitted, udp_queries, asn, site_id, service_id, family, prefix, country, histogram) FROM stdin;
\.
COPY anyrtt_store.prefix_hour_20261224 (hour, part_id, samples, retransmitted, udp_queries, asn, site_id, service_id, family, prefix, country, histogram) FROM stdin;
\.
COPY anyrtt_store.prefix_hour_20261225 (hour, part_id, samples, retransmitted, udp_queries, asn, site_id, service_id, family, prefix, country, histogram) FROM stdin;
\.
COPY anyrtt_store.prefix_summary (samples, retransmitted, udp_queries, asn, summary_id, site_id, service_id, family, prefix, country, histogram) FROM stdin;
2	0	190	64501	4	1	1	4	10.1.0.0/24	NL	{463000000000001,464000000000001}
12	1	2000	64501	4	1	1	4	10.1.2.0/24	NL	{526000000000004,541000000000004,557000000000004}
13	0	2000	64501	4	1	1	6	2001:db8:1001::/56	NL	{463000000000001,557000000000004,573000000000004,582000000000004}
0	0	135	64503	4	1	1	4	10.3.0.0/24	US	{}
120	0	20000	64504	4	1	1	4	10.4.0.0/24	AU	{841000000000080,842000000000040}
120	0	20000	4200000002	4	1	1	4	10.2.0.0/24	AU	{836000000000080,837000000000040}
0	0	7	\N	4	1	1	4	\N	\N	{}
12	0	2000	4200000002	4	2	1	4	10.2.0.0/24	AU	{590000000000004,597000000000004,605000000000004}
2	0	1	64501	4	4	1	4	10.1.2.0/24	NL	{629000000000001,633000000000001}
\.
COPY anyrtt_store.report_20260301 (minute, part_id, site_id, server_id, observed_ms, dropped_batches) FROM stdin;
2026-03-01 12:00:00+00	1	1	1	60000	2
2026-03-01 12:00:00+00	2	2	2	60000	0
2026-03-01 13:00:00+00	3	1	1	60000	0
2026-03-01 14:00:00+00	6	4	4	3000	0
2026-03-01 15:00:00+00	7	1	5	5088	0
\.
COPY anyrtt_store.report_20260302 (minute, part_id, site_id, server_id, observed_ms, dropped_batches) FROM stdin;
2026-03-02 12:00:00+00	5	2	2	60000	0
\.
COPY anyrtt_store.report_20261224 (minute, part_id, site_id, server_id, observed_ms, dropped_batches) FROM stdin;
\.
COPY anyrtt_store.report_20261225 (minute, part_id, site_id, server_id, observed_ms, dropped_batches) FROM stdin;
\.
COPY anyrtt_store.round (id, name, started_at, nonce, imported, sender_site_id, source_v4, source_v6, targets, target_blocks) FROM stdin;
1	first	2026-12-24 05:57:13+00	3675375120	t	\N	\N	\N	\N	\N
2	second	2026-12-24 05:57:13+00	3614357606	t	\N	\N	\N	\N	\N
3	collected	2026-03-01 14:59:55+00	1	f	\N	\N	\N	\N	\N
\.
COPY anyrtt_store.round_batch (uuid, round_id, site_id, source, has_rtts, replies, duplicates, wrong_address, late, missed) FROM stdin;
4ef77b31-663b-9d84-b628-2ce119bdc40f	1	1	\N	f	1	0	0	0	0
10011c60-decc-d4d3-e722-f0bccd08fbf1	1	2	\N	f	2	0	0	0	0
6108afa3-c85a-59c8-d616-66123db4c926	2	1	\N	f	2	0	0	0	0
9db65ea5-868f-2a3b-81e9-e55949164b41	3	1	2001:db8:53::53	f	1	0	0	0	0
a65c1333-84ef-8e4f-d85c-561796cd0acb	3	1	203.0.113.53	f	1	0	0	0	0
\.
COPY anyrtt_store.round_reply (asn, round_id, site_id, after_ms, rtt_us, prefix, country) FROM stdin;
64501	1	1	0	\N	10.1.2.0/24	NL
64501	1	2	0	\N	10.1.3.0/24	NL
4200000002	1	2	0	\N	10.2.0.0/24	AU
64501	2	1	0	\N	10.1.2.0/24	NL
4200000002	2	1	0	\N	10.2.0.0/24	AU
64501	3	1	12395	\N	2001:db8:1001::/56	NL
64501	3	1	12394	\N	10.1.0.0/24	NL
\.
COPY anyrtt_store.schema_state (version, oldest_writer, definitions_digest) FROM stdin;
6	1	c14c1d70
\.
COPY anyrtt_store.server (id, site_id, name) FROM stdin;
1	1	one
2	2	one
3	3	one
4	4	one
5	1	ams1
\.
COPY anyrtt_store.service (id, name) FROM stdin;
1	ns
\.
COPY anyrtt_store.service_hour_20260101 (hour, part_id, samples, retransmitted, udp_queries, lost_samples, observed_ms, site_id, server_id, service_id, family, histogram, sketch, asns) FROM stdin;
2026-03-01 12:00:00+00	1	12	0	2000	0	60000	1	1	1	6	{557000000000004,573000000000004,582000000000004}	011110110000000010	{-2147419147}
2026-03-01 12:00:00+00	1	12	1	2142	3	60000	1	1	1	4	{526000000000004,541000000000004,557000000000004}	x00000000000020000000000020060000000000000000801000004000000048000000002000400000000801000000000000000000000000001000000000180000800000000208080000000000400010000882000480002100010000080000000000000000000000000000004000000000000000000000000000000000000000000000000400004000200200000000001000000000000000000080000000100800000000000001010000000100000800000002000000800000040000000000000000100800000000000040000000002c010300401000000000000004020000000000000800000000000008040000800000000000000000000000000000008000100000800000400008000002800000020000000008000000000000000004000800180000800040000000000000000000000000040200004000000000280100000200002000d004000000000800000008000000000000002000000000800800000000808000000000002000000000000800001b0000080000800000404000000001008000080040000000100000000008000000200000000000400000000800010000000000100000000100000000800000000000002000040000000000000000000000000010000000000000000000000000000080000000000200020040002000000000000000020000000000000000020000000100000000004002000080000000000000000000000000000020000000000000000000000000004000000008000000000000000000000801000000000000000000000000001000000000000000000000000208080000000000400010000082000080000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000200200000000000000000000000000000000000000100800000000000000010000000000000800000002000000000000040000000000000000100000000000000000000000000c000000401000000000000000020000000000000000000000000008000000800000000000000000000000000000008000100000000000400000000000000000020000000000000000000000000000000000000000800040000000000000000000000000040200004000000000280100000200002000c0040000000008000000000000000000000020000000008008000000000000000000000020000000000008000011000008000080000000400000000100000008000000000010000000000800000000000000000000000000080000000000000000000000000000000080000000000000000004000000000000000000000000001000000000000000000000000000000000000000020000004000000000000000000002000000000000000000000000010000000000000200008000000000000000000000000000002000000000000000000000000000400000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000200008000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000020020000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000004000000000000000010000000000000000000000000080000004000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000200000000000000000000000000000000000000008000000000000000000000000000000000000000000000000801000002000000000000000000000800000000000000000000002000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000080000000000000000000000000000000000000000000000000000000000008000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000400000000000000000000200000000000000000000000000000000000000000000800000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000020000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000008000000400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000100000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000080000000000000000000000000000020000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000002000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000020000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000	{-2147419147,-2147419145}
2026-03-01 12:00:00+00	2	12	0	2000	0	60000	2	2	1	4	{590000000000004,597000000000004,605000000000004}	010011010000000001	{2052516354}
2026-03-01 13:00:00+00	3	240	0	40000	0	60000	1	1	1	4	{836000000000080,837000000000040,841000000000080,842000000000040}	010011010000000001101100011010000001	{-2147419144,2052516354}
2026-03-01 14:00:00+00	6	2	0	1	0	3000	4	4	1	4	{629000000000001,633000000000001}	111110001001000001	{-2147419147}
2026-03-01 15:00:00+00	7	1	0	0	0	5088	1	5	1	6	{463000000000001}	011110110000000010	{-2147419147}
2026-03-01 15:00:00+00	7	2	0	190	0	5088	1	5	1	4	{463000000000001,464000000000001}	111100000101000001	{-2147419147}
\.
COPY anyrtt_store.service_minute_20260301 (minute, part_id, samples, retransmitted, udp_queries, lost_samples, observed_ms, site_id, server_id, service_id, family, histogram, sketch, asns) FROM stdin;
2026-03-01 12:00:00+00	1	12	0	2000	0	60000	1	1	1	6	{557000000000004,573000000000004,582000000000004}	011110110000000010	{-2147419147}
2026-03-01 12:00:00+00	1	12	1	2142	3	60000	1	1	1	4	{526000000000004,541000000000004,557000000000004}	x00000000000020000000000020060000000000000000801000004000000048000000002000400000000801000000000000000000000000001000000000180000800000000208080000000000400010000882000480002100010000080000000000000000000000000000004000000000000000000000000000000000000000000000000400004000200200000000001000000000000000000080000000100800000000000001010000000100000800000002000000800000040000000000000000100800000000000040000000002c010300401000000000000004020000000000000800000000000008040000800000000000000000000000000000008000100000800000400008000002800000020000000008000000000000000004000800180000800040000000000000000000000000040200004000000000280100000200002000d004000000000800000008000000000000002000000000800800000000808000000000002000000000000800001b0000080000800000404000000001008000080040000000100000000008000000200000000000400000000800010000000000100000000100000000800000000000002000040000000000000000000000000010000000000000000000000000000080000000000200020040002000000000000000020000000000000000020000000100000000004002000080000000000000000000000000000020000000000000000000000000004000000008000000000000000000000801000000000000000000000000001000000000000000000000000208080000000000400010000082000080000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000200200000000000000000000000000000000000000100800000000000000010000000000000800000002000000000000040000000000000000100000000000000000000000000c000000401000000000000000020000000000000000000000000008000000800000000000000000000000000000008000100000000000400000000000000000020000000000000000000000000000000000000000800040000000000000000000000000040200004000000000280100000200002000c0040000000008000000000000000000000020000000008008000000000000000000000020000000000008000011000008000080000000400000000100000008000000000010000000000800000000000000000000000000080000000000000000000000000000000080000000000000000004000000000000000000000000001000000000000000000000000000000000000000020000004000000000000000000002000000000000000000000000010000000000000200008000000000000000000000000000002000000000000000000000000000400000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000200008000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000020020000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000004000000000000000010000000000000000000000000080000004000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000200000000000000000000000000000000000000008000000000000000000000000000000000000000000000000801000002000000000000000000000800000000000000000000002000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000080000000000000000000000000000000000000000000000000000000000008000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000400000000000000000000200000000000000000000000000000000000000000000800000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000020000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000008000000400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000100000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000080000000000000000000000000000020000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000002000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000020000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000	{-2147419147,-2147419145}
2026-03-01 12:00:00+00	2	12	0	2000	0	60000	2	2	1	4	{590000000000004,597000000000004,605000000000004}	010011010000000001	{2052516354}
2026-03-01 13:00:00+00	3	240	0	40000	0	60000	1	1	1	4	{836000000000080,837000000000040,841000000000080,842000000000040}	010011010000000001101100011010000001	{-2147419144,2052516354}
2026-03-01 14:00:00+00	6	2	0	1	0	3000	4	4	1	4	{629000000000001,633000000000001}	111110001001000001	{-2147419147}
2026-03-01 15:00:00+00	7	1	0	0	0	5088	1	5	1	6	{463000000000001}	011110110000000010	{-2147419147}
2026-03-01 15:00:00+00	7	2	0	190	0	5088	1	5	1	4	{463000000000001,464000000000001}	111100000101000001	{-2147419147}
\.
COPY anyrtt_store.service_minute_20260302 (minute, part_id, samples, retransmitted, udp_queries, lost_samples, observed_ms, site_id, server_id, service_id, family, histogram, sketch, asns) FROM stdin;
2026-03-02 12:00:00+00	5	12	0	2000	0	60000	2	2	1	4	{594000000000004,601000000000004,609000000000004}	010011010000000001	{2052516354}
\.
COPY anyrtt_store.service_minute_20261224 (minute, part_id, samples, retransmitted, udp_queries, lost_samples, observed_ms, site_id, server_id, service_id, family, histogram, sketch, asns) FROM stdin;
\.
COPY anyrtt_store.service_minute_20261225 (minute, part_id, samples, retransmitted, udp_queries, lost_samples, observed_ms, site_id, server_id, service_id, family, histogram, sketch, asns) FROM stdin;
\.
COPY anyrtt_store.service_summary (samples, retransmitted, udp_queries, summary_id, site_id, service_id, family, histogram, sketch, asns) FROM stdin;
254	1	42332	1	1	1	4	{463000000000001,464000000000001,526000000000004,541000000000004,557000000000004,836000000000080,837000000000040,841000000000080,842000000000040}	x00000000000020000000000020060000000000000000801000004000000048000000002000400000000801000000000000000000000000001000000000180000800000000208080000000000400010000882000480002100010000080000000000000000000000000000004000000000000000000000000000000000000000000000000400004000200200000000001000000000000000000080800000100800000000000001010000000100000800000002000000800000040000000000000000100800000000000040000000002c010300401000000000000004020000000000000800000000000008040000800000000000000000000000000000008000100000800000400008000002800000020000000008000000000000000004000800180000800040000000000000000000000000040200004000000000280100000200002000d004000000000800000008000000000000002000000000800800000000808020000000002000000000000800001b0000080000800000404000000001008000080040000000100000000008000000200000000000400000000800010000000000100000000100000000800000000000002000040000000000000000000000000010000000000000000000000000000080000000000200020040002000040000000000020000000000000000020000000100000000004002000080000000000000000000000000000020000000000000000000000000004000000008000000000000000000000801000000000000000000000000001000000000000000000000000208080000000000400010000082000080000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000200200000000000000000000000000000000000000100800000000000000010000000000000800000002000000000000040000000000000000100000000000000000000000000c000000401000000000000000020000000000000000000000000008000000800000000000000000000000000000008000100000000000400000000000000000020000000000000000000000000000000000000000800040000000000000000000000000040200004000000000280100000200002000c0040000000008000000000000000000000020000000008008000000000000000000000020000000000008000011000008000080000000400000000100000008000000000010000000000800000000000000000000000000080000000000000000000000000000000080000000000000000004000000000000000000000000001000000000000000000000000000000000000000020000004000000000000000000002000000000000000000000000010000000000000200008000000000000000000000000000002000000000000000000000000000400000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000200008000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000020020000000000000000000000000000000000000000080000000000000000000000000000000000000000000000000004000000000000000010000000000000000000000000080000004000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000200000000000000000000000000000000000000008000000000000000000000000000000000000000000000000801000002000000000000000000000800000000000000000000002000000000000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000080000000000000000000000000000000000000000000000000000000000008000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000400000000000000000000200000000000000000000000000000000000000000000800000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000020000800000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000008000000400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000000000000000000000000000000800000000000000000000000000000000000000000000000000100000000000000000000000000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000080000000000000000000000000000020000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000002000080000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000004000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000020000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000002000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000	{-2147419144,-2147419147,2052516354,-2147419145}
13	0	2000	1	1	1	6	{463000000000001,557000000000004,573000000000004,582000000000004}	011110110000000010	{-2147419147}
12	0	2000	1	2	1	4	{590000000000004,597000000000004,605000000000004}	010011010000000001	{2052516354}
2	0	1	1	4	1	4	{629000000000001,633000000000001}	111110001001000001	{-2147419147}
\.
COPY anyrtt_store.setting (key, service, site, value, number) FROM stdin;
retention.ases	\N	\N	forever	Infinity
retention.ases_5min	\N	\N	forever	Infinity
retention.minutes	\N	\N	forever	Infinity
retention.prefixes	\N	\N	forever	Infinity
retention.sites	\N	\N	forever	Infinity
alert.iqr_ms	\N	syd	77	77
\.
COPY anyrtt_store.setting_key (key, type, default_text, default_number, minimum, maximum, unit, scope, meaning) FROM stdin;
retention.minutes	duration	30d	2592000	2d	\N	\N	global	How long the minutes of sites and servers are kept.
retention.ases_5min	duration	2d	172800	2h	\N	\N	global	How long the five-minute rows of ASes are kept.
retention.prefixes	duration	30d	2592000	2h	\N	\N	global	How long the hours of prefixes are kept. Findings rest on them.
retention.ases	duration	2y	63115200	2h	\N	\N	global	How long the hours of ASes and countries are kept.
retention.sites	duration	forever	Infinity	2h	\N	\N	global	How long the hours of sites and services are kept.
report.min_samples	integer	10	10	1	\N	samples	service	A row of a ranking with fewer samples is marked, and sorts last by RTT.
report.target_ms	number	20	20	0	3000	ms	service	The median that a fix is expected to reach. Excess is counted from here.
report.min_move	number	0.2	0.2	0.001	1	share	service	An AS has moved when this share of its queries goes to other sites than before.
findings.min_samples	integer	15	15	1	\N	samples	service	A finding rests on at least so many samples, and what it is compared with on a third as many.
findings.min_gain_ms	number	50	50	0	3000	ms	service	One RTT is much faster than another only if it is at least this much lower.
findings.min_ratio	number	2	2	1	1000	times	service	One RTT is much faster than another only if it goes into it at least so many times.
findings.polarization_share	number	0.9	0.9	0.5	1	share	service	A polarized AS sends at least this share of its queries to one site.
findings.polarization_ms	number	80	80	0	3000	ms	service	A quarter of a polarized AS's queries come from prefixes at least this far from the site.
findings.detour_ms	number	70	70	0	3000	ms	service	A detour has at least this median.
findings.detour_share	number	0.2	0.2	0	1	share	service	A detour takes at least this share of the queries that an AS sends from one country.
findings.distant_ms	number	100	100	0	3000	ms	service	The ASes of a distant land have at least this median.
findings.distant_ases	integer	2	2	1	\N	ASes	service	A distant land has at least so many slow ASes.
alert.window	duration	3m	180	1m	30m	\N	service, site	How long a change must last to raise an alert, in whole minutes.
alert.min_samples	integer	30	30	5	1000000	samples	service, site	The fewest samples that an alert may rest on. A sparse site's window grows to hold them.
alert.min_history	duration	45m	2700	1m	1h	\N	service, site	How much history latency_jump and catchment_shift need.
alert.jump_ratio	number	1.5	1.5	1.05	\N	times	service, site	latency_jump: the median is at least this many times the baseline.
alert.jump_ms	number	20	20	0	\N	ms	service, site	latency_jump: the median is also at least this far above the baseline.
alert.jump_hold	duration	2d	172800	1h	14d	\N	service, site	latency_jump: after this long, the new median is the baseline.
alert.median_ms	number	150	150	0	\N	ms	service, site	latency_high: the median is above this.
alert.iqr_ms	number	150	150	0	\N	ms	service, site	spread_high: the IQR is above this.
alert.shift_ratio	number	2.5	2.5	1.1	\N	times	service, site	catchment_shift: the site's queries over those of all other sites change by this factor.
alert.shift_points	number	5	5	0	100	percentage points	service, site	catchment_shift: the site's share of queries also changes by this much.
alert.silence	duration	8m	480	2m	1d	\N	service, site	site_silent: no query or no report for this long.
alert.silence_hold	duration	7d	604800	2h	1y	\N	global	site_silent: after this long, the site counts as retired.
alert.loss_percent	number	10	10	0	100	%	service, site	sensor_loss: this share of the handshakes could not be timed.
alert.retired	flag	false	0	\N	\N	\N	service, site	The site or service is out of use, and raises no alert.
alert.late	duration	0s	0	\N	7d	\N	service, site	The site is fed from captures that may come this late. It is judged by its newest data.
\.
COPY anyrtt_store.site (id, name) FROM stdin;
1	ams
2	syd
3	gone
4	iad
\.
COPY anyrtt_store.soliciting_20260301 (minute, part_id, solicited, converted, given_up, would_solicit, site_id, server_id, service_id, family) FROM stdin;
2026-03-01 15:00:00+00	7	1	1	0	0	1	5	1	4
\.
COPY anyrtt_store.soliciting_20260302 (minute, part_id, solicited, converted, given_up, would_solicit, site_id, server_id, service_id, family) FROM stdin;
\.
COPY anyrtt_store.soliciting_20261224 (minute, part_id, solicited, converted, given_up, would_solicit, site_id, server_id, service_id, family) FROM stdin;
\.
COPY anyrtt_store.soliciting_20261225 (minute, part_id, solicited, converted, given_up, would_solicit, site_id, server_id, service_id, family) FROM stdin;
\.
COPY anyrtt_store.summary (id, level, since, until, parts, revisions) FROM stdin;
1	service_hour	2026-03-01 00:00:00+00	2026-03-02 00:00:00+00	{1,2,3,6,7}	13
2	as_hour	2026-03-01 00:00:00+00	2026-03-02 00:00:00+00	{1,2,3,6,7}	13
3	country_hour	2026-03-01 00:00:00+00	2026-03-02 00:00:00+00	{1,2,3,6,7}	13
4	prefix_hour	2026-03-01 00:00:00+00	2026-03-02 00:00:00+00	{1,2,3,6,7}	13
\.
COPY anyrtt_store.writer (role, site) FROM stdin;
released_writer	ams
\.
SELECT pg_catalog.setval('anyrtt_store.capture_id_seq', 1, true);
SELECT pg_catalog.setval('anyrtt_store.part_id_seq', 7, true);
SELECT pg_catalog.setval('anyrtt_store.round_id_seq', 3, true);
SELECT pg_catalog.setval('anyrtt_store.server_id_seq', 5, true);
SELECT pg_catalog.setval('anyrtt_store.service_id_seq', 1, true);
SELECT pg_catalog.setval('anyrtt_store.site_id_seq', 4, true);
SELECT pg_catalog.setval('anyrtt_store.summary_id_seq', 4, true);
ALTER TABLE ONLY anyrtt_store.as_name
    ADD CONSTRAINT as_name_pkey PRIMARY KEY (asn, site_id);
ALTER TABLE ONLY anyrtt_store.capture
    ADD CONSTRAINT capture_pkey PRIMARY KEY (id);
ALTER TABLE ONLY anyrtt_store.coverage_hour
    ADD CONSTRAINT coverage_hour_pkey PRIMARY KEY (hour, service_id, family);
ALTER TABLE ONLY anyrtt_store.level
    ADD CONSTRAINT level_pkey PRIMARY KEY (name);
ALTER TABLE ONLY anyrtt_store.part
    ADD CONSTRAINT part_pkey PRIMARY KEY (id);
ALTER TABLE ONLY anyrtt_store.part
    ADD CONSTRAINT part_uuid_key UNIQUE (uuid);
ALTER TABLE ONLY anyrtt_store.round_batch
    ADD CONSTRAINT round_batch_pkey PRIMARY KEY (uuid);
ALTER TABLE ONLY anyrtt_store.round
    ADD CONSTRAINT round_name_key UNIQUE (name);
ALTER TABLE ONLY anyrtt_store.round
    ADD CONSTRAINT round_pkey PRIMARY KEY (id);
ALTER TABLE ONLY anyrtt_store.round
    ADD CONSTRAINT round_started_at_nonce_key UNIQUE (started_at, nonce);
ALTER TABLE ONLY anyrtt_store.server
    ADD CONSTRAINT server_pkey PRIMARY KEY (id);
ALTER TABLE ONLY anyrtt_store.server
    ADD CONSTRAINT server_site_id_name_key UNIQUE (site_id, name);
ALTER TABLE ONLY anyrtt_store.service
    ADD CONSTRAINT service_name_key UNIQUE (name);
ALTER TABLE ONLY anyrtt_store.service
    ADD CONSTRAINT service_pkey PRIMARY KEY (id);
ALTER TABLE ONLY anyrtt_store.setting_key
    ADD CONSTRAINT setting_key_pkey PRIMARY KEY (key);
ALTER TABLE ONLY anyrtt_store.site
    ADD CONSTRAINT site_pkey PRIMARY KEY (id);
ALTER TABLE ONLY anyrtt_store.summary
    ADD CONSTRAINT summary_level_since_until_key UNIQUE (level, since, until);
ALTER TABLE ONLY anyrtt_store.summary
    ADD CONSTRAINT summary_pkey PRIMARY KEY (id);
ALTER TABLE ONLY anyrtt_store.writer
    ADD CONSTRAINT writer_pkey PRIMARY KEY (role, site);
CREATE INDEX as_hour_asn_hour_idx ON ONLY anyrtt_store.as_hour USING btree (asn, hour);
CREATE INDEX as_hour_20260301_asn_hour_idx ON anyrtt_store.as_hour_20260301 USING btree (asn, hour);
CREATE INDEX as_hour_hour_site_id_idx ON ONLY anyrtt_store.as_hour USING btree (hour, site_id);
CREATE INDEX as_hour_20260301_hour_site_id_idx ON anyrtt_store.as_hour_20260301 USING btree (hour, site_id);
CREATE INDEX as_hour_20261201_asn_hour_idx ON anyrtt_store.as_hour_20261201 USING btree (asn, hour);
CREATE INDEX as_hour_20261201_hour_site_id_idx ON anyrtt_store.as_hour_20261201 USING btree (hour, site_id);
CREATE INDEX as_period_part_id_idx ON ONLY anyrtt_store.as_period USING btree (part_id);
CREATE INDEX as_period_20260301_part_id_idx ON anyrtt_store.as_period_20260301 USING btree (part_id);
CREATE INDEX as_period_period_site_id_idx ON ONLY anyrtt_store.as_period USING btree (period, site_id);
CREATE INDEX as_period_20260301_period_site_id_idx ON anyrtt_store.as_period_20260301 USING btree (period, site_id);
CREATE INDEX as_period_20260302_part_id_idx ON anyrtt_store.as_period_20260302 USING btree (part_id);
CREATE INDEX as_period_20260302_period_site_id_idx ON anyrtt_store.as_period_20260302 USING btree (period, site_id);
CREATE INDEX as_period_20261224_part_id_idx ON anyrtt_store.as_period_20261224 USING btree (part_id);
CREATE INDEX as_period_20261224_period_site_id_idx ON anyrtt_store.as_period_20261224 USING btree (period, site_id);
CREATE INDEX as_period_20261225_part_id_idx ON anyrtt_store.as_period_20261225 USING btree (part_id);
CREATE INDEX as_period_20261225_period_site_id_idx ON anyrtt_store.as_period_20261225 USING btree (period, site_id);
CREATE INDEX as_summary_summary_id_asn_idx ON anyrtt_store.as_summary USING btree (summary_id, asn);
CREATE INDEX capture_head_idx ON anyrtt_store.capture USING btree (head);
CREATE INDEX capture_part_id_idx ON anyrtt_store.capture USING btree (part_id);
CREATE INDEX country_hour_hour_site_id_idx ON ONLY anyrtt_store.country_hour USING btree (hour, site_id);
CREATE INDEX country_hour_20260301_hour_site_id_idx ON anyrtt_store.country_hour_20260301 USING btree (hour, site_id);
CREATE INDEX country_hour_20261201_hour_site_id_idx ON anyrtt_store.country_hour_20261201 USING btree (hour, site_id);
CREATE INDEX country_summary_summary_id_idx ON anyrtt_store.country_summary USING btree (summary_id);
CREATE INDEX part_hour_idx ON anyrtt_store.part USING btree (hour) WHERE (NOT closed);
CREATE INDEX part_hour_site_id_idx ON anyrtt_store.part USING btree (hour, site_id);
CREATE INDEX prefix_hour_asn_idx ON ONLY anyrtt_store.prefix_hour USING btree (asn);
CREATE INDEX prefix_hour_20260301_asn_idx ON anyrtt_store.prefix_hour_20260301 USING btree (asn);
CREATE INDEX prefix_hour_hour_site_id_idx ON ONLY anyrtt_store.prefix_hour USING btree (hour, site_id);
CREATE INDEX prefix_hour_20260301_hour_site_id_idx ON anyrtt_store.prefix_hour_20260301 USING btree (hour, site_id);
CREATE INDEX prefix_hour_20260302_asn_idx ON anyrtt_store.prefix_hour_20260302 USING btree (asn);
CREATE INDEX prefix_hour_20260302_hour_site_id_idx ON anyrtt_store.prefix_hour_20260302 USING btree (hour, site_id);
CREATE INDEX prefix_hour_20261224_asn_idx ON anyrtt_store.prefix_hour_20261224 USING btree (asn);
CREATE INDEX prefix_hour_20261224_hour_site_id_idx ON anyrtt_store.prefix_hour_20261224 USING btree (hour, site_id);
CREATE INDEX prefix_hour_20261225_asn_idx ON anyrtt_store.prefix_hour_20261225 USING btree (asn);
CREATE INDEX prefix_hour_20261225_hour_site_id_idx ON anyrtt_store.prefix_hour_20261225 USING btree (hour, site_id);
CREATE INDEX prefix_summary_summary_id_asn_idx ON anyrtt_store.prefix_summary USING btree (summary_id, asn);
CREATE INDEX report_minute_idx ON ONLY anyrtt_store.report USING btree (minute);
CREATE INDEX report_20260301_minute_idx ON anyrtt_store.report_20260301 USING btree (minute);
CREATE INDEX report_server_id_minute_idx ON ONLY anyrtt_store.report USING btree (server_id, minute);
CREATE INDEX report_20260301_server_id_minute_idx ON anyrtt_store.report_20260301 USING btree (server_id, minute);
CREATE INDEX report_20260302_minute_idx ON anyrtt_store.report_20260302 USING btree (minute);
CREATE INDEX report_20260302_server_id_minute_idx ON anyrtt_store.report_20260302 USING btree (server_id, minute);
CREATE INDEX report_20261224_minute_idx ON anyrtt_store.report_20261224 USING btree (minute);
CREATE INDEX report_20261224_server_id_minute_idx ON anyrtt_store.report_20261224 USING btree (server_id, minute);
CREATE INDEX report_20261225_minute_idx ON anyrtt_store.report_20261225 USING btree (minute);
CREATE INDEX report_20261225_server_id_minute_idx ON anyrtt_store.report_20261225 USING btree (server_id, minute);
CREATE INDEX round_batch_round_id_idx ON anyrtt_store.round_batch USING btree (round_id);
CREATE INDEX round_reply_round_id_idx ON anyrtt_store.round_reply USING btree (round_id);
CREATE INDEX service_hour_hour_site_id_idx ON ONLY anyrtt_store.service_hour USING btree (hour, site_id);
CREATE INDEX service_hour_20260101_hour_site_id_idx ON anyrtt_store.service_hour_20260101 USING btree (hour, site_id);
CREATE INDEX service_minute_minute_site_id_idx ON ONLY anyrtt_store.service_minute USING btree (minute, site_id);
CREATE INDEX service_minute_20260301_minute_site_id_idx ON anyrtt_store.service_minute_20260301 USING btree (minute, site_id);
CREATE INDEX service_minute_part_id_idx ON ONLY anyrtt_store.service_minute USING btree (part_id);
CREATE INDEX service_minute_20260301_part_id_idx ON anyrtt_store.service_minute_20260301 USING btree (part_id);
CREATE INDEX service_minute_20260302_minute_site_id_idx ON anyrtt_store.service_minute_20260302 USING btree (minute, site_id);
CREATE INDEX service_minute_20260302_part_id_idx ON anyrtt_store.service_minute_20260302 USING btree (part_id);
CREATE INDEX service_minute_20261224_minute_site_id_idx ON anyrtt_store.service_minute_20261224 USING btree (minute, site_id);
CREATE INDEX service_minute_20261224_part_id_idx ON anyrtt_store.service_minute_20261224 USING btree (part_id);
CREATE INDEX service_minute_20261225_minute_site_id_idx ON anyrtt_store.service_minute_20261225 USING btree (minute, site_id);
CREATE INDEX service_minute_20261225_part_id_idx ON anyrtt_store.service_minute_20261225 USING btree (part_id);
CREATE INDEX service_summary_summary_id_idx ON anyrtt_store.service_summary USING btree (summary_id);
CREATE UNIQUE INDEX setting_key_coalesce_coalesce1_idx ON anyrtt_store.setting USING btree (key, COALESCE(service, ''::text), COALESCE(site, ''::text));
CREATE INDEX site_name_idx ON anyrtt_store.site USING btree (name);
CREATE INDEX soliciting_minute_site_id_idx ON ONLY anyrtt_store.soliciting USING btree (minute, site_id);
CREATE INDEX soliciting_20260301_minute_site_id_idx ON anyrtt_store.soliciting_20260301 USING btree (minute, site_id);
CREATE INDEX soliciting_20260302_minute_site_id_idx ON anyrtt_store.soliciting_20260302 USING btree (minute, site_id);
CREATE INDEX soliciting_20261224_minute_site_id_idx ON anyrtt_store.soliciting_20261224 USING btree (minute, site_id);
CREATE INDEX soliciting_20261225_minute_site_id_idx ON anyrtt_store.soliciting_20261225 USING btree (minute, site_id);
ALTER INDEX anyrtt_store.as_hour_asn_hour_idx ATTACH PARTITION anyrtt_store.as_hour_20260301_asn_hour_idx;
ALTER INDEX anyrtt_store.as_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.as_hour_20260301_hour_site_id_idx;
ALTER INDEX anyrtt_store.as_hour_asn_hour_idx ATTACH PARTITION anyrtt_store.as_hour_20261201_asn_hour_idx;
ALTER INDEX anyrtt_store.as_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.as_hour_20261201_hour_site_id_idx;
ALTER INDEX anyrtt_store.as_period_part_id_idx ATTACH PARTITION anyrtt_store.as_period_20260301_part_id_idx;
ALTER INDEX anyrtt_store.as_period_period_site_id_idx ATTACH PARTITION anyrtt_store.as_period_20260301_period_site_id_idx;
ALTER INDEX anyrtt_store.as_period_part_id_idx ATTACH PARTITION anyrtt_store.as_period_20260302_part_id_idx;
ALTER INDEX anyrtt_store.as_period_period_site_id_idx ATTACH PARTITION anyrtt_store.as_period_20260302_period_site_id_idx;
ALTER INDEX anyrtt_store.as_period_part_id_idx ATTACH PARTITION anyrtt_store.as_period_20261224_part_id_idx;
ALTER INDEX anyrtt_store.as_period_period_site_id_idx ATTACH PARTITION anyrtt_store.as_period_20261224_period_site_id_idx;
ALTER INDEX anyrtt_store.as_period_part_id_idx ATTACH PARTITION anyrtt_store.as_period_20261225_part_id_idx;
ALTER INDEX anyrtt_store.as_period_period_site_id_idx ATTACH PARTITION anyrtt_store.as_period_20261225_period_site_id_idx;
ALTER INDEX anyrtt_store.country_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.country_hour_20260301_hour_site_id_idx;
ALTER INDEX anyrtt_store.country_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.country_hour_20261201_hour_site_id_idx;
ALTER INDEX anyrtt_store.prefix_hour_asn_idx ATTACH PARTITION anyrtt_store.prefix_hour_20260301_asn_idx;
ALTER INDEX anyrtt_store.prefix_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.prefix_hour_20260301_hour_site_id_idx;
ALTER INDEX anyrtt_store.prefix_hour_asn_idx ATTACH PARTITION anyrtt_store.prefix_hour_20260302_asn_idx;
ALTER INDEX anyrtt_store.prefix_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.prefix_hour_20260302_hour_site_id_idx;
ALTER INDEX anyrtt_store.prefix_hour_asn_idx ATTACH PARTITION anyrtt_store.prefix_hour_20261224_asn_idx;
ALTER INDEX anyrtt_store.prefix_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.prefix_hour_20261224_hour_site_id_idx;
ALTER INDEX anyrtt_store.prefix_hour_asn_idx ATTACH PARTITION anyrtt_store.prefix_hour_20261225_asn_idx;
ALTER INDEX anyrtt_store.prefix_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.prefix_hour_20261225_hour_site_id_idx;
ALTER INDEX anyrtt_store.report_minute_idx ATTACH PARTITION anyrtt_store.report_20260301_minute_idx;
ALTER INDEX anyrtt_store.report_server_id_minute_idx ATTACH PARTITION anyrtt_store.report_20260301_server_id_minute_idx;
ALTER INDEX anyrtt_store.report_minute_idx ATTACH PARTITION anyrtt_store.report_20260302_minute_idx;
ALTER INDEX anyrtt_store.report_server_id_minute_idx ATTACH PARTITION anyrtt_store.report_20260302_server_id_minute_idx;
ALTER INDEX anyrtt_store.report_minute_idx ATTACH PARTITION anyrtt_store.report_20261224_minute_idx;
ALTER INDEX anyrtt_store.report_server_id_minute_idx ATTACH PARTITION anyrtt_store.report_20261224_server_id_minute_idx;
ALTER INDEX anyrtt_store.report_minute_idx ATTACH PARTITION anyrtt_store.report_20261225_minute_idx;
ALTER INDEX anyrtt_store.report_server_id_minute_idx ATTACH PARTITION anyrtt_store.report_20261225_server_id_minute_idx;
ALTER INDEX anyrtt_store.service_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.service_hour_20260101_hour_site_id_idx;
ALTER INDEX anyrtt_store.service_minute_minute_site_id_idx ATTACH PARTITION anyrtt_store.service_minute_20260301_minute_site_id_idx;
ALTER INDEX anyrtt_store.service_minute_part_id_idx ATTACH PARTITION anyrtt_store.service_minute_20260301_part_id_idx;
ALTER INDEX anyrtt_store.service_minute_minute_site_id_idx ATTACH PARTITION anyrtt_store.service_minute_20260302_minute_site_id_idx;
ALTER INDEX anyrtt_store.service_minute_part_id_idx ATTACH PARTITION anyrtt_store.service_minute_20260302_part_id_idx;
ALTER INDEX anyrtt_store.service_minute_minute_site_id_idx ATTACH PARTITION anyrtt_store.service_minute_20261224_minute_site_id_idx;
ALTER INDEX anyrtt_store.service_minute_part_id_idx ATTACH PARTITION anyrtt_store.service_minute_20261224_part_id_idx;
ALTER INDEX anyrtt_store.service_minute_minute_site_id_idx ATTACH PARTITION anyrtt_store.service_minute_20261225_minute_site_id_idx;
ALTER INDEX anyrtt_store.service_minute_part_id_idx ATTACH PARTITION anyrtt_store.service_minute_20261225_part_id_idx;
ALTER INDEX anyrtt_store.soliciting_minute_site_id_idx ATTACH PARTITION anyrtt_store.soliciting_20260301_minute_site_id_idx;
ALTER INDEX anyrtt_store.soliciting_minute_site_id_idx ATTACH PARTITION anyrtt_store.soliciting_20260302_minute_site_id_idx;
ALTER INDEX anyrtt_store.soliciting_minute_site_id_idx ATTACH PARTITION anyrtt_store.soliciting_20261224_minute_site_id_idx;
ALTER INDEX anyrtt_store.soliciting_minute_site_id_idx ATTACH PARTITION anyrtt_store.soliciting_20261225_minute_site_id_idx;
ALTER TABLE ONLY anyrtt_store.capture
    ADD CONSTRAINT capture_part_id_fkey FOREIGN KEY (part_id) REFERENCES anyrtt_store.part(id) ON DELETE CASCADE;
ALTER TABLE ONLY anyrtt_store.server
    ADD CONSTRAINT server_site_id_fkey FOREIGN KEY (site_id) REFERENCES anyrtt_store.site(id);
ALTER TABLE ONLY anyrtt_store.setting
    ADD CONSTRAINT setting_key_fkey FOREIGN KEY (key) REFERENCES anyrtt_store.setting_key(key);
ALTER TABLE ONLY anyrtt_store.summary
    ADD CONSTRAINT summary_level_fkey FOREIGN KEY (level) REFERENCES anyrtt_store.level(name);
GRANT USAGE ON SCHEMA anyrtt TO released_reader;
GRANT USAGE ON SCHEMA anyrtt_ingest TO released_writer;
GRANT SELECT ON TABLE anyrtt.as_rtt_5min TO released_reader;
GRANT SELECT ON TABLE anyrtt.as_rtt_hourly TO released_reader;
GRANT SELECT ON TABLE anyrtt.catchment_blocks TO released_reader;
GRANT SELECT ON TABLE anyrtt.catchment_rounds TO released_reader;
GRANT SELECT ON TABLE anyrtt.prefix_rtt_hourly TO released_reader;
GRANT SELECT ON TABLE anyrtt.server_reports TO released_reader;
GRANT SELECT ON TABLE anyrtt.server_rtt_minutely TO released_reader;
GRANT SELECT ON TABLE anyrtt.servers TO released_reader;
GRANT SELECT ON TABLE anyrtt.service_rtt_hourly TO released_reader;
GRANT SELECT ON TABLE anyrtt.settings TO released_reader;
GRANT SELECT ON TABLE anyrtt.site_rtt_hourly TO released_reader;
GRANT SELECT ON TABLE anyrtt.site_rtt_minutely TO released_reader;
GRANT SELECT ON TABLE anyrtt.soliciting_minutely TO released_reader;
ALTER DEFAULT PRIVILEGES FOR ROLE owner IN SCHEMA anyrtt GRANT SELECT ON TABLES  TO released_reader;
