#include "output/hint.h"

#include "output/quantity.h"
#include "syntax/message.h"

void hint_complete(Session *session, Outcome *outcome, const Style *style)
{
    session_advise(session, outcome);
    const Refused *refused = &outcome->refused;
    if (!refused->middle && !refused->solution)
        return;
    Buffer text = {0};
    if (refused->solution)
        buffer_printf(&text, "the nominal solution is %s; ", refused->solution);
    if (refused->middle) {
        buffer_add(&text, "the median is ");
        quantity_write(&text, &(Result){.middle = refused->middle}, refused->unit,
                       &(Style){.digits = style->digits, .ascii = style->ascii});
        if (refused->left_out)
            buffer_printf(&text, ", without the %s that is undefined", refused->left_out);
        buffer_add(&text, "; ");
    }
    buffer_add(&text, "summary(...) says more, and linear(...) gives the first-order result");
    if (outcome->problem.hint)
        buffer_printf(&text, "; %s", outcome->problem.hint);
    outcome->problem.hint = message_copy(session_arena(session), text.data, text.length);
    buffer_free(&text);
}
