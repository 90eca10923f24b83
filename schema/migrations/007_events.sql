-- The operator's log of changes and maintenance. NULL stands for any service, site, server or AS.
-- Names are kept as text, since planned work may concern a site that has not reported yet.
CREATE TABLE anyrtt_store.event (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    since timestamptz NOT NULL,
    until timestamptz,
    text text NOT NULL CHECK (text <> ''),
    service text CHECK (service <> ''),
    site text CHECK (site <> ''),
    server text CHECK (server <> ''),
    asn bigint CHECK (asn BETWEEN 0 AND 4294967295),
    mutes boolean NOT NULL DEFAULT false,
    CONSTRAINT ends_after_start CHECK (until > since),
    CONSTRAINT mute_has_an_end CHECK (NOT mutes OR until IS NOT NULL),
    CONSTRAINT server_has_a_site CHECK (server IS NULL OR site IS NOT NULL)
);
