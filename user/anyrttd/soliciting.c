/* Ties the solicitor to the daemon's settings. */
#include "anyrttd/daemon.h"
#include "base/log.h"

void soliciting_configure(struct daemon *daemon)
{
	const struct config *config = daemon->config;

	if (daemon->first_config->solicit == SOLICIT_OFF) {
		if (config->solicit != SOLICIT_OFF)
			log_warning("solicit has changed from off, which takes a restart");
		return;
	}
	if (!daemon->solicitor)
		daemon->solicitor = solicitor_new(daemon->programs, daemon->state.spool);
	if (solicitor_status(daemon->solicitor).mode != (enum solicit_mode)config->solicit)
		log_info("soliciting is %s", config->solicit == SOLICIT_ON
		                                     ? "on: some queries get a truncated answer"
		                             : config->solicit == SOLICIT_OFF
		                                     ? "off"
		                                     : "a dry run: it counts, and answers nothing");
	solicitor_configure(daemon->solicitor, &(struct solicitor_config){
						       .mode = config->solicit,
						       .min_queries = config->solicit_min_queries,
						       .wanted_samples = config->solicit_samples,
						       .limits = config->solicit_limits,
						       .exempt = &config->solicit_exempt,
						       .host = &daemon->host,
						       .interfaces = &daemon->interfaces,
						       .windows = daemon->windows,
					       });
}
