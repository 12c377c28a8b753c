// Huffman's idea: the two rarest symbols differ only in their last bit, so they can be taken as one
// symbol, and so on until one is left. That grows a tree, and a leaf's depth is its code's length.
#include "io/save/huffman.h"

#include <assert.h>
#include <stdbool.h>
#include <stdlib.h>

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

// Readers want a tree with two leaves at least, so unused symbols may have to fill in.
static uint32_t list_leaves(const uint32_t *counts, uint32_t symbols, node *nodes) {
    uint32_t leaves = 0;
    for (uint32_t symbol = 0; symbol < symbols; symbol++)
        if (counts[symbol]) nodes[leaves++] = (node){.weight = counts[symbol], .symbol = symbol};
    for (uint32_t symbol = 0; leaves < 2; symbol++)
        if (!counts[symbol]) nodes[leaves++] = (node){.weight = 1, .symbol = symbol};
    qsort(nodes, leaves, sizeof *nodes, by_weight);
    return leaves;
}

static uint16_t reversed(uint32_t code, uint32_t length) {
    uint32_t result = 0;
    for (; length > 0; length--, code >>= 1) result = result << 1 | (code & 1);
    return (uint16_t)result;
}

gb_code gb_make_code(const uint32_t *counts, uint32_t symbols, uint32_t longest) {
    assert(symbols >= 2 && symbols <= GB_MOST_SYMBOLS && symbols <= 1U << longest);
    node nodes[2 * GB_MOST_SYMBOLS];
    const uint32_t leaves = list_leaves(counts, symbols, nodes);
    // Where the tree is too deep, the rarest symbols are made to seem less rare.
    for (uint32_t least = 2; grow_tree(nodes, leaves) > longest; least *= 2)
        for (uint32_t i = 0; i < leaves && nodes[i].weight < least; i++) nodes[i].weight = least;

    gb_code code = {.count = symbols};
    for (uint32_t i = 0; i < leaves; i++) code.lengths[nodes[i].symbol] = (uint8_t)nodes[i].depth;
    while (!code.lengths[code.count - 1]) code.count--;
    // The codes count up, shorter ones first.
    for (uint32_t length = 1, next = 0; length <= longest; length++, next *= 2)
        for (uint32_t symbol = 0; symbol < code.count; symbol++)
            if (code.lengths[symbol] == length) code.bits[symbol] = reversed(next++, length);
    return code;
}
