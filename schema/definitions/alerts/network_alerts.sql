-- latency_jump and retransmissions: from symptoms, through witnesses and blame, to rows.

-- The causes that deserve an alert, with their witnesses. A cause must be broad: three ASes, or 3%
-- of a service's queries, and a quarter of the fewest samples. It must also come near a threshold
-- by itself, unless none does and it is the worst. So a fault's few stray witnesses do not make a
-- second one.
--
-- A fault of a whole service hits or spares each route (an AS at a site) whole, so one or two can
-- stand out by chance. They are a cause of their own only if their harm is under half or over twice
-- that of the rest.
CREATE OR REPLACE FUNCTION anyrtt_store.grave_causes(
    kind text, witnesses anyrtt_store.witness[], dark anyrtt_store.series[],
    servers anyrtt_store.calm_server[])
RETURNS TABLE (cause text, witness anyrtt_store.witness) LANGUAGE sql STABLE AS $$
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

CREATE OR REPLACE FUNCTION anyrtt_store.top_ases(witnesses anyrtt_store.witness[])
RETURNS jsonb LANGUAGE sql STABLE AS $$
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

-- What each cause does at each site. The sampled networks stand for all that stayed at a site, so
-- their share is scaled up to it. Of an AS, and of those who moved, only what was seen is counted.
CREATE OR REPLACE FUNCTION anyrtt_store.harm_by_site(
    kind text, witnesses anyrtt_store.witness[], dark anyrtt_store.series[],
    servers anyrtt_store.calm_server[])
RETURNS TABLE (cause text, service_id integer, family smallint, site text, server text,
               from_site text, query_share float8, is_scaled boolean, harm float8, rtt_ms float8,
               calm_ms float8, limit_ms float8, hit anyrtt_store.witness[])
LANGUAGE sql STABLE AS $$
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

CREATE OR REPLACE FUNCTION anyrtt_store.network_alerts(
    of_kind text, watched anyrtt_store.series[], calm anyrtt_store.calm,
    all_symptoms anyrtt_store.symptom[], at timestamptz)
RETURNS SETOF anyrtt_store.verdict LANGUAGE plpgsql STABLE AS $$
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
