-- Of the program that delivered the part's first batch. Those before 0.3.0 did not say.
ALTER TABLE anyrtt_store.part ADD version text;
