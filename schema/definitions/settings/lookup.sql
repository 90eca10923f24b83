-- A call takes two index probes: make it once for each site or service, not for each row of data.
CREATE OR REPLACE FUNCTION anyrtt.setting(key text, service text = NULL, site text = NULL)
RETURNS double precision LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    found_number double precision := coalesce(
        (SELECT given.number FROM anyrtt_store.setting given
         WHERE given.key = setting.key
           AND (given.service IS NULL OR given.service = setting.service)
           AND (given.site IS NULL OR given.site = setting.site)
         ORDER BY given.site IS NULL, given.service IS NULL LIMIT 1),
        (SELECT default_number FROM anyrtt_store.setting_key known WHERE known.key = setting.key));
BEGIN
    IF found_number IS NULL THEN
        RAISE undefined_object USING MESSAGE = format('there is no setting %L', key);
    END IF;
    RETURN found_number;
END $$;

CREATE OR REPLACE FUNCTION anyrtt.setting_interval(key text, service text = NULL, site text = NULL)
RETURNS interval LANGUAGE sql STABLE PARALLEL SAFE
RETURN make_interval(secs => nullif(anyrtt.setting(key, service, site), 'Infinity'));

CREATE OR REPLACE FUNCTION anyrtt.setting_flag(key text, service text = NULL, site text = NULL)
RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
RETURN anyrtt.setting(key, service, site) <> 0;

COMMENT ON FUNCTION anyrtt.setting IS
    'The value of a setting as a number; durations are in seconds. The first that is set counts: '
    'for the site and service, for the site, for the service, for all, the default.';
COMMENT ON FUNCTION anyrtt.setting_interval IS 'A duration setting; NULL for forever.';
COMMENT ON FUNCTION anyrtt.setting_flag IS 'A setting that is true or false.';
