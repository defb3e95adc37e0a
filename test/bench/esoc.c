/*
 * The ESOC solver against the paper's algorithm, on the paper's four instances.
 * usage: bench_esoc SHARED_FOLDER
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench/timing.h"
#include "series/fit.h"
#include "reference/reference.h"

enum { INSTANCES = 4, LONGEST = 2000 };

typedef struct Instance {
    char name[200];
    int n;
    double y[LONGEST];
    EsocOptions options;
    RefMiqp miqp;
    double objective;
    RefPaperResult paper;
} Instance;

static FILE *open_csv(const char *shared, const char *folder, const char *name, int lines_to_skip)
{
    char text[1000];

    snprintf(text, sizeof(text), "%s/%s/%s", shared, folder, name);

    FILE *file = fopen(text, "r");

    if (!file) {
        perror(text);
        exit(1);
    }
    while (lines_to_skip-- > 0 && fgets(text, sizeof(text), file))
        continue;
    return file;
}

/* Reads a line's first field into `label` and the numbers after it into numbers[count]. */
static void read_line(FILE *file, char label[200], double *numbers, int count)
{
    char *field = fgets(label, 200, file) ? strchr(label, ',') : NULL;

    if (!field) {
        fprintf(stderr, "a data file ends early\n");
        exit(1);
    }
    *field = '\0';
    for (int i = 0; i < count; i++)
        numbers[i] = strtod(field + 1, &field);
}

/* The paper scales y to at most 1 and takes U = 1. */
static void load(const char *shared, FILE *cases, Instance *instance)
{
    double fields[6];
    char time[200];
    double largest = 0;

    read_line(cases, instance->name, fields, 6);

    FILE *series = open_csv(shared, "data/nab", instance->name, (int)fields[0]);

    instance->n = lesser_int((int)fields[1], LONGEST);
    for (int t = 0; t < instance->n; t++) {
        read_line(series, time, &instance->y[t], 1);
        largest = greater(largest, fabs(instance->y[t]));
    }
    fclose(series);
    for (int t = 0; t < instance->n; t++)
        instance->y[t] /= largest;
    instance->options = esoc_no_options();
    instance->options.beta = fields[2];
    instance->options.lambda = fields[3] / square(largest);
    instance->options.mu1 = fields[4];
    instance->options.mu2 = fields[5];
}

static void solve_ours(Host *host, void *argument)
{
    Instance *instance = argument;

    instance->objective =
        esoc_fit_series(host, &(Series){instance->n, instance->y, NULL}, &instance->options)
            .objective;
}

static void solve_papers(Host *host, void *argument)
{
    Instance *instance = argument;
    double x[2 * LONGEST];

    (void)host;
    instance->paper = ref_paper_solve(&instance->miqp, NULL, 0, 1, REF_PRUNE_ONE_PASS, x);
}

int main(int argc, char **argv)
{
    if (argc != 2)
        return 2;

    FILE *cases = open_csv(argv[1], "cases", "esoc.csv", 1);
    double log_ratios = 0;

    printf("%-32s %9s %10s %13s %7s\n", "series", "ours, ms", "paper, ms", "paper's pieces",
           "ratio");
    for (int i = 0; i < INSTANCES; i++) {
        static Instance instance;
        double lambda[LONGEST];
        double constant;

        load(argv[1], cases, &instance);
        for (int t = 0; t < instance.n; t++)
            lambda[t] = instance.options.lambda;
        instance.miqp = ref_esoc_as_miqp(&(RefEsoc){instance.n, instance.y, lambda, NULL, NULL,
                                                    instance.options.beta, instance.options.mu1,
                                                    instance.options.mu2, INFINITY},
                                         &constant);

        double ours = best_seconds(solve_ours, &instance);
        double papers = best_seconds(solve_papers, &instance);

        ref_miqp_free(&instance.miqp);
        if (fabs(instance.paper.objective + constant - instance.objective) >
            1e-6 * instance.objective) {
            fprintf(stderr, "the solvers disagree on %s\n", instance.name);
            return 1;
        }
        printf("%-32s %9.2f %10.1f %14.0f %7.1f\n", strrchr(instance.name, '/') + 1, 1e3 * ours,
               1e3 * papers, instance.paper.mean_pieces, papers / ours);
        log_ratios += log(papers / ours);
    }
    fclose(cases);
    printf("geometric mean of the ratios: %.1f\n", exp(log_ratios / INSTANCES));
    return 0;
}
