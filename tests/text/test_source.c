#include "support/command.h"
#include "support/suite.h"
#include "text/buffer.h"
#include "text/source.h"
#include "text/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define BYTES(literal) literal, sizeof(literal) - 1

static const struct {
    const char *bytes;
    size_t length;
    const char *lines; /* each followed by a bar */
    const char *named;
} files[] = {
    {BYTES(""), "", NULL},
    {BYTES("1"), "1|", NULL},
    {BYTES("a\nb\r\nc\rd\r\r\n\ne"), "a|b|c|d|||e|", NULL},
    {BYTES("1±2\n"), "1±2|", NULL},
    {BYTES("\xEF\xBB\xBF±\r\n"), "±|", NULL},
    {BYTES("\xEF\xBB\xBF"), "", NULL},
    {BYTES("x\n\xB1 \x80\n\xE4"), "x|± €|ä|", NULL},
    {BYTES("\xFF\xFEx\0\xB1\0\r\0\n\0\x35\xD8\x65\xDC"), "x±|𝑥|", NULL},
    {BYTES("\xFE\xFF\0x\0\xB1\0\n"), "x±|", NULL},
    {BYTES("x\0\xB1\0\n\0"), "x±|", NULL},
    {BYTES("\0x\0\xB1\0\n"), "x±|", NULL},
    {BYTES("\xFF\xFE\0\0\xB1\0\0\0"), "±|", NULL},
    {BYTES("\0\0\xFE\xFF\0\0\0\xB1"), "±|", NULL},
    {BYTES("±\xFFx\xE2\x88"), "±" UTF8_REPLACEMENT "x" UTF8_REPLACEMENT "|", NULL},
    {BYTES("\xFF\xFEx\0\x35\xD8y\0z"), "x" UTF8_REPLACEMENT "y" UTF8_REPLACEMENT "|", NULL},
    {BYTES("\xA4\n"), "€|", "ISO-8859-15"},
    {BYTES("\xFF\xFEx\0"), "x|", "utf-16le"},
};

static void assert_lines(TextSource *source, const char *wanted)
{
    Buffer lines = {0};
    const char *line;
    size_t length;
    while (source_line(source, &line, &length) == SOURCE_OK) {
        ck_assert_uint_eq(strlen(line), length);
        buffer_printf(&lines, "%s|", line);
    }
    ck_assert_str_eq(buffer_text(&lines), wanted);
    buffer_free(&lines);
    source_close(source);
}

static TextSource *open_bytes(const char *bytes, size_t length, const char *encoding)
{
    return source_open(open(command_file("text", bytes, length), O_RDONLY), encoding);
}

START_TEST(every_encoding_gives_the_same_lines)
{
    assert_lines(open_bytes(files[_i].bytes, files[_i].length, files[_i].named), files[_i].lines);
}
END_TEST

typedef struct {
    int pipe[2];
    const char *bytes;
    size_t length, given;
} Drip;

static void give_one_byte(void *context)
{
    Drip *drip = context;
    if (drip->given < drip->length)
        ck_assert_int_eq(write(drip->pipe[1], drip->bytes + drip->given++, 1), 1);
    else
        close(drip->pipe[1]);
}

static TextSource *open_drip(Drip *drip, const char *encoding)
{
    ck_assert_int_eq(pipe(drip->pipe), 0);
    TextSource *source = source_open(drip->pipe[0], encoding);
    source_on_wait(source, give_one_byte, drip);
    return source;
}

START_TEST(bytes_may_arrive_one_at_a_time)
{
    Drip drip = {.bytes = files[_i].bytes, .length = files[_i].length};
    assert_lines(open_drip(&drip, files[_i].named), files[_i].lines);
}
END_TEST

START_TEST(a_line_is_given_without_waiting_for_the_next)
{
    Drip drip = {.bytes = "1\r\n2\n3", .length = 6};
    TextSource *source = open_drip(&drip, NULL);
    const char *line;
    size_t length;
    ck_assert_int_eq(source_line(source, &line, &length), SOURCE_OK);
    ck_assert_uint_eq(drip.given, 2);
    ck_assert_int_eq(source_line(source, &line, &length), SOURCE_OK);
    ck_assert_uint_eq(drip.given, 5);
    assert_lines(source, "3|");
}
END_TEST

START_TEST(blocks_decode_a_code_page_that_shows_late)
{
    Buffer file = {0}, text = {0};
    buffer_repeat(&file, 'x', 300000);
    buffer_add(&file, "\r\n\xB5m");
    TextSource *source = open_bytes(file.data, file.length, NULL);
    const char *block;
    size_t length;
    while (source_block(source, &block, &length) == SOURCE_OK)
        buffer_append(&text, block, length);
    ck_assert_str_eq(buffer_text(&text) + 299999, "x\r\nµm");
    ck_assert_str_eq(source_encoding(source), "WINDOWS-1252");
    ck_assert_uint_eq(source_bytes_read(source), file.length);
    ck_assert_uint_eq(source_replacements(source), 0);
    source_close(source);
    buffer_free(&file);
    buffer_free(&text);
}
END_TEST

START_TEST(a_line_past_the_limit_is_skipped)
{
    Buffer file = {0};
    buffer_repeat(&file, 'x', SOURCE_MAX_LINE);
    buffer_add_char(&file, '\n');
    buffer_repeat(&file, 'y', SOURCE_MAX_LINE + 200000);
    buffer_add(&file, "\r\nnext");
    TextSource *source = open_bytes(file.data, file.length, NULL);
    buffer_free(&file);
    const char *line;
    size_t length;
    ck_assert_int_eq(source_line(source, &line, &length), SOURCE_OK);
    ck_assert_uint_eq(length, SOURCE_MAX_LINE);
    ck_assert_int_eq(source_line(source, &line, &length), SOURCE_TOO_LONG);
    assert_lines(source, "next|");
}
END_TEST

START_TEST(failures_are_returned)
{
    ck_assert_ptr_null(source_open(STDIN_FILENO, "no such encoding"));
    TextSource *source = source_open(open(command_directory(), O_RDONLY), NULL);
    const char *line;
    size_t length;
    SourceStatus status = source_line(source, &line, &length);
    ck_assert(status == SOURCE_ERROR && errno == EISDIR);
    source_close(source);
}
END_TEST

START_TEST(utf8_is_checked_and_measured)
{
    ck_assert_uint_eq(utf8_valid_prefix(BYTES("a±\xC0\x80")), 3);       /* overlong */
    ck_assert_uint_eq(utf8_valid_prefix(BYTES("\xED\xA0\x80")), 0);     /* a surrogate */
    ck_assert_uint_eq(utf8_valid_prefix(BYTES("\xF4\x90\x80\x80")), 0); /* past U+10FFFF */
    ck_assert_uint_eq(utf8_width(BYTES("θ質x\xCC\x84")), 4);
    ck_assert_uint_eq(utf8_width(BYTES("\u0E19\u0E49")), 1); /* Thai, with a tone mark */
    ck_assert_uint_eq(utf8_width(BYTES("\u231A\u2705")), 4); /* emoji among narrow symbols */
    ck_assert_uint_eq(utf8_width(BYTES("\U0001F321")), 1);   /* and a narrow one among emoji */
    ck_assert_uint_eq(utf8_width(BYTES("\xFF\xE8\xB3")), 2);
}
END_TEST

START_TEST(a_buffer_grows_to_fit)
{
    Buffer buffer = {0};
    ck_assert_str_eq(buffer_text(&buffer), "");
    for (int width = 1; width <= 300; width++)
        buffer_printf(&buffer, "%*d", width, 7);
    ck_assert_uint_eq(strlen(buffer_text(&buffer)), 300 * 301 / 2);
    ck_assert_int_eq(buffer.data[buffer.length - 1], '7');
    buffer_free(&buffer);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, every_encoding_gives_the_same_lines, 0, COUNT(files));
    tcase_add_loop_test(tests, bytes_may_arrive_one_at_a_time, 0, COUNT(files));
    tcase_add_test(tests, a_line_is_given_without_waiting_for_the_next);
    tcase_add_test(tests, blocks_decode_a_code_page_that_shows_late);
    tcase_add_test(tests, a_line_past_the_limit_is_skipped);
    tcase_add_test(tests, failures_are_returned);
    tcase_add_test(tests, utf8_is_checked_and_measured);
    tcase_add_test(tests, a_buffer_grows_to_fit);
}
