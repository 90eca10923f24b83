CALL anyrtt_store.define_setting('report.min_move', 'number', '0.2',
    'An AS has moved when this share of its queries goes to other sites than before.',
    minimum => '0.001', maximum => '1', unit => 'share', scope => 'service');
CALL anyrtt_store.define_setting('report.min_move_ms', 'number', '1',
    'A smaller move is listed too if it changes the average query of its service by this much.',
    minimum => '0.01', maximum => '3000', unit => 'ms', scope => 'service');

CREATE OR REPLACE FUNCTION anyrtt.move_periods(
    from_time timestamptz, to_time timestamptz, before_from timestamptz = NULL,
    before_to timestamptz = NULL, OUT before_start timestamptz, OUT before_end timestamptz,
    OUT after_start timestamptz, OUT after_end timestamptz)
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
    SELECT * FROM anyrtt.report_spans('moves', from_time, to_time, before_from, before_to)
$$;

COMMENT ON FUNCTION anyrtt.move_periods IS
    'The two periods that report_moves compares, rounded to the rows that are kept.';

-- Each site's gain in its share of an AS, where at least `least_shift` of the AS has changed sites,
-- or `least_share` of all queries.
CREATE OR REPLACE FUNCTION anyrtt_store.as_shifts(
    earlier anyrtt_store.scope, later anyrtt_store.scope, least_shift float8, least_share float8)
RETURNS TABLE (service_id integer, family smallint, asn bigint, site_id integer, before float8,
               after float8, all_before float8, all_after float8, gain float8, shift float8,
               top_gain float8, top_loss float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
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
    SELECT shifts.* FROM shifts
    JOIN (SELECT service_id, family, sum(after) AS total FROM by_site GROUP BY 1, 2) totals
        USING (service_id, family)
    WHERE shift >= least_shift OR shift * all_after >= least_share * total
$$;

CALL anyrtt_store.push_down('anyrtt_store.as_shifts');

-- What left each site is spread over the sites that gained. Small change is left out.
-- Beside the broad moves it gives those that are large enough to be costly.
CREATE OR REPLACE FUNCTION anyrtt_store.moves(earlier anyrtt_store.scope, later anyrtt_store.scope)
RETURNS SETOF anyrtt_store.move LANGUAGE plpgsql STABLE AS $$
DECLARE
    least_shift float8 :=
        (SELECT min(anyrtt.setting('report.min_move', name)) - 1e-9 FROM anyrtt_store.service);
    -- About the RTT to the far side of the world.
    longest_way_ms CONSTANT float8 := 400;
    least_share float8 := (SELECT min(anyrtt.setting('report.min_move_ms', name)) / longest_way_ms
                           FROM anyrtt_store.service);
BEGIN
    RETURN QUERY
    WITH limits AS MATERIALIZED (
        SELECT id AS service_id, anyrtt.setting('report.min_move', name) FROM anyrtt_store.service
    ), shifts AS (
        SELECT * FROM anyrtt_store.as_shifts(earlier, later, least_shift, least_share)
    )
    SELECT service_id, family, asn, was.site_id, got.site_id, part, part * was.all_before,
           part * got.all_after, was.before, got.after, was.site_id, got.site_id, NULL::integer,
           NULL::integer, got.shift >= setting - 1e-9
    FROM shifts was JOIN shifts got USING (service_id, family, asn)
    JOIN limits USING (service_id),
         LATERAL (SELECT -was.gain * got.gain / got.shift AS part) spread
    WHERE got.gain >= got.top_gain / 10 AND was.gain <= was.top_loss / 10;
END $$;

-- A place is a site, or minus the id of a neighbour.
CREATE OR REPLACE FUNCTION anyrtt_store.as_rtts_by_place(
    scope anyrtt_store.scope, ases bigint[], places integer[])
RETURNS TABLE (service_id integer, family smallint, asn bigint, place integer, samples bigint,
               q float8[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, asn, place, sum(anyrtt_store.count_of(entry))::bigint,
           anyrtt_store.five_quantiles(array_agg(entry ORDER BY entry))
    FROM (SELECT service_id, family, asn, place, anyrtt_store.entry_of(
              anyrtt_store.bucket_of(entry), sum(anyrtt_store.count_of(entry))) AS entry
          FROM (SELECT service_id, family, asn, place, unnest(histogram) AS entry
                FROM (SELECT service_id, family, asn, histogram,
                             unnest(ARRAY[site_id, -neighbour_id]) AS place
                      FROM anyrtt_store.as_rows(scope) WHERE asn = ANY (ases)) placed
                WHERE place = ANY (places)) entries
          GROUP BY 1, 2, 3, 4, anyrtt_store.bucket_of(entry)) buckets
    GROUP BY 1, 2, 3, 4
$$;

CALL anyrtt_store.push_down('anyrtt_store.as_rtts_by_place');

-- The RTT at each end of a move: that of the movers, or the AS's if they are most of it there.
-- `whole_ms` is the AS's in any case. The prefixes of a minute have no neighbour, so only movers
-- between sites are picked out.
CREATE OR REPLACE FUNCTION anyrtt_store.move_ends(
    moves anyrtt_store.move[], earlier anyrtt_store.scope, later anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, asn bigint, old_id integer, new_id integer,
               is_after boolean, samples bigint, median_ms float8, iqr_ms float8, whole_ms float8)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    movers_ases bigint[] := ARRAY(SELECT DISTINCT asn FROM unnest(moves));
    old_places integer[] := ARRAY(SELECT DISTINCT old_id FROM unnest(moves));
    new_places integer[] := ARRAY(SELECT DISTINCT new_id FROM unnest(moves));
    partial anyrtt_store.move[] := ARRAY(
        SELECT move FROM unnest(moves) move
        WHERE old_id > 0 AND (queries_before < 0.95 * at_old OR queries_after < 0.95 * at_new));
BEGIN
    RETURN QUERY
    WITH whole AS (
        SELECT false AS is_after, *
        FROM anyrtt_store.as_rtts_by_place(earlier, movers_ases, old_places)
        UNION ALL
        SELECT true, * FROM anyrtt_store.as_rtts_by_place(later, movers_ases, new_places)
    ), ends AS (
        SELECT service_id, family, asn, old_id, new_id, is_after, place, is_most
        FROM unnest(moves),
             LATERAL (VALUES (false, old_id, queries_before >= 0.75 * at_old),
                             (true, new_id, queries_after >= 0.75 * at_new))
                 side (is_after, place, is_most)
    )
    SELECT service_id, family, asn, old_id, new_id, is_after,
           coalesce(movers.samples, CASE WHEN is_most THEN whole.samples END, 0),
           coalesce(movers.median_ms, CASE WHEN is_most THEN q[3] END), anyrtt_store.iqr(q), q[3]
    FROM ends
    LEFT JOIN whole USING (is_after, service_id, family, asn, place)
    LEFT JOIN anyrtt_store.movers(partial, earlier, later) movers
        USING (service_id, family, asn, old_id, new_id, is_after);
END $$;

CREATE OR REPLACE FUNCTION anyrtt.report_moves(
    from_time timestamptz = now() - interval '24 hours', to_time timestamptz = now(),
    for_service text = NULL, for_site text = NULL, for_family integer = NULL, for_asn bigint = NULL,
    sort_by text = 'queries', max_rows bigint = NULL, before_from timestamptz = NULL,
    before_to timestamptz = NULL,
    for_neighbour text = NULL, for_sites text[] = NULL, for_asns bigint[] = NULL)
RETURNS TABLE (service text, family smallint, asn bigint, as_name text, from_site text,
               to_site text, queries bigint, moved_share float8, samples_before bigint,
               samples_after bigint, median_before_ms float8, median_after_ms float8,
               change_ms float8, excess_ms bigint, cost_ms float8, from_neighbour text,
               to_neighbour text)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    wanted anyrtt_store.scope := anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, for_site, for_family, for_asn),
        for_neighbour, for_sites, for_asns);
    -- A move has an end outside the sites or the neighbour that are asked for.
    scope anyrtt_store.scope := anyrtt_store.narrowed(
        anyrtt_store.scope_of(from_time, to_time, for_service, NULL, for_family, NULL),
        NULL, NULL, wanted.asns);
    periods record := anyrtt.move_periods(from_time, to_time, before_from, before_to);
    earlier anyrtt_store.scope :=
        anyrtt_store.over_span(scope, periods.before_start, periods.before_end, '5 minutes');
    later anyrtt_store.scope :=
        anyrtt_store.over_span(scope, periods.after_start, periods.after_end, '5 minutes');
    moves anyrtt_store.move[];
BEGIN
    PERFORM anyrtt_store.check_order(sort_by, max_rows, '{queries,median,iqr,excess,change}');
    moves := ARRAY(SELECT move FROM anyrtt_store.moves(earlier, later) move);
    IF EXISTS (SELECT FROM anyrtt_store.neighbour) THEN
        moves := ARRAY(
            SELECT move FROM anyrtt_store.with_neighbour_moves(moves, earlier, later) move);
    END IF;
    moves := ARRAY(
        SELECT move FROM unnest(moves) move
        WHERE (wanted.site_ids && ARRAY[old_site_id, new_site_id]) IS NOT FALSE
          AND (wanted.neighbour_ids && ARRAY[old_neighbour_id, new_neighbour_id]) IS NOT FALSE);
    RETURN QUERY
    WITH ends AS (
        SELECT * FROM anyrtt_store.move_ends(moves, earlier, later)
    ), judged AS (
        SELECT service_id, family, asn, old_site_id, new_site_id, old_neighbour_id,
               new_neighbour_id, part, queries_after, is_broad,
               was.samples AS samples_before, got.samples AS samples_after,
               was.median_ms AS before_ms, got.median_ms AS after_ms, got.iqr_ms,
               got.median_ms - was.median_ms AS change_ms,
               -- Enough to list it by, where those who moved cannot be told at the nearer end.
               coalesce(got.median_ms - coalesce(was.median_ms, was.whole_ms),
                        got.whole_ms - was.median_ms) AS likely_ms
        FROM unnest(moves)
        JOIN ends was USING (service_id, family, asn, old_id, new_id)
        JOIN ends got USING (service_id, family, asn, old_id, new_id)
        WHERE got.is_after AND NOT was.is_after
    ), services AS MATERIALIZED (
        SELECT id AS service_id, name AS service,
               anyrtt.setting('report.min_move_ms', name) AS least_ms
        FROM anyrtt_store.service
    )
    SELECT service, family, asn, anyrtt_store.name_of_as(asn, new_site_id),
           old_site.name, new_site.name, queries_after::bigint, anyrtt_store.share(part, 1),
           samples_before, samples_after, before_ms, after_ms, round(change_ms * 1000) / 1000,
           (queries_after * change_ms)::bigint,
           anyrtt_store.share(queries_after * change_ms, total),
           old_neighbour.name, new_neighbour.name
    FROM judged
    LEFT JOIN anyrtt_store.as_totals(later) USING (service_id, family)
    JOIN services USING (service_id)
    JOIN anyrtt_store.site old_site ON old_site.id = old_site_id
    JOIN anyrtt_store.site new_site ON new_site.id = new_site_id
    LEFT JOIN anyrtt_store.neighbour old_neighbour ON old_neighbour.id = old_neighbour_id
    LEFT JOIN anyrtt_store.neighbour new_neighbour ON new_neighbour.id = new_neighbour_id
    WHERE is_broad OR abs(queries_after * likely_ms) >= least_ms * total
    ORDER BY CASE sort_by WHEN 'median' THEN after_ms WHEN 'iqr' THEN iqr_ms
                          WHEN 'change' THEN change_ms
                          WHEN 'excess' THEN queries_after * change_ms END DESC NULLS LAST,
             queries_after DESC, 1, 2, 3, 5, 6, 16, 17
    LIMIT max_rows;
END $$;

CALL anyrtt_store.tune('anyrtt.report_moves');
COMMENT ON FUNCTION anyrtt.report_moves IS
    'The ASes that go to other sites, or come by other neighbours, in the span than in an earlier '
    'period, by default the one of the same length just before. for_site and for_neighbour keep '
    'the moves to and from that place.';
