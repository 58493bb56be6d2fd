/*
 * The sandbox's view of the file system. It is the user's, but that what daemons leave in /run and
 * /var/tmp goes with the sandbox, and the control sockets of the machine's own daemons are hidden.
 */
#pragma once

#include <stdbool.h>

/*
 * Call it in a new mount namespace, once the PID and network namespaces are entered. `only_root`
 * says that no other user or group exists there. `configuration` may be NULL. Returns NULL; or,
 * with errno set, what could not be done: "make /run private".
 */
const char *private_files_mount(const char *configuration, bool only_root);
