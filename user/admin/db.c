/* anyrtt db: the commands that look after the database. */
#include "admin/commands.h"
#include "cli/cli.h"

static const struct command commands[] = {
	{"migrate", "make the schema, or bring it up to date", db_migrate_main},
	{"maintain", "apply retention, and keep reports fast", db_maintain_main},
	{"grant", "let a role write one site's data, or read all", db_grant_main},
	{"forget", "remove whole hours of a site or server", db_forget_main},
	{"rename-site", "rename a site, or merge it into another", db_rename_site_main},
	{0},
};

int db_main(int argc, char **argv)
{
	return cli_dispatch("anyrtt db", commands, NULL, argc, argv);
}
