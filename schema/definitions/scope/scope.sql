-- What a report covers. A function gets it as a constant, so that the planner drops the filters
-- that are not set and the partitions that are not needed.
DO $$ BEGIN
    -- The summaries that stand for a level's hour rows, and the hours and parts that are in none.
    CREATE TYPE anyrtt_store.cover AS (summaries integer[], hours timestamptz[], parts bigint[]);
    CREATE TYPE anyrtt_store.scope AS (
        since timestamptz,
        until timestamptz,
        service_ids integer[],
        site_ids integer[],
        family integer,
        asns bigint[],
        -- By site id: the lowest id of the same name, which stands for all of them.
        same_site integer[],
        -- The parts whose hour rows have not come, and their first hour.
        open_parts bigint[],
        open_since timestamptz,
        -- See with_summaries().
        service_cover anyrtt_store.cover,
        as_cover anyrtt_store.cover,
        prefix_cover anyrtt_store.cover,
        country_cover anyrtt_store.cover);
EXCEPTION WHEN duplicate_object THEN
END $$;

-- Where a summary stands for some of the minutes or periods: the starts of the others.
DO $$ BEGIN
    ALTER TYPE anyrtt_store.cover ADD ATTRIBUTE starts timestamptz[];
EXCEPTION WHEN duplicate_column THEN
END $$;

-- See narrowed() and with_summaries().
DO $$ BEGIN
    ALTER TYPE anyrtt_store.scope ADD ATTRIBUTE neighbour_ids integer[];
    ALTER TYPE anyrtt_store.scope ADD ATTRIBUTE neighbour_cover anyrtt_store.cover;
EXCEPTION WHEN duplicate_column THEN
END $$;

-- Every hour that the span touches.
CREATE OR REPLACE FUNCTION anyrtt_store.scope_of(
    from_time timestamptz, to_time timestamptz, for_service text, for_site text,
    for_family integer, for_asn bigint)
RETURNS anyrtt_store.scope LANGUAGE plpgsql STABLE AS $$
DECLARE
    since timestamptz := date_trunc('hour', coalesce(from_time, '-infinity'), 'UTC');
    until timestamptz :=
        date_trunc('hour', coalesce(to_time, 'infinity') + interval '3599.999999 s', 'UTC');
    running record;
BEGIN
    SELECT array_agg(id) AS parts, min(hour) AS start INTO running
    FROM anyrtt_store.part WHERE NOT closed AND hour >= since AND hour < until;
    IF for_family NOT IN (4, 6) THEN
        RAISE invalid_parameter_value USING MESSAGE = 'the family is 4 or 6';
    END IF;
    RETURN ROW(
        since, until,
        CASE WHEN for_service IS NOT NULL
             THEN ARRAY(SELECT id FROM anyrtt_store.service WHERE name = for_service) END,
        CASE WHEN for_site IS NOT NULL
             THEN ARRAY(SELECT id FROM anyrtt_store.site WHERE name = for_site) END,
        for_family,
        CASE WHEN for_asn IS NOT NULL THEN ARRAY[for_asn] END,
        ARRAY(SELECT min(site.id) OVER (PARTITION BY name)
              FROM generate_series(1, (SELECT max(id) FROM anyrtt_store.site)) place
              LEFT JOIN anyrtt_store.site ON site.id = place
              ORDER BY place),
        running.parts, running.start, NULL::anyrtt_store.cover,
        NULL::anyrtt_store.cover, NULL::anyrtt_store.cover, NULL::anyrtt_store.cover,
        NULL::integer[], NULL::anyrtt_store.cover);
END $$;

-- Adds the further filters of a report. Lists of sites and ASes join the one that the scope names.
-- A neighbour is SITE/NAME, or NAME at any site.
CREATE OR REPLACE FUNCTION anyrtt_store.narrowed(
    scope anyrtt_store.scope, for_neighbour text, for_sites text[] = NULL, for_asns bigint[] = NULL)
RETURNS anyrtt_store.scope LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF for_sites IS NOT NULL THEN
        scope.site_ids :=
            scope.site_ids || ARRAY(SELECT id FROM anyrtt_store.site WHERE name = ANY (for_sites));
    END IF;
    scope.asns := scope.asns || for_asns;
    IF for_neighbour IS NOT NULL THEN
        scope.neighbour_ids := ARRAY(
            SELECT neighbour.id
            FROM anyrtt_store.neighbour JOIN anyrtt_store.site ON site.id = site_id
            WHERE for_neighbour IN (neighbour.name, site.name || '/' || neighbour.name));
    END IF;
    RETURN scope;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.by_neighbour(scope anyrtt_store.scope, neighbour_id integer)
RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (scope).neighbour_ids IS NULL OR neighbour_id = ANY ((scope).neighbour_ids);

-- Whether it takes all of its sites' clients, so that the sites' own sums serve.
CREATE OR REPLACE FUNCTION anyrtt_store.takes_all(scope anyrtt_store.scope)
RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (scope).asns IS NULL AND (scope).neighbour_ids IS NULL;

CREATE OR REPLACE FUNCTION anyrtt_store.in_scope(
    scope anyrtt_store.scope, start timestamptz, service_id integer, site_id integer,
    family smallint)
RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN start >= (scope).since AND start < (scope).until
   AND ((scope).service_ids IS NULL OR service_id = ANY ((scope).service_ids))
   AND ((scope).site_ids IS NULL OR site_id = ANY ((scope).site_ids))
   AND ((scope).family IS NULL OR family = (scope).family);

-- Whether an hour row is in none of the cover's summaries.
CREATE OR REPLACE FUNCTION anyrtt_store.is_loose(
    cover anyrtt_store.cover, hour timestamptz, part_id bigint)
RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (cover).hours IS NULL OR hour = ANY ((cover).hours) AND part_id = ANY ((cover).parts);

-- Whether a minute or period is in none of the cover's summaries.
CREATE OR REPLACE FUNCTION anyrtt_store.is_loose(cover anyrtt_store.cover, start timestamptz)
RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (cover).starts IS NULL OR start = ANY ((cover).starts);

-- Gives a report's function the planner settings that its queries are written for. Joins of
-- aggregates have no statistics, and a wrong guess would take hours: a nested loop, or a merge join
-- on the service alone, which compares each AS with every other.
CREATE OR REPLACE PROCEDURE anyrtt_store.tune(report regproc)
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('ALTER FUNCTION %s SET plan_cache_mode = force_custom_plan SET jit = off '
                   'SET work_mem = ''256MB'' SET enable_nestloop = off '
                   'SET enable_mergejoin = off', report);
END $$;
