/* The limits on one statement. va-language(7) lists them, with those of syntax/tree.h. */
#ifndef VA_LANG_QUOTA_H
#define VA_LANG_QUOTA_H

#define LANG_MAX_DEPTH 6000        /* expressions under way at once, through all calls */
#define LANG_MAX_WORK 2e9          /* operations, as base/work.h counts them */
#define LANG_WORK_PER_ELEMENT 2000 /* more, as a comprehension proceeds, up to twice the limit */
#define LANG_MAX_ENGINE_WORK 3e9   /* spent on moments within it, after which no more are begun */
#define LANG_MAX_TOTAL_ELEMENTS (1 << 26) /* of all the arrays that it makes */
#define LANG_MAX_DERIVATIVE_ORDER 100

/* What steps count for. */
#define WORK_FOR_TREE 40
#define WORK_FOR_NODE 40
#define WORK_FOR_UNCACHED_NODE 160 /* in an array of more than CACHED_ELEMENTS */
#define CACHED_ELEMENTS 20000
#define WORK_FOR_NEW_NODE 160 /* at least */
#define WORK_FOR_FUNCTION 200 /* more, for a new node that is no plain arithmetic */
#define WORK_FOR_ENGINE 4000
#define WORK_FOR_ENGINE_NODE 100
#define DEPTH_FOR_CALLBACK 2 /* the stack that diff or findroot holds while a function runs */

#endif
