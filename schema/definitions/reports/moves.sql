CALL anyrtt_store.define_setting('report.min_move', 'number', '0.2',
    'An AS has moved when this share of its queries goes to other sites than before.',
    minimum => '0.001', maximum => '1', unit => 'share', scope => 'service');

-- Rounds to five minutes where those rows are still kept, and otherwise to the hour.
CREATE OR REPLACE FUNCTION anyrtt_store.period_edge(moment timestamptz, upwards boolean)
RETURNS timestamptz LANGUAGE plpgsql STABLE STRICT AS $$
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

CREATE OR REPLACE FUNCTION anyrtt.move_periods(
    from_time timestamptz, to_time timestamptz, before_from timestamptz = NULL,
    before_to timestamptz = NULL, OUT before_start timestamptz, OUT before_end timestamptz,
    OUT after_start timestamptz, OUT after_end timestamptz)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
SET TimeZone = 'UTC' AS $$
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

COMMENT ON FUNCTION anyrtt.move_periods IS
    'The two periods that report_moves compares, rounded to the rows that are kept.';

CREATE OR REPLACE FUNCTION anyrtt_store.five_minute_rows(
    scope anyrtt_store.scope, start timestamptz, finish timestamptz)
RETURNS TABLE (service_id integer, family smallint, site_id integer, asn bigint, queries float8,
               histogram bigint[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, scope.same_site[site_id], asn,
           (udp_queries + samples + retransmitted)::float8, histogram
    FROM anyrtt_store.as_period
    WHERE period >= start AND period < finish
      AND anyrtt_store.in_scope(scope, period, service_id, site_id, family)
      AND (scope.asns IS NULL OR asn = ANY (scope.asns))
$$;

-- The first full hour from a multiple of five minutes on.
CREATE OR REPLACE FUNCTION anyrtt_store.next_hour(start timestamptz)
RETURNS timestamptz LANGUAGE sql STABLE PARALLEL SAFE
RETURN date_trunc('hour', start + interval '55 minutes', 'UTC');

CREATE OR REPLACE FUNCTION anyrtt_store.whole_hours(
    scope anyrtt_store.scope, start timestamptz, finish timestamptz)
RETURNS anyrtt_store.scope LANGUAGE plpgsql STABLE AS $$
BEGIN
    scope.since := anyrtt_store.next_hour(start);
    scope.until := date_trunc('hour', finish, 'UTC');
    RETURN anyrtt_store.with_summaries(scope);
END $$;

-- A period's whole hours, which are those of `hours`, and its ends from the five-minute rows.
CREATE OR REPLACE FUNCTION anyrtt_store.period_rows(
    scope anyrtt_store.scope, hours anyrtt_store.scope, start timestamptz, finish timestamptz)
RETURNS TABLE (service_id integer, family smallint, site_id integer, asn bigint, queries float8,
               histogram bigint[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, site_id, asn, queries, histogram FROM anyrtt_store.as_rows(hours)
    UNION ALL
    SELECT * FROM anyrtt_store.five_minute_rows(scope, start, least(finish, hours.since))
    UNION ALL
    SELECT * FROM anyrtt_store.five_minute_rows(scope, greatest(hours.until, hours.since), finish)
$$;

CREATE OR REPLACE FUNCTION anyrtt.report_moves(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL, for_asn bigint = NULL,
    sort_by text = 'queries', max_rows bigint = NULL, before_from timestamptz = NULL,
    before_to timestamptz = NULL)
RETURNS TABLE (service text, family smallint, asn bigint, as_name text, from_site text,
               to_site text, queries bigint, moved_share float8, samples_before bigint,
               samples_after bigint, median_before_ms float8, median_after_ms float8,
               change_ms float8, excess_ms bigint)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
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

CALL anyrtt_store.tune('anyrtt.report_moves');
COMMENT ON FUNCTION anyrtt.report_moves IS
    'The ASes that go to other sites in the span than in an earlier period, by default the one of '
    'the same length just before. for_site keeps the moves to and from that site.';
