-- Histograms are strung together and summed by bucket only now and then, which is far cheaper
-- than at each step. A 0 at the end marks a state that has yet to be summed.

-- Reports plan each query anew, which for this one would take longer than running it.
CREATE OR REPLACE FUNCTION anyrtt.rtt_merge_finish(state bigint[])
RETURNS bigint[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    IF state[cardinality(state)] IS DISTINCT FROM 0 THEN
        RETURN state;
    END IF;
    RETURN ARRAY(
        SELECT entry / 1000000000000 * 1000000000000
               + least(sum((entry % 1000000000000)::double precision), 999999999999)::bigint
        FROM unnest(state) entry
        WHERE entry <> 0
        GROUP BY entry / 1000000000000
        ORDER BY 1);
END $$;

CREATE OR REPLACE FUNCTION anyrtt.rtt_merge_step(state bigint[], histogram bigint[])
RETURNS bigint[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    RETURN CASE WHEN histogram = '{}' THEN state
                WHEN state = '{}' THEN histogram
                WHEN cardinality(state) < 4000 THEN state || (histogram || '{0}'::bigint[])
                ELSE anyrtt.rtt_merge_finish(state || (histogram || '{0}'::bigint[]))
           END;
END $$;

CREATE OR REPLACE AGGREGATE anyrtt.rtt_merge(histogram bigint[]) (
    STYPE = bigint[],
    SFUNC = anyrtt.rtt_merge_step,
    COMBINEFUNC = anyrtt.rtt_merge_step,
    FINALFUNC = anyrtt.rtt_merge_finish,
    PARALLEL = SAFE
);

COMMENT ON FUNCTION anyrtt.rtt_merge_finish IS 'Internal to rtt_merge.';
COMMENT ON FUNCTION anyrtt.rtt_merge_step IS 'Internal to rtt_merge.';
COMMENT ON AGGREGATE anyrtt.rtt_merge(bigint[]) IS
    'Adds histograms up, giving the histogram of all their samples together.';
