-- What each server's last report before `at` said. A restart or a reload gives one minute several
-- reports, of which the latest counts. After ten minutes without any, nothing is known.
CREATE OR REPLACE FUNCTION anyrtt_store.server_problems(at timestamptz)
RETURNS TABLE (site text, server text, problem text, message text, since timestamptz)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_column
DECLARE
    first timestamptz := at - interval '11 minutes';
    last timestamptz := at - interval '1 minute';
BEGIN
    RETURN QUERY
    SELECT DISTINCT ON (site.name, server.name, kind) site.name, server.name, kind, message, since
    FROM anyrtt_store.problem
    JOIN anyrtt_store.site ON site.id = problem.site_id
    JOIN anyrtt_store.server ON server.id = problem.server_id
    WHERE minute BETWEEN first AND last
      AND NOT EXISTS (
          SELECT FROM anyrtt_store.report later
          WHERE later.server_id = problem.server_id
            AND later.minute BETWEEN first AND last
            AND (later.minute, later.part_id) > (problem.minute, problem.part_id))
    ORDER BY site.name, server.name, kind, minute DESC;
END $$;

CREATE OR REPLACE VIEW anyrtt.server_problems_minutely AS
SELECT DISTINCT ON (minute, site.name, server.name, kind)
       minute, site.name AS site, server.name AS server, kind AS problem, message, since
FROM anyrtt_store.problem
JOIN anyrtt_store.site ON site.id = problem.site_id
JOIN anyrtt_store.server ON server.id = server_id
ORDER BY minute, site.name, server.name, kind, part_id DESC;

CALL anyrtt_store.describe('anyrtt.server_problems_minutely',
    'What kept a server''s sensor from seeing its traffic, for each minute in which it did.',
    jsonb_build_object(
        'problem', 'The kind, as ''anyrtt status'' names it.',
        'message', 'What is wrong, and the remedy.',
        'since', 'When the daemon found it.'));
