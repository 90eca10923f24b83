-- The parts of an element of route_minute.routes: asn << 31 | country << 21 | neighbour.
-- user/window/route.h has the same arithmetic.

CREATE OR REPLACE FUNCTION anyrtt_store.route_asn(route bigint)
RETURNS bigint LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN route >> 31;

-- 0 stands for an unknown country, 1 for AA and 676 for ZZ.
CREATE OR REPLACE FUNCTION anyrtt_store.route_country_number(route bigint)
RETURNS integer LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ((route >> 21) & 1023)::integer;

CREATE OR REPLACE FUNCTION anyrtt_store.route_country(route bigint)
RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN anyrtt_store.route_country_number(route) > 0
            THEN chr(ascii('A') + (anyrtt_store.route_country_number(route) - 1) / 26)
                 || chr(ascii('A') + (anyrtt_store.route_country_number(route) - 1) % 26) END;

-- An id in anyrtt_store.neighbour, or 0.
CREATE OR REPLACE FUNCTION anyrtt_store.route_neighbour(route bigint)
RETURNS integer LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (route & 2097151)::integer;

-- A network is an AS in a country, by whichever neighbour it comes.
CREATE OR REPLACE FUNCTION anyrtt_store.route_network(route bigint)
RETURNS bigint LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN route - anyrtt_store.route_neighbour(route);

-- In (0, 1], and fixed for an AS and a country.
CREATE OR REPLACE FUNCTION anyrtt_store.route_lot(route bigint)
RETURNS double precision LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ((anyrtt_store.route_asn(route) * 1327217885
         + anyrtt_store.route_country_number(route) * 889516852::bigint + 1073741823)
        % 2147483647 + 1)::double precision / 2147483647;
