#include "tests/fuzz/mutator.h"

#include "tests/fuzz/target.h"

enum change {
    FLIP_BIT,
    SET_EDGE_VALUE,
    COPY_WORD, /* So that one router's ID or address turns up in another's place. */
    DELETE_BYTES,
    REPEAT_BYTES,
    CHANGE_RECORD_START, /* Where its flags, link and time are. */
    DELETE_RECORD,
    REPEAT_RECORD,
    CHANGES,
};

enum {
    LONGEST_PIECE = 40,
    RECORD_START_SIZE = 4,
};

struct piece {
    guint start, length;
};

static guint below(GRand *random, size_t limit)
{
    return g_rand_int_range(random, 0, (gint32)limit);
}

static guint next_record(const GArray *bytes, guint at)
{
    const char *mark = memmem(bytes->data + at, bytes->len - at, RECORD_MARK, strlen(RECORD_MARK));
    return mark ? mark - bytes->data + strlen(RECORD_MARK) : bytes->len;
}

/* It may be empty. */
static struct piece some_piece(const GArray *bytes, enum change change, GRand *random)
{
    guint start = below(random, bytes->len);
    if (change < CHANGE_RECORD_START) {
        guint length = change == COPY_WORD ? sizeof(uint32_t) : below(random, LONGEST_PIECE) + 1;
        return (struct piece){start, MIN(length, bytes->len - start)};
    }
    start = next_record(bytes, start);
    return (struct piece){start, next_record(bytes, start) - start};
}

/* A word moves to where its first two bytes are too: most likely, to a field of its own kind. */
static void copy_word(GArray *bytes, struct piece from, guint after)
{
    char *to =
        memmem(bytes->data + after, bytes->len - after, bytes->data + from.start, from.length / 2);
    if (to && to + from.length <= bytes->data + bytes->len)
        memmove(to, bytes->data + from.start, from.length);
}

void mutate(GArray *bytes, GRand *random)
{
    static const uint8_t edges[] = {0, 1, 2, 3, 16, 0x7f, 0x80, 0xff, '\033', '\n', ' ', '9'};
    enum change change = below(random, CHANGES);
    struct piece piece = some_piece(bytes, change, random);
    guint elsewhere = some_piece(bytes, change, random).start;
    if (piece.length == 0 || piece.length == bytes->len)
        return;
    uint8_t *first = &g_array_index(bytes, uint8_t, piece.start);
    if (change == FLIP_BIT) {
        *first ^= 1 << below(random, CHAR_BIT);
    } else if (change == SET_EDGE_VALUE) {
        *first = edges[below(random, sizeof edges)];
    } else if (change == COPY_WORD) {
        copy_word(bytes, piece, elsewhere);
    } else if (change == CHANGE_RECORD_START) {
        first[below(random, MIN(piece.length, RECORD_START_SIZE))] = below(random, UINT8_MAX + 1);
    } else if (change == DELETE_BYTES || change == DELETE_RECORD) {
        g_array_remove_range(bytes, piece.start, piece.length);
    } else {
        g_autofree uint8_t *copy = g_memdup2(first, piece.length);
        g_array_insert_vals(bytes, elsewhere, copy, piece.length);
    }
}
