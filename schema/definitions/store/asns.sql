-- The distinct ASes of several rows: count_distinct(concatenate(asns)).

CREATE OR REPLACE AGGREGATE anyrtt_store.concatenate(anycompatiblearray) (
    STYPE = anycompatiblearray,
    SFUNC = array_cat,
    COMBINEFUNC = array_cat,
    PARALLEL = SAFE
);

CREATE OR REPLACE FUNCTION anyrtt_store.count_distinct(items integer[])
RETURNS bigint LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN (SELECT count(*) FROM (SELECT DISTINCT unnest(items)) distinct_items);

-- For spans of many hours: as concatenate(), but repeats go whenever the list has grown long.
CREATE OR REPLACE FUNCTION anyrtt_store.gather_step(state integer[], items integer[])
RETURNS integer[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    IF cardinality(state) < 200000 THEN
        RETURN state || items;
    END IF;
    RETURN ARRAY(SELECT DISTINCT unnest(state || items));
END $$;

CREATE OR REPLACE AGGREGATE anyrtt_store.gather(integer[]) (
    STYPE = integer[],
    SFUNC = anyrtt_store.gather_step,
    COMBINEFUNC = anyrtt_store.gather_step,
    PARALLEL = SAFE
);
