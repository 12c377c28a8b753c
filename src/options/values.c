// A reader for each kind of value. Each takes the whole text or refuses it. It accepts any spelling
// that has only one likely meaning, so that a value can be pasted from another tool.
#include "options/values.h"

#include "options/numbers.h"
#include "options/words.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct value {
    const cli_option *option;
    const char *text;
    bool again;
    char *settings;
    gb_error *error;
} value;

static gb_status store(const value *v, const void *bytes, size_t size) {
    assert(v->option->field + size <= sizeof(cli_settings));
    memcpy(v->settings + v->option->field, bytes, size);
    return GB_OK;
}

static gb_status refuse(const value *v, const char *wanted, const char *more) {
    return cli_fail(v->error, GB_ERROR_ARGUMENT, "%s takes %s%s%s, not '%.400s'", v->option->name,
                    wanted, more ? " " : "", more ? more : "", v->text);
}

// The list may be NULL.
static const cli_choice *find_in(const cli_choice *choice, const char *word, size_t length) {
    for (; choice && choice->name; choice++)
        if (cli_is_word(choice->name, word, length)) return choice;
    return NULL;
}

static const cli_choice *find_choice(const value *v, const char *word, size_t length) {
    const cli_choice *choice = find_in(v->option->choices, word, length);
    return choice ? choice : find_in(v->option->synonyms, word, length);
}

// ---- Numbers

enum { POSE_ROWS = 12, PINHOLE_MATRIX = 9 };

cli_span cli_numbers_wanted(const cli_option *option) {
    switch (option->kind) {
    case CLI_NUMBERS:
    case CLI_POSE: return (cli_span){(int)option->count, (int)option->count};
    case CLI_PINHOLE: return (cli_span){4, PINHOLE_MATRIX};
    case CLI_PLANE: return (cli_span){4, 4};
    case CLI_AXIS: return (cli_span){3, 3};
    case CLI_RGBA: return (cli_span){3, 4};
    case CLI_SIZE: return (cli_span){2, 2};
    default: return (cli_span){0, 0};
    }
}

static bool in_range(const cli_range *range, double x) {
    if (!range) return true;
    return range->open ? range->low < x && x < range->high : range->low <= x && x <= range->high;
}

static bool scan_numbers(const char *text, double *numbers, size_t count, const cli_range *range) {
    assert(count <= CLI_MOST_NUMBERS);
    double list[CLI_MOST_NUMBERS];
    if (cli_scan_list(text, list) != (int)count) return false;
    for (size_t i = 0; i < count; i++) {
        if (!in_range(range, list[i])) return false;
        numbers[i] = list[i];
    }
    return true;
}

static bool scan_integers(const char *text, uint32_t *integers, size_t count,
                          const cli_range *range) {
    assert(range->low >= 0 && range->high <= UINT32_MAX);
    double numbers[CLI_MOST_NUMBERS];
    if (!scan_numbers(text, numbers, count, range)) return false;
    for (size_t i = 0; i < count; i++) {
        integers[i] = (uint32_t)numbers[i];
        if (integers[i] != numbers[i]) return false;
    }
    return true;
}

// Two whole numbers with one of those signs between them. The last sign is NULL.
static bool scan_pair(const value *v, const char *const *signs, uint32_t pair[2]) {
    for (; *signs; signs++) {
        const char *sign = strstr(v->text, *signs);
        char list[256];
        if (!sign || strlen(v->text) >= sizeof list) continue;
        (void)snprintf(list, sizeof list, "%.*s,%s", (int)(sign - v->text), v->text,
                       sign + strlen(*signs));
        return scan_integers(list, pair, 2, v->option->range);
    }
    return false;
}

static gb_status restore_default(const value *v, size_t size) {
    cli_settings defaults;
    cli_settings_defaults(&defaults);
    return store(v, (const char *)&defaults + v->option->field, size);
}

static gb_status read_numbers(const value *v) {
    const cli_option *option = v->option;
    const size_t size = option->count * sizeof(double);
    double numbers[CLI_MOST_NUMBERS];
    if (scan_numbers(v->text, numbers, option->count, option->range))
        return store(v, numbers, size);
    if (find_choice(v, v->text, strlen(v->text))) return restore_default(v, size);
    if (option->range)
        return refuse(v, option->count == 1 ? "a number that is" : "two numbers, each",
                      option->range->text);
    if (option->count == 1) return refuse(v, "a finite number", NULL);
    char wanted[64];
    (void)snprintf(wanted, sizeof wanted, "%zu finite numbers, as", option->count);
    return refuse(v, wanted, option->value);
}

static gb_status read_pose(const value *v) {
    double pose[16] = {[15] = 1};
    if (!scan_numbers(v->text, pose, 16, NULL) && !scan_numbers(v->text, pose, POSE_ROWS, NULL))
        return refuse(v, "16 finite numbers, row by row, or the first 12", NULL);
    return store(v, pose, sizeof pose);
}

static gb_status read_pinhole(const value *v) {
    double k[PINHOLE_MATRIX];
    if (!scan_numbers(v->text, k, PINHOLE_MATRIX, NULL)) return read_numbers(v);
    if (k[1] != 0 || k[3] != 0 || k[6] != 0 || k[7] != 0 || k[8] != 1)
        return refuse(v, "FX,FY,CX,CY, or the matrix FX,0,CX,0,FY,CY,0,0,1", NULL);
    const double pinhole[4] = {k[0], k[4], k[2], k[5]};
    return store(v, pinhole, sizeof pinhole);
}

static gb_status read_float(const value *v) {
    double number = 0;
    if (!scan_numbers(v->text, &number, 1, v->option->range))
        return refuse(v, "a number", v->option->range->text);
    return store(v, &(float){(float)number}, sizeof(float));
}

static gb_status read_integer(const value *v) {
    uint32_t number = 0;
    if (scan_integers(v->text, &number, 1, v->option->range))
        return store(v, &number, sizeof number);
    if (find_choice(v, v->text, strlen(v->text))) return restore_default(v, sizeof number);
    return refuse(v, "a whole number", v->option->range->text);
}

// The power of two that K, MB, GiB and the like stand for, or -1.
static int shift_of_unit(const char *text) {
    static const char *const units[] = {"k", "m", "g", "t"};
    static const cli_choice endings[] = {{"", 0}, {"b", 0}, {"i", 0}, {"ib", 0}, {0}};
    if (!*text) return 0;
    for (int i = 0; i < 4; i++)
        if (cli_is_word(units[i], text, 1) && find_in(endings, text + 1, strlen(text + 1)))
            return 10 * (i + 1);
    return -1;
}

static gb_status read_limit(const value *v) {
    static const cli_choice no_limit[] = {{"none", 0}, {"unlimited", 0}, {0}};
    double number = INFINITY;
    if (!find_in(no_limit, v->text, strlen(v->text))) {
        const char *unit = cli_scan_number(v->text, &number);
        const int shift = unit ? shift_of_unit(unit + strspn(unit, " ")) : -1;
        if (shift < 0 || !(number >= 0) || (shift == 0 && number != floor(number)))
            return refuse(v, "a whole number, which K, M, G or T may follow", NULL);
        number = ldexp(number, shift);
    }
    const uint64_t limit = number < 0x1p64 ? (uint64_t)number : UINT64_MAX;
    return store(v, &limit, sizeof limit);
}

static gb_status read_size(const value *v) {
    static const char *const signs[] = {"x", "X", "*", "\xc3\x97", NULL}; // the last is U+00D7
    static const cli_choice videos[] = {
        {"720p", 720}, {"1080p", 1080}, {"1440p", 1440}, {"2160p", 2160}, {0}};
    const cli_choice *video = find_in(videos, v->text, strlen(v->text));
    const bool is_list = !strpbrk(v->text, "xX"); // or 0x40 would pass for a hexadecimal number
    uint32_t size[2];
    if (video) {
        size[1] = (uint32_t)video->value;
        size[0] = size[1] * 16 / 9;
    } else if (is_list && !strchr(v->text, ',') &&
               scan_integers(v->text, size, 1, v->option->range)) {
        size[1] = size[0];
    } else if (!scan_pair(v, signs, size) &&
               !(is_list && scan_integers(v->text, size, 2, v->option->range))) {
        return refuse(v, "WxH or one side of a square, each", v->option->range->text);
    }
    return store(v, size, sizeof size);
}

static gb_status read_shard(const value *v) {
    static const char *const signs[] = {"/", NULL};
    uint32_t shard[2];
    if (!scan_pair(v, signs, shard) || shard[0] >= shard[1])
        return refuse(v, "K/N, with K from 0 to N - 1", NULL);
    return store(v, shard, sizeof shard);
}

static bool is_zero(const double v[3]) { return v[0] == 0 && v[1] == 0 && v[2] == 0; }

static gb_status read_plane(const value *v) {
    double n[4];
    if (!scan_numbers(v->text, n, 4, NULL)) return refuse(v, "4 finite numbers, as A,B,C,D", NULL);
    if (is_zero(n)) return refuse(v, "a plane, where A, B and C are not all 0", NULL);
    uint32_t *count = (uint32_t *)(v->settings + v->option->counter);
    if (!v->again) *count = 0;
    assert(*count <= GB_MAX_PLANES);
    if (*count == GB_MAX_PLANES)
        return cli_fail(v->error, GB_ERROR_ARGUMENT, "%s may be given at most %d times",
                        v->option->name, GB_MAX_PLANES);
    gb_plane *planes = (gb_plane *)(v->settings + v->option->field);
    planes[(*count)++] = (gb_plane){n[0], n[1], n[2], n[3]};
    return GB_OK;
}

// ---- Words

static void list_choices(const cli_choice *choices, char *list, size_t size) {
    size_t used = 0;
    for (const cli_choice *choice = choices; choice->name && used < size; choice++) {
        const char *joint = choice == choices ? "" : choice[1].name ? ", " : " or ";
        used += (size_t)snprintf(list + used, size - used, "%s%s", joint, choice->name);
    }
}

void cli_describe_option(const cli_option *option, char *text, size_t size) {
    char list[256] = "";
    if (option->choices) list_choices(option->choices, list, sizeof list);
    const char *usual = strstr(option->help, " (default");
    if (!usual) usual = strchr(option->help, '\0');
    (void)snprintf(text, size, "%.*s%s%s%s", (int)(usual - option->help), option->help,
                   *list ? ": " : "", list, usual);
}

static gb_status refuse_word(const value *v, const char *word, size_t length, const char *other) {
    cli_speller speller = {.typed = word, .length = length};
    for (const cli_choice *choice = v->option->choices; choice->name; choice++)
        cli_offer_spelling(&speller, choice->name);
    char list[256], hint[64] = "";
    list_choices(v->option->choices, list, sizeof list);
    if (2 * speller.distance <= length)
        (void)snprintf(hint, sizeof hint, "; did you mean '%s'?", speller.nearest);
    return cli_fail(v->error, GB_ERROR_ARGUMENT, "%s takes %s%s, not '%.*s'%s", v->option->name,
                    other, list, length < 400 ? (int)length : 400, word, hint);
}

static gb_status read_choice(const value *v) {
    const cli_choice *choice = find_choice(v, v->text, strlen(v->text));
    if (!choice) return refuse_word(v, v->text, strlen(v->text), "");
    return store(v, &choice->value, sizeof choice->value);
}

static gb_status read_set(const value *v) {
    uint32_t set = 0;
    if (v->again) memcpy(&set, v->settings + v->option->field, sizeof set);
    static const char between[] = ", +|";
    for (const char *word = v->text + strspn(v->text, " "); *word;) {
        const size_t length = strcspn(word, between);
        const cli_choice *choice = find_choice(v, word, length);
        if (!choice) return refuse_word(v, word, length, "");
        set |= (uint32_t)choice->value;
        word += length + strspn(word + length, between);
    }
    return store(v, &set, sizeof set);
}

static gb_status read_axis(const value *v) {
    const cli_choice *axis = find_choice(v, v->text, strlen(v->text));
    const bool is_chosen = !axis || axis->value;
    if (v->option->field == offsetof(cli_settings, camera.up))
        ((cli_settings *)v->settings)->has_up = is_chosen;
    double direction[3] = {0, 0, 0};
    if (!is_chosen) return restore_default(v, sizeof direction);
    if (axis)
        direction[abs(axis->value) - 1] = axis->value > 0 ? 1 : -1;
    else if (!scan_numbers(v->text, direction, 3, NULL) || is_zero(direction))
        return refuse_word(v, v->text, strlen(v->text), "a direction X,Y,Z, or ");
    return store(v, direction, sizeof direction);
}

static gb_status read_switch(const value *v) {
    static const cli_choice states[] = {{"on", 1},  {"true", 1},  {"yes", 1}, {"1", 1}, //
                                        {"off", 0}, {"false", 0}, {"no", 0},  {"0", 0}, {0}};
    const cli_choice *state = find_in(states, v->text, strlen(v->text));
    if (!state) return refuse(v, "no value, or =on or =off", NULL);
    const bool on = state->value;
    if (v->option->kind == CLI_SWITCH) return store(v, &on, sizeof on);
    return store(v, &(int){on ? v->option->mode : 0}, sizeof(int));
}

static gb_status read_path(const value *v) {
    if (!v->text[0]) return refuse(v, "a name", NULL);
    return store(v, &v->text, sizeof v->text);
}

// ---- Colours

// One or two digits a channel, with or without alpha. The # may be left out, since a shell takes it
// for a comment, but not from what looks like a short decimal number. Alpha needs it too, because
// 0x is followed by AARRGGBB in some tools and by RRGGBBAA in others.
static bool scan_hex_color(const char *text, uint8_t rgba[4]) {
    const bool marked = text[0] == '#';
    const char *digits = text + (marked ? 1 : cli_is_word("0x", text, 2) ? 2 : 0);
    const size_t count = strspn(digits, "0123456789abcdefABCDEF");
    const bool is_decimal = strspn(digits, "0123456789") == count && strspn(digits, "0") < count;
    const bool is_known = count == 6 || (marked ? count == 3 || count == 4 || count == 8
                                                : count == 3 && digits == text && !is_decimal);
    if (digits[count] || !is_known) return false;
    const size_t each = count > 4 ? 2 : 1;
    for (size_t i = 0; i < count / each; i++) {
        const char pair[] = {digits[each * i], digits[each * i + each - 1], '\0'};
        rgba[i] = (uint8_t)strtoul(pair, NULL, 16);
    }
    return true;
}

// R,G,B and perhaps A, bare or in CSS's rgb(). They count to 255, but bare ones of which none is
// above 1 are fractions, and so is any alpha up to 1.
static bool scan_listed_color(const char *text, uint8_t rgba[4]) {
    const size_t name = cli_is_word("rgba", text, 4) ? 4 : cli_is_word("rgb", text, 3) ? 3 : 0;
    double n[CLI_MOST_NUMBERS];
    const int count = cli_scan_list(text + name, n);
    if (count != 3 && count != 4) return false;
    const bool are_fractions = !name && n[0] <= 1 && n[1] <= 1 && n[2] <= 1;
    for (int i = 0; i < count; i++) {
        const double level = (i < 3 ? are_fractions : n[i] <= 1) ? 255 * n[i] : n[i];
        if (level < 0 || level > 255) return false;
        rgba[i] = (uint8_t)lround(level);
    }
    return true;
}

static gb_status read_rgba(const value *v) {
    const cli_choice *named = find_choice(v, v->text, strlen(v->text));
    const uint32_t argb = named ? (uint32_t)named->value : 0xff000000U;
    uint8_t rgba[4] = {(uint8_t)(argb >> 16), (uint8_t)(argb >> 8), (uint8_t)argb,
                       (uint8_t)(argb >> 24)};
    if (!named && !scan_hex_color(v->text, rgba) && !scan_listed_color(v->text, rgba))
        return refuse_word(v, v->text, strlen(v->text), "#RRGGBB, #RGB, R,G,B, or a name such as ");
    if (v->option->field == offsetof(cli_settings, frame.background))
        ((cli_settings *)v->settings)->frame.show_environment =
            named && named->value == CLI_ENVIRONMENT_COLOR;
    return store(v, rgba, sizeof rgba);
}

// ---- Any value

gb_status cli_read_value(const cli_option *option, const char *text, bool again,
                         cli_settings *settings, gb_error *error) {
    static gb_status (*const readers[CLI_KIND_COUNT])(const value *) = {
        [CLI_SWITCH] = read_switch,   [CLI_MODE] = read_switch,     [CLI_CHOICE] = read_choice,
        [CLI_SET] = read_set,         [CLI_INTEGER] = read_integer, [CLI_FLOAT] = read_float,
        [CLI_NUMBERS] = read_numbers, [CLI_PLANE] = read_plane,     [CLI_AXIS] = read_axis,
        [CLI_SIZE] = read_size,       [CLI_SHARD] = read_shard,     [CLI_RGBA] = read_rgba,
        [CLI_FILE] = read_path,       [CLI_FOLDER] = read_path,     [CLI_LIMIT] = read_limit,
        [CLI_NAME] = read_path,       [CLI_POSE] = read_pose,       [CLI_PINHOLE] = read_pinhole,
    };
    assert(text && option->kind < CLI_KIND_COUNT && readers[option->kind]);
    return readers[option->kind](&(value){option, text, again, (char *)settings, error});
}
