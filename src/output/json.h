/* JSON Lines. The text is valid UTF-8 whatever it is given, and numbers read back exactly.
 * An object is json_begin, any number of members, and json_end. */
#ifndef VA_OUTPUT_JSON_H
#define VA_OUTPUT_JSON_H

#include "lang/session.h"
#include "text/buffer.h"

void json_string(Buffer *out, const char *text, size_t length);
/* What is not finite is null. */
void json_number(Buffer *out, double value);

/* Opens an object with its first member, `input`. */
void json_begin(Buffer *out, const char *input, size_t length);
void json_end(Buffer *out);

/* Starts a member; the caller writes its value. `key` needs no escapes. */
static inline void json_key(Buffer *out, const char *key)
{
    buffer_add(out, ",\"");
    buffer_add(out, key);
    buffer_add(out, "\":");
}

void json_text_member(Buffer *out, const char *key, const char *text);
void json_number_member(Buffer *out, const char *key, double value);
/* Left out where there is no unit. */
void json_unit_member(Buffer *out, const char *key, UnitId unit);

/* The members of a result. Only the shape and unit of `value` is used. */
void json_result_members(Buffer *out, const Value *value, const Result *results);
/* `median`, `below` and `above`; nothing for NULL. */
void json_middle_members(Buffer *out, const Middle *middle);
/* `line`, `column`, `error`, `message`, and `hint` where there is one. */
void json_failure_members(Buffer *out, const Problem *problem, size_t line, size_t column);

#endif
