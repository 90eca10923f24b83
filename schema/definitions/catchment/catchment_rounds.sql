CREATE OR REPLACE VIEW anyrtt.catchment_rounds AS
SELECT round.name AS round, started_at,
       coalesce(source_v4, caught.v4) AS source_v4, coalesce(source_v6, caught.v6) AS source_v6,
       coalesce(sender.name, CASE WHEN NOT imported THEN caught.timing_site END) AS sender_site,
       imported, targets, target_blocks, sites, replies, duplicates, wrong_address, late, missed
FROM anyrtt_store.round
LEFT JOIN anyrtt_store.site sender ON sender.id = sender_site_id
CROSS JOIN LATERAL (
    SELECT min(source) FILTER (WHERE family(source) = 4) AS v4,
           min(source) FILTER (WHERE family(source) = 6) AS v6,
           min(site.name) FILTER (WHERE has_rtts) AS timing_site,
           count(DISTINCT site.name) FILTER (WHERE replies > 0) AS sites,
           coalesce(sum(replies), 0)::bigint AS replies,
           coalesce(sum(duplicates), 0)::bigint AS duplicates,
           coalesce(sum(wrong_address), 0)::bigint AS wrong_address,
           coalesce(sum(late), 0)::bigint AS late, coalesce(sum(missed), 0)::bigint AS missed
    FROM anyrtt_store.round_batch JOIN anyrtt_store.site ON site.id = site_id
    WHERE round_id = round.id
) caught
WHERE round.name IS NOT NULL;

CALL anyrtt_store.describe('anyrtt.catchment_rounds', 'The catchment rounds, probed or imported.',
    jsonb_build_object(
        'round', 'The name of the round.',
        'started_at', 'When the probing began.',
        'source_v4', 'The IPv4 address that the probes came from, anycast or unicast.',
        'source_v6', 'The IPv6 address that the probes came from, anycast or unicast.',
        'sender_site', 'The site that sent the probes. NULL if that is not known.',
        'imported', 'Whether it was read from the file of another tool.',
        'targets', 'Addresses probed. NULL unless the sender had a database.',
        'target_blocks', 'The /24s and /56s of the targets.',
        'sites', 'Sites that caught a reply.',
        'replies', 'Replies kept. A block that answered to two servers counts twice here.',
        'duplicates', 'Replies dropped, as their block had answered already.',
        'wrong_address', 'Replies dropped, as they came from another address than was probed.',
        'late', 'Replies dropped, as they came after catchment-timeout or a clock is wrong.',
        'missed', 'Replies, forged ones too, that a sensor had no room for during the round.'));
