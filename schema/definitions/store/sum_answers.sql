-- sum_answers(answers, udp_queries) is NULL if any row has UDP queries whose answers were not
-- counted, as a partial sum beside all the queries would look like an outage. The state is then -1.
CREATE OR REPLACE FUNCTION anyrtt_store.sum_answers_step(
    state bigint, answers bigint, udp_queries bigint)
RETURNS bigint LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    RETURN CASE WHEN state = -1 OR (answers IS NULL AND udp_queries > 0) THEN -1
                ELSE coalesce(state + answers, state, answers) END;
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.sum_answers_combine(state bigint, other bigint)
RETURNS bigint LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN CASE WHEN -1 IN (state, other) THEN -1 ELSE state + other END;

CREATE OR REPLACE FUNCTION anyrtt_store.sum_answers_finish(state bigint)
RETURNS bigint LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN nullif(state, -1);

CREATE OR REPLACE AGGREGATE anyrtt_store.sum_answers(answers bigint, udp_queries bigint) (
    STYPE = bigint,
    SFUNC = anyrtt_store.sum_answers_step,
    COMBINEFUNC = anyrtt_store.sum_answers_combine,
    FINALFUNC = anyrtt_store.sum_answers_finish,
    PARALLEL = SAFE
);
