/*
 * Encodes an LSP with liblsdv, prints its bytes, and decodes them again.
 *
 *     cc example.c $(pkg-config --cflags --libs lsdv) && ./a.out
 */
#include <stdio.h>

#include <lsdv/lsdv.h>

static enum lsdv_status write_lsp(uint8_t *buffer, size_t capacity, size_t *length)
{
    char x[] = "X", a[] = "A", c[] = "C";
    Lsdv__Link to_c = LSDV__LINK__INIT, to_a = LSDV__LINK__INIT;
    to_c.neighbour = c;
    to_c.cost = 10;
    to_a.neighbour = a;
    to_a.cost = 2;

    Lsdv__Lsp lsp = LSDV__LSP__INIT;
    lsp.origin = x;
    lsp.sequence = 15;
    lsp.boot_id = 7;
    lsp.ttl = 5;
    lsp.links = (Lsdv__Link *[]){&to_c, &to_a};
    lsp.n_links = 2;

    Lsdv__Flood flood = LSDV__FLOOD__INIT;
    flood.lsps = (Lsdv__Lsp *[]){&lsp};
    flood.n_lsps = 1;

    Lsdv__Packet packet = LSDV__PACKET__INIT;
    packet.sender = x;
    packet.receiver = a;
    packet.boot_id = lsp.boot_id;
    packet.body_case = LSDV__PACKET__BODY_FLOOD;
    packet.flood = &flood;
    return lsdv_encode(LSDV_LINK_STATE, &packet, buffer, capacity, length);
}

static enum lsdv_status print_lsps(const uint8_t *bytes, size_t length)
{
    struct lsdv_header header;
    Lsdv__Packet *packet;
    enum lsdv_status status = lsdv_decode(bytes, length, NULL, &header, &packet);
    if (status != LSDV_OK)
        return status;

    size_t count = packet->body_case == LSDV__PACKET__BODY_FLOOD ? packet->flood->n_lsps : 0;
    for (size_t i = 0; i < count; i++) {
        const Lsdv__Lsp *lsp = packet->flood->lsps[i];
        printf("LSP %s, sequence %u, ttl %u\n", lsp->origin, lsp->sequence, lsp->ttl);
        for (size_t link = 0; link < lsp->n_links; link++)
            printf("  %s cost %u\n", lsp->links[link]->neighbour, lsp->links[link]->cost);
    }
    lsdv__packet__free_unpacked(packet, NULL);
    return LSDV_OK;
}

int main(void)
{
    uint8_t buffer[LSDV_SAFE_LENGTH];
    size_t length;
    enum lsdv_status status = write_lsp(buffer, sizeof buffer, &length);
    if (status == LSDV_OK) {
        for (size_t i = 0; i < length; i++)
            printf("%02x", buffer[i]);
        putchar('\n');
        status = print_lsps(buffer, length);
    }
    if (status != LSDV_OK)
        fprintf(stderr, "%s\n", lsdv_status_text(status));
    return status != LSDV_OK;
}
