-- The summaries that there should be: each ended UTC day, and the last 23 hours. Those lie within
-- the last 24 until the next hour is over, so a report on them never lacks a summary.
CREATE OR REPLACE VIEW anyrtt_store.wanted_summaries AS
SELECT limits.name AS level, since, until, parts, revisions
FROM (SELECT since, until, array_agg(id ORDER BY id) AS parts, sum(revision) AS revisions
      FROM anyrtt_store.part, date_trunc('day', hour, 'UTC') midnight,
           date_trunc('hour', now(), 'UTC') this_hour,
           LATERAL (VALUES (midnight, midnight + interval '24 hours'),
                           (this_hour - interval '23 hours', this_hour)) edges (since, until)
      WHERE closed AND NOT forgotten AND hour >= since AND hour < until AND until <= this_hour
      GROUP BY 1, 2) times
JOIN anyrtt_store.level_limits limits ON since >= kept_from
WHERE summary_table IS NOT NULL;

CREATE OR REPLACE FUNCTION anyrtt_store.remove_summary(summary_id integer)
RETURNS void LANGUAGE plpgsql AS $$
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
END $$;

-- Single hours let an index on the hour and the site find one site's rows.
CREATE OR REPLACE FUNCTION anyrtt_store.hours_of(summary anyrtt_store.summary)
RETURNS timestamptz[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ARRAY(
    SELECT generate_series((summary).since, (summary).until - interval '1 hour', '1 hour'));

-- One site at a time, which keeps the sums in memory. An AS's rows are stored side by side.
CREATE OR REPLACE FUNCTION anyrtt_store.fill_summary(summary anyrtt_store.summary, site integer)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CASE summary.level WHEN 'service_hour' THEN
        INSERT INTO anyrtt_store.service_summary
        SELECT sum(samples), sum(retransmitted), sum(udp_queries), summary.id, site, service_id,
               family, anyrtt.rtt_merge(histogram),
               CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END,
               ARRAY(SELECT DISTINCT unnest(anyrtt_store.gather(asns))),
               anyrtt_store.sum_answers(udp_answers, udp_queries),
               anyrtt_store.sum_answers(nxdomain_answers, udp_queries),
               anyrtt_store.sum_answers(servfail_answers, udp_queries),
               anyrtt_store.sum_answers(refused_answers, udp_queries),
               anyrtt_store.sum_answers(truncated_answers, udp_queries),
               anyrtt.rtt_merge(weighted_histogram)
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

CALL anyrtt_store.tune('anyrtt_store.fill_summary');

-- The parts are noted before their rows are read, so a change meanwhile voids the summary.
CREATE OR REPLACE FUNCTION anyrtt_store.summarise(wanted anyrtt_store.wanted_summaries)
RETURNS void LANGUAGE plpgsql AS $$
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
