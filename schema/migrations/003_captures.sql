-- The ledger of loaded captures: which packets of which file a part has counted. A file is known
-- by a chained digest of its packets, as user/sensor/capture/identity.h describes.
CREATE TABLE anyrtt_store.capture (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    part_id bigint NOT NULL REFERENCES anyrtt_store.part ON DELETE CASCADE,
    -- Drawn by each load, to tell its own rows from those of a load that races it.
    load_id bigint NOT NULL,
    -- The digest of the file's first packet.
    head bigint NOT NULL,
    -- The last packet that the part counted, and the digests there and at packet 1, 2, 4, 8...
    packets bigint NOT NULL,
    digest bigint NOT NULL,
    checkpoints bigint[] NOT NULL,
    -- Ranges among the file's packets of the part's hour: a first, the first after it, and so on.
    places bigint[] NOT NULL
);
CREATE INDEX ON anyrtt_store.capture (head);
CREATE INDEX ON anyrtt_store.capture (part_id);
