// A name is tried as it stands, from the folder of the file that holds it. Failing that, ever
// shorter ends of it are tried from there and from the model's folder, in any letter case, and last
// its base name in the folders where textures are usually kept. An image that is in none of those
// places may have been converted, so they are all tried again for its name with any image's ending.
#include "io/file/finder.h"

#include "io/file/words.h"

#include <errno.h>

enum { MOST_FOLDERS_KEPT = 6 }; // of a name, when guessing

gb_finder gb_finder_empty(const gb_loader *loader) {
    const gb_names none = gb_names_empty(loader->allocator, loader->seed);
    return (gb_finder){
        .loader = loader, .paths = none, .folders = none, .entries = none, .folded = none};
}

void gb_finder_release(gb_finder *finder) {
    gb_names_release(&finder->paths);
    gb_names_release(&finder->folders);
    gb_names_release(&finder->entries);
    gb_names_release(&finder->folded);
    gb_array_release(finder->loader->allocator, &finder->path);
    gb_array_release(finder->loader->allocator, &finder->key);
}

static bool is_separator(char c) { return c == '/' || c == '\\'; }

gb_span gb_base_name(gb_span path) {
    const char *begin = path.end;
    while (begin > path.begin && !is_separator(begin[-1])) begin--;
    return (gb_span){begin, path.end};
}

// With its slash; empty for the current folder.
static gb_span folder_of(const char *path) {
    const char *slash = path ? strrchr(path, '/') : NULL;
    return slash ? (gb_span){path, slash + 1} : gb_span_of("");
}

// ---- Endings

#define ANY_IMAGE ".*"

// Without its dot; empty where there is none.
static gb_span ending_of(gb_span name) {
    const gb_span base = gb_base_name(name);
    const char *begin = base.end;
    while (begin > base.begin && begin[-1] != '.') begin--;
    return (gb_span){begin > base.begin ? begin : base.end, base.end};
}

static gb_span without_ending(gb_span name) {
    const gb_span ending = ending_of(name);
    return (gb_span){name.begin, gb_span_is_empty(ending) ? name.end : ending.begin - 1};
}

enum { READ_IMAGE = 1, OTHER_IMAGE };

static int kind_of_ending(gb_span name) {
    static const gb_keyword endings[] = {
        {"png", READ_IMAGE},  {"jpg", READ_IMAGE},   {"jpeg", READ_IMAGE},
        {"tga", READ_IMAGE},  {"bmp", READ_IMAGE},   {"webp", READ_IMAGE},
        {"tif", READ_IMAGE},  {"tiff", READ_IMAGE},  {"dds", READ_IMAGE},
        {"exr", READ_IMAGE},  {"psd", OTHER_IMAGE},  {"gif", OTHER_IMAGE},
        {"ktx", OTHER_IMAGE}, {"ktx2", OTHER_IMAGE}, {NULL, 0}};
    return gb_meaning_of(ending_of(name), endings);
}

// ---- Listings

static bool make_key(gb_finder *finder, uint32_t folder, gb_span name, bool folded) {
    const gb_allocator *allocator = finder->loader->allocator;
    const gb_span number = {(const char *)&folder, (const char *)&folder + sizeof folder};
    finder->key.count = 0;
    return gb_chars_append(allocator, &finder->key, number) &&
           (folded ? gb_append_folded : gb_chars_append)(allocator, &finder->key, name);
}

static const char *entry_name(const gb_finder *finder, uint32_t entry) {
    return gb_names_text(&finder->entries, entry).begin + sizeof(uint32_t);
}

typedef struct listing {
    gb_finder *finder;
    uint32_t folder;
} listing;

// Lets finder->key lead to the entry. Of several with one key the least name wins, whatever order
// the system lists them in.
static bool add_alias(gb_finder *finder, uint32_t entry) {
    const uint32_t alias = gb_names_add(&finder->folded, gb_span_of_chars(&finder->key));
    if (alias == GB_NONE) return false;
    uint32_t *winner = &finder->folded.entries.items[alias].value;
    if (*winner == GB_NONE || strcmp(entry_name(finder, entry), entry_name(finder, *winner)) < 0)
        *winner = entry;
    return true;
}

static bool add_entry(void *context, const char *text) {
    const listing *self = context;
    gb_finder *finder = self->finder;
    const gb_span name = gb_span_of(text);
    if (!make_key(finder, self->folder, name, false)) return false;
    const uint32_t entry = gb_names_add(&finder->entries, gb_span_of_chars(&finder->key));
    if (entry == GB_NONE) return false;
    finder->entries.entries.items[entry].value = entry;
    if (!make_key(finder, self->folder, name, true) || !add_alias(finder, entry)) return false;
    return kind_of_ending(name) != READ_IMAGE ||
           (make_key(finder, self->folder, without_ending(name), true) &&
            gb_chars_append(finder->loader->allocator, &finder->key, gb_span_of(ANY_IMAGE)) &&
            add_alias(finder, entry));
}

// Closes the folder.
static bool list_folder(gb_finder *finder, const gb_file *opened, uint32_t *folder) {
    const size_t known = finder->folders.entries.count;
    *folder = gb_names_add(&finder->folders, gb_pair_name(opened->identity));
    if (*folder == known) return gb_folder_list(opened, add_entry, &(listing){finder, *folder});
    gb_file_close(opened);
    return *folder != GB_NONE;
}

// The number of the folder at finder->path, or GB_NONE if there is none that may be read.
static bool current_folder(gb_finder *finder, uint32_t *folder) {
    const size_t known = finder->paths.entries.count;
    const uint32_t path = gb_names_add(&finder->paths, gb_span_of_chars(&finder->path));
    if (path == GB_NONE) return false;
    uint32_t *number = &finder->paths.entries.items[path].value;
    const char *name = finder->path.count ? finder->path.items : ".";
    gb_file opened;
    if (path == known && !gb_folder_open(&opened, name, finder->loader->confine) &&
        !list_folder(finder, &opened, number))
        return false;
    *folder = *number;
    return true;
}

// Extends finder->path by the entry that `part` seems to mean, if `*exists`.
static bool descend(gb_finder *finder, gb_span part, bool *exists) {
    uint32_t folder, entry = GB_NONE;
    if (!current_folder(finder, &folder)) return false;
    for (int folded = 0; folded < 2 && entry == GB_NONE; folded++) {
        if (!make_key(finder, folder, part, folded)) return false;
        entry = gb_names_look_up(folded ? &finder->folded : &finder->entries,
                                 gb_span_of_chars(&finder->key));
    }
    *exists = entry != GB_NONE;
    return !*exists || gb_chars_append(finder->loader->allocator, &finder->path,
                                       gb_span_of(entry_name(finder, entry)));
}

// ---- Attempts. Each does nothing once the file is found.

static int open_path(const gb_finder *finder, gb_found *found) {
    if (finder->path.count >= sizeof found->path) return ENAMETOOLONG;
    memcpy(found->path, finder->path.items, finder->path.count + 1);
    return gb_file_open(&found->file, found->path, finder->loader->confine);
}

static bool start_path(gb_finder *finder, gb_span folder) {
    finder->path.count = 0;
    return gb_chars_append(finder->loader->allocator, &finder->path, folder);
}

// Before a blank it is a shell's escape; anywhere else it is Windows's slash.
static void replace_backslashes(gb_chars *path, size_t from) {
    char *to = path->items + from;
    for (const char *at = to; at < path->items + path->count; at++)
        if (*at != '\\')
            *to++ = *at;
        else if (at[1] != ' ')
            *to++ = '/';
    *to = '\0';
    path->count = (size_t)(to - path->items);
}

static bool try_as_written(gb_finder *finder, gb_span folder, gb_span name, gb_found *found) {
    if (gb_span_starts_with(name, "/")) folder.end = folder.begin;
    if (!start_path(finder, folder) ||
        !gb_chars_append(finder->loader->allocator, &finder->path, name))
        return false;
    found->failure = open_path(finder, found);
    if (!found->failure || !gb_span_contains(name, "\\")) return true;
    replace_backslashes(&finder->path, gb_span_length(folder));
    found->failure = open_path(finder, found);
    return true;
}

// Adds the parts of a relative path to finder->path, each followed by a slash.
static bool follow(gb_finder *finder, gb_span path, bool *exists) {
    while (*exists && !gb_span_is_empty(path)) {
        gb_span part = {path.begin, path.begin};
        while (part.end < path.end && !is_separator(*part.end)) part.end++;
        path.begin = part.end + (part.end < path.end);
        if (gb_span_is_empty(part) || gb_word_is(part, ".")) continue;
        if (!descend(finder, part, exists) ||
            !gb_chars_append(finder->loader->allocator, &finder->path, gb_span_of("/")))
            return false;
    }
    return true;
}

static bool try_guess(gb_finder *finder, const char *referrer, const char *subfolder, gb_span name,
                      gb_found *found) {
    const gb_span folders[] = {folder_of(referrer), folder_of(finder->loader->path)};
    for (size_t i = 0; i < GB_COUNT_OF(folders) && found->failure; i++) {
        bool exists = true;
        if (!start_path(finder, folders[i]) || !follow(finder, gb_span_of(subfolder), &exists) ||
            !follow(finder, name, &exists))
            return false;
        if (!exists || !finder->path.count) continue;
        finder->path.items[--finder->path.count] = '\0';
        found->guessed = open_path(finder, found) == 0;
        if (found->guessed) found->failure = 0;
    }
    return true;
}

static bool try_guesses(gb_finder *finder, const char *referrer, gb_span name, gb_found *found) {
    static const char *const usual[] = {"textures", "texture",   "maps",       "images",
                                        "tex",      "materials", "../textures"};
    const char *starts[MOST_FOLDERS_KEPT + 1];
    size_t count = 0;
    for (gb_span head = name; count < GB_COUNT_OF(starts); head.end = starts[count - 1] - 1) {
        starts[count++] = gb_base_name(head).begin;
        if (starts[count - 1] == name.begin) break;
    }
    while (count-- > 0)
        if (!try_guess(finder, referrer, "", (gb_span){starts[count], name.end}, found))
            return false;
    for (size_t i = 0; i < GB_COUNT_OF(usual); i++)
        if (!try_guess(finder, referrer, usual[i], gb_base_name(name), found)) return false;
    return true;
}

// An image that is called as the model is may well be a picture of it.
static bool may_be_converted(const gb_finder *finder, gb_span name) {
    const char *model = finder->loader->path;
    const gb_span own = without_ending(gb_base_name(gb_span_of(model ? model : "")));
    const gb_span stem = without_ending(gb_base_name(name));
    return kind_of_ending(name) != GB_UNKNOWN_WORD &&
           (gb_span_length(own) != gb_span_length(stem) ||
            memcmp(own.begin, stem.begin, gb_span_length(own)) != 0);
}

// Writers that keep names as URLs leave their escapes in.
static bool try_other_spellings(gb_finder *finder, const char *referrer, gb_span name,
                                gb_found *found) {
    if (!found->failure) return true;
    char plain[GB_PATH_BYTES + sizeof ANY_IMAGE];
    gb_span other = {plain, plain + gb_unescape(name, plain)};
    if (gb_span_length(other) < gb_span_length(name) &&
        !try_guesses(finder, referrer, other, found))
        return false;
    if (!may_be_converted(finder, other)) return true;
    const size_t stem = gb_span_length(without_ending(other));
    memcpy(plain + stem, ANY_IMAGE, sizeof ANY_IMAGE);
    other.end = plain + stem + strlen(ANY_IMAGE);
    return try_guesses(finder, referrer, other, found);
}

bool gb_find_file(gb_finder *finder, const char *referrer, gb_span name, gb_found *found) {
    name = gb_without_quotes(name);
    found->guessed = false;
    found->failure = gb_span_is_empty(name) ? ENOENT : ENAMETOOLONG;
    if (gb_span_is_empty(name) || gb_span_length(name) >= GB_PATH_BYTES) return true;
    if (!try_as_written(finder, folder_of(referrer), name, found)) return false;
    return !gb_may_guess(finder->loader, GB_NOTE_FOUND_ELSEWHERE) ||
           (try_guesses(finder, referrer, name, found) &&
            try_other_spellings(finder, referrer, name, found));
}

gb_cause gb_finder_cause(const gb_finder *finder, int failure) {
    if (finder->loader->confine && failure != GB_FILE_NOT_REGULAR && failure != EISDIR)
        return (gb_cause){"no such file can be read inside the confining folder"};
    return gb_cause_of(failure);
}
