#include "cli/history.h"

#include "console/console.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <readline/history.h>

/* Given a relative symbolic link, Readline would write its target in the current directory. */
static void cut_back(const char *path)
{
    char *resolved = realpath(path, NULL);
    if (resolved)
        history_truncate_file(resolved, HISTORY_MAX_LINES);
    free(resolved);
}

void history_open(History *history)
{
    *history = (History){0};
    const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    if (state && state[0] == '/')
        buffer_printf(&history->path, "%s/va/history", state);
    else if (home && home[0])
        buffer_printf(&history->path, "%s/.local/state/va/history", home);

    using_history();
    if (history->path.length > 0 && read_history(buffer_text(&history->path)) == 0 &&
        history_length >= 2 * HISTORY_MAX_LINES)
        cut_back(buffer_text(&history->path));
    stifle_history(HISTORY_MAX_LINES);
}

static int open_to_append(char *path)
{
    int flags = O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC;
    int descriptor = open(path, flags, S_IRUSR | S_IWUSR);
    if (descriptor >= 0 || errno != ENOENT)
        return descriptor;
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        bool made = mkdir(path, S_IRWXU) == 0 || errno == EEXIST;
        *slash = '/';
        if (!made)
            return -1;
    }
    return open(path, flags, S_IRUSR | S_IWUSR);
}

/* One write to a file that is opened afresh: lines never mix, and it may have been replaced. */
static void save(History *history, const Buffer *lines)
{
    const char *path = buffer_text(&history->path);
    int descriptor = open_to_append(history->path.data);
    if (descriptor < 0 || write(descriptor, lines->data, lines->length) < 0) {
        console_complain("note: history is not saved: %s: %s", path, strerror(errno));
        buffer_clear(&history->path);
    }
    if (descriptor >= 0)
        close(descriptor);
}

void history_record(History *history, const char *text)
{
    Buffer lines = {0};
    for (size_t length; *text; text += length + (text[length] != '\0')) {
        length = strcspn(text, "\r\n");
        const HIST_ENTRY *last = history_get(history_base + history_length - 1);
        if (strspn(text, " \t") == length ||
            (last && strncmp(last->line, text, length) == 0 && !last->line[length]))
            continue;
        buffer_append(&lines, text, length);
        add_history(buffer_text(&lines) + lines.length - length);
        buffer_add_char(&lines, '\n');
    }
    if (lines.length > 0 && history->path.length > 0)
        save(history, &lines);
    buffer_free(&lines);
}

void history_close(History *history)
{
    buffer_free(&history->path);
    clear_history();
}
