/* The header of a stand-in's packets, and the checks on that of the router's. */
#include "replay/player/ospf/network.h"
#include "wire/ospf/digest.h"

uint8_t ospf_options(const struct role *role, uint32_t interface)
{
    static const uint8_t options[] = {
        [ROLE_NORMAL] = OSPF_OPTION_EXTERNAL,
        [ROLE_STUB] = 0,
        [ROLE_NSSA] = OSPF_OPTION_NSSA,
    };
    return options[role_find_area(role, role_interface(role, interface)->area)->kind];
}

GByteArray *ospf_begin(const struct ospf_network *network, uint32_t neighbour,
                       enum ospf_packet_type type)
{
    const struct role_neighbour *sender = role_neighbour(network->role, neighbour);
    GByteArray *packet = g_byte_array_new();
    ospf_begin_packet(packet, type, sender->id,
                      role_interface(network->role, sender->interface)->area);
    return packet;
}

bool ospf_has_room(const struct ospf_network *network, uint32_t neighbour, const GByteArray *packet,
                   size_t length)
{
    const struct role_interface *interface =
        role_interface(network->role, role_neighbour(network->role, neighbour)->interface);
    return IPV4_HEADER_SIZE + packet->len + length + DIGEST_MAX_SIZE <= interface->mtu;
}

/* Sections 8.1 and 13.3. */
static struct address destination(const struct ospf_network *network, uint32_t neighbour,
                                  enum ospf_packet_type type, bool flooded)
{
    const struct role_neighbour *sender = role_neighbour(network->role, neighbour);
    const struct role_interface *interface = role_interface(network->role, sender->interface);
    if (interface->type == NETWORK_POINT_TO_POINT)
        return address_from_ipv4(OSPF_ALL_SPF_ROUTERS);
    if (!flooded || interface->type == NETWORK_POINT_TO_MULTIPOINT)
        return interface->address;
    uint32_t own = address_ipv4(sender->address);
    bool leads = own == ospf_designated(network, sender->interface) ||
                 own == network->elections[sender->interface].claim.backup;
    return address_from_ipv4(type == OSPF_HELLO || leads ? OSPF_ALL_SPF_ROUTERS
                                                         : OSPF_ALL_D_ROUTERS);
}

void ospf_send(struct ospf_network *network, uint32_t neighbour, const GByteArray *packet,
               bool flooded)
{
    const struct role_authentication *authentication =
        &role_interface(network->role, role_neighbour(network->role, neighbour)->interface)
             ->authentication;
    g_autoptr(GByteArray) copy = g_byte_array_new();
    put_bytes(copy, packet->data, packet->len);
    ospf_finish_packet(copy,
                       authentication->kind == ROLE_PASSWORD ? authentication->password : NULL);
    if (authentication->kind == ROLE_DIGEST)
        ospf_sign(copy, authentication->key, network->stage->now / SECOND,
                  authentication->digest_length);
    enum ospf_packet_type type = packet->data[1];
    stage_send(network->stage, neighbour, destination(network, neighbour, type, flooded),
               copy->data, copy->len);
}

static bool is_authentic(struct stage *stage, uint32_t interface, const struct packet *packet,
                         const struct ospf_packet *read)
{
    const struct role_authentication *wanted =
        &role_interface(stage->role, interface)->authentication;
    unsigned kind = read->password                      ? ROLE_PASSWORD
                    : read->auth_type == OSPF_AUTH_NULL ? ROLE_OPEN
                                                        : ROLE_DIGEST;
    if (!stage_expects(stage, interface, kind))
        return false;
    if (read->password &&
        strncmp((const char *)read->password, wanted->password, OSPF2_AUTH_SIZE) != 0)
        return stage_refuse(stage, interface, "the password is not the recorded one");
    struct keyring ring = {(struct key *)wanted->key, 1};
    if (kind == ROLE_DIGEST && ospf_check_digest(packet, read, &ring, NULL) != DIGEST_RIGHT)
        return stage_refuse(stage, interface, "the digest was not made with --key %u",
                            wanted->key->id);
    return true;
}

bool ospf_accept(struct ospf_network *network, uint32_t interface, const struct packet *packet,
                 struct ospf_packet *read)
{
    struct stage *stage = network->stage;
    uint32_t area = role_interface(network->role, interface)->area;
    const char *flaw = ospf_read_packet(packet, read);
    if (flaw || !read->checksum_ok) {
        stage_fault(stage, "It sent a bad packet on %s: %s.", role_interface_name(interface).text,
                    flaw ? flaw : "the checksum is wrong");
        return false;
    }
    if (read->router_id != network->role->id)
        return stage_refuse(stage, interface, "its router ID is %s, not %s",
                            ipv4_text(read->router_id).text, network->role->name.text);
    if (read->area_id != area)
        return stage_refuse(stage, interface, "its area is %s, not %s",
                            ipv4_text(read->area_id).text, ipv4_text(area).text);
    return is_authentic(stage, interface, packet, read);
}
