# Reads the counters' declarations, and then prints each SQL file as a C initialiser.
#
# In the SQL, {{SET: TEXT}} stands for TEXT once for each counter of the set, with commas between.
#
#   answers      the answer counts
#   counters     the other counters
#   as_counters  those of them that are kept for each AS
#   service      the answer counts, and then the other counters
#
# In TEXT, @ is the counter's column, @sum its sum over a group of rows, @number its place in the
# set, @meaning its description as a literal, and @by_as its column if an AS has it, or else NULL.
#
# {{queries}} stands for the sum of the columns that make up a row's queries. {{wide_queries}} is
# the same in floating point, which cannot overflow.

BEGIN {
	other_queries = "further_queries + samples + retransmitted"
}

function join_set(set, name) {
	members[set, ++size[set]] = name
}

function declare(kind, words, name) {
	split($0, words, /[(,] */)
	name = words[3]
	match($0, /".*"/)
	meaning[name] = substr($0, RSTART + 1, RLENGTH - 2)
	gsub(/'/, "''", meaning[name])
	by_as[name] = words[4] == "BY_AS_TOO" ? name : "NULL"
	if (kind == "answers")
		sum[name] = "anyrtt_store.sum_answers(" name ", udp_queries)"
	else
		sum[name] = "CASE WHEN count(" name ") = count(*) THEN sum(" name ")::bigint END"
	join_set(kind, name)
	join_set("service", name)
	if (by_as[name] == name)
		join_set("as_counters", name)
}

function replace(text, word, value, done, at) {
	while ((at = index(text, word)) > 0) {
		done = done substr(text, 1, at - 1) value
		text = substr(text, at + length(word))
	}
	return done text
}

function expand(set, text, place, name, item, list) {
	if (!(set in size)) {
		printf "%s:%d: there is no set of counters named %s\n", FILENAME, FNR, set >"/dev/stderr"
		exit 1
	}
	for (place = 1; place <= size[set]; place++) {
		name = members[set, place]
		item = replace(text, "@sum", sum[name])
		item = replace(item, "@number", place)
		item = replace(item, "@by_as", by_as[name])
		item = replace(item, "@meaning", "'" meaning[name] "'")
		list = list (place > 1 ? ", " : "") replace(item, "@", name)
	}
	return list
}

function expand_line(line, start, inside, colon) {
	while (match(line, /[{][{][a-z_]+: [^}]*[}][}]/)) {
		start = RSTART
		inside = substr(line, start + 2, RLENGTH - 4)
		colon = index(inside, ":")
		line = substr(line, 1, start - 1) \
		       expand(substr(inside, 1, colon - 1), substr(inside, colon + 2)) \
		       substr(line, start + length(inside) + 4)
	}
	return line
}

FNR == NR {
	if (/^\tANSWER[(]/)
		declare("answers")
	if (/^\tCOUNTER[(]/)
		declare("counters")
	next
}

FNR == 1 {
	if (files++)
		print "},"
	printf "{\"%s\",\n", FILENAME
}

{
	line = replace(expand_line($0), "{{queries}}", "(udp_queries + " other_queries ")")
	line = replace(line, "{{wide_queries}}", "(udp_queries::float8 + " other_queries ")")
	gsub(/[\\"?]/, "\\\\&", line)
	printf "\"%s\\n\"\n", line
}

END {
	print "},"
}
