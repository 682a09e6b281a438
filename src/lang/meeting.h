/* The units of one operation's operands, brought together.
 *
 * Where any is awake, all are: numbers are converted, and what does not fit is refused. Among
 * constants and plain numbers alone, no number changes and nothing is refused; the result loses its
 * unit instead. A rule is written once for both, and the units that it handles have no UNIT_ASLEEP.
 */
#ifndef VA_LANG_MEETING_H
#define VA_LANG_MEETING_H

#include "lang/conversion.h"
#include "lang/tags.h"

#define PLAIN_TEMPERATURE_HINT "the plain number of °C is (T - 0 °C)/(1 K)"

/* Set `session`, `tree` and perhaps `name`, and zero the rest. */
typedef struct {
    Session *session;
    const Tree *tree;
    const char *name; /* of the function, for messages */
    bool is_awake, is_lost;
    UnitId from, to; /* of the latest conversion */
    bool is_nominal;
    Conversion conversion;
} Meeting;

/* Takes an operand in, and its flag off. */
bool meeting_admit(Meeting *meeting, Value *operand);
/* Puts the flag back on the result. */
bool meeting_close(Meeting *meeting, Value *result);

/* Returns true where the meeting is asleep. The message has a %s for each unit that it names. */
bool meeting_refuse(Meeting *meeting, const char *message, UnitId a, UnitId b, const char *hint);
/* Refuses °C and °F, where their zero would matter. */
bool meeting_require_ratio(Meeting *meeting, UnitId unit);

/* K may be a temperature or a difference. Notes where its size speaks against how it is taken. */
void meeting_doubt_kelvins(Meeting *meeting, NodeId node, UnitId unit, bool as_difference);

typedef enum {
    SENSE_VALUE,
    SENSE_DIFFERENCE, /* of temperatures; a precise one stays precise */
} Sense;

/* A literal 0 fits any unit. */
bool meeting_convert(Meeting *meeting, NodeId *node, UnitId from, UnitId to, Sense sense);
/* Each element of `value` to its unit in `to`, which may be mixed. */
bool meeting_convert_all(Meeting *meeting, Value *value, UnitId to, Sense sense);
/* All elements to the unit of the first that has one. */
bool meeting_unify(Meeting *meeting, Value *value);

/* As tags_close, for units that have no flags. */
bool meeting_tag(Meeting *meeting, const Tags *tags, Value *value);
/* Gives the bare `value` the units `raws`, and converts it to `units`. */
bool meeting_retag(Meeting *meeting, Value *value, const Tags *raws, const Tags *units);
/* The unit in which to give a × b^power, for a power of 1 or -1. `raw` gets that of the product of
 * the bare numbers. */
UnitId meeting_product(const Meeting *meeting, UnitId a, UnitId b, double power, UnitId *raw);
/* Multiplies the unit of each element of `value` by b^power, as meeting_product does. */
bool meeting_scale(Meeting *meeting, Value *value, UnitId b, double power);
/* Makes the units of `value` those of differences: K for a temperature. */
bool meeting_differences(Meeting *meeting, Value *value);

#endif
