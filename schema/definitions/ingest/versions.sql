CREATE OR REPLACE FUNCTION anyrtt_ingest.versions(OUT version integer, OUT oldest_writer integer)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
AS 'SELECT version, oldest_writer FROM anyrtt_store.schema_state';
