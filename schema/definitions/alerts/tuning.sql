-- The judge passes arrays around, whose sizes the planner does not know. These settings keep it to
-- hash joins, and to planning each statement once. A function that reads a partitioned table is
-- planned at each call instead: a plan for any time would lock every partition.
DO $$
DECLARE
    routine regproc;
BEGIN
    FOREACH routine IN ARRAY
        '{anyrtt.alerts, anyrtt.incidents, anyrtt.report_gone, anyrtt_store.judge_some}'::regproc[]
    LOOP
        EXECUTE format(
            'ALTER FUNCTION %s SET search_path = pg_catalog, pg_temp SET TimeZone = ''UTC'' '
            'SET jit = off SET work_mem = ''64MB'' SET max_parallel_workers_per_gather = 0 '
            'SET plan_cache_mode = force_custom_plan', routine);
    END LOOP;
    FOREACH routine IN ARRAY '{anyrtt_store.fold, anyrtt_store.shown}'::regproc[] LOOP
        EXECUTE format('ALTER FUNCTION %s SET plan_cache_mode = force_generic_plan '
                       'SET enable_nestloop = off SET enable_mergejoin = off SET jit = off',
                       routine);
    END LOOP;
    FOREACH routine IN ARRAY
        '{anyrtt_store.reporters, anyrtt_store.tallies, anyrtt_store.daemon_verdicts,
          anyrtt_store.hours_like, anyrtt_store.resting, anyrtt_store.slow_by_habit}'::regproc[]
    LOOP
        EXECUTE format('ALTER FUNCTION %s SET plan_cache_mode = force_custom_plan', routine);
    END LOOP;
END $$;
