// Scripts grow from patterns, in which these letters stand for random text:
//   #     an expression               A, B  one that is the same throughout the pattern
//   P     one that is mostly positive U     one that is mostly between -1 and 1
//   C     a constant near 1           N     a small whole number
//   L, T  a large and a tiny power of ten, the same throughout the pattern
// In a law's pattern, M is the centre, D and E are deviations, F and G are limits, H is under
// half their distance, R is a fraction, and S and T are shapes.
#include "generate.h"

#include "formula.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static const char *const ARITHMETIC[] = {
    "# + #",     "# - #",   "#*#",    "#/P",       "# + #",       "#*#",
    "# - C",     "C*#",     "C/P",    "#^2",       "#^3",         "P^C",
    "C^#",       "P^#",     "P^(-2)", "P^(-0.3)",  "#^N",         "P^0.5",
    "-#",        "A*A - A", "#/#",    "log(P, 3)", "1/(1 + #^2)", "exp(-50*(# - C)^2)",
    "tanh(30*#)"};

static const char *const KINKS[] = {
    "abs(# - C)",    "max(#, C)",       "min(#, 0)",        "floor(3*#)",     "round(#)*#",
    "mod(C, #^2)",   "mod(#, C)",       "sign(# - C)",      "log(abs(#))",    "log(#^2)",
    "sqrt(abs(#))",  "sqrt(max(#, 0))", "log(hypot(#, #))", "sqrt(round(#))", "0*(1/#)",
    "C/hypot(#, #)", "ceil(sin(#))"};

static const char *const CANCELLATIONS[] = {
    "(1 - cos(A))/A^2",
    "sin(A)/A",
    "(exp(A) - 1 - A)/A^2",
    "expm1(A)/A",
    "(A - sin(A))/A^3",
    "(sqrt(1 + A^2) - 1)/A^2",
    "(sin(A) - A*cos(A))/A^3",
    "1/A - 1/sinh(A)",
    "(A^2 - B^2)/(A - B)",
    "(1 - cos(T*A))/(T*A)^2",
    "log(1 + T*#)/T",
    "(exp(T*#) - 1)/T",
    "(sin(A + T) - sin(A))/T",
    "(L + #) - L",
    "(L + #) - (L + #)",
    "((L + A)^2 - L^2)/L",
    "sqrt(L^2 + L*P) - L",
    "L*(sqrt(A^2 + T) - abs(A))",
    "cosh(A)^2 - sinh(A)^2 + #",
    "sin(A)^2 + cos(A)^2",
    "acos(cos(T*#))/T",
    "log(exp(A)) - A + T*#",
    "(1 + T*#)^(1/T)",
    "floor(A/abs(A))",
    "ceil(A/abs(A))*#",
    "floor(A/max(A, C))",
    "sign(abs(A) - A)",
    "A*B/A",
};

static const char *const POSITIVE[] = {"#", "#", "#", "abs(#)", "C + #^2", "exp(#)", "# + 5"};
static const char *const WITHIN_ONE[] = {"#", "#/4", "#/10", "sin(#)", "tanh(#)", "0.9*cos(#)"};
static const char *const CONSTANTS[] = {"0.1", "0.25", "0.3", "0.5", "0.7", "1",  "1.13",
                                        "1.5", "2",    "2.5", "3",   "4.2", "pi", "e"};

typedef struct {
    char at[MAX_SCRIPT];
    size_t length;
    bool full;
} Text;

typedef struct {
    uint64_t state;
    int input_count, used; // the first leaves take the inputs in turn
    char leaves[MAX_INPUTS][MAX_WORD];
} Generator;

#define ANY(g, list) ((list)[below(g, COUNT(list))])

// SplitMix64.
static int below(Generator *g, int bound)
{
    uint64_t z = g->state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return (int)((z ^ z >> 31) % (uint64_t)bound);
}

static bool chance(Generator *g, int per_cent)
{
    return below(g, 100) < per_cent;
}

static void put(Text *t, const char *text)
{
    size_t length = strlen(text);
    t->full |= t->length + length >= MAX_SCRIPT;
    if (t->full)
        return;
    memcpy(t->at + t->length, text, length + 1);
    t->length += length;
}

static void put_number(Text *t, double number)
{
    char text[MAX_WORD];
    snprintf(text, sizeof text, "%.15g", number);
    put(t, text);
}

// In brackets, if it has an operator outside any.
static void put_operand(Text *t, const Text *operand)
{
    bool bare = true;
    int depth = 0;
    for (const char *c = operand->at; *c; c++) {
        depth += (*c == '(') - (*c == ')');
        bare &= depth > 0 || !strchr("+-*/^", *c);
    }
    put(t, bare ? "" : "(");
    put(t, operand->at);
    put(t, bare ? "" : ")");
    t->full |= operand->full;
}

static Text expression(Generator *g, int depth);

static Text expand(Generator *g, const char *pattern, int depth)
{
    Text t = {0}, same[2] = {0};
    int large = 3 + below(g, 10), tiny = 2 + below(g, 11);
    for (const char *c = pattern; *c; c++) {
        Text part = {0};
        if (*c == 'A' || *c == 'B') {
            if (!same[*c - 'A'].length)
                same[*c - 'A'] = expression(g, depth);
            part = same[*c - 'A'];
        } else if (*c == '#') {
            part = expression(g, depth);
        } else if (*c == 'P' || *c == 'U') {
            part = expand(g, *c == 'P' ? ANY(g, POSITIVE) : ANY(g, WITHIN_ONE), depth);
        } else {
            char word[MAX_WORD] = {*c};
            if (*c == 'L' || *c == 'T')
                snprintf(word, sizeof word, "1e%d", *c == 'L' ? large : -tiny);
            if (*c == 'N')
                snprintf(word, sizeof word, "%d", below(g, 5));
            put(&t, *c == 'C' ? ANY(g, CONSTANTS) : word);
            continue;
        }
        if ((c == pattern || strchr("(,", c[-1]) || (c[-1] == ' ' && c[-2] == ',')) &&
            strchr("),", c[1]))
            put(&t, part.at), t.full |= part.full;
        else
            put_operand(&t, &part);
    }
    return t;
}

static Text leaf(Generator *g)
{
    Text t = {0};
    if (g->used < g->input_count)
        put(&t, g->leaves[g->used++]);
    else if (g->input_count && chance(g, 75))
        put(&t, g->leaves[below(g, g->input_count)]);
    else
        put(&t, ANY(g, CONSTANTS));
    return t;
}

static const char *any_pattern(Generator *g)
{
    int kind = below(g, 100);
    return kind < 45   ? functions[below(g, function_count)].pattern
           : kind < 75 ? ANY(g, ARITHMETIC)
           : kind < 86 ? ANY(g, KINKS)
                       : ANY(g, CANCELLATIONS);
}

static Text expression(Generator *g, int depth)
{
    return depth == 0 || chance(g, 25) ? leaf(g) : expand(g, any_pattern(g), depth - 1);
}

// An input of any size, which the formula mostly brings back to near 1.
static void put_input(Generator *g, Text *t, int k)
{
    const Law *law = laws;
    for (int draw = below(g, 100); draw >= law->share; law++)
        draw -= law->share;
    int exponent = chance(g, 25) ? below(g, 25) - 12 : 0;
    int narrowness = chance(g, 70) ? 1 + chance(g, 60) : chance(g, 65) ? 3 : 4 + below(g, 10);
    double unit = pow(10, exponent), width = (1 + below(g, 19)) * pow(10, -narrowness) * unit;
    double centre = chance(g, 18) ? 0 : (below(g, 350) - 40) / 100.0 * unit;
    int step = below(g, 20);
    double other = width * (2 + step) / 8, low = chance(g, 15) ? centre : centre - width;
    const double values[] = {centre,
                             width,
                             other,
                             fabs(low) < width / 1e3 ? 0 : low,
                             centre + width,
                             width * (1 + step) / 42,
                             (1 + step) / 21.0,
                             1 + step / 2.0,
                             1 + step * 7 % 20};
    static const char letters[] = "MDEFGHRST";
    char name[] = {"xyz"[k], 0};
    put(t, name);
    put(t, " = ");
    for (const char *c = law->pattern; *c; c++) {
        if (strchr(letters, *c))
            put_number(t, values[strchr(letters, *c) - letters]);
        else
            put(t, (char[]){*c, 0});
    }
    put(t, "; ");
    bool rescaled = exponent && (exponent > 0 || chance(g, 70));
    snprintf(g->leaves[k], MAX_WORD, rescaled ? "%s/1e%d" : "%s", name, exponent);
}

static Text attempt(Generator *g)
{
    Text script = {0};
    for (int k = 0; k < g->input_count; k++)
        put_input(g, &script, k);
    g->used = 0;
    int depth = below(g, 100) < 20 ? 0 : 1 + chance(g, 35);
    Text body = expand(
        g, chance(g, g->input_count ? 12 : 50) ? ANY(g, CANCELLATIONS) : any_pattern(g), depth);
    if (chance(g, 12)) {
        char factor[MAX_WORD];
        snprintf(factor, sizeof factor, "1e%d*", below(g, 25) - 12);
        put(&script, factor);
        put_operand(&script, &body);
    } else {
        put(&script, body.at);
    }
    script.full |= body.full;
    return script;
}

void generate_script(long number, char script[MAX_SCRIPT])
{
    Generator g = {.state = (uint64_t)number * 0xd1342543de82ef95};
    int draw = below(&g, 100);
    g.input_count = chance(&g, 6) ? 0 : draw < 60 ? 1 : draw < 88 ? 2 : 3;
    Text text;
    do
        text = attempt(&g);
    while (text.full || g.used < g.input_count);
    memcpy(script, text.at, MAX_SCRIPT);
}
