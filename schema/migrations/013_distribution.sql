-- On Citus, the summaries that are gone but whose rows a running report may still want.
CREATE TABLE anyrtt_store.retired_summary (
    id integer PRIMARY KEY,
    summary_table text NOT NULL
);

-- Its columns change.
DROP FUNCTION IF EXISTS anyrtt_store.ended_periods;
