#include "output/summary.h"

Summary summary_of(const Result *results, size_t count)
{
    Summary summary = {.reliability = 1, .method = METHOD_SERIES};
    for (size_t i = 0; i < count; i++) {
        const Result *result = &results[i];
        if (i == 0 || result->reliability < summary.reliability)
            summary.reliability = result->reliability;
        if (i == 0 || result->numerical_error > summary.numerical_error)
            summary.numerical_error = result->numerical_error;
        if (result->method != METHOD_SERIES)
            summary.method = result->method;
        if (result->order > summary.order)
            summary.order = result->order;
        summary.has_figure |= result->absolute_error > 0;
        summary.counted |= result->counted;
    }
    return summary;
}

const char *summary_method_name(Method method)
{
    static const char *const names[] = {
        [METHOD_AUTO] = "auto", [METHOD_SERIES] = "series", [METHOD_QUADRATURE] = "quadrature"};
    return names[method];
}
