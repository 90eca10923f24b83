/* The command that shows the alerts and passes them on. */
#pragma once

int check_main(int argc, char **argv);
