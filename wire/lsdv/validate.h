/* The format's rules that protobuf cannot express. Private to liblsdv. */
#pragma once

#include "wire/lsdv/lsdv.h"

__attribute__((visibility("hidden"))) enum lsdv_status lsdv_validate(enum lsdv_mode mode,
                                                                     const Lsdv__Packet *packet);
