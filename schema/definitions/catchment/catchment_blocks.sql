-- It repeats anyrtt_store.first_replies, which would run with the rights of whoever uses the view.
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
