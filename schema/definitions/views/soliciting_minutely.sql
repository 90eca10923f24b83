CREATE OR REPLACE VIEW anyrtt.soliciting_minutely AS
SELECT minute, service.name AS service, site.name AS site, server.name AS server, family,
       sum(solicited)::bigint AS solicited, sum(converted)::bigint AS converted,
       sum(given_up)::bigint AS given_up, sum(would_solicit)::bigint AS would_solicit
FROM anyrtt_store.soliciting
JOIN anyrtt_store.service ON service.id = service_id
JOIN anyrtt_store.site ON site.id = site_id
JOIN anyrtt_store.server ON server.id = server_id
GROUP BY 1, 2, 3, 4, 5;

CALL anyrtt_store.describe('anyrtt.soliciting_minutely',
    'What soliciting did on each server, in the minutes in which it did anything.',
    jsonb_build_object(
        'solicited', 'Queries that got a truncated answer.',
        'converted', 'Truncated answers after which the same client made a handshake.',
        'given_up', 'Prefixes left alone for a day, after three answers without a handshake.',
        'would_solicit', 'Queries that a dry run would have answered.'));
