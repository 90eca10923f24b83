-- Sums the staged prefix rows by country, so that a ranking of countries need not read them. The
-- sketches come in rows of their own.
CREATE OR REPLACE PROCEDURE anyrtt_store.store_countries(part anyrtt_store.part)
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO anyrtt_store.country_hour
        (hour, part_id, site_id, service_id, family, country, samples, retransmitted, udp_queries,
         further_queries, histogram, sketch, asns)
    SELECT part.hour, part.id, part.site_id,
           (SELECT id FROM anyrtt_store.service known WHERE known.name = service), family, country,
           sum(samples), sum(retransmitted), sum(udp_queries), sum(further_queries),
           coalesce(array_agg(entry ORDER BY entry) FILTER (WHERE entry IS NOT NULL), '{}'),
           (array_agg(sketch) FILTER (WHERE sketch IS NOT NULL))[1],
           coalesce(array_agg(asn - 2147483648) FILTER (WHERE asn > 0), '{}')
    FROM (
        SELECT service, family, country, asn, NULL::bigint AS entry,
               sum(samples::float8) AS samples, sum(retransmitted::float8) AS retransmitted,
               sum(udp_queries::float8) AS udp_queries,
               sum(further_queries::float8) AS further_queries, NULL::varbit AS sketch
        FROM pg_temp.anyrtt_staging WHERE kind = anyrtt_store.row_kind('prefix_hour')
        GROUP BY service, family, country, asn
        UNION ALL
        SELECT service, family, country, NULL,
               anyrtt_store.entry_of(bucket, sum(anyrtt_store.count_of(entry))), 0, 0, 0, 0, NULL
        FROM (SELECT service, family, country, unnest(histogram) AS entry
              FROM pg_temp.anyrtt_staging
              WHERE kind = anyrtt_store.row_kind('prefix_hour') AND samples > 0) entries,
             LATERAL (SELECT anyrtt_store.bucket_of(entry) AS bucket) its
        GROUP BY service, family, country, bucket
        UNION ALL
        SELECT service, family, country, NULL, NULL, 0, 0, 0, 0, sketch
        FROM pg_temp.anyrtt_staging WHERE kind = anyrtt_store.row_kind('country_hour')
    ) sums
    GROUP BY service, family, country
    HAVING sum({{queries}}) > 0;
END $$;
