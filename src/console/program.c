/* The three streams are temporary files, so that neither side can wait for the other. */
#include "console/program.h"

#include <errno.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/wait.h>

enum { STREAMS = 3 };

extern char **environ;

static void gather(FILE *file, Buffer *out)
{
    size_t count = fseek(file, 0, SEEK_SET) == 0;
    while (count) {
        count = fread(buffer_room(out, BUFSIZ), 1, BUFSIZ, file);
        out->length += count;
    }
}

static int run(const char *const *arguments, FILE *const *streams)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < STREAMS; i++)
        posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
    pid_t child;
    int cause = posix_spawnp(&child, *arguments, &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    errno = cause;
    int status = -1;
    while (!cause && waitpid(child, &status, 0) < 0 && errno == EINTR)
        ;
    return status;
}

int program_filter(const char *const *arguments, const Buffer *input, Buffer *output,
                   Buffer *errors)
{
    FILE *streams[STREAMS] = {tmpfile(), tmpfile(), tmpfile()};
    bool is_ready = streams[0] && streams[1] && streams[2] &&
                    fwrite(input->data, 1, input->length, streams[0]) == input->length &&
                    fseek(streams[0], 0, SEEK_SET) == 0;
    int status = is_ready ? run(arguments, streams) : -1, cause = errno;
    if (status >= 0) {
        gather(streams[1], output);
        gather(streams[2], errors);
    }
    for (int i = 0; i < STREAMS; i++)
        if (streams[i])
            (void)fclose(streams[i]);
    errno = cause;
    return status;
}
