/* The commands that look after the database, its settings and the AS tables. */
#pragma once

int db_main(int argc, char **argv);
int asn_main(int argc, char **argv);
int settings_main(int argc, char **argv);
