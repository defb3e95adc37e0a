/* Breadth-first order. What has been taken is connected, so the queue is the separator. */
#include "miqp/graph/ordering.h"

#define UNSEEN (-1)
#define PROBED (-2)

/* Relabels the variables marked `from` that `first` reaches. Returns how many they are. */
static int sweep(Host *host, const Matrix *matrix, int first, int *marks, int from, int to,
                 int *queue, int *width)
{
    int count = 1;

    queue[0] = first;
    marks[first] = to;
    for (int head = 0; head < count; head++) {
        int variable = queue[head];
        int found = count;

        for (int k = matrix->start[variable]; k < matrix->start[variable + 1]; k++) {
            int next = matrix->neighbour[k];

            host_work(host, 1);
            if (marks[next] != from)
                continue;

            int at = count++;

            marks[next] = to;
            /* Lower degrees go first. A longer list is too wide in any order. */
            for (; at > found && count - found <= MIQP_MAX_WIDTH &&
                   matrix_degree(matrix, queue[at - 1]) > matrix_degree(matrix, next);
                 at--)
                queue[at] = queue[at - 1];
            queue[at] = next;
        }
        width[head] = count - head - 1;
    }
    return count;
}

Ordering order_by_sweep(Host *host, const Matrix *matrix, int *component)
{
    Ordering ordering = {0, HOST_NEW(host, int, matrix->n), HOST_NEW(host, int, matrix->n)};
    int n_components = 0;

    for (int i = 0; i < matrix->n; i++) {
        component[i] = UNSEEN;
        host_step(host, i);
    }
    for (int i = 0; i < matrix->n; i++) {
        host_step(host, i);
        if (component[i] != UNSEEN)
            continue;

        int *queue = ordering.order + ordering.count;
        int *width = ordering.width + ordering.count;
        /* The last variable that a first sweep reaches lies at an end. */
        int size = sweep(host, matrix, i, component, UNSEEN, PROBED, queue, width);

        sweep(host, matrix, queue[size - 1], component, PROBED, n_components++, queue, width);
        ordering.count += size;
    }
    return ordering;
}
