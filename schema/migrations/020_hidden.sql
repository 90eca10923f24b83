-- NULL in the rows of daemons that could not tell.
ALTER TABLE anyrtt_store.service_minute ADD hidden_ms bigint;
ALTER TABLE anyrtt_store.service_hour ADD hidden_ms bigint;
ALTER TABLE anyrtt_store.service_summary ADD hidden_ms bigint;
