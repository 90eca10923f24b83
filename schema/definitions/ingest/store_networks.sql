-- Moves the staged rows of the busiest networks to their tables.
CREATE OR REPLACE PROCEDURE anyrtt_store.store_networks(part anyrtt_store.part, kinds bit(32))
LANGUAGE plpgsql AS $$
BEGIN
    IF anyrtt_store.has_rows(kinds, 'network_minute') THEN
        INSERT INTO anyrtt_store.network_minute
            (minute, part_id, site_id, server_id, service_id, family, prefixes, asns, countries,
             queries, samples, retransmitted, p25_ms, median_ms, p75_ms)
        SELECT part.hour + make_interval(secs => offset_s), part.id, part.site_id, part.server_id,
               known.id, family, network_prefixes, network_asns, network_countries,
               network_queries, network_samples, network_retransmitted, network_p25_ms,
               network_median_ms, network_p75_ms
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('network_minute');
    END IF;
    IF anyrtt_store.has_rows(kinds, 'network_hour') THEN
        INSERT INTO anyrtt_store.network_hour
            (hour, part_id, site_id, server_id, service_id, family, prefixes, asns, countries,
             queries, samples, retransmitted, p25_ms, median_ms, p75_ms)
        SELECT part.hour, part.id, part.site_id, part.server_id, known.id, family,
               network_prefixes, network_asns, network_countries, network_queries,
               network_samples, network_retransmitted, network_p25_ms, network_median_ms,
               network_p75_ms
        FROM pg_temp.anyrtt_staging JOIN anyrtt_store.service known ON known.name = service
        WHERE kind = anyrtt_store.row_kind('network_hour');
    END IF;
END $$;
