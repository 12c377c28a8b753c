// Asking questions of a stranger's JSON. Any value may be missing or of the wrong type, so every
// function here takes NULL, and answers with a default where it cannot answer otherwise.
#ifndef GB_IO_GLTF_JSON_H
#define GB_IO_GLTF_JSON_H

#include "io/file/loader.h"

#include <cJSON.h>

typedef cJSON gb_json;

// It may change the text, and fails if the result would take over about `most_bytes`. Release that
// with cJSON_Delete.
bool gb_json_parse(gb_loader *loader, char *text, size_t length, uint64_t most_bytes,
                   gb_json **root);

// NULL where there is none, or it is null.
const gb_json *gb_json_member(const gb_json *object, const char *key);
const gb_json *gb_json_extension(const gb_json *object, const char *name);
// The first element of the array of that name. Each has a pointer to the `next`.
const gb_json *gb_json_first(const gb_json *object, const char *key);
uint32_t gb_json_length(const gb_json *object, const char *key);

const char *gb_json_text(const gb_json *object, const char *key); // "" by default
bool gb_json_says(const gb_json *object, const char *key, const char *text);
bool gb_json_flag(const gb_json *object, const char *key, bool otherwise);
double gb_json_number(const gb_json *object, const char *key, double otherwise);
// These overwrite as many of the values as the array has numbers for.
void gb_json_numbers(const gb_json *object, const char *key, double *values, size_t count);
void gb_json_floats(const gb_json *object, const char *key, float *values, size_t count);

// What is not a whole number from 0 reads as one that is too large, so that the check of its range
// is the only one needed. Sums of a few such sizes, and their products with a stride, do not wrap.
#define GB_JSON_BAD_SIZE ((uint64_t)1 << 48)
#define GB_JSON_BAD_INDEX (GB_NONE - 1)
uint64_t gb_json_size(const gb_json *object, const char *key, uint64_t otherwise);
uint32_t gb_json_as_index(const gb_json *value); // GB_NONE by default
uint32_t gb_json_index(const gb_json *object, const char *key);

#endif
