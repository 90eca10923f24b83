-- When `anyrtt db maintain` last ran to its end. Each of its steps locks the one row.
CREATE TABLE anyrtt_store.upkeep (
    is_the_row boolean PRIMARY KEY DEFAULT true CHECK (is_the_row),
    made_at timestamptz NOT NULL DEFAULT now(),
    finished_at timestamptz
);
INSERT INTO anyrtt_store.upkeep DEFAULT VALUES;

DROP FUNCTION IF EXISTS anyrtt_store.drop_partition, anyrtt_store.delete_old_parts;

-- This one is updated before the definitions run, which do the same for the other tables.
ALTER TABLE anyrtt_store.schema_state REPLICA IDENTITY FULL;
