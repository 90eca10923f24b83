-- A service's row may name an address at which it got a query. A service can be a whole prefix, so
-- only the last few of each family are kept.
CREATE OR REPLACE PROCEDURE anyrtt_store.store_addresses(part anyrtt_store.part)
LANGUAGE plpgsql AS $$
DECLARE
    most_kept constant integer := 4;
BEGIN
    INSERT INTO anyrtt_store.service_address (site_id, service_id, address, last_hour)
    SELECT DISTINCT part.site_id, known.id, host(staged.name::inet)::inet, part.hour
    FROM pg_temp.anyrtt_staging staged JOIN anyrtt_store.service known ON known.name = service
    WHERE kind IN (anyrtt_store.row_kind('service_minute'), anyrtt_store.row_kind('service_hour'))
      AND staged.name IS NOT NULL
    EXCEPT
    SELECT site_id, service_id, address, part.hour FROM anyrtt_store.service_address
    WHERE site_id = part.site_id AND last_hour >= part.hour
    ON CONFLICT (site_id, service_id, address) DO UPDATE SET last_hour = excluded.last_hour;
    IF FOUND THEN
        DELETE FROM anyrtt_store.service_address
        WHERE site_id = part.site_id AND (service_id, address) IN (
            SELECT service_id, address
            FROM (SELECT *, row_number() OVER (PARTITION BY service_id, family(address)
                                               ORDER BY last_hour DESC, address) AS place
                  FROM anyrtt_store.service_address WHERE site_id = part.site_id) ranked
            WHERE place > most_kept);
    END IF;
END $$;
