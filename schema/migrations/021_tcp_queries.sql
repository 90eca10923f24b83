-- NULL in the rows of daemons that counted each connection as one query.
ALTER TABLE anyrtt_store.service_minute ADD tcp_queries bigint;
ALTER TABLE anyrtt_store.service_hour ADD tcp_queries bigint;
ALTER TABLE anyrtt_store.service_summary ADD tcp_queries bigint;
ALTER TABLE anyrtt_store.as_period ADD tcp_queries bigint;
ALTER TABLE anyrtt_store.as_hour ADD tcp_queries bigint;
ALTER TABLE anyrtt_store.as_summary ADD tcp_queries bigint;
ALTER TABLE anyrtt_store.neighbour_minute ADD tcp_queries bigint;
ALTER TABLE anyrtt_store.neighbour_hour ADD tcp_queries bigint;
ALTER TABLE anyrtt_store.neighbour_summary ADD tcp_queries bigint;

-- It is a part of `queries`, so in those rows it is 0.
ALTER TABLE anyrtt_store.service_minute ADD further_queries bigint NOT NULL DEFAULT 0;
ALTER TABLE anyrtt_store.service_hour ADD further_queries bigint NOT NULL DEFAULT 0;
ALTER TABLE anyrtt_store.service_summary ADD further_queries bigint NOT NULL DEFAULT 0;
ALTER TABLE anyrtt_store.as_period ADD further_queries bigint NOT NULL DEFAULT 0;
ALTER TABLE anyrtt_store.as_hour ADD further_queries bigint NOT NULL DEFAULT 0;
ALTER TABLE anyrtt_store.as_summary ADD further_queries bigint NOT NULL DEFAULT 0;
ALTER TABLE anyrtt_store.neighbour_minute ADD further_queries bigint NOT NULL DEFAULT 0;
ALTER TABLE anyrtt_store.neighbour_hour ADD further_queries bigint NOT NULL DEFAULT 0;
ALTER TABLE anyrtt_store.neighbour_summary ADD further_queries bigint NOT NULL DEFAULT 0;
ALTER TABLE anyrtt_store.prefix_hour ADD further_queries bigint NOT NULL DEFAULT 0;
ALTER TABLE anyrtt_store.prefix_summary ADD further_queries bigint NOT NULL DEFAULT 0;
ALTER TABLE anyrtt_store.country_hour ADD further_queries bigint NOT NULL DEFAULT 0;
ALTER TABLE anyrtt_store.country_summary ADD further_queries bigint NOT NULL DEFAULT 0;
