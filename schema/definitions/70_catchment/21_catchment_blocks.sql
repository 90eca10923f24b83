-- The first reply of each block of a round.
CREATE OR REPLACE FUNCTION anyrtt_store.round_blocks(of_round integer)
RETURNS TABLE (prefix cidr, site_id integer, asn bigint, country text, rtt_us integer)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT DISTINCT ON (prefix) prefix, site_id, asn, country, rtt_us
    FROM anyrtt_store.round_reply WHERE round_id = of_round
    ORDER BY prefix, after_ms, site_id
$$;

-- It repeats that function, whose body would be read with the rights of whoever uses the view.
CREATE OR REPLACE VIEW anyrtt.catchment_blocks AS
SELECT round.name AS round, prefix, family(prefix)::smallint AS family, site.name AS site, asn,
       country, rtt_us / 1000::double precision AS rtt_ms
FROM anyrtt_store.round
CROSS JOIN LATERAL (
    SELECT DISTINCT ON (prefix) prefix, site_id, asn, country, rtt_us
    FROM anyrtt_store.round_reply WHERE round_id = round.id
    ORDER BY prefix, after_ms, site_id
) block
JOIN anyrtt_store.site ON site.id = site_id
WHERE round.name IS NOT NULL;

CALL anyrtt_store.describe('anyrtt.catchment_blocks',
    'The site that each block reached in each catchment round, by its first reply.',
    jsonb_build_object(
        'round', 'The name of the round.',
        'prefix', 'The /24 or /56 that answered.',
        'site', 'The site that caught the reply.',
        'asn', 'The AS of the address that answered. 0: unknown.',
        'rtt_ms', 'The RTT in milliseconds. NULL unless the sending server caught the reply.'));
