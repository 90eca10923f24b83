-- Each table in anyrtt_store.level names one of these in its column `retention`.
CALL anyrtt_store.define_setting('retention.minutes', 'duration', '30d',
    'How long the minutes of sites, servers and neighbours are kept.', minimum => '2d');
CALL anyrtt_store.define_setting('retention.ases_5min', 'duration', '2d',
    'How long the five-minute rows of ASes are kept.', minimum => '2h');
CALL anyrtt_store.define_setting('retention.prefixes', 'duration', '30d',
    'How long the hours of prefixes are kept. Findings rest on them.',
    minimum => '2h');
CALL anyrtt_store.define_setting('retention.ases', 'duration', '2y',
    'How long the hours of ASes, countries and neighbours are kept.', minimum => '2h');
CALL anyrtt_store.define_setting('retention.sites', 'duration', 'forever',
    'How long the hours of sites and services are kept.', minimum => '2h');
