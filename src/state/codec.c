#include "state/codec.h"

#include <math.h>
#include <string.h>

#define FORMAT_VERSION 2
#define TAG_BYTES 3
#define HEADER_BYTES 8
#define CHECKSUM_BYTES 8
#define RELEARN "Learn it again with esoc_learn()."

static inline uint64_t load(const uint8_t *bytes, int count)
{
    uint64_t word = 0;

    for (int k = 0; k < count; k++)
        word |= (uint64_t)bytes[k] << 8 * k;
    return word;
}

static inline void store(uint8_t *bytes, uint64_t word, int count)
{
    for (int k = 0; k < count; k++)
        bytes[k] = (uint8_t)(word >> 8 * k);
}

/* Each step can be undone, so a change within one word always shows. */
uint64_t checksum_of(Bytes bytes)
{
    uint64_t sum = bytes.size;

    for (size_t at = 0; at < bytes.size; at += 8) {
        sum ^= at + 8 <= bytes.size ? load(bytes.data + at, 8)
                                    : load(bytes.data + at, (int)(bytes.size - at));
        sum *= 0x9e3779b97f4a7c15U;
        sum ^= sum >> 29;
    }
    return sum;
}

Codec codec_writer(Host *host)
{
    return (Codec){.host = host};
}

Codec codec_reader(Host *host, Bytes bytes)
{
    return (Codec){host, true, .given = bytes.data, .size = bytes.size, .part_end = bytes.size};
}

void codec_require(const Codec *codec, bool holds)
{
    if (codec->is_reading && !holds)
        host_fail(codec->host, STATUS_DAMAGED, "the state is damaged", RELEARN,
                  "It is not valid at byte %zu of %zu.", codec->at, codec->size);
}

static uint8_t *append(Codec *codec, size_t count)
{
    HOST_RESERVE(codec->host, codec->written, codec->size, codec->at + count + 256 * !codec->size);
    codec->at += count;
    return codec->written + codec->at - count;
}

static const uint8_t *take(Codec *codec, size_t count)
{
    codec_require(codec, count <= codec->part_end - codec->at);
    codec->at += count;
    return codec->given + codec->at - count;
}

void codec_begin(Codec *codec, const char *tag)
{
    codec->part_start = codec->at;
    if (!codec->is_reading) {
        uint8_t *header = append(codec, HEADER_BYTES);

        for (int k = 0; k < TAG_BYTES; k++)
            header[k] = (uint8_t)tag[k];
        header[TAG_BYTES] = codec->version = FORMAT_VERSION;
        return;
    }
    codec->part_end = codec->size;
    if (codec->at == 0 && (codec->size <= TAG_BYTES || memcmp(codec->given, tag, TAG_BYTES) != 0))
        host_fail(codec->host, STATUS_DAMAGED, "this is not a state of a series", RELEARN,
                  "It does not begin as one.");

    const uint8_t *header = take(codec, HEADER_BYTES);
    size_t length = load(header + TAG_BYTES + 1, 4);

    codec_require(codec, memcmp(header, tag, TAG_BYTES) == 0 && header[TAG_BYTES] > 0);
    if (header[TAG_BYTES] > FORMAT_VERSION)
        host_fail(codec->host, STATUS_UNSUPPORTED, "the state comes from a newer release of miqptw",
                  "Update miqptw, or learn it again with esoc_learn().",
                  "Its format is %d, and this release reads up to %d.", header[TAG_BYTES],
                  FORMAT_VERSION);
    codec_require(codec, length + CHECKSUM_BYTES <= codec->size - codec->at);
    codec->version = header[TAG_BYTES];
    codec->part_end = codec->at + length;
    codec_require(codec, load(codec->given + codec->part_end, CHECKSUM_BYTES) ==
                             checksum_of((Bytes){header, HEADER_BYTES + length}));
}

uint64_t codec_end(Codec *codec)
{
    size_t length = codec->at - codec->part_start;

    if (codec->is_reading) {
        codec_require(codec, codec->at == codec->part_end);
        codec->at += CHECKSUM_BYTES;
        return load(codec->given + codec->part_end, CHECKSUM_BYTES);
    }
    store(codec->written + codec->part_start + TAG_BYTES + 1, length - HEADER_BYTES, 4);

    uint64_t sum = checksum_of((Bytes){codec->written + codec->part_start, length});

    store(append(codec, CHECKSUM_BYTES), sum, CHECKSUM_BYTES);
    return sum;
}

/* Seven bits a byte, lowest first, with the sign in the lowest bit. */
int64_t code_integer(Codec *codec, int64_t value, int64_t low, int64_t high)
{
    uint64_t bits = 0;

    if (!codec->is_reading) {
        for (bits = (uint64_t)value << 1 ^ (value < 0 ? UINT64_MAX : 0); bits >= 128; bits >>= 7)
            *append(codec, 1) = (uint8_t)(bits | 128);
        *append(codec, 1) = (uint8_t)bits;
        return value;
    }
    for (int shift = 0, byte = 128; byte >= 128; shift += 7) {
        codec_require(codec, shift < 64);
        byte = *take(codec, 1);
        bits |= (uint64_t)(byte & 127) << (shift & 63);
    }
    value = (int64_t)(bits >> 1 ^ (bits & 1 ? UINT64_MAX : 0));
    codec_require(codec, value >= low && value <= high);
    return value;
}

/* A byte says whether it is 0, NaN, or the IEEE number that follows. */
double code_any_number(Codec *codec, double value)
{
    int64_t form = code_integer(codec, value == 0 ? 0 : isnan(value) ? -1 : 1, -1, 1);
    uint64_t bits;

    if (form <= 0)
        return form == 0 ? 0 : NAN;
    if (codec->is_reading) {
        bits = load(take(codec, sizeof(bits)), sizeof(bits));
        memcpy(&value, &bits, sizeof(bits));
    } else {
        memcpy(&bits, &value, sizeof(bits));
        store(append(codec, sizeof(bits)), bits, sizeof(bits));
    }
    return value;
}

/* What is written is brought into range, so that a state of extreme data can still be read. */
double code_number(Codec *codec, double value, double low, double high)
{
    value = code_any_number(codec, fmin(fmax(isnan(value) ? 0 : value, low), high));
    codec_require(codec, value >= low && value <= high);
    return value;
}

double code_option(Codec *codec, double value, double low, double high)
{
    value = code_any_number(codec, isnan(value) ? NAN : fmin(fmax(value, low), high));
    codec_require(codec, !(value < low || value > high));
    return value;
}

float *code_floats(Codec *codec, float *floats, int count)
{
    uint32_t bits;

    if (!code_integer(codec, floats != NULL, 0, 1))
        return NULL;
    host_work(codec->host, count / 4);
    if (!codec->is_reading) {
        uint8_t *out = append(codec, count * sizeof(bits));

        for (int k = 0; floats && k < count; k++) {
            memcpy(&bits, &floats[k], sizeof(bits));
            store(out + k * sizeof(bits), bits, sizeof(bits));
        }
        return floats;
    }

    const uint8_t *in = take(codec, count * sizeof(bits));
    int n_wild = 0;

    floats = HOST_NEW(codec->host, float, count);
    for (int k = 0; k < count; k++) {
        bits = (uint32_t)load(in + k * sizeof(bits), sizeof(bits));
        memcpy(&floats[k], &bits, sizeof(bits));
        n_wild += !isfinite(floats[k]);
    }
    codec_require(codec, n_wild == 0);
    return floats;
}

Bytes code_bytes(Codec *codec, Bytes bytes, size_t longest)
{
    bytes.size = code_integer(codec, (int64_t)bytes.size, 0, (int64_t)longest);
    if (codec->is_reading)
        bytes.data = take(codec, bytes.size);
    else if (bytes.size > 0)
        memcpy(append(codec, bytes.size), bytes.data, bytes.size);
    return bytes;
}

int code_count(Codec *codec, int count, int most)
{
    count = (int)code_integer(codec, count, 0, most);
    codec_require(codec, (size_t)count <= codec->part_end - codec->at);
    return count;
}
