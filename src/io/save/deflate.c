// A filtered picture is runs of zeros where it is plain, and small, noisy differences elsewhere, in
// which a search for repeats finds little. So this does not search. It takes eight bytes at a time:
// zeros join a run, and all else is written byte by byte, in a Huffman code made for this piece.
//
// libdeflate cannot leave a stream open for the next piece, and zlib is slower on all cores than
// that is on one. This way a file's bytes also depend on no library's version.
#include "io/save/deflate.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
    END_OF_BLOCK = 256,
    FIRST_LENGTH = 257, // the symbols from here on say "repeat the byte before, so many times"
    SYMBOLS = 286,
    SHORTEST_REPEAT = 3,
    LONGEST_REPEAT = 258,
    LONGEST_CODE = 14, // so that four fit a word, beside the bits that are left over
    WORD = 8
};

// ---- Bits, the lowest first

typedef struct bit_writer {
    uint8_t *to;
    uint64_t bits;
    uint32_t count;
} bit_writer;

static inline void add_bits(bit_writer *w, uint64_t bits, uint32_t count) {
    w->bits |= bits << w->count;
    w->count += count;
}

// Stores a whole word, and moves on by the bytes that are complete.
static inline void flush(bit_writer *w) {
    assert(w->count < 64);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    memcpy(w->to, &(uint64_t){__builtin_bswap64(w->bits)}, WORD);
#else
    memcpy(w->to, &w->bits, WORD);
#endif
    w->to += w->count / 8;
    w->bits >>= w->count & ~7U;
    w->count %= 8;
}

static inline void put_bits(bit_writer *w, uint64_t bits, uint32_t count) {
    add_bits(w, bits, count);
    flush(w);
}

// A Huffman code goes out with its highest bit first.
static uint32_t reversed(uint32_t code, uint32_t length) {
    uint32_t result = 0;
    for (; length > 0; length--, code >>= 1) result = result << 1 | (code & 1);
    return result;
}

// ---- Runs

static inline bool is_zero_word(const uint8_t *at) {
    uint64_t word = 0;
    memcpy(&word, at, WORD);
    return !word;
}

// In whole words.
static inline size_t zeros_at(const uint8_t *at, const uint8_t *end) {
    const uint8_t *past = at;
    while (end - past >= WORD && is_zero_word(past)) past += WORD;
    return (size_t)(past - at);
}

typedef struct repeat {
    uint32_t symbol, extra, extra_bits;
} repeat;

// Takes the next repeat off a run, and leaves no rest that is too short for one. Four symbols cover
// each doubling of the length, and plain bits after them say the rest.
static repeat next_repeat(size_t *left) {
    size_t length = *left;
    if (length > LONGEST_REPEAT)
        length = length - LONGEST_REPEAT < SHORTEST_REPEAT ? LONGEST_REPEAT / 2 : LONGEST_REPEAT;
    assert(length >= SHORTEST_REPEAT);
    *left -= length;
    if (length == LONGEST_REPEAT) return (repeat){SYMBOLS - 1, 0, 0};
    const uint32_t value = (uint32_t)length - SHORTEST_REPEAT;
    const uint32_t bits = value < 8 ? 0 : 29 - (uint32_t)__builtin_clz(value);
    return (repeat){FIRST_LENGTH + 4 * bits + (value >> bits), value & ((1U << bits) - 1), bits};
}

// Each place in a word has counters of its own, or equal neighbours would wait for each other.
static void count_symbols(const uint8_t *at, const uint8_t *end, uint32_t counts[SYMBOLS]) {
    uint32_t by_place[WORD][256] = {{0}};
    while (end - at >= WORD) {
        const size_t zeros = zeros_at(at, end);
        if (zeros) {
            counts[0]++;
            for (size_t left = zeros - 1; left > 0;) counts[next_repeat(&left).symbol]++;
        } else {
            for (int i = 0; i < WORD; i++) by_place[i][at[i]]++;
        }
        at += zeros ? zeros : WORD;
    }
    for (; at < end; at++) counts[*at]++;
    for (int i = 0; i < WORD; i++)
        for (int symbol = 0; symbol < 256; symbol++) counts[symbol] += by_place[i][symbol];
    counts[END_OF_BLOCK] = 1;
}

// ---- The code

typedef struct code {
    uint16_t bits[SYMBOLS];
    uint8_t lengths[SYMBOLS];
} code;

typedef struct node {
    uint32_t weight, symbol, parent, depth;
} node;

static int by_weight(const void *a, const void *b) {
    const node *x = a, *y = b;
    if (x->weight != y->weight) return x->weight < y->weight ? -1 : 1;
    return x->symbol < y->symbol ? -1 : 1;
}

// Huffman's tree over leaves that are sorted. Each new node is heavier than the last, so the two
// lightest are always at the front of the leaves or of the new nodes. It returns the tree's depth.
static uint32_t grow_tree(node *nodes, uint32_t leaves) {
    const uint32_t root = 2 * leaves - 2;
    for (uint32_t leaf = 0, inner = leaves, made = leaves; made <= root; made++) {
        nodes[made] = (node){0};
        for (int i = 0; i < 2; i++) {
            const bool takes_leaf =
                leaf < leaves && (inner == made || nodes[leaf].weight <= nodes[inner].weight);
            node *child = &nodes[takes_leaf ? leaf++ : inner++];
            child->parent = made;
            nodes[made].weight += child->weight;
        }
    }
    for (uint32_t i = root; i-- > 0;) nodes[i].depth = nodes[nodes[i].parent].depth + 1;
    return nodes[0].depth;
}

// Where the tree is too deep, the rarest symbols are made to seem less rare.
static void choose_lengths(const uint32_t counts[SYMBOLS], uint8_t lengths[SYMBOLS]) {
    node nodes[2 * SYMBOLS];
    uint32_t leaves = 0;
    for (uint32_t symbol = 0; symbol < SYMBOLS; symbol++)
        if (counts[symbol]) nodes[leaves++] = (node){.weight = counts[symbol], .symbol = symbol};
    assert(leaves >= 2);
    qsort(nodes, leaves, sizeof *nodes, by_weight);
    for (uint32_t least = 2; grow_tree(nodes, leaves) > LONGEST_CODE; least *= 2)
        for (uint32_t i = 0; i < leaves && nodes[i].weight < least; i++) nodes[i].weight = least;
    for (uint32_t i = 0; i < leaves; i++) lengths[nodes[i].symbol] = (uint8_t)nodes[i].depth;
}

// The lengths alone fix the codes: they count up, shorter ones first.
static code make_code(const uint32_t counts[SYMBOLS]) {
    code made = {{0}, {0}};
    choose_lengths(counts, made.lengths);
    for (uint32_t length = 1, next = 0; length <= LONGEST_CODE; length++, next *= 2)
        for (uint32_t symbol = 0; symbol < SYMBOLS; symbol++)
            if (made.lengths[symbol] == length)
                made.bits[symbol] = (uint16_t)reversed(next++, length);
    return made;
}

// ---- Writing

// The lengths are themselves sent in a code. Ours has four bits for each of the lengths 0 to 14,
// and for symbol 18, a run of zeros. The one distance, 1, has a code of one bit.
static void put_code(bit_writer *w, const code *c, bool is_last) {
    enum { DYNAMIC_BLOCK = 2, ZEROS = 15, FEWEST_ZEROS = 11, MOST_ZEROS = 138, LISTED = 18 };
    put_bits(w, is_last | DYNAMIC_BLOCK << 1, 3);
    put_bits(w, SYMBOLS - FIRST_LENGTH, 5);
    put_bits(w, 0, 5);          // one distance
    put_bits(w, LISTED - 4, 4); // the format's order starts with 16, 17 and 18, and ends with 15
    for (int i = 0; i < LISTED; i++) put_bits(w, i < 2 ? 0 : 4, 3);
    for (uint32_t symbol = 0, zeros = 0; symbol < SYMBOLS; symbol += zeros ? zeros : 1) {
        for (zeros = 0; zeros < MOST_ZEROS && symbol + zeros < SYMBOLS; zeros++)
            if (c->lengths[symbol + zeros]) break;
        if (zeros < FEWEST_ZEROS) zeros = 0;
        put_bits(w, reversed(zeros ? ZEROS : c->lengths[symbol], 4), 4);
        if (zeros) put_bits(w, zeros - FEWEST_ZEROS, 7);
    }
    put_bits(w, reversed(1, 4), 4);
}

static inline void add_symbol(bit_writer *w, const code *c, uint32_t symbol) {
    add_bits(w, c->bits[symbol], c->lengths[symbol]);
}

static inline void put_zeros(bit_writer *w, const code *c, size_t zeros) {
    add_symbol(w, c, 0);
    for (size_t left = zeros - 1; left > 0;) {
        const repeat r = next_repeat(&left);
        add_symbol(w, c, r.symbol);
        put_bits(w, r.extra, r.extra_bits + 1); // and the distance's code, which is 0
    }
}

// The four are joined first, which need not wait for the bits before them.
static inline void put_four(bit_writer *w, const code *c, const uint8_t *at) {
    bit_writer four = {0};
    for (int i = 0; i < 4; i++) add_symbol(&four, c, at[i]);
    put_bits(w, four.bits, four.count);
}

static bit_writer put_symbols(bit_writer w, const code *c, const uint8_t *at, const uint8_t *end) {
    while (end - at >= WORD) {
        const size_t zeros = zeros_at(at, end);
        if (zeros) {
            put_zeros(&w, c, zeros);
        } else {
            put_four(&w, c, at);
            put_four(&w, c, at + 4);
        }
        at += zeros ? zeros : WORD;
    }
    for (; at < end; at++) put_bits(&w, c->bits[*at], c->lengths[*at]);
    put_bits(&w, c->bits[END_OF_BLOCK], c->lengths[END_OF_BLOCK]);
    return w;
}

size_t gb_deflate(const uint8_t *bytes, size_t length, bool is_last, uint8_t *to) {
    assert(length > 0 && length < UINT32_MAX / 2);
    uint32_t counts[SYMBOLS] = {0};
    count_symbols(bytes, bytes + length, counts);
    const code c = make_code(counts);
    bit_writer w = {0};
    w.to = to;
    put_code(&w, &c, is_last);
    w = put_symbols(w, &c, bytes, bytes + length);
    // An empty stored block is what brings the next piece to a whole byte.
    if (!is_last) put_bits(&w, 0, 3);
    put_bits(&w, 0, (8 - w.count) % 8);
    if (!is_last) put_bits(&w, 0xffff0000, 32);
    assert((size_t)(w.to - to) + WORD <= gb_deflate_bound(length));
    return (size_t)(w.to - to);
}
