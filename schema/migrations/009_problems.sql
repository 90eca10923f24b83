-- What the daemon diagnosed. Only minutes that ended with a problem have a row.
CREATE TABLE anyrtt_store.problem (
    minute timestamptz NOT NULL,
    part_id bigint NOT NULL,
    since timestamptz NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    kind text NOT NULL,
    message text NOT NULL
) PARTITION BY RANGE (minute);
CREATE INDEX ON anyrtt_store.problem (minute);

INSERT INTO anyrtt_store.level VALUES ('problem', 'minute', 'day', 'retention.minutes');
