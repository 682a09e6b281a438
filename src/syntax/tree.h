/* The syntax tree. It lives in an arena, and its names point into the text that was parsed. */
#ifndef VA_SYNTAX_TREE_H
#define VA_SYNTAX_TREE_H

#include "syntax/problem.h"
#include "syntax/token.h"
#include "unit/unit.h"

#include <string.h>

#define SYNTAX_MAX_NESTING 5000 /* brackets and operators that wait for their right side */
#define SYNTAX_MAX_PARAMETERS 256
#define SYNTAX_MAX_TOKENS 8000000
#define SYNTAX_MAX_BYTES 64000000 /* of one statement */

/* A short stretch of a statement in one word: its offset, and above that its length. 0 is nowhere.
 */
typedef uint32_t Place;
enum { PLACE_OFFSET_BITS = 26, PLACE_MAX_LENGTH = 63 };
_Static_assert(SYNTAX_MAX_BYTES < 1 << PLACE_OFFSET_BITS, "every offset fits in a place");

static inline Place place_of(size_t start, size_t end)
{
    size_t length = end - start < PLACE_MAX_LENGTH ? end - start : PLACE_MAX_LENGTH;
    return (Place)(start | length << PLACE_OFFSET_BITS);
}

static inline Span place_span(Place place)
{
    size_t start = place & ((1U << PLACE_OFFSET_BITS) - 1);
    return (Span){start, start + (place >> PLACE_OFFSET_BITS)};
}

typedef struct {
    const char *text; /* has no final NUL */
    uint32_t length, hash;
} Name;

static inline Name name_of(const char *text, size_t length)
{
    uint32_t hash = 2166136261U; /* FNV-1a */
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)text[i]) * 16777619U;
    return (Name){text, (uint32_t)length, hash};
}

static inline bool name_equals(Name a, Name b)
{
    return a.hash == b.hash && a.length == b.length && memcmp(a.text, b.text, a.length) == 0;
}

/* The two arguments that printf's "%.*s" takes. */
#define NAME_FOR_PRINTF(name) (int)(name).length, (name).text

typedef enum {
    TREE_NUMBER,    /* value, fingerprint, exact */
    TREE_STRING,    /* name: the text between the quotes */
    TREE_NAME,      /* name */
    TREE_CALL,      /* name(child, ...) */
    TREE_MEMBER,    /* name.child, where the child is a TREE_STRING */
    TREE_KEYWORD,   /* name = child, among the arguments of a call */
    TREE_NEGATION,  /* -right */
    TREE_ROOT,      /* √right */
    TREE_FACTORIAL, /* right! */
    TREE_IMAGINARY, /* right i, where op is the letter */
    TREE_BINARY,    /* left op right; an error's label, with its brackets, is the name `third` */
    TREE_SKEWED,    /* left (+third/-right), where the errors are TREE_NUMBER */
    TREE_ARRAY,     /* [left, ...] */
    TREE_COMPREHENSION, /* [left for right in third] */
    TREE_INDEX,         /* left[right, ...] */
    TREE_SLICE,         /* left:right:third, each of which may be NULL */
    TREE_QUANTITY,      /* subject unit; its place is that of the unit */
    TREE_CONVERSION,    /* subject -> unit */
} TreeKind;

typedef struct Tree Tree;
struct Tree {
    uint8_t kind, op, spaces;
    bool bracketed;
    uint32_t start, end; /* from the start of the statement */
    Place place;         /* of its operator or name */
    /* The next item of a list. From a left operand it leads up to its TREE_BINARY, so that a long
     * sum can be walked without recursion. */
    Tree *next;
    union {
        struct {
            Tree *left, *right, *third;
        };
        struct {
            Name name;
            Tree *child;
        };
        struct {
            double value;
            uint64_t fingerprint;
            bool exact;
        };
        struct {
            Tree *subject;
            Tree *symbol; /* the unit's last, as a TREE_NAME */
            UnitId unit;
            bool is_factor, has_several_symbols;
        };
    };
};

static inline Span tree_span(const Tree *tree)
{
    return (Span){tree->start, tree->end};
}

static inline bool tree_is_plus_minus(const Tree *tree)
{
    return tree->kind == TREE_BINARY &&
           (tree->op == OPERATOR_PLUS_MINUS || tree->op == OPERATOR_PER_CENT);
}

/* A value and its unit, outside brackets. */
static inline bool tree_is_open_quantity(const Tree *tree)
{
    return tree->kind == TREE_QUANTITY && !tree->bracketed;
}

static inline bool tree_is_comparison(const Tree *tree)
{
    return tree->kind == TREE_BINARY && tree->op >= OPERATOR_LESS && tree->op <= OPERATOR_GREATER;
}

static inline size_t tree_list_length(const Tree *first)
{
    size_t length = 0;
    for (; first; first = first->next)
        length++;
    return length;
}

#endif
