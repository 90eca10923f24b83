-- Gives hour rows to a part whose server never sent them, before its minutes and periods expire.
-- Should they still come, submit() puts them in the place of these.
CREATE OR REPLACE FUNCTION anyrtt_store.sum_part(open_part bigint)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    start timestamptz := (SELECT hour FROM anyrtt_store.part WHERE id = open_part);
BEGIN
    CALL anyrtt_store.ensure_partitions(start);
    CALL anyrtt_store.join_writers();
    UPDATE anyrtt_store.part SET closed = true, summed = true WHERE id = open_part AND NOT closed;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    INSERT INTO anyrtt_store.service_hour
        (hour, part_id, site_id, server_id, service_id, family, samples, retransmitted,
         udp_queries, lost_samples, observed_ms, histogram, sketch, asns, weighted_histogram,
         {{service: @}})
    SELECT start, open_part, site_id, server_id, service_id, family, sum(samples),
           sum(retransmitted), sum(udp_queries), sum(lost_samples), sum(observed_ms),
           anyrtt.rtt_merge(histogram), anyrtt.resolvers_merge(sketch),
           anyrtt_store.concatenate(asns), anyrtt.rtt_merge(weighted_histogram),
           {{service: @sum}}
    FROM anyrtt_store.service_minute
    WHERE part_id = open_part AND minute >= start AND minute < start + interval '1 hour'
    GROUP BY site_id, server_id, service_id, family;
    INSERT INTO anyrtt_store.neighbour_hour
        (hour, part_id, site_id, service_id, family, neighbour_id, samples, retransmitted,
         udp_queries, histogram, weighted_histogram, sketch, own_exits, other_exits, exit_samples,
         exit_retransmitted, exit_unfinished, {{as_counters: @}})
    SELECT start, open_part, site_id, service_id, family, neighbour_id, sum(samples),
           sum(retransmitted), sum(udp_queries), anyrtt.rtt_merge(histogram),
           anyrtt.rtt_merge(weighted_histogram),
           CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END,
           sum(own_exits), anyrtt.rtt_merge(other_exits), sum(exit_samples),
           sum(exit_retransmitted), sum(exit_unfinished), {{as_counters: @sum}}
    FROM anyrtt_store.neighbour_minute
    WHERE part_id = open_part AND minute >= start AND minute < start + interval '1 hour'
    GROUP BY site_id, service_id, family, neighbour_id;
    CALL anyrtt_store.sum_periods(open_part, start);
END $$;
