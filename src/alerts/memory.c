#include "alerts/memory.h"

#include "state/format.h"

static void code_peaks(Codec *codec, Peaks *peaks)
{
    for (int direction = 0; direction < DIRECTIONS; direction++) {
        CODE_INTEGER(peaks->counts[direction], 0, MOST_PEAKS);
        for (int k = 0; k < peaks->counts[direction]; k++) {
            CODE_NUMBER(peaks->largest[direction][k].size, 0, INFINITY);
            CODE_TIME(peaks->largest[direction][k].time);
        }
    }
}

static void code_episode(Codec *codec, Episode *episode)
{
    CODE_INTEGER(episode->id, 0, INT64_MAX);
    CODE_TIME(episode->started);
    CODE_TIME(episode->active_until);
    for (int direction = 0; direction < DIRECTIONS; direction++)
        CODE_NUMBER(episode->sizes[direction], 0, INFINITY);
    code_incident(codec, &episode->worst);
    CODE_INTEGER(episode->ending, ENDING_PASSED, ENDING_FORGOTTEN);
    CODE_NUMBER(episode->told_size, 0, INFINITY);
    CODE_TIME(episode->told_until);
    CODE_FLAG(episode->told_silence);
}

void code_alert_memory(Codec *codec, AlertMemory *memory)
{
    if (codec->is_reading)
        *memory = (AlertMemory){0};
    codec_begin(codec, "esA");
    CODE_INTEGER(memory->old_until, INT64_MIN, INT64_MAX);
    CODE_INTEGER(memory->news_from, INT64_MIN, INT64_MAX);
    CODE_FLAG(memory->has_past);
    code_peaks(codec, &memory->peaks);
    if (CODE_FLAG(memory->is_open))
        code_episode(codec, &memory->episode);
    codec_end(codec);
}
