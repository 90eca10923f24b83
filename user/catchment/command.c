/* anyrtt catchment: which site each network reaches, and the load that follows from it. */
#include "catchment/command.h"

#include "cli/cli.h"

#include <string.h>

static const struct command commands[] = {
	{"probe", "ping a hitlist from an anycast address, as a named round", catchment_probe_main},
	{"import", "load a round of verfploeter, MAnycastR or packetcapr", catchment_import_main},
	{"list", "list the rounds", catchment_list_main},
	{"show", "show the blocks that reach each site", catchment_show_main},
	{"diff", "count the blocks that changed site between rounds", catchment_diff_main},
	{"divided", "list the ASes that reach several sites", catchment_divided_main},
	{"load", "predict each site's queries under a round's routing", catchment_load_main},
	{"compare", "set rounds side by side, by blocks and by load", catchment_compare_main},
	{"remove", "remove rounds", catchment_remove_main},
	{0},
};

void catchment_add_names(struct buffer *out, const struct string_list *items)
{
	buffer_add_byte(out, '{');
	for (size_t i = 0; i < items->count; i++) {
		buffer_printf(out, "%s\"", i ? "," : "");
		for (const char *at = items->items[i]; *at; at++)
			buffer_printf(out, "%s%c", strchr("\"\\", *at) ? "\\" : "", *at);
		buffer_add_byte(out, '"');
	}
	buffer_add_byte(out, '}');
}

int catchment_main(int argc, char **argv)
{
	return cli_dispatch("anyrtt catchment", commands, NULL, argc, argv);
}
