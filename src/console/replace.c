#include "console/replace.h"

#include "text/buffer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define NEW_FILE_MODE 0666

/* Closes the descriptor, whatever happens. */
static bool fill(int descriptor, const char *bytes, size_t length, bool syncs)
{
    ssize_t written = 0;
    for (; length && written >= 0; length -= (size_t)(written > 0 ? written : 0)) {
        written = write(descriptor, bytes, length);
        bytes += written > 0 ? written : 0;
    }
    bool is_whole = written >= 0 && (!syncs || fsync(descriptor) == 0);
    int cause = errno;
    if (close(descriptor) != 0)
        return false;
    errno = cause;
    return is_whole;
}

static bool write_beside(const char *path, mode_t mode, const char *bytes, size_t length)
{
    Buffer name = {0};
    buffer_printf(&name, "%s.XXXXXX", path);
    buffer_text(&name);
    int descriptor = mkstemp(name.data);
    if (descriptor >= 0)
        fchmod(descriptor, mode); /* some file systems have no modes */
    bool is_done =
        descriptor >= 0 && fill(descriptor, bytes, length, true) && rename(name.data, path) == 0;
    int cause = errno;
    if (!is_done && descriptor >= 0)
        unlink(name.data);
    buffer_free(&name);
    errno = cause;
    return is_done;
}

bool replace_file(const char *path, const char *bytes, size_t length)
{
    struct stat old;
    if (stat(path, &old) != 0) {
        mode_t mask = umask(0);
        umask(mask);
        return write_beside(path, NEW_FILE_MODE & ~mask, bytes, length);
    }
    if (!S_ISREG(old.st_mode)) { /* a device or a pipe */
        int descriptor = open(path, O_WRONLY | O_CLOEXEC);
        return descriptor >= 0 && fill(descriptor, bytes, length, false);
    }
    char *real = access(path, W_OK) == 0 ? realpath(path, NULL) : NULL;
    bool is_done = real && write_beside(real, old.st_mode & ALLPERMS, bytes, length);
    free(real);
    return is_done;
}
