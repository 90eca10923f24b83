-- An AS row names only its main neighbour, and how many of its queries came by that one. The rest
-- may have come by any. So a neighbour has lost only what it surely had, less all that it may still
-- have; and an AS that is split evenly does not move whenever its main neighbour changes.

-- What each named neighbour has surely lost or gained, as shares of the AS's queries at its site
-- and of all the AS's queries.
CREATE OR REPLACE FUNCTION anyrtt_store.neighbour_shifts(
    earlier anyrtt_store.scope, later anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, asn bigint, site_id integer,
               neighbour_id integer, before float8, after float8, all_before float8,
               all_after float8, staying_share float8, site_loss float8, site_gain float8,
               loss float8, gain float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    WITH by_neighbour AS (
        SELECT service_id, family, asn, site_id, neighbour_id, sum(before) AS before,
               sum(after) AS after, sum(least(before, sure)) AS sure_before,
               sum(least(after, sure)) AS sure_after
        FROM (SELECT service_id, family, asn, site_id, neighbour_id, queries AS before,
                     0::float8 AS after,
                     CASE WHEN neighbour_id IS NULL THEN 0 ELSE neighbour_queries END AS sure
              FROM anyrtt_store.as_rows(earlier)
              UNION ALL
              SELECT service_id, family, asn, site_id, neighbour_id, 0, queries,
                     CASE WHEN neighbour_id IS NULL THEN 0 ELSE neighbour_queries END
              FROM anyrtt_store.as_rows(later)) both_spans
        WHERE asn IS NOT NULL GROUP BY 1, 2, 3, 4, 5
    ), sums AS (
        SELECT *, nullif(sum(before) OVER whole, 0) AS all_before,
               nullif(sum(after) OVER whole, 0) AS all_after,
               nullif(sum(before) OVER here, 0) AS site_before,
               nullif(sum(after) OVER here, 0) AS site_after,
               sure_before + sum(before - sure_before) OVER here AS most_before,
               sure_after + sum(after - sure_after) OVER here AS most_after
        FROM by_neighbour
        WINDOW whole AS (PARTITION BY asn, service_id, family),
               here AS (PARTITION BY asn, service_id, family, site_id)
    ), shifts AS (
        SELECT service_id, family, asn, site_id, neighbour_id, before, after, all_before, all_after,
               least(site_before / all_before, site_after / all_after),
               greatest(sure_before / site_before - most_after / site_after, 0) AS site_loss,
               greatest(sure_after / site_after - most_before / site_before, 0) AS site_gain,
               sure_before / all_before - most_after / all_after AS loss,
               sure_after / all_after - most_before / all_before AS gain
        FROM sums WHERE neighbour_id IS NOT NULL
    )
    SELECT * FROM shifts WHERE greatest(site_loss, site_gain, loss, gain) > 0
$$;

CALL anyrtt_store.push_down('anyrtt_store.neighbour_shifts');

-- Gives the moves between sites their neighbours, where one accounts for over half of the move, and
-- adds the moves within a site.
CREATE OR REPLACE FUNCTION anyrtt_store.with_neighbour_moves(
    moves anyrtt_store.move[], earlier anyrtt_store.scope, later anyrtt_store.scope)
RETURNS SETOF anyrtt_store.move LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH shifts AS MATERIALIZED (
        SELECT shift.*, name FROM anyrtt_store.neighbour_shifts(earlier, later) shift
        JOIN anyrtt_store.neighbour ON id = neighbour_id
    ), at_sites AS (
        SELECT service_id, family, asn, site_id, max(ARRAY[loss, neighbour_id]) AS loser,
               max(ARRAY[gain, neighbour_id]) AS gainer,
               greatest(sum(site_loss), sum(site_gain)) AS shift
        FROM shifts GROUP BY 1, 2, 3, 4
    ), limits AS MATERIALIZED (
        SELECT id AS service_id, anyrtt.setting('report.min_move', name) - 1e-9 AS least_shift
        FROM anyrtt_store.service
    )
    SELECT move.service_id, move.family, move.asn, old_id, new_id, part, queries_before,
           queries_after, at_old, at_new, old_id, new_id,
           CASE WHEN was.loser[1] > part / 2 THEN was.loser[2]::integer END,
           CASE WHEN got.gainer[1] > part / 2 THEN got.gainer[2]::integer END, is_broad
    FROM unnest(moves) move
    LEFT JOIN at_sites was ON (was.service_id, was.family, was.asn, was.site_id)
                            = (move.service_id, move.family, move.asn, old_id)
    LEFT JOIN at_sites got ON (got.service_id, got.family, got.asn, got.site_id)
                            = (move.service_id, move.family, move.asn, new_id)
    UNION ALL
    SELECT service_id, family, asn, -was.neighbour_id, -got.neighbour_id, part,
           part * was.all_before, part * got.all_after, was.before, got.after, site_id, site_id,
           was.neighbour_id, got.neighbour_id, true
    FROM shifts was JOIN shifts got USING (service_id, family, asn, site_id)
    JOIN at_sites USING (service_id, family, asn, site_id)
    JOIN limits USING (service_id),
         LATERAL (SELECT was.site_loss * got.site_gain / nullif(shift, 0) * was.staying_share
                             AS part) spread
    -- Small change is left out. Sites that were merged have two ids for one name.
    WHERE shift >= least_shift AND part >= least_shift / 10 AND was.name <> got.name;
END $$;
