/* The commands that show what the database holds, and the log of events that they refer to. */
#pragma once

int report_main(int argc, char **argv);
int event_main(int argc, char **argv);

/* Under report_main(). */
int availability_main(int argc, char **argv);
int change_main(int argc, char **argv);
int gone_main(int argc, char **argv);
int incidents_main(int argc, char **argv);
int ranking_main(int argc, char **argv);
int summary_main(int argc, char **argv);
void ranking_print_help(void);
