-- Their arguments or columns change.
DROP FUNCTION IF EXISTS anyrtt_store.as_flows, anyrtt_store.change_parts, anyrtt_store.verdict;
