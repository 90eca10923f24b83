-- The parts that messages are made of.

CREATE OR REPLACE FUNCTION anyrtt_store.rounded(number double precision)
RETURNS text LANGUAGE sql IMMUTABLE
RETURN trim_scale(round(number::numeric, CASE WHEN number < 10 THEN 1 ELSE 0 END))::text;

CREATE OR REPLACE FUNCTION anyrtt_store.percent_text(share double precision)
RETURNS text LANGUAGE sql IMMUTABLE STRICT
RETURN anyrtt_store.rounded(greatest(least(share, 1) * 100, 0.1)) || '%';

CREATE OR REPLACE FUNCTION anyrtt_store.time_text(moment timestamptz)
RETURNS text LANGUAGE sql STABLE
RETURN to_char(moment AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI "UTC"');

-- Without a site, or without a server, it names the whole.
CREATE OR REPLACE FUNCTION anyrtt_store.series_name(
    service text, site text, family smallint, server text = NULL)
RETURNS text LANGUAGE sql STABLE
RETURN concat(service, ' on ' || server, ' at ' || site, ' over IPv', family);

-- As the site itself knows it, so that no writer's words reach another site's message.
CREATE OR REPLACE FUNCTION anyrtt_store.as_name_at(number bigint, at_site text)
RETURNS text LANGUAGE sql STABLE
RETURN anyrtt_store.name_of_as(number,
                               (SELECT min(id) FROM anyrtt_store.site WHERE name = at_site));

CREATE OR REPLACE FUNCTION anyrtt_store.cause_name(cause text, at_site text)
RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    name text := substr(cause, strpos(cause, ':') + 1);
BEGIN
    IF cause LIKE 'as:%' THEN
        RETURN concat('AS', name, ' (' || anyrtt_store.as_name_at(name::bigint, at_site) || ')');
    END IF;
    RETURN initcap(split_part(cause, ':', 1)) || ' ' || name;
END $$;

-- `ases` is a value of the column top_ases.
CREATE OR REPLACE FUNCTION anyrtt_store.ases_sentence(ases jsonb)
RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN bool_and(origin IS NOT NULL) THEN ' Arrived: ' ELSE ' Most affected: ' END
           || string_agg(concat('AS', one ->> 'asn', ' (' || (one ->> 'as_name') || ')',
                                ' from ' || origin, ' by ' || (one ->> 'neighbour')), ', ') || '.'
    FROM jsonb_array_elements(ases) one,
         nullif(concat_ws('/', one ->> 'from_site', one ->> 'from_neighbour'), '') origin
$$;
