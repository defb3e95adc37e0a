#include "explain/slices.h"

#include <math.h>
#include <string.h>

#include "core/numbers.h"

#define NO_SLICE (-1)
#define LONGEST_LIST 16
#define WAY_OUT "Use fewer keys, leave out one with many values, or lower the option max_depth."

typedef struct Builder {
    Host *host;
    const Leaves *leaves;
    Slices slices;
    int *free_space; /* for the next slices' leaves */

    /* A hash table of the slices, in which a new one may have a twin. */
    int n_lists;  /* for each first leaf; a power of two */
    int *latest;  /* [leaves->count][n_lists] */
    int *earlier; /* [slices.count] */

    int *place; /* [leaves->count + 1] for each value, while a slice is split; 0 between */
    int *codes; /* [leaves->count] the values that were met */
} Builder;

/* Of leaves in slices, at most. */
static int count_memberships(Host *host, const Leaves *leaves, int depth)
{
    double combinations = 1;
    double of_a_size = 1;

    for (int size = 1; size <= depth; size++) {
        of_a_size = of_a_size * (leaves->n_keys - size + 1) / size;
        combinations += of_a_size;
    }
    if (combinations * leaves->count > EXPLAIN_MAX_MEMBERSHIPS)
        host_fail(host, STATUS_LIMIT_EXCEEDED, "too many combinations of keys to explain", WAY_OUT,
                  "There are %d different rows and %.0f ways to pick up to %d of %d keys. The "
                  "limit on their product is %d.",
                  leaves->count, combinations, depth, leaves->n_keys, EXPLAIN_MAX_MEMBERSHIPS);
    return (int)(combinations * leaves->count);
}

static int *list_of(const Builder *builder, Slice slice)
{
    uint32_t hash = (uint32_t)slice.leaves[slice.count - 1] * 0x9e3779b1U +
                    (uint32_t)slice.leaves[slice.count / 2];

    return &builder->latest[slice.leaves[0] * builder->n_lists +
                            ((hash ^ hash >> 16) & (builder->n_lists - 1))];
}

static bool has_twin(const Builder *builder, Slice slice, int latest)
{
    for (int s = latest; s != NO_SLICE; s = builder->earlier[s]) {
        const Slice *other = &builder->slices.of[s];

        host_work(builder->host, 1);
        if (other->count != slice.count)
            continue;
        host_work(builder->host, slice.count / 8);
        if (memcmp(other->leaves, slice.leaves, slice.count * sizeof(int)) == 0)
            return true;
    }
    return false;
}

/* Its leaves must lie at or after the free space, and are moved up to it. */
static void add_if_new(Builder *builder, Slice slice)
{
    Slices *slices = &builder->slices;
    int *latest = list_of(builder, slice);

    if (has_twin(builder, slice, *latest))
        return;
    if (slices->count == EXPLAIN_MAX_SLICES)
        host_fail(builder->host, STATUS_LIMIT_EXCEEDED, "too many slices to explain", WAY_OUT,
                  "The keys divide the rows in more than %d different ways.", EXPLAIN_MAX_SLICES);
    slice.leaves = memmove(builder->free_space, slice.leaves, slice.count * sizeof(int));
    builder->free_space += slice.count;
    builder->earlier[slices->count] = *latest;
    *latest = slices->count;
    slices->of[slices->count++] = slice;
}

static void split(Builder *builder, Slice parent, int key)
{
    const int *code_of = builder->leaves->keys[key].codes;
    int *place = builder->place - NO_VALUE;
    int *space = builder->free_space;
    int n_codes = 0;

    for (int k = 0; k < parent.count; k++) {
        int code = code_of[parent.leaves[k]];

        if (place[code]++ == 0)
            builder->codes[n_codes++] = code;
        host_step(builder->host, k);
    }
    for (int k = 0, start = 0; k < n_codes; k++) {
        int count = place[builder->codes[k]];

        place[builder->codes[k]] = start;
        start += count;
        host_step(builder->host, k);
    }
    for (int k = 0; k < parent.count; k++) {
        space[place[code_of[parent.leaves[k]]]++] = parent.leaves[k];
        host_step(builder->host, k);
    }
    for (int k = 0, start = 0; k < n_codes; k++) {
        int code = builder->codes[k];

        if (code != NO_VALUE)
            add_if_new(builder,
                       (Slice){space + start, place[code] - start, parent.keys | 1U << key});
        host_work(builder->host, place[code] - start);
        start = place[code];
        place[code] = 0;
    }
}

/* A name grows only by later keys, so that each is made once. One leaf has nothing to split. */
static int first_key_to_add(const Builder *builder, Slice slice)
{
    return slice.count == 1 ? builder->leaves->n_keys
           : slice.keys     ? 32 - __builtin_clz(slice.keys)
                            : 0;
}

/*
 * Adds the slices with one key more than those from `first` on. Twins need no splitting, as their
 * parts have better names too.
 */
static void add_level(Builder *builder, int first)
{
    int end = builder->slices.count;
    int n_keys = builder->leaves->n_keys;
    size_t needed = 0;

    for (int s = first; s < end; s++) {
        Slice parent = builder->slices.of[s];

        needed += (size_t)parent.count * (n_keys - first_key_to_add(builder, parent));
        host_step(builder->host, s);
    }
    builder->free_space = HOST_NEW(builder->host, int, needed);
    for (int s = first; s < end; s++) {
        Slice parent = builder->slices.of[s];

        for (int key = first_key_to_add(builder, parent); key < n_keys; key++)
            split(builder, parent, key);
        host_step(builder->host, s);
    }
}

static void add_everything(Builder *builder, const Changes *changes)
{
    int count = 0;

    builder->free_space = HOST_NEW(builder->host, int, changes->count);
    for (int i = 0; i < changes->count; i++) {
        for (int k = 0; k < builder->n_lists; k++)
            builder->latest[i * builder->n_lists + k] = NO_SLICE;
        if (changes->of[i].size > 0)
            builder->free_space[count++] = i;
        host_work(builder->host, builder->n_lists);
    }
    add_if_new(builder, (Slice){builder->free_space, count, 0});
}

/* Each combination of keys is as likely to name a cause, and then each of its slices. */
static double *log_choices_of(Host *host, const Slices *slices, int n_keys)
{
    double *choices = HOST_NEW_ZEROED(host, double, (size_t)1 << n_keys);
    int n_combinations = 0;

    for (int s = 0; s < slices->count; s++) {
        n_combinations += choices[slices->of[s].keys]++ == 0;
        host_step(host, s);
    }
    for (int keys = 0; keys < 1 << n_keys; keys++)
        if (choices[keys] > 0)
            choices[keys] = log(choices[keys] * n_combinations);
    return choices;
}

Slices slices_of(Host *host, const Leaves *leaves, const Changes *changes, int depth)
{
    depth = lesser_int(depth, leaves->n_keys);

    int memberships = count_memberships(host, leaves, depth);
    /* Room that is not used costs only addresses, and growing would cost copies. */
    int capacity = lesser_int(memberships, EXPLAIN_MAX_SLICES);
    int n_lists = 1;

    /* A leaf is the first of at most one slice for each combination of keys. */
    while (n_lists * LONGEST_LIST < memberships / leaves->count)
        n_lists *= 2;

    Builder builder = {
        .host = host,
        .leaves = leaves,
        .slices.of = HOST_NEW(host, Slice, capacity),
        .earlier = HOST_NEW(host, int, capacity),
        .n_lists = n_lists,
        .latest = HOST_NEW(host, int, ((size_t)leaves->count * n_lists)),
        .place = HOST_NEW_ZEROED(host, int, leaves->count + 1),
        .codes = HOST_NEW(host, int, leaves->count),
    };

    add_everything(&builder, changes);
    for (int size = 1, first = 0; size <= depth; size++) {
        int end = builder.slices.count;

        add_level(&builder, first);
        first = end;
    }
    host_free(host, builder.latest);
    host_free(host, builder.earlier);
    host_free(host, builder.place);
    host_free(host, builder.codes);
    builder.slices.log_choices = log_choices_of(host, &builder.slices, leaves->n_keys);
    return builder.slices;
}

void slices_sum(Host *host, const Slices *slices, const double *values, double *sums)
{
    for (int s = 0; s < slices->count; s++) {
        const Slice *slice = &slices->of[s];
        double sum = 0;

        for (int k = 0; k < slice->count; k++)
            sum += values[slice->leaves[k]];
        sums[s] = sum;
        host_work(host, slice->count);
    }
}
