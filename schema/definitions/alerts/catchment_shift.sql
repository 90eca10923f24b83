-- catchment_shift: a site's share has changed in the last hour, and to one that is not its calm
-- share. So the way back after an incident is no alert, and most moments need no closer look.

CREATE OR REPLACE FUNCTION anyrtt_store.sites_off_their_share(
    reading anyrtt_store.series[], servers anyrtt_store.calm_server[])
RETURNS TABLE (service_id integer, family smallint, site text, is_dark boolean)
LANGUAGE sql STABLE AS $$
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

-- The AS or the country that all who arrived have in common, if any.
CREATE OR REPLACE FUNCTION anyrtt_store.common_origin(series anyrtt_store.series, arrivals jsonb)
RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN jsonb_array_length(arrivals) = 1 THEN 'as:' || (arrivals -> 0 ->> 'asn') ELSE (
        SELECT 'country:' || min(country)
        FROM anyrtt_store.network_minute, unnest(asns, countries) network (asn, country)
        WHERE minute >= series.as_of - interval '10 minutes' AND minute < series.as_of
          AND site_id = ANY (series.site_ids) AND service_id = series.service_id
          AND family = series.family
          AND arrivals @> jsonb_build_array(jsonb_build_object('asn', asn))
        HAVING count(DISTINCT country) = 1 AND count(DISTINCT asn) > 1) END
$$;

-- The shifts of a service and family share one cause: a site gone dark, else what the clients of
-- the site that gained most have in common, else that site.
CREATE OR REPLACE FUNCTION anyrtt_store.shift_alerts(
    watched anyrtt_store.series[], servers anyrtt_store.calm_server[], at timestamptz)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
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
