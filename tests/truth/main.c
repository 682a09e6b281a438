// Holds va against an independent reference on random formulas.
#include "generate.h"
#include "judge.h"
#include "quantile.h"
#include "selftest.h"

#include <getopt.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static const char USAGE[] =
    "usage: truth [options] VA\n"
    "  --first N    the number of the first formula (1)\n"
    "  --count N    how many formulas (20000)\n"
    "  --workers N  how many processes (one for each processor)\n"
    "  --all        print every verdict, not only the faults and the undecided\n"
    "  --quantiles  ask for a quantile or a probability of each formula that has inputs\n"
    "  --print      print the formulas, and run nothing\n"
    "  --lenient    pass the answers that are wrong but covered by the rounding in their "
    "deviation\n"
    "  --script S   judge this script alone\n";

static const char *const VERDICT_NAMES[VERDICTS] = {"right",
                                                    "right, loosely checked",

                                                    "rightly refused",
                                                    "excusably refused",
                                                    "undecided",
                                                    "needlessly refused",
                                                    "wrong but covered",
                                                    "wrong"};

static const double SLOW = 0.3;     // seconds: a wait that a user notices
enum { NEEDLESS_PER_THOUSAND = 3 }; // so many refusals fail the run

typedef struct {
    const char *va, *script;
    long first, count, workers;
    bool all, print, lenient, quantiles;
} Options;

// Shared among the workers.
typedef struct {
    atomic_long taken, slow, microseconds, verdicts[VERDICTS];
} Tally;

static void describe(const Reference *r, char *text, size_t size)
{
    const Moments *m = &r->moments;
    if (r->trouble)
        snprintf(text, size, r->distance ? "%s within %.2f deviations" : "%s", r->trouble,
                 r->distance);
    else
        snprintf(text, size, "%.19Lg ± %.10Lg (to within %.2Lg)%s%s", r->offset + m->mean,
                 m->deviation, m->error, r->excuse ? ", " : "", r->excuse ? r->excuse : "");
}

static Verdict judge_moments(const char *va, const char *script, Reply *reply, char *text,
                             size_t size)
{
    static Formula formula;
    char truth[200] = "cannot read it";
    *reply = program_ask(va, script);
    Verdict verdict = UNDECIDED;
    if (formula_parse(&formula, script)) {
        Reference reference;
        verdict = judge(&formula, reply, &reference);
        describe(&reference, truth, sizeof truth);
    }
    snprintf(text, size, "'%s' | va: %s | reference: %s", script, reply->text, truth);
    return verdict;
}

static void try_script(const Options *o, long number, const char *script, Tally *tally)
{
    char text[3 * MAX_SCRIPT + 1000];
    Reply reply;
    Verdict verdict = o->quantiles && strchr(script, ';')
                          ? quantile_judge(o->va, number, script, &reply, text, sizeof text)
                          : judge_moments(o->va, script, &reply, text, sizeof text);
    tally->verdicts[verdict]++;
    tally->microseconds += (long)(1e6 * reply.seconds);
    tally->slow += reply.seconds > SLOW;
    if (o->all || verdict >= UNDECIDED)
        printf("%s %ld: %s\n", VERDICT_NAMES[verdict], number, text);
}

static void run_workers(const Options *o, Tally *tally)
{
    char script[MAX_SCRIPT];
    for (long worker = 0; worker < o->workers; worker++) {
        if (fork())
            continue;
        for (long i; (i = tally->taken++) < o->count;) {
            generate_script(o->first + i, script);
            try_script(o, o->first + i, script, tally);
        }
        exit(0);
    }
    while (wait(NULL) > 0)
        continue;
}

static bool passes(const Options *o, const Tally *tally, long judged)
{
    return !tally->verdicts[WRONG] && (o->lenient || !tally->verdicts[COVERED]) &&
           1000 * tally->verdicts[NEEDLESSLY_REFUSED] < NEEDLESS_PER_THOUSAND * judged;
}

static bool report(const Options *o, const Tally *tally)
{
    long judged = 0;
    for (int v = 0; v < VERDICTS; v++) {
        printf("%7ld %s\n", (long)tally->verdicts[v], VERDICT_NAMES[v]);
        judged += tally->verdicts[v];
    }
    printf("%7ld formulas, of which %ld took va over %g s; it took %.1f s in all\n", judged,
           (long)tally->slow, SLOW, (double)tally->microseconds / 1e6);
    if (judged < o->count)
        printf("%7ld lost with a worker that died\n", o->count - judged);
    return judged == o->count && passes(o, tally, judged);
}

static bool read_options(int argc, char **argv, Options *o)
{
    static const struct option names[] = {
        {"first", 1, NULL, 'f'},   {"count", 1, NULL, 'c'},     {"workers", 1, NULL, 'w'},
        {"script", 1, NULL, 's'},  {"all", 0, NULL, 'a'},       {"print", 0, NULL, 'p'},
        {"lenient", 0, NULL, 'l'}, {"quantiles", 0, NULL, 'q'}, {0}};
    for (int c; (c = getopt_long(argc, argv, "", names, NULL)) != -1;) {
        char *end = "";
        if (c == 'f' || c == 'c' || c == 'w')
            *(c == 'f' ? &o->first : c == 'c' ? &o->count : &o->workers) = strtol(optarg, &end, 10);
        if (c == 's')
            o->script = optarg;
        o->all |= c == 'a' || c == 's';
        o->print |= c == 'p';
        o->quantiles |= c == 'q';
        o->lenient |= c == 'l';
        if (c == '?' || *end)
            return false;
    }
    o->va = argv[optind];
    return (o->print || optind == argc - 1) && o->count > 0 && o->workers > 0;
}

int main(int argc, char **argv)
{
    Options o = {.first = 1, .count = 20000, .workers = sysconf(_SC_NPROCESSORS_ONLN)};
    if (!read_options(argc, argv, &o)) {
        fputs(USAGE, stderr);
        return 2;
    }
    setvbuf(stdout, NULL, _IOLBF, 0); // keeps the workers' lines whole
    if (o.print) {
        char script[MAX_SCRIPT];
        for (long i = 0; i < o.count; i++) {
            generate_script(o.first + i, script);
            puts(script);
        }
        return 0;
    }
    Tally *tally =
        mmap(NULL, sizeof *tally, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (tally == MAP_FAILED)
        return 2;
    if (o.script) {
        try_script(&o, 0, o.script, tally);
        return !passes(&o, tally, 1);
    }
    if (!program_is_covered(o.va) || !selftest_passes())
        return 2;
    run_workers(&o, tally);
    return !report(&o, tally);
}
