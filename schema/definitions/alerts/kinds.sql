-- The kinds of alert, the most telling first.
--
-- `is_dated`: its message says since when.
-- `hides`: what is not learnt while it lasts, of the routes and servers under its subject.
-- `echoes`: the kinds whose cause it takes, where they account for it.
-- `yields_to`: the kinds that say all that it would of a site.
CREATE OR REPLACE VIEW anyrtt_store.alert_kind AS
SELECT kind, severity, unit, is_dated, hides::text[], echoes::text[], yields_to::text[], place
FROM (VALUES
    (1, 'query_collapse', 'critical', '%', true, '{routes,counts}', '{clients_gone}', '{}'),
    (2, 'answers_missing', 'critical', '%', true, '{counts}', '{}', '{}'),
    (3, 'answers_failing', 'critical', '%', true, '{counts}', '{}', '{}'),
    (4, 'site_silent', 'critical', 'minutes', true, '{routes,counts}',
     '{query_collapse,clients_gone,latency_jump}', '{}'),
    (5, 'site_trickle', 'critical', '%', true, '{routes,counts}',
     '{query_collapse,clients_gone,latency_jump}', '{site_silent}'),
    (6, 'server_silent', 'critical', 'minutes', true, '{counts}',
     '{query_collapse,clients_gone,latency_jump}', '{}'),
    (7, 'clients_gone', 'critical', '%', true, '{routes}', '{}', '{}'),
    (8, 'clients_unheard', 'critical', '%', true, '{routes}', '{}', '{answers_missing}'),
    (9, 'latency_jump', 'critical', 'ms', true, '{routes}', '{}', '{}'),
    (10, 'retransmissions', 'critical', '%', true, '{routes}', '{}', '{}'),
    (11, 'rule_failed', 'critical', 'minutes', true, '{}', '{}', '{}'),
    (12, 'query_flood', 'warning', '%', true, '{counts}', '{}', '{}'),
    (13, 'handshakes_missing', 'warning', '%', true, '{routes}', '{query_collapse}',
     '{answers_missing,clients_unheard}'),
    (14, 'latency_high', 'warning', 'ms', false, '{}', '{latency_jump}', '{}'),
    (15, 'spread_high', 'warning', 'ms', false, '{}', '{latency_jump}', '{}'),
    (16, 'catchment_shift', 'warning', '%', false, '{}',
     '{query_collapse,query_flood,clients_gone,latency_jump}',
     '{site_silent,site_trickle,clients_gone}'),
    (17, 'sensor_loss', 'warning', '%', false, '{}', '{query_flood}', '{}'),
    (18, 'sensor_problem', 'warning', 'minutes', false, '{}', '{}', '{}'),
    (19, 'upkeep_overdue', 'warning', 'minutes', false, '{}', '{}', '{}'))
    kinds (place, kind, severity, unit, is_dated, hides, echoes, yields_to);
