#include "cli/notes.h"

#include "console/console.h"

static uint64_t kind_of(const char *note)
{
    uint64_t hash = 0;
    for (; *note; note++)
        if (!strchr("0123456789.e+-", *note))
            hash = 131 * hash + (unsigned char)*note;
    return hash;
}

bool notes_admit(Notes *notes, const char *note)
{
    uint64_t hash = kind_of(note);
    size_t kind = 0;
    while (kind < notes->kind_count && notes->kinds[kind].hash != hash)
        kind++;
    if (kind == notes->kind_count && kind < NOTES_MAX_KINDS)
        notes->kinds[notes->kind_count++].hash = hash;
    bool admitted = kind < NOTES_MAX_KINDS && notes->kinds[kind].count++ < NOTES_MAX_REPEATS;
    notes->withheld += !admitted;
    return admitted;
}

void notes_finish(Notes *notes)
{
    if (notes->withheld > 0)
        console_complain("note: %zu more %s not shown", notes->withheld,
                         notes->withheld == 1 ? "note was" : "notes were");
    *notes = (Notes){0};
}
