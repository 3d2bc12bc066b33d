// Package msgs holds the standard ROS messages that wayahead speaks: their names,
// checksums and definitions, and their encodings in ROS 1 and in ROS 2's CDR.
//
// Each message lists its fields once, in a walk method that serves both reading and
// writing. A [Codec] that is reused with the same message values allocates nothing.
//
// Decoding trusts no length: a message may have [MaxMessageSize] bytes and a frame
// name [MaxFrameLength], and a list is refused, before any memory is set aside for
// it, unless the bytes that remain could hold it.
package msgs
