#include "output/quantity.h"

#include "output/measure.h"
#include "unit/write.h"

void quantity_write_unit(Buffer *out, UnitId unit, const Style *style)
{
    UnitNotation notation = style_notation(style);
    if (!unit_is_awake(unit))
        return;
    if (style_separator(style)) {
        buffer_add_char(out, style_separator(style));
        unit_write(out, unit, notation);
    } else {
        unit_write_after(out, unit, notation);
    }
}

void quantity_write(Buffer *out, const Result *result, UnitId unit, const Style *style)
{
    size_t start = out->length;
    Style own = *style; /* a share of a temperature in °C would mean nothing */
    if (own.format == FORMAT_RELATIVE && unit_is_awake(unit) && unit_role(unit) == ATOM_POINT)
        own.format = FORMAT_PM;
    measure_write(out, result, &own);
    if (!unit_is_awake(unit))
        return;
    const char *text = buffer_text(out) + start;
    if (*text != '(' && (strstr(text, "±") || strstr(text, "+/-") || strstr(text, "\\pm"))) {
        buffer_add(out, " )");
        memmove(out->data + start + 1, out->data + start, out->length - start - 2);
        out->data[start] = '(';
    }
    quantity_write_unit(out, unit, style);
}
