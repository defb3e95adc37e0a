#include "miqp/graph/tree.h"

#include "core/invariant.h"
#include "core/numbers.h"

/* So that positions fit an int, also for a host without a limit on memory. */
#define MOST_FILL (1 << 30)

/* By variable, while the tree is found. */
typedef struct Member {
    int parent;
    int ancestor; /* a shortcut towards the root so far; NO_NODE until the variable's turn */
    int size;     /* of its subtree */
    int next;     /* where its next child's subtree ends */
} Member;

static inline void prefetch_row(const Matrix *matrix, int far_ahead, int ahead)
{
    __builtin_prefetch(&matrix->start[far_ahead]);
    __builtin_prefetch(&matrix->neighbour[matrix->start[ahead]]);
}

/* Liu's elimination tree: each variable adopts the subtrees of its eliminated neighbours. */
static void find_parents(Host *host, const Matrix *matrix, const int *order, Member *members)
{
    for (int i = 0; i < matrix->n; i++) {
        members[i] = (Member){NO_NODE, NO_NODE, 1, 0};
        host_step(host, i);
    }
    for (int step = 0; step < matrix->n; step++) {
        int variable = order[step];

        if (step + 3 * AHEAD < matrix->n) {
            int soon = order[step + AHEAD];

            prefetch_row(matrix, order[step + 3 * AHEAD], order[step + 2 * AHEAD]);
            __builtin_prefetch(&members[soon]);
            for (int k = matrix->start[soon]; k < matrix->start[soon + 1]; k++)
                __builtin_prefetch(&members[matrix->neighbour[k]]);
        }
        members[variable].ancestor = variable;
        host_work(host, 1);
        for (int k = matrix->start[variable]; k < matrix->start[variable + 1]; k++)
            for (int at = matrix->neighbour[k];
                 at != variable && members[at].ancestor != NO_NODE;) {
                int above = members[at].ancestor;

                members[at].ancestor = variable;
                if (above == at) {
                    members[at].parent = variable;
                    members[variable].size += members[at].size;
                    break;
                }
                at = above;
                host_work(host, 1);
            }
    }
}

/* Gives each subtree a run of numbers that ends with its root. Returns each variable's node. */
static int *number_nodes(Host *host, Tree *tree, const int *order, Member *members)
{
    int *node_of = HOST_NEW(host, int, tree->n);
    Member forest = {.size = tree->n + 1, .next = tree->n - 1};

    for (int step = tree->n - 1; step >= 0; step--) {
        Member *member = &members[order[step]];
        Member *parent = member->parent == NO_NODE ? &forest : &members[member->parent];
        int node = parent->next;

        /* From here on a size counts the variable and its children still to be numbered. */
        parent->size -= member->size;
        parent->next -= member->size;
        member->next = node - 1;
        node_of[order[step]] = node;
        tree->nodes[node] = (Node){
            .variable = order[step],
            .last_child = member->size > 1 ? node - 1 : NO_NODE,
            .previous_sibling = parent->size > 1 ? parent->next : NO_NODE,
        };
        host_step(host, step);
    }
    return node_of;
}

/* From the highest node to the lowest. */
typedef struct Bag {
    int size;
    int *nodes;       /* [n] */
    double *coupling; /* [n] */
} Bag;

static void bag_insert(Host *host, Bag *bag, int node, double coupling)
{
    int at = bag->size++;

    for (; at > 0 && bag->nodes[at - 1] < node; at--) {
        bag->nodes[at] = bag->nodes[at - 1];
        bag->coupling[at] = bag->coupling[at - 1];
    }
    bag->nodes[at] = node;
    bag->coupling[at] = coupling;
    host_work(host, (bag->size - at) / 4);
}

/* Adds those of nodes[count] that it lacks. They descend too, and end with its own last one. */
static void bag_merge(Bag *bag, const int *nodes, int count)
{
    int n_new = 0;

    INVARIANT(nodes[count - 1] == bag->nodes[bag->size - 1]);
    for (int k = 0, at = 0; k < count; k++) {
        while (bag->nodes[at] > nodes[k])
            at++;
        n_new += bag->nodes[at] != nodes[k];
    }

    int from = bag->size - 1;

    bag->size += n_new;
    for (int to = bag->size - 1, k = count - 1; to > from; to--) {
        bool is_new = from < 0 || bag->nodes[from] > nodes[k];

        bag->nodes[to] = is_new ? nodes[k] : bag->nodes[from];
        bag->coupling[to] = is_new ? 0 : bag->coupling[from];
        k -= bag->nodes[to] == nodes[k];
        from -= !is_new;
    }
}

static void gather_bag(Host *host, const Matrix *matrix, Tree *tree, const int *node_of, int node,
                       Bag *bag)
{
    int variable = tree->nodes[node].variable;

    bag->size = 0;
    for (int k = matrix->start[variable + 1] - 1; k >= matrix->start[variable]; k--) {
        if (node_of[matrix->neighbour[k]] > node)
            bag_insert(host, bag, node_of[matrix->neighbour[k]], matrix->value[k]);
        host_step(host, k);
    }
    bag_insert(host, bag, node, 0);
    FOR_EACH_CHILD (child, tree, node) {
        bag_merge(bag, separator_of(tree, child), separator_size(tree, child));
        host_work(host, bag->size);
    }
    FOR_EACH_CHILD (child, tree, node) {
        for (int k = tree->nodes[child].start, at = 0; k < tree->nodes[child + 1].start; k++) {
            while (at < bag->size - 1 && bag->nodes[at] != tree->separator[k])
                at++;
            tree->place[k] = (uint8_t)at;
        }
        host_work(host, bag->size);
    }
}

static void find_separators(Host *host, const Matrix *matrix, Tree *tree, const int *node_of)
{
    int capacity = 0;
    Bag bag = {0, HOST_NEW(host, int, tree->n), HOST_NEW(host, double, tree->n)};

    tree->nodes[0].start = 0;
    for (int node = 0; node < tree->n; node++) {
        if (node + 3 * AHEAD < tree->n) {
            int soon = tree->nodes[node + AHEAD].variable;

            prefetch_row(matrix, tree->nodes[node + 3 * AHEAD].variable,
                         tree->nodes[node + 2 * AHEAD].variable);
            for (int k = matrix->start[soon]; k < matrix->start[soon + 1]; k++) {
                __builtin_prefetch(&node_of[matrix->neighbour[k]]);
                __builtin_prefetch(&matrix->value[k]);
            }
        }
        gather_bag(host, matrix, tree, node_of, node, &bag);

        int start = tree->nodes[node].start;
        int size = bag.size - 1;

        if (node == 0 || start + size > capacity) {
            if (capacity > MOST_FILL)
                host_fail(host, STATUS_LIMIT_EXCEEDED, "solver memory limit exceeded",
                          "Split the problem into parts.",
                          "Its factorisation has more than %d entries.", capacity);
            capacity =
                greater_int(capacity + capacity / 2 + size, matrix->start[tree->n] / 2 + MAX_BAG);
            tree->separator = host_resize(host, tree->separator, capacity, sizeof(int));
            tree->place = host_resize(host, tree->place, capacity, sizeof(uint8_t));
            tree->coupling = host_resize(host, tree->coupling, capacity, sizeof(double));
        }
        for (int k = 0; k < size; k++) {
            tree->separator[start + k] = bag.nodes[k];
            tree->coupling[start + k] = bag.coupling[k];
        }
        tree->nodes[node + 1].start = start + size;
        tree->width = greater_int(tree->width, size);
        host_work(host, bag.size);
    }
    host_free(host, bag.nodes);
    host_free(host, bag.coupling);
}

Tree tree_from_order(Host *host, const Matrix *matrix, const int *order)
{
    Tree tree = {.n = matrix->n, .nodes = HOST_NEW(host, Node, matrix->n + 1)};
    Member *members = HOST_NEW(host, Member, matrix->n);

    find_parents(host, matrix, order, members);

    int *node_of = number_nodes(host, &tree, order, members);

    host_free(host, members);
    find_separators(host, matrix, &tree, node_of);
    host_free(host, node_of);
    return tree;
}

Tree tree_of_components(Host *host, const Tree *whole, const int *nodes, int count)
{
    Tree tree = {.n = count, .nodes = HOST_NEW(host, Node, count + 1)};
    int size = 0;

    for (int k = 0; k < count; k++) {
        size += separator_size(whole, nodes[k]);
        host_step(host, k);
    }
    tree.separator = HOST_NEW(host, int, size);
    tree.place = HOST_NEW(host, uint8_t, size);
    tree.coupling = HOST_NEW(host, double, size);
    size = 0;
    for (int k = 0; k < count; k++) {
        const Node *node = &whole->nodes[nodes[k]];
        int shift = nodes[k] - k;
        bool has_sibling = node->previous_sibling != NO_NODE && separator_size(whole, nodes[k]) > 0;

        tree.nodes[k] = (Node){node->variable, node->last_child == NO_NODE ? NO_NODE : k - 1,
                               has_sibling ? node->previous_sibling - shift : NO_NODE, size};
        for (int at = node->start; at < node[1].start; at++, size++) {
            tree.separator[size] = whole->separator[at] - shift;
            tree.place[size] = whole->place[at];
            tree.coupling[size] = whole->coupling[at];
        }
        tree.width = greater_int(tree.width, size - tree.nodes[k].start);
        host_work(host, 1 + size - tree.nodes[k].start);
    }
    tree.nodes[count].start = size;
    return tree;
}

void tree_free(Host *host, Tree *tree)
{
    host_free(host, tree->nodes);
    host_free(host, tree->separator);
    host_free(host, tree->place);
    host_free(host, tree->coupling);
}
