#include "output/diagnostic.h"

#include "text/utf8.h"

#define INDENT "  "
#define ELLIPSIS "..."

static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xC0) == 0x80;
}

/* The C0 and C1 controls, the line separators, and those that reorder the text around them. */
static bool is_control(uint32_t character)
{
    return character < ' ' || (character >= 0x7F && character < 0xA0) ||
           (character >= 0x2028 && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069);
}

size_t diagnostic_add_safely(Buffer *out, const char *text, size_t length)
{
    size_t start = out->length;
    for (size_t at = 0, size; at < length; at += size) {
        uint32_t character;
        size = utf8_decode(text + at, length - at, &character);
        if (character == '\t') {
            buffer_add_char(out, ' ');
        } else if (character >= UTF8_INCOMPLETE) {
            buffer_printf(out, "\\x%02x", (unsigned char)text[at]);
            size = 1;
        } else if (is_control(character)) {
            buffer_printf(out, size == 1 ? "\\x%02x" : "\\u%04x", (unsigned)character);
        } else {
            buffer_append(out, text + at, size);
        }
    }
    return utf8_width(buffer_text(out) + start, out->length - start);
}

Position diagnostic_locate(Passage *passage, size_t offset)
{
    if (offset < passage->offset)
        passage->offset = passage->lines = passage->characters = 0;
    for (; passage->offset < offset && passage->offset < passage->length; passage->offset++) {
        char byte = passage->text[passage->offset];
        passage->lines += byte == '\n';
        passage->characters = byte == '\n' ? 0 : passage->characters + !continues_character(byte);
    }
    return (Position){passage->first_line + passage->lines, passage->characters + 1};
}

static void write_heading(Buffer *out, Passage *passage, size_t offset)
{
    Position position = diagnostic_locate(passage, offset);
    buffer_add(out, "va: ");
    diagnostic_add_safely(out, passage->file, strlen(passage->file));
    buffer_printf(out, ":%zu:%zu: ", position.line, position.column);
}

static void write_line(Buffer *out, const char *label, const char *text, const char *colour,
                       const Style *style)
{
    style_colour(out, style, colour);
    buffer_add(out, label);
    Buffer styled = {0};
    style_add_text(&styled, style, text);
    diagnostic_add_safely(out, buffer_text(&styled), styled.length);
    buffer_free(&styled);
    style_colour(out, style, COLOUR_PLAIN);
    buffer_add_char(out, '\n');
}

/* The part of the line around `at` that is shown, in whole characters. */
static Span window_around(const Passage *passage, size_t at)
{
    const char *text = passage->text;
    Span window = {at, at};
    while (window.start > 0 && text[window.start - 1] != '\n' &&
           at - window.start < DIAGNOSTIC_BEFORE)
        window.start--;
    while (window.start < at && continues_character(text[window.start]))
        window.start++;
    while (window.end < passage->length && text[window.end] != '\n' &&
           window.end - at < DIAGNOSTIC_AFTER)
        window.end++;
    while (window.end > at && window.end < passage->length && continues_character(text[window.end]))
        window.end--;
    return window;
}

static void write_excerpt(Buffer *out, const Passage *passage, Span cause, const Style *style)
{
    const char *text = passage->text;
    size_t start = cause.start < passage->length ? cause.start : passage->length;
    Span window = window_around(passage, start);
    if (window.start == window.end)
        return;
    size_t end = cause.end < start ? start : cause.end < window.end ? cause.end : window.end;
    const char *lead =
        window.start > 0 && text[window.start - 1] != '\n' ? INDENT ELLIPSIS : INDENT;

    buffer_add(out, lead);
    size_t before = diagnostic_add_safely(out, text + window.start, start - window.start);
    size_t width = diagnostic_add_safely(out, text + start, end - start);
    diagnostic_add_safely(out, text + end, window.end - end);
    buffer_add(out,
               window.end < passage->length && text[window.end] != '\n' ? ELLIPSIS "\n" : "\n");

    buffer_repeat(out, ' ', strlen(lead) + before);
    style_colour(out, style, COLOUR_ERROR);
    buffer_add_char(out, '^');
    buffer_repeat(out, '~', width > 0 ? width - 1 : 0);
    style_colour(out, style, COLOUR_PLAIN);
    buffer_add_char(out, '\n');
}

void diagnostic_problem(Buffer *out, Passage *passage, const Problem *problem, const Style *style)
{
    write_heading(out, passage, problem->span.start);
    write_line(out, "", problem->message, COLOUR_ERROR, style);
    write_excerpt(out, passage, problem->span, style);
    if (problem->hint)
        write_line(out, INDENT "hint: ", problem->hint, COLOUR_NOTE, style);
}

void diagnostic_note(Buffer *out, Passage *passage, size_t offset, const char *note,
                     const Style *style)
{
    write_heading(out, passage, offset);
    write_line(out, "note: ", note, COLOUR_NOTE, style);
}
