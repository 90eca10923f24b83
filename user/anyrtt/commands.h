/* The subcommands, one file each. */
#pragma once

int db_main(int argc, char **argv);
int db_forget_main(int argc, char **argv);
int db_grant_main(int argc, char **argv);
int db_maintain_main(int argc, char **argv);
int db_migrate_main(int argc, char **argv);
int db_rename_site_main(int argc, char **argv);

int asn_main(int argc, char **argv);
int catchment_main(int argc, char **argv);
int read_main(int argc, char **argv);
int report_main(int argc, char **argv);
int check_main(int argc, char **argv);
int nodes_main(int argc, char **argv);
int optimal_main(int argc, char **argv);
int settings_main(int argc, char **argv);
int status_main(int argc, char **argv);
int top_main(int argc, char **argv);
