/* The bodies that chat services take.
 *
 * A message names ASes, and a stranger chooses an AS's name. So no text may become a mention, a
 * link or other markup. Each service gets its own escapes where it has any, and characters that
 * look alike where it has none. What is over a service's limit is left out, and counted. */
#include "base/utf8.h"
#include "cli/notify/notification.h"

#include <string.h>
#include <strings.h>

struct replacement {
	const char *special;
	const char *safe;
};

struct dialect {
	const struct replacement *replacements; /* ended by {0} */
	const char *backslashed;                /* characters that a backslash makes plain */
	size_t byte_limit;                      /* of the lines, with room for all else */
};

enum { LINE_LIMIT = 40, LINE_BYTE_LIMIT = 1200 };

/* Every service makes a link of a bare URL. */
#define BREAK_URLS             \
	{                      \
		"://", "[:]//" \
	}

static const struct dialect slack = {
	(const struct replacement[]){{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, BREAK_URLS, {0}},
	"", 3400};
static const struct dialect discord = {(const struct replacement[]){BREAK_URLS, {0}},
                                       "\\*_~`|<>[]#@", 1400};
static const struct dialect teams = {(const struct replacement[]){BREAK_URLS, {0}}, "", 4000};
static const struct dialect google_chat = {
	(const struct replacement[]){{"<", "‹"}, {">", "›"}, {"`", "'"}, BREAK_URLS, {0}}, "",
	3400};
static const struct dialect telegram = {
	(const struct replacement[]){{"@", "(at)"}, BREAK_URLS, {0}}, "", 3000};
static const struct dialect ntfy = {(const struct replacement[]){BREAK_URLS, {0}}, "", 3400};
static const struct dialect neutral = {
	(const struct replacement[]){
		{"<", "‹"}, {">", "›"}, {"@", "(at)"}, {"](", "] ("}, BREAK_URLS, {0}},
	"", 12000};

enum notify_format chat_format_of_host(const char *host)
{
	static const struct {
		const char *domain;
		enum notify_format format;
	} services[] = {
		{"hooks.slack.com", NOTIFY_SLACK},
		{"discord.com", NOTIFY_DISCORD},
		{"discordapp.com", NOTIFY_DISCORD},
		{"api.powerplatform.com", NOTIFY_TEAMS},
		{"webhook.office.com", NOTIFY_TEAMS},
		{"chat.googleapis.com", NOTIFY_GOOGLE_CHAT},
		{"api.telegram.org", NOTIFY_TELEGRAM},
		{"ntfy.sh", NOTIFY_NTFY},
		{"events.pagerduty.com", NOTIFY_PAGERDUTY},
		{"events.eu.pagerduty.com", NOTIFY_PAGERDUTY},
	};

	for (size_t i = 0; i < ARRAY_LENGTH(services); i++) {
		size_t length = strlen(services[i].domain);

		if (strlen(host) < length)
			continue;

		const char *tail = host + strlen(host) - length;

		if (strcasecmp(tail, services[i].domain) == 0 && (tail == host || tail[-1] == '.'))
			return services[i].format;
	}
	return NOTIFY_JSON;
}

/* Adds the start of `text`, and returns how many of its bytes that was. */
static size_t add_character(struct buffer *out, const char *text, const struct dialect *dialect)
{
	uint32_t code;
	size_t length = utf8_decode(text, &code);

	for (const struct replacement *rule = dialect->replacements; rule->special; rule++) {
		if (strncmp(text, rule->special, strlen(rule->special)) == 0) {
			buffer_printf(out, "%s", rule->safe);
			return strlen(rule->special);
		}
	}
	if (strchr(dialect->backslashed, *text))
		buffer_add_byte(out, '\\');
	buffer_add(out, text, length);
	return length;
}

/* `text` is printable. */
static void add_escaped(struct buffer *out, const char *text, const struct dialect *dialect)
{
	size_t limit = out->length + LINE_BYTE_LIMIT;

	while (*text && out->length < limit)
		text += add_character(out, text, dialect);
	if (*text)
		buffer_printf(out, "...");
}

static void add_lines(struct buffer *out, const struct message *message,
                      const struct dialect *dialect)
{
	size_t limit = out->length + dialect->byte_limit;

	for (size_t i = 0; i < message->lines.count; i++) {
		size_t before = out->length;

		if (i > 0)
			buffer_add_byte(out, '\n');
		add_escaped(out, message->lines.items[i], dialect);
		if (out->length > limit || i == LINE_LIMIT) {
			out->length = before;
			buffer_printf(out, "\nLines that did not fit: %zu",
			              message->lines.count - i);
			return;
		}
	}
}

char *chat_neutral_text(const struct message *message)
{
	struct buffer text = {0};

	add_lines(&text, message, &neutral);
	return buffer_text(&text);
}

static json_t *slack_body(const struct message *message, struct buffer *text)
{
	add_escaped(text, message->subject, &slack);
	buffer_add_byte(text, '\n');
	add_lines(text, message, &slack);
	return json_pack("{sssbsbsb}", "text", buffer_text(text), "mrkdwn", false, "unfurl_links",
	                 false, "unfurl_media", false);
}

static json_t *discord_body(const struct message *message, struct buffer *text)
{
	enum { SUPPRESS_EMBEDS = 1 << 2 };

	buffer_printf(text, "**");
	add_escaped(text, message->subject, &discord);
	buffer_printf(text, "**\n");
	add_lines(text, message, &discord);
	return json_pack("{sss{s[]}si}", "content", buffer_text(text), "allowed_mentions", "parse",
	                 "flags", SUPPRESS_EMBEDS);
}

/* Within three backquotes, the characters for bold and italics are plain. */
static json_t *google_chat_body(const struct message *message, struct buffer *text)
{
	buffer_printf(text, "```\n");
	add_escaped(text, message->subject, &google_chat);
	buffer_add_byte(text, '\n');
	add_lines(text, message, &google_chat);
	buffer_printf(text, "\n```");
	return json_pack("{ss}", "text", buffer_text(text));
}

/* An Adaptive Card. Unlike a TextBlock, a TextRun is not read as Markdown. */
static json_t *teams_body(const struct message *message, struct buffer *text)
{
	json_t *blocks = json_array();

	add_escaped(text, message->subject, &teams);
	buffer_add_byte(text, '\n');
	add_lines(text, message, &teams);

	char *rest = buffer_text(text);

	for (const char *line; (line = strsep(&rest, "\n"));) {
		const char *weight = json_array_size(blocks) == 0 ? "bolder" : "default";
		json_t *run =
			json_pack("{ssssss}", "type", "TextRun", "text", line, "weight", weight);

		json_array_append_new(
			blocks, json_pack("{sss[o]}", "type", "RichTextBlock", "inlines", run));
	}

	json_t *card = json_pack("{ssssssso}", "$schema",
	                         "http://adaptivecards.io/schemas/adaptive-card.json", "type",
	                         "AdaptiveCard", "version", "1.2", "body", blocks);

	return json_pack("{sss[{sssnso}]}", "type", "message", "attachments", "contentType",
	                 "application/vnd.microsoft.card.adaptive", "contentUrl", "content", card);
}

/* Without a parse_mode the text is plain. */
static json_t *telegram_body(const struct message *message, struct buffer *text)
{
	add_escaped(text, message->subject, &telegram);
	buffer_add_byte(text, '\n');
	add_lines(text, message, &telegram);
	return json_pack("{sss{sb}}", "text", buffer_text(text), "link_preview_options",
	                 "is_disabled", true);
}

static json_t *ntfy_body(const struct message *message, struct buffer *text)
{
	enum { SILENT = 2, USUAL = 3, URGENT = 5 };
	static const int priorities[] = {
		[NOTHING_STARTED] = SILENT,
		[WARNING_STARTED] = USUAL,
		[CRITICAL_STARTED] = URGENT,
	};
	struct buffer title = {0};

	add_escaped(&title, message->subject, &ntfy);
	add_lines(text, message, &ntfy);

	json_t *body = json_pack("{sssssi}", "title", buffer_text(&title), "message",
	                         buffer_text(text), "priority", priorities[message->urgency]);

	buffer_free(&title);
	return body;
}

json_t *chat_body(enum notify_format format, const struct message *message)
{
	static json_t *(*const builders[])(const struct message *, struct buffer *) = {
		[NOTIFY_SLACK] = slack_body,       [NOTIFY_DISCORD] = discord_body,
		[NOTIFY_TEAMS] = teams_body,       [NOTIFY_GOOGLE_CHAT] = google_chat_body,
		[NOTIFY_TELEGRAM] = telegram_body, [NOTIFY_NTFY] = ntfy_body,
	};
	struct buffer text = {0};
	json_t *body = builders[format](message, &text);

	buffer_free(&text);
	return body;
}
