// The shapes of the letters. Capitals are about 10 units wide and small letters 8.
#include "glyphs.h"

#include <stddef.h>

enum { FIRST_ARROW = 0x100, UNKNOWN = GLYPH_COUNT - 1, FIRST_ACCENTED = 0xc0 };

#define BOWL "M0 5 v4 10 h8 5 v4 0 h0 5"
#define RING "M0 7 v6 14 h12 7 v6 0 h0 7"
#define DOTLESS_I "M0 10 L0 0"

static const char *const paths[GLYPH_COUNT] = {
    [' '] = "M2 0",
    ['!'] = "M0 14 L0 4.5 M0 .4 L0 0",
    ['"'] = "M0 14 L0 10 M3.6 14 L3.6 10",
    ['#'] = "M3.5 14 L2 0 M8 14 L6.5 0 M.5 10 L10 10 M0 4 L9.5 4",
    ['$'] = "M7.5 12 Q6.5 13 4 13 h0 10 Q0 7.8 4 7 Q8 6.2 8 4 v4 1 Q1.5 1 0 2.5 M4 15.5 L4 -1.5",
    ['%'] = "M0 11 v2.4 14 h4.8 11 v2.4 8 h0 11 M9.2 3 v11.6 6 h14 3 v11.6 0 h9.2 3 M11 14 L3 0",
    ['&'] = "M11 0 L3 9 Q2 10.2 2 11.5 v4.7 14 h7.4 11.5 Q7.4 9.7 4 8 Q0 6 0 3.5 v4 0 Q9 0 10 7",
    ['\''] = "M0 14 L0 10",
    ['('] = "M3.5 15 Q0 11.5 0 6 Q0 .5 3.5 -3",
    [')'] = "M0 15 Q3.5 11.5 3.5 6 Q3.5 .5 0 -3",
    ['*'] = "M3.5 14 L3.5 6 M0 12 L7 8 M0 8 L7 12",
    ['+'] = "M0 5 L8 5 M4 9 L4 1",
    [','] = "M1.2 .8 Q1.2 -1.5 0 -3",
    ['-'] = "M0 5 L4.5 5",
    ['.'] = "M1.4 .4 L1.4 0 M2.8 0",
    ['/'] = "M5.5 14 L0 -1.5",
    ['0'] = "M0 6 L0 8 v4 14 h8 8 L8 6 v4 0 h0 6",
    ['1'] = "M.5 11 L4 14 L4 0 M0 0 L8 0",
    ['2'] = "M.3 12 Q1.5 14 4 14 h7.7 10.5 Q7.7 8.3 5 5.5 L0 0 L8 0",
    ['3'] = "M.3 12.5 Q1.5 14 4 14 h7.6 10.7 v3.5 7.4 L2.8 7.4 M3.5 7.4 h8 3.8 v4 0 Q1.2 0 0 1.6",
    ['4'] = "M6 0 L6 14 L0 4 L8 4",
    ['5'] = "M7.3 14 L1.2 14 L.6 8 Q2 8.8 3.8 8.8 h8 4.4 v3.8 0 Q1.3 0 0 1.4",
    ['6'] = "M7 13.5 Q6 14 4.8 14 h0 6.5 L0 4.4 v4 0 h8 4.4 v4 8.8 h0 4.4",
    ['7'] = "M0 14 L8 14 L2.5 0",
    ['8'] = "M.4 10.7 v4 14 h7.6 10.7 v4 7.4 h.4 10.7 M0 3.7 v4 7.4 h8 3.7 v4 0 h0 3.7",
    ['9'] = "M1 .5 Q2 0 3.2 0 h8 7.5 L8 9.6 v4 14 h0 9.6 v4 5.2 h8 9.6",
    [':'] = "M1.4 9 L1.4 8.6 M1.4 .4 L1.4 0 M2.8 0",
    [';'] = "M1.2 9 L1.2 8.6 M1.2 .8 Q1.2 -1.5 0 -3",
    ['<'] = "M8 9.5 L0 5 L8 .5",
    ['='] = "M0 7.5 L8 7.5 M0 3 L8 3",
    ['>'] = "M0 9.5 L8 5 L0 .5",
    ['?'] = "M0 12.5 Q1 14 3.5 14 h7 11 Q7 9.3 5 8 Q3.5 7 3.5 4.5 M3.5 .4 L3.5 0",
    ['@'] = ("M9.5 9 L9.5 4 v11.5 2 h14 6 v7 13.5 h0 5.5 v7 -2.5 L9.5 -2.5 "
             "M9.5 5.5 v6.7 9 h4 5.5 v6.7 2 h9.5 5.5"),
    ['A'] = "M0 0 L5.5 14 L11 0 M1.7 4 L9.3 4",
    ['B'] = "M0 7.4 L4.7 7.4 h8.3 10.7 v4.7 14 L0 14 L0 0 L5 0 h9 3.7 v4.7 7.4",
    ['C'] = "M10.5 12.2 Q9 14 6.2 14 h0 7 v6.2 0 Q9 0 10.5 1.8",
    ['D'] = "M0 0 L0 14 L4 14 h10.5 7 v4 0 L0 0",
    ['E'] = "M8 14 L0 14 L0 0 L8 0 M0 7.4 L7 7.4",
    ['F'] = "M8 14 L0 14 L0 0 M0 7.4 L7 7.4",
    ['G'] = "M10.5 12.2 Q9 14 6.2 14 h0 7 v6.2 0 Q9.2 0 11 1.5 L11 6.5 L6.5 6.5",
    ['H'] = "M0 14 L0 0 M10 14 L10 0 M0 7.4 L10 7.4",
    ['I'] = "M0 14 L4 14 M2 14 L2 0 M0 0 L4 0",
    ['J'] = "M2.5 14 L6 14 L6 3.5 v2.6 0 Q1 0 0 .8",
    ['K'] = "M0 14 L0 0 M8.7 14 L0 5.3 M2.8 8 L9.3 0",
    ['L'] = "M0 14 L0 0 L7.6 0",
    ['M'] = "M0 0 L0 14 L6.5 2.5 L13 14 L13 0",
    ['N'] = "M0 0 L0 14 L10 0 L10 14",
    ['O'] = RING,
    ['P'] = "M0 0 L0 14 L4.5 14 h8.8 9.8 v4.5 5.6 L0 5.6",
    ['Q'] = (RING " M7.5 3 L12 -2"),
    ['R'] = "M0 0 L0 14 L4.5 14 h8.7 10.2 v4.5 6.4 L0 6.4 M4.8 6.4 L9.2 0",
    ['S'] = "M8.4 12.6 Q7 14 4.5 14 h.3 10.6 Q.3 8.2 4.5 7.2 Q9 6.2 9 3.6 v4.5 0 Q1.6 0 0 1.7",
    ['T'] = "M0 14 L10 14 M5 14 L5 0",
    ['U'] = "M0 14 L0 5 v5 0 h10 5 L10 14",
    ['V'] = "M0 14 L5.5 0 L11 14",
    ['W'] = "M0 14 L3.7 0 L8 13 L12.3 0 L16 14",
    ['X'] = "M0 14 L10 0 M10 14 L0 0",
    ['Y'] = "M0 14 L5 6 L10 14 M5 6 L5 0",
    ['Z'] = "M0 14 L9.5 14 L0 0 L9.5 0",
    ['['] = "M3.5 15 L0 15 L0 -3 L3.5 -3",
    ['\\'] = "M0 14 L5.5 -1.5",
    [']'] = "M0 15 L3.5 15 L3.5 -3 L0 -3",
    ['^'] = "M0 8.5 L4 14 L8 8.5",
    ['_'] = "M0 -2.5 L8 -2.5",
    ['`'] = "M0 15 L2.5 12",
    ['a'] = "M1 9.2 Q2.2 10 4 10 h7.6 6.6 L7.6 0 M7.6 5.6 L4 5.6 h0 2.7 v3.2 0 Q6 0 7.6 2.2",
    ['b'] = ("M0 15 L0 0 " BOWL),
    ['c'] = "M7.2 9 Q6.2 10 4.3 10 h0 5 v4.3 0 Q6.2 0 7.2 1",
    ['d'] = ("M8 15 L8 0 " BOWL),
    ['e'] = "M0 5 L8 5 L8 5.6 v4 10 h0 5 v4.4 0 Q6.2 0 7.4 .8",
    ['f'] = "M5.6 15 L4.6 15 h1.8 12 L1.8 0 M0 10 L5.2 10",
    ['g'] = ("M8 10 L8 0 v4 -4 Q2.2 -4 1 -3.3 " BOWL),
    ['h'] = "M0 15 L0 0 M0 6 v4.2 10 h7.8 6.4 L7.8 0",
    ['i'] = ("M0 14.4 L0 14 " DOTLESS_I),
    ['j'] = "M2.4 14.4 L2.4 14 M2.4 10 L2.4 -1.5 v0 -4",
    ['k'] = "M0 15 L0 0 M6.6 10 L0 3.8 M2.4 6 L7.2 0",
    ['l'] = "M0 15 L0 2.2 v2 0",
    ['m'] = "M0 10 L0 0 M0 6.4 v3.6 10 h6.8 6.8 L6.8 0 M6.8 6.4 v10.4 10 h13.6 6.8 L13.6 0",
    ['n'] = "M0 10 L0 0 M0 6 v4.2 10 h7.8 6.4 L7.8 0",
    ['o'] = "M0 5 v4.1 10 h8.2 5 v4.1 0 h0 5",
    ['p'] = ("M0 10 L0 -4 " BOWL),
    ['q'] = ("M8 10 L8 -4 " BOWL),
    ['r'] = "M0 10 L0 0 M0 5.6 v4.2 10 L5 10",
    ['s'] = "M6.6 9.2 Q5.4 10 3.5 10 h.2 7.5 Q.2 5.8 3.5 5.1 Q7 4.4 7 2.6 v3.5 0 Q1.3 0 0 1",
    ['t'] = "M1.8 13 L1.8 2.8 v4.4 0 L5.4 0 M0 10 L5.4 10",
    ['u'] = "M7.8 10 L7.8 0 M7.8 4 v3.6 0 h0 3.6 L0 10",
    ['v'] = "M0 10 L4 0 L8 10",
    ['w'] = "M0 10 L3 0 L6.5 9.5 L10 0 L13 10",
    ['x'] = "M0 10 L7.6 0 M7.6 10 L0 0",
    ['y'] = "M0 10 L4 0 M8 10 L3.4 -1.6 Q2.5 -4 .6 -4",
    ['z'] = "M0 10 L7.2 10 L0 0 L7.2 0",
    ['{'] = "M5 15 h2.4 12.5 L2.4 8.5 v0 6 h2.4 3.5 L2.4 -.5 v5 -3",
    ['|'] = "M0 15 L0 -4",
    ['}'] = "M0 15 h2.6 12.5 L2.6 8.5 v5 6 h2.6 3.5 L2.6 -.5 v0 -3",
    ['~'] = "M0 5 Q2 8.5 4.5 6 Q7 3.5 9 7",
    [0xb7] = "M0 5.4 L0 5",                                            // middle dot
    [0xdf] = "M0 0 L0 11 v3.6 15 h7 12 v4 8.6 h8.4 4.2 v4.4 0 L3.5 0", // sharp s
    [FIRST_ARROW] = "M12 7 L0 7 M4.5 11.5 L0 7 L4.5 2.5",              // left
    [FIRST_ARROW + 1] = "M4.5 0 L4.5 14 M0 9.5 L4.5 14 L9 9.5",        // up
    [FIRST_ARROW + 2] = "M0 7 L12 7 M7.5 11.5 L12 7 L7.5 2.5",         // right
    [FIRST_ARROW + 3] = "M4.5 14 L4.5 0 M0 4.5 L4.5 0 L9 4.5",         // down
    [UNKNOWN] = "M0 0 L0 14 L8 14 L8 0 L0 0",
};

// Latin-1 from U+00C0 on, as a letter and a mark. Capitals follow the same order as small letters.
static const char accented_letters[] = "aaaaaa ceeeeiiii nooooo ouuuuy y";
static const char accented_marks[] = "`'^~:o ,`'^:`'^: ~`'^~: /`'^:' :";

static const char *mark_path(char mark, int capital) {
    switch (mark) {
    case '`': return capital ? "M-1.5 19 L1 17" : "M-1.5 15.5 L1 13";
    case '\'': return capital ? "M1.5 19 L-1 17" : "M1.5 15.5 L-1 13";
    case '^': return capital ? "M-2.5 17 L0 19 L2.5 17" : "M-2.5 13 L0 15.5 L2.5 13";
    case '~':
        return capital ? "M-3 17 Q-1.5 19.5 0 18 Q1.5 16.5 3 19"
                       : "M-3 13 Q-1.5 15.5 0 14 Q1.5 12.5 3 15";
    case ':': return capital ? "M-2 18 L-2 17.6 M2 18 L2 17.6" : "M-2 14.4 L-2 14 M2 14.4 L2 14";
    case 'o':
        return capital ? "M-2 17 v0 19 h2 17 v0 15 h-2 17" : "M-2 15 v0 17 h2 15 v0 13 h-2 15";
    case '/': return capital ? "M-5.5 -1 L5.5 15" : "M-4 -1 L4 11";
    default: return "M.5 0 L.5 -1.5 h2 -2.8 v-1 -4";
    }
}

int glyph_index(uint32_t code_point) {
    if (code_point < FIRST_ARROW) return (int)code_point;
    if (code_point >= 0x2190 && code_point <= 0x2193) return FIRST_ARROW + (int)(code_point & 3);
    return UNKNOWN;
}

glyph_design glyph_design_at(int index) {
    if (paths[index]) return (glyph_design){paths[index], NULL};
    if (index < FIRST_ACCENTED || accented_letters[index % 32] == ' ')
        return (glyph_design){paths[UNKNOWN], NULL};

    const int capital = index < FIRST_ACCENTED + 32;
    const int letter = accented_letters[index % 32] - (capital ? 'a' - 'A' : 0);
    return (glyph_design){letter == 'i' ? DOTLESS_I : paths[letter],
                          mark_path(accented_marks[index % 32], capital)};
}
