#include "output/help.h"

#include "text/utf8.h"
#include "unit/unit.h"

#include <strings.h>

#define PAGE_WIDTH 79 /* some terminals wrap a line that fills all 80 columns */
#define INDENT "    "

typedef struct {
    Buffer *out;
    const Style *style;
    const char *name;  /* that was asked for */
    const char *topic; /* that is being listed */
    size_t column;
    bool found, family_listed;
} Page;

static void add_word(Page *page, const char *word, size_t length)
{
    size_t width = utf8_width(word, length);
    if (page->column > 0 && page->column + 1 + width > PAGE_WIDTH) {
        buffer_add_char(page->out, '\n');
        page->column = 0;
    }
    const char *space = page->column > 0 ? " " : INDENT;
    buffer_add(page->out, space);
    buffer_append(page->out, word, length);
    page->column += strlen(space) + width;
}

static void end_paragraph(Page *page)
{
    if (page->column > 0)
        buffer_add_char(page->out, '\n');
    page->column = 0;
}

static void add_heading(Page *page, const char *name, const char *arguments)
{
    end_paragraph(page);
    style_colour(page->out, page->style, COLOUR_BOLD);
    buffer_add(page->out, name);
    style_colour(page->out, page->style, COLOUR_PLAIN);
    if (arguments)
        buffer_printf(page->out, "(%s)", arguments);
    buffer_add_char(page->out, '\n');
}

static void list_entry(void *context, const Entry *entry)
{
    Page *page = context;
    if (entry->kind != ENTRY_FUNCTION && entry->kind != ENTRY_CONSTANT)
        return;
    if (!page->topic || strcmp(page->topic, entry->topic) != 0) {
        page->topic = entry->topic;
        page->family_listed = false;
        add_heading(page, entry->topic, NULL);
    }
    /* Names with a dot come in hundreds, so one stands for them all. */
    const char *dot = strchr(entry->name, '.');
    if (!dot) {
        add_word(page, entry->name, strlen(entry->name));
    } else if (!page->family_listed) {
        page->family_listed = true;
        add_word(page, entry->name, (size_t)(dot + 1 - entry->name));
        buffer_add_char(page->out, '*');
        page->column++;
    }
}

void help_overview(Buffer *out, Session *session, const Style *style)
{
    buffer_add(out, "Type a formula, and va gives its mean and standard deviation.\n"
                    "    x = 2.0 +/- 0.1     a measured value; also 2.0(1) or 2.0 +/- 5%\n"
                    "    log(x)/x            both uses of x are the same measurement\n"
                    "    2.0 +/- 0.1 cm -> m units, and their conversion; see help units\n"
                    "    f(t) = t^2 + 1      defines a function\n"
                    "    ans                 the last result\n"
                    "    help NAME           explains a function, or one of the topics below\n"
                    "    vars                lists your variables\n"
                    "    quit                leaves, as Ctrl-D does\n\n");
    Page page = {.out = out, .style = style};
    session_each_entry(session, list_entry, &page);
    end_paragraph(&page);
    buffer_add(out, "\nThe manual pages begin at va(1) and va-language(7).\n");
}

static bool matches(const Entry *entry, const char *name)
{
    size_t length = strlen(name);
    if (strncmp(entry->name, name, length) == 0 &&
        (!entry->name[length] || entry->name[length] == '.'))
        return true;
    return entry->topic && strcasecmp(entry->topic, name) == 0;
}

static void explain_entry(void *context, const Entry *entry)
{
    Page *page = context;
    if (!matches(entry, page->name))
        return;
    page->found = true;
    add_heading(page, entry->name, entry->arguments);
    const char *word = entry->help ? entry->help : "a variable; type its name for its value";
    const char *example = entry->kind == ENTRY_FUNCTION ? strchr(word, '\n') : NULL;
    while (*word && (!example || word < example)) {
        size_t length = strcspn(word, " \n");
        add_word(page, word, length);
        word += length + strspn(word + length, " \n");
    }
    end_paragraph(page);
    if (example) {
        buffer_add(page->out, INDENT "va> ");
        style_add_text(page->out, page->style, example + 1);
        buffer_add_char(page->out, '\n');
    }
}

static void explain_units(Page *page)
{
    buffer_add(page->out,
               "A unit follows a number or a bracket, and -> converts.\n"
               "    L = 100.2 +/- 0.1 cm        also 100.2(1) cm, or 1.002 m +/- 1 mm\n"
               "    c = 4186 J/(kg K)           no spaces around / and * inside a unit\n"
               "    2*pi*sqrt(L/const.g_n) -> s\n"
               "    (x) mm                      a name alone is never a unit: m and g stay free\n"
               "    x/(1 mm)                    the plain number of millimetres\n\n");
    static const char *const headings[] = {"With any SI prefix (u is micro)",
                                           "With the usual prefixes", "Without a prefix"};
    for (int group = 0; group < 3; group++) {
        add_heading(page, headings[group], NULL);
        for (const Atom *atom = catalogue; atom < catalogue + catalogue_count; atom++) {
            if (group != (*atom->prefixes == '*' ? 0
                          : *atom->prefixes      ? 1
                                                 : 2) ||
                catalogue_is_hidden(atom) || strcmp(atom->symbols, "c") == 0)
                continue;
            const char *symbol = page->style->ascii ? catalogue_ascii(atom) : atom->symbols;
            add_word(page, symbol, strcspn(symbol, " "));
        }
    }
    end_paragraph(page);
    buffer_add(page->out, "\nNames such as metre, ohm, degC and deg work too. See va-units(7).\n");
}

bool help_on(Buffer *out, Session *session, const char *name, const Style *style)
{
    Page page = {.out = out, .style = style, .name = name};
    session_each_entry(session, explain_entry, &page);
    Factor unit;
    if (page.found ||
        (strcasecmp(name, "units") != 0 && !catalogue_find(name, strlen(name), false, &unit)))
        return page.found;
    explain_units(&page);
    return true;
}
