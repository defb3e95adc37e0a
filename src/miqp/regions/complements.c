/*
 * A pass from the leaves stores each subtree's relaxation in its slot. A pass from the roots then
 * replaces it with the complement's, which is the parent's complement, the parent's terms and the
 * siblings.
 */
#include "miqp/regions/complements.h"

#include <math.h>

#include "core/numbers.h"

typedef struct Pass {
    Host *host;
    const Problem *problem;
    Complements complements;
    Scalar *wholes;
    Relaxation work;
    Stored *earlier[2]; /* on the bag: the wide children joined so far, and with one more */
    Stored *single;
    int *wide;
    int wide_capacity;
} Pass;

static Scalar scalar_of(const Stored *stored)
{
    return (Scalar){stored->numbers[1], stored->numbers[2],
                    stored->n_generators ? fabs(stored->numbers[3]) : 0, 1};
}

static void store_scalar(Scalar scalar, Stored *out)
{
    out->n_generators = out->d = out->stride = 1;
    out->numbers[0] = 0;
    out->numbers[1] = scalar.slope;
    out->numbers[2] = scalar.curvature;
    out->numbers[3] = scalar.radius;
}

static Scalar plus(Scalar a, Scalar b)
{
    return (Scalar){a.slope + b.slope, a.curvature + b.curvature, a.radius + b.radius,
                    a.count + b.count};
}

/* Lists the wide children in pass->wide and counts them. Sums the narrow ones in *narrow. */
static int sort_children(Pass *pass, int node, Scalar *narrow)
{
    const Tree *tree = &pass->problem->tree;
    int n_wide = 0;

    *narrow = (Scalar){0};
    FOR_EACH_CHILD (child, tree, node) {
        if (is_wide(tree, child)) {
            HOST_RESERVE(pass->host, pass->wide, pass->wide_capacity, n_wide + 1);
            pass->wide[n_wide++] = child;
        } else {
            *narrow = plus(*narrow, scalar_of(complement_of(&pass->complements, child)));
        }
        host_work(pass->host, 1);
    }
    return n_wide;
}

static void add_child(Pass *pass, int child)
{
    relaxation_add(&pass->work, complement_of(&pass->complements, child),
                   places_of(&pass->problem->tree, child));
}

static void add_narrow_children(Pass *pass, Scalar narrow)
{
    uint8_t last = (uint8_t)(pass->work.d - 1);

    if (narrow.count == 0)
        return;
    store_scalar(narrow, pass->single);
    relaxation_add(&pass->work, pass->single, &last);
}

static void begin(Pass *pass, int node, int d, bool with_complement)
{
    relaxation_clear(&pass->work, d);
    problem_add_terms(pass->problem, node, pass->work.quadratic);
    if (with_complement && d > 1)
        relaxation_add(&pass->work, complement_of(&pass->complements, node), NULL);
}

static void relax_subtree(Pass *pass, int node)
{
    const Variable *variables[MAX_BAG];
    int d = bag_variables(pass->problem, node, variables);
    Scalar narrow;
    int n_wide = sort_children(pass, node, &narrow);

    begin(pass, node, d, false);
    add_narrow_children(pass, narrow);
    for (int k = 0; k < n_wide; k++)
        add_child(pass, pass->wide[k]);
    relaxation_store(&pass->work, variables, NULL, d - 1, complement_of(&pass->complements, node));
}

/* The node as all but its narrow children feel it. */
static Scalar around_narrow_children(Pass *pass, int node, const Variable **variables, int d,
                                     int n_wide)
{
    uint8_t last = (uint8_t)(d - 1);

    begin(pass, node, d, true);
    for (int k = 0; k < n_wide; k++)
        add_child(pass, pass->wide[k]);
    relaxation_store(&pass->work, variables, &last, 1, pass->single);
    return scalar_of(pass->single);
}

static void store_narrow_complements(Pass *pass, int node, Scalar around, Scalar narrow)
{
    const Tree *tree = &pass->problem->tree;

    FOR_EACH_CHILD (child, tree, node) {
        if (is_wide(tree, child))
            continue;

        Stored *slot = complement_of(&pass->complements, child);
        Scalar own = scalar_of(slot);
        Scalar siblings = {narrow.slope - own.slope, narrow.curvature - own.curvature,
                           narrow.radius * (1 + SIBLING_SAFETY) - own.radius, narrow.count - 1};

        store_scalar(plus(around, siblings), slot);
        host_work(pass->host, 1);
    }
}

static void store_wide_complement(Pass *pass, const Variable **variables, int child)
{
    const Tree *tree = &pass->problem->tree;

    relaxation_store(&pass->work, variables, places_of(tree, child), separator_size(tree, child),
                     complement_of(&pass->complements, child));
}

/* The work holds all but the wide children. */
static void store_joins(Pass *pass, const Variable **variables, int d, int n_wide)
{
    Complements *complements = &pass->complements;
    size_t size = stored_size(d, complements->detail);

    HOST_RESERVE(pass->host, complements->joins, complements->joins_capacity,
                 complements->joins_height + n_wide * size);
    for (int k = n_wide - 1; k >= 0; k--) {
        relaxation_store(&pass->work, variables, NULL, d,
                         (Stored *)(complements->joins + complements->joins_height));
        complements->joins_height += size;
        if (k > 0)
            add_child(pass, pass->wide[k]);
    }
    relaxation_clear(&pass->work, d);
    relaxation_store(&pass->work, variables, NULL, d, pass->earlier[0]);
    for (int k = 0; k < n_wide; k++) {
        Stored *later = (Stored *)(complements->joins + complements->joins_height - (k + 1) * size);
        Stored *before = pass->earlier[k % 2];

        /* The child's slot is about to be replaced, so it joins the earlier ones first. */
        if (k + 1 < n_wide) {
            relaxation_clear(&pass->work, d);
            relaxation_add(&pass->work, before, NULL);
            add_child(pass, pass->wide[k]);
            relaxation_store(&pass->work, variables, NULL, d, pass->earlier[(k + 1) % 2]);
        }
        relaxation_clear(&pass->work, d);
        relaxation_add(&pass->work, before, NULL);
        relaxation_add(&pass->work, later, NULL);
        store_wide_complement(pass, variables, pass->wide[k]);
    }
}

static void relax_complements_of_children(Pass *pass, int node)
{
    const Variable *variables[MAX_BAG];
    int d = bag_variables(pass->problem, node, variables);
    Scalar narrow;
    int n_wide = sort_children(pass, node, &narrow);

    if (narrow.count > 0 || pass->wholes) {
        Scalar around = around_narrow_children(pass, node, variables, d, n_wide);

        store_narrow_complements(pass, node, around, narrow);
        if (pass->wholes)
            pass->wholes[node] = plus(around, narrow);
    }
    if (n_wide == 0)
        return;
    begin(pass, node, d, true);
    add_narrow_children(pass, narrow);
    if (n_wide == 1)
        store_wide_complement(pass, variables, pass->wide[0]);
    else
        store_joins(pass, variables, d, n_wide);
}

/* A wide chain that leads to a root has no siblings to look at it, and needs only one pass. */
static bool *find_seen_subtrees(Host *host, const Tree *tree)
{
    bool *seen = HOST_NEW_ZEROED(host, bool, tree->n);

    for (int node = tree->n - 1; node >= 0; node--) {
        int last = tree->nodes[node].last_child;

        FOR_EACH_CHILD (child, tree, node) {
            seen[child] = seen[node] || tree->nodes[last].previous_sibling != NO_NODE ||
                          !is_wide(tree, child);
            host_work(host, 1);
        }
    }
    return seen;
}

Complements complements_create(Host *host, const Problem *problem, int detail, Scalar *wholes)
{
    const Tree *tree = &problem->tree;
    int widest = stored_size(tree->width + 1, detail);
    Pass pass = {
        .host = host,
        .problem = problem,
        .wholes = wholes,
        .complements = {.detail = detail, .offsets = HOST_NEW(host, size_t, tree->n)},
        .work = relaxation_create(host, problem, detail),
        .earlier = {(Stored *)HOST_NEW(host, double, widest),
                    (Stored *)HOST_NEW(host, double, widest)},
        .single = (Stored *)HOST_NEW(host, double, stored_size(1, detail)),
    };
    bool *seen = find_seen_subtrees(host, tree);
    size_t total = 0;

    for (int node = 0; node < tree->n; node++) {
        pass.complements.offsets[node] = total;
        total += stored_size(separator_size(tree, node), detail);
        /* Fresh memory for the slots can take longer than the sums that fill them. */
        host_work(host, (int64_t)(total - pass.complements.offsets[node]));
    }
    pass.complements.slots = HOST_NEW(host, double, total);
    for (int node = 0; node < tree->n; node++)
        if (seen[node] || (wholes && separator_size(tree, node) > 0))
            relax_subtree(&pass, node);
    for (int node = tree->n - 1; node >= 0; node--) {
        relax_complements_of_children(&pass, node);
        host_step(host, node);
    }
    pass.complements.boxed_share = pass.work.boxed / greater((double)pass.work.n_reductions, 1);
    pass.complements.bytes = (total + pass.complements.joins_capacity) * sizeof(double);
    relaxation_free(&pass.work);
    host_free(host, pass.earlier[0]);
    host_free(host, pass.earlier[1]);
    host_free(host, pass.single);
    host_free(host, pass.wide);
    host_free(host, seen);
    return pass.complements;
}

void complements_free(Host *host, Complements *complements)
{
    host_free(host, complements->offsets);
    host_free(host, complements->slots);
    host_free(host, complements->joins);
}
