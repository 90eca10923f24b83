-- The part of check_staging() for the neighbours and their rows. A NULL element makes a comparison
-- with ALL unknown.
CREATE OR REPLACE FUNCTION anyrtt_store.staged_neighbours_are_sound()
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    max_exits constant integer := 64;
    max_asns constant integer := 16;
    too_many constant bigint := 1000000000000;
BEGIN
    RETURN NOT EXISTS (
        SELECT FROM pg_temp.anyrtt_staging, LATERAL (SELECT cardinality(exits) AS length) its
        WHERE CASE
            WHEN kind = anyrtt_store.row_kind('neighbour')
            THEN asns IS NULL
                 OR cardinality(asns) <= max_asns AND array_position(asns, NULL) IS NULL
            WHEN kind IN (anyrtt_store.row_kind('neighbour_minute'),
                          anyrtt_store.row_kind('neighbour_hour'))
            THEN length <= max_exits
                 AND num_nulls(service, family, samples, retransmitted, udp_queries, histogram) = 0
                 AND (offset_s IS NULL) = (kind = anyrtt_store.row_kind('neighbour_hour'))
                 AND anyrtt_store.is_list(exits, length)
                 AND anyrtt_store.is_list(exit_samples, length)
                 AND anyrtt_store.is_list(exit_retransmitted, length)
                 AND anyrtt_store.is_list(exit_unfinished, length)
                 AND 0 <= ALL (exits)
                 AND 0 <= ALL (exit_samples || exit_retransmitted || exit_unfinished)
                 AND too_many > ALL (exit_samples || exit_retransmitted || exit_unfinished)
            ELSE true END IS NOT TRUE);
END $$;
