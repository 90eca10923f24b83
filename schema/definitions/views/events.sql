CREATE OR REPLACE VIEW anyrtt.events AS
SELECT id, since, until, text, service, site, server, asn, mutes, neighbour FROM anyrtt_store.event;

CALL anyrtt_store.describe('anyrtt.events',
    'The operator''s log of changes and maintenance, as written with "anyrtt event add".',
    jsonb_build_object(
        'id', 'The number of the event.',
        'since', 'When it happened, or began.',
        'until', 'When it ends. NULL: it is a single moment.',
        'text', 'What was done.',
        'service', 'The service that it concerns. NULL: any.',
        'site', 'The site that it concerns. NULL: any.',
        'server', 'The server of that site that it concerns. NULL: any.',
        'asn', 'The clients'' AS that it concerns. NULL: any.',
        'neighbour', 'The BGP neighbour that it concerns, at that site or at all. NULL: any.',
        'mutes', 'Whether it silences the alerts that it explains, until it ends.'));
