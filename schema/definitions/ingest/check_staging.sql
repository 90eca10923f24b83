-- Refuses rows that could make a query over all sites fail, and returns the kinds that are there.
CREATE OR REPLACE FUNCTION anyrtt_store.check_staging()
RETURNS bit(32) LANGUAGE plpgsql AS $$
DECLARE
    kinds integer;
    is_sound boolean;
BEGIN
    IF anyrtt_store.staging_is_ours() IS NOT TRUE THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE = 'call open_staging() first';
    END IF;
    SELECT bit_or(1 << (31 - kind)), bool_and((
        least(samples, retransmitted, udp_queries, lost_samples, observed_ms, dropped_batches,
              asn, offset_s, neighbour, {{counters: @}}, 0) = 0
        AND greatest(samples, retransmitted, udp_queries, lost_samples, observed_ms,
                     dropped_batches, {{counters: @}}, 0) < 1000000000000
        AND coalesce(asn <= 4294967295, true)
        AND coalesce(offset_s < 3600 AND offset_s % CASE kind
                     WHEN anyrtt_store.row_kind('as_period') THEN 300 ELSE 60 END = 0, true)
        AND coalesce(neighbour <= 2047, true)
        AND coalesce(neighbour_queries BETWEEN 0 AND 3000000000000, true)
        AND (kind <> anyrtt_store.row_kind('neighbour') OR (neighbour > 0 AND name <> ''))
        AND coalesce(family IN (4, 6), true)
        AND coalesce(masklen(prefix) = CASE family(prefix) WHEN 4 THEN 24 ELSE 56 END
                     AND family(prefix) <= family, true) -- NAT64 brings IPv4 clients to family 6
        AND coalesce(octet_length(country) = 2, true)
        AND greatest(octet_length(service), octet_length(name), 0) <= 200
        AND coalesce(octet_length(message) <= 1000, true)
        AND coalesce(since_s BETWEEN 0 AND 253402300800, true)
        AND (histogram IS NULL OR anyrtt_store.is_histogram(histogram))
        AND (weighted_histogram IS NULL OR anyrtt_store.is_histogram(weighted_histogram))
        AND (answer_counts IS NULL
             OR (anyrtt_store.is_list(answer_counts, 5) AND 0 <= ALL (answer_counts)
                 AND answer_counts[1] >= ALL (answer_counts) AND answer_counts[1] < 1000000000000))
        AND (sketch IS NULL OR length(sketch) = 0 OR CASE
             WHEN length(sketch) % 4096 = 0
             THEN length(sketch) <= 31 * 4096 AND bit_count(substring(sketch FOR 4096)) > 128
                  AND bit_count(sketch) <= 4096 * 30
             ELSE length(sketch) % 18 = 0 AND length(sketch) <= 128 * 18 END)
        AND coalesce(array_ndims(asns) = 1, true)
    ) IS TRUE)
    INTO kinds, is_sound FROM pg_temp.anyrtt_staging;
    IF is_sound AND (anyrtt_store.has_rows(kinds::bit(32), 'network_minute')
                     OR anyrtt_store.has_rows(kinds::bit(32), 'network_hour')) THEN
        is_sound := anyrtt_store.staged_networks_are_sound();
    END IF;
    IF is_sound AND anyrtt_store.has_rows(kinds::bit(32), 'route_minute') THEN
        is_sound := anyrtt_store.staged_routes_are_sound(
            anyrtt_store.has_rows(kinds::bit(32), 'neighbour'));
    END IF;
    IF is_sound AND (anyrtt_store.has_rows(kinds::bit(32), 'neighbour')
                     OR anyrtt_store.has_rows(kinds::bit(32), 'neighbour_minute')
                     OR anyrtt_store.has_rows(kinds::bit(32), 'neighbour_hour')) THEN
        is_sound := anyrtt_store.staged_neighbours_are_sound();
    END IF;
    IF NOT is_sound THEN
        RAISE data_exception USING MESSAGE = 'the batch holds a row that no sensor could give';
    END IF;
    RETURN coalesce(kinds, 0)::bit(32);
END $$;
