/* An option is one row of the table, which serves for parsing and for --help. */
#include "cli/options.h"

#include "base/memory.h"
#include "console/console.h"
#include "output/summary.h"
#include "text/number.h"
#include "text/source.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>

#define SCRIPT_SUFFIX ".va"
#define HELP_COLUMN 24 /* clears the longest option with its value */
#define COUNT(array) (sizeof(array) / sizeof *(array))

/* An option's value on its way into the Options. Where it is refused, `wanted` says what would do.
 */
typedef struct {
    Options *options;
    const char *text; /* empty for an option without a value */
    Buffer wanted;
} OptionValue;

typedef struct {
    const char *brief, *name; /* either may be NULL */
    const char *value;        /* what --help calls its value; NULL if it takes none */
    void (*set)(OptionValue *argument);
    const char *help;
} Option;

static size_t read_choice(OptionValue *argument, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(argument->text, names[i]) == 0)
            return i;
    for (size_t i = 0; i < count; i++)
        buffer_printf(&argument->wanted, "%s%s",
                      i == 0          ? ""
                      : i + 1 < count ? ", "
                                      : " or ",
                      names[i]);
    return 0;
}

static uint64_t read_whole(OptionValue *argument, uint64_t least, uint64_t most)
{
    const char *text = argument->text;
    errno = 0;
    uint64_t whole = strtoull(text, NULL, 10);
    if (text[0] && !text[strspn(text, "0123456789")] && errno == 0 && whole >= least &&
        whole <= most)
        return whole;
    buffer_printf(&argument->wanted, "a whole number from %ju to %ju", (uintmax_t)least,
                  (uintmax_t)most);
    return least;
}

static double read_real(OptionValue *argument, double least, double most)
{
    Number number;
    size_t length = strlen(argument->text);
    if (length > 0 && number_read(argument->text, length, &number) == length &&
        number.value >= least && number.value <= most)
        return number.value;
    buffer_printf(&argument->wanted, "a number from %g to %g", least, most);
    return least;
}

static void add_script(Options *options, Script script)
{
    options->scripts[options->script_count++] = script;
}

static void set_expression(OptionValue *argument)
{
    add_script(argument->options, (Script){SCRIPT_TEXT, argument->text});
}

static void set_file(OptionValue *argument)
{
    add_script(argument->options, (Script){SCRIPT_FILE, argument->text});
}

static void set_interactive(OptionValue *argument)
{
    argument->options->interactive = true;
}

static void set_format(OptionValue *argument)
{
    static const char *const names[] = {[FORMAT_PM] = "pm",
                                        [FORMAT_CONCISE] = "concise",
                                        [FORMAT_LATEX] = "latex",
                                        [FORMAT_TSV] = "tsv",
                                        [FORMAT_JSON] = "json",
                                        [FORMAT_MEDIAN] = "median",
                                        [FORMAT_RELATIVE] = "relative",
                                        [FORMAT_MARKDOWN] = "markdown",
                                        [FORMAT_CSV] = "csv"};
    argument->options->style.format = (Format)read_choice(argument, names, COUNT(names));
    argument->options->style.has_format = true;
}

static void set_json(OptionValue *argument)
{
    argument->options->style.format = FORMAT_JSON;
}

static void set_digits(OptionValue *argument)
{
    bool pdg = strcmp(argument->text, "pdg") == 0;
    argument->options->style.digits =
        pdg ? STYLE_PDG : (int)read_whole(argument, 1, STYLE_MAX_DIGITS);
    argument->options->style.has_digits = true;
    if (argument->wanted.length > 0)
        buffer_add(&argument->wanted, " or pdg");
}

static void set_units(OptionValue *argument)
{
    argument->options->units = true;
}

static void set_ascii(OptionValue *argument)
{
    argument->options->style.ascii = true;
}

static void set_quiet(OptionValue *argument)
{
    argument->options->style.quiet = true;
}

static void set_verbose(OptionValue *argument)
{
    argument->options->style.verbose = true;
}

static void set_budget(OptionValue *argument)
{
    argument->options->examination.budget = true;
}

static void set_check(OptionValue *argument)
{
    argument->options->examination.check = true;
}

static void set_method(OptionValue *argument)
{
    const char *names[METHOD_QUADRATURE + 1];
    for (size_t method = 0; method < COUNT(names); method++)
        names[method] = summary_method_name((Method)method);
    argument->options->settings.method = (Method)read_choice(argument, names, COUNT(names));
}

static void set_kappa(OptionValue *argument)
{
    argument->options->settings.kappa = read_real(argument, ENGINE_MIN_KAPPA, ENGINE_MAX_KAPPA);
}

static void set_distribution(OptionValue *argument)
{
    static const char *const names[] = {[LAW_NORMAL] = "normal", [LAW_UNIFORM] = "uniform"};
    argument->options->law = (LawKind)read_choice(argument, names, COUNT(names));
}

static void set_tolerance(OptionValue *argument)
{
    argument->options->settings.tolerance =
        read_real(argument, ENGINE_MIN_TOLERANCE, ENGINE_WORST_ERROR);
}

static void set_seed(OptionValue *argument)
{
    argument->options->settings.seed = read_whole(argument, 0, UINT64_MAX);
}

static void set_jobs(OptionValue *argument)
{
    argument->options->settings.jobs = (int)read_whole(argument, 1, ENGINE_MAX_JOBS);
}

static void set_table(OptionValue *argument)
{
    argument->options->table_path = argument->text;
}

static void set_delimiter(OptionValue *argument)
{
    static const char *const words[] = {"tab", "\\t", "space", "comma", "semicolon"};
    const char *text = argument->text;
    for (size_t i = 0; i < COUNT(words); i++)
        if (strcmp(text, words[i]) == 0)
            text = (const char *[]){"\t", "\t", " ", ",", ";"}[i];
    if (strlen(text) != 1 || (unsigned char)text[0] > '~' || strchr("\"\r\n0123456789", text[0]))
        buffer_add(&argument->wanted, "tab, space, or one character such as , or ;");
    argument->options->table.delimiter = text[0];
}

static void set_decimal(OptionValue *argument)
{
    static const char *const names[] = {"point", "comma", ".", ","};
    argument->options->table.decimal = read_choice(argument, names, COUNT(names)) % 2 ? ',' : '.';
}

static void set_skip(OptionValue *argument)
{
    argument->options->table.skip = (long)read_whole(argument, 0, INT_MAX);
}

static void set_encoding(OptionValue *argument)
{
    TextSource *trial = source_open(-1, argument->text);
    if (!trial)
        buffer_add(&argument->wanted, "a name that iconv -l lists, such as UTF-8 or WINDOWS-1252");
    source_close(trial);
    argument->options->table.encoding = argument->text;
}

static void set_sheet(OptionValue *argument)
{
    argument->options->table.sheet = argument->text;
}

static void set_help(OptionValue *argument)
{
    argument->options->action = ACTION_HELP;
}

static void set_version(OptionValue *argument)
{
    argument->options->action = ACTION_VERSION;
}

static const Option table[] = {
    {"-e", NULL, "STATEMENTS", set_expression, "run these; -e and -f repeat, and share variables"},
    {"-f", NULL, "FILE", set_file, "run a script; - is standard input"},
    {"-i", NULL, NULL, set_interactive, "then open the prompt"},
    {NULL, "--format", "FORMAT", set_format,
     "pm (default), concise, relative, median, latex,\n                        markdown, csv, tsv "
     "or json"},
    {NULL, "--json", NULL, set_json, "the same as --format json"},
    {NULL, "--digits", "N|pdg", set_digits, "significant digits of the deviation (default 2)"},
    {NULL, "--ascii", NULL, set_ascii, "write +/- and draw with ASCII"},
    {"-v", "--verbose", NULL, set_verbose, "add nominal value, bias, reliability, method, order"},
    {NULL, "--quiet", NULL, set_quiet, "print no notes, and no remarks after results"},
    {NULL, "--units", NULL, set_units, "constants and the headers of tables always have units"},
    {NULL, "--budget", NULL, set_budget, "show each input's share in every result"},
    {NULL, "--check", NULL, set_check, "test every result against random draws"},
    {NULL, "--method", "METHOD", set_method, "auto (default), series or quadrature"},
    {NULL, "--kappa", "K", set_kappa, "cut normal inputs at K deviations (default 5)"},
    {NULL, "--distribution", "LAW", set_distribution,
     "what +/- means: normal (default) or uniform"},
    {NULL, "--tolerance", "T", set_tolerance, "error to aim for, in deviations (default 5.7e-7)"},
    {NULL, "--seed", "N", set_seed, "seed for sampling"},
    {NULL, "--jobs", "N", set_jobs, "threads to use; the output stays the same"},
    {NULL, "--table", "FILE", set_table, "run the statements on each row of a table"},
    {NULL, "--sheet", "NAME", set_sheet, "the sheet of a workbook, if not the first"},
    {NULL, "--delimiter", "CHAR", set_delimiter, "what separates its cells, or tab, or space"},
    {NULL, "--decimal", "MARK", set_decimal, "its decimal mark: point or comma"},
    {NULL, "--skip", "N", set_skip, "lines to pass over before its header"},
    {NULL, "--encoding", "NAME", set_encoding, "its encoding, where detection goes wrong"},
    {"-h", "--help", NULL, set_help, "show this help"},
    {NULL, "--version", NULL, set_version, "show the version"},
};

static const Option *find_option(const char *word)
{
    size_t length = strcspn(word, "=");
    for (const Option *option = table; option < table + COUNT(table); option++) {
        if (option->brief && strcmp(word, option->brief) == 0)
            return option;
        if (option->name && strncmp(word, option->name, length) == 0 && !option->name[length])
            return option;
    }
    return NULL;
}

/* `--nosuch` is a mistake, but `--1` and `--(x)` are expressions. */
static bool looks_like_option(const char *word)
{
    return word[0] == '-' && word[1] == '-' && (word[2] | ' ') >= 'a' && (word[2] | ' ') <= 'z';
}

static void describe_unknown(const char *word, Buffer *error)
{
    const char *nearest = "--help";
    size_t best = strlen("--ab") - 1;
    for (const Option *option = table; option < table + COUNT(table); option++) {
        size_t shared = 0;
        while (option->name && word[shared] && word[shared] == option->name[shared])
            shared++;
        if (shared > best) {
            best = shared;
            nearest = option->name;
        }
    }
    buffer_printf(error, "unknown option %s; try %s", word, nearest);
}

static void add_word(Options *options, const char *word)
{
    size_t length = strlen(word), suffix = strlen(SCRIPT_SUFFIX);
    if (length >= suffix && strcmp(word + length - suffix, SCRIPT_SUFFIX) == 0) {
        add_script(options, (Script){SCRIPT_FILE, word});
        return;
    }
    if (options->words.data)
        buffer_add_char(&options->words, ' ');
    buffer_room(&options->words, length);
    buffer_add(&options->words, word);
}

static bool assign(Options *options, const Option *option, const char *name, const char *text,
                   Buffer *error)
{
    OptionValue argument = {options, text, {0}};
    option->set(&argument);
    bool accepted = argument.wanted.length == 0;
    if (!accepted)
        buffer_printf(error, "%s takes %s, not '%s'", name, buffer_text(&argument.wanted), text);
    buffer_free(&argument.wanted);
    return accepted;
}

/* Applies the option at argv[*at], and moves past its value. */
static bool apply(Options *options, const Option *option, char *const *argv, int *at, Buffer *error)
{
    const char *name = option->name ? option->name : option->brief;
    const char *attached = strchr(argv[*at], '=');
    const char *text = attached ? attached + 1 : option->value ? argv[++*at] : "";
    if (!text || (attached && !option->value)) {
        buffer_printf(error, "%s %s; try --help", name, text ? "takes no value" : "needs a value");
        return false;
    }
    return assign(options, option, name, text, error);
}

bool options_set(Options *options, const char *name, const char *text, Buffer *error)
{
    static const char *const settable[] = {"--format",    "--digits", "--method",
                                           "--tolerance", "--kappa",  "--distribution"};
    for (size_t i = 0; i < COUNT(settable); i++)
        if (strcmp(name, settable[i] + strlen("--")) == 0)
            return assign(options, find_option(settable[i]), name, text, error);
    if (strcmp(name, "units") == 0 && !*text)
        return assign(options, find_option("--units"), name, text, error);
    buffer_add(error, "set takes format, digits, method, tolerance, kappa or distribution, and a "
                      "value; or units alone");
    return false;
}

bool options_parse(Options *options, int argc, char *const *argv, Buffer *error)
{
    *options = (Options){.scripts = memory_alloc((size_t)argc + 1, sizeof(Script)),
                         .style = {.digits = STYLE_DEFAULT_DIGITS},
                         .settings = engine_defaults(),
                         .law = LAW_NORMAL,
                         .table = {.skip = -1}};
    int at = 1;
    for (; at < argc && strcmp(argv[at], "--") != 0; at++) {
        const Option *option = find_option(argv[at]);
        if (option) {
            if (!apply(options, option, argv, &at, error))
                return false;
        } else if (looks_like_option(argv[at])) {
            describe_unknown(argv[at], error);
            return false;
        } else {
            add_word(options, argv[at]);
        }
    }
    while (++at < argc)
        add_word(options, argv[at]);
    if (options->words.data)
        add_script(options, (Script){SCRIPT_TEXT, buffer_text(&options->words)});
    return true;
}

void options_note_idle(const Options *options)
{
    const Style *style = &options->style;
    if (style->quiet)
        return;
    if (style->has_digits &&
        (style->format == FORMAT_JSON || (style->format == FORMAT_TSV && !options->table_path)))
        console_complain(
            "note: --digits does not apply, as json and tsv give all the digits; csv obeys it");
}

void options_free(Options *options)
{
    free(options->scripts);
    buffer_free(&options->words);
}

void options_describe(Buffer *out)
{
    buffer_add(out,
               "usage: va [OPTION]... [STATEMENTS]... [SCRIPT.va]...\n"
               "       va [OPTION]... --table FILE STATEMENTS...\n\n"
               "A calculator for measured numbers: va 'log(2.0 +/- 0.1)'\n"
               "With nothing to run, it prompts on a terminal, and else reads standard input.\n\n");
    for (const Option *option = table; option < table + COUNT(table); option++) {
        size_t start = out->length;
        buffer_printf(out, "  %s%s%s %s", option->brief ? option->brief : "",
                      option->brief && option->name ? ", " : "", option->name ? option->name : "",
                      option->value ? option->value : "");
        buffer_printf(out, "%*s%s\n", HELP_COLUMN - (int)(out->length - start), "", option->help);
    }
    buffer_printf(out, "  %-*s%s\n\n", HELP_COLUMN - 2, "--", "take what follows as statements");
    buffer_add(out, "Exit status: 0 if all was answered, 1 after a refusal, 2 after bad input.\n"
                    "`va help` lists the functions, and `man va` has the rest.\n");
}

const char *options_spelling(size_t index)
{
    for (const Option *option = table; option < table + COUNT(table); option++) {
        if (option->brief && index-- == 0)
            return option->brief;
        if (option->name && index-- == 0)
            return option->name;
    }
    return NULL;
}
