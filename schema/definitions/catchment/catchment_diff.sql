CREATE OR REPLACE FUNCTION anyrtt.catchment_diff(
    from_round text, to_round text, for_family integer = NULL)
RETURNS TABLE (stable bigint, flipped bigint, lost bigint, gained bigint)
LANGUAGE sql STABLE AS $$
    SELECT coalesce(sum(blocks) FILTER (WHERE from_site = to_site), 0)::bigint,
           coalesce(sum(blocks) FILTER (WHERE from_site <> to_site), 0)::bigint,
           coalesce(sum(blocks) FILTER (WHERE to_site IS NULL), 0)::bigint,
           coalesce(sum(blocks) FILTER (WHERE from_site IS NULL), 0)::bigint
    FROM anyrtt.catchment_moves(from_round, to_round, for_family)
$$;

COMMENT ON FUNCTION anyrtt.catchment_diff IS
    'The blocks that reached the same site in two rounds, reached another, answered only in the '
    'first, and answered only in the second.';
