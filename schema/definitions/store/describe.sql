-- Comments on a view and its columns. Columns that many views share need no entry in `own`.
CREATE OR REPLACE PROCEDURE anyrtt_store.describe(view regclass, purpose text, own jsonb = '{}')
LANGUAGE plpgsql AS $$
DECLARE
    name text;
    meanings jsonb := jsonb_build_object(
        'hour', 'Start of the hour.',
        'minute', 'Start of the minute.',
        'period', 'Start of the five minutes.',
        'service', 'A named set of anycast addresses, or else the server address.',
        'site', 'The anycast site.',
        'server', 'A server of the site.',
        'neighbour', 'The BGP neighbour by which the queries came. NULL: by none that is named.',
        'other_exit_share', 'Of its finished handshakes, the share that is answered by another '
                            'neighbour. NULL where the way out cannot be told.',
        'exit_samples', 'Timed handshakes whose SYN-ACK left by it, whichever way they came.',
        'exit_retransmitted', 'The same for retransmitted handshakes.',
        'exit_unfinished', 'The same for unfinished handshakes.',
        'family', '4 for IPv4, 6 for IPv6.',
        'asn', 'The clients'' AS. 0: unknown. NULL: the sum of what was over a cap.',
        'as_name', 'The name of the AS, where the AS table has one.',
        'prefix', 'The clients'' /24 or /56. NULL: the sum of what was over a cap.',
        'country', 'ISO 3166 code of the prefix, where the AS table has one.',
        'samples', 'TCP handshakes that gave an RTT.',
        'retransmitted', 'Handshakes without an RTT, as their SYN-ACK was sent again.',
        'udp_queries', 'DNS queries over UDP.',
        'queries', 'udp_queries + further_queries + samples + retransmitted.',
        'p10_ms', '10th percentile of the RTT in milliseconds. NULL without samples.',
        'p25_ms', '25th percentile of the RTT in milliseconds. NULL without samples.',
        'median_ms', 'Median RTT in milliseconds. NULL without samples.',
        'p75_ms', '75th percentile of the RTT in milliseconds. NULL without samples.',
        'p90_ms', '90th percentile of the RTT in milliseconds. NULL without samples.',
        'iqr_ms', 'p75_ms - p25_ms.',
        'histogram', 'All the samples, for anyrtt.rtt_merge and anyrtt.rtt_quantile.',
        'weighted_median_ms', 'Median RTT of a query: each prefix weighs as much as its queries.',
        'weighted_iqr_ms', 'Interquartile range of the RTT of a query, in milliseconds.',
        'weighted_mean_ms', 'Mean RTT of a query, in milliseconds.',
        'query_coverage', 'The share of the queries, 0 to 1, whose prefix has a sample.',
        'weighted_histogram', 'As histogram, but it counts the covered queries.',
        'lost_samples', 'Handshakes, spoofed ones too, that the sensor had no room to time.',
        'seconds_observed', 'How long the server that watched longest did so in this window.',
        'ases', 'Distinct known ASes that sent queries.',
        'resolvers', 'Distinct client addresses, within 5% or 1. NULL if a flood cost the sketch.',
        'resolver_sketch', 'The clients, for anyrtt.resolvers_merge and anyrtt.resolvers_count.'
    ) || jsonb_build_object({{service: '@', @meaning}}) || own;
BEGIN
    EXECUTE format('COMMENT ON VIEW %s IS %L', view, purpose);
    FOR name IN SELECT attname FROM pg_attribute WHERE attrelid = view AND attnum > 0 LOOP
        ASSERT meanings ? name, format('column %s of %s is not described', name, view);
        EXECUTE format('COMMENT ON COLUMN %s.%I IS %L', view, name, meanings ->> name);
    END LOOP;
END $$;
