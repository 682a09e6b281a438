/* Each separator is tried, and the one that explains most of the text wins. */
#include "table/survey.h"

#include "table/line.h"
#include "table/outline.h"
#include "table/quantity.h"
#include "table/words.h"

/* In order of preference. */
static const Dialect separators[] = {
    {.delimiter = ','},
    {.delimiter = '\t'},
    {.delimiter = ';'},
    {.delimiter = '|'},
    {.delimiter = '&'},
    {.delimiter = ' '},
    {.delimiter = ' ', .wide_gaps = true},
};

bool survey_is_comment(const char *text, size_t length)
{
    while (length > 0 && *text == ' ') {
        text++;
        length--;
    }
    if (length > 0 && *text == '#')
        return !words_starts_with_error(text, length);
    static const char *const markup[] = {"```",       "\\begin{",   "\\end{",       "\\hline",
                                         "\\toprule", "\\midrule",  "\\bottomrule", "\\caption",
                                         "\\label",   "\\centering"};
    for (size_t i = 0; i < sizeof markup / sizeof *markup; i++)
        if (length >= strlen(markup[i]) && memcmp(text, markup[i], strlen(markup[i])) == 0)
            return !memchr(text, '&', length);
    return false;
}

bool survey_passes_over(const Survey *survey, const char *text, size_t length, const Cells *cells)
{
    if (!survey_is_comment(text, length))
        return cells_extent(cells) == 0 || (length == 1 && *text == '\x1A'); /* DOS's end */
    if (cells->count < survey->width || text[0] != '#')
        return true;
    /* A spreadsheet writes ##### for a number that is too wide. Unless the first column holds
     * numbers, #7 there is a label, and so is # 7 before a number. */
    size_t hashes = strspn(text, "#"), space = text[1] == ' ';
    bool has_number =
        survey->numeric &&
        quantity_evidence(
            cells_at(cells, LINE_MASK_COLUMNS - 1 - (size_t)__builtin_clzll(survey->numeric)))
            .number;
    if (hashes > 2 && hashes == cells->items[0].length)
        return !has_number;
    return survey->numeric & 1 || text[1 + space] < '0' || text[1 + space] > '9' ||
           (space && !has_number);
}

typedef struct {
    Survey survey;
    Merit merit;
} Attempt;

static Attempt attempt(const char *text, size_t length, const TableChoices *choices,
                       Dialect dialect)
{
    Attempt result = {.survey = {.dialect = dialect}};
    result.merit = outline_find(text, length, choices->skip >= 0, &result.survey);
    /* Under a lone word, 2,5 is likelier one number below its name than two below a title. */
    if (dialect.delimiter == ',' && result.survey.doubt == DOUBT_PREAMBLE)
        result.merit.explained /= 2;
    return result;
}

/* Where no row fits, as under a lone header, any true separator is better than none. */
static bool is_better(const Attempt *new, const Attempt *old)
{
    if (new->merit.explained != old->merit.explained)
        return new->merit.explained > old->merit.explained;
    return old->survey.width <= 1 && new->survey.width > 1 && new->survey.doubt != DOUBT_PREAMBLE;
}

/* People type as many tabs and spaces as make the columns line up. That is so where taking each run
 * of them as one separator puts more rows under the same header, and leaves none out. */
static Survey weigh_tabs(const Attempt *tabs, const Attempt *aligned)
{
    Survey survey = tabs->survey;
    Stretch header = aligned->survey.header;
    bool gains_header =
        !survey.header.length && header.length && aligned->survey.width < survey.width;
    bool is_same_header =
        header.line == survey.header.line && !header.length == !survey.header.length;
    if (!(gains_header || is_same_header) ||
        aligned->merit.sound + gains_header <= tabs->merit.sound)
        return survey;
    if (!aligned->merit.ragged && (tabs->merit.ragged || gains_header))
        return aligned->survey;
    if (tabs->merit.unnamed)
        survey.doubt = DOUBT_TABS;
    return survey;
}

/* Rows such as 2,5 under no header, or under one such as "length, cm". */
static bool may_be_one_column(const char *text, const Attempt *commas, const Attempt *whole)
{
    const Survey *survey = &commas->survey;
    if (survey->width != 2 || whole->survey.width != 1 || !whole->survey.numeric ||
        whole->merit.explained < commas->merit.explained)
        return false;
    const char *comma = memchr(text + survey->header.start, ',', survey->header.length);
    return !comma || comma[1] == ' ';
}

static Survey find_separator(const char *text, size_t length, const TableChoices *choices)
{
    if (choices->delimiter && choices->delimiter != ' ')
        return attempt(text, length, choices, (Dialect){.delimiter = choices->delimiter}).survey;
    Attempt best = {0}, semicolons = {0}, aligned = {0};
    for (size_t i = 0; i < sizeof separators / sizeof *separators; i++) {
        char delimiter = separators[i].delimiter;
        /* Semicolons are tried even where there are none, for one column with decimal commas. */
        bool is_present = delimiter == ',' || delimiter == ';' || memchr(text, delimiter, length) ||
                          (delimiter == ' ' && memchr(text, '\t', length));
        if (choices->delimiter ? delimiter != choices->delimiter : !is_present)
            continue;
        Attempt next = attempt(text, length, choices, separators[i]);
        if (!best.survey.dialect.delimiter || is_better(&next, &best))
            best = next;
        if (delimiter == ';')
            semicolons = next;
        if (delimiter == ' ' && next.merit.sound > aligned.merit.sound)
            aligned = next;
    }
    if (best.survey.dialect.delimiter == '\t')
        return weigh_tabs(&best, &aligned);
    if (best.survey.dialect.delimiter != ',' || !may_be_one_column(text, &best, &semicolons))
        return best.survey;
    best.survey.doubt = choices->decimal ? best.survey.doubt : DOUBT_COMMAS;
    return choices->decimal == ',' ? semicolons.survey : best.survey;
}

static void find_decimal_mark(const char *text, size_t length, Survey *survey)
{
    Dialect *dialect = &survey->dialect;
    size_t points = 0, commas = 0;
    bool groups = false;
    Cells cells = {0};
    Record record;
    for (size_t at = survey->body;
         record_measure(text + at, length - at, true, dialect->delimiter, &record);
         at += record.next) {
        if (survey_is_comment(text + at, record.length))
            continue;
        record_split(text + at, record.length, dialect, &cells);
        for (size_t i = 0; i < cells.count; i++) {
            Evidence evidence = quantity_evidence(cells.items[i]);
            points += evidence.mark == '.';
            commas += evidence.mark == ',';
            groups |= evidence.groups;
        }
    }
    cells_free(&cells);
    dialect->decimal = commas > points ? ',' : '.';
    /* Semicolons come from lands where 1.234 may be a thousand, so they alone settle nothing. */
    bool is_mixed = points && commas, is_unknown = !points && !commas;
    dialect->sure_decimal = !is_mixed && !(is_unknown && dialect->delimiter == ';');
    dialect->sure_groups = !is_mixed && groups;
}

static void tell_decimal_mark(Dialect *dialect, char mark)
{
    dialect->decimal = mark;
    dialect->strict = dialect->sure_decimal = dialect->sure_groups = true;
}

Survey survey_text(const char *text, size_t length, const TableChoices *choices)
{
    Survey survey = find_separator(text, length, choices);
    if (choices->decimal)
        tell_decimal_mark(&survey.dialect, choices->decimal);
    else
        find_decimal_mark(text, length, &survey);
    return survey;
}

Survey survey_sheet(const char *text, size_t length, const TableChoices *choices)
{
    Survey survey =
        attempt(text, length, choices, (Dialect){.delimiter = ',', .is_sheet = true}).survey;
    Dialect *dialect = &survey.dialect;
    if (choices->decimal) {
        tell_decimal_mark(dialect, choices->decimal);
        return survey;
    }
    /* Stored numbers come with a point. Where texts have decimal commas, 1.500 may be either. */
    find_decimal_mark(text, length, &survey);
    if (dialect->decimal == ',')
        *dialect = (Dialect){.delimiter = ',', .is_sheet = true, .decimal = '.'};
    return survey;
}
