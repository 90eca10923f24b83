-- A value as people write it, as a number; NULL if it is none of that type.
CREATE OR REPLACE FUNCTION anyrtt_store.parse_setting(type text, value text)
RETURNS double precision LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    word text := lower(btrim(value));
    span text[] := regexp_match(word,
        '^([0-9]{1,12}(?:[.][0-9]{1,12})?) *'
        '(s|seconds?|m|min|minutes?|h|hours?|d|days?|w|weeks?|y|years?)$');
BEGIN
    RETURN CASE
        WHEN type = 'flag' AND word IN ('true', 'yes', 'on', '1') THEN 1
        WHEN type = 'flag' AND word IN ('false', 'no', 'off', '0') THEN 0
        WHEN type = 'integer' AND word ~ '^-?[0-9]{1,15}$' THEN word::double precision
        WHEN type = 'number' AND word ~ '^-?([0-9]{1,15}([.][0-9]{0,15})?|[.][0-9]{1,15})$'
            THEN word::double precision
        WHEN type = 'duration' AND word IN ('forever', 'for ever') THEN 'Infinity'
        WHEN type = 'duration' THEN span[1]::double precision * CASE left(span[2], 1)
            WHEN 's' THEN 1 WHEN 'm' THEN 60 WHEN 'h' THEN 3600 WHEN 'd' THEN 86400
            WHEN 'w' THEN 7 * 86400 WHEN 'y' THEN 365.25 * 86400 END
    END;
END $$;

-- The same, but a value that is of the wrong type or out of bounds is an error.
CREATE OR REPLACE FUNCTION anyrtt_store.check_setting(known anyrtt_store.setting_key, value text)
RETURNS double precision LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    number double precision := anyrtt_store.parse_setting(known.type, value);
    wanted text;
BEGIN
    wanted := CASE
        WHEN number IS NULL THEN CASE known.type
            WHEN 'flag' THEN 'true or false'
            WHEN 'integer' THEN 'a whole number'
            WHEN 'number' THEN 'a plain number' || coalesce(' (unit: ' || known.unit || ')', '')
            ELSE 'a duration with its unit, such as 90s, 5m, 12h, 30d or 2y'
                 || CASE WHEN known.maximum IS NULL THEN ', or forever' ELSE '' END END
        WHEN number < anyrtt_store.parse_setting(known.type, known.minimum)
            THEN 'at least ' || known.minimum
        WHEN number > anyrtt_store.parse_setting(known.type, known.maximum)
            THEN 'at most ' || known.maximum
        WHEN number > 1e10 AND number < 'Infinity' AND known.type = 'duration'
            THEN 'at most 300y, or forever'
    END;
    IF wanted IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            '%s takes %s, not ''%s''', known.key, wanted, left(value, 60));
    END IF;
    RETURN number;
END $$;
