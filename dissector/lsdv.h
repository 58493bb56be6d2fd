/* The dissector of LSDV packets: protocol `lsdv`. */
#pragma once

void lsdv_dissector_register(void);
/* Attaches it to UDP: by port, through Decode As, and by the magic on any other port. */
void lsdv_dissector_attach(void);
