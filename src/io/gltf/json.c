// cJSON takes about 80 bytes from malloc for each value, recurses, and says only where it stopped.
// So the text is first skimmed for what would cost too much, which also tells a file that is cut
// short from one that is wrong.
#include "io/gltf/json.h"

#include "io/file/words.h"

#include <errno.h>
#include <float.h>
#include <math.h>

enum { MOST_VALUES = 1 << 24, MOST_DEPTH = 200, VALUE_BYTES = 80 };

// ---- Parsing

typedef struct outline {
    size_t values;
    size_t depth; // where the skimming ended: 0 if the outermost object was closed
    const char *end;
} outline;

// The closing quote, or the end. Embedded buffers make strings long, so memchr does the walking.
static char *end_of_string(char *quote, char *end) {
    for (char *at = quote + 1; (at = memchr(at, '"', (size_t)(end - at))); at++) {
        size_t backslashes = 0;
        while (*(at - 1 - backslashes) == '\\') backslashes++;
        if (backslashes % 2 == 0) return at;
    }
    return end - 1;
}

// Exporters written in Python put these words, which JSON lacks, into bounds and extras.
static void respell_number(char *at, const char *end) {
    static const char *const spellings[][2] = {{"NaN", "0  "}, {"Infinity", "1e999   "}};
    for (size_t i = 0; i < GB_COUNT_OF(spellings); i++)
        if (gb_span_starts_with((gb_span){at, end}, spellings[i][0]))
            memcpy(at, spellings[i][1], strlen(spellings[i][0]));
}

static outline skim(char *at, char *end) {
    outline found = {0, 0, end};
    for (; at < end && found.depth <= MOST_DEPTH && found.values <= MOST_VALUES; at++) {
        if (*at == '"') {
            at = end_of_string(at, end);
        } else if (*at == ',') {
            found.values++;
        } else if (*at == '{' || *at == '[') {
            found.values++;
            found.depth++;
        } else if ((*at == '}' || *at == ']') && found.depth) {
            if (--found.depth == 0) break;
        } else if (*at == 'N' || *at == 'I') {
            respell_number(at, end);
        }
    }
    found.end = at;
    return found;
}

static gb_place place_in(const gb_loader *loader, const char *text, const char *at) {
    uint64_t line = 1;
    for (; (text = memchr(text, '\n', (size_t)(at - text))); text++) line++;
    return gb_model_place(loader, line);
}

static bool check_outline(gb_loader *loader, const char *text, outline found, size_t most_values) {
    if (found.depth == 0 && found.values <= most_values) return true;
    const gb_place place = place_in(loader, text, found.end);
    if (found.values > most_values)
        return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                            "the JSON is over the limit of %zu values", most_values);
    if (found.depth > MOST_DEPTH)
        return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                            "the JSON nests deeper than the limit of %d levels", MOST_DEPTH);
    return gb_load_fail(loader, GB_ERROR_FORMAT, place,
                        "the JSON ends too early: the file may be cut short");
}

bool gb_json_parse(gb_loader *loader, char *text, size_t length, uint64_t most_bytes,
                   gb_json **root) {
    enum { SHOWN_BYTES = 24 };
    const size_t most_values = gb_smaller(most_bytes / VALUE_BYTES, MOST_VALUES);
    if (!check_outline(loader, text, skim(text, text + length), most_values)) return false;
    const char *stop = text;
    errno = 0;
    *root = cJSON_ParseWithLengthOpts(text, length, &stop, false);
    if (*root || errno == ENOMEM) return *root != NULL;
    const size_t offset = (size_t)(stop - text);
    const gb_span rest = {stop, stop + gb_smaller(length - offset, SHOWN_BYTES)};
    return gb_load_fail(loader, GB_ERROR_FORMAT, place_in(loader, text, stop),
                        "the JSON is malformed at its byte %zu, near `%s`", offset,
                        gb_excerpt_of(gb_trim(rest)).text);
}

// ---- Asking

// Members are a list, so a search must give up, or one vast object would make the load quadratic.
// Nothing that glTF defines has nearly so many.
const gb_json *gb_json_member(const gb_json *object, const char *key) {
    enum { MOST_MEMBERS = 256 };
    const gb_json *member = cJSON_IsObject(object) ? object->child : NULL;
    for (int i = 0; member && i < MOST_MEMBERS; i++, member = member->next)
        if (!strcmp(member->string, key)) return cJSON_IsNull(member) ? NULL : member;
    return NULL;
}

const gb_json *gb_json_extension(const gb_json *object, const char *name) {
    return gb_json_member(gb_json_member(object, "extensions"), name);
}

const gb_json *gb_json_first(const gb_json *object, const char *key) {
    const gb_json *array = gb_json_member(object, key);
    return array && cJSON_IsArray(array) ? array->child : NULL;
}

uint32_t gb_json_length(const gb_json *object, const char *key) {
    uint32_t length = 0;
    for (const gb_json *item = gb_json_first(object, key); item; item = item->next) length++;
    return length;
}

const char *gb_json_text(const gb_json *object, const char *key) {
    const char *text = cJSON_GetStringValue(gb_json_member(object, key));
    return text ? text : "";
}

bool gb_json_says(const gb_json *object, const char *key, const char *text) {
    return !strcmp(gb_json_text(object, key), text);
}

bool gb_json_flag(const gb_json *object, const char *key, bool otherwise) {
    const gb_json *value = gb_json_member(object, key);
    return cJSON_IsBool(value) ? cJSON_IsTrue(value) != 0 : otherwise;
}

double gb_json_number(const gb_json *object, const char *key, double otherwise) {
    const gb_json *value = gb_json_member(object, key);
    return value && cJSON_IsNumber(value) ? value->valuedouble : otherwise;
}

void gb_json_numbers(const gb_json *object, const char *key, double *values, size_t count) {
    const gb_json *item = gb_json_first(object, key);
    for (size_t i = 0; item && i < count; i++, item = item->next)
        if (cJSON_IsNumber(item)) values[i] = item->valuedouble;
}

// A number by itself serves as an array of one.
void gb_json_floats(const gb_json *object, const char *key, float *values, size_t count) {
    const gb_json *item = count == 1 ? gb_json_member(object, key) : gb_json_first(object, key);
    for (size_t i = 0; item && i < count; i++, item = item->next)
        if (cJSON_IsNumber(item))
            values[i] = (float)fmax(-FLT_MAX, fmin(item->valuedouble, FLT_MAX));
}

static uint64_t as_size(const gb_json *value, uint64_t otherwise, uint64_t bad) {
    if (!value) return otherwise;
    const double number = cJSON_IsNumber(value) ? value->valuedouble : -1;
    return number >= 0 && number < (double)bad && number == floor(number) ? (uint64_t)number : bad;
}

uint64_t gb_json_size(const gb_json *object, const char *key, uint64_t otherwise) {
    return as_size(gb_json_member(object, key), otherwise, GB_JSON_BAD_SIZE);
}

uint32_t gb_json_as_index(const gb_json *value) {
    return (uint32_t)as_size(value, GB_NONE, GB_JSON_BAD_INDEX);
}

uint32_t gb_json_index(const gb_json *object, const char *key) {
    return gb_json_as_index(gb_json_member(object, key));
}
