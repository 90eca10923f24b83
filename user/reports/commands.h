/* The commands that show what the database holds. */
#pragma once

int report_main(int argc, char **argv);
