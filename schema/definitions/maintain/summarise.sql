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
         (VALUES ('service_hour', 'service_minute'), ('as_hour', 'as_period'))
             levels (level, source)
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

-- The columns of a summary's table, and their grouping. An AS's rows are stored side by side.
CREATE OR REPLACE FUNCTION anyrtt_store.summary_columns(
    level_name text, OUT columns text, OUT group_by text)
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    key text := '$1, site_id, service_id, family';
    histogram text :=
        $sql$coalesce(anyrtt.rtt_merge(histogram) FILTER (WHERE samples > 0), '{}')$sql$;
    sketch text := 'CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END';
    asns text := 'ARRAY(SELECT DISTINCT unnest(anyrtt_store.gather(asns)))';
BEGIN
    CASE level_name WHEN 'service_hour' THEN
        columns := concat_ws(', ', key, histogram, sketch, asns, '{{answers: @sum}}',
                             'anyrtt.rtt_merge(weighted_histogram)', '{{counters: @sum}}');
        group_by := 'site_id, service_id, family';
    WHEN 'as_hour' THEN
        columns := concat_ws(', ', 'asn', key, histogram, sketch, '{{as_counters: @sum}}');
        group_by := 'asn, site_id, service_id, family ORDER BY asn';
    WHEN 'prefix_hour' THEN
        columns := concat_ws(', ', 'asn', key, 'prefix, country', histogram);
        group_by := 'asn, site_id, service_id, family, prefix, country ORDER BY asn';
    WHEN 'country_hour' THEN
        columns := concat_ws(', ', key, 'country', histogram, sketch, asns);
        group_by := 'site_id, service_id, family, country';
    END CASE;
END $$;

-- One site at a time, which keeps the sums in memory. Naming each hour, minute or period lets the
-- index on the time and the site find that site's rows.
CREATE OR REPLACE FUNCTION anyrtt_store.fill_summary(summary anyrtt_store.summary, site integer)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    target text := (SELECT summary_table FROM anyrtt_store.level WHERE name = summary.level);
    sums record := anyrtt_store.summary_columns(summary.level);
    source text := summary.level;
    step interval := '1 hour';
BEGIN
    IF summary.until - summary.since < '1 hour' AND summary.level = 'as_hour' THEN
        source := 'as_period';
        step := '5 minutes';
    ELSIF summary.until - summary.since < '1 hour' THEN
        source := 'service_minute';
        step := '1 minute';
    END IF;
    EXECUTE format(
        'INSERT INTO anyrtt_store.%I SELECT sum(samples), sum(retransmitted), sum(udp_queries), %s '
        'FROM anyrtt_store.%I WHERE %I = ANY ($2) AND site_id = $3 AND part_id = ANY ($4) '
        'GROUP BY %s', target, sums.columns, source,
        (SELECT time_column FROM anyrtt_store.level WHERE name = source), sums.group_by)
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
