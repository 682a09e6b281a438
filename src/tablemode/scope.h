/* A session in which the cells of one row are the variables. */
#ifndef VA_TABLEMODE_SCOPE_H
#define VA_TABLEMODE_SCOPE_H

#include "import/access.h"

#define SCOPE_REMEMBERED_NAMES 64 /* searched in turn; further names are looked up each time */

typedef enum {
    CELLS_LITERAL,  /* each is the number that it shows */
    CELLS_INPUTS,   /* each is an OP_INPUT, even without a deviation, and has no components */
    CELLS_STAND_IN, /* each is 1, and no row is needed */
} CellMode;

typedef struct {
    Session *session;
    const Table *table;
    TableChoices choices;
    Cells cells; /* the caller splits the row into these */
    CellMode mode;
    NodeId *nodes;           /* for each column; NODE_NONE until the row's statements use it */
    size_t *used, use_count; /* the columns that they have used */
    bool bad_cell;           /* a cell was asked for, and could not be read */

    struct {
        const char *text;
        bool is_header;
        size_t column;
    } names[SCOPE_REMEMBERED_NAMES];
    size_t name_count;
    Arena arena;
} Scope;

/* Works on its own copy of `base`. A scope must not be moved, and is for one thread at a time. */
void scope_init(Scope *scope, const Session *base, const Table *table, const TableChoices *choices,
                Settings settings);
void scope_free(Scope *scope);

/* Forgets all that the last row's statements did. */
void scope_begin(Scope *scope, CellMode mode);
/* Runs a statement without working out its moments. A bare expression becomes `ans`. */
void scope_run(Scope *scope, const Program *program, size_t index, Outcome *outcome);

#endif
