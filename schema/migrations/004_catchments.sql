-- Catchment rounds. They stand outside anyrtt_store.level: a round without one site's rows would
-- give wrong shares, so it is only ever removed whole.

CREATE TABLE anyrtt_store.round (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    -- NULL once it has been removed. The row stays, so that its late batches are ignored.
    name text UNIQUE,
    started_at timestamptz NOT NULL,
    nonce bigint NOT NULL,
    imported boolean NOT NULL,
    -- What the sender tells, if it has a database.
    sender_site_id integer,
    source_v4 inet,
    source_v6 inet,
    targets bigint,
    target_blocks bigint,
    UNIQUE (started_at, nonce)
);

-- The batches that have been applied.
CREATE TABLE anyrtt_store.round_batch (
    uuid uuid PRIMARY KEY,
    round_id integer NOT NULL,
    site_id integer NOT NULL,
    source inet,
    has_rtts boolean NOT NULL,
    replies bigint NOT NULL,
    duplicates bigint NOT NULL,
    wrong_address bigint NOT NULL,
    late bigint NOT NULL,
    missed bigint NOT NULL
);
CREATE INDEX ON anyrtt_store.round_batch (round_id);

-- Only ever appended to, so that no site waits for another. A block that reached two servers has
-- two rows, of which readers take the earlier.
CREATE TABLE anyrtt_store.round_reply (
    asn bigint NOT NULL,
    round_id integer NOT NULL,
    site_id integer NOT NULL,
    after_ms integer NOT NULL,
    rtt_us integer,
    prefix cidr NOT NULL,
    country text
);
CREATE INDEX ON anyrtt_store.round_reply (round_id);
