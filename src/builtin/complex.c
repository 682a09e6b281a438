/* Making complex values, and taking them apart. */
#include "builtin/complex.h"

bool complex_by_parts(Call *call, Value *result)
{
    for (size_t i = 1; i < call->count; i++)
        if (!call_real(call, i))
            return false;
    Value *argument = &call->arguments[0].value, whole = *argument, parts[2];
    for (ComplexPart part = PART_REAL; part <= PART_IMAGINARY; part++) {
        *argument = value_part(&whole, part);
        if (!call->builtin->run(call, &parts[part]))
            return false;
    }
    *argument = whole;
    return complex_join(call->session, call->tree, &parts[0], &parts[1], result);
}

static bool apply(Call *call, Op op, const Value *a, const Value *b, Value *result)
{
    return operator_apply(call->session, call->tree, op, a, b, result);
}

static bool run_complex(Call *call, Value *result)
{
    return complex_join(call->session, call->tree, call_value(call, 0), call_value(call, 1),
                        result);
}

static bool run_polar(Call *call, Value *result)
{
    Value cosine, sine;
    return apply(call, OP_COS, call_value(call, 1), NULL, &cosine) &&
           apply(call, OP_SIN, call_value(call, 1), NULL, &sine) &&
           complex_join(call->session, call->tree, &cosine, &sine, result) &&
           apply(call, OP_MUL, call_value(call, 0), result, result);
}

static bool take_part(Call *call, ComplexPart part, Value *result)
{
    const Value *z = call_value(call, 0);
    if (z->is_complex || part == PART_REAL) {
        *result = value_part(z, part);
        return complex_take_apart(call->session, call->tree, z);
    }
    NodeId *zeros = array_like(call->session, call->tree, z, result);
    for (size_t i = 0; zeros && i < value_count(z); i++)
        zeros[i] = NODE_ZERO;
    result->unit = z->unit;
    if (!zeros || !complex_take_apart(call->session, call->tree, z))
        return false;
    if (z->rank == 2 && z->columns == 2)
        session_note(call->session, "this matrix is real; if its columns are the two parts, as fft "
                                    "gives them, join them as V @ [1, 1i]");
    return true;
}

static bool run_re(Call *call, Value *result)
{
    return take_part(call, PART_REAL, result);
}

static bool run_im(Call *call, Value *result)
{
    return take_part(call, PART_IMAGINARY, result);
}

static bool run_arg(Call *call, Value *result)
{
    Value re, im;
    return run_re(call, &re) && run_im(call, &im) && apply(call, OP_ATAN2, &im, &re, result);
}

static bool run_conj(Call *call, Value *result)
{
    const Value *z = call_value(call, 0);
    NodeId *nodes = complex_like(call->session, call->tree, z, result);
    for (size_t i = 0; nodes && i < value_count(z); i++)
        complex_put(nodes, value_count(z), i, pair_conjugate(call->graph, complex_at(z, i)));
    result->unit = z->unit;
    return nodes && complex_take_apart(call->session, call->tree, z);
}

static const Builtin rows[] = {
    {"complex", "re, im",
     "the complex number of these parts, also written 3 + 4i or (4 ± 0.1)j; see va-complex(7)\n"
     "complex(3 ± 0.1, 4 ± 0.2)",
     .run = run_complex, .units = UNITS_OWN},
    {"polar", "r, angle",
     "the complex number of this modulus and angle\n"
     "polar(2.00 ± 0.01 V, (30 ± 1)°)",
     .run = run_polar, .units = UNITS_OWN},
    {"re", "z", "the real part\nre(1/((3 + 4i) ± 0.1))", .run = run_re, .units = UNITS_OWN,
     .with_complex = run_re},
    {"im", "z", "the imaginary part\nim(1/((3 + 4i) ± 0.1))", .run = run_im, .units = UNITS_OWN,
     .with_complex = run_im},
    {"arg", "z",
     "the angle, from -pi to pi; abs(z) is the modulus\n"
     "arg((3 + 4i) ± 0.1) -> deg",
     .run = run_arg, .units = UNITS_OWN, .with_complex = run_arg},
    {"conj", "z", "the complex conjugate\nconj(3 + 4i)", .run = run_re, .units = UNITS_OWN,
     .with_complex = run_conj},
    {0},
};

const Topic topic_complex = {"Complex numbers", .rows = rows};
