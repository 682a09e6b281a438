/* Messages that point into a text:
 *
 *     va: lab.va:2:4: what is wrong
 *       2 +* 2
 *          ^
 *       hint: what to do about it
 */
#ifndef VA_OUTPUT_DIAGNOSTIC_H
#define VA_OUTPUT_DIAGNOSTIC_H

#include "output/style.h"
#include "syntax/problem.h"

/* How many bytes of a long line are shown before the cause, and from its start on: a
 * terminal's width each, so that a line of usual length is shown whole. */
#define DIAGNOSTIC_BEFORE 80
#define DIAGNOSTIC_AFTER 80

/* A text and where it came from. Set the first four members, and zero the rest. */
typedef struct {
    const char *file;
    size_t first_line;
    const char *text;
    size_t length;
    size_t offset, lines, characters; /* how far it has been counted, and what was passed */
} Passage;

/* Both count from 1, and a column is a character. */
typedef struct {
    size_t line, column;
} Position;

/* Asked for rising offsets, it passes over the text only once. */
Position diagnostic_locate(Passage *passage, size_t offset);

void diagnostic_problem(Buffer *out, Passage *passage, const Problem *problem, const Style *style);
/* One line, without the text. `offset` is where the statement starts. */
void diagnostic_note(Buffer *out, Passage *passage, size_t offset, const char *note,
                     const Style *style);

/* Appends text so that it cannot steer a terminal: a tab becomes a space, and other control
 * characters and invalid bytes become escapes such as \x1b. Returns its width in columns. */
size_t diagnostic_add_safely(Buffer *out, const char *text, size_t length);

#endif
