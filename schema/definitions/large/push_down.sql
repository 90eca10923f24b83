-- PostgreSQL plans a function in SQL as a part of the query that calls it. Citus cannot: it must
-- see the tables in the query itself, and gives no parameters to a function in SQL. So there, and
-- only there, a function that is marked by push_down() is made anew from its own text:
--
-- - Its calls of other marked functions in SQL are replaced by their queries. Such a call has no
--   alias, and its arguments are plain names.
-- - If it is in SQL, it becomes PL/pgSQL. Citus then sends its query to the workers. It should
--   join no small table, and may use for its rows only what coordinator_only.sql allows.
--
-- A function without the mark gives the same answer, but fetches the rows from the workers first.

-- Returns a function's body with the queries of marked functions in the place of their calls.
CREATE OR REPLACE FUNCTION anyrtt_store.with_queries(body text, opening text, ending text)
RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    callee record;
    query text;
BEGIN
    FOR callee IN
        SELECT hit[1] AS call, regexp_split_to_array(hit[3], ', *') AS arguments, proname,
               prosrc, proargnames[:pronargs] AS parameters, proargnames[pronargs + 1:] AS columns
        FROM regexp_matches(body, '(anyrtt_store[.]([a-z_]+)[(]([a-z_, ]*)[)])', 'g') hit
        JOIN pg_proc ON proname = hit[2] AND pronamespace = 'anyrtt_store'::regnamespace
        WHERE starts_with(prosrc, opening)
    LOOP
        query := left(substr(callee.prosrc, length(opening) + 1), -length(ending));
        FOR place IN 1 .. cardinality(callee.parameters) LOOP
            query := regexp_replace(query, format('[[:<:]]%s[[:>:]]', callee.parameters[place]),
                                    callee.arguments[place], 'g');
        END LOOP;
        body := replace(body, callee.call, format(
            '(%s) %I (%s)', query, callee.proname, array_to_string(callee.columns, ', ')));
    END LOOP;
    RETURN body;
END $$;

CREATE OR REPLACE PROCEDURE anyrtt_store.rewrite_for_workers(marked regproc)
LANGUAGE plpgsql AS $$
DECLARE
    opening text := concat(chr(10), '#variable_conflict use_column', chr(10), 'BEGIN RETURN QUERY');
    ending text := '; END';
    definition text := pg_get_functiondef(marked);
    written text := (SELECT prosrc FROM pg_proc WHERE oid = marked);
    body text := anyrtt_store.with_queries(written, opening, ending);
BEGIN
    IF strpos(definition, ' LANGUAGE sql') > 0 THEN
        definition := replace(definition, ' LANGUAGE sql', ' LANGUAGE plpgsql');
        body := opening || body || ending;
    END IF;
    EXECUTE replace(definition, written, body);
    EXECUTE format('ALTER FUNCTION %s SET plan_cache_mode = force_custom_plan', marked);
END $$;

CREATE OR REPLACE PROCEDURE anyrtt_store.push_down(marked regproc)
LANGUAGE plpgsql AS $$
BEGIN
    IF anyrtt_store.is_distributed() THEN
        CALL anyrtt_store.rewrite_for_workers(marked);
    END IF;
END $$;
