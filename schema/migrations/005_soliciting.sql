-- Only minutes in which something was solicited have a row.
CREATE TABLE anyrtt_store.soliciting (
    minute timestamptz NOT NULL,
    part_id bigint NOT NULL,
    solicited bigint NOT NULL,
    converted bigint NOT NULL,
    given_up bigint NOT NULL,
    would_solicit bigint NOT NULL,
    site_id integer NOT NULL,
    server_id integer NOT NULL,
    service_id integer NOT NULL,
    family smallint NOT NULL,
    CONSTRAINT counts_are_possible CHECK (
        least(solicited, converted, given_up, would_solicit) >= 0
        AND greatest(solicited, converted, given_up, would_solicit) < 1000000000000)
) PARTITION BY RANGE (minute);
CREATE INDEX ON anyrtt_store.soliciting (minute, site_id);

INSERT INTO anyrtt_store.level VALUES ('soliciting', 'minute', 'day', 'retention.minutes');
