CREATE OR REPLACE VIEW anyrtt.service_addresses AS
SELECT service.name AS service, site.name AS site, family(address)::smallint AS family,
       host(address) AS address, max(last_hour) AS last_hour
FROM anyrtt_store.service_address
JOIN anyrtt_store.service ON service.id = service_id
JOIN anyrtt_store.site ON site.id = site_id
GROUP BY 1, 2, 3, 4;

CALL anyrtt_store.describe('anyrtt.service_addresses',
    'The last few addresses of each service and family at which a site got queries.',
    jsonb_build_object(
        'address', 'An address of the service.',
        'last_hour', 'The last hour in which it was noted.'));
