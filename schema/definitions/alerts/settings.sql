CALL anyrtt_store.define_setting('alert.window', 'duration', '3m',
    'How long a change must last to raise an alert, in whole minutes.',
    minimum => '1m', maximum => '30m', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.min_samples', 'integer', '30',
    'The fewest samples that an alert may rest on. A sparse site''s window grows to hold them.',
    minimum => '5', maximum => '1000000', unit => 'samples', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.min_history', 'duration', '45m',
    'How much history it takes to know what is calm.',
    minimum => '1m', maximum => '1h', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.jump_ratio', 'number', '1.5',
    'latency_jump: a network counts as slower at this many times its calm RTT.',
    minimum => '1.05', unit => 'times', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.jump_ms', 'number', '20',
    'latency_jump: it must also be at least this far above its calm RTT.',
    minimum => '0', unit => 'ms', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.added_ms', 'number', '4',
    'latency_jump: the slower networks add this much to the average query of a service.',
    minimum => '0.1', unit => 'ms', scope => 'service');
CALL anyrtt_store.define_setting('alert.jump_hold', 'duration', '2d',
    'After this long, a new RTT or a new level of traffic counts as calm.',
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
    'retransmissions: this much more of the handshakes than in calm times is retransmitted.',
    minimum => '1', maximum => '100', unit => 'percentage points', scope => 'service');
CALL anyrtt_store.define_setting('alert.loss_percent', 'number', '10',
    'sensor_loss: this share of the handshakes could not be timed.',
    minimum => '0', maximum => '100', unit => '%', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.retired', 'flag', 'false',
    'The site or service is out of use, and raises no alert.', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.late', 'duration', '0s',
    'The site is fed from captures that may come this late. It is judged by its newest data.',
    maximum => '7d', scope => 'service, site');
