/* Physical constants in a session. The inputs behind them live in a hidden variable, so they are
 * collected, rewound and cloned with the others; each constant in use has one too, which gives it
 * its name in a budget. */
#ifndef VA_LANG_PHYSICS_H
#define VA_LANG_PHYSICS_H

#include "lang/session.h"
#include "stats/codata.h"

#define PHYSICS_PREFIX "const."
#define PHYSICS_QUOTED_PREFIX "const(\""

/* `name` is the one by which it was found. */
NodeId physics_constant(Session *session, const CodataConstant *constant, const char *name);
/* Asleep, unless the session's units are always on. */
UnitId physics_unit(const Session *session, const CodataConstant *constant);

#endif
