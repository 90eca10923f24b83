CALL anyrtt_store.define_setting('alert.window', 'duration', '3m',
    'How many bad minutes raise an alert, and how many good ones in a row end it.',
    minimum => '1m', maximum => '30m', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.min_samples', 'integer', '30',
    'The fewest samples that an alert may rest on. At a sparse site it waits for them.',
    minimum => '5', maximum => '1000000', unit => 'samples', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.min_history', 'duration', '45m',
    'How much history it takes to know what is usual.',
    minimum => '1m', maximum => '1h', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.jump_ratio', 'number', '1.05',
    'latency_jump: a route is slower only at this many times its usual RTT.',
    minimum => '1.05', unit => 'times', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.jump_ms', 'number', '20',
    'latency_jump: it must also be this far above its usual RTT and its noise.',
    minimum => '0', unit => 'ms', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.added_ms', 'number', '4',
    'latency_jump: the slower routes add this much to the average query of a service.',
    minimum => '0.1', unit => 'ms', scope => 'service');
CALL anyrtt_store.define_setting('alert.share_percent', 'number', '3.5',
    'clients_gone, clients_unheard and retransmissions: this share of the queries is hit.',
    minimum => '0.1', maximum => '100', unit => '%', scope => 'service');
CALL anyrtt_store.define_setting('alert.jump_hold', 'duration', '2d',
    'After this long, a new RTT or a new level of traffic counts as usual.',
    minimum => '1h', maximum => '14d', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.median_ms', 'number', '150',
    'latency_high: the median is above this.',
    minimum => '0', unit => 'ms', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.iqr_ms', 'number', '150',
    'spread_high: the IQR is above this.',
    minimum => '0', unit => 'ms', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.shift_ratio', 'number', '2.5',
    'catchment_shift: the site''s queries over those of all other sites change by this factor.',
    minimum => '1.1', unit => 'times', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.shift_points', 'number', '5',
    'catchment_shift: the site''s share of queries also changes by this much.',
    minimum => '0', maximum => '100', unit => 'percentage points', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.silence', 'duration', '8m',
    'site_silent, site_trickle and server_silent: it has lasted this long.',
    minimum => '2m', maximum => '1d', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.silence_hold', 'duration', '7d',
    'site_silent: after this long, the site counts as retired.', minimum => '2h', maximum => '1y');
CALL anyrtt_store.define_setting('alert.trickle_percent', 'number', '10',
    'site_trickle and server_silent: under this much of the usual queries is left.',
    minimum => '0.1', maximum => '50', unit => '%', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.collapse_ratio', 'number', '4',
    'query_collapse: the queries of a service fall by this factor.',
    minimum => '1.5', unit => 'times', scope => 'service');
CALL anyrtt_store.define_setting('alert.flood_ratio', 'number', '5',
    'query_flood: the queries of a service grow by this factor.',
    minimum => '1.5', unit => 'times', scope => 'service');
CALL anyrtt_store.define_setting('alert.failure_percent', 'number', '25',
    'answers_missing and answers_failing: this share of the good answers is gone.',
    minimum => '1', maximum => '100', unit => '%', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.retransmit_percent', 'number', '10',
    'retransmissions: a route is lossy if this much more of its handshakes is retransmitted.',
    minimum => '1', maximum => '100', unit => 'percentage points', scope => 'service');
CALL anyrtt_store.define_setting('alert.loss_percent', 'number', '10',
    'sensor_loss: this share of the handshakes could not be timed.',
    minimum => '0', maximum => '100', unit => '%', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.retired', 'flag', 'false',
    'The site or service is out of use, and raises no alert.', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.late', 'duration', '0s',
    'The site is fed from captures that may come this late. It is judged by its newest data.',
    maximum => '7d', scope => 'service, site');

-- The settings for a service and a site. '' stands for all that have none of their own.
CREATE OR REPLACE VIEW anyrtt_store.limits AS
SELECT service, site,
       ceil(anyrtt.setting('alert.window', service, site) / 60)::integer AS window_minutes,
       anyrtt.setting('alert.min_samples', service, site) AS min_samples,
       anyrtt.setting('alert.min_history', service, site) / 60 AS history_minutes,
       anyrtt.setting('alert.jump_ratio', service, site) AS jump_ratio,
       anyrtt.setting('alert.jump_ms', service, site) AS jump_ms,
       anyrtt.setting('alert.added_ms', service) AS added_ms,
       anyrtt.setting('alert.share_percent', service) / 100 AS page_share,
       anyrtt.setting_interval('alert.jump_hold', service, site) AS jump_hold,
       anyrtt.setting('alert.median_ms', service, site) AS median_ms,
       anyrtt.setting('alert.iqr_ms', service, site) AS iqr_ms,
       anyrtt.setting('alert.shift_ratio', service, site) AS shift_ratio,
       anyrtt.setting('alert.shift_points', service, site) / 100 AS shift_share,
       anyrtt.setting_interval('alert.silence', service, site) AS silence,
       anyrtt.setting('alert.trickle_percent', service, site) / 100 AS trickle_share,
       anyrtt.setting('alert.collapse_ratio', service) AS collapse_ratio,
       anyrtt.setting('alert.flood_ratio', service) AS flood_ratio,
       anyrtt.setting('alert.failure_percent', service, site) / 100 AS failure_share,
       anyrtt.setting('alert.retransmit_percent', service) / 100 AS retransmit_share,
       anyrtt.setting('alert.loss_percent', service, site) / 100 AS loss_share,
       anyrtt.setting_flag('alert.retired', service, site) AS is_retired,
       anyrtt.setting_interval('alert.late', service, site) AS late
FROM (SELECT '' AS service UNION SELECT service FROM anyrtt_store.setting
      WHERE key LIKE 'alert.%' AND service IS NOT NULL) services,
     (SELECT '' AS site UNION SELECT site FROM anyrtt_store.setting
      WHERE key LIKE 'alert.%' AND site IS NOT NULL) sites;

-- A service's limits at each site, with those for any other site first.
CREATE OR REPLACE FUNCTION anyrtt_store.limits_of(known anyrtt_store.limits[], of_service text)
RETURNS anyrtt_store.limits[] LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN coalesce(
        (SELECT array_agg(one ORDER BY site) FROM unnest(known) one WHERE service = of_service),
        (SELECT array_agg(one ORDER BY site) FROM unnest(known) one WHERE service = ''));
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.limits_at(known anyrtt_store.limits[], at_site text)
RETURNS anyrtt_store.limits LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    FOR place IN 2 .. cardinality(known) LOOP
        IF (known[place]).site = at_site THEN
            RETURN known[place];
        END IF;
    END LOOP;
    RETURN known[1];
END $$;

CREATE OR REPLACE FUNCTION anyrtt_store.settings_digest() RETURNS text LANGUAGE sql STABLE AS $$
    SELECT md5(coalesce(string_agg(format('%s %L %L %s', key, service, site, number), ' '
                                   ORDER BY key, service, site), ''))
    FROM anyrtt_store.setting WHERE key LIKE 'alert.%'
$$;
