CREATE OR REPLACE VIEW anyrtt.server_reports AS
SELECT minute, site.name AS site, server.name AS server,
       least(sum(observed_ms::double precision) / 1000, 60) AS seconds_observed,
       sum(dropped_batches::double precision)::bigint AS dropped_batches,
       sum(lost_samples::double precision)::bigint AS lost_samples
FROM (SELECT minute, site_id, server_id, observed_ms, dropped_batches, 0 AS lost_samples
      FROM anyrtt_store.report
      UNION ALL
      SELECT minute, site_id, server_id, 0, 0, lost_samples
      FROM anyrtt_store.service_minute WHERE lost_samples > 0) counts
JOIN anyrtt_store.site ON site.id = counts.site_id
JOIN anyrtt_store.server ON server.id = server_id
GROUP BY 1, 2, 3;

CALL anyrtt_store.describe('anyrtt.server_reports',
    'A row for each minute in which a server reported, with or without traffic.',
    jsonb_build_object(
        'seconds_observed', 'How long it watched in this minute.',
        'dropped_batches', 'Batches that its spool had to give up in this minute.'));

CREATE OR REPLACE VIEW anyrtt.servers AS
SELECT DISTINCT ON (site.name, server.name) site.name AS site, server.name AS server,
       minute + interval '1 minute' AS last_report, from_capture, version
FROM anyrtt_store.server
JOIN anyrtt_store.site ON site.id = server.site_id,
LATERAL (SELECT minute, part_id FROM anyrtt_store.report WHERE server_id = server.id
         ORDER BY minute DESC, part_id DESC LIMIT 1) newest,
LATERAL (SELECT from_capture, version FROM anyrtt_store.part WHERE id = part_id OFFSET 0) origin
ORDER BY site.name, server.name, minute DESC;

CALL anyrtt_store.describe('anyrtt.servers', 'Each server of which minutes are kept.',
    jsonb_build_object(
        'last_report', 'The end of its newest minute.',
        'from_capture', 'Whether that minute came from a capture file.',
        'version', 'Of the program that delivered that minute. NULL before 0.3.0.'));
