// A reader for each kind of value. Each takes the whole text or refuses it.
#include "options/values.h"

#include "options/spelling.h"

#include <math.h>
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
    memcpy(v->settings + v->option->field, bytes, size);
    return GB_OK;
}

static gb_status refuse(const value *v, const char *wanted, const char *more) {
    return cli_fail(v->error, GB_ERROR_ARGUMENT, "%s takes %s%s%s, not '%.400s'", v->option->name,
                    wanted, more ? " " : "", more ? more : "", v->text);
}

// ---- Numbers

static bool in_range(const cli_range *range, double x) {
    if (!range || !isfinite(x)) return isfinite(x);
    return range->open ? range->low < x && x < range->high : range->low <= x && x <= range->high;
}

static bool scan_numbers(const char *text, double *numbers, size_t count, const cli_range *range) {
    for (size_t i = 0; i < count; i++) {
        char *end = NULL;
        numbers[i] = strtod(text, &end);
        if (end == text || !in_range(range, numbers[i])) return false;
        text = end + strspn(end, " \t\r\n");
        if (*text++ != (i + 1 < count ? ',' : '\0')) return false;
    }
    return true;
}

// Returns what follows the digits, or NULL.
static const char *scan_integer(const char *text, uint32_t *number, const cli_range *range) {
    const size_t digits = strspn(text, "0123456789");
    double sum = 0;
    for (size_t i = 0; i < digits; i++) sum = sum * 10 + (text[i] - '0');
    if (!digits || !in_range(range, sum)) return NULL;
    *number = (uint32_t)sum;
    return text + digits;
}

static bool scan_pair(const value *v, const char *separators, uint32_t pair[2]) {
    const char *rest = scan_integer(v->text, &pair[0], v->option->range);
    if (!rest || !*rest || !strchr(separators, *rest)) return false;
    rest = scan_integer(rest + 1, &pair[1], v->option->range);
    return rest && !*rest;
}

static gb_status read_numbers(const value *v) {
    const cli_option *option = v->option;
    double numbers[16];
    if (scan_numbers(v->text, numbers, option->count, option->range))
        return store(v, numbers, option->count * sizeof *numbers);
    if (option->range) return refuse(v, "a number that is", option->range->text);
    if (option->count == 1) return refuse(v, "a finite number", NULL);
    char wanted[64];
    (void)snprintf(wanted, sizeof wanted, "%zu finite numbers, as", option->count);
    return refuse(v, wanted, option->value);
}

static gb_status read_float(const value *v) {
    double number = 0;
    if (!scan_numbers(v->text, &number, 1, v->option->range))
        return refuse(v, "a number", v->option->range->text);
    return store(v, &(float){(float)number}, sizeof(float));
}

static gb_status read_integer(const value *v) {
    uint32_t number = 0;
    const char *rest = scan_integer(v->text, &number, v->option->range);
    if (!rest || *rest) return refuse(v, "a whole number", v->option->range->text);
    return store(v, &number, sizeof number);
}

static gb_status read_limit(const value *v) {
    static const char units[] = "KMGT";
    const size_t digits = strspn(v->text, "0123456789");
    const char *unit = v->text[digits] ? strchr(units, v->text[digits]) : NULL;
    if (!digits || v->text[digits + (unit != NULL)])
        return refuse(v, "a whole number, which K, M, G or T may follow", NULL);
    const int shift = unit ? 10 * (int)(unit - units + 1) : 0;
    const uint64_t number = strtoull(v->text, NULL, 10);
    const uint64_t limit = number > UINT64_MAX >> shift ? UINT64_MAX : number << shift;
    return store(v, &limit, sizeof limit);
}

static gb_status read_size(const value *v) {
    uint32_t size[2];
    if (!scan_pair(v, "xX", size)) return refuse(v, "WxH, each", v->option->range->text);
    return store(v, size, sizeof size);
}

static gb_status read_shard(const value *v) {
    uint32_t shard[2];
    if (!scan_pair(v, "/", shard) || shard[0] >= shard[1])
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

static const cli_choice *find_choice(const cli_choice *choice, const char *word, size_t length) {
    for (; choice->name; choice++)
        if (strlen(choice->name) == length && !memcmp(choice->name, word, length)) return choice;
    return NULL;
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
    const cli_choice *choice = find_choice(v->option->choices, v->text, strlen(v->text));
    if (!choice) return refuse_word(v, v->text, strlen(v->text), "");
    return store(v, &choice->value, sizeof choice->value);
}

static gb_status read_set(const value *v) {
    uint32_t set = 0;
    if (v->again) memcpy(&set, v->settings + v->option->field, sizeof set);
    for (const char *word = v->text; *word;) {
        const size_t length = strcspn(word, ",");
        const cli_choice *choice = find_choice(v->option->choices, word, length);
        if (!choice) return refuse_word(v, word, length, "");
        set |= (uint32_t)choice->value;
        word += length + strspn(word + length, ", ");
    }
    return store(v, &set, sizeof set);
}

static gb_status read_axis(const value *v) {
    const char *word = v->text + (v->text[0] == '+');
    const cli_choice *axis = find_choice(v->option->choices, word, strlen(word));
    double direction[3] = {0, 0, 0};
    if (axis)
        direction[abs(axis->value) - 1] = axis->value > 0 ? 1 : -1;
    else if (!scan_numbers(v->text, direction, 3, NULL) || is_zero(direction))
        return refuse_word(v, v->text, strlen(v->text), "a direction X,Y,Z, or ");
    return store(v, direction, sizeof direction);
}

static gb_status read_rgba(const value *v) {
    const char *text = v->text;
    const cli_choice *named = find_choice(v->option->choices, text, strlen(text));
    const bool is_hex =
        text[0] == '#' && strspn(text + 1, "0123456789abcdefABCDEF") == 6 && !text[7];
    if (!named && !is_hex) return refuse_word(v, text, strlen(text), "#RRGGBB, ");
    const uint32_t argb =
        named ? (uint32_t)named->value : 0xff000000U | (uint32_t)strtoul(text + 1, NULL, 16);
    const uint8_t rgba[4] = {(uint8_t)(argb >> 16), (uint8_t)(argb >> 8), (uint8_t)argb,
                             (uint8_t)(argb >> 24)};
    return store(v, rgba, sizeof rgba);
}

static gb_status read_switch(const value *v) {
    const bool on = !v->text || !strcmp(v->text, "on");
    if (!on && strcmp(v->text, "off") != 0) return refuse(v, "no value, or =on or =off", NULL);
    if (v->option->kind == CLI_SWITCH) return store(v, &on, sizeof on);
    return store(v, &(int){on ? v->option->mode : 0}, sizeof(int));
}

static gb_status read_path(const value *v) {
    if (!v->text[0]) return refuse(v, "a name", NULL);
    return store(v, &v->text, sizeof v->text);
}

gb_status cli_read_value(const cli_option *option, const char *text, bool again,
                         cli_settings *settings, gb_error *error) {
    static gb_status (*const readers[CLI_KIND_COUNT])(const value *) = {
        [CLI_SWITCH] = read_switch,   [CLI_MODE] = read_switch,     [CLI_CHOICE] = read_choice,
        [CLI_SET] = read_set,         [CLI_INTEGER] = read_integer, [CLI_FLOAT] = read_float,
        [CLI_NUMBERS] = read_numbers, [CLI_PLANE] = read_plane,     [CLI_AXIS] = read_axis,
        [CLI_SIZE] = read_size,       [CLI_SHARD] = read_shard,     [CLI_RGBA] = read_rgba,
        [CLI_FILE] = read_path,       [CLI_FOLDER] = read_path,     [CLI_LIMIT] = read_limit,
    };
    return readers[option->kind](&(value){option, text, again, (char *)settings, error});
}
