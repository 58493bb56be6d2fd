/*
 * The sandbox's view of the file system. It is the user's, but that what daemons leave in /run and
 * /var/tmp goes with the sandbox, and the control sockets of the machine's own daemons are hidden.
 */
#pragma once

/*
 * Call it in a new mount namespace, once the PID and network namespaces are entered.
 * `configuration` may be NULL. Returns NULL; or, with errno set, what could not be done.
 */
const char *private_files_mount(const char *configuration);
