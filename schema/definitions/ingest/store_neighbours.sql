-- A batch numbers its neighbours itself. This gives new names an id, and returns the ids by those
-- numbers. Each site has its own block of ids, so that no site can use up another's. A name that
-- finds no room has none. claim_batch() has locked the site.
CREATE OR REPLACE FUNCTION anyrtt_store.store_neighbours(part anyrtt_store.part)
RETURNS integer[] LANGUAGE plpgsql AS $$
DECLARE
    block_size constant bigint := 2048;
    first_id constant bigint := part.site_id * block_size;
    end_id constant bigint := least(first_id + block_size, 1 << 21);
    next_id bigint := (SELECT coalesce(max(id) + 1, first_id) FROM anyrtt_store.neighbour
                       WHERE site_id = part.site_id);
BEGIN
    INSERT INTO anyrtt_store.neighbour (id, site_id, name)
    SELECT id, part.site_id, name
    FROM (SELECT next_id + row_number() OVER (ORDER BY min(neighbour)) - 1 AS id, name
          FROM pg_temp.anyrtt_staging staged
          WHERE kind = anyrtt_store.row_kind('neighbour')
            AND NOT EXISTS (SELECT FROM anyrtt_store.neighbour known
                            WHERE known.site_id = part.site_id AND known.name = staged.name)
          GROUP BY name) unknown
    WHERE id < end_id;
    UPDATE anyrtt_store.neighbour known SET asns = staged.asns
    FROM (SELECT name, ARRAY(SELECT unnest(asns) + 2147483648) AS asns FROM pg_temp.anyrtt_staging
          WHERE kind = anyrtt_store.row_kind('neighbour') AND asns <> '{}') staged
    WHERE known.site_id = part.site_id AND known.name = staged.name AND known.asns <> staged.asns;
    RETURN ARRAY(
        SELECT min(known.id)
        FROM generate_series(1, (SELECT max(neighbour) FROM pg_temp.anyrtt_staging)) number
        LEFT JOIN pg_temp.anyrtt_staging staged
            ON kind = anyrtt_store.row_kind('neighbour') AND staged.neighbour = number
        LEFT JOIN anyrtt_store.neighbour known
            ON known.site_id = part.site_id AND known.name = staged.name
        GROUP BY number ORDER BY number);
END $$;

-- A staged row has what came by a neighbour, and a list of the ways by which that was answered.
-- Turned about, those lists also give what left by each neighbour. Forged SYNs can choose their way
-- in, so only finished handshakes count in the share that leaves by another.
CREATE OR REPLACE FUNCTION anyrtt_store.staged_neighbour_rows(of_kind smallint, ids integer[])
RETURNS TABLE (offset_s integer, service_id integer, family smallint, neighbour_id integer,
               samples bigint, retransmitted bigint, udp_queries bigint, histogram bigint[],
               weighted_histogram bigint[], sketch varbit, own_exits bigint, other_exits bigint[],
               exit_samples bigint, exit_retransmitted bigint, exit_unfinished bigint,
               {{as_counters: @ bigint}})
LANGUAGE plpgsql AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH staged AS (
        SELECT staged.*, known.id AS service_id, coalesce(ids[neighbour], 0) AS way_in
        FROM pg_temp.anyrtt_staging staged JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = of_kind
    ), ways AS (
        SELECT offset_s, service_id, family, way_in, coalesce(ids[way.number], 0) AS way_out,
               way.samples, way.retransmitted, way.unfinished,
               way.samples + way.retransmitted AS finished
        FROM staged, unnest(exits, exit_samples, exit_retransmitted, exit_unfinished)
                         way (number, samples, retransmitted, unfinished)
    ), pieces AS (
        SELECT offset_s, service_id, family, way_in AS neighbour_id, samples, retransmitted,
               udp_queries, histogram, weighted_histogram, sketch, 0 AS own_exits,
               '{}'::bigint[] AS other_exits, 0 AS exit_samples, 0 AS exit_retransmitted,
               0 AS exit_unfinished, {{as_counters: @}}
        FROM staged
        UNION ALL
        SELECT offset_s, service_id, family, way_out, 0, 0, 0, '{}', '{}', '',
               finished * (way_in = way_out)::integer, '{}', samples, retransmitted, unfinished,
               {{as_counters: 0}}
        FROM ways
        UNION ALL
        SELECT offset_s, service_id, family, way_in, 0, 0, 0, '{}', '{}', '', 0,
               ARRAY[anyrtt_store.entry_of(way_out, finished)], 0, 0, 0, {{as_counters: 0}}
        FROM ways WHERE way_in <> way_out AND finished > 0)
    SELECT offset_s, service_id, family, neighbour_id, sum(samples)::bigint,
           sum(retransmitted)::bigint, sum(udp_queries)::bigint, anyrtt.rtt_merge(histogram),
           anyrtt.rtt_merge(weighted_histogram),
           CASE WHEN count(sketch) = count(*)
                THEN coalesce(anyrtt.resolvers_merge(sketch) FILTER (WHERE sketch <> ''), '') END,
           sum(own_exits)::bigint, anyrtt.rtt_merge(other_exits), sum(exit_samples)::bigint,
           sum(exit_retransmitted)::bigint, sum(exit_unfinished)::bigint, {{as_counters: @sum}}
    FROM pieces GROUP BY 1, 2, 3, 4;
END $$;

-- `level` is neighbour_minute or neighbour_hour.
CREATE OR REPLACE PROCEDURE anyrtt_store.store_neighbour_rows(
    part anyrtt_store.part, level text, ids integer[])
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'INSERT INTO anyrtt_store.%I (%I, part_id, site_id, %3$s) '
        'SELECT $1 + make_interval(secs => coalesce(offset_s, 0)), $2, $3, %3$s '
        'FROM anyrtt_store.staged_neighbour_rows($4, $5)',
        level, split_part(level, '_', 2),
        'service_id, family, neighbour_id, samples, retransmitted, udp_queries, histogram, '
        'weighted_histogram, sketch, own_exits, other_exits, exit_samples, exit_retransmitted, '
        'exit_unfinished, {{as_counters: @}}')
    USING part.hour, part.id, part.site_id, anyrtt_store.row_kind(level), ids;
END $$;
