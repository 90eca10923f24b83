-- The keys that exist. The definition that reads a key declares it, with define_setting().
CREATE TABLE anyrtt_store.setting_key (
    key text PRIMARY KEY,
    type text NOT NULL CHECK (type IN ('number', 'integer', 'duration', 'flag')),
    default_text text NOT NULL,
    default_number double precision NOT NULL,
    minimum text,
    maximum text,
    unit text,
    scope text NOT NULL CHECK (scope IN ('global', 'service', 'site', 'service, site')),
    meaning text NOT NULL
);

-- What the operator has changed. NULL stands for any service, or any site.
CREATE TABLE anyrtt_store.setting (
    key text NOT NULL REFERENCES anyrtt_store.setting_key,
    service text CHECK (service <> ''),
    site text CHECK (site <> ''),
    value text NOT NULL,
    -- The value as a number: a duration in seconds, a flag as 0 or 1.
    number double precision NOT NULL
);
CREATE UNIQUE INDEX ON anyrtt_store.setting (key, coalesce(service, ''), coalesce(site, ''));
