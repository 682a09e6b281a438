#include "console/console.h"

#include "base/failure.h"
#include "base/interrupt.h"
#include "output/diagnostic.h"

#include <assert.h>
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#define BLOCK_BYTES 65536 /* what a Linux pipe holds, so one write can fill it */
#define ERASE_LINE "\r\033[K"

static Buffer output;
static bool status_shown;

static bool write_all(int descriptor, const char *bytes, size_t length)
{
    while (length > 0) {
        ssize_t count = write(descriptor, bytes, length);
        if (count >= 0) {
            bytes += count;
            length -= (size_t)count;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

/* Where standard error itself fails, there is nowhere left to say so. */
static void tell(const char *text)
{
    write_all(STDERR_FILENO, text, strlen(text));
}

bool console_is_terminal(int descriptor)
{
    assert(descriptor >= STDIN_FILENO && descriptor <= STDERR_FILENO);
    static enum { UNKNOWN, NO, YES } answers[STDERR_FILENO + 1];
    if (answers[descriptor] == UNKNOWN)
        answers[descriptor] = isatty(descriptor) ? YES : NO;
    return answers[descriptor] == YES;
}

static bool takes_escapes(int descriptor)
{
    const char *terminal = getenv("TERM");
    return console_is_terminal(descriptor) && !(terminal && strcmp(terminal, "dumb") == 0);
}

bool console_has_colour(int descriptor)
{
    const char *refused = getenv("NO_COLOR");
    return !(refused && refused[0]) && takes_escapes(descriptor);
}

Buffer *console_output(void)
{
    return &output;
}

void console_commit(void)
{
    if (output.length >= BLOCK_BYTES || console_is_terminal(STDOUT_FILENO))
        console_flush();
}

void console_flush(void)
{
    if (output.length == 0)
        return;
    if (console_is_terminal(STDOUT_FILENO))
        console_clear_status();
    if (!write_all(STDOUT_FILENO, output.data, output.length)) {
        int cause = errno;
        console_clear_status();
        if (cause != EPIPE) { /* a reader that has seen enough needs no message */
            tell("va: cannot write to standard output: ");
            tell(strerror(cause));
            tell("\n");
        }
        _exit(failure_status(FAILURE_FILE));
    }
    buffer_clear(&output);
}

void console_message(const char *text, size_t length)
{
    assert(length == 0 || text[length - 1] == '\n');
    console_flush();
    console_clear_status();
    write_all(STDERR_FILENO, text, length);
}

void console_complain(const char *format, ...)
{
    Buffer text = {0}, line = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    buffer_add(&line, "va: ");
    diagnostic_add_safely(&line, text.data, text.length);
    buffer_add_char(&line, '\n');
    console_message(line.data, line.length);
    buffer_free(&text);
    buffer_free(&line);
}

void console_status(const char *text)
{
    if (!takes_escapes(STDERR_FILENO))
        return;
    tell("\r");
    tell(text);
    tell("\033[K");
    status_shown = true;
}

void console_clear_status(void)
{
    /* After an interrupt, the line holds the ^C that the terminal echoed. */
    if (status_shown || (interrupt_is_pending() && takes_escapes(STDERR_FILENO)))
        tell(ERASE_LINE);
    status_shown = false;
}

void console_out_of_memory(void)
{
    /* Half a line could be taken for a result. */
    while (output.length > 0 && output.data[output.length - 1] != '\n')
        output.length--;
    console_flush();
    console_clear_status();
    tell("va: out of memory\n");
    _exit(failure_status(FAILURE_LIMIT));
}

void console_close(void)
{
    console_flush();
    console_clear_status();
    buffer_free(&output);
}
