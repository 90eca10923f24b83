CREATE OR REPLACE VIEW anyrtt.settings AS
SELECT key, service, site, value, default_text AS default_value, unit, type, minimum, maximum,
       scope, meaning
FROM anyrtt_store.setting_key known,
     LATERAL (SELECT service, site, value FROM anyrtt_store.setting WHERE key = known.key
              UNION ALL
              SELECT NULL, NULL, default_text
              WHERE NOT EXISTS (SELECT FROM anyrtt_store.setting
                                WHERE key = known.key AND service IS NULL AND site IS NULL)) given;

CALL anyrtt_store.describe('anyrtt.settings',
    'Each setting with its value for all, and a further row for each service or site that differs.',
    jsonb_build_object(
        'key', 'The name of the setting.',
        'service', 'The service that the value is for. NULL: any.',
        'site', 'The site that the value is for. NULL: any.',
        'value', 'The value, as it was written.',
        'default_value', 'The value when none is set.',
        'unit', 'What a number counts.',
        'type', 'number, integer, duration or flag.',
        'minimum', 'The least value, if there is one.',
        'maximum', 'The greatest value, if there is one.',
        'scope', 'What a value may be limited to: global (nothing), service, site, or both.',
        'meaning', 'What the setting does.'));
