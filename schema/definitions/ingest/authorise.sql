-- Inside a SECURITY DEFINER function current_user is the owner, and this is who called.
CREATE OR REPLACE FUNCTION anyrtt_store.caller()
RETURNS name LANGUAGE sql STABLE
RETURN coalesce(nullif(current_setting('role'), 'none')::name, session_user);

CREATE OR REPLACE PROCEDURE anyrtt_store.authorise(site_name text)
LANGUAGE plpgsql AS $$
BEGIN
    IF NOT pg_has_role(anyrtt_store.caller(), current_user, 'MEMBER') AND NOT EXISTS (
        SELECT FROM anyrtt_store.writer
        WHERE site = site_name AND pg_has_role(anyrtt_store.caller(), role, 'MEMBER')
    ) THEN
        RAISE insufficient_privilege USING MESSAGE = format(
            'role %1$s may not write for site %2$s; allow it with: '
            'anyrtt db grant %1$s --site %2$s', anyrtt_store.caller(), site_name);
    END IF;
END $$;
