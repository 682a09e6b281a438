#include "taylor/recurrence.h"

#include <string.h>

/* A product, and the place in its block to which it adds. */
typedef struct {
    Product product;
    uint32_t place;
} Addition;

typedef struct {
    const Tape *tape;
    Recurrence recurrence;
    bool *is_used; /* of each slot */
    Addition *additions;
    size_t count, capacity, assignment_capacity, product_capacity;
    Arena scratch;
} Writer;

static uint32_t slot_of(const Writer *writer, LineId line, int degree)
{
    return (uint32_t)(line * writer->recurrence.size + writer->recurrence.monomials.starts[degree]);
}

static void add(Writer *writer, size_t place, Product product)
{
    if (!writer->is_used[product.a] || !writer->is_used[product.b] || product.factor == 0)
        return;
    writer->additions = arena_reserve(&writer->scratch, writer->additions, &writer->capacity,
                                      writer->count + 1, sizeof(Addition));
    writer->additions[writer->count++] = (Addition){product, (uint32_t)place};
}

/* Adds the sum over j from `from` to k of (scale + j * rate) a[j] b[k - j]. With `weights`, it adds
 * the expectation of that to place 0. */
static void multiply(Writer *writer, int k, LineId a, LineId b, int from, double scale, double rate,
                     const double *weights)
{
    const Monomials *monomials = &writer->recurrence.monomials;
    bool is_square = a == b && rate == 0;
    for (int j = from; j <= k; j++) {
        uint32_t left = slot_of(writer, a, j), right = slot_of(writer, b, k - j);
        for (uint32_t s = 0; s < monomials_size(monomials, j); s++) {
            for (uint32_t t = 0; writer->is_used[left + s] && t < monomials_size(monomials, k - j);
                 t++) {
                size_t place = monomials->variables == 1 ? 0 : monomials->places[s][t];
                double times = is_square ? 1 + (left + s < right + t) - (left + s > right + t) : 1;
                add(writer, weights ? 0 : place,
                    (Product){left + s, right + t,
                              times * (scale + j * rate) * (weights ? weights[place] : 1)});
            }
        }
    }
}

/* Makes an assignment like `first` for each of so many places that has additions. */
static void flush(Writer *writer, Assignment first, size_t places)
{
    Recurrence *out = &writer->recurrence;
    Arena *arena = writer->tape->arena;
    ArenaMark mark = arena_mark(&writer->scratch);
    size_t *ends = arena_zeroed(&writer->scratch, places, sizeof(size_t));
    for (size_t i = 0; i < writer->count; i++)
        ends[writer->additions[i].place]++;
    out->products = arena_reserve(arena, out->products, &writer->product_capacity,
                                  out->product_count + writer->count, sizeof(Product));
    out->assignments = arena_reserve(arena, out->assignments, &writer->assignment_capacity,
                                     out->assignment_count + places, sizeof(Assignment));
    for (size_t place = 0; place < places; place++, first.target++) {
        first.count = (uint32_t)ends[place];
        ends[place] = out->product_count;
        out->product_count += first.count;
        writer->is_used[first.target] = first.count > 0;
        if (first.count > 0)
            out->assignments[out->assignment_count++] = first;
    }
    for (size_t i = 0; i < writer->count; i++)
        out->products[ends[writer->additions[i].place]++] = writer->additions[i].product;
    writer->count = 0;
    arena_release(&writer->scratch, mark);
}

static void write_block(Writer *writer, LineId id, int k)
{
    const Tape *tape = writer->tape;
    const Line *line = &tape->lines[id];
    uint32_t one = writer->recurrence.one;
    size_t size = monomials_size(&writer->recurrence.monomials, k);
    for (uint32_t t = line->first; t < line->first + line->count; t++)
        for (uint32_t i = 0; i < size; i++)
            add(writer, i,
                (Product){slot_of(writer, tape->terms[t].step, k) + i, one, tape->terms[t].weight});
    if (line->kind == LINE_PRODUCT)
        multiply(writer, k, line->args[0], line->args[1], 0, line->constant, 0, NULL);
    if (line->kind == LINE_RECIPROCAL)
        multiply(writer, k, line->args[0], id, 1, -1, 0, NULL);
    for (int i = 0; i < 2; i++)
        if (line->slopes[i] != LINE_NONE)
            multiply(writer, k, line->args[i], line->slopes[i], 1, 0, 1.0 / k, NULL);
    flush(writer,
          (Assignment){slot_of(writer, id, k),
                       line->kind == LINE_RECIPROCAL ? slot_of(writer, id, 0) : one,
                       .block = id * (uint32_t)(tape->order + 1) + (uint32_t)k},
          size);
}

static void write_moments(Writer *writer, LineId root, const Variable *const *variables)
{
    const Tape *tape = writer->tape;
    Recurrence *out = &writer->recurrence;
    Weights *own = arena_alloc(&writer->scratch, tape->variable_count, sizeof(Weights));
    for (size_t v = 0; v < tape->variable_count; v++)
        law_reserve(variables[v]->law, tape->order);
    for (size_t v = 0; v < tape->variable_count; v++)
        own[v] = (Weights){variables[v]->law->moments, 1, 1};
    double **weights = monomials_weigh(&out->monomials, &writer->scratch, own, 1);
    LineId w = (LineId)tape->count;
    memcpy(writer->is_used + out->scaled + 1, writer->is_used + slot_of(writer, root, 1),
           out->size - 1);
    for (int n = 1; n <= tape->order; n++) {
        for (uint32_t i = 0; i < monomials_size(&out->monomials, n); i++)
            add(writer, 0, (Product){slot_of(writer, w, n) + i, out->one, weights[n][i]});
        flush(writer, (Assignment){.target = out->means + (uint32_t)n, .times = out->one}, 1);
        multiply(writer, n, w, w, 1, 1, 0, weights[n]);
        flush(writer, (Assignment){.target = out->squares + (uint32_t)n, .times = out->one}, 1);
    }
}

Recurrence recurrence_write(const Tape *tape, LineId root, const Variable *const *variables)
{
    Writer writer = {.tape = tape};
    Recurrence *out = &writer.recurrence;
    uint32_t orders = (uint32_t)tape->order + 1;
    out->monomials = monomials_make(tape->arena, tape->variable_count, tape->order);
    monomials_tabulate(&out->monomials, tape->arena);
    out->size = out->monomials.starts[orders];
    out->scaled = (uint32_t)(tape->count * out->size);
    out->means = out->scaled + (uint32_t)out->size;
    out->squares = out->means + orders;
    out->one = out->squares + orders;
    out->slot_count = out->one + 1;
    writer.is_used = arena_zeroed(&writer.scratch, out->slot_count, sizeof(bool));
    writer.is_used[out->one] = true;
    for (LineId id = 0; id < tape->count; id++) {
        writer.is_used[slot_of(&writer, id, 0)] = true;
        if (tape->lines[id].kind == LINE_VARIABLE)
            writer.is_used[slot_of(&writer, id, 1) +
                           monomials_place_of(&out->monomials, tape->lines[id].args[0])] = true;
    }
    for (int k = 1; k <= tape->order; k++)
        for (LineId id = 0; id < tape->count; id++)
            if (k <= tape_top(&tape->lines[id]) && tape->lines[id].kind > LINE_VARIABLE)
                write_block(&writer, id, k);
    out->coefficient_count = out->assignment_count;
    write_moments(&writer, root, variables);
    arena_free(&writer.scratch);
    return *out;
}
