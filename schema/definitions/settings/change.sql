-- Finds a key, whatever its letter case and with '-' for '_', or names those that come close.
CREATE OR REPLACE FUNCTION anyrtt_store.find_setting(written text)
RETURNS anyrtt_store.setting_key LANGUAGE plpgsql STABLE AS $$
DECLARE
    wanted text := translate(lower(btrim(written)), '-', '_');
    known anyrtt_store.setting_key;
    nearest text;
BEGIN
    SELECT * INTO known FROM anyrtt_store.setting_key WHERE key = wanted;
    IF FOUND THEN
        RETURN known;
    END IF;
    -- The key with the most runs of three letters in common, if that is half of them.
    SELECT key INTO nearest
    FROM anyrtt_store.setting_key, generate_series(1, least(length(wanted), 100) - 2) start
    WHERE strpos(key, substr(wanted, start, 3)) > 0
    GROUP BY key HAVING count(*) * 2 >= length(wanted) - 2
    ORDER BY count(*) DESC, length(key), key LIMIT 1;
    RAISE invalid_parameter_value USING MESSAGE = format(
        'unknown setting ''%s''; %s', left(written, 60),
        coalesce('did you mean ' || nearest || '?', '''anyrtt settings'' lists them'));
END $$;

-- Sets a value or, with NULL, takes it away. Returns whether there was one before.
CREATE OR REPLACE FUNCTION anyrtt_store.change_setting(
    written_key text, new_value text, for_service text = NULL, for_site text = NULL)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    known anyrtt_store.setting_key := anyrtt_store.find_setting(written_key);
    complaint text := CASE
        WHEN for_service IS NOT NULL AND known.scope NOT LIKE '%service%'
            THEN 'is the same for every service; leave out --service'
        WHEN for_site IS NOT NULL AND known.scope NOT LIKE '%site%'
            THEN 'is the same for every site; leave out --site'
        WHEN for_site IS NULL AND known.scope = 'site' THEN 'marks one site; add --site NAME' END;
    was_set boolean;
BEGIN
    IF complaint IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = known.key || ' ' || complaint;
    END IF;
    LOCK TABLE anyrtt_store.setting IN SHARE ROW EXCLUSIVE MODE;
    DELETE FROM anyrtt_store.setting
    WHERE key = known.key AND (service, site) IS NOT DISTINCT FROM (for_service, for_site);
    was_set := FOUND;
    IF new_value IS NOT NULL THEN
        INSERT INTO anyrtt_store.setting (key, service, site, value, number)
        VALUES (known.key, for_service, for_site, lower(btrim(new_value)),
                anyrtt_store.check_setting(known, new_value));
    END IF;
    RETURN was_set;
END $$;
