CALL anyrtt_store.define_setting('report.min_samples', 'integer', '10',
    'A row of a ranking with fewer samples is marked, and sorts last by RTT.',
    minimum => '1', unit => 'samples', scope => 'service');
CALL anyrtt_store.define_setting('report.target_ms', 'number', '20',
    'The median that a fix is expected to reach. Excess is counted from here.',
    minimum => '0', maximum => '3000', unit => 'ms', scope => 'service');

-- One function that is not marked for it keeps the whole of a report from running in parallel.
CREATE OR REPLACE FUNCTION anyrtt_store.ranked_services()
RETURNS TABLE (service_id integer, service text, min_samples float8, target_ms float8)
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED ROWS 4 AS $$
BEGIN
    RETURN QUERY SELECT id, name, anyrtt.setting('report.min_samples', name),
                        anyrtt.setting('report.target_ms', name)
                 FROM anyrtt_store.service;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.share(part float8, whole float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN round(part / nullif(whole, 0) * 1e6) / 1e6;

-- `q`, here and below, is from five_quantiles().
CREATE OR REPLACE FUNCTION anyrtt_store.iqr(q float8[])
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN round((q[4] - q[2]) * 1000) / 1000;

-- It stops short of the largest bigint, which only false figures reach.
CREATE OR REPLACE FUNCTION anyrtt_store.excess(queries float8, median_ms float8, target_ms float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN float8smaller(round(queries * (median_ms - least(median_ms, target_ms))), 9e18);

-- The excess as milliseconds for each of `total` queries.
CREATE OR REPLACE FUNCTION anyrtt_store.cost(
    queries float8, median_ms float8, target_ms float8, total float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN anyrtt_store.share(anyrtt_store.excess(queries, median_ms, target_ms), total);

CREATE OR REPLACE FUNCTION anyrtt_store.check_order(
    sort_by text, max_rows bigint, orders text[] = '{retransmissions,queries,median,iqr,excess}')
RETURNS void LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    IF (sort_by = ANY (orders)) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            'sort by %s or %s', array_to_string(trim_array(orders, 1), ', '),
            orders[cardinality(orders)]);
    ELSIF max_rows < 0 THEN
        RAISE invalid_parameter_value USING MESSAGE = 'the number of rows cannot be negative';
    END IF;
END $$;

-- Higher goes first. Unless the order is by queries, rows with few samples or handshakes follow the
-- others, and rows with none come last.
CREATE OR REPLACE FUNCTION anyrtt_store.priority(
    sort_by text, queries float8, q float8[], samples float8, retransmitted float8,
    min_samples float8, target_ms float8)
RETURNS float8[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE sort_by
    WHEN 'queries' THEN ARRAY[queries]
    WHEN 'retransmissions' THEN ARRAY[
        (samples + retransmitted >= min_samples)::integer,
        coalesce(anyrtt_store.share(retransmitted, samples + retransmitted), -1), queries]
    ELSE ARRAY[
        (samples >= min_samples)::integer,
        coalesce(CASE sort_by WHEN 'median' THEN q[3] WHEN 'iqr' THEN anyrtt_store.iqr(q)
                              ELSE anyrtt_store.excess(queries, q[3], target_ms) END, -1),
        queries] END;

-- As the given site knows it.
CREATE OR REPLACE FUNCTION anyrtt_store.name_of_as(wanted bigint, at_site integer)
RETURNS text LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN (SELECT name FROM anyrtt_store.as_name
        WHERE asn = wanted AND site_id = ANY (ARRAY(
            SELECT id FROM anyrtt_store.site
            WHERE name = (SELECT name FROM anyrtt_store.site WHERE id = at_site)))
        ORDER BY site_id LIMIT 1);
