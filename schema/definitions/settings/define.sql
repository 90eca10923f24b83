-- Declares a key. Bounds are written as values are; a duration without a maximum may be 'forever'.
-- `scope` says what a value may be limited to: 'global' (nothing), 'service', 'site' or
-- 'service, site'. A key of the scope 'site' has no global value but its default.
CREATE OR REPLACE PROCEDURE anyrtt_store.define_setting(
    key text, type text, default_value text, meaning text, minimum text = NULL,
    maximum text = NULL, unit text = NULL, scope text = 'global')
LANGUAGE plpgsql AS $$
DECLARE
    known anyrtt_store.setting_key :=
        ROW(key, type, default_value, NULL, minimum, maximum, unit, scope, meaning);
BEGIN
    known.default_number := anyrtt_store.check_setting(known, default_value);
    INSERT INTO anyrtt_store.setting_key VALUES (known.*)
    ON CONFLICT ON CONSTRAINT setting_key_pkey DO UPDATE
    SET (type, default_text, default_number, minimum, maximum, unit, scope, meaning) =
        (excluded.type, excluded.default_text, excluded.default_number, excluded.minimum,
         excluded.maximum, excluded.unit, excluded.scope, excluded.meaning);
END $$;
