/*
 * Minimum degree and minimum fill. Among equals the longest waiting goes first: small attachments
 * then leave before the chain that they hang on, whose separators stay narrow.
 */
#include "miqp/graph/ordering.h"

#include "core/numbers.h"
#include "miqp/graph/filled_graph.h"

#define NOT_QUEUED (-1)

/* One ring for each key. The rings' heads follow the n variables. */
typedef struct Waiting {
    int previous;
    int next;
    int key;
} Waiting;

typedef struct Queue {
    Waiting *rings;
    int n;
    int n_keys;
    int least_key;
} Queue;

static void leave(Queue *queue, int variable)
{
    Waiting *waiting = &queue->rings[variable];

    if (waiting->key == NOT_QUEUED)
        return;
    queue->rings[waiting->previous].next = waiting->next;
    queue->rings[waiting->next].previous = waiting->previous;
    waiting->key = NOT_QUEUED;
}

static void set_key(Queue *queue, int variable, int key)
{
    if (queue->rings[variable].key == key)
        return;
    leave(queue, variable);
    if (key == NOT_QUEUED)
        return;

    int head = queue->n + key;
    int last = queue->rings[head].previous;

    queue->rings[variable] = (Waiting){last, head, key};
    queue->rings[last].next = queue->rings[head].previous = variable;
    queue->least_key = lesser_int(queue->least_key, key);
}

/* Returns -1 if the queue is empty. */
static int take_least(Queue *queue)
{
    for (; queue->least_key < queue->n_keys; queue->least_key++) {
        int variable = queue->rings[queue->n + queue->least_key].next;

        if (variable < queue->n) {
            leave(queue, variable);
            return variable;
        }
    }
    return -1;
}

static int key_of(FilledGraph *graph, int variable, bool count_fill)
{
    int degree = graph->vertices[variable].degree;
    int neighbours[MIQP_MAX_WIDTH];
    int key = degree;

    if (degree > MIQP_MAX_WIDTH)
        return NOT_QUEUED;
    if (!count_fill)
        return key;
    filled_graph_neighbours(graph, variable, neighbours);
    for (int i = 0; i < degree; i++)
        for (int j = 0; j < i; j++)
            key += !filled_graph_has_edge(graph, neighbours[i], neighbours[j]);
    host_work(graph->host, degree * degree);
    return key;
}

Ordering order_greedily(Host *host, const Matrix *matrix, bool count_fill)
{
    int n = matrix->n;
    int widest = lesser_int(n, MIQP_MAX_WIDTH);
    int n_keys = 1 + (count_fill ? widest * (widest + 1) / 2 : widest);
    FilledGraph graph = filled_graph_create(host, matrix);
    Queue queue = {HOST_NEW(host, Waiting, n + n_keys), n, n_keys, n_keys};
    Ordering ordering = {0, HOST_NEW(host, int, n), HOST_NEW(host, int, n)};
    int neighbours[MIQP_MAX_WIDTH];

    for (int i = 0; i < n + n_keys; i++) {
        queue.rings[i] = (Waiting){i, i, NOT_QUEUED};
        host_step(host, i);
    }
    for (int i = 0; i < n; i++) {
        set_key(&queue, i, key_of(&graph, i, count_fill));
        host_step(host, i);
    }
    for (int variable; (variable = take_least(&queue)) >= 0;) {
        int width = filled_graph_eliminate(&graph, variable, neighbours);

        ordering.order[ordering.count] = variable;
        ordering.width[ordering.count++] = width;
        for (int i = 0; i < width; i++)
            set_key(&queue, neighbours[i], key_of(&graph, neighbours[i], count_fill));
    }
    filled_graph_free(&graph);
    host_free(host, queue.rings);
    return ordering;
}
