/* The commands that ask the running daemon. */
#pragma once

int status_main(int argc, char **argv);
int top_main(int argc, char **argv);
