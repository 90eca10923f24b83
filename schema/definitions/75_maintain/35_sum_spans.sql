-- The spans that there should be: each ended UTC day, and the last 23 hours. Those lie within the
-- last 24 until the next hour is over, so a report on them never waits for a new span.
CREATE OR REPLACE VIEW anyrtt_store.wanted_spans AS
SELECT limits.name AS level, since, until, parts, revisions
FROM (SELECT since, until, array_agg(id ORDER BY id) AS parts, sum(revision) AS revisions
      FROM anyrtt_store.part, date_trunc('day', hour, 'UTC') midnight,
           date_trunc('hour', now(), 'UTC') this_hour,
           LATERAL (VALUES (midnight, midnight + interval '24 hours'),
                           (this_hour - interval '23 hours', this_hour)) edges (since, until)
      WHERE closed AND NOT forgotten AND hour >= since AND hour < until AND until <= this_hour
      GROUP BY 1, 2) times
JOIN anyrtt_store.level_limits limits ON since >= kept_from
WHERE span_table IS NOT NULL;

CREATE OR REPLACE FUNCTION anyrtt_store.remove_span(span_id integer)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    its_table text;
BEGIN
    DELETE FROM anyrtt_store.span USING anyrtt_store.level WHERE id = span_id AND name = span.level
    RETURNING span_table INTO its_table;
    IF FOUND THEN
        EXECUTE format('DELETE FROM anyrtt_store.%I WHERE span_id = $1', its_table) USING span_id;
    END IF;
END $$;

-- Single hours let an index on the hour and the site find one site's rows.
CREATE OR REPLACE FUNCTION anyrtt_store.hours_of(span anyrtt_store.span)
RETURNS timestamptz[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ARRAY(SELECT generate_series((span).since, (span).until - interval '1 hour', '1 hour'));

-- One site at a time, which keeps the sums in memory. An AS's rows are stored side by side.
CREATE OR REPLACE FUNCTION anyrtt_store.fill_span(span anyrtt_store.span, site integer)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CASE span.level WHEN 'service_hour' THEN
        INSERT INTO anyrtt_store.service_span
        SELECT sum(samples), sum(retransmitted), sum(udp_queries), span.id, site, service_id,
               family, anyrtt.rtt_merge(histogram),
               CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END,
               ARRAY(SELECT DISTINCT unnest(anyrtt_store.gather(asns)))
        FROM anyrtt_store.service_hour
        WHERE hour = ANY (anyrtt_store.hours_of(span)) AND site_id = site
          AND part_id = ANY (span.parts)
        GROUP BY service_id, family;
    WHEN 'as_hour' THEN
        INSERT INTO anyrtt_store.as_span
        SELECT sum(samples), sum(retransmitted), sum(udp_queries), asn, span.id, site, service_id,
               family, coalesce(anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0), '{}'),
               CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END
        FROM anyrtt_store.as_hour
        WHERE hour = ANY (anyrtt_store.hours_of(span)) AND site_id = site
          AND part_id = ANY (span.parts)
        GROUP BY asn, service_id, family ORDER BY asn;
    WHEN 'prefix_hour' THEN
        INSERT INTO anyrtt_store.prefix_span
        SELECT sum(samples), sum(retransmitted), sum(udp_queries), asn, span.id, site, service_id,
               family, prefix, country,
               coalesce(anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0), '{}')
        FROM anyrtt_store.prefix_hour
        WHERE hour = ANY (anyrtt_store.hours_of(span)) AND site_id = site
          AND part_id = ANY (span.parts)
        GROUP BY asn, service_id, family, prefix, country ORDER BY asn;
    END CASE;
END $$;

CALL anyrtt_store.tune('anyrtt_store.fill_span');

-- The parts are noted before their rows are read, so a change meanwhile voids the span.
CREATE OR REPLACE FUNCTION anyrtt_store.sum_span(wanted anyrtt_store.wanted_spans)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    made anyrtt_store.span;
BEGIN
    PERFORM anyrtt_store.remove_span(id) FROM anyrtt_store.span
    WHERE (level, since, until) = (wanted.level, wanted.since, wanted.until);
    INSERT INTO anyrtt_store.span (level, since, until, parts, revisions) SELECT (wanted).*
    RETURNING * INTO made;
    PERFORM anyrtt_store.fill_span(made, site_id)
    FROM (SELECT DISTINCT site_id FROM anyrtt_store.part WHERE id = ANY (made.parts)) sites;
END $$;
