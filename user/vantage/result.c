#include "vantage/result.h"

#include "base/clock.h"
#include "vantage/distribution.h"

#include <math.h>

double result_rtt(const json_t *object, const char *key)
{
	double ms = record_number(object, key);

	return ms >= 0 && ms <= LONGEST_RTT_MS ? ms : NAN;
}

static bool set_address(struct result *result, const char *text, struct result_sink *sink)
{
	struct address address;

	if (!address_parse(text, &address))
		return false;
	result->target = address_format(&address, sink->target);
	result->family = address_family(&address);
	return true;
}

/* Before firmware 4460 the keys had no "dst_". */
void result_set_target(struct result *result, const json_t *record, struct result_sink *sink)
{
	result->target = "";
	result->target_name =
		record_text(record, json_object_get(record, "dst_name") ? "dst_name" : "name");
	if (!set_address(result, record_text(record, "dst_addr"), sink) &&
	    !set_address(result, record_text(record, "addr"), sink))
		set_address(result, result->target_name, sink);
}

static void add_ping(struct result *result, double ms)
{
	if (!isnan(ms) && result->ping_count < PING_LIMIT)
		result->pings_ms[result->ping_count++] = ms;
}

/* The first firmware gives only a summary, from which up to three RTTs follow. */
static void add_summary(struct result *result, const json_t *record)
{
	double least = result_rtt(record, "min"), most = result_rtt(record, "max");
	double middle = 3 * result_rtt(record, "avg") - least - most;
	double received = record_number(record, "rcvd");

	if (received != 0)
		add_ping(result, least);
	if (received == 2 || received == 3)
		add_ping(result, most);
	if (received == 3 && !isnan(middle))
		add_ping(result, fmin(fmax(middle, least), most));
}

static int from_ping(struct result *result, const json_t *record, struct result_sink *sink,
                     struct error *error)
{
	const json_t *replies = json_object_get(record, "result"), *reply;
	size_t i;

	result->kind = RESULT_PING;
	if (!json_is_array(replies) && !json_object_get(record, "min") &&
	    !json_object_get(record, "error"))
		return fail(error, "a ping without a result");
	if (!json_is_array(replies))
		add_summary(result, record);
	json_array_foreach (replies, i, reply) {
		if (!json_object_get(reply, "dup"))
			add_ping(result, result_rtt(reply, "rtt"));
	}
	sink->take(result, sink->context);
	return 0;
}

/* An authoritative server refuses a name outside its zones, or refers to others. */
static enum control control_of(const json_t *control)
{
	bool is_resolved = record_number(control, "answers") > 0 ||
	                   (record_number(control, "rcode") == 3 &&
	                    !json_is_true(json_object_get(control, "authoritative")));

	if (!json_is_true(json_object_get(control, "replied")))
		return CONTROL_UNKNOWN;
	return is_resolved || json_is_true(json_object_get(control, "recursion_available"))
	               ? CONTROL_ANSWERED
	               : CONTROL_DECLINED;
}

static int from_own(struct result *result, const json_t *record, struct result_sink *sink,
                    struct error *error)
{
	const json_t *control = json_object_get(record, "control");
	const json_t *hops = json_object_get(record, "hops");
	const json_t *last_hop = json_array_get(hops, json_array_size(hops) - 1);

	if (record_number(record, "version") != OWN_RECORD_VERSION)
		return fail(error, "a line of another version of 'anyrtt nodes probe'");
	result->kind = RESULT_OWN;
	result->vantage = record_text(record, "vantage");
	if (!set_address(result, record_text(record, "target"), sink))
		result->target = record_text(record, "target");
	if (!*result->vantage || !*result->target ||
	    !time_parse(record_text(record, "time"), 0, &result->time))
		return fail(error, "the vantage, target or time is missing");
	result->is_indirect = json_object_get(record, "resolver") != NULL;
	result->has_source = address_parse(
		record_text(record, result->is_indirect ? "resolver" : "source"), &result->source);
	result->zones = json_object_get(record, "zones");
	result->has_reply = json_is_true(json_object_get(record, "replied"));
	result->asked_identity = true;
	result->rcode = (int)record_id(record, "rcode") & 0xfff;
	result->rtt_ms = result_rtt(record, "rtt_ms");
	result->ids[0] = record_text(record, result->is_indirect ? "id" : "hostname_bind");
	result->ids[1] = record_text(record, "id_server");
	result->ids[2] = record_text(record, "nsid");
	result->control = control_of(control);
	result->control_name = record_text(control, "name");
	result->has_trace = strcmp(record_text(last_hop, "from"), result->target) == 0;
	result->has_router = address_parse(record_text(record, "router"), &result->router);
	result->is_steady = json_is_false(json_object_get(record, "route_changed"));
	sink->take(result, sink->context);
	return 0;
}

/* The first firmware does not name the type. */
static const char *type_of(const json_t *record)
{
	const json_t *body = json_object_get(record, "result");

	if (*record_text(record, "type"))
		return record_text(record, "type");
	if (json_object_get(record, "avg"))
		return "ping";
	if (json_is_string(body) || json_object_get(json_array_get(body, 0), "hop"))
		return "traceroute";
	return "dns";
}

static int take_record(const json_t *record, void *context, struct error *error)
{
	struct result_sink *sink = context;
	const char *type = type_of(record);
	char vantage[16];
	struct result result = {
		.vantage = vantage,
		.target_name = "",
		.ids = {"", "", ""},
		.control_name = "",
		.rtt_ms = NAN,
	};

	if (strcmp(type, OWN_RECORD_TYPE) == 0)
		return from_own(&result, record, sink, error);
	result.probe = record_id(record, "prb_id");
	if (result.probe == 0)
		return fail(error, "no \"prb_id\", as a result of RIPE Atlas has");
	snprintf(vantage, sizeof(vantage), "%u", result.probe);
	result.time = record_id(record, "timestamp");
	result.has_source = address_parse(record_text(record, "from"), &result.source);
	result_set_target(&result, record, sink);
	if (strcmp(type, "ping") == 0)
		return from_ping(&result, record, sink, error);
	if (strcmp(type, "traceroute") == 0)
		return result_from_trace(&result, record, sink, error);
	if (strcmp(type, "dns") == 0)
		return result_from_dns(&result, record, sink, error);
	return fail(error, "the type '%.20s' is not dns, ping or traceroute", type);
}

int results_read(struct input *input, result_fn *take, void *context, struct record_tally *tally,
                 struct error *error)
{
	struct result_sink sink = {.take = take, .context = context};

	return records_read(input, take_record, &sink, tally, error);
}
