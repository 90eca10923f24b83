-- The numbers of the rules that are not settings, each with its reason. Each becomes a function,
-- which the planner replaces by its value.
CREATE OR REPLACE PROCEDURE anyrtt_store.define_number(name text, value float8)
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE OR REPLACE FUNCTION anyrtt_store.%I() RETURNS float8 '
                   'LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN %L::float8', name, value);
END $$;

-- Learning.

-- Often enough for a new server to be judged soon after alert.min_history. It divides an hour.
CALL anyrtt_store.define_number('learning_minutes', 15);
-- Rates of queries are averaged over this long, so that they follow the tide.
CALL anyrtt_store.define_number('short_memory_minutes', 60);
-- RTTs and habits are averaged over this long, so that a ramp is noticed before it is learnt.
CALL anyrtt_store.define_number('long_memory_minutes', 360);
-- Routes that are listed more rarely are forgotten. They are many, and have few of the queries.
CALL anyrtt_store.define_number('rarest_listing', 0.1);
-- An hour that was watched for less says nothing of who rested in it.
CALL anyrtt_store.define_number('watched_share', 0.9);

-- Witnesses.

-- One or two readings of an RTT say nothing of its noise.
CALL anyrtt_store.define_number('least_rtt_minutes', 3);
-- Noise passes this many standard deviations in about one minute of a thousand.
CALL anyrtt_store.define_number('noise_deviations', 3);
-- A rate has changed, and not just wavered, at this many times or this part of the usual.
CALL anyrtt_store.define_number('changed_ratio', 2);
-- New handshakes that make up less of a network's queries cannot sway its RTT by much.
CALL anyrtt_store.define_number('swaying_share', 0.05);
-- A network has left a site where it lacks this much of its queries. Less is noise.
CALL anyrtt_store.define_number('departed_share', 0.25);
-- The loss that a lossy route's vote is scaled to: one with few handshakes often shows none.
CALL anyrtt_store.define_number('nominal_loss', 0.4);
-- No history proves a path free of loss.
CALL anyrtt_store.define_number('least_retransmit_share', 0.005);
-- A route is no witness to a harm that it shows by chance more often than this.
CALL anyrtt_store.define_number('highest_chance', 0.5);
-- Fewer queries are all missing by chance in over one minute of 150.
CALL anyrtt_store.define_number('least_missed_queries', 5);
-- Only what has been there for this much of the time is missed. A batch job is not.
CALL anyrtt_store.define_number('steady_share', 0.67);
-- Fewer queries a minute fall to a fraction by chance.
CALL anyrtt_store.define_number('least_steady_queries', 30);
-- A server's handshakes are missing when this share of its networks makes none.
CALL anyrtt_store.define_number('untimed_share', 0.8);
-- A quiet site is silent when chance gives so long a gap once in ten to this power.
CALL anyrtt_store.define_number('silence_decades', 8);
-- Quantiles this much inside or outside the true ones start and hold the plain thresholds.
CALL anyrtt_store.define_number('quantile_margin', 0.1);
-- A server with less UDP than this was already hidden: it is what an XDP program passes on.
CALL anyrtt_store.define_number('least_udp_share', 0.1);

-- Blame.

-- The share of the votes that are hits in health.
CALL anyrtt_store.define_number('healthy_hit_rate', 0.02);
-- Suspects whose scores are this close are told apart by their order alone.
CALL anyrtt_store.define_number('tie_share', 0.9);
-- A cause that is already known wins with this much of the best score.
CALL anyrtt_store.define_number('known_cause_share', 0.7);
-- Witnesses that show less of the harm that pages are too few to stand for the rest.
CALL anyrtt_store.define_number('least_shown_share', 0.2);
-- A site or server pages, however small it is, when this much of it is hit.
CALL anyrtt_store.define_number('most_of_a_place', 0.5);
-- A cause needs this many ASes or this share of the queries: one small network pages nobody.
CALL anyrtt_store.define_number('broad_ases', 3);
CALL anyrtt_store.define_number('broad_share', 0.03);

-- Memory.

-- An open symptom holds down to this part of its threshold, so that one near it does not flap.
CALL anyrtt_store.define_number('holding_level', 0.5);
-- Each good minute leaves this much of the evidence, so that strays never add up to a page.
CALL anyrtt_store.define_number('kept_evidence', 0.75);
-- A symptom that is back within this time belongs to the same incident.
CALL anyrtt_store.define_number('relapse_minutes', 60);
-- It then needs this many windows of good minutes to end, which bridges a flapping route.
CALL anyrtt_store.define_number('relapse_windows', 4);
-- An echo takes the cause of a source that accounts for this much of it.
CALL anyrtt_store.define_number('echo_share', 0.4);
-- A shift is news for this long.
CALL anyrtt_store.define_number('shift_minutes', 60);

-- Work, counted in listed routes.

-- About as many as a daemon lists in a minute.
CALL anyrtt_store.define_number('routes_a_server', 128);
-- What the rules take for a series, however small.
CALL anyrtt_store.define_number('series_work', 200);
-- A reader's budget, which takes about ten seconds.
CALL anyrtt_store.define_number('work_budget', 8e5);
-- Whatever they cost, a reader judges enough minutes for a silence.
CALL anyrtt_store.define_number('fewest_steps', 15);
-- Reading a quarter's routes costs as much as this many steps.
CALL anyrtt_store.define_number('steps_a_lesson', 4);
-- The budgets of a list of incidents, for which a person waits longer than a pager does.
CALL anyrtt_store.define_number('incident_budgets', 5);
-- Those of one transaction of `db judge`, which then shows its progress and can be stopped.
CALL anyrtt_store.define_number('judging_budgets', 0.5);

CREATE OR REPLACE FUNCTION anyrtt_store.minutes(count float8)
RETURNS interval LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN count * interval '1 minute';

CREATE OR REPLACE FUNCTION anyrtt_store.minutes_in(span interval)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN date_part('epoch', span) / 60;

-- NULL in place of a division by zero.
CREATE OR REPLACE FUNCTION anyrtt_store.ratio(part float8, whole float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN part / nullif(whole, 0);

-- How unlikely a rate is in one trial, where `chance` is expected: the relative entropy.
CREATE OR REPLACE FUNCTION anyrtt_store.surprise(rate float8, chance float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN rate <= chance THEN 0
            WHEN rate >= 1 THEN -ln(chance)
            ELSE rate * ln(rate / chance) + (1 - rate) * ln((1 - rate) / (1 - chance)) END;

-- e to the power of minus something. PostgreSQL takes an underflow for an error.
CREATE OR REPLACE FUNCTION anyrtt_store.decay(exponent float8)
RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN exponent > 50 THEN 0 ELSE exp(-exponent) END;
