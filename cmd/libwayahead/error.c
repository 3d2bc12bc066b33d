/* Go has no storage for each thread. It runs an exported function on the caller's thread, so C's will do. */
#include "glue.h"

static _Thread_local char message[WAYAHEAD_ERROR_SIZE];

char *wayahead_error_buffer(void) { return message; }

const char *wayahead_error(void) { return message; }
