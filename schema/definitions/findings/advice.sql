-- What to do about a finding, and on which BGP session.

-- How long the scope's queries wait, by their way in. A prefix's lowest RTT serves, as it takes no
-- work to find.
CREATE OR REPLACE FUNCTION anyrtt_store.waits_by_neighbour(scope anyrtt_store.scope)
RETURNS TABLE (service_id integer, family smallint, asn bigint, country text, site_id integer,
               neighbour_id integer, waited_ms float8)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT service_id, family, asn, coalesce(country, ''), site_id, neighbour_id,
           sum(queries * anyrtt.rtt_bucket_ms(anyrtt_store.bucket_of(histogram[1])::integer))
    FROM anyrtt_store.prefix_rows(scope) WHERE samples > 0 GROUP BY 3, 1, 2, 4, 5, 6
$$;

CALL anyrtt_store.push_down('anyrtt_store.waits_by_neighbour');

-- The neighbour of each finding, by its place in the list, which may have gaps. It is named only if
-- it brings most of the waiting, so that a change to this one session would mend the fault. A
-- finding without a sample has no row. `is_other` says that the session is known to be with another
-- AS, and so carries more than these clients.
CREATE OR REPLACE FUNCTION anyrtt_store.sessions_of(
    findings anyrtt_store.finding[], scope anyrtt_store.scope)
RETURNS TABLE (place bigint, neighbour text, ids integer[], is_other boolean)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    most CONSTANT float8 := 2.0 / 3;
BEGIN
    -- A country with no faster site to go to has no session to change.
    scope.asns := ARRAY(SELECT DISTINCT unnest(asns) FROM unnest(findings)
                        WHERE kind <> 'distant_land' OR reference_site_id IS NOT NULL);
    IF scope.asns = '{}' OR NOT EXISTS (SELECT FROM anyrtt_store.neighbour) THEN
        RETURN;
    END IF;
    RETURN QUERY
    WITH members AS (
        SELECT ordinality AS place, family, country AS only_country, site_ids[1] AS site_id,
               unnest(asns) AS asn
        FROM unnest(findings) WITH ORDINALITY
        WHERE kind <> 'distant_land' OR reference_site_id IS NOT NULL
    ), ways AS (
        SELECT place, name, array_agg(DISTINCT id) AS ids,
               bool_and(asns <> '{}' AND asn <> ALL (asns)) AS is_other,
               sum(waited_ms) / nullif(sum(sum(waited_ms)) OVER (PARTITION BY place), 0) AS share
        FROM members JOIN anyrtt_store.waits_by_neighbour(scope) USING (family, asn, site_id)
        LEFT JOIN anyrtt_store.neighbour ON id = neighbour_id
        WHERE only_country IN ('', country) GROUP BY 1, 2
    )
    SELECT place, name, ids, is_other
    FROM (SELECT DISTINCT place FROM ways) timed
    LEFT JOIN (SELECT * FROM ways WHERE name IS NOT NULL AND share >= most) named USING (place);
END $$;

-- A global AS is compared with itself, and so has no site to go to.
CREATE OR REPLACE FUNCTION anyrtt_store.is_of_global_as(finding anyrtt_store.finding)
RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN (finding).kind <> 'distant_land' AND (finding).reference_site_id IS NULL;

CREATE OR REPLACE FUNCTION anyrtt_store.advice(
    finding anyrtt_store.finding, neighbour text, is_other boolean)
RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    site text := anyrtt_store.site_name(finding.site_ids[1]);
    better_site text := anyrtt_store.site_name(finding.reference_site_id);
    action text;
BEGIN
    IF finding.kind = 'distant_land' AND better_site IS NULL THEN
        RETURN finding.evidence
            || ': add a site in or near the country, or buy better transit there.';
    ELSIF neighbour IS NULL THEN
        action := CASE
            WHEN finding.kind = 'distant_land'
            THEN format('announce the prefix to their upstreams at %s', better_site)
            WHEN finding.kind = 'polarization'
            THEN 'prepend or end the peering there, or peer with it at the other sites too'
            WHEN better_site IS NULL THEN 'peer with it where those prefixes are'
            ELSE format('stop announcing the prefix to AS%s at %s', finding.asn, site) END;
        RETURN format('%s: %s.', finding.evidence, action);
    ELSIF finding.kind = 'distant_land' THEN
        RETURN format('%s. They arrive at %s by %s: prepend on that session, or announce the '
                      'prefix to their upstreams at %s.', finding.evidence, site, neighbour,
                      better_site);
    END IF;
    action := CASE
        WHEN is_other THEN format('prepend on that session, or send its community for "do not '
                                  'announce to AS%s"', finding.asn)
        WHEN finding.kind = 'polarization'
        THEN 'prepend or end that session, or peer with it at the other sites too'
        WHEN better_site IS NULL
        THEN 'prepend or end that session, or peer with it where those prefixes are'
        ELSE 'prepend or end that session' END;
    RETURN format('%s. AS%s arrives at %s by %s: %s.', finding.evidence, finding.asn, site,
                  neighbour, action);
END $$;

-- The same text in all the findings that one change would mend.
CREATE OR REPLACE FUNCTION anyrtt_store.remedy(
    finding anyrtt_store.finding, neighbour text, is_other boolean)
RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    site text := anyrtt_store.site_name(finding.site_ids[1]);
BEGIN
    IF anyrtt_store.is_of_global_as(finding) THEN
        RETURN format('AS%s carries queries across the world. Ask it to use its nearest exit, and '
                      'announce the prefix to it alike at all sites.', finding.asn);
    ELSIF finding.reference_site_id IS NULL THEN
        RETURN 'These countries have no fast way to any site.';
    ELSIF neighbour IS NULL THEN
        RETURN format('%s draws clients from afar. Find the upstream that carries them, and '
                      'send its community for "announce in this region only".', site);
    ELSIF NOT is_other AND finding.kind = 'detour' THEN
        -- An AS prefers its peers whatever the length of the path.
        RETURN format('%s draws clients from afar by %s. End that session, as a prepend seldom '
                      'moves a peer.', site, neighbour);
    END IF;
    RETURN format('%s draws clients from afar by %s. On that session, send the community for '
                  '"announce in this region only", or prepend.', site, neighbour);
END $$;
