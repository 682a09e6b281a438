/* Repeats the paper's experiments with va's engine, and prints each figure beside the paper's.
 *
 *     validate [--quick] [--seed N] [EXPERIMENT]
 *
 * Exits with 1 where a figure is outside its margin. va-method(7) discusses the figures. */
#include "validate/lab.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_SEED 1

static const struct {
    const char *name, *title;
    void (*run)(Lab *lab);
} experiments[] = {
    {"functions", "Basic functions: error deviation", validate_functions},
    {"edges", "Edges of convergence under --method series", validate_edges},
    {"rounding", "Rounding alone: error deviation", validate_rounding},
    {"matrices", "Matrices", validate_matrices},
    {"fourier", "Fourier transforms", validate_fourier},
    {"window", "Moving window: error deviation", validate_window},
};

static int usage(void)
{
    fputs("usage: validate [--quick] [--seed N] [EXPERIMENT]\nexperiments:", stderr);
    for (size_t i = 0; i < COUNT_OF(experiments); i++)
        fprintf(stderr, " %s", experiments[i].name);
    fputc('\n', stderr);
    return 2;
}

int main(int argc, char **argv)
{
    Lab lab = {0};
    unsigned long seed = DEFAULT_SEED;
    const char *only = NULL;
    for (int i = 1; i < argc; i++) {
        char *rest = "";
        if (strcmp(argv[i], "--quick") == 0)
            lab.is_quick = true;
        else if (strcmp(argv[i], "--seed") == 0 && i + 1 < argc)
            seed = strtoul(argv[++i], &rest, 10);
        else if (argv[i][0] != '-' && !only)
            only = argv[i];
        else
            return usage();
        if (*rest)
            return usage();
    }

    lab.random = memory_require(gsl_rng_alloc(gsl_rng_mt19937));
    for (size_t i = 0; i < COUNT_OF(experiments); i++) {
        if (only && strcmp(only, experiments[i].name) != 0)
            continue;
        printf("%-52s %10s  %-17s %s\n", experiments[i].title, "va", "paper", "margin");
        gsl_rng_set(lab.random, seed);
        experiments[i].run(&lab);
        putchar('\n');
    }
    gsl_rng_free(lab.random);
    if (lab.checked == 0)
        return usage();
    printf("%d of %d figures are within their margins\n", lab.checked - lab.failed, lab.checked);
    return lab.failed > 0;
}
