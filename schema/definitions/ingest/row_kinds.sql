-- The numbers of enum row_kind in user/window/batch.h. The planner folds each call to a constant.
CREATE OR REPLACE FUNCTION anyrtt_store.row_kind(name text)
RETURNS smallint LANGUAGE sql IMMUTABLE
RETURN CASE name
    WHEN 'report' THEN 2
    WHEN 'service_minute' THEN 3
    WHEN 'as_period' THEN 4
    WHEN 'service_hour' THEN 5
    WHEN 'as_hour' THEN 6
    WHEN 'prefix_hour' THEN 7
    WHEN 'as_name' THEN 8
    WHEN 'soliciting' THEN 9
    WHEN 'country_hour' THEN 10
    WHEN 'network_minute' THEN 11
    WHEN 'network_hour' THEN 12
    WHEN 'problem' THEN 13
    WHEN 'route_minute' THEN 14
    WHEN 'neighbour' THEN 15
    WHEN 'neighbour_minute' THEN 18
    WHEN 'neighbour_hour' THEN 19
END;

-- `kinds` has a bit for each kind of row that is staged.
CREATE OR REPLACE FUNCTION anyrtt_store.has_rows(kinds bit(32), name text)
RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN get_bit(kinds, anyrtt_store.row_kind(name)) = 1;
