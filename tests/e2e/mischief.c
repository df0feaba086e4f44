/* SPDX-License-Identifier: GPL-2.0-or-later */

// A library that is preloaded into the command, to play a bad disk or an odd FFmpeg. The variable
// MISCHIEF says which.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int is_asked_for(const char* name) {
  const char* asked = getenv("MISCHIEF");
  return asked != NULL && strcmp(asked, name) == 0;
}

/// "spoil" inverts eight bytes in the middle of the first long write to a file. "repeat" does that
/// write twice.
ssize_t write(int file, const void* bytes, size_t count) {
  static atomic_int has_struck;
  ssize_t (*real)(int, const void*, size_t) = dlsym(RTLD_NEXT, "write");
  struct stat status;
  if (count < 200 || fstat(file, &status) != 0 || status.st_nlink != 0 ||
      status.st_size + count < 20000 || atomic_exchange(&has_struck, 1))
    return real(file, bytes, count);
  if (is_asked_for("repeat")) real(file, bytes, count);
  char* copy = memcpy(malloc(count), bytes, count);
  for (size_t i = 0; is_asked_for("spoil") && i < 8; ++i) copy[count / 2 + i] ^= -1;
  const ssize_t written = real(file, copy, count);
  free(copy);
  return written;
}

/// "complain" has the demuxer and a codec log an error at the end of every file.
int av_read_frame(AVFormatContext* file, AVPacket* packet) {
  int (*real)(AVFormatContext*, AVPacket*) = dlsym(RTLD_NEXT, "av_read_frame");
  const int result = real(file, packet);
  if (result == AVERROR_EOF && is_asked_for("complain")) {
    AVCodecContext* codec = avcodec_alloc_context3(NULL);
    av_log(codec, AV_LOG_ERROR, "This is a false alarm.\n");
    avcodec_free_context(&codec);
    av_log(file, AV_LOG_ERROR, "So is this.\n");
  }
  return result;
}

/// "lookalike" puts the header of an ID3 tag into every packet of AAC, as a filler element.
int avcodec_receive_packet(AVCodecContext* encoder, AVPacket* packet) {
  // A filler's header has seven bits. So seven empty ones come first, and the 14 bytes of the
  // eighth then begin on a whole byte.
  static const char kFillers[] =
      "\xC1\x83\x06\x0C\x18\x30\x6E"
      "\0ID3\4\0\0\0\0\0\x20\0\0\0";
  const int added = sizeof kFillers - 1;
  int (*real)(AVCodecContext*, AVPacket*) = dlsym(RTLD_NEXT, "avcodec_receive_packet");
  const int result = real(encoder, packet);
  if (result == 0 && is_asked_for("lookalike") && av_grow_packet(packet, added) == 0) {
    memmove(packet->data + added, packet->data, packet->size - added);
    memcpy(packet->data, kFillers, added);
  }
  return result;
}

/// "crowd" reports four processors, and ends the program if two threads are in TagLib at once.
unsigned g_get_num_processors(void) {
  return 4;
}

void* operator_new(size_t size) __asm__("_Znwm");
void* operator_new(size_t size) {
  static atomic_int inside;
  static _Thread_local int pauses;
  Dl_info caller;
  if (is_asked_for("crowd") && pauses < 2000 && dladdr(__builtin_return_address(0), &caller) &&
      strstr(caller.dli_fname, "libtag") != NULL) {
    if (atomic_fetch_add(&inside, 1) > 0) abort();
    ++pauses;
    usleep(50);
    atomic_fetch_sub(&inside, 1);
  }
  return malloc(size > 0 ? size : 1);
}
