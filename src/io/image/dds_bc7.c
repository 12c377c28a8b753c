// BC7 blocks (Khronos Data Format Specification, "BPTC"). A block's mode says how its 128 bits are
// shared out. Its texels fall into up to three subsets, each with two colours of its own, and every
// texel has a weight between the colours of its subset.
#include "io/image/codecs.h"

// All but the first count bits. A low bit ends every channel of one colour, or of both of a subset.
typedef struct block_mode {
    uint8_t subsets, partition, rotation, swap, color, alpha;
    uint8_t own_low, shared_low, weight, second_weight;
} block_mode;

// clang-format off
static const block_mode modes[8] = {
    {3, 4, 0, 0, 4, 0, 1, 0, 3, 0}, {2, 6, 0, 0, 6, 0, 0, 1, 3, 0}, {3, 6, 0, 0, 5, 0, 0, 0, 2, 0},
    {2, 6, 0, 0, 7, 0, 1, 0, 2, 0}, {1, 0, 2, 1, 5, 6, 0, 0, 2, 3}, {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
    {1, 0, 0, 0, 7, 7, 1, 0, 4, 0}, {2, 6, 0, 0, 5, 5, 1, 0, 2, 0}};

// The subset of each texel, in one bit where there are two subsets and in two where there are three.
static const uint16_t halves[64] = {
    0xcccc, 0x8888, 0xeeee, 0xecc8, 0xc880, 0xfeec, 0xfec8, 0xec80, 0xc800, 0xffec, 0xfe80, 0xe800,
    0xffe8, 0xff00, 0xfff0, 0xf000, 0xf710, 0x008e, 0x7100, 0x08ce, 0x008c, 0x7310, 0x3100, 0x8cce,
    0x088c, 0x3110, 0x6666, 0x366c, 0x17e8, 0x0ff0, 0x718e, 0x399c, 0xaaaa, 0xf0f0, 0x5a5a, 0x33cc,
    0x3c3c, 0x55aa, 0x9696, 0xa55a, 0x73ce, 0x13c8, 0x324c, 0x3bdc, 0x6996, 0xc33c, 0x9966, 0x0660,
    0x0272, 0x04e4, 0x4e40, 0x2720, 0xc936, 0x936c, 0x39c6, 0x639c, 0x9336, 0x9cc6, 0x817e, 0xe718,
    0xccf0, 0x0fcc, 0x7744, 0xee22};
static const uint32_t thirds[64] = {
    0xaa685050, 0x6a5a5040, 0x5a5a4200, 0x5450a0a8, 0xa5a50000, 0xa0a05050, 0x5555a0a0, 0x5a5a5050,
    0xaa550000, 0xaa555500, 0xaaaa5500, 0x90909090, 0x94949494, 0xa4a4a4a4, 0xa9a59450, 0x2a0a4250,
    0xa5945040, 0x0a425054, 0xa5a5a500, 0x55a0a0a0, 0xa8a85454, 0x6a6a4040, 0xa4a45000, 0x1a1a0500,
    0x0050a4a4, 0xaaa59090, 0x14696914, 0x69691400, 0xa08585a0, 0xaa821414, 0x50a4a450, 0x6a5a0200,
    0xa9a58000, 0x5090a0a8, 0xa8a09050, 0x24242424, 0x00aa5500, 0x24924924, 0x24499224, 0x50a50a50,
    0x500aa550, 0xaaaa4444, 0x66660000, 0xa5a0a5a0, 0x50a050a0, 0x69286928, 0x44aaaa44, 0x66666600,
    0xaa444444, 0x54a854a8, 0x95809580, 0x96969600, 0xa85454a8, 0x80959580, 0xaa141414, 0x96960000,
    0xaaaa1414, 0xa05050a0, 0xa0a5a5a0, 0x96000000, 0x40804080, 0xa9a8a9a8, 0xaaaaaa44, 0x2a4a5254};

// One texel of each subset, its anchor, has a weight that lacks the top bit. The first subset's is
// texel 0. These hex digits give the second of two, and the second and the third of three.
static const char anchors[3][65] = {
    "fffffffffffffffff282288f28228822ff6828ff28222ff66268ff22fffff22f",
    "33ff83ff88666533338f336a588685ff8f356a8ff3f5ffff3f55585a5a8dfc33",
    "f883ff38fffffff8f8f3f8f83f6affa8f3faa89a6f8f3668f3ffffffffff3ff8"};
// clang-format on

typedef struct bit_reader {
    const uint8_t *block;
    uint32_t at;
} bit_reader;

static uint32_t take(bit_reader *bits, uint32_t count) {
    assert(count <= 8 && bits->at + count <= 128);
    const uint32_t first = bits->at / 8, skipped = bits->at % 8;
    bits->at += count;
    return gb_little_endian(bits->block + first, (skipped + count + 7) / 8) >> skipped &
           ((1U << count) - 1);
}

static void take_ends(bit_reader *bits, const block_mode *mode, uint32_t ends[6][4]) {
    const uint32_t count = 2U * mode->subsets, low_bits = mode->own_low | mode->shared_low;
    for (int k = 0; k < 4; k++)
        for (uint32_t i = 0; i < count; i++)
            ends[i][k] = take(bits, k == GB_ALPHA ? mode->alpha : mode->color);
    for (uint32_t i = 0, low = 0; i < count; i++) {
        if (mode->own_low || i % 2 == 0) low = take(bits, low_bits);
        for (int k = 0; k < 4; k++) {
            const uint32_t width = (k == GB_ALPHA ? mode->alpha : mode->color) + low_bits;
            const uint32_t top = (ends[i][k] << low_bits | low) << (8 - width);
            ends[i][k] = k == GB_ALPHA && !mode->alpha ? UINT8_MAX : top | top >> width;
        }
    }
}

static uint32_t anchor_bit(size_t table, uint32_t partition) {
    const char digit = anchors[table][partition];
    return 1U << (digit <= '9' ? digit - '0' : digit - 'a' + 10);
}

// From 0 to 64.
static void take_weights(bit_reader *bits, uint32_t width, uint32_t anchor_bits,
                         uint32_t weights[GB_BLOCK_TEXELS]) {
    const uint32_t most = (1U << width) - 1;
    for (int i = 0; i < GB_BLOCK_TEXELS; i++)
        weights[i] = (64 * take(bits, width - (anchor_bits >> i & 1)) + most / 2) / most;
}

void gb_decode_bc7(const uint8_t *block, gb_texel_block texels) {
    memset(texels, 0, sizeof(gb_texel_block));
    if (!block[0]) return; // no mode
    bit_reader bits = {block, (uint32_t)__builtin_ctz(block[0]) + 1};
    const block_mode *mode = &modes[bits.at - 1];
    const uint32_t partition = take(&bits, mode->partition), rotation = take(&bits, mode->rotation);
    const uint32_t swap = take(&bits, mode->swap);
    uint32_t ends[6][4] = {{0}}, weights[2][GB_BLOCK_TEXELS], anchor_bits = 1;
    take_ends(&bits, mode, ends);
    if (mode->subsets == 2) anchor_bits |= anchor_bit(0, partition);
    if (mode->subsets == 3) anchor_bits |= anchor_bit(1, partition) | anchor_bit(2, partition);
    take_weights(&bits, mode->weight, anchor_bits, weights[0]);
    if (mode->second_weight) take_weights(&bits, mode->second_weight, anchor_bits, weights[1]);
    for (uint32_t i = 0; i < GB_BLOCK_TEXELS; i++) {
        const size_t subset = mode->subsets == 3   ? thirds[partition] >> 2 * i & 3
                              : mode->subsets == 2 ? (uint32_t)halves[partition] >> i & 1
                                                   : 0;
        for (uint32_t k = 0; k < 4; k++) {
            const uint32_t weight = weights[mode->second_weight && (k == GB_ALPHA) != swap][i];
            // A rotation swaps alpha with one colour.
            const uint32_t to = k + 1 == rotation ? GB_ALPHA
                                : k == GB_ALPHA   ? (rotation + 3) % 4
                                                  : k;
            texels[i][to] = (uint8_t)(((64 - weight) * ends[2 * subset][k] +
                                       weight * ends[2 * subset + 1][k] + 32) /
                                      64);
        }
    }
}
