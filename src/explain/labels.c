#include "explain/labels.h"

#include <stdbool.h>
#include <string.h>

#include "core/order.h"

#define FIRST_SLOTS 16

/* FNV-1a, with the high bits folded into the low ones that choose a slot. */
static uint64_t hash_of(Host *host, Label label)
{
    uint64_t hash = 0xcbf29ce484222325U;

    for (size_t k = 0; k < label.size; k++) {
        hash = (hash ^ (uint8_t)label.bytes[k]) * 0x100000001b3U;
        host_step(host, (int64_t)k);
    }
    return hash ^ hash >> 32;
}

Label labels_get(const Labels *labels, int code)
{
    return (Label){labels->text + labels->entries[code].start, labels->entries[code].size};
}

static int compare(Label a, Label b)
{
    int order = memcmp(a.bytes, b.bytes, a.size < b.size ? a.size : b.size);

    return order ? order : (a.size > b.size) - (a.size < b.size);
}

/* The slot that holds the label, or the empty one where it belongs. */
static int *find_slot(Host *host, const Labels *labels, Label label, uint64_t hash)
{
    for (uint64_t at = hash;; at++) {
        int *slot = &labels->slots[at & (uint64_t)(labels->n_slots - 1)];

        host_work(host, 1);
        if (*slot == 0 || (labels->entries[*slot - 1].hash == hash &&
                           compare(labels_get(labels, *slot - 1), label) == 0))
            return slot;
    }
}

static void add_slots(Host *host, Labels *labels)
{
    host_free(host, labels->slots);
    labels->n_slots = labels->n_slots ? 2 * labels->n_slots : FIRST_SLOTS;
    labels->slots = HOST_NEW_ZEROED(host, int, labels->n_slots);
    for (int code = 0; code < labels->count; code++)
        *find_slot(host, labels, labels_get(labels, code), labels->entries[code].hash) = code + 1;
}

int labels_code(Host *host, Labels *labels, Label label)
{
    if (2 * labels->count >= labels->n_slots)
        add_slots(host, labels);

    uint64_t hash = hash_of(host, label);
    int *slot = find_slot(host, labels, label, hash);

    if (*slot == 0) {
        HOST_RESERVE(host, labels->entries, labels->capacity, labels->count + 1);
        /* One more, so that an empty label has an address too. */
        HOST_RESERVE(host, labels->text, labels->text_capacity, labels->text_size + label.size + 1);
        memcpy(labels->text + labels->text_size, label.bytes, label.size);
        labels->entries[labels->count] = (LabelEntry){labels->text_size, label.size, hash};
        labels->text_size += label.size;
        *slot = ++labels->count;
    }
    return *slot - 1;
}

/* By keys[code], and alphabetically where those are equal, which must be seldom or few. */
static int *order_by(Host *host, const Labels *labels, bool uses_hashes)
{
    int64_t *keys = HOST_NEW(host, int64_t, labels->count);

    for (int code = 0; code < labels->count; code++) {
        keys[code] = uses_hashes ? (int64_t)(labels->entries[code].hash >> 1) : 0;
        host_step(host, code);
    }

    int *order = stable_order(host, keys, labels->count);

    for (int k = 1; k < labels->count; k++) {
        int code = order[k];
        int at = k;

        for (; at > 0 && keys[order[at - 1]] == keys[code] &&
               compare(labels_get(labels, order[at - 1]), labels_get(labels, code)) > 0;
             at--)
            order[at] = order[at - 1];
        order[at] = code;
        host_work(host, 1 + k - at);
    }
    host_free(host, keys);
    return order;
}

int *labels_alphabetical(Host *host, const Labels *labels)
{
    return order_by(host, labels, false);
}

int *labels_canonical(Host *host, const Labels *labels)
{
    return order_by(host, labels, true);
}
