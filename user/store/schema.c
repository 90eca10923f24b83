#include "store/schema.h"

#include "base/log.h"
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define MIGRATIONS "schema/migrations/"
#define MIGRATE_HINT "run 'anyrtt db migrate' as the database's owner"

enum { OLDEST_POSTGRESQL = 140000, MIGRATION_ATTEMPTS = 120, MIGRATION_PAUSE_S = 3 };
enum { FIRST_MIGRATION_FOR_CITUS = 13 };

/* In order of loading. A migration runs once; the definitions run again when one has changed. */
static const struct schema_file {
	const char *path;
	const char *sql;
} files[] = {
#include "schema_files.h"
};

/* 0 for a definition. */
static int migration_number(const struct schema_file *file)
{
	if (strncmp(file->path, MIGRATIONS, strlen(MIGRATIONS)) != 0)
		return 0;
	return (int)strtol(file->path + strlen(MIGRATIONS), NULL, 10);
}

int schema_version(void)
{
	int version = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(files); i++) {
		if (migration_number(&files[i]) > version)
			version = migration_number(&files[i]);
	}
	return version;
}

static int number_at(const PGresult *result, int column)
{
	return (int)strtol(PQgetvalue(result, 0, column), NULL, 10);
}

/* Anyone who may connect can read this, whatever their rights on the schemas. */
static int installed_version(struct database *database, struct error *error)
{
	PGresult *result = database_query(
		database,
		"SELECT coalesce(max(substring(obj_description(oid, 'pg_namespace') FROM 'version (\\d+)')::integer), 0) "
		"FROM pg_namespace WHERE nspname = 'anyrtt'",
		NO_PARAMETERS, error);
	int version = result ? number_at(result, 0) : -1;

	PQclear(result);
	return version;
}

static int run_file(struct database *database, const struct schema_file *file, struct error *error)
{
	if (database_execute(database, file->sql, NO_PARAMETERS, error) < 0)
		return fail(error, "%s: %s", file->path, error->text);
	return 0;
}

/* Citus sends its workers the whole text in which a statement came, so a migration that may meet
 * distributed tables runs as a block of PL/pgSQL, which gives each statement a text of its own. */
static int run_migration(struct database *database, const struct schema_file *file,
                         struct error *error)
{
	if (migration_number(file) < FIRST_MIGRATION_FOR_CITUS)
		return run_file(database, file, error);

	char *block = xasprintf("DO $migration$ BEGIN\n%sEND $migration$", file->sql);
	int result = run_file(database, &(struct schema_file){file->path, block}, error);

	free(block);
	return result;
}

static void digest_definitions(char digest[16])
{
	uLong checksum = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(files); i++)
		checksum = crc32_z(checksum, (const Bytef *)files[i].sql, strlen(files[i].sql));
	snprintf(digest, 16, "%08lx", checksum);
}

/* Returns whether the definitions had to be run. */
static int run_definitions(struct database *database, struct error *error)
{
	char digest[16], version[16], comment[128];

	digest_definitions(digest);
	snprintf(version, sizeof(version), "%d", schema_version());

	PGresult *result = database_query(
		database,
		"UPDATE anyrtt_store.schema_state SET version = $1, definitions_digest = $2 "
		"WHERE (version, definitions_digest) <> ($1, $2) RETURNING true",
		PARAMETERS(version, digest), error);
	int changed = result ? PQntuples(result) : -1;

	PQclear(result);
	if (changed <= 0)
		return changed;
	for (size_t i = 0; i < ARRAY_LENGTH(files); i++) {
		if (migration_number(&files[i]) == 0 && run_file(database, &files[i], error) < 0)
			return -1;
	}
	snprintf(comment, sizeof(comment),
	         "COMMENT ON SCHEMA anyrtt IS 'The views and functions of anyrtt, version %s.'",
	         version);
	return database_execute(database, comment, NO_PARAMETERS, error) < 0 ? -1 : 1;
}

/* Until the tables are distributed, the workers of Citus are left alone. */
static const char citus_settings[] =
	"DO $$ BEGIN SET LOCAL citus.create_object_propagation = deferred;"
	"IF to_regproc('anyrtt_store.is_distributed') IS NULL THEN RETURN; END IF;"
	"IF anyrtt_store.is_distributed() THEN CALL anyrtt_store.include_workers(); END IF; END $$";

/* `step`, unless it is NULL, runs before the definitions and may ask for them to run again. */
static int migrate_once(struct database *database, const char *step,
                        struct migration_outcome *outcome, struct error *error)
{
	/* Whoever migrates, what is made belongs to the schema's owner. Writers queue up behind a
	 * lock that is waited for, so the wait is short. */
	static const char begin[] =
		"BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL search_path = pg_catalog, pg_temp;"
		"SET LOCAL client_min_messages = warning; SELECT pg_advisory_xact_lock(hashtext('anyrtt migrate'));"
		"SET LOCAL lock_timeout = '2s';"
		"SELECT set_config('role', pg_get_userbyid(nspowner), true) FROM pg_namespace WHERE nspname = 'anyrtt'";

	if (database_execute(database, begin, NO_PARAMETERS, error) < 0)
		return fail(error, "%s; migrate as the owner of the schema anyrtt", error->text);
	if (database_execute(database, citus_settings, NO_PARAMETERS, error) < 0)
		return -1;
	outcome->version_before = installed_version(database, error);
	if (outcome->version_before < 0)
		return -1;
	if (outcome->version_before > schema_version())
		return fail(
			error,
			"the schema has version %d, newer than this program's %d; upgrade anyrtt",
			outcome->version_before, schema_version());
	for (size_t i = 0; i < ARRAY_LENGTH(files); i++) {
		if (migration_number(&files[i]) > outcome->version_before &&
		    run_migration(database, &files[i], error) < 0)
			return -1;
	}
	if (step && database_execute(database, step, NO_PARAMETERS, error) < 0)
		return -1;

	int changed = run_definitions(database, error);

	outcome->changed = changed > 0;
	return changed < 0 ? -1 : database_execute(database, "COMMIT", NO_PARAMETERS, error);
}

static int check_writable(const struct database *database, struct error *error)
{
	if (database->is_read_only)
		return fail(error, "the database is read-only, as a standby is; name the primary, "
		                   "or list both: host=ONE,OTHER");
	return 0;
}

/* A schema that is there already goes on working, as it would be worse to stop its upgrade. */
static int check_encoding(struct database *database, struct error *error)
{
	int version = database_holds_any_text(database) ? -1 : installed_version(database, error);

	if (version == 0)
		return fail(
			error,
			"the database's encoding is %s, which lacks characters of AS names; make "
			"one with: createdb --encoding UTF8 --template template0",
			database->encoding);
	if (version > 0)
		log_warning(
			"the database's encoding is %s, so AS names that are not ASCII are left "
			"out; dump it, and restore it into a UTF8 database",
			database->encoding);
	return 0;
}

static bool has_met_a_lock(const struct database *database)
{
	return strcmp(database->sqlstate, "55P03") == 0 || strcmp(database->sqlstate, "40P01") == 0;
}

static int migrate(struct database *database, const char *step, struct migration_outcome *outcome,
                   struct error *error)
{
	if (PQserverVersion(database->connection) < OLDEST_POSTGRESQL)
		return fail(error, "anyrtt needs PostgreSQL 14 or later");
	if (check_writable(database, error) < 0 || check_encoding(database, error) < 0)
		return -1;
	for (int attempt = 1; migrate_once(database, step, outcome, error) < 0; attempt++) {
		if (!has_met_a_lock(database))
			return -1;
		if (attempt == MIGRATION_ATTEMPTS)
			return fail(error,
			            "other sessions keep the tables in use, so nothing was "
			            "changed; look for a long transaction in pg_stat_activity");
		if (attempt == 1)
			log_info("waiting for other sessions to end their transactions");
		if (database_execute(database, "ROLLBACK", NO_PARAMETERS, error) < 0)
			return -1;
		sleep(MIGRATION_PAUSE_S);
	}
	return 0;
}

int schema_migrate(struct database *database, struct migration_outcome *outcome,
                   struct error *error)
{
	return migrate(database, NULL, outcome, error);
}

/* Three transactions, as Citus sends what an object rests on over a connection of its own, which
 * neither sees nor may wait for what is uncommitted. */
int schema_distribute(struct database *database, int shards, struct error *error)
{
	struct migration_outcome outcome;
	char move_tables[64];

	snprintf(move_tables, sizeof(move_tables), "CALL anyrtt_store.distribute(%d)", shards);
	if (migrate(database, NULL, &outcome, error) < 0 ||
	    migrate(database, "CALL anyrtt_store.prepare_workers()", &outcome, error) < 0 ||
	    migrate(database, move_tables, &outcome, error) < 0)
		return -1;
	return outcome.changed;
}

int schema_check_for_reading(struct database *database, struct error *error)
{
	int version = installed_version(database, error);

	if (version == 0)
		return fail(error, "the database has no anyrtt schema; " MIGRATE_HINT);
	if (version > 0 && version < schema_version())
		return fail(
			error,
			"the schema has version %d, older than this program's %d; " MIGRATE_HINT,
			version, schema_version());
	return version < 0 ? -1 : 0;
}

int schema_check_for_writing(struct database *database, struct error *error)
{
	if (schema_check_for_reading(database, error) < 0 || check_writable(database, error) < 0)
		return -1;

	PGresult *result = database_query(database, "SELECT * FROM anyrtt_ingest.versions()",
	                                  NO_PARAMETERS, error);

	if (!result && strcmp(database->sqlstate, "42501") == 0)
		return fail(
			error,
			"role %s may not submit batches; allow it with: anyrtt db grant %s --site NAME",
			PQuser(database->connection), PQuser(database->connection));
	if (!result)
		return -1;

	int version = number_at(result, 0);
	int oldest_writer = number_at(result, 1);

	PQclear(result);
	if (oldest_writer > schema_version())
		return fail(
			error,
			"the schema has version %d, too new for this program's %d; upgrade anyrtt",
			version, schema_version());
	return version;
}
