#include "builtin/topics.h"

#include "lang/builtin.h"

#include <pthread.h>

extern const Topic topic_scalars, topic_moments, topic_calculus, topic_integrals, topic_arrays,
    topic_elements, topic_matrices, topic_tables, topic_laws, topic_samples, topic_coverage,
    topic_quantiles, topic_fits, topic_reports, topic_documents, topic_constants, topic_complex;

static const Topic *const topics[] = {&topic_scalars,   &topic_moments,   &topic_calculus,
                                      &topic_integrals, &topic_arrays,    &topic_elements,
                                      &topic_matrices,  &topic_complex,   &topic_tables,
                                      &topic_laws,      &topic_samples,   &topic_coverage,
                                      &topic_quantiles, &topic_fits,      &topic_reports,
                                      &topic_documents, &topic_constants, NULL};

static void prepare_all(void)
{
    for (const Topic *const *topic = topics; *topic; topic++)
        if ((*topic)->prepare)
            (*topic)->prepare();
}

const Topic *const *builtin_topics(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare_all);
    return topics;
}
