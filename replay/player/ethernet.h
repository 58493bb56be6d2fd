/* The stand-ins as hosts on an Ethernet: their MAC addresses, ARP and neighbour discovery. */
#pragma once

#include "replay/player/stage.h"

/* Fills in the MAC addresses, and sends the packet, in fragments if the link needs that. */
void ethernet_send(struct stage *stage, uint32_t neighbour, struct packet *packet);
/* Answers the frame if it asks for a stand-in's MAC address. */
void ethernet_answer(struct stage *stage, uint32_t interface, const uint8_t *frame, size_t length);
