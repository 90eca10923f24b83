-- A query that is lost waits for a time-out, which outweighs any RTT. So harm decides first.
-- "No effect" is a claim too: it needs a narrow interval, and time for routes to settle.
CREATE OR REPLACE FUNCTION anyrtt_store.verdict(
    change_ms float8, low_ms float8, high_ms float8, min_ms float8, max_doubt_ms float8,
    has_settled boolean, harm float8, least_harm float8, may_be_harmed boolean)
RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN harm >= least_harm THEN 'worse'
            WHEN -harm >= least_harm THEN 'better'
            WHEN low_ms > 0 AND change_ms >= min_ms THEN 'worse'
            WHEN may_be_harmed THEN 'too_early'
            WHEN high_ms < 0 AND -change_ms >= min_ms THEN 'better'
            WHEN greatest(-low_ms, high_ms) <= max_doubt_ms AND has_settled THEN 'no_effect'
            ELSE 'too_early' END;

CREATE OR REPLACE FUNCTION anyrtt.report_change(
    moment timestamptz, span interval = '1 hour', for_service text = NULL, for_site text = NULL,
    for_family integer = NULL, for_asn bigint = NULL, split_by text = NULL,
    for_sites text[] = NULL, for_asns bigint[] = NULL, changed_site text = NULL,
    changed_neighbour text = NULL)
RETURNS TABLE (service text, family smallint, is_total boolean, asn bigint, as_name text,
               country text, site text, verdict text, change_ms float8, low_ms float8,
               high_ms float8, query_coverage float8, moved_share float8, gone_share float8,
               query_share float8, cost_ms float8, new_site text, unheard_share float8,
               failed_share float8, lossy_share float8, drift_ms float8, blamed text)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_column
DECLARE
    spans record := anyrtt.change_spans(moment, span);
    -- The other sites and ASes are the guides for those that have no RTT.
    scope anyrtt_store.scope := anyrtt_store.scope_of(
        spans.before_start, spans.after_end, for_service, NULL, for_family, NULL);
    wanted anyrtt_store.scope := anyrtt_store.narrowed(
        anyrtt_store.scope_of(moment, moment, NULL, for_site, NULL, for_asn),
        NULL, for_sites, for_asns);
    earlier anyrtt_store.scope := scope;
    later anyrtt_store.scope := scope;
    -- Whole periods, of which none holds the moment.
    periods_end timestamptz := anyrtt_store.span_edge(spans.before_end, '5 minutes', false);
    periods_start timestamptz := anyrtt_store.span_edge(spans.after_start, '5 minutes', true);
    flows_before anyrtt_store.scope := anyrtt_store.over_span(
        scope, periods_end - (spans.before_end - spans.before_start), periods_end, '5 minutes');
    flows_after anyrtt_store.scope := anyrtt_store.over_span(
        scope, periods_start, greatest(spans.after_end, periods_start + '5 minutes'), '5 minutes');
    splits boolean[] := CASE WHEN split_by IS NULL THEN '{t}' ELSE '{t,f}' END;
    elapsed interval := spans.after_end - spans.after_start;
    changed_ids integer[] := ARRAY(SELECT id FROM anyrtt_store.site WHERE name = changed_site);
    session text := concat(changed_site || '/', changed_neighbour);
    has_minutes boolean := anyrtt_store.reported_until(moment, moment + span) IS NOT NULL;
BEGIN
    IF split_by NOT IN ('as', 'country', 'site') THEN
        RAISE invalid_parameter_value USING MESSAGE = 'split by as, country or site';
    END IF;
    earlier.until := spans.before_end;
    earlier.since := spans.before_start;
    later.since := spans.after_start;
    later.until := spans.after_end;
    RETURN QUERY
    WITH measured AS MATERIALIZED (
        SELECT * FROM anyrtt_store.change_parts(
            earlier, later, spans.source, flows_before, flows_after)
    ), carried AS (
        SELECT carried.* FROM (VALUES (flows_before), (flows_after)) both_spans (own),
                              anyrtt_store.carried_by(own, session) carried
        WHERE changed_neighbour IS NOT NULL
    ), drifts AS MATERIALIZED (
        SELECT service_id, family, drift.*
        FROM (SELECT service_id, family, array_agg(change_ms) AS changes_ms,
                     array_agg(weight) AS weights, array_agg(variance) AS variances
              FROM measured
              WHERE timed_queries > 0 AND weight > 0 AND site_id = new_site_id AND CASE
                  WHEN changed_neighbour IS NULL
                  THEN changed_ids <> '{}' AND site_id <> ALL (changed_ids)
                  ELSE EXISTS (TABLE carried)
                       AND (service_id, family, asn, site_id) NOT IN (
                           SELECT * FROM carried WHERE asn IS NOT NULL) END
              GROUP BY 1, 2) untouched, anyrtt_store.drift(changes_ms, weights, variances) drift
    ), harms AS MATERIALIZED (
        SELECT service.id AS service_id, family, is_total, harm, cause, share, is_sure, is_moot,
               CASE WHEN is_total THEN -1
                    WHEN split_by = 'site' THEN coalesce(place.id, -1)
                    WHEN split_by = 'as' AND cause LIKE 'as:%' THEN substr(cause, 4)::bigint
                    ELSE -1 END AS number,
               CASE WHEN split_by = 'country' AND NOT is_total AND cause LIKE 'country:%'
                    THEN substr(cause, 9) ELSE '' END AS code
        FROM anyrtt_store.change_harms(moment, span) found
        JOIN anyrtt_store.service ON service.name = found.service
        LEFT JOIN (SELECT name, min(id) AS id FROM anyrtt_store.site GROUP BY 1) place
            ON place.name = found.site
        CROSS JOIN unnest(splits) is_total
        WHERE (place.id = ANY (wanted.site_ids)) IS NOT FALSE
          AND (wanted.asns IS NULL OR asns && wanted.asns OR asns = '{}')
    ), harmed AS (
        SELECT service_id, family, is_total, number, code,
               sum(share) FILTER (WHERE harm = 'gone') AS gone,
               sum(share) FILTER (WHERE harm = 'unheard') AS unheard,
               sum(share) FILTER (WHERE harm = 'failed') AS failed,
               sum(share) FILTER (WHERE harm = 'lossy') AS lossy,
               sum(share * loss) FILTER (WHERE is_sure) AS harm,
               coalesce(-sum(share * loss) FILTER (WHERE share < 0), 0) AS earlier_harm,
               bool_or(NOT is_sure AND NOT is_moot) AS may_be_harmed,
               (array_agg(cause ORDER BY share DESC) FILTER (WHERE is_sure AND share > 0))[1]
                   AS blamed
        FROM harms,
             -- Lossy clients are still answered, and so count for less than those that are not.
             LATERAL (SELECT CASE harm WHEN 'lossy' THEN anyrtt_store.nominal_loss() ELSE 1 END
                                 AS loss) its
        GROUP BY 1, 2, 3, 4, 5
    ), parts AS (
        -- A change that is only guessed is not put down to an AS.
        SELECT service_id, family, site_id, new_site_id, queries, timed_queries, weight, variance,
               guess_variance, shared_error_ms, is_total,
               change_ms - coalesce(drift_ms, 0) AS change_ms,
               lowest_ms - coalesce(drift_ms, 0) AS lowest_ms,
               highest_ms - coalesce(drift_ms, 0) AS highest_ms,
               CASE WHEN split_by = 'as' AND NOT is_total AND timed_queries > 0 THEN asn
                    WHEN split_by = 'site' AND NOT is_total THEN site_id ELSE -1 END AS number,
               CASE WHEN split_by = 'country' AND NOT is_total THEN coalesce(country, '')
                    ELSE '' END AS code,
               -- The weight that it would have afterwards; more than a tide would do is a result.
               weight * least(greatest(growth, 0.75), 1.33) AS later_weight
        FROM measured LEFT JOIN drifts USING (service_id, family), unnest(splits) is_total
        WHERE (wanted.site_ids && ARRAY[site_id, new_site_id]) IS NOT FALSE
          AND (wanted.asns IS NULL OR asn = ANY (wanted.asns))
    ), ways AS (
        SELECT service_id, family, is_total, number, code, site_id, new_site_id,
               sum(queries) AS queries, sum(timed_queries) AS timed,
               sum(weight) AS weight, sum(weight * change_ms) AS added,
               sum(later_weight) AS later_weight, sum(later_weight * change_ms) AS later_added,
               sum(weight ^ 2 * (variance + guess_variance)) + sum(weight * shared_error_ms) ^ 2
                   AS variance,
               sum(weight ^ 2 * variance) AS timed_variance,
               sum(weight * lowest_ms) AS lowest, sum(weight * highest_ms) AS highest
        FROM parts GROUP BY 1, 2, 3, 4, 5, 6, 7
    ), sums AS (
        SELECT service_id, family, is_total, number, code, min(site_id) AS site_id,
               sum(queries) AS queries, sum(timed) AS timed,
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
        FROM sums LEFT JOIN drifts USING (service_id, family),
             LATERAL (SELECT CASE WHEN elapsed >= '5 minutes' AND (timed > 0 OR NOT is_total)
                                  THEN added / weight END AS mean_ms) mean,
             -- The weights are uncertain too: by what the tide did to them, and by a few percent.
             -- So is the drift.
             LATERAL (SELECT (later_ms - mean_ms) ^ 2 / 4 + (0.03 * mean_ms) ^ 2
                             + coalesce(drift_variance, 0) AS of_weights) doubt,
             LATERAL (SELECT 1.96 * sqrt(variance / weight ^ 2 + of_weights) AS margin_ms,
                             1.96 * sqrt(timed_variance / weight ^ 2 + of_weights)
                                 AS timed_margin_ms) margins
    )
    SELECT name, family, is_total, asn, anyrtt_store.name_of_as(asn, site_id),
           nullif(code, '') COLLATE "default",
           CASE WHEN split_by = 'site' THEN anyrtt_store.site_name(number::integer) END,
           anyrtt_store.verdict(mean_ms, low_ms, high_ms, min_ms, max_doubt_ms,
                                elapsed >= least(date_trunc('minute', span), '15 minutes'),
                                harm, least_harm, may_be_harmed),
           round(mean_ms * 1000) / 1000 + 0, floor(low_ms * 1000) / 1000,
           ceil(high_ms * 1000) / 1000 + 0, anyrtt_store.share(timed, queries),
           anyrtt_store.share(coalesce(moved, 0), queries),
           anyrtt_store.share(coalesce(gone, none), 1),
           anyrtt_store.share(weight, total), anyrtt_store.share(mean_ms * weight, total) + 0,
           anyrtt_store.site_name(new_site_id::integer),
           anyrtt_store.share(coalesce(unheard, none), 1),
           anyrtt_store.share(coalesce(failed, none), 1),
           anyrtt_store.share(coalesce(lossy, none), 1), round(drift_ms * 1000) / 1000 + 0,
           CASE WHEN harm >= least_harm THEN blamed END
    FROM judged
    LEFT JOIN harmed USING (service_id, family, is_total, number, code)
    JOIN (SELECT id AS service_id, name, anyrtt.setting('change.min_ms', name) AS min_ms,
                 anyrtt.setting('change.max_doubt_ms', name) AS max_doubt_ms
          FROM anyrtt_store.service OFFSET 0) limits USING (service_id),
         LATERAL (SELECT CASE WHEN split_by = 'as' THEN nullif(number, -1) END AS asn,
                         CASE WHEN has_minutes THEN 0 END AS none,
                         -- New harm has met the alerts' thresholds. Old harm is only estimated, so
                         -- it must have grown or shrunk by much.
                         greatest(earlier_harm * anyrtt_store.departed_share(), 1e-9) AS least_harm
                 ) named
    ORDER BY NOT is_total, CASE WHEN NOT is_total THEN abs(mean_ms * weight) END DESC NULLS LAST,
             1, 2, number, code;
END $$;

CALL anyrtt_store.tune('anyrtt.report_change');
COMMENT ON FUNCTION anyrtt.report_change IS
    'What a change at a moment did to the RTT of each service and family: the same networks after '
    'against before, in milliseconds a query with a 95% interval, and a verdict. With split_by '
    '(as, country or site) further rows, where is_total is false, give the winners and losers. '
    'Clients that the alerts'' rules find gone, unheard, failed or lossy make it worse; those '
    'shares are of the service and family. With changed_site or changed_neighbour, the drift '
    'of the queries that the change did not touch is taken out.';
