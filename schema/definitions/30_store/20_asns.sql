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
