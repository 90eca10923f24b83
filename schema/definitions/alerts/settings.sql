CALL anyrtt_store.define_setting('alert.window', 'duration', '3m',
    'How long a change must last to raise an alert, in whole minutes.',
    minimum => '1m', maximum => '30m', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.min_samples', 'integer', '30',
    'The fewest samples that an alert may rest on. A sparse site''s window grows to hold them.',
    minimum => '5', maximum => '1000000', unit => 'samples', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.min_history', 'duration', '45m',
    'How much history latency_jump and catchment_shift need.',
    minimum => '1m', maximum => '1h', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.jump_ratio', 'number', '1.5',
    'latency_jump: the median is at least this many times the baseline.',
    minimum => '1.05', unit => 'times', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.jump_ms', 'number', '20',
    'latency_jump: the median is also at least this far above the baseline.',
    minimum => '0', unit => 'ms', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.jump_hold', 'duration', '2d',
    'latency_jump: after this long, the new median is the baseline.',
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
    'site_silent: no query or no report for this long.',
    minimum => '2m', maximum => '1d', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.silence_hold', 'duration', '7d',
    'site_silent: after this long, the site counts as retired.', minimum => '2h', maximum => '1y');
CALL anyrtt_store.define_setting('alert.loss_percent', 'number', '10',
    'sensor_loss: this share of the handshakes could not be timed.',
    minimum => '0', maximum => '100', unit => '%', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.retired', 'flag', 'false',
    'The site or service is out of use, and raises no alert.', scope => 'service, site');
CALL anyrtt_store.define_setting('alert.late', 'duration', '0s',
    'The site is fed from captures that may come this late. It is judged by its newest data.',
    maximum => '7d', scope => 'service, site');
