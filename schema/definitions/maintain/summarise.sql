-- The levels that have short summaries, and the rows that those add up.
CREATE OR REPLACE FUNCTION anyrtt_store.short_levels()
RETURNS TABLE (level text, source text, step interval) LANGUAGE sql IMMUTABLE AS $$
    VALUES ('service_hour', 'service_minute', interval '1 minute'),
           ('neighbour_hour', 'neighbour_minute', '1 minute'),
           ('as_hour', 'as_period', '5 minutes')
$$;

-- The summaries that there should be at a moment. Long ones: each ended UTC day, and the last 23
-- hours, which lie within the last 24 until the next hour is over. `moves` compares those with the
-- same hours of the day before. Short ones: the two ends of the last 24 hours, which are the
-- running hour so far and what will be left of the first hour in ten minutes.
CREATE OR REPLACE FUNCTION anyrtt_store.summaries_at(moment timestamptz)
RETURNS TABLE (level text, since timestamptz, until timestamptz, parts bigint[], revisions bigint)
LANGUAGE sql STABLE AS $$
    SELECT limits.name, since, until, parts, revisions
    FROM (SELECT since, until, only_level, array_agg(id ORDER BY id) AS parts,
                 sum(revision) AS revisions
          FROM anyrtt_store.part, date_trunc('day', hour, 'UTC') midnight,
               date_trunc('hour', moment, 'UTC') this_hour,
               LATERAL (VALUES (midnight, midnight + interval '24 hours', NULL),
                               (this_hour - interval '23 hours', this_hour, NULL),
                               (this_hour - interval '47 hours', this_hour - interval '24 hours',
                                'as_hour')) edges (since, until, only_level)
          WHERE closed AND NOT forgotten AND hour >= since AND hour < until AND until <= this_hour
          GROUP BY 1, 2, 3) times
    JOIN anyrtt_store.level_limits limits ON since >= kept_from
    WHERE summary_table IS NOT NULL AND limits.name = coalesce(only_level, limits.name)
    UNION ALL
    SELECT level, since, until, parts, batches
    FROM date_bin('5 minutes', moment - interval '1 minute', 'epoch') settled,
         LATERAL (SELECT settled - interval '23 hours 50 minutes' AS first) its,
         LATERAL (VALUES (date_trunc('hour', settled, 'UTC'), settled),
                         (first, date_trunc('hour', first, 'UTC') + interval '1 hour'))
             edges (since, until),
         anyrtt_store.batches_within(since, until),
         anyrtt_store.short_levels()
    JOIN anyrtt_store.level_limits limits ON limits.name = source
    WHERE until - since BETWEEN '10 minutes' AND '55 minutes' AND since >= kept_from
      AND parts IS NOT NULL
$$;

CREATE OR REPLACE VIEW anyrtt_store.wanted_summaries AS
SELECT * FROM anyrtt_store.summaries_at(now());

CREATE OR REPLACE FUNCTION anyrtt_store.remove_summary(summary_id integer)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    its_table text;
BEGIN
    DELETE FROM anyrtt_store.summary USING anyrtt_store.level
    WHERE id = summary_id AND name = summary.level
    RETURNING summary_table INTO its_table;
    IF FOUND AND anyrtt_store.is_distributed(its_table) THEN
        INSERT INTO anyrtt_store.retired_summary VALUES (summary_id, its_table);
    ELSIF FOUND THEN
        EXECUTE format('DELETE FROM anyrtt_store.%I WHERE summary_id = $1', its_table)
        USING summary_id;
    END IF;
END $$;

-- Workers do not share the coordinator's snapshots. So a summary's rows stay on them until no
-- session is left that may have chosen it.
CREATE OR REPLACE VIEW anyrtt_store.unread_summaries AS
SELECT id FROM anyrtt_store.retired_summary retired
WHERE NOT EXISTS (SELECT FROM pg_stat_activity
                  WHERE datname = current_database() AND pid <> pg_backend_pid()
                    AND usesysid IS NOT NULL AND application_name <> 'Citus Maintenance Daemon'
                    AND age(backend_xmin) >= age(retired.xmin));

CREATE OR REPLACE FUNCTION anyrtt_store.delete_retired(summary_id integer)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    its_table text;
BEGIN
    DELETE FROM anyrtt_store.retired_summary WHERE id = summary_id
    RETURNING summary_table INTO its_table;
    IF FOUND THEN
        EXECUTE format('DELETE FROM anyrtt_store.%I WHERE summary_id = $1', its_table)
        USING summary_id;
    END IF;
END $$;

-- What a level's summary is grouped by, besides the site and series, and its further columns with
-- their sums. An AS's rows are stored side by side.
CREATE OR REPLACE FUNCTION anyrtt_store.summary_columns(
    level_name text, OUT keys text, OUT columns text, OUT sums text, OUT order_by text)
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    sketch text := 'CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END';
    asns text := 'ARRAY(SELECT DISTINCT unnest(anyrtt_store.gather(asns)))';
    weighted text := 'anyrtt.rtt_merge(weighted_histogram)';
BEGIN
    CASE level_name WHEN 'service_hour' THEN
        columns := 'sketch, asns, weighted_histogram, {{service: @}}';
        sums := concat_ws(', ', sketch, asns, weighted, '{{service: @sum}}');
    WHEN 'neighbour_hour' THEN
        keys := 'neighbour_id';
        columns := 'sketch, weighted_histogram, own_exits, other_exits, exit_samples, '
                   'exit_retransmitted, exit_unfinished, {{as_counters: @}}';
        sums := concat_ws(', ', sketch, weighted, 'sum(own_exits), anyrtt.rtt_merge(other_exits)',
                          'sum(exit_samples), sum(exit_retransmitted), sum(exit_unfinished)',
                          '{{as_counters: @sum}}');
    WHEN 'as_hour' THEN
        keys := 'asn, neighbour_id';
        columns := 'sketch, neighbour_queries, {{as_counters: @}}';
        sums := concat_ws(', ', sketch, 'sum(neighbour_queries)', '{{as_counters: @sum}}');
        order_by := 'ORDER BY asn';
    WHEN 'prefix_hour' THEN
        keys := 'asn, prefix, country, neighbour_id';
        columns := 'further_queries';
        sums := 'sum(further_queries)';
        order_by := 'ORDER BY asn';
    WHEN 'country_hour' THEN
        keys := 'country';
        columns := 'sketch, asns, further_queries';
        sums := concat_ws(', ', sketch, asns, 'sum(further_queries)');
    END CASE;
END $$;

-- One site at a time, which keeps the sums in memory. Naming each hour, minute or period lets the
-- index on the time and the site find that site's rows.
CREATE OR REPLACE FUNCTION anyrtt_store.fill_summary(summary anyrtt_store.summary, site integer)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    target text := (SELECT summary_table FROM anyrtt_store.level WHERE name = summary.level);
    shape record := anyrtt_store.summary_columns(summary.level);
    source text := summary.level;
    step interval := '1 hour';
BEGIN
    IF summary.until - summary.since < '1 hour' THEN
        SELECT short.source, short.step INTO source, step
        FROM anyrtt_store.short_levels() short WHERE level = summary.level;
    END IF;
    EXECUTE format($sql$
        INSERT INTO anyrtt_store.%1$I (summary_id, %2$s, samples, retransmitted, udp_queries,
                                       histogram %3$s)
        SELECT $1, %2$s, sum(samples), sum(retransmitted), sum(udp_queries),
               coalesce(anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0), '{}') %4$s
        FROM anyrtt_store.%5$I WHERE %6$I = ANY ($2) AND site_id = $3 AND part_id = ANY ($4)
        GROUP BY %2$s %7$s$sql$,
        target, concat_ws(', ', shape.keys, 'site_id, service_id, family'), ', ' || shape.columns,
        ', ' || shape.sums, source,
        (SELECT time_column FROM anyrtt_store.level WHERE name = source), shape.order_by)
    USING summary.id, ARRAY(SELECT generate_series(summary.since, summary.until - step, step)),
          site, summary.parts;
END $$;

CALL anyrtt_store.tune('anyrtt_store.fill_summary');

-- The parts are noted before their rows are read, so a change meanwhile voids the summary.
CREATE OR REPLACE FUNCTION anyrtt_store.summarise(wanted anyrtt_store.wanted_summaries)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    made anyrtt_store.summary;
BEGIN
    CALL anyrtt_store.await_workers();
    PERFORM anyrtt_store.remove_summary(id) FROM anyrtt_store.summary
    WHERE (level, since, until) = (wanted.level, wanted.since, wanted.until);
    INSERT INTO anyrtt_store.summary (level, since, until, parts, revisions) SELECT (wanted).*
    RETURNING * INTO made;
    PERFORM anyrtt_store.fill_summary(made, site_id)
    FROM (SELECT DISTINCT site_id FROM anyrtt_store.part WHERE id = ANY (made.parts)) sites;
END $$;
