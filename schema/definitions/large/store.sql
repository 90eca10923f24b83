-- Moves the staged AS and prefix rows to their tables.
CREATE OR REPLACE PROCEDURE anyrtt_store.store_large_rows(
    part anyrtt_store.part, kinds bit(32), neighbour_ids integer[])
LANGUAGE plpgsql AS $$
BEGIN
    IF anyrtt_store.has_rows(kinds, 'as_period') THEN
        INSERT INTO anyrtt_store.as_period
            (period, part_id, site_id, service_id, family, asn, samples, retransmitted,
             udp_queries, histogram, sketch, neighbour_id, neighbour_queries, {{as_counters: @}})
        SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, known.id,
               family, asn, samples, retransmitted, udp_queries, histogram, sketch,
               neighbour_ids[neighbour], neighbour_queries, {{as_counters: @}}
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('as_period');
    END IF;
    IF anyrtt_store.has_rows(kinds, 'as_hour') THEN
        INSERT INTO anyrtt_store.as_hour
            (hour, part_id, site_id, service_id, family, asn, samples, retransmitted, udp_queries,
             histogram, sketch, neighbour_id, neighbour_queries, {{as_counters: @}})
        SELECT part.hour, part.id, part.site_id, known.id, family, asn, samples, retransmitted,
               udp_queries, histogram, sketch,
               neighbour_ids[neighbour], neighbour_queries, {{as_counters: @}}
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('as_hour');
    END IF;
    IF anyrtt_store.has_rows(kinds, 'prefix_hour') THEN
        INSERT INTO anyrtt_store.prefix_hour
            (hour, part_id, site_id, service_id, family, prefix, asn, country, samples,
             retransmitted, udp_queries, further_queries, histogram, neighbour_id)
        SELECT part.hour, part.id, part.site_id, known.id, family, prefix, asn, country, samples,
               retransmitted, udp_queries, further_queries, histogram, neighbour_ids[neighbour]
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('prefix_hour')
        -- One AS's rows then share a few pages, which makes its report many times faster.
        ORDER BY asn;
    END IF;
END $$;

-- Makes a part's hour rows from its periods; see sum_part().
CREATE OR REPLACE PROCEDURE anyrtt_store.sum_periods(open_part bigint, start timestamptz)
LANGUAGE plpgsql AS $$
BEGIN
    CALL anyrtt_store.await_workers();
    INSERT INTO anyrtt_store.as_hour
        (hour, part_id, site_id, service_id, family, asn, samples, retransmitted, udp_queries,
         histogram, sketch, neighbour_id, neighbour_queries, {{as_counters: @}})
    SELECT start, open_part, site_id, service_id, family, asn, sum(samples), sum(retransmitted),
           sum(udp_queries), anyrtt.rtt_merge(histogram),
           CASE WHEN count(sketch) = count(*) THEN anyrtt.resolvers_merge(sketch) END,
           neighbour_id, sum(neighbour_queries), {{as_counters: @sum}}
    FROM anyrtt_store.as_period
    WHERE part_id = open_part AND period >= start AND period < start + interval '1 hour'
    GROUP BY site_id, service_id, family, asn, neighbour_id;
END $$;

CREATE OR REPLACE PROCEDURE anyrtt_store.unsum_periods(summed_part bigint, start timestamptz)
LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM anyrtt_store.as_hour WHERE hour = start AND part_id = summed_part;
END $$;
