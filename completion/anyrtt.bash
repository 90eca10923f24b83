# Bash completion for anyrtt and anyrttd. It reads their --help, so it fits every version.
# shellcheck shell=bash

_anyrtt_commands() {
	sed -n '/^Commands:$/,/^$/s/^  \([a-z][a-z0-9-]*\).*/\1/p' <<<"$1"
}

# The fixed words in "Usage: anyrtt settings [OPTION]... [list | set KEY VALUE]".
_anyrtt_operands() {
	sed -n '1s/^Usage: .*\[OPTION\]\.\.\.//p' <<<"$1" | tr -s '[]()| ' '\n' | grep -x '[a-z][a-z-]*'
}

_anyrtt_options() {
	sed -nE 's/^  (-., |    )(--[a-z0-9-]+).*/\2/p' <<<"$1"
}

# What an option takes, such as FILE or auto|xdp|tc; nothing for a flag.
_anyrtt_value() {
	[[ $2 =~ ^--?[a-z0-9-]+$ ]] || return 0
	sed -nE "s/^  ((-., |    )$2|$2, --[a-z0-9-]+) ([^ ]+).*/\\3/p" <<<"$1"
}

_anyrtt_offer() {
	mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$@" -- "$current")
}

_anyrtt_offer_paths() {
	compopt -o filenames 2>/dev/null
	_anyrtt_offer "$1"
}

_anyrtt_offer_value() {
	case $1 in
	*'|'*) _anyrtt_offer -W "${1//|/ }" ;;
	*FILE*) _anyrtt_offer_paths -f ;;
	DIR) _anyrtt_offer_paths -d ;;
	IFACE) _anyrtt_offer -W "$(ls /sys/class/net)" ;;
	esac
}

_anyrtt() {
	local command=("${1/#\~\//$HOME/}") current=${COMP_WORDS[COMP_CWORD]} previous=$3
	local help word value

	COMPREPLY=()
	help=$("${command[@]}" --help 2>/dev/null) || return 0
	# Only a word that the help lists as a command is ever run.
	for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		if [[ $word ]] && _anyrtt_commands "$help" | grep -qxF -- "$word"; then
			command+=("$word")
			help=$("${command[@]}" --help 2>/dev/null)
		fi
	done
	# Bash splits --hook=tc into three words.
	[[ $current != = ]] || current='' previous=${COMP_WORDS[COMP_CWORD - 1]}
	[[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}

	value=$(_anyrtt_value "$help" "$previous")
	if [[ $value ]]; then
		_anyrtt_offer_value "$value"
	elif [[ $current == -* ]]; then
		value=$(_anyrtt_options "$help")
		_anyrtt_offer -W "${value:---help}"
	else
		_anyrtt_offer -W "$(_anyrtt_commands "$help") $(_anyrtt_operands "$help")"
		[[ ${help%%$'\n'*} != *FILE* ]] || _anyrtt_offer_paths -f
	fi
}

complete -F _anyrtt anyrtt anyrttd
