-- Servers with different AS tables may disagree on a prefix. The prefix view groups by AS and
-- country too, so that a query for one AS uses an index; one value for each keeps its key unique.
CREATE OR REPLACE PROCEDURE anyrtt_store.harmonise_prefixes(site_name text, at_hour timestamptz)
LANGUAGE plpgsql AS $$
DECLARE
    site_ids integer[] := ARRAY(SELECT id FROM anyrtt_store.site WHERE name = site_name);
    disputed jsonb;
BEGIN
    IF (SELECT count(*) FROM anyrtt_store.part
        WHERE hour = at_hour AND site_id = ANY (site_ids) AND closed AND NOT forgotten) < 2 THEN
        RETURN;
    END IF;
    -- As one value and not a join, whose plan would rest on statistics that a new hour lacks.
    SELECT jsonb_object_agg(prefix::text, jsonb_build_array(asn, country)) INTO disputed
    FROM (SELECT prefix, max(asn) AS asn, max(country COLLATE "C") AS country
          FROM anyrtt_store.prefix_hour
          WHERE hour = at_hour AND site_id = ANY (site_ids) AND prefix IS NOT NULL
          GROUP BY prefix
          HAVING min(asn) <> max(asn)
              OR min(coalesce(country, '') COLLATE "C") <> max(country COLLATE "C")) highest;
    IF disputed IS NOT NULL THEN
        UPDATE anyrtt_store.prefix_hour
        SET asn = (disputed -> prefix::text ->> 0)::bigint, country = disputed -> prefix::text ->> 1
        WHERE hour = at_hour AND site_id = ANY (site_ids) AND disputed ? prefix::text;
        UPDATE anyrtt_store.part SET revision = revision + 1
        WHERE hour = at_hour AND site_id = ANY (site_ids);
    END IF;
END $$;
