-- What each AS sent to each site before, from the AS rows, which count all queries. Its weight is
-- that, but at most three times its share afterwards: a flood that has ended must not decide.
CREATE OR REPLACE FUNCTION anyrtt_store.as_flows(
    earlier anyrtt_store.scope, later anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, asn bigint, site_id integer, queries float8,
               weight float8, as_share float8,
               growth float8,      -- its share after, over its share before
               moved float8,       -- the part of these queries that goes elsewhere afterwards
               new_site_id integer)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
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
           new_site_id
    FROM shares LEFT JOIN gainers USING (service_id, family, asn) WHERE before > 0;
END $$;

CALL anyrtt_store.push_down('anyrtt_store.as_flows');
