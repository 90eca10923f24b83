-- RTTs drift by themselves, as congestion comes and goes. Where a change was made at one site or on
-- one neighbour's sessions, the queries that stayed elsewhere show by how much.

-- The ASes and sites that a neighbour has carried in a scope.
CREATE OR REPLACE FUNCTION anyrtt_store.carried_by(scope anyrtt_store.scope, neighbour text)
RETURNS TABLE (service_id integer, family smallint, asn bigint, site_id integer)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
BEGIN
    IF neighbour IS NOT NULL THEN
        scope := anyrtt_store.narrowed(scope, neighbour);
        RETURN QUERY
        SELECT DISTINCT service_id, family, asn, site_id FROM anyrtt_store.as_rows(scope);
    END IF;
END $$;

CALL anyrtt_store.push_down('anyrtt_store.carried_by');

-- The drift is the median change of the untouched queries, so a side effect at one other site is
-- not taken for it. Its variance is that of a median, from their spread and their own errors.
CREATE OR REPLACE FUNCTION anyrtt_store.drift(
    changes_ms float8[], weights float8[], variances float8[], OUT drift_ms float8,
    OUT drift_variance float8)
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    -- For a normal distribution: its deviation over its median absolute deviation, and the variance
    -- of a median over that of a mean.
    deviation_per_mad CONSTANT float8 := 1.4826;
    median_per_mean CONSTANT float8 := pi() / 2;
BEGIN
    drift_ms := anyrtt_store.weighted_median(changes_ms, weights);
    SELECT median_per_mean * sum(weight ^ 2) / nullif(sum(weight) ^ 2, 0) * (
               (deviation_per_mad * anyrtt_store.weighted_median(
                   array_agg(abs(change_ms - drift_ms)), array_agg(weight))) ^ 2
               + anyrtt_store.weighted_median(array_agg(variance), array_agg(weight)))
    INTO drift_variance
    FROM unnest(changes_ms, weights, variances) part (change_ms, weight, variance);
END $$;
