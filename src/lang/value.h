/* The values of the language: scalars, vectors and matrices, as nodes of the graph. */
#ifndef VA_LANG_VALUE_H
#define VA_LANG_VALUE_H

#include "graph/graph.h"
#include "unit/unit.h"

#define VALUE_MAX_ELEMENTS (1 << 22)

/* What an array was computed from, where a later operation can undo that exactly. A fit comes from
 * the coefficients about a centre, and then that centre. */
typedef enum { ORIGIN_NONE, ORIGIN_INVERSE, ORIGIN_FFT, ORIGIN_IFFT, ORIGIN_FIT } Origin;

/* The engine knows real, pure numbers only: a unit is a tag on them, and a complex number is two.
 * A value does not own its arrays, and nobody changes them once it is made. */
typedef struct {
    const NodeId
        *items; /* of an array, row by row; if complex, all real parts and then the others */
    const NodeId *source; /* where there is an origin */
    uint32_t rows;        /* a vector's length; 1 for a scalar */
    uint32_t columns;     /* 1 for a scalar or a vector */
    NodeId node;          /* of a real scalar */
    NodeId fit;           /* what the fit that gave it remembers (fit/record.h); else NODE_ZERO */
    UnitId unit;
    uint8_t rank; /* 0 for a scalar, 1 for a vector, 2 for a matrix */
    uint8_t origin;
    bool is_complex;
} Value;

static inline Value value_scalar(NodeId node)
{
    return (Value){.rows = 1, .columns = 1, .node = node};
}

static inline Value value_vector(const NodeId *items, size_t length)
{
    return (Value){.items = items, .rows = (uint32_t)length, .columns = 1, .rank = 1};
}

static inline Value value_matrix(const NodeId *items, size_t rows, size_t columns)
{
    return (Value){.items = items, .rows = (uint32_t)rows, .columns = (uint32_t)columns, .rank = 2};
}

static inline size_t value_count(const Value *value)
{
    return (size_t)value->rows * value->columns;
}

static inline size_t value_node_count(const Value *value)
{
    return value_count(value) << value->is_complex;
}

static inline size_t value_source_count(const Value *value)
{
    return value->origin ? value_node_count(value) + (value->origin == ORIGIN_FIT) : 0;
}

/* All its nodes, whatever its rank. */
static inline const NodeId *value_nodes(const Value *value)
{
    return value->rank || value->is_complex ? value->items : &value->node;
}

typedef enum { PART_REAL, PART_IMAGINARY } ComplexPart;

/* A real value has the first part only. */
static inline Value value_part(const Value *value, ComplexPart part)
{
    if (!value->is_complex)
        return *value;
    const NodeId *items = value->items + part * value_count(value);
    return (Value){items,
                   .rows = value->rows,
                   .columns = value->columns,
                   .node = value->rank ? NODE_ZERO : *items,
                   .unit = value->unit,
                   .rank = value->rank};
}

/* As fft and ifft give them for real numbers. */
static inline bool value_is_columns_of_parts(const Value *value)
{
    return !value->is_complex && (value->origin == ORIGIN_FFT || value->origin == ORIGIN_IFFT);
}

/* A node of an element that is NODE_ZERO only if all of the element is. */
static inline NodeId value_witness(const Value *value, size_t index)
{
    NodeId node = value_nodes(value)[index];
    return value->is_complex && node == NODE_ZERO ? value->items[value_count(value) + index] : node;
}

static inline UnitId value_unit(const Value *value, size_t index)
{
    return value->unit & UNIT_MIXED
               ? unit_mixed_at(value->unit, index / value->columns, index % value->columns)
               : value->unit;
}

/* The element to which a node belongs. */
static inline size_t value_element_of(const Value *value, size_t index)
{
    return index < value_count(value) ? index : index - value_count(value);
}

static inline UnitId value_node_unit(const Value *value, size_t index)
{
    return value_unit(value, value_element_of(value, index));
}

/* One of its nodes, as a real number. */
static inline Value value_element(const Value *value, size_t index)
{
    Value element = value_scalar(value_nodes(value)[index]);
    element.unit = value_node_unit(value, index);
    return element;
}

/* That of its first element that has one, without flags. */
static inline UnitId value_first_unit(const Value *value)
{
    size_t index = 0;
    while (value->unit & UNIT_MIXED && !value_unit(value, index))
        index++;
    return value_unit(value, index) & ~UNIT_ASLEEP;
}

/* Whether an element is a literal 0, which fits any unit. */
static inline bool value_fits_any(NodeId node, UnitId unit)
{
    return node == NODE_ZERO && !unit;
}

static inline bool value_is_zero(const Value *value)
{
    for (size_t i = 0; i < value_node_count(value); i++)
        if (value_nodes(value)[i] != NODE_ZERO)
            return false;
    return true;
}

#endif
