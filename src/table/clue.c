/* Known words are taken off the ends of the name, until what is left names a column. */
#include "table/clue.h"

#include "table/qualifiers.h"

#include <strings.h>

#define SHORTEST_STEM 3 /* letters by which curr stands for current; x does not for xi */

static const char *const upper_words[] = {"+", "plus", "upper", "up", "high", "hi", "pos", NULL};
static const char *const lower_words[] = {"-",   "−",  "minus", "lower", "down",
                                          "low", "lo", "neg",   NULL};
static const char *const random_words[] = {"stat", "statistical", "stat.", NULL};
static const char *const systematic_words[] = {"sys", "syst", "systematic", "sys.", "syst.", NULL};
static const char *const idle_words[] = {"total", "tot", "of", "in", "on", NULL};
/* Those that are also written without a break, the longer first. */
static const char *const glued_words[] = {"error", "err",   "unc",   "syst",  "sys",  "stat",
                                          "plus",  "minus", "upper", "lower", "high", "low",
                                          "down",  "up",    "hi",    "lo",    NULL};

static bool is_marker(Cell word)
{
    return cell_is_among(word, qualifiers_markers) || cell_is_among(word, qualifiers_weak_markers);
}

/* Notes what the word says, if it is known. */
static bool understand(Clue *clue, Cell word)
{
    if (is_marker(word))
        clue->marked = true;
    else if (!clue->side && cell_is_among(word, upper_words))
        clue->side = SIDE_UPPER;
    else if (!clue->side && cell_is_among(word, lower_words))
        clue->side = SIDE_LOWER;
    else if (cell_is_among(word, random_words))
        clue->nature = NATURE_STATISTICAL;
    else if (cell_is_among(word, systematic_words))
        clue->nature = NATURE_SYSTEMATIC;
    else if (cell_is_among(word, qualifiers_per_cent_words))
        clue->per_cent = true;
    else
        return cell_is_among(word, idle_words);
    return true;
}

static Cell first_word(Cell text)
{
    const char *joint = memchr(text.text, '_', text.length);
    return cell_of(text.text, joint ? (size_t)(joint - text.text) : text.length);
}

static Cell last_word(Cell text)
{
    size_t start = text.length;
    while (start > 0 && text.text[start - 1] != '_')
        start--;
    return cell_of(text.text + start, text.length - start);
}

static Cell without_front(Cell text, size_t length)
{
    length += length < text.length && text.text[length] == '_';
    return cell_of(text.text + length, text.length - length);
}

static Cell without_back(Cell text, size_t length)
{
    length += length < text.length && text.text[text.length - length - 1] == '_';
    return cell_of(text.text, text.length - length);
}

/* The known word that the text ends in, whole or glued on; empty where there is none. */
static Cell known_ending(Cell text)
{
    Cell word = last_word(text);
    if (understand(&(Clue){0}, word))
        return word;
    for (const char *const *glued = glued_words; *glued; glued++) {
        size_t size = strlen(*glued);
        if (size < word.length && strncasecmp(word.text + word.length - size, *glued, size) == 0)
            return cell_of(word.text + word.length - size, size);
    }
    return cell_of("", 0);
}

/* err1 and err2 are two sides, but sys1 and sys2 are two causes. */
static void take_number(Clue *clue)
{
    char digit = clue->rest.text[clue->rest.length - 1];
    Cell before = without_back(clue->rest, 1);
    Clue said = {0};
    if (digit < '1' || digit > '9' || !understand(&said, known_ending(before)))
        return;
    clue->numbered = said.marked && !clue->side && digit <= '2';
    if (clue->numbered)
        clue->side = digit == '1' ? SIDE_UPPER : SIDE_LOWER;
    if (clue->numbered || said.nature)
        clue->rest = before;
}

/* A marker at the front goes first, so that err_T_low may belong to T_low. */
static bool take_word(Clue *clue)
{
    Cell front = first_word(clue->rest), back = known_ending(clue->rest);
    if (!is_marker(front) && back.length && understand(clue, back)) {
        clue->glued |= back.length < last_word(clue->rest).length;
        clue->rest = without_back(clue->rest, back.length);
        return true;
    }
    if (!front.length || !understand(clue, front))
        return false;
    clue->rest = without_front(clue->rest, front.length);
    return true;
}

/* "error +", "+err", "x_err- (mm)", "error (stat)" */
static void read_signs(Clue *clue, const Column *column)
{
    Cell text = cell_trim(cell_of(column->header, strcspn(column->header, "([")));
    clue->took_unit = understand(clue, cell_of(column->unit, strlen(column->unit)));
    size_t size = text.length >= strlen("−") &&
                          !memcmp(text.text + text.length - strlen("−"), "−", strlen("−"))
                      ? strlen("−")
                      : 1;
    if (text.length <= size)
        return;
    if (understand(clue, cell_of(text.text + text.length - size, size)))
        clue->spaced_sign = text.text[text.length - size - 1] == ' ';
    else
        understand(clue, cell_of(text.text, 1));
    if (size > 1 && strlen(column->name) >= size &&
        !strcmp(column->name + clue->rest.length - size, "−"))
        clue->rest = without_back(clue->rest, size);
}

static size_t find_owner(const Columns *columns, size_t index, Cell rest)
{
    char name[NAME_ROOM + NAME_ROOM] = "";
    memcpy(name, rest.text, rest.length < sizeof name ? rest.length : 0);
    Matches owners = columns_by_name(columns, name);
    if (strcmp(name, columns->items[index].name) == 0) { /* x (stat), after x */
        while (index-- > 0) {
            const Column *other = &columns->items[index];
            if (strcmp(name, other->name) == 0 &&
                !understand(&(Clue){0}, cell_of(other->unit, strlen(other->unit))))
                return index;
        }
        return COLUMN_NONE;
    }
    return owners.count == 1 && owners.first != index ? owners.first : COLUMN_NONE;
}

static bool extends(const Column *column, const char *name, const char *suffix)
{
    return strncmp(column->name, name, strlen(name)) == 0 &&
           strcmp(column->name + strlen(name), suffix) == 0;
}

/* The words are too common to count, except as --format median writes them: x, x_below, x_above. */
static bool is_beside_median(const Columns *columns, size_t owner)
{
    if (owner >= columns->count || owner + 2 >= columns->count)
        return false;
    const Column *median = &columns->items[owner];
    return extends(median + 1, median->name, "_below") &&
           extends(median + 2, median->name, "_above");
}

Clue clue_read(const Columns *columns, size_t index)
{
    const Column *column = &columns->items[index];
    Clue clue = {.rest = cell_of(column->name, strlen(column->name)), .owner = COLUMN_NONE};
    for (size_t back = 1; back <= 2; back++)
        if (is_beside_median(columns, index - back))
            return (Clue){.rest = without_back(clue.rest, strlen("below")),
                          .owner = index - back,
                          .marked = true,
                          .side = back == 1 ? SIDE_LOWER : SIDE_UPPER};
    read_signs(&clue, column);
    if (strncmp(column->name, "e_", 2) == 0) {
        clue.marked = true;
        clue.rest = without_front(clue.rest, 1);
    } else if (clue.rest.length) {
        take_number(&clue);
    }
    do
        if (clue.marked || clue.nature)
            clue.owner = find_owner(columns, index, clue.rest);
    while (clue.owner == COLUMN_NONE && take_word(&clue));
    return clue;
}

static bool is_akin(Cell a, Cell b)
{
    size_t shorter = a.length < b.length ? a.length : b.length;
    return (a.length == b.length || shorter >= SHORTEST_STEM) &&
           strncasecmp(a.text, b.text, shorter) == 0;
}

static bool has_word(Cell text, Cell word)
{
    for (; text.length; text = without_front(text, first_word(text).length))
        if (is_akin(first_word(text), word))
            return true;
    return false;
}

/* obs_wl is short for obs_wl_vac, and Coil_Current long for Current. A word that may scale the
 * deviation makes it another thing. */
bool clue_resembles(const Clue *clue, const char *name)
{
    static const char *const scaling[] = {"rel",      "relative", "frac",    "fractional",
                                          "expanded", "max",      "maximum", "min",
                                          "log",      "squared",  "ppm",     NULL};
    Cell other = cell_of(name, strlen(name));
    bool is_shorter = true, is_longer = true;
    for (Cell rest = clue->rest; rest.length; rest = without_front(rest, first_word(rest).length)) {
        Cell word = first_word(rest);
        bool is_shared = has_word(other, word);
        is_shorter &= is_shared;
        is_longer &= is_shared || !(cell_is_among(word, scaling) ||
                                    strcspn(word.text, "0123456789") < word.length);
    }
    for (Cell rest = other; rest.length; rest = without_front(rest, first_word(rest).length))
        is_longer &= has_word(clue->rest, first_word(rest));
    is_longer &= is_akin(last_word(clue->rest), last_word(other));
    return clue->rest.length && other.length && !clue->glued && (is_shorter || is_longer);
}
