/* What the Go side needs beyond the public header. */
#ifndef WAYAHEAD_GLUE_H
#define WAYAHEAD_GLUE_H

#include "wayahead.h"

enum { WAYAHEAD_ERROR_SIZE = 512 };

char *wayahead_error_buffer(void);

/* Go cannot say const. With these names the compiler checks its exports against the public header. */
typedef const char const_char;
typedef const wayahead_pose const_pose;
typedef const wayahead_odometry const_odometry;
typedef const wayahead_scan const_scan;
typedef const wayahead_costmap const_costmap;

#endif
