#include "builtin/topics.h"

#include "lang/builtin.h"

extern const Topic topic_scalars, topic_moments, topic_calculus, topic_arrays, topic_matrices,
    topic_tables, topic_laws, topic_samples, topic_coverage, topic_fits, topic_reports,
    topic_constants;

const Topic *const *builtin_topics(void)
{
    static const Topic *const topics[] = {&topic_scalars,
                                          &topic_moments,
                                          &topic_calculus,
                                          &topic_arrays,
                                          &topic_matrices,
                                          &topic_tables,
                                          &topic_laws,
                                          &topic_samples,
                                          &topic_coverage,
                                          &topic_fits,
                                          &topic_reports,
                                          &topic_constants,
                                          NULL};
    return topics;
}
