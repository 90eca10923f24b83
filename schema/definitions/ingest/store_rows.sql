-- Moves the staged rows to their tables. The staging table has no statistics, so the planner would
-- sort all its rows to find a few groups.
CREATE OR REPLACE PROCEDURE anyrtt_store.store_rows(
    part anyrtt_store.part, kinds bit(32), neighbour_ids integer[])
LANGUAGE plpgsql SET enable_sort = off AS $$
BEGIN
    -- In order of name, so that two writers cannot deadlock.
    INSERT INTO anyrtt_store.service (name)
    SELECT service FROM (SELECT DISTINCT service FROM pg_temp.anyrtt_staging) staged
    WHERE service IS NOT NULL
      AND NOT EXISTS (SELECT FROM anyrtt_store.service known WHERE known.name = staged.service)
    ORDER BY service
    ON CONFLICT DO NOTHING;

    IF anyrtt_store.has_rows(kinds, 'report') THEN
        INSERT INTO anyrtt_store.report
            (minute, part_id, site_id, server_id, observed_ms, dropped_batches)
        SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, part.server_id,
               observed_ms, dropped_batches
        FROM pg_temp.anyrtt_staging WHERE kind = anyrtt_store.row_kind('report');
    END IF;
    IF anyrtt_store.has_rows(kinds, 'service_minute') THEN
        INSERT INTO anyrtt_store.service_minute
            (minute, part_id, site_id, server_id, service_id, family, samples, retransmitted,
             udp_queries, lost_samples, observed_ms, histogram, sketch, asns, weighted_histogram,
             {{service: @}})
        SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, part.server_id,
               known.id, family, samples, retransmitted, udp_queries, lost_samples, observed_ms,
               histogram, sketch, asns, weighted_histogram,
               {{answers: answer_counts[@number]}}, {{counters: @}}
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('service_minute');
    END IF;
    IF anyrtt_store.has_rows(kinds, 'service_hour') THEN
        INSERT INTO anyrtt_store.service_hour
            (hour, part_id, site_id, server_id, service_id, family, samples, retransmitted,
             udp_queries, lost_samples, observed_ms, histogram, sketch, asns, weighted_histogram,
             {{service: @}})
        SELECT part.hour, part.id, part.site_id, part.server_id, known.id, family, samples,
               retransmitted, udp_queries, lost_samples, observed_ms, histogram, sketch, asns,
               weighted_histogram, {{answers: answer_counts[@number]}}, {{counters: @}}
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('service_hour');
    END IF;
    CALL anyrtt_store.store_addresses(part);
    IF anyrtt_store.has_rows(kinds, 'neighbour_minute') THEN
        CALL anyrtt_store.store_neighbour_rows(part, 'neighbour_minute', neighbour_ids);
    END IF;
    IF anyrtt_store.has_rows(kinds, 'neighbour_hour') THEN
        CALL anyrtt_store.store_neighbour_rows(part, 'neighbour_hour', neighbour_ids);
    END IF;
    CALL anyrtt_store.store_large_rows(part, kinds, neighbour_ids);
    IF anyrtt_store.has_rows(kinds, 'prefix_hour') THEN
        CALL anyrtt_store.store_countries(part);
    END IF;
    IF anyrtt_store.has_rows(kinds, 'as_name') THEN
        INSERT INTO anyrtt_store.as_name (asn, site_id, name)
        SELECT DISTINCT ON (asn) asn, part.site_id, name
        FROM pg_temp.anyrtt_staging staged
        WHERE kind = anyrtt_store.row_kind('as_name')
          AND name IS DISTINCT FROM (
            SELECT known.name FROM anyrtt_store.as_name known
            WHERE known.asn = staged.asn AND known.site_id = part.site_id)
        ORDER BY asn
        ON CONFLICT (asn, site_id) DO UPDATE SET name = excluded.name;
    END IF;
END $$;
