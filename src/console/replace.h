/* Writes a file so that a failure leaves the old one as it was. */
#ifndef VA_CONSOLE_REPLACE_H
#define VA_CONSOLE_REPLACE_H

#include <stdbool.h>
#include <stddef.h>

/* Follows a symbolic link, and keeps the permissions. Returns false with errno set. */
bool replace_file(const char *path, const char *bytes, size_t length);

#endif
