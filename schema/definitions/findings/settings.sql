CALL anyrtt_store.define_setting('findings.min_samples', 'integer', '15',
    'A finding rests on at least so many samples, and what it is compared with on a third as many.',
    minimum => '1', unit => 'samples', scope => 'service');
CALL anyrtt_store.define_setting('findings.min_gain_ms', 'number', '50',
    'One RTT is much faster than another only if it is at least this much lower.',
    minimum => '0', maximum => '3000', unit => 'ms', scope => 'service');
CALL anyrtt_store.define_setting('findings.min_ratio', 'number', '2',
    'One RTT is much faster than another only if it goes into it at least so many times.',
    minimum => '1', maximum => '1000', unit => 'times', scope => 'service');
CALL anyrtt_store.define_setting('findings.polarization_share', 'number', '0.8',
    'A polarized AS sends at least this share of its queries to one site.',
    minimum => '0.5', maximum => '1', unit => 'share', scope => 'service');
CALL anyrtt_store.define_setting('findings.polarization_ms', 'number', '80',
    'A quarter of a polarized AS''s queries come from prefixes at least this far from the site.',
    minimum => '0', maximum => '3000', unit => 'ms', scope => 'service');
CALL anyrtt_store.define_setting('findings.detour_ms', 'number', '70',
    'A detour has at least this median.',
    minimum => '0', maximum => '3000', unit => 'ms', scope => 'service');
CALL anyrtt_store.define_setting('findings.detour_share', 'number', '0.2',
    'A detour takes this share of the queries that an AS sends from one country, or half of that '
    'if the AS sends 1% of all queries.',
    minimum => '0', maximum => '1', unit => 'share', scope => 'service');
CALL anyrtt_store.define_setting('findings.global_ms', 'number', '120',
    'A prefix of a global AS takes a detour only if it is at least this far from its site.',
    minimum => '0', maximum => '3000', unit => 'ms', scope => 'service');
CALL anyrtt_store.define_setting('findings.near_ms', 'number', '50',
    'A network with at most this RTT is in the same part of the world as the site.',
    minimum => '0', maximum => '3000', unit => 'ms', scope => 'service');
CALL anyrtt_store.define_setting('findings.distant_ms', 'number', '100',
    'The ASes of a distant land have at least this median.',
    minimum => '0', maximum => '3000', unit => 'ms', scope => 'service');
CALL anyrtt_store.define_setting('findings.distant_ases', 'integer', '2',
    'A distant land has at least so many slow ASes.',
    minimum => '1', unit => 'ASes', scope => 'service');

DO $$ BEGIN
    CREATE TYPE anyrtt_store.thresholds AS (
        samples float8, witness_samples float8, gain_ms float8, ratio float8,
        polarization_share float8, polarization_ms float8, detour_ms float8, detour_share float8,
        global_ms float8, near_ms float8, distant_ms float8, distant_ases float8, target_ms float8);
EXCEPTION WHEN duplicate_object THEN
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.thresholds_of(service text)
RETURNS anyrtt_store.thresholds LANGUAGE sql STABLE
RETURN ROW(anyrtt.setting('findings.min_samples', service),
           anyrtt.setting('findings.min_samples', service) / 3,
           anyrtt.setting('findings.min_gain_ms', service),
           anyrtt.setting('findings.min_ratio', service),
           anyrtt.setting('findings.polarization_share', service),
           anyrtt.setting('findings.polarization_ms', service),
           anyrtt.setting('findings.detour_ms', service),
           anyrtt.setting('findings.detour_share', service),
           anyrtt.setting('findings.global_ms', service),
           anyrtt.setting('findings.near_ms', service),
           anyrtt.setting('findings.distant_ms', service),
           anyrtt.setting('findings.distant_ases', service),
           anyrtt.setting('report.target_ms', service))::anyrtt_store.thresholds;

-- The highest RTT that is still much faster than `slow_ms`.
CREATE OR REPLACE FUNCTION anyrtt_store.much_faster_ms(
    slow_ms float8, limits anyrtt_store.thresholds)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN least(slow_ms / (limits).ratio, slow_ms - (limits).gain_ms);

-- The least share of an AS's queries that makes a detour. `as_share` is the AS's of all queries.
CREATE OR REPLACE FUNCTION anyrtt_store.least_detour(
    as_share float8, limits anyrtt_store.thresholds)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN as_share >= 0.01 THEN (limits).detour_share / 2 ELSE (limits).detour_share END;
