-- Views without rows, for their row types: unlike a type, a view can be replaced.

-- What an alert is about, and the moment as of which its minutes are read.
CREATE OR REPLACE VIEW anyrtt_store.series AS
SELECT NULL::text AS service, NULL::text AS site, NULL::smallint AS family,
       NULL::integer AS service_id, NULL::integer[] AS site_ids,
       NULL::timestamptz AS active_until, NULL::timestamptz AS as_of,
       NULL::integer AS window_minutes, NULL::integer AS min_samples
WHERE false;

-- `calm_at` starts a time before the change, against which the ASes that arrived are found.
CREATE OR REPLACE VIEW anyrtt_store.verdict AS
SELECT NULL::text AS kind, NULL::text AS service, NULL::text AS site, NULL::smallint AS family,
       NULL::double precision AS value, NULL::double precision AS baseline,
       NULL::double precision AS threshold, NULL::text AS message, NULL::timestamptz AS calm_at
WHERE false;
