// The table with which the AVX2 back end packs lanes: for each mask, the numbers of its true lanes.
#include <stdint.h>

// A true lane's number goes to the byte that counts the true lanes below it.
#define COUNT(bits)                                                                                \
    (((bits)&1) + ((bits) >> 1 & 1) + ((bits) >> 2 & 1) + ((bits) >> 3 & 1) + ((bits) >> 4 & 1) +  \
     ((bits) >> 5 & 1) + ((bits) >> 6 & 1))
#define BYTE(mask, lane)                                                                           \
    ((uint64_t)((mask) >> (lane)&1) * (lane) << 8 * COUNT((mask) & ((1 << (lane)) - 1)))
#define ONE(mask)                                                                                  \
    (BYTE(mask, 1) | BYTE(mask, 2) | BYTE(mask, 3) | BYTE(mask, 4) | BYTE(mask, 5) |               \
     BYTE(mask, 6) | BYTE(mask, 7))
#define FOUR(mask) ONE(mask), ONE((mask) + 1), ONE((mask) + 2), ONE((mask) + 3)
#define SIXTEEN(mask) FOUR(mask), FOUR((mask) + 4), FOUR((mask) + 8), FOUR((mask) + 12)
#define SIXTY_FOUR(mask)                                                                           \
    SIXTEEN(mask), SIXTEEN((mask) + 16), SIXTEEN((mask) + 32), SIXTEEN((mask) + 48)

extern const uint64_t gb_true_lanes[256];
const uint64_t gb_true_lanes[256] = {SIXTY_FOUR(0), SIXTY_FOUR(64), SIXTY_FOUR(128),
                                     SIXTY_FOUR(192)};
