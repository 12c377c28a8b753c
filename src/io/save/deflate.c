// Deflate's format. A piece is one block: its bytes and its repeats, in Huffman codes that are made
// for it, after a table of those codes.
//
// libdeflate cannot leave a stream open for the next piece, and zlib is slower on all cores than
// that is on one. This way a file's bytes also depend on no library's version.
#include "io/save/deflate.h"

#include "io/save/huffman.h"

#include <assert.h>
#include <string.h>

enum {
    END_OF_BLOCK = 256,
    FIRST_LENGTH = 257, // the symbols from here on start a repeat, and say how long it is
    DISTANCE_SYMBOLS = 30,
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

// ---- Symbols

// Plain bits follow some symbols, and pick one of the values that the symbol stands for.
typedef struct token {
    uint32_t symbol, extra, extra_bits;
} token;

// 2^fineness symbols cover each doubling of the value.
static inline token token_for(uint32_t value, uint32_t fineness) {
    const uint32_t bits = 31 - (uint32_t)__builtin_clz(value >> fineness | 1);
    return (token){(bits << fineness) + (value >> bits), value & ((1U << bits) - 1), bits};
}

static inline token length_token(gb_repeat repeat) {
    if (repeat.length == GB_LONGEST_REPEAT) return (token){GB_MOST_SYMBOLS - 1, 0, 0};
    token t = token_for(repeat.length - (uint32_t)GB_SHORTEST_REPEAT, 2);
    t.symbol += FIRST_LENGTH;
    return t;
}

static inline token distance_token(gb_repeat repeat) { return token_for(repeat.distance - 1U, 1); }

static inline void add_symbol(bit_writer *w, const gb_code *code, uint32_t symbol) {
    add_bits(w, code->bits[symbol], code->lengths[symbol]);
}

static inline void add_token(bit_writer *w, const gb_code *code, token t) {
    add_symbol(w, code, t.symbol);
    add_bits(w, t.extra, t.extra_bits);
}

// ---- The codes

typedef struct codes {
    gb_code symbols, distances;
} codes;

// Neighbouring bytes have counters of their own, or equal ones would wait for each other.
static codes codes_for(const uint8_t *at, const gb_repeat *repeat) {
    enum { WAYS = 4 };
    uint32_t counts[WAYS][GB_MOST_SYMBOLS] = {{[END_OF_BLOCK] = 1}};
    uint32_t distances[DISTANCE_SYMBOLS] = {0};
    for (;; at += repeat++->length) {
        const uint8_t *end = at + repeat->fresh;
        for (; end - at >= WAYS; at += WAYS)
            for (int way = 0; way < WAYS; way++) counts[way][at[way]]++;
        for (; at < end; at++) counts[0][*at]++;
        if (!repeat->length) break;
        counts[0][length_token(*repeat).symbol]++;
        distances[distance_token(*repeat).symbol]++;
    }
    for (int way = 1; way < WAYS; way++)
        for (int byte = 0; byte <= UINT8_MAX; byte++) counts[0][byte] += counts[way][byte];
    return (codes){gb_make_code(counts[0], GB_MOST_SYMBOLS, LONGEST_CODE),
                   gb_make_code(distances, DISTANCE_SYMBOLS, LONGEST_CODE)};
}

// The table is the codes' lengths. Three more symbols shorten runs of those.
static uint32_t list_lengths(const gb_code *code, token *list) {
    enum { FEW_MORE = 16, FEW_ZEROS = 17, MANY_ZEROS = 18 };
    const uint8_t *lengths = code->lengths;
    uint32_t count = 0;
    for (uint32_t i = 0, run = 0; i < code->count; i += run, count++) {
        const uint32_t most = !lengths[i] ? 138 : i && lengths[i] == lengths[i - 1] ? 6 : 1;
        for (run = 1; run < most && i + run < code->count && lengths[i + run] == lengths[i];) run++;
        if (run < 3) run = 1;
        list[count] = run == 1     ? (token){lengths[i], 0, 0}
                      : lengths[i] ? (token){FEW_MORE, run - 3, 2}
                      : run < 11   ? (token){FEW_ZEROS, run - 3, 3}
                                   : (token){MANY_ZEROS, run - 11, 7};
    }
    return count;
}

// It is itself sent in a code, whose lengths come first, in the format's own order.
static void put_table(bit_writer *w, const codes *c) {
    enum { TABLE_SYMBOLS = 19, LONGEST_TABLE_CODE = 7 };
    static const uint8_t order[TABLE_SYMBOLS] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                 11, 4,  12, 3, 13, 2, 14, 1, 15};
    token list[GB_MOST_SYMBOLS + DISTANCE_SYMBOLS];
    uint32_t count = list_lengths(&c->symbols, list), counts[TABLE_SYMBOLS] = {0};
    count += list_lengths(&c->distances, list + count);
    for (uint32_t i = 0; i < count; i++) counts[list[i].symbol]++;
    const gb_code code = gb_make_code(counts, TABLE_SYMBOLS, LONGEST_TABLE_CODE);
    put_bits(w, c->symbols.count - FIRST_LENGTH, 5);
    put_bits(w, c->distances.count - 1, 5);
    put_bits(w, TABLE_SYMBOLS - 4, 4);
    for (int i = 0; i < TABLE_SYMBOLS; i++) put_bits(w, code.lengths[order[i]], 3);
    for (uint32_t i = 0; i < count; i++) {
        add_token(w, &code, list[i]);
        flush(w);
    }
}

// ---- The piece

// The four are joined first, which need not wait for the bits before them.
static inline void put_four(bit_writer *w, const gb_code *code, const uint8_t *at) {
    bit_writer four = {0};
    for (int i = 0; i < 4; i++) add_symbol(&four, code, at[i]);
    put_bits(w, four.bits, four.count);
}

static bit_writer put_symbols(bit_writer w, const codes *c, const uint8_t *at,
                              const gb_repeat *repeat) {
    for (;; at += repeat++->length) {
        const uint8_t *end = at + repeat->fresh;
        for (; end - at >= 4; at += 4) put_four(&w, &c->symbols, at);
        for (; at < end; at++) add_symbol(&w, &c->symbols, *at);
        flush(&w);
        if (!repeat->length) break;
        add_token(&w, &c->symbols, length_token(*repeat));
        add_token(&w, &c->distances, distance_token(*repeat));
        flush(&w);
    }
    add_symbol(&w, &c->symbols, END_OF_BLOCK);
    return w;
}

size_t gb_deflate(const uint8_t *bytes, const gb_repeat *repeats, bool is_last, uint8_t *to) {
    enum { BLOCK_WITH_TABLE = 2 };
    const codes c = codes_for(bytes, repeats);
    bit_writer w = {0};
    w.to = to;
    put_bits(&w, is_last | BLOCK_WITH_TABLE << 1, 3);
    put_table(&w, &c);
    w = put_symbols(w, &c, bytes, repeats);
    // An empty stored block is what brings the next piece to a whole byte.
    put_bits(&w, 0, is_last ? 0 : 3);
    put_bits(&w, 0, (8 - w.count) % 8);
    if (!is_last) put_bits(&w, 0xffff0000, 32);
    return (size_t)(w.to - to);
}
