/* Keeps a long script from repeating a note. Notes that differ only in numbers are of one kind. */
#ifndef VA_CLI_NOTES_H
#define VA_CLI_NOTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NOTES_MAX_REPEATS 3 /* enough to show that it recurs */
#define NOTES_MAX_KINDS 32  /* more would go unread, and each note searches them all */

/* A zeroed Notes has seen none. */
typedef struct {
    struct {
        uint64_t hash;
        size_t count;
    } kinds[NOTES_MAX_KINDS];
    size_t kind_count, withheld;
} Notes;

/* Counts the note, and says whether to show it. */
bool notes_admit(Notes *notes, const char *note);
/* Says how many were withheld, if any, and starts afresh. */
void notes_finish(Notes *notes);

#endif
