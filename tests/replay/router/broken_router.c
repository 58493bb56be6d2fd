/*
 * The reference router with one fault of faults.c.
 *
 *     broken_router FAULT OPTION...                  as `routecap router OPTION...`
 *     broken_router FAULT simulate NAME ARGUMENT...  as `routecap simulate`, with NAME broken
 *
 * The linker sends calls of each function f that targets.cmake lists to __wrap_f, so the product
 * needs no switch for it. A wrapper has no context argument: hence the one global.
 */
#include <stdio.h>

#include "cli/command.h"
#include "replay/router/link_state.h"
#include "tests/replay/router/faults.h"

extern const struct command router_command, simulate_command;

static struct {
    const struct fault *fault;
    const char *name; /* NULL for the only router. */
    struct node *node;
    struct node_config config;
    bool running; /* The broken router's code is on the stack. */
} broken;

#define WRAPPED(function) __typeof__(function) __wrap_##function, __real_##function
WRAPPED(node_new);
WRAPPED(node_free);
WRAPPED(node_receive);
WRAPPED(database_compare);
WRAPPED(database_age);

/* Returns NULL for a bad packet. */
static Lsdv__Packet *unpack(struct lsdv_reader *reader, const uint8_t *bytes, size_t length)
{
    const char *reason;
    return (Lsdv__Packet *)lsdv_reader_read(reader, bytes, length, &reason);
}

static size_t pack(const Lsdv__Packet *packet, uint8_t bytes[LSDV_MAX_LENGTH])
{
    size_t length;
    enum lsdv_status status =
        lsdv_encode(broken.node->settings.mode, packet, bytes, LSDV_MAX_LENGTH, &length);
    g_assert(status == LSDV_OK);
    return length;
}

static void send_faultily(void *context, size_t link, const uint8_t *bytes, size_t length)
{
    struct lsdv_reader *reader = lsdv_reader_new();
    Lsdv__Packet *packet = unpack(reader, bytes, length);
    uint8_t changed[LSDV_MAX_LENGTH];
    if (broken.fault->sending(broken.node, link, packet))
        broken.config.send(context, link, changed, pack(packet, changed));
    lsdv_reader_free(reader);
}

struct node *__wrap_node_new(const struct node_config *config, nanos_t now)
{
    if (broken.name && strcmp(broken.name, config->name) != 0)
        return __real_node_new(config, now);
    struct node_config changed = broken.config = *config;
    if (broken.fault->sending)
        changed.send = send_faultily;
    return broken.node = __real_node_new(&changed, now);
}

void __wrap_node_free(struct node *node)
{
    if (node == broken.node)
        broken.node = NULL;
    __real_node_free(node);
}

const char *__wrap_node_receive(struct node *node, nanos_t now, size_t link, const uint8_t *bytes,
                                size_t length)
{
    if (node != broken.node)
        return __real_node_receive(node, now, link, bytes, length);

    struct lsdv_reader *reader = lsdv_reader_new();
    Lsdv__Packet *packet = unpack(reader, bytes, length);
    uint8_t changed[LSDV_MAX_LENGTH];
    if (packet && broken.fault->heard) {
        broken.fault->heard(node, link, packet);
        length = pack(packet, changed);
        bytes = changed;
    }
    lsdv_reader_free(reader);

    broken.running = true;
    const char *refusal = __real_node_receive(node, now, link, bytes, length);
    broken.running = false;
    return refusal;
}

int __wrap_database_compare(const struct stored_lsp *lsp, uint32_t sequence, uint32_t boot_id)
{
    int order = __real_database_compare(lsp, sequence, boot_id);
    bool applies = broken.running && broken.fault->compare && lsp->held && lsp->origin != NODE_SELF;
    return applies ? broken.fault->compare(order) : order;
}

void __wrap_database_age(struct node *node)
{
    if (node != broken.node || !broken.fault->never_ages)
        __real_database_age(node);
}

static int usage(void)
{
    fputs("Usage: broken_router FAULT OPTION...\n"
          "       broken_router FAULT simulate NAME SCENARIO... -w FILE\n\n",
          stderr);
    for (const struct fault *fault = faults; fault->name; fault++)
        fprintf(stderr, "  %-18s %s\n", fault->name, fault->description);
    return STATUS_USAGE;
}

int main(int argc, char **argv)
{
    for (const struct fault *fault = faults; argc > 2 && fault->name; fault++)
        if (strcmp(fault->name, argv[1]) == 0)
            broken.fault = fault;
    if (!broken.fault)
        return usage();

    bool simulated = argc > 3 && strcmp(argv[2], "simulate") == 0;
    const struct command *command = simulated ? &simulate_command : &router_command;
    broken.name = simulated ? argv[3] : NULL;
    g_autoptr(GError) error = NULL;
    enum status status = command->run(command, argv + (simulated ? 3 : 1), &error);
    if (error)
        command_notice("%s", error->message);
    return status;
}
