/*
 * Bytes that are the same on every machine. One function describes a struct for both writing and
 * reading, so the two cannot drift apart. Every field that is read is checked against its range.
 */
#ifndef MIQPTW_STATE_CODEC_H
#define MIQPTW_STATE_CODEC_H

#include <stdbool.h>

#include "core/host.h"

typedef struct Bytes {
    const uint8_t *data;
    size_t size;
} Bytes;

typedef struct Codec {
    Host *host;
    bool is_reading;
    uint8_t *written;
    const uint8_t *given;
    size_t at;
    size_t size; /* of `given`, or the room in `written` */
    size_t part_start;
    size_t part_end;
    int version; /* of the part */
} Codec;

Codec codec_writer(Host *host);
Codec codec_reader(Host *host, Bytes bytes);

static inline Bytes codec_bytes(const Codec *codec)
{
    return (Bytes){codec->written, codec->at};
}

/*
 * A part is a tag of three letters, a version byte, its length in four bytes, its fields, and a
 * checksum in eight. codec_end() returns that checksum.
 */
void codec_begin(Codec *codec, const char *tag);
uint64_t codec_end(Codec *codec);

/* Fails, if reading, unless `holds`. */
void codec_require(const Codec *codec, bool holds);

/* Each returns the value that it wrote or read. */
int64_t code_integer(Codec *codec, int64_t value, int64_t low, int64_t high);
double code_any_number(Codec *codec, double value);
double code_number(Codec *codec, double value, double low, double high);
/* The same, or NaN. */
double code_option(Codec *codec, double value, double low, double high);

/* Also tells whether the array is NULL. Those that are read are finite. */
float *code_floats(Codec *codec, float *floats, int count);
/* What is read points into the given bytes. */
Bytes code_bytes(Codec *codec, Bytes bytes, size_t longest);

/* The number of elements that follow, each of a byte at least. */
int code_count(Codec *codec, int count, int most);

#define CODE_INTEGER(field, low, high)                                                             \
    ((field) = (__typeof__(field))code_integer(codec, field, low, high))
#define CODE_FLAG(field) CODE_INTEGER(field, 0, 1)
#define CODE_NUMBER(field, low, high) ((field) = code_number(codec, field, low, high))
#define CODE_OPTION(field, low, high) ((field) = code_option(codec, field, low, high))
#define CODE_ANY(field) ((field) = code_any_number(codec, field))

uint64_t checksum_of(Bytes bytes);

#endif
