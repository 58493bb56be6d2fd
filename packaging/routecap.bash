# Bash completion for routecap. Commands and options come from the program's own --help.
# shellcheck shell=bash

_routecap() {
    local program=$1 word=$2 previous=$3 command=${COMP_WORDS[1]} commands words=""
    commands=$("$program" --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
    grep -qxF -- "$command" <<<"$commands" || command=verify

    case $previous in
    --protocol) [[ $command == router ]] && words="ls dv" || words="ospfv2 ospfv3 isis rip ripng lsdv" ;;
    --with) words="frr bird reference" ;;
    --interface | -i) words=$(ls /sys/class/net) ;;
    *)
        if [[ $word == -* ]]; then
            words=$("$program" "$command" --help | sed -n '/^Options:/,/^$/s/^  \(-., \)\?\(--[a-z0-9-]*\).*/\2/p')
            words+=" --help"
            ((COMP_CWORD > 1)) || words+=" --version"
        elif ((COMP_CWORD == 1)); then
            words=$commands
        fi
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _routecap routecap
