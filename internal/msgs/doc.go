// Package msgs holds the standard ROS messages that wayahead speaks: their names,
// checksums and definitions, their ROS 1 encoding and, for what a ROS 2 recording
// can hold, their CDR decoding.
//
// Each message lists its fields once, in a walk method that serves both reading and
// writing. A [Codec] that is reused with the same message values allocates nothing.
//
// Decoding trusts no length: a message may have [MaxMessageSize] bytes and a frame
// name [MaxFrameLength], and a list is refused, before any memory is set aside for
// it, unless the bytes that remain could hold it.
package msgs
