# Turns a --help text into roff. `part` says what is wanted:
#   names     the names of the commands, as plain words
#   summary   the list of commands
#   command   all of it
#   options   the list of options
#   settings  the options that a settings file takes, as "key = value"

function roff(text) {
	gsub(/\\/, "\\e", text)
	gsub(/-/, "\\-", text)
	gsub(/'/, "\\(aq", text)
	return "\\&" text
}

function trimmed(text) {
	sub(/^ +/, "", text)
	return text
}

# "  NAME  TEXT" or "      --name VALUE  TEXT": sets `head` and `rest`.
function split_item(line) {
	head = trimmed(line)
	rest = ""
	if (section == "Commands:" ? match(head, / +/) : match(head, /  +/)) {
		rest = substr(head, RSTART + RLENGTH)
		head = substr(head, 1, RSTART - 1)
	}
}

function print_item() {
	print ".TP\n\\fB" roff(head) "\\fR"
	if (rest != "")
		print roff(rest)
}

function end_block() {
	if (is_verbatim)
		print ".fi"
	is_verbatim = 0
}

/^Usage: / {
	if (part == "command")
		print "\\fB" roff(substr($0, 8)) "\\fR"
	next
}

/^[A-Z][a-z]*:$/ { section = $0 }
/^$/ { section = ""; is_new_paragraph = 1; end_block(); next }
/^(Commands|Options):$/ || /^'.* --help' shows/ { next }

section == "Commands:" && /^  [^ ]/ {
	split_item($0)
	if (part == "names")
		print head
	else
		print_item()
	next
}

section == "Options:" && /^  (-., |    )--/ {
	split_item($0)
	is_wanted = part == "options" || part == "command" && head != "-h, --help"
	if (part == "settings") {
		sub(/^(-., )?--/, "", head)
		is_wanted = head !~ /^(config|check|detach|version|help)( |$)/
		if (!sub(/ /, " = ", head))
			head = head " = yes|no"
	}
	if (is_wanted)
		print_item()
	next
}

section == "Options:" && is_wanted || section == "Commands:" && part != "names" {
	print roff(trimmed($0))
	next
}

part == "command" && section != "Options:" {
	if (is_new_paragraph)
		print ".PP"
	is_new_paragraph = 0
	if (/^ / && !is_verbatim) {
		print ".nf"
		is_verbatim = 1
	}
	print roff($0)
}

END { end_block() }
