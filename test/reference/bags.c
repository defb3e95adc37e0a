/* Symbolic elimination: a bag is a row of Q together with what its parents leave behind. */
#include "bags.h"

#include "checked.h"

#define NO_ENTRY (-1)

/* The entries of Q, as one linked list for each label: those whose other label is no earlier. */
typedef struct Rows {
    int *first; /* [n] */
    int *next;  /* [n_entries] */
    int *label; /* [n_entries] the later label */
} Rows;

/* A set of labels that is emptied by changing its stamp. */
typedef struct LabelSet {
    int count;
    int stamp;
    int *label;   /* [n] */
    int *seen_at; /* [n] */
} LabelSet;

static Rows group_rows(const RefMiqp *problem, const int *variable)
{
    int n = problem->n;
    int *label_of = ref_allocate(n, sizeof(int));
    Rows rows = {ref_allocate(n, sizeof(int)), ref_allocate(problem->n_entries, sizeof(int)),
                 ref_allocate(problem->n_entries, sizeof(int))};

    for (int u = 0; u < n; u++) {
        ref_require(variable[u] >= 0 && variable[u] < n, "the order is not a permutation");
        label_of[variable[u]] = u;
        rows.first[u] = NO_ENTRY;
    }
    for (int u = 0; u < n; u++)
        ref_require(label_of[variable[u]] == u, "the order is not a permutation");
    for (int e = 0; e < problem->n_entries; e++) {
        int i = label_of[problem->row[e]];
        int j = label_of[problem->column[e]];
        int earlier = i < j ? i : j;

        rows.label[e] = i < j ? j : i;
        rows.next[e] = rows.first[earlier];
        rows.first[earlier] = e;
    }
    free(label_of);
    return rows;
}

static void insert_label(LabelSet *set, int label)
{
    if (set->seen_at[label] != set->stamp) {
        set->seen_at[label] = set->stamp;
        set->label[set->count++] = label;
    }
}

static int compare_labels(const void *left, const void *right)
{
    return *(const int *)left - *(const int *)right;
}

static void collect_members(const RefBags *bags, const Rows *rows, int band, int u, LabelSet *set)
{
    set->count = 0;
    set->stamp++;
    for (int label = u; label < bags->n && label - u <= band; label++)
        insert_label(set, label);
    for (int e = rows->first[u]; e != NO_ENTRY; e = rows->next[e]) {
        ref_require(band == 0 || rows->label[e] - u <= band, "an entry lies outside the band");
        insert_label(set, rows->label[e]);
    }
    for (int v = bags->first_parent[u]; v != REF_NO_BAG; v = bags->next_parent[v])
        for (int slot = bags->start[v] + 1; slot < bags->start[v + 1]; slot++)
            insert_label(set, bags->member[slot]);
    qsort(set->label, set->count, sizeof(int), compare_labels);
}

static void place_entries(RefBags *bags, const Rows *rows, const double *value)
{
    int *slot_of = ref_allocate(bags->n, sizeof(int));

    bags->q = ref_allocate(bags->start[bags->n], sizeof(double));
    for (int u = 0; u < bags->n; u++) {
        for (int slot = bags->start[u]; slot < bags->start[u + 1]; slot++)
            slot_of[bags->member[slot]] = slot;
        for (int e = rows->first[u]; e != NO_ENTRY; e = rows->next[e])
            bags->q[slot_of[rows->label[e]]] += value[e];
    }
    free(slot_of);
}

RefBags ref_bags_create(const RefMiqp *problem, const int *order, int band)
{
    int n = problem->n;
    size_t capacity = n;
    RefBags bags = {.n = n,
                    .variable = ref_allocate(n, sizeof(int)),
                    .start = ref_allocate(n + 1, sizeof(int)),
                    .member = ref_allocate(capacity, sizeof(int)),
                    .first_parent = ref_allocate(n, sizeof(int)),
                    .next_parent = ref_allocate(n, sizeof(int))};

    ref_require(band >= 0, "the band is negative");
    for (int u = 0; u < n; u++) {
        bags.variable[u] = order ? order[u] : u;
        bags.first_parent[u] = bags.next_parent[u] = REF_NO_BAG;
    }

    Rows rows = group_rows(problem, bags.variable);
    LabelSet set = {.label = ref_allocate(n, sizeof(int)), .seen_at = ref_allocate(n, sizeof(int))};

    for (int u = 0; u < n; u++) {
        collect_members(&bags, &rows, band, u, &set);
        bags.start[u + 1] = bags.start[u] + set.count;
        bags.member = ref_reserve(bags.member, &capacity, bags.start[u + 1], sizeof(int));
        for (int i = 0; i < set.count; i++)
            bags.member[bags.start[u] + i] = set.label[i];
        if (set.count - 1 > bags.width)
            bags.width = set.count - 1;
        if (set.count > 1) {
            bags.next_parent[u] = bags.first_parent[set.label[1]];
            bags.first_parent[set.label[1]] = u;
        }
    }
    place_entries(&bags, &rows, problem->value);
    free(rows.first);
    free(rows.next);
    free(rows.label);
    free(set.label);
    free(set.seen_at);
    return bags;
}

void ref_bags_free(RefBags *bags)
{
    free(bags->variable);
    free(bags->start);
    free(bags->member);
    free(bags->q);
    free(bags->first_parent);
    free(bags->next_parent);
}
