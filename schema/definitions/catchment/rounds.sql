CREATE OR REPLACE FUNCTION anyrtt_store.round_id(round_name text)
RETURNS integer LANGUAGE plpgsql STABLE AS $$
DECLARE
    known integer := (SELECT id FROM anyrtt_store.round WHERE name = round_name);
BEGIN
    IF known IS NULL THEN
        RAISE undefined_object USING MESSAGE = format(
            'there is no round %L; ''anyrtt catchment list'' shows them', round_name);
    END IF;
    RETURN known;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.round_ids(round_names text[])
RETURNS integer[] LANGUAGE sql STABLE
RETURN ARRAY(SELECT anyrtt_store.round_id(name)
             FROM unnest(round_names) WITH ORDINALITY given (name, place) ORDER BY place);

-- The first reply of each block of a round. The planner inlines it.
CREATE OR REPLACE FUNCTION anyrtt_store.first_replies(of_round integer, for_family integer)
RETURNS TABLE (prefix cidr, site_id integer, asn bigint, country text)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT DISTINCT ON (prefix) prefix, site_id, asn, country
    FROM anyrtt_store.round_reply
    WHERE round_id = of_round AND (for_family IS NULL OR family(prefix) = for_family)
    ORDER BY prefix, after_ms, site_id
$$;

-- How often each block reached another site than in the round before, over a series of rounds.
-- `site_id` is one that it went to.
CREATE OR REPLACE FUNCTION anyrtt_store.flips(series integer[], for_family integer)
RETURNS TABLE (prefix cidr, asn bigint, flips bigint, site_id integer)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT prefix, max(asn), count(*), min(same_site)
    FROM (SELECT prefix, asn, same_site,
                 place - lag(place) OVER earlier = 1
                 AND same_site <> lag(same_site) OVER earlier AS has_flipped
          FROM (SELECT DISTINCT ON (prefix, place) prefix, place, same_site, asn
                FROM anyrtt_store.round_reply
                JOIN unnest(series) WITH ORDINALITY given (round_id, place) USING (round_id)
                JOIN (SELECT id AS site_id, min(id) OVER (PARTITION BY name) AS same_site
                      FROM anyrtt_store.site) site USING (site_id)
                WHERE round_id = ANY (series)
                  AND (for_family IS NULL OR family(prefix) = for_family)
                ORDER BY prefix, place, after_ms, site_id) block
          WINDOW earlier AS (PARTITION BY prefix ORDER BY place)) step
    WHERE has_flipped
    GROUP BY prefix
$$;

-- Returns the replies that the round had.
CREATE OR REPLACE FUNCTION anyrtt_store.remove_round(round_name text)
RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    removed integer := anyrtt_store.round_id(round_name);
    replies bigint;
BEGIN
    -- This waits for batches that are on their way in, so that the deletes see their rows.
    UPDATE anyrtt_store.round SET name = NULL WHERE id = removed;
    DELETE FROM anyrtt_store.round_batch WHERE round_id = removed;
    DELETE FROM anyrtt_store.round_reply WHERE round_id = removed;
    GET DIAGNOSTICS replies = ROW_COUNT;
    RETURN replies;
END $$;
