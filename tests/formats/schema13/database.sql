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
COMMENT ON SCHEMA anyrtt IS 'The views and functions of anyrtt, version 13.';
CREATE SCHEMA anyrtt_ingest;
COMMENT ON SCHEMA anyrtt_ingest IS 'Private: what anyrttd and anyrtt read call to submit batches.';
CREATE SCHEMA anyrtt_store;
COMMENT ON SCHEMA anyrtt_store IS 'Private: the tables behind the views. They may change.';
CREATE TYPE anyrtt_store.cover AS (
	summaries integer[],
	hours timestamp with time zone[],
	parts bigint[],
	starts timestamp with time zone[]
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
	advice text,
	remedy text
);
CREATE TYPE anyrtt_store.move AS (
	service_id integer,
	family smallint,
	asn bigint,
	old_id integer,
	new_id integer,
	part double precision,
	queries_before double precision,
	queries_after double precision,
	at_old double precision,
	at_new double precision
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
	as_share double precision,
	p10_ms double precision,
	p25_ms double precision,
	median_ms double precision,
	p98_ms double precision,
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
CREATE TYPE anyrtt_store.site_place AS (
	site_id integer,
	latitude double precision,
	longitude double precision,
	home_ms double precision,
	seems_local boolean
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
	global_ms double precision,
	near_ms double precision,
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
CREATE FUNCTION anyrtt.alerts(at timestamp with time zone DEFAULT now(), only_kind text DEFAULT NULL::text) RETURNS TABLE(kind text, service text, site text, family smallint, value_ms double precision, baseline_ms double precision, severity text, value double precision, baseline double precision, threshold double precision, unit text, message text, top_ases jsonb, cause text, server text, since timestamp with time zone, query_share double precision, added_ms double precision)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET "TimeZone" TO 'UTC'
    SET jit TO 'off'
    SET work_mem TO '64MB'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_sort TO 'off'
    SET max_parallel_workers_per_gather TO '0'
    AS $$
#variable_conflict use_column
DECLARE
    minute timestamptz := date_trunc('minute', coalesce(at, now()));
    kinds text[] := ARRAY(SELECT kind FROM anyrtt_store.alert_kinds());
    known anyrtt_store.series[];
    calm anyrtt_store.calm;
BEGIN
    IF only_kind <> ALL (kinds) THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            'there is no alert %L; the kinds are %s', only_kind, array_to_string(kinds, ', '));
    END IF;
    known := anyrtt_store.known_series(date_trunc('hour', minute, 'UTC'));
    calm := anyrtt_store.learn_calm(minute);
    RETURN QUERY
    SELECT kind, service, site, family,
           CASE WHEN unit = 'ms' THEN round(value * 1000) / 1000 END,
           CASE WHEN unit = 'ms' THEN round(baseline * 1000) / 1000 END,
           severity, round(value * 1000) / 1000, round(baseline * 1000) / 1000,
           round(threshold * 1000) / 1000, unit, message, coalesce(top_ases, '[]'), cause, server,
           since, round(query_share * 100000) / 100000, round(added_ms * 1000) / 1000
    FROM anyrtt_store.verdicts(known, calm, minute, 3) JOIN anyrtt_store.alert_kinds() USING (kind)
    WHERE kind = coalesce(only_kind, kind)
    ORDER BY place, CASE severity WHEN 'critical' THEN query_share END DESC NULLS LAST, service,
             site, family, server;
END $$;
COMMENT ON FUNCTION anyrtt.alerts(at timestamp with time zone, only_kind text) IS 'The alerts that fire at a moment, judged by the rows that had ended by then; with only_kind, those of one kind. Rows with one cause are one incident. value, baseline and threshold are in unit, and value_ms and baseline_ms repeat them where that is ms. query_share is the share of the queries of the service and family that the row is about, and added_ms what it adds to the average one. top_ases lists the ASes that are hit most, or that arrived.';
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
CREATE FUNCTION anyrtt.change_notes(moment timestamp with time zone, span interval, for_service text, for_site text, is_empty boolean, is_unclear boolean) RETURNS SETOF text
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    spans record := anyrtt.change_spans(moment, span);
    elapsed interval := spans.after_end - spans.after_start;
BEGIN
    RETURN NEXT format('%s, against %s', anyrtt_store.span_text(spans.after_start, spans.after_end),
                       anyrtt_store.span_text(spans.before_start, spans.before_end));
    IF is_empty THEN
        RETURN QUERY SELECT * FROM anyrtt.report_notes(
            'change', true, spans.before_start, spans.before_end, for_service, for_site) OFFSET 1;
    ELSIF is_unclear AND elapsed = '0' AND spans.source <> 'busiest_minutely' THEN
        RETURN NEXT 'that time has no RTTs by the minute, so a whole hour must pass after '
                    'the change';
    ELSIF is_unclear AND elapsed < least(span, '15 minutes') THEN
        RETURN NEXT format('only %s minutes have come since; ask again after 15',
                           extract(epoch FROM elapsed)::integer / 60);
    ELSIF is_unclear THEN
        RETURN NEXT 'too few of the queries have an RTT both before and after; a longer --span or '
                    'soliciting gives more';
    END IF;
    RETURN QUERY
    SELECT format('event %s lies within these spans too: %s', id, text) FROM anyrtt_store.event
    WHERE since >= spans.before_start AND since < spans.after_end AND since <> moment
      AND (service = for_service) IS NOT FALSE
    ORDER BY since LIMIT 5;
END $$;
COMMENT ON FUNCTION anyrtt.change_notes(moment timestamp with time zone, span interval, for_service text, for_site text, is_empty boolean, is_unclear boolean) IS 'What anyrtt report change says beside its rows: the spans, and why there is no verdict.';
CREATE FUNCTION anyrtt.change_spans(moment timestamp with time zone, span interval DEFAULT '01:00:00'::interval, OUT before_start timestamp with time zone, OUT before_end timestamp with time zone, OUT after_start timestamp with time zone, OUT after_end timestamp with time zone, OUT source text) RETURNS record
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET "TimeZone" TO 'UTC'
    AS $$
DECLARE
    short CONSTANT interval := '2 hours';
    hours interval := greatest(floor(extract(epoch FROM span) / 3600), 1) * interval '1 hour';
    has_minutes boolean := EXISTS (
        SELECT FROM anyrtt_store.network_minute
        WHERE minute >= moment - least(span, short) AND minute < moment);
    last_minute timestamptz;
BEGIN
    IF (isfinite(moment) AND span >= '5 minutes') IS NOT TRUE THEN
        RAISE invalid_parameter_value
            USING MESSAGE = 'give a moment, and a span of at least five minutes';
    END IF;
    before_end := date_trunc('hour', moment);
    before_start := before_end - hours;
    after_start := date_trunc('hour', moment + interval '3599.999999 s');
    last_minute := (SELECT max(minute) FROM anyrtt_store.report
                    WHERE minute >= moment - span AND minute < after_start + hours + span);
    -- A capture's last hour is closed, however little of it the capture holds.
    after_end := (SELECT max(hour) + interval '1 hour' FROM anyrtt_store.part
                  WHERE hour >= after_start AND hour < after_start + hours AND closed
                    AND NOT forgotten AND hour + interval '1 hour' <= now()
                    AND (hour + interval '55 minutes' <= last_minute) IS NOT FALSE);
    IF NOT has_minutes
       OR span > short AND after_end - after_start >= short
       OR (after_start, after_end) = (moment, moment + span)
    THEN
        after_end := coalesce(after_end, after_start);
        source := CASE
            WHEN span > short AND EXISTS (SELECT FROM anyrtt_store.network_hour
                                          WHERE hour >= before_start AND hour < before_end)
            THEN 'busiest_hourly' ELSE 'all_hourly' END;
        RETURN;
    END IF;
    span := date_trunc('minute', least(span, short));
    before_end := date_trunc('minute', moment);
    before_start := before_end - span;
    after_start := date_trunc('minute', moment + interval '59.999999 s');
    after_end :=
        greatest(after_start, least(after_start + span, last_minute + interval '1 minute'));
    source := 'busiest_minutely';
END $$;
COMMENT ON FUNCTION anyrtt.change_spans(moment timestamp with time zone, span interval, OUT before_start timestamp with time zone, OUT before_end timestamp with time zone, OUT after_start timestamp with time zone, OUT after_end timestamp with time zone, OUT source text) IS 'The two spans that report_change compares, as far as their data has come, and the prefix rows that it reads: busiest_minutely, all_hourly or busiest_hourly.';
CREATE FUNCTION anyrtt.incidents(since timestamp with time zone DEFAULT (now() - '1 day'::interval), until timestamp with time zone DEFAULT now(), step interval DEFAULT NULL::interval) RETURNS TABLE(cause text, severity text, kinds text, started timestamp with time zone, ended timestamp with time zone, minutes integer, query_share double precision, message text)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET "TimeZone" TO 'UTC'
    SET jit TO 'off'
    SET work_mem TO '64MB'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_nestloop TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_sort TO 'off'
    SET max_parallel_workers_per_gather TO '0'
    AS $$
#variable_conflict use_column
DECLARE
    last timestamptz := date_trunc('minute', least(coalesce(until, now()), now()));
    first timestamptz := date_trunc('minute', coalesce(since, last - interval '1 day'));
BEGIN
    step := date_trunc('minute', coalesce(
        step,
        least(greatest((last - first) / 24, anyrtt.setting_interval('alert.window')), '1 hour')));
    IF step < interval '1 minute' OR first > last OR last - first > interval '400 days' THEN
        RAISE invalid_parameter_value USING MESSAGE =
            'incidents take a span in the past of at most 400 days, and a step of a minute or more';
    END IF;
    -- Nothing fires before the first row.
    first :=
        least(greatest(first, (SELECT coalesce(min(hour), last) FROM anyrtt_store.part)), last);
    RETURN QUERY
    WITH moments AS (
        SELECT *, row_number() OVER by_time AS place, lead(moment) OVER by_time AS next_moment
        FROM anyrtt_store.replay(first, last, step) WINDOW by_time AS (ORDER BY moment)
    ), runs AS (
        SELECT one.*, next_moment,
               place - row_number() OVER (PARTITION BY cause, severity ORDER BY moment) AS run
        FROM moments, unnest(seen) one
    ), found AS (
        SELECT cause, severity, min(at) AS started,
               (array_agg(next_moment ORDER BY at DESC))[1] AS ended,
               anyrtt_store.concatenate(kinds) AS kinds, max(query_share) AS query_share,
               (array_agg(message ORDER BY query_share DESC NULLS LAST, at))[1] AS message
        FROM runs GROUP BY cause, severity, run)
    SELECT cause, severity,
           (SELECT string_agg(kind, ',' ORDER BY place) FROM anyrtt_store.alert_kinds()
            WHERE kind = ANY (kinds)),
           started, ended, (extract(epoch FROM coalesce(ended, last) - started) / 60)::integer,
           round(query_share * 100000) / 100000, message
    FROM found ORDER BY started, severity, cause;
END $$;
COMMENT ON FUNCTION anyrtt.incidents(since timestamp with time zone, until timestamp with time zone, step interval) IS 'Each unbroken run of one cause at one severity that anyrtt.alerts() gives within a span, by today''s settings. ended is NULL if it lasts to the end. query_share and message are those of the worst moment judged. A warning that is shorter than step may be missed, and with a step above an hour, anything that is. By default it is a 24th of the span, and an hour at most.';
CREATE FUNCTION anyrtt.move_periods(from_time timestamp with time zone, to_time timestamp with time zone, before_from timestamp with time zone DEFAULT NULL::timestamp with time zone, before_to timestamp with time zone DEFAULT NULL::timestamp with time zone, OUT before_start timestamp with time zone, OUT before_end timestamp with time zone, OUT after_start timestamp with time zone, OUT after_end timestamp with time zone) RETURNS record
    LANGUAGE sql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
    SELECT * FROM anyrtt.report_spans('moves', from_time, to_time, before_from, before_to)
$$;
COMMENT ON FUNCTION anyrtt.move_periods(from_time timestamp with time zone, to_time timestamp with time zone, before_from timestamp with time zone, before_to timestamp with time zone, OUT before_start timestamp with time zone, OUT before_end timestamp with time zone, OUT after_start timestamp with time zone, OUT after_end timestamp with time zone) IS 'The two periods that report_moves compares, rounded to the rows that are kept.';
CREATE FUNCTION anyrtt.passive_matrix(for_service text, from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_family integer DEFAULT NULL::integer) RETURNS TABLE(prefix cidr, asn bigint, as_name text, country text, site text, is_reached boolean, queries bigint, samples bigint, rtt_ms double precision)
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
    own anyrtt_store.scope := anyrtt_store.with_summaries(
        anyrtt_store.scope_of(from_time, to_time, for_service, NULL, for_family, NULL));
    own_id integer := own.service_ids[1];
    evidence anyrtt_store.scope := own;
    last_hour timestamptz := (SELECT max(hour) FROM anyrtt_store.part
                              WHERE hour >= own.since AND hour < own.until AND closed
                                AND NOT forgotten AND NOT summed);
    latest anyrtt_store.scope := anyrtt_store.scope_of(
        coalesce(last_hour, own.until), coalesce(last_hour + interval '1 hour', own.until),
        for_service, NULL, for_family, NULL);
BEGIN
    IF own_id IS NULL THEN
        RAISE no_data_found
            USING MESSAGE = format('no data has come from a service named %s', for_service);
    END IF;
    -- A site that only other services have is no choice for this one.
    evidence.service_ids := NULL;
    evidence.site_ids := ARRAY(
        SELECT id FROM anyrtt_store.site
        WHERE own.same_site[id] IN (
            SELECT site_id FROM anyrtt_store.site_rows(own) WHERE queries > 0));
    RETURN QUERY
    WITH cells AS (
        SELECT * FROM anyrtt_store.passive_cells(evidence, own_id)
    ), reached AS (
        -- Where it goes now: in the last hour if it was seen then, or else mostly.
        SELECT prefix, (max(ARRAY[coalesce(recent, 0), queries, site_id]))[3] AS reached_id
        FROM cells
        LEFT JOIN anyrtt_store.recent_cells(latest) USING (prefix, site_id)
        WHERE queries > 0 AND prefix IS NOT NULL GROUP BY 1
    )
    SELECT prefix, asn, names.name, country COLLATE "default", site.name,
           prefix IS NULL OR site_id = reached_id, coalesce(queries, 0)::bigint, samples::bigint,
           CASE WHEN prefix IS NOT NULL AND samples > 0 THEN anyrtt.rtt_quantile(histogram, 0.5) END
    FROM cells
    LEFT JOIN reached USING (prefix)
    LEFT JOIN (SELECT asn, min(name) AS name FROM anyrtt_store.as_name GROUP BY 1) names USING (asn)
    JOIN anyrtt_store.site ON site.id = site_id
    WHERE reached_id IS NOT NULL OR prefix IS NULL AND queries > 0;
END $$;
COMMENT ON FUNCTION anyrtt.passive_matrix(for_service text, from_time timestamp with time zone, to_time timestamp with time zone, for_family integer) IS 'For each prefix that asked a service in the ended hours that the span touches: each site of that service that it has reached through any service, its median RTT there, and whether it goes there now. queries counts the service''s own. A NULL prefix is what was over a cap.';
CREATE FUNCTION anyrtt.recent_incidents(since timestamp with time zone DEFAULT (now() - '1 day'::interval), until timestamp with time zone DEFAULT now(), patience interval DEFAULT NULL::interval) RETURNS TABLE(searched_from timestamp with time zone, cause text, severity text, kinds text, started timestamp with time zone, ended timestamp with time zone, query_share double precision, message text)
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
#variable_conflict use_column
DECLARE
    kept record := anyrtt_store.kept_minutes(since, until);
    -- An hour after the last data only the silence is left, and replaying more would waste time.
    last timestamptz := date_trunc('minute', least(until, now(), kept.last + interval '1 hour'));
    first timestamptz :=
        least(date_trunc('minute', greatest(since, coalesce(kept.first, last))), last);
    replay record := anyrtt_store.replay_backwards(first, last, patience);
BEGIN
    RETURN QUERY
    WITH pieces AS (
        SELECT *, started IS DISTINCT FROM lag(ended) OVER by_time AS is_new
        FROM jsonb_to_recordset(replay.pieces) AS piece(
            cause text, severity text, kinds text, started timestamptz, ended timestamptz,
            query_share float8, message text)
        WINDOW by_time AS (PARTITION BY cause, severity ORDER BY started, ended)
    ), runs AS (
        SELECT *, count(*) FILTER (WHERE is_new) OVER by_time AS run FROM pieces
        WINDOW by_time AS (PARTITION BY cause, severity ORDER BY started, ended)
    ), joined AS (
        SELECT cause, severity, string_to_array(string_agg(kinds, ','), ',') AS kinds,
               min(started) AS started, (array_agg(ended ORDER BY ended DESC))[1] AS ended,
               max(query_share) AS query_share,
               (array_agg(message ORDER BY query_share DESC NULLS LAST, started))[1] AS message
        FROM runs GROUP BY cause, severity, run
    )
    SELECT replay.reached, cause, severity,
           (SELECT string_agg(kind, ',' ORDER BY place) FROM anyrtt_store.alert_kinds()
            WHERE kind = ANY (kinds)),
           started, ended, query_share, message
    FROM (SELECT) always_a_row LEFT JOIN joined ON true
    ORDER BY started, severity, cause;
END $$;
COMMENT ON FUNCTION anyrtt.recent_incidents(since timestamp with time zone, until timestamp with time zone, patience interval) IS 'The rows of anyrtt.incidents() for as much of the end of a span as takes about `patience` to replay; with NULL, for all of it that still has minutes. searched_from says how far back that is. If nothing fired, one row has searched_from alone. It looks no further than an hour past the last data.';
CREATE FUNCTION anyrtt.report_ases(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, sort_by text DEFAULT 'queries'::text, max_rows bigint DEFAULT NULL::bigint, for_country text DEFAULT NULL::text, with_resolvers boolean DEFAULT true) RETURNS TABLE(service text, family smallint, asn bigint, as_name text, queries bigint, query_share double precision, resolvers bigint, sites bigint, top_site text, top_site_share double precision, samples bigint, retransmitted bigint, retransmit_rate double precision, few_samples boolean, p10_ms double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, p90_ms double precision, iqr_ms double precision, excess_ms bigint, cost_ms double precision)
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
    step interval := anyrtt_store.step_of('ases', for_asn, for_country);
    scope anyrtt_store.scope := anyrtt_store.over_span(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn),
        from_time, to_time, step);
    all_ases anyrtt_store.scope := scope;
    clients anyrtt_store.scope;
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    IF max_rows <= 200 AND sort_by = 'queries' AND for_asn IS NULL AND for_country IS NULL THEN
        scope.asns := (SELECT * FROM anyrtt_store.busiest_ases(scope, max_rows));
    END IF;
    all_ases.asns := NULL;
    clients := anyrtt_store.from_hour_start(scope, step);
    RETURN QUERY
    WITH chosen AS (
        SELECT *, anyrtt_store.priority(
                      sort_by, queries, q, samples, retransmitted, min_samples, target_ms)
        FROM anyrtt_store.as_counts(scope, for_country)
        LEFT JOIN anyrtt_store.as_quantiles(scope, for_country) USING (service_id, family, asn)
        JOIN anyrtt_store.ranked_services() USING (service_id)
        ORDER BY priority DESC, service, family, asn
        LIMIT max_rows
    ), keys AS (
        SELECT ARRAY(SELECT anyrtt_store.as_key(service_id, family, asn) FROM chosen)
        WHERE max_rows IS NOT NULL
    ), sketched AS (
        SELECT * FROM anyrtt_store.as_resolvers(clients, (TABLE keys))
        WHERE with_resolvers AND for_country IS NULL
    ), totals AS (
        SELECT * FROM anyrtt_store.as_totals(all_ases) WHERE for_country IS NULL
        UNION ALL
        SELECT * FROM anyrtt_store.country_totals(all_ases, for_country)
    )
    SELECT service, family, asn, anyrtt_store.name_of_as(asn, site.id), queries::bigint,
           anyrtt_store.share(queries, total), resolvers, sites, site.name,
           anyrtt_store.share(top[1], queries),
           samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted), samples < min_samples,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint,
           anyrtt_store.cost(queries, q[3], target_ms, total)
    FROM chosen
    JOIN anyrtt_store.as_sites(scope, for_country, (TABLE keys)) USING (service_id, family, asn)
    LEFT JOIN sketched USING (service_id, family, asn)
    LEFT JOIN totals USING (service_id, family)
    JOIN anyrtt_store.site ON site.id = -top[2]::integer
    ORDER BY priority DESC, 1, 2, 3;
END $$;
COMMENT ON FUNCTION anyrtt.report_ases(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, sort_by text, max_rows bigint, for_country text, with_resolvers boolean) IS 'Ranks the clients'' ASes for each service and family over a span, exact to five minutes, by queries, median, iqr, excess or retransmissions. With for_country it covers the ended hours that the span touches, and resolvers is NULL. It is also NULL if with_resolvers is false, which is quicker.';
CREATE FUNCTION anyrtt.report_change(moment timestamp with time zone, span interval DEFAULT '01:00:00'::interval, for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, split_by text DEFAULT NULL::text) RETURNS TABLE(service text, family smallint, is_total boolean, asn bigint, as_name text, country text, site text, verdict text, change_ms double precision, low_ms double precision, high_ms double precision, query_coverage double precision, moved_share double precision, gone_share double precision, query_share double precision, cost_ms double precision, new_site text)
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
    spans record := anyrtt.change_spans(moment, span);
    -- The other sites and ASes are the guides for those that have no RTT.
    scope anyrtt_store.scope := anyrtt_store.scope_of(
        spans.before_start, spans.after_end, for_service, NULL, for_family, NULL);
    site_ids integer[] := ARRAY(SELECT id FROM anyrtt_store.site WHERE name = for_site);
    earlier anyrtt_store.scope := scope;
    later anyrtt_store.scope := scope;
    -- Whole periods, of which none holds the moment.
    periods_end timestamptz := anyrtt_store.span_edge(spans.before_end, '5 minutes', false);
    periods_start timestamptz := anyrtt_store.span_edge(spans.after_start, '5 minutes', true);
    flows_before anyrtt_store.scope := anyrtt_store.over_span(
        scope, periods_end - (spans.before_end - spans.before_start), periods_end, '5 minutes');
    flows_after anyrtt_store.scope := anyrtt_store.over_span(
        scope, periods_start, greatest(spans.after_end, periods_start + '5 minutes'), '5 minutes');
    elapsed interval := spans.after_end - spans.after_start;
BEGIN
    IF split_by NOT IN ('as', 'country', 'site') THEN
        RAISE invalid_parameter_value USING MESSAGE = 'split by as, country or site';
    END IF;
    earlier.until := spans.before_end;
    earlier.since := spans.before_start;
    later.since := spans.after_start;
    later.until := spans.after_end;
    RETURN QUERY
    WITH parts AS (
        -- A change that is only guessed is not put down to an AS.
        SELECT part.*, is_total,
               CASE WHEN split_by = 'as' AND NOT is_total AND timed_queries > 0 THEN asn
                    WHEN split_by = 'site' AND NOT is_total THEN site_id ELSE -1 END AS number,
               CASE WHEN split_by = 'country' AND NOT is_total THEN coalesce(country, '')
                    ELSE '' END AS code,
               -- The weight that it would have afterwards; more than a tide would do is a result.
               weight * least(greatest(growth, 0.75), 1.33) AS later_weight
        FROM anyrtt_store.change_parts(
                 earlier, later, spans.source, flows_before, flows_after) part,
             unnest(CASE WHEN split_by IS NULL THEN '{t}' ELSE '{t,f}' END::boolean[]) is_total
        WHERE (for_site IS NULL OR site_ids && ARRAY[site_id, new_site_id])
          AND (for_asn IS NULL OR asn = for_asn)
    ), ways AS (
        SELECT service_id, family, is_total, number, code, site_id, new_site_id,
               sum(queries) AS queries, sum(timed_queries) AS timed, sum(gone_queries) AS gone,
               sum(weight) AS weight, sum(weight * change_ms) AS added,
               sum(later_weight) AS later_weight, sum(later_weight * change_ms) AS later_added,
               sum(weight ^ 2 * (variance + guess_variance)) + sum(weight * shared_error_ms) ^ 2
                   AS variance,
               sum(weight ^ 2 * variance) AS timed_variance,
               sum(weight * lowest_ms) AS lowest, sum(weight * highest_ms) AS highest
        FROM parts GROUP BY 1, 2, 3, 4, 5, 6, 7
    ), sums AS (
        SELECT service_id, family, is_total, number, code, min(site_id) AS site_id,
               sum(queries) AS queries, sum(timed) AS timed, sum(gone) AS gone,
               sum(queries) FILTER (WHERE site_id <> new_site_id) AS moved,
               (max(ARRAY[queries, new_site_id]) FILTER (WHERE site_id <> new_site_id))[2]
                   AS new_site_id,
               nullif(sum(weight), 0) AS weight, sum(added) AS added, sum(variance) AS variance,
               sum(timed_variance) AS timed_variance, sum(lowest) AS lowest,
               sum(highest) AS highest,
               sum(later_added) / nullif(sum(later_weight), 0) AS later_ms,
               nullif(sum(sum(weight)) OVER (PARTITION BY service_id, family, is_total), 0) AS total
        FROM ways GROUP BY 1, 2, 3, 4, 5
    ), judged AS (
        -- Guesses are skewed: where a few guides got slower and none faster, the untimed networks
        -- have hardly got faster either. That bounds the side of the interval towards zero.
        SELECT *,
               greatest(mean_ms - margin_ms, CASE WHEN mean_ms > 0 THEN
                   least(lowest / weight, mean_ms) - timed_margin_ms END) AS low_ms,
               least(mean_ms + margin_ms, CASE WHEN mean_ms < 0 THEN
                   greatest(highest / weight, mean_ms) + timed_margin_ms END) AS high_ms
        FROM sums,
             LATERAL (SELECT CASE WHEN elapsed >= '5 minutes' AND (timed > 0 OR NOT is_total)
                                  THEN added / weight END AS mean_ms) mean,
             -- The weights are uncertain too: by what the tide did to them, and by a few percent.
             LATERAL (SELECT (later_ms - mean_ms) ^ 2 / 4 + (0.03 * mean_ms) ^ 2
                             AS of_weights) doubt,
             LATERAL (SELECT 1.96 * sqrt(variance / weight ^ 2 + of_weights) AS margin_ms,
                             1.96 * sqrt(timed_variance / weight ^ 2 + of_weights)
                                 AS timed_margin_ms) margins
    )
    SELECT name, family, is_total, asn, anyrtt_store.name_of_as(asn, site_id),
           nullif(code, '') COLLATE "default",
           CASE WHEN split_by = 'site' THEN anyrtt_store.site_name(number::integer) END,
           anyrtt_store.verdict(mean_ms, low_ms, high_ms, min_ms, max_doubt_ms,
                                elapsed >= least(date_trunc('minute', span), '15 minutes')),
           round(mean_ms * 1000) / 1000 + 0, floor(low_ms * 1000) / 1000,
           ceil(high_ms * 1000) / 1000 + 0, anyrtt_store.share(timed, queries),
           anyrtt_store.share(coalesce(moved, 0), queries),
           CASE WHEN elapsed >= '10 minutes' THEN anyrtt_store.share(gone, queries) END,
           anyrtt_store.share(weight, total), anyrtt_store.share(mean_ms * weight, total) + 0,
           anyrtt_store.site_name(new_site_id::integer)
    FROM judged
    JOIN (SELECT id AS service_id, name, anyrtt.setting('change.min_ms', name) AS min_ms,
                 anyrtt.setting('change.max_doubt_ms', name) AS max_doubt_ms
          FROM anyrtt_store.service OFFSET 0) limits USING (service_id),
         LATERAL (SELECT CASE WHEN split_by = 'as' THEN nullif(number, -1) END AS asn) named
    ORDER BY NOT is_total, CASE WHEN NOT is_total THEN abs(mean_ms * weight) END DESC NULLS LAST,
             1, 2, number, code;
END $$;
COMMENT ON FUNCTION anyrtt.report_change(moment timestamp with time zone, span interval, for_service text, for_site text, for_family integer, for_asn bigint, split_by text) IS 'What a change at a moment did to the RTT of each service and family: the same networks after against before, in milliseconds a query with a 95% interval, and a verdict. With split_by (as, country or site) further rows, where is_total is false, give the winners and losers.';
CREATE FUNCTION anyrtt.report_countries(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, sort_by text DEFAULT 'queries'::text, max_rows bigint DEFAULT NULL::bigint, for_country text DEFAULT NULL::text) RETURNS TABLE(service text, family smallint, country text, queries bigint, query_share double precision, ases bigint, resolvers bigint, sites bigint, top_site text, top_site_share double precision, samples bigint, retransmitted bigint, retransmit_rate double precision, few_samples boolean, p10_ms double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, p90_ms double precision, iqr_ms double precision, excess_ms bigint, cost_ms double precision)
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
           anyrtt_store.excess(queries, q[3], target_ms)::bigint,
           anyrtt_store.cost(queries, q[3], target_ms, total)
    FROM counted
    LEFT JOIN timed USING (service_id, family, country)
    LEFT JOIN networks USING (service_id, family, country)
    LEFT JOIN clients USING (service_id, family, country)
    JOIN anyrtt_store.ranked_services() USING (service_id)
    JOIN anyrtt_store.site ON site.id = -top[2]::integer
    WHERE for_country IS NULL OR country = upper(for_country)
    ORDER BY anyrtt_store.priority(
                 sort_by, queries, q, samples, retransmitted, min_samples, target_ms) DESC, 1, 2, 3
    LIMIT max_rows;
END $$;
COMMENT ON FUNCTION anyrtt.report_countries(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, sort_by text, max_rows bigint, for_country text) IS 'Ranks the clients'' countries for each service and family over the ended hours that the span touches, by queries, median, iqr, excess or retransmissions. A NULL country is all that has none. With for_asn, resolvers is NULL.';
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
CREATE FUNCTION anyrtt.report_findings(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, sort_by text DEFAULT 'excess'::text, max_rows bigint DEFAULT NULL::bigint, for_country text DEFAULT NULL::text) RETURNS TABLE(kind text, service text, family smallint, site text, asn bigint, country text, as_name text, ases integer, queries bigint, site_share double precision, samples bigint, p10_ms double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, p90_ms double precision, iqr_ms double precision, reference_ms double precision, reference_site text, excess_ms bigint, advice text, cost_ms double precision, remedy text)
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
    PERFORM anyrtt_store.check_order(sort_by, max_rows, '{queries,median,iqr,excess}');
    RETURN QUERY
    SELECT kind, service, family, anyrtt_store.site_name(site_id), asn,
           nullif(country, '') COLLATE "default", anyrtt_store.name_of_as(asn, site_id),
           cardinality(asns), queries::bigint, anyrtt_store.share(site_share, 1), samples::bigint,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q), round(reference_ms * 1000) / 1000,
           anyrtt_store.site_name(reference_site_id), excess_ms::bigint, advice,
           anyrtt_store.share(excess_ms, service_queries), remedy
    FROM (SELECT service, service_queries, (finding).*,
                 anyrtt_store.five_quantiles((finding).histogram) AS q
          FROM anyrtt_store.findings(everything) OFFSET 0) judged
    WHERE (for_site IS NULL OR site_ids && wanted.site_ids)
      AND (for_family IS NULL OR family = for_family) AND (for_asn IS NULL OR for_asn = ANY (asns))
      AND (for_country IS NULL OR country = upper(for_country))
    ORDER BY CASE sort_by WHEN 'queries' THEN queries WHEN 'median' THEN q[3]
                          WHEN 'iqr' THEN anyrtt_store.iqr(q) ELSE excess_ms END DESC, 1, 2, 3, 5, 6
    LIMIT max_rows;
END $$;
COMMENT ON FUNCTION anyrtt.report_findings(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, sort_by text, max_rows bigint, for_country text) IS 'Routing faults in the ended hours that the span touches, the most costly first: polarization, detour and distant_land, each with its evidence and what to try. Findings of one service with the same remedy are mended by one change.';
CREATE FUNCTION anyrtt.report_moves(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, sort_by text DEFAULT 'queries'::text, max_rows bigint DEFAULT NULL::bigint, before_from timestamp with time zone DEFAULT NULL::timestamp with time zone, before_to timestamp with time zone DEFAULT NULL::timestamp with time zone) RETURNS TABLE(service text, family smallint, asn bigint, as_name text, from_site text, to_site text, queries bigint, moved_share double precision, samples_before bigint, samples_after bigint, median_before_ms double precision, median_after_ms double precision, change_ms double precision, excess_ms bigint, cost_ms double precision)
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
        anyrtt_store.scope_of(from_time, to_time, for_service, NULL, for_family, for_asn);
    periods record := anyrtt.move_periods(from_time, to_time, before_from, before_to);
    earlier anyrtt_store.scope :=
        anyrtt_store.over_span(scope, periods.before_start, periods.before_end, '5 minutes');
    later anyrtt_store.scope :=
        anyrtt_store.over_span(scope, periods.after_start, periods.after_end, '5 minutes');
    site_ids integer[] := ARRAY(SELECT id FROM anyrtt_store.site WHERE name = for_site);
    moves anyrtt_store.move[];
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows, '{queries,median,iqr,excess,change}');
    moves := ARRAY(SELECT move FROM anyrtt_store.moves(earlier, later) move
                   WHERE for_site IS NULL OR site_ids && ARRAY[old_id, new_id]);
    RETURN QUERY
    WITH ends AS (
        SELECT * FROM anyrtt_store.move_ends(moves, earlier, later)
    ), judged AS (
        SELECT service_id, family, asn, old_id, new_id, part, queries_after,
               was.samples AS samples_before, got.samples AS samples_after,
               was.median_ms AS before_ms, got.median_ms AS after_ms, got.iqr_ms,
               got.median_ms - was.median_ms AS change_ms
        FROM unnest(moves)
        JOIN ends was USING (service_id, family, asn, old_id, new_id)
        JOIN ends got USING (service_id, family, asn, old_id, new_id)
        WHERE got.is_after AND NOT was.is_after
    )
    SELECT service.name, family, asn, anyrtt_store.name_of_as(asn, new_id),
           old_site.name, new_site.name, queries_after::bigint, anyrtt_store.share(part, 1),
           samples_before, samples_after, before_ms, after_ms, round(change_ms * 1000) / 1000,
           (queries_after * change_ms)::bigint, anyrtt_store.share(queries_after * change_ms, total)
    FROM judged
    LEFT JOIN anyrtt_store.as_totals(later) USING (service_id, family)
    JOIN anyrtt_store.service ON service.id = service_id
    JOIN anyrtt_store.site old_site ON old_site.id = old_id
    JOIN anyrtt_store.site new_site ON new_site.id = new_id
    ORDER BY CASE sort_by WHEN 'median' THEN after_ms WHEN 'iqr' THEN iqr_ms
                          WHEN 'change' THEN change_ms
                          WHEN 'excess' THEN queries_after * change_ms END DESC NULLS LAST,
             queries_after DESC, 1, 2, 3, 5, 6
    LIMIT max_rows;
END $$;
COMMENT ON FUNCTION anyrtt.report_moves(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, sort_by text, max_rows bigint, before_from timestamp with time zone, before_to timestamp with time zone) IS 'The ASes that go to other sites in the span than in an earlier period, by default the one of the same length just before. for_site keeps the moves to and from that site.';
CREATE FUNCTION anyrtt.report_notes(report text, is_empty boolean, from_time timestamp with time zone, to_time timestamp with time zone, for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, before_from timestamp with time zone DEFAULT NULL::timestamp with time zone, before_to timestamp with time zone DEFAULT NULL::timestamp with time zone, for_asn bigint DEFAULT NULL::bigint, for_country text DEFAULT NULL::text, sort_by text DEFAULT NULL::text) RETURNS SETOF text
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    step interval := anyrtt_store.step_of(report, for_asn, for_country);
    scope anyrtt_store.scope := anyrtt_store.over_span(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, NULL, NULL),
        from_time, to_time, step);
    earlier anyrtt_store.scope;
    spans record;
BEGIN
    IF report = 'moves' OR sort_by = 'change' THEN
        spans := anyrtt.report_spans(
            report, from_time, to_time, before_from, before_to, for_asn, for_country);
        RETURN NEXT format('%s, against %s',
                           anyrtt_store.span_text(spans.after_start, spans.after_end),
                           anyrtt_store.span_text(spans.before_start, spans.before_end));
        earlier := anyrtt_store.over_span(scope, spans.before_start, spans.before_end, step);
        earlier.site_ids := NULL;
        IF NOT EXISTS (SELECT FROM anyrtt_store.site_rows(earlier)) THEN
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
    ELSIF report IN ('prefixes', 'unsampled', 'findings')
          OR is_empty AND (report = 'countries' OR for_country IS NOT NULL) THEN
        IF NOT anyrtt_store.has_prefix_rows(scope) THEN
            RETURN NEXT 'this report needs prefix rows, which come when an hour has ended and '
                        'stay for retention.prefixes; that time has none';
        ELSIF is_empty AND for_country IS NOT NULL
              AND NOT EXISTS (SELECT FROM anyrtt_store.country_totals(scope, for_country)) THEN
            RETURN NEXT format('no client is known to be in %s', upper(for_country));
        ELSIF is_empty AND report = 'findings' THEN
            RETURN NEXT CASE WHEN anyrtt_store.has_prefix_rows(scope, of_known_ases => true)
                             THEN 'no fault was found'
                             ELSE 'no client has a known AS, so nothing can be judged' END;
        END IF;
    END IF;
END $$;
COMMENT ON FUNCTION anyrtt.report_notes(report text, is_empty boolean, from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, before_from timestamp with time zone, before_to timestamp with time zone, for_asn bigint, for_country text, sort_by text) IS 'What anyrtt report says beside its rows: the time that they cover, and why there are none.';
CREATE FUNCTION anyrtt.report_prefixes(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, sort_by text DEFAULT 'queries'::text, max_rows bigint DEFAULT NULL::bigint, for_country text DEFAULT NULL::text, ipv4_length integer DEFAULT NULL::integer, ipv6_length integer DEFAULT NULL::integer) RETURNS TABLE(service text, family smallint, prefix cidr, asn bigint, as_name text, country text, queries bigint, query_share double precision, sites bigint, top_site text, top_site_share double precision, samples bigint, retransmitted bigint, retransmit_rate double precision, few_samples boolean, p10_ms double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, p90_ms double precision, iqr_ms double precision, excess_ms bigint, cost_ms double precision)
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
    IF ipv4_length NOT BETWEEN 0 AND 24 OR ipv6_length NOT BETWEEN 0 AND 56 THEN
        RAISE invalid_parameter_value
            USING MESSAGE = 'a length is at most 24 for IPv4, and at most 56 for IPv6';
    END IF;
    RETURN QUERY
    WITH counted AS (
        SELECT * FROM anyrtt_store.prefix_counts(scope, for_country, ipv4_length, ipv6_length)
    ), timed AS (
        SELECT * FROM anyrtt_store.prefix_quantiles(
            scope, for_country, ipv4_length, ipv6_length,
            CASE WHEN sort_by = 'queries' AND max_rows IS NOT NULL THEN ARRAY(
                SELECT prefix FROM counted WHERE prefix IS NOT NULL
                ORDER BY queries DESC FETCH FIRST (coalesce(max_rows, 0)) ROWS WITH TIES) END)
    ), chosen AS (
        SELECT *, anyrtt_store.priority(
                      sort_by, queries, q, samples, retransmitted, min_samples, target_ms)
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
           anyrtt_store.excess(queries, q[3], target_ms)::bigint,
           anyrtt_store.cost(queries, q[3], target_ms, total)
    FROM chosen
    JOIN (SELECT service_id, family, sum(queries) AS total FROM counted GROUP BY 1, 2) totals
        USING (service_id, family)
    JOIN anyrtt_store.site ON site.id = -top[2]::integer
    ORDER BY priority DESC, 1, 2, 3;
END $$;
COMMENT ON FUNCTION anyrtt.report_prefixes(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, sort_by text, max_rows bigint, for_country text, ipv4_length integer, ipv6_length integer) IS 'Ranks the clients'' /24s and /56s for each service and family over the ended hours that the span touches, by queries, median, iqr, excess or retransmissions. With ipv4_length or ipv6_length it ranks the shorter prefixes that hold them.';
CREATE FUNCTION anyrtt.report_servers(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, sort_by text DEFAULT 'queries'::text, max_rows bigint DEFAULT NULL::bigint) RETURNS TABLE(service text, family smallint, site text, server text, queries bigint, query_share double precision, site_share double precision, samples bigint, retransmitted bigint, retransmit_rate double precision, few_samples boolean, p10_ms double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, p90_ms double precision, iqr_ms double precision, excess_ms bigint, weighted_median_ms double precision, weighted_iqr_ms double precision, weighted_mean_ms double precision, query_coverage double precision, udp_answers bigint, nxdomain_answers bigint, servfail_answers bigint, refused_answers bigint, truncated_answers bigint, cost_ms double precision, answered_share double precision)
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
    scope anyrtt_store.scope := anyrtt_store.over_span(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, NULL),
        from_time, to_time, '1 minute');
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    RETURN QUERY
    WITH counted AS (
        SELECT service_id, family, stored.site_id, server.name AS server,
               sum(udp_queries + samples + retransmitted)::float8 AS queries,
               sum(udp_queries)::float8 AS udp_queries, sum(samples)::float8 AS samples,
               sum(retransmitted)::float8 AS retransmitted,
               anyrtt_store.five_quantiles(anyrtt.rtt_merge(histogram)) AS q,
               anyrtt.rtt_merge(weighted_histogram) AS weighted,
               anyrtt_store.five_quantiles(anyrtt.rtt_merge(weighted_histogram)) AS w,
               anyrtt_store.sum_answers(udp_answers, udp_queries) AS udp_answers,
               anyrtt_store.sum_answers(nxdomain_answers, udp_queries) AS nxdomain_answers,
               anyrtt_store.sum_answers(servfail_answers, udp_queries) AS servfail_answers,
               anyrtt_store.sum_answers(refused_answers, udp_queries) AS refused_answers,
               anyrtt_store.sum_answers(truncated_answers, udp_queries) AS truncated_answers
        FROM anyrtt_store.server_rows(scope) stored
        JOIN anyrtt_store.server ON server.id = server_id
        GROUP BY 1, 2, 3, 4
    ), totalled AS (
        SELECT *, sum(queries) OVER (PARTITION BY service_id, family) AS total,
               sum(queries) OVER (PARTITION BY service_id, family, site_id) AS at_site
        FROM counted
    )
    SELECT service, family, site.name, server, queries::bigint, anyrtt_store.share(queries, total),
           anyrtt_store.share(queries, at_site), samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted), samples < min_samples,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint,
           w[3], anyrtt_store.iqr(w), anyrtt.rtt_mean(weighted),
           anyrtt_store.query_coverage(weighted, queries),
           udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers,
           anyrtt_store.cost(queries, q[3], target_ms, total),
           anyrtt_store.share(udp_answers, udp_queries)
    FROM totalled
    JOIN anyrtt_store.ranked_services() USING (service_id)
    JOIN anyrtt_store.site ON site.id = site_id
    ORDER BY anyrtt_store.priority(
                 sort_by, queries, q, samples, retransmitted, min_samples, target_ms) DESC,
             1, 2, 3, 4
    LIMIT max_rows;
END $$;
COMMENT ON FUNCTION anyrtt.report_servers(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, sort_by text, max_rows bigint) IS 'Ranks the servers of each service and family over a span, exact to the minute, by queries, median, iqr, excess or retransmissions.';
CREATE FUNCTION anyrtt.report_sites(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, sort_by text DEFAULT 'queries'::text, max_rows bigint DEFAULT NULL::bigint, for_country text DEFAULT NULL::text) RETURNS TABLE(service text, family smallint, site text, queries bigint, query_share double precision, ases bigint, resolvers bigint, samples bigint, retransmitted bigint, retransmit_rate double precision, few_samples boolean, p10_ms double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, p90_ms double precision, iqr_ms double precision, excess_ms bigint, weighted_median_ms double precision, weighted_iqr_ms double precision, weighted_mean_ms double precision, query_coverage double precision, udp_answers bigint, nxdomain_answers bigint, servfail_answers bigint, refused_answers bigint, truncated_answers bigint, cost_ms double precision)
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
    step interval := anyrtt_store.step_of('sites', for_asn, for_country);
    scope anyrtt_store.scope := anyrtt_store.over_span(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn),
        from_time, to_time, step);
    clients anyrtt_store.scope := anyrtt_store.from_hour_start(scope, step);
    all_sites anyrtt_store.scope := scope;
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows);
    all_sites.site_ids := NULL;
    RETURN QUERY
    WITH counted AS (
        SELECT service_id, family, site_id, sum(queries) AS queries, sum(samples) AS samples,
               sum(retransmitted) AS retransmitted,
               anyrtt_store.five_quantiles(anyrtt.rtt_merge(histogram)) AS q,
               anyrtt.rtt_merge(weighted_histogram) AS weighted,
               anyrtt_store.five_quantiles(anyrtt.rtt_merge(weighted_histogram)) AS w,
               anyrtt_store.sum_answers(udp_answers, udp_queries) AS udp_answers,
               anyrtt_store.sum_answers(nxdomain_answers, udp_queries) AS nxdomain_answers,
               anyrtt_store.sum_answers(servfail_answers, udp_queries) AS servfail_answers,
               anyrtt_store.sum_answers(refused_answers, udp_queries) AS refused_answers,
               anyrtt_store.sum_answers(truncated_answers, udp_queries) AS truncated_answers
        FROM anyrtt_store.site_rows_from(scope, for_country) GROUP BY 1, 2, 3
    ), distinct_clients AS (
        SELECT service_id, family, site_id,
               anyrtt_store.count_distinct(anyrtt_store.gather(asns)) AS ases,
               CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END AS sketch
        FROM anyrtt_store.site_rows_from(clients, for_country) GROUP BY 1, 2, 3
    ), totals AS (
        SELECT service_id, family, sum(queries) AS total
        FROM anyrtt_store.site_rows_from(all_sites, for_country) GROUP BY 1, 2
    )
    SELECT service, family, site.name, queries::bigint, anyrtt_store.share(queries, total),
           ases, anyrtt.resolvers_count(sketch),
           samples::bigint, retransmitted::bigint,
           anyrtt_store.share(retransmitted, samples + retransmitted), samples < min_samples,
           q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           anyrtt_store.excess(queries, q[3], target_ms)::bigint,
           w[3], anyrtt_store.iqr(w), anyrtt.rtt_mean(weighted),
           CASE WHEN for_asn IS NULL AND for_country IS NULL
                THEN anyrtt_store.query_coverage(weighted, queries) END,
           udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers,
           anyrtt_store.cost(queries, q[3], target_ms, total)
    FROM counted
    LEFT JOIN distinct_clients USING (service_id, family, site_id)
    JOIN totals USING (service_id, family)
    JOIN anyrtt_store.ranked_services() USING (service_id)
    JOIN anyrtt_store.site ON site.id = site_id
    ORDER BY anyrtt_store.priority(
                 sort_by, queries, q, samples, retransmitted, min_samples, target_ms) DESC, 1, 2, 3
    LIMIT max_rows;
END $$;
COMMENT ON FUNCTION anyrtt.report_sites(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, sort_by text, max_rows bigint, for_country text) IS 'Ranks the sites of each service and family over a span, exact to the minute, by queries, median, iqr, excess or retransmissions. With for_asn or for_country: where those clients go and their RTT there, exact to five minutes or to the hour, without weighted figures or answers.';
CREATE FUNCTION anyrtt.report_spans(report text, from_time timestamp with time zone, to_time timestamp with time zone, before_from timestamp with time zone DEFAULT NULL::timestamp with time zone, before_to timestamp with time zone DEFAULT NULL::timestamp with time zone, for_asn bigint DEFAULT NULL::bigint, for_country text DEFAULT NULL::text, OUT before_start timestamp with time zone, OUT before_end timestamp with time zone, OUT after_start timestamp with time zone, OUT after_end timestamp with time zone) RETURNS record
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET "TimeZone" TO 'UTC'
    AS $$
DECLARE
    step interval := anyrtt_store.step_of(report, for_asn, for_country);
BEGIN
    IF NOT (isfinite(from_time) AND isfinite(to_time) AND isfinite(before_from)
            AND isfinite(before_to)) THEN
        RAISE invalid_parameter_value USING MESSAGE = 'a period needs a start and an end';
    END IF;
    after_start := anyrtt_store.span_edge(from_time, step, false);
    after_end := anyrtt_store.span_edge(to_time, step, true);
    before_end := coalesce(anyrtt_store.span_edge(before_to, step, false), after_start);
    before_start := anyrtt_store.span_edge(
        coalesce(before_from, before_end - (after_end - after_start)), step, false);
    IF (before_start < before_end AND after_start < after_end) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE =
            'a period must end after it starts, by at least one of the rows that are kept of it';
    END IF;
END $$;
COMMENT ON FUNCTION anyrtt.report_spans(report text, from_time timestamp with time zone, to_time timestamp with time zone, before_from timestamp with time zone, before_to timestamp with time zone, for_asn bigint, for_country text, OUT before_start timestamp with time zone, OUT before_end timestamp with time zone, OUT after_start timestamp with time zone, OUT after_end timestamp with time zone) IS 'The span of a report and the earlier one that it is compared with, rounded to the rows that the report reads. By default the earlier one is as long, and lies just before.';
CREATE FUNCTION anyrtt.report_summary(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint) RETURNS TABLE(service text, family smallint, site text, queries bigint, query_share double precision, ases bigint, samples bigint, retransmitted bigint, few_samples boolean, is_weighted boolean, p10_ms double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, p90_ms double precision, iqr_ms double precision, median_before_ms double precision, query_coverage double precision, udp_answers bigint, failed_answers bigint, data_from timestamp with time zone, data_to timestamp with time zone)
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
        anyrtt_store.summary_scope(from_time, to_time, for_service, for_site, for_family, for_asn);
    step interval := anyrtt_store.step_of('sites', for_asn, NULL);
    clients anyrtt_store.scope := anyrtt_store.from_hour_start(scope, step);
    before anyrtt_store.scope := anyrtt_store.span_before(scope, step);
    extent record := anyrtt_store.extent_of(scope);
BEGIN
    RETURN QUERY
    WITH each_site AS (
        SELECT service_id, family, site_id, sum(queries) AS queries, sum(samples) AS samples,
               sum(retransmitted) AS retransmitted,
               anyrtt.rtt_merge(weighted_histogram) AS weighted,
               anyrtt.rtt_merge(histogram) FILTER (WHERE weighted_histogram IS NULL) AS plain,
               sum(udp_answers) AS answers, sum(servfail_answers + refused_answers) AS failed
        FROM anyrtt_store.site_rows(scope) GROUP BY 1, 2, 3 HAVING sum(queries) > 0
    ), networks AS (
        SELECT service_id, family, site_id,
               anyrtt_store.count_distinct(anyrtt_store.gather(asns)) AS ases
        FROM anyrtt_store.site_rows(clients) GROUP BY 1, 2, 3
    ), levels AS (
        SELECT service_id, family, site_id, sum(queries) AS queries, sum(samples) AS samples,
               sum(retransmitted) AS retransmitted,
               nullif(anyrtt.rtt_merge(weighted), '{}') AS weighted,
               anyrtt.rtt_merge(plain) AS plain, sum(answers) AS answers, sum(failed) AS failed
        FROM each_site GROUP BY ROLLUP ((service_id, family), site_id) HAVING count(*) > 0
    ), figures AS MATERIALIZED (
        SELECT *, anyrtt_store.five_quantiles(anyrtt_store.best_histogram(weighted, plain)) AS q,
               max(queries) OVER (PARTITION BY service_id, family) AS of_service,
               max(queries) OVER () AS of_all
        FROM levels
    )
    SELECT service, figures.family, site.name, queries::bigint,
           anyrtt_store.share(queries, CASE WHEN site_id IS NULL THEN of_all ELSE of_service END),
           ases, samples::bigint, retransmitted::bigint,
           samples < coalesce(min_samples, anyrtt.setting('report.min_samples')),
           weighted IS NOT NULL, q[1], q[2], q[3], q[4], q[5], anyrtt_store.iqr(q),
           earlier.median_ms,
           CASE WHEN for_asn IS NULL AND (weighted IS NOT NULL OR samples = 0)
                THEN anyrtt_store.query_coverage(weighted, queries) END,
           answers::bigint, failed::bigint, extent.first, extent.last
    FROM figures
    LEFT JOIN networks USING (service_id, family, site_id)
    LEFT JOIN anyrtt_store.summary_medians(before) earlier
        ON site_id IS NULL AND coalesce(earlier.service_id, 0) = coalesce(figures.service_id, 0)
       AND coalesce(earlier.family, 0) = coalesce(figures.family, 0)
    LEFT JOIN anyrtt_store.ranked_services() ranked ON ranked.service_id = figures.service_id
    LEFT JOIN anyrtt_store.site ON site.id = site_id
    ORDER BY site_id IS NOT NULL, service IS NOT NULL, queries DESC, 1, 2, 3;
END $$;
COMMENT ON FUNCTION anyrtt.report_summary(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint) IS 'What queries get over a span: a row for all traffic, one for each service and family, and one for each of their sites. The RTTs are weighted by queries where is_weighted. median_before_ms is of the span before. failed_answers are SERVFAIL and REFUSED.';
CREATE FUNCTION anyrtt.report_trend(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint) RETURNS TABLE(start timestamp with time zone, seconds integer, service text, family smallint, queries_per_second double precision, p25_ms double precision, median_ms double precision, p75_ms double precision, mean_ms double precision)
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
        anyrtt_store.summary_scope(from_time, to_time, for_service, for_site, for_family, for_asn);
    extent record := anyrtt_store.extent_of(scope);
    is_fine boolean :=
        anyrtt_store.has_fine_rows(scope, extent.first) AND anyrtt_store.has_few_minutes(scope);
    length_s float8 :=
        least(extract(epoch FROM extent.last) - extract(epoch FROM extent.first), 1e10);
    shortest_s float8 := CASE
        WHEN NOT is_fine THEN 3600
        ELSE greatest(CASE WHEN for_asn IS NULL THEN 60 ELSE 300 END,
                      least(length_s * anyrtt_store.part_for_steady_step(scope), 3600)) END;
    step_s integer := anyrtt_store.trend_step(length_s, shortest_s);
    step interval := step_s * interval '1 s';
BEGIN
    -- A summary has no hours.
    scope.service_cover := NULL;
    scope.as_cover := NULL;
    RETURN QUERY
    WITH stored AS (
        SELECT start, service_id, family, queries, histogram, weighted_histogram
        FROM anyrtt_store.fine_rows(scope) WHERE step_s < 3600
        UNION ALL
        SELECT hour, service_id, family, queries, histogram, weighted_histogram
        FROM anyrtt_store.site_rows(scope) WHERE step_s >= 3600
    ), merged AS MATERIALIZED (
        SELECT date_bin(step, start, '1970-01-01Z') AS start, service_id, family,
               sum(queries) AS queries,
               anyrtt_store.best_histogram(
                   anyrtt.rtt_merge(weighted_histogram),
                   anyrtt.rtt_merge(histogram) FILTER (WHERE weighted_histogram IS NULL)
               ) AS histogram
        FROM stored GROUP BY 1, 2, 3
    )
    SELECT start, step_s, service.name, family,
           queries / greatest(60, extract(epoch FROM least(start + step, extent.last)
                                                     - greatest(start, extent.first)))::float8,
           q[1], q[2], q[3], anyrtt.rtt_mean(histogram)
    FROM (SELECT *, anyrtt.rtt_quantiles(histogram, '{0.25,0.5,0.75}') AS q
          FROM merged OFFSET 0) steps
    JOIN anyrtt_store.service ON service.id = service_id
    ORDER BY 1, 3, 4;
END $$;
COMMENT ON FUNCTION anyrtt.report_trend(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint) IS 'The quartiles and mean of report_summary''s RTTs, and the rate of queries, in at most about 100 steps. These are whole hours where the minute rows have expired or are very many.';
CREATE FUNCTION anyrtt.report_unsampled(from_time timestamp with time zone DEFAULT (now() - '24:00:00'::interval), to_time timestamp with time zone DEFAULT now(), for_service text DEFAULT NULL::text, for_site text DEFAULT NULL::text, for_family integer DEFAULT NULL::integer, for_asn bigint DEFAULT NULL::bigint, max_rows bigint DEFAULT NULL::bigint, for_country text DEFAULT NULL::text) RETURNS TABLE(service text, family smallint, prefix cidr, asn bigint, as_name text, country text, queries bigint, query_share double precision, retransmitted bigint)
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
    WITH counted AS (SELECT * FROM anyrtt_store.prefix_traffic(scope, for_country))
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
COMMENT ON FUNCTION anyrtt.report_unsampled(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint, max_rows bigint, for_country text) IS 'The prefixes that gave no RTT in the ended hours that the span touches, the busiest first.';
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
    SET plan_cache_mode TO 'force_generic_plan'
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
CREATE FUNCTION anyrtt.rtt_count(histogram bigint[]) RETURNS bigint
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (SELECT COALESCE(sum(rtt_buckets.samples), (0)::numeric) AS "coalesce" FROM anyrtt.rtt_buckets(rtt_count.histogram) rtt_buckets(rtt_ms, samples));
COMMENT ON FUNCTION anyrtt.rtt_count(histogram bigint[]) IS 'The samples in a histogram, or the queries that a weighted histogram covers.';
CREATE FUNCTION anyrtt.rtt_mean(histogram bigint[]) RETURNS double precision
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (SELECT (round(((sum((rtt_buckets.rtt_ms * (rtt_buckets.samples)::double precision)) / NULLIF(sum((rtt_buckets.samples)::double precision), (0)::double precision)) * (1000)::double precision)) / (1000)::double precision) FROM anyrtt.rtt_buckets(rtt_mean.histogram) rtt_buckets(rtt_ms, samples));
COMMENT ON FUNCTION anyrtt.rtt_mean(histogram bigint[]) IS 'The mean of a histogram in milliseconds, within 1%; NULL without samples.';
CREATE FUNCTION anyrtt.rtt_merge_finish(state bigint[]) RETURNS bigint[]
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    SET plan_cache_mode TO 'force_generic_plan'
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
        IF anyrtt_store.staging_is_current() THEN
            RETURN;
        END IF;
        DROP TABLE pg_temp.anyrtt_staging;
    END IF;
    -- `kind` is a value of row_kind().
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
        solicit_counts bigint[],
        answer_counts bigint[],
        weighted_histogram bigint[],
        network_prefixes bigint[],
        network_asns bigint[],
        network_countries text[],
        network_queries real[],
        network_samples integer[],
        network_retransmitted integer[],
        network_p25_ms real[],
        network_median_ms real[],
        network_p75_ms real[],
        message text,
        since_s bigint
    ) WITH (toast_tuple_target = 8160) ON COMMIT DELETE ROWS;
    ALTER TABLE anyrtt_staging ALTER histogram SET STORAGE EXTERNAL,
        ALTER sketch SET STORAGE EXTERNAL, ALTER asns SET STORAGE EXTERNAL,
        ALTER weighted_histogram SET STORAGE EXTERNAL, ALTER network_prefixes SET STORAGE PLAIN,
        ALTER network_asns SET STORAGE PLAIN, ALTER network_countries SET STORAGE PLAIN,
        ALTER network_queries SET STORAGE PLAIN, ALTER network_samples SET STORAGE PLAIN,
        ALTER network_retransmitted SET STORAGE PLAIN, ALTER network_p25_ms SET STORAGE PLAIN,
        ALTER network_median_ms SET STORAGE PLAIN, ALTER network_p75_ms SET STORAGE PLAIN;
    EXECUTE format('GRANT INSERT ON anyrtt_staging TO %I', anyrtt_store.caller());
END $$;
CREATE FUNCTION anyrtt_ingest.prepare(site_name text, hour timestamp with time zone) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    CALL anyrtt_store.authorise(site_name);
    CALL anyrtt_store.check_hour(hour);
    CALL anyrtt_store.limit_silence('5s');
    CALL anyrtt_store.ensure_site(site_name);
    CALL anyrtt_store.ensure_partitions(hour);
    IF hour > now() - interval '2 hours' THEN
        CALL anyrtt_store.offer_partitions(now() + interval '24 hours');
    END IF;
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
    CALL anyrtt_store.check_hour(hour);
    CALL anyrtt_store.limit_silence('5s');
    IF NOT sequence BETWEEN 0 AND 72 OR octet_length(server_name) > 200 THEN
        RAISE data_exception USING MESSAGE = 'the batch has an impossible header';
    END IF;
    -- The partitions of an old hour may have expired since prepare(). The lock keeps them.
    IF hour < now() - interval '2 hours' THEN
        LOCK TABLE anyrtt_store.level IN ROW SHARE MODE;
        CALL anyrtt_store.ensure_partitions(hour);
    END IF;
    CALL anyrtt_store.join_writers();
    kinds := anyrtt_store.check_staging();
    part := anyrtt_store.claim_batch(part_uuid, sequence, hour, site_name, server_name, is_capture);
    IF part.id IS NULL THEN
        RETURN false;
    END IF;
    IF sequence = 0 AND part.summed THEN
        DELETE FROM anyrtt_store.service_hour old WHERE old.hour = part.hour AND part_id = part.id;
        CALL anyrtt_store.unsum_periods(part.id, part.hour);
    END IF;
    CALL anyrtt_store.store_rows(part, kinds);
    CALL anyrtt_store.store_networks(part, kinds);
    IF is_capture AND anyrtt_store.has_rows(kinds, 'network_minute') THEN
        CALL anyrtt_store.continue_outage(part);
    END IF;
    IF anyrtt_store.has_rows(kinds, 'soliciting') THEN
        CALL anyrtt_store.store_soliciting(part);
    END IF;
    IF anyrtt_store.has_rows(kinds, 'problem') THEN
        CALL anyrtt_store.store_problems(part);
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
CREATE FUNCTION anyrtt_store.alert_kinds() RETURNS TABLE(kind text, severity text, place bigint)
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT *, row_number() OVER () FROM (VALUES
        ('query_collapse', 'critical'), ('answers_missing', 'critical'),
        ('answers_failing', 'critical'), ('site_silent', 'critical'), ('site_trickle', 'critical'),
        ('server_silent', 'critical'), ('latency_jump', 'critical'),
        ('retransmissions', 'critical'),
        ('query_flood', 'warning'), ('handshakes_missing', 'warning'), ('latency_high', 'warning'),
        ('spread_high', 'warning'), ('catchment_shift', 'warning'), ('sensor_loss', 'warning'),
        ('sensor_problem', 'warning'), ('upkeep_overdue', 'warning')) kinds
$$;
CREATE FUNCTION anyrtt_store.analyze_level(level_name text) RETURNS void
    LANGUAGE plpgsql
    SET default_statistics_target TO '25'
    SET client_min_messages TO 'error'
    AS $$
BEGIN
    EXECUTE format('ANALYZE (SKIP_LOCKED) anyrtt_store.%I (%s)', level_name,
        (SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute
         WHERE attrelid = format('anyrtt_store.%I', level_name)::regclass AND attnum > 0
           AND NOT attisdropped AND attname <> 'sketch'
           AND (SELECT typcategory FROM pg_type WHERE oid = atttypid) <> 'A'));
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
    NULL::interval AS lag,
    NULL::timestamp with time zone AS since,
    NULL::timestamp with time zone AS until,
    NULL::integer AS stride,
    NULL::integer AS window_minutes,
    NULL::integer AS silence_minutes,
    NULL::integer AS min_samples,
    NULL::double precision AS jump_ratio,
    NULL::double precision AS jump_ms,
    NULL::double precision AS median_limit_ms,
    NULL::double precision AS iqr_limit_ms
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
            SELECT asn, site_id, site_id = ANY (series.site_ids) AS is_here, true AS is_now, queries
            FROM anyrtt_store.ended_periods(series, newest, series.as_of) WHERE period = newest
            UNION ALL
            SELECT asn, site_id, site_id = ANY (series.site_ids), false,
                   queries / greatest(calm_periods, 1)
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
            'as_name', anyrtt_store.name_of_as(asn),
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
CREATE FUNCTION anyrtt_store.as_counts(scope anyrtt_store.scope, wanted text) RETURNS TABLE(service_id integer, family smallint, asn bigint, queries double precision, samples double precision, retransmitted double precision)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, asn, sum(queries), sum(samples), sum(retransmitted)
    FROM anyrtt_store.as_rows_from(scope, wanted) WHERE asn IS NOT NULL GROUP BY 1, 2, 3
$$;
CREATE FUNCTION anyrtt_store.as_flows(earlier anyrtt_store.scope, later anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, asn bigint, site_id integer, queries double precision, weight double precision, as_share double precision, growth double precision, moved double precision, new_site_id integer, is_gone boolean)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
DECLARE
    lengths float8 := extract(epoch FROM later.until - later.since)
                    / extract(epoch FROM earlier.until - earlier.since);
BEGIN
    RETURN QUERY
    WITH by_site AS (
        -- What was over a cap is one AS here.
        SELECT service_id, family, coalesce(asn, -1) AS asn, site_id, sum(before) AS before,
               sum(after) AS after
        FROM (SELECT service_id, family, asn, site_id, queries AS before, 0::float8 AS after
              FROM anyrtt_store.as_rows(earlier)
              UNION ALL
              SELECT service_id, family, asn, site_id, 0, queries
              FROM anyrtt_store.as_rows(later)) both_spans
        GROUP BY 1, 2, 3, 4
    ), by_as AS (
        SELECT service_id, family, asn, sum(before) AS as_before, sum(after) AS as_after
        FROM by_site GROUP BY 1, 2, 3 HAVING sum(before) > 0
    ), totals AS (
        SELECT service_id, family, sum(as_after) / sum(as_before) AS all_growth,
               sum(as_before) AS total
        FROM by_as GROUP BY 1, 2
    ), shares AS (
        SELECT *, before / as_before AS share_before, after / nullif(as_after, 0) AS share_after,
               coalesce(as_after / as_before / nullif(all_growth, 0), 0) AS growth
        FROM by_site JOIN by_as USING (service_id, family, asn)
        JOIN totals USING (service_id, family)
    ), gainers AS (
        SELECT service_id, family, asn,
               (max(ARRAY[share_after - share_before, site_id]))[2]::integer AS new_site_id
        FROM shares WHERE share_after > share_before GROUP BY 1, 2, 3
    )
    SELECT service_id, family, asn, site_id, before, before * least(3 * growth, 1),
           as_before / total, growth,
           -- Tides and bursts shift an AS between its sites too, by less than this.
           CASE WHEN share_after < 0.6 * share_before
                THEN 1 - share_after / share_before ELSE 0 END,
           new_site_id, as_after = 0 AND as_before * lengths >= 20
    FROM shares LEFT JOIN gainers USING (service_id, family, asn) WHERE before > 0;
END $$;
CREATE FUNCTION anyrtt_store.as_key(service_id integer, family smallint, asn bigint) RETURNS bigint
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ((((service_id * (2)::bigint) + ((family = 6))::integer) << 32) + asn);
CREATE VIEW anyrtt_store.calm_span AS
 SELECT NULL::text AS service,
    NULL::integer AS service_id,
    NULL::smallint AS family,
    NULL::text AS site,
    NULL::integer AS site_id,
    NULL::text AS server,
    NULL::integer AS server_id,
    NULL::boolean AS by_as,
    NULL::timestamp with time zone AS ready_at,
    NULL::integer AS slot,
    NULL::timestamp with time zone AS since,
    NULL::timestamp with time zone AS until,
    NULL::boolean AS is_hour,
    NULL::double precision AS watched_minutes,
    NULL::integer AS id
  WHERE false;
CREATE TABLE anyrtt_store.network_minute (
    minute timestamp with time zone NOT NULL,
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
)
PARTITION BY RANGE (minute);
ALTER TABLE ONLY anyrtt_store.network_minute ALTER COLUMN prefixes SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute ALTER COLUMN asns SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute ALTER COLUMN countries SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute ALTER COLUMN queries SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute ALTER COLUMN samples SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute ALTER COLUMN retransmitted SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute ALTER COLUMN p25_ms SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute ALTER COLUMN median_ms SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute ALTER COLUMN p75_ms SET STORAGE PLAIN;
CREATE FUNCTION anyrtt_store.as_networks(span anyrtt_store.calm_span, start timestamp with time zone, finish timestamp with time zone, is_hour boolean) RETURNS SETOF anyrtt_store.network_minute
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    parts bigint[] := ARRAY(
        SELECT id FROM anyrtt_store.part
        WHERE hour > start - interval '70 minutes' AND hour < finish
          AND server_id = span.server_id);
    minutes integer := CASE WHEN is_hour THEN 1 ELSE 5 END;
BEGIN
    RETURN QUERY
    WITH busiest AS MATERIALIZED (
        SELECT *, anyrtt.rtt_quantiles(histogram, '{0.25,0.5,0.75}')::real[] AS q
        FROM (SELECT *,
                     row_number() OVER (PARTITION BY moment ORDER BY udp_queries DESC, asn) AS place
              FROM anyrtt_store.sampled_ases(parts, span.site_id, span.service_id, span.family,
                                             start, finish, is_hour)) ranked
        WHERE place <= 32)
    SELECT minute, NULL::bigint, span.site_id, span.server_id, span.service_id, span.family,
           -- No prefix has 0 in its lowest byte.
           array_agg(asn << 8), array_agg(asn), array_agg(NULL::text),
           array_agg(((udp_queries + samples + retransmitted)::real / minutes)::real),
           array_agg(((samples + later) / minutes)::integer),
           array_agg(((retransmitted + later) / minutes)::integer),
           array_agg(q[1]), array_agg(q[2]), array_agg(q[3])
    FROM busiest, generate_series(0, minutes - 1) later,
         LATERAL (SELECT moment + make_interval(mins => later) AS minute) its
    WHERE minute >= start AND minute < finish
    GROUP BY minute;
END $$;
CREATE FUNCTION anyrtt_store.as_periods(scope anyrtt_store.scope) RETURNS TABLE(period timestamp with time zone, service_id integer, family smallint, queries double precision, histogram bigint[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT period, service_id, family, (udp_queries + samples + retransmitted)::float8, histogram
    FROM anyrtt_store.as_period
    WHERE asn = ANY (scope.asns)
      AND anyrtt_store.in_scope(scope, period, service_id, site_id, family)
$$;
CREATE FUNCTION anyrtt_store.as_quantiles(scope anyrtt_store.scope, wanted text) RETURNS TABLE(service_id integer, family smallint, asn bigint, q double precision[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, asn, anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry))
    FROM (SELECT service_id, family, asn, anyrtt_store.entry_of(
              anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
          FROM (SELECT service_id, family, asn, unnest(histogram) AS entry
                FROM anyrtt_store.as_rows_from(scope, wanted) WHERE samples > 0) entries
          GROUP BY 3, 1, 2, anyrtt_store.bucket_of(entry)) buckets
    GROUP BY 3, 1, 2
$$;
CREATE FUNCTION anyrtt_store.as_resolvers(scope anyrtt_store.scope, keys bigint[]) RETURNS TABLE(service_id integer, family smallint, asn bigint, resolvers bigint)
    LANGUAGE plpgsql STABLE PARALLEL RESTRICTED
    AS $$
#variable_conflict use_column
BEGIN
    scope.asns := coalesce(anyrtt_store.few_ases(keys), scope.asns);
    RETURN QUERY
    SELECT service_id, family, asn,
           CASE WHEN count(sketch) = count(*)
                THEN anyrtt.resolvers_count(anyrtt.resolvers_merge(sketch)) END
    FROM anyrtt_store.as_rows(scope)
    WHERE keys IS NULL OR anyrtt_store.as_key(service_id, family, asn) = ANY (keys)
    GROUP BY 1, 2, 3;
END $$;
CREATE FUNCTION anyrtt_store.as_rows(scope anyrtt_store.scope) RETURNS TABLE(hour timestamp with time zone, service_id integer, family smallint, site_id integer, asn bigint, queries double precision, samples double precision, retransmitted double precision, histogram bigint[], sketch bit varying)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT hour, service_id, family, scope.same_site[site_id], asn,
           (udp_queries + samples + retransmitted)::float8, samples::float8, retransmitted::float8,
           histogram, sketch
    FROM anyrtt_store.as_hour
    WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND hour <= scope.until - interval '1 hour'
      AND anyrtt_store.is_loose(scope.as_cover, hour, part_id)
      -- A worker may already have the hour rows of a part that the scope found open.
      AND (scope.open_parts IS NULL OR part_id <> ALL (scope.open_parts))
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
      AND anyrtt_store.is_loose(scope.as_cover, period)
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
$$;
CREATE FUNCTION anyrtt_store.as_rows_from(scope anyrtt_store.scope, wanted text) RETURNS TABLE(hour timestamp with time zone, service_id integer, family smallint, site_id integer, asn bigint, queries double precision, samples double precision, retransmitted double precision, histogram bigint[], sketch bit varying)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT * FROM anyrtt_store.as_rows(scope) WHERE wanted IS NULL
    UNION ALL
    SELECT hour, service_id, family, site_id, asn, queries, samples, retransmitted, histogram, NULL
    FROM anyrtt_store.prefix_rows_from(scope, wanted) WHERE wanted IS NOT NULL
$$;
CREATE FUNCTION anyrtt_store.as_rtts_by_site(scope anyrtt_store.scope, ases bigint[]) RETURNS TABLE(service_id integer, family smallint, asn bigint, site_id integer, samples bigint, q double precision[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, asn, site_id, sum(anyrtt_store.count_of(entry))::bigint,
           anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry))
    FROM (SELECT service_id, family, asn, site_id, anyrtt_store.entry_of(
              anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
          FROM (SELECT service_id, family, asn, site_id, unnest(histogram) AS entry
                FROM anyrtt_store.as_rows(scope) WHERE asn = ANY (ases)) entries
          GROUP BY 1, 2, 3, 4, anyrtt_store.bucket_of(entry)) buckets
    GROUP BY 1, 2, 3, 4
$$;
CREATE FUNCTION anyrtt_store.as_shifts(earlier anyrtt_store.scope, later anyrtt_store.scope, least_shift double precision) RETURNS TABLE(service_id integer, family smallint, asn bigint, site_id integer, before double precision, after double precision, all_before double precision, all_after double precision, gain double precision, shift double precision, top_gain double precision, top_loss double precision)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    WITH by_site AS (
        SELECT service_id, family, asn, site_id, sum(before) AS before, sum(after) AS after
        FROM (SELECT service_id, family, asn, site_id, queries AS before, 0::float8 AS after
              FROM anyrtt_store.as_rows(earlier)
              UNION ALL
              SELECT service_id, family, asn, site_id, 0, queries
              FROM anyrtt_store.as_rows(later)) both_spans
        WHERE asn IS NOT NULL GROUP BY 1, 2, 3, 4
    ), shares AS (
        SELECT *, sum(before) OVER its AS all_before, sum(after) OVER its AS all_after,
               after / nullif(sum(after) OVER its, 0)
                   - before / nullif(sum(before) OVER its, 0) AS gain
        FROM by_site WINDOW its AS (PARTITION BY asn, service_id, family)
    ), shifts AS (
        SELECT *, sum(abs(gain)) OVER its / 2 AS shift, max(gain) OVER its AS top_gain,
               min(gain) OVER its AS top_loss
        FROM shares WHERE gain <> 0
        WINDOW its AS (PARTITION BY asn, service_id, family)
    )
    SELECT * FROM shifts WHERE shift >= least_shift
$$;
CREATE FUNCTION anyrtt_store.as_sites(scope anyrtt_store.scope, wanted text, keys bigint[]) RETURNS TABLE(service_id integer, family smallint, asn bigint, sites bigint, top double precision[])
    LANGUAGE plpgsql STABLE PARALLEL RESTRICTED
    AS $$
#variable_conflict use_column
BEGIN
    scope.asns := coalesce(anyrtt_store.few_ases(keys), scope.asns);
    RETURN QUERY
    SELECT service_id, family, asn, count(*), max(ARRAY[queries, -site_id])
    FROM (SELECT service_id, family, asn, site_id, sum(queries) AS queries
          FROM anyrtt_store.as_rows_from(scope, wanted)
          WHERE keys IS NULL OR anyrtt_store.as_key(service_id, family, asn) = ANY (keys)
          GROUP BY 1, 2, 3, 4) by_site
    GROUP BY 1, 2, 3;
END $$;
CREATE FUNCTION anyrtt_store.as_totals(scope anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, total double precision)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, sum((udp_queries + samples + retransmitted)::float8)
    FROM (SELECT hour, service_id, site_id, family, udp_queries, samples, retransmitted
          FROM anyrtt_store.service_hour WHERE hour <= scope.until - interval '1 hour'
          UNION ALL
          SELECT minute, service_id, part.site_id, family, udp_queries, samples, retransmitted
          FROM anyrtt_store.service_minute JOIN anyrtt_store.part ON part.id = part_id
          WHERE part.id = ANY (scope.open_parts) AND minute >= scope.open_since
            -- The number of the period's batch; see user/window/batch.h.
            AND (closed AND NOT summed
                 OR 61 + extract(epoch FROM minute - part.hour)::integer / 300 = ANY (applied))
         ) sums
    WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
    GROUP BY 1, 2
$$;
CREATE FUNCTION anyrtt_store.ases_sentence(ases jsonb, have_arrived boolean DEFAULT false) RETURNS text
    LANGUAGE sql STABLE
    AS $$
    SELECT CASE WHEN have_arrived OR bool_and(one ->> 'from_site' IS NOT NULL) THEN ' Arrived: '
                ELSE ' Most affected: ' END
           || string_agg(concat('AS', one ->> 'asn', ' (' || (one ->> 'as_name') || ')',
                                ' from ' || (one ->> 'from_site')), ', ') || '.'
    FROM jsonb_array_elements(ases) one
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
CREATE PROCEDURE anyrtt_store.await_workers()
    LANGUAGE plpgsql
    AS $$
DECLARE
    began timestamptz := clock_timestamp();
    awaited text[];
    pending text[];
BEGIN
    WHILE anyrtt_store.is_distributed() LOOP
        pending := ARRAY(
            SELECT unnest(CASE WHEN success THEN result::text[] ELSE ARRAY[nodename] END)
            FROM pg_catalog.run_command_on_workers(
                'SELECT ARRAY(SELECT gid FROM pg_prepared_xacts '
                'WHERE database = current_database())'));
        awaited := coalesce(awaited, pending);
        EXIT WHEN NOT awaited && pending;
        IF clock_timestamp() > began + interval '10 s' THEN
            RAISE lock_not_available USING MESSAGE =
                'a worker is down, or has yet to finish a commit; see its pg_prepared_xacts';
        END IF;
        PERFORM pg_sleep(0.05);
    END LOOP;
END $$;
CREATE VIEW anyrtt_store.verdict AS
 SELECT NULL::text AS kind,
    NULL::text AS cause,
    NULL::text AS service,
    NULL::text AS site,
    NULL::smallint AS family,
    NULL::text AS message,
    NULL::double precision AS value,
    NULL::text AS unit,
    NULL::double precision AS baseline,
    NULL::double precision AS threshold,
    NULL::text AS server,
    NULL::timestamp with time zone AS since,
    NULL::double precision AS query_share,
    NULL::double precision AS added_ms,
    NULL::jsonb AS top_ases,
    NULL::text AS from_site,
    NULL::text[] AS deserted
  WHERE false;
CREATE FUNCTION anyrtt_store.batches_dropped(at timestamp with time zone) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE sql STABLE
    AS $$
    SELECT anyrtt_store.new_verdict(
               'sensor_loss', 'site:' || site.name, NULL, site.name, NULL,
               format('The spool of %s at %s dropped %s %s in the last 10 minutes.',
                      string_agg(DISTINCT server.name, ', '), site.name, sum(dropped_batches),
                      CASE WHEN sum(dropped_batches) = 1 THEN 'batch' ELSE 'batches' END),
               sum(dropped_batches), 'batches', since => min(minute))
    FROM anyrtt_store.report
    JOIN anyrtt_store.site ON site.id = report.site_id
    JOIN anyrtt_store.server ON server.id = server_id
    WHERE minute >= at - interval '10 minutes' AND minute < at AND dropped_batches > 0
    GROUP BY site.name
    HAVING NOT anyrtt.setting_flag('alert.retired', NULL, site.name)
$$;
CREATE FUNCTION anyrtt_store.batches_within(since timestamp with time zone, until timestamp with time zone, OUT parts bigint[], OUT batches bigint) RETURNS record
    LANGUAGE sql STABLE
    AS $$
    SELECT array_agg(id ORDER BY id), sum(summed::integer + (
        SELECT count(*) FROM unnest(applied) number
        WHERE number = 0 OR tstzrange(since, until) @> hour + make_interval(
                  mins => CASE WHEN number <= 60 THEN number - 1 ELSE (number - 61) * 5 END)
        ))::bigint
    FROM anyrtt_store.part WHERE hour = date_trunc('hour', since, 'UTC') AND NOT forgotten
$$;
CREATE FUNCTION anyrtt_store.best_histogram(weighted bigint[], plain bigint[]) RETURNS bigint[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN COALESCE(NULLIF(weighted, '{}'::bigint[]), plain);
CREATE VIEW anyrtt_store.witness AS
 SELECT NULL::text AS service,
    NULL::integer AS service_id,
    NULL::smallint AS family,
    NULL::text AS site,
    NULL::text AS server,
    NULL::text AS from_site,
    NULL::bigint AS prefix,
    NULL::bigint AS asn,
    NULL::text AS country,
    NULL::double precision AS queries,
    NULL::double precision AS handshakes,
    NULL::double precision AS certainty,
    NULL::double precision AS hit,
    NULL::double precision AS harm,
    NULL::double precision AS rtt_ms,
    NULL::double precision AS calm_ms,
    NULL::double precision AS limit_ms
  WHERE false;
CREATE FUNCTION anyrtt_store.best_suspect(witnesses anyrtt_store.witness[], OUT cause text, OUT score double precision, OUT service_score double precision) RETURNS record
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
BEGIN
    WITH suspects AS (
        SELECT site, server, asn, country, GROUPING(site, server, asn, country) = 15 AS is_service,
               sum(vote * hit) FILTER (WHERE from_site IS NULL) AS hits,
               sum(vote) FILTER (WHERE from_site IS NULL) AS votes,
               sum(vote * hit) FILTER (WHERE from_site IS NOT NULL) AS moved_hits
        FROM unnest(witnesses), LATERAL (SELECT sqrt(queries) * certainty AS vote) its
        GROUP BY service_id, family, GROUPING SETS ((), site, (site, server), asn, country)
        HAVING sum(vote * hit) > 0
    ), by_family AS (
        -- Those who did not move are no alibi for those who did.
        SELECT suspect.cause, favour * anyrtt_store.surprise(hits, votes)
               + favour_if_moved * anyrtt_store.surprise(1, 1) * coalesce(moved_hits, 0) AS score
        -- The favours settle near ties. Who stayed points to the site, and who moved to the AS.
        FROM suspects, LATERAL (VALUES (CASE WHEN server IS NULL THEN 'site:' || site END, 1, 0.85),
                                       ('server:' || site || '/' || server, 0.9, 0),
                                       ('as:' || asn, 0.95, 1),
                                       ('country:' || country, 0.9, 0.92),
                                       (CASE WHEN is_service THEN 'service' END, 0.9, 0.7)
                       ) suspect (cause, favour, favour_if_moved)
        WHERE suspect.cause IS NOT NULL
    ), scores AS (
        SELECT cause, sum(score) AS score FROM by_family GROUP BY cause)
    SELECT cause, score, (SELECT score FROM scores WHERE cause = 'service') AS of_service
    INTO cause, score, service_score
    FROM scores WHERE cause <> 'service' AND score > 0 ORDER BY score DESC, cause LIMIT 1;
END $$;
CREATE FUNCTION anyrtt_store.blame(witnesses anyrtt_store.witness[], dark anyrtt_store.series[]) RETURNS TABLE(cause text, witness anyrtt_store.witness)
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    best record;
    runner_up record;
    hits anyrtt_store.witness[];
    other_hits anyrtt_store.witness[];
BEGIN
    IF dark <> '{}' THEN
        RETURN QUERY
        SELECT 'site:' || from_site, one FROM unnest(witnesses) one
        WHERE hit > 0 AND (service_id, family, from_site) IN (
            SELECT service_id, family, site FROM unnest(dark));
        witnesses := ARRAY(
            SELECT one FROM unnest(witnesses) one
            WHERE from_site IS NULL OR (service_id, family, from_site) NOT IN (
                SELECT service_id, family, site FROM unnest(dark)));
    END IF;
    hits := ARRAY(SELECT one FROM unnest(witnesses) one WHERE hit > 0);
    best := anyrtt_store.best_suspect(witnesses);
    FOR fault IN 1 .. 4 LOOP
        EXIT WHEN best.cause IS NULL;
        other_hits := ARRAY(SELECT one FROM unnest(hits) one
                            WHERE NOT anyrtt_store.is_under(one, best.cause));
        witnesses := ARRAY(
            SELECT one FROM unnest(witnesses) one
            WHERE (service_id, family) IN (SELECT service_id, family FROM unnest(other_hits))
              AND NOT anyrtt_store.is_under(one, best.cause));
        runner_up := anyrtt_store.best_suspect(witnesses);
        -- Two faults at once are rarer than one, so a pair must explain clearly more. It is no pair
        -- if what the first leaves is itself spread over the service.
        IF best.service_score > best.score
           AND (best.service_score > 0.85 * (best.score + coalesce(runner_up.score, 0))
                OR runner_up.service_score > runner_up.score) THEN
            RETURN QUERY SELECT 'service:' || service, one FROM unnest(hits) one;
            RETURN;
        END IF;
        RETURN QUERY SELECT best.cause, one FROM unnest(hits) one
                     WHERE anyrtt_store.is_under(one, best.cause);
        hits := other_hits;
        best := runner_up;
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.bucket_of(entry bigint) RETURNS bigint
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (entry / '1000000000000'::bigint);
CREATE FUNCTION anyrtt_store.busiest_ases(scope anyrtt_store.scope, max_rows bigint) RETURNS SETOF bigint[]
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    slack float8 := (SELECT sum(total) FROM anyrtt_store.totals(scope)) / (40 * max_rows + 1);
    least_queries float8 := slack / (
        SELECT sum(CASE WHEN id = ANY (scope.open_parts) THEN 12 ELSE 1 END) FROM anyrtt_store.part
        WHERE hour > scope.since - interval '1 hour' AND hour < scope.until);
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
CREATE FUNCTION anyrtt_store.busy_prefix_hours(scope anyrtt_store.scope) RETURNS TABLE(hour timestamp with time zone, service_id integer, family smallint, site_id integer, prefix cidr, asn bigint, country text, queries double precision, samples double precision, q double precision[])
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
DECLARE
    hours float8 := extract(epoch FROM scope.until - scope.since) / 3600;
    -- By service and family. A list goes to the workers with the query, as a join would not.
    totals float8[];
    one record;
BEGIN
    FOR one IN SELECT * FROM anyrtt_store.totals(scope) LOOP
        totals[2 * one.service_id + one.family / 6] := one.total;
    END LOOP;
    RETURN QUERY
    SELECT hour, service_id, family, site_id, prefix, asn, country, queries, samples,
           anyrtt.rtt_quantiles(histogram, '{0.25,0.5,0.75}')
    FROM anyrtt_store.prefix_rows(scope)
    WHERE samples > 0 AND prefix IS NOT NULL
      AND queries * 20000 * hours >= totals[2 * service_id + family / 6];
END $$;
CREATE FUNCTION anyrtt_store.bytes_of(table_name text) RETURNS bigint
    LANGUAGE plpgsql STRICT
    AS $$
DECLARE
    its regclass := to_regclass(format('anyrtt_store.%I', table_name));
BEGIN
    IF anyrtt_store.is_distributed(table_name) THEN
        RETURN pg_catalog.citus_total_relation_size(its);
    END IF;
    RETURN pg_total_relation_size(its);
END $$;
CREATE FUNCTION anyrtt_store.caller() RETURNS name
    LANGUAGE sql STABLE
    RETURN COALESCE((NULLIF(current_setting('role'::text), 'none'::text))::name, SESSION_USER);
CREATE VIEW anyrtt_store.calm_network AS
 SELECT NULL::bigint AS prefix,
    NULL::integer AS service_id,
    NULL::integer AS site_id,
    NULL::double precision AS queries,
    NULL::double precision AS rtt_ms,
    NULL::double precision AS high_ms,
    NULL::double precision AS iqr_ms,
    NULL::double precision AS retransmit_share,
    NULL::timestamp with time zone AS known_since,
    NULL::smallint AS family
  WHERE false;
CREATE VIEW anyrtt_store.calm_reading AS
 SELECT NULL::integer AS span,
    NULL::bigint AS prefix,
    NULL::double precision AS queries,
    NULL::double precision AS handshakes,
    NULL::double precision AS rtt_ms,
    NULL::double precision AS high_ms,
    NULL::double precision AS iqr_ms,
    NULL::double precision AS retransmit_share
  WHERE false;
CREATE FUNCTION anyrtt_store.calm_networks(spans anyrtt_store.calm_span[], readings anyrtt_store.calm_reading[]) RETURNS anyrtt_store.calm_network[]
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN ARRAY(
        WITH counted AS MATERIALIZED (
            SELECT id AS span, service_id, family, site_id, slot, until,
                   date_part('epoch', date_trunc('hour', since, 'UTC')) AS hour,
                   count(*) OVER (PARTITION BY service_id, family, server_id) AS span_count
            FROM unnest(spans)
        ), over_servers AS (
            SELECT prefix, service_id, family, slot, max(until) AS until,
                   max(span_count) AS span_count, sum(queries) AS queries,
                   -- Arrays compare by their first elements: here the hour, and later the RTT.
                   ARRAY[hour, max(high_ms), sum(rtt_ms * queries) / sum(queries), max(iqr_ms),
                         max(retransmit_share), min(site_id), max(site_id)] AS figures
            FROM unnest(readings) JOIN counted USING (span)
            WHERE rtt_ms IS NOT NULL AND queries > 0
            GROUP BY prefix, service_id, family, slot, hour
        ), middle AS MATERIALIZED (
            SELECT prefix, service_id, family, min(until) AS known_since,
                   anyrtt_store.middle_slot(
                       (min(figures) FILTER (WHERE slot = 1))[2:],
                       (min(figures) FILTER (WHERE slot = 2))[2:],
                       (min(figures) FILTER (WHERE slot = 3))[2:],
                       (min(figures) FILTER (WHERE slot = 4))[2:],
                       (min(figures) FILTER (WHERE slot = 5))[2:]) AS figures,
                   anyrtt_store.middle_slot(
                       max(queries) FILTER (WHERE slot = 1), max(queries) FILTER (WHERE slot = 2),
                       max(queries) FILTER (WHERE slot = 3), max(queries) FILTER (WHERE slot = 4),
                       max(queries) FILTER (WHERE slot = 5))
                   * least(count(*)::float8 / max(span_count), 1) AS queries
            FROM over_servers GROUP BY 1, 2, 3)
        SELECT ROW(prefix, service_id, CASE WHEN figures[5] = figures[6] THEN figures[5] END,
                   queries, figures[2], figures[1], figures[3], figures[4], known_since, family
               )::anyrtt_store.calm_network
        FROM middle);
END $$;
CREATE VIEW anyrtt_store.calm_server AS
 SELECT NULL::text AS service,
    NULL::integer AS service_id,
    NULL::smallint AS family,
    NULL::text AS site,
    NULL::text AS server,
    NULL::integer[] AS server_ids,
    NULL::double precision AS queries,
    NULL::double precision AS udp_queries,
    NULL::double precision AS low_udp_queries,
    NULL::double precision AS answered_share,
    NULL::double precision AS good_share,
    NULL::double precision AS servfail_share,
    NULL::double precision AS handshakes,
    NULL::double precision AS networks,
    NULL::double precision AS seen_queries,
    NULL::double precision AS sampled_queries
  WHERE false;
CREATE FUNCTION anyrtt_store.calm_scopes(watched anyrtt_store.series[], servers anyrtt_store.calm_server[]) RETURNS TABLE(service_id integer, family smallint, site text, server text, queries double precision, step interval)
    LANGUAGE sql STABLE
    AS $$
    SELECT service_id, family, site, server, sum(queries),
           greatest(anyrtt_store.step_for(0.9 * max(min_samples::float8 / window_minutes),
                                          sum(handshakes)),
                    anyrtt_store.step_for(0.6, sum(seen_queries) / nullif(sum(sampled_queries), 0)))
    FROM unnest(servers) JOIN unnest(watched) one USING (service_id, family, site)
    GROUP BY service_id, family, ROLLUP (site, server)
$$;
CREATE FUNCTION anyrtt_store.calm_servers(spans anyrtt_store.calm_span[], readings anyrtt_store.calm_reading[]) RETURNS anyrtt_store.calm_server[]
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN ARRAY(
        WITH sampled AS (
            -- 1 - e^-rate is the chance of a handshake in a minute.
            SELECT span AS id, sum(handshakes) AS handshakes, sum(queries) AS sampled_queries,
                   sum(1 - exp(-least(handshakes, 20))) AS networks,
                   sum(queries * (1 - exp(-least(handshakes, 20)))) AS seen_queries
            FROM unnest(readings) GROUP BY span
        ), filled AS (
            SELECT span.*, counts.*, coalesce(handshakes, 0) AS handshakes, networks,
                   seen_queries, sampled_queries
            FROM unnest(spans) span LEFT JOIN sampled USING (id),
                 anyrtt_store.span_counts(span) counts
        ), by_slot AS (
            SELECT *, lag(slot, 1, 0) OVER (PARTITION BY service_id, family, site, server
                                            ORDER BY slot, since) + 1 AS first_slot
            FROM filled)
        SELECT ROW(service, service_id, family, site, server, array_agg(DISTINCT server_id),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY queries),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY udp_queries),
                   least(percentile_disc(0.5) WITHIN GROUP (ORDER BY udp_queries),
                         min(udp_queries) FILTER (WHERE slot = 5)),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY answered_share),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY good_share),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY servfail_share),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY handshakes),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY networks),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY seen_queries),
                   percentile_disc(0.5) WITHIN GROUP (ORDER BY sampled_queries)
               )::anyrtt_store.calm_server
        FROM by_slot, generate_series(first_slot, slot)
        GROUP BY service, service_id, family, site, server);
END $$;
CREATE FUNCTION anyrtt_store.calm_share(servers anyrtt_store.calm_server[], of_service text, of_family smallint, of_site text, of_server text DEFAULT NULL::text) RETURNS double precision
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT sum(queries) FILTER (WHERE site = coalesce(of_site, site)
                                  AND server = coalesce(of_server, server))
           / nullif(sum(queries), 0)
    FROM unnest(servers) WHERE service = of_service AND family = of_family
$$;
CREATE FUNCTION anyrtt_store.calm_spans(at timestamp with time zone) RETURNS anyrtt_store.calm_span[]
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN ARRAY(
        WITH spans AS MATERIALIZED (
            SELECT span.*
            FROM anyrtt_store.server_starts(date_trunc('hour', at, 'UTC')) WITH ORDINALITY started
            JOIN anyrtt_store.service ON service.id = service_id
            JOIN anyrtt_store.site ON site.id = started.site_id
            JOIN anyrtt_store.server ON server.id = server_id,
            anyrtt_store.server_spans(
                ROW(service.name, service.id, family, site.name, site.id, server.name, server.id,
                    NULL, NULL, NULL, NULL, NULL, NULL, NULL, ordinality::integer * 5),
                at, since, networks_since) span
            WHERE NOT anyrtt.setting_flag('alert.retired', service.name, site.name)
        ), watched AS MATERIALIZED (
            -- A server's services and families mostly have the same spans.
            SELECT server_id, since, until,
                   anyrtt_store.watched_minutes(server_id, since, until) AS minutes
            FROM spans GROUP BY 1, 2, 3)
        SELECT ROW(service, service_id, family, site, site_id, server, server_id, by_as, ready_at,
                   slot, since, until, is_hour, minutes, id)::anyrtt_store.calm_span
        FROM spans LEFT JOIN watched USING (server_id, since, until));
END $$;
CREATE FUNCTION anyrtt_store.cause_name(cause text) RETURNS text
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    name text := substr(cause, strpos(cause, ':') + 1);
BEGIN
    IF cause LIKE 'as:%' THEN
        RETURN concat('AS', name, ' (' || anyrtt_store.name_of_as(name::bigint) || ')');
    END IF;
    RETURN initcap(split_part(cause, ':', 1)) || ' ' || name;
END $$;
CREATE VIEW anyrtt_store.sighting AS
 SELECT NULL::timestamp with time zone AS at,
    NULL::text AS cause,
    NULL::text AS severity,
    NULL::text[] AS kinds,
    NULL::double precision AS query_share,
    NULL::text AS message
  WHERE false;
CREATE FUNCTION anyrtt_store.causes_of(seen anyrtt_store.sighting[]) RETURNS text[]
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT ARRAY(SELECT severity || cause FROM unnest(seen))
$$;
CREATE FUNCTION anyrtt_store.change_parts(pairs_before anyrtt_store.scope, pairs_after anyrtt_store.scope, source text, flows_before anyrtt_store.scope, flows_after anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, asn bigint, country text, site_id integer, new_site_id integer, queries double precision, timed_queries double precision, gone_queries double precision, weight double precision, growth double precision, change_ms double precision, variance double precision, guess_variance double precision, shared_error_ms double precision, lowest_ms double precision, highest_ms double precision)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
DECLARE
    -- How far off "no change" may be for queries that moved, when no timed prefix did the same.
    unknown_move_ms CONSTANT float8 := 50;
BEGIN
    RETURN QUERY
    WITH pairs AS (
        SELECT *, site_id <> new_site_id AS has_moved
        FROM anyrtt_store.prefix_pairs(pairs_before, pairs_after, source)
    ), timed AS (
        SELECT service_id, family, asn, site_id, has_moved, sum(queries) AS pair_queries,
               (max(ARRAY[queries, new_site_id]))[2]::integer AS timed_site_id,
               sum(queries * change_ms) / sum(queries) AS cell_ms,
               var_pop(change_ms) AS cell_spread, count(*) AS prefixes,
               -- A cell of one or two samples is a poor guide to others.
               least(sum(samples) / 3, 1) ^ 3 AS vote
        FROM pairs GROUP BY 1, 2, 3, 4, 5
    ), flows AS (
        -- Timed prefixes are known to have stayed or moved, whatever the AS's shares suggest.
        SELECT *, least(greatest(moved, coalesce(timed_moved, 0) / greatest(all_timed, queries)),
                        1 - coalesce(timed_stayed, 0) / greatest(all_timed, queries)) AS moved_part
        FROM anyrtt_store.as_flows(flows_before, flows_after)
        LEFT JOIN (SELECT service_id, family, asn, site_id, sum(pair_queries) AS all_timed,
                          sum(pair_queries) FILTER (WHERE has_moved) AS timed_moved,
                          sum(pair_queries) FILTER (WHERE NOT has_moved) AS timed_stayed
                   FROM timed GROUP BY 1, 2, 3, 4) sums USING (service_id, family, asn, site_id)
    ), cells AS (
        SELECT service_id, family, asn, site_id, has_moved, growth, is_gone,
               CASE WHEN has_moved THEN coalesce(timed_site_id, new_site_id) ELSE site_id END
                   AS new_site_id,
               queries * part AS queries, weight * part AS weight,
               least(pair_queries / (queries * part), 1) AS coverage,
               pair_queries, cell_ms, cell_spread, prefixes,
               vote / (1 + (as_share / 0.03) ^ 2) AS vote
        FROM (SELECT * FROM flows, LATERAL (VALUES (true, moved_part), (false, 1 - moved_part))
                                       split (has_moved, part)
              WHERE part > 1e-9) split
        LEFT JOIN timed USING (service_id, family, asn, site_id, has_moved)
    ), guides AS (
        -- For each way between two sites; and, with 0 for a site, for all who stayed or came there.
        SELECT service_id, family, from_id, to_id, sum(vote) AS votes,
               sum(vote * cell_ms) / sum(vote) AS mean_ms,
               greatest(sum(vote * cell_ms ^ 2) / sum(vote)
                        - (sum(vote * cell_ms) / sum(vote)) ^ 2, 0) AS spread,
               least(min(cell_ms) FILTER (WHERE vote > 0.5), 0) AS lowest_ms,
               greatest(max(cell_ms) FILTER (WHERE vote > 0.5), 0) AS highest_ms
        FROM cells, LATERAL (VALUES (site_id, new_site_id), (0, new_site_id * has_moved::integer))
                        way (from_id, to_id)
        WHERE cell_ms IS NOT NULL GROUP BY 1, 2, 3, 4
    ), guessed AS (
        SELECT cells.*, coalesce(same.mean_ms, wider.mean_ms, 0) AS guess_ms,
               greatest(same.votes, 1) AS guides,
               CASE WHEN same.votes >= 5 THEN same.lowest_ms
                    WHEN wider.votes >= 5 THEN wider.lowest_ms END AS lowest_ms,
               CASE WHEN same.votes >= 5 THEN same.highest_ms
                    WHEN wider.votes >= 5 THEN wider.highest_ms END AS highest_ms,
               -- A few guides that agree prove little, so one more is added that does not.
               (coalesce(same.votes * same.spread, 0)
                + coalesce(wider.spread + (coalesce(same.mean_ms, wider.mean_ms) / 2) ^ 2 + 1,
                           unknown_move_ms ^ 2)) / greatest(same.votes, 1) AS spread
        FROM cells
        LEFT JOIN guides same ON (same.service_id, same.family, same.from_id, same.to_id)
            = (cells.service_id, cells.family, site_id, new_site_id)
        LEFT JOIN guides wider ON (wider.service_id, wider.family, wider.from_id, wider.to_id)
            = (cells.service_id, cells.family, 0, new_site_id * has_moved::integer)
    ), bounded AS (
        -- Too few guides show no range.
        SELECT *, coalesce(lowest_ms, guess_ms - 2 * sqrt(spread)) AS low_ms,
               coalesce(highest_ms, guess_ms + 2 * sqrt(spread)) AS high_ms
        FROM guessed
    )
    SELECT service_id, family, asn, country, site_id, pairs.new_site_id, cell.queries * part,
           cell.queries * part * coverage, 0::float8, weight * part, growth, change_ms,
           variance, (1 - coverage) ^ 2 * (cell_spread + spread / prefixes) * 2, 0::float8,
           change_ms + (1 - coverage) * least(low_ms - change_ms, 0),
           change_ms + (1 - coverage) * greatest(high_ms - change_ms, 0)
    FROM pairs JOIN bounded cell USING (service_id, family, asn, site_id, has_moved),
         LATERAL (SELECT pairs.queries / pair_queries AS part) within
    UNION ALL
    SELECT service_id, family, asn, NULL, site_id, new_site_id, queries, 0,
           queries * is_gone::integer, weight, growth, guess_ms, 0, spread, sqrt(spread / guides),
           low_ms, high_ms
    FROM bounded WHERE cell_ms IS NULL;
END $$;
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
CREATE PROCEDURE anyrtt_store.check_hour(IN hour timestamp with time zone)
    LANGUAGE plpgsql
    AS $$
DECLARE
    form text := 'YYYY-MM-DD"T"HH24:MI"Z"';
BEGIN
    IF hour > now() + interval '24 hours' AND isfinite(hour) THEN
        RAISE data_exception USING MESSAGE = format(
            'the hour %s is over a day ahead of the database''s clock, which says %s; the clock of '
            'the server that measured it is probably wrong',
            to_char(hour AT TIME ZONE 'UTC', form), to_char(now() AT TIME ZONE 'UTC', form));
    ELSIF (isfinite(hour) AND hour >= '1970-01-01Z'
           AND hour = date_trunc('hour', hour, 'UTC')) IS NOT TRUE THEN
        RAISE data_exception USING MESSAGE = format('%s is no possible hour', hour);
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.check_order(sort_by text, max_rows bigint, orders text[] DEFAULT '{retransmissions,queries,median,iqr,excess}'::text[]) RETURNS void
    LANGUAGE plpgsql IMMUTABLE
    AS $$
BEGIN
    IF (sort_by = ANY (orders)) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            'sort by %s or %s', array_to_string(trim_array(orders, 1), ', '),
            orders[cardinality(orders)]);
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
        AND coalesce(offset_s < 3600 AND offset_s % CASE kind
                     WHEN anyrtt_store.row_kind('as_period') THEN 300 ELSE 60 END = 0, true)
        AND coalesce(family IN (4, 6), true)
        AND coalesce(masklen(prefix) = CASE family WHEN 4 THEN 24 ELSE 56 END, true)
        AND coalesce(octet_length(country) = 2, true)
        AND greatest(octet_length(service), octet_length(name), 0) <= 200
        AND coalesce(octet_length(message) <= 1000, true)
        AND coalesce(since_s BETWEEN 0 AND 253402300800, true)
        AND (histogram IS NULL OR anyrtt_store.is_histogram(histogram))
        AND (weighted_histogram IS NULL OR anyrtt_store.is_histogram(weighted_histogram))
        AND (answer_counts IS NULL
             OR (anyrtt_store.is_list(answer_counts, 5) AND 0 <= ALL (answer_counts)
                 AND answer_counts[1] >= ALL (answer_counts) AND answer_counts[1] < 1000000000000))
        AND (sketch IS NULL OR length(sketch) = 0 OR CASE
             WHEN length(sketch) % 4096 = 0
             THEN length(sketch) <= 31 * 4096 AND bit_count(substring(sketch FOR 4096)) > 128
                  AND bit_count(sketch) <= 4096 * 30
             ELSE length(sketch) % 18 = 0 AND length(sketch) <= 128 * 18 END)
        AND coalesce(array_ndims(asns) = 1, true)
    ) IS TRUE)
    INTO kinds, is_sound FROM pg_temp.anyrtt_staging;
    IF is_sound AND (anyrtt_store.has_rows(kinds::bit(32), 'network_minute')
                     OR anyrtt_store.has_rows(kinds::bit(32), 'network_hour')) THEN
        is_sound := anyrtt_store.staged_networks_are_sound();
    END IF;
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
        IF NOT is_import THEN
            CALL anyrtt_store.limit_silence('5s');
        END IF;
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
CREATE FUNCTION anyrtt_store.common_origin(series anyrtt_store.series, arrivals jsonb) RETURNS text
    LANGUAGE sql STABLE
    AS $$
    SELECT CASE WHEN jsonb_array_length(arrivals) = 1 THEN 'as:' || (arrivals -> 0 ->> 'asn') ELSE (
        SELECT 'country:' || min(country)
        FROM anyrtt_store.network_minute, unnest(asns, countries) network (asn, country)
        WHERE minute >= series.as_of - interval '10 minutes' AND minute < series.as_of
          AND site_id = ANY (series.site_ids) AND service_id = series.service_id
          AND family = series.family
          AND arrivals @> jsonb_build_array(jsonb_build_object('asn', asn))
        HAVING count(DISTINCT country) = 1 AND count(DISTINCT asn) > 1) END
$$;
CREATE FUNCTION anyrtt_store.compared_networks(watched anyrtt_store.series[], by_as anyrtt_store.calm_span[], networks anyrtt_store.calm_network[]) RETURNS TABLE(service_id integer, family smallint, site text, server_id integer, minute timestamp with time zone, prefix bigint, asn bigint, country text, queries real, samples integer, retransmitted integer, p25_ms real, median_ms real, p75_ms real, calm_site_id integer, calm_queries double precision, calm_ms double precision, calm_retransmits double precision, known_since timestamp with time zone, weight double precision, limit_ms double precision, is_slower boolean, is_raised boolean, high_ms double precision)
    LANGUAGE sql STABLE
    AS $$
    WITH packed AS (
        SELECT one.site, one.lag, one.jump_ratio, one.jump_ms,
               least(one.median_limit_ms, one.iqr_limit_ms) AS high_ms, stored.*
        FROM unnest(watched) one,
             LATERAL (SELECT * FROM anyrtt_store.network_minute own
                      WHERE minute >= one.since AND minute < one.until
                        AND site_id = ANY (one.site_ids)
                        AND own.service_id = one.service_id AND own.family = one.family
                        AND anyrtt_store.is_in_stride(minute + one.lag, one.stride)
                      OFFSET 0) stored
        WHERE (stored.service_id, stored.family, stored.server_id) NOT IN (
            SELECT service_id, family, server_id FROM unnest(by_as))
        UNION ALL
        SELECT one.site, one.lag, one.jump_ratio, one.jump_ms,
               least(one.median_limit_ms, one.iqr_limit_ms), derived.*
        FROM unnest(watched) one JOIN unnest(by_as) span USING (service_id, family, site),
             anyrtt_store.as_networks(span, one.since, one.until, false) derived
    ), entries AS (
        SELECT service_id, family, site, server_id, minute + lag AS minute, jump_ratio, jump_ms,
               high_ms, unnest(prefixes) AS prefix, unnest(asns) AS asn,
               unnest(countries) AS country, unnest(queries) AS queries,
               unnest(samples) AS samples, unnest(retransmitted) AS retransmitted,
               unnest(p25_ms) AS p25_ms, unnest(median_ms) AS median_ms, unnest(p75_ms) AS p75_ms
        FROM packed)
    SELECT service_id, family, site, server_id, minute, prefix, asn, country, entries.queries,
           samples, retransmitted, p25_ms, median_ms, p75_ms,
           calm.site_id, calm.queries, calm.rtt_ms, calm.retransmit_share, calm.known_since,
           least(entries.queries, coalesce(calm.queries, 0)),
           calm.high_ms + margin_ms,
           rise_ms >= margin_ms AND rise_ms * sqrt(samples) >= 3 * iqr_ms,
           rise_ms >= margin_ms / 2 AND rise_ms * sqrt(samples) >= 2 * iqr_ms,
           entries.high_ms
    FROM entries LEFT JOIN unnest(networks) calm USING (prefix, service_id, family),
         LATERAL (SELECT median_ms - calm.high_ms AS rise_ms,
                         greatest(calm.high_ms * (jump_ratio - 1), jump_ms) AS margin_ms) its
$$;
CREATE PROCEDURE anyrtt_store.continue_outage(IN part anyrtt_store.part)
    LANGUAGE plpgsql
    AS $$
DECLARE
    part_end timestamptz := part.hour + interval '1 hour';
    unknown record;
BEGIN
    FOR unknown IN
        SELECT service_id, family, min(minute) AS since,
               max(minute) FILTER (WHERE udp_answers IS NULL) AS until
        FROM anyrtt_store.service_minute
        WHERE part_id = part.id AND minute >= part.hour AND minute < part_end AND udp_queries > 0
        GROUP BY service_id, family
        HAVING min(minute) = min(minute) FILTER (WHERE udp_answers IS NULL)
    LOOP
        CONTINUE WHEN (
            SELECT sum(udp_answers) < 0.9 * sum(udp_queries) AND count(udp_answers) = count(*)
            FROM anyrtt_store.service_minute
            WHERE minute BETWEEN unknown.since - interval '5 minutes' AND unknown.since
              AND site_id = part.site_id AND server_id = part.server_id AND part_id <> part.id
              AND service_id = unknown.service_id AND family = unknown.family AND udp_queries > 0
            GROUP BY minute ORDER BY minute DESC LIMIT 1) IS NOT TRUE;
        UPDATE anyrtt_store.service_minute
        SET udp_answers = 0, nxdomain_answers = 0, servfail_answers = 0, refused_answers = 0,
            truncated_answers = 0
        WHERE part_id = part.id AND minute BETWEEN unknown.since AND unknown.until
          AND service_id = unknown.service_id AND family = unknown.family AND udp_answers IS NULL;
        UPDATE anyrtt_store.service_hour
        SET (udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers) =
            (SELECT sum(udp_answers), sum(nxdomain_answers), sum(servfail_answers),
                    sum(refused_answers), sum(truncated_answers)
             FROM anyrtt_store.service_minute
             WHERE part_id = part.id AND minute >= part.hour AND minute < part_end
               AND service_id = unknown.service_id AND family = unknown.family)
        WHERE hour = part.hour AND site_id = part.site_id AND part_id = part.id
          AND service_id = unknown.service_id AND family = unknown.family;
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.excess(queries double precision, median_ms double precision, target_ms double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN round((queries * (median_ms - LEAST(median_ms, target_ms))));
CREATE FUNCTION anyrtt_store.share(part double precision, whole double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (round(((part / NULLIF(whole, (0)::double precision)) * ('1000000'::numeric)::double precision)) / ('1000000'::numeric)::double precision);
CREATE FUNCTION anyrtt_store.cost(queries double precision, median_ms double precision, target_ms double precision, total double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN anyrtt_store.share(anyrtt_store.excess(queries, median_ms, target_ms), total);
CREATE FUNCTION anyrtt_store.costliest_detours(scope anyrtt_store.scope, placed anyrtt_store.route[], misplaced anyrtt_store.route[], places anyrtt_store.site_place[], limits anyrtt_store.thresholds) RETURNS SETOF anyrtt_store.finding
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    global_routes anyrtt_store.route[] := misplaced || ARRAY(
        SELECT route FROM unnest(placed) route
        WHERE asn IN (SELECT asn FROM unnest(misplaced)
                      UNION
                      SELECT asn FROM unnest(placed) WHERE median_ms <= limits.near_ms GROUP BY asn
                      HAVING min(country) < max(country) AND min(site_id) < max(site_id)));
    overseas bigint[] := ARRAY(
        SELECT asn FROM unnest(misplaced) WHERE country <> ''
        UNION
        SELECT * FROM anyrtt_store.intercontinental_ases(global_routes, places, limits));
BEGIN
    RETURN QUERY
    WITH by_witness AS (
        SELECT * FROM anyrtt_store.detours(
            ARRAY(SELECT route FROM unnest(placed) route WHERE samples > 0), limits)
    )
    SELECT DISTINCT ON (family, asn) *
    FROM (TABLE by_witness
          UNION ALL
          SELECT * FROM anyrtt_store.global_detours(scope, global_routes, overseas, limits)
          WHERE (family, asn, site_id) NOT IN (SELECT family, asn, site_id FROM by_witness)) found
    ORDER BY family, asn, excess_ms DESC, site_id, country;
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
CREATE FUNCTION anyrtt_store.country_positions() RETURNS TABLE(country text, latitude double precision, longitude double precision)
    LANGUAGE sql IMMUTABLE ROWS 250 PARALLEL SAFE
    AS $$
    SELECT field[1] COLLATE "C", radians(field[2]::float8), radians(field[3]::float8)
    FROM regexp_matches('
        AD 43 2, AE 25 55, AF 35 69, AG 17 -62, AI 18 -63, AL 41 20, AM 40 45, AO -9 13, AR -35 -59,
        AS -14 -171, AT 48 16, AU -34 149, AW 13 -70, AX 60 20, AZ 40 50, BA 44 18, BB 13 -60,
        BD 24 90, BE 51 4, BF 12 -2, BG 43 24, BH 26 51, BI -3 29, BJ 6 2, BL 18 -63, BM 32 -65,
        BN 5 115, BO -17 -66, BQ 12 -68, BR -21 -46, BS 25 -77, BT 27 90, BW -25 26, BY 54 28,
        BZ 17 -88, CA 45 -79, CD -4 16, CF 4 19, CG -4 15, CH 47 8, CI 5 -4, CK -21 -160,
        CL -33 -71, CM 4 11, CN 32 115, CO 5 -74, CR 10 -84, CU 23 -82, CV 15 -24, CW 12 -69,
        CY 35 33, CZ 50 15, DE 51 9, DJ 12 43, DK 56 12, DM 15 -61, DO 19 -70, DZ 36 3, EC -1 -79,
        EE 59 25, EG 30 31, EH 27 -13, ER 15 39, ES 40 -3, ET 9 39, FI 61 25, FJ -18 178,
        FK -52 -58, FM 7 158, FO 62 -7, FR 48 2, GA 0 9, GB 52 -1, GD 12 -62, GE 42 45, GF 5 -52,
        GG 49 -3, GH 6 0, GI 36 -5, GL 64 -52, GM 13 -17, GN 10 -14, GP 16 -62, GQ 4 9, GR 38 24,
        GT 15 -91, GU 13 145, GW 12 -16, GY 7 -58, HK 22 114, HN 14 -87, HR 46 16, HT 19 -72,
        HU 47 19, ID -6 107, IE 53 -6, IL 32 35, IM 54 -4, IN 21 78, IO -7 72, IQ 33 44, IR 35 51,
        IS 64 -22, IT 44 11, JE 49 -2, JM 18 -77, JO 32 36, JP 36 139, KE -1 37, KG 43 75,
        KH 12 105, KI 1 173, KM -12 43, KN 17 -63, KP 39 126, KR 37 127, KW 29 48, KY 19 -81,
        KZ 47 73, LA 18 103, LB 34 36, LC 14 -61, LI 47 10, LK 7 80, LR 6 -11, LS -29 28, LT 55 25,
        LU 50 6, LV 57 24, LY 33 13, MA 34 -7, MC 44 7, MD 47 29, ME 42 19, MF 18 -63, MG -19 48,
        MH 7 171, MK 42 21, ML 13 -8, MM 18 96, MN 48 107, MO 22 114, MP 15 146, MQ 15 -61,
        MR 18 -16, MS 17 -62, MT 36 15, MU -20 58, MV 4 74, MW -14 34, MX 20 -100, MY 3 102,
        MZ -25 33, NA -23 17, NC -22 166, NE 14 2, NF -29 168, NG 7 5, NI 12 -86, NL 52 5, NO 60 11,
        NP 28 85, NR -1 167, NU -19 -170, NZ -38 175, OM 24 58, PA 9 -80, PE -12 -77, PF -18 -150,
        PG -9 147, PH 15 121, PK 30 71, PL 52 20, PM 47 -56, PR 18 -66, PS 32 35, PT 39 -9,
        PW 7 134, PY -25 -58, QA 25 52, RE -21 55, RO 45 26, RS 45 20, RU 56 39, RW -2 30, SA 24 45,
        SB -9 160, SC -5 55, SD 16 33, SE 59 17, SG 1 104, SH -16 -6, SI 46 15, SJ 78 16, SK 48 18,
        SL 8 -13, SM 44 12, SN 15 -17, SO 2 45, SR 6 -55, SS 5 32, ST 0 7, SV 14 -89, SX 18 -63,
        SY 34 36, SZ -26 31, TC 22 -71, TD 12 15, TG 6 1, TH 14 101, TJ 39 69, TK -9 -171,
        TL -9 126, TM 38 58, TN 37 10, TO -21 -175, TR 40 31, TT 11 -62, TV -9 179, TW 25 121,
        TZ -7 39, UA 50 31, UG 0 33, US 38 -91, UY -35 -56, UZ 41 69, VA 42 12, VC 13 -61,
        VE 10 -67, VG 18 -65, VI 18 -65, VN 16 107, VU -18 168, WF -13 -176, WS -14 -172, XK 43 21,
        YE 15 44, YT -13 45, ZA -27 28, ZM -15 28, ZW -18 31',
        '([A-Z]{2}) (-?[0-9]+) (-?[0-9]+)', 'g') field
$$;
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
CREATE FUNCTION anyrtt_store.country_totals(scope anyrtt_store.scope, wanted text) RETURNS TABLE(service_id integer, family smallint, total double precision)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, sum(queries) FROM anyrtt_store.country_rows(scope)
    WHERE wanted IS NOT NULL AND country = upper(wanted) GROUP BY 1, 2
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
                  AND until - since >= '1 hour'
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
CREATE FUNCTION anyrtt_store.dark_series(reading anyrtt_store.series[], servers anyrtt_store.calm_server[]) RETURNS anyrtt_store.series[]
    LANGUAGE sql STABLE
    AS $$
    SELECT ARRAY(SELECT one FROM unnest(reading) one
                 JOIN anyrtt_store.site_volumes(reading, servers) USING (service_id, family, site)
                 WHERE is_dark)
$$;
CREATE FUNCTION anyrtt_store.days_ahead() RETURNS SETOF timestamp with time zone
    LANGUAGE sql STABLE
    RETURN generate_series(now(), (now() + '48:00:00'::interval), '24:00:00'::interval);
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
    oldest timestamptz;
BEGIN
    SELECT * INTO level FROM anyrtt_store.level_limits WHERE name = level_name;
    IF anyrtt_store.is_distributed(level_name) THEN
        CALL anyrtt_store.join_writers();
        -- A row's place means nothing across shards, so there it is an hour at a time.
        EXECUTE format('SELECT min(%I) FROM anyrtt_store.%I', level.time_column, partition_name)
        INTO oldest;
        EXECUTE format('DELETE FROM anyrtt_store.%I WHERE %I < $1', partition_name,
                       level.time_column)
        USING least(level.kept_from, oldest + interval '1 hour');
    ELSE
        EXECUTE format('DELETE FROM anyrtt_store.%1$I WHERE ctid = ANY (ARRAY('
                       'SELECT ctid FROM anyrtt_store.%1$I WHERE %2$I < $1 ORDER BY %2$I '
                       'LIMIT 100000 FOR UPDATE SKIP LOCKED))', partition_name, level.time_column)
        USING level.kept_from;
    END IF;
    GET DIAGNOSTICS deleted = ROW_COUNT;
    RETURN deleted;
END $_$;
CREATE FUNCTION anyrtt_store.delete_old_parts(oldest timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM anyrtt_store.part
    WHERE id IN (SELECT id FROM anyrtt_store.part WHERE hour < oldest FOR UPDATE SKIP LOCKED);
    DELETE FROM anyrtt_store.coverage_hour kept
    WHERE NOT EXISTS (SELECT FROM anyrtt_store.part WHERE hour = kept.hour AND NOT forgotten);
END $$;
CREATE FUNCTION anyrtt_store.delete_retired(summary_id integer) RETURNS void
    LANGUAGE plpgsql
    AS $_$
DECLARE
    its_table text;
BEGIN
    DELETE FROM anyrtt_store.retired_summary WHERE id = summary_id
    RETURNING summary_table INTO its_table;
    IF FOUND THEN
        EXECUTE format('DELETE FROM anyrtt_store.%I WHERE summary_id = $1', its_table)
        USING summary_id;
    END IF;
END $_$;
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
        'weighted_median_ms', 'Median RTT of a query: each prefix weighs as much as its queries.',
        'weighted_iqr_ms', 'Interquartile range of the RTT of a query, in milliseconds.',
        'weighted_mean_ms', 'Mean RTT of a query, in milliseconds.',
        'query_coverage', 'The share of the queries, 0 to 1, whose prefix has a sample.',
        'weighted_histogram', 'As histogram, but it counts the covered queries.',
        'udp_answers', 'DNS answers over UDP. NULL unless every server counted them.',
        'nxdomain_answers', 'Those of udp_answers with the response code NXDOMAIN.',
        'servfail_answers', 'Those of udp_answers with the response code SERVFAIL.',
        'refused_answers', 'Those of udp_answers with the response code REFUSED.',
        'truncated_answers', 'Those of udp_answers with the TC bit set.',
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
CREATE FUNCTION anyrtt_store.deserted_sites(witnesses anyrtt_store.witness[], dark anyrtt_store.series[]) RETURNS text[]
    LANGUAGE sql STABLE
    AS $$
    WITH movers AS (
        SELECT from_site, coalesce(asn, 0) AS asn, hit,
               from_site IN (SELECT site FROM unnest(dark)) AS is_from_dark
        FROM unnest(witnesses) WHERE from_site IS NOT NULL AND dark <> '{}')
    SELECT ARRAY(
        SELECT from_site FROM movers WHERE is_from_dark GROUP BY from_site
        HAVING min(asn) = max(asn)
           AND min(asn) IN (SELECT asn FROM movers WHERE asn > 0 AND hit > 0 AND NOT is_from_dark))
$$;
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
          AND share >= anyrtt_store.least_detour(as_share, limits)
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
        WHERE country <> ''
        GROUP BY id
        HAVING sum(other.samples) FILTER (WHERE is_better) >= limits.witness_samples
           AND sum(other.share) FILTER (WHERE is_better)
                   >= 0.1 * sum(other.share) FILTER (WHERE other.asn <> suspects.asn)
           AND count(*) FILTER (WHERE other.site_id = suspects.site_id AND other.share > 0.66
                                  AND other.median_ms <= fast_ms)
               < 0.1 * sum(other.share) FILTER (WHERE is_better)
    )
    SELECT DISTINCT ON (id)
           'detour', family, site_id, asn, country, queries, samples, histogram, share,
           reference_ms, reference_site_id, anyrtt_store.excess(queries, median_ms, reference_ms),
           ARRAY[site_id], ARRAY[asn],
           format('AS%s sends %s%% of its IPv%s queries%s to %s (%s ms), while %s %s ms at %s: '
                  'keep the route of %5$s from it.',
                  asn, round(share * 100), family, ' from ' || nullif(country, ''),
                  anyrtt_store.site_name(site_id), round(median_ms),
                  CASE strength WHEN 1 THEN format('its IPv%s gets', 10 - family)
                                ELSE 'other ASes there get' END,
                  round(reference_ms), anyrtt_store.site_name(reference_site_id)) COLLATE "default",
           anyrtt_store.limit_reach(site_id)
    FROM suspects
    JOIN (TABLE by_other_family UNION ALL TABLE by_neighbours) evidence USING (id)
    ORDER BY id, strength;
END $_$;
CREATE FUNCTION anyrtt_store.distance_km(latitude1 double precision, longitude1 double precision, latitude2 double precision, longitude2 double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (((6371 * 2))::double precision * asin((sqrt(((sin(((latitude2 - latitude1) / (2)::double precision)) ^ (2)::double precision) + ((cos(latitude1) * cos(latitude2)) * (sin(((longitude2 - longitude1) / (2)::double precision)) ^ (2)::double precision)))) * (((1)::numeric - 0.000000000001))::double precision)));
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
          WHERE country <> '' AND samples > 0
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
CREATE FUNCTION anyrtt_store.distant_lands(routes anyrtt_store.route[], places anyrtt_store.site_place[], limits anyrtt_store.thresholds) RETURNS SETOF anyrtt_store.finding
    LANGUAGE plpgsql STABLE
    AS $_$
BEGIN
    RETURN QUERY
    WITH members AS (
        SELECT *, sum(queries) OVER (PARTITION BY country, family, site_id) AS at_site
        FROM unnest(routes)
    ), lands AS (
        SELECT country, family, sum(queries) AS queries, sum(samples) AS samples,
               anyrtt.rtt_merge(histogram) AS histogram, max(at_site) / sum(queries) AS site_share,
               (array_agg(site_id ORDER BY at_site DESC, site_id))[1] AS top_site_id,
               array_agg(DISTINCT site_id) AS site_ids, array_agg(DISTINCT asn) AS asns
        FROM members GROUP BY 1, 2
    )
    SELECT 'distant_land', family, NULL::integer, NULL::bigint, country, queries, samples,
           histogram, site_share, coalesce(nearer.rtt_ms, limits.target_ms), nearer.site_id,
           coalesce(nearer.excess_ms, anyrtt_store.excess(queries, median_ms, limits.target_ms)),
           site_ids, asns,
           CASE WHEN nearer.site_id IS NULL THEN
               format('The ASes of %s are slow over IPv%s at every site they reach (median %s ms, '
                      'mostly at %s): add a site in or near the country, or buy better transit '
                      'there.',
                      country, family, round(median_ms), anyrtt_store.site_name(top_site_id))
           ELSE
               format('ASes of %s go to %s over IPv%s (%s ms), while %s %s %s ms: '
                      'get the route of %5$s to their upstreams.',
                      country, anyrtt_store.site_name(far_site_id), family, round(far_ms),
                      anyrtt_store.site_name(nearer.site_id),
                      CASE WHEN is_measured THEN 'gives others there'
                           ELSE 'is nearer, and may give about' END, round(nearer.rtt_ms))
           END COLLATE "default",
           CASE WHEN nearer.site_id IS NULL THEN 'These countries have no fast way to any site.'
                ELSE anyrtt_store.limit_reach(far_site_id) END
    FROM lands
    LEFT JOIN anyrtt_store.nearer_sites(routes, places, limits) nearer USING (country, family),
         anyrtt.rtt_quantile(histogram, 0.5) median_ms
    WHERE samples >= limits.witness_samples AND median_ms >= limits.distant_ms;
END $_$;
CREATE PROCEDURE anyrtt_store.distribute(IN shards integer, IN key text DEFAULT 'service_id'::text)
    LANGUAGE plpgsql
    AS $$
DECLARE
    tables regclass[] := ARRAY(SELECT format('anyrtt_store.%I', name)
                               FROM unnest(anyrtt_store.large_tables()) name);
    large regclass;
BEGIN
    IF anyrtt_store.is_distributed() THEN
        RETURN;
    END IF;
    CALL anyrtt_store.include_workers();
    -- No partition is made or dropped meanwhile.
    LOCK TABLE anyrtt_store.level IN EXCLUSIVE MODE;
    EXECUTE format('LOCK TABLE %s', array_to_string(tables, ', '));
    PERFORM pg_catalog.create_distributed_table(tables[1], key, shard_count => shards);
    FOREACH large IN ARRAY tables[2:] LOOP
        PERFORM pg_catalog.create_distributed_table(large, key, colocate_with => tables[1]::text);
    END LOOP;
    FOREACH large IN ARRAY tables LOOP
        PERFORM pg_catalog.truncate_local_data_after_distributing_table(large);
    END LOOP;
    UPDATE anyrtt_store.schema_state SET definitions_digest = '';
END $$;
CREATE FUNCTION anyrtt_store.drop_partition(level_name text, partition_name text, only_if_empty boolean) RETURNS boolean
    LANGUAGE plpgsql
    SET lock_timeout TO '10ms'
    AS $$
DECLARE
    has_rows boolean := false;
BEGIN
    FOR attempt IN 1 .. 10 LOOP
        BEGIN
            -- The first keeps out a batch for an old hour; see submit().
            LOCK TABLE anyrtt_store.level IN EXCLUSIVE MODE NOWAIT;
            EXECUTE format('LOCK TABLE ONLY anyrtt_store.%I, ONLY anyrtt_store.%I NOWAIT',
                           level_name, partition_name);
            IF only_if_empty THEN
                EXECUTE format('SELECT EXISTS (SELECT 1 FROM anyrtt_store.%I LIMIT 1)',
                               partition_name)
                INTO has_rows;
            END IF;
            IF NOT has_rows THEN
                EXECUTE format('DROP TABLE anyrtt_store.%I', partition_name);
            END IF;
            RETURN NOT has_rows;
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
CREATE FUNCTION anyrtt_store.ended_periods(series anyrtt_store.series, start timestamp with time zone, finish timestamp with time zone) RETURNS TABLE(period timestamp with time zone, site_id integer, asn bigint, queries double precision, histogram bigint[])
    LANGUAGE sql STABLE
    AS $$
    SELECT period, site_id, asn, queries, histogram
    FROM anyrtt_store.service_periods(series.service_id, series.family, start, finish)
    WHERE period <= finish - interval '5 minutes' OR part_id NOT IN (
          SELECT part_id FROM anyrtt_store.report
          WHERE minute >= finish AND minute < finish + interval '5 minutes')
$$;
CREATE PROCEDURE anyrtt_store.ensure_partitions(IN hour timestamp with time zone)
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF EXISTS (SELECT FROM anyrtt_store.missing_partitions(hour)) THEN
        BEGIN
            CALL anyrtt_store.make_partitions(hour, '10s');
        EXCEPTION WHEN lock_not_available THEN
            RAISE USING ERRCODE = 'ZZ001', MESSAGE = format(
                'the tables for %s cannot be made while another session holds their lock; '
                'look for an open transaction in pg_stat_activity',
                to_char(hour AT TIME ZONE 'UTC', 'YYYY-MM-DD'));
        END;
    END IF;
END $$;
CREATE PROCEDURE anyrtt_store.ensure_site(IN site_name text)
    LANGUAGE plpgsql
    SET lock_timeout TO '3s'
    AS $$
BEGIN
    IF EXISTS (SELECT FROM anyrtt_store.site WHERE name = site_name) THEN
        RETURN;
    END IF;
    BEGIN
        PERFORM pg_advisory_xact_lock(hashtext('anyrtt site'), hashtext(site_name));
    EXCEPTION WHEN lock_not_available THEN
    END;
    INSERT INTO anyrtt_store.site (name)
    SELECT site_name WHERE NOT EXISTS (SELECT FROM anyrtt_store.site WHERE name = site_name);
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
CREATE FUNCTION anyrtt_store.expire_partition(partition_name text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    expired record;
BEGIN
    SELECT * INTO expired FROM anyrtt_store.expired_partitions WHERE name = partition_name;
    IF NOT FOUND THEN
        RETURN false;
    ELSIF expired.is_whole THEN
        IF anyrtt_store.drop_partition(expired.level, partition_name, false) THEN
            RETURN false;
        ELSIF anyrtt_store.empty_partition(partition_name) THEN
            RETURN false;
        END IF;
    END IF;
    RETURN anyrtt_store.delete_expired(expired.level, partition_name) > 0;
END $$;
CREATE FUNCTION anyrtt_store.extent_of(scope anyrtt_store.scope, OUT first timestamp with time zone, OUT last timestamp with time zone) RETURNS record
    LANGUAGE sql STABLE
    AS $$
    SELECT greatest(scope.since, first_hour, (
               SELECT min(minute) FROM anyrtt_store.report
               WHERE minute >= first_hour AND minute < first_hour + interval '1 hour')),
           least(scope.until, last_hour + interval '1 hour', (
               SELECT max(minute) + interval '1 minute' FROM anyrtt_store.report
               WHERE minute >= last_hour AND minute < last_hour + interval '1 hour'))
    FROM (SELECT min(hour) AS first_hour, max(hour) AS last_hour FROM anyrtt_store.part
          WHERE hour > scope.since - interval '1 hour' AND hour < scope.until AND NOT forgotten
            AND (scope.site_ids IS NULL OR site_id = ANY (scope.site_ids))) hours
$$;
CREATE FUNCTION anyrtt_store.few_ases(keys bigint[]) RETURNS bigint[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN (cardinality(keys) <= 200) THEN ARRAY(SELECT DISTINCT (key.key & '4294967295'::bigint) FROM unnest(few_ases.keys) key(key)) ELSE NULL::bigint[] END;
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
    AS $_$
DECLARE
    target text := (SELECT summary_table FROM anyrtt_store.level WHERE name = summary.level);
    sums record := anyrtt_store.summary_columns(summary.level);
    source text := summary.level;
    step interval := '1 hour';
BEGIN
    IF summary.until - summary.since < '1 hour' AND summary.level = 'as_hour' THEN
        source := 'as_period';
        step := '5 minutes';
    ELSIF summary.until - summary.since < '1 hour' THEN
        source := 'service_minute';
        step := '1 minute';
    END IF;
    EXECUTE format(
        'INSERT INTO anyrtt_store.%I SELECT sum(samples), sum(retransmitted), sum(udp_queries), %s '
        'FROM anyrtt_store.%I WHERE %I = ANY ($2) AND site_id = $3 AND part_id = ANY ($4) '
        'GROUP BY %s', target, sums.columns, source,
        (SELECT time_column FROM anyrtt_store.level WHERE name = source), sums.group_by)
    USING summary.id, ARRAY(SELECT generate_series(summary.since, summary.until - step, step)),
          site, summary.parts;
END $_$;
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
CREATE FUNCTION anyrtt_store.findings(scope anyrtt_store.scope) RETURNS TABLE(service text, service_queries double precision, finding anyrtt_store.finding)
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
        service_queries := (SELECT sum(queries) FROM anyrtt_store.country_rows(scope));
        RETURN QUERY SELECT service, service_queries, one FROM anyrtt_store.judge_service(
            scope, routes, anyrtt_store.thresholds_of(service)) one;
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.fine_rows(scope anyrtt_store.scope) RETURNS TABLE(start timestamp with time zone, service_id integer, family smallint, queries double precision, histogram bigint[], weighted_histogram bigint[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT minute, service_id, family, (udp_queries + samples + retransmitted)::float8, histogram,
           weighted_histogram
    FROM anyrtt_store.service_minute
    WHERE scope.asns IS NULL AND anyrtt_store.in_scope(scope, minute, service_id, site_id, family)
    UNION ALL
    SELECT period, service_id, family, queries, histogram, NULL
    FROM anyrtt_store.as_periods(scope) WHERE scope.asns IS NOT NULL
$$;
CREATE FUNCTION anyrtt_store.first_replies(of_round integer, for_family integer) RETURNS TABLE(prefix cidr, site_id integer, asn bigint, country text)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT DISTINCT ON (prefix) prefix, site_id, asn, country
    FROM anyrtt_store.round_reply
    WHERE round_id = of_round AND (for_family IS NULL OR family(prefix) = for_family)
    ORDER BY prefix, after_ms, site_id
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
CREATE FUNCTION anyrtt_store.follow_run(starts timestamp with time zone[], are_bad boolean[], levels double precision[], measures double precision[], to_start integer, to_end integer, OUT fires boolean, OUT is_whole boolean, OUT since timestamp with time zone, OUT last_bad timestamp with time zone, OUT value double precision) RETURNS record
    LANGUAGE plpgsql IMMUTABLE
    AS $$
DECLARE
    bad_steps integer := 0;
    good_steps integer := 0;
    good_below double precision := 0.5;
    has_paused boolean := false;
BEGIN
    fires := false;
    is_whole := false;
    FOR place IN 1 .. cardinality(starts) LOOP
        bad_steps := CASE WHEN are_bad[place] THEN bad_steps + 1 ELSE 0 END;
        good_steps := CASE WHEN levels[place] < good_below AND bad_steps = 0
                           THEN good_steps + 1 ELSE 0 END;
        has_paused := good_steps > 0 OR has_paused AND bad_steps < least(2, to_start);
        IF bad_steps >= to_start AND NOT fires THEN
            fires := true;
            since := starts[place - to_start + 1];
        END IF;
        IF bad_steps > 0 AND fires AND NOT has_paused THEN
            last_bad := starts[place];
            value := measures[place];
            good_below := greatest(0.5, levels[place] / 4);
        END IF;
        IF good_steps >= to_end THEN
            fires := false;
            is_whole := true;
            good_below := 0.5;
        END IF;
    END LOOP;
END $$;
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
    CALL anyrtt_store.join_writers();
    CALL anyrtt_store.await_workers();
    DELETE FROM anyrtt_store.capture WHERE part_id = ANY (part_ids);
    FOR level IN SELECT name, time_column FROM anyrtt_store.level ORDER BY name LOOP
        EXECUTE format('DELETE FROM anyrtt_store.%1$I WHERE %2$I >= $1 AND %2$I < $2 '
                       'AND site_id = ANY ($3) AND part_id = ANY ($4)',
                       level.name, level.time_column)
        USING earliest, latest + interval '1 hour', site_ids, part_ids;
    END LOOP;
END $_$;
CREATE FUNCTION anyrtt_store.from_hour_start(scope anyrtt_store.scope, step interval) RETURNS anyrtt_store.scope
    LANGUAGE sql STABLE
    AS $$
    SELECT anyrtt_store.over_span(scope, date_trunc('hour', scope.since, 'UTC'), scope.until, step)
$$;
CREATE FUNCTION anyrtt_store.gather_step(state integer[], items integer[]) RETURNS integer[]
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
BEGIN
    IF cardinality(state) < 200000 THEN
        RETURN state || items;
    END IF;
    RETURN ARRAY(SELECT DISTINCT unnest(state || items));
END $$;
CREATE FUNCTION anyrtt_store.global_detours(scope anyrtt_store.scope, routes anyrtt_store.route[], overseas bigint[], limits anyrtt_store.thresholds) RETURNS SETOF anyrtt_store.finding
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    scope.asns := ARRAY(SELECT DISTINCT asn FROM unnest(routes) WHERE p98_ms >= limits.global_ms);
    RETURN QUERY
    WITH prefixes AS (
        -- The timed prefixes of a route stand for all its queries. By the lower quartile, as
        -- queueing lifts a median but not all samples.
        SELECT family, asn, country, site_id, timed.samples, timed.histogram, q[3] AS median_ms,
               route.queries * timed.queries / sum(timed.queries) OVER its AS queries,
               q[2] >= limits.global_ms AS is_far, q[3] <= limits.near_ms AS is_near
        FROM anyrtt_store.timed_prefixes(scope) timed
        JOIN unnest(routes) route USING (family, asn, country, site_id)
        WINDOW its AS (PARTITION BY asn, family, country, site_id)
    ), near AS (
        SELECT asn, sum(median_ms * queries) / sum(queries) AS near_ms
        FROM prefixes WHERE is_near GROUP BY 1
    ), totals AS (
        SELECT family, asn, sum(queries) AS total, sum(share * as_share) AS as_share
        FROM unnest(routes) GROUP BY 1, 2
    ), far AS (
        SELECT family, asn, site_id, sum(queries) FILTER (WHERE is_far) AS queries,
               sum(samples) FILTER (WHERE is_far) AS samples,
               sum(median_ms * queries) FILTER (WHERE is_far) AS waited_ms,
               anyrtt.rtt_merge(histogram) FILTER (WHERE is_far) AS histogram
        FROM prefixes JOIN totals USING (family, asn) GROUP BY 1, 2, 3
        -- A few slow prefixes among near ones are slow for a reason of their own. But a network
        -- that spans oceans may send a whole region's queries from one prefix.
        HAVING count(*) FILTER (WHERE is_far)
               >= CASE WHEN bool_or(is_near) THEN greatest(2, count(*) / 10.0) ELSE 1 END
            OR asn = ANY (overseas)
               AND sum(queries) FILTER (WHERE is_far) >= limits.detour_share * max(total)
    ), judged AS (
        SELECT family, asn, sum(queries) AS queries, sum(samples) AS samples,
               sum(waited_ms) AS waited_ms, anyrtt.rtt_merge(histogram) AS histogram,
               array_agg(site_id ORDER BY waited_ms DESC, site_id) AS site_ids
        FROM far GROUP BY 1, 2
    )
    SELECT 'detour', family, site_ids[1], asn, '' COLLATE "C", queries, samples, histogram,
           queries / total, near_ms, NULL::integer, round(waited_ms - queries * near_ms),
           site_ids, ARRAY[asn],
           format('AS%s sends %s%% of its IPv%s queries to %s from %s ms away, while it gets %s ms '
                  'where it is near a site: peer with it where those prefixes are.',
                  asn, round(queries / total * 100), family,
                  (SELECT string_agg(anyrtt_store.site_name(id), ' and ') FROM unnest(site_ids) id),
                  round(waited_ms / queries), round(near_ms)),
           anyrtt_store.use_nearest_site(asn)
    FROM judged
    JOIN near USING (asn)
    JOIN totals USING (family, asn)
    WHERE samples >= limits.samples
      AND queries >= total * anyrtt_store.least_detour(as_share, limits);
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
        CALL anyrtt_store.let_readers_reach_workers();
    ELSE
        EXECUTE format('GRANT USAGE ON SCHEMA anyrtt_ingest TO %I', role_name);
        INSERT INTO anyrtt_store.writer VALUES (quote_ident(role_name)::regrole, site_name)
        ON CONFLICT DO NOTHING;
    END IF;
    RETURN is_new;
END $$;
CREATE FUNCTION anyrtt_store.grave_causes(kind text, witnesses anyrtt_store.witness[], dark anyrtt_store.series[], servers anyrtt_store.calm_server[]) RETURNS TABLE(cause text, witness anyrtt_store.witness)
    LANGUAGE sql STABLE
    AS $$
    WITH blamed AS MATERIALIZED (
        SELECT cause, witness, (witness).* FROM anyrtt_store.blame(witnesses, dark)
    ), everyone AS (
        SELECT service, family, coalesce(site, '') AS site, coalesce(server, '') AS server,
               sum(queries) AS queries
        FROM unnest(witnesses) GROUP BY service, family, ROLLUP (site, server)
    ), suffered AS (
        SELECT cause, service, family, coalesce(site, '') AS site, coalesce(server, '') AS server,
               sum(queries * hit) AS hit, sum(queries * harm) AS harm
        FROM blamed GROUP BY cause, service, family, ROLLUP (site, server)
    ), gravity AS (
        SELECT cause, max(CASE
            WHEN kind = 'retransmissions'
            THEN harm / queries / (anyrtt.setting('alert.retransmit_percent', service) / 100)
            WHEN site = '' THEN harm / queries / anyrtt.setting('alert.added_ms', service)
            ELSE hit / queries / 0.5 END) AS level
        FROM suffered JOIN everyone USING (service, family, site, server) GROUP BY cause
    ), by_service AS MATERIALIZED (
        SELECT cause, service, sum(queries) AS queries, sum(handshakes) AS handshakes,
               count(DISTINCT coalesce(asn, prefix)) FILTER (WHERE certainty > 0.6) AS ases,
               count(DISTINCT (coalesce(asn, prefix), site))
                   FILTER (WHERE certainty > 0.6) AS routes,
               sum(queries * harm) / sum(queries) AS harm
        FROM blamed GROUP BY 1, 2
    ), broad AS (
        SELECT cause
        FROM by_service hit
        JOIN (SELECT service, sum(queries) AS queries FROM unnest(servers) GROUP BY 1) whole
            USING (service)
        WHERE (ases >= 3 OR hit.queries >= 0.03 * whole.queries)
          AND handshakes >= 0.25 * anyrtt.setting('alert.min_samples', service)
    ), candidates AS (
        SELECT cause, level, max(level) OVER () AS worst FROM gravity WHERE cause IN (TABLE broad)
    ), grave AS MATERIALIZED (
        SELECT cause, service, routes, harm FROM by_service JOIN candidates USING (cause)
        WHERE level >= 0.75 OR level = worst AND level >= 0.4
    ), absorbed AS (
        SELECT few.cause
        FROM grave few LEFT JOIN grave rest ON rest.cause = 'service:' || few.service
        GROUP BY few.cause
        HAVING bool_and(few.routes < 3
                        AND (few.harm BETWEEN rest.harm / 2 AND rest.harm * 2) IS TRUE))
    SELECT CASE WHEN cause IN (TABLE absorbed) THEN 'service:' || service ELSE cause END, witness
    FROM blamed WHERE cause IN (SELECT cause FROM grave)
$$;
CREATE FUNCTION anyrtt_store.harm_by_site(kind text, witnesses anyrtt_store.witness[], dark anyrtt_store.series[], servers anyrtt_store.calm_server[]) RETURNS TABLE(cause text, service_id integer, family smallint, site text, server text, from_site text, query_share double precision, is_scaled boolean, harm double precision, rtt_ms double precision, calm_ms double precision, limit_ms double precision, hit anyrtt_store.witness[])
    LANGUAGE sql STABLE
    AS $$
    WITH sites AS (
        SELECT service_id, family, site, usual.queries / sampled.queries AS scale
        FROM (SELECT service_id, family, site, sum(queries) AS queries FROM unnest(servers)
              GROUP BY 1, 2, 3) usual
        JOIN (SELECT service_id, family, coalesce(from_site, site) AS site, sum(queries) AS queries
              FROM unnest(witnesses) GROUP BY 1, 2, 3) sampled USING (service_id, family, site)
    ), scaled AS (
        SELECT cause, witness, (witness).*, whole.queries AS all_queries,
               CASE WHEN cause NOT LIKE 'as:%' AND (witness).from_site IS NULL
                    THEN scale END AS scale
        FROM anyrtt_store.grave_causes(kind, witnesses, dark, servers)
        JOIN (SELECT service_id, family, sum(queries) AS queries FROM unnest(servers)
              GROUP BY 1, 2) whole
          ON (whole.service_id, whole.family) = ((witness).service_id, (witness).family)
        LEFT JOIN sites ON (sites.service_id, sites.family, sites.site)
                         = ((witness).service_id, (witness).family, (witness).site))
    SELECT cause, service_id, family, site, CASE WHEN cause LIKE 'server:%' THEN min(server) END,
           (array_agg(from_site ORDER BY queries * harm DESC))[1],
           least(sum(queries * coalesce(scale, 1) / all_queries), 1), bool_and(scale IS NOT NULL),
           sum(queries * harm) / sum(queries), sum(queries * rtt_ms) / sum(queries),
           sum(queries * calm_ms) / sum(queries), sum(queries * limit_ms) / sum(queries),
           array_agg(witness ORDER BY queries * harm DESC, prefix)
    FROM scaled GROUP BY cause, service_id, family, site
$$;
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
CREATE FUNCTION anyrtt_store.in_scope(scope anyrtt_store.scope, start timestamp with time zone, service_id integer, site_id integer, family smallint) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ((start >= (scope).since) AND (start < (scope).until) AND (((scope).service_ids IS NULL) OR (service_id = ANY ((scope).service_ids))) AND (((scope).site_ids IS NULL) OR (site_id = ANY ((scope).site_ids))) AND (((scope).family IS NULL) OR (family = (scope).family)));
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
    asns integer[] NOT NULL,
    udp_answers bigint,
    nxdomain_answers bigint,
    servfail_answers bigint,
    refused_answers bigint,
    truncated_answers bigint,
    weighted_histogram bigint[]
)
PARTITION BY RANGE (minute);
ALTER TABLE ONLY anyrtt_store.service_minute ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute ALTER COLUMN asns SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute ALTER COLUMN weighted_histogram SET COMPRESSION lz4;
CREATE FUNCTION anyrtt_store.has_few_minutes(scope anyrtt_store.scope) RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (SELECT (count(*) <= 40000) FROM (SELECT FROM anyrtt_store.service_minute WHERE anyrtt_store.in_scope(has_few_minutes.scope, service_minute.minute, service_minute.service_id, service_minute.site_id, service_minute.family) LIMIT 40001) some_rows);
CREATE FUNCTION anyrtt_store.has_fine_rows(scope anyrtt_store.scope, at timestamp with time zone) RETURNS boolean
    LANGUAGE sql STABLE
    AS $$
    SELECT CASE WHEN scope.asns IS NULL
        THEN EXISTS (SELECT FROM anyrtt_store.service_minute
                     WHERE minute >= at AND minute < at + interval '1 hour')
        ELSE anyrtt_store.has_periods(at - interval '5 minutes', at + interval '1 hour')
    END
$$;
CREATE FUNCTION anyrtt_store.has_periods(after timestamp with time zone, before timestamp with time zone) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    PERFORM 1 FROM anyrtt_store.as_period WHERE period > after AND period < before LIMIT 1;
    RETURN FOUND;
END $$;
CREATE FUNCTION anyrtt_store.has_prefix_rows(scope anyrtt_store.scope, of_known_ases boolean DEFAULT false) RETURNS boolean
    LANGUAGE plpgsql STABLE
    SET plan_cache_mode TO 'force_custom_plan'
    AS $$
BEGIN
    PERFORM 1 FROM anyrtt_store.prefix_rows(scope) WHERE NOT of_known_ases OR asn > 0 LIMIT 1;
    RETURN FOUND;
END $$;
CREATE FUNCTION anyrtt_store.row_kind(name text) RETURNS smallint
    LANGUAGE sql IMMUTABLE
    RETURN CASE name WHEN 'report'::text THEN 2 WHEN 'service_minute'::text THEN 3 WHEN 'as_period'::text THEN 4 WHEN 'service_hour'::text THEN 5 WHEN 'as_hour'::text THEN 6 WHEN 'prefix_hour'::text THEN 7 WHEN 'as_name'::text THEN 8 WHEN 'soliciting'::text THEN 9 WHEN 'country_hour'::text THEN 10 WHEN 'network_minute'::text THEN 11 WHEN 'network_hour'::text THEN 12 WHEN 'problem'::text THEN 13 ELSE NULL::integer END;
CREATE FUNCTION anyrtt_store.has_rows(kinds bit, name text) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    RETURN (get_bit(kinds, (anyrtt_store.row_kind(name))::integer) = 1);
CREATE FUNCTION anyrtt_store.has_rows_of(step interval, start timestamp with time zone) RETURNS boolean
    LANGUAGE plpgsql STABLE
    SET enable_nestloop TO 'on'
    AS $$
DECLARE
    finish timestamptz := start + interval '1 hour';
BEGIN
    RETURN step < '1 hour' AND NOT EXISTS (
        SELECT FROM (SELECT DISTINCT ON (part_id) part_id, service_id FROM anyrtt_store.service_hour
                     WHERE hour = start AND udp_queries + samples + retransmitted > 0
                     ORDER BY part_id, udp_queries DESC OFFSET 0) whole
        WHERE CASE step
            WHEN '1 minute' THEN NOT EXISTS (
                SELECT FROM anyrtt_store.service_minute
                WHERE part_id = whole.part_id AND minute >= start AND minute < finish
                LIMIT 1 OFFSET 0)
            ELSE NOT anyrtt_store.part_has_periods(part_id, service_id, start, finish)
            END);
END $$;
CREATE FUNCTION anyrtt_store.hour_readings(span anyrtt_store.calm_span) RETURNS SETOF anyrtt_store.calm_reading
    LANGUAGE sql STABLE
    AS $$
    SELECT span.id, prefix, queries / span.watched_minutes,
           (samples + retransmitted) / span.watched_minutes, median_ms, p75_ms,
           p75_ms - p25_ms, retransmitted::float8 / nullif(samples + retransmitted, 0)
    FROM (SELECT unnest(prefixes[:64]) AS prefix, unnest(queries[:64]) AS queries,
                 unnest(samples[:64]) AS samples, unnest(retransmitted[:64]) AS retransmitted,
                 unnest(p25_ms[:64]) AS p25_ms, unnest(median_ms[:64]) AS median_ms,
                 unnest(p75_ms[:64]) AS p75_ms
          FROM (SELECT * FROM anyrtt_store.network_hour
                WHERE NOT span.by_as AND hour = span.since AND site_id = span.site_id
                  AND service_id = span.service_id AND family = span.family
                  AND server_id = span.server_id
                UNION ALL
                SELECT * FROM anyrtt_store.as_networks(span, span.since, span.until, true)
                WHERE span.by_as) packed) entries
$$;
CREATE FUNCTION anyrtt_store.hours_of(summary anyrtt_store.summary) RETURNS timestamp with time zone[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ARRAY(SELECT generate_series((summary).since, ((summary).until - '01:00:00'::interval), '01:00:00'::interval) AS generate_series);
CREATE PROCEDURE anyrtt_store.include_workers()
    LANGUAGE plpgsql
    AS $$
BEGIN
    SET LOCAL citus.create_object_propagation = immediate;
    SET LOCAL citus.multi_shard_modify_mode = sequential;
    SET LOCAL client_min_messages = error;
END $$;
CREATE FUNCTION anyrtt_store.intercontinental_ases(routes anyrtt_store.route[], places anyrtt_store.site_place[], limits anyrtt_store.thresholds) RETURNS SETOF bigint
    LANGUAGE sql STABLE
    AS $$
    WITH near AS (
        SELECT DISTINCT asn, latitude, longitude
        FROM unnest(routes) route JOIN unnest(places) place USING (site_id)
        WHERE p10_ms <= limits.near_ms
    )
    SELECT DISTINCT asn FROM near one JOIN near other USING (asn)
    WHERE anyrtt_store.distance_km(one.latitude, one.longitude, other.latitude, other.longitude)
          > anyrtt_store.overseas_km()
$$;
CREATE FUNCTION anyrtt_store.iqr(q double precision[]) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (round((((q)[4] - (q)[2]) * (1000)::double precision)) / (1000)::double precision);
CREATE FUNCTION anyrtt_store.is_distributed(table_name text DEFAULT 'as_hour'::text) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    IF to_regclass('pg_catalog.pg_dist_partition') IS NULL THEN
        RETURN false;
    END IF;
    RETURN EXISTS (SELECT FROM pg_catalog.pg_dist_partition WHERE partmethod = 'h'
                   AND logicalrelid = to_regclass(format('anyrtt_store.%I', table_name)));
END $$;
CREATE FUNCTION anyrtt_store.is_echo(echo anyrtt_store.verdict, source anyrtt_store.verdict) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT echo.service = source.service AND CASE
        WHEN source.kind IN ('query_collapse', 'query_flood') THEN
            coalesce(source.site, echo.site) = echo.site AND CASE source.kind
            WHEN 'query_collapse' THEN echo.kind IN (
                'site_silent', 'site_trickle', 'server_silent', 'handshakes_missing',
                'catchment_shift')
            ELSE echo.kind IN ('catchment_shift', 'sensor_loss') END
        WHEN source.kind = 'latency_jump' THEN
            echo.family = source.family AND CASE echo.kind
            WHEN 'catchment_shift' THEN source.from_site IS NOT NULL
            WHEN 'site_silent' THEN echo.site = ANY (source.deserted)
            WHEN 'site_trickle' THEN echo.site = ANY (source.deserted)
            ELSE echo.kind IN ('latency_high', 'spread_high') AND echo.site = source.site
                 AND source.query_share >= coalesce(echo.query_share, 0) / 4 END
        ELSE false END
$$;
CREATE FUNCTION anyrtt_store.is_histogram(histogram bigint[]) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    RETURN ((histogram = '{}'::bigint[]) OR ((array_ndims(histogram) = 1) AND (array_lower(histogram, 1) = 1) AND (cardinality(histogram) <= 1728) AND (0 < ALL (histogram)) AND ('1728000000000000'::bigint > ALL (histogram))));
CREATE FUNCTION anyrtt_store.is_in_stride(minute timestamp with time zone, stride integer) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    RETURN ((stride = 1) OR (date_bin(make_interval(mins => stride), minute, '1970-01-01 00:00:00+00'::timestamp with time zone) = minute));
CREATE FUNCTION anyrtt_store.is_list(items anyarray, length integer) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT cardinality(items) = length
           AND (length = 0 OR (array_ndims(items) = 1 AND array_lower(items, 1) = 1))
$$;
CREATE FUNCTION anyrtt_store.is_loose(cover anyrtt_store.cover, start timestamp with time zone) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (((cover).starts IS NULL) OR (start = ANY ((cover).starts)));
CREATE FUNCTION anyrtt_store.is_loose(cover anyrtt_store.cover, hour timestamp with time zone, part_id bigint) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (((cover).hours IS NULL) OR ((hour = ANY ((cover).hours)) AND (part_id = ANY ((cover).parts))));
CREATE FUNCTION anyrtt_store.is_muted(verdict anyrtt_store.verdict, servers anyrtt_store.calm_server[], at timestamp with time zone) RETURNS boolean
    LANGUAGE sql STABLE
    AS $$
    SELECT EXISTS (
        SELECT FROM anyrtt_store.event
        WHERE mutes AND since <= at AND at < until
          AND (service IS NULL OR service = verdict.service)
          AND (asn IS NULL OR verdict.cause = 'as:' || asn)
          AND (site IS NULL OR verdict.cause = 'site:' || site
               OR site IN (verdict.site, verdict.from_site))
          AND (server IS NULL OR verdict.cause = format('server:%s/%s', site, server)
               OR (SELECT bool_and(own.server = event.server) FROM unnest(servers) own
                   WHERE own.site = event.site)))
$$;
CREATE FUNCTION anyrtt_store.is_slower_in(packed_prefixes bigint[], medians real[], witness anyrtt_store.witness) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT medians[array_position(packed_prefixes, witness.prefix)]
           >= (witness.calm_ms + witness.limit_ms) / 2
$$;
CREATE FUNCTION anyrtt_store.is_under(witness anyrtt_store.witness, cause text) RETURNS boolean
    LANGUAGE sql STABLE
    AS $$
    SELECT (cause = CASE split_part(cause, ':', 1)
                WHEN 'site' THEN 'site:' || witness.site
                WHEN 'server' THEN 'server:' || witness.site || '/' || witness.server
                WHEN 'as' THEN 'as:' || witness.asn
                WHEN 'country' THEN 'country:' || witness.country
                ELSE 'service' END) IS TRUE
$$;
CREATE FUNCTION anyrtt_store.is_whole_hit(hit bigint, known bigint) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    RETURN ((hit >= known) OR ((hit >= 3) AND ((hit * 2) > known)));
CREATE PROCEDURE anyrtt_store.join_writers()
    LANGUAGE plpgsql
    SET lock_timeout TO '5s'
    AS $$
BEGIN
    IF NOT anyrtt_store.is_distributed() THEN
        RETURN;
    END IF;
    -- Citus would let only one site at a time update or delete, though their rows differ.
    SET LOCAL citus.enable_deadlock_prevention = off;
    BEGIN
        PERFORM pg_advisory_xact_lock_shared(hashtext('anyrtt partitions'));
    EXCEPTION WHEN lock_not_available THEN
    END;
END $$;
CREATE FUNCTION anyrtt_store.judge_service(scope anyrtt_store.scope, routes anyrtt_store.route[], limits anyrtt_store.thresholds) RETURNS SETOF anyrtt_store.finding
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    places anyrtt_store.site_place[] :=
        ARRAY(SELECT one FROM anyrtt_store.site_places(routes, limits) one);
    worldwide anyrtt_store.worldwide_as[] :=
        ARRAY(SELECT one FROM anyrtt_store.worldwide_ases(scope, routes, limits) one);
    -- Those whose country can be believed, and the others.
    placed anyrtt_store.route[];
    misplaced anyrtt_store.route[];
    lands text[];
    polarized anyrtt_store.worldwide_as[];
BEGIN
    SELECT array_agg(route) FILTER (WHERE NOT is_misplaced),
           array_agg(route) FILTER (WHERE is_misplaced)
    INTO placed, misplaced
    FROM (SELECT route, asn IN (SELECT asn FROM unnest(worldwide) WHERE is_certain)
                 OR (asn, country) IN (
                     SELECT * FROM anyrtt_store.misplaced_ases(routes, places, limits))
                 AS is_misplaced
          FROM unnest(routes) route OFFSET 0) judged;
    lands := ARRAY(SELECT * FROM anyrtt_store.distant_countries(placed, limits));
    RETURN QUERY SELECT * FROM anyrtt_store.distant_lands(
        ARRAY(SELECT route FROM unnest(placed) route WHERE country = ANY (lands)), places, limits);
    -- With one site there is no other to go to.
    IF (SELECT min(site_id) = max(site_id) FROM anyrtt_store.site_rows(scope)) THEN
        RETURN;
    END IF;
    polarized := ARRAY(SELECT one FROM unnest(worldwide) one
                       WHERE site_share >= limits.polarization_share
                         AND (is_certain OR country <> ALL (lands)));
    RETURN QUERY SELECT * FROM anyrtt_store.polarizations(polarized, routes, limits);
    placed := ARRAY(SELECT route FROM unnest(placed) route WHERE country <> ALL (lands));
    RETURN QUERY
    SELECT * FROM anyrtt_store.costliest_detours(scope, placed, misplaced, places, limits)
    WHERE asn NOT IN (SELECT asn FROM unnest(polarized));
END $$;
CREATE PROCEDURE anyrtt_store.keep_writers_out()
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF NOT anyrtt_store.is_distributed() THEN
        RETURN;
    END IF;
    PERFORM pg_advisory_xact_lock(hashtext('anyrtt partitions'));
    -- A migration is quiet towards the workers while it loads the coordinator's definitions.
    IF current_setting('citus.multi_shard_modify_mode') = 'parallel' THEN
        SET LOCAL citus.propagate_set_commands = 'local';
        SET LOCAL idle_in_transaction_session_timeout = '5s';
        SET LOCAL citus.propagate_set_commands = 'none';
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.kept_minutes(since timestamp with time zone, until timestamp with time zone, OUT first timestamp with time zone, OUT last timestamp with time zone) RETURNS record
    LANGUAGE sql STABLE
    AS $$
    SELECT (SELECT min(minute) FROM anyrtt_store.report),
           (SELECT max(minute) FROM anyrtt_store.report WHERE minute BETWEEN since AND until)
$$;
CREATE FUNCTION anyrtt_store.known_series(this_hour timestamp with time zone) RETURNS anyrtt_store.series[]
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    oldest timestamptz :=
        this_hour - anyrtt.setting_interval('alert.silence_hold') - interval '1 hour';
BEGIN
    RETURN ARRAY(
        WITH seen AS MATERIALIZED (
            SELECT service_id, site_id, family,
                   max(hour) FILTER (WHERE hour < this_hour) + interval '1 hour' AS until
            FROM anyrtt_store.service_hour_rows
            WHERE hour BETWEEN oldest AND this_hour AND udp_queries + samples + retransmitted > 0
            GROUP BY 1, 2, 3)
        SELECT anyrtt_store.new_series(service_id, service.name, site.name, family, max(until))
        FROM seen
        JOIN anyrtt_store.service ON service.id = service_id
        JOIN anyrtt_store.site ON site.id = site_id
        GROUP BY service_id, service.name, site.name, family
        HAVING NOT anyrtt.setting_flag('alert.retired', service.name, site.name));
END $$;
CREATE FUNCTION anyrtt_store.large_tables() RETURNS text[]
    LANGUAGE sql IMMUTABLE
    RETURN '{as_period,as_hour,prefix_hour,as_summary,prefix_summary}'::text[];
CREATE VIEW anyrtt_store.calm AS
 SELECT NULL::timestamp with time zone AS valid_until,
    NULL::anyrtt_store.calm_span[] AS by_as,
    NULL::anyrtt_store.calm_server[] AS servers,
    NULL::anyrtt_store.calm_network[] AS networks
  WHERE false;
CREATE FUNCTION anyrtt_store.latency_witnesses(reading anyrtt_store.series[], calm anyrtt_store.calm, onset timestamp with time zone) RETURNS anyrtt_store.witness[]
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(service, service_id, family, site, server, from_site, prefix, asn, country,
                   queries, samples, CASE WHEN is_hit OR raised < 0.5 AND known_since <= onset
                        THEN least(sqrt(samples / 3), 1) ELSE 0 END,
                   is_hit::integer, CASE WHEN is_hit THEN rtt_ms - calm_ms ELSE 0 END,
                   rtt_ms, calm_ms, limit_ms)::anyrtt_store.witness
        FROM (SELECT *, sum(queries * slower * (rtt_ms - calm_ms)) OVER at_site
                        / nullif(sum(queries * slower) OVER at_site, 0) AS typical_ms
              FROM anyrtt_store.networks_in_fault(reading, calm, 3) WHERE samples > 0
              WINDOW at_site AS (PARTITION BY site)) timed,
             LATERAL (SELECT (slower > 0.5 OR raised > 0.5 AND rtt_ms - calm_ms >= typical_ms / 2)
                             IS TRUE AS is_hit) judged);
END $$;
CREATE FUNCTION anyrtt_store.learn_calm(at timestamp with time zone) RETURNS anyrtt_store.calm
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    all_spans anyrtt_store.calm_span[] := anyrtt_store.calm_spans(at);
    spans anyrtt_store.calm_span[] :=
        ARRAY(SELECT span FROM unnest(all_spans) span WHERE slot IS NOT NULL);
    readings anyrtt_store.calm_reading[] := ARRAY(
        SELECT reading FROM unnest(spans) span, anyrtt_store.hour_readings(span) reading
        WHERE is_hour
        UNION ALL
        SELECT reading FROM unnest(spans) span, anyrtt_store.minute_readings(span) reading
        WHERE NOT is_hour);
    calm anyrtt_store.calm;
BEGIN
    calm.valid_until := least(date_trunc('hour', at, 'UTC') + interval '1 hour',
                              (SELECT min(ready_at) FROM unnest(all_spans) WHERE ready_at > at));
    calm.by_as := ARRAY(SELECT DISTINCT ON (service_id, family, server_id) span
                        FROM unnest(all_spans) span WHERE by_as);
    calm.servers := anyrtt_store.calm_servers(spans, readings);
    calm.networks := anyrtt_store.calm_networks(spans, readings);
    RETURN calm;
END $$;
CREATE FUNCTION anyrtt_store.least_detour(as_share double precision, limits anyrtt_store.thresholds) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN (as_share >= (0.01)::double precision) THEN ((limits).detour_share / (2)::double precision) ELSE (limits).detour_share END;
CREATE PROCEDURE anyrtt_store.let_readers_reach_workers()
    LANGUAGE plpgsql
    AS $$
DECLARE
    reader regrole;
BEGIN
    FOR reader IN SELECT grantee FROM pg_namespace, aclexplode(nspacl)
                  WHERE nspname = 'anyrtt' AND grantee NOT IN (0, nspowner)
                    AND privilege_type = 'USAGE' AND anyrtt_store.is_distributed()
    LOOP
        EXECUTE format('GRANT USAGE ON SCHEMA anyrtt_store TO %s', reader);
        EXECUTE format('GRANT SELECT ON anyrtt_store.as_period, anyrtt_store.as_hour, '
                       'anyrtt_store.prefix_hour TO %s', reader);
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.likely_ms(site anyrtt_store.site_place, latitude double precision, longitude double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ((site).home_ms + (anyrtt_store.distance_km((site).latitude, (site).longitude, latitude, longitude) / (50)::double precision));
CREATE TABLE anyrtt_store.site (
    id integer NOT NULL,
    name text NOT NULL
);
CREATE FUNCTION anyrtt_store.site_name(site_id integer) RETURNS text
    LANGUAGE sql STABLE
    RETURN (SELECT site.name FROM anyrtt_store.site WHERE (site.id = site_name.site_id));
CREATE FUNCTION anyrtt_store.limit_reach(site_id integer) RETURNS text
    LANGUAGE sql STABLE
    RETURN format('%s draws clients from afar. See which upstream passes its route on, and limit that route to its region with communities.'::text, anyrtt_store.site_name(site_id));
CREATE PROCEDURE anyrtt_store.limit_silence(IN longest text)
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM set_config('idle_in_transaction_session_timeout', longest, true);
END $$;
CREATE FUNCTION anyrtt_store.longest_network_steps(watched anyrtt_store.series[], servers anyrtt_store.calm_server[]) RETURNS TABLE(series anyrtt_store.series, step interval)
    LANGUAGE sql STABLE
    AS $$
    WITH steps AS (
        SELECT service_id, family, site, max(step) AS step
        FROM anyrtt_store.calm_scopes(watched, servers) GROUP BY 1, 2, 3)
    SELECT one, greatest(own.step, whole.step, '1 minute')
    FROM unnest(watched) one
    LEFT JOIN steps own USING (service_id, family, site)
    LEFT JOIN (SELECT service_id, family, step FROM steps WHERE site IS NULL) whole
        USING (service_id, family)
$$;
CREATE FUNCTION anyrtt_store.longest_server_steps(watched anyrtt_store.series[], servers anyrtt_store.calm_server[]) RETURNS TABLE(series anyrtt_store.series, step interval)
    LANGUAGE sql STABLE
    AS $$
    SELECT one, step
    FROM unnest(watched) one
    JOIN (SELECT service_id, family, site,
                 max(greatest(anyrtt_store.server_step('answers', calm, min_samples),
                              anyrtt_store.server_step('handshakes', calm, min_samples))) AS step
          FROM unnest(servers) calm JOIN unnest(watched) one USING (service_id, family, site)
          GROUP BY 1, 2, 3) longest USING (service_id, family, site)
    WHERE step IS NOT NULL
$$;
CREATE FUNCTION anyrtt_store.loss_witnesses(reading anyrtt_store.series[], calm anyrtt_store.calm) RETURNS anyrtt_store.witness[]
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(service, service_id, family, site, server, from_site, prefix, asn, country,
                   queries, retransmitted, least((samples + retransmitted) / 5, 1), excess, excess,
                   rtt_ms, calm_ms, limit_ms)::anyrtt_store.witness
        FROM anyrtt_store.networks_in_fault(reading, calm, 10),
             LATERAL (SELECT greatest(retransmitted / nullif(samples + retransmitted, 0)
                                      - calm_retransmits, 0) AS excess) its
        WHERE samples + retransmitted > 0);
END $$;
CREATE PROCEDURE anyrtt_store.make_partitions(IN hour timestamp with time zone, IN patience text)
    LANGUAGE plpgsql
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO'
    SET lock_timeout TO '0'
    AS $$
DECLARE
    missing record;
BEGIN
    PERFORM set_config('lock_timeout', patience, true);
    LOCK TABLE anyrtt_store.level IN SHARE ROW EXCLUSIVE MODE;
    CALL anyrtt_store.keep_writers_out();
    FOR missing IN SELECT * FROM anyrtt_store.missing_partitions(hour) ORDER BY level LOOP
        EXECUTE format('CREATE TABLE anyrtt_store.%I (LIKE anyrtt_store.%I INCLUDING ALL)',
                       missing.partition, missing.level);
        EXECUTE format('ALTER TABLE anyrtt_store.%I REPLICA IDENTITY FULL', missing.partition);
        EXECUTE format('ALTER TABLE anyrtt_store.%I ATTACH PARTITION anyrtt_store.%I '
                       'FOR VALUES FROM (%L) TO (%L)',
                       missing.level, missing.partition, missing.start, missing.finish);
    END LOOP;
END $$;
CREATE VIEW anyrtt_store.symptom AS
 SELECT NULL::text AS kind,
    NULL::integer AS service_id,
    NULL::smallint AS family,
    NULL::text AS site,
    NULL::text AS server,
    NULL::double precision AS threshold,
    NULL::interval AS step,
    NULL::boolean AS fires,
    NULL::boolean AS is_whole,
    NULL::timestamp with time zone AS since,
    NULL::timestamp with time zone AS last_bad,
    NULL::double precision AS value
  WHERE false;
CREATE FUNCTION anyrtt_store.mark(service_id integer, family smallint, site text, server text, is_so boolean) RETURNS anyrtt_store.symptom
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT ROW(NULL, service_id, family, site, server, NULL, NULL, is_so, NULL, NULL, NULL,
               NULL)::anyrtt_store.symptom
$$;
CREATE FUNCTION anyrtt_store.median_variance(quartiles double precision[], pieces double precision, samples double precision, iqr_ms double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ((((0.86)::double precision * GREATEST(((((quartiles)[3] - (quartiles)[1]) ^ (2)::double precision) / pieces), ((iqr_ms ^ (2)::double precision) / samples))) + (((quartiles)[2] / (300)::double precision) ^ (2)::double precision)) + CASE WHEN (samples < (3)::double precision) THEN ((100)::double precision / samples) ELSE (0)::double precision END);
CREATE FUNCTION anyrtt_store.middle_of_three(a anyelement, b anyelement, c anyelement) RETURNS anyelement
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT greatest(least(a, b), least(greatest(a, b), c))
$$;
CREATE FUNCTION anyrtt_store.middle_slot(a anyelement, b anyelement, c anyelement, d anyelement, e anyelement) RETURNS anyelement
    LANGUAGE plpgsql IMMUTABLE
    AS $$
BEGIN
    e := coalesce(e, d, c, b, a);
    d := coalesce(d, e);
    c := coalesce(c, d);
    b := coalesce(b, c);
    a := coalesce(a, b);
    RETURN anyrtt_store.middle_of_three(
        e, greatest(least(a, b), least(c, d)), least(greatest(a, b), greatest(c, d)));
END $$;
CREATE FUNCTION anyrtt_store.minute_readings(span anyrtt_store.calm_span) RETURNS SETOF anyrtt_store.calm_reading
    LANGUAGE sql STABLE
    AS $$
    SELECT span.id, prefix, avg(queries),
           sum(samples + retransmitted) / span.watched_minutes,
           percentile_disc(0.5) WITHIN GROUP (ORDER BY median_ms),
           greatest(percentile_disc(0.75) WITHIN GROUP (ORDER BY median_ms),
                    percentile_disc(0.5) WITHIN GROUP (ORDER BY median_ms)
                    + avg(p75_ms - median_ms)),
           greatest(percentile_disc(0.75) WITHIN GROUP (ORDER BY median_ms)
                    - percentile_disc(0.25) WITHIN GROUP (ORDER BY median_ms),
                    avg(p75_ms - p25_ms)),
           sum(retransmitted)::float8 / nullif(sum(samples + retransmitted), 0)
    FROM (SELECT unnest(prefixes) AS prefix, unnest(queries) AS queries, unnest(samples) AS samples,
                 unnest(retransmitted) AS retransmitted, unnest(p25_ms) AS p25_ms,
                 unnest(median_ms) AS median_ms, unnest(p75_ms) AS p75_ms
          FROM (SELECT * FROM anyrtt_store.network_minute
                WHERE NOT span.by_as AND minute >= span.since AND minute < span.until
                  AND site_id = span.site_id AND service_id = span.service_id
                  AND family = span.family AND server_id = span.server_id
                UNION ALL
                SELECT * FROM anyrtt_store.as_networks(span, span.since, span.until, false)
                WHERE span.by_as) packed) entries
    GROUP BY prefix
$$;
CREATE FUNCTION anyrtt_store.misplaced_ases(routes anyrtt_store.route[], places anyrtt_store.site_place[], limits anyrtt_store.thresholds) RETURNS TABLE(asn bigint, country text)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
DECLARE
    far_km CONSTANT float8 := anyrtt_store.overseas_km();
BEGIN
    RETURN QUERY
    SELECT asn, country COLLATE "default"
    FROM (SELECT asn, country, site_id, queries,
                 samples >= limits.witness_samples AND p10_ms <= limits.near_ms AS is_near,
                 anyrtt_store.distance_km(home.latitude, home.longitude, site.latitude,
                                          site.longitude) AS km
          FROM unnest(routes)
          LEFT JOIN unnest(places) site USING (site_id)
          LEFT JOIN anyrtt_store.country_positions() home USING (country)) placed
    GROUP BY 1, 2
    HAVING sum(queries) FILTER (WHERE is_near AND km > far_km) >= 0.1 * sum(queries)
        OR sum(queries) FILTER (WHERE is_near AND (km > far_km OR km IS NULL)) >= 0.1 * sum(queries)
           AND min(site_id) FILTER (WHERE is_near) < max(site_id) FILTER (WHERE is_near);
END $$;
CREATE FUNCTION anyrtt_store.missing_partitions(hour timestamp with time zone) RETURNS TABLE(level text, partition text, start timestamp without time zone, finish timestamp without time zone)
    LANGUAGE sql STABLE
    AS $$
    SELECT name, partition, start, start + ('1 ' || partition_span)::interval
    FROM anyrtt_store.level,
         LATERAL (SELECT date_trunc(partition_span, hour AT TIME ZONE 'UTC') AS start) its,
         LATERAL (SELECT name || to_char(start, '_YYYYMMDD') AS partition) named
    WHERE to_regclass('anyrtt_store.' || partition) IS NULL
$$;
CREATE FUNCTION anyrtt_store.move_ends(moves anyrtt_store.move[], earlier anyrtt_store.scope, later anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, asn bigint, old_id integer, new_id integer, is_after boolean, samples bigint, median_ms double precision, iqr_ms double precision)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
DECLARE
    movers_ases bigint[] := ARRAY(SELECT DISTINCT asn FROM unnest(moves));
    partial anyrtt_store.move[] := ARRAY(
        SELECT move FROM unnest(moves) move
        WHERE queries_before < 0.95 * at_old OR queries_after < 0.95 * at_new);
BEGIN
    RETURN QUERY
    WITH whole AS (
        SELECT false AS is_after, * FROM anyrtt_store.as_rtts_by_site(earlier, movers_ases)
        UNION ALL
        SELECT true, * FROM anyrtt_store.as_rtts_by_site(later, movers_ases)
    ), ends AS (
        SELECT service_id, family, asn, old_id, new_id, is_after, site_id, is_most
        FROM unnest(moves),
             LATERAL (VALUES (false, old_id, queries_before >= 0.75 * at_old),
                             (true, new_id, queries_after >= 0.75 * at_new))
                 side (is_after, site_id, is_most)
    )
    SELECT service_id, family, asn, old_id, new_id, is_after,
           coalesce(movers.samples, CASE WHEN is_most THEN whole.samples END, 0),
           coalesce(movers.median_ms, CASE WHEN is_most THEN q[3] END), anyrtt_store.iqr(q)
    FROM ends
    LEFT JOIN whole USING (is_after, service_id, family, asn, site_id)
    LEFT JOIN anyrtt_store.movers(partial, earlier, later) movers
        USING (service_id, family, asn, old_id, new_id, is_after);
END $$;
CREATE FUNCTION anyrtt_store.movers(moves anyrtt_store.move[], before anyrtt_store.scope, after anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, asn bigint, old_id integer, new_id integer, is_after boolean, samples bigint, median_ms double precision)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
DECLARE
    seconds float8[] := ARRAY[extract(epoch FROM before.until - before.since),
                              extract(epoch FROM after.until - after.since)];
BEGIN
    before.asns := ARRAY(SELECT DISTINCT asn FROM unnest(moves));
    after.asns := before.asns;
    RETURN QUERY
    WITH pieces AS (
        SELECT false AS is_after, * FROM anyrtt_store.span_prefixes(before)
        UNION ALL
        SELECT true, * FROM anyrtt_store.span_prefixes(after)
    ), changed AS (
        SELECT service_id, family, asn, prefix, site_id, after_rate > before_rate AS is_after
        FROM (SELECT service_id, family, asn, prefix, site_id,
                     sum(queries * (NOT is_after)::integer) / seconds[1] AS before_rate,
                     sum(queries * is_after::integer) / seconds[2] AS after_rate
              FROM pieces GROUP BY 1, 2, 3, 4, 5) rates
        WHERE after_rate >= 2 * before_rate OR before_rate >= 2 * after_rate
    ), candidates AS (
        SELECT service_id, family, asn, old_id, new_id, prefix, site_id, is_after,
               CASE WHEN is_after THEN queries_after ELSE queries_before END AS moved_queries,
               count(*) OVER (PARTITION BY prefix, service_id, asn, old_id, new_id) = 2 AS is_sure
        FROM unnest(moves) JOIN changed USING (service_id, family, asn)
        WHERE site_id = CASE WHEN is_after THEN new_id ELSE old_id END
    ), timed AS (
        SELECT service_id, family, asn, old_id, new_id, is_after, is_sure,
               sum(samples)::bigint AS samples,
               anyrtt_store.weighted_median(array_agg(median_ms), array_agg(queries)) AS median_ms
        FROM candidates JOIN pieces USING (service_id, family, asn, prefix, site_id, is_after)
        GROUP BY 1, 2, 3, 4, 5, 6, 7
        HAVING sum(samples) > 0 AND (is_sure OR sum(queries) >= max(moved_queries) / 2)
    )
    SELECT DISTINCT ON (1, 2, 3, 4, 5, 6)
           service_id, family, asn, old_id, new_id, is_after, samples, median_ms
    FROM timed ORDER BY 1, 2, 3, 4, 5, 6, is_sure DESC;
END $$;
CREATE FUNCTION anyrtt_store.moves(earlier anyrtt_store.scope, later anyrtt_store.scope) RETURNS SETOF anyrtt_store.move
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    least_shift float8 :=
        (SELECT min(anyrtt.setting('report.min_move', name)) - 1e-9 FROM anyrtt_store.service);
BEGIN
    RETURN QUERY
    WITH limits AS MATERIALIZED (
        SELECT id AS service_id, anyrtt.setting('report.min_move', name) FROM anyrtt_store.service
    ), shifts AS (
        SELECT * FROM anyrtt_store.as_shifts(earlier, later, least_shift)
    )
    SELECT service_id, family, asn, was.site_id, got.site_id, part, part * was.all_before,
           part * got.all_after, was.before, got.after
    FROM shifts was JOIN shifts got USING (service_id, family, asn)
    JOIN limits USING (service_id),
         LATERAL (SELECT -was.gain * got.gain / got.shift AS part) spread
    WHERE got.shift >= setting - 1e-9 AND got.gain >= got.top_gain / 10
      AND was.gain <= was.top_loss / 10;
END $$;
CREATE FUNCTION anyrtt_store.much_faster_ms(slow_ms double precision, limits anyrtt_store.thresholds) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN LEAST((slow_ms / (limits).ratio), (slow_ms - (limits).gain_ms));
CREATE FUNCTION anyrtt_store.name_of_as(number bigint) RETURNS text
    LANGUAGE sql STABLE
    RETURN (SELECT as_name.name FROM anyrtt_store.as_name WHERE (as_name.asn = name_of_as.number) ORDER BY as_name.site_id LIMIT 1);
CREATE FUNCTION anyrtt_store.name_of_as(wanted bigint, at_site integer) RETURNS text
    LANGUAGE sql STABLE STRICT PARALLEL SAFE
    RETURN (SELECT as_name.name FROM anyrtt_store.as_name WHERE ((as_name.asn = name_of_as.wanted) AND (as_name.site_id = ANY (ARRAY(SELECT site.id FROM anyrtt_store.site WHERE (site.name = (SELECT site_1.name FROM anyrtt_store.site site_1 WHERE (site_1.id = name_of_as.at_site))))))) ORDER BY as_name.site_id LIMIT 1);
CREATE FUNCTION anyrtt_store.nearer_sites(routes anyrtt_store.route[], places anyrtt_store.site_place[], limits anyrtt_store.thresholds) RETURNS TABLE(country text, family smallint, site_id integer, rtt_ms double precision, is_measured boolean, far_site_id integer, far_ms double precision, excess_ms double precision)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH measured AS (
        SELECT country, site_id, percentile_cont(0.5) WITHIN GROUP (ORDER BY median_ms) AS rtt_ms
        FROM unnest(routes) GROUP BY 1, 2 HAVING sum(samples) >= limits.witness_samples
    ), estimated AS (
        SELECT country, site_id, seems_local,
               anyrtt_store.likely_ms(site, home.latitude, home.longitude) AS likely_ms
        FROM anyrtt_store.country_positions() home, unnest(places) site
        WHERE country IN (SELECT country FROM unnest(routes))
    ), choices AS (
        SELECT country, site_id, coalesce(rtt_ms, likely_ms) AS rtt_ms, likely_ms,
               rtt_ms IS NOT NULL AS is_measured, rtt_ms IS NULL AND seems_local AS seems_local
        FROM measured FULL JOIN estimated USING (country, site_id)
    ), used AS (
        SELECT country, family, site_id, queries, median_ms, likely_ms,
               queries / sum(queries) OVER (PARTITION BY country, family) AS share
        FROM unnest(routes) LEFT JOIN estimated USING (country, site_id) WHERE samples > 0
    ), gains AS (
        SELECT country, family, choice.site_id, rtt_ms, is_measured, seems_local,
               used.site_id AS far_site_id, sum(share) AS share,
               sum(median_ms * queries) / sum(queries) AS far_ms,
               sum(anyrtt_store.excess(queries, median_ms, rtt_ms)) AS excess_ms
        FROM used JOIN choices choice USING (country)
        WHERE choice.site_id <> used.site_id
          AND CASE WHEN is_measured THEN rtt_ms <= median_ms - limits.gain_ms
                   ELSE rtt_ms <= anyrtt_store.much_faster_ms(median_ms, limits)
                        AND (rtt_ms <= used.likely_ms - limits.gain_ms / 2) IS NOT FALSE END
        GROUP BY 1, 2, 3, 4, 5, 6, 7
    )
    SELECT DISTINCT ON (country, family)
           country, family, site_id, rtt_ms, is_measured,
           (array_agg(far_site_id ORDER BY excess_ms DESC, far_site_id))[1],
           (array_agg(far_ms ORDER BY excess_ms DESC, far_site_id))[1], sum(excess_ms)
    FROM gains
    GROUP BY country, family, site_id, rtt_ms, is_measured, seems_local
    HAVING sum(share) >= limits.detour_share
    -- An estimate wins over a measurement only if it is much lower.
    ORDER BY country, family, seems_local,
             rtt_ms * CASE WHEN is_measured THEN 1 ELSE limits.ratio END, site_id;
END $$;
CREATE FUNCTION anyrtt_store.network_alerts(of_kind text, watched anyrtt_store.series[], calm anyrtt_store.calm, all_symptoms anyrtt_store.symptom[], at timestamp with time zone) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    symptoms anyrtt_store.symptom[] :=
        ARRAY(SELECT one FROM unnest(all_symptoms) one WHERE kind = of_kind);
    is_latency boolean := of_kind = 'latency_jump';
    reading anyrtt_store.series[];
    witnesses anyrtt_store.witness[];
    dark anyrtt_store.series[];
    deserted text[];
    -- Only long steps are left, and those outlast a fault. Its networks tell its end sooner.
    may_be_over boolean;
BEGIN
    IF symptoms = '{}' THEN
        RETURN;
    END IF;
    may_be_over := NOT EXISTS (SELECT FROM unnest(symptoms) WHERE step = '1 minute');
    reading := anyrtt_store.series_in_fault(watched, symptoms, with_others => true);
    dark := anyrtt_store.dark_series(reading, calm.servers);
    IF is_latency THEN
        witnesses := anyrtt_store.latency_witnesses(reading, calm,
                                                    (SELECT min(since) FROM unnest(symptoms)));
    ELSE
        witnesses := anyrtt_store.loss_witnesses(reading, calm);
    END IF;
    deserted := anyrtt_store.deserted_sites(witnesses, dark);
    dark := ARRAY(SELECT one FROM unnest(dark) one WHERE site <> ALL (deserted));
    RETURN QUERY
    WITH sites AS MATERIALIZED (
        SELECT *, anyrtt_store.top_ases(hit) AS top_ases
        FROM anyrtt_store.harm_by_site(of_kind, witnesses, dark, calm.servers)
    ), ended AS (
        SELECT cause
        FROM (SELECT cause, one.* FROM sites, unnest(hit) one WHERE may_be_over) stricken
        LEFT JOIN (SELECT *, true AS is_well
                   FROM anyrtt_store.recovered_networks(is_latency, reading, calm, at)
                   WHERE may_be_over) recovered USING (service_id, family, prefix)
        GROUP BY cause HAVING sum(queries) FILTER (WHERE is_well) > sum(queries) / 2
    ), faults AS MATERIALIZED (
        SELECT cause, service_id, family, sum(query_share) AS share,
               bool_and(is_scaled) AS is_scaled, sum(query_share * harm) / sum(query_share) AS harm,
               (array_agg(hit[1] ORDER BY query_share * harm DESC))[1] AS worst
        FROM sites WHERE cause NOT IN (TABLE ended) GROUP BY 1, 2, 3
    ), dated AS MATERIALIZED (
        SELECT faults.*, one.service, past.since, is_whole OR is_latency AS is_dated
        FROM faults
        JOIN (SELECT service_id, family, min(since) AS since, bool_and(is_whole) AS is_whole
              FROM unnest(symptoms) GROUP BY 1, 2) run USING (service_id, family)
        JOIN unnest(watched) one
          ON (one.service_id, one.family, one.site)
           = (faults.service_id, faults.family, (worst).site),
        anyrtt_store.past_of(one, worst, is_whole OR NOT is_latency, run.since - one.lag) past
        WHERE NOT (is_latency AND past.is_daily))
    SELECT verdict.*
    FROM sites JOIN dated USING (cause, service_id, family),
    LATERAL (SELECT format(
        '%s: %s, %s %s of the queries of %s', anyrtt_store.cause_name(cause),
        anyrtt_store.since_text(since, is_dated),
        CASE WHEN dated.is_scaled THEN 'about' ELSE 'at least' END,
        anyrtt_store.percent_text(share), anyrtt_store.series_name(service, NULL, family))
        || CASE WHEN is_latency
           THEN format(' take %s ms longer. At %s their RTT rose from %s ms to %s ms.',
                       anyrtt_store.rounded(dated.harm), site, anyrtt_store.rounded(calm_ms),
                       anyrtt_store.rounded(rtt_ms))
           ELSE format(' meet packet loss. At %s, %s more of their handshakes are retransmitted.',
                       site, anyrtt_store.percent_text(sites.harm)) END
        || coalesce(anyrtt_store.ases_sentence(top_ases), '') AS message) its,
    anyrtt_store.new_verdict(
        of_kind, cause, service, site, family, message,
        value => CASE WHEN is_latency THEN rtt_ms ELSE sites.harm * 100 END,
        unit => CASE WHEN is_latency THEN 'ms' ELSE '%' END,
        baseline => CASE WHEN is_latency THEN calm_ms END,
        threshold => CASE WHEN is_latency THEN limit_ms
                          ELSE anyrtt.setting('alert.retransmit_percent', service) END,
        server => sites.server, since => dated.since, query_share => sites.query_share,
        added_ms => CASE WHEN is_latency THEN sites.query_share * sites.harm END,
        top_ases => sites.top_ases, from_site => sites.from_site,
        deserted => ARRAY(SELECT from_site FROM unnest(sites.hit)
                          WHERE from_site = ANY (deserted))) verdict
    -- A site with a stray witness or two would come and go.
    WHERE sites.query_share * sites.harm >= 0.02 * share * dated.harm;
END $$;
CREATE VIEW anyrtt_store.step AS
 SELECT NULL::text AS kind,
    NULL::integer AS service_id,
    NULL::smallint AS family,
    NULL::text AS site,
    NULL::text AS server,
    NULL::double precision AS threshold,
    NULL::interval AS step,
    NULL::integer AS to_start,
    NULL::integer AS to_end,
    NULL::timestamp with time zone AS start,
    NULL::boolean AS is_bad,
    NULL::double precision AS level,
    NULL::double precision AS measure
  WHERE false;
CREATE FUNCTION anyrtt_store.network_steps(watched anyrtt_store.series[], reading anyrtt_store.series[], calm anyrtt_store.calm, at timestamp with time zone) RETURNS SETOF anyrtt_store.step
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN QUERY
    WITH limits AS MATERIALIZED (
        SELECT service_id, family, site, max(window_minutes) AS window_steps,
               -- A step with a third of the samples that it should have is not judged.
               max(min_samples::float8 / window_minutes) / 3 AS fewest,
               anyrtt.setting('alert.added_ms', service) AS added_ms,
               anyrtt.setting('alert.retransmit_percent', service) / 100 AS loss
        FROM unnest(watched) GROUP BY service_id, family, service, ROLLUP (site)
    ), whole AS (
        -- Quiet sites are read further back than the others, and alone they are not the service.
        SELECT service_id, family, max(since + lag) AS since FROM unnest(reading) GROUP BY 1, 2)
    SELECT kind, steps.service_id, steps.family, steps.site, server, NULL::float8, step,
           window_steps, window_steps, start, is_bad, level, level
    FROM anyrtt_store.network_sums(watched, reading, calm, at) steps
    JOIN whole USING (service_id, family)
    JOIN limits ON (limits.service_id, limits.family, coalesce(limits.site, ''))
                 = (steps.service_id, steps.family, coalesce(steps.site, '')),
    LATERAL (VALUES
        ('latency_jump', steps.site IS NULL AND samples >= fewest,
         -- Among the few samples of a quiet service, one stray would be enough.
         slower_ms / timed >= added_ms AND (step = '1 minute' OR slower_samples >= 3)
         AND (slower / timed >= 0.03 OR (slower_ms - worst_ms) / timed >= added_ms / 2),
         least(raised_ms / timed / added_ms,
               greatest(raised / timed / 0.03, (raised_ms - worst_ms) / timed / (added_ms / 2)))),
        ('latency_jump', steps.site IS NOT NULL AND samples >= fewest,
         slower / timed >= 0.5, raised / timed / 0.5),
        ('retransmissions', samples + retransmitted >= fewest,
         lossy / seen >= loss AND retransmitted >= 3, lossy / seen / loss),
        ('far', steps.site IS NOT NULL AND server IS NULL, false, far_share / 0.4)
    ) rule (kind, is_judged, is_bad, level)
    WHERE is_judged AND level IS NOT NULL AND (steps.site IS NOT NULL OR start >= whole.since);
END $$;
CREATE FUNCTION anyrtt_store.network_sums(watched anyrtt_store.series[], reading anyrtt_store.series[], calm anyrtt_store.calm, at timestamp with time zone) RETURNS TABLE(service_id integer, family smallint, site text, server text, step interval, start timestamp with time zone, samples double precision, retransmitted double precision, timed double precision, slower_samples double precision, slower double precision, slower_ms double precision, raised double precision, raised_ms double precision, worst_ms double precision, seen double precision, lossy double precision, far_share double precision)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH minutes AS MATERIALIZED (
        SELECT service_id, family, site, server_id, minute,
               sum(samples) FILTER (WHERE weight > 0) AS samples,
               sum(retransmitted) FILTER (WHERE weight > 0) AS retransmitted,
               sum(weight) FILTER (WHERE samples > 0) AS timed,
               sum(samples) FILTER (WHERE is_slower) AS slower_samples,
               sum(weight) FILTER (WHERE is_slower) AS slower,
               sum(weight * (median_ms - calm_ms)) FILTER (WHERE is_slower) AS slower_ms,
               sum(weight) FILTER (WHERE is_raised) AS raised,
               sum(weight * (median_ms - calm_ms)) FILTER (WHERE is_raised) AS raised_ms,
               max(weight * (median_ms - calm_ms)) FILTER (WHERE is_raised) AS worst_ms,
               sum(weight) AS seen,
               sum(weight * (retransmitted::float8 / nullif(samples + retransmitted, 0)
                             - calm_retransmits)) AS lossy,
               sum(weight) FILTER (WHERE p75_ms > high_ms * 0.8) AS far,
               bool_or(p75_ms > high_ms * 0.8) AS has_far
        FROM anyrtt_store.compared_networks(reading, calm.by_as, calm.networks)
        GROUP BY 1, 2, 3, 4, 5
    ), scoped AS (
        SELECT minutes.*, scope.site AS own_site, scope.server AS own_server,
               coalesce(known.step, '1 minute') AS step, known.step IS NOT NULL AS has_calm
        FROM minutes
        JOIN anyrtt_store.server ON server.id = server_id
        CROSS JOIN LATERAL (VALUES (NULL, NULL), (minutes.site, NULL), (minutes.site, server.name))
            scope (site, server)
        LEFT JOIN anyrtt_store.calm_scopes(watched, calm.servers) known
          ON (known.service_id, known.family, coalesce(known.site, ''), coalesce(known.server, ''))
           = (minutes.service_id, minutes.family, coalesce(scope.site, ''),
              coalesce(scope.server, '')))
    SELECT service_id, family, own_site, own_server, step, anyrtt_store.step_start(minute, step),
           coalesce(sum(samples), 0)::float8, coalesce(sum(retransmitted), 0)::float8,
           nullif(sum(timed), 0), coalesce(sum(slower_samples), 0)::float8,
           coalesce(sum(slower), 0), coalesce(sum(slower_ms), 0),
           coalesce(sum(raised), 0), coalesce(sum(raised_ms), 0),
           coalesce(max(worst_ms), 0) * date_part('epoch', step) / 60,
           nullif(sum(seen), 0), sum(lossy),
           CASE WHEN has_calm THEN coalesce(sum(far), 0) / nullif(sum(timed), 0)
                ELSE bool_or(has_far)::integer END
    FROM scoped WHERE minute < anyrtt_store.step_start(at, step)
    GROUP BY 1, 2, 3, 4, 5, 6, has_calm;
END $$;
CREATE FUNCTION anyrtt_store.network_symptoms(watched anyrtt_store.series[], calm anyrtt_store.calm, at timestamp with time zone) RETURNS anyrtt_store.symptom[]
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    symptoms anyrtt_store.symptom[] := '{}';
    unsettled anyrtt_store.symptom[];
    latest anyrtt_store.symptom[];
    reading anyrtt_store.series[];
BEGIN
    FOR depth IN 1 .. 3 LOOP
        reading := ARRAY(
            WITH wanted AS (
                SELECT DISTINCT service_id, family, coalesce(site, '') AS site
                FROM unnest(unsettled))
            SELECT anyrtt_store.series_between(
                       series, anyrtt_store.reach_back(at, step, (series).window_minutes, depth),
                       at)
            FROM anyrtt_store.longest_network_steps(watched, calm.servers)
            WHERE depth = 1 OR ((series).service_id, (series).family, '') IN (TABLE wanted)
               OR ((series).service_id, (series).family, (series).site) IN (TABLE wanted));
        latest := ARRAY(
            SELECT run FROM anyrtt_store.runs_of(ARRAY(
                SELECT one FROM anyrtt_store.network_steps(watched, reading, calm, at) one), at) run
            WHERE depth = 1
               OR (kind, service_id, family, coalesce(site, ''), coalesce(server, '')) IN (
                SELECT kind, service_id, family, coalesce(site, ''), coalesce(server, '')
                FROM unnest(unsettled)));
        -- What fires is read to the second depth, which shows its start or holds enough evidence.
        unsettled := ARRAY(SELECT run FROM unnest(latest) run
                           WHERE kind <> 'far' AND NOT is_whole AND (NOT fires OR depth = 1));
        symptoms := symptoms || ARRAY(SELECT run FROM unnest(latest) run
                                      WHERE kind = 'far' OR fires AND (is_whole OR depth > 1));
        EXIT WHEN unsettled = '{}';
    END LOOP;
    RETURN symptoms;
END $$;
CREATE FUNCTION anyrtt_store.networks_in_fault(reading anyrtt_store.series[], calm anyrtt_store.calm, minutes integer) RETURNS TABLE(service text, service_id integer, family smallint, site text, server text, from_site text, prefix bigint, asn bigint, country text, queries double precision, known_since timestamp with time zone, samples double precision, retransmitted double precision, calm_retransmits double precision, slower double precision, raised double precision, rtt_ms double precision, calm_ms double precision, limit_ms double precision)
    LANGUAGE sql STABLE
    AS $$
    WITH newest AS (
        SELECT *, dense_rank() OVER (PARTITION BY prefix, service_id, family ORDER BY minute DESC)
                   AS age,
               sum(samples + retransmitted) OVER (PARTITION BY prefix, service_id, family
                                                  ORDER BY minute DESC) AS so_far
        FROM anyrtt_store.compared_networks(reading, calm.by_as, calm.networks)
        WHERE calm_queries > 0
    ), summed AS (
        SELECT service_id, family, site, server_id, prefix, calm_site_id, calm_queries, calm_ms,
               calm_retransmits, known_since, limit_ms, max(asn) AS asn,
               max(country COLLATE "C") AS country, sum(queries::float8) AS sent,
               sum(samples) AS samples, sum(retransmitted) AS retransmitted,
               avg(is_slower::integer::float8) AS slower, avg(is_raised::integer::float8) AS raised,
               avg(median_ms) FILTER (WHERE is_raised) AS rtt_ms
        FROM newest WHERE age <= minutes OR so_far <= 10
        GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11)
    SELECT service.name, service_id, family, summed.site, server.name,
           nullif(home.name, summed.site), prefix, nullif(asn, 0), country,
           calm_queries * sent / sum(sent) OVER (PARTITION BY prefix, service_id, family),
           known_since, samples, retransmitted, calm_retransmits, slower, raised, rtt_ms, calm_ms,
           limit_ms
    FROM summed
    JOIN anyrtt_store.service ON service.id = service_id
    JOIN anyrtt_store.server ON server.id = server_id
    LEFT JOIN anyrtt_store.site home ON home.id = calm_site_id
$$;
CREATE FUNCTION anyrtt_store.new_series(service_id integer, service text, site text, family smallint, active_until timestamp with time zone) RETURNS anyrtt_store.series
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    made anyrtt_store.series;
BEGIN
    made.service := service;
    made.site := site;
    made.family := family;
    made.service_id := service_id;
    made.site_ids := ARRAY(SELECT id FROM anyrtt_store.site known WHERE known.name = made.site);
    made.active_until := active_until;
    made.lag := anyrtt.setting_interval('alert.late', service, site);
    made.window_minutes := ceil(anyrtt.setting('alert.window', service, site) / 60);
    made.silence_minutes := ceil(anyrtt.setting('alert.silence', service, site) / 60);
    made.min_samples := anyrtt.setting('alert.min_samples', service, site);
    made.jump_ratio := anyrtt.setting('alert.jump_ratio', service, site);
    made.jump_ms := anyrtt.setting('alert.jump_ms', service, site);
    made.median_limit_ms := anyrtt.setting('alert.median_ms', service, site);
    made.iqr_limit_ms := anyrtt.setting('alert.iqr_ms', service, site);
    RETURN made;
END $$;
CREATE FUNCTION anyrtt_store.new_verdict(kind text, cause text, service text, site text, family smallint, message text, value double precision, unit text, baseline double precision DEFAULT NULL::double precision, threshold double precision DEFAULT NULL::double precision, server text DEFAULT NULL::text, since timestamp with time zone DEFAULT NULL::timestamp with time zone, query_share double precision DEFAULT NULL::double precision, added_ms double precision DEFAULT NULL::double precision, top_ases jsonb DEFAULT NULL::jsonb, from_site text DEFAULT NULL::text, deserted text[] DEFAULT NULL::text[]) RETURNS anyrtt_store.verdict
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT ROW(kind, cause, service, site, family, message, value, unit, baseline, threshold,
               server, since, query_share, added_ms, top_ases, from_site,
               deserted)::anyrtt_store.verdict
$$;
CREATE FUNCTION anyrtt_store.odds(share double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE
    RETURN ((share + (0.001)::double precision) / ((1.001)::double precision - share));
CREATE PROCEDURE anyrtt_store.offer_partitions(IN hour timestamp with time zone)
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF EXISTS (SELECT FROM anyrtt_store.missing_partitions(hour)) THEN
        BEGIN
            CALL anyrtt_store.make_partitions(hour, '1ms');
        EXCEPTION WHEN lock_not_available THEN
        END;
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.over_span(scope anyrtt_store.scope, from_time timestamp with time zone, to_time timestamp with time zone, step interval) RETURNS anyrtt_store.scope
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    since timestamptz := coalesce(anyrtt_store.span_edge(from_time, step, false), '-infinity');
    until timestamptz := coalesce(anyrtt_store.span_edge(to_time, step, true), 'infinity');
    hours anyrtt_store.scope := scope;
BEGIN
    hours.since := since;
    hours.until := until;
    hours := anyrtt_store.whole_hours(hours);
    scope := hours;
    scope.since := since;
    scope.until := until;
    SELECT array_agg(id), min(hour) INTO scope.open_parts, scope.open_since
    FROM anyrtt_store.part
    WHERE hour >= date_trunc('hour', since, 'UTC') AND hour < until AND NOT forgotten
      AND (NOT closed OR hour < hours.since OR hour >= hours.until);
    scope.service_cover :=
        anyrtt_store.with_short_summaries(scope.service_cover, 'service_hour', '1 minute', scope);
    scope.as_cover :=
        anyrtt_store.with_short_summaries(scope.as_cover, 'as_hour', '5 minutes', scope);
    RETURN scope;
END $$;
CREATE FUNCTION anyrtt_store.overseas_km() RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN 4000;
CREATE FUNCTION anyrtt_store.parse_setting(type text, value text) RETURNS double precision
    LANGUAGE plpgsql IMMUTABLE STRICT
    AS $_$
DECLARE
    word text := lower(btrim(value));
    span text[] := regexp_match(word,
        '^([0-9]{1,12}(?:[.][0-9]{1,12})?) *'
        '(s|seconds?|m|min|minutes?|h|hours?|d|days?|w|weeks?|y|years?)$');
BEGIN
    RETURN CASE
        WHEN type = 'flag' AND word IN ('true', 'yes', 'on', '1') THEN 1
        WHEN type = 'flag' AND word IN ('false', 'no', 'off', '0') THEN 0
        WHEN type = 'integer' AND word ~ '^-?[0-9]{1,15}$' THEN word::double precision
        WHEN type = 'number' AND word ~ '^-?([0-9]{1,15}([.][0-9]{0,15})?|[.][0-9]{1,15})$'
            THEN word::double precision
        WHEN type = 'duration' AND word IN ('forever', 'for ever') THEN 'Infinity'
        WHEN type = 'duration' THEN span[1]::double precision * CASE left(span[2], 1)
            WHEN 's' THEN 1 WHEN 'm' THEN 60 WHEN 'h' THEN 3600 WHEN 'd' THEN 86400
            WHEN 'w' THEN 7 * 86400 WHEN 'y' THEN 365.25 * 86400 END
    END;
END $_$;
CREATE FUNCTION anyrtt_store.part_for_steady_step(scope anyrtt_store.scope) RETURNS double precision
    LANGUAGE sql STABLE
    AS $$
    SELECT least(100.0 * count(DISTINCT (service_id, family)) / nullif(sum(samples), 0), 1 / 24.0)
    FROM anyrtt_store.site_rows(scope) WHERE samples > 0
$$;
CREATE FUNCTION anyrtt_store.part_has_periods(of_part bigint, of_service integer, start timestamp with time zone, finish timestamp with time zone) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    PERFORM 1 FROM anyrtt_store.as_period
    WHERE part_id = of_part AND service_id = of_service AND period >= start AND period < finish
    LIMIT 1;
    RETURN FOUND;
END $$;
CREATE FUNCTION anyrtt_store.passive_cells(scope anyrtt_store.scope, own_id integer) RETURNS TABLE(prefix cidr, site_id integer, asn bigint, country text, queries double precision, samples double precision, histogram bigint[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT prefix, site_id, max(asn), max(country), sum(queries) FILTER (WHERE service_id = own_id),
           coalesce(sum(samples) FILTER (WHERE service_id = own_id AND samples > 0), sum(samples)),
           coalesce(anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0 AND service_id = own_id),
                    anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0 AND service_id <> own_id))
    FROM anyrtt_store.prefix_rows(scope) GROUP BY 1, 2
$$;
CREATE FUNCTION anyrtt_store.past_of(series anyrtt_store.series, witness anyrtt_store.witness, is_whole boolean, INOUT since timestamp with time zone, OUT is_daily boolean) RETURNS record
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    this_hour timestamptz := date_trunc('hour', series.as_of, 'UTC');
    first_hour timestamptz;
    slow_hours timestamptz[];
    calm_hour timestamptz := this_hour - interval '1 hour';
BEGIN
    SELECT min(hour),
           array_agg(DISTINCT hour)
               FILTER (WHERE anyrtt_store.is_slower_in(prefixes, median_ms, witness))
    INTO first_hour, slow_hours
    FROM anyrtt_store.network_hour
    WHERE hour >= this_hour - interval '60 hours' AND hour < this_hour
      AND site_id = ANY (series.site_ids) AND service_id = series.service_id
      AND family = series.family;
    IF NOT is_whole THEN
        WHILE calm_hour = ANY (slow_hours) LOOP
            calm_hour := calm_hour - interval '1 hour';
        END LOOP;
        WITH minutes AS (
            SELECT minute,
                   bool_or(anyrtt_store.is_slower_in(prefixes, median_ms, witness)) AS is_slower
            FROM anyrtt_store.network_minute
            WHERE minute >= calm_hour AND minute < least(calm_hour + interval '2 hours', since)
              AND site_id = ANY (series.site_ids) AND service_id = series.service_id
              AND family = series.family
            GROUP BY minute)
        SELECT least(since, min(minute)) INTO since FROM minutes
        WHERE is_slower AND minute > ALL (SELECT minute FROM minutes WHERE NOT is_slower);
    END IF;
    SELECT coalesce(bool_and(is_on_time AND hours BETWEEN 3 AND 14), false) INTO is_daily
    FROM (VALUES (series.as_of - interval '24 hours'),
                 (series.as_of - interval '48 hours')) day (moment),
         LATERAL (SELECT count(*) AS hours,
                         bool_or(hour BETWEEN moment - interval '90 minutes'
                                          AND moment + interval '1 hour') IS TRUE AS is_on_time
                  FROM unnest(slow_hours) hour
                  WHERE hour < date_trunc('hour', since, 'UTC')
                    AND hour BETWEEN moment - interval '12 hours'
                                 AND moment + interval '12 hours') counted
    WHERE moment >= first_hour;
END $$;
CREATE FUNCTION anyrtt_store.per_second(queries double precision, seconds double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (round(((queries / seconds) * (1000)::double precision)) / (1000)::double precision);
CREATE FUNCTION anyrtt_store.rounded(number double precision) RETURNS text
    LANGUAGE sql IMMUTABLE
    RETURN (trim_scale(round((number)::numeric, CASE WHEN (number < (10)::double precision) THEN 1 ELSE 0 END)))::text;
CREATE FUNCTION anyrtt_store.percent_text(share double precision) RETURNS text
    LANGUAGE sql IMMUTABLE STRICT
    RETURN (anyrtt_store.rounded(GREATEST((LEAST(share, (1)::double precision) * (100)::double precision), (0.1)::double precision)) || '%'::text);
CREATE FUNCTION anyrtt_store.polarizations(worldwide anyrtt_store.worldwide_as[], routes anyrtt_store.route[], limits anyrtt_store.thresholds) RETURNS SETOF anyrtt_store.finding
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN QUERY
    SELECT 'polarization', family, site_id, asn, country, queries, samples, histogram, site_share,
           limits.target_ms, NULL::integer, excess_ms, ARRAY[site_id], ARRAY[asn],
           format('AS%s sends %s%% of its IPv%s queries to %s, from prefixes %s to %s ms away: '
                  'prepend or end the peering there, or peer with it at the other sites too.',
                  asn, floor(site_share * 100), family, anyrtt_store.site_name(site_id),
                  round(near_ms), round(far_ms)),
           anyrtt_store.use_nearest_site(asn)
    FROM unnest(worldwide)
    JOIN (SELECT family, asn, site_id, sum(queries) AS queries, sum(samples) AS samples,
                 anyrtt.rtt_merge(histogram) AS histogram
          FROM unnest(routes) WHERE asn IN (SELECT asn FROM unnest(worldwide))
          GROUP BY 1, 2, 3) merged USING (family, asn, site_id);
END $$;
CREATE FUNCTION anyrtt_store.prefix_cidr(prefix bigint) RETURNS cidr
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN CASE (prefix & (255)::bigint) WHEN 4 THEN set_masklen((('0.0.0.0'::inet + ((prefix >> 32) & '4294967295'::bigint)))::cidr, 24) ELSE set_masklen(((((((((to_hex(((prefix >> 48) & (65535)::bigint)) || ':'::text) || to_hex(((prefix >> 32) & (65535)::bigint))) || ':'::text) || to_hex(((prefix >> 16) & (65535)::bigint))) || ':'::text) || to_hex((prefix & (65280)::bigint))) || '::'::text))::cidr, 56) END;
CREATE FUNCTION anyrtt_store.prefix_counts(scope anyrtt_store.scope, wanted text, ipv4_length integer, ipv6_length integer) RETURNS TABLE(service_id integer, family smallint, prefix cidr, asn bigint, country text, queries double precision, samples double precision, retransmitted double precision, sites bigint, top double precision[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, prefix,
           CASE WHEN coalesce(ipv4_length, ipv6_length) IS NULL OR min(low_asn) = max(asn)
                THEN max(asn) END,
           CASE WHEN coalesce(ipv4_length, ipv6_length) IS NULL OR min(low_country) = max(country)
                THEN max(country) END,
           sum(queries), sum(samples), sum(retransmitted), count(*), max(ARRAY[queries, -site_id])
    FROM (SELECT service_id, family,
                 anyrtt_store.rolled_up(prefix, family, ipv4_length, ipv6_length) AS prefix,
                 site_id, max(asn) AS asn, max(country) AS country, min(asn) AS low_asn,
                 min(country) AS low_country, sum(queries) AS queries, sum(samples) AS samples,
                 sum(retransmitted) AS retransmitted
          FROM anyrtt_store.prefix_rows_from(scope, wanted) GROUP BY 1, 2, 3, 4) by_site
    GROUP BY 1, 2, 3
$$;
CREATE FUNCTION anyrtt_store.prefix_distances(scope anyrtt_store.scope, limits anyrtt_store.thresholds) RETURNS TABLE(family smallint, asn bigint, site_id integer, prefixes bigint, p5_ms double precision, p75_ms double precision, p90_ms double precision, far_prefixes bigint, noise_ms double precision, excess_per_query_ms double precision)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH placed AS (
        SELECT family, asn, site_id, queries, samples, q,
               sum(queries) OVER (its ORDER BY q[3]) / sum(queries) OVER its AS place
        FROM anyrtt_store.timed_prefixes(scope)
        WINDOW its AS (PARTITION BY asn, family, site_id)
    )
    SELECT family, asn, site_id, count(*), min(q[3]) FILTER (WHERE place >= 0.05),
           min(q[3]) FILTER (WHERE place >= 0.75), min(q[3]) FILTER (WHERE place >= 0.9),
           count(*) FILTER (WHERE q[3] >= limits.polarization_ms),
           coalesce(percentile_cont(0.5) WITHIN GROUP
                        (ORDER BY (q[5] - q[1]) * (1 + 2 / sqrt(samples)))
                        FILTER (WHERE samples > 1), 0),
           sum(anyrtt_store.excess(queries, q[3], limits.target_ms)) / sum(queries)
    FROM placed GROUP BY 1, 2, 3;
END $$;
CREATE FUNCTION anyrtt_store.prefix_hours(scope anyrtt_store.scope) RETURNS TABLE(start timestamp with time zone, part_id bigint, service_id integer, family smallint, site_id integer, prefix bigint, asn bigint, country text, queries real, samples integer, p25_ms real, median_ms real, p75_ms real)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT *
    FROM (SELECT hour, part_id, service_id, family, scope.same_site[site_id], unnest(prefixes),
                 unnest(asns) AS asn, unnest(countries), unnest(queries),
                 unnest(samples) AS samples, unnest(p25_ms), unnest(median_ms), unnest(p75_ms)
          FROM anyrtt_store.network_hour
          WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
            AND (scope.asns IS NULL OR asns && scope.asns)) listed
    WHERE samples > 0 AND (scope.asns IS NULL OR asn = ANY (scope.asns))
$$;
CREATE FUNCTION anyrtt_store.prefix_levels(scope anyrtt_store.scope, source text) RETURNS TABLE(service_id integer, family smallint, prefix bigint, asn bigint, country text, site_id integer, queries double precision, samples double precision, rtt_ms double precision, variance double precision)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
DECLARE
    all_pieces float8 := CASE source
        WHEN 'busiest_minutely' THEN (SELECT count(DISTINCT minute) FROM anyrtt_store.report
                                      WHERE minute >= scope.since AND minute < scope.until)
        ELSE (SELECT count(DISTINCT hour) FROM anyrtt_store.part
              WHERE hour >= scope.since AND hour < scope.until AND NOT forgotten) END;
BEGIN
    RETURN QUERY
    WITH at_sites AS (
        SELECT prefix, service_id, family, site_id, max(asn) AS asn, max(country) AS country,
               sum(queries) AS queries, sum(samples) AS samples,
               count(DISTINCT start)::float8 AS pieces,
               percentile_cont('{0.25,0.5,0.75}'::float8[]) WITHIN GROUP (ORDER BY median_ms) AS q,
               sum(iqr_ms * samples) / sum(samples) AS iqr_ms
        FROM anyrtt_store.timed_pieces(scope, source) GROUP BY 1, 2, 3, 4
    )
    SELECT service_id, family, prefix, max(asn), max(country) COLLATE "default",
           (max(ARRAY[queries, site_id]))[2]::integer,
           sum(samples + (queries - samples) * all_pieces / pieces), sum(samples),
           sum(queries * q[2]) / sum(queries),
           sum(queries ^ 2 * anyrtt_store.median_variance(q, pieces, samples, iqr_ms))
                   / sum(queries) ^ 2
               -- How its queries are split between the sites is itself a matter of chance.
               + greatest(sum(queries * q[2] ^ 2) / sum(queries)
                          - (sum(queries * q[2]) / sum(queries)) ^ 2, 0) / sum(pieces)
    FROM at_sites GROUP BY prefix, service_id, family;
END $$;
CREATE FUNCTION anyrtt_store.prefix_minutes(scope anyrtt_store.scope) RETURNS TABLE(start timestamp with time zone, part_id bigint, service_id integer, family smallint, site_id integer, prefix bigint, asn bigint, country text, queries real, samples integer, p25_ms real, median_ms real, p75_ms real)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT *
    FROM (SELECT minute, part_id, service_id, family, scope.same_site[site_id], unnest(prefixes),
                 unnest(asns) AS asn, unnest(countries), unnest(queries),
                 unnest(samples) AS samples, unnest(p25_ms), unnest(median_ms), unnest(p75_ms)
          FROM anyrtt_store.network_minute
          WHERE anyrtt_store.in_scope(scope, minute, service_id, site_id, family)
            AND (scope.asns IS NULL OR asns && scope.asns)) listed
    WHERE samples > 0 AND (scope.asns IS NULL OR asn = ANY (scope.asns))
$$;
CREATE FUNCTION anyrtt_store.prefix_pairs(earlier anyrtt_store.scope, later anyrtt_store.scope, source text) RETURNS TABLE(service_id integer, family smallint, asn bigint, country text, site_id integer, new_site_id integer, queries double precision, samples double precision, change_ms double precision, variance double precision)
    LANGUAGE sql STABLE
    AS $$
    SELECT service_id, family, was.asn, was.country, was.site_id, got.site_id, was.queries,
           least(was.samples, got.samples), got.rtt_ms - was.rtt_ms, was.variance + got.variance
    FROM anyrtt_store.prefix_levels(earlier, source) was
    JOIN anyrtt_store.prefix_levels(later, source) got USING (service_id, family, prefix)
$$;
CREATE FUNCTION anyrtt_store.prefix_quantiles(scope anyrtt_store.scope, wanted text, ipv4_length integer, ipv6_length integer, prefixes cidr[]) RETURNS TABLE(service_id integer, family smallint, prefix cidr, q double precision[])
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    SELECT service_id, family, prefix, anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry))
    FROM (SELECT service_id, family, prefix, anyrtt_store.entry_of(
              anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
          FROM (SELECT service_id, family,
                       anyrtt_store.rolled_up(prefix, family, ipv4_length, ipv6_length) AS prefix,
                       unnest(histogram) AS entry
                FROM anyrtt_store.prefix_rows_from(scope, wanted)
                WHERE samples > 0 AND (prefixes IS NULL OR anyrtt_store.rolled_up(
                    prefix, family, ipv4_length, ipv6_length) = ANY (prefixes))) entries
          GROUP BY 1, 2, 3, anyrtt_store.bucket_of(entry)) buckets
    GROUP BY 1, 2, 3;
END $$;
CREATE FUNCTION anyrtt_store.prefix_queries(scope anyrtt_store.scope) RETURNS TABLE(hour timestamp with time zone, family smallint, prefix cidr, asn bigint, queries double precision)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT hour, family, prefix, asn, queries FROM anyrtt_store.prefix_rows(scope)
$$;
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
CREATE FUNCTION anyrtt_store.prefix_rows_from(scope anyrtt_store.scope, wanted text) RETURNS TABLE(hour timestamp with time zone, service_id integer, family smallint, site_id integer, prefix cidr, asn bigint, country text, queries double precision, samples double precision, retransmitted double precision, histogram bigint[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT * FROM anyrtt_store.prefix_rows(scope) WHERE wanted IS NULL OR country = upper(wanted)
$$;
CREATE FUNCTION anyrtt_store.prefix_traffic(scope anyrtt_store.scope, wanted text) RETURNS TABLE(service_id integer, family smallint, prefix cidr, asn bigint, country text, site_id integer, queries double precision, samples double precision, retransmitted double precision)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, prefix, max(asn), max(country), min(site_id), sum(queries),
           sum(samples), sum(retransmitted)
    FROM anyrtt_store.prefix_rows_from(scope, wanted) GROUP BY 1, 2, 3
$$;
CREATE PROCEDURE anyrtt_store.prepare_workers()
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF to_regclass('pg_catalog.pg_dist_node') IS NULL THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE =
            'this database has no Citus; as a superuser, run CREATE EXTENSION citus on the '
            'coordinator and on each worker';
    ELSIF anyrtt_store.is_distributed() THEN
        RETURN;
    ELSIF NOT EXISTS (SELECT FROM pg_catalog.pg_dist_node WHERE groupid <> 0 AND isactive) THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE =
            'this coordinator has no worker; as a superuser, add them with citus_add_node()';
    END IF;
    CALL anyrtt_store.include_workers();
    UPDATE anyrtt_store.schema_state SET definitions_digest = '';
END $$;
CREATE FUNCTION anyrtt_store.priority(sort_by text, queries double precision, q double precision[], samples double precision, retransmitted double precision, min_samples double precision, target_ms double precision) RETURNS double precision[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE sort_by WHEN 'queries'::text THEN ARRAY[queries] WHEN 'retransmissions'::text THEN ARRAY[((((samples + retransmitted) >= min_samples))::integer)::double precision, COALESCE(anyrtt_store.share(retransmitted, (samples + retransmitted)), ('-1'::integer)::double precision), queries] ELSE ARRAY[(((samples >= min_samples))::integer)::double precision, COALESCE(CASE sort_by WHEN 'median'::text THEN (q)[3] WHEN 'iqr'::text THEN anyrtt_store.iqr(q) ELSE anyrtt_store.excess(queries, (q)[3], target_ms) END, ('-1'::integer)::double precision), queries] END;
CREATE PROCEDURE anyrtt_store.push_down(IN marked regproc)
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF anyrtt_store.is_distributed() THEN
        CALL anyrtt_store.rewrite_for_workers(marked);
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.query_coverage(weighted_histogram bigint[], queries double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (round((((COALESCE(anyrtt.rtt_count(weighted_histogram), (0)::bigint))::double precision / NULLIF(queries, (0)::double precision)) * ('1000000'::numeric)::double precision)) / ('1000000'::numeric)::double precision);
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
    LANGUAGE plpgsql STABLE ROWS 4 PARALLEL RESTRICTED
    AS $$
BEGIN
    RETURN QUERY SELECT id, name, anyrtt.setting('report.min_samples', name),
                        anyrtt.setting('report.target_ms', name)
                 FROM anyrtt_store.service;
END $$;
CREATE FUNCTION anyrtt_store.step_start(moment timestamp with time zone, step interval) RETURNS timestamp with time zone
    LANGUAGE sql IMMUTABLE
    RETURN date_bin(step, moment, '1970-01-01 00:00:00+00'::timestamp with time zone);
CREATE FUNCTION anyrtt_store.reach_back(at timestamp with time zone, step interval, window_steps integer, depth integer) RETURNS timestamp with time zone
    LANGUAGE sql STABLE
    RETURN (anyrtt_store.step_start(at, step) - CASE depth WHEN 1 THEN (step * ((window_steps + 1))::double precision) WHEN 2 THEN ((step * ((window_steps * 2))::double precision) + '00:12:00'::interval) ELSE ((step * ((window_steps * 2))::double precision) + '03:00:00'::interval) END);
CREATE FUNCTION anyrtt_store.recent_cells(scope anyrtt_store.scope) RETURNS TABLE(prefix cidr, site_id integer, recent double precision)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT prefix, site_id, sum(queries) FROM anyrtt_store.prefix_rows(scope) GROUP BY 1, 2
$$;
CREATE FUNCTION anyrtt_store.recovered_networks(is_latency boolean, reading anyrtt_store.series[], calm anyrtt_store.calm, at timestamp with time zone) RETURNS TABLE(service_id integer, family smallint, prefix bigint)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
DECLARE
    until_now anyrtt_store.series[] := ARRAY(
        SELECT anyrtt_store.series_between(one, since + lag, at) FROM unnest(reading) one);
BEGIN
    RETURN QUERY
    SELECT service_id, family, prefix
    FROM anyrtt_store.networks_in_fault(until_now, calm, 3) GROUP BY 1, 2, 3
    HAVING CASE WHEN is_latency THEN max(raised) = 0 ELSE sum(retransmitted) = 0 END;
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
    IF FOUND AND anyrtt_store.is_distributed(its_table) THEN
        INSERT INTO anyrtt_store.retired_summary VALUES (summary_id, its_table);
    ELSIF FOUND THEN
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
    SELECT array_agg(id) FILTER (WHERE name = old_name),
           array_agg(id) FILTER (WHERE name = new_name)
    INTO old_ids, new_ids
    FROM (SELECT id, name FROM anyrtt_store.site WHERE name IN (old_name, new_name)
          ORDER BY id FOR NO KEY UPDATE) locked;
    IF old_ids IS NULL THEN
        RAISE no_data_found USING MESSAGE = format('there is no site %s', old_name);
    ELSIF old_name = new_name THEN
        RETURN false;
    END IF;
    CALL anyrtt_store.join_writers();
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
    UPDATE anyrtt_store.event SET site = new_name WHERE site = old_name;
    RETURN new_ids IS NOT NULL;
END $$;
CREATE FUNCTION anyrtt_store.replay(first timestamp with time zone, last timestamp with time zone, step interval) RETURNS TABLE(moment timestamp with time zone, seen anyrtt_store.sighting[])
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    needs_turns boolean := step > anyrtt.setting_interval('alert.window') AND step <= '1 hour';
    known anyrtt_store.series[];
    calm anyrtt_store.calm;
    known_before anyrtt_store.series[];
    calm_before anyrtt_store.calm;
    turns timestamptz[] := '{}';
    before timestamptz := first;
    causes_before text[];
BEGIN
    moment := first;
    LOOP
        IF calm.valid_until IS NULL OR moment >= calm.valid_until THEN
            known := anyrtt_store.known_series(date_trunc('hour', moment, 'UTC'));
            calm := anyrtt_store.learn_calm(moment);
            IF needs_turns THEN
                turns := turns || ARRAY(
                    SELECT anyrtt_store.turning_points(known, calm, moment,
                                                       least(calm.valid_until, last)));
            END IF;
        END IF;
        seen := anyrtt_store.sightings(known, calm, moment);
        RETURN NEXT;
        RETURN QUERY SELECT * FROM anyrtt_store.sightings_between(
            known_before, calm_before, before, causes_before, moment, anyrtt_store.causes_of(seen));
        EXIT WHEN moment >= last;
        known_before := known;
        calm_before := calm;
        causes_before := anyrtt_store.causes_of(seen);
        before := moment;
        turns := ARRAY(SELECT turn FROM unnest(turns) turn WHERE turn > before);
        moment := least(before + step, last, (SELECT min(turn) FROM unnest(turns) turn),
                        CASE WHEN step <= '1 hour' THEN calm.valid_until END);
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.replay_backwards(first timestamp with time zone, last timestamp with time zone, patience interval, OUT reached timestamp with time zone, OUT pieces jsonb) RETURNS record
    LANGUAGE plpgsql
    AS $$
DECLARE
    deadline timestamptz := clock_timestamp() + patience;
    step interval :=
        least(greatest((last - first) / 24, anyrtt.setting_interval('alert.window')), '1 hour');
    length interval := '15 minutes';
    piece_end timestamptz;
    began timestamptz;
    pieces_left float8;
BEGIN
    reached := last;
    pieces := '[]';
    LOOP
        began := clock_timestamp();
        piece_end := reached;
        reached := greatest(first, date_trunc('minute', piece_end - length));
        SELECT pieces || coalesce(jsonb_agg(to_jsonb(one) || jsonb_build_object(
                   'ended', coalesce(ended, nullif(piece_end, last)))), '[]')
        INTO pieces FROM anyrtt.incidents(reached, piece_end, step) one;
        pieces_left := extract(epoch FROM deadline - clock_timestamp())
                       / greatest(extract(epoch FROM clock_timestamp() - began), 0.001);
        length := least(length * least(pieces_left, 3), '100 days');
        EXIT WHEN reached = first OR length < '10 minutes';
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.replies_are_ours() RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (SELECT (pg_get_userbyid(pg_class.relowner) = CURRENT_USER) FROM pg_class WHERE ((pg_class.relname = 'anyrtt_replies'::name) AND (pg_class.relnamespace = pg_my_temp_schema())));
CREATE PROCEDURE anyrtt_store.rewrite_for_workers(IN marked regproc)
    LANGUAGE plpgsql
    AS $$
DECLARE
    opening text := concat(chr(10), '#variable_conflict use_column', chr(10), 'BEGIN RETURN QUERY');
    ending text := '; END';
    definition text := pg_get_functiondef(marked);
    written text := (SELECT prosrc FROM pg_proc WHERE oid = marked);
    body text := anyrtt_store.with_queries(written, opening, ending);
BEGIN
    IF strpos(definition, ' LANGUAGE sql') > 0 THEN
        definition := replace(definition, ' LANGUAGE sql', ' LANGUAGE plpgsql');
        body := opening || body || ending;
    END IF;
    EXECUTE replace(definition, written, body);
    EXECUTE format('ALTER FUNCTION %s SET plan_cache_mode = force_custom_plan', marked);
END $$;
CREATE FUNCTION anyrtt_store.roll_up(at_hour timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    -- Taken before the rows are read, so a change meanwhile voids the counts.
    noted text := (SELECT fingerprint FROM anyrtt_store.hour_fingerprints WHERE hour = at_hour);
    scope anyrtt_store.scope := anyrtt_store.scope_of(NULL, NULL, NULL, NULL, NULL, NULL);
BEGIN
    CALL anyrtt_store.await_workers();
    DELETE FROM anyrtt_store.coverage_hour WHERE hour = at_hour;
    INSERT INTO anyrtt_store.coverage_hour
    SELECT * FROM anyrtt_store.count_coverage(scope, at_hour, noted) WHERE noted IS NOT NULL;
END $$;
CREATE FUNCTION anyrtt_store.rolled_up(prefix cidr, family smallint, ipv4_length integer, ipv6_length integer) RETURNS cidr
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN (COALESCE(ipv4_length, ipv6_length) IS NULL) THEN prefix WHEN (family = 4) THEN set_masklen(prefix, COALESCE(ipv4_length, 24)) ELSE set_masklen(prefix, COALESCE(ipv6_length, 56)) END;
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
    IF NOT anyrtt_store.has_prefix_rows(scope) THEN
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
        WHERE round_id = wanted
          AND prefix IN (SELECT prefix FROM anyrtt_store.prefix_queries(scope))
        ORDER BY prefix, after_ms, site_id
    ), ases AS (
        SELECT asn, family(prefix) AS family, site_id,
               count(*) / sum(count(*)) OVER (PARTITION BY asn, family(prefix))::float8 AS share
        FROM anyrtt_store.first_replies(wanted, for_family) WHERE by_as GROUP BY 1, 2, 3
    ), traffic AS MATERIALIZED (
        SELECT hour, family, map.site_id,
               CASE WHEN by_as AND map.site_id IS NULL THEN nullif(seen.asn, 0) END AS asn,
               sum(queries) AS queries
        FROM anyrtt_store.prefix_queries(scope) seen LEFT JOIN map USING (prefix)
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
CREATE FUNCTION anyrtt_store.routes(scope anyrtt_store.scope) RETURNS SETOF anyrtt_store.route
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN QUERY
    WITH counted AS (
        SELECT *, anyrtt.rtt_quantiles(histogram, '{0.1,0.25,0.5,0.98}') AS q
        FROM (SELECT service_id, family, asn, coalesce(country, '') AS country, site_id,
                     sum(queries) AS queries, sum(samples) AS samples,
                     anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0) AS histogram
              FROM anyrtt_store.prefix_rows(scope) WHERE asn > 0 GROUP BY 3, 1, 2, 4, 5) merged
    )
    SELECT service_id, family, asn, country, site_id, queries, samples,
           queries / nullif(sum(queries) OVER its, 0), sum(queries) OVER its / nullif(total, 0),
           q[1], q[2], q[3], q[4], histogram
    FROM counted
    JOIN (SELECT service_id, family, sum(queries) AS total FROM counted GROUP BY 1, 2) totals
        USING (service_id, family)
    WINDOW its AS (PARTITION BY asn, service_id, family, country);
END $$;
CREATE FUNCTION anyrtt_store.runs_of(steps anyrtt_store.step[], at timestamp with time zone) RETURNS SETOF anyrtt_store.symptom
    LANGUAGE sql STABLE
    AS $$
    SELECT kind, service_id, family, site, server, threshold, step, run.*
    FROM (SELECT kind, service_id, family, site, server, threshold, step, to_start, to_end,
                 array_agg(start ORDER BY start) AS starts,
                 array_agg(is_bad ORDER BY start) AS are_bad,
                 array_agg(level ORDER BY start) AS levels,
                 array_agg(measure ORDER BY start) AS measures
          FROM unnest(steps)
          WHERE (kind, service_id, family, coalesce(site, ''), coalesce(server, '')) IN (
              SELECT kind, service_id, family, coalesce(site, ''), coalesce(server, '')
              FROM unnest(steps) WHERE level >= 0.5 OR is_bad)
          GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9
          HAVING max(start) + step * 2 + interval '5 minutes' >= at) runs,
         anyrtt_store.follow_run(starts, are_bad, levels, measures, to_start, to_end) run
$$;
CREATE FUNCTION anyrtt_store.sampled_ases(parts bigint[], of_site integer, of_service integer, of_family smallint, start timestamp with time zone, finish timestamp with time zone, is_hour boolean) RETURNS TABLE(moment timestamp with time zone, asn bigint, udp_queries bigint, samples bigint, retransmitted bigint, histogram bigint[])
    LANGUAGE sql STABLE
    AS $$
    SELECT hour, asn, udp_queries, samples, retransmitted, histogram
    FROM anyrtt_store.as_hour
    WHERE is_hour AND hour >= start AND hour < finish AND site_id = of_site
      AND part_id = ANY (parts) AND service_id = of_service AND family = of_family
      AND asn IS NOT NULL AND samples + retransmitted > 0
    UNION ALL
    SELECT period + interval '4 minutes', asn, udp_queries, samples, retransmitted, histogram
    FROM anyrtt_store.as_period
    WHERE NOT is_hour AND period >= start - interval '8 minutes'
      AND period < finish - interval '4 minutes' AND site_id = of_site
      AND part_id = ANY (parts) AND service_id = of_service AND family = of_family
      AND asn IS NOT NULL AND samples + retransmitted > 0
$$;
CREATE FUNCTION anyrtt_store.samples_lost(watched anyrtt_store.series[]) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE sql STABLE
    AS $$
    SELECT verdict.*
    FROM (SELECT service, site, one.family,
                 100 * sum(lost_samples) / sum(lost_samples + samples + retransmitted) AS percent
          FROM unnest(watched) one,
               -- One minute more than the window, as the newest may be in transit.
               anyrtt_store.series_minutes(
                   one, as_of - make_interval(mins => window_minutes + 1), as_of)
          GROUP BY service, site, one.family, min_samples
          HAVING sum(lost_samples) >= min_samples) lost,
         anyrtt.setting('alert.loss_percent', service, site) threshold,
         anyrtt_store.new_verdict(
             'sensor_loss', 'site:' || site, service, site, family,
             format('%s%% of the handshakes of %s could not be timed, as in a SYN flood.',
                    anyrtt_store.rounded(percent), anyrtt_store.series_name(service, site, family)),
             percent, '%', threshold => threshold) verdict
    WHERE percent >= threshold.threshold
$$;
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
CREATE FUNCTION anyrtt_store.sensor_problems(at timestamp with time zone) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN QUERY
    SELECT verdict.*
    FROM anyrtt_store.server_problems(at) problem, anyrtt_store.new_verdict(
        'sensor_problem', format('server:%s/%s', problem.site, problem.server), NULL, problem.site,
        NULL, format('Server %s/%s: %s', problem.site, problem.server, problem.message),
        extract(epoch FROM at - problem.since)::float8 / 60, 'minutes', server => problem.server,
        since => problem.since) verdict
    WHERE NOT anyrtt.setting_flag('alert.retired', NULL, problem.site);
END $$;
CREATE FUNCTION anyrtt_store.series_at(known anyrtt_store.series[], at timestamp with time zone) RETURNS anyrtt_store.series[]
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    watched anyrtt_store.series[] := '{}';
    one anyrtt_store.series;
    start timestamptz;
    newest timestamptz;
BEGIN
    FOREACH one IN ARRAY known LOOP
        -- A busy series is spared the reading of an hour.
        FOREACH start IN ARRAY ARRAY[at - interval '2 minutes', date_trunc('hour', at, 'UTC'),
                                     one.active_until - interval '1 hour'] LOOP
            SELECT max(minute) INTO newest
            FROM anyrtt_store.series_minutes(one, start, least(start + interval '1 hour', at))
            WHERE udp_queries + samples + retransmitted > 0;
            EXIT WHEN newest IS NOT NULL;
        END LOOP;
        one.active_until := coalesce(newest + interval '1 minute', one.active_until);
        CONTINUE WHEN one.active_until IS NULL;
        one.as_of := at;
        IF one.lag > '0' THEN
            one.as_of := greatest(at - one.lag, (
                SELECT max(minute) + interval '1 minute' FROM anyrtt_store.report
                WHERE site_id = ANY (one.site_ids) AND minute >= at - one.lag AND minute < at));
        END IF;
        one.lag := at - one.as_of;
        watched := watched || one;
    END LOOP;
    RETURN watched;
END $$;
CREATE FUNCTION anyrtt_store.series_between(series anyrtt_store.series, since timestamp with time zone, until timestamp with time zone, stride integer DEFAULT 1) RETURNS anyrtt_store.series
    LANGUAGE plpgsql IMMUTABLE
    AS $$
BEGIN
    series.since := since - series.lag;
    series.until := until - series.lag;
    series.stride := stride;
    RETURN series;
END $$;
CREATE FUNCTION anyrtt_store.series_in_fault(watched anyrtt_store.series[], symptoms anyrtt_store.symptom[], with_others boolean DEFAULT false) RETURNS anyrtt_store.series[]
    LANGUAGE sql STABLE
    AS $$
    WITH faults AS (
        SELECT service_id, family, max(last_bad) + interval '1 minute' AS until,
               min(greatest(since, last_bad - greatest(step * 2, '9 minutes'))) AS since
        FROM unnest(symptoms) GROUP BY 1, 2)
    SELECT array_agg(anyrtt_store.series_between(one, coalesce(own.since, any_one.since),
                                                 coalesce(own.until, any_one.until)))
    FROM unnest(watched) one LEFT JOIN faults own USING (service_id, family),
         (SELECT since, until FROM faults ORDER BY until DESC, since LIMIT 1) any_one
    WHERE with_others OR own.since IS NOT NULL
$$;
CREATE FUNCTION anyrtt_store.series_minutes(series anyrtt_store.series, start timestamp with time zone, finish timestamp with time zone) RETURNS SETOF anyrtt_store.service_minute
    LANGUAGE sql STABLE
    AS $$
    SELECT * FROM anyrtt_store.service_minute
    WHERE minute >= start AND minute < finish AND site_id = ANY (series.site_ids)
      AND service_id = series.service_id AND family = series.family
    -- This keeps the planner to the index, one series at a time.
    OFFSET 0
$$;
CREATE FUNCTION anyrtt_store.series_name(service text, site text, family smallint, server text DEFAULT NULL::text) RETURNS text
    LANGUAGE sql STABLE
    RETURN concat(service, (' on '::text || server), (' at '::text || site), ' over IPv', family);
CREATE FUNCTION anyrtt_store.series_with_bad_networks(watched anyrtt_store.series[], calm anyrtt_store.calm, first timestamp with time zone, last timestamp with time zone) RETURNS anyrtt_store.series[]
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    skimmed anyrtt_store.series[] := ARRAY(
        SELECT anyrtt_store.series_between(
            series, anyrtt_store.reach_back(first, step, (series).window_minutes, 1), last,
            CASE WHEN step = '1 minute' THEN (series).window_minutes ELSE 1 END)
        FROM anyrtt_store.longest_network_steps(watched, calm.servers));
BEGIN
    RETURN ARRAY(
        WITH bad AS (
            SELECT DISTINCT service_id, family, coalesce(site, '') AS site
            FROM anyrtt_store.network_steps(watched, skimmed, calm, last)
            WHERE is_bad AND (step > '1 minute' OR anyrtt_store.is_in_stride(start, to_start)))
        SELECT anyrtt_store.series_between(one, since + lag, last) FROM unnest(skimmed) one
        WHERE (service_id, family, '') IN (TABLE bad) OR (service_id, family, site) IN (TABLE bad));
END $$;
CREATE FUNCTION anyrtt_store.server_alerts(of_rule text, watched anyrtt_store.series[], servers anyrtt_store.calm_server[], all_symptoms anyrtt_store.symptom[]) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    -- One client may be all the TCP that a small server has, and is free to stop.
    symptoms anyrtt_store.symptom[] := ARRAY(
        SELECT one FROM unnest(all_symptoms) one
        JOIN unnest(servers) calm USING (service_id, family, site, server)
        WHERE kind = of_rule AND (kind = 'answers' OR networks >= 2.5
              OR anyrtt_store.calm_share(servers, service, family, site, server) >= 0.1));
BEGIN
    IF symptoms = '{}' THEN
        RETURN;
    END IF;
    RETURN QUERY
    WITH peers AS MATERIALIZED (
        SELECT service_id, family, site, server, is_unanswered,
               level >= 0.75 OR fires IS TRUE AS is_hit
        FROM anyrtt_store.server_levels(
            ARRAY[of_rule], anyrtt_store.series_in_fault(watched, symptoms), servers, true)
        FULL JOIN unnest(symptoms) run USING (service_id, family, site, server)
    ), sites AS (
        SELECT site, anyrtt_store.is_whole_hit(count(DISTINCT server) FILTER (WHERE is_hit),
                                               count(DISTINCT server)) AS is_site
        FROM peers GROUP BY site
    ), services AS (
        SELECT service_id, count(DISTINCT site) > 1 AND anyrtt_store.is_whole_hit(
                   count(DISTINCT site) FILTER (WHERE is_hit), count(DISTINCT site)) AS is_service
        FROM peers GROUP BY service_id
    ), failing AS (
        SELECT CASE WHEN is_service THEN 'service:' || service WHEN is_site THEN 'site:' || site
                    ELSE format('server:%s/%s', site, server) END AS cause,
               service, family, site,
               CASE WHEN NOT (is_service OR is_site) THEN server END AS server,
               since - lag AS since, is_whole, threshold, value, is_unanswered,
               anyrtt_store.calm_share(servers, service, family, site, server) AS share
        FROM unnest(symptoms) JOIN peers USING (service_id, family, site, server)
        JOIN sites USING (site) JOIN services USING (service_id)
        JOIN (SELECT service, service_id, family, site, lag FROM unnest(watched)) one
            USING (service_id, family, site)
    ), summed AS (
        SELECT cause, service, family, site, server, min(since) AS since,
               bool_and(is_whole) AS is_whole,
               min(threshold) AS threshold, sum(share * value) / sum(share) AS gone,
               sum(share * value) AS share,
               CASE WHEN of_rule = 'handshakes' THEN 'handshakes_missing'
                    WHEN bool_or(is_unanswered) THEN 'answers_missing'
                    ELSE 'answers_failing' END AS kind
        FROM failing GROUP BY 1, 2, 3, 4, 5)
    SELECT verdict.* FROM summed, anyrtt_store.new_verdict(
        kind, cause, service, site, family,
        format('%s: %s, ', anyrtt_store.cause_name(cause), anyrtt_store.since_text(since, is_whole))
        || format(CASE kind
            WHEN 'answers_missing' THEN '%s of the queries for %s get no answer. That is %s of all.'
            WHEN 'answers_failing' THEN '%s of the queries for %s get errors. That is %s of all.'
            ELSE '%s of the networks that used TCP with %s make no handshake, while queries go on. '
                 'They stand for %s of all queries.' END,
            anyrtt_store.percent_text(gone),
            anyrtt_store.series_name(service, site, family, server),
            anyrtt_store.percent_text(share)),
        gone * 100, '%', threshold => threshold * 100, server => server, since => since,
        query_share => share) verdict;
END $$;
CREATE FUNCTION anyrtt_store.server_levels(wanted text[], reading anyrtt_store.series[], servers anyrtt_store.calm_server[], as_one boolean) RETURNS TABLE(rule text, service_id integer, family smallint, site text, server text, step interval, start timestamp with time zone, window_steps integer, threshold double precision, measure double precision, level double precision, is_unanswered boolean)
    LANGUAGE sql STABLE
    AS $$
    WITH rules AS MATERIALIZED (
        SELECT calm.*, rule, anyrtt_store.server_step(rule, calm, min_samples) AS step, min_samples,
               window_minutes, since + lag AS since, until + lag AS until,
               anyrtt.setting('alert.failure_percent', calm.service, site) / 100 AS failure
        FROM unnest(servers) calm JOIN unnest(reading) one USING (service_id, family, site),
             unnest(wanted) rule
    ), minutes AS (
        SELECT one.service_id, one.family, one.site, server.name AS server, minute + lag AS minute,
               udp_queries::float8 AS asked, udp_answers::float8 AS answers, servfail_answers,
               nxdomain_answers + servfail_answers + refused_answers AS errors, lost_samples,
               (SELECT max(cardinality(prefixes)) FROM anyrtt_store.network_minute sampled
                WHERE 'handshakes' = ANY (wanted)
                  AND (sampled.service_id, sampled.site_id, sampled.minute, sampled.family,
                       sampled.server_id)
                    = (own.service_id, own.site_id, own.minute, own.family, own.server_id))
                        AS sampled
        FROM unnest(reading) one, anyrtt_store.series_minutes(one, one.since, one.until) own
        JOIN anyrtt_store.server ON server.id = server_id
    ), steps AS (
        SELECT rule, service_id, family, site, server, step, window_minutes, min_samples, failure,
               good_share, answered_share, servfail_share, networks,
               CASE WHEN as_one THEN since ELSE anyrtt_store.step_start(minute, step) END AS start,
               count(*) AS minutes, count(*) * low_udp_queries AS usual,
               count(*) * udp_queries AS calm_asked,
               sum(asked) AS asked, sum(answers) AS answers, sum(errors)::float8 AS errors,
               sum(servfail_answers)::float8 AS servfail, sum(sampled) AS sampled,
               sum(lost_samples) AS lost
        FROM rules JOIN minutes USING (service_id, family, site, server)
        WHERE step IS NOT NULL AND (as_one OR minute < anyrtt_store.step_start(until, step))
          AND CASE rule WHEN 'answers' THEN answers IS NOT NULL ELSE sampled IS NOT NULL END
        GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, low_udp_queries, udp_queries)
    SELECT rule, service_id, family, site, server, step, start, window_minutes, failure,
           gone,
           CASE WHEN gone * owed >= 3 * sqrt(owed) THEN gone ELSE least(gone, failure * 0.99) END
                 / failure,
           asked * answered_share - answers > errors - asked * (answered_share - good_share)
    FROM steps, LATERAL (SELECT least(asked, usual) * good_share AS owed) debt,
         LATERAL (SELECT greatest(1 - (answers - errors) / nullif(owed, 0),
                                  servfail / nullif(asked, 0) - servfail_share, 0) AS gone) its
    WHERE rule = 'answers' AND owed * 3 >= min_samples
    UNION ALL
    -- Networks are counted, not handshakes, so that a health check does not stand in for all.
    SELECT rule, service_id, family, site, server, step, start, window_minutes, 0.8,
           1 - kept, 0.2 / greatest(kept, 0.2), false
    FROM steps, LATERAL (SELECT sampled / (minutes * least(networks, 10)) AS kept) its
    WHERE rule = 'handshakes' AND asked > 0 AND asked >= calm_asked / 3 AND lost = 0
      AND minutes * networks >= 4
$$;
CREATE FUNCTION anyrtt_store.server_problems(at timestamp with time zone) RETURNS TABLE(site text, server text, problem text, message text, since timestamp with time zone)
    LANGUAGE sql STABLE
    AS $$
    SELECT DISTINCT ON (site.name, server.name, kind) site.name, server.name, kind, message, since
    FROM anyrtt_store.problem
    JOIN anyrtt_store.site ON site.id = problem.site_id
    JOIN anyrtt_store.server ON server.id = problem.server_id
    WHERE minute BETWEEN at - interval '11 minutes' AND at - interval '1 minute'
      AND NOT EXISTS (
          SELECT FROM anyrtt_store.report later
          WHERE later.server_id = problem.server_id
            AND later.minute BETWEEN problem.minute AND at - interval '1 minute'
            AND (later.minute, later.part_id) > (problem.minute, problem.part_id))
    ORDER BY site.name, server.name, kind, minute DESC
$$;
CREATE FUNCTION anyrtt_store.server_rows(scope anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, site_id integer, server_id integer, udp_queries bigint, samples bigint, retransmitted bigint, histogram bigint[], weighted_histogram bigint[], udp_answers bigint, nxdomain_answers bigint, servfail_answers bigint, refused_answers bigint, truncated_answers bigint)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, scope.same_site[site_id], server_id, udp_queries, samples,
           retransmitted, histogram, weighted_histogram,
           udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers
    FROM anyrtt_store.service_hour
    WHERE anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND hour <= scope.until - interval '1 hour'
    UNION ALL
    SELECT service_id, family, scope.same_site[site_id], server_id, udp_queries, samples,
           retransmitted, histogram, weighted_histogram,
           udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers
    FROM anyrtt_store.service_minute
    WHERE part_id = ANY (scope.open_parts) AND minute >= scope.open_since
      AND anyrtt_store.in_scope(scope, minute, service_id, site_id, family)
$$;
CREATE FUNCTION anyrtt_store.server_silent(series anyrtt_store.series, servers anyrtt_store.calm_server[], symptom anyrtt_store.symptom, at timestamp with time zone) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    silence interval := make_interval(mins => series.silence_minutes);
    hold interval := anyrtt.setting_interval('alert.jump_hold', series.service, series.site);
    share float8 :=
        anyrtt_store.calm_share(servers, series.service, series.family, series.site,
                                symptom.server);
    last_report record;
    has_stopped boolean;
    since timestamptz;
BEGIN
    SELECT minute + interval '1 minute' AS until, from_capture INTO last_report
    FROM anyrtt_store.server,
         LATERAL (SELECT minute, part_id FROM anyrtt_store.report
                  WHERE server_id = server.id AND minute >= at - hold AND minute < at
                  ORDER BY minute DESC LIMIT 1) newest,
         LATERAL (SELECT from_capture FROM anyrtt_store.part WHERE id = part_id OFFSET 0) its
    WHERE site_id = ANY (series.site_ids) AND name = symptom.server ORDER BY minute DESC LIMIT 1;
    has_stopped := last_report.until <= series.as_of - silence;
    IF NOT FOUND OR symptom.kind = 'unreported' AND last_report.from_capture
       OR has_stopped AND last_report.until
          > at - silence - anyrtt.setting_interval('alert.late', series.service, series.site) THEN
        RETURN;
    END IF;
    since := CASE WHEN has_stopped THEN last_report.until ELSE symptom.since - series.lag END;
    -- Some peer reports, and none of those is new.
    IF (SELECT bool_and(EXISTS (
                   SELECT FROM anyrtt_store.report WHERE server_id = peer.id
                   AND minute >= since - interval '1 day'
                   AND minute < since - interval '15 minutes')
               OR NOT EXISTS (
                   SELECT FROM anyrtt_store.report WHERE server_id = peer.id
                   AND minute >= since - interval '1 day' AND minute < since + interval '1 hour'
                   AND minute < at))
        FROM anyrtt_store.server peer
        WHERE site_id = ANY (series.site_ids) AND name <> symptom.server AND EXISTS (
            SELECT FROM anyrtt_store.report
            WHERE server_id = peer.id AND minute >= series.as_of - silence / 2 AND minute < at))
    THEN
        RETURN NEXT anyrtt_store.new_verdict(
            'server_silent', format('server:%s/%s', series.site, symptom.server), series.service,
            series.site, series.family,
            format('Server %s/%s: %s, it has %s, while its peers go on. '
                   'It had %s of the queries of %s.', series.site, symptom.server,
                   anyrtt_store.since_text(since, has_stopped OR symptom.is_whole),
                   CASE WHEN has_stopped THEN 'sent no report' ELSE 'seen almost no query' END,
                   anyrtt_store.percent_text(share),
                   anyrtt_store.series_name(series.service, NULL, series.family)),
            extract(epoch FROM series.as_of - since)::float8 / 60, 'minutes',
            threshold => series.silence_minutes, server => symptom.server, since => since,
            query_share => share);
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.server_spans(span anyrtt_store.calm_span, at timestamp with time zone, since timestamp with time zone, networks_since timestamp with time zone) RETURNS SETOF anyrtt_store.calm_span
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    history interval := anyrtt.setting_interval('alert.min_history', span.service, span.site);
    hold interval := anyrtt.setting_interval('alert.jump_hold', span.service, span.site);
    judged_at timestamptz := at - anyrtt.setting_interval('alert.late', span.service, span.site);
    hours timestamptz[] := ARRAY(
        SELECT date_trunc('hour', date_trunc('hour', judged_at, 'UTC')
                                  - greatest(hold * halves / 2, '1 hour'), 'UTC')
        FROM generate_series(4, 0, -1) halves);
BEGIN
    -- After an upgrade the ASes serve until the networks have a history of their own.
    span.by_as := networks_since IS NULL
        OR networks_since > since AND networks_since + history > at;
    IF NOT span.by_as THEN
        since := networks_since;
    END IF;
    span.ready_at := CASE WHEN since + history > at THEN since ELSE networks_since END + history;
    IF since + history > at THEN
        RETURN NEXT span;
        RETURN;
    END IF;
    FOR slot IN 1 .. 5 LOOP
        span.slot := slot;
        span.id := span.id + 1;
        span.is_hour := hours[slot] >= since;
        CONTINUE WHEN NOT span.is_hour AND hours[slot + 1] < since;
        span.since := greatest(hours[slot], since);
        span.until := span.since + CASE WHEN span.is_hour THEN interval '1 hour' ELSE history END;
        RETURN NEXT span;
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.server_starts(this_hour timestamp with time zone) RETURNS TABLE(service_id integer, family smallint, site_id integer, server_id integer, since timestamp with time zone, networks_since timestamp with time zone)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
DECLARE
    oldest timestamptz := this_hour - interval '2 hours' - make_interval(secs => (
        SELECT 2 * greatest(max(number) FILTER (WHERE key = 'alert.jump_hold'),
                            anyrtt.setting('alert.jump_hold'))
               + coalesce(max(number) FILTER (WHERE key = 'alert.late'), 0)
        FROM anyrtt_store.setting));
BEGIN
    RETURN QUERY
    WITH first_hours AS MATERIALIZED (
        SELECT service_id, family, site_id, server_id, min(hour) AS any_hour,
               min(hour) FILTER (WHERE weighted_histogram IS NOT NULL) AS networks_hour
        FROM anyrtt_store.service_hour_rows WHERE hour BETWEEN oldest AND this_hour
        GROUP BY 1, 2, 3, 4)
    SELECT service_id, family, site_id, server_id,
           coalesce((SELECT min(minute) FROM anyrtt_store.service_minute own
                     WHERE minute >= any_hour AND minute < any_hour + interval '1 hour'
                       AND (own.service_id, own.family, own.site_id, own.server_id)
                           = (one.service_id, one.family, one.site_id, one.server_id)), any_hour),
           coalesce((SELECT min(minute) FROM anyrtt_store.network_minute own
                     WHERE minute >= networks_hour AND minute < networks_hour + interval '1 hour'
                       AND (own.service_id, own.family, own.site_id, own.server_id)
                           = (one.service_id, one.family, one.site_id, one.server_id)),
                    networks_hour)
    FROM first_hours one;
END $$;
CREATE FUNCTION anyrtt_store.server_step(rule text, calm anyrtt_store.calm_server, min_samples integer) RETURNS interval
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE WHEN rule = 'answers' AND calm.udp_queries * calm.good_share * 10 >= min_samples
                THEN anyrtt_store.step_for(min_samples, calm.udp_queries * calm.good_share)
                WHEN rule = 'handshakes' AND calm.networks >= 0.9
                THEN anyrtt_store.step_for(9, calm.networks) END
$$;
CREATE FUNCTION anyrtt_store.server_steps(wanted text[], reading anyrtt_store.series[], servers anyrtt_store.calm_server[]) RETURNS SETOF anyrtt_store.step
    LANGUAGE sql STABLE
    AS $$
    SELECT rule, service_id, family, site, server, threshold, step, window_steps, window_steps,
           start, level >= 1, level, measure
    FROM anyrtt_store.server_levels(wanted, reading, servers, false)
$$;
CREATE FUNCTION anyrtt_store.server_symptoms(watched anyrtt_store.series[], servers anyrtt_store.calm_server[], at timestamp with time zone, dating integer) RETURNS anyrtt_store.symptom[]
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    symptoms anyrtt_store.symptom[] := '{}';
    latest anyrtt_store.symptom[];
    reading anyrtt_store.series[];
BEGIN
    FOR depth IN 1 .. 3 LOOP
        reading := ARRAY(
            SELECT anyrtt_store.series_between(
                       series, anyrtt_store.reach_back(at, step, (series).window_minutes, depth),
                       at)
            FROM anyrtt_store.longest_server_steps(watched, servers));
        latest := ARRAY(SELECT run FROM anyrtt_store.runs_of(
            ARRAY(SELECT one
                  FROM anyrtt_store.server_steps('{answers,handshakes}', reading, servers) one),
            at) run);
        watched := ARRAY(
            SELECT one FROM unnest(watched) one
            WHERE depth < 3 AND (service_id, family, site) IN (
                SELECT service_id, family, site FROM unnest(latest)
                WHERE NOT is_whole AND (NOT fires OR depth < dating)));
        symptoms := symptoms || ARRAY(
            SELECT run FROM unnest(latest) run
            WHERE fires AND (service_id, family, site) NOT IN (
                SELECT service_id, family, site FROM unnest(watched)));
        EXIT WHEN watched = '{}';
    END LOOP;
    RETURN symptoms;
END $$;
CREATE FUNCTION anyrtt_store.server_volumes(reading anyrtt_store.series[], servers anyrtt_store.calm_server[]) RETURNS TABLE(service_id integer, family smallint, site text, server text, minute timestamp with time zone, queries double precision, calm_queries double precision, has_reported boolean, is_watched boolean, tide double precision)
    LANGUAGE sql STABLE
    AS $$
    WITH counted AS (
        SELECT one.service_id, one.family, one.site, server.name AS server, minute,
               sum((udp_queries + samples + retransmitted)::float8) AS queries
        FROM unnest(reading) one, anyrtt_store.series_minutes(one, one.since, one.until)
        JOIN anyrtt_store.server ON server.id = server_id
        GROUP BY 1, 2, 3, 4, 5
    ), reported AS (
        SELECT sites.site, server.name AS server, minute, sum(observed_ms::float8) AS observed_ms
        FROM (SELECT site, site_ids, min(since) AS since, max(until) AS until
              FROM unnest(reading) GROUP BY 1, 2) sites,
             LATERAL (SELECT * FROM anyrtt_store.server
                      WHERE site_id = ANY (site_ids) OFFSET 0) server,
             LATERAL (SELECT minute, observed_ms FROM anyrtt_store.report
                      WHERE server_id = server.id AND minute >= since AND minute < until
                      OFFSET 0) reports
        GROUP BY 1, 2, 3
    ), minutes AS (
        SELECT service_id, family, site, server, minute + lag AS minute,
               coalesce(counted.queries, 0) AS queries, calm.queries AS calm_queries,
               observed_ms IS NOT NULL AS has_reported, (observed_ms >= 50000) IS TRUE AS is_watched
        FROM unnest(servers) calm JOIN unnest(reading) one USING (service_id, family, site)
        CROSS JOIN LATERAL (SELECT generate_series(since, until - interval '1 minute', '1 minute')
                                   AS minute) grid
        LEFT JOIN counted USING (service_id, family, site, server, minute)
        LEFT JOIN reported USING (site, server, minute))
    SELECT *, sum(queries) FILTER (WHERE is_watched) OVER all_servers
              / nullif(sum(calm_queries) FILTER (WHERE is_watched) OVER all_servers, 0)
    FROM minutes WINDOW all_servers AS (PARTITION BY service_id, family, minute)
$$;
CREATE FUNCTION anyrtt_store.service_periods(of_service integer, of_family smallint, start timestamp with time zone, finish timestamp with time zone) RETURNS TABLE(period timestamp with time zone, part_id bigint, site_id integer, asn bigint, queries double precision, histogram bigint[])
    LANGUAGE sql STABLE
    AS $$
    SELECT period, part_id, site_id, asn, (udp_queries + samples + retransmitted)::float8, histogram
    FROM anyrtt_store.as_period
    WHERE period >= start AND period < finish AND service_id = of_service AND family = of_family
$$;
CREATE FUNCTION anyrtt_store.service_volume_alerts(watched anyrtt_store.series[], servers anyrtt_store.calm_server[], symptom anyrtt_store.symptom) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE sql STABLE
    AS $$
    WITH sites AS (
        SELECT site, calm_queries, ratio,
               CASE symptom.kind WHEN 'query_flood' THEN ratio >= 2 ELSE ratio <= 0.5 END AS is_hit
        FROM anyrtt_store.site_volumes(anyrtt_store.series_in_fault(watched, ARRAY[symptom]),
                                       servers)
    ), blamed AS (
        SELECT CASE WHEN NOT anyrtt_store.is_whole_hit(count(*) FILTER (WHERE is_hit) OVER (),
                                                       count(*) OVER ()) THEN site END AS site,
               calm_queries, ratio,
               -- The count of a quiet site halves or doubles by chance.
               is_hit AND calm_queries * abs(ratio - 1) >= 0.1 * max(calm_queries * abs(ratio - 1))
                   FILTER (WHERE is_hit) OVER () AS is_hit
        FROM sites WHERE calm_queries > 0
    ), named AS (
        SELECT site, sum(calm_queries) AS calm_rate, sum(calm_queries * ratio) AS rate,
               (SELECT min(service) FROM unnest(watched)
                WHERE service_id = symptom.service_id) AS service
        FROM blamed WHERE is_hit OR site IS NULL GROUP BY site)
    SELECT verdict.*
    FROM named, coalesce('site:' || site, 'service:' || service) cause,
         anyrtt_store.calm_share(servers, service, symptom.family, site) share,
         anyrtt_store.new_verdict(
             symptom.kind, cause, service, site, symptom.family,
             format('%s: %s, the queries of %s have %s from %s to %s a minute%s.',
                    anyrtt_store.cause_name(cause),
                    anyrtt_store.since_text(symptom.since, symptom.is_whole),
                    anyrtt_store.series_name(service, site, symptom.family),
                    CASE symptom.kind WHEN 'query_flood' THEN 'grown' ELSE 'fallen' END,
                    anyrtt_store.rounded(calm_rate), anyrtt_store.rounded(rate),
                    CASE symptom.kind WHEN 'query_collapse' THEN format(
                        ', so %s of all are gone',
                        anyrtt_store.percent_text(share * (1 - rate / calm_rate))) END),
             rate / calm_rate * 100, '%', baseline => 100, threshold => symptom.threshold * 100,
             since => symptom.since,
             query_share => share * CASE symptom.kind WHEN 'query_collapse'
                                    THEN greatest(1 - rate / calm_rate, 0) ELSE 1 END) verdict
$$;
CREATE FUNCTION anyrtt_store.shift_alerts(watched anyrtt_store.series[], servers anyrtt_store.calm_server[], at timestamp with time zone) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    -- One minute back, as the newest may be in transit.
    reading anyrtt_store.series[] := ARRAY(
        SELECT anyrtt_store.series_between(one, at, at - interval '1 minute')
        FROM unnest(watched) one);
    astray anyrtt_store.symptom[] := ARRAY(
        SELECT anyrtt_store.mark(service_id, family, site, NULL, is_dark)
        FROM anyrtt_store.sites_off_their_share(reading, servers));
BEGIN
    IF astray = '{}' THEN
        RETURN;
    END IF;
    watched := ARRAY(SELECT one FROM unnest(watched) one
                     WHERE (service_id, family) IN (SELECT service_id, family FROM unnest(astray)));
    RETURN QUERY
    WITH shifted AS MATERIALIZED (
        SELECT (series).service, (series).service_id, (series).family, (series).site, series, share,
               share_before,
               CASE WHEN share > share_before THEN anyrtt_store.arrivals(series, (
                   SELECT min(minute) FROM anyrtt_store.report
                   WHERE site_id = ANY ((series).site_ids) AND minute >= at - interval '100 minutes'
                     AND minute < at)) END AS arrivals
        -- Shares need one moment for all sites: the newest that any of them has reached.
        FROM anyrtt_store.shifted_shares(watched, (SELECT max(as_of) FROM unnest(watched)))
        WHERE ((series).service_id, (series).family, (series).site) IN (
            SELECT service_id, family, site FROM unnest(astray))
    ), causes AS (
        SELECT DISTINCT ON (service_id, family) service_id, family, coalesce(
            (SELECT 'site:' || min(dark.site) FROM unnest(astray) dark
             WHERE fires AND (dark.service_id, dark.family) = (shifted.service_id, shifted.family)),
            anyrtt_store.common_origin(series, arrivals), 'site:' || site) AS cause
        FROM shifted ORDER BY service_id, family, share - share_before DESC)
    SELECT verdict.*
    FROM shifted JOIN causes USING (service_id, family),
         anyrtt_store.new_verdict(
             'catchment_shift', cause, service, site, family,
             concat(format('The share of the queries of %s %s from %s%% to %s%%.',
                           anyrtt_store.series_name(service, site, family),
                           CASE WHEN share > share_before THEN 'rose' ELSE 'fell' END,
                           anyrtt_store.rounded(share_before * 100),
                           anyrtt_store.rounded(share * 100)),
                    anyrtt_store.ases_sentence(arrivals, true)),
             share * 100, '%', baseline => share_before * 100,
             query_share => abs(share - share_before), top_ases => arrivals,
             from_site => arrivals -> 0 ->> 'from_site') verdict;
END $$;
CREATE FUNCTION anyrtt_store.shifted_shares(watched anyrtt_store.series[], at timestamp with time zone) RETURNS TABLE(series anyrtt_store.series, share double precision, share_before double precision)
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
        FROM rates WINDOW peers AS (PARTITION BY (series).service_id, (series).family))
    SELECT series, share, share_before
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
      AND greatest(now, before) * cardinality(recent) >= (series).min_samples
$$;
CREATE FUNCTION anyrtt_store.sightings(known anyrtt_store.series[], calm anyrtt_store.calm, at timestamp with time zone) RETURNS anyrtt_store.sighting[]
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(at, cause, min(severity), array_agg(DISTINCT kind),
                   (array_agg(share ORDER BY place, share DESC NULLS LAST))[1],
                   (array_agg(message ORDER BY place, share DESC NULLS LAST,
                              query_share DESC NULLS LAST))[1])::anyrtt_store.sighting
        FROM (SELECT *, sum(query_share) OVER (PARTITION BY cause, kind, service, family) AS share
              FROM anyrtt_store.verdicts(known, calm, at, 2)) verdict
        JOIN anyrtt_store.alert_kinds() USING (kind)
        GROUP BY cause ORDER BY cause);
END $$;
CREATE FUNCTION anyrtt_store.sightings_between(known anyrtt_store.series[], calm anyrtt_store.calm, first timestamp with time zone, at_first text[], last timestamp with time zone, at_last text[]) RETURNS TABLE(moment timestamp with time zone, seen anyrtt_store.sighting[])
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    IF at_first = at_last OR last - first <= interval '1 minute' THEN
        RETURN;
    END IF;
    moment := date_trunc('minute', first + (last - first) / 2);
    seen := anyrtt_store.sightings(known, calm, moment);
    RETURN NEXT;
    RETURN QUERY
    SELECT * FROM anyrtt_store.sightings_between(known, calm, first, at_first, moment,
                                                 anyrtt_store.causes_of(seen))
    UNION ALL
    SELECT * FROM anyrtt_store.sightings_between(known, calm, moment, anyrtt_store.causes_of(seen),
                                                 last, at_last);
END $$;
CREATE FUNCTION anyrtt_store.silence_alerts(watched anyrtt_store.series[], servers anyrtt_store.calm_server[]) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    found_one anyrtt_store.verdict;
    share float8;
BEGIN
    FOR found_one IN
        WITH series AS (
            SELECT one, service, family, site,
                   active_until <= as_of - make_interval(mins => silence_minutes) / 2 AS is_quiet
            FROM unnest(watched) one
        ), families AS (
            -- A family with one site follows the other.
            SELECT service, family,
                   is_hit AND bool_or(is_hit AND sites > 1) OVER (PARTITION BY service)
                       AS is_all_quiet
            FROM (SELECT service, family, count(*) AS sites, anyrtt_store.is_whole_hit(
                             count(*) FILTER (WHERE is_quiet), count(*)) AS is_hit
                  FROM series GROUP BY 1, 2) counted)
        SELECT verdict.*
        FROM series JOIN families USING (service, family),
             anyrtt_store.site_silent(one, CASE WHEN is_all_quiet THEN 'service:' || service
                                                ELSE 'site:' || site END) verdict
        WHERE is_quiet
    LOOP
        share :=
            anyrtt_store.calm_share(servers, found_one.service, found_one.family, found_one.site);
        found_one.query_share := share;
        found_one.message := concat(
            found_one.message,
            ' It had ' || anyrtt_store.percent_text(share) || ' of the queries.');
        RETURN NEXT found_one;
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.time_text(moment timestamp with time zone) RETURNS text
    LANGUAGE sql STABLE
    RETURN to_char((moment AT TIME ZONE 'UTC'::text), 'YYYY-MM-DD HH24:MI "UTC"'::text);
CREATE FUNCTION anyrtt_store.since_text(moment timestamp with time zone, is_whole boolean) RETURNS text
    LANGUAGE sql STABLE
    RETURN (CASE WHEN is_whole THEN 'since '::text ELSE 'since before '::text END || anyrtt_store.time_text(moment));
CREATE FUNCTION anyrtt_store.site_places(routes anyrtt_store.route[], limits anyrtt_store.thresholds) RETURNS SETOF anyrtt_store.site_place
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN QUERY
    WITH visitors AS (
        SELECT site_id, country, count(*) AS ases,
               sum(count(*)) OVER (PARTITION BY site_id) AS all_ases,
               -- Each AS has one vote, which counts for more the closer it is.
               sum(1 / (5 + median_ms)) FILTER (WHERE median_ms <= limits.near_ms) AS votes,
               percentile_cont(0.5) WITHIN GROUP (ORDER BY median_ms)
                   FILTER (WHERE median_ms <= limits.near_ms) AS home_ms
        FROM unnest(routes) WHERE share > 0.66 AND country <> '' GROUP BY 1, 2
    )
    SELECT DISTINCT ON (site_id)
           site_id, latitude, longitude, home_ms, ases >= 10 AND ases >= 0.9 * all_ases
    FROM visitors JOIN anyrtt_store.country_positions() USING (country)
    WHERE votes > 0
    ORDER BY site_id, votes DESC, country;
END $$;
CREATE FUNCTION anyrtt_store.site_quantiles(reading anyrtt_store.series[], calm anyrtt_store.calm, sites anyrtt_store.symptom[], at timestamp with time zone) RETURNS TABLE(service_id integer, family smallint, site text, step interval, start timestamp with time zone, median_ms double precision, low_median_ms double precision, high_median_ms double precision, iqr_ms double precision, low_iqr_ms double precision, high_iqr_ms double precision)
    LANGUAGE sql STABLE
    AS $$
    WITH far AS MATERIALIZED (
        SELECT DISTINCT service_id, family, site, step,
               (service_id, family, site) IN (SELECT service_id, family, site
                                              FROM unnest(calm.servers))
                   AS has_calm
        FROM unnest(sites)
    ), points AS (
        SELECT service_id, family, site, step, anyrtt_store.step_start(minute, step) AS start,
               samples, CASE WHEN has_calm THEN weight ELSE queries END AS weight,
               unnest(ARRAY[p25_ms, median_ms, p75_ms]) AS ms
        FROM anyrtt_store.compared_networks(reading, calm.by_as, calm.networks)
        JOIN far USING (service_id, family, site)
        WHERE samples > 0 AND minute < anyrtt_store.step_start(at, step)
    ), bins AS (
        -- Bins of 5 ms leave few rows to sort.
        SELECT service_id, family, site, step, start, sum(samples) AS samples,
               sum(weight) AS weight, sum(weight * ms) / sum(weight) AS ms
        FROM points WHERE weight > 0 GROUP BY 1, 2, 3, 4, 5, (ms / 5)::integer
    ), ranked AS (
        SELECT *, sum(weight) OVER (whole ORDER BY ms ROWS UNBOUNDED PRECEDING)
                  / sum(weight) OVER whole AS mark
        FROM bins WINDOW whole AS (PARTITION BY start, service_id, family, site))
    SELECT service_id, family, site, step, start, min(ms) FILTER (WHERE mark >= 0.5),
           min(ms) FILTER (WHERE mark >= 0.4), min(ms) FILTER (WHERE mark >= 0.7),
           min(ms) FILTER (WHERE mark >= 0.75) - min(ms) FILTER (WHERE mark >= 0.25),
           min(ms) FILTER (WHERE mark >= 0.7) - min(ms) FILTER (WHERE mark >= 0.3),
           min(ms) FILTER (WHERE mark >= 0.85) - min(ms) FILTER (WHERE mark >= 0.15)
    FROM ranked JOIN unnest(reading) one USING (service_id, family, site)
    GROUP BY service_id, family, site, step, start, min_samples, window_minutes
    -- Each network's samples are there three times, and a step needs a third of its share.
    HAVING sum(samples) >= min_samples::float8 / window_minutes
$$;
CREATE FUNCTION anyrtt_store.site_rows(scope anyrtt_store.scope) RETURNS TABLE(hour timestamp with time zone, service_id integer, family smallint, site_id integer, queries double precision, samples double precision, retransmitted double precision, histogram bigint[], sketch bit varying, asns integer[], weighted_histogram bigint[], udp_queries bigint, udp_answers bigint, nxdomain_answers bigint, servfail_answers bigint, refused_answers bigint, truncated_answers bigint)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT hour, service_id, family, scope.same_site[site_id],
           (udp_queries + samples + retransmitted)::float8, samples::float8, retransmitted::float8,
           histogram, sketch, asns, weighted_histogram, udp_queries,
           udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers
    FROM anyrtt_store.service_hour
    WHERE scope.asns IS NULL AND anyrtt_store.in_scope(scope, hour, service_id, site_id, family)
      AND hour <= scope.until - interval '1 hour'
      AND anyrtt_store.is_loose(scope.service_cover, hour, part_id)
    UNION ALL
    SELECT scope.since, service_id, family, scope.same_site[site_id],
           (udp_queries + samples + retransmitted)::float8, samples::float8, retransmitted::float8,
           histogram, sketch, asns, weighted_histogram, udp_queries,
           udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers
    FROM anyrtt_store.service_summary
    WHERE scope.asns IS NULL AND summary_id = ANY ((scope.service_cover).summaries)
      AND anyrtt_store.in_scope(scope, scope.since, service_id, site_id, family)
    UNION ALL
    SELECT date_bin('1 hour', minute, '1970-01-01Z'), service_id, family, scope.same_site[site_id],
           (udp_queries + samples + retransmitted)::float8, samples::float8, retransmitted::float8,
           histogram, sketch, asns, weighted_histogram, udp_queries,
           udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers
    FROM anyrtt_store.service_minute
    WHERE scope.asns IS NULL AND part_id = ANY (scope.open_parts) AND minute >= scope.open_since
      AND anyrtt_store.in_scope(scope, minute, service_id, site_id, family)
      AND anyrtt_store.is_loose(scope.service_cover, minute)
    UNION ALL
    SELECT hour, service_id, family, site_id, queries, samples, retransmitted, histogram, sketch,
           array_remove(ARRAY[(asn - 2147483648)::integer], -2147483648),
           NULL, (queries - samples - retransmitted)::bigint, NULL, NULL, NULL, NULL, NULL
    FROM anyrtt_store.as_rows(scope) WHERE scope.asns IS NOT NULL
$$;
CREATE FUNCTION anyrtt_store.site_rows_from(scope anyrtt_store.scope, wanted text) RETURNS TABLE(service_id integer, family smallint, site_id integer, queries double precision, samples double precision, retransmitted double precision, histogram bigint[], sketch bit varying, asns integer[], weighted_histogram bigint[], udp_queries bigint, udp_answers bigint, nxdomain_answers bigint, servfail_answers bigint, refused_answers bigint, truncated_answers bigint)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, site_id, queries, samples, retransmitted, histogram, sketch, asns,
           weighted_histogram, udp_queries,
           udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers
    FROM anyrtt_store.site_rows(scope) WHERE wanted IS NULL
    UNION ALL
    SELECT service_id, family, site_id, queries, samples, retransmitted, histogram, sketch, asns,
           NULL, NULL, NULL, NULL, NULL, NULL, NULL
    FROM anyrtt_store.country_rows(scope) WHERE wanted IS NOT NULL AND country = upper(wanted)
$$;
CREATE FUNCTION anyrtt_store.site_silent(series anyrtt_store.series, cause text) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    allowed interval := anyrtt.setting_interval('alert.silence', series.service, series.site);
    last_query timestamptz := series.active_until;
    last_report record;
    has_stopped boolean;
    active integer;
    watched integer;
    silent double precision;
    since timestamptz;
BEGIN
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
        since :=
            CASE WHEN has_stopped THEN coalesce(last_report.until, last_query) ELSE last_query END;
        RETURN NEXT anyrtt_store.new_verdict(
            'site_silent', cause, series.service, series.site, series.family,
            format(CASE WHEN has_stopped THEN 'No report has come for %s since %s.'
                        ELSE 'No query has reached %s since %s, though the site reports.' END,
                   anyrtt_store.series_name(series.service, series.site, series.family),
                   anyrtt_store.time_text(since)),
            silent, 'minutes', threshold => extract(epoch FROM allowed)::float8 / 60,
            since => since);
    END IF;
END $$;
CREATE FUNCTION anyrtt_store.site_volumes(reading anyrtt_store.series[], servers anyrtt_store.calm_server[]) RETURNS TABLE(service_id integer, family smallint, site text, ratio double precision, calm_queries double precision, is_dark boolean)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
DECLARE
    last_minutes anyrtt_store.series[] := ARRAY(
        SELECT anyrtt_store.series_between(one, until + lag - interval '2 minutes', until + lag)
        FROM unnest(reading) one);
BEGIN
    RETURN QUERY
    SELECT service_id, family, site, sum(queries) / nullif(sum(calm_queries), 0),
           sum(calm_queries) / 2,
           sum(queries) < 0.2 * sum(calm_queries * least(tide, 1))
               AND NOT bool_or(calm_queries >= 10 AND queries >= calm_queries * least(tide, 1) / 2)
    FROM anyrtt_store.server_volumes(last_minutes, servers) GROUP BY 1, 2, 3;
END $$;
CREATE FUNCTION anyrtt_store.sites_off_their_share(reading anyrtt_store.series[], servers anyrtt_store.calm_server[]) RETURNS TABLE(service_id integer, family smallint, site text, is_dark boolean)
    LANGUAGE sql STABLE
    AS $$
    SELECT service_id, family, site, is_dark
    FROM (SELECT *, calm_queries / nullif(sum(calm_queries) OVER peers, 0) AS calm_share,
                 calm_queries * ratio / nullif(sum(calm_queries * ratio) OVER peers, 0) AS share
          FROM anyrtt_store.site_volumes(reading, servers)
          WINDOW peers AS (PARTITION BY service_id, family)) shares
    JOIN unnest(reading) one USING (service_id, family, site)
    WHERE abs(ln(anyrtt_store.odds(share) / anyrtt_store.odds(calm_share)))
          >= ln(anyrtt.setting('alert.shift_ratio', service, site)) / 2
      AND abs(share - calm_share) * 100 >= anyrtt.setting('alert.shift_points', service, site) / 2
$$;
CREATE FUNCTION anyrtt_store.span_before(scope anyrtt_store.scope, step interval) RETURNS anyrtt_store.scope
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    length_s float8 := extract(epoch FROM scope.until) - extract(epoch FROM scope.since);
BEGIN
    IF length_s = 'infinity' THEN
        length_s := 0;
    ELSIF length_s > 6 * 3600 THEN
        length_s := floor(length_s / 3600) * 3600;
    END IF;
    RETURN anyrtt_store.over_span(
        scope, scope.since - length_s * interval '1 s', scope.since, step);
END $$;
CREATE FUNCTION anyrtt_store.span_counts(span anyrtt_store.calm_span) RETURNS TABLE(queries double precision, udp_queries double precision, answered_share double precision, good_share double precision, servfail_share double precision)
    LANGUAGE sql STABLE
    AS $$
    SELECT sum(queries) / span.watched_minutes, sum(udp_queries) / span.watched_minutes,
           sum(answers) / nullif(sum(udp_queries) FILTER (WHERE answers IS NOT NULL), 0),
           sum(answers - errors) / nullif(sum(udp_queries) FILTER (WHERE answers IS NOT NULL), 0),
           sum(servfail_answers) / nullif(sum(udp_queries) FILTER (WHERE answers IS NOT NULL), 0)
    FROM (SELECT udp_queries::float8,
                 (udp_queries + samples + retransmitted)::float8 AS queries,
                 udp_answers::float8 AS answers, servfail_answers::float8,
                 (nxdomain_answers + servfail_answers + refused_answers)::float8 AS errors
          FROM (SELECT * FROM anyrtt_store.service_minute
                WHERE NOT span.is_hour AND minute >= span.since AND minute < span.until
                  AND site_id = span.site_id
                  AND service_id = span.service_id AND family = span.family
                  AND server_id = span.server_id
                UNION ALL
                SELECT * FROM anyrtt_store.service_hour
                WHERE span.is_hour AND hour = span.since AND site_id = span.site_id
                  AND service_id = span.service_id AND family = span.family
                  AND server_id = span.server_id
               ) stored) counted
    HAVING count(*) > 0
$$;
CREATE FUNCTION anyrtt_store.span_edge(moment timestamp with time zone, step interval, upwards boolean) RETURNS timestamp with time zone
    LANGUAGE plpgsql STABLE STRICT
    AS $$
DECLARE
    start timestamptz := date_trunc('hour', moment, 'UTC');
BEGIN
    IF moment = start THEN
        RETURN moment;
    ELSIF NOT anyrtt_store.has_rows_of(step, start) THEN
        step := '1 hour';
    END IF;
    IF upwards THEN
        moment := moment + step - interval '1 us';
    END IF;
    RETURN date_bin(step, moment, start);
END $$;
CREATE FUNCTION anyrtt_store.span_prefixes(scope anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, asn bigint, prefix cidr, site_id integer, queries double precision, samples double precision, median_ms double precision)
    LANGUAGE plpgsql STABLE
    AS $$
#variable_conflict use_column
DECLARE
    hours anyrtt_store.scope := anyrtt_store.whole_hours(scope);
    minutes anyrtt_store.scope := scope;
BEGIN
    RETURN QUERY
    SELECT service_id, family, asn, prefix, site_id, queries, samples,
           anyrtt.rtt_quantile(histogram, 0.5)
    FROM anyrtt_store.prefix_rows(hours) WHERE prefix IS NOT NULL;
    FOR minutes.since, minutes.until IN
        SELECT DISTINCT greatest(hour, scope.since), least(hour + interval '1 hour', scope.until)
        FROM anyrtt_store.part WHERE id = ANY (scope.open_parts)
    LOOP
        RETURN QUERY
        SELECT service_id, family, asn, anyrtt_store.prefix_cidr(prefix), site_id, queries::float8,
               samples::float8, round(median_ms::float8 * 1000) / 1000
        FROM anyrtt_store.prefix_minutes(minutes) WHERE part_id = ANY (scope.open_parts);
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.span_text(start timestamp with time zone, finish timestamp with time zone) RETURNS text
    LANGUAGE sql STABLE
    RETURN (to_char((start AT TIME ZONE 'UTC'::text), 'YYYY-MM-DD"T"HH24:MI:SS"Z" to '::text) || to_char((finish AT TIME ZONE 'UTC'::text), 'YYYY-MM-DD"T"HH24:MI:SS"Z"'::text));
CREATE FUNCTION anyrtt_store.staged_networks_are_sound() RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN NOT EXISTS (
        SELECT FROM pg_temp.anyrtt_staging,
                    LATERAL (SELECT cardinality(network_prefixes) AS length) its
        WHERE kind IN (anyrtt_store.row_kind('network_minute'),
                       anyrtt_store.row_kind('network_hour'))
          AND (anyrtt_store.is_list(network_prefixes, length)
               AND anyrtt_store.is_list(network_asns, length)
               AND anyrtt_store.is_list(network_countries, length)
               AND anyrtt_store.is_list(network_queries, length)
               AND anyrtt_store.is_list(network_samples, length)
               AND anyrtt_store.is_list(network_retransmitted, length)
               AND anyrtt_store.is_list(network_p25_ms, length)
               AND anyrtt_store.is_list(network_median_ms, length)
               AND anyrtt_store.is_list(network_p75_ms, length)
               AND 0 <= ALL (network_asns) AND 4294967295 >= ALL (network_asns)
               AND 1::real <= ALL (network_queries) AND 1e12::real > ALL (network_queries)
               AND 0 <= ALL (network_samples) AND 0 <= ALL (network_retransmitted)
               AND NOT EXISTS (
                   SELECT FROM (SELECT unnest(network_prefixes) AS bits,
                                       unnest(network_countries) AS letters,
                                       unnest(network_samples) AS sampled,
                                       unnest(network_p25_ms) AS low,
                                       unnest(network_median_ms) AS middle,
                                       unnest(network_p75_ms) AS high) network
                   WHERE (bits & CASE family WHEN 4 THEN 1099511627775 ELSE 255 END = family
                          AND coalesce(octet_length(letters) = 2, true)
                          AND CASE sampled WHEN 0 THEN num_nonnulls(low, middle, high) = 0
                              ELSE (low = 0::real OR low >= 0.0009::real) AND low <= middle
                                   AND middle <= high AND high < 5e6::real END) IS NOT TRUE)
              ) IS NOT TRUE);
END $$;
CREATE FUNCTION anyrtt_store.staging_is_current() RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN NOT anyrtt_store.staging_is_ours() OR EXISTS (
        SELECT FROM pg_attribute
        WHERE attrelid = to_regclass('pg_temp.anyrtt_staging') AND attname = 'since_s');
END $$;
CREATE FUNCTION anyrtt_store.staging_is_ours() RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (SELECT pg_get_userbyid(relowner) = current_user FROM pg_class
            WHERE relname = 'anyrtt_staging' AND relnamespace = pg_my_temp_schema());
END $$;
CREATE FUNCTION anyrtt_store.step_for(enough double precision, rate double precision) RETURNS interval
    LANGUAGE sql IMMUTABLE
    RETURN CASE WHEN ((rate IS NULL) OR (rate >= enough)) THEN '00:01:00'::interval WHEN ((rate * (2)::double precision) >= enough) THEN '00:02:00'::interval WHEN ((rate * (3)::double precision) >= enough) THEN '00:03:00'::interval WHEN ((rate * (5)::double precision) >= enough) THEN '00:05:00'::interval WHEN ((rate * (10)::double precision) >= enough) THEN '00:10:00'::interval ELSE '00:20:00'::interval END;
CREATE FUNCTION anyrtt_store.step_of(report text, for_asn bigint, for_country text) RETURNS interval
    LANGUAGE sql IMMUTABLE
    RETURN CASE WHEN (for_country IS NOT NULL) THEN '01:00:00'::interval WHEN ((report = ANY (ARRAY['sites'::text, 'servers'::text])) AND (for_asn IS NULL)) THEN '00:01:00'::interval WHEN (report = ANY (ARRAY['sites'::text, 'ases'::text, 'moves'::text])) THEN '00:05:00'::interval ELSE '01:00:00'::interval END;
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
        FROM pg_temp.anyrtt_staging WHERE kind = anyrtt_store.row_kind('prefix_hour')
        GROUP BY service, family, country, asn
        UNION ALL
        SELECT service, family, country, NULL,
               anyrtt_store.entry_of(bucket, sum(anyrtt_store.count_of(entry))), 0, 0, 0, NULL
        FROM (SELECT service, family, country, unnest(histogram) AS entry
              FROM pg_temp.anyrtt_staging
              WHERE kind = anyrtt_store.row_kind('prefix_hour') AND samples > 0) entries,
             LATERAL (SELECT anyrtt_store.bucket_of(entry) AS bucket) its
        GROUP BY service, family, country, bucket
        UNION ALL
        SELECT service, family, country, NULL, NULL, 0, 0, 0, sketch
        FROM pg_temp.anyrtt_staging WHERE kind = anyrtt_store.row_kind('country_hour')
    ) sums
    GROUP BY service, family, country
    HAVING sum(samples + retransmitted + udp_queries) > 0;
END $$;
CREATE PROCEDURE anyrtt_store.store_large_rows(IN part anyrtt_store.part, IN kinds bit)
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF anyrtt_store.has_rows(kinds, 'as_period') THEN
        INSERT INTO anyrtt_store.as_period
            (period, part_id, site_id, service_id, family, asn, samples, retransmitted,
             udp_queries, histogram, sketch)
        SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, known.id,
               family, asn, samples, retransmitted, udp_queries, histogram, sketch
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('as_period');
    END IF;
    IF anyrtt_store.has_rows(kinds, 'as_hour') THEN
        INSERT INTO anyrtt_store.as_hour
            (hour, part_id, site_id, service_id, family, asn, samples, retransmitted, udp_queries,
             histogram, sketch)
        SELECT part.hour, part.id, part.site_id, known.id, family, asn, samples, retransmitted,
               udp_queries, histogram, sketch
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('as_hour');
    END IF;
    IF anyrtt_store.has_rows(kinds, 'prefix_hour') THEN
        INSERT INTO anyrtt_store.prefix_hour
            (hour, part_id, site_id, service_id, family, prefix, asn, country, samples,
             retransmitted, udp_queries, histogram)
        SELECT part.hour, part.id, part.site_id, known.id, family, prefix, asn, country, samples,
               retransmitted, udp_queries, histogram
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('prefix_hour')
        -- One AS's rows then share a few pages, which makes its report many times faster.
        ORDER BY asn;
    END IF;
END $$;
CREATE PROCEDURE anyrtt_store.store_networks(IN part anyrtt_store.part, IN kinds bit)
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF anyrtt_store.has_rows(kinds, 'network_minute') THEN
        INSERT INTO anyrtt_store.network_minute
            (minute, part_id, site_id, server_id, service_id, family, prefixes, asns, countries,
             queries, samples, retransmitted, p25_ms, median_ms, p75_ms)
        SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, part.server_id,
               known.id, family, network_prefixes, network_asns, network_countries,
               network_queries, network_samples, network_retransmitted, network_p25_ms,
               network_median_ms, network_p75_ms
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('network_minute');
    END IF;
    IF anyrtt_store.has_rows(kinds, 'network_hour') THEN
        INSERT INTO anyrtt_store.network_hour
            (hour, part_id, site_id, server_id, service_id, family, prefixes, asns, countries,
             queries, samples, retransmitted, p25_ms, median_ms, p75_ms)
        SELECT part.hour, part.id, part.site_id, part.server_id, known.id, family,
               network_prefixes, network_asns, network_countries, network_queries,
               network_samples, network_retransmitted, network_p25_ms, network_median_ms,
               network_p75_ms
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('network_hour');
    END IF;
END $$;
CREATE PROCEDURE anyrtt_store.store_problems(IN part anyrtt_store.part)
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO anyrtt_store.problem (minute, part_id, site_id, server_id, kind, message, since)
    SELECT DISTINCT ON (offset_s, name) part.hour + make_interval(secs => offset_s), part.id,
           part.site_id, part.server_id, name, message, to_timestamp(since_s)
    FROM pg_temp.anyrtt_staging WHERE kind = anyrtt_store.row_kind('problem');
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
    SET enable_sort TO 'off'
    AS $$
BEGIN
    -- In order of name, so that two writers cannot deadlock.
    INSERT INTO anyrtt_store.service (name)
    SELECT service FROM (SELECT DISTINCT service FROM pg_temp.anyrtt_staging) staged
    WHERE service IS NOT NULL
      AND NOT EXISTS (SELECT FROM anyrtt_store.service known WHERE known.name = staged.service)
    ORDER BY service
    ON CONFLICT DO NOTHING;
    IF anyrtt_store.has_rows(kinds, 'report') THEN
        INSERT INTO anyrtt_store.report
            (minute, part_id, site_id, server_id, observed_ms, dropped_batches)
        SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, part.server_id,
               observed_ms, dropped_batches
        FROM pg_temp.anyrtt_staging WHERE kind = anyrtt_store.row_kind('report');
    END IF;
    IF anyrtt_store.has_rows(kinds, 'service_minute') THEN
        INSERT INTO anyrtt_store.service_minute
            (minute, part_id, site_id, server_id, service_id, family, samples, retransmitted,
             udp_queries, lost_samples, observed_ms, histogram, sketch, asns, weighted_histogram,
             udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers)
        SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, part.server_id,
               known.id, family, samples, retransmitted, udp_queries, lost_samples, observed_ms,
               histogram, sketch, asns,
               weighted_histogram, answer_counts[1], answer_counts[2], answer_counts[3],
               answer_counts[4], answer_counts[5]
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('service_minute');
    END IF;
    IF anyrtt_store.has_rows(kinds, 'service_hour') THEN
        INSERT INTO anyrtt_store.service_hour
            (hour, part_id, site_id, server_id, service_id, family, samples, retransmitted,
             udp_queries, lost_samples, observed_ms, histogram, sketch, asns, weighted_histogram,
             udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers)
        SELECT part.hour, part.id, part.site_id, part.server_id, known.id, family, samples,
               retransmitted, udp_queries, lost_samples, observed_ms, histogram, sketch, asns,
               weighted_histogram, answer_counts[1], answer_counts[2], answer_counts[3],
               answer_counts[4], answer_counts[5]
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('service_hour');
    END IF;
    CALL anyrtt_store.store_large_rows(part, kinds);
    IF anyrtt_store.has_rows(kinds, 'prefix_hour') THEN
        CALL anyrtt_store.store_countries(part);
    END IF;
    IF anyrtt_store.has_rows(kinds, 'as_name') THEN
        INSERT INTO anyrtt_store.as_name (asn, site_id, name)
        SELECT DISTINCT ON (asn) asn, part.site_id, name
        FROM pg_temp.anyrtt_staging staged
        WHERE kind = anyrtt_store.row_kind('as_name')
          AND name IS DISTINCT FROM (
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
    WHERE kind = anyrtt_store.row_kind('soliciting');
END $$;
CREATE FUNCTION anyrtt_store.sum_answers_combine(state bigint, other bigint) RETURNS bigint
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN CASE WHEN ('-1'::integer = ANY (ARRAY[state, other])) THEN ('-1'::integer)::bigint ELSE (state + other) END;
CREATE FUNCTION anyrtt_store.sum_answers_finish(state bigint) RETURNS bigint
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN NULLIF(state, '-1'::integer);
CREATE FUNCTION anyrtt_store.sum_answers_step(state bigint, answers bigint, udp_queries bigint) RETURNS bigint
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE
    AS $$
BEGIN
    RETURN CASE WHEN state = -1 OR (answers IS NULL AND udp_queries > 0) THEN -1
                ELSE coalesce(state + answers, state, answers) END;
END $$;
CREATE FUNCTION anyrtt_store.sum_part(open_part bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    start timestamptz := (SELECT hour FROM anyrtt_store.part WHERE id = open_part);
BEGIN
    CALL anyrtt_store.ensure_partitions(start);
    CALL anyrtt_store.join_writers();
    UPDATE anyrtt_store.part SET closed = true, summed = true WHERE id = open_part AND NOT closed;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    INSERT INTO anyrtt_store.service_hour
        (hour, part_id, site_id, server_id, service_id, family, samples, retransmitted,
         udp_queries, lost_samples, observed_ms, histogram, sketch, asns, weighted_histogram,
         udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers)
    SELECT start, open_part, site_id, server_id, service_id, family, sum(samples),
           sum(retransmitted), sum(udp_queries), sum(lost_samples), sum(observed_ms),
           anyrtt.rtt_merge(histogram), anyrtt.resolvers_merge(sketch),
           anyrtt_store.concatenate(asns), anyrtt.rtt_merge(weighted_histogram),
           anyrtt_store.sum_answers(udp_answers, udp_queries),
           anyrtt_store.sum_answers(nxdomain_answers, udp_queries),
           anyrtt_store.sum_answers(servfail_answers, udp_queries),
           anyrtt_store.sum_answers(refused_answers, udp_queries),
           anyrtt_store.sum_answers(truncated_answers, udp_queries)
    FROM anyrtt_store.service_minute
    WHERE part_id = open_part AND minute >= start AND minute < start + interval '1 hour'
    GROUP BY site_id, server_id, service_id, family;
    CALL anyrtt_store.sum_periods(open_part, start);
END $$;
CREATE PROCEDURE anyrtt_store.sum_periods(IN open_part bigint, IN start timestamp with time zone)
    LANGUAGE plpgsql
    AS $$
BEGIN
    CALL anyrtt_store.await_workers();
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
CREATE FUNCTION anyrtt_store.summaries_at(moment timestamp with time zone) RETURNS TABLE(level text, since timestamp with time zone, until timestamp with time zone, parts bigint[], revisions bigint)
    LANGUAGE sql STABLE
    AS $$
    SELECT limits.name, since, until, parts, revisions
    FROM (SELECT since, until, only_level, array_agg(id ORDER BY id) AS parts,
                 sum(revision) AS revisions
          FROM anyrtt_store.part, date_trunc('day', hour, 'UTC') midnight,
               date_trunc('hour', moment, 'UTC') this_hour,
               LATERAL (VALUES (midnight, midnight + interval '24 hours', NULL),
                               (this_hour - interval '23 hours', this_hour, NULL),
                               (this_hour - interval '47 hours', this_hour - interval '24 hours',
                                'as_hour')) edges (since, until, only_level)
          WHERE closed AND NOT forgotten AND hour >= since AND hour < until AND until <= this_hour
          GROUP BY 1, 2, 3) times
    JOIN anyrtt_store.level_limits limits ON since >= kept_from
    WHERE summary_table IS NOT NULL AND limits.name = coalesce(only_level, limits.name)
    UNION ALL
    SELECT level, since, until, parts, batches
    FROM date_bin('5 minutes', moment - interval '1 minute', 'epoch') settled,
         LATERAL (SELECT settled - interval '23 hours 50 minutes' AS first) its,
         LATERAL (VALUES (date_trunc('hour', settled, 'UTC'), settled),
                         (first, date_trunc('hour', first, 'UTC') + interval '1 hour'))
             edges (since, until),
         anyrtt_store.batches_within(since, until),
         (VALUES ('service_hour', 'service_minute'), ('as_hour', 'as_period'))
             levels (level, source)
    JOIN anyrtt_store.level_limits limits ON limits.name = source
    WHERE until - since BETWEEN '10 minutes' AND '55 minutes' AND since >= kept_from
      AND parts IS NOT NULL
$$;
CREATE VIEW anyrtt_store.wanted_summaries AS
 SELECT summaries_at.level,
    summaries_at.since,
    summaries_at.until,
    summaries_at.parts,
    summaries_at.revisions
   FROM anyrtt_store.summaries_at(now()) summaries_at(level, since, until, parts, revisions);
CREATE FUNCTION anyrtt_store.summarise(wanted anyrtt_store.wanted_summaries) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    made anyrtt_store.summary;
BEGIN
    CALL anyrtt_store.await_workers();
    PERFORM anyrtt_store.remove_summary(id) FROM anyrtt_store.summary
    WHERE (level, since, until) = (wanted.level, wanted.since, wanted.until);
    INSERT INTO anyrtt_store.summary (level, since, until, parts, revisions) SELECT (wanted).*
    RETURNING * INTO made;
    PERFORM anyrtt_store.fill_summary(made, site_id)
    FROM (SELECT DISTINCT site_id FROM anyrtt_store.part WHERE id = ANY (made.parts)) sites;
END $$;
CREATE FUNCTION anyrtt_store.summary_columns(level_name text, OUT columns text, OUT group_by text) RETURNS record
    LANGUAGE plpgsql IMMUTABLE
    AS $_$
DECLARE
    key text := '$1, site_id, service_id, family';
    histogram text :=
        $sql$coalesce(anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0), '{}')$sql$;
    sketch text := 'CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END';
    asns text := 'ARRAY(SELECT DISTINCT unnest(anyrtt_store.gather(asns)))';
BEGIN
    CASE level_name WHEN 'service_hour' THEN
        columns := concat_ws(', ', key, histogram, sketch, asns, (
            SELECT string_agg(
                format('anyrtt_store.sum_answers(%s_answers, udp_queries)', kind), ', ')
            FROM unnest('{udp,nxdomain,servfail,refused,truncated}'::text[]) kind),
            'anyrtt.rtt_merge(weighted_histogram)');
        group_by := 'site_id, service_id, family';
    WHEN 'as_hour' THEN
        columns := concat_ws(', ', 'asn', key, histogram, sketch);
        group_by := 'asn, site_id, service_id, family ORDER BY asn';
    WHEN 'prefix_hour' THEN
        columns := concat_ws(', ', 'asn', key, 'prefix, country', histogram);
        group_by := 'asn, site_id, service_id, family, prefix, country ORDER BY asn';
    WHEN 'country_hour' THEN
        columns := concat_ws(', ', key, 'country', histogram, sketch, asns);
        group_by := 'site_id, service_id, family, country';
    END CASE;
END $_$;
CREATE FUNCTION anyrtt_store.summary_holds(summary anyrtt_store.summary) RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (SELECT ((count(*) = cardinality((summary_holds.summary).parts)) AND (sum(part.revision) = (summary_holds.summary).revisions)) FROM anyrtt_store.part WHERE ((part.id = ANY ((summary_holds.summary).parts)) AND (NOT part.forgotten)));
CREATE FUNCTION anyrtt_store.summary_medians(scope anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, median_ms double precision)
    LANGUAGE sql STABLE
    AS $$
    SELECT service_id, family, anyrtt.rtt_quantile(anyrtt_store.best_histogram(
               anyrtt.rtt_merge(weighted), anyrtt.rtt_merge(plain)), 0.5)
    FROM (SELECT service_id, family, anyrtt.rtt_merge(weighted_histogram) AS weighted,
                 anyrtt.rtt_merge(histogram) FILTER (WHERE weighted_histogram IS NULL) AS plain
          FROM anyrtt_store.site_rows(scope) GROUP BY 1, 2) each_service
    GROUP BY ROLLUP ((service_id, family))
$$;
CREATE FUNCTION anyrtt_store.summary_scope(from_time timestamp with time zone, to_time timestamp with time zone, for_service text, for_site text, for_family integer, for_asn bigint) RETURNS anyrtt_store.scope
    LANGUAGE sql STABLE
    RETURN anyrtt_store.over_span(anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn), from_time, to_time, anyrtt_store.step_of('sites'::text, for_asn, NULL::text));
CREATE FUNCTION anyrtt_store.surprise(hits double precision, count double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE
    RETURN CASE WHEN (hits > ((0.02)::double precision * count)) THEN ((hits * ln(((hits / count) / (0.02)::double precision))) + ((count - hits) * ln((GREATEST(((1)::double precision - (hits / count)), (0.000000001)::double precision) / (0.98)::double precision)))) ELSE (0)::double precision END;
CREATE FUNCTION anyrtt_store.threshold_alerts(watched anyrtt_store.series[], calm anyrtt_store.calm, symptoms anyrtt_store.symptom[], at timestamp with time zone) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    unsettled anyrtt_store.symptom[] :=
        ARRAY(SELECT one FROM unnest(symptoms) one WHERE kind = 'far');
    reading anyrtt_store.series[];
    latest anyrtt_store.symptom[];
BEGIN
    -- Sites often stay near these thresholds for good, so no more than 60 steps are read.
    FOR depth IN 1 .. 3 LOOP
        EXIT WHEN unsettled = '{}';
        reading := ARRAY(
            SELECT anyrtt_store.series_between(
                       one, greatest(anyrtt_store.reach_back(at, step, window_minutes, depth),
                                     anyrtt_store.step_start(at, step) - step * 60), at)
            FROM unnest(watched) one
            JOIN (SELECT DISTINCT service_id, family, site, step FROM unnest(unsettled)) far
                USING (service_id, family, site));
        latest := ARRAY(
            SELECT run FROM anyrtt_store.threshold_runs(reading, calm, unsettled, at, depth = 1) run
            WHERE depth = 1 OR (kind, service_id, family, site) IN (
                SELECT kind, service_id, family, site FROM unnest(unsettled)));
        unsettled := ARRAY(SELECT run FROM unnest(latest) run WHERE NOT fires AND NOT is_whole);
        RETURN QUERY
        SELECT verdict.*
        FROM unnest(latest) run JOIN unnest(watched) one USING (service_id, family, site),
             anyrtt_store.new_verdict(
                 kind, 'site:' || site, service, site, family,
                 format('The %s of the queries of %s is %s ms, above %s ms.',
                        CASE kind WHEN 'latency_high' THEN 'median RTT' ELSE 'IQR of the RTT' END,
                        anyrtt_store.series_name(service, site, family),
                        anyrtt_store.rounded(value), threshold),
                 value, 'ms', threshold => threshold,
                 query_share => anyrtt_store.calm_share(calm.servers, service, family,
                                                        site)) verdict
        WHERE fires;
    END LOOP;
END $$;
CREATE FUNCTION anyrtt_store.threshold_runs(reading anyrtt_store.series[], calm anyrtt_store.calm, sites anyrtt_store.symptom[], at timestamp with time zone, is_first boolean) RETURNS SETOF anyrtt_store.symptom
    LANGUAGE sql STABLE
    AS $$
    SELECT kind, service_id, family, site, NULL, limit_ms, step, run.*
    FROM (SELECT kind, service_id, family, site, step, limit_ms, window_minutes,
                 array_agg(start ORDER BY start) AS starts,
                 array_agg(low_ms > limit_ms ORDER BY start) AS are_bad,
                 array_agg((high_ms >= 0.9 * limit_ms)::integer::float8 ORDER BY start) AS levels,
                 array_agg(ms ORDER BY start) AS measures
          FROM anyrtt_store.site_quantiles(reading, calm, sites, at)
          JOIN unnest(reading) one USING (service_id, family, site),
          LATERAL (VALUES ('latency_high', median_limit_ms, median_ms, low_median_ms,
                           high_median_ms),
                          ('spread_high', iqr_limit_ms, iqr_ms, low_iqr_ms, high_iqr_ms))
              rule (kind, limit_ms, ms, low_ms, high_ms)
          GROUP BY 1, 2, 3, 4, 5, 6, 7 HAVING max(ms) >= 0.9 * limit_ms OR is_first) steps,
         anyrtt_store.follow_run(starts, are_bad, levels, measures, window_minutes,
                                 window_minutes) run
$$;
CREATE FUNCTION anyrtt_store.thresholds_of(service text) RETURNS anyrtt_store.thresholds
    LANGUAGE sql STABLE
    RETURN ROW(anyrtt.setting('findings.min_samples'::text, service), (anyrtt.setting('findings.min_samples'::text, service) / (3)::double precision), anyrtt.setting('findings.min_gain_ms'::text, service), anyrtt.setting('findings.min_ratio'::text, service), anyrtt.setting('findings.polarization_share'::text, service), anyrtt.setting('findings.polarization_ms'::text, service), anyrtt.setting('findings.detour_ms'::text, service), anyrtt.setting('findings.detour_share'::text, service), anyrtt.setting('findings.global_ms'::text, service), anyrtt.setting('findings.near_ms'::text, service), anyrtt.setting('findings.distant_ms'::text, service), anyrtt.setting('findings.distant_ases'::text, service), anyrtt.setting('report.target_ms'::text, service))::anyrtt_store.thresholds;
CREATE FUNCTION anyrtt_store.timed_pieces(scope anyrtt_store.scope, source text) RETURNS TABLE(start timestamp with time zone, service_id integer, family smallint, site_id integer, prefix bigint, asn bigint, country text, queries double precision, samples double precision, median_ms double precision, iqr_ms double precision)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT start, service_id, family, site_id, prefix, asn, country COLLATE "C", queries::float8,
           samples::float8, median_ms::float8, (p75_ms - p25_ms)::float8
    FROM anyrtt_store.prefix_minutes(scope) WHERE source = 'busiest_minutely'
    UNION ALL
    SELECT start, service_id, family, site_id, prefix, asn, country COLLATE "C", queries::float8,
           samples::float8, median_ms::float8, (p75_ms - p25_ms)::float8
    FROM anyrtt_store.prefix_hours(scope) WHERE source = 'busiest_hourly'
    UNION ALL
    -- A prefix only needs a number that tells it from the others.
    SELECT hour, service_id, family, site_id, hashinetextended(prefix, 0), asn, country, queries,
           samples, q[2], q[3] - q[1]
    FROM anyrtt_store.busy_prefix_hours(scope) WHERE source = 'all_hourly'
$$;
CREATE FUNCTION anyrtt_store.timed_prefixes(scope anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, prefix cidr, site_id integer, asn bigint, country text, queries double precision, samples double precision, histogram bigint[], q double precision[])
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT *, anyrtt_store.five_quantiles(histogram)
    FROM (SELECT service_id, family, prefix, site_id, max(asn), coalesce(max(country), ''),
                 sum(queries), sum(samples),
                 anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0) AS histogram
          FROM anyrtt_store.prefix_rows(scope) WHERE prefix IS NOT NULL
          GROUP BY 1, 2, 3, 4 HAVING sum(samples) > 0) merged
$$;
CREATE FUNCTION anyrtt_store.top_ases(witnesses anyrtt_store.witness[]) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT jsonb_agg(jsonb_build_object(
        'asn', asn, 'as_name', anyrtt_store.name_of_as(asn), 'from_site', from_site,
        'queries', round(queries * 5), 'median_ms', round(rtt_ms::numeric, 3))
        ORDER BY harm DESC, asn)
    FROM (SELECT asn, (array_agg(from_site ORDER BY queries DESC))[1] AS from_site,
                 sum(queries) AS queries, sum(queries * harm) AS harm,
                 sum(queries * coalesce(rtt_ms, calm_ms)) / sum(queries) AS rtt_ms
          FROM unnest(witnesses) WHERE asn IS NOT NULL
          GROUP BY asn ORDER BY harm DESC, asn LIMIT 5) worst
$$;
CREATE FUNCTION anyrtt_store.totals(scope anyrtt_store.scope) RETURNS TABLE(service_id integer, family smallint, total double precision)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT service_id, family, sum(queries) FROM anyrtt_store.site_rows(scope) GROUP BY 1, 2
$$;
CREATE FUNCTION anyrtt_store.trend_step(length_s double precision, shortest_s double precision) RETURNS integer
    LANGUAGE sql IMMUTABLE
    RETURN COALESCE((SELECT min(step.step) AS min FROM unnest('{60,120,300,600,900,1800,3600,7200,10800,21600,43200}'::integer[]) step(step) WHERE (((step.step)::double precision >= trend_step.shortest_s) AND (((step.step * 100))::double precision >= trend_step.length_s))), ((ceil(((length_s / (100)::double precision) / (86400)::double precision)))::integer * 86400));
CREATE PROCEDURE anyrtt_store.tune(IN report regproc)
    LANGUAGE plpgsql
    AS $$
BEGIN
    EXECUTE format('ALTER FUNCTION %s SET plan_cache_mode = force_custom_plan SET jit = off '
                   'SET work_mem = ''256MB'' SET enable_nestloop = off '
                   'SET enable_mergejoin = off', report);
END $$;
CREATE PROCEDURE anyrtt_store.tune_for_alerts(IN routine regproc)
    LANGUAGE plpgsql
    AS $$
BEGIN
    EXECUTE format(
        'ALTER FUNCTION %s SET search_path = pg_catalog, pg_temp SET TimeZone = ''UTC'' '
        'SET jit = off SET work_mem = ''64MB'' SET plan_cache_mode = force_generic_plan '
        'SET enable_nestloop = off SET enable_mergejoin = off SET enable_bitmapscan = off '
        'SET enable_sort = off SET max_parallel_workers_per_gather = 0', routine);
END $$;
CREATE FUNCTION anyrtt_store.turning_points(known anyrtt_store.series[], calm anyrtt_store.calm, first timestamp with time zone, last timestamp with time zone) RETURNS SETOF timestamp with time zone
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    watched anyrtt_store.series[] := anyrtt_store.series_at(known, last);
    of_networks anyrtt_store.series[] :=
        anyrtt_store.series_with_bad_networks(watched, calm, first, last);
    of_servers anyrtt_store.series[] := ARRAY(
        SELECT anyrtt_store.series_between(
            series, anyrtt_store.reach_back(first, step, (series).window_minutes, 1), last)
        FROM anyrtt_store.longest_server_steps(watched, calm.servers));
    of_volumes anyrtt_store.series[] := ARRAY(
        SELECT anyrtt_store.series_between(one, first - make_interval(mins => silence_minutes),
                                           last)
        FROM unnest(watched) one);
BEGIN
    RETURN QUERY
    WITH steps AS MATERIALIZED (
        SELECT * FROM anyrtt_store.network_steps(watched, of_networks, calm, last)
        UNION ALL
        SELECT * FROM anyrtt_store.server_steps('{answers}', of_servers, calm.servers)
        UNION ALL
        SELECT * FROM anyrtt_store.volume_steps(of_volumes, calm.servers)
    ), numbered AS (
        -- Bad steps in a row have as many good ones before them.
        SELECT *, count(*) FILTER (WHERE NOT is_bad)
                  OVER (PARTITION BY kind, service_id, family, site, server ORDER BY start) AS run
        FROM steps
        WHERE (kind, service_id, family, coalesce(site, ''), coalesce(server, '')) IN (
            SELECT kind, service_id, family, coalesce(site, ''), coalesce(server, '')
            FROM steps WHERE is_bad)
    ), runs AS (
        SELECT step, (array_agg(start ORDER BY start))[to_start] + step AS starts,
               CASE WHEN max(start) + step < last THEN max(start) + step * (1 + to_end) END AS ends
        FROM numbered WHERE is_bad
        GROUP BY kind, service_id, family, site, server, step, to_start, to_end, run
        HAVING count(*) >= to_start)
    -- With the minute before, the change need not be searched for.
    SELECT DISTINCT turn
    FROM runs, unnest(CASE step WHEN '1 minute' THEN ARRAY[starts - step, starts, ends - step, ends]
                                ELSE ARRAY[starts] END) turn
    WHERE turn IS NOT NULL;
END $$;
CREATE PROCEDURE anyrtt_store.unsum_periods(IN summed_part bigint, IN start timestamp with time zone)
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM anyrtt_store.as_hour WHERE hour = start AND part_id = summed_part;
END $$;
CREATE FUNCTION anyrtt_store.upkeep_overdue(at timestamp with time zone) RETURNS TABLE(since timestamp with time zone, message text)
    LANGUAGE sql STABLE
    AS $$
    SELECT due, format(
        'anyrtt db maintain has not finished since %s, so nothing expires and reports slow down. '
        'Enable anyrtt-db-maintain.timer, or see why it fails.',
        to_char(last_known AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI "UTC"'))
    FROM (SELECT coalesce(finished_at, made_at) AS last_known FROM anyrtt_store.upkeep) runs,
         LATERAL (SELECT last_known + interval '24 hours' AS due) its
    WHERE due <= least(at, now()) AND at > now() - interval '15 minutes'
$$;
CREATE FUNCTION anyrtt_store.use_nearest_site(asn bigint) RETURNS text
    LANGUAGE sql IMMUTABLE
    RETURN format('AS%s carries queries across the world. Ask it to use its nearest exit, and give it equally good routes to all sites.'::text, asn);
CREATE FUNCTION anyrtt_store.verdict(change_ms double precision, low_ms double precision, high_ms double precision, min_ms double precision, max_doubt_ms double precision, has_settled boolean) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN ((low_ms > (0)::double precision) AND (change_ms >= min_ms)) THEN 'worse'::text WHEN ((high_ms < (0)::double precision) AND ((- change_ms) >= min_ms)) THEN 'better'::text WHEN ((GREATEST((- low_ms), high_ms) <= max_doubt_ms) AND has_settled) THEN 'no_effect'::text ELSE 'too_early'::text END;
CREATE FUNCTION anyrtt_store.verdicts(known anyrtt_store.series[], calm anyrtt_store.calm, at timestamp with time zone, dating integer) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    watched anyrtt_store.series[] := anyrtt_store.series_at(known, at);
    of_networks anyrtt_store.symptom[] := anyrtt_store.network_symptoms(watched, calm, at);
    of_servers anyrtt_store.symptom[] :=
        anyrtt_store.server_symptoms(watched, calm.servers, at, dating);
    verdicts anyrtt_store.verdict[];
BEGIN
    verdicts := ARRAY(
        SELECT one
        FROM anyrtt_store.network_alerts('latency_jump', watched, calm, of_networks, at) one
        UNION ALL
        SELECT one
        FROM anyrtt_store.network_alerts('retransmissions', watched, calm, of_networks, at) one
        UNION ALL
        SELECT one FROM anyrtt_store.threshold_alerts(watched, calm, of_networks, at) one
        UNION ALL
        SELECT one FROM anyrtt_store.server_alerts('answers', watched, calm.servers, of_servers) one
        UNION ALL
        SELECT one
        FROM anyrtt_store.server_alerts('handshakes', watched, calm.servers, of_servers) one
        UNION ALL
        SELECT one FROM anyrtt_store.volume_alerts(watched, calm.servers, at, dating) one
        UNION ALL
        SELECT one FROM anyrtt_store.silence_alerts(watched, calm.servers) one
        UNION ALL
        SELECT one FROM anyrtt_store.shift_alerts(watched, calm.servers, at) one
        UNION ALL
        SELECT one FROM anyrtt_store.samples_lost(watched) one
        UNION ALL
        SELECT one FROM anyrtt_store.batches_dropped(at) one
        UNION ALL
        SELECT one FROM anyrtt_store.sensor_problems(at) one
        UNION ALL
        SELECT anyrtt_store.new_verdict('upkeep_overdue', 'database', NULL, NULL, NULL,
                                        late.message,
                                        extract(epoch FROM at - late.since)::float8 / 60, 'minutes',
                                        since => late.since)
        FROM anyrtt_store.upkeep_overdue(at) late);
    RETURN QUERY
    SELECT *
    FROM anyrtt_store.without_muted(anyrtt_store.with_shared_causes(verdicts), calm.servers, at);
END $$;
CREATE FUNCTION anyrtt_store.volume_alerts(watched anyrtt_store.series[], servers anyrtt_store.calm_server[], at timestamp with time zone, dating integer) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    symptoms anyrtt_store.symptom[] := anyrtt_store.volume_symptoms(watched, servers, at, dating);
    reading anyrtt_store.series[];
BEGIN
    IF symptoms = '{}' THEN
        RETURN;
    END IF;
    RETURN QUERY
    SELECT verdict.*
    FROM unnest(symptoms) symptom,
         anyrtt_store.service_volume_alerts(watched, servers, symptom) verdict
    WHERE symptom.site IS NULL;
    symptoms := ARRAY(
        SELECT DISTINCT ON (service_id, family, site, server) one FROM unnest(symptoms) one
        WHERE site IS NOT NULL ORDER BY service_id, family, site, server, kind);
    reading := anyrtt_store.series_in_fault(watched, symptoms);
    RETURN QUERY
    WITH stricken AS MATERIALIZED (
        SELECT symptom, one, ratio, is_dark IS TRUE AND symptom.kind = 'trickle' AS is_site
        FROM unnest(symptoms) symptom
        JOIN unnest(watched) one USING (service_id, family, site)
        JOIN anyrtt_store.site_volumes(reading, servers) USING (service_id, family, site)
    ), sites AS (
        SELECT DISTINCT ON ((one).service, (one).family, (one).site) (one).service, (symptom).*,
               ratio, (one).lag,
               anyrtt_store.calm_share(servers, (one).service, (one).family, (one).site) AS share
        FROM stricken WHERE is_site
        ORDER BY (one).service, (one).family, (one).site, (symptom).since DESC)
    SELECT verdict.* FROM stricken, anyrtt_store.server_silent(one, servers, symptom, at) verdict
    WHERE NOT is_site
    UNION ALL
    SELECT verdict.* FROM sites, anyrtt_store.new_verdict(
        'site_trickle', 'site:' || site, service, site, family,
        format('Site %s: %s, it keeps only %s%% of its queries for %s. It had %s of all.', site,
               anyrtt_store.since_text(since - lag, is_whole), anyrtt_store.rounded(ratio * 100),
               anyrtt_store.series_name(service, NULL, family), anyrtt_store.percent_text(share)),
        ratio * 100, '%', baseline => 100, threshold => threshold * 100, since => since - lag,
        query_share => share) verdict;
END $$;
CREATE FUNCTION anyrtt_store.volume_steps(reading anyrtt_store.series[], servers anyrtt_store.calm_server[]) RETURNS SETOF anyrtt_store.step
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN QUERY
    WITH volumes AS MATERIALIZED (
        SELECT * FROM anyrtt_store.server_volumes(reading, servers)
    ), sites AS MATERIALIZED (
        SELECT service_id, family, site, min_samples, silence_minutes,
               anyrtt.setting('alert.trickle_percent', service, site) / 100 AS trickle
        FROM unnest(reading)
    ), services AS MATERIALIZED (
        SELECT service_id, family, max(window_minutes) AS window_minutes,
               max(min_samples) AS min_samples,
               anyrtt.setting('alert.collapse_ratio', service) AS collapse,
               anyrtt.setting('alert.flood_ratio', service) AS flood
        FROM unnest(reading) GROUP BY service_id, family, service
    ), steps AS (
        SELECT 'trickle' AS kind, service_id, family, site, server, minute, trickle AS threshold,
               silence_minutes AS to_start, 1 AS to_end, kept AS measure,
               least(trickle / greatest(kept, 1e-9), 1) AS level
        FROM volumes JOIN sites USING (service_id, family, site),
             LATERAL (SELECT queries / greatest(calm_queries * least(tide, 1), 1e-9) AS kept) its
        WHERE tide > 0 AND calm_queries * least(tide, 1) >= min_samples
        UNION ALL
        SELECT 'unreported', service_id, family, site, server, minute, NULL, silence_minutes, 1, 0,
               (NOT has_reported)::integer
        FROM volumes JOIN sites USING (service_id, family, site)
        UNION ALL
        SELECT kind, service_id, family, NULL, NULL, minute, threshold, window_minutes,
               window_minutes, queries / calm_queries, level
        FROM (SELECT service_id, family, minute, sum(queries) AS queries,
                     greatest(sum(calm_queries), 1e-9) AS calm_queries
              FROM volumes WHERE is_watched GROUP BY 1, 2, 3) whole
        JOIN services USING (service_id, family),
        -- On a scale of ratios, half of the threshold is its square root.
        LATERAL (VALUES ('query_collapse', 1 / collapse,
                         ln(calm_queries / greatest(queries, 1)) / ln(collapse)),
                        ('query_flood', flood,
                         ln(greatest(queries, 1) / greatest(calm_queries, min_samples)) / ln(flood))
        ) rule (kind, threshold, level)
        WHERE kind = 'query_flood' OR calm_queries >= min_samples)
    SELECT kind, service_id, family, site, server, threshold, interval '1 minute', to_start, to_end,
           minute, level >= 1, level, measure
    FROM steps;
END $$;
CREATE FUNCTION anyrtt_store.volume_symptoms(watched anyrtt_store.series[], servers anyrtt_store.calm_server[], at timestamp with time zone, dating integer) RETURNS anyrtt_store.symptom[]
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    symptoms anyrtt_store.symptom[] := '{}';
    latest anyrtt_store.symptom[];
    reading anyrtt_store.series[];
BEGIN
    FOR depth IN 1 .. 3 LOOP
        reading := ARRAY(
            SELECT anyrtt_store.series_between(one, anyrtt_store.reach_back(
                at, '1 minute', CASE depth WHEN 1 THEN window_minutes
                                           ELSE greatest(window_minutes, silence_minutes) END,
                depth), at)
            FROM unnest(watched) one);
        latest := ARRAY(SELECT run FROM anyrtt_store.runs_of(
            ARRAY(SELECT one FROM anyrtt_store.volume_steps(reading, servers) one), at) run);
        -- The tide needs all sites, so a whole service and family is read again.
        watched := ARRAY(
            SELECT one FROM unnest(watched) one
            WHERE depth < 3 AND (service_id, family) IN (
                SELECT service_id, family FROM unnest(latest)
                WHERE NOT is_whole AND (NOT fires OR depth < dating)));
        symptoms := symptoms || ARRAY(
            SELECT run FROM unnest(latest) run
            WHERE fires
              AND (service_id, family) NOT IN (SELECT service_id, family FROM unnest(watched)));
        EXIT WHEN watched = '{}';
    END LOOP;
    RETURN symptoms;
END $$;
CREATE FUNCTION anyrtt_store.watched_minutes(server integer, since timestamp with time zone, until timestamp with time zone) RETURNS double precision
    LANGUAGE plpgsql STABLE STRICT
    AS $$
BEGIN
    RETURN (SELECT coalesce(nullif(count(*), 0), extract(epoch FROM until - since) / 60)
            FROM anyrtt_store.report
            WHERE server_id = server AND minute >= since AND minute < until);
END $$;
CREATE FUNCTION anyrtt_store.weighted_median(numbers double precision[], weights double precision[]) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (SELECT min(placed.number) AS min FROM (SELECT pair.number, ((sum(pair.weight) OVER (ORDER BY pair.number) * (2)::double precision) >= sum(pair.weight) OVER ()) AS is_past FROM UNNEST(weighted_median.numbers, weighted_median.weights) pair(number, weight) WHERE (pair.number IS NOT NULL)) placed WHERE placed.is_past);
CREATE FUNCTION anyrtt_store.whole_hours(scope anyrtt_store.scope) RETURNS anyrtt_store.scope
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    scope.since := date_trunc('hour', scope.since + interval '3599.999999 s', 'UTC');
    scope.until := date_trunc('hour', scope.until, 'UTC');
    RETURN anyrtt_store.with_summaries(scope);
END $$;
CREATE FUNCTION anyrtt_store.with_queries(body text, opening text, ending text) RETURNS text
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    callee record;
    query text;
BEGIN
    FOR callee IN
        SELECT hit[1] AS call, regexp_split_to_array(hit[3], ', *') AS arguments, proname,
               prosrc, proargnames[:pronargs] AS parameters, proargnames[pronargs + 1:] AS columns
        FROM regexp_matches(body, '(anyrtt_store[.]([a-z_]+)[(]([a-z_, ]*)[)])', 'g') hit
        JOIN pg_proc ON proname = hit[2] AND pronamespace = 'anyrtt_store'::regnamespace
        WHERE starts_with(prosrc, opening)
    LOOP
        query := left(substr(callee.prosrc, length(opening) + 1), -length(ending));
        FOR place IN 1 .. cardinality(callee.parameters) LOOP
            query := regexp_replace(query, format('[[:<:]]%s[[:>:]]', callee.parameters[place]),
                                    callee.arguments[place], 'g');
        END LOOP;
        body := replace(body, callee.call, format(
            '(%s) %I (%s)', query, callee.proname, array_to_string(callee.columns, ', ')));
    END LOOP;
    RETURN body;
END $$;
CREATE FUNCTION anyrtt_store.with_shared_causes(verdicts anyrtt_store.verdict[]) RETURNS anyrtt_store.verdict[]
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    one anyrtt_store.verdict;
    kept anyrtt_store.verdict[] := '{}';
    sources anyrtt_store.verdict[] := ARRAY(
        SELECT source FROM unnest(verdicts) source
        WHERE kind IN ('query_collapse', 'query_flood', 'latency_jump'));
BEGIN
    FOREACH one IN ARRAY verdicts LOOP
        -- Silence says all that a trickle would, and a trickle all that a shift would.
        CONTINUE WHEN one.kind IN ('site_trickle', 'catchment_shift') AND EXISTS (
            SELECT FROM unnest(verdicts)
            WHERE kind IN ('site_silent', 'site_trickle') AND kind <> one.kind
              AND (service, site, family) = (one.service, one.site, one.family));
        one.cause := coalesce((SELECT cause FROM unnest(sources) source
                               WHERE anyrtt_store.is_echo(one, source)
                               ORDER BY query_share DESC, cause LIMIT 1), one.cause);
        kept := kept || one;
    END LOOP;
    RETURN kept;
END $$;
CREATE FUNCTION anyrtt_store.with_short_summaries(cover anyrtt_store.cover, level_name text, step interval, scope anyrtt_store.scope) RETURNS anyrtt_store.cover
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    summary anyrtt_store.summary;
    covered tstzmultirange := '{}';
BEGIN
    FOR summary IN SELECT * FROM anyrtt_store.summary
                   WHERE level = level_name AND since >= scope.since AND until <= scope.until
                     AND until - since < '1 hour' AND parts <@ scope.open_parts
                   ORDER BY until - since DESC
    LOOP
        CONTINUE WHEN covered && tstzrange(summary.since, summary.until);
        IF (SELECT (parts, batches) = (summary.parts, summary.revisions)
            FROM anyrtt_store.batches_within(summary.since, summary.until)) THEN
            cover.summaries := cover.summaries || summary.id;
            covered := covered + tstzmultirange(tstzrange(summary.since, summary.until));
        END IF;
    END LOOP;
    IF covered <> '{}' THEN
        cover.starts := ARRAY(
            SELECT start
            FROM (SELECT DISTINCT hour FROM anyrtt_store.part
                  WHERE id = ANY (scope.open_parts)) hours,
                 generate_series(hour, hour + interval '1 hour' - step, step) start
            WHERE NOT covered @> start AND start >= scope.since AND start < scope.until);
    END IF;
    RETURN cover;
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
CREATE FUNCTION anyrtt_store.without_muted(verdicts anyrtt_store.verdict[], servers anyrtt_store.calm_server[], at timestamp with time zone) RETURNS SETOF anyrtt_store.verdict
    LANGUAGE sql STABLE
    AS $$
    SELECT (one).*
    FROM (SELECT one, is_muted, kind,
                 bool_or(is_muted) OVER (PARTITION BY cause, service) AS has_muted_cause
          FROM unnest(verdicts) one, anyrtt_store.is_muted(one, servers, at)) judged
    WHERE NOT is_muted AND NOT (has_muted_cause AND kind = 'catchment_shift')
$$;
CREATE FUNCTION anyrtt_store.worldwide_ases(scope anyrtt_store.scope, routes anyrtt_store.route[], limits anyrtt_store.thresholds) RETURNS SETOF anyrtt_store.worldwide_as
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    -- Prefixes are read only for the ASes whose samples as a whole are spread widely enough.
    scope.asns := ARRAY(
        SELECT DISTINCT asn
        FROM (SELECT asn, sum(samples) AS samples, max(p98_ms) AS p98_ms, count(*) AS countries,
                     anyrtt.rtt_bucket_ms(anyrtt_store.bucket_of(min(histogram[1]))::integer)
                         AS low,
                     sum(queries) * 2 > sum(sum(queries)) OVER (PARTITION BY asn, family) AS is_top
              FROM unnest(routes) GROUP BY asn, family, site_id) by_site
        WHERE is_top AND samples >= limits.samples AND p98_ms >= limits.polarization_ms
          AND p98_ms >= low + limits.gain_ms AND (low < limits.distant_ms OR countries > 1));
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
           is_scattered IS TRUE OR p5_ms < limits.near_ms
    FROM top_sites
    JOIN anyrtt_store.prefix_distances(scope, limits) USING (family, asn, site_id)
    LEFT JOIN homes USING (family, asn)
    WHERE site_share > 0.5 AND samples >= limits.samples AND prefixes >= 3
      AND p75_ms >= limits.polarization_ms AND p75_ms >= p5_ms + limits.gain_ms
      -- A busy prefix or two on a slow line are not a continent, and nor is a country's far coast.
      AND far_prefixes >= greatest(2, prefixes / 5.0) AND p90_ms >= limits.distant_ms
      AND p90_ms - p5_ms >= limits.polarization_ms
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
CREATE AGGREGATE anyrtt_store.sum_answers(answers bigint, udp_queries bigint) (
    SFUNC = anyrtt_store.sum_answers_step,
    STYPE = bigint,
    FINALFUNC = anyrtt_store.sum_answers_finish,
    COMBINEFUNC = anyrtt_store.sum_answers_combine,
    PARALLEL = safe
);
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
          GROUP BY as_period.period, service.name, site.name, as_period.family, as_period.asn, as_period.service_id) merged;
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
   FROM ( SELECT part_1.id,
            part_1.hour,
            part_1.site_id
           FROM anyrtt_store.part part_1
          WHERE (NOT part_1.closed)) part,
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
         OFFSET 0) periods;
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
    known.name AS as_name,
    anyrtt.resolvers_count(merged.sketch) AS resolvers,
    merged.sketch AS resolver_sketch
   FROM (( SELECT as_hour_rows.hour,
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
          GROUP BY as_hour_rows.hour, service.name, site.name, as_hour_rows.family, as_hour_rows.asn, as_hour_rows.service_id) merged
     LEFT JOIN anyrtt_store.as_name known USING (asn, site_id));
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
ALTER TABLE ONLY anyrtt_store.round_reply REPLICA IDENTITY FULL;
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
CREATE TABLE anyrtt_store.event (
    id bigint NOT NULL,
    since timestamp with time zone NOT NULL,
    until timestamp with time zone,
    text text NOT NULL,
    service text,
    site text,
    server text,
    asn bigint,
    mutes boolean DEFAULT false NOT NULL,
    CONSTRAINT ends_after_start CHECK ((until > since)),
    CONSTRAINT event_asn_check CHECK (((asn >= 0) AND (asn <= '4294967295'::bigint))),
    CONSTRAINT event_server_check CHECK ((server <> ''::text)),
    CONSTRAINT event_service_check CHECK ((service <> ''::text)),
    CONSTRAINT event_site_check CHECK ((site <> ''::text)),
    CONSTRAINT event_text_check CHECK ((text <> ''::text)),
    CONSTRAINT mute_has_an_end CHECK (((NOT mutes) OR (until IS NOT NULL))),
    CONSTRAINT server_has_a_site CHECK (((server IS NULL) OR (site IS NOT NULL)))
);
CREATE VIEW anyrtt.events AS
 SELECT event.id,
    event.since,
    event.until,
    event.text,
    event.service,
    event.site,
    event.server,
    event.asn,
    event.mutes
   FROM anyrtt_store.event;
COMMENT ON VIEW anyrtt.events IS 'The operator''s log of changes and maintenance, as written with "anyrtt event add".';
COMMENT ON COLUMN anyrtt.events.id IS 'The number of the event.';
COMMENT ON COLUMN anyrtt.events.since IS 'When it happened, or began.';
COMMENT ON COLUMN anyrtt.events.until IS 'When it ends. NULL: it is a single moment.';
COMMENT ON COLUMN anyrtt.events.text IS 'What was done.';
COMMENT ON COLUMN anyrtt.events.service IS 'The service that it concerns. NULL: any.';
COMMENT ON COLUMN anyrtt.events.site IS 'The site that it concerns. NULL: any.';
COMMENT ON COLUMN anyrtt.events.server IS 'The server of that site that it concerns. NULL: any.';
COMMENT ON COLUMN anyrtt.events.asn IS 'The clients'' AS that it concerns. NULL: any.';
COMMENT ON COLUMN anyrtt.events.mutes IS 'Whether it silences the alerts that it explains, until it ends.';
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
          GROUP BY prefix_hour.hour, service.name, site.name, prefix_hour.family, prefix_hour.prefix, prefix_hour.asn, prefix_hour.country, prefix_hour.service_id) merged;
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
CREATE TABLE anyrtt_store.problem (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    since timestamp with time zone NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    kind text NOT NULL,
    message text NOT NULL
)
PARTITION BY RANGE (minute);
CREATE TABLE anyrtt_store.server (
    id integer NOT NULL,
    site_id integer NOT NULL,
    name text NOT NULL
);
CREATE VIEW anyrtt.server_problems_minutely AS
 SELECT DISTINCT ON (problem.minute, site.name, server.name, problem.kind) problem.minute,
    site.name AS site,
    server.name AS server,
    problem.kind AS problem,
    problem.message,
    problem.since
   FROM ((anyrtt_store.problem
     JOIN anyrtt_store.site ON ((site.id = problem.site_id)))
     JOIN anyrtt_store.server ON ((server.id = problem.server_id)))
  ORDER BY problem.minute, site.name, server.name, problem.kind, problem.part_id DESC;
COMMENT ON VIEW anyrtt.server_problems_minutely IS 'What kept a server''s sensor from seeing its traffic, for each minute in which it did.';
COMMENT ON COLUMN anyrtt.server_problems_minutely.minute IS 'Start of the minute.';
COMMENT ON COLUMN anyrtt.server_problems_minutely.site IS 'The anycast site.';
COMMENT ON COLUMN anyrtt.server_problems_minutely.server IS 'A server of the site.';
COMMENT ON COLUMN anyrtt.server_problems_minutely.problem IS 'The kind, as ''anyrtt status'' names it.';
COMMENT ON COLUMN anyrtt.server_problems_minutely.message IS 'What is wrong, and the remedy.';
COMMENT ON COLUMN anyrtt.server_problems_minutely.since IS 'When the daemon found it.';
CREATE TABLE anyrtt_store.report (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    observed_ms bigint NOT NULL,
    dropped_batches bigint NOT NULL
)
PARTITION BY RANGE (minute);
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
    merged.seconds_observed,
    merged.w[2] AS weighted_median_ms,
    (round(((merged.w[3] - merged.w[1]) * (1000)::double precision)) / (1000)::double precision) AS weighted_iqr_ms,
    anyrtt.rtt_mean(merged.weighted_histogram) AS weighted_mean_ms,
    anyrtt_store.query_coverage(merged.weighted_histogram, (((merged.udp_queries + merged.samples) + merged.retransmitted))::double precision) AS query_coverage,
    merged.udp_answers,
    merged.nxdomain_answers,
    merged.servfail_answers,
    merged.refused_answers,
    merged.truncated_answers,
    merged.weighted_histogram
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
            LEAST(((sum(service_minute.observed_ms))::double precision / (1000)::double precision), (60)::double precision) AS seconds_observed,
            anyrtt.rtt_merge(service_minute.weighted_histogram) AS weighted_histogram,
            anyrtt.rtt_quantiles(anyrtt.rtt_merge(service_minute.weighted_histogram), '{0.25,0.5,0.75}'::double precision[]) AS w,
            anyrtt_store.sum_answers(service_minute.udp_answers, service_minute.udp_queries) AS udp_answers,
            anyrtt_store.sum_answers(service_minute.nxdomain_answers, service_minute.udp_queries) AS nxdomain_answers,
            anyrtt_store.sum_answers(service_minute.servfail_answers, service_minute.udp_queries) AS servfail_answers,
            anyrtt_store.sum_answers(service_minute.refused_answers, service_minute.udp_queries) AS refused_answers,
            anyrtt_store.sum_answers(service_minute.truncated_answers, service_minute.udp_queries) AS truncated_answers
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
COMMENT ON COLUMN anyrtt.server_rtt_minutely.weighted_median_ms IS 'Median RTT of a query: each prefix weighs as much as its queries.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.weighted_iqr_ms IS 'Interquartile range of the RTT of a query, in milliseconds.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.weighted_mean_ms IS 'Mean RTT of a query, in milliseconds.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.query_coverage IS 'The share of the queries, 0 to 1, whose prefix has a sample.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.udp_answers IS 'DNS answers over UDP. NULL unless every server counted them.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.nxdomain_answers IS 'Those of udp_answers with the response code NXDOMAIN.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.servfail_answers IS 'Those of udp_answers with the response code SERVFAIL.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.refused_answers IS 'Those of udp_answers with the response code REFUSED.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.truncated_answers IS 'Those of udp_answers with the TC bit set.';
COMMENT ON COLUMN anyrtt.server_rtt_minutely.weighted_histogram IS 'As histogram, but it counts the covered queries.';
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
    asns integer[] NOT NULL,
    udp_answers bigint,
    nxdomain_answers bigint,
    servfail_answers bigint,
    refused_answers bigint,
    truncated_answers bigint,
    weighted_histogram bigint[]
)
PARTITION BY RANGE (hour);
ALTER TABLE ONLY anyrtt_store.service_hour ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_hour ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_hour ALTER COLUMN asns SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_hour ALTER COLUMN weighted_histogram SET COMPRESSION lz4;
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
    service_hour.asns,
    service_hour.weighted_histogram,
    service_hour.udp_answers,
    service_hour.nxdomain_answers,
    service_hour.servfail_answers,
    service_hour.refused_answers,
    service_hour.truncated_answers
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
    minutes.asns,
    minutes.weighted_histogram,
    minutes.udp_answers,
    minutes.nxdomain_answers,
    minutes.servfail_answers,
    minutes.refused_answers,
    minutes.truncated_answers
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
            service_minute.asns,
            service_minute.udp_answers,
            service_minute.nxdomain_answers,
            service_minute.servfail_answers,
            service_minute.refused_answers,
            service_minute.truncated_answers,
            service_minute.weighted_histogram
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
    anyrtt.resolvers_merge(service_hour_rows.sketch) AS sketch,
    anyrtt.rtt_merge(service_hour_rows.weighted_histogram) AS weighted_histogram,
    anyrtt_store.sum_answers(service_hour_rows.udp_answers, service_hour_rows.udp_queries) AS udp_answers,
    anyrtt_store.sum_answers(service_hour_rows.nxdomain_answers, service_hour_rows.udp_queries) AS nxdomain_answers,
    anyrtt_store.sum_answers(service_hour_rows.servfail_answers, service_hour_rows.udp_queries) AS servfail_answers,
    anyrtt_store.sum_answers(service_hour_rows.refused_answers, service_hour_rows.udp_queries) AS refused_answers,
    anyrtt_store.sum_answers(service_hour_rows.truncated_answers, service_hour_rows.udp_queries) AS truncated_answers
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
    merged.sketch AS resolver_sketch,
    merged.w[2] AS weighted_median_ms,
    (round(((merged.w[3] - merged.w[1]) * (1000)::double precision)) / (1000)::double precision) AS weighted_iqr_ms,
    anyrtt.rtt_mean(merged.weighted_histogram) AS weighted_mean_ms,
    anyrtt_store.query_coverage(merged.weighted_histogram, (((merged.udp_queries + merged.samples) + merged.retransmitted))::double precision) AS query_coverage,
    merged.udp_answers,
    merged.nxdomain_answers,
    merged.servfail_answers,
    merged.refused_answers,
    merged.truncated_answers,
    merged.weighted_histogram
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
            anyrtt.resolvers_merge(server_hours.sketch) AS sketch,
            anyrtt.rtt_merge(server_hours.weighted_histogram) AS weighted_histogram,
            anyrtt.rtt_quantiles(anyrtt.rtt_merge(server_hours.weighted_histogram), '{0.25,0.5,0.75}'::double precision[]) AS w,
            anyrtt_store.sum_answers(server_hours.udp_answers, server_hours.udp_queries) AS udp_answers,
            anyrtt_store.sum_answers(server_hours.nxdomain_answers, server_hours.udp_queries) AS nxdomain_answers,
            anyrtt_store.sum_answers(server_hours.servfail_answers, server_hours.udp_queries) AS servfail_answers,
            anyrtt_store.sum_answers(server_hours.refused_answers, server_hours.udp_queries) AS refused_answers,
            anyrtt_store.sum_answers(server_hours.truncated_answers, server_hours.udp_queries) AS truncated_answers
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
COMMENT ON COLUMN anyrtt.service_rtt_hourly.weighted_median_ms IS 'Median RTT of a query: each prefix weighs as much as its queries.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.weighted_iqr_ms IS 'Interquartile range of the RTT of a query, in milliseconds.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.weighted_mean_ms IS 'Mean RTT of a query, in milliseconds.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.query_coverage IS 'The share of the queries, 0 to 1, whose prefix has a sample.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.udp_answers IS 'DNS answers over UDP. NULL unless every server counted them.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.nxdomain_answers IS 'Those of udp_answers with the response code NXDOMAIN.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.servfail_answers IS 'Those of udp_answers with the response code SERVFAIL.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.refused_answers IS 'Those of udp_answers with the response code REFUSED.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.truncated_answers IS 'Those of udp_answers with the TC bit set.';
COMMENT ON COLUMN anyrtt.service_rtt_hourly.weighted_histogram IS 'As histogram, but it counts the covered queries.';
CREATE TABLE anyrtt_store.setting (
    key text NOT NULL,
    service text,
    site text,
    value text NOT NULL,
    number double precision NOT NULL,
    CONSTRAINT setting_service_check CHECK ((service <> ''::text)),
    CONSTRAINT setting_site_check CHECK ((site <> ''::text))
);
ALTER TABLE ONLY anyrtt_store.setting REPLICA IDENTITY FULL;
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
    merged.sketch AS resolver_sketch,
    merged.w[2] AS weighted_median_ms,
    (round(((merged.w[3] - merged.w[1]) * (1000)::double precision)) / (1000)::double precision) AS weighted_iqr_ms,
    anyrtt.rtt_mean(merged.weighted_histogram) AS weighted_mean_ms,
    anyrtt_store.query_coverage(merged.weighted_histogram, (((merged.udp_queries + merged.samples) + merged.retransmitted))::double precision) AS query_coverage,
    merged.udp_answers,
    merged.nxdomain_answers,
    merged.servfail_answers,
    merged.refused_answers,
    merged.truncated_answers,
    merged.weighted_histogram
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
            anyrtt.resolvers_merge(server_hours.sketch) AS sketch,
            anyrtt.rtt_merge(server_hours.weighted_histogram) AS weighted_histogram,
            anyrtt.rtt_quantiles(anyrtt.rtt_merge(server_hours.weighted_histogram), '{0.25,0.5,0.75}'::double precision[]) AS w,
            anyrtt_store.sum_answers(server_hours.udp_answers, server_hours.udp_queries) AS udp_answers,
            anyrtt_store.sum_answers(server_hours.nxdomain_answers, server_hours.udp_queries) AS nxdomain_answers,
            anyrtt_store.sum_answers(server_hours.servfail_answers, server_hours.udp_queries) AS servfail_answers,
            anyrtt_store.sum_answers(server_hours.refused_answers, server_hours.udp_queries) AS refused_answers,
            anyrtt_store.sum_answers(server_hours.truncated_answers, server_hours.udp_queries) AS truncated_answers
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
COMMENT ON COLUMN anyrtt.site_rtt_hourly.weighted_median_ms IS 'Median RTT of a query: each prefix weighs as much as its queries.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.weighted_iqr_ms IS 'Interquartile range of the RTT of a query, in milliseconds.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.weighted_mean_ms IS 'Mean RTT of a query, in milliseconds.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.query_coverage IS 'The share of the queries, 0 to 1, whose prefix has a sample.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.udp_answers IS 'DNS answers over UDP. NULL unless every server counted them.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.nxdomain_answers IS 'Those of udp_answers with the response code NXDOMAIN.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.servfail_answers IS 'Those of udp_answers with the response code SERVFAIL.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.refused_answers IS 'Those of udp_answers with the response code REFUSED.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.truncated_answers IS 'Those of udp_answers with the TC bit set.';
COMMENT ON COLUMN anyrtt.site_rtt_hourly.weighted_histogram IS 'As histogram, but it counts the covered queries.';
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
    merged.seconds_observed,
    merged.w[2] AS weighted_median_ms,
    (round(((merged.w[3] - merged.w[1]) * (1000)::double precision)) / (1000)::double precision) AS weighted_iqr_ms,
    anyrtt.rtt_mean(merged.weighted_histogram) AS weighted_mean_ms,
    anyrtt_store.query_coverage(merged.weighted_histogram, (((merged.udp_queries + merged.samples) + merged.retransmitted))::double precision) AS query_coverage,
    merged.udp_answers,
    merged.nxdomain_answers,
    merged.servfail_answers,
    merged.refused_answers,
    merged.truncated_answers,
    merged.weighted_histogram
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
            max(server_rtt_minutely.seconds_observed) AS seconds_observed,
            anyrtt.rtt_merge(server_rtt_minutely.weighted_histogram) AS weighted_histogram,
            anyrtt.rtt_quantiles(anyrtt.rtt_merge(server_rtt_minutely.weighted_histogram), '{0.25,0.5,0.75}'::double precision[]) AS w,
            anyrtt_store.sum_answers(server_rtt_minutely.udp_answers, server_rtt_minutely.udp_queries) AS udp_answers,
            anyrtt_store.sum_answers(server_rtt_minutely.nxdomain_answers, server_rtt_minutely.udp_queries) AS nxdomain_answers,
            anyrtt_store.sum_answers(server_rtt_minutely.servfail_answers, server_rtt_minutely.udp_queries) AS servfail_answers,
            anyrtt_store.sum_answers(server_rtt_minutely.refused_answers, server_rtt_minutely.udp_queries) AS refused_answers,
            anyrtt_store.sum_answers(server_rtt_minutely.truncated_answers, server_rtt_minutely.udp_queries) AS truncated_answers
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
COMMENT ON COLUMN anyrtt.site_rtt_minutely.weighted_median_ms IS 'Median RTT of a query: each prefix weighs as much as its queries.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.weighted_iqr_ms IS 'Interquartile range of the RTT of a query, in milliseconds.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.weighted_mean_ms IS 'Mean RTT of a query, in milliseconds.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.query_coverage IS 'The share of the queries, 0 to 1, whose prefix has a sample.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.udp_answers IS 'DNS answers over UDP. NULL unless every server counted them.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.nxdomain_answers IS 'Those of udp_answers with the response code NXDOMAIN.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.servfail_answers IS 'Those of udp_answers with the response code SERVFAIL.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.refused_answers IS 'Those of udp_answers with the response code REFUSED.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.truncated_answers IS 'Those of udp_answers with the TC bit set.';
COMMENT ON COLUMN anyrtt.site_rtt_minutely.weighted_histogram IS 'As histogram, but it counts the covered queries.';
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
COMMENT ON COLUMN anyrtt.soliciting_minutely.converted IS 'Truncated answers after which the same client made a handshake.';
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
ALTER TABLE ONLY anyrtt_store.as_hour_20260301 REPLICA IDENTITY FULL;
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
ALTER TABLE ONLY anyrtt_store.as_period_20260301 REPLICA IDENTITY FULL;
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
ALTER TABLE ONLY anyrtt_store.as_period_20260302 REPLICA IDENTITY FULL;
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
ALTER TABLE ONLY anyrtt_store.as_summary REPLICA IDENTITY FULL;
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
ALTER TABLE ONLY anyrtt_store.country_hour_20260301 REPLICA IDENTITY FULL;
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
ALTER TABLE ONLY anyrtt_store.country_summary REPLICA IDENTITY FULL;
ALTER TABLE anyrtt_store.event ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME anyrtt_store.event_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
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
CREATE VIEW anyrtt_store.partitions AS
 SELECT level.name AS level,
    (pg_class.relname)::text AS name,
    (start.start AT TIME ZONE 'UTC'::text) AS start,
    ((start.start + (('1 '::text || level.partition_span))::interval) AT TIME ZONE 'UTC'::text) AS finish
   FROM ((anyrtt_store.level
     JOIN pg_inherits ON ((pg_inherits.inhparent = (to_regclass(format('anyrtt_store.%I'::text, level.name)))::oid)))
     JOIN pg_class ON ((pg_class.oid = pg_inherits.inhrelid))),
    LATERAL CAST((to_date("substring"((pg_class.relname)::text, '_(\d{8})$'::text), 'YYYYMMDD'::text))::timestamp without time zone AS timestamp without time zone) start(start);
CREATE VIEW anyrtt_store.unsummed_parts AS
 SELECT part.id,
    part.hour
   FROM anyrtt_store.part
  WHERE ((NOT part.closed) AND (part.hour < ( SELECT max(level_limits.kept_from) AS max
           FROM anyrtt_store.level_limits
          WHERE (level_limits.name = ANY (ARRAY['as_period'::text, 'service_minute'::text])))));
CREATE VIEW anyrtt_store.expired_partitions AS
 SELECT partitions.level,
    partitions.name,
    partitions.start,
    (partitions.finish <= limits.kept_from) AS is_whole
   FROM (anyrtt_store.partitions
     JOIN anyrtt_store.level_limits limits ON ((limits.name = partitions.level)))
  WHERE ((partitions.start < limits.kept_from) AND (NOT ((partitions.level = ANY (ARRAY['as_period'::text, 'service_minute'::text])) AND (EXISTS ( SELECT
           FROM anyrtt_store.unsummed_parts
          WHERE ((unsummed_parts.hour >= partitions.start) AND (unsummed_parts.hour < partitions.finish)))))));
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
CREATE TABLE anyrtt_store.network_hour (
    hour timestamp with time zone NOT NULL,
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
)
PARTITION BY RANGE (hour);
ALTER TABLE ONLY anyrtt_store.network_hour ALTER COLUMN prefixes SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour ALTER COLUMN asns SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour ALTER COLUMN countries SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour ALTER COLUMN queries SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour ALTER COLUMN samples SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour ALTER COLUMN retransmitted SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour ALTER COLUMN p25_ms SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour ALTER COLUMN median_ms SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour ALTER COLUMN p75_ms SET STORAGE PLAIN;
CREATE TABLE anyrtt_store.network_hour_20260302 (
    hour timestamp with time zone NOT NULL,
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
);
ALTER TABLE ONLY anyrtt_store.network_hour_20260302 ALTER COLUMN prefixes SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour_20260302 ALTER COLUMN asns SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour_20260302 ALTER COLUMN countries SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour_20260302 ALTER COLUMN queries SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour_20260302 ALTER COLUMN samples SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour_20260302 ALTER COLUMN retransmitted SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour_20260302 ALTER COLUMN p25_ms SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour_20260302 ALTER COLUMN median_ms SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour_20260302 ALTER COLUMN p75_ms SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_hour_20260302 REPLICA IDENTITY FULL;
CREATE TABLE anyrtt_store.network_minute_20260302 (
    minute timestamp with time zone NOT NULL,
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
);
ALTER TABLE ONLY anyrtt_store.network_minute_20260302 ALTER COLUMN prefixes SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute_20260302 ALTER COLUMN asns SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute_20260302 ALTER COLUMN countries SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute_20260302 ALTER COLUMN queries SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute_20260302 ALTER COLUMN samples SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute_20260302 ALTER COLUMN retransmitted SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute_20260302 ALTER COLUMN p25_ms SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute_20260302 ALTER COLUMN median_ms SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute_20260302 ALTER COLUMN p75_ms SET STORAGE PLAIN;
ALTER TABLE ONLY anyrtt_store.network_minute_20260302 REPLICA IDENTITY FULL;
ALTER TABLE anyrtt_store.part ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME anyrtt_store.part_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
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
ALTER TABLE ONLY anyrtt_store.prefix_hour_20260301 REPLICA IDENTITY FULL;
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
ALTER TABLE ONLY anyrtt_store.prefix_hour_20260302 REPLICA IDENTITY FULL;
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
ALTER TABLE ONLY anyrtt_store.prefix_summary REPLICA IDENTITY FULL;
CREATE TABLE anyrtt_store.problem_20260302 (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    since timestamp with time zone NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    kind text NOT NULL,
    message text NOT NULL
);
ALTER TABLE ONLY anyrtt_store.problem_20260302 REPLICA IDENTITY FULL;
CREATE TABLE anyrtt_store.report_20260301 (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    observed_ms bigint NOT NULL,
    dropped_batches bigint NOT NULL
);
ALTER TABLE ONLY anyrtt_store.report_20260301 REPLICA IDENTITY FULL;
CREATE TABLE anyrtt_store.report_20260302 (
    minute timestamp with time zone NOT NULL,
    part_id bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    observed_ms bigint NOT NULL,
    dropped_batches bigint NOT NULL
);
ALTER TABLE ONLY anyrtt_store.report_20260302 REPLICA IDENTITY FULL;
CREATE TABLE anyrtt_store.retired_summary (
    id integer NOT NULL,
    summary_table text NOT NULL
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
ALTER TABLE ONLY anyrtt_store.schema_state REPLICA IDENTITY FULL;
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
    asns integer[] NOT NULL,
    udp_answers bigint,
    nxdomain_answers bigint,
    servfail_answers bigint,
    refused_answers bigint,
    truncated_answers bigint,
    weighted_histogram bigint[]
);
ALTER TABLE ONLY anyrtt_store.service_hour_20260101 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_hour_20260101 ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_hour_20260101 ALTER COLUMN asns SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_hour_20260101 REPLICA IDENTITY FULL;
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
    asns integer[] NOT NULL,
    udp_answers bigint,
    nxdomain_answers bigint,
    servfail_answers bigint,
    refused_answers bigint,
    truncated_answers bigint,
    weighted_histogram bigint[]
);
ALTER TABLE ONLY anyrtt_store.service_minute_20260301 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20260301 ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20260301 ALTER COLUMN asns SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20260301 REPLICA IDENTITY FULL;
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
    asns integer[] NOT NULL,
    udp_answers bigint,
    nxdomain_answers bigint,
    servfail_answers bigint,
    refused_answers bigint,
    truncated_answers bigint,
    weighted_histogram bigint[]
);
ALTER TABLE ONLY anyrtt_store.service_minute_20260302 ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20260302 ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20260302 ALTER COLUMN asns SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_minute_20260302 REPLICA IDENTITY FULL;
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
    asns integer[] NOT NULL,
    udp_answers bigint,
    nxdomain_answers bigint,
    servfail_answers bigint,
    refused_answers bigint,
    truncated_answers bigint,
    weighted_histogram bigint[]
);
ALTER TABLE ONLY anyrtt_store.service_summary ALTER COLUMN histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_summary ALTER COLUMN sketch SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_summary ALTER COLUMN asns SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_summary ALTER COLUMN weighted_histogram SET COMPRESSION lz4;
ALTER TABLE ONLY anyrtt_store.service_summary REPLICA IDENTITY FULL;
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
ALTER TABLE ONLY anyrtt_store.soliciting_20260301 REPLICA IDENTITY FULL;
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
ALTER TABLE ONLY anyrtt_store.soliciting_20260302 REPLICA IDENTITY FULL;
ALTER TABLE anyrtt_store.summary ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME anyrtt_store.summary_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE VIEW anyrtt_store.unread_summaries AS
 SELECT retired.id
   FROM anyrtt_store.retired_summary retired
  WHERE (NOT (EXISTS ( SELECT
           FROM pg_stat_activity
          WHERE ((pg_stat_activity.datname = current_database()) AND (pg_stat_activity.pid <> pg_backend_pid()) AND (pg_stat_activity.usesysid IS NOT NULL) AND (pg_stat_activity.application_name <> 'Citus Maintenance Daemon'::text) AND (age(pg_stat_activity.backend_xmin) >= age(retired.xmin))))));
CREATE VIEW anyrtt_store.unused_partitions AS
 SELECT partitions.level,
    partitions.name
   FROM anyrtt_store.partitions
  WHERE (((partitions.finish < (now() - '24:00:00'::interval)) OR (partitions.start > (now() + '72:00:00'::interval))) AND (NOT (EXISTS ( SELECT
           FROM anyrtt_store.part
          WHERE ((part.hour >= partitions.start) AND (part.hour < partitions.finish) AND (NOT part.forgotten))))));
CREATE TABLE anyrtt_store.upkeep (
    is_the_row boolean DEFAULT true NOT NULL,
    made_at timestamp with time zone DEFAULT now() NOT NULL,
    finished_at timestamp with time zone,
    CONSTRAINT upkeep_is_the_row_check CHECK (is_the_row)
);
CREATE TABLE anyrtt_store.writer (
    role regrole NOT NULL,
    site text NOT NULL
);
ALTER TABLE ONLY anyrtt_store.as_hour ATTACH PARTITION anyrtt_store.as_hour_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-04-01 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.as_period ATTACH PARTITION anyrtt_store.as_period_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-03-02 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.as_period ATTACH PARTITION anyrtt_store.as_period_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.country_hour ATTACH PARTITION anyrtt_store.country_hour_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-04-01 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.network_hour ATTACH PARTITION anyrtt_store.network_hour_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.network_minute ATTACH PARTITION anyrtt_store.network_minute_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.prefix_hour ATTACH PARTITION anyrtt_store.prefix_hour_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-03-02 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.prefix_hour ATTACH PARTITION anyrtt_store.prefix_hour_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.problem ATTACH PARTITION anyrtt_store.problem_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.report ATTACH PARTITION anyrtt_store.report_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-03-02 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.report ATTACH PARTITION anyrtt_store.report_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.service_hour ATTACH PARTITION anyrtt_store.service_hour_20260101 FOR VALUES FROM ('2026-01-01 00:00:00+00') TO ('2027-01-01 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.service_minute ATTACH PARTITION anyrtt_store.service_minute_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-03-02 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.service_minute ATTACH PARTITION anyrtt_store.service_minute_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.soliciting ATTACH PARTITION anyrtt_store.soliciting_20260301 FOR VALUES FROM ('2026-03-01 00:00:00+00') TO ('2026-03-02 00:00:00+00');
ALTER TABLE ONLY anyrtt_store.soliciting ATTACH PARTITION anyrtt_store.soliciting_20260302 FOR VALUES FROM ('2026-03-02 00:00:00+00') TO ('2026-03-03 00:00:00+00');
COPY anyrtt_store.as_hour_20260301 (hour, part_id, samples, retransmitted, udp_queries, asn, site_id, service_id, family, histogram, sketch) FROM stdin;
2026-03-01 12:00:00+00	1	12	0	2000	64501	1	1	6	{557000000000004,573000000000004,582000000000004}	011110110000000010
2026-03-01 12:00:00+00	1	0	0	135	64503	1	1	4	{}	000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000011000000000000000000000000000000000000000000000000000000000000000001000000000010000000000000000000001000000000000000000000000000000010010000000000000000000000000000000000000100000000000000100000000000000000000000000000000001000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000001100000000000000000001000000000000000000000000000000000000010000010000000100000000000000000000000000000000000000000000100000000000000000100000000000000001000100000100000000000000100100000000000000000100001000000000000000100000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000001000000000000000010000000000010000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000000000010000000100000000000000000000000000000001000000000000000000001000000000000000000000000000000000100000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000101100000000010000001100000000010000000001000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000100000000000000000000100000000000000000000000010000000000000000001000000000000000000000000010100000000000000000000000000000100000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000100000000000000100000000000000110000000000000000000100000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000001010000000000100000000000000000000001000000000000000000010000000000000110100000000010000000000000000000000000000000000000010000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000010000000000010000000000000000000000000000000000010000000100000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000010000000000000000000000110110000000000000000000010000000000000000000100000000000000000000000010000000100000000000000000000000000000000000001000000001000000000000000000010000000000001000000000000000000000000000000000100000000000000000000000000000000000000001000000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000100000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000000000000000000010000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000001000000000000000100000000001000000000000000010000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000100000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000001000000010000000000000000000000000000000000000000000010000000000000000010000000000000000000010000010000000000000000010000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000100000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000110000000000000000000000000001000000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000010000000000000000000000000000000000000000101000000000010000000000000000000000100000000000000000001000000000000011000000000001000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000001000000000000000000000010001000000000000000000001000000000000000000010000000000000000000000000000000010000000000000000000000000000000000000100000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000100000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000
2026-03-01 12:00:00+00	1	12	1	2000	64501	1	1	4	{526000000000004,541000000000004,557000000000004}	000001100010000101
2026-03-01 12:00:00+00	1	0	0	7	\N	1	1	4	{}	
2026-03-01 12:00:00+00	2	12	0	2000	4200000002	2	1	4	{590000000000004,597000000000004,605000000000004}	010011010000000001
2026-03-01 13:00:00+00	3	120	0	20000	64504	1	1	4	{841000000000080,842000000000040}	101100011010000001
2026-03-01 13:00:00+00	3	120	0	20000	4200000002	1	1	4	{836000000000080,837000000000040}	010011010000000001
2026-03-01 14:00:00+00	6	2	0	1	64501	4	1	4	{629000000000001,633000000000001}	111110001001000001
2026-03-01 15:00:00+00	7	1	0	0	64501	1	1	6	{463000000000001}	011110110000000010
2026-03-01 15:00:00+00	7	2	0	190	64501	1	1	4	{463000000000001,464000000000001}	111100000101000001
2026-03-02 15:00:00+00	8	6	2	600	64501	1	1	4	{590000000000002,594000000000002,597000000000002}	000001100010000101
2026-03-02 15:00:00+00	8	6	0	602	64502	1	1	4	{673000000000002,675000000000002,677000000000002}	010010010011000010
2026-03-02 15:00:00+00	8	6	0	604	64501	1	1	6	{718000000000002,719000000000002,720000000000002}	011111010100000001
\.
COPY anyrtt_store.as_name (asn, site_id, name) FROM stdin;
64501	1	Example
64503	1	Quiet
4200000002	2	Far é
64504	1	Farther
4200000002	1	Far é
64501	3	Example
64501	4	Example
64502	1	Other
\.
COPY anyrtt_store.as_period_20260301 (period, part_id, samples, retransmitted, udp_queries, asn, site_id, service_id, family, histogram, sketch) FROM stdin;
2026-03-01 12:00:00+00	1	12	0	2000	64501	1	1	6	{557000000000004,573000000000004,582000000000004}	011110110000000010
2026-03-01 12:00:00+00	1	0	0	135	64503	1	1	4	{}	000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000011000000000000000000000000000000000000000000000000000000000000000001000000000010000000000000000000001000000000000000000000000000000010010000000000000000000000000000000000000100000000000000100000000000000000000000000000000001000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000001100000000000000000001000000000000000000000000000000000000010000010000000100000000000000000000000000000000000000000000100000000000000000100000000000000001000100000100000000000000100100000000000000000100001000000000000000100000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000001000000000000000010000000000010000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000000000010000000100000000000000000000000000000001000000000000000000001000000000000000000000000000000000100000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000101100000000010000001100000000010000000001000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000100000000000000000000100000000000000000000000010000000000000000001000000000000000000000000010100000000000000000000000000000100000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000100000000000000100000000000000110000000000000000000100000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000001010000000000100000000000000000000001000000000000000000010000000000000110100000000010000000000000000000000000000000000000010000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000010000000000010000000000000000000000000000000000010000000100000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000010000000000000000000000110110000000000000000000010000000000000000000100000000000000000000000010000000100000000000000000000000000000000000001000000001000000000000000000010000000000001000000000000000000000000000000000100000000000000000000000000000000000000001000000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000100000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000000000000000000010000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000001000000000000000100000000001000000000000000010000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000100000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000001000000010000000000000000000000000000000000000000000010000000000000000010000000000000000000010000010000000000000000010000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000100000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000110000000000000000000000000001000000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000010000000000000000000000000000000000000000101000000000010000000000000000000000100000000000000000001000000000000011000000000001000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000001000000000000000000000010001000000000000000000001000000000000000000010000000000000000000000000000000010000000000000000000000000000000000000100000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000100000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000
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
2026-03-02 15:00:00+00	8	6	2	600	64501	1	1	4	{590000000000002,594000000000002,597000000000002}	000001100010000101
2026-03-02 15:00:00+00	8	6	0	602	64502	1	1	4	{673000000000002,675000000000002,677000000000002}	010010010011000010
2026-03-02 15:00:00+00	8	6	0	604	64501	1	1	6	{718000000000002,719000000000002,720000000000002}	011111010100000001
\.
COPY anyrtt_store.as_summary (samples, retransmitted, udp_queries, asn, summary_id, site_id, service_id, family, histogram, sketch) FROM stdin;
14	1	2190	64501	2	1	1	4	{463000000000001,464000000000001,526000000000004,541000000000004,557000000000004}	000001100010000101111100000101000001
13	0	2000	64501	2	1	1	6	{463000000000001,557000000000004,573000000000004,582000000000004}	011110110000000010
0	0	135	64503	2	1	1	4	{}	000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000011000000000000000000000000000000000000000000000000000000000000000001000000000010000000000000000000001000000000000000000000000000000010010000000000000000000000000000000000000100000000000000100000000000000000000000000000000001000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000001100000000000000000001000000000000000000000000000000000000010000010000000100000000000000000000000000000000000000000000100000000000000000100000000000000001000100000100000000000000100100000000000000000100001000000000000000100000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000001000000000000000010000000000010000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000000000010000000100000000000000000000000000000001000000000000000000001000000000000000000000000000000000100000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000101100000000010000001100000000010000000001000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000100000000000000000000100000000000000000000000010000000000000000001000000000000000000000000010100000000000000000000000000000100000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000100000000000000100000000000000110000000000000000000100000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000001010000000000100000000000000000000001000000000000000000010000000000000110100000000010000000000000000000000000000000000000010000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000010000000000010000000000000000000000000000000000010000000100000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000010000000000000000000000110110000000000000000000010000000000000000000100000000000000000000000010000000100000000000000000000000000000000000001000000001000000000000000000010000000000001000000000000000000000000000000000100000000000000000000000000000000000000001000000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000100000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000000000000000000010000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000001000000000000000100000000001000000000000000010000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000100000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000001000000010000000000000000000000000000000000000000000010000000000000000010000000000000000000010000010000000000000000010000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000100000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000110000000000000000000000000001000000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000010000000000000000000000000000000000000000101000000000010000000000000000000000100000000000000000001000000000000011000000000001000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000001000000000000000000000010001000000000000000000001000000000000000000010000000000000000000000000000000010000000000000000000000000000000000000100000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000100000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000
120	0	20000	64504	2	1	1	4	{841000000000080,842000000000040}	101100011010000001
120	0	20000	4200000002	2	1	1	4	{836000000000080,837000000000040}	010011010000000001
0	0	7	\N	2	1	1	4	{}	
12	0	2000	4200000002	2	2	1	4	{590000000000004,597000000000004,605000000000004}	010011010000000001
2	0	1	64501	2	4	1	4	{629000000000001,633000000000001}	111110001001000001
6	2	600	64501	5	1	1	4	{590000000000002,594000000000002,597000000000002}	000001100010000101
6	0	604	64501	5	1	1	6	{718000000000002,719000000000002,720000000000002}	011111010100000001
6	0	602	64502	5	1	1	4	{673000000000002,675000000000002,677000000000002}	010010010011000010
\.
COPY anyrtt_store.capture (id, part_id, load_id, head, packets, digest, checkpoints, places) FROM stdin;
1	6	8090481930735145139	1377054630266032089	7	973619221526808122	{1377054630266032089,-8081513448231898768,5049683932057643078}	{0,7}
\.
COPY anyrtt_store.country_hour_20260301 (hour, part_id, samples, retransmitted, udp_queries, site_id, service_id, family, country, histogram, sketch, asns) FROM stdin;
2026-03-01 12:00:00+00	1	12	1	2000	1	1	4	NL	{526000000000004,541000000000004,557000000000004}	000001100010000101	{-2147419147}
2026-03-01 12:00:00+00	1	0	0	135	1	1	4	US	{}	000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000011000000000000000000000000000000000000000000000000000000000000000001000000000010000000000000000000001000000000000000000000000000000010010000000000000000000000000000000000000100000000000000100000000000000000000000000000000001000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000001100000000000000000001000000000000000000000000000000000000010000010000000100000000000000000000000000000000000000000000100000000000000000100000000000000001000100000100000000000000100100000000000000000100001000000000000000100000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000001000000000000000010000000000010000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000000000010000000100000000000000000000000000000001000000000000000000001000000000000000000000000000000000100000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000101100000000010000001100000000010000000001000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000100000000000000000000100000000000000000000000010000000000000000001000000000000000000000000010100000000000000000000000000000100000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000100000000000000100000000000000110000000000000000000100000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000001010000000000100000000000000000000001000000000000000000010000000000000110100000000010000000000000000000000000000000000000010000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000010000000000010000000000000000000000000000000000010000000100000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000010000000000000000000000110110000000000000000000010000000000000000000100000000000000000000000010000000100000000000000000000000000000000000001000000001000000000000000000010000000000001000000000000000000000000000000000100000000000000000000000000000000000000001000000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000100000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000000000000000000010000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000001000000000000000100000000001000000000000000010000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000100000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000001000000010000000000000000000000000000000000000000000010000000000000000010000000000000000000010000010000000000000000010000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000100000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000110000000000000000000000000001000000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000010000000000000000000000000000000000000000101000000000010000000000000000000000100000000000000000001000000000000011000000000001000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000001000000000000000000000010001000000000000000000001000000000000000000010000000000000000000000000000000010000000000000000000000000000000000000100000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000100000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000	{-2147419145}
2026-03-01 12:00:00+00	1	0	0	7	1	1	4	\N	{}	\N	{}
2026-03-01 12:00:00+00	1	12	0	2000	1	1	6	NL	{557000000000004,573000000000004,582000000000004}	011110110000000010	{-2147419147}
2026-03-01 12:00:00+00	2	12	0	2000	2	1	4	AU	{590000000000004,597000000000004,605000000000004}	010011010000000001	{2052516354}
2026-03-01 13:00:00+00	3	240	0	40000	1	1	4	AU	{836000000000080,837000000000040,841000000000080,842000000000040}	010011010000000001101100011010000001	{-2147419144,2052516354}
2026-03-01 14:00:00+00	6	2	0	1	4	1	4	NL	{629000000000001,633000000000001}	111110001001000001	{-2147419147}
2026-03-01 15:00:00+00	7	2	0	190	1	1	4	NL	{463000000000001,464000000000001}	111100000101000001	{-2147419147}
2026-03-01 15:00:00+00	7	1	0	0	1	1	6	NL	{463000000000001}	011110110000000010	{-2147419147}
2026-03-02 15:00:00+00	8	6	0	602	1	1	4	JP	{673000000000002,675000000000002,677000000000002}	010010010011000010	{-2147419146}
2026-03-02 15:00:00+00	8	6	2	600	1	1	4	NL	{590000000000002,594000000000002,597000000000002}	000001100010000101	{-2147419147}
2026-03-02 15:00:00+00	8	6	0	604	1	1	6	NL	{718000000000002,719000000000002,720000000000002}	011111010100000001	{-2147419147}
\.
COPY anyrtt_store.country_summary (samples, retransmitted, udp_queries, summary_id, site_id, service_id, family, country, histogram, sketch, asns) FROM stdin;
240	0	40000	3	1	1	4	AU	{836000000000080,837000000000040,841000000000080,842000000000040}	010011010000000001101100011010000001	{-2147419144,2052516354}
14	1	2190	3	1	1	4	NL	{463000000000001,464000000000001,526000000000004,541000000000004,557000000000004}	000001100010000101111100000101000001	{-2147419147}
0	0	135	3	1	1	4	US	{}	000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000011000000000000000000000000000000000000000000000000000000000000000001000000000010000000000000000000001000000000000000000000000000000010010000000000000000000000000000000000000100000000000000100000000000000000000000000000000001000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000001100000000000000000001000000000000000000000000000000000000010000010000000100000000000000000000000000000000000000000000100000000000000000100000000000000001000100000100000000000000100100000000000000000100001000000000000000100000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000001000000000000000010000000000010000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000000000010000000100000000000000000000000000000001000000000000000000001000000000000000000000000000000000100000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000101100000000010000001100000000010000000001000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000100000000000000000000100000000000000000000000010000000000000000001000000000000000000000000010100000000000000000000000000000100000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000100000000000000100000000000000110000000000000000000100000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000001010000000000100000000000000000000001000000000000000000010000000000000110100000000010000000000000000000000000000000000000010000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000010000000000010000000000000000000000000000000000010000000100000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000010000000000000000000000110110000000000000000000010000000000000000000100000000000000000000000010000000100000000000000000000000000000000000001000000001000000000000000000010000000000001000000000000000000000000000000000100000000000000000000000000000000000000001000000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000100000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000000000000000000010000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000001000000000000000100000000001000000000000000010000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000100000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000001000000010000000000000000000000000000000000000000000010000000000000000010000000000000000000010000010000000000000000010000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000100000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000110000000000000000000000000001000000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000010000000000000000000000000000000000000000101000000000010000000000000000000000100000000000000000001000000000000011000000000001000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000001000000000000000000000010001000000000000000000001000000000000000000010000000000000000000000000000000010000000000000000000000000000000000000100000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000100000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000	{-2147419145}
0	0	7	3	1	1	4	\N	{}	\N	{}
13	0	2000	3	1	1	6	NL	{463000000000001,557000000000004,573000000000004,582000000000004}	011110110000000010	{-2147419147}
12	0	2000	3	2	1	4	AU	{590000000000004,597000000000004,605000000000004}	010011010000000001	{2052516354}
2	0	1	3	4	1	4	NL	{629000000000001,633000000000001}	111110001001000001	{-2147419147}
6	0	602	6	1	1	4	JP	{673000000000002,675000000000002,677000000000002}	010010010011000010	{-2147419146}
6	2	600	6	1	1	4	NL	{590000000000002,594000000000002,597000000000002}	000001100010000101	{-2147419147}
6	0	604	6	1	1	6	NL	{718000000000002,719000000000002,720000000000002}	011111010100000001	{-2147419147}
\.
COPY anyrtt_store.coverage_hour (hour, service_id, family, fingerprint, ases, ases_with_rtt, queries_of_ases_with_rtt, prefixes, prefixes_with_rtt, queries_of_prefixes, queries_of_prefixes_with_rtt, queries_of_ases) FROM stdin;
2026-03-02 12:00:00+00	1	4	1 5 2	1	1	2012	\N	\N	\N	\N	2012
2026-03-01 15:00:00+00	1	4	1 7 3	1	1	192	1	1	192	192	192
2026-03-01 15:00:00+00	1	6	1 7 3	1	1	1	1	1	1	1	1
2026-03-01 14:00:00+00	1	4	1 6 1	1	1	3	1	1	3	3	3
2026-03-01 13:00:00+00	1	4	1 3 3	2	2	40240	2	2	40240	40240	40240
2026-03-01 12:00:00+00	1	4	2 3 6	3	2	4025	3	2	4167	4025	4167
2026-03-01 12:00:00+00	1	6	2 3 6	1	1	2012	1	1	2012	2012	2012
2026-03-02 15:00:00+00	1	4	1 8 4	2	2	1216	2	2	1216	1216	1216
2026-03-02 15:00:00+00	1	6	1 8 4	1	1	610	1	1	610	610	610
\.
COPY anyrtt_store.event (id, since, until, text, service, site, server, asn, mutes) FROM stdin;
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
network_minute	minute	day	retention.minutes	\N
network_hour	hour	day	retention.prefixes	\N
problem	minute	day	retention.minutes	\N
\.
COPY anyrtt_store.network_hour_20260302 (hour, part_id, site_id, server_id, service_id, family, prefixes, asns, countries, queries, samples, retransmitted, p25_ms, median_ms, p75_ms) FROM stdin;
2026-03-02 15:00:00+00	8	1	1	1	4	{721138890332700676,720859614379245572}	{64502,64501}	{JP,NL}	{608,608}	{6,6}	{0,2}	{50.176,20.352}	{50.944,21.12}	{51.712,21.696}
2026-03-02 15:00:00+00	8	1	1	1	6	{2306139568115613702}	{64501}	{NL}	{610}	{6}	{0}	{80.64}	{81.408}	{82.176}
\.
COPY anyrtt_store.network_minute_20260302 (minute, part_id, site_id, server_id, service_id, family, prefixes, asns, countries, queries, samples, retransmitted, p25_ms, median_ms, p75_ms) FROM stdin;
2026-03-02 15:00:00+00	8	1	1	1	4	{721138890332700676,720859614379245572}	{64502,64501}	{JP,NL}	{304,304}	{3,3}	{0,1}	{50.432,20.608}	{50.944,21.12}	{51.456,21.504}
2026-03-02 15:00:00+00	8	1	1	1	6	{2306139568115613702}	{64501}	{NL}	{305}	{3}	{0}	{80.896}	{81.408}	{81.92}
2026-03-02 15:01:00+00	8	1	1	1	4	{721138890332700676,720859614379245572}	{64502,64501}	{JP,NL}	{304,304}	{3,3}	{0,1}	{50.432,20.608}	{50.944,21.12}	{51.456,21.504}
2026-03-02 15:01:00+00	8	1	1	1	6	{2306139568115613702}	{64501}	{NL}	{305}	{3}	{0}	{80.896}	{81.408}	{81.92}
\.
COPY anyrtt_store.part (id, uuid, hour, site_id, server_id, from_capture, applied, closed, summed, forgotten, received_at, revision) FROM stdin;
1	e4853ef3-6c22-79a9-e40d-0f89aa4b81fe	2026-03-01 12:00:00+00	1	1	f	{1,61,0}	t	f	f	2026-12-24 05:57:12.737633+00	3
2	8f560527-8f0f-4343-4c2b-5ee040d5ad5b	2026-03-01 12:00:00+00	2	2	f	{1,61,0}	t	f	f	2026-12-24 05:57:12.79668+00	3
3	452423e2-11a6-bf16-e91f-7a264404991f	2026-03-01 13:00:00+00	1	1	f	{1,61,0}	t	f	f	2026-12-24 05:57:12.87919+00	3
4	bb18f9ff-9d4a-ca1f-6ecd-44dafec900bd	2026-03-01 13:00:00+00	3	3	f	{1,61,0}	t	f	t	2026-12-24 05:57:12.930241+00	3
5	a1a35318-ac05-0b2d-77d2-5fc5071c9201	2026-03-02 12:00:00+00	2	2	f	{1,61}	f	f	f	2026-12-24 05:57:13.042158+00	2
6	61be7212-a551-d5eb-64aa-4cbb7b42f0a8	2026-03-01 14:00:00+00	4	4	t	{0}	t	f	f	2026-12-24 05:57:13.07563+00	1
7	621f7684-ead8-b990-c962-0b866bef0815	2026-03-01 15:00:00+00	1	5	f	{1,61,0}	t	f	f	2026-12-24 05:57:18.669012+00	3
8	07d408f2-995d-0bb2-a3a6-6ec156596894	2026-03-02 15:00:00+00	1	1	f	{1,2,61,0}	t	f	f	2026-12-25 16:10:58.569042+00	4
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
2026-03-02 15:00:00+00	8	6	2	600	64501	1	1	4	10.1.2.0/24	NL	{590000000000002,594000000000002,597000000000002}
2026-03-02 15:00:00+00	8	6	0	604	64501	1	1	6	2001:db8:1::/56	NL	{718000000000002,719000000000002,720000000000002}
2026-03-02 15:00:00+00	8	6	0	602	64502	1	1	4	10.2.0.0/24	JP	{673000000000002,675000000000002,677000000000002}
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
6	2	600	64501	7	1	1	4	10.1.2.0/24	NL	{590000000000002,594000000000002,597000000000002}
6	0	604	64501	7	1	1	6	2001:db8:1::/56	NL	{718000000000002,719000000000002,720000000000002}
6	0	602	64502	7	1	1	4	10.2.0.0/24	JP	{673000000000002,675000000000002,677000000000002}
\.
COPY anyrtt_store.problem_20260302 (minute, part_id, since, site_id, server_id, kind, message) FROM stdin;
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
2026-03-02 15:00:00+00	8	1	1	60000	0
2026-03-02 15:01:00+00	8	1	1	60000	0
\.
COPY anyrtt_store.retired_summary (id, summary_table) FROM stdin;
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
13	1	d6a22818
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
COPY anyrtt_store.service_hour_20260101 (hour, part_id, samples, retransmitted, udp_queries, lost_samples, observed_ms, site_id, server_id, service_id, family, histogram, sketch, asns, udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers, weighted_histogram) FROM stdin;
2026-03-01 12:00:00+00	1	12	0	2000	0	60000	1	1	1	6	{557000000000004,573000000000004,582000000000004}	011110110000000010	{-2147419147}	\N	\N	\N	\N	\N	\N
2026-03-01 12:00:00+00	1	12	1	2142	3	60000	1	1	1	4	{526000000000004,541000000000004,557000000000004}	000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000001000000000011000000000000000000000000000000000000000000000000000000000000000001000000000010000000000000000000001000000000000000000000000000000010010000000000000000000000000000000000000100000000000000100000000000000000000000000000000001000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000001100000000000000000001000000000000000000000000000000000000010000010000000100000000000000000000000000000000000000000000100000000000000000100000000000000001000100000100000000000000100100000000000000000100001000000000000000100000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000001000000000000000010000000000010000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000000000010000000100000000000000000000000000000001000000000000000000001000000000000000000000000000000000100000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000101100000000010000001100000000010000000001000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000100000000000000000000100000000000000000000000010000000000000000001000000000000000000000000010100000000000000000000000000000100000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000100000000000000100000000000000110000000000000000000100000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000001010000000000100000000000000000000001000000000000000000010000000000000110100000000010000000000000000000000000000000000000010000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000010000000000010000000000000000000000000000000000010000000100000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000010000000000000000000000110110000000000000000000010000000000000000000100000000000000000000000010000000100000000000000000000000000000000000001000000001000000000000000000010000000000001000000000000000000000000000000000100000000000000000000000000000000000000001000000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000100000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000000000000000000010000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000001000000000000000100000000001000000000000000010000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000100000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000001000000010000000000000000000000000000000000000000000010000000000000000010000000000000000000010000010000000000000000010000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000100000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000110000000000000000000000000001000000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000010000000000000000000000000000000000000000101000000000010000000000000000000000100000000000000000001000000000000011000000000001000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000001000000000000000000000010001000000000000000000001000000000000000000010000000000000000000000000000000010000000000000000000000000000000000000100000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000100000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000	{-2147419147,-2147419145}	\N	\N	\N	\N	\N	\N
2026-03-01 12:00:00+00	2	12	0	2000	0	60000	2	2	1	4	{590000000000004,597000000000004,605000000000004}	010011010000000001	{2052516354}	\N	\N	\N	\N	\N	\N
2026-03-01 13:00:00+00	3	240	0	40000	0	60000	1	1	1	4	{836000000000080,837000000000040,841000000000080,842000000000040}	010011010000000001101100011010000001	{-2147419144,2052516354}	\N	\N	\N	\N	\N	\N
2026-03-01 14:00:00+00	6	2	0	1	0	3000	4	4	1	4	{629000000000001,633000000000001}	111110001001000001	{-2147419147}	\N	\N	\N	\N	\N	\N
2026-03-01 15:00:00+00	7	1	0	0	0	5088	1	5	1	6	{463000000000001}	011110110000000010	{-2147419147}	\N	\N	\N	\N	\N	\N
2026-03-01 15:00:00+00	7	2	0	190	0	5088	1	5	1	4	{463000000000001,464000000000001}	111100000101000001	{-2147419147}	\N	\N	\N	\N	\N	\N
2026-03-02 15:00:00+00	8	12	2	1202	0	120000	1	1	1	4	{590000000000002,594000000000002,597000000000002,673000000000002,675000000000002,677000000000002}	000001100010000101010010010011000010	{-2147419147,-2147419146}	1192	32	0	0	0	{590000000000203,594000000000202,597000000000203,673000000000203,675000000000202,677000000000203}
2026-03-02 15:00:00+00	8	6	0	604	0	120000	1	1	1	6	{718000000000002,719000000000002,720000000000002}	011111010100000001	{-2147419147}	596	16	0	0	0	{718000000000203,719000000000204,720000000000203}
\.
COPY anyrtt_store.service_minute_20260301 (minute, part_id, samples, retransmitted, udp_queries, lost_samples, observed_ms, site_id, server_id, service_id, family, histogram, sketch, asns, udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers, weighted_histogram) FROM stdin;
2026-03-01 12:00:00+00	1	12	0	2000	0	60000	1	1	1	6	{557000000000004,573000000000004,582000000000004}	011110110000000010	{-2147419147}	\N	\N	\N	\N	\N	\N
2026-03-01 12:00:00+00	1	12	1	2142	3	60000	1	1	1	4	{526000000000004,541000000000004,557000000000004}	000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000001000000000011000000000000000000000000000000000000000000000000000000000000000001000000000010000000000000000000001000000000000000000000000000000010010000000000000000000000000000000000000100000000000000100000000000000000000000000000000001000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000001100000000000000000001000000000000000000000000000000000000010000010000000100000000000000000000000000000000000000000000100000000000000000100000000000000001000100000100000000000000100100000000000000000100001000000000000000100000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000001000000000000000010000000000010000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000000000010000000100000000000000000000000000000001000000000000000000001000000000000000000000000000000000100000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000101100000000010000001100000000010000000001000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000100000000000000000000100000000000000000000000010000000000000000001000000000000000000000000010100000000000000000000000000000100000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000100000000000000100000000000000110000000000000000000100000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000001010000000000100000000000000000000001000000000000000000010000000000000110100000000010000000000000000000000000000000000000010000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000010000000000010000000000000000000000000000000000010000000100000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000010000000000000000000000110110000000000000000000010000000000000000000100000000000000000000000010000000100000000000000000000000000000000000001000000001000000000000000000010000000000001000000000000000000000000000000000100000000000000000000000000000000000000001000000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000100000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000000000000000000010000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000001000000000000000100000000001000000000000000010000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000100000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000001000000010000000000000000000000000000000000000000000010000000000000000010000000000000000000010000010000000000000000010000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000100000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000110000000000000000000000000001000000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000010000000000000000000000000000000000000000101000000000010000000000000000000000100000000000000000001000000000000011000000000001000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000001000000000000000000000010001000000000000000000001000000000000000000010000000000000000000000000000000010000000000000000000000000000000000000100000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000100000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000	{-2147419147,-2147419145}	\N	\N	\N	\N	\N	\N
2026-03-01 12:00:00+00	2	12	0	2000	0	60000	2	2	1	4	{590000000000004,597000000000004,605000000000004}	010011010000000001	{2052516354}	\N	\N	\N	\N	\N	\N
2026-03-01 13:00:00+00	3	240	0	40000	0	60000	1	1	1	4	{836000000000080,837000000000040,841000000000080,842000000000040}	010011010000000001101100011010000001	{-2147419144,2052516354}	\N	\N	\N	\N	\N	\N
2026-03-01 14:00:00+00	6	2	0	1	0	3000	4	4	1	4	{629000000000001,633000000000001}	111110001001000001	{-2147419147}	\N	\N	\N	\N	\N	\N
2026-03-01 15:00:00+00	7	1	0	0	0	5088	1	5	1	6	{463000000000001}	011110110000000010	{-2147419147}	\N	\N	\N	\N	\N	\N
2026-03-01 15:00:00+00	7	2	0	190	0	5088	1	5	1	4	{463000000000001,464000000000001}	111100000101000001	{-2147419147}	\N	\N	\N	\N	\N	\N
\.
COPY anyrtt_store.service_minute_20260302 (minute, part_id, samples, retransmitted, udp_queries, lost_samples, observed_ms, site_id, server_id, service_id, family, histogram, sketch, asns, udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers, weighted_histogram) FROM stdin;
2026-03-02 12:00:00+00	5	12	0	2000	0	60000	2	2	1	4	{594000000000004,601000000000004,609000000000004}	010011010000000001	{2052516354}	\N	\N	\N	\N	\N	\N
2026-03-02 15:00:00+00	8	6	1	601	0	60000	1	1	1	4	{590000000000001,594000000000001,597000000000001,673000000000001,675000000000001,677000000000001}	000001100010000101010010010011000010	{-2147419147,-2147419146}	596	16	0	0	0	{590000000000101,594000000000102,597000000000101,673000000000101,675000000000102,677000000000101}
2026-03-02 15:00:00+00	8	3	0	302	0	60000	1	1	1	6	{718000000000001,719000000000001,720000000000001}	011111010100000001	{-2147419147}	298	8	0	0	0	{718000000000102,719000000000101,720000000000102}
2026-03-02 15:01:00+00	8	6	1	601	0	60000	1	1	1	4	{590000000000001,594000000000001,597000000000001,673000000000001,675000000000001,677000000000001}		{}	596	16	0	0	0	{590000000000101,594000000000102,597000000000101,673000000000101,675000000000102,677000000000101}
2026-03-02 15:01:00+00	8	3	0	302	0	60000	1	1	1	6	{718000000000001,719000000000001,720000000000001}		{}	298	8	0	0	0	{718000000000102,719000000000101,720000000000102}
\.
COPY anyrtt_store.service_summary (samples, retransmitted, udp_queries, summary_id, site_id, service_id, family, histogram, sketch, asns, udp_answers, nxdomain_answers, servfail_answers, refused_answers, truncated_answers, weighted_histogram) FROM stdin;
254	1	42332	1	1	1	4	{463000000000001,464000000000001,526000000000004,541000000000004,557000000000004,836000000000080,837000000000040,841000000000080,842000000000040}	000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000001000000000011000000000000000000000000000000000000000000000000000000000000000001000000000010000000000000000000001000000000000000000000000000000010010000000000000000000000000000000000000100000000000000100000000000000000000000000000000001000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000001100000000000000000001000000000000000000000000000000000000010000010000000100000000000000000000000000000000000000000000100000000000000000100000000000000001000100000100000000000000100100000000000000000100001000000000000000100000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000001000000000000000010000000000010000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000001000000000000000000000000001000000001000000000000000000000000000000000000000000000000000000000010000000100000000000000000000000000000001000000000000000000001000000000000000000000000000000000100000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000101100000000010000001100000000010000000001000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000100000000000000000000100000000000000000000000010000000000000000001000000000000000000000000010100000000000000000000000000000100000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000100000000000000100000000000000110000000000000000000100000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000001000000000000000000100000000000000000000000000000000000000001010000000000100000000000000000000001000000000000000000010000000000000110100000000010000000000000000000000000000000000000010000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000010000000000010000000000000000000000000000000000010000000100000000010000000000000000000000000000000000000001000000000000000000000000000000000000000000000000010000000000000000000000110110000000000000000000010000000000000000000100000000000000000000000010000000100000000000000000000000000000000000001000000001000000000000000000010000000000001000000000000000000000000000000000100000000000000000000000000000000000000001000000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000100000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000000000000000000010000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000001000000000000000100000000001000000000000000010000000000000000001000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000100000000000000000000000000000000000000000100000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000001000000010000000000000000000000000000000000000000000010000000000000000010000000000000000000010000010000000000000000010000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000100000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000110000000000000000000000000001000000000100000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000010000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000100000000000000000010000000000000000000000000000000000000000101000000000010000000000000000000000100000000000000000001000000000000011000000000001000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000001000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000001000000000000000000000010001000000000000000000001000000000000000000010000000000000000000000000000000010000000000000000000000000000000000000100000000000000000000000000001000000000000000000000000000000000000000000000010000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000100000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000001000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000	{-2147419144,-2147419147,2052516354,-2147419145}	\N	\N	\N	\N	\N	\N
13	0	2000	1	1	1	6	{463000000000001,557000000000004,573000000000004,582000000000004}	011110110000000010	{-2147419147}	\N	\N	\N	\N	\N	\N
12	0	2000	1	2	1	4	{590000000000004,597000000000004,605000000000004}	010011010000000001	{2052516354}	\N	\N	\N	\N	\N	\N
2	0	1	1	4	1	4	{629000000000001,633000000000001}	111110001001000001	{-2147419147}	\N	\N	\N	\N	\N	\N
12	2	1202	8	1	1	4	{590000000000002,594000000000002,597000000000002,673000000000002,675000000000002,677000000000002}	000001100010000101010010010011000010	{-2147419146,-2147419147}	1192	32	0	0	0	{590000000000203,594000000000202,597000000000203,673000000000203,675000000000202,677000000000203}
6	0	604	8	1	1	6	{718000000000002,719000000000002,720000000000002}	011111010100000001	{-2147419147}	596	16	0	0	0	{718000000000203,719000000000204,720000000000203}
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
findings.polarization_share	number	0.8	0.8	0.5	1	share	service	A polarized AS sends at least this share of its queries to one site.
findings.polarization_ms	number	80	80	0	3000	ms	service	A quarter of a polarized AS's queries come from prefixes at least this far from the site.
findings.detour_ms	number	70	70	0	3000	ms	service	A detour has at least this median.
findings.detour_share	number	0.2	0.2	0	1	share	service	A detour takes this share of the queries that an AS sends from one country, or half of that if the AS sends 1% of all queries.
findings.global_ms	number	120	120	0	3000	ms	service	A prefix of a global AS takes a detour only if it is at least this far from its site.
findings.near_ms	number	50	50	0	3000	ms	service	A network with at most this RTT is in the same part of the world as the site.
findings.distant_ms	number	100	100	0	3000	ms	service	The ASes of a distant land have at least this median.
findings.distant_ases	integer	2	2	1	\N	ASes	service	A distant land has at least so many slow ASes.
change.min_ms	number	1	1	0	3000	ms	service	A change is better or worse only if it comes to at least this much for each query.
change.max_doubt_ms	number	3	3	0	3000	ms	service	A change has no effect only if its interval stays within this much of zero.
alert.window	duration	3m	180	1m	30m	\N	service, site	How long a change must last to raise an alert, in whole minutes.
alert.min_samples	integer	30	30	5	1000000	samples	service, site	The fewest samples that an alert may rest on. A sparse site's window grows to hold them.
alert.min_history	duration	45m	2700	1m	1h	\N	service, site	How much history it takes to know what is calm.
alert.jump_ratio	number	1.5	1.5	1.05	\N	times	service, site	latency_jump: a network counts as slower at this many times its calm RTT.
alert.jump_ms	number	20	20	0	\N	ms	service, site	latency_jump: it must also be at least this far above its calm RTT.
alert.added_ms	number	4	4	0.1	\N	ms	service	latency_jump: the slower networks add this much to the average query of a service.
alert.jump_hold	duration	2d	172800	1h	14d	\N	service, site	After this long, a new RTT or a new level of traffic counts as calm.
alert.median_ms	number	150	150	0	\N	ms	service, site	latency_high: the median is above this.
alert.iqr_ms	number	150	150	0	\N	ms	service, site	spread_high: the IQR is above this.
alert.shift_ratio	number	2.5	2.5	1.1	\N	times	service, site	catchment_shift: the site's queries over those of all other sites change by this factor.
alert.shift_points	number	5	5	0	100	percentage points	service, site	catchment_shift: the site's share of queries also changes by this much.
alert.silence	duration	8m	480	2m	1d	\N	service, site	site_silent, site_trickle and server_silent: it has lasted this long.
alert.silence_hold	duration	7d	604800	2h	1y	\N	global	site_silent: after this long, the site counts as retired.
alert.trickle_percent	number	10	10	0.1	50	%	service, site	site_trickle and server_silent: under this much of the usual queries is left.
alert.collapse_ratio	number	4	4	1.5	\N	times	service	query_collapse: the queries of a service fall by this factor.
alert.flood_ratio	number	5	5	1.5	\N	times	service	query_flood: the queries of a service grow by this factor.
alert.failure_percent	number	25	25	1	100	%	service, site	answers_missing and answers_failing: this share of the good answers is gone.
alert.retransmit_percent	number	10	10	1	100	percentage points	service	retransmissions: this much more of the handshakes than in calm times is retransmitted.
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
COPY anyrtt_store.summary (id, level, since, until, parts, revisions) FROM stdin;
1	service_hour	2026-03-01 00:00:00+00	2026-03-02 00:00:00+00	{1,2,3,6,7}	13
2	as_hour	2026-03-01 00:00:00+00	2026-03-02 00:00:00+00	{1,2,3,6,7}	13
3	country_hour	2026-03-01 00:00:00+00	2026-03-02 00:00:00+00	{1,2,3,6,7}	13
4	prefix_hour	2026-03-01 00:00:00+00	2026-03-02 00:00:00+00	{1,2,3,6,7}	13
5	as_hour	2026-03-02 00:00:00+00	2026-03-03 00:00:00+00	{8}	4
6	country_hour	2026-03-02 00:00:00+00	2026-03-03 00:00:00+00	{8}	4
7	prefix_hour	2026-03-02 00:00:00+00	2026-03-03 00:00:00+00	{8}	4
8	service_hour	2026-03-02 00:00:00+00	2026-03-03 00:00:00+00	{8}	4
\.
COPY anyrtt_store.upkeep (is_the_row, made_at, finished_at) FROM stdin;
t	2026-12-25 16:10:58.377912+00	2026-12-25 16:10:58.629755+00
\.
COPY anyrtt_store.writer (role, site) FROM stdin;
released_writer	ams
\.
SELECT pg_catalog.setval('anyrtt_store.capture_id_seq', 1, true);
SELECT pg_catalog.setval('anyrtt_store.event_id_seq', 1, false);
SELECT pg_catalog.setval('anyrtt_store.part_id_seq', 8, true);
SELECT pg_catalog.setval('anyrtt_store.round_id_seq', 3, true);
SELECT pg_catalog.setval('anyrtt_store.server_id_seq', 5, true);
SELECT pg_catalog.setval('anyrtt_store.service_id_seq', 1, true);
SELECT pg_catalog.setval('anyrtt_store.site_id_seq', 4, true);
SELECT pg_catalog.setval('anyrtt_store.summary_id_seq', 8, true);
ALTER TABLE ONLY anyrtt_store.as_name
    ADD CONSTRAINT as_name_pkey PRIMARY KEY (asn, site_id);
ALTER TABLE ONLY anyrtt_store.capture
    ADD CONSTRAINT capture_pkey PRIMARY KEY (id);
ALTER TABLE ONLY anyrtt_store.coverage_hour
    ADD CONSTRAINT coverage_hour_pkey PRIMARY KEY (hour, service_id, family);
ALTER TABLE ONLY anyrtt_store.event
    ADD CONSTRAINT event_pkey PRIMARY KEY (id);
ALTER TABLE ONLY anyrtt_store.level
    ADD CONSTRAINT level_pkey PRIMARY KEY (name);
ALTER TABLE ONLY anyrtt_store.part
    ADD CONSTRAINT part_pkey PRIMARY KEY (id);
ALTER TABLE ONLY anyrtt_store.part
    ADD CONSTRAINT part_uuid_key UNIQUE (uuid);
ALTER TABLE ONLY anyrtt_store.retired_summary
    ADD CONSTRAINT retired_summary_pkey PRIMARY KEY (id);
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
ALTER TABLE ONLY anyrtt_store.upkeep
    ADD CONSTRAINT upkeep_pkey PRIMARY KEY (is_the_row);
ALTER TABLE ONLY anyrtt_store.writer
    ADD CONSTRAINT writer_pkey PRIMARY KEY (role, site);
CREATE INDEX as_hour_asn_hour_idx ON ONLY anyrtt_store.as_hour USING btree (asn, hour);
CREATE INDEX as_hour_20260301_asn_hour_idx ON anyrtt_store.as_hour_20260301 USING btree (asn, hour);
CREATE INDEX as_hour_hour_site_id_idx ON ONLY anyrtt_store.as_hour USING btree (hour, site_id);
CREATE INDEX as_hour_20260301_hour_site_id_idx ON anyrtt_store.as_hour_20260301 USING btree (hour, site_id);
CREATE INDEX as_period_part_id_idx ON ONLY anyrtt_store.as_period USING btree (part_id);
CREATE INDEX as_period_20260301_part_id_idx ON anyrtt_store.as_period_20260301 USING btree (part_id);
CREATE INDEX as_period_period_site_id_idx ON ONLY anyrtt_store.as_period USING btree (period, site_id);
CREATE INDEX as_period_20260301_period_site_id_idx ON anyrtt_store.as_period_20260301 USING btree (period, site_id);
CREATE INDEX as_period_20260302_part_id_idx ON anyrtt_store.as_period_20260302 USING btree (part_id);
CREATE INDEX as_period_20260302_period_site_id_idx ON anyrtt_store.as_period_20260302 USING btree (period, site_id);
CREATE INDEX as_summary_summary_id_asn_idx ON anyrtt_store.as_summary USING btree (summary_id, asn);
CREATE INDEX capture_head_idx ON anyrtt_store.capture USING btree (head);
CREATE INDEX capture_part_id_idx ON anyrtt_store.capture USING btree (part_id);
CREATE INDEX country_hour_hour_site_id_idx ON ONLY anyrtt_store.country_hour USING btree (hour, site_id);
CREATE INDEX country_hour_20260301_hour_site_id_idx ON anyrtt_store.country_hour_20260301 USING btree (hour, site_id);
CREATE INDEX country_summary_summary_id_idx ON anyrtt_store.country_summary USING btree (summary_id);
CREATE INDEX network_hour_hour_site_id_idx ON ONLY anyrtt_store.network_hour USING btree (hour, site_id);
CREATE INDEX network_hour_20260302_hour_site_id_idx ON anyrtt_store.network_hour_20260302 USING btree (hour, site_id);
CREATE INDEX network_hour_service_id_site_id_hour_idx ON ONLY anyrtt_store.network_hour USING btree (service_id, site_id, hour);
CREATE INDEX network_hour_20260302_service_id_site_id_hour_idx ON anyrtt_store.network_hour_20260302 USING btree (service_id, site_id, hour);
CREATE INDEX network_minute_minute_site_id_idx ON ONLY anyrtt_store.network_minute USING btree (minute, site_id);
CREATE INDEX network_minute_20260302_minute_site_id_idx ON anyrtt_store.network_minute_20260302 USING btree (minute, site_id);
CREATE INDEX network_minute_service_id_site_id_minute_idx ON ONLY anyrtt_store.network_minute USING btree (service_id, site_id, minute);
CREATE INDEX network_minute_20260302_service_id_site_id_minute_idx ON anyrtt_store.network_minute_20260302 USING btree (service_id, site_id, minute);
CREATE INDEX part_hour_idx ON anyrtt_store.part USING btree (hour) WHERE (NOT closed);
CREATE INDEX part_hour_site_id_idx ON anyrtt_store.part USING btree (hour, site_id);
CREATE INDEX prefix_hour_asn_idx ON ONLY anyrtt_store.prefix_hour USING btree (asn);
CREATE INDEX prefix_hour_20260301_asn_idx ON anyrtt_store.prefix_hour_20260301 USING btree (asn);
CREATE INDEX prefix_hour_hour_site_id_idx ON ONLY anyrtt_store.prefix_hour USING btree (hour, site_id);
CREATE INDEX prefix_hour_20260301_hour_site_id_idx ON anyrtt_store.prefix_hour_20260301 USING btree (hour, site_id);
CREATE INDEX prefix_hour_20260302_asn_idx ON anyrtt_store.prefix_hour_20260302 USING btree (asn);
CREATE INDEX prefix_hour_20260302_hour_site_id_idx ON anyrtt_store.prefix_hour_20260302 USING btree (hour, site_id);
CREATE INDEX prefix_summary_summary_id_asn_idx ON anyrtt_store.prefix_summary USING btree (summary_id, asn);
CREATE INDEX problem_minute_idx ON ONLY anyrtt_store.problem USING btree (minute);
CREATE INDEX problem_20260302_minute_idx ON anyrtt_store.problem_20260302 USING btree (minute);
CREATE INDEX report_minute_idx ON ONLY anyrtt_store.report USING btree (minute);
CREATE INDEX report_20260301_minute_idx ON anyrtt_store.report_20260301 USING btree (minute);
CREATE INDEX report_server_id_minute_idx ON ONLY anyrtt_store.report USING btree (server_id, minute);
CREATE INDEX report_20260301_server_id_minute_idx ON anyrtt_store.report_20260301 USING btree (server_id, minute);
CREATE INDEX report_20260302_minute_idx ON anyrtt_store.report_20260302 USING btree (minute);
CREATE INDEX report_20260302_server_id_minute_idx ON anyrtt_store.report_20260302 USING btree (server_id, minute);
CREATE INDEX round_batch_round_id_idx ON anyrtt_store.round_batch USING btree (round_id);
CREATE INDEX round_reply_round_id_idx ON anyrtt_store.round_reply USING btree (round_id);
CREATE INDEX service_hour_hour_site_id_idx ON ONLY anyrtt_store.service_hour USING btree (hour, site_id);
CREATE INDEX service_hour_20260101_hour_site_id_idx ON anyrtt_store.service_hour_20260101 USING btree (hour, site_id);
CREATE INDEX service_minute_minute_site_id_idx ON ONLY anyrtt_store.service_minute USING btree (minute, site_id);
CREATE INDEX service_minute_20260301_minute_site_id_idx ON anyrtt_store.service_minute_20260301 USING btree (minute, site_id);
CREATE INDEX service_minute_part_id_idx ON ONLY anyrtt_store.service_minute USING btree (part_id);
CREATE INDEX service_minute_20260301_part_id_idx ON anyrtt_store.service_minute_20260301 USING btree (part_id);
CREATE INDEX service_minute_service_id_site_id_minute_idx ON ONLY anyrtt_store.service_minute USING btree (service_id, site_id, minute);
CREATE INDEX service_minute_20260301_service_id_site_id_minute_idx ON anyrtt_store.service_minute_20260301 USING btree (service_id, site_id, minute);
CREATE INDEX service_minute_20260302_minute_site_id_idx ON anyrtt_store.service_minute_20260302 USING btree (minute, site_id);
CREATE INDEX service_minute_20260302_part_id_idx ON anyrtt_store.service_minute_20260302 USING btree (part_id);
CREATE INDEX service_minute_20260302_service_id_site_id_minute_idx ON anyrtt_store.service_minute_20260302 USING btree (service_id, site_id, minute);
CREATE INDEX service_summary_summary_id_idx ON anyrtt_store.service_summary USING btree (summary_id);
CREATE UNIQUE INDEX setting_key_coalesce_coalesce1_idx ON anyrtt_store.setting USING btree (key, COALESCE(service, ''::text), COALESCE(site, ''::text));
CREATE INDEX site_name_idx ON anyrtt_store.site USING btree (name);
CREATE INDEX soliciting_minute_site_id_idx ON ONLY anyrtt_store.soliciting USING btree (minute, site_id);
CREATE INDEX soliciting_20260301_minute_site_id_idx ON anyrtt_store.soliciting_20260301 USING btree (minute, site_id);
CREATE INDEX soliciting_20260302_minute_site_id_idx ON anyrtt_store.soliciting_20260302 USING btree (minute, site_id);
ALTER INDEX anyrtt_store.as_hour_asn_hour_idx ATTACH PARTITION anyrtt_store.as_hour_20260301_asn_hour_idx;
ALTER INDEX anyrtt_store.as_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.as_hour_20260301_hour_site_id_idx;
ALTER INDEX anyrtt_store.as_period_part_id_idx ATTACH PARTITION anyrtt_store.as_period_20260301_part_id_idx;
ALTER INDEX anyrtt_store.as_period_period_site_id_idx ATTACH PARTITION anyrtt_store.as_period_20260301_period_site_id_idx;
ALTER INDEX anyrtt_store.as_period_part_id_idx ATTACH PARTITION anyrtt_store.as_period_20260302_part_id_idx;
ALTER INDEX anyrtt_store.as_period_period_site_id_idx ATTACH PARTITION anyrtt_store.as_period_20260302_period_site_id_idx;
ALTER INDEX anyrtt_store.country_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.country_hour_20260301_hour_site_id_idx;
ALTER INDEX anyrtt_store.network_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.network_hour_20260302_hour_site_id_idx;
ALTER INDEX anyrtt_store.network_hour_service_id_site_id_hour_idx ATTACH PARTITION anyrtt_store.network_hour_20260302_service_id_site_id_hour_idx;
ALTER INDEX anyrtt_store.network_minute_minute_site_id_idx ATTACH PARTITION anyrtt_store.network_minute_20260302_minute_site_id_idx;
ALTER INDEX anyrtt_store.network_minute_service_id_site_id_minute_idx ATTACH PARTITION anyrtt_store.network_minute_20260302_service_id_site_id_minute_idx;
ALTER INDEX anyrtt_store.prefix_hour_asn_idx ATTACH PARTITION anyrtt_store.prefix_hour_20260301_asn_idx;
ALTER INDEX anyrtt_store.prefix_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.prefix_hour_20260301_hour_site_id_idx;
ALTER INDEX anyrtt_store.prefix_hour_asn_idx ATTACH PARTITION anyrtt_store.prefix_hour_20260302_asn_idx;
ALTER INDEX anyrtt_store.prefix_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.prefix_hour_20260302_hour_site_id_idx;
ALTER INDEX anyrtt_store.problem_minute_idx ATTACH PARTITION anyrtt_store.problem_20260302_minute_idx;
ALTER INDEX anyrtt_store.report_minute_idx ATTACH PARTITION anyrtt_store.report_20260301_minute_idx;
ALTER INDEX anyrtt_store.report_server_id_minute_idx ATTACH PARTITION anyrtt_store.report_20260301_server_id_minute_idx;
ALTER INDEX anyrtt_store.report_minute_idx ATTACH PARTITION anyrtt_store.report_20260302_minute_idx;
ALTER INDEX anyrtt_store.report_server_id_minute_idx ATTACH PARTITION anyrtt_store.report_20260302_server_id_minute_idx;
ALTER INDEX anyrtt_store.service_hour_hour_site_id_idx ATTACH PARTITION anyrtt_store.service_hour_20260101_hour_site_id_idx;
ALTER INDEX anyrtt_store.service_minute_minute_site_id_idx ATTACH PARTITION anyrtt_store.service_minute_20260301_minute_site_id_idx;
ALTER INDEX anyrtt_store.service_minute_part_id_idx ATTACH PARTITION anyrtt_store.service_minute_20260301_part_id_idx;
ALTER INDEX anyrtt_store.service_minute_service_id_site_id_minute_idx ATTACH PARTITION anyrtt_store.service_minute_20260301_service_id_site_id_minute_idx;
ALTER INDEX anyrtt_store.service_minute_minute_site_id_idx ATTACH PARTITION anyrtt_store.service_minute_20260302_minute_site_id_idx;
ALTER INDEX anyrtt_store.service_minute_part_id_idx ATTACH PARTITION anyrtt_store.service_minute_20260302_part_id_idx;
ALTER INDEX anyrtt_store.service_minute_service_id_site_id_minute_idx ATTACH PARTITION anyrtt_store.service_minute_20260302_service_id_site_id_minute_idx;
ALTER INDEX anyrtt_store.soliciting_minute_site_id_idx ATTACH PARTITION anyrtt_store.soliciting_20260301_minute_site_id_idx;
ALTER INDEX anyrtt_store.soliciting_minute_site_id_idx ATTACH PARTITION anyrtt_store.soliciting_20260302_minute_site_id_idx;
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
GRANT SELECT ON TABLE anyrtt.events TO released_reader;
GRANT SELECT ON TABLE anyrtt.prefix_rtt_hourly TO released_reader;
GRANT SELECT ON TABLE anyrtt.server_problems_minutely TO released_reader;
GRANT SELECT ON TABLE anyrtt.server_reports TO released_reader;
GRANT SELECT ON TABLE anyrtt.server_rtt_minutely TO released_reader;
GRANT SELECT ON TABLE anyrtt.servers TO released_reader;
GRANT SELECT ON TABLE anyrtt.service_rtt_hourly TO released_reader;
GRANT SELECT ON TABLE anyrtt.settings TO released_reader;
GRANT SELECT ON TABLE anyrtt.site_rtt_hourly TO released_reader;
GRANT SELECT ON TABLE anyrtt.site_rtt_minutely TO released_reader;
GRANT SELECT ON TABLE anyrtt.soliciting_minutely TO released_reader;
ALTER DEFAULT PRIVILEGES FOR ROLE owner IN SCHEMA anyrtt GRANT SELECT ON TABLES  TO released_reader;
