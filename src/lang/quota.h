/* The limits on one statement. va-language(7) lists them, with those of syntax/tree.h. */
#ifndef VA_LANG_QUOTA_H
#define VA_LANG_QUOTA_H

/* Expressions under way at once, through all calls. It is above SYNTAX_MAX_NESTING, so any nesting
 * of brackets that parses can run, and it fits THREAD_STACK_BYTES several times. */
#define LANG_MAX_DEPTH 6000
/* Operations, as base/work.h counts them: about two seconds, as long as one waits at a prompt. */
#define LANG_MAX_WORK 2e9
/* More, as a comprehension proceeds, up to twice the limit: a few functions for each element. */
#define LANG_WORK_PER_ELEMENT 2000
/* Spent on moments within it, after which no more are begun. One result that takes all of the
 * engine's limit does not bar the next. */
#define LANG_MAX_ENGINE_WORK 3e9
/* Of all the arrays that it makes: 256 MiB of node ids. */
#define LANG_MAX_TOTAL_ELEMENTS (1 << 26)
#define LANG_MAX_DERIVATIVE_ORDER 100 /* bounds the passes; 100! still fits a double */

/* What steps count for: rough nanoseconds. They decide only when a statement is given up. */
#define WORK_FOR_TREE 40                  /* a dispatch, and the lookup of a name or a constant */
#define WORK_FOR_PAIR (8 * WORK_FOR_NODE) /* a complex product has six, and a function more */
#define WORK_FOR_NODE 40                  /* a lookup in the graph's hash table */
#define WORK_FOR_UNCACHED_NODE 160        /* the same with a cache miss, in a large array */
#define CACHED_ELEMENTS 20000             /* about where the nodes outgrow a second-level cache */
#define WORK_FOR_NEW_NODE 160             /* at least: fresh memory, and a share of the rehashing */
#define WORK_FOR_FUNCTION 200             /* more, for a new node that calls the maths library */
#define WORK_FOR_ENGINE 4000              /* setting up a plan, however small */
#define WORK_FOR_ENGINE_NODE 100          /* the walks that bring a node into a plan */
#define DEPTH_FOR_CALLBACK 2 /* the stack that diff or findroot holds while a function runs */

#endif
