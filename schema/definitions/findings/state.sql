-- Whether a finding is still there, and what it costs now. "Now" is the span's last hour.
--
-- An hour has few samples, so a finding is not judged again there, which would call many a lasting
-- fault mended. Its own traffic is looked up: UDP shows whether that still goes to the site, and
-- any sample whether it is still slow. A fault that has only just begun is lost in a long span, so
-- the busiest ASes of the last hour are also judged by themselves.

-- A fault is mended when less than this is left of what it did to each query of its ASes.
CREATE OR REPLACE FUNCTION anyrtt_store.left_share()
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN 0.25;

-- The last hour for which most servers have sent their prefixes. NULL if the scope has no earlier
-- one, as the scope itself is then the present.
CREATE OR REPLACE FUNCTION anyrtt_store.last_hour_of(scope anyrtt_store.scope)
RETURNS timestamptz LANGUAGE sql STABLE AS $$
    SELECT nullif(max(hour), min(hour))
    FROM (SELECT hour FROM anyrtt_store.part
          WHERE hour >= scope.since AND hour < scope.until AND NOT forgotten GROUP BY hour
          HAVING count(*) FILTER (WHERE closed AND NOT summed) * 2 > count(*)) ended
$$;

-- A smaller AS cannot cost much, and all of them would double the work.
CREATE OR REPLACE FUNCTION anyrtt_store.costly_ases(scope anyrtt_store.scope)
RETURNS SETOF bigint LANGUAGE plpgsql STABLE AS $$
DECLARE
    for_each_service CONSTANT integer := 100;
BEGIN
    RETURN QUERY
    SELECT DISTINCT asn
    FROM (SELECT asn, rank() OVER (PARTITION BY service_id ORDER BY sum(queries) DESC, asn) AS place
          FROM anyrtt_store.as_rows(scope) WHERE asn > 0 GROUP BY service_id, asn) ranked
    WHERE place <= for_each_service;
END $$;

CALL anyrtt_store.push_down('anyrtt_store.costly_ases');

-- For each finding, by its place in the list: the waiting that it causes in the scope, and what
-- that would be if it were as bad as ever. `routes` are those of the scope. There is no row for one
-- whose site lacks some of its prefix rows.
CREATE OR REPLACE FUNCTION anyrtt_store.excess_in(
    scope anyrtt_store.scope, findings anyrtt_store.finding[], routes anyrtt_store.route[],
    limits anyrtt_store.thresholds)
RETURNS TABLE (place bigint, excess_ms float8, unmended_ms float8) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
BEGIN
    -- As in the findings themselves, only a global AS is taken prefix by prefix.
    scope.asns := ARRAY(SELECT DISTINCT asn FROM unnest(findings) one
                        WHERE anyrtt_store.is_of_global_as(one));
    RETURN QUERY
    WITH faults AS (
        SELECT ordinality AS place, family, asns, site_ids, reference_ms,
               CASE WHEN kind <> 'polarization' THEN nullif(country, '') END AS only_country,
               excess_ms / nullif(queries, 0) AS query_ms,
               CASE kind WHEN 'distant_land' THEN 1 ELSE site_share END AS hit_share,
               CASE WHEN kind = 'detour' AND reference_site_id IS NULL THEN limits.global_ms
                    ELSE 0 END AS far_ms
        FROM unnest(findings) WITH ORDINALITY
        WHERE site_ids[1] IN (SELECT scope.same_site[site_id] FROM anyrtt_store.part
                              WHERE hour = scope.since AND NOT forgotten GROUP BY 1
                              HAVING bool_and(closed AND NOT summed))
    ), ways AS (
        SELECT place, family, asn, country, site_id, queries, site_id = ANY (site_ids) AS is_hit,
               reference_ms, query_ms, far_ms, median_ms
        FROM (SELECT *, unnest(asns) AS asn FROM faults) members
        JOIN unnest(routes) USING (family, asn)
        WHERE country = coalesce(only_country, country)
    ), timed AS (
        SELECT place, asn, country, site_id,
               sum(anyrtt_store.excess(prefixes.queries, q[3], reference_ms)
                   * (q[3] >= far_ms)::integer) / sum(prefixes.queries) AS timed_ms
        FROM ways
        JOIN anyrtt_store.timed_prefixes(scope) prefixes USING (family, asn, country, site_id)
        WHERE is_hit GROUP BY 1, 2, 3, 4
    ), sums AS (
        SELECT place, sum(queries) AS queries,
               sum(coalesce(queries * timed_ms,
                            anyrtt_store.excess(queries, median_ms, reference_ms),
                            queries * query_ms)) FILTER (WHERE is_hit) AS excess_ms
        FROM ways LEFT JOIN timed USING (place, asn, country, site_id) GROUP BY 1
    )
    SELECT place, coalesce(excess_ms, 0), coalesce(queries * hit_share * query_ms, 0)
    FROM faults LEFT JOIN sums USING (place);
END $$;

-- The findings of a span, with those that only its last hour shows. Costs are for each query of
-- the service.
CREATE OR REPLACE FUNCTION anyrtt_store.with_states(
    findings anyrtt_store.finding[], span_queries float8, last_hour anyrtt_store.scope,
    routes anyrtt_store.route[], limits anyrtt_store.thresholds)
RETURNS TABLE (finding anyrtt_store.finding, is_mended boolean, cost_ms float8,
               cost_now_ms float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    left_share CONSTANT float8 := anyrtt_store.left_share();
    -- An hour's cost that is within this factor of the span's is only a noisier figure for it.
    steady_ratio CONSTANT float8 := 1.5;
    hour_queries float8 := (SELECT sum(queries) FROM anyrtt_store.country_rows(last_hour));
BEGIN
    RETURN QUERY
    WITH old AS MATERIALIZED (
        SELECT findings[place] AS one, coalesce(excess_ms < left_share * unmended_ms, false) mended,
               (findings[place]).excess_ms / span_queries AS span_ms,
               excess_ms / nullif(hour_queries, 0) AS hour_ms
        FROM generate_subscripts(findings, 1) place
        LEFT JOIN anyrtt_store.excess_in(last_hour, findings, routes, limits) USING (place)
    ), present AS MATERIALIZED (
        SELECT (one).* FROM old WHERE NOT mended
    ), new AS MATERIALIZED (
        -- A few ASes say less of a country than the span has.
        SELECT one FROM anyrtt_store.judge_service(last_hour, routes, limits) one
        WHERE NOT EXISTS (
            SELECT FROM present WHERE family = one.family AND CASE
                WHEN 'distant_land' IN (kind, one.kind)
                THEN asns && one.asns OR country = one.country
                ELSE (kind, asn, site_id) = (one.kind, one.asn, one.site_id) END)
    )
    SELECT one, mended, span_ms,
           CASE WHEN mended THEN 0
                WHEN hour_ms * steady_ratio < span_ms OR hour_ms > span_ms * steady_ratio
                THEN hour_ms ELSE span_ms END
    FROM old
    -- One cause gives one finding, which is the one that holds now.
    WHERE mended OR NOT EXISTS (
        SELECT FROM new WHERE ((new.one).family, (new.one).asn) = ((old.one).family, (old.one).asn))
    UNION ALL
    SELECT one, false, (one).excess_ms / span_queries, (one).excess_ms / hour_queries FROM new;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.as_site_queries(scope anyrtt_store.scope)
RETURNS TABLE (family smallint, asn bigint, site_id integer, queries float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT family, asn, site_id, sum(queries) FROM anyrtt_store.as_rows(scope) GROUP BY 2, 1, 3
$$;

CALL anyrtt_store.push_down('anyrtt_store.as_site_queries');

-- The running hour has no prefix rows yet, but its AS rows show who has left a site since the hour
-- before. So a route that was mended, or a leak that ended, is not advised on for another hour.
CREATE OR REPLACE FUNCTION anyrtt_store.departures(scope anyrtt_store.scope, asns bigint[])
RETURNS TABLE (family smallint, asn bigint, site_id integer) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    recent CONSTANT interval := '10 minutes';
    -- Chance leaves a quarter of so many queries less than once in 10,000 times.
    least_expected CONSTANT float8 := 20;
    hour timestamptz := (SELECT max(part.hour) FROM anyrtt_store.part
                         WHERE part.hour >= scope.since AND part.hour < scope.until
                           AND NOT forgotten AND NOT closed);
    -- The last five minutes that every server has had the time to deliver.
    finish timestamptz := (
        SELECT date_bin('5 minutes', max(minute), 'epoch') FROM anyrtt_store.report
        WHERE minute >= hour AND minute < scope.until);
    earlier anyrtt_store.scope;
    later anyrtt_store.scope;
BEGIN
    IF (finish - recent >= hour AND finish < hour + interval '1 hour' AND asns <> '{}')
       IS NOT TRUE THEN
        RETURN;
    END IF;
    earlier := anyrtt_store.scope_of(hour - interval '1 hour', hour, NULL, NULL, NULL, NULL);
    earlier.service_ids := scope.service_ids;
    earlier.asns := asns;
    later := anyrtt_store.over_span(earlier, finish - recent, finish, '5 minutes');
    RETURN QUERY
    WITH before AS MATERIALIZED (
        SELECT *, queries / sum(queries) OVER (PARTITION BY family, asn) AS share
        FROM anyrtt_store.as_site_queries(earlier) WHERE queries > 0
    ), after AS MATERIALIZED (SELECT * FROM anyrtt_store.as_site_queries(later))
    SELECT family, asn, site_id
    FROM before LEFT JOIN after USING (family, asn, site_id)
    JOIN (SELECT family, asn, sum(queries) AS total FROM after GROUP BY 1, 2) totals
        USING (family, asn)
    WHERE share * total >= least_expected
      AND coalesce(after.queries, 0) < anyrtt_store.left_share() * share * total
      -- A site that does not report says nothing of who comes to it.
      AND site_id IN (SELECT scope.same_site[report.site_id] FROM anyrtt_store.report
                      WHERE minute >= finish AND minute < scope.until);
END $$;
