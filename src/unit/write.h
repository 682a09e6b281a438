/* A unit as text. All but LaTeX reads back, after a number and after ->. */
#ifndef VA_UNIT_WRITE_H
#define VA_UNIT_WRITE_H

#include "base/memory.h"
#include "text/buffer.h"
#include "unit/unit.h"

/* NOTATION_PRINT has superscripts, for a figure. */
typedef enum { NOTATION_UNICODE, NOTATION_ASCII, NOTATION_LATEX, NOTATION_PRINT } UnitNotation;

/* The unit has no flags. UNIT_NONE writes nothing. */
void unit_write(Buffer *out, UnitId unit, UnitNotation notation);
/* The same, with the space that parts it from its number: none before ° alone. */
void unit_write_after(Buffer *out, UnitId unit, UnitNotation notation);
const char *unit_text(Arena *arena, UnitId unit, UnitNotation notation);

#endif
