/* One captured frame, as a file or an interface gives it. */
#pragma once

#include "wire/packet.h"

struct frame {
    nanos_t time;
    struct frame_ref ref;
    uint32_t tap;  /* The capture interface, numbered from 0 across all files. */
    int link_type; /* A LINKTYPE_ value, as files store it. */
    enum direction direction;
    const uint8_t *bytes;
    size_t length;      /* As captured. */
    size_t wire_length; /* Greater if the snap length cut it. */
};
