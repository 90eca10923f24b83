-- Gives a role, made if need be, the right to submit one site's batches or, with no site, to read.
-- Returns whether the role is new.
CREATE OR REPLACE FUNCTION anyrtt_store.grant_access(role_name text, site_name text)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    owner regrole := (SELECT nspowner FROM pg_namespace WHERE nspname = 'anyrtt');
    is_new boolean := NOT EXISTS (SELECT FROM pg_roles WHERE rolname = role_name);
BEGIN
    IF role_name <> role_name::name::text OR role_name IN ('', 'public') THEN
        RAISE invalid_name USING MESSAGE = 'a role''s name has 1 to 63 bytes and is not "public"';
    ELSIF is_new THEN
        EXECUTE format('CREATE ROLE %I LOGIN', role_name);
    ELSIF pg_has_role(role_name, owner, 'MEMBER') THEN
        RAISE invalid_grant_operation USING MESSAGE = format(
            'role %I may do all that the schema''s owner may; name another role', role_name);
    END IF;
    EXECUTE format('GRANT CONNECT ON DATABASE %I TO %I', current_database(), role_name);
    IF site_name IS NULL THEN
        EXECUTE format('GRANT USAGE ON SCHEMA anyrtt TO %I', role_name);
        EXECUTE format('GRANT SELECT ON ALL TABLES IN SCHEMA anyrtt TO %I', role_name);
        EXECUTE format('ALTER DEFAULT PRIVILEGES FOR ROLE %s IN SCHEMA anyrtt '
                       'GRANT SELECT ON TABLES TO %I', owner, role_name);
        CALL anyrtt_store.let_readers_reach_workers();
    ELSE
        EXECUTE format('GRANT USAGE ON SCHEMA anyrtt_ingest TO %I', role_name);
        INSERT INTO anyrtt_store.writer VALUES (quote_ident(role_name)::regrole, site_name)
        ON CONFLICT DO NOTHING;
    END IF;
    RETURN is_new;
END $$;
