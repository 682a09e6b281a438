# Bash completion for va(1).

_va()
{
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} choices=
    COMPREPLY=()

    # Bash splits --format=json into three words.
    if [[ $word == = ]]; then
        word=
    elif [[ $before == = ]]; then
        before=${COMP_WORDS[COMP_CWORD - 2]}
    fi

    case $before in
    --format) choices='pm concise relative median latex markdown csv tsv json' ;;
    --digits) choices='1 2 3 4 pdg' ;;
    --method) choices='auto series quadrature' ;;
    --distribution) choices='normal uniform' ;;
    --delimiter) choices='comma semicolon tab space' ;;
    --decimal) choices='point comma' ;;
    --encoding) choices='UTF-8 UTF-16LE UTF-16BE WINDOWS-1252 ISO-8859-15 MACINTOSH' ;;
    -e | --kappa | --tolerance | --seed | --jobs | --skip | --sheet) return ;;
    -f | --table)
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -f -- "$word")
        return
        ;;
    *)
        if [[ $word != -* ]]; then
            compopt -o filenames 2>/dev/null
            mapfile -t COMPREPLY < <(compgen -f -X '!*.va' -- "$word"; compgen -d -- "$word")
            return
        fi
        choices='-e -f -i -v -h --format --json --digits --ascii --quiet --units --verbose --method --kappa
            --distribution --tolerance --seed --jobs --table --delimiter --decimal --skip
            --encoding --sheet --budget --check --help --version'
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -F _va va
