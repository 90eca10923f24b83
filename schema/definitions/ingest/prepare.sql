-- A day of leeway lets through a clock that is only set to the wrong time zone.
CREATE OR REPLACE PROCEDURE anyrtt_store.check_hour(hour timestamptz)
LANGUAGE plpgsql AS $$
DECLARE
    form text := 'YYYY-MM-DD"T"HH24:MI"Z"';
BEGIN
    IF hour > now() + interval '24 hours' AND isfinite(hour) THEN
        RAISE data_exception USING MESSAGE = format(
            'the hour %s is over a day ahead of the database''s clock, which says %s; the clock of '
            'the server that measured it is probably wrong',
            to_char(hour AT TIME ZONE 'UTC', form), to_char(now() AT TIME ZONE 'UTC', form));
    ELSIF (isfinite(hour) AND hour >= '1970-01-01Z'
           AND hour = date_trunc('hour', hour, 'UTC')) IS NOT TRUE THEN
        RAISE data_exception USING MESSAGE = format('%s is no possible hour', hour);
    END IF;
END $$;

-- A writer that goes quiet in the caller's transaction loses its session, and with it the locks
-- that others may be waiting for.
CREATE OR REPLACE PROCEDURE anyrtt_store.limit_silence(longest text)
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('idle_in_transaction_session_timeout', longest, true);
END $$;

-- Makes what all writers share: the site, and the hour's partitions. It is called before the
-- batch's transaction, so that its locks are short.
CREATE OR REPLACE FUNCTION anyrtt_ingest.prepare(site_name text, hour timestamptz)
RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    CALL anyrtt_store.authorise(site_name);
    CALL anyrtt_store.check_hour(hour);
    CALL anyrtt_store.limit_silence('5s');
    CALL anyrtt_store.ensure_site(site_name);
    CALL anyrtt_store.ensure_partitions(hour);
    IF hour > now() - interval '2 hours' THEN
        CALL anyrtt_store.offer_partitions(now() + interval '24 hours');
    END IF;
END $$;
